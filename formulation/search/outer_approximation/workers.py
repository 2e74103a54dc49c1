"""Processes that borrow open nodes, work on them for a moment, and hand back what is left."""

import contextlib
import signal
import time
from collections.abc import Iterator
from multiprocessing.connection import wait
from typing import Any

from ....common import spawn
from ...solvers import StoppingCriterion
from ..tree import SearchTree, SolveParams
from .node import Node

# A worker reports back this often, so that its incumbents soon prune everybody's nodes.
_LOAN_SECONDS = 0.1
# About as many nodes as a worker gets through in that time.
_LOAN_NODES = 48


def _serve(pipe: Any) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    from .branch_and_bound import BranchAndBound

    # Whatever fails here, the nodes go back to the main process, which meets the failure itself or gets past it.
    with contextlib.suppress(Exception):
        pipe.send(None)
        params = pipe.recv()
        search = BranchAndBound(params, StoppingCriterion())
        pipe.send(([], {}, []))
        while True:
            nodes, points = pipe.recv()
            tree = SearchTree(params)
            deadline = time.monotonic() + _LOAN_SECONDS
            tree.push(*nodes)
            tree.update_incumbents(*points)
            while len(tree) and time.monotonic() < deadline:
                search.dive(tree)
            pipe.send((tree.nodes, tree.pruned, list(tree.incumbents.values())))


class Workers:
    """Worker processes for one tree. A lent node is remembered until it comes back, so a lost worker loses no bound.

    Args:
        params: What to prove.
        tree: The tree that lends its nodes and takes the results.
    """

    def __init__(self, params: SolveParams, tree: SearchTree) -> None:
        self._params = params
        self._tree = tree
        self._processes: list[Any] = []
        self._loans: dict[Any, list[Node]] = {}
        self._idle: list[Any] = []

    def __len__(self) -> int:
        return len(self._processes)

    @property
    def busy(self) -> bool:
        """Whether any node is out on loan."""
        return any(self._loans.values())

    def start_one(self) -> None:
        """Start another process. It gets its first loan once it reports that it is ready."""
        process, ours = spawn(_serve)
        self._processes.append(process)
        self._loans[ours] = []

    def exchange(self, wait_seconds: float) -> None:
        """Take in what has come back, waiting up to `wait_seconds` for it, and lend again."""
        for pipe in wait(list(self._loans), wait_seconds) if self._loans else ():
            with self._surviving(pipe):
                self._receive(pipe)
        while self._idle and len(self._tree) > 1:
            pipe = self._idle.pop()
            with self._surviving(pipe):
                self._lend(pipe)

    def _receive(self, pipe: Any) -> None:
        if (message := pipe.recv()) is None:
            pipe.send(self._params)
            return
        nodes, pruned, points = message
        self._tree.update_incumbents(*points)
        for (vessels, late_calls), tonnes in pruned.items():
            self._tree.prune(vessels, late_calls, tonnes)
        self._tree.push(*nodes)
        del self._loans[pipe]
        self._idle.append(pipe)

    def _lend(self, pipe: Any) -> None:
        # Lend every second one of the lowest nodes, so that both processes work on the current step of the sweep.
        lowest = [self._tree.pop() for _ in range(min(len(self._tree), 2 * _LOAN_NODES))]
        self._tree.push(*lowest[::2])
        self._loans[pipe] = lowest[1::2]
        pipe.send((self._loans[pipe], list(self._tree.incumbents.values())))

    @contextlib.contextmanager
    def _surviving(self, pipe: Any) -> Iterator[None]:
        try:
            yield
        except (EOFError, OSError):
            self._tree.push(*self._loans.pop(pipe))

    def close(self) -> None:
        """End all processes, and put the nodes that they held back into the tree."""
        for process in self._processes:
            process.kill()
        for process in self._processes:
            process.join()
        for nodes in self._loans.values():
            self._tree.push(*nodes)
        self._loans.clear()
