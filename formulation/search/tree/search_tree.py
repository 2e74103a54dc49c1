"""The state of a proof: the best points, the nodes still open, and the bounds of those that are closed."""

import heapq
import itertools
import math
import pickle
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol

from ....instances import Instance
from ...fronts import Dominance, Staircase
from ...simulation import Point, Scope, final_delay_excess_hours


@dataclass(frozen=True)
class SolveParams:
    """What to prove. Without `reductions` there are no folded voyages, floors, or cutoffs between fleet sizes."""

    instance: Instance
    scope: Scope
    gap: float
    reductions: bool

    @property
    def precision(self) -> float:
        """How closely a node is bounded. The rest of the gap is what lets nearly equal points be merged."""
        return max(self.gap / 50, 2e-9)


class Bounded(Protocol):
    """What the tree needs to know of a node. It is pickled while it waits."""

    vessels: int
    bound_tonnes: float
    fewest_late: int


class OpenNode(NamedTuple):
    bound_tonnes: float
    order: int
    vessels: int
    fewest_late: int
    packed: bytes


class SearchTree:
    """At any time, every schedule in scope is matched by one in an open node or is covered by a closed bound."""

    def __init__(self, params: SolveParams) -> None:
        self._params, self._dominance = params, Dominance(params.instance)
        self.most_late = params.scope.most_late(params.instance)
        self.incumbents: dict[tuple[int, int], Point] = {}
        self.pruned: dict[tuple[int, int], float] = {}
        self._open: list[OpenNode] = []
        self._newest_first = itertools.count(0, -1)
        self._cutoffs: dict[int, Staircase] = {}

    def __len__(self) -> int:
        return len(self._open)

    @property
    def nodes(self) -> list[Any]:
        return [pickle.loads(entry.packed) for entry in self._open]

    @property
    def lowest(self) -> OpenNode:
        return self._open[0]

    def push(self, *nodes: Bounded) -> None:
        for node in nodes:
            summary = node.bound_tonnes, next(self._newest_first), node.vessels, node.fewest_late
            heapq.heappush(self._open, OpenNode(*summary, pickle.dumps(node)))

    def pop(self) -> Any:
        """The node with the least bound. Taking them in this order is the sweep from many late calls to none."""
        return pickle.loads(heapq.heappop(self._open).packed)

    def prune(self, vessels: int, fewest_late: int, bound_tonnes: float) -> None:
        if fewest_late <= self.most_late and bound_tonnes < self.pruned.get((vessels, fewest_late), math.inf):
            self.pruned[vessels, fewest_late] = bound_tonnes

    def update_incumbents(self, *points: Point) -> None:
        for point in points:
            best = self.incumbents.get((point.vessels, point.late_calls))
            if point.late_calls > self.most_late or (best and point.sea_fuel_tonnes >= best.sea_fuel_tonnes):
                continue
            if final_delay_excess_hours(self._params.instance, point.final_delay_hours) <= 0:
                self.incumbents[point.vessels, point.late_calls] = point
                self._cutoffs.clear()

    def cutoffs(self, vessels: int) -> Staircase:
        """By count of late calls, the bound at which a node of this fleet size can be closed."""
        if vessels not in self._cutoffs:
            self._cutoffs[vessels] = Staircase(self._cutoff_steps(vessels))
        return self._cutoffs[vessels]

    def _cutoff_steps(self, vessels: int) -> Iterable[tuple[int, float]]:
        for point in self.incumbents.values():
            tonnes = self._dominance.cutoff_tonnes(point, vessels) * (1 - self._params.precision)
            if point.vessels == vessels or (point.vessels < vessels and self._params.reductions):
                yield point.late_calls, tonnes
            elif self._params.reductions:
                # A tie goes to the smaller fleet, so that one has to be looked for.
                yield point.late_calls, max(tonnes, point.sea_fuel_tonnes * (1 + self._params.gap))
                yield point.late_calls + 1, tonnes

    def lower_bounds(self) -> dict[int, Staircase]:
        """What is proven so far of the least sea fuel, by fleet size and count of late calls."""
        least = dict(self.pruned)
        for tonnes, _, vessels, late_calls, _ in self._open:
            if tonnes < least.get((vessels, late_calls), math.inf):
                least[vessels, late_calls] = tonnes
        return {
            vessels: Staircase((late_calls, tonnes) for (size, late_calls), tonnes in least.items() if size == vessels)
            for vessels in self._params.scope.fleet_sizes(self._params.instance)
        }
