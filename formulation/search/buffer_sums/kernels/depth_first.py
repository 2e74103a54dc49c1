"""The compiled main loop: take the newest open node, bound it, and prune it or branch."""

from typing import Any

import numpy as np

from .....common import CompileUnit, kernel
from ....simulation import MARGIN_HOURS
from ...compiled import leg_tonnes, new_record
from .branching import branch, choose_arrival
from .certificates import narrow_to_cutoff, proven_bound
from .cuts import add_delay_cut, add_late_cut, prepare_cuts, sail_relaxed, set_schedule
from .fuel_cuts import add_fuel_cut
from .incumbents import try_schedule
from .propagation import close_counts, propagate
from .records import LOOP, MAX_CUTS, NODE, RENEWAL, WORK
from .simplex import FAILED, INFEASIBLE, refresh_solution, reset_basis, solve_relaxation

# Cuts let propagation decide more, which makes the next cuts tighter. Past these counts, branching is quicker.
_MOST_ROUNDS = 2
_MOST_CUTS_PER_ROUND = 8
# A round ends once further cuts could close less than this share of the gap to the cutoff.
_LEAST_SHARE_OF_GAP = 0.3
# A delay that exceeds its upper bound by less than this gets no cut.
_NODE_TOLERANCE_HOURS = 1e-3
# A leaf's tolerance is finer, since its solution has to be a schedule.
_LEAF_TOLERANCE_HOURS = 1e-7


def search(loop: Any, work: Any, stack: Any, renewals: Any, best_buffers: Any, most_nodes: int) -> bool:
    """Work on the open nodes until there are none, the stack is full, or `most_nodes` are done.

    Args:
        loop: A `LOOP`.
        work: This thread's `WORK`.
        stack: An array of `NODE`.
        renewals: An array of `RENEWAL` to work in, with room for every arrival.
        best_buffers: Gets the buffers of each new incumbent. Its shape is (counts of late calls, calls).
        most_nodes: When to return, so that the caller can share its results or stop.

    Returns:
        True if it returned early because the newest node has nothing left to decide, and yet cuts do not close it.
    """
    for _ in range(most_nodes):
        if work.top == work.bottom or work.top == len(stack):
            break
        node = stack[work.top - 1]
        work.nodes += 1
        if _bound(loop, node, work, renewals, best_buffers):
            arrival, score = choose_arrival(loop, node, work)
            if arrival:
                branch(loop, work, arrival, score, node, stack[work.top])
                work.top += 1
                continue
            if _cut(loop, node, work, best_buffers, MAX_CUTS - work.cuts - 1):
                return True
        work.share_done += node.share
        work.top -= 1
    return False


_EXAMPLES = new_record(LOOP), new_record(WORK), np.zeros(0, NODE), np.zeros(0, RENEWAL), np.zeros((0, 0)), 0
UNIT = CompileUnit(search, _EXAMPLES, calls=[leg_tonnes], constants=MARGIN_HOURS)


@kernel
def _bound(loop: Any, node: Any, work: Any, renewals: Any, best_buffers: Any) -> bool:
    """Propagate and cut in turn. False if the node can be pruned."""
    work.cuts = 0
    if not propagate(loop, node, work, renewals):
        return False
    for _ in range(_MOST_ROUNDS):
        if not _cut(loop, node, work, best_buffers, _MOST_CUTS_PER_ROUND):
            return False
        narrow_to_cutoff(loop, node, work, work.cutoff_tonnes[node.fewest_late])
        work.decided = 0
        if not propagate(loop, node, work, renewals):
            return False
        if not work.decided:
            break
    return True


@kernel
def _cut(loop: Any, node: Any, work: Any, best_buffers: Any, most_cuts: int) -> bool:
    """Solve the relaxation and cut off its solution, in turn. False if the node can be pruned."""
    is_leaf = most_cuts > _MOST_CUTS_PER_ROUND
    prepare_cuts(loop, node, work)
    for cuts in range(most_cuts + 1):
        if cuts == 0 or is_leaf or not node.has_basis:
            if not node.has_basis:
                reset_basis(loop, node)
            refresh_solution(loop, node, work)
        cutoff = work.cutoff_tonnes[node.fewest_late]
        status = solve_relaxation(loop, node, work, cutoff)
        if status == INFEASIBLE:
            return False
        if status == FAILED or node.solution[0] > cutoff:
            if not _raise_bound(loop, node, work):
                return False
            node.has_basis = False  # Its multipliers do not prove what it claims, so rounding has spoilt it.
            continue
        set_schedule(loop, work, node.solution)
        if cuts == most_cuts or not _separate(loop, node, work, best_buffers, is_leaf):
            break
    return _raise_bound(loop, node, work)


@kernel
def _separate(loop: Any, node: Any, work: Any, best_buffers: Any, is_leaf: bool) -> bool:
    """Add cuts at the solution, and try it as a schedule. False if more cuts are not worth their time."""
    cutoff = work.cutoff_tonnes[node.fewest_late]
    tolerance_hours = _LEAF_TOLERANCE_HOURS + 2 * loop.feasibility_hours if is_leaf else _NODE_TOLERANCE_HOURS
    too_late = sail_relaxed(loop, node, work, tolerance_hours)
    if too_late:
        add_delay_cut(loop, node, work, too_late)
    tonnes = add_fuel_cut(loop, node, work)
    if too_late:
        return True
    if is_leaf:
        try_schedule(loop, work, best_buffers)
        return True
    if add_late_cut(loop, node, work) or not tonnes < cutoff:
        return True
    is_near_optimum = tonnes - node.solution[0] < _LEAST_SHARE_OF_GAP * (cutoff - node.solution[0])
    if is_near_optimum:
        try_schedule(loop, work, best_buffers)
    return not is_near_optimum


@kernel
def _raise_bound(loop: Any, node: Any, work: Any) -> bool:
    """Take the bound that the multipliers prove. False if it closes every count of late calls."""
    node.bound_tonnes = max(node.bound_tonnes, proven_bound(loop, node, work))
    return close_counts(node, work)
