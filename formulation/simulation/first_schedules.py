"""Schedules in closed form, which a search starts from."""

import numpy as np

from ...common import WEEK_HOURS, Floats
from ...instances import Instance
from .schedule import Schedule, transit_floor_hours
from .scope import Scope


def on_time_hours(instance: Instance, speed_knots: float) -> Floats:
    """The least transit times with which the ship is never behind."""
    sailing = np.array([call.distance_nm for call in instance.calls]) / speed_knots
    return np.maximum(instance.port_hours.max(axis=0) + sailing, transit_floor_hours(instance, speed_knots))


def first_schedules(instance: Instance, scope: Scope, vessels: int) -> list[Schedule]:
    """One speed on all legs, on time if the fleet allows it; and the slowest ship, with all slack on the first leg."""
    slowest, fastest = scope.speed_range_knots(instance, vessels)
    hours, distance = WEEK_HOURS * vessels, np.array([call.distance_nm for call in instance.calls])
    least = on_time_hours(instance, fastest)
    if least.sum() > hours:
        least = transit_floor_hours(instance, fastest)
    even = least + (hours - least.sum()) * distance / distance.sum()
    drifting = transit_floor_hours(instance, slowest)
    drifting[0] += hours - drifting.sum()
    return [Schedule(vessels, fastest, tuple(even.tolist())), Schedule(vessels, slowest, tuple(drifting.tolist()))]
