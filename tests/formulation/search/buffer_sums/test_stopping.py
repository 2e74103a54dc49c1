"""A search on buffer sums that is stopped, fails, or has to be compiled first."""

import dataclasses
import itertools
import logging
import os
import signal
import subprocess

import pytest
from both_searches import stand_in
from known import known_front, known_instance

from shipfront.common import CompileUnit, compile_units
from shipfront.compare import score
from shipfront.formulation import Scope, solve, verify
from shipfront.formulation.search.buffer_sums import kernels
from shipfront.formulation.search.proof import Proof
from shipfront.formulation.search.tree import SearchSettings, SolveParams, front_of
from shipfront.formulation.solvers import StoppedError, StoppingCriterion
from shipfront.instances import generate_instance

HARD = "nine-calls-overruns-hard"


@pytest.fixture
def ctrl_c():
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield lambda: os.kill(os.getpid(), signal.SIGINT)
    signal.signal(signal.SIGINT, before)


def at_slice(monkeypatch, number, action):
    real, count = kernels.UNIT.function, itertools.count()

    def search(*given):
        if next(count) == number:
            action()
        return real(*given)

    stand_in(monkeypatch, kernels.UNIT, search)
    return count


@pytest.mark.parametrize(("slices", "workers"), [(0, 1), (2, 2), (25, 1), (25, 3)])
def test_ctrl_c_gives_a_front_whose_bounds_hold(monkeypatch, ctrl_c, slices, workers):
    instance, known, steps = known_instance(HARD), known_front(HARD)["points"], []
    at_slice(monkeypatch, slices, ctrl_c)
    front = solve(instance, workers=workers, progress=steps.append)
    assert front.stopped == "interrupted" and front.open_gaps and steps
    assert verify(instance, front) == []
    assert not any(front.is_beaten_by(p["vessels"], p["late_calls"], p["sea_fuel_tonnes"]) for p in known)


def test_a_proof_that_is_stopped_after_a_twentieth_of_its_work_has_nearly_all_the_hypervolume(monkeypatch, ctrl_c):
    at_slice(monkeypatch, 80, ctrl_c)
    front, known = solve(known_instance(HARD)), known_front(HARD)["points"]
    assert not front.certified
    points = tuple(dataclasses.replace(front.points[0], **point) for point in known)
    whole = front.model_copy(update={"points": points, "certified": True, "stopped": None, "open_gaps": ()})
    assert score(front.objectives, whole).hypervolume_ratio > 0.99


@pytest.mark.parametrize("slices", [1, 12, 13])
def test_an_error_on_any_thread_is_never_a_proof(monkeypatch, slices):
    def fail():
        raise MemoryError

    at_slice(monkeypatch, slices, fail)
    with pytest.raises(MemoryError):
        solve(known_instance(HARD), workers=2)


def test_the_time_limit_ends_the_compiled_search(monkeypatch):
    stop = StoppingCriterion(1000)
    count = at_slice(monkeypatch, 10, lambda: stop.extend(-1000))
    proof = Proof(SolveParams(known_instance(HARD), Scope(), 1e-6, True), stop)
    proof.run()
    assert proof.stopped == "time_limit" and next(count) == 11


@pytest.fixture
def cold_cache(monkeypatch):
    """A cache without the search, and a compile that never ends. It returns the compiler's processes."""
    started, popen = [], subprocess.Popen

    def endless(command, **options):
        started.append(popen([*command[:-1], "import time; time.sleep(600)"], **options))
        return started[-1]

    monkeypatch.setattr(CompileUnit, "load", lambda _: False)
    monkeypatch.setattr(subprocess, "Popen", endless)
    return started


def test_an_easy_proof_does_not_wait_for_the_compile_which_is_announced_and_off_the_clock(cold_cache, caplog):
    settings, stop, seconds_left = (
        SearchSettings(seconds_before_compiling=0, hard_after_seconds=600),
        StoppingCriterion(1000),
        [],
    )
    params = SolveParams(generate_instance(1, calls=2, voyages=13, overrun=0.1), Scope(), 1e-6, True, settings)
    proof = Proof(params, stop)
    real = proof.model_search.run
    proof.model_search.run = lambda *given: seconds_left.append(stop.seconds_left) or real(*given)
    with caplog.at_level(logging.WARNING, "shipfront"):
        proof.run()
    (process,) = cold_cache
    assert front_of(proof.tree, proof.stopped).certified
    assert process.poll() is not None and seconds_left == [float("inf")]
    assert "Compiling the search" in caplog.text


def test_ctrl_c_ends_the_compile_and_its_process(cold_cache, ctrl_c):
    stop = StoppingCriterion()
    with stop.stop_on_signals(), pytest.raises(StoppedError, match="interrupted"):
        compile_units([kernels.UNIT], stop.check, lambda: ctrl_c() or True)
    assert cold_cache[0].poll() is not None
