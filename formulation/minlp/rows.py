"""A linear Pyomo constraint as a row that any solver can take."""

import math
from dataclasses import dataclass
from typing import Any

from pyomo.repn.standard_repn import generate_standard_repn

Terms = list[tuple[Any, float]]


@dataclass(frozen=True)
class LinearRow:
    """`low ≤ Σ coefficient × variable ≤ high`.

    Attributes:
        low: The lower side, less the terms of fixed variables. It may be infinite.
        high: The upper side, likewise.
        terms: Pairs of a Pyomo variable and its coefficient.
    """

    low: float
    high: float
    terms: Terms


def linear_split(expression: Any) -> tuple[Terms, float]:
    """Return the terms of a Pyomo `expression`, and its constant. Raise `ValueError` if it is not linear."""
    parts: Any = generate_standard_repn(expression, quadratic=False)
    if not parts.is_linear():
        raise ValueError(f"{expression} is not linear")
    return list(zip(parts.linear_vars, parts.linear_coefs, strict=True)), parts.constant


def linear_row(constraint: Any) -> LinearRow:
    """Return a Pyomo `constraint` as a row. Raise `ValueError` if it is not linear."""
    terms, constant = linear_split(constraint.body)
    low = -math.inf if constraint.lb is None else constraint.lb - constant
    return LinearRow(low, math.inf if constraint.ub is None else constraint.ub - constant, terms)


def variable_bounds(variable: Any) -> tuple[float, float]:
    """Return the range of a Pyomo `variable`, which may be fixed. Raise `ValueError` if it is unbounded."""
    low, high = (variable.value, variable.value) if variable.fixed else variable.bounds
    if low is None or high is None:
        raise ValueError(f"{variable.name} needs a lower and an upper bound")
    return low, high
