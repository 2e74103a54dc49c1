"""The annealing that gives a hard proof its first incumbents."""

import pytest
from both_searches import hard_proof, small_case

from shipfront.formulation import Scope, evaluate, solve
from shipfront.formulation.search.annealing import Annealing
from shipfront.formulation.search.tree import SearchTree, SolveParams
from shipfront.formulation.solvers import StoppingCriterion
from shipfront.instances import InputError


def annealed(instance, scope, turns, rounds):
    params = SolveParams(instance, scope, 1e-6, True)
    tree = SearchTree(params)
    annealing = Annealing(tree)
    for _ in range(turns):
        annealing.search(rounds, StoppingCriterion())
        annealing.exchange()
    return tree


def test_it_comes_within_half_a_percent_of_every_known_point_of_twenty_calls():
    instance, points = hard_proof("twenty-calls")
    tree = annealed(instance, Scope(max_late=7), turns=12, rounds=12)
    for point in points:
        found = tree.incumbents[point["vessels"], point["late_calls"]].sea_fuel_tonnes
        assert 1 - 1e-6 < found / point["sea_fuel_tonnes"] < 1.005


def test_its_points_are_feasible_and_in_scope():
    without_points = []
    for seed in range(25):
        instance, arguments = small_case(seed)
        scope = arguments["scope"]
        low, high = scope.planned_range_knots(instance)
        points = annealed(instance, scope, turns=1, rounds=2).incumbents.values()
        assert all(evaluate(instance, point.schedule) == point and low <= point.speed_knots <= high for point in points)
        if not points:
            without_points.append(seed)
            with pytest.raises(InputError, match="no feasible schedule"):
                solve(instance, scope)
    assert len(without_points) <= 2
