"""The compiled chains of moves. They run side by side, so that the simulator takes several at once."""

import math
from typing import Any

import numpy as np

from ....common import CompileUnit, compiled, kernel
from ...simulation import sail

# One chain. A schedule is a column of transit times, with the pace as its last entry.
CHAIN = np.dtype(
    [
        ("pace_low", float),
        ("pace_high", float),
        # It minimises the logarithm of the fuel, plus this penalty for each late call above its target.
        ("target", np.int64),
        ("late_penalty", float),
        ("temperature", float),
    ]
)
# The temperature falls to this share of its first value.
_COOLING = 0.02
# What an hour past the limit on the final delay adds to the logarithm of the fuel.
_EXCESS_PENALTY = 0.002
# The hours that a move shifts are drawn between these, on a log scale.
_LEAST_MOVE_HOURS = 0.01
_GREATEST_MOVE_HOURS = 100.0
# The share of the moves that change the pace and keep the buffers.
_KEEPING_BUFFERS = 0.33
# The share that change the pace and keep the transit times.
_KEEPING_TRANSITS = 0.07
# The share that shift hours between neighbouring calls. All other moves shift hours between any two.
_TO_A_NEIGHBOUR = 0.3
_ON_FLOOR_HOURS = 1e-6

_sail = compiled(sail, cache=False)


@kernel
def _shift_hours(schedule: Any, floors: Any, giver: int, taker: int, hours: float) -> None:
    hours = min(hours, schedule[giver] - floors[giver, 0] - floors[giver, 1] * schedule[len(floors)])
    schedule[giver] -= hours
    schedule[taker] += hours


@kernel
def _change_pace(schedule: Any, legs: Any, floors: Any, balancing: int, pace: float, keep_buffers: bool) -> bool:
    """Transits on their floor stay there, and the `balancing` one keeps Eq. 23. False if it then breaks Eq. 25."""
    calls = len(floors)
    for call in range(calls):
        floor = floors[call, 0] + floors[call, 1] * pace
        transit = schedule[call] + (pace - schedule[calls]) * legs[call, 0] if keep_buffers else schedule[call]
        if transit < floor or schedule[call] < floors[call, 0] + floors[call, 1] * schedule[calls] + _ON_FLOOR_HOURS:
            transit = floor
        if call != balancing:
            schedule[balancing] -= transit - schedule[call]
            schedule[call] = transit
    schedule[calls] = pace
    return schedule[balancing] >= floors[balancing, 0] + floors[balancing, 1] * pace


@kernel
def _move(schedule: Any, chain: Any, legs: Any, floors: Any, loop_nm: float) -> bool:
    """Make a random move. False if it breaks Eq. 25."""
    calls, kind = len(floors), np.random.random()
    hours = _LEAST_MOVE_HOURS * math.exp(np.random.random() * math.log(_GREATEST_MOVE_HOURS / _LEAST_MOVE_HOURS))
    call, other = int(np.random.random() * calls), np.random.random()
    if kind < _KEEPING_BUFFERS + _KEEPING_TRANSITS and chain.pace_low < chain.pace_high:
        pace = min(max(schedule[calls] + math.copysign(hours, other - 0.5) / loop_nm, chain.pace_low), chain.pace_high)
        return _change_pace(schedule, legs, floors, call, pace, kind < _KEEPING_BUFFERS)
    neighbour = (call + 1 if other < 0.5 else call + calls - 1) % calls
    _shift_hours(schedule, floors, call, neighbour if kind > 1 - _TO_A_NEIGHBOUR else int(other * calls), hours)
    return True


@kernel
def _copy(source: Any, target: Any) -> None:
    for index in range(len(source)):
        target[index] = source[index]


def _anneal(
    service: Any, floors: Any, limit_hours: float, chains: Any, schedules: Any, best: Any, steps: int, seed: int
) -> None:
    """Run the chains.

    Args:
        service: The arguments `legs`, `stays` and `ship` of `sail`.
        floors: Eq. 25: a transit time is at least `floors[call, 0] + floors[call, 1] * pace`.
        limit_hours: On the final delay.
        chains: An array of `CHAIN`.
        schedules: Where they start, of shape (calls + 1, chains). It gets where they end.
        best: Of shape (chains, counts, calls + 2), and infinite. For the counts of late calls around a chain's
            target, it gets the best schedule that was met, and then its fuel.
        steps: How many moves each chain tries.
        seed: Of the moves.
    """
    np.random.seed(seed)
    legs, stays, ship = service
    calls, size, loop_nm = len(floors), len(chains), 0.0
    for call in range(calls):
        loop_nm += legs[call, 0]
    trials, state = np.empty((calls + 1, size)), np.empty((4, size))
    knots, energies = np.empty(size), np.empty(size)
    for step in range(steps + 1):
        for member in range(size):
            _copy(schedules[:, member], trials[:, member])
            if step and not _move(trials[:, member], chains[member], legs, floors, loop_nm):
                _copy(schedules[:, member], trials[:, member])
            knots[member] = 1 / trials[calls, member]
            state[0, member] = state[1, member] = state[2, member] = 0.0
        _sail(trials, knots, legs, stays, ship, state)
        cooling = _COOLING ** (step / steps)
        for member in range(size):
            chain, tonnes, excess_hours = chains[member], state[0, member], max(state[2, member] - limit_hours, 0.0)
            above_target = int(state[1, member]) - chain.target
            place = above_target + best.shape[1] // 2
            if not excess_hours and 0 <= place < best.shape[1] and tonnes < best[member, place, calls + 1]:
                _copy(trials[:, member], best[member, place])
                best[member, place, calls + 1] = tonnes
            energy = math.log(tonnes) + chain.late_penalty * max(above_target, 0) + _EXCESS_PENALTY * excess_hours
            if not step or energy < energies[member] - chain.temperature * cooling * math.log(np.random.random()):
                _copy(trials[:, member], schedules[:, member])
                energies[member] = energy


UNIT = CompileUnit(_anneal, calls=[_sail])
