"""The state of a Pyomo model before a user's function runs, to tell what it has added and refuse what it changed."""

from collections.abc import Container, Iterator
from typing import Any, NamedTuple

import pyomo.core
from pyomo.core.expr.logical_expr import BooleanExpression
from pyomo.core.expr.relational_expr import RelationalExpression
from pyomo.core.kernel.base import ICategorizedObject

from ...common import InputError

# Pyomo's components choose their class when they are made, which no type checker follows.
pyo: Any = pyomo.core
OBJECTIVES = ("cost_usd", "co2_tonnes")
_ONLY_ADD = "An extension can only add to the model, and not change how the ship sails"
_USE_OBJECTIVES = "Add terms to model.cost_usd or model.co2_tonnes instead"
_TRANSFORM = 'End the function with TransformationFactory("{}").apply_to(model)'
_ADVICE_BY_NAME = {
    "max_late": "Add a constraint on model.late_calls, or solve with --max-late",
    "least_sea_fuel": _USE_OBJECTIVES,
    "sailing_knots": "To limit a leg's speed, give model.sailing_hours a bound",
    **{name: f"Add to it with `model.{name} += ...`" for name in OBJECTIVES},
}
# Any other kind of component says something that is not a linear constraint.
_ALLOWED_KINDS = {
    *("Var", "BooleanVar", "Constraint", "Expression", "Param", "Block"),
    *("Set", "RangeSet", "SetOf", "Suffix", "BuildAction", "BuildCheck"),
}
_ADVICE_BY_KIND = {
    "Objective": _USE_OBJECTIVES,
    "SOSConstraint": 'State it with binary variables, as a Piecewise does with pw_repn="CC"',
    "LogicalConstraint": _TRANSFORM.format("contrib.logical_to_disjunctive"),
    "Disjunct": _TRANSFORM.format("gdp.bigm"),
    "Disjunction": _TRANSFORM.format("gdp.bigm"),
}
# Pyomo lets these be assigned to a model, and then takes no notice of them.
_STRAYS = (RelationalExpression, BooleanExpression, ICategorizedObject, pyo.Constraint)


class _State(NamedTuple):
    """All that can be changed about a part of the model."""

    active: bool = True
    content: Any = None  # An expression, a domain, or the members of a set.
    value: Any = None
    bounds: tuple[Any, Any] | None = None
    fixed: bool = False


class Snapshot:
    """Remembers every part of a `model`. A part is a component, or a member of an indexed one."""

    def __init__(self, model: Any) -> None:
        self._model = model
        # A part that is removed forgets its name.
        self._before = {id(part): (part, part.name, _state(part)) for part in _parts(model)}

    def __contains__(self, part: Any) -> bool:
        return id(part) in self._before

    def new_parts(self) -> list[Any]:
        """Return the parts that have been added and are switched on. Raises `InputError` for any but a linear kind."""
        parts = {id(part): part for part in _parts(self._model) if _is_active(part)}.values()
        for part in parts:
            if (kind := part.ctype.__name__) not in _ALLOWED_KINDS and part not in self:
                advice = _ADVICE_BY_KIND.get(kind, "State it as linear constraints")
                raise InputError(f"{part.name} is a Pyomo {kind}, which we cannot take. {advice}")
            if part.ctype is pyo.Block and not part.is_indexed():
                _refuse_strays(part)
        return [part for part in parts if part not in self]

    def new_bounds(self, allowed: Container[int]) -> list[tuple[Any, tuple[float, float]]]:
        """Return each variable that has been fixed or has other bounds, with its old bounds.

        Only those whose `id` is `allowed` may. Raises `InputError` for any other change to what was there.
        """
        present = {id(part) for part in _parts(self._model)}
        moved = []
        for key, (part, name, old) in self._before.items():
            advice = _ADVICE_BY_NAME.get(name.partition("[")[0])
            if key not in present:
                if "[" in name or self._model.find_component(name) is None:
                    raise InputError(f"it removes {name}. {advice or _ONLY_ADD}")
                raise InputError(f"it replaces {name}. {advice or 'Give your component another name'}")
            new = _state(part)
            if name in OBJECTIVES or all(map(_is_same, old, new)):
                continue
            if key not in allowed:
                change = "switches off" if old.active and not new.active else "changes"
                raise InputError(f"it {change} {name}. {advice or _ONLY_ADD}")
            if new.content is not old.content:
                raise InputError(f"it changes the domain of {name}. Make it equal to a variable of your own instead")
            if new.bounds == old.bounds and not new.fixed:
                raise InputError(f"it gives {name} a value, which is only a solver's start. To fix it, call its `fix`")
            moved.append((part, old.bounds))
        return moved


def _parts(block: Any) -> Iterator[Any]:
    yield block
    for component in block.component_objects(descend_into=False):
        members = [component]
        if component.ctype not in (pyo.Set, pyo.Suffix) and component.is_indexed():
            yield component
            members = _members(component)
        elif component.ctype is pyo.Constraint:
            members = component.values()  # There is none if its rule has skipped it.
        for member in members:
            yield from _parts(member) if component.ctype is pyo.Block else [member]


def _members(component: Any) -> Any:
    if component.ctype is pyo.Param:
        return component.sparse_values() if component.mutable else []
    # Python's own sets have another order in each process, which would change the instance's hash.
    return component.values(pyo.SortComponents.ORDERED_INDICES)


def _is_active(part: Any) -> bool:
    return part is None or (getattr(part, "active", True) and _is_active(part.parent_block()))


def _state(part: Any) -> _State:
    active = getattr(part, "active", True)
    if part.is_indexed():
        return _State(active)
    if part.ctype is pyo.Var:
        return _State(active, part.domain, part.value, variable_range(part), part.fixed)
    if part.ctype is pyo.Param and part.parent_component().mutable:
        return _State(value=part(exception=False))
    if part.ctype is pyo.Set and part.isfinite():
        return _State(content=list(part))
    if part.ctype in (pyo.Constraint, pyo.Expression, pyo.Objective):
        return _State(active, part.expr, getattr(part, "sense", None))
    return _State(active)


def variable_range(variable: Any) -> tuple[Any, Any]:
    """Return the bounds of a `variable`. Raises `InputError` if they are no numbers."""
    try:
        return variable.bounds
    except (ValueError, TypeError, ArithmeticError) as error:
        raise InputError(f"the bounds of {variable.name} cannot be read: {error}") from None


def _is_same(one: Any, other: Any) -> bool:
    """Pyomo's expressions and domains are compared by identity, since `==` would make a constraint of two."""
    plain = int | float | list | tuple
    return one is other or (isinstance(one, plain) and isinstance(other, plain) and one == other)


def _refuse_strays(block: Any) -> None:
    for name, value in vars(block).items():
        items = value.values() if isinstance(value, dict) else value if isinstance(value, list | tuple) else [value]
        for item in items:
            is_attached = isinstance(item, pyo.Constraint) and item.parent_block() is not None
            if isinstance(item, _STRAYS) and not is_attached:
                raise InputError(
                    f"{name} is no component, so Pyomo would ignore it. "
                    "Assign a `Constraint(expr=...)` to the model, or add to a ConstraintList"
                )
