"""Subgradient steps for the multipliers of a late call, an hour and each leg's pace. Any values give a valid bound."""

import math
from typing import Any

from .....common import inlined, kernel

# The step of a late call's multiplier doubles until its direction first turns. From then on it halves at each turn,
# and otherwise grows by this factor.
_GROWTH_AFTER_TURN = 1.2
# At first, `step >= max(0.05 * multiplier, 0.01 * gap / (1 + sqrt(late calls)))`.
_FIRST_STEP_OF_MULTIPLIER = 0.05
_FIRST_STEP_OF_GAP = 0.01
# Always, `step <= multiplier / 2 + 0.002 * fuel`.
_GREATEST_STEP_OF_FUEL = 2e-3
# The multiplier of an hour changes by the share `damping * clip(1.5 * excess hours / sea hours, -0.2, 0.2)`.
_HOUR_GAIN = 1.5
_GREATEST_HOUR_MOVE = 0.2
# The damping halves when the direction turns. Otherwise it grows by a factor of 1.3, up to 3.
_HOUR_GROWTH = 1.3
_GREATEST_HOUR_DAMPING = 3.0
# That multiplier stays between these multiples of the mean fuel per hour.
_LEAST_HOUR_MULTIPLIER = 1e-4
_GREATEST_HOUR_MULTIPLIER = 100.0
# Below this multiple its steps no longer shrink, so that it can rise again.
_LOW_HOUR_MULTIPLIER = 0.25
# A pace's multiplier moves this share of the way to its target.
_PACE_MOVE = 0.3
# The target is at most this many times the multiplier of an hour.
_GREATEST_PACE_MULTIPLIER = 8.0
# Added to `ln(pace_high / pace_low)`, which may be 0, before dividing by it.
_NARROWEST_PACE_RANGE = 1e-4


@inlined
def _clip(value: float, low: float, high: float) -> float:
    return min(max(value, low), high)


@kernel
def start_late_step(box: Any, count: int) -> None:
    """Let the step recover from the halvings when the node was last bounded."""
    gap_tonnes = box.cutoff_tonnes[count] - box.bounds_tonnes[count]
    of_gap = _FIRST_STEP_OF_GAP * gap_tonnes / (1 + math.sqrt(count))
    box.late_multiplier_step = max(box.late_multiplier_step, _FIRST_STEP_OF_MULTIPLIER * box.late_multiplier, of_gap)


@kernel
def move_late_multiplier(box: Any, trace: Any, count: int, last_direction: int) -> int:
    """Step toward paths with `count` late calls, and return the direction."""
    direction = 1 if trace.late_calls > count else -1 if trace.late_calls < count and box.late_multiplier > 0 else 0
    if direction * last_direction > 0:
        box.late_multiplier_step *= _GROWTH_AFTER_TURN if trace.late_multiplier_turned else 2.0
    elif direction * last_direction < 0 or not direction:
        box.late_multiplier_step /= 2
        trace.late_multiplier_turned = True
    fuel = box.cutoff_tonnes[count]
    box.late_multiplier_step = min(box.late_multiplier_step, box.late_multiplier / 2 + _GREATEST_STEP_OF_FUEL * fuel)
    box.late_multiplier = _clip(box.late_multiplier + direction * box.late_multiplier_step, 0.0, fuel)
    return direction


@kernel
def move_hour_multiplier(
    loop: Any, box: Any, trace: Any, count: int, last_excess_hours: float, damping: float
) -> float:
    """Step toward paths whose hours add up to the round trips, and return the new damping."""
    turned = trace.excess_hours * last_excess_hours < 0
    damping = damping / 2 if turned else min(damping * _HOUR_GROWTH, _GREATEST_HOUR_DAMPING)
    sea_hours = loop.voyages * loop.loop_nm * box.pace_high
    mean = box.cutoff_tonnes[count] / sea_hours
    share = _clip(_HOUR_GAIN * trace.excess_hours / sea_hours, -_GREATEST_HOUR_MOVE, _GREATEST_HOUR_MOVE)
    multiplier = box.hour_multiplier + damping * share * max(box.hour_multiplier, _LOW_HOUR_MULTIPLIER * mean)
    box.hour_multiplier = _clip(multiplier, _LEAST_HOUR_MULTIPLIER * mean, _GREATEST_HOUR_MULTIPLIER * mean)
    return damping


@kernel
def move_pace_multipliers(loop: Any, box: Any, trace: Any, count: int) -> None:
    """Move each leg's multiplier so that it would choose the shared pace, and move that pace toward the best one."""
    mean = box.cutoff_tonnes[count] / (loop.voyages * loop.loop_nm * box.pace_high)
    scale = max(box.hour_multiplier, _LOW_HOUR_MULTIPLIER**2 * mean)
    pull = 0.0
    for leg in range(loop.legs):
        target = (trace.savings[leg] - box.hour_multiplier) / scale
        box.pace_multipliers[leg] += _PACE_MOVE * (min(target, _GREATEST_PACE_MULTIPLIER) - box.pace_multipliers[leg])
        pull += target * loop.distance_nm[leg % loop.calls] / (loop.voyages * loop.loop_nm)
    move = _PACE_MOVE * pull / (_NARROWEST_PACE_RANGE + math.log(box.pace_high / box.pace_low))
    box.pace_position = _clip(box.pace_position + _clip(move, -0.5, 0.5), -1.0, 1.0)
