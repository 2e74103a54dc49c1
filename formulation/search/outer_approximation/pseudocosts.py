"""What splitting on each binary has gained so far (pseudocosts). They guide the search, and no bound rests on them."""

import itertools

import numpy as np

from ...fronts import Staircase
from .node import Node

# Where no point is known yet the cutoff is infinite, so a gap counts up to this share.
_WIDEST_GAP = 0.3


class Pseudocosts:
    """A half gains by a higher bound or by more late calls, so its gain is the share that it takes off `_open_area`."""

    def __init__(self, binaries: int, most_late: int) -> None:
        self._most_late = most_late
        # Each half starts as if it had once gained a half.
        self._gains, self._counts = [[0.5, 0.5] for _ in range(binaries)], [[1, 1] for _ in range(binaries)]
        # For each binary, the product of its children' mean gains: a split is good only if both are.
        self.weights = np.full(binaries, 0.25)

    def learn(self, node: Node, cutoffs: Staircase, *, branched: bool) -> None:
        """Credit the split that made a node, now that the node has been bounded."""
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
        area, spans = 0.0, itertools.pairwise([*cutoffs.late_calls, self._most_late + 1])
        for (first, following), tonnes in zip(spans, cutoffs.tonnes, strict=True):
            if tonnes <= bound_tonnes:
                break
            if following > fewest_late:
                area += (following - max(first, fewest_late)) * min(tonnes / bound_tonnes - 1, _WIDEST_GAP)
        return area
