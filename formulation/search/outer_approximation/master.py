"""The master problem: the Pyomo model's linear constraints, with tangents in place of the fuel curve."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from pyomo.core import Constraint, Var

from ....common import Floats
from ...minlp import LegFuel, Legs, LinearRow, linear_row, model_on_legs, variable_bounds
from ...simulation import Schedule
from ...solvers import Indices, LinearProgram
from ..tree import reductions_hold
from .node import BEHIND, ON_TIME, Node
from .propagation import FEASIBILITY_TOLERANCE_HOURS

# The master takes every constraint of the model but these. They are the rules of the binaries, mostly with a big-M.
# Once a node decides a binary they are plain bounds, and until then they add next to nothing.
_ENFORCED_BY_BRANCHING = {
    "first_arrival",
    "delay_means_behind",
    "behind_means_top_speed",
    "window",
    "late_means_past_window",
    "late_means_behind",
    "epsilon",
    "most_hours_late",
    "hours_late_mean_late",
}
_REPLACED_BY_TANGENTS = "leg_fuel"
# Each leg starts with this many tangents, spread evenly over its sailing times. They are never dropped.
_FIRST_TANGENTS = 4
# Keep this many of the newest per leg even if they are slack, since the next node is likely to need them.
_NEWEST_TANGENTS = 1
# A tangent is slack if the solution lies this far above it.
_SLACK_TOLERANCE_TONNES = 1e-7
# A leg gets a cut if its error is at least this share of the largest. Smaller errors are not worth a row yet.
_CUT_SHARE = 0.02


class Master:
    """The linear relaxation of a node. It is read from the Pyomo model once; then only its bounds and tangents change.

    `check_stop` is called while HiGHS runs, and raises to stop it.

    Attributes:
        program: The linear program. `values` below is a solution of it, of shape (columns,).
        model_rows: How many of its rows come before the tangents.
        curve: The true fuel of each leg.
        weights: How many voyages each leg's fuel counts for.
        counted: The arrivals, over all voyages, that have a column in `late`.
        delay: The columns of the delays. `transit`, `spare`, `sailing` and the others are named likewise.
    """

    # Drop slack tangents once there are more than this many others per leg.
    _most_tangents = 6

    def __init__(self, legs: Legs, check_stop: Callable[[], None]) -> None:
        self.legs = legs
        self.model = model = model_on_legs(legs, speed_variables=False)
        self._complete(model)
        rows = {
            constraints.local_name: {id(each): linear_row(each) for each in constraints.values() if each.active}
            for constraints in model.component_objects(Constraint, active=True)
            if constraints.name not in {*_ENFORCED_BY_BRANCHING, _REPLACED_BY_TANGENTS}
        }
        # Branching counts the late calls, so their binaries need columns only if another constraint has them.
        in_rows = {id(var) for own in rows.values() for row in own.values() for var, _ in row.terms}
        late = {index: var for index, var in model.late.items() if id(var) in in_rows}
        variables = [
            var
            for var in model.component_data_objects(Var)
            if id(var) in in_rows or var.parent_component() is not model.late
        ]
        self._column = {id(variable): column for column, variable in enumerate(variables)}
        self.vessels = self._column[id(model.vessels)]
        self.pace = self._column[id(model.pace)]
        self.drift = self._column[id(model.drift_hours)] if legs.folded else None
        self.transit = self._columns(model.transit_hours)
        self.buffer = self._columns(model.buffer_hours)
        self.delay = self._columns(model.delay_hours)
        self.behind = self._columns(model.behind)
        self.late = self._columns(late)
        self.counted = np.array([(k - 1) * legs.calls + i - 1 for k, i in late], dtype=int)
        self._counted_legs, self._counted_drifts = legs.fold(self.counted)
        self.spare = self._columns(model.spare_hours)
        self.sailing = self._columns(model.sailing_hours)
        self.fuel = self._columns(model.leg_fuel_tonnes)
        self.curve = LegFuel(legs.instance, np.tile(legs.distance_nm, legs.voyages))
        self._low, self._high = np.array([variable_bounds(variable) for variable in variables], dtype=float).T
        self.weights = np.array(legs.repeats, dtype=float)
        cost = np.zeros(len(variables))
        cost[self.fuel] = self.weights
        self.program = LinearProgram(cost, self._low, self._high, check_stop)
        self._first_row: dict[str, int] = {}
        self._row: dict[int, int] = {}
        for name, own in rows.items():
            first = self._first_row[name] = len(self.program.row_low)
            self._row |= {key: first + number for number, key in enumerate(own)}
            if own:
                self._add_rows(list(own.values()))
        if legs.folded:
            self._add_window_rows()
        self.model_rows = len(self.program.row_low)
        for share in np.linspace(0, 1, _FIRST_TANGENTS):
            self.add_tangents(share * self._low[self.sailing] + (1 - share) * self._high[self.sailing])
        self._lasting_rows = len(self.program.row_low)
        self._queue, self._port = np.array(legs.queue_hours), np.array(legs.port_hours)
        self._call = np.arange(legs.count) % legs.calls
        # Propagation implies the model's own bounds, unless a key that it does not know has tightened them.
        self._model_bounds = None if reductions_hold(legs.instance) else self._widened_bounds()
        # A call that the node counts as late is past its window by at least this much.
        self._past_jump_hours = 0.0

    def _complete(self, model: Any) -> None:
        """Add to the `model` what only this master needs."""

    def _widened_bounds(self) -> tuple[Floats, Floats]:
        """The model's bounds on sums of hours are rounded, and must not cut off a schedule that lies on them."""
        legs, widening = self.legs, np.zeros(len(self._low))
        rounding = legs.count * legs.rounding_hours(legs.instance.fleet.vessels[1])
        widening[self.buffer] = widening[self.delay] = widening[self.spare] = FEASIBILITY_TOLERANCE_HOURS + rounding
        return self._low - widening, self._high + widening

    def _columns(self, variable: Any) -> Indices:
        return np.array([self._column[id(member)] for member in variable.values()], dtype=np.int32)

    def _add_rows(self, rows: list[LinearRow]) -> None:
        self.program.add_rows(
            np.array([row.low for row in rows]),
            np.array([row.high for row in rows]),
            np.array([len(row.terms) for row in rows], dtype=np.int32),
            np.array([self._column[id(variable)] for row in rows for variable, _ in row.terms], dtype=np.int32),
            np.array([entry for row in rows for _, entry in row.terms], dtype=float),
        )

    def _add_window_rows(self) -> None:
        """Two rows a call, `delay + voyages × drift`: for its last voyage within the window, and its first late one."""
        count = 2 * self.legs.calls
        self._first_window_row = len(self.program.row_low)
        self._first_window_entry = len(self.program.entries)
        columns = np.column_stack([np.repeat(self.delay[self.legs.calls : -1], 2), np.full(count, self.drift)])
        free = np.full(count, math.inf)
        self.program.add_rows(-free, free, np.full(count, 2), columns.ravel(), np.ones(2 * count))

    def restrict(self, node: Any) -> bool:
        """Narrow the model's bounds to the ranges of a propagated `node`. Return False if nothing is left."""
        program = self.program
        low, high = self._column_bounds(node)
        if (low > high).any():
            return False
        program.set_column_bounds(low, high)
        first = self._first_row["transit_floor"]
        floors = program.row_low[first : first + self.legs.calls]
        program.set_row_bounds(first, floors, np.where(node.on_floor, floors, math.inf))
        if self.drift is not None:
            self._restrict_windows(node)
        return True

    def _column_bounds(self, node: Any) -> tuple[Floats, Floats]:
        low = self._low.copy()
        high = self._high.copy()
        behind = np.array(node.behind)
        low[self.vessels] = high[self.vessels] = node.vessels
        low[self.pace], high[self.pace] = node.pace_low, node.pace_high
        low[self.buffer], high[self.buffer] = node.buffer_low, node.buffer_high
        low[self.delay], high[self.delay] = node.delay_low, node.delay_high
        low[self.behind], high[self.behind] = behind == BEHIND, behind != ON_TIME
        if len(self.late):
            low[self.late] = self._counted_drifts >= np.take(node.punctual_high, self._counted_legs)
            high[self.late] = self._counted_drifts >= np.take(node.punctual_low, self._counted_legs)
        high[self.delay[behind == ON_TIME]] = 0
        earliest = low[self.delay[:-1]] + self._queue * low[self.behind[:-1]] + self._port
        most_spare = high[self.buffer][self._call] - earliest + self.legs.rounding_hours(node.vessels)
        high[self.spare] = np.maximum(most_spare, 0) * (behind[1:] != BEHIND)
        if self.drift is not None:
            low[self.drift], high[self.drift] = node.drift_low, min(node.drift_high, high[self.drift])
        # Rounding can leave the two ends of a node's range crossed by a hair.
        low, high = np.minimum(low, high), np.maximum(low, high)
        if self._model_bounds:
            low, high = np.maximum(low, self._model_bounds[0]), np.minimum(high, self._model_bounds[1])
        return low, high

    def _restrict_windows(self, node: Node) -> None:
        legs = self.legs
        low, high = np.full(2 * legs.calls, -math.inf), np.full(2 * legs.calls, math.inf)
        # Without a drift, or in voyage 2 itself, a window is a plain bound on the delay and needs no row.
        for call, most in enumerate(node.punctual_high[legs.calls :] if node.drift_high > 0 else ()):
            if not most:
                continue
            last_punctual, first_late = 2 * call, 2 * call + 1
            if (fewest := node.punctual_low[legs.calls + call]) > 1:
                high[last_punctual] = legs.window_hours[call]
                self._set_drifts(last_punctual, fewest - 1)
            if most < legs.repeats[-1]:
                low[first_late] = legs.window_hours[call] + self._past_jump_hours
                self._set_drifts(first_late, most)
        self.program.set_row_bounds(self._first_window_row, low, high)

    def _set_drifts(self, window_row: int, drifts: int) -> None:
        self.program.set_entry(self._first_window_entry + 2 * window_row + 1, drifts)

    def fuel_tonnes(self, values: Floats) -> float:
        """Return the true fuel at the sailing times in `values`, which the tangents understate."""
        return float(self.weights @ self.curve.tonnes(values[self.sailing]))

    def add_tangents(self, hours: Floats, chosen: Any = slice(None)) -> None:
        """Add a tangent to the fuel curve at `hours`, of shape (legs,), for each leg that the mask `chosen` selects."""
        slope = self.curve.slope(hours)[chosen]
        intercept = self.curve.tonnes(hours)[chosen] - slope * hours[chosen]
        columns = np.column_stack([self.fuel[chosen], self.sailing[chosen]]).ravel()
        entries = np.column_stack([np.ones_like(slope), -slope]).ravel()
        self.program.add_rows(intercept, np.full_like(slope, math.inf), np.full(len(slope), 2), columns, entries)

    def drop_slack_tangents(self, values: Floats) -> None:
        """Once there are many tangents, drop those that the solution `values` does not touch: they only cost time."""
        program = self.program
        if len(program.row_low) > self._lasting_rows + self._most_tangents * self.legs.count:
            slack = program.activities(values) - program.row_low > _SLACK_TOLERANCE_TONNES
            slack[: self._lasting_rows] = False
            slack[-self.legs.count * _NEWEST_TANGENTS :] = False
            program.drop_rows(slack)

    def add_cuts(self, values: Floats) -> None:
        """Add tangents on the legs where the solution `values` understates the fuel most."""
        hours = values[self.sailing]
        error = self.weights * (self.curve.tonnes(hours) - values[self.fuel])
        self.add_tangents(hours, error >= _CUT_SHARE * error.max())

    def schedule(self, values: Floats) -> Schedule:
        """Return the decisions in the solution `values` as a schedule."""
        return self.legs.schedule(values[self.vessels], values[self.pace], values[self.transit])
