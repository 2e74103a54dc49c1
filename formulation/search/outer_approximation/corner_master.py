"""The master that aims at a corner: it minimises `t` with `(cost, CO2) ≤ corner + t × scale`."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import pyomo.core

from ....common import ROUNDOFF, Floats
from ...minlp import Legs, linear_split
from ..tree import FAR
from .extended_master import ExtendedMaster

# Pyomo's components choose their class when they are made, which no type checker follows.
pyo: Any = pyomo.core
# `t` is in the units of the rows, which are about tonnes of fuel. No bound rests on this limit.
_MOST_STEP = 1e12
# A smaller multiplier is taken as 0, since only then can a half-plane exclude a corner that is infinite.
_LEAST_MULTIPLIER = 1e-9
# The weight of both objectives in a second solve, which lowers the one that had none.
_TIE_BREAK = 1e-4


class Approach(NamedTuple):
    """How near a node's relaxation comes to a corner.

    Attributes:
        values: The solution.
        half_plane: `(w1, w2, b)`, where `w1 cost + w2 CO2 ≥ b` is proven for every schedule of the node.
    """

    values: Floats
    half_plane: Floats


class CornerMaster(ExtendedMaster):
    """The master of an instance whose extensions change the objectives."""

    def __init__(self, legs: Legs, check_stop: Callable[[], None]) -> None:
        super().__init__(legs, check_stop)
        program = self.program
        self._objectives = np.zeros((2, len(program.cost)))
        for row, terms in zip(self._objectives, self._terms, strict=True):
            for variable, coefficient in terms:
                row[self._column[id(variable)]] = coefficient
        self._per_tonne = np.abs(self._objectives[:, self.fuel])
        self._corner_rows = program.soft_rows = slice(
            self._first_row["(at corner)"], self._first_row["(at corner)"] + 2
        )
        step = self._column[id(self.model.component("(step to corner)"))]
        self._step_entries = np.flatnonzero(program.columns == step).tolist()
        self._least_step = np.eye(1, len(program.cost), step)[0]
        program.set_cost(self._least_step)

    def _complete(self, model: Any) -> None:
        super()._complete(model)
        objectives = linear_split(model.cost_usd), linear_split(model.co2_tonnes)
        self._terms = [terms for terms, _ in objectives]
        self._constants = np.array([constant for _, constant in objectives], dtype=float)
        self._units = np.array([_unit(terms, model) for terms in self._terms])
        model.add_component("(step to corner)", step := pyo.Var(bounds=(-_MOST_STEP, _MOST_STEP)))
        sums = [
            sum(value / unit * var for var, value in own) for own, unit in zip(self._terms, self._units, strict=True)
        ]
        model.add_component("(at corner)", pyo.Constraint([0, 1], rule=lambda _, row: sums[row] - step <= 0))

    def approach(self, corner: Floats, scale: Floats) -> Approach | None:
        """Come as near to a `corner` as the node allows, along the `scale`. Return `None` if the node is empty."""
        program = self.program
        is_limit = corner < FAR
        if not is_limit.any():  # No point is known, so any will do. The cheapest is one.
            corner, is_limit = self._constants, np.array([True, False])
        sides = np.where(is_limit, (corner - self._constants) / self._units, math.inf)
        program.set_row_bounds(self._corner_rows.start, np.full(2, -math.inf), sides)
        direction = scale / self._units
        # A row without a side keeps its entry. Changing an entry makes HiGHS start its factorisation afresh.
        direction /= direction.max() if direction.min() > 1e-4 * direction.max() else direction[is_limit].max()
        for entry, step, used in zip(self._step_entries, direction.tolist(), is_limit.tolist(), strict=True):
            if used:
                program.set_entry(entry, -step)
        if (optimum := program.optimum()) is None:
            return None
        weights = -optimum.multipliers[self._corner_rows]
        weights = np.where(is_limit & (weights > _LEAST_MULTIPLIER), weights, 0.0) / self._units
        if not weights.any():
            weights = is_limit / self._units
        bound = program.dual_bound(optimum.multipliers, weights @ self._objectives, weights @ np.abs(self._objectives))
        rounding = 16 * ROUNDOFF * (abs(bound) + weights @ np.abs(self._constants))
        return Approach(optimum.values, np.array([*weights, bound + weights @ self._constants - rounding]))

    def break_tie(self) -> Floats | None:
        """Solve for the last corner again, with a small weight on both objectives."""
        self.program.set_cost(self._least_step + _TIE_BREAK * (self._objectives / self._units[:, None]).sum(axis=0))
        try:
            return self.program.propose()
        finally:
            self.program.set_cost(self._least_step)

    def objectives(self, values: Floats) -> Floats:
        """Return the cost and the CO2 of the solution `values`, with the fuel as the tangents state it."""
        return self._objectives @ values + self._constants

    def understatement(self, values: Floats) -> Floats:
        """Return the most by which the tangents can make those two too low."""
        return self._per_tonne @ np.maximum(-self.excess_tonnes(values), 0)


def _unit(terms: list[tuple[Any, float]], model: Any) -> float:
    """The worth of a tonne of fuel, or else of the dearest variable. HiGHS's tolerances suit a row in that unit."""
    on_fuel = [abs(value) for variable, value in terms if variable.parent_component() is model.leg_fuel_tonnes]
    largest = max((abs(value) for _, value in terms), default=0.0)
    return max(*on_fuel, 1e-6 * largest, 0.0) or 1.0
