"""The geometry of a front that is proven to a resolution. A row is a cost, a CO2 and a count of late calls.

The true front is *enclosed* between the points and the corners that no schedule lies below (De Santis, Eichfelder,
Niebling and Rocktäschel, 2020). The corners of the points' staircases are their *local upper bounds*.
"""

import itertools

import numpy as np
from numpy.typing import NDArray

from ...common import Floats

# An objective's scale is at least this share of its least value, so that a front of one point has a scale too.
_LEAST_SHARE = 0.01
# In dollars or tonnes, for an objective that is 0 at every point.
_LEAST_SCALE = 1e-6


def scale_of(rows: Floats) -> Floats:
    """Return the scale of the cost and of the CO2 among some points: their range, and at least 1% of the least."""
    if not len(rows):
        return np.full(2, _LEAST_SCALE)
    least = rows[:, :2].min(axis=0)
    return np.maximum(np.maximum(rows[:, :2].max(axis=0) - least, _LEAST_SHARE * np.abs(least)), _LEAST_SCALE)


def staircase(rows: Floats) -> Floats:
    """Return the `rows` that no other matches in both cost and CO2, by rising cost. Of equal ones the first stays."""
    rows = rows[np.lexsort((rows[:, 1], rows[:, 0]))]
    keep = np.ones(len(rows), dtype=bool)
    keep[1:] = rows[1:, 1] < np.minimum.accumulate(rows[:, 1])[:-1]
    return rows[keep]


def corners_between(steps: Floats) -> Floats:
    """Return the corners of a `staircase`, of shape (steps + 1, 2). What no step matches lies below one of them.

    The first and the last are infinite in one objective.
    """
    corners = np.full((len(steps) + 1, 2), np.inf)
    corners[:-1, 0], corners[1:, 1] = steps[:, 0], steps[:, 1]
    return corners


def local_upper_bounds(rows: Floats, most_late: int) -> Floats:
    """Return the corners of the staircase of each count up to `most_late`, each with the last count that has it."""
    last_count: dict[tuple[float, float], int] = {}
    for first, following in itertools.pairwise(sorted({0, most_late + 1, *rows[:, 2].astype(int).tolist()})):
        for cost, co2 in corners_between(staircase(rows[rows[:, 2] <= first])).tolist():
            last_count[cost, co2] = following - 1
    return np.array(sorted((late, *corner) for corner, late in last_count.items()))[:, [1, 2, 0]]


def lie_below(rows: Floats, corners: Floats, *, strictly: bool) -> NDArray[np.bool_]:
    """Tell which `rows` lie below one of the `corners` in both cost and CO2, with no more late calls than it has."""
    below = np.zeros(len(rows), dtype=bool)
    for late in np.unique(rows[:, 2]):
        chosen, steps = rows[:, 2] == late, _highest(corners, late)
        # Of the corners that cost enough, the first has the most CO2.
        first = np.searchsorted(steps[:, 0], rows[chosen, 0], "right" if strictly else "left")
        co2 = np.append(steps[:, 1], np.nan)[first]
        below[chosen] = rows[chosen, 1] < co2 if strictly else rows[chosen, 1] <= co2
    return below


def lower_bound_set(corners: Floats, most_late: int) -> Floats:
    """Return rows such that whatever lies below none of the `corners` is no better than one of the rows.

    A row is minus infinity in an objective that the corners do not bound.
    """
    found: dict[tuple[float, float], int] = {}
    for first in sorted({0, *(corners[:, 2].astype(int) + 1).tolist()} - {most_late + 1}):
        for cost, co2 in (-corners_between(-_highest(corners, first)[::-1])).tolist():
            if max(cost, co2) < np.inf:
                found.setdefault((cost, co2), first)
    return np.array([(*row, late) for row, late in found.items()]).reshape(-1, 3)


def _highest(corners: Floats, late: float) -> Floats:
    """The corners that hold for a count of late calls and lie below no other, by rising cost."""
    return -staircase(-corners[corners[:, 2] >= late, :2])[::-1]
