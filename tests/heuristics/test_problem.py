import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from known import known_front, known_instance
from strategies import instances, unit_rows

from shipfront.formulation import Schedule
from shipfront.formulation.simulation.schedule import transit_floor_hours, violations
from shipfront.heuristics import BudgetSpent, ScheduleProblem
from shipfront.heuristics.running.recording import Recorder
from shipfront.instances import InputError


@given(instances(), st.data())
def test_every_point_of_the_box_is_a_feasible_schedule(instance, data):
    problem = ScheduleProblem(instance)
    outcomes = problem.simulate(data.draw(unit_rows(8, problem.n_var)))
    assert [violations(instance, outcomes.point(row).schedule) for row in range(8)] == [[]] * 8


@pytest.mark.parametrize("name", ["three-calls", "nine-calls", "nine-calls-planned-floor", "five-calls-varying"])
def test_the_encoding_reaches_every_point_of_a_known_front(name):
    problem = ScheduleProblem(known_instance(name))
    for known in known_front(name)["points"]:
        x = problem.encode(Schedule(known["vessels"], known["speed_knots"], tuple(known["transit_hours"])))
        expected = [known["cost_usd"], known["co2_tonnes"], known["unreliability"]]
        assert problem.evaluate(x) == pytest.approx(expected, rel=1e-8)
    assert problem.evaluations > 0


def test_the_corners_of_the_box_are_exactly_the_bounds():
    instance = known_instance("three-calls")
    low, high = (ScheduleProblem(instance).simulate([side, side, 0, 1, 0]).point(0) for side in (0, 1))
    assert (low.vessels, high.vessels) == (2, instance.fleet.vessels[1])
    assert (low.speed_knots, high.speed_knots) == instance.ship.speed_knots
    assert low.transit_hours[::2] == tuple(transit_floor_hours(instance, 26)[::2])


def test_a_fixed_fleet_and_speed_leave_only_the_transit_times():
    problem = ScheduleProblem(known_instance("nine-calls"), vessels=7, speed_knots=20.3)
    outcomes = problem.simulate(np.random.default_rng(0).random((50, 9)))
    assert (problem.n_var, set(outcomes.vessels), set(outcomes.speed_knots)) == (9, {7}, {20.3})
    with pytest.raises(InputError, match="outside 7 ships"):
        problem.encode(ScheduleProblem(problem.instance).simulate(np.ones(11)).point(0).schedule)


def test_the_budget_is_never_exceeded_and_the_input_is_left_alone():
    problem, x = ScheduleProblem(known_instance("three-calls"), budget=25), np.zeros((10, 5))
    problem.evaluate(x), problem.evaluate(x), problem.simulate(x)
    assert (problem.evaluations, x.any()) == (20, False)
    for _ in range(2):
        with pytest.raises(BudgetSpent):
            problem.evaluate(x)
        assert problem.evaluations == 25


def test_variables_that_are_not_numbers_are_refused():
    with pytest.raises(InputError, match="finite"):
        ScheduleProblem(known_instance("three-calls")).evaluate(np.full(5, np.nan))


def test_the_pareto_front_is_the_proven_one_and_the_pareto_set_attains_it():
    problem = ScheduleProblem(known_instance("three-calls"))
    known = sorted([p["cost_usd"], p["co2_tonnes"], p["unreliability"]] for p in known_front("three-calls")["points"])
    np.testing.assert_allclose(sorted(problem.pareto_front().tolist()), known, rtol=2e-6)
    np.testing.assert_allclose(problem.evaluate(problem.pareto_set()), problem.pareto_front(), rtol=1e-8)


def test_the_recorder_keeps_just_the_schedules_that_beat_all_before_them():
    instance = known_instance("five-calls-varying")
    recorder = Recorder(instance)
    problem = ScheduleProblem(instance, observer=recorder)
    x = np.random.default_rng(0).random((600, problem.n_var))
    for batch in np.split(x, [1, 100, 350]):
        problem.evaluate(batch)
    every = problem.simulate(x)
    fleet, late, fuel = every.vessels, every.late_calls, every.sea_fuel_tonnes
    matches = (fleet[:, None] == fleet) & (late[:, None] >= late) & (fuel[:, None] >= fuel)
    rows = np.flatnonzero(~np.tril(matches, -1).any(axis=1))
    assert recorder.improvements().evaluation.tolist() == (rows + 1).tolist()
    assert np.array_equal(recorder.improvements().objectives, every.objectives[rows])
    standing = rows[matches[np.ix_(rows, rows)].sum(axis=1) == 1]
    assert sorted(recorder.best_schedules()[2].tolist()) == sorted(every.transit_hours[standing].tolist())


@settings(max_examples=25)
@given(instances(), st.data())
def test_scaled_objectives_start_at_0_and_unscale_to_the_real_ones(instance, data):
    plain, scaled = ScheduleProblem(instance), ScheduleProblem(instance, scaled=True)
    x = data.draw(unit_rows(8, plain.n_var))
    real, small = (problem.evaluate(x, return_values_of=["F"]) for problem in (plain, scaled))
    assert small.min() > -1e-3 and "front" not in vars(scaled)
    np.testing.assert_allclose(scaled.unscale(small), real, rtol=1e-12)


def test_a_scaled_problem_has_a_scaled_pareto_front():
    problem = ScheduleProblem("tiny-1", scaled=True)
    np.testing.assert_allclose(problem.evaluate(problem.pareto_set()), problem.pareto_front(), atol=1e-7)
