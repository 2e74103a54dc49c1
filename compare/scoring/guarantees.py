"""What a front's bounds guarantee of hypervolume ratios against the true front, where that is not known.

A ratio does not depend on the scaling, only on where the reference point lies. The true front sets that point, so it
is first confined to a box. The true front dominates all that the found points do, and no more than the bounds do. The
range of a ratio is then its least and its greatest value between those two, over the box.

A finished proof to a resolution says nothing of how far the true front reaches: a schedule that saves one more dollar
may emit any amount more. So there the reference point stays that of the found points, as their scale does.
"""

import heapq
import itertools
import math
from collections.abc import Sequence

import numpy as np

from ...common import Floats
from ...formulation import Front, Scope
from ...formulation.fronts import DEFAULT_GAP, corner_rows, lower_bound_set, open_gaps
from ...formulation.simulation import Accounts
from ...instances import AnyInstance
from .indicators import REFERENCE_POINT, Scorer, hypervolume, least_ranges, non_dominated

# A box of reference points is split until its bound is within 0.0002 of a ratio that occurs, and at most 24 times.
_CLOSE_ENOUGH = 2e-4
_MOST_SPLITS = 24
# This many tonnes or dollars stand in for infinity, where nothing limits a missing point.
_ENDLESS = 1e18


def leaves_a_range(front: Front) -> bool:
    """Whether ratios against a `front` need a `RatioRange`: it is not certified, or only to a resolution."""
    return not front.certified or front.resolution is not None


class RatioRange:
    """Gives the least and the greatest hypervolume ratio that a set can have against the true front.

    The true front is the one that a finished proof of the same scope gives, at the default gap. With a resolution it
    is that of all feasible schedules. `front` needs a point.
    """

    def __init__(self, instance: AnyInstance, front: Front) -> None:
        self._found = front.objectives
        self._whole = front.scope == Scope()
        limits, worst_missing = (_by_fuel if front.resolution is None else _by_corners)(instance, front)
        self._limits = non_dominated(np.vstack([self._found, limits]))
        if front.certified and front.resolution is not None:
            scorer = Scorer(front)
            reference = scorer.ideal + REFERENCE_POINT * scorer.ranges
            self._box = reference, reference
        else:
            self._box = _reference_box(self._found, self._limits, worst_missing)

    def __call__(self, objectives: Floats) -> tuple[float, float]:
        """Give both ends for finite rows of shape `(points, 3)`."""
        rows = non_dominated(objectives)
        least = _least_ratio(rows, self._limits, *self._box)
        inverse = _least_ratio(self._found, rows, *self._box)
        greatest = 1 / inverse if inverse else math.inf
        # Only schedules outside a scope can do better than its true front.
        return least, max(least, min(greatest, 1.0) if self._whole else greatest)


def guaranteed_share(instance: AnyInstance, front: Front) -> float:
    """Give the least share of the true front's hypervolume that a front's points hold, by its bounds.

    It is 0 if the bounds leave room for a front so much better that none of the points would count.
    """
    return RatioRange(instance, front)(front.objectives)[0] if front.points else 0.0


def _by_fuel(instance: AnyInstance, front: Front) -> tuple[Floats, Floats]:
    """Rows such that every schedule is no better than one, and rows such that every missing point is no worse."""
    steps = [(b.vessels, b.late_from, b.sea_fuel_tonnes) for b in front.bounds if b.sea_fuel_tonnes is not None]
    # Without bounds, all that is known is that no objective is negative.
    limits = _objectives(instance, steps) if front.bounds else np.zeros((1, 3))
    gaps = open_gaps(instance, front.points, front.bounds, min(front.gap, DEFAULT_GAP))
    return limits, _objectives(instance, [(gap.vessels, gap.late_to, gap.best_tonnes or _ENDLESS) for gap in gaps])


def _by_corners(instance: AnyInstance, front: Front) -> tuple[Floats, Floats]:
    """The same for a front with a resolution."""
    most_late, units = front.scope.most_late(instance), [1, 1, instance.arrivals]
    limits = lower_bound_set(corner_rows(front.corners), most_late)
    return np.maximum(limits, -_ENDLESS) / units, np.array([[_ENDLESS, _ENDLESS, most_late]]) / units


def _objectives(instance: AnyInstance, totals: Sequence[tuple[int, int, float]]) -> Floats:
    """The objectives that follow from rows of ships, late calls and sea fuel."""
    vessels, late_calls, tonnes = np.reshape(totals, (-1, 3)).T
    accounts = Accounts(instance)
    columns = accounts.cost_usd(tonnes, vessels), accounts.co2_tonnes(tonnes), late_calls / instance.arrivals
    return np.column_stack(columns)


def _reference_box(found: Floats, limits: Floats, worst_missing: Floats) -> tuple[Floats, Floats]:
    """The least and the greatest reference point that the true front can have."""
    least_ideal, greatest_ideal = limits.min(axis=0), found.min(axis=0)
    # Each found point is matched by a true one, which is no better than the limits that dominate the found one.
    columns = np.ascontiguousarray(limits.T)
    least_nadir = np.max([columns[:, (columns <= point[:, None]).all(axis=0)].min(axis=1) for point in found], axis=0)
    greatest_nadir = np.vstack([found, worst_missing]).max(axis=0)

    def corner(nadir: Floats, ideal_of_range: Floats, ideal_of_floor: Floats) -> Floats:
        # The reference point falls as the ideal rises, unless the range is at its floor.
        by_range = ideal_of_range + REFERENCE_POINT * (nadir - ideal_of_range)
        by_floor = ideal_of_floor + REFERENCE_POINT * least_ranges(ideal_of_floor)
        return np.where((greatest_nadir != 0) | (least_ideal != 0), np.maximum(by_range, by_floor), REFERENCE_POINT)

    return corner(least_nadir, greatest_ideal, least_ideal), corner(greatest_nadir, least_ideal, greatest_ideal)


def _least_ratio(above: Floats, below: Floats, low: Floats, high: Floats) -> float:
    """A lower bound on one set's hypervolume over another's, for every reference point from `low` to `high`.

    Along one axis a hypervolume is convex in the reference point, and linear once that is past all the points. So the
    ratio of the points of `above` that are below `low` is least at a corner of the box. Splitting the box brings the
    other points in.
    """
    order = itertools.count()

    def bounded(low: Floats, high: Floats) -> tuple[float, int, Floats, Floats, Floats]:
        sure = above[(above <= low).all(axis=1)]
        corners = np.array(list(itertools.product(*({*ends} for ends in zip(low, high, strict=True)))))
        ratios = [_ratio(sure, below, corner) for corner in corners]
        return min(ratios), next(order), low, high, corners[np.argmin(ratios)]

    boxes = [bounded(low, high)]
    for _ in range(_MOST_SPLITS):
        bound, _, low, high, corner = boxes[0]
        if _ratio(above, below, corner) <= bound + _CLOSE_ENOUGH:
            break
        left_out = above[(above < corner).all(axis=1)]
        axis = (left_out > low).sum(axis=0).argmax()
        cut = np.quantile(left_out[left_out[:, axis] > low[axis], axis], 0.5, method="lower")
        on_axis = np.arange(3) == axis
        heapq.heapreplace(boxes, bounded(low, np.where(on_axis, cut, high)))
        heapq.heappush(boxes, bounded(np.where(on_axis, cut, low), high))
    return boxes[0][0]


def _ratio(above: Floats, below: Floats, reference: Floats) -> float:
    volume = hypervolume(below, reference)
    return hypervolume(above, reference) / volume if volume else math.inf
