"""What the ranges of the pace, the buffers and the delays imply of each other."""

from typing import Any

from .....common import inlined, kernel


@kernel
def propagate(loop: Any, box: Any, scratch_hours: Any) -> bool:
    """Tighten the ranges of a box. False if it holds no schedule."""
    _apply_floors(loop, box)
    if not _share_the_lap(loop, box):
        return False
    _bound_delays(loop, box, scratch_hours)
    return True


@inlined
def _floor_hours(loop: Any, call: int, pace: float) -> float:
    return loop.floor_hours[call] - loop.floor_nm[call] * pace


@kernel
def _apply_floors(loop: Any, box: Any) -> None:
    """Eq. 25, the limit on the final delay, and the reduction for a call at which the ship is always behind.

    A buffer below its call's least port hours leaves the ship behind at the next call on every voyage.
    """
    outward, last = loop.outward_hours, loop.calls - 1
    least_last = loop.port_hours[loop.legs - 1] - box.delay_high[loop.legs]
    box.buffer_low[last] = max(box.buffer_low[last], least_last - outward)
    for call in range(last, 0, -1):
        if box.buffer_low[call] > _floor_hours(loop, call, box.pace_low) + outward:
            box.buffer_low[call - 1] = max(box.buffer_low[call - 1], loop.least_port_hours[call - 1])
    for call in range(loop.calls):
        if call and box.buffer_high[call - 1] < loop.least_port_hours[call - 1] - outward:
            box.on_floor[call] = True
        if box.on_floor[call]:
            box.buffer_high[call] = min(box.buffer_high[call], _floor_hours(loop, call, box.pace_low) + outward)
        box.buffer_low[call] = max(box.buffer_low[call], _floor_hours(loop, call, box.pace_high) - outward)


@kernel
def _share_the_lap(loop: Any, box: Any) -> bool:
    """Eq. 23: the buffers add up to the round trip less the hours at top speed. False if they cannot."""
    outward = loop.outward_hours
    lows = highs = 0.0
    for call in range(loop.calls):
        lows += box.buffer_low[call]
        highs += box.buffer_high[call]
    box.pace_low = max(box.pace_low, (box.round_trip_hours - highs - outward) / loop.loop_nm)
    box.pace_high = min(box.pace_high, (box.round_trip_hours - lows + outward) / loop.loop_nm)
    lap_low = box.round_trip_hours - loop.loop_nm * box.pace_high
    lap_high = box.round_trip_hours - loop.loop_nm * box.pace_low
    for call in range(loop.calls):
        low, high = box.buffer_low[call], box.buffer_high[call]
        box.buffer_low[call] = max(low, lap_low - (highs - high) - outward)
        box.buffer_high[call] = min(high, lap_high - (lows - low) + outward)
        if box.buffer_low[call] > box.buffer_high[call]:
            return False
    return box.pace_low <= box.pace_high


@kernel
def _bound_delays(loop: Any, box: Any, greatest: Any) -> None:
    """A delay is at most the greatest that any renewal gives it, and at most what the next delay allows."""
    for arrival in range(loop.legs + 1):
        greatest[arrival] = 0.0
    for renewal in range(loop.legs):
        _sail_from_renewal(loop, box, renewal, greatest)
    for arrival in range(loop.legs, 0, -1):
        high = min(box.delay_high[arrival], greatest[arrival])
        if arrival < loop.legs:
            gain = box.buffer_high[arrival % loop.calls] - loop.port_hours[arrival] - loop.queue_hours[arrival]
            high = min(high, box.delay_high[arrival + 1] + gain + loop.outward_hours)
        box.delay_high[arrival] = max(high, 0.0)


@kernel
def _sail_from_renewal(loop: Any, box: Any, renewal: int, greatest: Any) -> None:
    """Raise `greatest` to the delays of a ship that is on time at the renewal, for as long as it may stay behind."""
    lap_low = box.round_trip_hours - loop.loop_nm * box.pace_high
    all_highs = 0.0
    for call in range(loop.calls):
        all_highs += box.buffer_high[call]
    call = first_call = renewal % loop.calls
    hours = lows = highs = 0.0
    for leg in range(renewal, loop.legs):
        hours += loop.port_hours[leg]
        lows += box.buffer_low[call]
        highs += box.buffer_high[call]
        delay = hours - max(lows, lap_low - (all_highs - highs)) + loop.outward_hours
        if delay <= 0 or box.delay_high[leg + 1] <= 0:
            return
        greatest[leg + 1] = max(greatest[leg + 1], delay)
        hours += loop.queue_hours[leg + 1]
        call = call + 1 if call + 1 < loop.calls else 0
        if call == first_call:
            hours -= lap_low
            lows = highs = 0.0
