"""The state of a proof: the best points, the nodes still open, and the bounds of those that are closed."""

import heapq
import itertools
import math
import pickle
import secrets
import threading
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol

from ...fronts import Dominance, Staircase
from ...simulation import Point, point_violations
from .params import SolveParams

# Saving less than this share of the fuel is left to the branch and bound, which does such polishing better.
_CLEAR_GAIN = 2e-4


class Bounded(Protocol):
    """What the tree needs to know of a node. It is pickled while it waits.

    A node may also have a slot `bounds_tonnes`: a bound for each of its counts of late calls, from `fewest_late` on.
    """

    @property
    def vessels(self) -> int: ...
    @property
    def bound_tonnes(self) -> float: ...
    @property
    def fewest_late(self) -> int: ...


class OpenNode(NamedTuple):
    """A node that waits, in the order in which nodes are taken: the least priority first, and then the newest."""

    priority: float
    order: int
    bound_tonnes: float
    vessels: int
    fewest_late: int
    node_type: type
    packed: bytes


@dataclass(frozen=True)
class ProofState:
    """All that a proof has done and has yet to do, as plain data. Its fields are those of a `SearchTree`.

    The open nodes are independent: a proof can go on from any subset of them.
    """

    incumbents: list[Point]
    pruned: dict[tuple[int, int], float]
    nodes: list[Any]
    search_chosen: bool
    closed: list[Any] = field(default_factory=list)  # Those of an `EnclosureTree`.


class SearchTree:
    """The state of one proof.

    At any time, each schedule in scope is covered by the bound of a pruned node, or an open node holds a schedule
    that is no worse.

    Attributes:
        key: Tells this proof from all others on a worker.
        most_late: The most late calls in scope.
        incumbents: The best point so far for each fleet size and count of late calls.
        pruned: The least bound of the pruned nodes, in tonnes, by their fleet size and fewest late calls.
        search_chosen: Whether the proof has chosen its search. Until then, new roots may replace the open nodes.
        failure: The message of a solver that has failed on this proof, which ends it.
        lock: To be held while several threads use the tree.
    """

    def __init__(self, params: SolveParams) -> None:
        self.params = params
        self._dominance = Dominance(params.instance)
        self.key = secrets.token_hex(8)
        self.most_late = params.scope.most_late(params.instance)
        self.incumbents: dict[tuple[int, int], Point] = {}
        self.pruned: dict[tuple[int, int], float] = {}
        self.search_chosen = False
        self.failure: str | None = None
        self.lock = threading.Condition()
        self._open: list[OpenNode] = []
        self._newest_first = itertools.count(0, -1)
        self._cutoffs: dict[int, Staircase] = {}

    def __len__(self) -> int:
        return len(self._open)

    @property
    def is_open(self) -> bool:
        """Whether searching would get it further."""
        return bool(self._open) and self.failure is None

    @property
    def nodes(self) -> list[Any]:
        """Copies of the open nodes."""
        return list(self.each_node())

    def each_node(self) -> Iterator[Any]:
        """Yield a copy of each open node. All of them at once take several times the memory."""
        return (pickle.loads(entry.packed) for entry in self._open)

    @property
    def lowest(self) -> OpenNode:
        """The open node with the least bound."""
        return self._open[0]

    @property
    def node_types(self) -> set[type]:
        """The types of the open nodes."""
        return {entry.node_type for entry in self._open}

    def open_fleet_sizes(self) -> set[int]:
        """Return the fleet sizes that have an open node."""
        return {entry.vessels for entry in self._open}

    def state(self, *, with_nodes: bool = True) -> ProofState:
        """Return a copy of the tree. Without its open nodes, that no longer covers every schedule."""
        nodes = self.nodes if with_nodes else []
        return ProofState(list(self.incumbents.values()), dict(self.pruned), nodes, self.search_chosen)

    def absorb(self, state: ProofState) -> None:
        """Add the incumbents, the pruned bounds and the open nodes of another tree of the same proof."""
        self.update_incumbents(*state.incumbents)
        for (vessels, fewest_late), tonnes in state.pruned.items():
            self.prune(vessels, fewest_late, tonnes)
        self.push(*state.nodes)
        self.search_chosen |= state.search_chosen

    def push(self, *nodes: Bounded) -> None:
        """Add open nodes."""
        for node in nodes:
            order = self._priority(node), next(self._newest_first)
            summary = node.bound_tonnes, node.vessels, node.fewest_late, type(node)
            heapq.heappush(self._open, OpenNode(*order, *summary, pickle.dumps(node)))

    @staticmethod
    def _priority(node: Any) -> float:
        return node.bound_tonnes

    def pop(self) -> Any:
        """Take the node with the least bound. Taken in this order, the nodes go from many late calls to none."""
        return pickle.loads(heapq.heappop(self._open).packed)

    def pop_all(self, node_type: type) -> list[Any]:
        """Take every open node of one type."""
        taken = [pickle.loads(entry.packed) for entry in self._open if entry.node_type is node_type]
        self._open = sorted(entry for entry in self._open if entry.node_type is not node_type)
        return taken

    def replace_nodes(self, nodes: Iterable[Bounded]) -> None:
        """Forget the open nodes, and take these in their place."""
        self._open.clear()
        self.push(*nodes)

    def prune(self, vessels: int, fewest_late: int, bound_tonnes: float) -> None:
        """Record the bound of schedules that will not be searched further, which have at least these late calls."""
        if fewest_late <= self.most_late and bound_tonnes < self.pruned.get((vessels, fewest_late), math.inf):
            self.pruned[vessels, fewest_late] = bound_tonnes

    def update_incumbents(self, *points: Point) -> None:
        """Keep each point that is feasible, in scope, and the best so far for its fleet size and late calls."""
        for point in points:
            best = self.incumbents.get((point.vessels, point.late_calls))
            if point.late_calls > self.most_late or (best and point.sea_fuel_tonnes >= best.sea_fuel_tonnes):
                continue
            if not point_violations(self.params.instance, point):
                self.incumbents[point.vessels, point.late_calls] = point
                self._cutoffs.clear()

    def would_gain(self, point: Point) -> bool:
        """Whether a `point` is in scope, and clearly better than the incumbents if it is feasible."""
        cutoff = self.cutoffs(point.vessels).at(point.late_calls)
        return point.late_calls <= self.most_late and point.sea_fuel_tonnes < cutoff * (1 - _CLEAR_GAIN)

    def cutoffs(self, vessels: int) -> Staircase:
        """By count of late calls, the bound at which a node of this fleet size can be pruned."""
        if vessels not in self._cutoffs:
            self._cutoffs[vessels] = Staircase(self._cutoff_steps(vessels))
        return self._cutoffs[vessels]

    def gap(self, vessels: int, late_calls: int, bound_tonnes: float) -> float:
        """Return the share by which a bound falls short of its cutoff, from 0 to 1."""
        cutoff = self.cutoffs(vessels).at(late_calls)
        return 1 - bound_tonnes / cutoff if cutoff > bound_tonnes else 0.0

    def lowest_gap(self) -> float:
        """Return the gap of the open node that is taken next, from 0 to 1."""
        return self.gap(self.lowest.vessels, self.lowest.fewest_late, self.lowest.bound_tonnes)

    def reopen(self) -> bool:
        """Once no node is open, open those again whose closing no longer holds. A bound on the fuel always does."""
        return False

    def _cutoff_steps(self, vessels: int) -> Iterable[tuple[int, float]]:
        for point in self.incumbents.values():
            tonnes = self._dominance.cutoff_tonnes(point, vessels) * (1 - self.params.precision)
            if point.vessels == vessels or (point.vessels < vessels and self.params.reductions):
                yield point.late_calls, tonnes
            elif self.params.reductions:
                # In a tie the front keeps the smaller fleet, so a larger one must not prune schedules that tie with it.
                yield point.late_calls, max(tonnes, point.sea_fuel_tonnes * (1 + self.params.gap))
                yield point.late_calls + 1, tonnes

    def lower_bounds(self) -> dict[int, Staircase]:
        """What is proven so far of the least sea fuel, by fleet size and count of late calls."""
        least = dict(self.pruned)
        for entry in self._open:
            by_count = hasattr(entry.node_type, "bounds_tonnes")
            bounds = pickle.loads(entry.packed).bounds_tonnes.tolist() if by_count else [entry.bound_tonnes]
            for late_calls, tonnes in enumerate(bounds, entry.fewest_late):
                if tonnes < least.get((entry.vessels, late_calls), math.inf):
                    least[entry.vessels, late_calls] = tonnes
        return {
            vessels: Staircase((late_calls, tonnes) for (size, late_calls), tonnes in least.items() if size == vessels)
            for vessels in self.params.scope.fleet_sizes(self.params.instance)
        }
