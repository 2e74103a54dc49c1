"""Measuring an algorithm's runs on a case: their scores, how soon they came near each point, and the fuel they waste.

Runs are read one at a time, and only their measures are kept.
"""

import itertools
import math
from collections import Counter
from collections.abc import Collection, Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...common import Floats
from ...formulation import Front, Point
from ...formulation.simulation import objective_rows
from ...heuristics import ScheduleProblem
from ..scoring import FOUND_WITHIN, TARGET_GAPS, RatioRange, Scorer, are_reached, leaves_a_range, non_dominated, reaches
from ..study import Case, Run, RunScorer
from .indicators import HYPERVOLUME, IGD_PLUS, SETS
from .marks import ReportMark, Tally

# A schedule reaches a point if its cost and CO2 are at most one of these shares above the point's.
TOLERANCES = (1e-2, 1e-3, FOUND_WITHIN)
TOLERANCE_NAMES = tuple(f"{100 * within:g}%" for within in TOLERANCES)
_BATCH_ROWS = 1000


def count_variables(case: Case) -> int:
    """How many variables an algorithm searches in a case."""
    return ScheduleProblem(case.instance, vessels=case.scope.vessels, speed_knots=case.scope.speed_knots).n_var


def ordered_points(front: Front) -> list[Point]:
    """The front's points by fleet size, then by late calls, and then by cost."""
    return sorted(front.points, key=lambda point: (point.vessels, point.late_calls, point.cost_usd))


def convergence(scorer: Scorer, run: Run, budgets: NDArray[np.int64]) -> Floats:
    """The hypervolume ratio of the best set so far at each budget."""
    seen = run.improvements
    counts = np.searchsorted(seen.evaluation, budgets, side="right").tolist()
    best = seen.objectives[:0]
    ratios = []
    for start, end in itertools.pairwise([0, *counts]):
        best = non_dominated(np.vstack([best, seen.objectives[start:end]]))
        ratios.append(ratios[-1] if ratios and start == end else scorer.hypervolume_ratio(best))
    return np.array(ratios)


def evaluations_to_reach(run: Run, targets: Floats) -> Floats:
    """When the run first came near each target: a row for each of `TOLERANCES`, and infinite for never."""
    seen = run.improvements
    best = non_dominated(seen.objectives)
    firsts = np.full((len(TOLERANCES), len(targets)), math.inf)
    for first, within in zip(firsts, TOLERANCES, strict=True):
        # A long record is searched only for the targets that its best set reaches, and only until each is found.
        waiting = np.flatnonzero(are_reached(best, targets, within))
        for start in range(0, len(seen.evaluation), _BATCH_ROWS):
            if not len(waiting):
                break
            rows = seen.objectives[start : start + _BATCH_ROWS]
            found = are_reached(rows, targets[waiting], within)
            near = reaches(rows, targets[waiting[found]], within)
            first[waiting[found]] = seen.evaluation[start + near.argmax(axis=1)]
            waiting = waiting[~found]
    return firsts


@dataclass(frozen=True)
class FuelTarget:
    """The least sea fuel for a fleet size and a most late calls.

    Its `basis` is "optimum" at a point of a certified front, and "best known" at one of another. Elsewhere it is
    a "lower bound", which no schedule may attain, so the fuel above it is only an upper bound on the waste.
    """

    vessels: int
    late_calls: int
    sea_fuel_tonnes: float
    basis: str


def fuel_targets(front: Front) -> list[FuelTarget]:
    """The front's points in order, and then the steps of its bounds at which it has none, unless it is a network's.

    A front with a resolution has none: where an extension changes the objectives, less fuel need not be better.
    """
    if front.resolution is not None:
        return []
    basis = "optimum" if front.certified else "best known"
    targets = [FuelTarget(p.vessels, p.late_calls, p.sea_fuel_tonnes, basis) for p in ordered_points(front)]
    if front.services:
        return targets  # A network's bounds are sums, of which there are thousands.
    taken = {(target.vessels, target.late_calls) for target in targets}
    return targets + [
        FuelTarget(bound.vessels, bound.late_to, bound.sea_fuel_tonnes, "lower bound")
        for bound in front.bounds
        if bound.sea_fuel_tonnes
        and not any((bound.vessels, late) in taken for late in range(bound.late_from, bound.late_to + 1))
    ]


def extra_fuel(
    vessels: NDArray[np.int64], late_calls: NDArray[np.int64], sea_fuel_tonnes: Floats, targets: list[FuelTarget]
) -> Floats:
    """By what share the leanest of these schedules with a target's fleet size and no more late calls exceeds it.

    It is infinite where there is no such schedule.
    """
    fleet, most_late, least_tonnes = np.array([(t.vessels, t.late_calls, t.sea_fuel_tonnes) for t in targets]).T
    tonnes = np.empty(len(targets))
    by_late_calls = np.argsort(late_calls)
    for size in np.unique(fleet):
        rows = by_late_calls[vessels[by_late_calls] == size]
        # Entry i is the least fuel among the i most punctual schedules of this fleet size.
        leanest = np.minimum.accumulate(np.append(math.inf, sea_fuel_tonnes[rows]))
        tonnes[fleet == size] = leanest[np.searchsorted(late_calls[rows], most_late[fleet == size], side="right")]
    return tonnes / least_tonnes - 1


@dataclass(frozen=True)
class MeasuredRuns:
    """The measures of one algorithm's runs on one case.

    Attributes:
        algorithm: The algorithm, as the study's files call it.
        name: What sentences, tables and plots call it.
        tally: The counts of its runs.
        seeds: Each run's seed.
        scores: For each column of scores, an array with a value a run. It is NaN where a run has none.
        distinct: For each run, whether it is no copy of an earlier one.
        final_sets: Each run's non-dominated final objectives, of shape `(points, 3)`.
        convergence: The hypervolume ratio at each budget, of shape `(runs, budgets)`, for the runs with a record.
        evaluations_to_reach: For the same runs, of shape `(runs, tolerances, points)`; infinite for never.
        points_reached: The mean count of the front's points that those runs had reached, of shape
            `(tolerances, budgets)`, or `None` if no run has a record.
        hitting_times: When those runs reached each target gap, of shape `(runs, targets)`; infinite for never.
        true_ratios: If the front is not certified, or only to a resolution, the range of each final set's ratio
            against the true front, of shape `(runs, 2)`.
        extra_fuel: For each of `SETS`, shares of shape `(runs, targets)`, for the runs whose fuel is known. There are
            none if the front has no `fuel_targets`.
    """

    algorithm: str
    name: str
    tally: Tally
    seeds: list[int]
    scores: dict[str, Floats]
    distinct: NDArray[np.bool_]
    final_sets: list[Floats]
    convergence: Floats
    evaluations_to_reach: Floats
    points_reached: Floats | None
    hitting_times: Floats
    true_ratios: Floats | None
    extra_fuel: dict[str, Floats]

    @property
    def median_run(self) -> int:
        """The index of the middle run by hypervolume ratio, and then IGD+. Of two middle runs it is the worse."""
        order = np.lexsort((-self.scores[IGD_PLUS.key], self.scores[HYPERVOLUME.key]))
        return int(order[(len(order) - 1) // 2])


def measure(
    case: Case,
    runs: Iterable[Run],
    budgets: NDArray[np.int64],
    name: str | None = None,
    *,
    scorer: RunScorer | None = None,
    declared: Collection[ReportMark] = (),
) -> MeasuredRuns | None:
    """Measure the runs of one algorithm, if there are any. A failed run has an empty set, and scores worst.

    Args:
        budgets: The rising counts of evaluations at which convergence is measured.
        name: What to call the algorithm; by default, what its runs do.
        scorer: The study's own for this case, which may know the scores already.
        declared: The marks that all of the algorithm's runs have by its declaration.
    """
    scorer = scorer or RunScorer(case, int(budgets[-1]))
    targets = fuel_targets(case.front)
    points = objective_rows(ordered_points(case.front))
    tally = Tally()
    algorithm = None
    seeds, fingerprints, scores, sets, curves, reached, times, fuels = [], [], [], [], [], [], [], []
    for run in runs:
        algorithm = run.algorithm
        tally.count(run)
        tally.marks.update(declared)
        seeds.append(run.seed)
        # Runs that fail in the same way are counted as failures, and not as copies.
        fingerprints.append("" if run.failed else run.fingerprint)
        scored = scorer(run)
        scores.append(scored.columns)
        sets.append(non_dominated(run.final.objectives))
        if scored.hitting_times is not None:
            times.append(scored.hitting_times)
            curves.append(convergence(scorer.scorer, run, budgets))
            reached.append(evaluations_to_reach(run, points))
        if targets and "values" not in run.origin.unchecked:
            both = (run.final, run.improvements)
            fuels.append([extra_fuel(seen.vessels, seen.late_calls, seen.sea_fuel_tonnes, targets) for seen in both])
    if algorithm is None:
        return None
    distinct, copies = _find_copies(fingerprints)
    if not tally.is_deterministic:
        tally.marks[ReportMark.COPIES] = copies
    evaluations = np.reshape(reached, (-1, len(TOLERANCES), len(points)))
    # A history from outside may go on past the budget.
    evaluations = np.where(evaluations > budgets[-1], np.inf, evaluations)
    ratio_range = RatioRange(case.instance, case.front) if leaves_a_range(case.front) else None
    by_set = np.reshape(fuels, (len(fuels), len(SETS), len(targets))).swapaxes(0, 1)
    return MeasuredRuns(
        algorithm=algorithm,
        name=name or algorithm,
        tally=tally,
        seeds=seeds,
        scores={column: np.array([row[column] for row in scores], dtype=float) for column in scores[0]},
        distinct=distinct,
        final_sets=sets,
        convergence=np.reshape(curves, (-1, len(budgets))),
        evaluations_to_reach=evaluations,
        points_reached=_points_reached(evaluations, budgets) if reached else None,
        hitting_times=np.reshape(times, (-1, len(TARGET_GAPS))),
        true_ratios=np.array([*map(ratio_range, sets)]) if ratio_range else None,
        extra_fuel=dict(zip(SETS, by_set, strict=True)),
    )


def _find_copies(fingerprints: list[str]) -> tuple[NDArray[np.bool_], int]:
    """Which runs are the first with their fingerprint, and how many runs share theirs with another."""
    seen = Counter[str]()
    distinct = []
    for fingerprint in fingerprints:
        distinct.append(not (fingerprint and seen[fingerprint]))
        seen[fingerprint] += 1
    return np.array(distinct), sum(count for fingerprint, count in seen.items() if fingerprint and count > 1)


def _points_reached(evaluations: Floats, budgets: NDArray[np.int64]) -> Floats:
    by_tolerance = evaluations.swapaxes(0, 1)
    counts = [np.searchsorted(np.sort(each, axis=None), budgets, side="right") for each in by_tolerance]
    return np.array(counts) / len(evaluations)
