"""What only a proven front allows: how soon a run came near each point, and how much fuel it still wastes."""

import dataclasses
import math

import numpy as np
from numpy.typing import NDArray

from ...common import Floats
from ...formulation import Front, Point
from ..scoring import FOUND_WITHIN, Scorer, reaches
from ..study import Run

TOLERANCES = (1e-2, 1e-3, FOUND_WITHIN)
TOLERANCE_NAMES = tuple(f"{100 * within:g}%" for within in TOLERANCES)


def ordered_points(front: Front) -> list[Point]:
    return sorted(front.points, key=lambda point: (point.vessels, point.late_calls))


def convergence(scorer: Scorer, run: Run, budgets: NDArray[np.int64]) -> Floats:
    """The hypervolume ratio of the best set so far at each budget."""
    seen = run.improvements
    counts = np.searchsorted(seen.evaluation, budgets, side="right").tolist()
    ratios = {count: scorer.hypervolume_ratio(seen.objectives[:count]) for count in set(counts)}
    return np.array([ratios[count] for count in counts])


def evaluations_to_reach(run: Run, targets: Floats) -> Floats:
    """When the run first came near each target: a row for each of `TOLERANCES`, and infinite for never."""
    seen = run.improvements
    evaluation = seen.evaluation.astype(float)
    return np.array(
        [
            [evaluation[reaches(seen.objectives, target, within)].min(initial=math.inf) for target in targets]
            for within in TOLERANCES
        ]
    )


@dataclasses.dataclass(frozen=True)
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
    """The front's points in order, and then the steps of its bounds at which it has none."""
    basis = "optimum" if front.certified else "best known"
    targets = [FuelTarget(p.vessels, p.late_calls, p.sea_fuel_tonnes, basis) for p in ordered_points(front)]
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
    least = [
        sea_fuel_tonnes[(vessels == target.vessels) & (late_calls <= target.late_calls)].min(initial=math.inf)
        for target in targets
    ]
    return np.array(least) / [target.sea_fuel_tonnes for target in targets] - 1
