"""Which nodes go to the workers of a cluster, and for how long. This knows nothing of Dask."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

from ...solvers import StoppingCriterion
from ..tree import SearchTree
from .batches import NodeBatch, SearchBatch

# At the end, workers wait for the last batches. So none lasts more than this share of the proof so far.
_SHARE_OF_PROOF = 0.05
_MOST_BATCH_NODES = 48


class Coordinator:
    """Shares out the open nodes of some `trees`, side by side, among workers that `work` on them.

    Attributes:
        batches: Those that are with a worker.
    """

    def __init__(self, trees: Sequence[SearchTree], work: SearchBatch, stop: StoppingCriterion) -> None:
        self._trees = trees
        self._work = work
        self._stop = stop
        self._seconds_so_far = 0.0
        self.batches: set[NodeBatch] = set()

    def new_batches(self, workers: int) -> Iterator[NodeBatch]:
        """Yield batches, until there is one for each of the `workers` or no node is left."""
        while len(self.batches) < workers and (trees := [tree for tree in self._trees if tree.is_open]):
            tree = min(trees, key=lambda each: len(self.batches_of(each)))
            # The lowest nodes have the most work below them, so no worker gets many. Choosing the search needs all.
            count = min(math.ceil(len(tree) / (2 * workers)), _MOST_BATCH_NODES) if tree.search_chosen else len(tree)
            yield self._batch(tree, [tree.pop() for _ in range(count)], workers)

    def _batch(self, tree: SearchTree, nodes: list[Any], workers: int) -> NodeBatch:
        settings = tree.params.settings
        seconds = settings.shortest_batch_seconds
        if len(tree) >= workers:
            seconds = min(max(_SHARE_OF_PROOF * self._seconds_so_far, seconds), settings.longest_batch_seconds)
        self._seconds_so_far += seconds / workers
        seconds_left = max(self._stop.seconds_left, 0.0)
        batch = NodeBatch(tree, nodes, self._work, seconds, seconds_left, chooses_search=not tree.search_chosen)
        self.batches.add(batch)
        return batch

    def batches_of(self, tree: SearchTree) -> list[NodeBatch]:
        """Return the batches of one tree that are with a worker."""
        return [batch for batch in self.batches if batch.tree is tree]

    def merge_result(self, batch: NodeBatch, pickled: bytes, workers: int) -> NodeBatch | None:
        """Merge what a batch's job returned. If the tree has ample nodes, return a new batch of those that came back.

        Finishing what has been begun keeps the number of open nodes from growing.
        """
        tree, (state, failure) = batch.tree, batch.merge_result(pickled)
        self.batches.remove(batch)
        tree.failure = failure or tree.failure
        ample = tree.params.settings.ample_nodes_per_worker
        if tree.is_open and not self._stop.reason and len(tree) > ample * workers and 0 < len(state.nodes) <= ample:
            return self._batch(tree, state.nodes, workers)
        tree.push(*state.nodes)
        return None

    def cancel(self, batch: NodeBatch) -> None:
        """Put the nodes of a batch back as they were."""
        self.batches.remove(batch)
        batch.cancel()
