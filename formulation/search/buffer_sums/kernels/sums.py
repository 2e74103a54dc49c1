"""Step 1: the ranges of the cyclic sums of buffers, and what they imply of each other."""

from typing import Any

from .....common import inlined, kernel
from .records import OUTWARD_HOURS


@inlined
def following_call(loop: Any, first: int, length: int) -> int:
    """The call that comes `length` legs after `first`, for a length of at most one lap."""
    end = first + length
    return end - loop.calls if end >= loop.calls else end


@kernel
def set_prefix_sums(loop: Any, node: Any, work: Any) -> None:
    """Add up the solution's buffers over two laps, so that any cyclic sum is a difference in `work.prefix`."""
    for call in range(loop.calls):
        work.prefix[call] = node.solution[call] if call else 0.0
        work.prefix[loop.calls + call] = work.prefix[call] + node.solution[loop.calls]


@kernel
def propagate_sums(loop: Any, node: Any) -> bool:
    """Bound each sum by those that join to make it, or that it joins. False if a range is then empty."""
    _apply_transit_floors(loop, node)
    _join_sums(loop, node)
    _share_the_lap(loop, node)
    for first in range(loop.calls):
        for length in range(1, loop.calls + 1):
            if node.sum_low[first, length] > node.sum_high[first, length] + loop.feasibility_hours:
                return False
    return True


@inlined
def narrow_sum(node: Any, first: int, length: int, low: float, high: float) -> None:
    """Intersect a sum's range with one that was derived for it."""
    node.sum_low[first, length] = max(node.sum_low[first, length], low - OUTWARD_HOURS)
    node.sum_high[first, length] = min(node.sum_high[first, length], high + OUTWARD_HOURS)


@kernel
def _share_the_lap(loop: Any, node: Any) -> None:
    """The lap is the same sum from whichever call it starts."""
    calls = loop.calls
    low, high = node.sum_low[0, calls], node.sum_high[0, calls]
    for first in range(1, calls):
        low, high = max(low, node.sum_low[first, calls]), min(high, node.sum_high[first, calls])
    for first in range(calls):
        node.sum_low[first, calls], node.sum_high[first, calls] = low, high


@kernel
def _apply_transit_floors(loop: Any, node: Any) -> None:
    """Eq. 25 gives each buffer a least value, and a buffer that is known to be on its floor a greatest one."""
    _share_the_lap(loop, node)
    lap_low, lap_high = node.sum_low[0, loop.calls], node.sum_high[0, loop.calls]
    for call in range(loop.calls):
        floor, slope = loop.floor_hours[call], loop.floor_slope[call]
        most = floor + slope * lap_high if node.on_floor[call] else node.sum_high[call, 1]
        narrow_sum(node, call, 1, floor + slope * lap_low, most)


@kernel
def _join_sums(loop: Any, node: Any) -> None:
    """Where a head and a tail join to make a sum, bound each of the three by the other two."""
    low, high = node.sum_low, node.sum_high
    for length in range(2, loop.calls + 1):
        for first in range(loop.calls):
            least, most = low[first, length], high[first, length]
            for head in range(1, length):
                middle = following_call(loop, first, head)
                least = max(least, low[first, head] + low[middle, length - head] - OUTWARD_HOURS)
                most = min(most, high[first, head] + high[middle, length - head] + OUTWARD_HOURS)
            low[first, length], high[first, length] = least, most
    _share_the_lap(loop, node)
    for length in range(loop.calls, 1, -1):
        for first in range(loop.calls):
            least, most = low[first, length], high[first, length]
            for head in range(1, length):
                middle, tail = following_call(loop, first, head), length - head
                narrow_sum(node, first, head, least - high[middle, tail], most - low[middle, tail])
                narrow_sum(node, middle, tail, least - high[first, head], most - low[first, head])
