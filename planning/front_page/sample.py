"""A few points that stand for a front of thousands."""

from collections.abc import Sequence

import numpy as np

from ...formulation import Point
from ...formulation.simulation import objective_rows


def spread_sample(points: Sequence[Point], count: int) -> list[int]:
    """Return the rising indices of at most `count` points: the best in each objective, and others spread among them.

    Each next one is the farthest from all those before it, with every objective scaled to its range.
    """
    if len(points) <= count:
        return list(range(len(points)))
    rows = objective_rows(points)
    cost, co2, late = rows.T
    # The last key of a `lexsort` counts most. The most punctual points have two ends.
    orders = [(co2, cost, late), (cost, co2, late), (late, co2, cost), (late, cost, co2)]
    ends = [int(np.lexsort(keys)[0]) for keys in orders]
    ranges = np.ptp(rows, axis=0)
    scaled = rows / np.where(ranges > 0, ranges, 1)
    chosen: set[int] = set()
    distances = np.full(len(rows), np.inf)
    while len(chosen) < count:
        index = ends.pop(0) if ends else int(distances.argmax())
        chosen.add(index)
        distances = np.minimum(distances, ((scaled - scaled[index]) ** 2).sum(axis=1))
        distances[index] = -1
    return sorted(chosen)
