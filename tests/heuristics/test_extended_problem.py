"""An extended instance as a problem for heuristics: its variables, its constraint and its scales."""

import numpy as np
import pyomo.environ as pyo
import pytest
from extended import FOLDER, KNOWN_CASES, extended, known_points, schedule_of

from shipfront.formulation import Schedule, Scope, extend
from shipfront.heuristics import Encoding, ScheduleProblem
from shipfront.instances import InputError

ATLANTIC = FOLDER / "atlantic.toml"


def every_kind_of_choice(model, instance):
    model.gear = pyo.Var(domain=pyo.Integers, bounds=(-1, 2))
    model.blend = pyo.Var(bounds=(-0.1, 0.3))
    model.settled = pyo.Var(bounds=(5, 5))
    model.cost_usd += model.gear + model.blend + model.settled


def known_objectives(case):
    return np.array(
        [[p["cost_usd"], p["co2_tonnes"], p["late_calls"] / extended(case).arrivals] for p in known_points(case)]
    )


@pytest.mark.parametrize("case", KNOWN_CASES)
def test_every_known_point_is_a_feasible_point_of_the_box(case):
    problem = ScheduleProblem(extended(case))
    x = np.array([problem.encode(schedule_of(point)) for point in known_points(case)])
    objectives, constraint = problem.evaluate(x, return_values_of=["F", "G"])
    np.testing.assert_allclose(objectives, known_objectives(case), rtol=1e-8)
    assert (constraint <= 0).all() and 0 <= x.min() <= x.max() <= 1


def test_the_choices_come_last_and_an_integers_values_share_the_interval_equally():
    problem, plain = ScheduleProblem(extend(ATLANTIC, every_kind_of_choice)), ScheduleProblem(ATLANTIC)
    assert (problem.n_var, problem.choice_levels, problem.is_extended) == (plain.n_var + 3, (4, 0, 0), True)
    assert (plain.choice_levels, plain.is_extended) == ((), False)
    shares = [0, 0.249, 0.25, 0.499, 0.5, 0.749, 0.75, 1]
    x = np.random.default_rng(0).random((len(shares), problem.n_var))
    x[:, -3:] = np.array(shares)[:, None]
    outcomes = problem.simulate(x)
    assert outcomes.choices["gear"].tolist() == [-1, -1, 0, 0, 1, 1, 2, 2]
    assert outcomes.choices["blend"] == pytest.approx([0.4 * share - 0.1 for share in shares])
    assert outcomes.choices["blend"][[0, -1]].tolist() == [-0.1, 0.3] and set(outcomes.choices["settled"]) == {5}
    assert np.array_equal(outcomes.transit_hours, plain.simulate(x[:, :-3]).transit_hours)
    again = problem.simulate([problem.encode(outcomes.point(row).schedule) for row in range(len(x))])
    for before, after in zip(outcomes.decisions, again.decisions, strict=True):
        np.testing.assert_allclose(after, before, rtol=1e-12, atol=1e-12)


@pytest.mark.parametrize(
    ("choices", "reason"),
    [({}, "no value for the choice"), ({"gear": 0.5, "blend": 0, "settled": 5}, "must be a whole number from -1 to 2")],
)
def test_a_schedule_with_wrong_choices_cannot_be_encoded(choices, reason):
    point = ScheduleProblem(ATLANTIC).simulate(np.full(8, 0.5)).point(0)
    with pytest.raises(InputError, match=reason):
        encoding = Encoding(extend(ATLANTIC, every_kind_of_choice), Scope())
        encoding.encode(Schedule(point.vessels, point.speed_knots, point.transit_hours, choices))


def two_limits(model, instance):
    model.short = pyo.Constraint(expr=model.transit_hours[1] <= 60)
    model.long = pyo.Constraint(expr=model.transit_hours[2] >= 70)


def test_the_one_constraint_adds_up_all_violations():
    problem = ScheduleProblem(extend(ATLANTIC, two_limits))
    x = np.random.default_rng(0).random((500, problem.n_var))
    sailed = ScheduleProblem(ATLANTIC).simulate(x)
    broken = np.array([sailed.transit_hours[:, 0] - 60, 70 - sailed.transit_hours[:, 1], sailed.final_delay_hours - 48])
    assert problem.evaluate(x)[1].clip(0)[:, 0] == pytest.approx(broken.clip(0).sum(axis=0))
    assert set((broken > 0).sum(axis=0)) == {0, 1, 2, 3}


def test_there_is_a_constraint_only_if_a_schedule_can_break_one():
    assert ScheduleProblem(extend("tiny-1", two_limits)).n_ieq_constr == 1
    assert ScheduleProblem(extend("tiny-1", every_kind_of_choice)).n_ieq_constr == 0


@pytest.mark.parametrize("case", ["atlantic.cargo_time", "atlantic.late_penalty", "china-steady.biofuel"])
def test_the_scaled_front_runs_from_about_0_to_about_1(case):
    problem = ScheduleProblem(extended(case), scaled=True)
    front = problem.scale(known_objectives(case))[:, :2]
    assert abs(front.min(axis=0)).max() < 0.25 and abs(front.max(axis=0) - 1).max() < 0.5
    assert problem.evaluations == 0 and "front" not in vars(problem)


def subsidy(model, instance):
    model.cost_usd -= 1e9
    model.co2_tonnes -= 1e7


def impossible(model, instance):
    model.impossible = pyo.Constraint(expr=model.transit_hours[1] <= 1)


@pytest.mark.parametrize("changes", [[subsidy], [subsidy, impossible]])
def test_negative_objectives_are_scaled_in_their_order_even_if_nothing_is_feasible(changes):
    instance = extend(ATLANTIC, *changes)
    problem = ScheduleProblem(instance, scaled=True)
    x = np.random.default_rng(0).random((200, problem.n_var))
    real, scaled = problem.simulate(x).objectives, problem.evaluate(x)[0]
    assert real[:, :2].max() < 0 and abs(scaled).max() < 20
    assert np.array_equal(real.argmin(axis=0), scaled.argmin(axis=0))
    np.testing.assert_allclose(problem.unscale(scaled), real, rtol=1e-12)
