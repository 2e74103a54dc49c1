"""The extensions of an instance in the Pyomo model, with the variables that only extensions use."""

import ast
import contextlib
import math
import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import pyomo.core

from ...common import WEEK_HOURS
from ...instances.extensions import CONSTANT, Quantity
from ..simulation import ExtensionRows, Terms
from .legs import Legs

# Pyomo's components choose their class when they are made, which no type checker follows.
pyo: Any = pyomo.core
_NAME_WITH_INDEX = re.compile(r"(\w+)\[(.+)\]")
# Pyomo puts a part of an index in quotes if it has a comma or a bracket, or looks like a number.
_PART_OF_INDEX = re.compile(r"""'(?:\\.|[^'])*'|"(?:\\.|[^"])*"|[^,]+""")


def delay_at(model: Any, legs: Legs, k: int, i: int) -> Any:
    """Return the delay at call `i` of voyage `k`, also where `legs` has folded that voyage away."""
    if (k, i) in model.arrivals:
        return model.delay_hours[k, i]
    return model.delay_hours[2, i] + (k - 2) * model.drift_hours


def add_hours_late(model: Any, legs: Legs, arrivals: Iterable[int]) -> None:
    """Add `hours_late` at some `arrivals`, counted from 0 over all voyages."""

    def most_hours(m: Any, k: int, i: int) -> float:
        return m.delay_hours[k, i].ub if (k, i) in m.arrivals else m.delay_hours[2, i].ub + (k - 2) * m.drift_hours.ub

    index = [legs.voyage_and_call(arrival) for arrival in arrivals]
    model.hours_late = pyo.Var(index, bounds=lambda m, k, i: (0, most_hours(m, k, i)), doc="Past the window, or 0")
    model.least_hours_late = pyo.Constraint(
        index,
        rule=lambda m, k, i: delay_at(m, legs, k, i) - m.hours_late[k, i] <= legs.window_hours[i - 1],
        doc="Eq. 16, extended: all delay past the window counts",
    )
    model.most_hours_late = pyo.Constraint(
        index,
        rule=lambda m, k, i: m.hours_late[k, i] <= delay_at(m, legs, k, i) - legs.window_hours[i - 1] * m.late[k, i],
        doc="Eq. 16, extended: no other delay does",
    )
    model.hours_late_mean_late = pyo.Constraint(
        index,
        rule=lambda m, k, i: m.hours_late[k, i] <= m.hours_late[k, i].ub * m.late[k, i],
        doc="Eq. 16, extended: only a late call has hours late",
    )


def add_arrival_hours(model: Any, calls: Iterable[int]) -> None:
    """Add `arrival_hour` at some `calls`, counted from 0."""
    index = [call + 1 for call in calls]
    model.arrival_hour = pyo.Var(
        index, bounds=lambda _, i: (0, WEEK_HOURS if i > 1 else 0), doc="Of the week, with call 1 at 0"
    )
    model.arrival_week = pyo.Var(index, domain=pyo.Integers, bounds=(0, model.vessels.ub))
    model.planned_arrival = pyo.Constraint(
        index,
        rule=lambda m, i: (
            WEEK_HOURS * m.arrival_week[i] + m.arrival_hour[i] == sum(m.transit_hours[j] for j in range(1, i))
        ),
        doc="Eq. 18, extended: the planned arrival in weeks and hours",
    )


def add_extensions(model: Any, legs: Legs, rows: ExtensionRows) -> None:
    """Add the choices, the terms and the constraints of the instance's extensions, under their own names."""
    choices = legs.instance.choices
    variables = _add_by_name(model, pyo.Var, [choice.name for choice in choices])
    for choice, variable in zip(choices, variables, strict=True):
        variable.domain = pyo.Integers if choice.integer else pyo.Reals
        variable.bounds = choice.low, choice.high
    model._choices = {choice.name: variable for choice, variable in zip(choices, variables, strict=True)}

    def value(quantity: Quantity) -> Any:
        name, place = quantity
        if name == CONSTANT:
            return 1.0
        if name == "choice":
            return variables[place]
        component = getattr(model, name)
        if not component.is_indexed():
            return component
        if name in ("transit_hours", "arrival_hour"):
            return component[place + 1]
        k, i = legs.voyage_and_call(place)
        if name == "delay_hours":
            return delay_at(model, legs, k, i)
        return component[k, i] if (k, i) in component else component[2, i]  # A folded voyage is sailed as voyage 2.

    def total(terms: Terms) -> Any:
        # Pyomo refuses a constraint without a variable, so the sum starts with one.
        return sum((coefficient * value(quantity) for quantity, coefficient in terms.items()), 0 * model.vessels)

    for objective, terms in ((model.cost_usd, rows.cost_usd), (model.co2_tonnes, rows.co2_tonnes)):
        if terms:
            objective.expr = objective.expr + total(terms)
    sides = [[side if math.isfinite(side) else None for side in (row.low, row.high)] for row in rows.constraints]
    expressions = [(low, total(row.terms), high) for row, (low, high) in zip(rows.constraints, sides, strict=True)]
    model._constraints = _add_by_name(model, pyo.Constraint, [row.name for row in rows.constraints], expressions)


def choice_variables(model: Any) -> Mapping[str, Any]:
    """Return the variable of each choice in a `model`, by the choice's name."""
    return model._choices


def extension_constraints(model: Any) -> Sequence[Any]:
    """Return the constraints of the extensions in a `model`, in their order."""
    return model._constraints


def _add_by_name(model: Any, kind: Callable[..., Any], names: list[str], rules: Sequence[Any] = ()) -> list[Any]:
    """Add a variable, or a constraint with its rule, for each name. `x[1]` and `x[2]` become one indexed component."""
    groups: dict[str, dict[Any, int]] = defaultdict(dict)
    for number, name in enumerate(names):
        component, index = _split(name)
        if index in groups[component] or None in groups[component] or (index is None and groups[component]):
            component, index = f"{name} {number}", None
        groups[component][index] = number
    members: list[Any] = [None] * len(names)
    for name, numbers in groups.items():
        while hasattr(model, name):  # `exact=True` adds components whose names a user may have taken.
            name += "_"
        indices = [] if None in numbers else [pyo.Set(initialize=list(numbers), dimen=None)]
        model.add_component(name, added := kind(*indices))
        for index, number in numbers.items():
            if rules:
                added[index] = rules[number]
            members[number] = added[index]
    return members


def _split(name: str) -> tuple[str, Any]:
    """The component and the index in a name as Pyomo writes it."""
    if not (found := _NAME_WITH_INDEX.fullmatch(name)):
        return name, None
    parts = tuple(map(_number_or_text, _PART_OF_INDEX.findall(found[2])))
    return found[1], parts[0] if len(parts) == 1 else parts


def _number_or_text(part: str) -> int | float | str:
    with contextlib.suppress(ValueError, SyntaxError, TypeError, RecursionError, MemoryError):
        if isinstance(value := ast.literal_eval(part), int | float | str):
            return value
    return part
