"""Steps 1 and 2 in turn, with the rules that draw on the cutoffs and on the reduction for a call always behind."""

from typing import Any

from .....common import kernel
from .delays import sail_forward
from .records import NO, UNDECIDED, YES
from .sums import propagate_sums

# A third pass seldom decides anything.
_MOST_PASSES = 2


@kernel
def propagate(loop: Any, node: Any, work: Any, renewals: Any) -> bool:
    """Tighten a node to what it implies. False if it holds no schedule that beats its cutoff."""
    for _ in range(_MOST_PASSES):
        work.narrowed = False
        if not (propagate_sums(loop, node) and sail_forward(loop, node, work, renewals) and close_counts(node, work)):
            return False
        if node.fewest_late == node.most_late:
            _forbid_more_late_calls(loop, node, work)
        _put_transits_on_their_floor(loop, node, work)
        if not work.narrowed:
            return True
    return sail_forward(loop, node, work, renewals)


@kernel
def close_counts(node: Any, work: Any) -> bool:
    """Close each count of late calls whose cutoff the bound meets. False if none is left open."""
    while node.most_late >= node.fewest_late and node.bound_tonnes >= work.cutoff_tonnes[node.most_late]:
        node.most_late -= 1
    return node.most_late >= node.fewest_late


@kernel
def _forbid_more_late_calls(loop: Any, node: Any, work: Any) -> None:
    """The epsilon constraint, once the certain late calls have used it up."""
    for arrival in range(1, loop.legs):
        if node.late[arrival] == UNDECIDED:
            node.late[arrival] = NO
            node.delay_high[arrival] = min(node.delay_high[arrival], loop.window_hours[arrival])
            work.narrowed = True


@kernel
def _put_transits_on_their_floor(loop: Any, node: Any, work: Any) -> None:
    """A call at which the ship is always behind loses nothing by being planned as late as Eq. 25 allows."""
    for call in range(1, loop.calls):
        arrival = call
        while arrival < loop.legs and node.behind[arrival] == YES:
            arrival += loop.calls
        if arrival >= loop.legs and not node.on_floor[call]:
            node.on_floor[call] = work.narrowed = True
