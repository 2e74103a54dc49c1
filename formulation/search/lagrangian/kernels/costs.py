"""The cost of each leg at the present multipliers: its fuel, its hours, its own pace and its late call.

Every cost comes from a tangent of the fuel, and is rounded down. So it is low enough for any multipliers.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from .....common import inlined, kernel
from ...compiled import leg_tonnes, saving_per_hour
from .records import BEHIND, CEILING, ON_TIME

# The costs and the constant are sums of at most some 5,000 terms, so their error is below 1e-12 of the sum of the
# absolute terms. Ten times that also covers a fuel curve whose slope is negative by rounding.
_ROUNDING = 1e-11
_BISECTIONS = 14


class _Leg(NamedTuple):
    distance_nm: float
    # Its hours at top speed are `middle ± half_width`.
    middle_hours: float
    half_width_hours: float
    hour_multiplier: float
    # What an hour of its own pace costs, and the sailing time at which one more hour saves just as much.
    own_hour_multiplier: float
    best_hours: float


@kernel
def set_costs(loop: Any, box: Any, grid: Any, tables: Any) -> None:
    """Fill the tables of costs, and work out the constant of the bound."""
    middle, half_width = (box.pace_low + box.pace_high) / 2, (box.pace_high - box.pace_low) / 2
    constant = box.hour_multiplier * (loop.all_port_hours - loop.voyages * box.round_trip_hours)
    pace_terms = greatest_multiplier = 0.0
    for index in range(loop.legs):
        distance = loop.distance_nm[index % loop.calls]
        pace_multiplier = box.pace_multipliers[index] * box.hour_multiplier
        own_multiplier = box.hour_multiplier + pace_multiplier
        best_hours = distance / _speed_that_saves(loop, own_multiplier) if own_multiplier > 0 else math.inf
        leg = _Leg(distance, distance * middle, distance * half_width, box.hour_multiplier, own_multiplier, best_hours)
        constant += _set_leg_costs(loop, box, grid, tables, index, leg)
        pace_terms += pace_multiplier * distance
        greatest_multiplier = max(greatest_multiplier, abs(pace_multiplier))
    # A true schedule has one pace, so its terms in the pace add up to at most this.
    constant -= abs(pace_terms) * half_width
    grid.constant_tonnes = constant - _ROUNDING * _size_of_terms(loop, box, grid, tables, greatest_multiplier)


@kernel
def _speed_that_saves(loop: Any, multiplier: float) -> float:
    """About the speed at which an hour saves this much. It only chooses the tangents."""
    low, high = loop.least_knots, loop.greatest_knots
    if saving_per_hour(loop, low) >= multiplier:
        return low
    for _ in range(_BISECTIONS):
        speed = (low + high) / 2
        low, high = (speed, high) if saving_per_hour(loop, speed) < multiplier else (low, speed)
    return high


@kernel
def _size_of_terms(loop: Any, box: Any, grid: Any, tables: Any, greatest_pace_multiplier: float) -> float:
    """More than the sum, over the legs, of the size of every term in a leg's cost."""
    a, b, c, speed = abs(loop.fuel_curve[0]), abs(loop.fuel_curve[1]), abs(loop.fuel_curve[2]), loop.greatest_knots
    multiplier = abs(box.hour_multiplier) + greatest_pace_multiplier + (2 * a * speed + b) * speed * speed
    hours = box.round_trip_hours + loop.loop_nm / loop.least_knots + tables.onward.shape[2] * grid.step_hours
    stays = 0.0
    for leg in range(loop.legs):
        stays += loop.port_hours[leg] + loop.queue_hours[leg]
    tonnes = loop.loop_nm * ((a * speed + b) * speed + c) + box.late_multiplier + CEILING * grid.unit_tonnes
    return loop.legs * (tonnes + multiplier * hours) + multiplier * stays


@inlined
def _tangent(loop: Any, leg: _Leg, spare_hours: float) -> tuple[float, float]:
    """A line below the leg's cost at every pace of the box, as its tonnes with no hours to spare and its slope.

    It is closest with these hours to spare.
    """
    middle = leg.middle_hours + max(spare_hours, 0.0)
    hours = min(max(leg.best_hours, middle - leg.half_width_hours), middle + leg.half_width_hours)
    slowest = leg.distance_nm / loop.least_knots
    saving = saving_per_hour(loop, max(leg.distance_nm / hours, loop.least_knots))
    # The fuel has a kink at the least speed, where any lesser saving gives a tangent. Beyond, the ship idles.
    at_kink = min(saving, max(leg.own_hour_multiplier, 0.0))
    saving = saving if hours < slowest else at_kink if hours == slowest else 0.0
    tonnes = leg_tonnes(loop, leg.distance_nm, hours) + saving * hours
    slope = leg.hour_multiplier - saving
    return tonnes + slope * leg.middle_hours - abs(leg.own_hour_multiplier - saving) * leg.half_width_hours, slope


@kernel
def _set_leg_costs(loop: Any, box: Any, grid: Any, tables: Any, index: int, leg: _Leg) -> float:
    """Fill a leg's tables with its costs above the least one, and return that in tonnes."""
    tonnes, step, arrival = tables.scratch_tonnes, grid.step_hours, index + 1
    behind = _tangent(loop, leg, 0.0)[0] + box.hour_multiplier * loop.queue_hours[arrival]
    delays = grid.states[arrival] - 1
    if arrival == loop.legs:
        for delay in range(delays):
            tonnes[2, delay] = behind - box.hour_multiplier * step * delay
    else:
        window = np.ceil(loop.window_hours[arrival] / step)
        for delay in range(delays):
            tonnes[2, delay] = behind + box.late_multiplier if delay > window else behind
    lowest = min(behind, tonnes[2, delays - 1]) if delays else behind
    for start in range(ON_TIME, BEHIND + 1):
        count = grid.lags_on_time[index, start]
        lowest = min(lowest, _on_time_tonnes(loop, leg, step, grid.offset[index, start], count, tonnes, start))
    for start in range(ON_TIME, BEHIND + 1):
        count = grid.lags_on_time[index, start]
        _round_down(tables.on_time_costs[index, start], tonnes[start], count, lowest, grid.unit_tonnes)
    _round_down(tables.behind_costs[index], tonnes[2], delays, lowest, grid.unit_tonnes)
    return lowest


@kernel
def _on_time_tonnes(loop: Any, leg: _Leg, step: float, offset: float, count: int, tonnes: Any, row: int) -> float:
    """Put the costs of ending on time in a row of `tonnes`, and return the least.

    Each step between two lags has its own tangent, and a lag takes the lower of its two. So any mixture of
    neighbouring lags costs no more than the hours to spare that it stands for.
    """
    costs, before, after = tonnes[row], tonnes[3], tonnes[4]
    for lag in range(count + 1 if count else 0):
        spare_hours = -step * (np.int32(lag) + offset)
        constant, slope = _tangent(loop, leg, spare_hours + step / 2)
        before[lag], after[lag] = constant + slope * (spare_hours + step), constant + slope * spare_hours
    lowest = math.inf
    for lag in range(count):
        costs[lag] = cost = min(after[lag], before[lag + 1])
        lowest = cost if cost < lowest else lowest
    return lowest


@inlined
def _round_down(costs: Any, tonnes: Any, count: int, lowest: float, unit_tonnes: float) -> None:
    units_per_tonne = 1 / unit_tonnes
    for index in range(count):
        units = (tonnes[index] - lowest) * units_per_tonne
        costs[index] = np.int32(units if units < CEILING else CEILING)
