"""Pseudocosts: what branching on each binary has gained so far. They guide the search, and no bound rests on them."""

import itertools

import numpy as np

from ...fronts import Staircase
from .node import Node

# A relative gap is capped at this, since the cutoff is infinite where no point is known yet.
_WIDEST_GAP = 0.3
# Start each pseudocost at this, with the weight of one observation.
_FIRST_GAIN = 0.5


class Pseudocosts:
    """A child gains by a higher bound or by more late calls. Its gain is the share that it takes off `_open_area`.

    Attributes:
        weights: For each binary, the product of its two children's mean gains: a branching is good only if both are.
    """

    def __init__(self, binaries: int, most_late: int) -> None:
        self._most_late = most_late
        self._gains = [[_FIRST_GAIN, _FIRST_GAIN] for _ in range(binaries)]
        self._counts = [[1, 1] for _ in range(binaries)]
        self.weights = np.full(binaries, _FIRST_GAIN**2)

    def learn(self, node: Node, cutoffs: Staircase, *, branched: bool) -> None:
        """Credit the branching that made a bounded node. If it was not `branched` on, it gained all that it could."""
        origin = node.origin
        if origin is None or not (before := self._open_area(cutoffs, origin.bound_tonnes, origin.fewest_late)):
            return
        after = self._open_area(cutoffs, node.bound_tonnes, node.fewest_late) if branched else 0.0
        gains, counts = self._gains[origin.binary], self._counts[origin.binary]
        gains[origin.side] += 1 - after / before
        counts[origin.side] += 1
        self.weights[origin.binary] = gains[0] * gains[1] / (counts[0] * counts[1])

    def _open_area(self, cutoffs: Staircase, bound_tonnes: float, fewest_late: int) -> float:
        """The relative gap between a bound and the cutoffs, added up over the counts of late calls."""
        area = 0.0
        spans = itertools.pairwise([*cutoffs.late_calls, self._most_late + 1])
        for (first, following), tonnes in zip(spans, cutoffs.tonnes, strict=True):
            if tonnes <= bound_tonnes:
                break
            if following > fewest_late:
                area += (following - max(first, fewest_late)) * min(tonnes / bound_tonnes - 1, _WIDEST_GAP)
        return area
