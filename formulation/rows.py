"""A linear Pyomo constraint as a row that any solver can take."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from pyomo.repn.standard_repn import generate_standard_repn


@dataclass(frozen=True)
class Row:
    """`low ≤ entries · variables ≤ high`. Fixed variables have gone into the two sides."""

    low: float
    high: float
    variables: Sequence[Any]
    entries: Sequence[float]


def linear_row(constraint: Any) -> Row:
    terms: Any = generate_standard_repn(constraint.body, quadratic=False)
    if not terms.is_linear():
        raise ValueError(f"{constraint.name} is not linear")
    low = -math.inf if constraint.lb is None else constraint.lb - terms.constant
    high = math.inf if constraint.ub is None else constraint.ub - terms.constant
    return Row(low, high, terms.linear_vars, terms.linear_coefs)
