import re

import numpy as np
import pyomo.environ as pyo
import pytest
from extended import extended, known_points, schedule_of
from known import known_instance
from pyomo.core.expr.calculus.derivatives import differentiate
from tiny import searched_outcomes, tiny_instance

from shipfront.formulation import (
    Schedule,
    Scope,
    build_model,
    bundled_front,
    evaluate,
    extend,
    fix_schedule,
    solve,
    solved_schedule,
)
from shipfront.formulation.minlp.fuel import LegFuel
from shipfront.formulation.solvers.scip import load_into_scip
from shipfront.instances import InputError, instance_from_dict, load_instance


def test_every_constraint_cites_its_equation_and_the_fleet_size_is_an_integer_variable():
    model = build_model(known_instance("three-calls"))
    assert all(re.match(r"Eqs?\. \d\d", constraint.doc) for constraint in model.component_objects(pyo.Constraint))
    assert model.vessels.is_integer() and model.vessels.bounds == (2, 4)
    assert len(model.late) == 9


@pytest.mark.parametrize("seed", range(30))
def test_with_a_schedule_fixed_the_model_gives_the_simulators_objectives(seed):
    data = tiny_instance(seed).to_dict()
    if seed % 3 == 0:  # Below 14.097 knots the paper's curve falls, so a ship would rather hurry.
        data["ship"]["speed_knots"][0] = 9
    instance = instance_from_dict(data)
    vessels = Scope().fleet_sizes(instance)[-1]
    assert_model_agrees(instance, next(searched_outcomes(instance, vessels, seed)).point(0))


@pytest.mark.parametrize("name", ["three-calls", "four-calls-light", "four-calls-varying"])
def test_so_it_does_for_the_schedules_of_a_front_which_sit_on_the_jumps(name):
    instance = known_instance(name)
    for point in solve(instance, Scope(2)).points:
        assert_model_agrees(instance, point)


def assert_model_agrees(instance, point):
    pytest.importorskip("pyscipopt")
    model = build_model(instance)
    fix_schedule(model, point.schedule)
    solver, columns = load_into_scip(model)
    solver.optimize()
    assert solver.getStatus() in ("optimal", "gaplimit")
    for variable in model.component_data_objects(pyo.Var):
        variable.set_value(solver.getVal(columns[id(variable)]), skip_validation=True)
    assert pyo.value(model.cost_usd) == pytest.approx(point.cost_usd, rel=1e-6)
    assert pyo.value(model.co2_tonnes) == pytest.approx(point.co2_tonnes, rel=1e-6)
    assert pyo.value(model.unreliability) == pytest.approx(point.unreliability, abs=1e-6)
    assert all(constraint.slack() > -1e-5 for constraint in model.component_data_objects(pyo.Constraint))


def scip_optimum_of_exported(model, folder):
    solver = pytest.importorskip("pyscipopt").Model()
    model.write(str(folder / "model.nl"))
    solver.hideOutput()
    solver.readProblem(str(folder / "model.nl"))
    solver.setParam("limits/totalnodes", 20_000)  # Only so that a failure ends.
    solver.optimize()
    assert solver.getStatus() == "optimal"
    return solver.getObjVal()


@pytest.mark.parametrize("end", [0, -1])
def test_scip_at_its_defaults_finds_a_point_of_the_front_from_the_exported_model(end, tmp_path):
    instance = load_instance("tiny-1")
    point = bundled_front(instance).points[end]
    model = build_model(instance)
    model.vessels.fix(point.vessels)
    model.max_late = point.late_calls
    assert scip_optimum_of_exported(model, tmp_path) == pytest.approx(point.sea_fuel_tonnes, rel=1e-6)


def test_where_the_fuel_curve_falls_a_leg_cannot_claim_the_fuel_of_a_higher_speed(tmp_path):
    ship = known_instance("three-calls").ship.model_dump() | {"speed_knots": [9, 26]}
    instance = known_instance("three-calls", ship=ship, voyages=1)
    # Six weeks for the loop leave time to sail every leg at 9 knots, which burns more than 14 knots would.
    instance = instance_from_dict(instance.to_dict() | {"fleet": {"vessels": [6, 6], "charter_usd_per_day": 1}})
    model = build_model(instance)
    fix_schedule(model, Schedule(6, 20, (128, 460, 420)))
    miles = sum(call.distance_nm for call in instance.calls)
    assert scip_optimum_of_exported(model, tmp_path) == pytest.approx(miles * instance.ship.tonnes_per_nm(9), rel=1e-6)


def test_the_speed_variables_only_add_to_the_components():
    instance = known_instance("three-calls")
    plain, quadratic = (set(build_model(instance, speed_variables=on).component_map()) for on in (False, True))
    assert quadratic == plain | {"sailing_knots", "leg_speed"}


def test_the_derivatives_that_the_solvers_get_are_those_of_the_models_fuel():
    instance = known_instance("three-calls")
    model, curve = build_model(instance, speed_variables=False), LegFuel(instance, 2900)
    hours, symbolic = model.sailing_hours[1, 2], differentiate.Modes.reverse_symbolic
    slope = differentiate(model.leg_fuel[1, 2].body, wrt=hours, mode=symbolic)
    curvature = differentiate(slope, wrt=hours, mode=symbolic)
    for value in np.linspace(*hours.bounds, 5).tolist():
        hours.set_value(value)
        assert curve.slope(value) == pytest.approx(pyo.value(slope))
        assert curve.curvature(value) == pytest.approx(pyo.value(curvature))


def solved_by_scip(model):
    """The recipe of the manual."""
    pytest.importorskip("pyomo.contrib.solver.solvers.scip.scip_direct", reason="It came with Pyomo 6.10.1.")
    pyo.SolverFactory("scip_direct").solve(model, options={"numerics/feastol": 1e-9, "limits/gap": 1e-6})
    return solved_schedule(model)


# Each makes one thing pay that the least fuel has no use for.
OWN_OBJECTIVES = {
    "hurrying": lambda model: 2e5 * sum(model.sailing_hours.values()),
    "being behind": lambda model: -1e8 * model.behind[1, 2] + 1e6 * model.delay_hours[1, 2],
    "being late": lambda model: -1e8 * model.late[1, 2] + 1e6 * model.hours_late[1, 2],
    "burning": lambda model: -1e5 * model.sea_fuel_tonnes,
}


@pytest.mark.parametrize("reward", OWN_OBJECTIVES)
def test_the_optimum_of_the_exact_model_is_what_the_simulator_finds(reward):
    def rewarded(model, _):
        model.cost_usd += OWN_OBJECTIVES[reward](model)

    plain = known_instance("three-calls", voyages=2)
    errors = []
    for exact in (True, False):
        model = build_model(plain, exact=exact)
        rewarded(model, plain)
        model.least_sea_fuel.deactivate()
        model.least_cost = pyo.Objective(expr=model.cost_usd / 1e6)
        point = evaluate(extend(plain, rewarded), solved_by_scip(model))
        errors.append(abs(point.cost_usd - pyo.value(model.cost_usd)))
    assert errors[0] < 10 and errors[1] > 1e4


@pytest.mark.parametrize(
    "case", ["atlantic.berth_windows+cargo_time+biofuel", "atlantic.late_penalty", "atlantic.hours_at_sea"]
)
def test_the_model_of_an_extended_instance_has_the_known_values_at_a_fixed_schedule(case):
    model, point = build_model(extended(case)), known_points(case)[len(known_points(case)) // 2]
    fix_schedule(model, schedule_of(point))
    assert solved_by_scip(model).choices == point["choices"]
    assert [pyo.value(model.cost_usd), pyo.value(model.co2_tonnes)] == pytest.approx(
        [point["cost_usd"], point["co2_tonnes"]], rel=1e-7
    )


def test_an_extensions_components_have_their_own_names():
    model = build_model(extended("atlantic.berth_windows"))
    assert model.second_day[2].bounds == (0, 1) and model.second_day[2].is_integer() and len(model.berth) == 6
    assert pyo.value(model.per_year) == 365 / 28


def test_a_name_is_loaded_and_anything_else_is_refused():
    assert len(build_model("tiny-1").calls) == len(load_instance("tiny-1").calls) and solve("tiny-1").certified
    for given, message in (
        ("network-02", "is a network"),
        ("no-such-name", "no-such-name"),
        (7, "an instance, its file"),
    ):
        with pytest.raises(InputError, match=message):
            build_model(given)
    with pytest.raises(InputError, match="no solution"):
        solved_schedule(build_model("tiny-1"))
