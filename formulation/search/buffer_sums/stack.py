"""One thread's stack of open nodes, on which it runs the compiled search a slice at a time."""

import numpy as np

from ..compiled import new_record
from . import kernels
from .kernels import NODE, RENEWAL, WORK
from .node import BufferSumNode
from .pool import Pool

# The work of one node is about `legs² + 10 × calls³`.
_WORK_PER_CUBED_CALL = 10
# An attempt to close a node may examine `budget × (0.5 + 8 × the share of it that is closed)` nodes.
_FIRST_SHARE_OF_BUDGET = 0.5
_BUDGETS_TO_CLOSE = 8


class Stack:
    """The open nodes of one thread, all of one fleet size. Hold the tree's lock to `take` and `give`.

    Attributes:
        vessels: The fleet size of its nodes.
        in_hand: For the progress: the fleet size, the most late calls and the bound of the node that it is working on.
    """

    def __init__(self, pool: Pool) -> None:
        legs, settings = pool.legs, pool.params.settings
        self._pool = pool
        self._work = new_record(WORK)
        self._work.precision = pool.params.precision
        self._nodes = np.zeros(settings.first_stack_depth, NODE)
        self._renewals = np.zeros(legs.count + 1, RENEWAL)
        self._best_buffers = np.zeros((pool.tree.most_late + 1, legs.calls))
        self._cutoffs = self._work.cutoff_tonnes[: pool.tree.most_late + 1]
        self._found = self._work.found[: pool.tree.most_late + 1]
        work_per_node = legs.count**2 + _WORK_PER_CUBED_CALL * legs.calls**3
        self._nodes_per_slice = max(settings.work_per_slice // work_per_node, 1)
        self._fewest_late = 0
        self._loop = None
        self.vessels = 0
        self.in_hand: tuple[int, int, float] | None = None

    def __len__(self) -> int:
        return int(self._work.top - self._work.bottom)

    def take(self) -> None:
        """Fill the empty stack with the pool's next node."""
        self._load(self._pool.waiting[-1])
        self._pool.waiting.pop()
        self._pool.busy += 1

    def _load(self, node: BufferSumNode) -> None:
        self._loop, self._nodes[0] = self._pool.records(node.vessels)
        node.write_to(self._nodes[0])
        self.vessels, self._fewest_late = node.vessels, node.fewest_late
        self._work.bottom, self._work.top = 0, 1

    def give(self, count: int) -> None:
        """Hand the oldest nodes to the pool. They have the most work below them."""
        for _ in range(count):
            node = BufferSumNode.of_record(self._pool.legs, self.vessels, self._nodes[self._work.bottom])
            node.fewest_late = max(node.fewest_late, self._fewest_late)
            self._pool.waiting.append(node)
            self._work.bottom += 1
        if count:
            self._pool.busy -= not len(self)
            self._pool.tree.lock.notify_all()

    def search_a_slice(self) -> None:
        """Search for a moment without the lock, and then share the results."""
        pool = self._pool
        share_done = self._search(self._nodes_per_slice)
        with pool.tree.lock:
            pool.share_done += share_done
            if len(self):
                oldest = self._nodes[self._work.bottom]
                self.in_hand = self.vessels, int(oldest["most_late"]), float(oldest["bound_tonnes"])
            else:
                self.in_hand = None
                pool.busy -= 1
                pool.tree.lock.notify_all()

    def try_to_close(self, node: BufferSumNode, budget: float) -> bool:
        """Search a copy of a node on the empty stack. Return whether that closed it within a `budget` of nodes."""
        self._load(node)
        self._nodes[0]["share"] = 1.0
        spent = share_done = 0
        try:
            while len(self):
                allowed = int(budget * (_FIRST_SHARE_OF_BUDGET + _BUDGETS_TO_CLOSE * share_done))
                if spent >= allowed:
                    return False
                nodes = min(allowed - spent, self._nodes_per_slice)
                share_done += self._search(nodes)
                spent += nodes
            return True
        finally:
            self._work.top = self._work.bottom

    def _search(self, most_nodes: int) -> float:
        """Search, give the pool the new schedules and the cutoffs that were used, and return the share closed."""
        pool, work = self._pool, self._work
        if work.top == len(self._nodes):
            self._nodes = np.concatenate([self._nodes, np.zeros_like(self._nodes)])
        with pool.tree.lock:
            self._cutoffs[:] = pool.cutoffs(self.vessels)
        # Schedules with fewer late calls belong to other nodes, so their higher cutoffs need not be met here.
        self._cutoffs[: self._fewest_late] = self._cutoffs[self._fewest_late]
        work.share_done = 0.0
        try:
            leaf_is_open = kernels.UNIT.function(
                self._loop, work, self._nodes, self._renewals, self._best_buffers, most_nodes
            )
        finally:
            with pool.tree.lock:
                pool.note_cutoffs(self.vessels, self._fewest_late, self._cutoffs[self._fewest_late :])
        with pool.tree.lock:
            for late_calls in np.flatnonzero(self._found):
                pool.offer(self.vessels, self._best_buffers[late_calls])
            self._found[:] = False
            if leaf_is_open:
                pool.hand_over(self.vessels, self._nodes[work.top - 1])
                work.top -= 1
                work.share_done += self._nodes[work.top]["share"]
        return float(work.share_done)
