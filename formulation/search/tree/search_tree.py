"""The state of a proof: the best points, the regions still open, and the bounds of those that are closed."""

import heapq
import itertools
import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from ..instances import Instance
from .dominance import Dominance, Staircase
from .region import Region
from .schedule import Point
from .scope import Scope


@dataclass(frozen=True)
class Goal:
    """What to prove. Without `reductions` there are no folded voyages, floors, or cutoffs between fleet sizes."""

    instance: Instance
    scope: Scope
    gap: float
    reductions: bool

    @property
    def precision(self) -> float:
        """How closely a region is bounded. The rest of the gap is what lets nearly equal points be merged."""
        return max(self.gap / 50, 2e-9)


class OpenRegion(NamedTuple):
    bound_tonnes: float
    order: int
    vessels: int
    fewest_late: int
    packed: bytes


class Ledger:
    """At any time, every schedule in scope is matched by one in an open region or is covered by a closed bound."""

    def __init__(self, goal: Goal) -> None:
        self._goal, self._dominance = goal, Dominance(goal.instance)
        self.most_late = goal.scope.most_late(goal.instance)
        self.points: dict[tuple[int, int], Point] = {}
        self.closed: dict[tuple[int, int], float] = {}
        self._open: list[OpenRegion] = []
        self._newest_first = itertools.count(0, -1)
        self._cutoffs: dict[int, Staircase] = {}

    def __len__(self) -> int:
        return len(self._open)

    @property
    def regions(self) -> list[Region]:
        return [Region.unpack(entry.packed) for entry in self._open]

    @property
    def lowest(self) -> OpenRegion:
        return self._open[0]

    def push(self, *regions: Region) -> None:
        for region in regions:
            summary = region.bound_tonnes, next(self._newest_first), region.vessels, region.fewest_late
            heapq.heappush(self._open, OpenRegion(*summary, region.pack()))

    def pop(self) -> Region:
        """The region with the least bound. Taking them in this order is the sweep from many late calls to none."""
        return Region.unpack(heapq.heappop(self._open).packed)

    def close(self, vessels: int, fewest_late: int, bound_tonnes: float) -> None:
        if fewest_late <= self.most_late and bound_tonnes < self.closed.get((vessels, fewest_late), math.inf):
            self.closed[vessels, fewest_late] = bound_tonnes

    def offer(self, *points: Point) -> None:
        for point in points:
            best = self.points.get((point.vessels, point.late_calls))
            if point.late_calls <= self.most_late and (best is None or point.sea_fuel_tonnes < best.sea_fuel_tonnes):
                self.points[point.vessels, point.late_calls] = point
                self._cutoffs.clear()

    def cutoffs(self, vessels: int) -> Staircase:
        """By count of late calls, the bound at which a region of this fleet size can be closed."""
        if vessels not in self._cutoffs:
            self._cutoffs[vessels] = Staircase(self._cutoff_steps(vessels))
        return self._cutoffs[vessels]

    def _cutoff_steps(self, vessels: int) -> Iterable[tuple[int, float]]:
        for point in self.points.values():
            tonnes = self._dominance.cutoff_tonnes(point, vessels) * (1 - self._goal.precision)
            if point.vessels == vessels or (point.vessels < vessels and self._goal.reductions):
                yield point.late_calls, tonnes
            elif self._goal.reductions:
                # A tie goes to the smaller fleet, so that one has to be looked for.
                yield point.late_calls, max(tonnes, point.sea_fuel_tonnes * (1 + self._goal.gap))
                yield point.late_calls + 1, tonnes

    def lower_bounds(self) -> dict[int, Staircase]:
        """What is proven so far of the least sea fuel, by fleet size and count of late calls."""
        least = dict(self.closed)
        for tonnes, _, vessels, late_calls, _ in self._open:
            if tonnes < least.get((vessels, late_calls), math.inf):
                least[vessels, late_calls] = tonnes
        return {
            vessels: Staircase((late_calls, tonnes) for (size, late_calls), tonnes in least.items() if size == vessels)
            for vessels in self._goal.scope.fleet_sizes(self._goal.instance)
        }
