"""From lower bounds and points to a certificate: the bounds to store, and the gaps that they leave open."""

import bisect
import math
from collections.abc import Iterator, Sequence

from ...instances import AnyInstance
from ..simulation import Point
from .dominance import Dominance, Staircase
from .front import Bound, OpenGap


def _spans(starts: Sequence[int], first: int, last: int) -> Iterator[tuple[int, int]]:
    """Cut the counts from `first` to `last` so that each of the rising `starts` begins a span."""
    inside = starts[bisect.bisect_right(starts, first) : bisect.bisect_right(starts, last)]
    edges = sorted({first, last + 1, *inside})
    return ((start, following - 1) for start, following in zip(edges, edges[1:], strict=False))


def stored_bounds(vessels: int, lower: Staircase, cutoffs: Staircase, most_late: int, gap: float) -> Iterator[Bound]:
    """Yield the bounds that a front stores for one fleet size, from the proven `lower` ones.

    They cover each count from 0 to `most_late` once. A step of the `cutoffs` that is proven to the relative `gap` gets
    one bound, and any other step gets all that is known of it.
    """
    for first, last in _spans(cutoffs.late_calls, 0, most_late):
        closed = lower.at(last) >= cutoffs.at(last) * (1 - gap)
        for start, end in _spans([] if closed else lower.late_calls, first, last):
            tonnes = lower.at(end) if math.isfinite(lower.at(end)) else None
            yield Bound(vessels=vessels, late_from=start, late_to=end, sea_fuel_tonnes=tonnes)


def open_gaps(instance: AnyInstance, points: Sequence[Point], bounds: Sequence[Bound], gap: float) -> Iterator[OpenGap]:
    """Yield each fleet size and span of late calls whose bound is more than the relative `gap` below its cutoff."""
    cutoffs = Dominance(instance).cutoffs_by_size(points, {bound.vessels for bound in bounds})
    for bound in bounds:
        for first, last in _spans(cutoffs[bound.vessels].late_calls, bound.late_from, bound.late_to):
            cutoff = cutoffs[bound.vessels].at(last)
            if bound.sea_fuel_tonnes is not None and bound.sea_fuel_tonnes < cutoff * (1 - gap):
                known = 0 < cutoff < math.inf
                yield OpenGap(
                    vessels=bound.vessels,
                    late_from=first,
                    late_to=last,
                    bound_tonnes=bound.sea_fuel_tonnes,
                    best_tonnes=cutoff if known else None,
                    gap=1 - bound.sea_fuel_tonnes / cutoff if known else None,
                )
