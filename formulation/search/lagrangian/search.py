"""The search with the Lagrangian bound: the threads of the search on buffer sums, with one more type of node."""

import time
from typing import Any

from ....common import CompileUnit
from ...solvers import StoppingCriterion
from ..buffer_sums import BufferSumSearch, Stack
from ..tree import SearchTree, SolveParams
from . import kernels
from .examining import NodeExaminer
from .node import LagrangianNode, root_node
from .node_queue import NodeQueue


class LagrangianSearch(BufferSumSearch):
    """A thread takes a node of buffer sums if one is waiting, and otherwise a node of its own type."""

    node_type = LagrangianNode

    def __init__(self, tree: SearchTree, stop: StoppingCriterion, threads: int) -> None:
        super().__init__(tree, stop, threads)
        self._queue = NodeQueue(self.pool)
        self._examiners = {
            stack: NodeExaminer(self.pool, self._queue, stack, seed) for seed, stack in enumerate(self.stacks, 1)
        }

    @staticmethod
    def is_valid_for(params: SolveParams) -> bool:
        """It assumes what the search on buffer sums does, and needs a limit on the final delay to bound all delays."""
        return BufferSumSearch.is_valid_for(params) and params.instance.limits_final_delay

    @staticmethod
    def compile_units() -> list[CompileUnit]:
        return [*BufferSumSearch.compile_units(), kernels.UNIT]

    def root(self, vessels: int) -> LagrangianNode:
        return root_node(self.pool.legs, vessels)

    def _take_nodes(self) -> list[Any]:
        return super()._take_nodes() + self._queue.take_nodes()

    def _return_nodes(self) -> None:
        self._queue.return_nodes()
        super()._return_nodes()

    def _waiting_count(self) -> int:
        return super()._waiting_count() + len(self._queue)

    def _search_a_slice(self, stack: Stack) -> None:
        if len(stack):
            stack.search_a_slice()
            return
        until = time.monotonic() + self.params.settings.slice_seconds
        while self._examiners[stack].examine_a_node() and time.monotonic() < until:
            pass
