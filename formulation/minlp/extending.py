"""`extend`: run a user's function on the Pyomo model, and keep what it has added as data."""

import contextlib
import functools
import inspect
import logging
import math
import os
import traceback
from collections.abc import Callable, Iterator
from typing import Any

import pyomo.core
from pyomo.core.expr import replace_expressions
from pyomo.repn.standard_repn import generate_standard_repn

from ...common import ROUNDOFF, InputError
from ...instances import CONSTANT, AnyInstance, Instance, as_instance, model_quantity, service_from_dict, single_service
from .extension_rows import choice_variables
from .legs import MAX_MODELLED_ARRIVALS
from .model import build_model

# Pyomo's components choose their class when they are made, which no type checker follows.
pyo: Any = pyomo.core
_OBJECTIVES = ("cost_usd", "co2_tonnes")
# A term in one of these expressions is kept under its name, so a later function's change to it counts too.
_NAMED_EXPRESSIONS = (*_OBJECTIVES, "sea_fuel_tonnes", "late_calls", "unreliability", "final_delay_hours")
# Any other kind of component says something that is not a linear constraint.
_ALLOWED_KINDS = ("Var", "Constraint", "Expression", "Param", "Set", "RangeSet", "Block", "BooleanVar", "Suffix")
# The bounds of these variables are the instance's own. Those of the others merely follow from the constraints.
_KEYS_OF_BOUNDS = {"vessels": "fleet.vessels", "pace": "ship.speed_knots", "sailing_hours": "ship.speed_knots"}
_ADVICE = {
    "max_late": "Add a constraint on model.late_calls, or solve with --max-late",
    "least_sea_fuel": "Add terms to model.cost_usd or model.co2_tonnes instead",
    "cost_usd": "Add to it with `model.cost_usd += ...`",
    "co2_tonnes": "Add to it with `model.co2_tonnes += ...`",
}
_MOST_NAME_LENGTH = 200


def extend(
    instance: AnyInstance | str | os.PathLike[str], *functions: Callable[[Any, Instance], Any], name: str | None = None
) -> Instance:
    """Change the model of an instance with functions of your own. They run once, and the result keeps what they added.

    Args:
        instance: A single service, or its file or bundled name. It may be extended already.
        *functions: Each is called with the model of `build_model` and the instance. It may add bounded variables,
            linear constraints, and linear terms to `model.cost_usd` and `model.co2_tonnes`.
        name: Of the new instance. By default the old name and those of the functions, joined by `+`.

    Returns:
        The extended instance.

    Raises:
        InputError: If a function fails, which gives its line, or does anything else to the model, which names the
            component. Also if the instance is a network, or has more than 5,000 arrivals.

    Example:
        >>> def late_penalty(model, instance):
        ...     model.cost_usd += 5000 * model.per_year * sum(model.hours_late.values())
        >>> extend("tiny-1", late_penalty).name
        'tiny-1+late_penalty'
    """
    instance = single_service(as_instance(instance), "`extend`")
    if instance.arrivals > MAX_MODELLED_ARRIVALS:
        raise InputError(
            f"{instance.name}: calls × voyages is {instance.arrivals}, "
            f"but `extend` takes at most {MAX_MODELLED_ARRIVALS}"
        )
    reader = _Reader(build_model(instance), instance)
    data = instance.to_dict()
    added = [reader.run(function) for function in functions]
    data["extensions"] = data.get("extensions", []) + added
    joined = "+".join([instance.name, *(extension["name"] for extension in added)])
    data["name"] = joined[:_MOST_NAME_LENGTH] if name is None else name
    return service_from_dict(data, joined[:_MOST_NAME_LENGTH])


class _RefusedError(Exception):
    """What a function has done that an extension cannot."""


class _Reader:
    """Runs one function after another on a model, and compares the model before and after."""

    def __init__(self, model: Any, instance: Instance) -> None:
        self._model = model
        self._instance = instance
        self._stand_ins = pyo.ConcreteModel()
        self._substitutes = {}
        for name in _NAMED_EXPRESSIONS:
            self._stand_ins.add_component(name, stand_in := pyo.Var())
            self._substitutes[id(getattr(model, name))] = stand_in
        # By `id`, the name of each variable that a term may have.
        self._names = {
            id(variable): variable.name
            for block in (model, self._stand_ins)
            for variable in block.component_data_objects(pyo.Var)
            if model_quantity(variable.name, len(instance.calls), instance.voyages)
        }
        self._names |= {id(variable): name for name, variable in choice_variables(model).items()}
        self._choices: list[dict[str, Any]] = []
        self._before: dict[int, tuple[Any, str, Any]] = {}

    def run(self, function: Any) -> dict[str, Any]:
        """Return the extension that a function makes, as the content of a file."""
        inner = function.func if isinstance(function, functools.partial) else function
        name = getattr(inner, "__name__", type(inner).__name__)
        if not callable(function):
            raise InputError(f"an extension must be a function of the model and the instance, got {function!r:.60}")
        self._before = {id(part): (part, part.name, _state(part)) for part in _parts(self._model)}
        objectives = {objective: self._terms(getattr(self._model, objective).expr, "") for objective in _OBJECTIVES}
        try:
            with _pyomo_kept_quiet():
                result = function(self._model, self._instance)
        except (Exception, SystemExit) as error:
            raise InputError(f"{name} failed{_users_line(inner, error)}: {type(error).__name__}: {error}") from error
        try:
            if result is not None and result is not self._model:
                raise _RefusedError(f"it returns a {type(result).__name__}, but must change the model that it is given")
            return {"name": name[:_MOST_NAME_LENGTH], **self._additions(objectives)}
        except _RefusedError as refusal:
            raise InputError(f"{name}: {refusal}") from None

    def _additions(self, objectives: dict[str, dict[str, float]]) -> dict[str, Any]:
        parts = {id(part): part for part in _parts(self._model)}
        constraints = list(self._new_bounds(parts))
        new = [part for key, part in parts.items() if key not in self._before and _is_active(part)]
        self._choices = []
        for part in new:
            if part.ctype.__name__ not in _ALLOWED_KINDS:
                advice = _ADVICE["least_sea_fuel"] if part.ctype is pyo.Objective else "State it as linear constraints"
                raise _RefusedError(f"{part.name} is a Pyomo {part.ctype.__name__}, which we cannot take. {advice}")
            if part.ctype is pyo.Var and not part.is_indexed() and not part.fixed:
                self._add_choice(part)
        constraints += [
            self._constraint(part) for part in new if part.ctype is pyo.Constraint and not part.is_indexed()
        ]
        added = {name: self._added_terms(name, terms) for name, terms in objectives.items()}
        return {"choices": self._choices, **added, "constraints": constraints}

    def _new_bounds(self, parts: dict[int, Any]) -> Iterator[dict[str, Any]]:
        """Yield a constraint for each variable with new bounds. Any other change to what was there is refused."""
        model = self._model
        for key, (part, name, state) in self._before.items():
            component = name.partition("[")[0]
            advice = _ADVICE.get(component, "An extension can only add to the model, and not change how the ship sails")
            if key not in parts:
                if model.find_component(name) is None:
                    raise _RefusedError(f"it removes {name}. {advice}")
                raise _RefusedError(f"it replaces {name}. {_ADVICE.get(component, 'Give your component another name')}")
            if name in _OBJECTIVES or _is_same(_state(part), state):
                continue
            if key not in self._names or part.domain is not state[0]:
                change = "changes" if getattr(part, "active", True) or not state[0] else "switches off"
                raise _RefusedError(f"it {change} {name}. {advice}")
            yield self._bounds_constraint(part, component, *state[1:3])

    def _bounds_constraint(self, variable: Any, component: str, old_low: float, old_high: float) -> dict[str, Any]:
        name = self._names[id(variable)]
        low, high = (variable.value, variable.value) if variable.fixed else variable.bounds
        variable.unfix()  # Pyomo would take it for a number in every term.
        if low is None or high is None:
            raise _RefusedError(f"it leaves {name} without a bound or a value. Bounds can only be tightened")
        is_ours = model_quantity(name, len(self._instance.calls), self._instance.voyages)
        if (low < old_low or high > old_high) and (component in _KEYS_OF_BOUNDS or not is_ours):
            advice = f"Change {_KEYS_OF_BOUNDS[component]} in the instance" if is_ours else "Change its own function"
            raise _RefusedError(f"it widens the bounds of {name}, which can only be tightened. {advice}")
        sides = {"low": float(low)} if low != old_low or low == high else {}
        sides |= {"high": float(high)} if high != old_high or low == high else {}
        return {"name": f"bounds_of_{name}", **sides, "terms": {name: 1.0}}

    def _add_choice(self, variable: Any) -> None:
        name, (low, high) = variable.name, variable.bounds
        if low is None or high is None:
            lacking = "lower" if high is not None else "upper" if low is not None else "lower and no upper"
            raise _RefusedError(
                f"the variable {name} has no {lacking} bound. It is a decision that the heuristics search, "
                "so give it `bounds=(least, greatest)`"
            )
        if not (variable.is_integer() or variable.is_continuous()):
            raise _RefusedError(f"the domain of {name} is neither an interval nor a range of whole numbers")
        if variable.is_integer():
            low, high = math.ceil(low), math.floor(high)
        self._names[id(variable)] = name
        self._choices.append({"name": name, "low": float(low), "high": float(high), "integer": variable.is_integer()})

    def _constraint(self, constraint: Any) -> dict[str, Any]:
        place = f"the constraint {constraint.name}"
        try:
            low, body, high = constraint.to_bounded_expression(evaluate_bounds=True)
        except ValueError as error:
            raise _RefusedError(f"{place} cannot be read: {error}") from None
        terms = self._terms(body, place)
        constant = terms.pop(CONSTANT, 0.0)
        sides = {key: float(side - constant) for key, side in (("low", low), ("high", high)) if side is not None}
        if list(sides) == ["high"] and sides["high"] < 0:  # Pyomo stores `a >= b` as `b - a <= 0`, which reads badly.
            sides, terms = {"low": -sides["high"]}, {name: -value for name, value in terms.items()}
        # Both sides may be infinite, and the constraint then says nothing.
        return {"name": constraint.name, **(sides or {"high": 0.0}), "terms": terms if sides else {}}

    def _added_terms(self, objective: str, before: dict[str, float]) -> dict[str, float]:
        expression = getattr(self._model, objective).expr
        if expression is None:
            raise _RefusedError(f"it empties {objective}. {_ADVICE[objective]}")
        after = self._terms(expression, objective)
        if circular := next((name for name in (objective, "cost_usd") if name in after), None):
            raise _RefusedError(
                f"{objective} cannot have a term in model.{circular}. {_ADVICE[objective]}, and write "
                f"`model.{circular}.expr` for its value so far"
            )
        added = {name: after.get(name, 0.0) - before.get(name, 0.0) for name in before | after}
        return {
            name: value for name, value in added.items() if not abs(value) <= 8 * ROUNDOFF * abs(before.get(name, 0))
        }

    def _terms(self, expression: Any, place: str) -> dict[str, float]:
        try:
            parts: Any = generate_standard_repn(replace_expressions(expression, self._substitutes), quadratic=False)
            coefficients = [float(coefficient) for coefficient in (*parts.linear_coefs, parts.constant)]
        except (ValueError, TypeError, ArithmeticError) as error:
            raise _RefusedError(f"{place} cannot be read: {error}") from None
        if not parts.is_linear():
            raise _RefusedError(f"{place} is not linear: it has the term {parts.nonlinear_expr!s:.200}")
        names = [*(self._name(variable, place) for variable in parts.linear_vars), CONSTANT]
        return {name: coefficient for name, coefficient in zip(names, coefficients, strict=True) if coefficient}

    def _name(self, variable: Any, place: str) -> str:
        if id(variable) not in self._names:
            if variable.model() is not self._model:
                raise _RefusedError(f"{place} has {variable.name}, which is no variable of the model that it is given")
            if id(variable) in self._before:
                raise _RefusedError(
                    f"{place} has {variable.name}, which only serves the solver. The simulator knows vessels, pace, "
                    "transit_hours, buffer_hours, arrival_hour, delay_hours, behind, late, hours_late, sailing_hours "
                    "and leg_fuel_tonnes"
                )
            self._add_choice(variable)  # Pyomo's transformations leave variables in blocks that they switch off.
        return self._names[id(variable)]


def _parts(block: Any) -> Iterator[Any]:
    """A block, each of its components, and each member of those that can be changed one by one."""
    yield block
    for component in block.component_objects(descend_into=False):
        has_members = component.ctype not in (pyo.Param, pyo.Set, pyo.RangeSet, pyo.Suffix) and component.is_indexed()
        if has_members:
            yield component
        for member in component.values() if has_members else [component]:
            yield from _parts(member) if component.ctype is pyo.Block else [member]


def _is_active(part: Any) -> bool:
    return part is None or (getattr(part, "active", True) and _is_active(part.parent_block()))


def _state(part: Any) -> tuple[Any, ...]:
    """All that can be changed about a part of the model."""
    if part.ctype is pyo.Param:
        return (True, part.extract_values())
    if part.ctype in (pyo.Set, pyo.RangeSet) and not part.is_indexed() and part.isfinite():
        return (True, list(part))
    if part.ctype is pyo.Var and not part.is_indexed():
        return (part.domain, *part.bounds, part.fixed, part.value if part.fixed else None)
    has_expression = part.ctype in (pyo.Constraint, pyo.Expression, pyo.Objective) and not part.is_indexed()
    return (getattr(part, "active", True), part.expr if has_expression else None, getattr(part, "sense", None))


def _is_same(state: tuple[Any, ...], other: tuple[Any, ...]) -> bool:
    """Pyomo's expressions and domains are compared by identity, since `==` would make a constraint of two."""
    plain = int | float | list | dict
    return all(
        a is b or (isinstance(a, plain) and isinstance(b, plain) and a == b) for a, b in zip(state, other, strict=True)
    )


def _users_line(function: Any, error: BaseException) -> str:
    """Where an error last passed through the file of the user's function."""
    code = getattr(inspect.unwrap(function), "__code__", None)
    frames = traceback.extract_tb(error.__traceback__)[1:]
    own = [frame for frame in frames if frame.filename == (code.co_filename if code else frames[0].filename)]
    if not own:
        return ""
    return f" at {own[-1].filename}, line {own[-1].lineno}" + (f" ({own[-1].line})" if own[-1].line else "")


@contextlib.contextmanager
def _pyomo_kept_quiet() -> Iterator[None]:
    """Pyomo logs an error before it raises it, and warns of a replaced component. Our own message says both."""
    logger = logging.getLogger("pyomo")
    level = logger.level
    logger.setLevel(logging.CRITICAL)
    try:
        yield
    finally:
        logger.setLevel(level)
