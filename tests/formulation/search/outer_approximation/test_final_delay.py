"""The limit on the final delay, in the Pyomo model, its tree and the checks of a front."""

import math

import pytest
from known import known_front, known_instance
from tiny import searched_outcomes, tiny_instance, unmatched, with_limit

from shipfront.formulation import Scope, Simulator, evaluate, reprove, solve, verify
from shipfront.formulation.fronts import Dominance
from shipfront.formulation.minlp import Legs
from shipfront.formulation.search.outer_approximation import BranchAndBound, root_node
from shipfront.formulation.search.tree import SearchTree, SolveParams
from shipfront.formulation.simulation import OBJECTIVES, first_schedules, objective_rows
from shipfront.formulation.solvers import StoppingCriterion
from shipfront.instances import InputError, generate_instance, instance_from_dict


@pytest.mark.parametrize("name", ["five-calls-catch-up", "six-calls-steady-catch-up"])
def test_this_tree_alone_finds_the_known_front(name):
    instance = known_instance(name)
    params = SolveParams(instance, Scope(), 1e-6, reductions=True)
    tree = SearchTree(params)
    search = BranchAndBound(tree, StoppingCriterion())
    tree.push(*(root_node(Legs(instance, Scope(), fold=True), size) for size in Scope().fleet_sizes(instance)))
    while len(tree):
        search.dive()
    ours = objective_rows(Dominance(instance).front(tree.incumbents.values(), 1e-6))
    known = [[point[name] for name in OBJECTIVES] for point in known_front(name)["points"]]
    assert len(unmatched(known, ours, 1e-5)) == len(unmatched(ours, known, 1e-5)) == 0


@pytest.mark.parametrize("seed", range(24))
def test_two_voyages_give_the_front_of_all_and_no_schedule_within_the_limit_beats_it(seed):
    instance = with_limit(tiny_instance(seed, steady=True, calls=(1, 4), voyages=[1 + seed % 5]), seed)
    folded, plain = solve(instance), solve(instance, reductions=False)
    assert folded.certified and plain.certified and verify(instance, folded) == []
    assert len(unmatched(plain.objectives, folded.objectives, 1e-6)) == 0
    assert len(unmatched(folded.objectives, plain.objectives, 1e-6)) == 0
    for vessels in Scope().fleet_sizes(instance):
        for found in searched_outcomes(instance, vessels, seed, folded.points, rounds=10):
            kept = found.final_delay_hours <= instance.max_final_delay_hours
            assert not (kept & folded.is_beaten_by(vessels, found.late_calls, found.sea_fuel_tonnes)).any()


def test_the_cheapest_ship_drifts_right_up_to_the_limit_over_a_thousand_voyages():
    front = solve(known_instance("three-calls", voyages=1000, max_final_delay_hours=100_000), Scope(2))
    assert front.certified
    assert max(point.final_delay_hours for point in front.points) == pytest.approx(100_000, abs=1e-3)


def test_a_schedule_past_the_limit_is_infeasible_for_evaluate_and_verify():
    free = known_instance("three-calls")
    front = solve(free)
    latest = max(front.points, key=lambda point: point.final_delay_hours)
    within_margin = known_instance("three-calls", max_final_delay_hours=latest.final_delay_hours - 5e-7)
    assert evaluate(within_margin, latest.schedule) == latest
    limited = known_instance("three-calls", max_final_delay_hours=latest.final_delay_hours - 2e-6)
    with pytest.raises(InputError, match="infeasible: the final delay is .* at most .*max_final_delay_hours"):
        evaluate(limited, latest.schedule)
    (fault,) = verify(limited, front.model_copy(update={"instance_hash": limited.content_hash}))
    assert "infeasible: the final delay" in fault


def test_a_plain_schedule_past_the_limit_refutes_no_bound():
    instance = known_instance("three-calls", max_final_delay_hours=0)
    front = solve(instance, Scope(2))
    drifting = Simulator(instance).point(first_schedules(instance, Scope(), 2)[1])
    assert front.is_beaten_by(2, drifting.late_calls, drifting.sea_fuel_tonnes)
    assert verify(instance, front) == []


def test_scip_confirms_the_bounds_of_a_limit_and_refutes_them_for_a_looser_one():
    pytest.importorskip("pyscipopt")
    instance = known_instance("three-calls", max_final_delay_hours=10)
    front = solve(instance, Scope(2))
    result = reprove(instance, front)
    assert result.faults == result.undecided == ()
    assert reprove(known_instance("three-calls", max_final_delay_hours=1000), front).faults


@pytest.mark.parametrize("seed", range(188, 200))
def test_scip_confirms_the_bounds_of_ships_that_must_end_on_time(seed):
    """The model of seed 192 falls apart into single legs, on which SCIP fails at its default settings."""
    pytest.importorskip("pyscipopt")
    limited = with_limit(tiny_instance(seed, calls=(1, 3), voyages=(1, 2, 3)), seed)
    instance = instance_from_dict(limited.to_dict() | {"max_final_delay_hours": 0})
    result = reprove(instance, solve(instance))
    assert result.faults == result.undecided == ()


def test_the_generator_adds_the_limit_and_changes_nothing_else():
    free, limited = generate_instance(3), generate_instance(3, max_final_delay_hours=0)
    assert limited.to_dict() == free.to_dict() | {"max_final_delay_hours": 0}
    assert limited.content_hash != free.content_hash
    for wrong in (-1, math.nan, math.inf):
        with pytest.raises(InputError, match="max_final_delay_hours"):
            generate_instance(3, max_final_delay_hours=wrong)
