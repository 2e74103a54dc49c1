"""Thinning a run's record to what a report measures. A strong algorithm makes tens of thousands of improvements."""

import itertools

import moocore
import numpy as np
from numpy.typing import NDArray

from ...common import Floats
from ...formulation import Front
from ...heuristics import Improvements
from ...instances import AnyInstance
from ..scoring import REFERENCE_POINT, Scorer, non_dominated, reaches
from .values import objectives_from_fuel

# Enough points for a smooth convergence curve on a logarithmic axis.
_BUDGETS_PER_DECADE = 8
# The first evaluation to come within each of these shares of each point of the front is kept.
KEPT_TOLERANCES = (1e-2, 1e-3, 1e-5)
# At a budget where the best set is not kept whole: kept hypervolume gap <= true gap * (1 + GAP_ERROR).
GAP_ERROR = 0.01
# An improvement that only draws the convergence curve has its fuel rounded up by these last bits, or under 1e-8.
_DROPPED_BITS = 25


def curve_budgets(population: int, generations: int) -> NDArray[np.int64]:
    """Log-spaced counts of evaluations, from one population to the whole budget."""
    steps = 1 + round(_BUDGETS_PER_DECADE * np.log10(generations))
    return np.unique(np.geomspace(population, population * generations, max(steps, 2)).round().astype(np.int64))


def kept_budgets(population: int, generations: int) -> NDArray[np.int64]:
    """Where a thinned record keeps the whole best set: the budgets of the curves, and those that users choose most."""
    round_numbers = np.outer(10 ** np.arange(2, 10), (1, 2, 5))
    return np.union1d(curve_budgets(population, generations), round_numbers[round_numbers < population * generations])


def thinned(seen: Improvements, instance: AnyInstance, front: Front, budgets: NDArray[np.int64]) -> Improvements:
    """Keep the improvements that a report's measures depend on, in the same order.

    Kept exactly are those that still stand at the end, and the first to come near each point of the front. Kept with
    their fuel rounded up, so that no run is flattered, are the non-dominated ones at each of the `budgets`, and enough
    others to give the hypervolume gap within `GAP_ERROR` at every budget of two significant digits.
    """
    exact = _standing(seen) | _first_near(seen, front)
    kept, scorer = exact.copy(), Scorer(front)
    two_digits = np.outer(10 ** np.arange(1, 9), np.arange(10, 100))
    whole = set(np.searchsorted(seen.evaluation, budgets, side="right").tolist())
    nearly_whole = set(np.searchsorted(seen.evaluation, two_digits.ravel(), side="right").tolist()) - whole
    best_sets = _best_sets(seen, sorted((whole | nearly_whole) - {0}))
    for count in whole - {0}:
        kept[best_sets[count]] = True
    for count in sorted(nearly_whole - {0}):
        _keep_enough(kept[:count], best_sets[count], seen.objectives[:count], scorer)
    fuel = np.where(exact, seen.sea_fuel_tonnes, _rounded_up(seen.sea_fuel_tonnes))[kept]
    vessels, late_calls = seen.vessels[kept], seen.late_calls[kept]
    objectives = objectives_from_fuel(instance, vessels, late_calls, fuel)
    return Improvements(seen.evaluation[kept], vessels, late_calls, fuel, objectives)


def _first_near(seen: Improvements, front: Front) -> NDArray[np.bool_]:
    """Which improvements were the first to come within one of `KEPT_TOLERANCES` of a point of the front."""
    first = np.zeros(len(seen.vessels), dtype=bool)
    rows, targets = np.arange(len(first)), front.objectives
    for within in KEPT_TOLERANCES:
        if not len(rows):
            break
        near = reaches(seen.objectives[rows], targets, within)
        first[rows[near.argmax(axis=1)[near.any(axis=1)]]] = True
        rows = rows[near.any(axis=0)]  # The tolerances fall.
    return first


def _best_sets(seen: Improvements, counts: list[int]) -> dict[int, NDArray[np.intp]]:
    """For each of these rising counts of improvements, the rows among them that are not dominated."""
    best, sets = np.arange(0), {}
    for start, end in itertools.pairwise([0, *counts]):
        rows = np.append(best, np.arange(start, end))
        best = sets[end] = rows[moocore.is_nondominated(seen.objectives[rows])]
    return sets


def _keep_enough(kept: NDArray[np.bool_], best: NDArray[np.intp], objectives: Floats, scorer: Scorer) -> None:
    """Keep more of the `best` rows, the farthest from a kept one first, until the gap is within `GAP_ERROR`."""
    best = best[(scorer.scale(objectives[best]) < REFERENCE_POINT).all(axis=1)]
    missing = best[~kept[best]]
    greatest_gap = (1 - scorer.hypervolume_ratio(objectives[best])) * (1 + GAP_ERROR)
    while len(missing) and 1 - scorer.hypervolume_ratio(objectives[kept]) > greatest_gap:
        others = scorer.scale(non_dominated(objectives[kept]))
        # The additive epsilon indicator: the least shift of all objectives after which a kept row matches the row.
        epsilons = (others - scorer.scale(objectives[missing])[:, None]).max(axis=2).min(axis=1, initial=np.inf)
        kept[missing[np.argsort(-epsilons, kind="stable")[: 1 + len(missing) // 8]]] = True
        missing = best[~kept[best]]


def _standing(seen: Improvements) -> NDArray[np.bool_]:
    """Which improvements no later one of the same fleet size beats."""
    standing = np.zeros(len(seen.vessels), dtype=bool)
    for vessels in np.unique(seen.vessels):
        rows = np.flatnonzero(seen.vessels == vessels)
        standing[rows] = moocore.is_nondominated(np.column_stack([seen.late_calls[rows], seen.sea_fuel_tonnes[rows]]))
    return standing


def _rounded_up(tonnes: Floats) -> Floats:
    """The next floats whose last bits are zero, and so take no room once compressed."""
    step = 1 << _DROPPED_BITS
    return ((np.ascontiguousarray(tonnes).view(np.int64) + step - 1) // step * step).view(np.float64)
