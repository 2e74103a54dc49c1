"""Bounding a node: lay a grid over its box, and pass over the calls a few times while the multipliers move."""

import math
from typing import Any

import numpy as np

from .....common import CompileUnit, kernel
from ...compiled import leg_tonnes, new_record
from .costs import set_costs
from .grid import carry_buffer_multipliers, carry_delay_multipliers, lay_out
from .passes import backward_pass, forward_pass
from .ranges import propagate
from .records import BOX, GREATEST_MOVE, GRID, LOOP, MAX_ITERATIONS, TRACE, Tables
from .subgradient import move_hour_multiplier, move_late_multiplier, move_pace_multipliers, start_late_step
from .tracing import trace_paths

# The unit is chosen so that one update can move a multiplier by `max(0.05 × fuel, 3 × the multiplier of a late call)`.
_MOVE_OF_FUEL = 0.05
_MOVE_IN_LATE_CALLS = 3.0
_NONE_OPEN = -1


def bound_box(
    loop: Any,
    box: Any,
    old: Any,
    buffer_multipliers: Any,
    delay_multipliers: Any,
    grid: Any,
    trace: Any,
    iterations: int,
) -> tuple[Any, Any, Any]:
    """Raise the bounds of a box, narrow its ranges, and drop its counts of late calls that reach their cutoffs.

    Args:
        loop: A `LOOP`.
        box: A `BOX`. If it is closed, its `most_late` ends below its `fewest_late`.
        old: The `GRID` of the next two arguments.
        buffer_multipliers: As in `Tables`. Any values give a valid bound.
        delay_multipliers: Likewise.
        grid: A `GRID` with the step that is wanted. Its other fields are filled in.
        trace: A `TRACE`, whose sums are 0.
        iterations: How often to pass backward and forward.

    Returns:
        The new `buffer_multipliers` and `delay_multipliers`, and the `totals`.
    """
    count = _widest_count(box)
    if count == _NONE_OPEN or not propagate(loop, box, np.empty(loop.legs + 1)):
        box.most_late = _NONE_OPEN
        return buffer_multipliers, delay_multipliers, np.empty((0, 0))
    length = lay_out(loop, box, grid)
    move_tonnes = max(_MOVE_OF_FUEL * box.cutoff_tonnes[count], _MOVE_IN_LATE_CALLS * box.late_multiplier)
    grid.unit_tonnes = move_tonnes / GREATEST_MOVE
    calls, voyages, legs = loop.calls, loop.voyages, loop.legs
    most_states = 1
    for voyage in range(voyages + 1):
        most_states = max(most_states, grid.states[voyage * calls])
    tables = Tables(
        buffer_multipliers=np.empty((voyages, grid.starts[calls]), np.int32),
        delay_multipliers=np.zeros((2, voyages + 1, most_states), np.int32),
        on_time_costs=np.empty((legs, 2, length), np.int32),
        behind_costs=np.empty((legs, length), np.int32),
        from_start=np.empty((voyages, calls + 1, length), np.int32),
        from_start_level=np.empty((voyages, calls + 1), np.int64),
        to_end=np.empty((voyages, calls + 1, length), np.int32),
        to_end_level=np.empty((voyages, calls + 1), np.int64),
        onward=np.empty((legs, 2, length), np.int32),
        marginals=np.empty((voyages, length), np.int32),
        totals=np.empty((calls, length)),
        scratch=np.empty((3, length), np.int32),
        scratch_tonnes=np.empty((5, length)),
    )
    carry_buffer_multipliers(loop, old, buffer_multipliers, grid, tables.buffer_multipliers)
    carry_delay_multipliers(loop, old, delay_multipliers, grid, tables.delay_multipliers)
    _iterate(loop, box, grid, tables, trace, count, min(iterations, MAX_ITERATIONS))
    return tables.buffer_multipliers, tables.delay_multipliers, tables.totals


_MULTIPLIERS = np.zeros((0, 0), np.int32), np.zeros((0, 0, 0), np.int32)
_EXAMPLES = *map(new_record, (LOOP, BOX, GRID)), *_MULTIPLIERS, *map(new_record, (GRID, TRACE)), 0
UNIT = CompileUnit(bound_box, _EXAMPLES, calls=[leg_tonnes])


@kernel
def _iterate(loop: Any, box: Any, grid: Any, tables: Any, trace: Any, count: int, iterations: int) -> None:
    start_late_step(box, count)
    direction, excess_hours, damping = np.int64(0), 0.0, 1.0
    for iteration in range(iterations):
        set_costs(loop, box, grid, tables)
        limit = (_limit_tonnes(box) - grid.constant_tonnes) / grid.unit_tonnes
        units = float(backward_pass(loop, grid, tables, iteration > 0))
        if units < limit:
            trace_paths(loop, box, grid, tables, trace, iteration + 1.0)
            units = max(units, forward_pass(loop, box, grid, tables, limit))
        _raise_bounds(box, math.inf if units >= limit else grid.constant_tonnes + grid.unit_tonnes * units)
        count = _widest_count(box)
        if count == _NONE_OPEN:
            return
        move_pace_multipliers(loop, box, trace, count)
        direction = move_late_multiplier(box, trace, count, direction)
        damping = move_hour_multiplier(loop, box, trace, count, excess_hours, damping)
        excess_hours = trace.excess_hours


@kernel
def _limit_tonnes(box: Any) -> float:
    """The sum of the paths and the constant that closes every open count."""
    limit = -math.inf
    for count in range(box.fewest_late, box.most_late + 1):
        if box.bounds_tonnes[count] < box.cutoff_tonnes[count]:
            limit = max(limit, box.cutoff_tonnes[count] + box.late_multiplier * count)
    return limit


@kernel
def _raise_bounds(box: Any, tonnes: float) -> None:
    for count in range(box.fewest_late, box.most_late + 1):
        if tonnes - box.late_multiplier * count > box.bounds_tonnes[count]:
            box.bounds_tonnes[count] = tonnes - box.late_multiplier * count


@kernel
def _widest_count(box: Any) -> int:
    """Drop the closed counts at both ends, and return the one with the widest gap."""
    while box.fewest_late <= box.most_late and box.bounds_tonnes[box.most_late] >= box.cutoff_tonnes[box.most_late]:
        box.most_late -= 1
    while box.fewest_late < box.most_late and box.bounds_tonnes[box.fewest_late] >= box.cutoff_tonnes[box.fewest_late]:
        box.fewest_late += 1
    widest, least_share = _NONE_OPEN, 1.0
    for count in range(box.fewest_late, box.most_late + 1):
        if box.bounds_tonnes[count] <= least_share * box.cutoff_tonnes[count]:
            widest, least_share = count, box.bounds_tonnes[count] / box.cutoff_tonnes[count]
    return widest
