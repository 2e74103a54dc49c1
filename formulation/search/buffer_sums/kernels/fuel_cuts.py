"""Step 3: a cut on the fuel, from one pass backward over all legs.

The pass carries the `adjoint`: the tonnes that an hour of delay at the start of the next leg costs from there on. A leg
adds a *term*, `constant - saving * hours + slope * delay`, where `hours` is its sailing time at top speed and `delay`
that of the arrival that ends it. The term is at most the leg's fuel plus the cost of the delay that it hands on.
Its slope is the next `adjoint`.
"""

import math
from typing import Any

from .....common import inlined, kernel
from ...compiled import leg_tonnes, saving_per_hour
from .cuts import store_cut
from .records import NO, UNDECIDED, YES

# A leg's term: its constant, its saving and its slope.
Term = tuple[float, float, float]
# Added to a curvature, which is 0 where the fuel does not depend on the speed.
_LEAST_CURVATURE = 1e-12
# After an undecided arrival, tangents are taken at `least + 0.6 * (assumed - least)`. Here `least` is the least delay
# that the arrival can hand on, and `assumed` the delay that the cut assumes.
_SHARE_HANDED_ON = 0.6
# The weight of the newest cut in the moving average of an arrival's spare hours. A weight of 1 would oscillate.
_SPARE_STEP = 0.3
# A solution that is on time by less than this sits on the jump, and its loss is that of a ship that is behind.
_ON_THE_JUMP_HOURS = 1e-3


@inlined
def _tangent(loop: Any, call: int, hours: float) -> tuple[float, float]:
    """The tangent of a leg's fuel at these hours, as `constant` and `saving` of `constant - saving * hours`."""
    distance = loop.distance_nm[call]
    speed = distance / hours
    saving = saving_per_hour(loop, speed) if speed > loop.least_knots else 0.0
    return leg_tonnes(loop, distance, hours) + saving * hours, saving


@kernel
def _place_tangents(loop: Any, node: Any, work: Any) -> None:
    """Choose the delays at which the tangents are taken. Any would give a valid cut.

    The cut treats an undecided arrival as a mix of a ship with hours to spare and one at the greatest delay. That mix
    hands on more delay than `sail_relaxed` does, and tangents that allow for it are tighter on the legs that follow.
    """
    start = 0.0
    for leg in range(loop.legs):
        arrival = leg + 1
        delay = start + loop.port_hours[leg] - work.buffer_hours[loop.call[leg]]
        work.tangent_delay_hours[arrival] = delay
        start = max(delay * work.growth[arrival] + work.certain_queue_hours[arrival], work.least_start_hours[arrival])
        if node.behind[arrival] == UNDECIDED:
            high, spare = node.delay_high[arrival], work.mean_spare_hours[arrival]
            share_behind = min((delay + spare) / (high + spare), 1.0)
            start += _SHARE_HANDED_ON * max(share_behind * (high + loop.queue_hours[arrival]) - start, 0.0)


@kernel
def add_fuel_cut(loop: Any, node: Any, work: Any) -> float:
    """Add the cut at the schedule in `work`. Return its value there, in tonnes."""
    for call in range(loop.calls):
        work.buffer_saving[call] = 0.0
        work.top_constant[call], work.top_saving[call] = _tangent(loop, call, loop.distance_nm[call] * work.pace)
    _place_tangents(loop, node, work)
    tonnes = magnitude = pace_saving = adjoint = 0.0
    for leg in range(loop.legs - 1, -1, -1):
        arrival = leg + 1
        call = loop.call[leg]
        if node.behind[arrival] == YES:
            constant, saving = work.top_constant[call] + adjoint * loop.queue_hours[arrival], work.top_saving[call]
        else:
            hours = loop.distance_nm[call] * work.pace + max(-work.tangent_delay_hours[arrival], 0.0)
            constant, saving = _tangent(loop, call, hours)
            if node.behind[arrival] == NO:
                adjoint = saving
            else:
                constant, saving, adjoint = _undecided_term(loop, node, work, arrival, constant, saving, adjoint)
        tonnes += constant + adjoint * loop.port_hours[leg]
        magnitude += abs(constant) + adjoint * loop.port_hours[leg]
        pace_saving += saving * loop.distance_nm[call]
        work.buffer_saving[call] += adjoint
    store_cut(loop, work, 1.0, tonnes, magnitude, pace_saving)
    for call in range(loop.calls):
        tonnes -= work.buffer_saving[call] * work.buffer_hours[call]
    return tonnes - pace_saving * work.pace


@inlined
def _undecided_term(
    loop: Any, node: Any, work: Any, arrival: int, constant: float, saving: float, adjoint: float
) -> Term:
    """The term of a leg that may end on time or behind, given the tangent of its fuel. It also notes the loss."""
    delay = work.tangent_delay_hours[arrival]
    slope_behind = adjoint * work.growth[arrival]
    call = loop.call[arrival - 1]
    hours = loop.distance_nm[call] * work.pace
    if slope_behind >= saving:
        # The two sides make a convex function, so the one that holds the solution lies below both.
        term, spare = (constant, saving, slope_behind if delay > 0 else saving), 0.0
    else:
        low, high = work.usable_low_hours[arrival], node.delay_high[arrival]
        slope = (slope_behind * high - saving * low) * work.inverse_span[arrival]
        chord = constant + (saving - slope) * low, saving, slope
        hull = _hull_term(loop, node, work, arrival, adjoint, slope_behind)
        term = hull if _value(hull, hours, delay) > _value(chord, hours, delay) else chord
        spare = max(0.0, min(-low, work.touch_hours[arrival]))
    work.mean_spare_hours[arrival] += _SPARE_STEP * (spare - work.mean_spare_hours[arrival])
    # The loss guides branching. It is the mean of what the term gives away halfway up the jump, and at the solution.
    top_tonnes, jump = work.top_constant[call] - work.top_saving[call] * hours, adjoint * loop.queue_hours[arrival]
    on_the_jump = jump / 2 + (max(top_tonnes - _value(term, hours, 0.0), 0.0) if slope_behind < saving else 0.0)
    is_behind = delay > -_ON_THE_JUMP_HOURS
    tonnes = top_tonnes + jump + adjoint * delay if is_behind else constant + saving * (delay - hours)
    work.loss_tonnes[arrival] = (on_the_jump + max(tonnes - _value(term, hours, delay), 0.0)) / 2
    return term


@inlined
def _value(term: Term, hours: float, delay: float) -> float:
    return term[0] - term[1] * hours + term[2] * delay


@inlined
def _hull_term(loop: Any, node: Any, work: Any, arrival: int, adjoint: float, slope_behind: float) -> Term:
    """A term with its own tangent for each side, which is tighter than the chord where the fuel is strongly curved."""
    call = loop.call[arrival - 1]
    distance = loop.distance_nm[call]
    hours = distance * work.pace
    delay = work.tangent_delay_hours[arrival]
    low, high = work.usable_low_hours[arrival], node.delay_high[arrival]
    behind, top_saving = work.top_constant[call], work.top_saving[call]
    # Any tangent is valid. The best one for the side on time passes through the far end of the side behind.
    # It moves little between the cuts of a node, so only the first cuts look for it.
    if work.cuts <= 1:
        curvature = (6 * loop.fuel_curve[0] / work.pace + 2 * loop.fuel_curve[1]) / (work.pace * work.pace * hours)
        reach = 2 * (top_saving - slope_behind) * high / (curvature + _LEAST_CURVATURE)
        work.touch_hours[arrival] = math.sqrt(high * high + reach) - high
    spare = max(0.0, -delay, min(-low, work.touch_hours[arrival]))
    on_time, slow_saving = _tangent(loop, call, hours + spare)
    # Both sides need the same saving. One takes the other's, and is lowered by the most that this can gain.
    if (high - delay) * (work.pace - work.pace_low) < (delay + spare) * (work.pace_high - work.pace):
        saving = top_saving
        on_time += (top_saving - slow_saving) * distance * work.pace_low
    else:
        saving = slow_saving
        behind -= (top_saving - slow_saving) * distance * work.pace_high
    # Lay a line below both ends of both sides.
    far_end = behind + slope_behind * high
    slope = max(min((far_end - on_time - slow_saving * low) * work.inverse_span[arrival], slow_saving), 0.0)
    below_on_time = min(on_time, on_time + (slow_saving - slope) * low)
    below_behind = min(behind + adjoint * loop.queue_hours[arrival], far_end - slope * high)
    return min(below_on_time, below_behind), saving, slope
