"""What the threads of a search share: the nodes that wait, the cutoffs, and the tree that gets the results."""

import functools
import math
from typing import Any

import numpy as np

from ....common import Floats
from ...minlp import Legs
from ...simulation import Simulator
from ..tree import SearchTree
from .conversion import loop_record, model_node, root_record, schedule_of
from .node import BufferSumNode

# The records of a fleet size take a third of a megabyte, so only those of this many are kept.
_KEPT_FLEET_SIZES = 16


class Pool:
    """The shared state of a search. Hold the tree's lock to use it.

    The search closes a set of schedules only if none beats its cutoff, and cutoffs only fall. So the least cutoffs
    that any thread has used are lower bounds for all that is closed.

    Attributes:
        tree: It has the incumbents, and gets the new ones and the bounds. Its lock is notified when a node is added,
            or a thread runs out of work.
        records: Gives the `LOOP` of a fleet size, and the `NODE` of all its schedules.
        waiting: Open nodes that no thread holds. The last one is taken first.
        busy: How many threads hold nodes.
        share_done: How much of the roots is closed, if each counts 1 and every branching halves a node.
    """

    def __init__(self, tree: SearchTree) -> None:
        self.params = params = tree.params
        self.tree = tree
        self.legs = Legs(params.instance, params.scope, fold=False)
        self.records = functools.lru_cache(_KEPT_FLEET_SIZES)(self._records)
        self.waiting: list[BufferSumNode] = []
        self.busy = 0
        self.share_done = 0.0
        self._simulator = Simulator(params.instance)
        self._least_cutoffs: dict[int, Floats] = {}

    def _records(self, vessels: int) -> tuple[Any, Any]:
        loop = loop_record(self.legs, vessels)
        return loop, root_record(self.legs, loop, vessels)

    def root(self, vessels: int) -> BufferSumNode:
        """Return the node of all schedules of a fleet size."""
        return BufferSumNode.of_record(self.legs, vessels, self.records(vessels)[1])

    def cutoffs(self, vessels: int) -> Floats:
        """Return the cutoff in tonnes for each count of late calls in scope."""
        steps = self.tree.cutoffs(vessels)
        counts = np.arange(self.tree.most_late + 1)
        return np.array(steps.tonnes)[np.searchsorted(steps.late_calls, counts, side="right") - 1]

    def note_cutoffs(self, vessels: int, fewest_late: int, cutoffs: Floats) -> None:
        """Remember cutoffs with which a thread has pruned, one for each count of late calls from `fewest_late` on."""
        if vessels not in self._least_cutoffs:
            self._least_cutoffs[vessels] = np.full(self.tree.most_late + 1, math.inf)
        least = self._least_cutoffs[vessels][fewest_late : fewest_late + len(cutoffs)]
        np.minimum(least, cutoffs, out=least)

    def offer(self, vessels: int, buffer_hours: Floats) -> None:
        """Have the simulator make an incumbent of the buffers that a thread has found."""
        self.tree.update_incumbents(self._simulator.point(schedule_of(self.legs, vessels, buffer_hours)))

    def hand_over(self, vessels: int, leaf: Any) -> None:
        """Leave a node that cuts did not close to HiGHS and Ipopt, as an open node of the tree."""
        self.tree.push(model_node(self.legs, vessels, leaf))

    def take_nodes(self) -> list[BufferSumNode]:
        """Take the tree's open nodes, and list them. The deepest are searched first, which keeps their number small."""
        self.waiting = sorted(self.tree.pop_all(BufferSumNode), key=lambda node: (node.vessels, -node.share))
        return list(self.waiting)

    def return_nodes(self) -> None:
        """Give the tree the bounds of all that is closed, and the nodes that still wait."""
        for vessels, cutoffs in self._least_cutoffs.items():
            for late_calls, tonnes in enumerate(cutoffs.tolist()):
                self.tree.prune(vessels, late_calls, tonnes)
        self.tree.push(*self.waiting)
        self.waiting = []
