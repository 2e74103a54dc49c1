"""The constraints on the decisions: Eqs. 23 to 25, and the ranges of an extension's choices."""

from collections.abc import Callable, Collection, Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...common import WEEK_HOURS, Floats
from ...instances import AnyInstance, Choice, Instance, Network
from .points import NetworkSchedule, Schedule

# Optimal schedules sit exactly on the model's jumps, so every comparison of times allows for rounding.
MARGIN_HOURS = 1e-6
# Numbers beyond this count as not finite, since adding them up could overflow.
_LARGEST_NUMBER = 1e100
_SHOWN_NAMES = 8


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
    """Return a sentence for each of Eqs. 23 to 25, or range of a choice, that `schedule` breaks beyond the margin.

    It may be any schedule, even one of the wrong length or with a NaN. The limit on the final delay and the constraints
    of an extension take a simulation, so only `point_violations` checks those.
    """
    if isinstance(instance, Instance) and isinstance(schedule, NetworkSchedule):
        return ["it is a network's schedule, but the instance is a single service"]
    if len(schedule.services) != len(instance.services):
        return [f"there are {len(schedule.services)} schedules for {len(instance.services)} services"]
    return of_each_service(instance, _service_violations, schedule.services)


def of_each_service(instance: AnyInstance, check: Callable[..., list[str]], parts: Sequence[Any]) -> list[str]:
    """Return the sentences that `check` gives for each service and its part. A network's say which service it is."""
    prefix = "service {}: " if isinstance(instance, Network) else ""
    pairs = enumerate(zip(instance.services, parts, strict=True), 1)
    return [prefix.format(number) + reason for number, pair in pairs for reason in check(*pair)]


def wrong_choice_names(names: Sequence[str], given: Collection[str]) -> str | None:
    """Return a sentence if the choices that are `given` are not those with these `names`."""
    if unknown := [name for name in given if name not in names]:
        known = f"its choices are {_some_of(names)}" if names else "it has none"
        return f"the instance has no choice called {_some_of(unknown)}; {known}"
    missing = [name for name in names if name not in given]
    return f"there is no value for the choice {_some_of(missing)}" if missing else None


def _some_of(names: Sequence[str]) -> str:
    more = f" and {len(names) - _SHOWN_NAMES} more" if len(names) > _SHOWN_NAMES else ""
    return ", ".join(map(str, names[:_SHOWN_NAMES])) + more


def _service_violations(instance: Instance, schedule: Schedule) -> list[str]:
    vessels, speed, transit = schedule.vessels, schedule.speed_knots, schedule.transit_hours
    if len(transit) != len(instance.calls):
        return [f"there are {len(transit)} transit times for {len(instance.calls)} calls"]
    if not all(abs(number) < _LARGEST_NUMBER for number in (vessels, speed, *transit)):
        return ["the fleet size, the speed and the transit times must be finite numbers"]
    fleets, speeds, transits = (np.array([values], dtype=float) for values in (vessels, speed, transit))
    if fault := wrong_choice_names([choice.name for choice in instance.choices], schedule.choices):
        return [fault]
    faults = [describe() for kept, describe in _checks(instance, fleets, speeds, transits, 0.0, 0.0) if not kept[0]]
    return faults + [
        f"{choice.name} is {value:.12g}, but must be {'a whole number ' if choice.integer else ''}"
        f"from {choice.low:g} to {choice.high:g}"
        for choice in instance.choices
        if not keep_their_range(choice, value := schedule.choices[choice.name])
    ]


def keep_their_range(choice: Choice, values: Any, tolerance: Any = 0.0) -> Any:
    """Tell which `values` a `choice` may take. A continuous one may be outside by the margin and a `tolerance`."""
    if choice.integer:
        return (choice.low <= values) & (values <= choice.high) & (values == np.round(values))
    return (choice.low - MARGIN_HOURS <= values + tolerance) & (values - tolerance <= choice.high + MARGIN_HOURS)


def keep_the_constraints(
    instance: AnyInstance, vessels: Floats, speed_knots: Floats, transit_hours: Floats, tolerance: Any = (0.0, 0.0)
) -> NDArray[np.bool_]:
    """Tell which of many schedules keep Eqs. 23 to 25, or lie within a `tolerance` of one that does.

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
