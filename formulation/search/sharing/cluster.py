"""Searching on a Dask cluster. This process keeps the trees, and the workers do all the searching."""

import contextlib
import logging
import math
import queue
import time
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from ....common import ShipfrontError, dask_distributed, submit
from ...solvers import StoppingCriterion, StopReason
from ..tree import SearchTree, Step, step_with_share_done
from .batches import NodeBatch, SearchBatch
from .checkpoint import Checkpoint
from .coordinator import Coordinator

_POLL_SECONDS = 0.1
# Workers come and go, so they are counted this often.
_SECONDS_BETWEEN_COUNTS = 1.0
# A scheduler that has not answered for this long is lost.
_ANSWER_SECONDS = 20.0
# Dask gives up on a job once it has crashed three workers. If that happens this often, the proof is the likely cause.
_MAX_WORKER_CRASHES = 3


class _SchedulerLostError(Exception):
    pass


def search_on_cluster(
    client: Any,
    trees: Sequence[SearchTree],
    work: SearchBatch,
    stop: StoppingCriterion,
    checkpoint: Checkpoint | None,
    progress: Callable[[Step], None] | None,
) -> StopReason | None:
    """Search trees side by side with Dask's `client`. Each is left with all its open nodes.

    Returns:
        Why it ended early, if `stop` said so or the scheduler was lost.

    Raises:
        InputError: If a worker has other versions than ours.
    """
    coordinator = Coordinator(trees, work, stop)
    cluster = _Cluster(client, trees, coordinator)
    reason = None
    try:
        cluster.search(stop, checkpoint, progress)
        reason = stop.reason
        cluster.wait_for_batches()
    except _SchedulerLostError:
        reason = reason or StopReason.SCHEDULER_LOST
        _close_quietly(client)
    for batch in list(coordinator.batches):
        coordinator.cancel(batch)
    return reason


def _close_quietly(client: Any) -> None:
    """Dask logs a long traceback when it gives up reconnecting, which says no more than the front does."""
    before = logging.root.manager.disable
    logging.disable(logging.ERROR)
    try:
        with contextlib.suppress(Exception):
            client.close()
    finally:
        logging.disable(before)


class _Cluster:
    def __init__(self, client: Any, trees: Sequence[SearchTree], coordinator: Coordinator) -> None:
        self._client = client
        self._trees = trees
        self._settings = trees[0].params.settings
        self._coordinator = coordinator
        self._futures: dict[NodeBatch, Any] = {}
        self._done: queue.SimpleQueue[NodeBatch] = queue.SimpleQueue()
        self._workers = 1
        self._counted = -math.inf
        self._crashes = 0

    def search(
        self, stop: StoppingCriterion, checkpoint: Checkpoint | None, progress: Callable[[Step], None] | None
    ) -> None:
        coordinator, saved = self._coordinator, time.monotonic()
        # A save lacks the work of the batches that are out, so it comes that much sooner.
        seconds_between_saves = self._settings.seconds_between_saves - self._settings.longest_batch_seconds
        while not stop.reason and (coordinator.batches or any(tree.is_open for tree in self._trees)):
            self._count_workers()
            # A job that waits is what makes an adaptive cluster start its first worker.
            for batch in coordinator.new_batches(max(self._workers, 1)):
                self._submit(batch)
            self._merge_one_result()
            if checkpoint and time.monotonic() > saved + seconds_between_saves:
                for tree in self._trees:
                    checkpoint.save(tree, [node for batch in coordinator.batches_of(tree) for node in batch.nodes])
                saved = time.monotonic()
            if progress and (step := self._progress()):
                progress(step)

    def wait_for_batches(self) -> None:
        """After a stop, give the batches that are out the time to come back with their results."""
        until = time.monotonic() + self._settings.longest_batch_seconds + 1
        while self._coordinator.batches and time.monotonic() < until:
            self._merge_one_result()

    def _count_workers(self) -> None:
        if time.monotonic() > self._counted + _SECONDS_BETWEEN_COUNTS:
            with self._reaching_the_scheduler():
                threads = sum(self._client.nthreads(callback_timeout=_ANSWER_SECONDS).values())
            if self._workers and not threads:
                logging.getLogger("shipfront").warning("note: the cluster has no worker, so the proof waits for one")
            self._workers, self._counted = threads, time.monotonic()

    def _submit(self, batch: NodeBatch) -> None:
        with self._reaching_the_scheduler():
            self._futures[batch] = submit(self._client, batch.job)
            self._futures[batch].add_done_callback(lambda _: self._done.put(batch))

    def _merge_one_result(self) -> None:
        try:
            batch = self._done.get(timeout=_POLL_SECONDS)
        except queue.Empty:
            return
        future = self._futures.pop(batch)
        try:
            with self._reaching_the_scheduler(future):
                result = future.result(_ANSWER_SECONDS)
        except ShipfrontError:
            raise
        except _SchedulerLostError:
            if self._client.status != "running":
                raise
            self._coordinator.cancel(batch)  # Its worker was lost before we had fetched the result.
        except Exception as error:
            self._coordinator.cancel(batch)
            self._crashes += 1
            if not isinstance(error, dask_distributed().KilledWorker) or self._crashes >= _MAX_WORKER_CRASHES:
                batch.tree.failure = f"on a worker: {str(error) or type(error).__name__}"
        else:
            if follow_up := self._coordinator.merge_result(batch, result, self._workers):
                self._submit(follow_up)

    @contextlib.contextmanager
    def _reaching_the_scheduler(self, future: Any = None) -> Iterator[None]:
        """Dask reports a lost connection with errors of many kinds. Only a job's own error is let through."""
        try:
            if self._client.status != "running":
                raise _SchedulerLostError
            yield
        except Exception as error:
            if future is not None and future.status == "error":
                raise
            raise _SchedulerLostError from error

    def _progress(self) -> Step | None:
        """Where the first tree stands that has a node waiting. The work done is the part of the gap that is closed."""
        for tree in filter(lambda each: each.is_open, self._trees):
            node, gap = tree.lowest, tree.lowest_gap()
            return step_with_share_done(node.vessels, node.fewest_late, gap, 1 - gap)
        return None
