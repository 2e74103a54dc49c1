"""Following each voyage's best path. That shows which way the multipliers should move, and where to branch."""

import math
from typing import Any

from .....common import inlined, kernel
from ...compiled import leg_tonnes, saving_per_hour
from .grid import option_count
from .min_plus import least_sum
from .records import BEHIND, CEILING, ON_TIME, START


@kernel
def trace_paths(loop: Any, box: Any, grid: Any, tables: Any, trace: Any, weight: float) -> None:
    """Note what the best paths of the last backward pass do, and add them to the sums with this weight."""
    step = grid.step_hours
    pace = (box.pace_low + box.pace_high + box.pace_position * (box.pace_high - box.pace_low)) / 2
    trace.late_calls = trace.arrivals_behind = 0
    trace.excess_hours = loop.all_port_hours - loop.voyages * box.round_trip_hours
    for index in range(len(trace.shared_pace_loss)):
        trace.shared_pace_loss[index] = 0.0
    pace_terms = 0.0
    for voyage in range(loop.voyages):
        states = grid.states[voyage * loop.calls]
        state = _place_of_least_sum(tables.to_end[voyage, 0], tables.delay_multipliers[START, voyage], states)
        for call in range(loop.calls):
            leg, distance = voyage * loop.calls + call, loop.distance_nm[call]
            start, delay = (BEHIND, state - 1) if state else (ON_TIME, 0)
            multipliers, onward = tables.buffer_multipliers[voyage, grid.starts[call] :], tables.onward[leg, start]
            option = _place_of_least_sum(multipliers, onward[delay:], option_count(grid, call))
            state = _next_state(grid, tables, leg, start, delay + option, tables.to_end[voyage, call + 1])
            spare_hours = 0.0 if state else max(-step * (delay + option + grid.offset[leg, start]), 0.0)
            hours = distance * pace + spare_hours
            trace.excess_hours += hours
            if state:
                _note_arrival_behind(loop, grid, trace, leg + 1, state - 1)
            trace.savings[leg] = saving_per_hour(loop, distance / hours) if hours * loop.least_knots < distance else 0.0
            buffer_hours = step * (grid.tops[call] - option)
            trace.buffer_hours[call] += weight / loop.voyages * buffer_hours
            trace.squared_buffer_hours[call] += weight / loop.voyages * buffer_hours**2
            _add_loss_at_shared_paces(loop, box, trace, leg, distance, spare_hours)
            pace_terms += box.pace_multipliers[leg] * box.hour_multiplier * distance
    loss = math.inf
    for index in range(len(trace.shared_pace_loss)):
        loss = min(loss, trace.shared_pace_loss[index])
    trace.own_pace_gain_tonnes += weight * (loss + abs(pace_terms) * (box.pace_high - box.pace_low) / 2)
    trace.weight += weight


@kernel
def _place_of_least_sum(one: Any, other: Any, count: int) -> int:
    lowest, place = least_sum(one, other, count), 0
    while place < count - 1 and one[place] + other[place] > lowest:
        place += 1
    return place


@inlined
def _next_state(grid: Any, tables: Any, leg: int, start: int, lag: int, to_end: Any) -> int:
    state, best = 0, 2 * CEILING
    if lag < grid.lags_on_time[leg, start]:
        best = tables.on_time_costs[leg, start, lag] + to_end[0]
    end = min(lag + grid.up[leg, start] + 1, grid.states[leg + 1] - 1)
    for delay in range(max(lag + grid.down[leg, start], 0), end):
        if tables.behind_costs[leg, delay] + to_end[1 + delay] < best:
            state, best = 1 + delay, tables.behind_costs[leg, delay] + to_end[1 + delay]
    return state


@inlined
def _note_arrival_behind(loop: Any, grid: Any, trace: Any, arrival: int, delay: int) -> None:
    trace.arrivals_behind += 1
    if arrival == loop.legs:
        trace.excess_hours -= grid.step_hours * delay
    else:
        trace.excess_hours += loop.queue_hours[arrival]
        trace.late_calls += grid.step_hours * (delay - 1) >= loop.window_hours[arrival]


@inlined
def _add_loss_at_shared_paces(loop: Any, box: Any, trace: Any, leg: int, distance: float, spare_hours: float) -> None:
    count, width = len(trace.shared_pace_loss), box.pace_high - box.pace_low
    at_own_pace = math.inf
    for index in range(count):
        place = index / (count - 1)
        hours = distance * (box.pace_low + place * width) + spare_hours
        tonnes = leg_tonnes(loop, distance, hours) + box.hour_multiplier * hours
        trace.shared_pace_loss[index] += tonnes
        at_own_pace = min(
            at_own_pace, tonnes + box.pace_multipliers[leg] * box.hour_multiplier * distance * (place - 0.5) * width
        )
    for index in range(count):
        trace.shared_pace_loss[index] -= at_own_pace
