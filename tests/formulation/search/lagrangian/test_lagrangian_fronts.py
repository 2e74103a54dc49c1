"""Proofs with the Lagrangian bound, against fronts from elsewhere and the search on the Pyomo model."""

import itertools

import pytest
from both_searches import (
    assert_both_searches_agree,
    assert_is_the_front,
    compile_once,
    hard_proof,
    on_lagrangian,
    stand_in,
)
from known import known_front, known_instance

from shipfront.formulation import Scope, solve, verify
from shipfront.formulation.search.lagrangian import kernels
from shipfront.formulation.search.tree import SearchSettings
from shipfront.formulation.solvers import StoppedError, StopReason
from shipfront.instances import instance_from_dict

BRIEF_ANNEALING = SearchSettings(first_annealing_turns=1)


@pytest.mark.parametrize("seed", range(100, 150))
def test_the_lagrangian_bound_proves_the_front_of_the_search_on_the_pyomo_model(seed):
    assert_both_searches_agree(seed, on_lagrangian, limited=1)


def test_the_punctual_part_of_fourteen_calls_is_the_known_one():
    """benchmarks/hard_proofs.py checks the whole of each known front."""
    compile_once()
    instance, points = hard_proof("fourteen-calls")
    front = solve(instance, Scope(max_late=2), workers=2)
    assert_is_the_front(instance, front, [point for point in points if point["late_calls"] <= 2])


@pytest.mark.parametrize("setting", ["most_multiplier_bytes", "most_failures"])
def test_a_proof_ends_also_depth_first_or_with_its_nodes_left_to_the_sums(setting):
    instance = known_instance("five-calls-catch-up")
    front = solve(instance, workers=2, _settings=on_lagrangian(unaided=True, **{setting: 0}))
    assert_is_the_front(instance, front, known_front("five-calls-catch-up")["points"])


def fail_at_bound(monkeypatch, number, error):
    real, count = kernels.UNIT.function, itertools.count()

    def bound(*given):
        if next(count) == number:
            raise error
        return real(*given)

    stand_in(monkeypatch, kernels.UNIT, bound)


@pytest.mark.parametrize(("bounds_done", "workers"), [(0, 1), (150, 2)])
def test_a_proof_that_is_stopped_while_bounding_has_bounds_that_hold(monkeypatch, bounds_done, workers):
    fail_at_bound(monkeypatch, bounds_done, StoppedError(StopReason.INTERRUPTED))
    instance, points = hard_proof("fourteen-calls")
    front = solve(instance, Scope(max_late=7), workers=workers, _settings=BRIEF_ANNEALING)
    assert front.stopped == "interrupted" and front.open_gaps and verify(instance, front) == []
    assert not any(front.is_beaten_by(p["vessels"], p["late_calls"], p["sea_fuel_tonnes"]) for p in points)
    assert (max(gap.gap or 1 for gap in front.open_gaps) < 0.1) == (bounds_done > 0)


def test_an_error_while_bounding_is_never_a_proof(monkeypatch):
    fail_at_bound(monkeypatch, 5, MemoryError)
    with pytest.raises(MemoryError):
        solve(hard_proof("fourteen-calls")[0], Scope(max_late=1), workers=2, _settings=BRIEF_ANNEALING)


def test_a_root_that_the_sums_close_at_once_gets_no_lagrangian_bound(monkeypatch):
    fail_at_bound(monkeypatch, 0, AssertionError)
    instance = hard_proof("fourteen-calls")[0]
    data = instance.to_dict() | {"voyages": 1}
    for call in data["calls"]:
        call["queue_hours"], call["overrun_hours"] = 0, 0
    settings = on_lagrangian(root_budget_nodes=SearchSettings.root_budget_nodes)
    assert solve(instance_from_dict(data), Scope(max_late=0), _settings=settings).certified
