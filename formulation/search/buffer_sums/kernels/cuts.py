"""Step 3: cuts on the delays and on the late calls. `fuel_cuts.py` has those on the fuel.

Each comes from one pass forward over all legs, at the relaxation's solution, and one pass backward. It is linear in
the buffers, and holds for every schedule of the node that beats its cutoff. The backward pass is reverse-mode
differentiation: its `adjoint` is the derivative of the cut's value by the delay at the arrival in hand.
"""

import math
from typing import Any

from .....common import ROUNDOFF, kernel
from .records import MAX_CUTS, UNDECIDED, YES

# A cut on the late calls alone is added only if the solution violates it by this many calls.
_LEAST_LATE_CALLS = 0.01
# A cut on late calls and fuel is added only if the solution violates it by this share of its gap to the cutoff.
_LEAST_SHARE_OF_GAP = 0.02
# A jump is spread over at least these hours. A steeper slope would magnify rounding, and make the simplex cycle.
_LEAST_SPREAD_HOURS = 0.1
# No term of a cut takes more roundings than this, before the terms are added up.
_ROUNDINGS_PER_TERM = 32


@kernel
def prepare_cuts(loop: Any, node: Any, work: Any) -> None:
    """Work out the convex underestimates of the node's jumps, which all cuts of a round share.

    An undecided jump is spread over the delay's range: from nothing at its threshold to all at the greatest delay.
    The delay at the start of a leg is then at least `max(growth * delay + certain queue, least start)`.
    """
    work.pace_low = (loop.round_trip_hours - node.sum_high[0, loop.calls]) / loop.loop_nm
    work.pace_high = (loop.round_trip_hours - node.sum_low[0, loop.calls]) / loop.loop_nm
    # Hours to spare beyond those that the least speed can use change nothing.
    usable_hours_per_mile = 1 / loop.least_knots - work.pace_low
    for arrival in range(1, loop.legs + 1):
        high, queue = node.delay_high[arrival], loop.queue_hours[arrival]
        late_spread = max(high - loop.window_hours[arrival], _LEAST_SPREAD_HOURS)
        work.late_per_hour[arrival] = 1 / late_spread if node.late[arrival] == UNDECIDED else 0.0
        is_behind = node.behind[arrival] == YES
        work.growth[arrival] = 1.0 if is_behind else 0.0
        work.certain_queue_hours[arrival] = queue if is_behind else 0.0
        work.least_start_hours[arrival] = -math.inf if is_behind else 0.0
        if node.behind[arrival] == UNDECIDED:
            usable_hours = loop.distance_nm[loop.call[arrival - 1]] * usable_hours_per_mile
            low = min(max(node.delay_low[arrival], -usable_hours), 0.0)
            work.growth[arrival] = 1 + queue / max(high, _LEAST_SPREAD_HOURS)
            work.usable_low_hours[arrival] = low
            work.inverse_span[arrival] = 1 / (high - low)


@kernel
def set_schedule(loop: Any, work: Any, solution: Any) -> None:
    """Take the buffers and the pace (Eq. 23) from a point of the relaxation."""
    for call in range(loop.calls):
        work.buffer_hours[call] = solution[call + 1] - (solution[call] if call else 0.0)
    work.pace = (loop.round_trip_hours - solution[loop.calls]) / loop.loop_nm


@kernel
def sail_relaxed(loop: Any, node: Any, work: Any, tolerance_hours: float) -> int:
    """Sail the schedule with convex underestimates of each delay and of the late calls, which it leaves in `work`.

    Returns:
        The arrival whose underestimated delay is furthest above its upper bound, or 0 if all are within the tolerance.
    """
    start = 0.0
    late_calls = float(node.fewest_late)
    worst, worst_arrival = tolerance_hours, 0
    for leg in range(loop.legs):
        arrival = leg + 1
        delay = start + loop.port_hours[leg] - work.buffer_hours[loop.call[leg]]
        work.delay_hours[arrival] = delay
        if delay - node.delay_high[arrival] > worst:
            worst, worst_arrival = delay - node.delay_high[arrival], arrival
        late_calls += max(delay - loop.window_hours[arrival], 0.0) * work.late_per_hour[arrival]
        start = max(delay * work.growth[arrival] + work.certain_queue_hours[arrival], work.least_start_hours[arrival])
    work.late_calls = late_calls
    return worst_arrival


@kernel
def store_cut(loop: Any, work: Any, on_fuel: float, constant: float, magnitude: float, pace_saving: float) -> None:
    """Keep `on_fuel * fuel >= constant - pace_saving * pace - work.buffer_saving @ buffers`, in the simplex's terms.

    `magnitude` is the sum of the absolute terms of `constant`. The cut is weakened by the rounding error of that sum,
    and by the effect of `tie_hours` at every arrival, which also covers the rounding of its coefficients.
    """
    cut = work.cuts
    pace_term = pace_saving * loop.round_trip_hours / loop.loop_nm
    allowance = (2 * loop.legs + _ROUNDINGS_PER_TERM) * ROUNDOFF * (magnitude + pace_term)
    work.cut_rows[cut, 0] = on_fuel
    for call in range(loop.calls):
        following = work.buffer_saving[call + 1] if call + 1 < loop.calls else pace_saving / loop.loop_nm
        work.cut_rows[cut, call + 1] = work.buffer_saving[call] - following
        allowance += work.buffer_saving[call] * loop.tie_hours
    work.cut_sides[cut] = constant - pace_term - allowance
    work.cuts += cut + 1 < MAX_CUTS


@kernel
def add_delay_cut(loop: Any, node: Any, work: Any, arrival: int) -> None:
    """Add the cut that the underestimate of an arrival's delay is at most the delay's upper bound."""
    for call in range(loop.calls):
        work.buffer_saving[call] = 0.0
    hours = 0.0
    adjoint = 1.0
    for leg in range(arrival - 1, -1, -1):
        hours += adjoint * loop.port_hours[leg]
        work.buffer_saving[loop.call[leg]] += adjoint
        if node.behind[leg] == YES:
            hours += adjoint * loop.queue_hours[leg]
        elif node.behind[leg] == UNDECIDED and work.delay_hours[leg] > 0:
            adjoint *= work.growth[leg]
        else:
            break
    # Scale it back to hours, which is the unit of the tolerances.
    for call in range(loop.calls):
        work.buffer_saving[call] /= adjoint
    high = node.delay_high[arrival]
    store_cut(loop, work, 0.0, (hours - high) / adjoint, (hours + abs(high)) / adjoint, 0.0)


@kernel
def add_late_cut(loop: Any, node: Any, work: Any) -> bool:
    """Cut off a solution whose late calls are too many for its fuel. False if they are not."""
    late_calls = work.late_calls
    if late_calls > node.most_late + _LEAST_LATE_CALLS:
        _limit_late_calls(loop, node, work, 0.0, 1.0, float(node.most_late))
        return True
    gap_tonnes = work.cutoff_tonnes[node.fewest_late] - node.solution[0]
    if not (late_calls > node.fewest_late + _LEAST_LATE_CALLS and gap_tonnes < math.inf):
        return False
    tonnes_per_call, side = _line_above_the_cutoffs(node, work, late_calls)
    if not node.solution[0] + tonnes_per_call * late_calls > side + _LEAST_SHARE_OF_GAP * gap_tonnes:
        return False
    _limit_late_calls(loop, node, work, 1.0, tonnes_per_call, side)
    return True


@kernel
def _line_above_the_cutoffs(node: Any, work: Any, late_calls: float) -> tuple[float, float]:
    """The edge of the open cutoffs' concave hull at a count, as `slope` and `side` of `fuel + slope * count = side`."""
    cutoffs = work.cutoff_tonnes
    left = node.fewest_late
    slope = 0.0
    while left < node.most_late:
        right, slope = left + 1, math.inf
        for count in range(left + 1, node.most_late + 1):
            if (cutoffs[left] - cutoffs[count]) / (count - left) <= slope:
                right, slope = count, (cutoffs[left] - cutoffs[count]) / (count - left)
        if right >= late_calls or right == node.most_late:
            break
        left = right
    return slope, cutoffs[left] + slope * left


@kernel
def _limit_late_calls(loop: Any, node: Any, work: Any, on_fuel: float, on_late: float, side: float) -> None:
    """Require `on_fuel * fuel + on_late * late calls <= side`, with a tangent of the underestimate for the calls."""
    for call in range(loop.calls):
        work.buffer_saving[call] = 0.0
    added, taken = on_late * node.fewest_late, side
    adjoint = 0.0
    for leg in range(loop.legs - 2, -1, -1):
        arrival = leg + 1
        delay, window = work.delay_hours[arrival], loop.window_hours[arrival]
        if node.behind[arrival] == YES:
            added += adjoint * loop.queue_hours[arrival]
        elif node.behind[arrival] == UNDECIDED and delay > 0:
            adjoint *= work.growth[arrival]
        else:
            adjoint = 0.0
        if node.late[arrival] == UNDECIDED and delay > window:
            slope = on_late * work.late_per_hour[arrival]
            adjoint += slope
            taken += slope * window
        added += adjoint * loop.port_hours[leg]
        work.buffer_saving[loop.call[leg]] += adjoint
    store_cut(loop, work, -on_fuel, added - taken, added + taken, 0.0)
