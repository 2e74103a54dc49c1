"""Laying a grid over a box, and carrying the multipliers over from the node's last grid."""

import math
from typing import Any

from .....common import inlined, kernel
from .min_plus import BLOCK
from .records import BEHIND, CEILING, END, ON_TIME, START

# The step is doubled until a pass needs at most this many additions.
_MOST_ADDITIONS = 2e7
# It is also doubled until `legs × the length of a table's row` is at most this.
_MOST_ROW_ENTRIES = 1e6
# A multiplier is clipped to this size, so that it is within half the ceiling once the voyages' mean is subtracted.
_GREATEST_CARRIED = int(CEILING) // 4


@inlined
def option_count(grid: Any, call: int) -> int:
    """How many options a call's buffer has."""
    return grid.starts[call + 1] - grid.starts[call]


@kernel
def lay_out(loop: Any, box: Any, grid: Any) -> int:
    """Round all ranges outward to the grid's step, or to a coarser one. Return the length of the tables' rows."""
    while _is_too_fine(loop, box, grid.step_hours):
        grid.step_hours *= 2
    step = grid.step_hours
    for call in range(loop.calls):
        grid.tops[call] = math.ceil(box.buffer_high[call] / step)
        count = grid.tops[call] - math.floor(box.buffer_low[call] / step) + 1
        grid.starts[call + 1] = grid.starts[call] + count
    for arrival in range(loop.legs + 1):
        high = box.delay_high[arrival]
        grid.states[arrival] = 2 + math.ceil(high / step) if high > 0 else 1
    longest = 0
    for leg in range(loop.legs):
        call, states = leg % loop.calls, grid.states[leg]
        count = option_count(grid, call)
        _lay_out_leg(loop, grid, leg, ON_TIME, 0.0, count)
        _lay_out_leg(loop, grid, leg, BEHIND, loop.queue_hours[leg], states + count - 2 if states > 1 else 0)
        longest = max(longest, states + count + min(states, count), grid.states[leg + 1])
    return longest + BLOCK + 1


@kernel
def _is_too_fine(loop: Any, box: Any, step: float) -> bool:
    additions = longest = 0.0
    for leg in range(loop.legs):
        call = leg % loop.calls
        delays, buffers = box.delay_high[leg + 1] / step, (box.buffer_high[call] - box.buffer_low[call]) / step
        additions += box.delay_high[leg] / step * buffers
        longest = max(longest, delays + buffers)
    return additions > _MOST_ADDITIONS or longest * loop.legs > _MOST_ROW_ENTRIES


@kernel
def _lay_out_leg(loop: Any, grid: Any, leg: int, start: int, queue_hours: float, lags: int) -> None:
    port_hours, top = loop.port_hours[leg], grid.tops[leg % loop.calls]
    hours = port_hours + queue_hours
    steps = hours / grid.step_hours
    down, up = math.floor(steps), math.ceil(steps)
    # If rounding has put the sum on the grid, its error tells on which side the true one lies. This is exact.
    error = min(port_hours, queue_hours) - (hours - max(port_hours, queue_hours))
    if down == up and error < 0:
        down -= 1
    elif down == up and error > 0:
        up += 1
    grid.offset[leg, start] = steps - top
    grid.down[leg, start], grid.up[leg, start] = down - top, up - top
    grid.lags[leg, start] = lags
    grid.lags_on_time[leg, start] = max(0, min(lags, 1 + top - down))


@kernel
def carry_buffer_multipliers(loop: Any, old: Any, old_multipliers: Any, grid: Any, multipliers: Any) -> None:
    """Interpolate the multipliers of the buffers. At each option, those of the voyages then add up to at most 0."""
    stretch, scale = grid.step_hours / old.step_hours, old.unit_tonnes / grid.unit_tonnes
    for call in range(loop.calls):
        for option in range(option_count(grid, call)):
            column = grid.starts[call] + option
            place = old.tops[call] - (grid.tops[call] - option) * stretch
            total = 0
            for voyage in range(loop.voyages):
                multiplier = _interpolate(old_multipliers[voyage], old.starts[call], old.starts[call + 1], place, scale)
                multipliers[voyage, column] = multiplier
                total += multiplier
            share = -total // loop.voyages
            for voyage in range(loop.voyages):
                multipliers[voyage, column] += share


@kernel
def carry_delay_multipliers(loop: Any, old: Any, old_multipliers: Any, grid: Any, multipliers: Any) -> None:
    """Interpolate the multipliers of the states between two voyages. The first start and the last end have none."""
    stretch, scale = grid.step_hours / old.step_hours, old.unit_tonnes / grid.unit_tonnes
    for voyage in range(1, loop.voyages):
        old_states = old.states[voyage * loop.calls]
        for side in range(START, END + 1):
            row = old_multipliers[side, voyage]
            for state in range(grid.states[voyage * loop.calls]):
                first, end = (1, old_states) if state and old_states > 1 else (0, 1)
                multipliers[side, voyage, state] = _interpolate(row, first, end, (state - 1) * stretch, scale)


@inlined
def _interpolate(multipliers: Any, first: int, end: int, place: float, scale: float) -> int:
    """The multiplier at a place in `multipliers[first:end]`, in the new units."""
    place = first + min(max(place, 0.0), end - first - 1.0)
    left = int(place)
    multiplier = multipliers[left] + (place - left) * (multipliers[min(left + 1, end - 1)] - multipliers[left])
    return int(min(max(multiplier * scale, -_GREATEST_CARRIED), _GREATEST_CARRIED))
