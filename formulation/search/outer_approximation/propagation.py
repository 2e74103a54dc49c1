"""Narrow a region to what its ranges imply. This keeps the master tight, and settles most binaries without it.

Every rule is an inference from Eqs. 16 to 25, or one of the reductions argued in docs/exact-method.md.
"""

from .legs import Legs
from .region import BEHIND, ON_TIME, UNDECIDED, Region
from .schedule import WEEK_HOURS

# A schedule is ruled out only if it misses by more than rounding could explain.
CLEARLY = 1e-7
# Times this close count as equal, which is the side of a jump that favours the schedule.
ROUNDING = 1e-9
_MOST_PASSES = 6


class _EmptyError(Exception):
    """The region holds no schedule."""


def narrow(region: Region, legs: Legs, most_late: int, *, reductions: bool) -> bool:
    """Narrow the region in place to its schedules with at most `most_late` late calls. False if there is none."""
    try:
        for passes in range(_MOST_PASSES):
            before = region.behind[:], region.punctual_low[:], region.punctual_high[:]
            _share_the_loop(region, legs)
            _sail_forward(region, legs)
            if legs.folded:
                _relate_the_two_voyages(region, legs)
            _count_late_calls(region, legs, most_late)
            _sail_backward(region, legs)
            if reductions:
                _put_transits_on_their_floor(region, legs)
            if passes and before == (region.behind, region.punctual_low, region.punctual_high):
                break
    except _EmptyError:
        return False
    return True


def _decide(region: Region, arrival: int, state: int) -> None:
    if region.behind[arrival] not in (state, UNDECIDED):
        raise _EmptyError
    region.behind[arrival] = state


def _share_the_loop(region: Region, legs: Legs) -> None:
    """Eqs. 23 and 25: the buffers and the loop at the planned pace add up to the round trip."""
    low, high, miles, hours = region.buffer_low, region.buffer_high, sum(legs.distance_nm), WEEK_HOURS * region.vessels
    region.pace_low = max(region.pace_low, (hours - sum(high)) / miles)
    region.pace_high = min(region.pace_high, (hours - sum(low)) / miles)
    if (region.pace_low - region.pace_high) * miles > CLEARLY:
        raise _EmptyError
    for call in range(legs.calls):
        low[call] = max(low[call], legs.least_buffer_hours(call, region.pace_high))
        if region.on_floor[call]:
            high[call] = min(high[call], legs.least_buffer_hours(call, region.pace_low))
    room_above, room_below = hours - miles * region.pace_low - sum(low), sum(high) - hours + miles * region.pace_high
    for call in range(legs.calls):
        least, most = low[call], high[call]
        if least > most + CLEARLY:
            raise _EmptyError
        # Rounding may leave no room. Taking that as negative would let the ranges cross, and further on each pass.
        high[call], low[call] = min(most, least + max(room_above, 0)), max(least, most - max(room_below, 0))


def _sail_forward(region: Region, legs: Legs) -> None:
    """Eqs. 20 and 22: the delay at one arrival bounds that at the next."""
    behind, low, high, calls = region.behind, region.delay_low, region.delay_high, legs.calls
    buffer_low, buffer_high = region.buffer_low, region.buffer_high
    for j, (queue, in_port) in enumerate(zip(legs.queue_hours, legs.port_hours, strict=True)):
        state, after = behind[j], j + 1
        least = (low[j] + queue if state == BEHIND else 0.0) + in_port - buffer_high[j % calls]
        most = (high[j] + queue if state != ON_TIME else 0.0) + in_port - buffer_low[j % calls]
        if least > low[after]:
            low[after] = least
        if most < high[after]:
            high[after] = most
        if high[after] <= ROUNDING or behind[after] == ON_TIME:
            if low[after] > CLEARLY or behind[after] == BEHIND:
                raise _EmptyError
            behind[after], low[after], high[after] = ON_TIME, 0.0, 0.0
        elif low[after] > high[after] + CLEARLY:
            raise _EmptyError
        elif low[after] > CLEARLY or (state == BEHIND and least >= low[j]):
            behind[after] = BEHIND


def _sail_backward(region: Region, legs: Legs) -> None:
    """Eqs. 20 and 22 again: the delay at an arrival bounds the one before, and the buffer between them."""
    behind, low, high, calls = region.behind, region.delay_low, region.delay_high, legs.calls
    buffer_low, buffer_high = region.buffer_low, region.buffer_high
    for j in reversed(range(legs.count)):
        queue, in_port, call, after = legs.queue_hours[j], legs.port_hours[j], j % calls, j + 1
        if behind[j] != ON_TIME:
            most = high[after] - in_port + buffer_high[call] - queue
            if most <= ROUNDING:
                _decide(region, j, ON_TIME)
                high[j] = 0.0
            elif most < high[j]:
                high[j] = most
        if behind[after] == BEHIND:
            least_start = low[after] - in_port + buffer_low[call]
            if least_start > CLEARLY:
                _decide(region, j, BEHIND)
                if least_start - queue > low[j]:
                    low[j] = least_start - queue
            most = (high[j] + queue if behind[j] != ON_TIME else 0.0) + in_port - low[after]
            if most < buffer_high[call]:
                buffer_high[call] = most
        least = (low[j] + queue if behind[j] == BEHIND else 0.0) + in_port - high[after]
        if least > buffer_low[call]:
            buffer_low[call] = least


def _count_late_calls(region: Region, legs: Legs, most_late: int) -> None:
    """Eq. 16, and the epsilon constraint on its sum."""
    behind, low, high = region.behind, region.delay_low, region.delay_high
    fewest, most, slow, fast = region.punctual_low, region.punctual_high, region.drift_low, region.drift_high
    for j, (window, repeats) in enumerate(zip(legs.window_hours, legs.repeats, strict=True)):
        if low[j] > window + CLEARLY or (window == 0 and behind[j] == BEHIND):
            most[j] = 0
        elif repeats > 1 and slow > 0:
            most[j] = min(most[j], int((window + CLEARLY - low[j]) / slow) + 1)
        elif fast == 0 and most[j] < repeats:
            most[j] = 0
        if high[j] <= window + ROUNDING:
            room = window + ROUNDING - high[j]
            fewest[j] = repeats if room >= fast * (repeats - 1) else max(fewest[j], int(room / fast) + 1)
    region.fewest_late = legs.instance.arrivals - sum(most)
    allowance = most_late - region.fewest_late
    if allowance < 0:
        raise _EmptyError
    for j, (window, repeats) in enumerate(zip(legs.window_hours, legs.repeats, strict=True)):
        if most[j] - allowance > fewest[j]:
            fewest[j] = most[j] - allowance
        if fewest[j] > most[j]:
            raise _EmptyError
        if fewest[j]:
            high[j] = min(high[j], window - (fewest[j] - 1) * slow)
            if fewest[j] > 1:
                region.drift_high = min(region.drift_high, max(window - low[j], 0) / (fewest[j] - 1))
        if most[j] < repeats:
            _decide(region, j, BEHIND)
            low[j] = max(low[j], window - most[j] * fast)


def _put_transits_on_their_floor(region: Region, legs: Legs) -> None:
    """A call at which the ship is always behind loses nothing by being planned as late as Eq. 25 allows."""
    behind = region.behind
    for call in reversed(range(1, legs.calls)):
        if behind[call] == BEHIND and behind[call : legs.count : legs.calls].count(BEHIND) == legs.voyages:
            region.on_floor[call] = True
        # Steady and behind in the first voyage is always behind, and on the floor there is no catching up.
        elif legs.folded and behind[call] == UNDECIDED and behind[call + 1] == ON_TIME:
            stays_behind = legs.queue_hours[call] + legs.port_hours[call] >= legs.handling_hours[call]
            behind[call] = ON_TIME if stays_behind else UNDECIDED


def _relate_the_two_voyages(region: Region, legs: Legs) -> None:
    """On a steady instance delay never falls from one voyage to the next, and the ship is periodic or drifts."""
    behind, low, high, calls = region.behind, region.delay_low, region.delay_high, legs.calls
    second = behind[calls:-1]
    merged_from = second.index(ON_TIME) if ON_TIME in second else calls
    if merged_from < calls:
        region.drift_high = 0.0
    elif region.drift_low > CLEARLY or UNDECIDED not in second:
        behind[calls:-1] = [BEHIND] * calls
        # All of the second voyage is at the top speed, and queues: the drift is what that takes beyond the round trip.
        miles = sum(legs.distance_nm)
        rest = sum(legs.queue_hours[calls:]) + sum(legs.port_hours[calls:]) - WEEK_HOURS * region.vessels
        region.drift_low = max(region.drift_low, rest + miles * region.pace_low)
        region.drift_high = min(region.drift_high, rest + miles * region.pace_high)
        region.pace_low = max(region.pace_low, (region.drift_low - rest) / miles)
        region.pace_high = min(region.pace_high, (region.drift_high - rest) / miles)
    if region.drift_low > region.drift_high + CLEARLY:
        raise _EmptyError
    region.drift_high = max(region.drift_high, 0.0)
    # From the end back to the last call where it may be on time, the voyages differ by the drift alone.
    parallel = True
    for first in reversed(range(calls + 1)):
        later, same = first + calls, first >= merged_from
        parallel = parallel and (first == calls or behind[first] == BEHIND)
        if behind[first] == BEHIND or (same and behind[first] == ON_TIME):
            _decide(region, later, behind[first])
        if behind[later] == ON_TIME or (same and behind[later] == BEHIND):
            _decide(region, first, behind[later])
        least = region.drift_low if parallel else 0.0
        low[later], high[first] = max(low[later], low[first] + least), min(high[first], high[later] - least)
        if parallel or same:
            most = region.drift_high
            high[later], low[first] = min(high[later], high[first] + most), max(low[first], low[later] - most)
