import itertools
import os
import signal
import subprocess
import sys

import highspy
import pytest
from both_searches import watch_worker_processes
from known import known_front, known_instance

from shipfront.formulation import solve, verify
from shipfront.formulation.search.outer_approximation import branch_and_bound as outer_approximation
from shipfront.formulation.search.outer_approximation.branching import Branching
from shipfront.formulation.search.tree import SearchSettings, SearchTree

NAME = "four-calls-light"
Status = highspy.HighsModelStatus
# Tangents alone would prove so small an instance before Ipopt's turn.
EARLY_IPOPT = SearchSettings(short_proof_rounds_before_ipopt=2)


def fail_after(monkeypatch, owner, name, calls, failure):
    real, count = getattr(owner, name), itertools.count()
    monkeypatch.setattr(owner, name, lambda *given: real(*given) if next(count) < calls else failure(real, *given))


def erring(*_):
    raise RuntimeError("out of memory")


def assert_honest(front, name=NAME):
    """It keeps its points, names its gaps, and none of its bounds is above the truth."""
    assert not front.certified and front.points and front.open_gaps
    assert verify(known_instance(name), front) == []
    for vessels, steps in known_front(name)["by_fleet"].items():
        for late, fuel in steps:
            assert not front.is_beaten_by(int(vessels), late, fuel)


@pytest.mark.parametrize("calls", [0, 1, 20, 80])
@pytest.mark.parametrize(
    "status", [Status.kTimeLimit, Status.kUnknown, Status.kSolveError, Status.kIterationLimit, Status.kInfeasible]
)
def test_a_master_that_ends_without_a_proof_leaves_the_front_uncertified(monkeypatch, calls, status):
    fail_after(monkeypatch, highspy.Highs, "getModelStatus", calls, lambda *_: status)
    front = solve(known_instance(NAME))
    assert front.stopped.startswith("solver_failed")
    assert_honest(front)


def test_a_master_that_misses_the_tight_tolerance_is_solved_at_a_looser_one(monkeypatch):
    """HiGHS ends so on some loops of 70 calls."""
    real = highspy.Highs.getModelStatus

    def status(highs):
        return real(highs) if highs.getOptionValue("primal_feasibility_tolerance")[1] > 5e-8 else Status.kUnknown

    monkeypatch.setattr(highspy.Highs, "getModelStatus", status)
    front = solve(known_instance(NAME))
    assert front.certified
    known = [point["sea_fuel_tonnes"] for point in known_front(NAME)["points"]]
    assert [point.sea_fuel_tonnes for point in front.points] == pytest.approx(known, rel=1e-6)


@pytest.mark.parametrize(
    ("owner", "name", "calls"),
    [(highspy.Highs, "run", 0), (highspy.Highs, "run", 60), (outer_approximation, "solve_subproblem", 3)],
)
def test_a_solver_that_errs_leaves_the_front_uncertified(monkeypatch, owner, name, calls):
    fail_after(monkeypatch, owner, name, calls, erring)
    front = solve(known_instance(NAME), _settings=EARLY_IPOPT)
    assert front.stopped == "solver_failed: out of memory"
    assert_honest(front)


def test_wrong_multipliers_cannot_certify_a_front(monkeypatch):
    def wrong(real, highs):
        solution = real(highs)
        solution.row_dual = [1.5 * value for value in solution.row_dual]
        return solution

    fail_after(monkeypatch, highspy.Highs, "getSolution", 0, wrong)
    assert_honest(solve(known_instance("three-calls"), time_limit=3), "three-calls")


def test_tangents_alone_close_the_bounds_when_ipopt_has_no_answer(monkeypatch):
    asked = []
    monkeypatch.setattr(outer_approximation, "solve_subproblem", lambda *_: asked.append(True))
    front = solve(known_instance(NAME), _settings=EARLY_IPOPT)
    assert asked and front.certified
    known = [point["sea_fuel_tonnes"] for point in known_front(NAME)["points"]]
    assert [point.sea_fuel_tonnes for point in front.points] == pytest.approx(known, rel=1e-6)


def test_a_time_limit_of_nothing_still_gives_points():
    front = solve(known_instance(NAME), time_limit=0)
    assert front.stopped == "time_limit"
    assert_honest(front)


@pytest.mark.parametrize("calls", [0, 15, 90])
def test_ctrl_c_gives_what_is_known(monkeypatch, calls):
    def interrupted(real, highs):
        os.kill(os.getpid(), signal.SIGINT)
        return real(highs)

    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        fail_after(monkeypatch, highspy.Highs, "run", calls, interrupted)
        front = solve(known_instance(NAME))
        assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    finally:
        signal.signal(signal.SIGINT, before)
    assert front.stopped == "interrupted"
    assert_honest(front)


def test_a_worker_that_dies_with_a_batch_loses_no_node(monkeypatch):
    killed = watch_worker_processes(monkeypatch, lambda workers: workers.processes[0].kill())
    front = solve(known_instance("five-calls-varying"), workers=2)
    assert killed and front.certified
    known = [point["sea_fuel_tonnes"] for point in known_front("five-calls-varying")["points"]]
    assert [point.sea_fuel_tonnes for point in front.points] == pytest.approx(known, rel=1e-6)


def test_a_short_proof_loads_neither_scipy_nor_numba_and_one_with_ipopt_leaves_cyipopt_whole():
    script = f"""
import sys
from both_searches import watch_worker_processes
from known import known_instance
from shipfront.formulation import solve
assert solve(known_instance({NAME!r})).certified
assert not {{"scipy", "numba", "pymoo", "matplotlib"}} & set(sys.modules)
from shipfront.formulation.search.tree import SearchSettings
early_ipopt = SearchSettings(short_proof_rounds_before_ipopt=2)
assert solve(known_instance({NAME!r}), _settings=early_ipopt).certified and "cyipopt" in sys.modules
import cyipopt
assert cyipopt.exceptions and cyipopt.version
assert abs(cyipopt.minimize_ipopt(lambda x: (x[0] - 2) ** 2, [0.0]).x[0] - 2) < 1e-5
"""
    support = sys.modules["known"].__file__.removesuffix("known.py")
    subprocess.run([sys.executable, "-c", script], cwd=support, check=True)


def test_a_node_that_runs_out_of_rounds_is_split_rather_than_given_up(monkeypatch):
    split, close, unsplit = Branching.branch, SearchTree.prune, [None]
    monkeypatch.setattr(Branching, "branch", lambda *given: unsplit.append(split(*given)) or unsplit[-1])

    def close_only_what_is_settled(tree, vessels, late_calls, tonnes):
        assert late_calls > tree.most_late or tonnes >= tree.cutoffs(vessels).at(late_calls) or not unsplit[-1]
        close(tree, vessels, late_calls, tonnes)

    monkeypatch.setattr(SearchTree, "prune", close_only_what_is_settled)
    front = solve(known_instance(NAME), _settings=SearchSettings(most_rounds=1))
    assert any(unsplit) and (front.certified or "did not close" in front.stopped)
