import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from known import KNOWN, known_front, known_instance
from strategies import instances, unit_rows

from shipfront.formulation import Schedule, Simulator, evaluate
from shipfront.formulation.simulation import Accounts
from shipfront.heuristics import ScheduleProblem
from shipfront.instances import InputError

NAMES = sorted(path.stem for path in KNOWN.glob("*.toml"))
# The other known fronts give only the values of their points.
WITH_SCHEDULES = [name for name in NAMES if "transit_hours" in known_front(name)["points"][0]]


def obvious(instance, schedule):
    """The model step by step on the clock, one ship and one call at a time."""
    (a, b, c), slowest, fastest = instance.ship.fuel_tonnes_per_nm, instance.ship.speed_knots[0], schedule.speed_knots
    clock = planned = fuel = queue_days = port_days = 0.0
    late, visits = 0, []
    for voyage in range(instance.voyages):
        for call, transit in zip(instance.calls, schedule.transit_hours, strict=True):
            queue, overrun = (h[voyage] if isinstance(h, tuple) else h for h in (call.queue_hours, call.overrun_hours))
            in_port = call.handling_hours + overrun + instance.wasted_hours
            late += clock > planned + call.window_hours + 1e-6
            departure = (clock + queue if clock > planned + 1e-6 else planned) + in_port
            planned += transit
            needed = call.distance_nm / (planned - departure) if planned > departure else fastest
            speed = max(slowest, min(fastest, needed))
            visits.append((clock, departure, speed))
            clock = departure + call.distance_nm / speed
            fuel += call.distance_nm * (a * speed**2 + b * speed + c)
            queue_days, port_days = queue_days + queue / 24, port_days + in_port / 24
    per_year = 365 / (7 * instance.voyages)
    heavy = per_year * (fuel + instance.ship.heavy_tonnes_per_day * queue_days)
    diesel = per_year * instance.ship.diesel_tonnes_per_day * (queue_days + port_days)
    hire = 365 * (instance.fleet.billed_vessels or schedule.vessels) * instance.fleet.charter_usd_per_day
    figures = {
        "cost_usd": instance.prices.heavy_usd_per_tonne * heavy + instance.prices.diesel_usd_per_tonne * diesel + hire,
        "co2_tonnes": instance.co2_per_fuel * (heavy + diesel),
        "unreliability": late / (instance.voyages * len(instance.calls)),
        "late_calls": late,
        "sea_fuel_tonnes": fuel,
        "final_delay_hours": clock - planned if clock > planned + 1e-6 else 0.0,
    }
    return figures, visits


@given(instances(), st.data())
def test_the_simulator_agrees_with_the_obvious_one_and_compiling_changes_no_bit(instance, data):
    problem, simulator = ScheduleProblem(instance), Simulator(instance)
    outcomes = problem.simulate(data.draw(unit_rows(11, problem.n_var)))
    for point in map(outcomes.point, range(11)):
        figures, visits = obvious(instance, point.schedule)
        assert {name: getattr(point, name) for name in figures} == pytest.approx(figures, rel=1e-10, abs=1e-9)
        assert simulator.point(point.schedule) == point
        timetable = [(v.arrival_hours, v.departure_hours, v.speed_knots) for v in simulator.timetable(point.schedule)]
        np.testing.assert_allclose(timetable, visits, rtol=1e-10, atol=1e-9)


@pytest.mark.parametrize("name", NAMES)
def test_the_sea_fuel_of_a_separate_implementation_gives_its_cost_and_co2(name):
    accounts = Accounts(known_instance(name))
    for known in known_front(name)["points"]:
        fuel = known["sea_fuel_tonnes"]
        ours = accounts.cost_usd(fuel, known["vessels"]), accounts.co2_tonnes(fuel)
        assert ours == pytest.approx((known["cost_usd"], known["co2_tonnes"]), rel=1e-10)


@pytest.mark.parametrize("name", WITH_SCHEDULES)
def test_the_schedules_of_a_separate_implementation_give_its_figures(name):
    instance = known_instance(name)
    for known in known_front(name)["points"]:
        point = evaluate(instance, Schedule(known["vessels"], known["speed_knots"], tuple(known["transit_hours"])))
        assert point.late_calls == known["late_calls"]
        assert (point.cost_usd, point.co2_tonnes) == pytest.approx((known["cost_usd"], known["co2_tonnes"]), rel=1e-10)


def test_a_schedule_has_the_same_figures_in_a_batch_of_any_size():
    problem = ScheduleProblem(known_instance("nine-calls"))
    x = np.random.default_rng(0).random((1300, problem.n_var))
    together = problem.simulate(x)
    assert all(problem.simulate(x[row]).point(0) == together.point(row) for row in (0, 511, 512, 1023, 1024, 1299))
    assert problem.simulate(x[:0]).objectives.shape == (0, 3)


@pytest.mark.parametrize(
    ("delay", "behind", "late"),
    [(9e-7, False, False), (2e-6, True, False), (4 + 9e-7, True, False), (4 + 2e-6, True, True)],
)
def test_a_millionth_of_an_hour_is_allowed_at_both_jumps(delay, behind, late):
    call = {"port": "A", "distance_nm": 400, "handling_hours": 10, "window_hours": 4, "queue_hours": 5}
    simulator = Simulator(known_instance("three-calls", calls=[call, call], voyages=1, wasted_hours=0))
    schedule = Schedule(2, 20.0, (30 - delay, 306 + delay))
    visit = simulator.timetable(schedule)[1]
    assert (visit.behind, visit.late, simulator.point(schedule).late_calls) == (behind, late, late)
    assert visit.departure_hours == pytest.approx(45 if behind else 40, abs=1e-5)


def test_the_wrong_count_of_transit_times_is_refused():
    simulator = Simulator(known_instance("three-calls"))
    with pytest.raises(InputError, match="shape"):
        simulator.population(2, 20, [[168, 168]])
    with pytest.raises(InputError, match="2 transit times for 3 calls"):
        simulator.point(Schedule(2, 20, (168, 168)))
