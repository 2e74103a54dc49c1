"""Node selection: the open nodes, in a group for each step of the front, and the order in which they are taken."""

import heapq
import itertools
from collections import defaultdict
from dataclasses import dataclass, field

from ....common import Floats
from ..buffer_sums import Pool
from .branching import cutoff_steps
from .node import LagrangianNode

# No schedule burns this many times the fuel at the greatest speed, so that stands in for an infinite cutoff.
_ABOVE_ALL_SCHEDULES = 1.01
# A group gets time in proportion to this power of its widest gap.
_POWER_OF_GAP = 2.0
# The nodes whose counts of late calls have several cutoffs form one group for each fleet size, under this key.
_SEVERAL = -1
# Most of the front lies below those nodes, so their group gets this many times as much time.
_WEIGHT_OF_SEVERAL = 10.0
_FIRST_SECONDS = 0.01


@dataclass
class Group:
    """The nodes of one fleet size and cutoff.

    Attributes:
        weight: Multiplies its priority.
        nodes: A heap, with the widest gap first.
        seconds: Spent on its nodes.
        finishing_seconds: Those of them that went to the search on buffer sums.
        closable_gap: The gap below which that search has mostly closed a node.
    """

    weight: float = 1.0
    nodes: list[tuple[float, int, LagrangianNode]] = field(default_factory=list)
    seconds: float = _FIRST_SECONDS
    finishing_seconds: float = 0.0
    closable_gap: float = 0.0

    def priority(self) -> float:
        """Return `weight × widest gap² / seconds spent`."""
        return self.weight * max(-self.nodes[0][0], 0.0) ** _POWER_OF_GAP / self.seconds

    def learn_closable_gap(self, gap: float, *, closed: bool) -> None:
        """Raise it to 1.3 times a gap that was closed. After a failure, lower it by a fifth, or to 0.9 of that gap."""
        before = self.closable_gap
        self.closable_gap = max(before, 1.3 * gap) if closed else min(before, max(0.8 * before, 0.9 * gap))


class NodeQueue:
    """Shares the time between the steps of the front, so that a hard one starves no other. Hold the tree's lock."""

    def __init__(self, pool: Pool) -> None:
        instance = pool.params.instance
        most_tonnes = instance.ship.tonnes_per_nm(instance.ship.speed_knots[1]) * sum(pool.legs.distance_nm)
        self._above_all_tonnes = _ABOVE_ALL_SCHEDULES * instance.voyages * most_tonnes
        self._pool = pool
        self._groups: dict[tuple[int, int], Group] = defaultdict(Group)
        self._order = itertools.count()
        self._newest: list[tuple[LagrangianNode, Group]] = []
        self._count = self._bytes = 0

    def __len__(self) -> int:
        return self._count

    def cutoffs(self, vessels: int) -> Floats:
        """Return the pool's cutoffs by count of late calls, made finite and positive."""
        return self._pool.cutoffs(vessels).clip(1e-300, self._above_all_tonnes)

    def push(self, node: LagrangianNode, cutoffs: Floats) -> None:
        """Add a node, given the cutoffs of its fleet size."""
        has_several = len(cutoff_steps(node, cutoffs)) > 0
        group = self._groups[node.vessels, _SEVERAL if has_several else node.most_late]
        group.weight = _WEIGHT_OF_SEVERAL if has_several else 1.0
        if self._bytes > self._pool.params.settings.most_multiplier_bytes:
            self._newest.append((node, group))
        else:
            heapq.heappush(group.nodes, (-node.gap(cutoffs), next(self._order), node))
        self._count += 1
        self._bytes += _bytes_of(node)

    def pop(self) -> tuple[LagrangianNode, Group]:
        """Take the node with the widest gap from the group with the highest priority."""
        if self._newest:
            node, group = self._newest.pop()
        else:
            group = max((group for group in self._groups.values() if group.nodes), key=Group.priority)
            node = heapq.heappop(group.nodes)[-1]
        self._count -= 1
        self._bytes -= _bytes_of(node)
        return node, group

    def take_nodes(self) -> list[LagrangianNode]:
        """Take the tree's open nodes, and list them."""
        nodes = self._pool.tree.pop_all(LagrangianNode)
        for node in nodes:
            self.push(node, self.cutoffs(node.vessels))
        return nodes

    def return_nodes(self) -> None:
        """Give the tree the nodes that still wait."""
        while len(self):
            self._pool.tree.push(self.pop()[0])


def _bytes_of(node: LagrangianNode) -> int:
    return node.buffer_multipliers.nbytes + node.delay_multipliers.nbytes + 3 * node.delay_high.nbytes
