"""The best points of a proof to a resolution, and the corners that they leave."""

import bisect
import math

import numpy as np

from ....common import Floats
from ...fronts import corners_between, scale_of
from ...simulation import Point

# This stands in for infinity in a corner, since a half-plane may multiply it by 0.
FAR = 1e100
# Points are compared after rounding up to this many binary digits. Otherwise rounding errors would add points.
COMPARED_BITS = 30
# The scale follows the points in steps of at least this share, since each step costs HiGHS its factorisation.
_LEAST_RESCALING = 0.02
# Past this many points, it is looked at only after every so many additions.
_FEW_POINTS = 200
_RESCALE_EVERY = 20


class _Staircase:
    """The points that none matches in both objectives, among those with at most some count of late calls."""

    def __init__(self, costs: list[float], tonnes: list[float], late_calls: list[int]) -> None:
        self.costs, self.tonnes, self.late_calls = costs, tonnes, late_calls
        self._corners: Floats | None = None

    def matches(self, cost: float, co2: float) -> bool:
        cheaper = bisect.bisect_right(self.costs, cost)
        return cheaper > 0 and self.tonnes[cheaper - 1] <= co2

    def dominated(self, cost: float, co2: float) -> slice:
        first = bisect.bisect_left(self.costs, cost)
        return slice(first, bisect.bisect_right(self.tonnes, -co2, first, key=float.__neg__))

    def insert(self, cost: float, co2: float, late_calls: int) -> list[tuple[float, float, int]]:
        """Add a step that no other matches, and return those that it replaces."""
        place = self.dominated(cost, co2)
        replaced = list(zip(self.costs[place], self.tonnes[place], self.late_calls[place], strict=True))
        self.costs[place], self.tonnes[place], self.late_calls[place] = [cost], [co2], [late_calls]
        if self._corners is not None:
            around = self._corners
            new = [[cost, around[0, place.stop]], [around[1, place.start], co2]]
            self._corners = np.concatenate([around[:, : place.start], new, around[:, place.stop + 1 :]], axis=1)
        return replaced

    @property
    def corners(self) -> Floats:
        """Of shape (2, steps + 1)."""
        if self._corners is None:
            self._corners = corners_between(np.array([self.costs, self.tonnes]).T).T.clip(max=FAR)
        return self._corners


class Archive:
    """Keeps the non-dominated points as a staircase for each count of late calls that has one.

    `slack_share` is the share of the scale by which a point may be worse than a schedule that it matches.

    Attributes:
        points: By their rounded cost and CO2, and their late calls.
        scale: About that of the points.
        slack: `slack_share` of it.
        counts: The counts of late calls at which the staircase changes, rising from 0.
    """

    def __init__(self, slack_share: float) -> None:
        self.points: dict[tuple[float, float, int], Point] = {}
        self.counts = [0]
        self._staircases = [_Staircase([], [], [])]
        self._slack_share = slack_share
        self._additions = 0
        self._all_corners: tuple[Floats, Floats] | None = None
        self.scale = scale_of(np.empty((0, 3)))
        self.slack = slack_share * self.scale

    def place(self, late_calls: int) -> int:
        """Return the place in `counts` of the staircase that holds for `late_calls`."""
        return bisect.bisect_right(self.counts, late_calls) - 1

    def matches(self, cost: float, co2: float, late_calls: int) -> bool:
        """Whether a point is at least this good in all three."""
        return self._staircases[self.place(late_calls)].matches(cost, co2)

    def would_add(self, point: Point, spacing: Floats | tuple[float, float] = (0.0, 0.0)) -> bool:
        """Whether no point matches `point`, and it either dominates one or is the `spacing` clear of all."""
        cost, co2 = _rounded_up(point.cost_usd), _rounded_up(point.co2_tonnes)
        staircase = self._staircases[self.place(point.late_calls)]
        if not staircase.matches(cost + spacing[0], co2 + spacing[1]):
            return True
        dominated = staircase.dominated(cost, co2)
        return dominated.start < dominated.stop and not staircase.matches(cost, co2)

    def add(self, point: Point) -> None:
        """Add a feasible `point` that it `would_add`."""
        cost, co2, late_calls = key = _rounded_up(point.cost_usd), _rounded_up(point.co2_tonnes), point.late_calls
        place = self.place(late_calls)
        if self.counts[place] < late_calls:
            below, place = self._staircases[place], place + 1
            self.counts.insert(place, late_calls)
            self._staircases.insert(place, _Staircase(below.costs[:], below.tonnes[:], below.late_calls[:]))
        for count, staircase in zip(self.counts[place:], self._staircases[place:], strict=True):
            if staircase.matches(cost, co2) and not _has_equal_with_more_late(staircase, *key):
                break
            for replaced in staircase.insert(*key):
                if replaced[2] == count:
                    del self.points[replaced]
        self.points[key] = point
        self._all_corners = None
        self._additions += 1
        if len(self.points) < _FEW_POINTS or self._additions % _RESCALE_EVERY == 0:
            self.rescale()

    def rescale(self) -> None:
        """Let the scale follow the points."""
        ends = []
        for count, staircase in zip(self.counts, self._staircases, strict=True):
            if count in (late := staircase.late_calls):
                for step in (late.index(count), len(late) - 1 - late[::-1].index(count)):
                    ends.append((staircase.costs[step], staircase.tonnes[step]))
        scale = scale_of(np.array(ends))
        if (np.abs(scale / self.scale - 1) > _LEAST_RESCALING).any():
            self.scale, self.slack = scale, self._slack_share * scale

    def corners(self, late_calls: int) -> Floats:
        """Return the corners of the points with at most `late_calls`, of shape (2, corners)."""
        return self._staircases[self.place(late_calls)].corners

    def all_corners(self) -> tuple[Floats, Floats]:
        """Return the corners of each of the `counts` side by side, and where each count's begin and the last end."""
        if self._all_corners is None:
            parts = [staircase.corners for staircase in self._staircases]
            self._all_corners = np.concatenate(parts, axis=1), np.cumsum([0, *(part.shape[1] for part in parts)])
        return self._all_corners


def _has_equal_with_more_late(staircase: _Staircase, cost: float, co2: float, late_calls: int) -> bool:
    step = bisect.bisect_right(staircase.costs, cost) - 1
    return (staircase.costs[step], staircase.tonnes[step]) == (cost, co2) and staircase.late_calls[step] > late_calls


def _rounded_up(value: float) -> float:
    fraction, exponent = math.frexp(value)
    return math.ldexp(math.ceil(math.ldexp(fraction, COMPARED_BITS)), exponent - COMPARED_BITS)
