"""Step 3: cuts on the delays and on the late calls. `fuel_cuts.py` has those on the fuel.

Each comes from one pass forward over all legs, at the relaxation's solution, and one pass backward. It is linear in
the buffers, and holds for every schedule of the node that beats its cutoff.
"""

import math
from typing import Any

from .records import MAX_CUTS, UNDECIDED, YES, kernel

# A cut on the late calls is made only if the solution misses it by this many calls,
_LEAST_LATE_CALLS = 0.01
# or by this share of the fuel between the solution and its cutoff.
_LEAST_SHARE_OF_GAP = 0.02


@kernel
def set_schedule(loop: Any, work: Any, solution: Any) -> None:
    """Take the buffers and the pace (Eq. 23) from a point of the relaxation."""
    for call in range(loop.calls):
        work.buffer_hours[call] = solution[call + 1] - (solution[call] if call else 0.0)
    work.pace = (loop.round_trip_hours - solution[loop.calls]) / loop.loop_nm


@kernel
def delay_growth(loop: Any, node: Any, arrival: int) -> float:
    """Spread an undecided arrival's queue over its range: each hour of delay there grows to at least this many."""
    return 1 + loop.queue_hours[arrival] / node.delay_high[arrival]


@kernel
def sail_relaxed(loop: Any, node: Any, work: Any, tolerance_hours: float) -> int:
    """Sail the schedule with a convex underestimate of each delay, into `work.delay_hours`.

    Returns:
        The arrival at which even that exceeds the greatest delay by most, or 0 if none does by the tolerance.
    """
    start = 0.0
    worst, worst_arrival = tolerance_hours, 0
    for leg in range(loop.legs):
        arrival = leg + 1
        delay = start + loop.port_hours[leg] - work.buffer_hours[loop.call[leg]]
        work.delay_hours[arrival] = delay
        if delay - node.delay_high[arrival] > worst:
            worst, worst_arrival = delay - node.delay_high[arrival], arrival
        if node.behind[arrival] == YES:
            start = delay + loop.queue_hours[arrival]
        elif node.behind[arrival] == UNDECIDED and delay > 0:
            start = delay * delay_growth(loop, node, arrival)
        else:
            start = 0.0
    return worst_arrival


@kernel
def store_cut(loop: Any, work: Any, on_fuel: float, constant: float, pace_worth: float) -> None:
    """Keep `on_fuel * fuel >= constant - pace_worth * pace - work.buffer_worth @ buffers`, in the simplex's terms."""
    cut = work.cuts
    work.cut_rows[cut, 0] = on_fuel
    for call in range(loop.calls):
        following = work.buffer_worth[call + 1] if call + 1 < loop.calls else pace_worth / loop.loop_nm
        work.cut_rows[cut, call + 1] = work.buffer_worth[call] - following
    work.cut_sides[cut] = constant - pace_worth * loop.round_trip_hours / loop.loop_nm
    work.cuts += cut + 1 < MAX_CUTS


@kernel
def add_delay_cut(loop: Any, node: Any, work: Any, arrival: int) -> None:
    """Require that the underestimate of an arrival's delay keeps to its greatest value."""
    for call in range(loop.calls):
        work.buffer_worth[call] = 0.0
    constant = -node.delay_high[arrival]
    worth = 1.0
    for leg in range(arrival - 1, -1, -1):
        constant += worth * loop.port_hours[leg]
        work.buffer_worth[loop.call[leg]] += worth
        if node.behind[leg] == YES:
            constant += worth * loop.queue_hours[leg]
        elif node.behind[leg] == UNDECIDED and work.delay_hours[leg] > 0:
            worth *= delay_growth(loop, node, leg)
        else:
            break
    # Scale it back to hours, which is the unit of the tolerances.
    for call in range(loop.calls):
        work.buffer_worth[call] /= worth
    store_cut(loop, work, 0.0, constant / worth, 0.0)


@kernel
def add_late_cut(loop: Any, node: Any, work: Any) -> bool:
    """Cut off a solution whose late calls are too many for its fuel. False if they are not."""
    late_calls = _relaxed_late_calls(loop, node, work)
    if late_calls > node.most_late + _LEAST_LATE_CALLS:
        _limit_late_calls(loop, node, work, 0.0, 1.0, float(node.most_late))
        return True
    gap_tonnes = work.cutoff_tonnes[node.fewest_late] - node.solution[0]
    if not (late_calls > node.fewest_late + _LEAST_LATE_CALLS and gap_tonnes < math.inf):
        return False
    tonnes_a_call, side = _line_above_the_cutoffs(node, work, late_calls)
    if not node.solution[0] + tonnes_a_call * late_calls > side + _LEAST_SHARE_OF_GAP * gap_tonnes:
        return False
    _limit_late_calls(loop, node, work, 1.0, tonnes_a_call, side)
    return True


@kernel
def _relaxed_late_calls(loop: Any, node: Any, work: Any) -> float:
    """A convex underestimate: an undecided call counts from 0 at its window to 1 at its greatest delay."""
    late_calls = float(node.fewest_late)
    for arrival in range(1, loop.legs):
        window = loop.window_hours[arrival]
        if node.late[arrival] == UNDECIDED and work.delay_hours[arrival] > window:
            late_calls += (work.delay_hours[arrival] - window) / (node.delay_high[arrival] - window)
    return late_calls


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
        work.buffer_worth[call] = 0.0
    constant = on_late * node.fewest_late - side
    worth = 0.0
    for leg in range(loop.legs - 2, -1, -1):
        arrival = leg + 1
        delay, window = work.delay_hours[arrival], loop.window_hours[arrival]
        if node.behind[arrival] == YES:
            constant += worth * loop.queue_hours[arrival]
        elif node.behind[arrival] == UNDECIDED and delay > 0:
            worth *= delay_growth(loop, node, arrival)
        else:
            worth = 0.0
        if node.late[arrival] == UNDECIDED and delay > window:
            slope = on_late / (node.delay_high[arrival] - window)
            worth += slope
            constant -= slope * window
        constant += worth * loop.port_hours[leg]
        work.buffer_worth[loop.call[leg]] += worth
    store_cut(loop, work, -on_fuel, constant, 0.0)
