"""All that the search concludes from a basis, recomputed so that it holds whatever errors the simplex has made.

Weak duality holds for any multipliers that are not negative. A reduced cost that is not 0 counts at the worse end of
its variable's range. Every comparison is written so that a NaN proves nothing.
"""

import math
from typing import Any

from .....common import ROUNDOFF, inlined, kernel
from .sums import narrow_sum, set_prefix_sums

# A multiplier is raised to this, so that the part of the basis's cone below the cutoff is bounded.
_LEAST_MULTIPLIER = 1e-9
# An inverse that is less exact than this is not used to narrow sums.
_GREATEST_ERROR_HOURS = 1e-3


@inlined
def _rounding(loop: Any) -> float:
    """The relative rounding error of a sum over the variables, whose terms are themselves such sums."""
    return (2 * loop.calls + 8) * ROUNDOFF


@kernel
def _combine_rows(loop: Any, node: Any, work: Any, side: float) -> float:
    """Add the basis's rows times `work.weights` to the row `work.residual`, whose side is given.

    Returns:
        By how much the combined side exceeds the most that the combined row can be without its fuel.
    """
    size = loop.calls + 1
    magnitude = abs(side)
    for column in range(size):
        work.magnitudes[column] = abs(work.residual[column])
    for row in range(size):
        weight = work.weights[row]
        if weight > 0:
            side += weight * node.sides[row]
            magnitude += weight * abs(node.sides[row])
            for column in range(size):
                work.residual[column] += weight * node.rows[row, column]
                work.magnitudes[column] += weight * abs(node.rows[row, column])
    # Entries that cancel leave their rounding behind, which counts times the greatest value of their variable.
    magnitude += work.magnitudes[0] * loop.most_tonnes
    for column in range(1, size):
        entry, low, high = work.residual[column], node.sum_low[0, column], node.sum_high[0, column]
        side -= entry * (high if entry > 0 else low)
        magnitude += work.magnitudes[column] * max(abs(low), abs(high))
    return side - _rounding(loop) * magnitude


@kernel
def proven_bound(loop: Any, node: Any, work: Any) -> float:
    """The least fuel of the node's schedules that the basis's multipliers prove."""
    for row in range(loop.calls + 1):
        work.weights[row], work.residual[row] = node.inverse[0, row], 0.0
    excess = _combine_rows(loop, node, work, 0.0)
    return excess / work.residual[0] if work.residual[0] > 0 and excess < math.inf else 0.0


@kernel
def proves_infeasible(loop: Any, node: Any, work: Any, side: float) -> bool:
    """Whether the entering row, which no row of the basis can make way for, contradicts them (Farkas's lemma)."""
    for row in range(loop.calls + 1):
        work.weights[row] = -work.weights[row]
        work.residual[row] = work.row[row]
    excess = _combine_rows(loop, node, work, side)
    on_fuel = work.residual[0]
    if on_fuel != 0:
        excess -= on_fuel * (min(work.cutoff_tonnes[node.fewest_late], loop.most_tonnes) if on_fuel > 0 else 0.0)
    return excess > loop.tie_hours


@kernel
def narrow_to_cutoff(loop: Any, node: Any, work: Any, cutoff_tonnes: float) -> None:
    """Narrow every sum to the part of the basis's cone that lies below the cutoff. That part is a simplex.

    Any point is the solution plus the inverse times its slacks, and its fuel rises by each slack times that row's
    multiplier. So a sum is most extreme at a corner, where one slack takes up all the room below the cutoff.
    """
    room_tonnes, error_hours = _room_below_cutoff(loop, node, work, cutoff_tonnes)
    if not (0 <= room_tonnes < math.inf and error_hours < _GREATEST_ERROR_HOURS):
        return
    _set_corners(loop, node, work, room_tonnes)
    set_prefix_sums(loop, node, work)
    for first in range(loop.calls):
        for length in range(1, loop.calls + 1 if first == 0 else loop.calls):
            fall = rise = 0.0
            for row in range(loop.calls + 1):
                change = work.corners[first + length, row] - work.corners[first, row]
                fall, rise = min(fall, change), max(rise, change)
            hours = work.prefix[first + length] - work.prefix[first]
            narrow_sum(node, first, length, hours + fall - error_hours, hours + rise + error_hours)


@kernel
def _room_below_cutoff(loop: Any, node: Any, work: Any, cutoff_tonnes: float) -> tuple[float, float]:
    """Put positive multipliers into `work.weights`, and allow for all that is inexact in the basis.

    Returns:
        The tonnes that the slacks times those multipliers can add up to, and the hours by which a sum may be off.
    """
    width_hours = 0.0
    for length in range(1, loop.calls + 1):
        low, high = node.sum_low[0, length], node.sum_high[0, length]
        width_hours = max(width_hours, high - node.solution[length], node.solution[length] - low)
    room_tonnes = cutoff_tonnes - node.solution[0]
    width_tonnes = max(room_tonnes, node.solution[0] - node.bound_tonnes)
    for row in range(loop.calls + 1):
        # The slack of this row at the solution should be 0, and anywhere in the node it is at most `reach`.
        slack = -node.sides[row]
        magnitude = abs(slack)
        reach = 0.0
        for column in range(loop.calls + 1):
            slack += node.rows[row, column] * node.solution[column]
            magnitude += abs(node.rows[row, column] * node.solution[column])
            reach += abs(node.rows[row, column]) * (width_hours if column else width_tonnes)
        # The rounding of `reach` covers that of every product with the inverse, here and in the corners.
        work.residual[row] = abs(slack) + _rounding(loop) * (magnitude + reach)
        work.weights[row] = max(node.inverse[0, row], _LEAST_MULTIPLIER)
        room_tonnes += (work.weights[row] - node.inverse[0, row]) * (reach + work.residual[row])
    room_tonnes += _error_of_inverse(loop, node, work, 0, width_tonnes, width_hours)
    error_hours = 0.0
    for variable in range(1, loop.calls + 1):
        error_hours += _error_of_inverse(loop, node, work, variable, width_tonnes, width_hours)
    return room_tonnes, error_hours


@kernel
def _error_of_inverse(loop: Any, node: Any, work: Any, variable: int, tonnes: float, hours: float) -> float:
    """How far a variable can be from the solution plus the inverse times the slacks, within these widths."""
    error = 0.0
    for column in range(loop.calls + 1):
        product = -1.0 if column == variable else 0.0
        for row in range(loop.calls + 1):
            product += node.inverse[variable, row] * node.rows[row, column]
        error += abs(product) * (hours if column else tonnes)
        error += abs(node.inverse[variable, column]) * work.residual[column]
    return error


@kernel
def _set_corners(loop: Any, node: Any, work: Any, room_tonnes: float) -> None:
    """For each row, how far the sums of `work.prefix` move if its slack takes up all the room."""
    calls = loop.calls
    for row in range(calls + 1):
        slack = room_tonnes / work.weights[row]
        lap = slack * node.inverse[calls, row]
        work.corners[0, row], work.corners[calls, row] = 0.0, lap
        for call in range(1, calls):
            work.corners[call, row] = slack * node.inverse[call, row]
            work.corners[calls + call, row] = work.corners[call, row] + lap
