"""`study.json`: what a folder's runs were made with, and which later requests fit them."""

import contextlib
import dataclasses
import json
import os
from collections.abc import Iterator
from pathlib import Path

from ...common import (
    DRAFT_PATTERN,
    Count,
    InputError,
    Number,
    Record,
    locked,
    package_versions,
    read_json,
    validate_format,
    write_file,
)
from ...formulation import Scope
from .records import Settings

FORMAT = 1
FILE_NAME = "study.json"
_MAX_BYTES = 64 * 2**20
# The arithmetic of runs that were stored without a record of it, if their seed no longer repeats them to the bit.
UNKNOWN_ARITHMETIC = "unknown"
_OUR_FOLDERS = ("cases", "runs", "bundled", "points", "figures", "tables")
_OUR_FILES = ("scores.csv", "times.csv", "beats-front.csv", "report.html")


class ListedCase(Record):
    """A case of the study, with the hashes that tell if its files have changed."""

    label: str
    instance_hash: str
    scope: Scope
    front_hash: str


class StoredSettings(Record):
    """`Settings`, with the labels of the algorithms that are run here."""

    algorithms: tuple[str, ...]
    runs: Count
    population: Count
    generations: Count
    seed: Count


class Manifest(Record):
    """The content of `study.json`.

    Attributes:
        format: The version of this format.
        settings: It is `None` until the fronts are there and the runs begin.
        seeds: The seeds of the runs that are made here.
        time_limit: The most seconds that a front was given.
        cases: The cases, in order.
        source_hashes: By algorithm, a hash of its code and of whatever else its label does not tell.
        versions: The versions of shipfront and its libraries.
        built_in: By the user's name for a built-in algorithm, how it was asked for.
        libraries: By algorithm, the versions of the packages that its runs imported.
        arithmetic: By algorithm, each arithmetic that its runs here were made with, as `name_arithmetic` gives it.
        bundled: By algorithm and case, the seeds of the bundled runs that were added.
        outside: By algorithm and case, a hash of each run that was read from a user's file.
        deterministic: The algorithms that are declared to ignore the seed.
        made_for_this_problem: The algorithms that say that they know the problem's structure.
    """

    format: Count = FORMAT
    settings: StoredSettings | None = None
    seeds: tuple[Count, ...] = ()
    time_limit: Number | None = None
    cases: tuple[ListedCase, ...] = ()
    source_hashes: dict[str, str] = {}
    versions: dict[str, str] = {}
    built_in: dict[str, str] = {}
    libraries: dict[str, dict[str, str]] = {}
    arithmetic: dict[str, tuple[str, ...]] = {}
    bundled: dict[str, dict[str, tuple[Count, ...]]] = {}
    outside: dict[str, dict[str, tuple[str, ...]]] = {}
    deterministic: tuple[str, ...] = ()
    made_for_this_problem: tuple[str, ...] = ()

    @property
    def run_here(self) -> tuple[str, ...]:
        """The labels of the algorithms that are run here, wherever they have no bundled runs."""
        return self.settings.algorithms if self.settings else ()

    def seeds_of(self, algorithm: str) -> tuple[int, ...]:
        """The seeds of an algorithm that is run here. One that ignores them is run with the first alone."""
        return self.seeds[:1] if algorithm in self.deterministic else self.seeds

    def built_in_text(self, algorithm: str) -> str:
        """How an algorithm was asked for, if it may be one of ours. For a user's code the text is empty."""
        return self.built_in.get(algorithm, "" if algorithm in self.source_hashes else algorithm)


def with_this_release(versions: dict[str, str]) -> dict[str, str]:
    """Add our release to those that made a study's runs, as in "1.0.0 and 1.1.0"."""
    releases = [*versions.get("shipfront", "").split(" and "), package_versions()["shipfront"]]
    return versions | {"shipfront": " and ".join(filter(None, dict.fromkeys(releases)))}


def read_manifest(folder: Path) -> Manifest:
    """Read a folder's `study.json`, or raise an `InputError` that says what is wrong with it."""
    path = folder / FILE_NAME
    return validate_format(Manifest, read_json(path, _MAX_BYTES), str(path), known=FORMAT, kind="a study's manifest")


def write_manifest(folder: Path, manifest: Manifest) -> None:
    """Replace a folder's `study.json`."""
    write_file(folder / FILE_NAME, json.dumps(manifest.model_dump(mode="json"), indent=1) + "\n", replace=True)


def merged_settings(folder: Path, stored: StoredSettings | None, asked: Settings) -> Settings:
    """Join a request to the folder's settings. It may add runs and algorithms, and any other change is refused."""
    if stored is None:
        return asked
    differences = [
        f"{name} {getattr(stored, name)}, not {getattr(asked, name)}"
        for name in ("population", "generations", "seed")
        if getattr(stored, name) != getattr(asked, name)
    ]
    if differences:
        raise conflict(folder, " and ".join(differences))
    # `runs` applies only to algorithms that are run here, so it is ignored on a side that has none.
    counts = [side.runs for side in (stored, asked) if side.algorithms] or [asked.runs]
    algorithms = tuple(dict.fromkeys((*stored.algorithms, *asked.algorithms)))
    return dataclasses.replace(asked, algorithms=algorithms, runs=max(counts))


def conflict(folder: Path, difference: str) -> InputError:
    """The error for a request that does not fit the folder."""
    return InputError(f"{folder}: its study was made with {difference}; use the same again, or another folder")


@contextlib.contextmanager
def claim(folder: Path) -> Iterator[Manifest]:
    """Lock the folder, and give its manifest. A new study may share it with any files but those that it would write."""
    if not os.path.lexists(folder / FILE_NAME):
        for name in _OUR_FILES + _OUR_FOLDERS:
            if os.path.lexists(folder / name):
                raise InputError(f"{folder}: holds no study, and its {name} is not overwritten; choose another folder")
    with locked(folder):
        if not os.path.lexists(folder / FILE_NAME):
            write_manifest(folder, Manifest())
        manifest = read_manifest(folder)
        for name in _OUR_FOLDERS:
            for draft in (folder / name).rglob(DRAFT_PATTERN):  # What a killed process was writing.
                draft.unlink()
        yield manifest
