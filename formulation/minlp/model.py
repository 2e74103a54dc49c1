"""The optimisation problem as a Pyomo MINLP: Eqs. 14 to 27.

Times are relative to the timetable (Eqs. 17 and 18), and the planned top speed enters as its pace `1 / s_v`.
That makes every constraint linear but the fuel of a leg. Voyages `k` and calls `i` count from 1.
"""

import importlib
import os
from typing import Any

import pyomo.core

from ...common import WEEK_HOURS, InputError
from ...instances import AnyInstance, as_instance, single_service
from ..simulation import MARGIN_HOURS, Accounts, ExtensionRows, Schedule, Scope, wrong_choice_names
from .extension_rows import add_arrival_hours, add_extensions, add_hours_late, choice_variables
from .fuel import LegFuel, why_not_convex
from .legs import Legs

# Pyomo's components choose their class when they are made, which no type checker follows.
pyo: Any = pyomo.core
# In the exact model, a ship that is behind or late is so by at least this much, which the simulator sees too.
_CLEAR_HOURS = 2 * MARGIN_HOURS


def build_model(
    instance: AnyInstance | str | os.PathLike[str],
    scope: Scope | None = None,
    *,
    speed_variables: bool = True,
    exact: bool = False,
) -> Any:
    """Build the MINLP over all voyages, for any solver.

    Args:
        instance: A single service, or its file or bundled name. Its extensions are part of the model.
        scope: The fleet size, planned speed and late calls to allow. `None` allows all.
        speed_variables: Whether each leg has a variable for its speed. All constraints are then linear or quadratic,
            and solvers see for themselves that the fuel is convex. `False` states the fuel as a function of the
            sailing time, for solvers that take every constraint's function to be convex.
        exact: Whether to forbid all that a ship could gain by hurrying, by burning more than it must, or by counting
            as behind when it is not. The least fuel needs none of that, but an objective of your own may. It is on
            anyway if an extension offers such a gain.

    Returns:
        A Pyomo `ConcreteModel` that minimises the sea fuel in tonnes. The mutable parameter `max_late` limits the late
        calls, and `cost_usd`, `co2_tonnes` and `unreliability` are expressions.

    Raises:
        InputError: If the instance is a network, or the scope does not fit it.

    Example:
        >>> from shipfront.instances import load_instance
        >>> model = build_model(load_instance("tiny-1"))
        >>> model.max_late = 0
        >>> model.weekly_service.doc
        'Eq. 23: a ship calls every week'
    """
    # This registers Pyomo's file writers and solvers. `solve` needs none of them, and so does not wait for the import.
    importlib.import_module("pyomo.environ")
    instance = single_service(as_instance(instance), "`build_model`")
    exact = exact or ExtensionRows(instance).rewards_delay
    legs = Legs(instance, scope or Scope(), fold=False)
    return model_on_legs(legs, speed_variables=speed_variables, exact=exact, whole=True)


def model_on_legs(legs: Legs, *, speed_variables: bool, exact: bool = False, whole: bool = False) -> Any:
    """Return the model on the voyages that `legs` spells out. The master of a proof reads its constraints from here.

    Unless it is `whole`, it has `hours_late` and `arrival_hour` only where an extension uses them, and even if it is
    `exact` a leg may burn more than the ship would. That keeps it convex.
    """
    instance = legs.instance
    rows = ExtensionRows(instance)
    model = pyo.ConcreteModel(name="shipfront")
    model._legs = legs
    model.calls = pyo.RangeSet(legs.calls)
    model.legs = pyo.Set(initialize=[(j // legs.calls + 1, j % legs.calls + 1) for j in range(legs.count)])
    model.arrivals = pyo.Set(initialize=[*model.legs, (legs.voyages + 1, 1)], doc="With the last return")
    _add_timetable(model, legs)
    _add_delays(model, legs)
    _add_sailing(model, legs)
    _add_final_delay(model, legs)
    if speed_variables:
        _add_fuel_by_speed(model, legs, exact and whole)
    else:
        _add_fuel_by_time(model, legs, exact and whole)
    _add_late_calls(model, legs, {*rows.places("late"), *rows.places("hours_late")})
    add_hours_late(model, legs, range(legs.count) if whole else rows.places("hours_late"))
    add_arrival_hours(model, range(legs.calls) if whole else rows.places("arrival_hour"))
    if exact or why_not_convex(instance):
        _forbid_hurrying(model, legs)
    if exact:
        _keep_clear_of_jumps(model, legs)
    accounts = Accounts(instance)
    model.per_year = pyo.Param(initialize=accounts.per_year, doc="Turns a total over all voyages into one of a year")
    model.cost_usd = pyo.Expression(expr=accounts.cost_usd(model.sea_fuel_tonnes, model.vessels), doc="Eq. 14")
    model.co2_tonnes = pyo.Expression(expr=accounts.co2_tonnes(model.sea_fuel_tonnes), doc="Eq. 15")
    model.unreliability = pyo.Expression(expr=model.late_calls / instance.arrivals, doc="Eq. 16")
    # Exactly on a jump either value of a binary fits, and the fuel alone need not choose the simulator's.
    tonnes_a_binary = max(fuel.ub for fuel in model.leg_fuel_tonnes.values())
    binaries = model.late_calls + sum(model.behind.values())
    model.as_simulated = pyo.Objective(expr=model.sea_fuel_tonnes + tonnes_a_binary * binaries)
    model.as_simulated.deactivate()
    add_extensions(model, legs, rows)
    return model


def fix_schedule(model: Any, schedule: Schedule) -> None:
    """Fix the decisions of a model. Once it is solved, its expressions have the schedule's simulated values.

    Args:
        model: What `build_model` returned. It is changed in place, and `as_simulated` becomes its objective.
        schedule: A feasible schedule of the model's instance.

    Raises:
        ValueError: If the schedule does not have a transit time for each call, and a value for each choice.
    """
    if fault := wrong_choice_names(list(choice_variables(model)), schedule.choices):
        raise InputError(fault)
    for name, variable in choice_variables(model).items():
        variable.fix(schedule.choices[name], skip_validation=True)
    model.vessels.fix(schedule.vessels)
    model.pace.fix(1 / schedule.speed_knots, skip_validation=True)
    for call, hours in zip(model.calls, schedule.transit_hours, strict=True):
        model.transit_hours[call].fix(hours, skip_validation=True)
    for call, week in model.arrival_week.items():  # At the end of a week, the solver could choose either.
        week.fix(round(sum(schedule.transit_hours[: call - 1]), 9) // WEEK_HOURS)
    model.least_sea_fuel.deactivate()
    model.as_simulated.activate()


def solved_schedule(model: Any) -> Schedule:
    """Read the decisions of a model that has been solved.

    Args:
        model: What `build_model` returned, with a solver's values in its variables.

    Returns:
        The schedule, moved by the solver's rounding so that it keeps Eqs. 23 to 25. `evaluate` has the last word on it.

    Raises:
        InputError: If the model has no solution in it.
    """
    vessels, pace, *transit = (
        variable.value for variable in (model.vessels, model.pace, *model.transit_hours.values())
    )
    if None in (vessels, pace, *transit):
        raise InputError("the model has no solution in it; solve it first")
    # A solver gives no value to a variable that stands in no row.
    choices = [each.lb if each.value is None else each.value for each in choice_variables(model).values()]
    return model._legs.schedule(vessels, pace, transit, choices)


def _position(legs: Legs, k: int, i: int) -> int:
    return (k - 1) * legs.calls + i - 1


def _following(legs: Legs, k: int, i: int) -> tuple[int, int]:
    """Eqs. 17 and 19: a voyage ends where the next begins."""
    return (k, i + 1) if i < legs.calls else (k + 1, 1)


def _add_timetable(model: Any, legs: Legs) -> None:
    fleet = legs.scope.fleet_sizes(legs.instance)
    slowest, fastest = legs.scope.planned_range_knots(legs.instance)
    distance = legs.distance_nm
    handling = legs.handling_hours
    floors = [hours + miles * legs.floor_pace(1 / fastest) for hours, miles in zip(handling, distance, strict=True)]
    slack = max(0.0, WEEK_HOURS * fleet[-1] - sum(floors))

    def buffer_range(_: Any, i: int) -> tuple[float, float]:
        return legs.least_buffer_hours(i - 1, 1 / slowest), legs.least_buffer_hours(i - 1, 1 / fastest) + slack

    model.vessels = pyo.Var(domain=pyo.PositiveIntegers, bounds=(fleet[0], fleet[-1]), doc="n, Eq. 27")
    model.pace = pyo.Var(bounds=(1 / fastest, 1 / slowest), doc="1 / s_v, Eq. 24")
    model.transit_hours = pyo.Var(model.calls, bounds=lambda _, i: (0, floors[i - 1] + slack), doc="τ, Eq. 27")
    model.buffer_hours = pyo.Var(model.calls, bounds=buffer_range)
    model.transit_floor = pyo.Constraint(
        model.calls,
        rule=lambda m, i: m.transit_hours[i] - distance[i - 1] * legs.floor_pace(m.pace) >= handling[i - 1],
        doc="Eq. 25: a transit time covers the handling and the leg at full speed",
    )
    model.weekly_service = pyo.Constraint(
        expr=sum(model.transit_hours.values()) == WEEK_HOURS * model.vessels, doc="Eq. 23: a ship calls every week"
    )
    model.buffer = pyo.Constraint(
        model.calls,
        rule=lambda m, i: m.buffer_hours[i] == m.transit_hours[i] - distance[i - 1] * m.pace,
        doc="Eq. 18: what the timetable allows beyond the leg at the planned top speed",
    )


def _add_delays(model: Any, legs: Legs) -> None:
    # Delay only grows as buffers shrink, so sailing with the least buffers gives each big-M.
    most_delay = [0.0]
    most_spare = []
    for j, (queue, in_port) in enumerate(zip(legs.queue_hours, legs.port_hours, strict=True)):
        least, most = model.buffer_hours[j % legs.calls + 1].bounds
        most_delay.append(max(0.0, (most_delay[j] + queue if most_delay[j] else 0) + in_port - least))
        most_spare.append(max(0.0, most - in_port))

    def arrival(m: Any, k: int, i: int) -> Any:
        j = _position(legs, k, i)
        departure = m.delay_hours[k, i] + legs.queue_hours[j] * m.behind[k, i] + legs.port_hours[j]
        return m.delay_hours[_following(legs, k, i)] - m.spare_hours[k, i] == departure - m.buffer_hours[i]

    model.delay_hours = pyo.Var(model.arrivals, bounds=lambda _, k, i: (0, most_delay[_position(legs, k, i)]))
    model.spare_hours = pyo.Var(model.legs, bounds=lambda _, k, i: (0, most_spare[_position(legs, k, i)]))
    model.behind = pyo.Var(model.arrivals, domain=pyo.Binary)
    model.first_arrival = pyo.Constraint(expr=model.behind[1, 1] == 0, doc="Eq. 19: the first arrival is on time")
    model.arrival = pyo.Constraint(
        model.legs, rule=arrival, doc="Eqs. 20 and 22: a ship that is behind queues; it then has time to spare, or not"
    )
    model.delay_means_behind = pyo.Constraint(
        model.arrivals,
        rule=lambda m, k, i: m.delay_hours[k, i] <= m.delay_hours[k, i].ub * m.behind[k, i],
        doc="Eq. 22: any delay puts the ship behind",
    )
    model.behind_means_top_speed = pyo.Constraint(
        model.legs,
        rule=lambda m, k, i: m.spare_hours[k, i] <= m.spare_hours[k, i].ub * (1 - m.behind[_following(legs, k, i)]),
        doc="Eq. 20: a ship that will be behind has no time to spare",
    )


def _add_final_delay(model: Any, legs: Legs) -> None:
    final_delay = model.delay_hours[legs.voyages + 1, 1]
    if legs.folded:
        model.drift_hours = pyo.Var(bounds=(0, final_delay.ub))
        model.drift = pyo.Constraint(
            expr=model.drift_hours == final_delay - model.delay_hours[2, 1],
            doc="Eq. 19: each later voyage starts this much further behind",
        )
    if legs.later_voyages:
        final_delay = final_delay + legs.later_voyages * model.drift_hours
    model.final_delay_hours = pyo.Expression(expr=final_delay, doc="The delay on returning from the last voyage")
    if (limit := legs.instance.max_final_delay_hours) is not None:
        model.final_delay_limit = pyo.Constraint(
            expr=model.final_delay_hours <= limit, doc="Eq. 19, extended: the last return is at most this far behind"
        )


def _add_sailing(model: Any, legs: Legs) -> None:
    instance = legs.instance
    distance = legs.distance_nm
    slowest, fastest = instance.ship.speed_knots[0], legs.scope.planned_range_knots(instance)[1]
    a, b, c = instance.ship.fuel_tonnes_per_nm
    most_per_nm = max(a * speed**2 for speed in (slowest, fastest)) + max(b * slowest, b * fastest) + c
    model.sailing_hours = pyo.Var(
        model.legs, bounds=lambda _, k, i: (distance[i - 1] / fastest, distance[i - 1] / slowest), doc="d / s, Eq. 21"
    )
    model.leg_fuel_tonnes = pyo.Var(model.legs, bounds=lambda _, k, i: (0, 2 * distance[i - 1] * most_per_nm))
    # Least fuel takes all the time that this allows, down to the least speed.
    model.sailing_time = pyo.Constraint(
        model.legs,
        rule=lambda m, k, i: m.sailing_hours[k, i] <= distance[i - 1] * m.pace + m.spare_hours[k, i],
        doc="Eqs. 20 and 21: a ship sails below the planned top speed only with time to spare",
    )
    model.sea_fuel_tonnes = pyo.Expression(
        expr=sum(repeats * fuel for repeats, fuel in zip(legs.repeats, model.leg_fuel_tonnes.values(), strict=True))
    )
    model.least_sea_fuel = pyo.Objective(expr=model.sea_fuel_tonnes, doc="Eqs. 14 and 15 both rise with it")


def _add_fuel_by_time(model: Any, legs: Legs, exact: bool) -> None:
    def leg_fuel(m: Any, k: int, i: int) -> Any:
        tonnes = LegFuel(legs.instance, legs.distance_nm[i - 1]).tonnes(m.sailing_hours[k, i])
        return m.leg_fuel_tonnes[k, i] == tonnes if exact else m.leg_fuel_tonnes[k, i] >= tonnes

    model.leg_fuel = pyo.Constraint(model.legs, rule=leg_fuel, doc="Eq. 26: the fuel of a leg")


def _add_fuel_by_speed(model: Any, legs: Legs, exact: bool) -> None:
    instance = legs.instance
    a, b, c = instance.ship.fuel_tonnes_per_nm
    convex = not exact and why_not_convex(instance) is None

    def leg_speed(m: Any, k: int, i: int) -> Any:
        miles = m.sailing_knots[k, i] * m.sailing_hours[k, i]
        # The inequality is convex, but is right only where a higher speed never saves fuel.
        return miles >= legs.distance_nm[i - 1] if convex else miles == legs.distance_nm[i - 1]

    def leg_fuel(m: Any, k: int, i: int) -> Any:
        speed = m.sailing_knots[k, i]
        tonnes = legs.distance_nm[i - 1] * (a * speed**2 + b * speed + c)
        return m.leg_fuel_tonnes[k, i] == tonnes if exact else m.leg_fuel_tonnes[k, i] >= tonnes

    speeds = instance.ship.speed_knots[0], legs.scope.planned_range_knots(instance)[1]
    model.sailing_knots = pyo.Var(model.legs, bounds=speeds, doc="s, Eq. 21")
    model.leg_speed = pyo.Constraint(model.legs, rule=leg_speed, doc="Eq. 21: the speed covers the leg in its time")
    model.leg_fuel = pyo.Constraint(model.legs, rule=leg_fuel, doc="Eq. 26: the fuel of a leg")


def _add_late_calls(model: Any, legs: Legs, in_extensions: set[int]) -> None:
    """An arrival of a folded voyage gets a binary only if it is `in_extensions`. The search then decides it."""

    def window(m: Any, k: int, i: int) -> Any:
        delay = m.delay_hours[k, i]
        hours = legs.window_hours[i - 1]
        return delay <= min(hours, delay.ub) * m.behind[k, i] + max(0, delay.ub - hours) * m.late[k, i]

    model.late = pyo.Var(
        list(map(legs.voyage_and_call, sorted({*range(legs.count), *in_extensions}))), domain=pyo.Binary
    )
    model.late_calls = pyo.Expression(expr=sum(model.late.values()))
    model.max_late = pyo.Param(initialize=legs.scope.most_late(legs.instance), mutable=True)
    model.window = pyo.Constraint(model.legs, rule=window, doc="Eq. 16: a delay past the window is late")
    model.late_means_past_window = pyo.Constraint(
        model.legs,
        rule=lambda m, k, i: m.delay_hours[k, i] >= legs.window_hours[i - 1] * m.late[k, i],
        doc="Eq. 16: no other is",
    )
    model.late_means_behind = pyo.Constraint(
        model.legs, rule=lambda m, k, i: m.late[k, i] <= m.behind[k, i], doc="Eqs. 16 and 22: a late ship is behind"
    )
    model.epsilon = pyo.Constraint(expr=model.late_calls <= model.max_late, doc="Eq. 16 as the epsilon constraint")


def _forbid_hurrying(model: Any, legs: Legs) -> None:
    """Where sailing faster can save fuel, the objective no longer holds a ship to the speed of Eq. 20."""

    def takes_its_time(m: Any, k: int, i: int) -> Any:
        allowed = legs.distance_nm[i - 1] * m.pace + m.spare_hours[k, i]
        return m.sailing_hours[k, i] >= allowed - m.spare_hours[k, i].ub * m.early[k, i]

    def least_speed(m: Any, k: int, i: int) -> Any:
        hours = m.sailing_hours[k, i]
        return hours >= hours.lb + (hours.ub - hours.lb) * m.early[k, i]

    model.early = pyo.Var(model.legs, domain=pyo.Binary)
    model.takes_its_time = pyo.Constraint(model.legs, rule=takes_its_time, doc="Eq. 20: it arrives just in time")
    model.early_means_least_speed = pyo.Constraint(model.legs, rule=least_speed, doc="Eq. 20: or is early at s_min")


def _keep_clear_of_jumps(model: Any, legs: Legs) -> None:
    """Exactly on a jump the model may take either side, but the simulator takes the punctual one."""
    model.behind_means_delay = pyo.Constraint(
        model.arrivals, rule=lambda m, k, i: m.delay_hours[k, i] >= _CLEAR_HOURS * m.behind[k, i], doc="Eq. 22"
    )
    for (k, i), constraint in model.late_means_past_window.items():
        constraint.set_value(model.delay_hours[k, i] >= (legs.window_hours[i - 1] + _CLEAR_HOURS) * model.late[k, i])
    for hour in model.arrival_hour.values():
        hour.setub(min(hour.ub, WEEK_HOURS - _CLEAR_HOURS))
