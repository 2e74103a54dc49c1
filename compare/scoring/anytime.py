"""How soon a run closes the hypervolume gap, which is 1 minus the ratio: COCO's runtimes to targets, and their area."""

import math

import numpy as np
from numpy.typing import ArrayLike

from ...common import Floats
from .indicators import REFERENCE_POINT, Scorer, non_dominated

# Ten targets a decade. A gap of at most the target reaches it, so even an empty set reaches the first.
TARGET_GAPS = np.logspace(0, -4, 41)
# The score averages from here on: one population of the usual size, before which no search has begun.
FIRST_EVALUATION = 100


def hitting_times(scorer: Scorer, evaluation: ArrayLike, objectives: Floats) -> Floats:
    """Find the evaluation at which a run's best set so far first reached each of `TARGET_GAPS`.

    Args:
        evaluation: When each row was found, in rising order, with shape `(rows,)`. Rows may share a number.
        objectives: The run's feasible schedules, or only its improvements, with shape `(rows, 3)`.

    Returns:
        An evaluation for each target: 0 for the first, and infinite for one that was never reached.
    """
    counts = (scorer.scale(objectives) < REFERENCE_POINT).all(axis=1)
    when, rows = np.asarray(evaluation)[counts], objectives[counts]
    times = np.where(TARGET_GAPS >= 1, 0.0, math.inf)

    def reached(best: Floats) -> int:
        return int((1 - scorer.hypervolume_ratio(best) <= TARGET_GAPS).sum())

    def bisect(best: Floats, start: int, end: int, before: int, after: int) -> None:
        """Date the targets `before:after`, which the rows `start:end` reach when they are added to `best`."""
        if before >= after:
            return
        if when[start] == when[end - 1]:
            times[before:after] = when[start]
            return
        middle = (start + end) // 2
        halfway = non_dominated(np.vstack([best, rows[start:middle]]))
        # The hypervolume never falls, but its last bit may.
        between = min(max(reached(halfway), before), after)
        bisect(best, start, middle, before, between)
        bisect(halfway, middle, end, between, after)

    bisect(rows[:0], 0, len(rows), reached(rows[:0]), reached(rows))
    return times


def anytime_score(times: Floats, budget: int) -> float:
    """Average the share of targets reached over the evaluations from 100 to the budget, on a log scale.

    `times` are a run's `hitting_times`, and those past the budget count as never. With a budget of 100 or less, the
    score is the share reached at the end.
    """
    if budget <= FIRST_EVALUATION:
        return float(np.mean(times <= budget))
    held = np.log(budget / np.clip(times, FIRST_EVALUATION, budget))
    return float(np.mean(held / np.log(budget / FIRST_EVALUATION)))
