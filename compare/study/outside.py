"""Adding runs that were made elsewhere, and read from a user's files, to a study."""

import hashlib
import logging
import math
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ...common import Floats, InputError
from ...common.tables import question
from ...formulation import Outcomes
from ...heuristics import Improvements, Mark
from ...heuristics.running import ParetoArchive, TrialResult, checked_name
from ...instances import AnyInstance
from .. import external
from ..baselines import outcomes_from_objectives
from ..scoring import FOUND_WITHIN, reaches
from .manifest import conflict
from .records import Case, Origin
from .slots import Slot

if TYPE_CHECKING:
    from ..external import OutsideRun, ResultOptions

_log = logging.getLogger(__name__)
# The hash of each run, by algorithm and case.
OutsideHashes = dict[str, dict[str, tuple[str, ...]]]


def result_patterns(results: Sequence[str | Path] | Mapping[str, str | Path]) -> list[str]:
    """Write the `results` of `run_study` as `--results` takes them, or raise an `InputError`."""
    if isinstance(results, str | Path):
        return [str(results)]
    if not isinstance(results, Mapping):
        return [str(pattern) for pattern in results]
    if named_badly := [name for name in results if "=" in checked_name(name)]:
        raise InputError(f"results: the name {named_badly[0]!r} must have no equals sign")
    return [f"{name}={pattern}" for name, pattern in results.items()]


def read_outside(
    patterns: Sequence[str], cases: Sequence[Case], options: "ResultOptions | None", budget: int
) -> list["OutsideRun"]:
    """Read and check the sets in a user's files, and say once how each file was understood."""
    if not patterns:
        return []
    references = {case.label: (case.instance, case.front) for case in cases}
    runs = sorted(external.read_outside_runs(patterns, references, options), key=lambda run: run.number)
    first_files: dict[str, str] = {}
    for run in runs:
        notes = [note.removeprefix(f"{run.table.source}: ").removeprefix(f"{run.path}: ") for note in run.verdict.notes]
        if not run.verdict.feasible.all():
            notes.append("its infeasible rows are left out")
        if run.evaluations > budget:
            notes.append(f"its history is cut at {budget:,} evaluations: --population times --generations")
        for note in notes:
            first_files.setdefault(note, run.table.source)
    for note, source in first_files.items():
        _log.warning("note: %s: %s", source, note)
    return [_cut(run, budget) for run in runs]


def _cut(run: "OutsideRun", budget: int) -> "OutsideRun":
    """A run as it stood at the budget. What it found later would make it a false winner."""
    if not run.members.history or run.evaluations <= budget:
        return run
    rows, counts = (each[run.members.history[1] <= budget] for each in run.members.history)
    if not len(rows):
        whole = {"for all of it": ["--population", "100", "--generations", str(math.ceil(run.evaluations / 100))]}
        raise question(run.name, f"its history starts after the study's {budget:,} evaluations", whole)
    final = rows[counts == counts[-1]] if run.members.has_snapshots else rows
    return replace(run, members=replace(run.members, rows=final, history=(rows, counts)), is_cut=True)


def listed_outside(folder: Path, runs: Sequence["OutsideRun"], stored: OutsideHashes) -> OutsideHashes:
    """Join these runs to those that a manifest lists. A study drops nothing, so they must hold the stored ones."""
    hashes: dict[tuple[str, str], list[str]] = defaultdict(list)
    for run in runs:
        hashes[run.algorithm, run.instance].append(_hash(run.objectives))
    listed = {name: dict(by_case) for name, by_case in stored.items()}
    for (name, label), now in hashes.items():
        if missing := Counter(listed.get(name, {}).get(label, ())) - Counter(now):
            raise conflict(folder, f"results of {name} on {label} that these files no longer hold ({missing.total()})")
        listed.setdefault(name, {})[label] = tuple(now)
    return listed


def store_outside(folder: Path, runs: Sequence["OutsideRun"], cases: Sequence[Case], budget: int) -> None:
    """Store the runs, so that the study no longer needs the user's files."""
    by_label = {case.label: case for case in cases}
    for run in runs:
        unchecked = ("budget",) if run.has_schedules else ("budget", "values")
        origin = Origin("outside", source=run.name, unchecked=unchecked, flags=run.warnings)
        case = by_label[run.instance]
        Slot(folder, run.instance, run.algorithm, run.number).write(_result(run, case, budget), case.instance, origin)


def _result(run: "OutsideRun", case: Case, budget: int) -> TrialResult:
    verdict = run.verdict

    def outcomes(rows: NDArray[np.intp]) -> Outcomes:
        return verdict.simulated_rows(rows) or outcomes_from_objectives(case.instance, verdict.objectives[rows])

    rows, counts = run.members.history or (run.scored, np.full(len(run.scored), budget))
    final, seen = outcomes(run.scored), outcomes(rows[verdict.scored[rows]])
    record: tuple[Any, ...] = (
        counts[verdict.scored[rows]],
        seen.vessels,
        seen.late_calls,
        seen.sea_fuel_tonnes,
        seen.objectives,
    )
    kept = _improving(seen, case.instance) if run.members.history else slice(None)
    improvements = Improvements(*(column[kept] for column in record))
    beating = outcomes(run.marked["front_is_wrong"])
    marks = (Mark.PAST_BUDGET,) if run.is_cut else ()
    return TrialResult("", run.evaluations, math.nan, final, beating, improvements, marks, _fingerprint(run, case))


def _improving(seen: Outcomes, instance: AnyInstance) -> NDArray[np.bool_]:
    """Which rows no earlier one matches or dominates. Each fleet size has its own, where it has in our own records."""
    # A file's unreliability may be any number, so its rank stands in for the late calls.
    ranks = np.unique(seen.unreliability, return_inverse=True)[1]
    fleets = np.zeros_like(seen.vessels) if instance.changes_objectives else seen.vessels
    is_new = np.zeros(len(ranks), dtype=bool)
    for fleet in np.unique(fleets):
        archive = ParetoArchive(ranks.max())
        is_new[archive.add(replace(seen, late_calls=ranks), np.flatnonzero(fleets == fleet), 1)] = True
    return is_new


def _fingerprint(run: "OutsideRun", case: Case) -> str:
    """What it evaluated is unknown, but two runs that end on the very same set are taken for copies.

    Points of the front are no sign of that, since independent runs of a good algorithm all end there.
    """
    points = run.objectives
    on_front = np.zeros(len(points), dtype=bool)
    for target in case.front.objectives:
        on_front |= reaches(points, target, FOUND_WITHIN)
    # Nor is a single point: runs that stall may well share one, such as the slowest schedule there is.
    off_front = np.unique(points[~on_front], axis=0)
    return _hash(points) if len(off_front) > 1 else ""


def _hash(objectives: Floats) -> str:
    return hashlib.sha256(np.unique(objectives, axis=0).astype("<f8").tobytes()).hexdigest()[:16]
