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


def _split(expression: Any) -> tuple[Terms, float]:
    parts: Any = generate_standard_repn(expression, quadratic=False)
    if not parts.is_linear():
        raise ValueError(f"{expression} is not linear")
    return list(zip(parts.linear_vars, parts.linear_coefs, strict=True)), parts.constant


def linear_terms(expression: Any) -> Terms:
    """Return the variables of a Pyomo `expression` with their coefficients. Raise `ValueError` if it is not linear."""
    return _split(expression)[0]


def linear_row(constraint: Any) -> LinearRow:
    """Return a Pyomo `constraint` as a row. Raise `ValueError` if it is not linear."""
    terms, constant = _split(constraint.body)
    low = -math.inf if constraint.lb is None else constraint.lb - constant
    return LinearRow(low, math.inf if constraint.ub is None else constraint.ub - constant, terms)


def variable_bounds(variable: Any) -> tuple[float, float]:
    """Return the range of a Pyomo `variable`, which may be fixed. Raise `ValueError` if it is unbounded."""
    low, high = (variable.value, variable.value) if variable.fixed else variable.bounds
    if low is None or high is None:
        raise ValueError(f"{variable.name} needs a lower and an upper bound")
    return low, high
