"""Step 4: choosing where to branch, and making the two children."""

import math
from typing import Any

from .....common import kernel
from .records import NO, UNDECIDED, YES

# These weights gave the fewest nodes on generated instances. No bound depends on them.
# An arrival's loss is the fuel that the relaxation understates there. If it may be late, this share of the tonnes per
# late call is added.
_LATE_WEIGHT = 0.6
# The tonnes per late call are at most this share of the fuel, also where there is no incumbent yet.
_GREATEST_SHARE_PER_LATE_CALL = 0.01
# Where queues vary, an arrival's score also counts the loss `j` legs later, times this factor to the power `j`.
_DECAY_PER_LEG = 0.85
# Branching on an arrival with several possible renewals bounds no sum, so its score is multiplied by 0.8 / renewals.
_SEVERAL_RENEWALS_WEIGHT = 0.8
# Where queues vary, halve the lap's range while `width > 40 + its distance from one voyage's hours in port`.
_LAP_SLICE_HOURS = 40.0
# Where they do not, halve it while it is wider than this and its score beats that of every arrival.
_NARROW_LAP_HOURS = 10.0
# The lap's score is multiplied by this and by the number of voyages, since its error adds up over them.
_LAP_WEIGHT = 0.028
# Added to each factor of a score, so that a factor of 0 does not hide the others.
_TIE_BREAK = 1e-6


@kernel
def choose_arrival(loop: Any, node: Any, work: Any) -> tuple[int, float]:
    """Find the undecided arrival to branch on, and its score. It is 0 if all are decided.

    An arrival with one possible renewal heads a stretch of undecided ones, on which the relaxation loses fuel. If all
    voyages have the same queues, that loss is spread evenly, and it is best to decide each stretch from its head.
    Where queues vary, a few long ones cause most of it, and are worth deciding wherever they lie.
    """
    late_loss = _LATE_WEIGHT * _tonnes_per_late_call(node, work)
    decay = _DECAY_PER_LEG if loop.queues_vary else 1.0
    best, best_score = 0, -1.0
    stretch_loss = 0.0
    for arrival in range(loop.legs, 0, -1):
        behind, late, renewals = node.behind[arrival], node.late[arrival], work.renewal_count[arrival]
        loss = work.loss_tonnes[arrival] + _TIE_BREAK if behind == UNDECIDED else 0.0
        if late == UNDECIDED:
            loss += late_loss
        stretch_loss = 0.0 if behind == NO else decay * stretch_loss + loss
        is_head = renewals == 1 and (behind == UNDECIDED or late == UNDECIDED)
        if not (is_head or (loop.queues_vary and behind == UNDECIDED)):
            continue
        if loop.queues_vary:
            score = math.sqrt(loss * stretch_loss) * (1.0 if is_head else _SEVERAL_RENEWALS_WEIGHT / renewals)
        else:
            score = stretch_loss * _range_factor(loop, node, arrival)
        if not score <= best_score:
            best, best_score = arrival, score
        if is_head and behind == UNDECIDED:
            stretch_loss = 0.0
    return best, best_score


@kernel
def _range_factor(loop: Any, node: Any, arrival: int) -> float:
    """It grows with the width of a delay's range, and with the distance from its threshold to the nearer end."""
    threshold = _threshold_hours(loop, node, arrival)
    down, up = threshold - node.delay_low[arrival], node.delay_high[arrival] - threshold
    distance = max(min(down, up), 0.0) + _TIE_BREAK
    return math.sqrt(math.sqrt(distance) * (max(down + up, 0.0) + _TIE_BREAK))


@kernel
def _lap_comes_first(loop: Any, node: Any, score: float) -> bool:
    """The lap sets the pace, and so the fuel that an hour saves. A wide range of it makes all cuts weak."""
    low, high = node.sum_low[0, loop.calls], node.sum_high[0, loop.calls]
    if loop.queues_vary:
        return high - low > _LAP_SLICE_HOURS + max(low - loop.voyage_port_hours, loop.voyage_port_hours - high, 0.0)
    lap_score = (high - low) ** 2 * node.bound_tonnes / loop.round_trip_hours
    return high - low > _NARROW_LAP_HOURS and _LAP_WEIGHT * loop.legs / loop.calls * lap_score > score


@kernel
def _tonnes_per_late_call(node: Any, work: Any) -> float:
    """The tonnes by which one more late call lowers the node's cutoff, on average."""
    cutoff = work.cutoff_tonnes[node.fewest_late]
    if node.most_late > node.fewest_late:
        tonnes = (cutoff - work.cutoff_tonnes[node.most_late]) / (node.most_late - node.fewest_late)
    else:
        tonnes = cutoff - node.bound_tonnes
    greatest = _GREATEST_SHARE_PER_LATE_CALL * node.bound_tonnes
    return (tonnes if tonnes < greatest else greatest) + _TIE_BREAK


@kernel
def _threshold_hours(loop: Any, node: Any, arrival: int) -> float:
    """Whether an arrival is behind is decided before whether it is late."""
    return 0.0 if node.behind[arrival] == UNDECIDED else loop.window_hours[arrival]


@kernel
def branch(loop: Any, work: Any, arrival: int, score: float, node: Any, child: Any) -> None:
    """Split `node` in two: `child` is the half to examine first, and `node` becomes the other."""
    node.share /= 2
    _copy_node(loop, node, child)
    if _lap_comes_first(loop, node, score):
        middle = (node.sum_low[0, loop.calls] + node.sum_high[0, loop.calls]) / 2
        child.sum_low[0, loop.calls] = node.sum_high[0, loop.calls] = middle
    elif work.delay_hours[arrival] > _threshold_hours(loop, node, arrival):
        _split_at_arrival(loop, work, arrival, child, node)
    else:
        _split_at_arrival(loop, work, arrival, node, child)


@kernel
def _split_at_arrival(loop: Any, work: Any, arrival: int, past: Any, within: Any) -> None:
    """Of two equal nodes, let `past` keep the schedules beyond the arrival's threshold, and `within` the others."""
    threshold = _threshold_hours(loop, past, arrival)
    past.delay_low[arrival] = max(past.delay_low[arrival], threshold)
    within.delay_high[arrival] = threshold
    if past.behind[arrival] == UNDECIDED:
        past.behind[arrival], within.behind[arrival] = YES, NO
    else:
        past.late[arrival], within.late[arrival] = YES, NO
    # With one renewal, the threshold is a bound on one sum. Propagation makes a row of it if that is over a lap long.
    length = work.renewal_length[arrival]
    if work.renewal_count[arrival] == 1 and length <= loop.calls:
        first = loop.call[arrival - length]
        hours = work.renewal_hours[arrival] - threshold
        past.sum_high[first, length] = min(past.sum_high[first, length], hours + loop.rounding_hours)
        within.sum_low[first, length] = max(within.sum_low[first, length], hours - loop.rounding_hours)


@kernel
def _copy_node(loop: Any, source: Any, target: Any) -> None:
    """Copy the entries that are in use."""
    target.bound_tonnes = source.bound_tonnes
    target.fewest_late, target.most_late = source.fewest_late, source.most_late
    target.share = source.share
    target.has_basis = source.has_basis
    for call in range(loop.calls):
        target.on_floor[call] = source.on_floor[call]
        for length in range(loop.calls + 1):
            target.sum_low[call, length] = source.sum_low[call, length]
            target.sum_high[call, length] = source.sum_high[call, length]
    for row in range(loop.calls + 1):
        target.solution[row], target.sides[row] = source.solution[row], source.sides[row]
        target.row_first[row], target.row_length[row] = source.row_first[row], source.row_length[row]
        for column in range(loop.calls + 1):
            target.rows[row, column] = source.rows[row, column]
            target.inverse[row, column] = source.inverse[row, column]
    for arrival in range(loop.legs + 1):
        target.behind[arrival], target.late[arrival] = source.behind[arrival], source.late[arrival]
        target.delay_low[arrival], target.delay_high[arrival] = source.delay_low[arrival], source.delay_high[arrival]
