"""Which schedules are feasible: Eqs. 23 to 25, and the limit on the final delay."""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...common import WEEK_HOURS, Floats
from ...instances import AnyInstance, Instance, Network
from .points import NetworkSchedule, Point, Schedule

# Optimal schedules sit exactly on the model's jumps, so every comparison of times allows for rounding.
MARGIN_HOURS = 1e-6
# Numbers beyond this count as not finite, since adding them up could overflow.
_LARGEST_NUMBER = 1e100


def planned_knots(instance: Instance, speed_knots: ArrayLike) -> NDArray[np.float64]:
    """Clip each planned speed to its range if it is outside by no more than the margin. Others stay as they are.

    On a long leg, even 1e-6 knots more would save more than 1e-6 hours.
    """
    speed = np.asarray(speed_knots, dtype=float)
    low, high = instance.ship.planned_range_knots
    return np.where((low - MARGIN_HOURS <= speed) & (speed <= high + MARGIN_HOURS), speed.clip(low, high), speed)


def transit_floor_hours(instance: Instance, speed_knots: ArrayLike) -> NDArray[np.float64]:
    """Return the least transit times (Eq. 25), in the shape of `speed_knots` with a last axis for the calls."""
    speed = np.asarray(speed_knots, dtype=float)[..., None]
    if instance.transit_floor == "max_speed":
        speed = np.full_like(speed, instance.ship.speed_knots[1])
    handling = np.array([call.handling_hours for call in instance.calls])
    return handling + np.array([call.distance_nm for call in instance.calls]) / speed


def violations(instance: AnyInstance, schedule: Schedule) -> list[str]:
    """Return a sentence for each of Eqs. 23 to 25 that a `schedule` breaks by more than the margin.

    It may be any schedule, even one of the wrong length or with a NaN. The limit on the final delay takes a simulation,
    so only `point_violations` checks it.
    """
    if isinstance(instance, Instance) and isinstance(schedule, NetworkSchedule):
        return ["it is a network's schedule, but the instance is a single service"]
    if len(schedule.services) != len(instance.services):
        return [f"there are {len(schedule.services)} schedules for {len(instance.services)} services"]
    return _of_each_service(instance, _service_violations, schedule.services)


def point_violations(instance: AnyInstance, point: Point) -> list[str]:
    """Return a sentence for each constraint that a simulated `point` breaks. It is feasible if there is none."""
    return violations(instance, point.schedule) or _of_each_service(instance, _final_delay_violations, point.services)


def _of_each_service(instance: AnyInstance, check: Callable[..., list[str]], parts: Sequence[Any]) -> list[str]:
    prefix = "service {}: " if isinstance(instance, Network) else ""
    pairs = enumerate(zip(instance.services, parts, strict=True), 1)
    return [prefix.format(number) + reason for number, pair in pairs for reason in check(*pair)]


def _final_delay_violations(instance: Instance, point: Point) -> list[str]:
    if final_delay_excess_hours(instance, point.final_delay_hours) <= 0:
        return []
    return [
        f"the final delay is {point.final_delay_hours:.12g} hours, "
        f"but must be at most {instance.max_final_delay_hours:.12g} (max_final_delay_hours)"
    ]


def _service_violations(instance: Instance, schedule: Schedule) -> list[str]:
    vessels, speed, transit = schedule.vessels, schedule.speed_knots, schedule.transit_hours
    if len(transit) != len(instance.calls):
        return [f"there are {len(transit)} transit times for {len(instance.calls)} calls"]
    if not all(abs(number) < _LARGEST_NUMBER for number in (vessels, speed, *transit)):
        return ["the fleet size, the speed and the transit times must be finite numbers"]
    fleets, speeds, transits = (np.array([values], dtype=float) for values in (vessels, speed, transit))
    return [describe() for kept, describe in _checks(instance, fleets, speeds, transits, 0.0, 0.0) if not kept[0]]


def keep_the_constraints(
    instance: AnyInstance, vessels: Floats, speed_knots: Floats, transit_hours: Floats, tolerance: Any = (0.0, 0.0)
) -> NDArray[np.bool_]:
    """Tell which of many schedules have no `violations`, or lie within a `tolerance` of one that has none.

    Args:
        instance: The problem.
        vessels: Of shape (schedules, services).
        speed_knots: Of the same shape.
        transit_hours: Of shape (schedules, calls).
        tolerance: By how much each speed and each transit time may be off, in shapes that broadcast to theirs.
    """
    knots, hours = np.broadcast_to(tolerance[0], speed_knots.shape), np.broadcast_to(tolerance[1], transit_hours.shape)
    feasible = np.ones(len(vessels), dtype=bool)
    for index, (service, calls) in enumerate(zip(instance.services, instance.call_slices, strict=True)):
        decisions = vessels[:, index], speed_knots[:, index], transit_hours[:, calls]
        for kept, _ in _checks(service, *decisions, knots[:, index], hours[:, calls]):
            feasible &= kept
    return feasible


def _checks(
    instance: Instance, vessels: Floats, speed: Floats, transit: Floats, tolerance_knots: Any, tolerance_hours: Any
) -> Iterator[tuple[NDArray[np.bool_], Callable[[], str]]]:
    """The one list of the constraints on a service's decisions.

    For each it yields which schedules keep it, and a function that says how the first schedule breaks it.
    """
    tolerance_hours = np.broadcast_to(tolerance_hours, transit.shape)
    fewest, most = instance.fleet.vessels
    yield (
        vessels == np.clip(np.round(vessels), fewest, most),
        lambda: f"the fleet size is {vessels[0]:.15g}, but must be a whole number from {fewest} to {most}",
    )
    total, needed = transit.sum(axis=1), WEEK_HOURS * vessels
    yield (
        np.abs(total - needed) <= MARGIN_HOURS + tolerance_hours.sum(axis=1),
        lambda: (
            f"the transit times add up to {total[0]:.12g} hours, "
            f"but {vessels[0]:.15g} ships need {needed[0]:.15g} (Eq. 23)"
        ),
    )
    low, high = instance.ship.planned_range_knots
    in_range = (speed + tolerance_knots >= low - MARGIN_HOURS) & (speed - tolerance_knots <= high + MARGIN_HOURS)
    yield in_range, lambda: f"the speed is {speed[0]:.12g} knots, but must be from {low:g} to {high:g} (Eq. 24)"
    floors = transit_floor_hours(instance, np.clip(speed + tolerance_knots, low, high))
    # A floor may depend on the speed, so it is not checked at a speed that is out of range.
    above_floor = (transit + tolerance_hours >= floors - MARGIN_HOURS) | ~in_range[:, None]
    for call, kept in enumerate(above_floor.T):
        yield (
            kept,
            lambda call=call: (
                f"transit time {call + 1} is {transit[0, call]:.12g} hours, "
                f"but must be at least {floors[0, call]:.12g} (Eq. 25)"
            ),
        )


def final_delay_excess_hours(instance: AnyInstance, final_delay_hours: ArrayLike) -> NDArray[np.float64]:
    """The constraint on the final delay, which a feasible schedule keeps at 0 or less.

    Args:
        instance: Its `max_final_delay_hours` is the limit.
        final_delay_hours: The simulated final delays, in any shape. A network's have a last axis for the services.

    Returns:
        Each final delay less the limit, in the same shape. An excess within the margin is 0, and so is every
        excess if the instance has no limit. For a network, the sum over the last axis of the hours by which
        services break their limits, which is never below 0.
    """
    delay = np.asarray(final_delay_hours, dtype=float)
    if isinstance(instance, Network):
        limits = [each.max_final_delay_hours if each.limits_final_delay else math.inf for each in instance.services]
        if delay.shape[-1:] != (len(limits),):
            raise ValueError(f"there must be a final delay for each of the {len(limits)} services")
        excess = delay - np.array(limits)
        return np.where(excess <= MARGIN_HOURS, 0.0, excess).sum(axis=-1)
    if instance.max_final_delay_hours is None:
        return np.zeros_like(delay)
    excess = delay - instance.max_final_delay_hours
    return np.where(excess > MARGIN_HOURS, excess, np.minimum(excess, 0.0))
