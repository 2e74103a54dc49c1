import re

import numpy as np
import pyomo.environ as pyo
import pytest
from known import known_instance
from pyomo.core.expr.calculus.derivatives import differentiate
from tiny import searched_outcomes, tiny_instance

from shipfront.formulation import Schedule, Scope, build_model, bundled_front, fix_schedule, solve
from shipfront.formulation.minlp.fuel import LegFuel
from shipfront.formulation.solvers.scip import load_into_scip
from shipfront.instances import instance_from_dict, load_instance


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
