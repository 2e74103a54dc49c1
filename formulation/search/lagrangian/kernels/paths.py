"""One voyage as a shortest path whose state is the delay: the steps of its dynamic program, over one leg."""

from typing import Any

from .....common import inlined, kernel
from .grid import option_count
from .min_plus import convolve, correlate, least_sum, lower_to, plus, take_off_level
from .records import BEHIND, CEILING, ON_TIME


@inlined
def set_onward(loop: Any, grid: Any, tables: Any, voyage: int, call: int) -> None:
    """For each lag of a leg, find the least cost to the voyage's end: on time, or behind rounded down or up."""
    leg = voyage * loop.calls + call
    to_end, if_behind, behind_costs = tables.to_end[voyage, call + 1], tables.scratch[0], tables.behind_costs[leg]
    delays, on_time = grid.states[leg + 1] - 1, to_end[0]
    for delay in range(delays):
        if_behind[delay] = plus(behind_costs[delay], to_end[1 + delay])
    for start in range(ON_TIME, BEHIND + 1):
        onward, costs = tables.onward[leg, start], tables.on_time_costs[leg, start]
        lags, lags_on_time = grid.lags[leg, start], grid.lags_on_time[leg, start]
        for lag in range(lags_on_time):
            onward[lag] = min(plus(costs[lag], on_time), CEILING)
        for lag in range(lags_on_time, lags):
            onward[lag] = CEILING
        for shift in range(grid.down[leg, start], grid.up[leg, start] + 1):
            first = max(0, -shift)
            lower_to(onward[first:], if_behind[first + shift :], min(lags, delays - shift) - first)


@inlined
def step_backward(loop: Any, grid: Any, tables: Any, voyage: int, call: int) -> None:
    """For each state at a call, find the least cost to the voyage's end, with the best buffer."""
    leg, count = voyage * loop.calls + call, option_count(grid, call)
    to_end, multipliers = tables.to_end[voyage, call], tables.buffer_multipliers[voyage, grid.starts[call] :]
    to_end[0] = least_sum(multipliers, tables.onward[leg, ON_TIME], count)
    correlate(to_end[1:], grid.states[leg] - 1, multipliers, count, tables.onward[leg, BEHIND])
    level = take_off_level(to_end, grid.states[leg])
    tables.to_end_level[voyage, call] = tables.to_end_level[voyage, call + 1] + level


@inlined
def step_forward(loop: Any, grid: Any, tables: Any, voyage: int, call: int) -> None:
    """For each state at the next call, find the least cost from the voyage's start."""
    leg, count = voyage * loop.calls + call, option_count(grid, call)
    here, there = tables.from_start[voyage, call], tables.from_start[voyage, call + 1]
    multipliers, by_lag = tables.buffer_multipliers[voyage, grid.starts[call] :], tables.scratch[2]
    delays = grid.states[leg + 1] - 1
    for state in range(delays + 1):
        there[state] = plus(CEILING, CEILING)
    for start in range(ON_TIME, BEHIND + 1):
        lags_on_time = grid.lags_on_time[leg, start]
        lags = min(grid.lags[leg, start], max(lags_on_time, delays - grid.down[leg, start]))
        if start == ON_TIME:
            on_time = here[0]
            for option in range(lags):
                by_lag[option] = plus(on_time, multipliers[option])
        elif lags:
            convolve(by_lag, lags, here[1:], grid.states[leg] - 1, multipliers, count, tables.scratch)
        there[0] = min(there[0], least_sum(by_lag, tables.on_time_costs[leg, start], lags_on_time))
        for shift in range(grid.down[leg, start], grid.up[leg, start] + 1):
            first = max(0, -shift)
            lower_to(there[1 + first + shift :], by_lag[first:], min(lags, delays - shift) - first)
    behind_costs = tables.behind_costs[leg]
    for delay in range(delays):
        there[1 + delay] = plus(there[1 + delay], behind_costs[delay])
    level = take_off_level(there, delays + 1)
    tables.from_start_level[voyage, call + 1] = tables.from_start_level[voyage, call] + level


@inlined
def set_marginals(loop: Any, grid: Any, tables: Any, voyage: int, call: int) -> None:
    """For each option of a call's buffer, find the least cost of a whole voyage that takes it."""
    leg, count = voyage * loop.calls + call, option_count(grid, call)
    marginals, from_start = tables.marginals[voyage], tables.from_start[voyage, call]
    multipliers, onward = tables.buffer_multipliers[voyage, grid.starts[call] :], tables.onward[leg, ON_TIME]
    correlate(marginals, count, from_start[1:], grid.states[leg] - 1, tables.onward[leg, BEHIND])
    on_time = from_start[0]
    for option in range(count):
        marginals[option] = plus(min(marginals[option], plus(on_time, onward[option])), multipliers[option])


@kernel
def start_with(costs: Any, multipliers: Any, states: int) -> int:
    """Set the costs at one end of a voyage to its multipliers there, and return their level."""
    for state in range(states):
        costs[state] = multipliers[state]
    return take_off_level(costs, states)
