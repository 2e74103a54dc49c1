"""Worker processes on this machine, which search batches of nodes while the main process searches too."""

import contextlib
import signal
import time
from multiprocessing.connection import wait
from typing import Any

from ....common import spawn
from ..tree import SearchTree
from .batches import NodeBatch, SearchBatch

# A worker reports back soon, so that its incumbents prune everybody's nodes. But it waits during each exchange, so a
# batch lasts this share of the proof so far, within the two limits.
_SHARE_OF_PROOF = 0.04
_BATCH_SECONDS = (0.1, 0.5)
# About as many nodes as a worker gets through in the shortest time.
_BATCH_NODES = 48
# A process takes a second to start, so there is at most one for this many open nodes.
_OPEN_NODES_PER_WORKER = 60


def _serve(pipe: Any) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # Whatever fails here, the nodes go back to the main process, which meets the failure itself or gets past it.
    with contextlib.suppress(Exception):
        pipe.send(None)
        while True:
            job = pipe.recv()
            pipe.send(job())


class WorkerProcesses:
    """Up to `most` processes that `work` on the nodes of one `tree`. They are started as the tree grows."""

    def __init__(self, tree: SearchTree, work: SearchBatch, most: int) -> None:
        self._tree = tree
        self._work = work
        self._most = most
        self._started = time.monotonic()
        self.processes: list[Any] = []
        # By pipe: the batch that a worker has, or `None` while it starts.
        self._batches: dict[Any, NodeBatch | None] = {}
        self._idle: list[Any] = []

    @property
    def busy(self) -> bool:
        """Whether a worker has any of the tree's nodes."""
        return any(batch and batch.nodes for batch in self._batches.values())

    def exchange(self, wait_seconds: float) -> None:
        """Merge the results that have come, waiting up to `wait_seconds` for one, and send out new batches."""
        tree = self._tree
        if len(self.processes) < min(self._most, len(tree) // _OPEN_NODES_PER_WORKER):
            process, pipe = spawn(_serve)
            self.processes.append(process)
            self._batches[pipe] = None
        for pipe in wait(list(self._batches), wait_seconds) if self._batches else ():
            self._receive(pipe)
        while self._idle and len(tree) > 1:
            # Send every second one of the lowest nodes, so that both processes work on the current step of the sweep.
            lowest = [tree.pop() for _ in range(min(len(tree), 2 * _BATCH_NODES))]
            tree.push(*lowest[::2])
            self._send(self._idle.pop(), lowest[1::2])

    def _send(self, pipe: Any, nodes: list[Any]) -> None:
        shortest, longest = _BATCH_SECONDS
        seconds = min(max(_SHARE_OF_PROOF * (time.monotonic() - self._started), shortest), longest)
        batch = self._batches[pipe] = NodeBatch(self._tree, nodes, self._work, seconds)
        try:
            pipe.send(batch.job)
        except OSError:
            self._give_up(pipe)

    def _receive(self, pipe: Any) -> None:
        try:
            message = pipe.recv()
        except (EOFError, OSError):
            self._give_up(pipe)
            return
        batch = self._batches.pop(pipe)
        if batch is None:
            self._send(pipe, [])  # An empty batch makes it load the solvers, while no node waits for that.
            return
        result = batch.merge_result(message)
        self._tree.push(*result.state.nodes)
        if not result.failure:
            self._idle.append(pipe)

    def _give_up(self, pipe: Any) -> None:
        if batch := self._batches.pop(pipe):
            batch.cancel()

    def close(self) -> None:
        """End all processes, and put the nodes that they held back into the tree."""
        for process in self.processes:
            process.kill()
        for process in self.processes:
            process.join()
        for pipe in list(self._batches):
            self._give_up(pipe)
