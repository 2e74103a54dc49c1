"""Schedules, the points they give, and which are feasible: Eqs. 23 to 25."""

import dataclasses
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...common import WEEK_HOURS
from ...instances import Instance

# Optimal schedules sit exactly on the model's jumps, so every comparison of times allows for rounding.
MARGIN_HOURS = 1e-6
OBJECTIVES = ("cost_usd", "co2_tonnes", "unreliability")


@dataclass(frozen=True)
class Schedule:
    """The decisions: the fleet size `n`, the planned top speed `s_v`, and a transit time `τ` for each call."""

    vessels: int
    speed_knots: float
    transit_hours: tuple[float, ...]


@dataclass(frozen=True)
class Point:
    """A schedule with its simulated figures. Cost and CO2 are for a year, and the sea fuel for all voyages."""

    cost_usd: float
    co2_tonnes: float
    unreliability: float
    late_calls: int
    sea_fuel_tonnes: float
    final_delay_hours: float
    vessels: int
    speed_knots: float
    transit_hours: tuple[float, ...]

    @property
    def schedule(self) -> Schedule:
        return Schedule(self.vessels, self.speed_knots, self.transit_hours)

    def to_dict(self) -> dict[str, Any]:
        return {**vars(self), "transit_hours": list(self.transit_hours)}


def point_columns(calls: int) -> list[str]:
    """The header of a table of points."""
    scalars = [field.name for field in dataclasses.fields(Point)][:-1]
    return scalars + [f"transit_hours_{number}" for number in range(1, calls + 1)]


def point_cells(point: Point) -> list[float]:
    """A row under that header."""
    *scalars, transit_hours = vars(point).values()
    return [*scalars, *transit_hours]


def objective_rows(points: Iterable[Any]) -> NDArray[np.float64]:
    """Cost, CO2 and unreliability, a row a point."""
    return np.array([[getattr(point, name) for name in OBJECTIVES] for point in points]).reshape(-1, 3)


def points_csv(points: Sequence[Point], calls: int) -> str:
    """A table of points at full precision."""
    return "".join(",".join(map(str, row)) + "\n" for row in [point_columns(calls), *map(point_cells, points)])


def transit_floor_hours(instance: Instance, speed_knots: ArrayLike) -> NDArray[np.float64]:
    """Eq. 25: the least transit time of each call, with a leading axis if there are several planned speeds."""
    speed = np.asarray(speed_knots, dtype=float)[..., None]
    if instance.transit_floor == "max_speed":
        speed = np.full_like(speed, instance.ship.speed_knots[1])
    handling = np.array([call.handling_hours for call in instance.calls])
    return handling + np.array([call.distance_nm for call in instance.calls]) / speed


def violations(instance: Instance, schedule: Schedule) -> list[str]:
    """Why a schedule is infeasible; nothing if it is feasible."""
    vessels, speed, transit = schedule.vessels, schedule.speed_knots, schedule.transit_hours
    if len(transit) != len(instance.calls):
        return [f"there are {len(transit)} transit times for {len(instance.calls)} calls"]
    if not all(abs(number) < 1e100 for number in (vessels, speed, *transit)):
        return ["the fleet size, the speed and the transit times must be finite numbers"]
    found = []
    fewest, most = instance.fleet.vessels
    if vessels != int(vessels) or not fewest <= vessels <= most:
        found.append(f"the fleet size is {vessels}, but must be a whole number from {fewest} to {most}")
    total = math.fsum(transit)
    if abs(total - WEEK_HOURS * vessels) > MARGIN_HOURS:
        found.append(
            f"the transit times add up to {total:.12g} hours, but {vessels} ships need {WEEK_HOURS * vessels} (Eq. 23)"
        )
    low, high = instance.ship.planned_range_knots
    if not low - MARGIN_HOURS <= speed <= high + MARGIN_HOURS:
        return [*found, f"the speed is {speed:.12g} knots, but must be from {low:g} to {high:g} (Eq. 24)"]
    for number, (hours, floor) in enumerate(zip(transit, transit_floor_hours(instance, speed), strict=True), 1):
        if hours < floor - MARGIN_HOURS:
            found.append(f"transit time {number} is {hours:.12g} hours, but must be at least {floor:.12g} (Eq. 25)")
    return found


def final_delay_excess_hours(instance: Instance, final_delay_hours: ArrayLike) -> NDArray[np.float64]:
    """The constraint on the final delay, which a feasible schedule keeps at 0 or less.

    Args:
        instance: Its `max_final_delay_hours` is the limit.
        final_delay_hours: The simulated final delays, in any shape.

    Returns:
        Each final delay less the limit, in the same shape. An excess within the margin is 0, and so is every
        excess if the instance has no limit.
    """
    delay = np.asarray(final_delay_hours, dtype=float)
    if instance.max_final_delay_hours is None:
        return np.zeros_like(delay)
    excess = delay - instance.max_final_delay_hours
    return np.where(excess > MARGIN_HOURS, excess, np.minimum(excess, 0.0))


def final_delay_violation(instance: Instance, final_delay_hours: float) -> str | None:
    """Say why a final delay makes a schedule infeasible.

    Args:
        instance: Its `max_final_delay_hours` is the limit.
        final_delay_hours: The simulated final delay of one schedule.

    Returns:
        The reason, worded like those of `violations`. `None` if the limit is kept, or there is none.
    """
    if instance.max_final_delay_hours is None or final_delay_excess_hours(instance, final_delay_hours) <= 0:
        return None
    return (
        f"the final delay is {final_delay_hours:.12g} hours, "
        f"but must be at most {instance.max_final_delay_hours:.12g} (max_final_delay_hours)"
    )
