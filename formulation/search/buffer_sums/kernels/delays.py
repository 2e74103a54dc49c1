"""Step 2: from the ranges of the sums to the range of each delay, and so to the arrivals that are behind or late."""

import math
from typing import Any

import numpy as np

from .....common import ROUNDOFF, inlined, kernel
from .records import NO, UNDECIDED, YES

# A range that moves by less than this is not worth another pass.
_LEAST_NARROWING_HOURS = 0.01


@kernel
def sail_forward(loop: Any, node: Any, work: Any, renewals: Any) -> bool:
    """Bound each delay through its possible renewals, decide what that decides, and count the certain late calls.

    Returns:
        False if the node holds no schedule.
    """
    count = 0
    node.fewest_late = work.long_rows = 0
    for leg in range(loop.legs):
        arrival = leg + 1
        count = _extend_renewals(loop, node, renewals, count, leg)
        _step_from_the_last_delay(loop, node, leg)
        count = _bound_by_renewals(loop, node, work, renewals, count, arrival)
        if count == 0 or not _decide(loop, node, work, arrival):
            return False
        _bound_the_sums(loop, node, work, renewals, count, arrival)
        node.fewest_late += node.late[arrival] == YES
    return node.fewest_late <= node.most_late


@inlined
def _extend_renewals(loop: Any, node: Any, renewals: Any, count: int, leg: int) -> int:
    """Move on by a leg. Drop the renewals after which the ship has surely caught up, and add the leg's start."""
    kept = 0
    behind = node.behind[leg]
    queue, in_port = loop.queue_hours[leg], loop.port_hours[leg]
    for index in range(0 if behind == NO else count):
        old = renewals[index]
        if old.delay_high > loop.tie_hours:
            new = renewals[kept]
            ends_lap = old.rest + 1 == loop.calls
            new.first, new.laps, new.rest = old.first, old.laps + ends_lap, 0 if ends_lap else old.rest + 1
            new.hours = old.hours + queue + in_port
            new.certain_hours = old.certain_hours + (queue if behind == YES else 0.0) + in_port
            kept += 1
    if behind != YES:
        new = renewals[kept]
        new.first, new.laps, new.rest = loop.call[leg], loop.calls == 1, loop.calls > 1
        new.hours = new.certain_hours = in_port
        kept += 1
    return kept


@inlined
def _step_from_the_last_delay(loop: Any, node: Any, leg: int) -> None:
    """Eqs. 20 and 22: the delay at the start of a leg bounds the one at its end."""
    call = loop.call[leg]
    queue, in_port = loop.queue_hours[leg], loop.port_hours[leg]
    earliest = (node.delay_low[leg] + queue if node.behind[leg] == YES else 0.0) + in_port
    latest = (node.delay_high[leg] + queue if node.behind[leg] != NO else 0.0) + in_port
    least, most = earliest - node.sum_high[call, 1], latest - node.sum_low[call, 1]
    # These steps build on each other over all legs, so each one is rounded outward.
    least -= 4 * ROUNDOFF * (abs(earliest) + abs(least))
    most += 4 * ROUNDOFF * (abs(latest) + abs(most))
    node.delay_low[leg + 1] = max(node.delay_low[leg + 1], least)
    node.delay_high[leg + 1] = min(node.delay_high[leg + 1], most)


@inlined
def _sum_range(loop: Any, node: Any, renewal: Any, arrival: int) -> tuple[float, float]:
    """The buffers since a renewal: whole laps plus the rest, or one lap more less what the rest leaves out."""
    low, high = node.sum_low[renewal.first, renewal.rest], node.sum_high[renewal.first, renewal.rest]
    if renewal.laps == 0:
        return low, high
    calls = np.uint32(loop.calls)
    call = loop.call[arrival]
    laps = float(renewal.laps)
    lap_low, lap_high = node.sum_low[0, calls], node.sum_high[0, calls]
    low = max(laps * lap_low + low, (laps + 1) * lap_low - node.sum_high[call, calls - renewal.rest])
    high = min(laps * lap_high + high, (laps + 1) * lap_high - node.sum_low[call, calls - renewal.rest])
    return low, high


@inlined
def _bound_by_renewals(loop: Any, node: Any, work: Any, renewals: Any, count: int, arrival: int) -> int:
    """Narrow an arrival's delay to what its renewals allow, and drop those that contradict it. Return how many stay."""
    low, high = node.delay_low[arrival], node.delay_high[arrival]
    least, most = math.inf, -math.inf
    certain = low
    kept = 0
    for index in range(count):
        renewal = renewals[index]
        sum_low, sum_high = _sum_range(loop, node, renewal, arrival)
        # Delay never helps, so this holds whether or not the ship was on time there.
        certain = max(certain, renewal.certain_hours - sum_high)
        renewal.delay_high = renewal.hours - sum_low
        too_early = renewal.delay_high < low - loop.feasibility_hours
        too_early |= node.behind[arrival] == YES and renewal.delay_high <= loop.tie_hours
        if not (too_early or renewal.hours - sum_high > high + loop.feasibility_hours):
            least, most = min(least, renewal.hours - sum_high), max(most, renewal.delay_high)
            if kept < index:
                renewals[kept] = renewal
            kept += 1
    node.delay_low[arrival], node.delay_high[arrival] = max(certain, least), min(high, most)
    work.renewal_count[arrival] = kept
    work.renewal_length[arrival] = renewals[0].laps * loop.calls + renewals[0].rest
    work.renewal_hours[arrival] = renewals[0].hours
    return kept


@inlined
def _decide(loop: Any, node: Any, work: Any, arrival: int) -> bool:
    """Decide whether an arrival is behind, and late, if its range does. False if that contradicts what is known."""
    low, high = node.delay_low[arrival], node.delay_high[arrival]
    window = loop.window_hours[arrival]
    behind, late = node.behind[arrival], node.late[arrival]
    if low > high + loop.feasibility_hours:
        return False
    if behind == UNDECIDED:
        behind = NO if high <= loop.tie_hours else YES if low > loop.feasibility_hours else UNDECIDED
    elif behind == YES and high <= loop.tie_hours:
        return False
    if late == UNDECIDED:
        if high <= window + loop.tie_hours or behind == NO:
            late = NO
        elif low > window + loop.feasibility_hours or (window == 0 and behind == YES):
            late = YES
    elif late == YES and high <= window + loop.tie_hours:
        return False
    work.decided += (behind != node.behind[arrival]) + (late != node.late[arrival])
    node.behind[arrival], node.late[arrival] = behind, late
    return True


@inlined
def _bound_the_sums(loop: Any, node: Any, work: Any, renewals: Any, count: int, arrival: int) -> None:
    """Where more is known of a delay than its sums imply, pass that on to the sums."""
    low, high = node.delay_low[arrival], node.delay_high[arrival]
    for index in range(count):
        renewal = renewals[index]
        if renewal.delay_high > high + loop.rounding_hours:
            hours = renewal.hours if count == 1 else renewal.certain_hours
            if renewal.delay_high - renewal.hours + hours > high + loop.rounding_hours:
                _add_bound(loop, node, work, renewal, arrival, 1.0, hours - high)
    if count == 1 and renewals[0].hours - _sum_range(loop, node, renewals[0], arrival)[1] < low - loop.rounding_hours:
        _add_bound(loop, node, work, renewals[0], arrival, -1.0, low - renewals[0].hours)


@kernel
def _add_bound(loop: Any, node: Any, work: Any, renewal: Any, arrival: int, sign: float, side: float) -> None:
    """Require `sign * sum >= side` of the buffers since a renewal: in its range, or past a lap as a row."""
    first, length = renewal.first, renewal.laps * loop.calls + renewal.rest
    side -= loop.rounding_hours
    if length > loop.calls:
        row = work.long_rows
        work.long_first[row], work.long_end[row] = first, loop.call[arrival]
        work.long_laps[row] = renewal.laps + (first + renewal.rest >= loop.calls)
        work.long_sign[row], work.long_side[row] = sign, side
        work.long_rows += row + 1 < len(work.long_side)
    elif sign > 0:
        work.narrowed |= side > node.sum_low[first, length] + _LEAST_NARROWING_HOURS
        node.sum_low[first, length] = max(node.sum_low[first, length], side)
    else:
        work.narrowed |= -side < node.sum_high[first, length] - _LEAST_NARROWING_HOURS
        node.sum_high[first, length] = min(node.sum_high[first, length], -side)
