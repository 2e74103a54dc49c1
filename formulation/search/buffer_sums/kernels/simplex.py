"""A dense dual simplex method for a node's relaxation, which takes in rows as they are violated.

Variable 0 is the sea fuel, which is minimised. Variable `i` is the sum of the first `i` buffers, so any sum of buffers
is a row with at most three entries. A basis is as many rows as there are variables, with their inverse. Row 0 of the
inverse holds the multipliers. Every row is valid for the whole node and all below it, so a child keeps the basis.

Nothing that this module computes counts as a bound until `certificates.py` has recomputed it.
"""

from typing import Any

from .....common import inlined, kernel
from .certificates import proves_infeasible
from .records import OUTWARD_HOURS
from .sums import set_prefix_sums

SOLVED = 0
INFEASIBLE = 1
FAILED = 2

# A cut counts as violated from this share of the fuel on, which is well below the finest gap.
_CUT_TOLERANCE = 1e-10
# A pivot below this share of the largest candidate is rounding.
_PIVOT_TOLERANCE = 1e-11
# A degenerate basis can cycle. A solve takes about as many pivots as there are variables.
_MOST_PIVOTS_PER_VARIABLE = 30


@kernel
def reset_basis(loop: Any, node: Any) -> None:
    """Start afresh, from each buffer at its least value and the fuel at 0. Starting the fuel at its bound can cycle."""
    size = loop.calls + 1
    for row in range(size):
        for column in range(size):
            node.rows[row, column] = 1.0 if column == row else -1.0 if 0 < column == row - 1 else 0.0
            node.inverse[row, column] = 1.0 if column == row or 0 < column < row else 0.0
        node.row_first[row], node.row_length[row] = row - 1, row > 0
        node.solution[row] = 0.0
    node.sides[0] = 0.0
    node.has_basis = True


@kernel
def refresh_solution(loop: Any, node: Any, work: Any) -> None:
    """Move the solution to the basis's present sides. This also removes the rounding that pivots have left in it."""
    size = loop.calls + 1
    for row in range(size):
        first, length = node.row_first[row], node.row_length[row]
        if length:
            node.sides[row] = node.sum_low[first, length] if length > 0 else -node.sum_high[first, -length]
        missing = node.sides[row]
        for column in range(size):
            missing -= node.rows[row, column] * node.solution[column]
        work.residual[row] = missing
    for variable in range(size):
        step = 0.0
        for row in range(size):
            step += node.inverse[variable, row] * work.residual[row]
        node.solution[variable] += step


@kernel
def solve_relaxation(loop: Any, node: Any, work: Any, cutoff_tonnes: float) -> int:
    """Pivot until no row is violated, or the fuel has reached the cutoff."""
    for _ in range(_MOST_PIVOTS_PER_VARIABLE * (loop.calls + 1)):
        if node.solution[0] > cutoff_tonnes:
            return SOLVED
        first, length = 0, 0
        violated, side = _choose_cut(loop, node, work)
        if not violated:
            violated, side, first, length = _choose_sum(loop, node, work)
        if not violated:
            return SOLVED
        leaving = _ratio_test(loop, node, work)
        if leaving < 0:
            return INFEASIBLE if proves_infeasible(loop, node, work, side) else FAILED
        _pivot(loop, node, work, leaving, side)
        node.row_first[leaving], node.row_length[leaving] = first, length
    return FAILED


@kernel
def _choose_cut(loop: Any, node: Any, work: Any) -> tuple[bool, float]:
    """Put the most violated cut into `work.row`. Return whether there is one, and its side."""
    size = loop.calls + 1
    chosen, worst = -1, 0.0
    for cut in range(work.cuts):
        missing = work.cut_sides[cut]
        for column in range(size):
            missing -= work.cut_rows[cut, column] * node.solution[column]
        tolerance = _CUT_TOLERANCE * node.solution[0] if work.cut_rows[cut, 0] != 0 else loop.feasibility_hours
        if missing > worst and missing > tolerance:
            chosen, worst = cut, missing
    if chosen < 0:
        return False, 0.0
    for column in range(size):
        work.row[column] = work.cut_rows[chosen, column]
    return True, work.cut_sides[chosen]


@kernel
def _choose_sum(loop: Any, node: Any, work: Any) -> tuple[bool, float, int, int]:
    """Put the most violated bound on a sum into `work.row`.

    Returns:
        Whether there is one, its side, and the first call and the length of its range. The length is negative for the
        upper end of a range, and 0 for a row that is not a range.
    """
    calls = loop.calls
    prefix = work.prefix
    lap = node.solution[calls]
    set_prefix_sums(loop, node, work)
    worst, best_first, best_length = _most_violated_range(loop, node, work)
    long_row = floor_call = -1
    for row in range(work.long_rows):
        hours = prefix[work.long_end[row]] - prefix[work.long_first[row]] + work.long_laps[row] * lap
        if work.long_side[row] - work.long_sign[row] * hours > worst:
            worst, long_row = work.long_side[row] - work.long_sign[row] * hours, row
    sign = 1.0
    for call in range(calls):
        below = loop.floor_hours[call] + loop.floor_slope[call] * lap - (prefix[call + 1] - prefix[call])
        if below > worst or (node.on_floor[call] and -below > worst):
            worst, floor_call, sign = abs(below), call, 1.0 if below > 0 else -1.0
    if floor_call >= 0:
        _write_sum(loop, work, floor_call, floor_call + 1, -loop.floor_slope[floor_call], sign)
        return True, sign * loop.floor_hours[floor_call] - OUTWARD_HOURS, 0, 0
    if long_row >= 0:
        first, end = int(work.long_first[long_row]), int(work.long_end[long_row])
        _write_sum(loop, work, first, end, float(work.long_laps[long_row]), work.long_sign[long_row])
        return True, work.long_side[long_row], 0, 0
    if best_length == 0:
        return False, 0.0, 0, 0
    end = best_first + abs(best_length)
    _write_sum(loop, work, best_first, end % calls, float(end // calls), 1.0 if best_length > 0 else -1.0)
    side = node.sum_low[best_first, best_length] if best_length > 0 else -node.sum_high[best_first, -best_length]
    return True, side, best_first, best_length


@inlined
def _most_violated_range(loop: Any, node: Any, work: Any) -> tuple[float, int, int]:
    """The hours by which a range is missed, its first call, and its length with the sign of `_choose_sum`."""
    prefix = work.prefix
    worst, best_first = loop.feasibility_hours, 0
    # Finding the call first and the length afterwards keeps the inner loop free of branches.
    for first in range(loop.calls):
        most = 0.0
        for length in range(1, loop.calls + 1):
            hours = prefix[first + length] - prefix[first]
            most = max(most, max(node.sum_low[first, length] - hours, hours - node.sum_high[first, length]))
        best_first = first if most > worst else best_first
        worst = max(worst, most)
    best_length = 0
    if worst > loop.feasibility_hours:
        for length in range(1, loop.calls + 1):
            hours = prefix[best_first + length] - prefix[best_first]
            below, above = node.sum_low[best_first, length] - hours, hours - node.sum_high[best_first, length]
            best_length = length if below == worst else -length if above == worst else best_length
    return worst, best_first, best_length


@kernel
def _write_sum(loop: Any, work: Any, first: int, end: int, laps: float, sign: float) -> None:
    """Make `work.row` the first `end` buffers, less the first `first`, plus `laps` laps, all times `sign`."""
    for column in range(loop.calls + 1):
        work.row[column] = 0.0
    work.row[end] += sign
    work.row[first] -= sign
    work.row[loop.calls] += sign * laps
    work.row[0] = 0.0  # The sum of no buffers is not a variable: that place is the fuel's.


@kernel
def _ratio_test(loop: Any, node: Any, work: Any) -> int:
    """Write the entering row in terms of the basis, into `work.weights`. Return the row that leaves, or -1."""
    size = loop.calls + 1
    weights = work.weights
    for row in range(size):
        weights[row] = 0.0
    for variable in range(size):
        entry = work.row[variable]
        if entry != 0:
            for row in range(size):
                weights[row] += entry * node.inverse[variable, row]
    largest = 0.0
    for row in range(size):
        largest = max(largest, abs(weights[row]))
    leaving, best_multiplier, best_weight = -1, 1.0, 0.0
    for row in range(size):
        # The small constant breaks ties between multipliers of zero in favour of the larger pivot.
        multiplier = max(node.inverse[0, row], 0.0) + 1e-12
        if weights[row] > _PIVOT_TOLERANCE * largest and multiplier * best_weight < best_multiplier * weights[row]:
            leaving, best_multiplier, best_weight = row, multiplier, weights[row]
    return leaving


@kernel
def _pivot(loop: Any, node: Any, work: Any, leaving: int, side: float) -> None:
    """Exchange a row of the basis for `work.row`, and move the solution onto it."""
    size = loop.calls + 1
    missing = side
    scale = 1 / work.weights[leaving]
    for column in range(size):
        missing -= work.row[column] * node.solution[column]
        node.rows[leaving, column] = work.row[column]
    node.sides[leaving] = side
    for variable in range(size):
        factor = node.inverse[variable, leaving] * scale
        for row in range(size):
            node.inverse[variable, row] -= factor * work.weights[row]
        node.inverse[variable, leaving] = factor
        node.solution[variable] += factor * missing
