"""The search on buffer sums against fronts from elsewhere, and against the search on the Pyomo model."""

import pytest
from both_searches import assert_both_searches_agree, assert_is_the_front, compile_once, on_sums, stand_in
from known import LARGE, known_front, known_instance

from shipfront.formulation import Scope, evaluate, solve
from shipfront.formulation.search.buffer_sums import kernels
from shipfront.formulation.search.buffer_sums.pool import Pool
from shipfront.instances import InputError


def assert_is_the_known_front(front, name):
    assert_is_the_front(known_instance(name), front, known_front(name)["points"])


@pytest.mark.parametrize("name", LARGE[:-1])
def test_a_large_front_is_the_known_one(name):
    """The last one takes as long as all the other tests here. benchmarks/overruns.py checks it."""
    compile_once()
    assert_is_the_known_front(solve(known_instance(name), workers=2), name)


@pytest.mark.parametrize("workers", [1, 5])
@pytest.mark.parametrize("name", ["five-calls-varying", "five-calls-catch-up", "six-calls-steady-catch-up"])
def test_the_search_alone_finds_the_known_front_in_slices_of_a_few_nodes(name, workers):
    settings = on_sums(unaided=True, work_per_slice=20_000, first_stack_depth=2)
    assert_is_the_known_front(solve(known_instance(name), workers=workers, _settings=settings), name)


@pytest.mark.parametrize("seed", range(90))
def test_both_searches_prove_the_same_front(seed):
    assert_both_searches_agree(seed)


def test_a_leaf_that_cuts_leave_open_is_closed_on_the_pyomo_model(monkeypatch):
    settings = on_sums(unaided=True)
    real, hand_over, leaves = kernels.UNIT.function, Pool.hand_over, []

    def never_closing(loop, work, *arrays):
        # No bound can reach a cutoff that lies above its own incumbent.
        work.precision = -1e-3
        work.cutoff_tonnes *= 1.001
        return real(loop, work, *arrays)

    stand_in(monkeypatch, kernels.UNIT, never_closing)
    monkeypatch.setattr(Pool, "hand_over", lambda *given: leaves.append(hand_over(*given)))
    monkeypatch.setattr(Pool, "offer", lambda *_: None)
    assert_is_the_known_front(solve(known_instance("four-calls-varying"), _settings=settings), "four-calls-varying")
    assert leaves


def test_a_limit_that_no_fleet_keeps_is_told_the_fewest_ships_that_do():
    compile_once()
    instance = known_instance("nine-calls-catch-up")
    fleet = instance.to_dict()["fleet"] | {"vessels": [7, 7]}
    with pytest.raises(InputError, match="keeps the final delay within 0 hours .*it takes 8 ships$"):
        solve(known_instance("nine-calls-catch-up", fleet=fleet))
    with pytest.raises(InputError, match="it takes 8 ships$"):
        solve(instance, Scope(7))
    assert evaluate(instance, solve(instance, Scope(8)).points[0].schedule).final_delay_hours <= 1e-6
