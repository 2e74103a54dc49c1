"""Passing over the calls with all voyages together, which bounds the box and narrows it.

On the way, the tables of multipliers move so that the voyages agree. That is min-marginal averaging: a *marginal* is
the least cost of a voyage that takes a given buffer.
"""

import math
from typing import Any

import numpy as np

from .....common import inlined, kernel
from .grid import option_count
from .min_plus import least, least_sum, plus
from .paths import set_marginals, set_onward, start_with, step_backward, step_forward
from .records import END, GREATEST_MOVE, START


@kernel
def backward_pass(loop: Any, grid: Any, tables: Any, after_forward: bool) -> int:
    """Find every cost to a voyage's end, and return the bound in units. Multipliers move only after a forward pass."""
    calls, starts, ends = loop.calls, tables.delay_multipliers[START], tables.delay_multipliers[END]
    for voyage in range(loop.voyages):
        states = grid.states[(voyage + 1) * calls]
        if after_forward and voyage + 1 < loop.voyages:
            _agree_on_delay(ends[voyage + 1], starts[voyage + 1], tables.from_start[voyage, calls], states)
        tables.to_end_level[voyage, calls] = start_with(tables.to_end[voyage, calls], ends[voyage + 1], states)
    for call in range(calls - 1, -1, -1):
        for voyage in range(loop.voyages):
            set_onward(loop, grid, tables, voyage, call)
        if after_forward:
            _agree_on_buffer(loop, grid, tables, call)
        for voyage in range(loop.voyages):
            step_backward(loop, grid, tables, voyage, call)
    units = 0
    for voyage in range(loop.voyages):
        to_end, states = tables.to_end[voyage, 0], grid.states[voyage * calls]
        if after_forward and voyage:
            _agree_on_delay(starts[voyage], ends[voyage], to_end, states)
        units += tables.to_end_level[voyage, 0] + least_sum(to_end, starts[voyage], states)
    return units + _correction_between_voyages(loop, grid, tables)


@kernel
def forward_pass(loop: Any, box: Any, grid: Any, tables: Any, limit: float) -> float:
    """Find every cost from a voyage's start, and cut off the buffers and delays whose bound reaches the limit.

    Returns:
        The bound of what is left. It is in units, as the limit is.
    """
    correction = _correction_between_voyages(loop, grid, tables)
    for voyage in range(loop.voyages):
        multipliers, states = tables.delay_multipliers[START, voyage], grid.states[voyage * loop.calls]
        tables.from_start_level[voyage, 0] = start_with(tables.from_start[voyage, 0], multipliers, states)
    units = 0
    for call in range(loop.calls + 1):
        units = correction
        for voyage in range(loop.voyages):
            states = grid.states[voyage * loop.calls + call]
            units += tables.from_start_level[voyage, call] + tables.to_end_level[voyage, call]
            units += least_sum(tables.from_start[voyage, call], tables.to_end[voyage, call], states)
        if units >= limit:
            break
        for voyage in range(loop.voyages):
            _narrow_delay(loop, box, grid, tables, voyage, call, limit - units)
        if call == loop.calls:
            break
        _agree_on_buffer(loop, grid, tables, call)
        level = correction
        for voyage in range(loop.voyages):
            level += tables.from_start_level[voyage, call] + tables.to_end_level[voyage, call + 1]
            step_forward(loop, grid, tables, voyage, call)
        if not _narrow_buffer(loop, box, grid, tables.totals[call], call, limit - level):
            return math.inf
    return float(units)


@kernel
def _correction_between_voyages(loop: Any, grid: Any, tables: Any) -> int:
    """A voyage starts in the state in which the last ends. Subtract the most that both multipliers can add up to."""
    units = 0
    for voyage in range(1, loop.voyages):
        starts, ends = tables.delay_multipliers[START, voyage], tables.delay_multipliers[END, voyage]
        units -= _greatest_sum(starts, ends, grid.states[voyage * loop.calls])
    return units


@inlined
def _greatest_sum(one: Any, other: Any, count: int) -> Any:
    greatest = plus(one[0], other[0])
    for index in range(count):
        greatest = max(greatest, plus(one[index], other[index]))
    return greatest


@kernel
def _agree_on_buffer(loop: Any, grid: Any, tables: Any, call: int) -> None:
    """Add up the voyages' marginals, and move the multipliers so that each voyage has their mean.

    The mean is rounded down, so the multipliers of a option still add up to at most 0.
    """
    count, totals = option_count(grid, call), tables.totals[call]
    excess, mean = tables.scratch_tonnes[0], tables.scratch[0]
    for option in range(count):
        totals[option] = excess[option] = 0.0
    for voyage in range(loop.voyages):
        set_marginals(loop, grid, tables, voyage, call)
        marginals = tables.marginals[voyage]
        lowest = least(marginals, count)
        for option in range(count):
            totals[option] += marginals[option]
            marginals[option] = min(np.int32(marginals[option] - lowest), GREATEST_MOVE)
            excess[option] += marginals[option]
    for option in range(count):
        mean[option] = np.int32(excess[option] / loop.voyages)
    for voyage in range(loop.voyages):
        multipliers, marginals = tables.buffer_multipliers[voyage, grid.starts[call] :], tables.marginals[voyage]
        for option in range(count):
            multipliers[option] += mean[option] - marginals[option]


@kernel
def _agree_on_delay(mine: Any, other: Any, costs: Any, states: int) -> None:
    """Move the multipliers at one end of a voyage halfway, toward sharing its excess costs with its neighbour."""
    lowest, greatest = least_sum(costs, mine, states), _greatest_sum(mine, other, states)
    for state in range(states):
        my_excess = min(costs[state] + mine[state] - lowest, GREATEST_MOVE)
        unused_correction = min(greatest - mine[state] - other[state], GREATEST_MOVE)
        mine[state] += (unused_correction - my_excess) // 2


@inlined
def _share_below(inside: float, outside: float, limit: float) -> float:
    """A value between two options is a mixture of both, so its bound is too. Find where that reaches the limit."""
    return (limit - inside) / (outside - inside)


@kernel
def _narrow_buffer(loop: Any, box: Any, grid: Any, totals: Any, call: int, limit: float) -> bool:
    """Keep the part of a buffer's range between the outermost totals below the limit. False if there is none."""
    count, step, top = option_count(grid, call), grid.step_hours, grid.tops[call]
    first, last = 0, count - 1
    while first < count and totals[first] >= limit:
        first += 1
    if first == count:
        return False
    while totals[last] >= limit:
        last -= 1
    if first:
        high = step * (top - first + _share_below(totals[first], totals[first - 1], limit))
        box.buffer_high[call] = min(box.buffer_high[call], high + loop.outward_hours)
    if last < count - 1:
        low = step * (top - last - _share_below(totals[last], totals[last + 1], limit))
        box.buffer_low[call] = max(box.buffer_low[call], low - loop.outward_hours)
    return box.buffer_low[call] <= box.buffer_high[call]


@inlined
def _narrow_delay(loop: Any, box: Any, grid: Any, tables: Any, voyage: int, call: int, room: float) -> None:
    """Cut off the greatest delays of an arrival, while they cost its voyage `room` more than its best path does."""
    arrival = voyage * loop.calls + call
    from_start, to_end, states = tables.from_start[voyage, call], tables.to_end[voyage, call], grid.states[arrival]
    limit = least_sum(from_start, to_end, states) + room
    state = states - 1
    while state and from_start[state] + to_end[state] >= limit:
        state -= 1
    if not state:
        box.delay_high[arrival] = 0.0
    elif state < states - 1:
        share = _share_below(from_start[state] + to_end[state], from_start[state + 1] + to_end[state + 1], limit)
        high = grid.step_hours * (state - 1 + share) + loop.outward_hours
        box.delay_high[arrival] = min(box.delay_high[arrival], high)
