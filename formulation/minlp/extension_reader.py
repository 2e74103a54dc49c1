"""Reading what a function has added to the Pyomo model as an `Extension`: its variables, terms and constraints."""

import graphlib
import math
import re
from collections.abc import Iterator
from typing import Any

import pyomo.core
from pyomo.core.expr import SumExpression, replace_expressions
from pyomo.repn.standard_repn import generate_standard_repn

from ...common import InputError, validate
from ...instances import Choice, Extension, Instance, LinearConstraint
from ...instances.extensions import CONSTANT, model_quantity
from .extension_rows import choice_variables
from .snapshot import OBJECTIVES, Snapshot, variable_range

# Pyomo's components choose their class when they are made, which no type checker follows.
pyo: Any = pyomo.core
# A term in one of these expressions is kept under its name, so a later function's change to it counts too.
_NAMED_EXPRESSIONS = (*OBJECTIVES, "sea_fuel_tonnes", "late_calls", "unreliability", "final_delay_hours")
# The bounds of these variables are the instance's own. Those of our others merely follow from the constraints.
_KEYS_OF_BOUNDS = {"vessels": "fleet.vessels", "pace": "ship.speed_knots", "sailing_hours": "ship.speed_knots"}
# The term that stands for an objective as it was before the function ran. No variable can have this name.
_SO_FAR = ""
# Pyomo puts a component's name in quotes if it has a full stop, say.
_QUOTED = re.compile(r"""^(['"])(.*?)\1(?=$|[\[.])""")


class ExtensionReader:
    """Reads one function after another on the `model` of an `instance`. Call `start`, the function, and `finish`."""

    def __init__(self, model: Any, instance: Instance) -> None:
        self._model = model
        # A variable takes the place of each expression that is not to be written out.
        self._aside = pyo.ConcreteModel()
        self._stand_ins = {}
        for name in _NAMED_EXPRESSIONS:
            self._aside.add_component(name, stand_in := pyo.Var())
            self._stand_ins[id(getattr(model, name))] = stand_in
        self._aside.so_far = pyo.Var()
        self._ours = {
            id(variable): name
            for block in (model, self._aside)
            for variable in block.component_data_objects(pyo.Var)
            if model_quantity(name := variable.name, len(instance.calls), instance.voyages)
        }
        # By `id`, the name of each variable that a term may have.
        self._names = self._ours | {id(variable): name for name, variable in choice_variables(model).items()}
        self._names[id(self._aside.so_far)] = _SO_FAR

    def start(self) -> Any:
        """Return the model, ready for a function."""
        # Under a name, the old sum stays apart from what is added. Subtracting it would round the user's numbers.
        self._so_far = {name: pyo.Expression(expr=getattr(self._model, name).expr) for name in OBJECTIVES}
        for name, expression in self._so_far.items():
            expression.construct()
            getattr(self._model, name).expr = SumExpression([expression])  # Bare, `+= 0` would make it a component.
        self._snapshot = Snapshot(self._model)
        self._choices: list[Choice] = []
        return self._model

    def finish(self, name: str) -> Extension:
        """Return what has been added since `start`, under a `name`. Raises `InputError` if anything else was done."""
        constraints = [self._bounds(*moved) for moved in self._snapshot.new_bounds(self._names)]
        new = [part for part in self._snapshot.new_parts() if not part.is_indexed()]
        _refuse_cycles([part for part in new if part.ctype is pyo.Expression])
        for part in new:
            if part.ctype is pyo.Var and not part.fixed:
                self._add_choice(part)
        constraints += [row for part in new if part.ctype is pyo.Constraint and (row := self._constraint(part))]
        added = {objective: self._added_terms(objective) for objective in OBJECTIVES}
        content = {"name": name, "choices": self._choices, **added, "constraints": constraints}
        return validate(Extension, content, "a coefficient is out of range")

    def _bounds(self, variable: Any, old: tuple[float, float]) -> LinearConstraint:
        """The constraint that says what a variable's new bounds do."""
        name = self._names[id(variable)]
        low, high = (variable.value, variable.value) if variable.fixed else variable.bounds
        variable.unfix()  # Pyomo would take it for a number in every term.
        if low is None or high is None:
            raise InputError(f"it leaves {name} without a bound or a value. Bounds can only be tightened")
        is_ours, key = id(variable) in self._ours, _KEYS_OF_BOUNDS.get(name.partition("[")[0])
        if (low < old[0] or high > old[1]) and (key or not is_ours):
            advice = f"Change {key} in the instance" if is_ours else "Change its own function"
            raise InputError(f"it widens the bounds of {name}, which can only be tightened. {advice}")
        sides = {"low": float(low)} if low != old[0] or low == high else {}
        sides |= {"high": float(high)} if high != old[1] or low == high else {}
        content = {"name": f"bounds_of_{name}", **sides, "terms": {name: 1.0}}
        return validate(LinearConstraint, content, f"the bounds of {name}")

    def _add_choice(self, variable: Any) -> None:
        name, (low, high) = _own_name(variable), variable_range(variable)
        if low is None or high is None:
            lacking = "lower" if high is not None else "upper" if low is not None else "lower and no upper"
            raise InputError(
                f"the variable {name} has no {lacking} bound. It is a decision that the heuristics search, "
                "so give it `bounds=(least, greatest)`, or call its `setlb` and `setub`"
            )
        if not (variable.is_integer() or variable.is_continuous()):
            raise InputError(f"the domain of {name} is neither an interval nor a range of whole numbers")
        if variable.is_integer() and math.isfinite(low + high):
            low, high = math.ceil(low), math.floor(high)
        content = {"name": name, "low": float(low), "high": float(high), "integer": variable.is_integer()}
        self._choices.append(validate(Choice, content, f"the variable {name}"))
        self._names[id(variable)] = name

    def _constraint(self, constraint: Any) -> LinearConstraint | None:
        """`None` if both sides are infinite, so that it says nothing."""
        name = _own_name(constraint)
        place = f"the constraint {name}"
        try:
            low, body, high = constraint.to_bounded_expression(evaluate_bounds=True)
        except (ValueError, TypeError, ArithmeticError) as error:
            raise InputError(f"{place} cannot be read: {error}") from None
        terms = self._terms(body, place)
        constant = terms.pop(CONSTANT, 0.0)
        sides = {key: float(side) - constant for key, side in (("low", low), ("high", high)) if side is not None}
        if list(sides) == ["high"] and sides["high"] < 0:  # Pyomo stores `a >= b` as `b - a <= 0`, which reads badly.
            sides, terms = {"low": -sides["high"]}, {name: -value for name, value in terms.items()}
        return validate(LinearConstraint, {"name": name, **sides, "terms": terms}, place) if sides else None

    def _added_terms(self, objective: str) -> dict[str, float]:
        expression, so_far = getattr(self._model, objective).expr, self._so_far[objective]
        terms = {} if expression is None else self._terms(expression, objective, so_far)
        advice = f"Add to it with `model.{objective} += ...`"
        if circular := next((name for name in (objective, "cost_usd") if name in terms), None):
            raise InputError(
                f"{objective} cannot have a term in model.{circular}. {advice}, and write "
                f"`model.{circular}.expr` for its value so far"
            )
        if not (factor := terms.pop(_SO_FAR, 0.0)):
            raise InputError(f"it replaces {objective}. {advice}")
        if factor != 1:
            for name, coefficient in self._terms(so_far, objective).items():
                terms[name] = terms.get(name, 0.0) + (factor - 1) * coefficient
        return {name: coefficient for name, coefficient in terms.items() if coefficient}

    def _terms(self, expression: Any, place: str, so_far: Any = None) -> dict[str, float]:
        """The coefficient of each variable in a linear `expression`. That of `so_far` is under `_SO_FAR`."""
        stand_ins = self._stand_ins if so_far is None else self._stand_ins | {id(so_far): self._aside.so_far}
        try:
            parts: Any = generate_standard_repn(replace_expressions(expression, stand_ins), quadratic=False)
            coefficients = [float(coefficient) for coefficient in (*parts.linear_coefs, parts.constant)]
        except Exception as error:  # Pyomo has many for an expression that lacks a part or a value.
            raise InputError(f"{place} cannot be read: {error}") from None
        if not parts.is_linear():
            raise InputError(f"{place} is not linear: it has the term {parts.nonlinear_expr!s:.200}")
        names = [*(self._name(variable, place) for variable in parts.linear_vars), CONSTANT]
        return {name: coefficient for name, coefficient in zip(names, coefficients, strict=True) if coefficient}

    def _name(self, variable: Any, place: str) -> str:
        if id(variable) not in self._names:
            if variable.model() is not self._model:
                raise InputError(f"{place} has {variable.name}, which is no variable of the model that it is given")
            if variable in self._snapshot and variable.parent_block() is self._model:
                raise InputError(
                    f"{place} has {variable.name}, which only serves the solver. The simulator knows vessels, pace, "
                    "transit_hours, buffer_hours, arrival_hour, delay_hours, behind, late, hours_late, sailing_hours "
                    "and leg_fuel_tonnes"
                )
            self._add_choice(variable)  # Pyomo's transformations leave variables in blocks that they switch off.
        return self._names[id(variable)]


def _own_name(part: Any) -> str:
    return _QUOTED.sub(r"\2", part.name)


def _refuse_cycles(expressions: list[Any]) -> None:
    """`model.x = model.x + 1` makes an expression hold itself, and Pyomo would write that out for ever."""
    by_id = {id(expression): expression for expression in expressions}
    inner = {key: list(map(id, _named_within(expression))) for key, expression in by_id.items()}
    try:
        graphlib.TopologicalSorter(inner).prepare()
    except graphlib.CycleError as error:
        name = by_id[error.args[1][0]].name
        raise InputError(f"the expression {name} holds itself. Add to it with `+=`") from None


def _named_within(expression: Any) -> Iterator[Any]:
    nodes = list(expression.args)
    while nodes:
        if hasattr(node := nodes.pop(), "is_expression_type") and node.is_expression_type():
            if node.is_named_expression_type():
                yield node
            else:
                nodes += node.args
