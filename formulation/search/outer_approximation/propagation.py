"""Propagation: tighten a node's ranges to what they imply. This settles most binaries without the master.

Every rule is an inference from Eqs. 16 to 25, or one of the reductions argued in docs/exact-method.md.
Each end that is derived from others moves outward by `rounding`, so no error builds up, however many legs there are.
The inner loops compare with `if` rather than call `min` and `max`, which are slower.
"""

import math
from collections.abc import Sequence

from ....common import WEEK_HOURS
from ...minlp import Legs
from .node import BEHIND, ON_TIME, UNDECIDED, Node

# A schedule is ruled out only if it misses by more than rounding could explain.
FEASIBILITY_TOLERANCE_HOURS = 1e-7
# A delay this far past a threshold counts as on it, which favours the schedule.
TIE_TOLERANCE_HOURS = 1e-9
# Ranges can go on shrinking for ever, so stop after this many passes even if binaries are still being decided.
_MOST_PASSES = 6


class _EmptyError(Exception):
    """The node holds no schedule."""


def propagate(node: Node, legs: Legs, most_late: int, floor_calls: Sequence[int] = ()) -> bool:
    """Tighten a node in place, keeping its feasible schedules with at most `most_late` late calls.

    At the `floor_calls`, a schedule may also be dropped where another is provably no worse. It returns False if no
    schedule is left, and the node's ranges then mean nothing.
    """
    rounding = legs.rounding_hours(node.vessels)
    try:
        for passes in range(_MOST_PASSES):
            before = node.behind[:], node.punctual_low[:], node.punctual_high[:]
            _limit_final_delay(node, legs)
            _propagate_round_trip(node, legs, rounding)
            _sail_forward(node, legs, rounding)
            _sail_round_trips(node, legs, rounding)
            if legs.folded:
                _relate_the_two_voyages(node, legs, rounding)
            _count_late_calls(node, legs, most_late)
            _sail_backward(node, legs, rounding)
            _put_transits_on_their_floor(node, legs, floor_calls)
            if passes and before == (node.behind, node.punctual_low, node.punctual_high):
                break
    except _EmptyError:
        return False
    return True


def _decide(node: Node, arrival: int, state: int) -> None:
    if node.behind[arrival] not in (state, UNDECIDED):
        raise _EmptyError
    node.behind[arrival] = state


def _limit_final_delay(node: Node, legs: Legs) -> None:
    """The delay at the last return, plus a drift for each voyage that is folded away, keeps the instance's limit."""
    limit = legs.instance.max_final_delay_hours
    if limit is None:
        return
    low, high = node.delay_low, node.delay_high
    later = legs.later_voyages
    high[-1] = min(high[-1], limit - later * node.drift_low)
    if legs.folded:
        # The return from voyage 1 comes one drift earlier than that from voyage 2, so either one bounds the drift.
        most_drift = (limit - low[legs.calls]) / (later + 1)
        if later:
            most_drift = min(most_drift, (limit - low[-1]) / later)
        node.drift_high = min(node.drift_high, max(most_drift, 0.0))


def _propagate_round_trip(node: Node, legs: Legs, rounding: float) -> None:
    """Eqs. 23 and 25: the buffers and the loop at the planned pace add up to the round trip."""
    low, high = node.buffer_low, node.buffer_high
    miles = legs.loop_nm
    hours = WEEK_HOURS * node.vessels
    node.pace_low = max(node.pace_low, (hours - math.fsum(high) - rounding) / miles)
    node.pace_high = min(node.pace_high, (hours - math.fsum(low) + rounding) / miles)
    if (node.pace_low - node.pace_high) * miles > FEASIBILITY_TOLERANCE_HOURS:
        raise _EmptyError
    floors = zip(legs.least_buffers_hours(node.pace_high), legs.least_buffers_hours(node.pace_low), strict=True)
    for call, (least, most) in enumerate(floors):
        if least - rounding > low[call]:
            low[call] = least - rounding
        if node.on_floor[call] and most + rounding < high[call]:
            high[call] = most + rounding
    # Rounding may leave no room. Taking that as negative would let the ranges cross, and further on each pass.
    room_above = max(hours - miles * node.pace_low - math.fsum(low), 0) + rounding
    room_below = max(math.fsum(high) - hours + miles * node.pace_high, 0) + rounding
    for call in range(legs.calls):
        least, most = low[call], high[call]
        if least > most + FEASIBILITY_TOLERANCE_HOURS:
            raise _EmptyError
        if least + room_above < most:
            high[call] = least + room_above
        if most - room_below > least:
            low[call] = most - room_below


def _widened_buffers(node: Node, rounding: float) -> tuple[list[float], list[float]]:
    return [hours - rounding for hours in node.buffer_low], [hours + rounding for hours in node.buffer_high]


def _sail_forward(node: Node, legs: Legs, rounding: float) -> None:
    """Eqs. 20 and 22: the delay at one arrival bounds that at the next."""
    behind = node.behind
    low, high = node.delay_low, node.delay_high
    calls = legs.calls
    buffer_low, buffer_high = _widened_buffers(node, rounding)
    tie = TIE_TOLERANCE_HOURS + 4 * rounding
    for j, (queue, in_port) in enumerate(zip(legs.queue_hours, legs.port_hours, strict=True)):
        state = behind[j]
        after = j + 1
        least = (low[j] + queue if state == BEHIND else 0.0) + in_port - buffer_high[j % calls]
        most = (high[j] + queue if state != ON_TIME else 0.0) + in_port - buffer_low[j % calls]
        if least > low[after]:
            low[after] = least
        if most < high[after]:
            high[after] = most
        if high[after] <= tie or behind[after] == ON_TIME:
            if low[after] > FEASIBILITY_TOLERANCE_HOURS or behind[after] == BEHIND:
                raise _EmptyError
            behind[after], low[after], high[after] = ON_TIME, 0.0, 0.0
        elif low[after] > high[after] + FEASIBILITY_TOLERANCE_HOURS:
            raise _EmptyError
        elif low[after] > FEASIBILITY_TOLERANCE_HOURS or (state == BEHIND and least >= low[j]):
            behind[after] = BEHIND


def _sail_round_trips(node: Node, legs: Legs, rounding: float) -> None:
    """Eq. 23: over one round trip from any arrival, the buffers have a known sum however loose each one's range is."""
    behind = node.behind
    low, high = node.delay_low, node.delay_high
    calls = legs.calls
    miles = legs.loop_nm
    # The least hours that each call takes, and what the calls of one round trip take beyond the time allowed for it.
    stays: list[float] = []
    excess = -float(WEEK_HOURS * node.vessels)
    for j, (queue, in_port) in enumerate(zip(legs.queue_hours, legs.port_hours, strict=True)):
        stays.append(in_port + queue if behind[j] == BEHIND else in_port)
        excess += stays[j] - rounding
        after = j + 1
        if after < calls:
            continue
        least_without_sailing = low[after - calls] + excess
        least = least_without_sailing + miles * node.pace_low
        if least > low[after]:
            if least > high[after] + FEASIBILITY_TOLERANCE_HOURS:
                raise _EmptyError
            if least > FEASIBILITY_TOLERANCE_HOURS:
                _decide(node, after, BEHIND)
                low[after] = min(least, high[after])
        pace = (high[after] - least_without_sailing) / miles
        if pace < node.pace_high:
            node.pace_high = max(pace, node.pace_low)
        excess -= stays[after - calls]


def _sail_backward(node: Node, legs: Legs, rounding: float) -> None:
    """Eqs. 20 and 22 again: the delay at an arrival bounds the one before, and the buffer between them."""
    behind = node.behind
    low, high = node.delay_low, node.delay_high
    calls = legs.calls
    buffer_low, buffer_high = node.buffer_low, node.buffer_high
    tie = TIE_TOLERANCE_HOURS + 4 * rounding
    for j in reversed(range(legs.count)):
        queue, in_port = legs.queue_hours[j], legs.port_hours[j]
        call = j % calls
        after = j + 1
        if behind[j] != ON_TIME:
            most = high[after] - in_port + buffer_high[call] - queue + rounding
            if most <= tie:
                _decide(node, j, ON_TIME)
                high[j] = 0.0
            elif most < high[j]:
                high[j] = most
        if behind[after] == BEHIND:
            least_start = low[after] - in_port + buffer_low[call] - rounding
            if least_start > FEASIBILITY_TOLERANCE_HOURS:
                if behind[j] != BEHIND:
                    _decide(node, j, BEHIND)
                if least_start - queue > low[j]:
                    low[j] = least_start - queue
            most = (high[j] + queue if behind[j] != ON_TIME else 0.0) + in_port - low[after] + rounding
            if most < buffer_high[call]:
                buffer_high[call] = most
        least = (low[j] + queue if behind[j] == BEHIND else 0.0) + in_port - high[after] - rounding
        if least > buffer_low[call]:
            buffer_low[call] = least


def _count_late_calls(node: Node, legs: Legs, most_late: int) -> None:
    """Eq. 16, and the epsilon constraint on its sum."""
    behind = node.behind
    low, high = node.delay_low, node.delay_high
    fewest, most = node.punctual_low, node.punctual_high
    slow, fast = node.drift_low, node.drift_high
    windows = list(enumerate(zip(legs.window_hours, legs.repeats, strict=True)))
    for j, (window, repeats) in windows:
        if low[j] > window + FEASIBILITY_TOLERANCE_HOURS or (window == 0 and behind[j] == BEHIND):
            most[j] = 0
        elif repeats > 1 and slow > 0:
            most[j] = min(most[j], int((window + FEASIBILITY_TOLERANCE_HOURS - low[j]) / slow) + 1)
        elif fast == 0 and most[j] < repeats:
            most[j] = 0
        if high[j] <= window + TIE_TOLERANCE_HOURS:
            room = window + TIE_TOLERANCE_HOURS - high[j]
            fewest[j] = repeats if room >= fast * (repeats - 1) else max(fewest[j], int(room / fast) + 1)
    node.fewest_late = legs.instance.arrivals - sum(most)
    allowance = most_late - node.fewest_late
    if allowance < 0:
        raise _EmptyError
    for j, (window, repeats) in windows:
        if most[j] - allowance > fewest[j]:
            fewest[j] = most[j] - allowance
        if fewest[j] > most[j]:
            raise _EmptyError
        if fewest[j]:
            if (latest := window - (fewest[j] - 1) * slow) < high[j]:
                high[j] = latest
            if fewest[j] > 1:
                node.drift_high = min(node.drift_high, max(window - low[j], 0) / (fewest[j] - 1))
        if most[j] < repeats:
            if behind[j] != BEHIND:
                _decide(node, j, BEHIND)
            if (earliest := window - most[j] * fast) > low[j]:
                low[j] = earliest


def _put_transits_on_their_floor(node: Node, legs: Legs, calls: Sequence[int]) -> None:
    """A call at which the ship is always behind loses nothing by being planned as late as Eq. 25 allows."""
    behind = node.behind
    for call in reversed(calls):
        if node.on_floor[call]:
            continue
        if behind[call] == BEHIND and behind[call : legs.count : legs.calls].count(BEHIND) == legs.voyages:
            node.on_floor[call] = True
        # Steady and behind in the first voyage is always behind, and on the floor there is no catching up.
        elif legs.folded and behind[call] == UNDECIDED and behind[call + 1] == ON_TIME:
            stays_behind = legs.queue_hours[call] + legs.port_hours[call] >= legs.handling_hours[call]
            behind[call] = ON_TIME if stays_behind else UNDECIDED


def _relate_the_two_voyages(node: Node, legs: Legs, rounding: float) -> None:
    """On a steady instance delay never falls from one voyage to the next, and the ship is periodic or drifts."""
    behind = node.behind
    low, high = node.delay_low, node.delay_high
    calls = legs.calls
    second = behind[calls:-1]
    merged_from = second.index(ON_TIME) if ON_TIME in second else calls
    if merged_from < calls:
        node.drift_high = 0.0
    elif node.drift_low > FEASIBILITY_TOLERANCE_HOURS or UNDECIDED not in second:
        behind[calls:-1] = [BEHIND] * calls
        # All of the second voyage is at the top speed, and queues: the drift is what that takes beyond the round trip.
        miles = legs.loop_nm
        rest = legs.stay_hours / 2 - WEEK_HOURS * node.vessels
        node.drift_low = max(node.drift_low, rest + miles * node.pace_low - rounding)
        node.drift_high = min(node.drift_high, rest + miles * node.pace_high + rounding)
        node.pace_low = max(node.pace_low, (node.drift_low - rest - rounding) / miles)
        node.pace_high = min(node.pace_high, (node.drift_high - rest + rounding) / miles)
    if node.drift_low > node.drift_high + FEASIBILITY_TOLERANCE_HOURS:
        raise _EmptyError
    node.drift_high = max(node.drift_high, 0.0)
    # From the end back to the last call where it may be on time, the voyages differ by the drift alone.
    parallel = True
    for first in reversed(range(calls + 1)):
        later = first + calls
        same = first >= merged_from
        parallel = parallel and (first == calls or behind[first] == BEHIND)
        if behind[first] != behind[later]:
            if behind[first] == BEHIND or (same and behind[first] == ON_TIME):
                _decide(node, later, behind[first])
            if behind[later] == ON_TIME or (same and behind[later] == BEHIND):
                _decide(node, first, behind[later])
        least = node.drift_low - rounding if parallel else 0.0
        if low[first] + least > low[later]:
            low[later] = low[first] + least
        if high[later] - least < high[first]:
            high[first] = high[later] - least
        if parallel or same:
            most = node.drift_high + rounding
            if high[first] + most < high[later]:
                high[later] = high[first] + most
            if low[later] - most > low[first]:
                low[first] = low[later] - most
