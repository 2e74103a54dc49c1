"""Sending open nodes to a worker, and merging what it makes of them. Local processes and a cluster both use this."""

import dataclasses
import functools
import math
import pickle
from collections.abc import Callable
from typing import Any, NamedTuple

from ..tree import ProofState, SearchTree, SolveParams


class BatchResult(NamedTuple):
    """What a worker has found, with the nodes that are still open, and the message of a solver that failed."""

    state: ProofState
    failure: str | None


# What a worker runs. It takes the tree's `key`, its parameters, a state with the batch's nodes, the seconds to search,
# and the seconds until the time limit.
SearchBatch = Callable[[str, SolveParams, ProofState, float, float], BatchResult]


class NodeBatch:
    """Open `nodes` that were taken from a `tree`. They are kept here too, so none is lost with a worker.

    A batch that `chooses_search` has all the tree's nodes, and may come back with the roots of another search.

    Attributes:
        job: The function for the worker to call. Its arguments and its result are pickled, so that Dask passes them on
            without looking at each node.
    """

    def __init__(
        self,
        tree: SearchTree,
        nodes: list[Any],
        work: SearchBatch,
        seconds: float,
        seconds_left: float = math.inf,
        *,
        chooses_search: bool = False,
    ) -> None:
        self.tree = tree
        self.nodes = nodes
        self._chooses_search = chooses_search
        state = ProofState(list(tree.incumbents.values()), {}, nodes, search_chosen=not chooses_search)
        self.job = functools.partial(_run, work, pickle.dumps((tree.key, tree.params, state, seconds, seconds_left)))

    def merge_result(self, pickled: bytes) -> BatchResult:
        """Give the tree the incumbents and bounds that the job returned. The caller must see to the open nodes."""
        result: BatchResult = pickle.loads(pickled)
        search_chosen = self._chooses_search and result.state.search_chosen
        self.tree.absorb(dataclasses.replace(result.state, nodes=[], search_chosen=search_chosen))
        return result

    def cancel(self) -> None:
        """Put the nodes back into the tree as they were."""
        self.tree.push(*self.nodes)


def _run(work: SearchBatch, arguments: bytes) -> bytes:
    return pickle.dumps(work(*pickle.loads(arguments)))
