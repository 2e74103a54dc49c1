"""A pack: all the runs of one algorithm on one instance, in one small `.npz` file.

A schedule is stored as its fleet size, late calls and sea fuel, from which its objectives follow exactly. Its speed
and transit times are left out: they would take several times the room, and the run's seed gives them again.
"""

import contextlib
import dataclasses
import io
import itertools
import json
import math
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import moocore
import numpy as np
from numpy.typing import NDArray

from ...common import Count, InputError, Record, validate_format
from ...formulation import Front
from ...heuristics import Improvements, Mark
from ...heuristics.running import TrialResult
from ...instances import AnyInstance
from ..scoring import Scorer, hitting_times
from .thinning import kept_budgets, thinned
from .values import objectives_from_fuel, outcomes_from_objectives

FORMAT = 1
# The columns of the file. Each has the final set and then the record of the first run, then those of the next.
_COLUMNS = {"vessels": "<i8", "late_calls": "<i8", "sea_fuel_tonnes": "<f8"}


class PackedRun(Record):
    """What is kept of a run beside its rows.

    Attributes:
        final: The count of rows of its final set.
        improvements: The count of rows of its thinned record.
        hitting_times: When its whole record reached each target of `anytime_score`, or `None` for never. The packs
            of release 1.1.0 lack them.
    """

    seed: Count
    evaluations: Count
    marks: tuple[Mark, ...]
    fingerprint: str
    final: Count
    improvements: Count
    hitting_times: tuple[Count | None, ...] = ()

    def hitting_times_within(self, budget: int) -> tuple[float, ...]:
        """The hitting times, with infinity for a target that it had not reached after this many evaluations."""
        return tuple(math.inf if time is None or time > budget else time for time in self.hitting_times)


class Pack(Record):
    """What a pack says of itself.

    Attributes:
        versions: Those of shipfront and the packages that made its runs.
        whole_at: The counts of evaluations at which a thinned record holds the whole best set so far.
    """

    format: Count = FORMAT
    instance_hash: str
    population: Count
    generations: Count
    versions: dict[str, str]
    runs: tuple[PackedRun, ...]
    whole_at: tuple[Count, ...] = ()

    @property
    def evaluations(self) -> int:
        """The budget of its runs."""
        return self.population * self.generations


def pack_bytes(
    results: Mapping[int, TrialResult],
    instance: AnyInstance,
    front: Front,
    population: int,
    generations: int,
    versions: dict[str, str],
) -> bytes:
    """Thin and pack runs that did not fail, given by seed. The front must be certified.

    The same runs give the same bytes.
    """
    scorer, budgets = Scorer(front), kept_budgets(population, generations)
    records = [thinned(result.improvements, instance, front, budgets) for result in results.values()]
    runs = tuple(
        PackedRun(
            seed=seed,
            evaluations=result.evaluations,
            marks=result.marks,
            fingerprint=result.fingerprint,
            final=len(result.final.vessels),
            improvements=len(record.vessels),
            hitting_times=tuple(
                None if time == math.inf else int(time)
                for time in hitting_times(scorer, result.improvements.evaluation, result.improvements.objectives)
            ),
        )
        for (seed, result), record in zip(results.items(), records, strict=True)
    )
    about = Pack(
        instance_hash=instance.content_hash,
        population=population,
        generations=generations,
        versions=versions,
        runs=runs,
        whole_at=tuple(budgets.tolist()),
    )
    parts = [part for result, record in zip(results.values(), records, strict=True) for part in (result.final, record)]
    columns = {name: np.concatenate([getattr(p, name) for p in parts]).astype(kind) for name, kind in _COLUMNS.items()}
    waits = [np.diff(record.evaluation, prepend=0) for record in records]
    columns["waits"] = np.concatenate(waits).astype("<i8")
    stream = io.BytesIO()
    np.savez_compressed(
        stream,
        about=np.frombuffer(about.model_dump_json().encode(), dtype=np.uint8),
        # All the first bytes of a column, then all the second ones: like bytes compress far better side by side.
        **{name: column.view(np.uint8).reshape(-1, 8).T.copy() for name, column in columns.items()},
        allow_pickle=False,
    )
    return stream.getvalue()


def read_pack(path: Path) -> Pack:
    """Read what a pack says of itself, or raise an `InputError` if it is damaged."""
    with _opened(path) as arrays:
        about = json.loads(arrays["about"].tobytes())
    return validate_format(Pack, about, str(path), known=FORMAT, kind="a pack of bundled runs")


def unpack_runs(path: Path, instance: AnyInstance) -> dict[int, TrialResult]:
    """Read a pack's runs, by seed. Their CPU times, speeds, transit times and final delays are NaN."""
    runs, results = read_pack(path).runs, {}
    with _opened(path) as arrays:
        vessels, late_calls, fuel = (_column(arrays[name], kind) for name, kind in _COLUMNS.items())
        waits = np.split(_column(arrays["waits"], "<i8"), np.cumsum([run.improvements for run in runs]))
    ends = np.cumsum([(run.final, run.improvements) for run in runs])
    rows = outcomes_from_objectives(instance, objectives_from_fuel(instance, vessels, late_calls, fuel), vessels, fuel)
    parts = (rows.rows(slice(start, end)) for start, end in itertools.pairwise([0, *ends]))
    for run, wait in zip(runs, waits, strict=False):
        final, seen = next(parts), next(parts)
        # The last improvement at each fleet size and count of late calls is the leanest there.
        cells = (seen.vessels * instance.arrivals + seen.late_calls)[::-1]
        best = seen.rows(len(cells) - 1 - np.unique(cells, return_index=True)[1])
        record = Improvements(np.cumsum(wait), seen.vessels, seen.late_calls, seen.sea_fuel_tonnes, seen.objectives)
        results[run.seed] = TrialResult("", run.evaluations, math.nan, final, best, record, run.marks, run.fingerprint)
    return results


def cut_short(result: TrialResult, instance: AnyInstance, budget: int) -> TrialResult:
    """An unpacked run as it stood after this many evaluations, with its best set so far as its final set."""
    early = result.improvements.evaluation <= budget
    record = Improvements(**{name: column[early] for name, column in vars(result.improvements).items()})
    seen = outcomes_from_objectives(instance, record.objectives, record.vessels, record.sea_fuel_tonnes)
    final = seen.rows(moocore.is_nondominated(seen.objectives)) if early.any() else seen
    return dataclasses.replace(result, evaluations=min(result.evaluations, budget), final=final, improvements=record)


def _column(planes: NDArray[np.uint8], kind: str) -> NDArray[Any]:
    return planes.T.copy().view(kind).ravel().astype(np.dtype(kind).newbyteorder("="))


@contextlib.contextmanager
def _opened(path: Path) -> Iterator[Any]:
    try:
        with np.load(io.BytesIO(path.read_bytes())) as arrays:
            yield arrays
    except (OSError, ValueError, TypeError, KeyError, EOFError, NotImplementedError, zipfile.BadZipFile, zlib.error):
        raise InputError(f"{path}: is missing or damaged; remove it, and --baselines adds it again") from None
