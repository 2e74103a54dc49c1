"""Schedules in closed form, which a search starts from."""

import numpy as np

from ...common import WEEK_HOURS, Floats
from ...instances import Instance
from .points import Schedule
from .schedule import transit_floor_hours
from .scope import Scope


def on_time_hours(instance: Instance, speed_knots: float) -> Floats:
    """Return the least transit hours of each call of `instance` at which a ship at `speed_knots` is never behind."""
    sailing = np.array([call.distance_nm for call in instance.calls]) / speed_knots
    return np.maximum(instance.port_hours.max(axis=0) + sailing, transit_floor_hours(instance, speed_knots))


def first_schedules(instance: Instance, scope: Scope, vessels: int) -> list[Schedule]:
    """Make two plain schedules. They keep Eqs. 23 to 25, but may break any other constraint.

    One has the fastest planned speed, with the slack shared out by distance, and is on time if the fleet allows it.
    The other has the slowest planned speed, with all slack on the first leg. Every choice is at its least.
    """
    slowest, fastest = scope.speed_range_knots(instance, vessels)
    hours = WEEK_HOURS * vessels
    distance = np.array([call.distance_nm for call in instance.calls])
    least = on_time_hours(instance, fastest)
    if least.sum() > hours:
        least = transit_floor_hours(instance, fastest)
    even = least + (hours - least.sum()) * distance / distance.sum()
    drifting = transit_floor_hours(instance, slowest)
    drifting[0] += hours - drifting.sum()
    choices = {choice.name: choice.low for choice in instance.choices}
    return [
        Schedule(vessels, fastest, tuple(even.tolist()), choices),
        Schedule(vessels, slowest, tuple(drifting.tolist()), choices),
    ]
