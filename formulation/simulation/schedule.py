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
# Numbers beyond this count as not finite, since adding them up could overflow.
_LARGEST_NUMBER = 1e100
OBJECTIVES = ("cost_usd", "co2_tonnes", "unreliability")


@dataclass(frozen=True)
class Schedule:
    """The decisions of the model.

    Attributes:
        vessels: The fleet size `n`.
        speed_knots: The planned top speed `s_v`. A ship with time to spare sails slower.
        transit_hours: For each call, `τ`: the time from the planned arrival there to that at the next call.
    """

    vessels: int
    speed_knots: float
    transit_hours: tuple[float, ...]


@dataclass(frozen=True)
class Point:
    """A schedule with its simulated values.

    Attributes:
        cost_usd: The cost of a year (Eq. 14).
        co2_tonnes: The CO2 of a year (Eq. 15).
        unreliability: The share of arrivals that are late (Eq. 16).
        late_calls: The number of arrivals that are late, over all voyages.
        sea_fuel_tonnes: The fuel that the ship burns at sea, over all voyages.
        final_delay_hours: How far behind it returns from the last voyage, or 0.
        vessels: The fleet size.
        speed_knots: The planned top speed.
        transit_hours: The transit time of each call.
    """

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
        """The point's decisions alone."""
        return Schedule(self.vessels, self.speed_knots, self.transit_hours)

    def to_dict(self) -> dict[str, Any]:
        """Return the fields by name, as `front.json` has them."""
        return {**vars(self), "transit_hours": list(self.transit_hours)}


def point_columns(calls: int) -> list[str]:
    """Return the header of a table of points: the fields of `Point`, with a transit time for each of the `calls`."""
    scalars = [field.name for field in dataclasses.fields(Point)][:-1]
    return scalars + [f"transit_hours_{number}" for number in range(1, calls + 1)]


def point_cells(point: Point) -> list[float]:
    """Return the values of `point`, in the order of `point_columns`."""
    *scalars, transit_hours = vars(point).values()
    return [*scalars, *transit_hours]


def objective_rows(points: Iterable[Any]) -> NDArray[np.float64]:
    """Return the cost, CO2 and unreliability of `points`, of shape (points, 3)."""
    return np.array([[getattr(point, name) for name in OBJECTIVES] for point in points]).reshape(-1, 3)


def points_csv(points: Sequence[Point], calls: int) -> str:
    """Return `points` as CSV at full precision, under the header of `point_columns(calls)`."""
    return "".join(",".join(map(str, row)) + "\n" for row in [point_columns(calls), *map(point_cells, points)])


def transit_floor_hours(instance: Instance, speed_knots: ArrayLike) -> NDArray[np.float64]:
    """Compute the least transit time of each call (Eq. 25).

    Args:
        instance: Its `transit_floor` says whether the planned speed matters.
        speed_knots: One planned top speed, or an array of them.

    Returns:
        Hours, of the shape of `speed_knots` with a last axis for the calls.
    """
    speed = np.asarray(speed_knots, dtype=float)[..., None]
    if instance.transit_floor == "max_speed":
        speed = np.full_like(speed, instance.ship.speed_knots[1])
    handling = np.array([call.handling_hours for call in instance.calls])
    return handling + np.array([call.distance_nm for call in instance.calls]) / speed


def violations(instance: Instance, schedule: Schedule) -> list[str]:
    """Check a schedule against Eqs. 23 to 25. The limit on the final delay takes a simulation, and is not checked.

    Args:
        instance: The problem.
        schedule: Any schedule, even one of the wrong length or with a NaN.

    Returns:
        A sentence for each condition that is broken by more than the margin.
    """
    vessels, speed, transit = schedule.vessels, schedule.speed_knots, schedule.transit_hours
    if len(transit) != len(instance.calls):
        return [f"there are {len(transit)} transit times for {len(instance.calls)} calls"]
    if not all(abs(number) < _LARGEST_NUMBER for number in (vessels, speed, *transit)):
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
