"""What a checkpoint costs, what a local Dask cluster costs, and a simulation of a larger cluster."""

import argparse
import heapq
import itertools
import tempfile
import time
from pathlib import Path
from unittest import mock

from timing import timed_shipfront

from shipfront.formulation import Scope, solve
from shipfront.formulation.search import proof
from shipfront.formulation.search.sharing import Checkpoint
from shipfront.formulation.search.sharing.coordinator import Coordinator
from shipfront.formulation.search.tree import SolveParams, front_of
from shipfront.formulation.solvers import StoppingCriterion
from shipfront.instances import load_instance

HARD_PROOFS = Path(__file__).parents[1] / "tests" / "data" / "hard-proofs"
# From a job's submission to its start, and from its end to its result.
LATENCY_SECONDS = 0.02


def checkpoint_cost(instance, scope):
    """The share of a proof that waits for its saves. A whole proof with and without would differ more by noise."""
    save, seconds = Checkpoint.save, []

    def timed(*given):
        started = time.perf_counter()
        save(*given)
        seconds.append(time.perf_counter() - started)

    with tempfile.TemporaryDirectory() as folder, mock.patch.object(Checkpoint, "save", timed):
        started = time.perf_counter()
        solve(load_instance(instance), scope, workers=2, time_limit=85, checkpoint=folder)
        whole = time.perf_counter() - started
        size = sum(path.stat().st_size for path in Path(folder).iterdir())
    print(f"{len(seconds)} saves, the last of {size / 1e6:.1f} MB, took {sum(seconds) / whole:.2%} of {whole:.0f} s")


def local_cluster(instance, scope):
    from distributed import LocalCluster

    command = ["solve", instance, *([] if scope.max_late is None else ["--max-late", scope.max_late])]
    alone = timed_shipfront(*command, "--workers", 2).seconds
    with LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0") as cluster:
        spread = timed_shipfront(*command, "--scheduler", cluster.scheduler_address).seconds
    print(f"--workers 2: {alone:.1f} s; two Dask workers: {spread:.1f} s, {spread / alone:.2f} times as long")


def simulated_seconds(instance, scope, workers):
    """Run every batch for real, one after another, and record its CPU time. Only the clock is simulated.

    A result is taken in at the time when it would arrive. Sending and merging take their own CPU time, on one core.
    """
    stop = StoppingCriterion()
    tree = proof.Proof(SolveParams(load_instance(instance), scope, 1e-6, True), stop).tree
    coordinator = Coordinator([tree], proof.search_batch, stop)
    idle, running, order = [{} for _ in range(workers)], [], itertools.count()
    now = work = 0.0
    sent = []
    while sent or running or tree.is_open:
        started = time.process_time()
        sent += coordinator.new_batches(workers)
        now += time.process_time() - started
        for batch in sent:
            memory = vars(proof._this_thread)["proofs"] = idle.pop()
            started = time.process_time()
            result = batch.job()
            seconds = time.process_time() - started
            work += seconds
            heapq.heappush(running, (now + seconds + LATENCY_SECONDS, next(order), batch, result, memory))
        arrival, _, batch, result, memory = heapq.heappop(running)
        idle.append(memory)
        started = time.process_time()
        sent = list(filter(None, [coordinator.merge_result(batch, result, workers)]))
        now = max(now, arrival) + time.process_time() - started
    assert front_of(tree).certified
    return now, work


def simulation(instance, scope, counts):
    solve(load_instance(instance), scope, time_limit=3)  # Load the compiled code.
    started = time.process_time()
    assert solve(load_instance(instance), scope).certified
    alone = time.process_time() - started
    print(
        f"One core: {alone:.1f} s\n\n| Workers | Seconds | Speed-up | CPU seconds |\n" + "| --- " * 4 + "|", flush=True
    )
    for workers in counts:
        # A batch's length is CPU time too, so that other work on this machine does not shorten it.
        with mock.patch.object(time, "monotonic", time.process_time):
            seconds, work = simulated_seconds(instance, scope, workers)
        print(f"| {workers} | {seconds:.1f} | {alone / seconds:.1f} | {work:.0f} |", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=["checkpoint", "cluster", "simulation"])
    parser.add_argument("instance", nargs="?")
    parser.add_argument("--max-late", type=int)
    parser.add_argument("--workers", type=int, nargs="+", default=[16, 64], help="for the simulation")
    arguments = parser.parse_args()
    # The search with the Lagrangian bound has the largest state to save.
    default = HARD_PROOFS / "sixteen-calls.toml" if arguments.part == "checkpoint" else "recovery-3"
    given = arguments.instance or default, Scope(max_late=arguments.max_late)
    if arguments.part == "simulation":
        simulation(*given, arguments.workers)
    else:
        {"checkpoint": checkpoint_cost, "cluster": local_cluster}[arguments.part](*given)
