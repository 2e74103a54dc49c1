"""A run that waits for ever, or never leaves compiled code, fails, and the study goes on."""

import os
import queue
import re
from concurrent.futures import ThreadPoolExecutor

import pytest

from shipfront.compare.study.processes import Lost, run_on_processes
from shipfront.formulation import Scope
from shipfront.heuristics.running import Trial, find_algorithm
from shipfront.instances import load_instance

pytestmark = pytest.mark.skipif(os.name == "nt", reason="Windows has no signal that ends a wait")


def waits_for_a_dead_helper(problem):
    problem.evaluate(problem.xl)
    queue.Queue().get()


def holds_the_interpreter(problem):
    problem.evaluate(problem.xl)
    sum(range(10**18))


def trial(algorithm, patience_seconds=0.2):
    return Trial(
        load_instance("tiny-1"), Scope(), find_algorithm(algorithm), 10, 2, 1, patience_seconds, grace_seconds=0.1
    )


def test_a_wait_is_ended_in_the_main_thread():
    result = trial(waits_for_a_dead_helper).run()
    assert (result.evaluations, result.message) == (1, "it evaluated nothing for 0.2 seconds; --patience allows more")


def test_a_wait_is_left_behind_in_a_clusters_thread_which_then_does_the_next_run():
    with ThreadPoolExecutor(1) as worker:
        blocked, later = (worker.submit(trial(each, 0.5).run) for each in (waits_for_a_dead_helper, "random"))
        assert "evaluated nothing for 0.5 seconds" in blocked.result().message
        assert later.result().fingerprint == trial("random", 60).run().fingerprint


def test_a_worker_that_no_interruption_reaches_is_killed_and_replaced():
    jobs = [("stuck", trial(holds_the_interpreter).run), ("next", os.getpid)]
    results = dict(run_on_processes(jobs, 1))
    assert isinstance(results["stuck"], Lost) and re.search("evaluated nothing.*killed", results["stuck"].reason)
    assert results["next"] != os.getpid()
