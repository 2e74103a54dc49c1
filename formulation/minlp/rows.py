"""A linear Pyomo constraint as a row that any solver can take."""

import math
from dataclasses import dataclass
from typing import Any

from pyomo.repn.standard_repn import generate_standard_repn

Terms = list[tuple[Any, float]]


@dataclass(frozen=True)
class Row:
    """`low ≤ Σ coefficient × variable ≤ high`. Fixed variables have gone into the two sides."""

    low: float
    high: float
    terms: Terms


def _split(expression: Any) -> tuple[Terms, float]:
    parts: Any = generate_standard_repn(expression, quadratic=False)
    if not parts.is_linear():
        raise ValueError(f"{expression} is not linear")
    return list(zip(parts.linear_vars, parts.linear_coefs, strict=True)), parts.constant


def linear_terms(expression: Any) -> Terms:
    return _split(expression)[0]


def linear_row(constraint: Any) -> Row:
    terms, constant = _split(constraint.body)
    low = -math.inf if constraint.lb is None else constraint.lb - constant
    return Row(low, math.inf if constraint.ub is None else constraint.ub - constant, terms)
