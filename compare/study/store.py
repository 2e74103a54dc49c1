"""A study as it lies on disk: its cases, and its runs of every origin."""

import hashlib
import json
import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ...common import MAX_INSTANCE_BYTES, InputError, file_stem, read_json, require, visible, write_file
from ...formulation import load_front
from ...formulation.fronts import front_json
from ...heuristics.running import display_names, is_made_for_this_problem
from ...instances import instance_from_dict
from .bundled import stored_bundled_runs
from .manifest import ListedCase, Manifest, read_manifest
from .records import Case, Run, Settings, run_of
from .scores import SCORE_COLUMNS, RunScorer, score_row
from .slots import Slot

if TYPE_CHECKING:
    import pandas

# A display names this many instances or algorithms, and counts the rest.
_NAMES_SHOWN = 8


@dataclass(frozen=True, repr=False)
class Study:
    """A study folder. Its runs stay on disk, and are read one at a time.

    Attributes:
        folder: Where it is.
        settings: Its budget and seeds. Its `algorithms` are the names in `Study.algorithms`.
        cases: Its instances with their fronts, in order.
        versions: The versions of shipfront and its libraries that made the runs here. If a later release went on
            with the study, both are named, as in "1.0.0 and 1.1.0".
        libraries: By algorithm, the versions of the packages that its runs imported.
    """

    folder: Path
    settings: Settings
    cases: tuple[Case, ...]
    versions: dict[str, str]
    libraries: dict[str, dict[str, str]] = field(default_factory=dict)
    _manifest: Manifest | None = field(default=None, compare=False)
    _scorers: dict[str, RunScorer] = field(default_factory=dict, init=False, compare=False)

    @property
    def algorithms(self) -> tuple[str, ...]:
        """The names of its algorithms: those that are run here, then those read from files, then the bundled ones."""
        return tuple(self.settings.algorithms)

    @property
    def display_names(self) -> dict[str, str]:
        """What plots and tables call each algorithm: the user's name for it, or else a short form of what was typed."""
        return display_names(self.algorithms)

    @property
    def deterministic(self) -> frozenset[str]:
        """The names of the algorithms that are declared to ignore the seed. Each has one run on each case."""
        return frozenset(self._manifest.deterministic if self._manifest else ())

    @property
    def made_for_this_problem(self) -> frozenset[str]:
        """The names of the algorithms that know the problem's structure, as `local` does."""
        manifest = self._manifest or Manifest()
        ours = [
            name
            for name in self.algorithms
            if name not in manifest.outside and is_made_for_this_problem(manifest.built_in_text(name))
        ]
        return frozenset([*ours, *manifest.made_for_this_problem])

    def seeds(self, case: str, algorithm: str) -> Sequence[int]:
        """The runs that the study has of an algorithm on a case once it is finished.

        Args:
            case: A case's label.
            algorithm: An algorithm's name.

        Returns:
            Their seeds, or the numbers of outside runs. Bundled and outside algorithms may have none on a case.
        """
        manifest = self._manifest
        if manifest is None:
            return self.settings.seeds
        if algorithm in manifest.outside:
            return range(1, 1 + len(manifest.outside[algorithm].get(case, ())))
        here = manifest.seeds_of(algorithm) if algorithm in manifest.run_here else ()
        return manifest.bundled.get(algorithm, {}).get(case, here)

    def runs(self, case: str | None = None, algorithm: str | None = None) -> Iterator[Run]:
        """Read the stored runs.

        Args:
            case: Only those on the case with this label.
            algorithm: Only those of the algorithm with this name.

        Yields:
            The runs by case, algorithm and seed.

        Raises:
            InputError: The study has no such case or algorithm, or a run's file is damaged.
        """
        labels = [each.label for each in self.cases]
        for kind, given, known in (("case", case, labels), ("algorithm", algorithm, self.algorithms)):
            if given is not None and given not in known:
                raise InputError(f"{self.folder}: has no {kind} {given!r}, but {', '.join(known)}")
        for chosen in (each for each in self.cases if case in (None, each.label)):
            for name in (each for each in self.algorithms if algorithm in (None, each)):
                yield from self._stored(chosen, name)

    def scorer(self, case: Case) -> RunScorer:
        """Give what scores the runs on one of the study's cases. It remembers each run's scores.

        Args:
            case: The case.

        Returns:
            A function of a run.
        """
        if case.label not in self._scorers:
            self._scorers[case.label] = RunScorer(case, self.settings.evaluations)
        return self._scorers[case.label]

    def to_frame(self) -> "pandas.DataFrame":
        """Score every run.

        Returns:
            A pandas table with a row a run. It has the columns of `scores.csv`, and `cpu_seconds`.

        Raises:
            MissingDependencyError: pandas is not installed. It comes with the extra `pandas`.
        """
        pandas = require("pandas", purpose="Study.to_frame", package="pandas")
        table = pandas.DataFrame((row for _, row in scored_runs(self)), columns=[*SCORE_COLUMNS, "cpu_seconds"])
        return table.astype({"evaluations": "Int64", "anytime_score": float})

    def __repr__(self) -> str:
        labels = [case.label for case in self.cases]
        runs = sum(len(self.seeds(label, name)) for label in labels for name in self.algorithms)
        return (
            f"<Study in {visible(str(self.folder))}: {runs:,} runs of {self.settings.evaluations:,} evaluations\n"
            f"  instances: {_some(labels)}\n  algorithms: {_some(list(self.display_names.values()))}>"
        )

    def _stored(self, case: Case, algorithm: str) -> Iterator[Run]:
        if self._manifest and case.label in self._manifest.bundled.get(algorithm, {}):
            yield from stored_bundled_runs(self.folder, case, algorithm, self.settings.evaluations)
            return
        for seed in self.seeds(case.label, algorithm):
            if stored := Slot(self.folder, case.label, algorithm, seed).read():
                yield run_of(case, algorithm, seed, *stored)


def _some(names: Sequence[str]) -> str:
    more = f" and {len(names) - _NAMES_SHOWN} more" if len(names) > _NAMES_SHOWN else ""
    return visible(", ".join(names[:_NAMES_SHOWN])) + more


def scored_runs(study: Study) -> Iterator[tuple[Run, dict[str, Any]]]:
    """Give each run with its `score_row`."""
    for case in study.cases:
        for run in study.runs(case.label):
            yield run, score_row(case, run, study.scorer(case)(run))


def arithmetic_of(study: Study, algorithm: str) -> tuple[str, ...]:
    """Each arithmetic that an algorithm's runs here were made with. There is none if the study has no record of it."""
    return study._manifest.arithmetic.get(algorithm, ()) if study._manifest else ()


def arithmetic_warnings(study: Study) -> Iterator[str]:
    """A report's warning for each algorithm whose runs were not all made with one arithmetic."""
    for algorithm, name in study.display_names.items():
        if len(kinds := arithmetic_of(study, algorithm)) > 1:
            yield (
                f"The runs of {name} were not all made with the same arithmetic ({'; '.join(kinds)}). Each is a valid "
                "run, so the statistics hold. But other rounding can turn a seed into another run, so no one machine "
                "may repeat them all. To have runs that it can, make the study again in a new folder."
            )


def load_study(folder: str | os.PathLike[str]) -> Study:
    """Open a study, finished or not. Nothing in the folder is ever run.

    Args:
        folder: What `compare` or `run_study` wrote, in this release or an earlier one.

    Returns:
        The study.

    Raises:
        InputError: The folder holds no study with runs, or one of its files is damaged.
    """
    folder = Path(folder)
    manifest = read_manifest(folder)
    return study_of(folder, manifest, tuple(read_case(folder, entry) for entry in manifest.cases))


def study_of(folder: Path, manifest: Manifest, cases: tuple[Case, ...]) -> Study:
    """The study that a manifest describes, with its cases already read."""
    if manifest.settings is None:
        raise InputError(f"{folder}: its study has no runs yet")
    algorithms = tuple(dict.fromkeys((*manifest.run_here, *manifest.outside, *manifest.bundled)))
    settings = Settings(algorithms, **manifest.settings.model_dump(exclude={"algorithms"}))
    return Study(folder, settings, cases, manifest.versions, manifest.libraries, manifest)


def front_path(folder: Path, label: str) -> Path:
    """Where a study keeps the front of the case with this label."""
    return folder / "cases" / file_stem(label) / "front.json"


def entry_of(case: Case) -> ListedCase:
    """What the manifest says of a case."""
    front_hash = hashlib.sha256(front_json(case.front).encode()).hexdigest()
    return ListedCase(
        label=case.label, instance_hash=case.instance.content_hash, scope=case.scope, front_hash=front_hash
    )


def write_case(folder: Path, case: Case) -> None:
    """Store a case's instance and front."""
    path = front_path(folder, case.label)
    write_file(path.with_name("instance.json"), json.dumps(case.instance.to_dict(), indent=1) + "\n", replace=True)
    write_file(path, front_json(case.front), replace=True)


def read_case(folder: Path, entry: ListedCase) -> Case:
    """Read a stored case, or raise an `InputError` if its instance is no longer the one in the manifest."""
    path = front_path(folder, entry.label).with_name("instance.json")
    instance = instance_from_dict(read_json(path, MAX_INSTANCE_BYTES), str(path))
    if instance.content_hash != entry.instance_hash:
        raise InputError(f"{path}: is not the instance that the study's runs were made on")
    return Case(entry.label, instance, entry.scope, load_front(front_path(folder, entry.label), instance))
