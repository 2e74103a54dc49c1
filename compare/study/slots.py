"""One run on disk, written whole or not at all."""

import dataclasses
import hashlib
import io
import json
import zipfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ...common import InputError, file_stem, write_file
from ...formulation import Outcomes
from ...formulation.simulation import ExtendedOutcomes, points_csv
from ...heuristics import Improvements, Mark
from ...heuristics.running import TrialResult
from ...instances import AnyInstance
from .records import Origin


@dataclass(frozen=True)
class Slot:
    """The place of one run, by the labels of its case and algorithm. An outside run has its number as `seed`.

    A failed run has a file name of its own, so that it is cheap to find and try again.
    """

    folder: Path
    case: str
    algorithm: str
    seed: int

    def _path(self, top: str, suffix: str) -> Path:
        return self.folder / top / file_stem(self.case) / file_stem(self.algorithm) / f"{self.seed}{suffix}"

    @property
    def succeeded(self) -> bool:
        """Whether a run that did not fail is stored here."""
        return self._path("runs", ".npz").exists()

    @property
    def failed(self) -> bool:
        """Whether only a failed run is stored here."""
        return not self.succeeded and self._path("runs", ".failed.npz").exists()

    def write(self, result: TrialResult, instance: AnyInstance, origin: Origin | None = None) -> None:
        """Store a run, and its final schedules as a table. Only a run with an `origin` may replace a stored one."""
        facts = {name: getattr(result, name) for name in ("message", "evaluations", "cpu_seconds")}
        extras = {name: getattr(result, name) for name in ("marks", "fingerprint", "libraries")}
        if instance.choices:
            extras["choices"] = [choice.name for choice in instance.choices]
        stream = io.BytesIO()
        np.savez(
            stream,
            facts=_as_bytes(facts),
            remarks=_as_bytes(extras | {"origin": dataclasses.asdict(origin or Origin())}),
            **{name: _as_table(getattr(result, name)) for name in ("final", "best", "improvements")},
            allow_pickle=False,
        )
        failure = self._path("runs", ".failed.npz")
        if result.message:
            write_file(failure, stream.getvalue(), replace=True)
            return
        if not np.isnan(result.final.speed_knots).any():
            points = [result.final.point(row) for row in range(len(result.final.vessels))]
            table = points_csv(points, instance)
            write_file(self._path("points", ".csv"), table, replace=True)
        else:  # An outside run may take over the number of one that had schedules.
            self._path("points", ".csv").unlink(missing_ok=True)
        # Last, since it marks the run as done.
        write_file(self._path("runs", ".npz"), stream.getvalue(), replace=origin is not None)
        failure.unlink(missing_ok=True)

    def read(self) -> tuple[TrialResult, Origin] | None:
        """Return the stored run and its origin, or `None` if there is none. A damaged file raises an `InputError`."""
        path = self._path("runs", ".failed.npz" if self.failed else ".npz")
        if not path.exists():
            return None
        try:
            with np.load(io.BytesIO(path.read_bytes())) as arrays:
                record = arrays["improvements"]
                extras = json.loads(arrays["remarks"].tobytes()) if "remarks" in arrays else _extras_of_1_0(record)
                result = TrialResult(
                    **json.loads(arrays["facts"].tobytes()),
                    final=_as_outcomes(arrays["final"], extras.get("choices", [])),
                    best=_as_outcomes(arrays["best"], extras.get("choices", [])),
                    improvements=Improvements(**_as_columns(record)),
                    marks=tuple(map(Mark, extras["marks"])),
                    fingerprint=extras["fingerprint"],
                    libraries=extras["libraries"],
                )
            origin = {
                key: tuple(value) if isinstance(value, list) else value for key, value in extras["origin"].items()
            }
            return result, Origin(**origin)  # pyright: ignore[reportArgumentType]
        except (ValueError, TypeError, KeyError, EOFError, NotImplementedError, zipfile.BadZipFile):
            raise InputError(f"{path}: is damaged; remove it, and the same command does this run again") from None


def _extras_of_1_0(record: np.ndarray) -> dict[str, Any]:
    """Release 1.0.0 took no fingerprint. But two runs that made the same improvements at the same times are copies."""
    # One improvement alone may be a fixed starting point that nothing bettered.
    fingerprint = hashlib.sha256(record.tobytes()).hexdigest()[:16] if len(record) > 1 else ""
    return {"marks": [], "fingerprint": fingerprint, "libraries": {}, "origin": {}}


def _as_bytes(table: dict[str, Any]) -> np.ndarray:
    return np.frombuffer(json.dumps(table).encode(), dtype=np.uint8)


def _as_table(record: Outcomes | Improvements) -> np.ndarray:
    """The columns of a record as one structured array, which keeps their names and types."""
    columns = vars(record)
    if isinstance(record, ExtendedOutcomes):
        # The choices' names are kept apart: numpy refuses to read a table whose header has some hundreds of them.
        columns = columns | {"choices": record.decisions[-1]}
    table = np.empty(len(record.vessels), [(name, c.dtype, c.shape[1:]) for name, c in columns.items()])
    for name, column in columns.items():
        table[name] = column
    return table


def _as_outcomes(table: np.ndarray, choice_names: list[str]) -> Outcomes:
    columns = _as_columns(table)
    if "choices" in columns:
        columns["choices"] = np.ndarray(len(table), [(name, float) for name in choice_names], columns["choices"])
    return Outcomes.from_columns(columns)


def _as_columns(table: np.ndarray) -> dict[str, np.ndarray]:
    return {name: table[name].copy() for name in table.dtype.names or ()}
