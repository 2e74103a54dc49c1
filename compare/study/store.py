"""The cases and runs of a study on disk, each written whole or not at all."""

import hashlib
import io
import json
import os
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from ...common import MAX_INSTANCE_BYTES, InputError, file_stem, read_json, write_file
from ...formulation import Front, Outcomes, Point, load_front
from ...formulation.fronts import front_json
from ...formulation.simulation import points_csv
from ...heuristics import Improvements
from ...heuristics.running import TrialResult, display_names
from ...instances import instance_from_dict
from .manifest import Entry, read_manifest
from .records import Case, Run, Settings


@dataclass(frozen=True)
class Study:
    """A study folder. Its runs stay on disk, and are read one at a time."""

    folder: Path
    settings: Settings
    cases: tuple[Case, ...]
    versions: dict[str, str]
    libraries: dict[str, dict[str, str]] = field(default_factory=dict)

    @property
    def algorithms(self) -> tuple[str, ...]:
        """The names of all its algorithms: those that were run here, the bundled ones and those read from files."""
        return tuple(self.settings.algorithms)

    @property
    def display_names(self) -> dict[str, str]:
        """What plots and tables call each algorithm: the user's name for it, or else a short form of what was typed."""
        return display_names(self.algorithms)

    def runs(self, case: str | None = None, algorithm: str | None = None) -> Iterator[Run]:
        """The stored runs by case, algorithm and seed: all, or those of one case's label or one algorithm."""
        labels = [each.label for each in self.cases]
        for kind, given, known in (("case", case, labels), ("algorithm", algorithm, self.settings.algorithms)):
            if given is not None and given not in known:
                raise InputError(f"{self.folder}: has no {kind} {given!r}, but {', '.join(known)}")
        algorithms = [name for name in self.settings.algorithms if algorithm in (None, name)]
        for chosen in (each for each in self.cases if case in (None, each.label)):
            for name in algorithms:
                for seed in self.settings.seeds:
                    slot = Slot(self.folder, chosen.label, name, seed)
                    if result := slot.read():
                        yield Run(
                            case=chosen.label,
                            algorithm=name,
                            seed=seed,
                            beats_front=_below_bounds(chosen.front, result.best),
                            **{key: value for key, value in vars(result).items() if key != "best"},
                        )


def load_study(folder: str | os.PathLike[str]) -> Study:
    """Open a study, finished or not."""
    folder = Path(folder)
    manifest = read_manifest(folder)
    if manifest.settings is None:
        raise InputError(f"{folder}: its study has no runs yet")
    return Study(folder, manifest.settings, tuple(read_case(folder, e) for e in manifest.cases), manifest.versions)


def _below_bounds(front: Front, best: Outcomes) -> tuple[Point, ...]:
    """Whatever else the run evaluated has no less fuel and no fewer late calls than one of `best`.

    A bound holds for fewer late calls too, so checking these against every bound from their count up checks it all.
    """
    steps = np.unique([0, *(bound.late_to for bound in front.bounds)])
    late_calls = np.maximum(best.late_calls[:, None], steps)
    beaten = front.is_beaten_by(best.vessels[:, None], late_calls, best.sea_fuel_tonnes[:, None]).any(axis=1)
    return tuple(map(best.point, np.flatnonzero(beaten).tolist()))


def front_path(folder: Path, label: str) -> Path:
    return folder / "cases" / file_stem(label) / "front.json"


def entry_of(case: Case) -> Entry:
    front_hash = hashlib.sha256(front_json(case.front).encode()).hexdigest()
    return Entry(label=case.label, instance_hash=case.instance.content_hash, scope=case.scope, front_hash=front_hash)


def write_case(folder: Path, case: Case) -> None:
    path = front_path(folder, case.label)
    write_file(path.with_name("instance.json"), json.dumps(case.instance.to_dict(), indent=1) + "\n", replace=True)
    write_file(path, front_json(case.front), replace=True)


def read_case(folder: Path, entry: Entry) -> Case:
    path = front_path(folder, entry.label).with_name("instance.json")
    instance = instance_from_dict(read_json(path, MAX_INSTANCE_BYTES), str(path))
    if instance.content_hash != entry.instance_hash:
        raise InputError(f"{path}: is not the instance that the study's runs were made on")
    return Case(entry.label, instance, entry.scope, load_front(front_path(folder, entry.label), instance))


@dataclass(frozen=True)
class Slot:
    """The place of one run. A failed run has a file name of its own, so that it is cheap to find and try again."""

    folder: Path
    case: str
    algorithm: str
    seed: int

    def _path(self, top: str, suffix: str) -> Path:
        return self.folder / top / file_stem(self.case) / file_stem(self.algorithm) / f"{self.seed}{suffix}"

    @property
    def succeeded(self) -> bool:
        return self._path("runs", ".npz").exists()

    @property
    def failed(self) -> bool:
        return not self.succeeded and self._path("runs", ".failed.npz").exists()

    def write(self, result: TrialResult) -> None:
        facts = {name: getattr(result, name) for name in ("message", "evaluations", "cpu_seconds")}
        stream = io.BytesIO()
        np.savez(
            stream,
            facts=np.frombuffer(json.dumps(facts).encode(), dtype=np.uint8),
            **{name: _as_table(getattr(result, name)) for name in ("final", "best", "improvements")},
            allow_pickle=False,
        )
        failure = self._path("runs", ".failed.npz")
        if result.message:
            write_file(failure, stream.getvalue(), replace=True)
            return
        count, calls = result.final.transit_hours.shape
        points = points_csv([result.final.point(row) for row in range(count)], calls)
        write_file(self._path("points", ".csv"), points, replace=True)
        write_file(self._path("runs", ".npz"), stream.getvalue())  # Last, since it marks the run as done.
        failure.unlink(missing_ok=True)

    def read(self) -> TrialResult | None:
        path = self._path("runs", ".failed.npz" if self.failed else ".npz")
        if not path.exists():
            return None
        try:
            with np.load(io.BytesIO(path.read_bytes())) as arrays:
                return TrialResult(
                    **json.loads(arrays["facts"].tobytes()),
                    final=Outcomes(**_as_columns(arrays["final"])),
                    best=Outcomes(**_as_columns(arrays["best"])),
                    improvements=Improvements(**_as_columns(arrays["improvements"])),
                )
        except (ValueError, TypeError, KeyError, EOFError, NotImplementedError, zipfile.BadZipFile):
            raise InputError(f"{path}: is damaged; remove it, and the same command does this run again") from None


def _as_table(record: Outcomes | Improvements) -> np.ndarray:
    """The columns of a record as one structured array, which keeps their names and types."""
    columns = vars(record)
    table = np.empty(len(record.vessels), [(name, c.dtype, c.shape[1:]) for name, c in columns.items()])
    for name, column in columns.items():
        table[name] = column
    return table


def _as_columns(table: np.ndarray) -> dict[str, np.ndarray]:
    return {name: table[name].copy() for name in table.dtype.names or ()}
