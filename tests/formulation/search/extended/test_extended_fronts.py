"""The fronts of extended instances, against known fronts, plain instances that say the same, and searches."""

import numpy as np
import pyomo.environ as pyo
import pytest
import seven_extensions
from both_searches import assert_is_the_front, compile_once
from extended import KNOWN_CASES, assert_matches_the_known_front, extended
from known import known_front, known_instance
from random_extensions import advantage, faults_of, random_case

from shipfront.formulation import Scope, evaluate, extend, reprove, solve, verify
from shipfront.formulation.fronts import point_rows
from shipfront.formulation.search import outer_approximation
from shipfront.formulation.search.outer_approximation import branch_and_bound
from shipfront.formulation.search.tree import SearchSettings, SolveParams
from shipfront.formulation.simulation import ExtensionRows
from shipfront.instances import InputError, instance_from_dict

# benchmarks/extensions.py checks these too, which take from 8 s to a minute of processor time.
SLOW_CASES = {
    "atlantic.berth_windows+cargo_time+biofuel",
    "china-steady.berth_windows",
    "far-east.cargo_time",
    "far-east.express",
}
SMALL, STEADY = known_instance("four-calls-varying"), known_instance("nine-calls")


def certified(instance, *arguments, **options):
    front = solve(instance, *arguments, **options)
    assert front.certified and verify(instance, front) == []
    return front


def assert_agree(front, other):
    """Each front holds its guarantee against the other's points."""
    for one, two in ((front, other), (other, front)):
        assert advantage(point_rows(two.points), one).max() <= (one.resolution or 1e-4)


def with_keys(instance, **tables):
    data = instance.to_dict()
    return instance_from_dict(
        data | {key: data[key] | own if type(own) is dict else own for key, own in tables.items()}
    )


@pytest.mark.parametrize("case", sorted(set(KNOWN_CASES) - SLOW_CASES))
def test_the_front_is_the_known_one(case):
    assert_matches_the_known_front(case, solve(extended(case)))


@pytest.mark.parametrize("first", range(0, 80, 10))
def test_no_schedule_from_a_grid_or_a_local_search_beats_the_front_of_a_random_extension(first):
    for seed in range(first, first + 10):
        case = random_case(seed)
        instance = case.instance
        front = solve(instance, resolution=1e-2)
        assert verify(instance, front) + faults_of(case, front, seed, rounds=6) == [], seed
        assert front.certified or ExtensionRows(instance).rewarded("leg_fuel_tonnes"), seed


def test_the_random_extensions_are_of_every_kind():
    instances = [random_case(seed).instance for seed in range(40)]
    rows = list(map(ExtensionRows, instances))
    assert {(each.changes_objectives, own.rewards_delay) for each, own in zip(instances, rows, strict=True)} == {
        (True, True), (True, False), (False, True), (False, False)
    }  # fmt: skip
    assert any(own.rewarded("leg_fuel_tonnes") for own in rows)
    assert any(
        each.steady and each.voyages > 2 and own.places("hours_late") for each, own in zip(instances, rows, strict=True)
    )


def test_the_search_finds_the_fault_in_a_front_that_lacks_a_point():
    case = random_case(9)
    front = certified(case.instance, resolution=1e-2)
    cheapest = min(front.points, key=lambda point: point.cost_usd)
    rest = tuple(point for point in front.points if point.cost_usd > cheapest.cost_usd + 0.1 * front.scale[0])
    assert "beats the guarantee" in faults_of(case, front.model_copy(update={"points": rest}), 9, rounds=6)[-1]


@pytest.mark.parametrize("seed", [4, 9, 12, 21, 22, 71])
def test_scip_and_the_search_without_reductions_confirm_the_front_of_a_random_extension(seed):
    pytest.importorskip("pyscipopt")
    instance = random_case(seed).instance
    front = certified(instance, resolution=2e-2)
    assert_agree(front, certified(instance, resolution=2e-2, reductions=False))
    result = reprove(instance, front)
    assert result.faults == result.undecided == ()


@pytest.mark.parametrize("name", ["three-calls", "nine-calls", "five-calls-varying", "six-calls-ten-voyages"])
def test_an_empty_extension_gives_the_plain_front(name):
    compile_once()
    instance = extend(known_instance(name), lambda model, instance: None)
    front = solve(instance)
    assert front.resolution is None
    assert_is_the_front(instance, front, known_front(name)["points"])


def test_a_limit_on_the_pace_gives_the_front_of_a_slower_ship_to_the_gap():
    front = certified(extend(STEADY, lambda model, _: model.pace.setlb(1 / 17)))
    slower = solve(with_keys(STEADY, ship={"planned_speed_knots": [STEADY.ship.speed_knots[0], 17]}))
    assert front.resolution is None and front.objectives == pytest.approx(slower.objectives, rel=1e-6)
    assert len(front.points) != len(solve(STEADY).points)


def test_a_price_on_the_co2_gives_the_front_of_dearer_fuel():
    def carbon(model, _):
        model.cost_usd += 100 * model.co2_tonnes

    prices = {key: usd + 100 * SMALL.co2_per_fuel for key, usd in SMALL.prices.model_dump().items()}
    assert_agree(certified(extend(SMALL, carbon), resolution=1e-6), solve(with_keys(SMALL, prices=prices)))


@pytest.mark.parametrize("objective", ["cost_usd", "co2_tonnes"])
def test_a_cap_on_an_objective_keeps_the_plain_points_below_it(objective):
    plain = solve(STEADY).points
    cap = np.mean(sorted(getattr(point, objective) for point in plain)[2:4])

    def capped(model, _):
        model.cap = pyo.Constraint(expr=getattr(model, objective) <= cap)

    below = [point.sea_fuel_tonnes for point in plain if getattr(point, objective) <= cap]
    assert [point.sea_fuel_tonnes for point in certified(extend(STEADY, capped)).points] == pytest.approx(below, 1e-6)


def test_a_cap_on_the_co2_ends_a_curve_at_the_cap():
    curved = extend(SMALL, seven_extensions.cargo_time)
    whole = certified(curved)
    cap = float(np.median(whole.objectives[:, 1]))

    def capped(model, _):
        model.cap = pyo.Constraint(expr=model.co2_tonnes <= cap)

    front = certified(extend(curved, capped))
    assert cap - 2e-3 * front.scale[1] <= front.objectives[:, 1].max() <= cap + 1e-6
    rows = point_rows(whole.points)
    assert advantage(rows[rows[:, 1] <= cap], front).max() <= 1e-3


@pytest.mark.parametrize("is_equality", [False, True])
def test_a_choice_that_follows_the_fuel_takes_its_true_value(is_equality):
    """The tangents understate the fuel, so the master's own value of such a choice is infeasible."""

    def allowances(model, _):
        model.bought = pyo.Var(bounds=(0, 1e7))
        model.cover = pyo.Constraint(expr=(0, model.bought - model.co2_tonnes, 0 if is_equality else None))
        model.cost_usd += 100 * model.bought

    def price(model, _):
        model.cost_usd += 100 * model.co2_tonnes

    front = certified(extend(SMALL, seven_extensions.cargo_time, allowances), resolution=1e-2)
    assert_agree(front, certified(extend(SMALL, seven_extensions.cargo_time, price), resolution=1e-2))


def test_a_limit_on_the_hours_at_sea_is_not_kept_by_hurrying():
    """The ship takes all the time that the timetable gives it, so only a tighter timetable keeps the limit."""
    miles = SMALL.calls[0].distance_nm

    def brisk(model, _):
        model.brisk = pyo.Constraint(expr=model.sailing_hours[1, 1] <= miles / 23)

    front = certified(instance := extend(SMALL, brisk))
    assert all(evaluate(instance, point.schedule) == point for point in front.points)
    assert front.objectives[:, 1].min() > solve(SMALL).objectives[:, 1].min() * 1.001


def test_an_arrival_at_the_very_start_of_a_week_is_found():
    def on_the_hour(model, _):
        model.arrival_hour[3].setub(0)

    for point in certified(extend(SMALL, on_the_hour)).points:
        assert sum(point.transit_hours[:2]) / 168 == pytest.approx(round(sum(point.transit_hours[:2]) / 168), abs=1e-8)


@pytest.mark.parametrize("tables", [{"co2_per_fuel": 0}, {"prices": {"heavy_usd_per_tonne": 0}}, {"voyages": 1}])
def test_an_objective_that_does_not_follow_the_fuel_is_proven_too(tables):
    instance = extend(with_keys(known_instance("three-calls"), **tables), seven_extensions.cargo_time)
    assert_agree(certified(instance, resolution=1e-2), certified(instance, resolution=1e-2, reductions=False))


def test_large_terms_that_cancel_leave_the_front_as_it_is():
    def cancelling(model, _):
        model.cost_usd += 1e9 * (sum(model.transit_hours.values()) - 168 * model.vessels)

    curved = extend(SMALL, seven_extensions.cargo_time)
    assert_agree(certified(extend(curved, cancelling), resolution=1e-2), certified(curved, resolution=1e-2))


@pytest.mark.parametrize("scope", [Scope(max_late=1), Scope(vessels=SMALL.fleet.vessels[1]), Scope(speed_knots=24)])
def test_a_front_in_a_scope_matches_the_whole_fronts_points_there(scope):
    instance = extend(SMALL, seven_extensions.cargo_time)
    front = certified(instance, scope, resolution=1e-2)
    assert advantage(point_rows(front.points), whole := certified(instance, resolution=1e-2)).max() <= 1e-2
    if scope.speed_knots is None:
        inside = [
            p for p in whole.points if p.late_calls <= scope.most_late(instance) and scope.vessels in (None, p.vessels)
        ]
        assert advantage(point_rows(inside), front).max() <= 1e-2


def test_a_finer_resolution_gives_more_points_and_keeps_the_coarser_guarantee():
    instance = extend(known_instance("three-calls"), seven_extensions.cargo_time)
    coarse, fine = (certified(instance, resolution=resolution) for resolution in (1e-2, 1e-3))
    assert 3 * len(coarse.points) < len(fine.points)
    assert_agree(coarse, fine)
    assert not coarse.excludes(*point_rows(fine.points).T).any()


def test_the_floor_reduction_runs_only_where_the_extension_leaves_it_valid(monkeypatch):
    def floor_calls(case):
        return SolveParams(extended(case), Scope(), 1e-6, True).floor_calls

    # The longest leg of china-steady is limited, or dearer, so the call after it must not be planned later.
    longest = seven_extensions.longest_leg(extended("china-steady.express"))
    assert floor_calls("china-steady.express") == tuple(call for call in range(1, 12) if call != longest)
    assert floor_calls("china-steady.cargo_time") == floor_calls("china-steady.express")
    assert floor_calls("atlantic.berth_windows") == (2, 4)
    assert floor_calls("atlantic.hours_at_sea") == floor_calls("atlantic.biofuel") == ()
    monkeypatch.setattr(SolveParams, "floor_calls", tuple(range(1, 12)))
    with pytest.raises(AssertionError):
        assert_matches_the_known_front("china-steady.express", solve(extended("china-steady.express")))


@pytest.mark.parametrize("changes_objectives", [False, True])
def test_an_extension_that_rewards_fuel_leaves_a_gap_open_and_says_why(changes_objectives):
    def burn(model, _):
        if changes_objectives:
            model.cost_usd -= 1e5 * model.sea_fuel_tonnes
        else:
            model.leg_fuel_tonnes[1, 1].setlb(1.1 * SMALL.calls[0].distance_nm * SMALL.ship.tonnes_per_nm(26))

    front = solve(instance := extend(SMALL, burn))
    assert not front.certified and front.open_gaps and verify(instance, front) == []
    assert front.stopped.startswith("open_gap: an extension rewards burning fuel")


@pytest.mark.parametrize("functions", [(), (seven_extensions.cargo_time,)])
def test_constraints_that_no_schedule_keeps_are_named(functions):
    def impossible(model, _):
        model.too_soon = pyo.Constraint(expr=model.transit_hours[1] <= 1)

    with pytest.raises(InputError, match="no feasible schedule keeps the constraints of impossible"):
        solve(extend(SMALL, impossible, *functions))


@pytest.mark.parametrize("resolution", [0, 1e-7, 0.2, float("nan")])
def test_a_resolution_out_of_range_is_refused(resolution):
    with pytest.raises(InputError, match="the resolution must be from 1e-06 to 0.1"):
        solve(SMALL, resolution=resolution)


@pytest.mark.parametrize("case", ["atlantic.express", "atlantic.emissions_trading", "china-steady.biofuel"])
def test_ipopt_finds_schedules_with_the_true_fuel_in_the_extensions_rows(case, monkeypatch):
    pytest.importorskip("cyipopt")
    solve_subproblem, excesses = branch_and_bound.solve_subproblem, []

    def checked(master, *arguments):
        if len(excesses) < 5 and (values := solve_subproblem(master, *arguments)) is not None:
            program, rows = master.program, slice(master.model_rows)
            sums = program.activities(values)[rows]
            excesses.append(max((program.row_low[rows] - sums).max(), (sums - program.row_high[rows]).max()))
            assert master.excess_tonnes(values) == pytest.approx(0, abs=1e-9)
            return values
        return None

    monkeypatch.setattr(branch_and_bound, "solve_subproblem", checked)
    assert_matches_the_known_front(
        case, solve(extended(case), _settings=SearchSettings(extended_rounds_before_ipopt=1))
    )
    assert len(excesses) == 5 and max(excesses) < 1e-6


@pytest.mark.parametrize("case", ["atlantic.express", "atlantic.berth_windows", "china-steady.biofuel"])
def test_the_annealing_finds_feasible_points_near_the_front(case, monkeypatch):
    front = solve(extended(case), _settings=SearchSettings(extended_hard_after_seconds=0))
    assert_matches_the_known_front(case, front)
    # Each dive now only puts its node back, so every point is the annealing's or a first schedule.
    steps = []

    def stop_after_some_turns(_self):
        steps.append(None)
        if len(steps) > 700:
            raise RuntimeError("enough")

    monkeypatch.setattr(outer_approximation.BranchAndBound, "dive", stop_after_some_turns)
    annealed = solve(extended(case), _settings=SearchSettings(extended_hard_after_seconds=0))
    assert verify(extended(case), annealed) == []
    assert np.median(advantage(point_rows(front.points), annealed)) < 0.05


@pytest.mark.parametrize("name", ["top speed", "at corner", "step to corner", "window", "drift"])
def test_a_constraint_in_a_file_may_have_the_name_of_one_of_the_masters_own(name):
    limit = {"name": name, "high": 170, "terms": {"transit_hours[2]": 1}}
    extension = {"name": "mine", "cost_usd": {"transit_hours[1]": 10}, "constraints": [limit]}
    front = certified(known_instance("three-calls", extensions=[extension]), resolution=0.1)
    assert max(point.transit_hours[1] for point in front.points) == pytest.approx(170)
