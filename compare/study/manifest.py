"""`study.json`: what a folder's runs were made with, and which later requests fit them."""

import dataclasses
import functools
import json
import platform
from importlib.metadata import version
from pathlib import Path

from ...common import Count, InputError, Number, Record, read_json, validate_format, write_file
from ...formulation import Scope
from .records import Settings

FORMAT = 1
FILE_NAME = "study.json"
_MAX_BYTES = 64 * 2**20
# A run's result may change with these, so one study never mixes their versions.
_DECISIVE_PACKAGES = ("shipfront", "pymoo", "numpy")


class Entry(Record):
    label: str
    instance_hash: str
    scope: Scope
    front_hash: str


class Manifest(Record):
    """`settings` is `None` until the fronts are there and the runs begin."""

    format: Count = FORMAT
    settings: Settings | None = None
    seeds: tuple[Count, ...] = ()
    time_limit: Number | None = None
    cases: tuple[Entry, ...] = ()
    source_hashes: dict[str, str] = {}
    versions: dict[str, str] = {}


@functools.cache
def package_versions() -> dict[str, str]:
    packages = (*_DECISIVE_PACKAGES, "numba", "moocore", "scipy")
    return {name: version(name) for name in packages} | {"python": platform.python_version()}


def version_differences(there: dict[str, str]) -> str:
    here = package_versions()
    changed = [name for name in _DECISIVE_PACKAGES if there.get(name) != here[name]]
    return ", ".join(f"{name} {there.get(name)} against {here[name]}" for name in changed)


def read_manifest(folder: Path) -> Manifest:
    path = folder / FILE_NAME
    return validate_format(Manifest, read_json(path, _MAX_BYTES), str(path), known=FORMAT, kind="a study's manifest")


def write_manifest(folder: Path, manifest: Manifest) -> None:
    write_file(folder / FILE_NAME, json.dumps(manifest.model_dump(mode="json"), indent=1) + "\n", replace=True)


def merged_settings(folder: Path, stored: Settings | None, asked: Settings) -> Settings:
    """A study only grows: by more runs and more algorithms. Any other difference is refused."""
    stored = stored or asked
    differences = [
        f"{name} {getattr(stored, name)}, not {getattr(asked, name)}"
        for name in ("population", "generations", "seed")
        if getattr(stored, name) != getattr(asked, name)
    ]
    if differences:
        raise conflict(folder, " and ".join(differences))
    algorithms = tuple(dict.fromkeys(stored.algorithms + asked.algorithms))
    return dataclasses.replace(asked, algorithms=algorithms, runs=max(stored.runs, asked.runs))


def conflict(folder: Path, difference: str) -> InputError:
    return InputError(f"{folder}: its study was made with {difference}; use the same again, or another folder")
