"""A key that adds a constraint to the model reaches the proof, and switches off all that does not know of it."""

import numpy as np
import pyomo.environ as pyo
import pytest
from both_searches import hard_proof
from known import known_instance
from tiny import tiny_instance

from shipfront.formulation import Scope, build_model, reprove, solve, verify
from shipfront.formulation.minlp import Legs
from shipfront.formulation.minlp import model as model_module
from shipfront.formulation.search.buffer_sums import BufferSumSearch
from shipfront.formulation.search.lagrangian import LagrangianSearch
from shipfront.formulation.search.outer_approximation import ModelSearch, root_node
from shipfront.formulation.search.outer_approximation.master import Master
from shipfront.formulation.search.outer_approximation.propagation import propagate
from shipfront.formulation.search.proof import search_for_hard_proof
from shipfront.formulation.search.tree import SearchSettings, SolveParams, params
from shipfront.formulation.simulation import schedule as schedule_module
from shipfront.formulation.simulation import transit_floor_hours
from shipfront.instances import Instance, bundled_names, load_instance
from shipfront.instances.schema import Call

pytest.importorskip("pyscipopt")


class LimitedCall(Call):
    max_transit_hours: float | None = None


class LimitedInstance(Instance):
    calls: tuple[LimitedCall, ...]


def limits(instance):
    return {index: call.max_transit_hours for index, call in enumerate(instance.calls) if call.max_transit_hours}


@pytest.fixture(params=["as rows", "as bounds"])
def limits_on_transits(request, monkeypatch):
    """Add the new key to the model and to the check of feasibility, as a contributor would."""
    add_timetable, checks = model_module._add_timetable, schedule_module._checks

    def add_timetable_with_limits(model, legs):
        add_timetable(model, legs)
        model.transit_limit = pyo.ConstraintList()
        for index, hours in limits(legs.instance).items():
            transit = model.transit_hours[index + 1]
            if request.param == "as rows":
                model.transit_limit.add(transit <= hours)
            else:
                transit.setub(min(hours, transit.ub))

    def checks_with_limits(instance, vessels, speed, transit, *slack):
        yield from checks(instance, vessels, speed, transit, *slack)
        for index, hours in limits(instance).items():
            yield transit[:, index] <= hours + 1e-6, lambda: "a transit time is too long"

    monkeypatch.setattr(model_module, "_add_timetable", add_timetable_with_limits)
    monkeypatch.setattr(schedule_module, "_checks", checks_with_limits)


def with_limits(instance, by_call):
    data = instance.to_dict()
    for index, hours in by_call.items():
        data["calls"][index]["max_transit_hours"] = hours
    return LimitedInstance.model_validate(data)


def with_a_binding_limit(seed):
    """A tiny instance, and a limit on one transit that its cheapest schedule breaks."""
    free = tiny_instance(seed, steady=seed % 2 == 0, calls=(2, 3), voyages=(2, 3))
    cheapest = min(solve(free).points, key=lambda point: point.cost_usd)
    floors = transit_floor_hours(free, free.ship.planned_range_knots[1])
    index = int(np.argmax(cheapest.transit_hours - floors))
    return free, {index: float(floors[index] + 0.3 * (cheapest.transit_hours[index] - floors[index]))}


@pytest.fixture(scope="module")
def cases():
    return [with_limits(*with_a_binding_limit(seed)) for seed in range(300, 310)]


def test_with_limits_on_transits_scip_confirms_every_bound(cases, limits_on_transits):
    for instance in cases:
        front = solve(instance)
        assert front.certified and verify(instance, front) == []
        assert all(
            point.transit_hours[i] <= hours + 1e-6 for point in front.points for i, hours in limits(instance).items()
        )
        result = reprove(instance, front)
        assert result.faults == result.undecided == ()


@pytest.mark.parametrize("limits_on_transits", ["as rows"], indirect=True)
def test_on_these_instances_the_reductions_would_certify_wrong_fronts(cases, limits_on_transits, monkeypatch):
    monkeypatch.setattr(params, "reductions_hold", lambda _: True)
    assert any(reprove(instance, solve(instance)).faults for instance in cases)


@pytest.mark.parametrize(("name", "search"), [("nine-calls", BufferSumSearch), ("fourteen-calls", LagrangianSearch)])
def test_a_compiled_search_runs_only_while_a_new_key_has_its_default(name, search):
    unused, used = (with_limits(hard_proof(name)[0], by_call) for by_call in ({}, {0: 1000.0}))
    assert search_for_hard_proof(SolveParams(unused, Scope(), 1e-6, True)) is search
    assert search_for_hard_proof(SolveParams(used, Scope(), 1e-6, True)) is ModelSearch
    for forced in (BufferSumSearch, LagrangianSearch):
        with pytest.raises(ValueError, match="is not valid"):
            solve(used, _settings=SearchSettings(search=forced))


@pytest.mark.parametrize("forbidden", [False, True])
def test_a_constraint_on_a_late_call_rules_out_the_nodes_in_which_that_call_is_late(monkeypatch, forbidden):
    add_late_calls = model_module._add_late_calls

    def add_late_calls_with_a_limit(model, *arguments):
        add_late_calls(model, *arguments)
        model.punctual_at_call_2 = pyo.Constraint(expr=model.late[1, 2] <= (0 if forbidden else 1))

    monkeypatch.setattr(model_module, "_add_late_calls", add_late_calls_with_a_limit)
    legs = Legs(known_instance("three-calls"), Scope(), fold=False)
    master, late, punctual = Master(legs, lambda: None), root_node(legs, 3), root_node(legs, 3)
    late.punctual_high[1], punctual.punctual_low[1] = 0, 1
    has_schedules = []
    for node in (late, punctual):
        assert propagate(node, legs, legs.count) and master.restrict(node)
        has_schedules.append(np.isfinite(master.program.solve().bound))
    assert has_schedules == [not forbidden, True]


def test_the_reductions_cover_every_bundled_instance():
    services = [service for name in bundled_names() for service in load_instance(name).services]
    assert services and all(map(params.reductions_hold, services))


def test_without_a_new_key_the_model_has_only_the_constraints_that_the_reductions_were_argued_for():
    """A new constraint needs a new key of the instance, whose default switches it off."""
    model = build_model(known_instance("three-calls", max_final_delay_hours=10))
    assert {each.name for each in model.component_objects(pyo.Constraint) if len(each)} == {
        *("weekly_service", "transit_floor", "buffer", "first_arrival", "arrival", "final_delay_limit"),
        *("delay_means_behind", "behind_means_top_speed", "sailing_time", "leg_speed", "leg_fuel"),
        *("window", "late_means_past_window", "late_means_behind", "epsilon"),
        # These only define variables for extensions.
        *("least_hours_late", "most_hours_late", "hours_late_mean_late", "planned_arrival"),
    }
