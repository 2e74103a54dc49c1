"""The epsilon-constraint sweep over late calls, which gives the whole front with the bounds that prove it."""

import contextlib
import math
import os
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from ...common import InputError, connect, worker_count
from ...instances import AnyInstance, Network, as_instance
from ..fronts import (
    DEFAULT_GAP,
    DEFAULT_RESOLUTION,
    GREATEST_GAP,
    GREATEST_RESOLUTION,
    LEAST_GAP,
    LEAST_RESOLUTION,
    Front,
    sum_fronts,
)
from ..simulation import Scope
from ..solvers import StoppingCriterion
from .fleet_needed import why_no_schedule
from .proof import Proof, search_batch
from .sharing import Checkpoint, open_checkpoint, search_on_cluster
from .tree import SearchSettings, SolveParams, Step, front_of


def solve(
    instance: AnyInstance | str | os.PathLike[str],
    scope: Scope | None = None,
    *,
    gap: float = DEFAULT_GAP,
    time_limit: float | None = None,
    workers: int | None = 1,
    reductions: bool = True,
    progress: Callable[[Step], None] | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    scheduler: str | None = None,
    resolution: float = DEFAULT_RESOLUTION,
    _settings: SearchSettings | None = None,
) -> Front:
    """Prove the Pareto front of an instance. For a network, that proves each service and adds up their fronts.

    The first large proof with overruns compiles its search, and says so with a warning of the logger `shipfront`.

    Args:
        instance: The problem, or its file or bundled name.
        scope: The part of the front to prove. `None` is all of it.
        gap: The relative gap in sea fuel, from 1e-8 to 0.1.
        time_limit: Seconds, not counting a compile. `None` is no limit.
        workers: How many cores to use. `None` is all. For more than one, a script needs the usual
            `if __name__ == "__main__":`.
        reductions: `False` proves each fleet size alone, on the Pyomo model of all voyages: a slow cross-check.
        progress: Called with where the proof stands, about ten times a second.
        checkpoint: A folder in which to keep the proof's state, every half minute and at any stop. The same call
            goes on from there, also in a later release. A damaged file is set aside with a warning.
        scheduler: The address of a Dask scheduler, whose workers then do the searching.
        resolution: From 1e-6 to 0.1. It takes the place of the gap if an extension changes the objectives: every
            feasible schedule then has a point with no more late calls, whose cost and CO2 are at most this share of
            their scale higher.

    Returns:
        The front, with its bounds. A time limit, Ctrl-C, SIGTERM, SIGHUP, a failing solver or a lost scheduler gives
        the best points so far, in a front that is not `certified` and says why it `stopped`.

    Raises:
        InputError: If an argument is out of range, the fuel curve is not convex and rising, or no schedule in scope
            is feasible, which says how many ships it would take. Also if the checkpoint is in use, has a newer
            format or is that of another instance, scope, gap or resolution, or if the scheduler does not answer.

    Example:
        >>> from shipfront.instances import load_instance
        >>> front = solve(load_instance("tiny-1"), Scope(max_late=0))
        >>> front.certified, front.points[0].late_calls
        (True, 0)
    """
    stop = StoppingCriterion(time_limit)
    if not LEAST_GAP <= gap <= GREATEST_GAP:
        raise InputError(f"the gap must be from {LEAST_GAP:g} to {GREATEST_GAP:g}, got {gap}")
    if not LEAST_RESOLUTION <= resolution <= GREATEST_RESOLUTION:
        raise InputError(
            f"the resolution must be from {LEAST_RESOLUTION:g} to {GREATEST_RESOLUTION:g}, got {resolution}"
        )
    instance = as_instance(instance)
    scope, cores = scope or Scope(), worker_count(workers)
    scope.fleet_sizes(instance)  # This refuses a scope that does not fit.
    with stop.stop_on_signals(), contextlib.ExitStack() as resources:
        # A service that a network has twice is proven once.
        hashes = [service.content_hash for service in instance.services]
        proofs: dict[str, Proof] = {}
        for key, service in zip(hashes, instance.services, strict=True):
            if key not in proofs:
                params = SolveParams(service, scope, gap, reductions, _settings or SearchSettings(), resolution)
                proofs[key] = Proof(params, stop, cores, progress)
        client = None if scheduler is None else resources.enter_context(connect(scheduler))
        saved = None
        if checkpoint is not None:
            saved = resources.enter_context(
                open_checkpoint(Path(checkpoint), instance, scope, gap, reductions, resolution)
            )
            for key, proof in proofs.items():
                saved.restore(proof.tree, hashes.index(key) + 1)
        while True:
            if client:
                _prove_on_cluster(client, list(proofs.values()), stop, saved, progress)
            else:
                _prove_in_turn(list(proofs.values()), stop, saved)
            if not any(not proof.stopped and proof.tree.reopen() for proof in proofs.values()):
                break
        for proof in proofs.values():
            if _has_no_schedule(proof):
                raise InputError(why_no_schedule(proof.params, stop, cores))
        fronts = {key: front_of(proof.tree, proof.stopped) for key, proof in proofs.items()}
        if not isinstance(instance, Network):
            return fronts[instance.content_hash]
        front = sum_fronts(instance, [fronts[key] for key in hashes])
        if front.certified and not front.points:
            raise InputError(f"{instance.name}: no feasible schedule with {scope} over all its services")
        return front


def _prove_in_turn(proofs: Sequence[Proof], stop: StoppingCriterion, checkpoint: Checkpoint | None) -> None:
    """Give each service an equal part of the time. What the last one leaves goes to those that are still open."""
    while waiting := [proof for proof in proofs if proof.tree.is_open]:
        for done, proof in enumerate(waiting):
            with stop.sharing(len(waiting) - done):
                _prove(proof, checkpoint)
            if _has_no_schedule(proof):
                return
        if waiting[-1].tree.is_open:
            return


def _prove(proof: Proof, checkpoint: Checkpoint | None) -> None:
    while proof.tree.is_open:
        proof.run(proof.params.settings.seconds_between_saves if checkpoint else math.inf)
        if checkpoint:
            checkpoint.save(proof.tree)
        if proof.stopped:
            return


def _prove_on_cluster(
    client: Any,
    proofs: Sequence[Proof],
    stop: StoppingCriterion,
    checkpoint: Checkpoint | None,
    progress: Callable[[Step], None] | None,
) -> None:
    reason = search_on_cluster(client, [proof.tree for proof in proofs], search_batch, stop, checkpoint, progress)
    for proof in proofs:
        if proof.tree.is_open:
            proof.stopped = reason
            if not proof.tree.search_chosen:  # No worker has answered, but the front should have some points.
                proof.simulate_first_schedules()
        if checkpoint:
            checkpoint.save(proof.tree)


def _has_no_schedule(proof: Proof) -> bool:
    """Whether it is proven that no schedule in scope is feasible."""
    return not (len(proof.tree) or proof.tree.incumbents) and front_of(proof.tree, proof.stopped).certified
