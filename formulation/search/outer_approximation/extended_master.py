"""The master of an extended instance: the bounds that a node sets on the extensions' variables."""

import contextlib
import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
import pyomo.core

from ....common import WEEK_HOURS, Floats
from ...minlp import Legs, choice_variables, extension_constraints
from ...simulation import MARGIN_HOURS, ExtensionRows, Schedule
from .master import Master
from .node import BEHIND, EARLY, JUST_IN_TIME, ExtendedNode
from .propagation import FEASIBILITY_TOLERANCE_HOURS

# Pyomo's components choose their class when they are made, which no type checker follows.
pyo: Any = pyomo.core
# Where delay can pay, a ship that counts as behind or late must be so by this much. The simulator asks for more.
_PAST_JUMP_HOURS = 0.2 * MARGIN_HOURS
# To find a point, and never a bound, it is asked to be so by this much. Then every simulator agrees.
_CLEAR_OF_JUMP_HOURS = 5 * MARGIN_HOURS
# A constraint that the simulator finds broken is tightened by twice as much, and by this share of its coefficients.
_TIGHTENING_SHARE = 1e-8


class ExtendedMaster(Master):
    """The master with the variables and the rows that the instance's extensions have put into the Pyomo model.

    Attributes:
        rows: The extensions' terms.
        integers: The columns of the integer choices, and then those of the weeks of `arrival_hour`.
        hours_late: The columns of that variable, for the arrivals in `fined`.
        fined: The arrivals, over all voyages, whose hours late an extension uses.
        may_hurry: For each leg, whether an extension rewards sailing it faster than the ship would.
    """

    _most_tangents = 2  # Most of its nodes end in a branching, for which rough tangents will do.

    def __init__(self, legs: Legs, check_stop: Callable[[], None]) -> None:
        self.rows = rows = ExtensionRows(legs.instance)
        self.miles = np.tile(legs.distance_nm, legs.voyages)
        self.may_hurry = np.isin(np.arange(legs.count), legs.fold(sorted(rows.rewarded("sailing_hours", -1)))[0])
        super().__init__(legs, check_stop)
        model = self.model
        self._choices = self._columns(choice_variables(model))
        self._is_integer = np.array([choice.integer for choice in legs.instance.choices], dtype=bool)
        self.integers = np.concatenate([self._choices[self._is_integer], self._columns(model.arrival_week)])
        self._arrival_hours = self._columns({i: hour for i, hour in model.arrival_hour.items() if i > 1})
        self.hours_late, self.fined = self._columns(model.hours_late), np.array(rows.places("hours_late"), dtype=int)
        self._high[self.hours_late] += MARGIN_HOURS  # The model's bound is a rounded sum.
        self._fined_legs, self._fined_drifts = legs.fold(self.fined)
        self._window = np.array(legs.window_hours)
        self._constraint_rows = [self._row[id(constraint)] for constraint in extension_constraints(model)]
        self._past_jump_hours = _PAST_JUMP_HOURS if rows.rewards_delay else 0.0
        self._looks_inside = False

    def _complete(self, model: Any) -> None:
        """The least fuel never hurries, so the model itself does not say that the top speed holds."""
        hurried = [leg for leg, may_hurry in zip(model.legs, self.may_hurry, strict=True) if may_hurry]
        model.add_component(
            "(top speed)",  # No name in an extension starts with a bracket.
            pyo.Constraint(
                hurried, rule=lambda m, k, i: m.sailing_hours[k, i] >= self.legs.distance_nm[i - 1] * m.pace
            ),
        )

    def _column_bounds(self, node: ExtendedNode) -> tuple[Floats, Floats]:
        low, high = super()._column_bounds(node)
        low[self.integers], high[self.integers] = node.integer_low, node.integer_high
        if self._past_jump_hours:
            least = self._past_jump_hours * np.equal(node.behind, BEHIND)
            least[:-1] += self._window * np.equal(node.punctual_high, 0)
            # Ranges that cross by less than this may do so by rounding.
            most = high[self.delay]
            least = np.where(least > most + FEASIBILITY_TOLERANCE_HOURS, least, np.minimum(least, most))
            low[self.delay] = np.maximum(low[self.delay], least)
        if len(self._arrival_hours):
            high[self._arrival_hours] = WEEK_HOURS - (_CLEAR_OF_JUMP_HOURS if self._looks_inside else _PAST_JUMP_HOURS)
            low[self._arrival_hours] = _CLEAR_OF_JUMP_HOURS if self._looks_inside else 0.0
        if len(self.fined):
            high[self.hours_late] *= self._fined_drifts >= np.take(node.punctual_low, self._fined_legs)
        if EARLY in node.early:
            early = self.sailing[np.equal(node.early, EARLY)]
            low[early] = high[early]
        return low, high

    def restrict(self, node: ExtendedNode) -> bool:
        """Narrow the model's bounds to the ranges of a propagated `node`. Return False if nothing is left."""
        if not super().restrict(node):
            return False
        program = self.program
        if len(self.fined):
            window = self._window[self._fined_legs]
            is_late = self._fined_drifts >= np.take(node.punctual_high, self._fined_legs)
            program.set_row_bounds(self._first_row["least_hours_late"], np.where(is_late, window, -math.inf), window)
        # On these legs the ship takes all the time that it has, since that cannot be more than the least speed needs.
        never_early = self.miles * node.pace_high + program.high[self.spare] <= program.high[self.sailing]
        just_in_time = (self.may_hurry & never_early) | np.equal(node.early, JUST_IN_TIME)
        low = np.where(just_in_time, 0.0, -math.inf)
        program.set_row_bounds(self._first_row["sailing_time"], low, np.zeros(len(low)))
        return True

    def schedule(self, values: Floats) -> Schedule:
        """Return the decisions in the solution `values` as a schedule."""
        decisions = values[self.vessels], values[self.pace], values[self.transit], values[self._choices].tolist()
        return self.legs.schedule(*decisions)

    def excess_tonnes(self, values: Floats) -> Floats:
        """Return, for each leg, how much more the solution `values` burns than the ship would: mostly below 0."""
        return values[self.fuel] - self.curve.tonnes(values[self.sailing])

    def with_best_choices(self, values: Floats) -> Floats | None:
        """Keep the voyages of the solution `values`, and set its continuous choices again for their true fuel."""
        if self._is_integer.all():
            return None
        program = self.program
        bounds = program.low, program.high
        kept = np.concatenate([[self.pace], self.transit, self.sailing, self.fuel, self.integers])
        true_values = values.copy()
        true_values[self.fuel] = self.curve.tonnes(values[self.sailing])
        low, high = program.low.copy(), program.high.copy()
        low[kept] = high[kept] = true_values[kept]
        program.set_column_bounds(low, high)
        try:
            return program.propose()
        finally:
            program.set_column_bounds(*bounds)

    def inside(self, node: ExtendedNode, values: Floats, sums: Sequence[float] | None) -> Floats | None:
        """Solve the `node` with the integers in `values`, clear of its jumps and of the rows that `sums` break."""
        fixed = node.copy()
        fixed.integer_low = fixed.integer_high = values[self.integers].round().tolist()
        program, past_jump_hours = self.program, self._past_jump_hours
        self._looks_inside, self._past_jump_hours = True, _CLEAR_OF_JUMP_HOURS * bool(past_jump_hours)
        try:
            with self._tightened(sums) if sums else contextlib.nullcontext():
                return program.propose() if self.restrict(fixed) else None
        finally:
            self._looks_inside, self._past_jump_hours = False, past_jump_hours
            self.restrict(node)

    @contextlib.contextmanager
    def _tightened(self, sums: Sequence[float]) -> Iterator[None]:
        program, sides = self.program, {}
        for number, row, total in zip(self._constraint_rows, self.rows.constraints, sums, strict=True):
            below, above = row.low - total, total - row.high
            if max(below, above) > MARGIN_HOURS / 2 and row.low < row.high:
                step = 2 * max(below, above) + _TIGHTENING_SHARE * np.abs(program.entries[program.rows == number]).sum()
                low, high = sides[number] = program.row_low[[number]], program.row_high[[number]]
                step = min(step, (row.high - row.low) / 2)
                program.set_row_bounds(number, low + step * (below > 0), high - step * (above > 0))
        try:
            yield
        finally:
            for number, (low, high) in sides.items():
                program.set_row_bounds(number, low, high)
