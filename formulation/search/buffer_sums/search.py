"""Running the compiled search on several threads. It releases Python's global lock, so each uses a core."""

import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from ....common import CompileUnit
from ...solvers import StoppingCriterion
from ..compiled import MAX_COMPILED_CALLS
from ..tree import Search, SearchTree, SolveParams, Step, step_with_share_done
from . import kernels
from .node import BufferSumNode
from .pool import Pool
from .stack import Stack

_WAIT_SECONDS = 0.05


class BufferSumSearch(Search):
    """Depth-first branch and bound on the buffer sums. A leaf that cuts do not close goes to the Pyomo model."""

    node_type: Any = BufferSumNode

    def __init__(self, tree: SearchTree, stop: StoppingCriterion, threads: int) -> None:
        super().__init__(tree, stop, threads)
        self.pool = Pool(tree)
        self.stacks = [Stack(self.pool) for _ in range(threads)]
        self._halted = False
        self._open_share = 0.0
        self._root_count = 1

    @staticmethod
    def is_valid_for(params: SolveParams) -> bool:
        """Its kernels know only the constraints that the reductions cover, and put transits on their floor."""
        return params.reductions and not params.is_extended and len(params.instance.calls) <= MAX_COMPILED_CALLS

    @staticmethod
    def compile_units() -> list[CompileUnit]:
        return [kernels.UNIT]

    def root(self, vessels: int) -> Any:
        return self.pool.root(vessels)

    def run(self, seconds: float, between_steps: Callable[[], None]) -> None:
        until = time.monotonic() + seconds
        self._halted = False
        nodes = self._take_nodes()
        self._open_share = self.pool.share_done + sum(node.share for node in nodes)
        self._root_count = max(self._root_count, len({node.vessels for node in nodes}))
        try:
            self._search_each_root()
            with ThreadPoolExecutor(self.threads) as executor:
                others = [executor.submit(self._work_until_halted, stack) for stack in self.stacks[1:]]
                try:
                    while not self._halted and self._work_a_moment(self.stacks[0]):
                        self.stop.check()
                        between_steps()
                        if time.monotonic() > until:
                            break
                finally:
                    self._halted = True
            for other in others:
                other.result()
        finally:
            with self.tree.lock:
                for stack in self.stacks:
                    stack.give(len(stack))
                self._return_nodes()

    def progress(self) -> Step | None:
        with self.tree.lock:
            share_done = 1 - (self._open_share - self.pool.share_done) / self._root_count
            for vessels, late_calls, bound_tonnes in filter(None, [stack.in_hand for stack in self.stacks]):
                gap = self.tree.gap(vessels, late_calls, bound_tonnes)
                return step_with_share_done(vessels, late_calls, gap, share_done)
        return None

    def _search_each_root(self) -> None:
        """Give each fleet size one slice, which closes most of them and bounds the others."""
        pool, stack = self.pool, self.stacks[0]
        for _ in range(len(pool.waiting)):
            self.stop.check()
            with self.tree.lock:
                pool.waiting.append(pool.waiting.pop(0))
                if pool.waiting[-1].share < 1:
                    continue
                stack.take()
            stack.search_a_slice()
            with self.tree.lock:
                stack.give(len(stack))

    def _work_until_halted(self, stack: Stack) -> None:
        """Search until no node is left. An error here ends the whole search."""
        try:
            while not self._halted and self._work_a_moment(stack):
                pass
        except BaseException:
            self._halted = True
            raise

    def _work_a_moment(self, stack: Stack) -> bool:
        """Search a slice, or wait for a node. False once no thread has any."""
        pool = self.pool
        with self.tree.lock:
            if len(stack) > 1 and len(pool.waiting) < self.threads - 1:
                stack.give(1)
            elif not len(stack) and pool.waiting:
                stack.take()
            elif not len(stack) and not self._waiting_count():
                if pool.busy:
                    self.tree.lock.wait(_WAIT_SECONDS)
                return bool(pool.busy or self._waiting_count())
        self._search_a_slice(stack)
        return True

    # The search with the Lagrangian bound extends these four to its own nodes.

    def _take_nodes(self) -> list[Any]:
        return self.pool.take_nodes()

    def _return_nodes(self) -> None:
        self.pool.return_nodes()

    def _waiting_count(self) -> int:
        return len(self.pool.waiting)

    def _search_a_slice(self, stack: Stack) -> None:
        stack.search_a_slice()
