"""Which fleet sizes and top speeds are worth a search: those that fit whole hours, and at which a ship catches up."""

import math
from dataclasses import dataclass

import numpy as np

from ..common import WEEK_HOURS, Floats, InputError, counted
from ..formulation import Scope
from ..formulation.simulation import MARGIN_HOURS, transit_floor_hours
from ..instances import Instance, Variation


@dataclass(frozen=True)
class FleetChoice:
    """What the search may choose from.

    Attributes:
        speeds: For each fleet size that is left, its planned top speeds in rising order.
        notes: Why the other fleet sizes are left out.
    """

    speeds: dict[int, Floats]
    notes: list[str]


def speed_steps(instance: Instance) -> Floats:
    """Return the planned top speeds in tenths of a knot. A range that holds no tenth gives its greatest speed."""
    low, high = instance.ship.planned_range_knots
    steps = np.arange(math.floor(10 * low), math.ceil(10 * high) + 1) / 10
    steps = steps[(low <= steps) & (steps <= high)]
    return steps if len(steps) else np.array([high])


def whole_floor_hours(instance: Instance, speed_knots: Floats) -> Floats:
    """Return the least whole transit times (Eq. 25) at each of the speeds, of shape (speeds, calls)."""
    return np.ceil(transit_floor_hours(instance, speed_knots) - MARGIN_HOURS / 2)


def mean_port_hours(instance: Instance) -> Floats:
    """Return each call's mean time in port, without the queue."""
    return np.array([stay.mean_hours for stay in Variation(instance).stays]) + instance.wasted_hours


def lap_hours_when_behind(instance: Instance, speed_knots: Floats) -> Floats:
    """Return the mean time round the loop of a ship that is far behind, at each of the top speeds.

    It sails at that speed throughout, and queues at every call. If that takes longer than the timetable's weeks, it
    falls ever further behind, though a season of a few voyages may end before that shows.
    """
    waits = sum(wait.mean_hours for wait in Variation(instance).waits)
    return mean_port_hours(instance).sum() + waits + sum(call.distance_nm for call in instance.calls) / speed_knots


def choose_fleets(instance: Instance, vessels: int | None) -> FleetChoice:
    """Find the fleet sizes and the top speeds to search, among all that the instance allows unless `vessels` is given.

    Raises:
        InputError: If none is left. It says how many ships would do.
    """
    sizes = Scope(vessels=vessels).fleet_sizes(instance)
    steps = speed_steps(instance)
    floors, laps = whole_floor_hours(instance, steps).sum(axis=1), lap_hours_when_behind(instance, steps)
    speeds = {size: steps[np.maximum(floors, laps) <= WEEK_HOURS * size] for size in sizes}
    speeds = {size: own for size, own in speeds.items() if len(own)}
    if len(speeds) == len(sizes):
        return FleetChoice(speeds, [])
    if laps[-1] >= floors[-1]:
        reason = f"a ship that is behind takes {laps[-1]:,.0f} hours a voyage at {steps[-1]:g} knots, with its queues"
        reason += ", and must be able to catch up"
    else:
        reason = f"the loop takes at least {floors[-1]:,.0f} whole hours (Eq. 25)"
    needed = counted(math.ceil(max(floors[-1], laps[-1]) / WEEK_HOURS), "ship")
    if not speeds:
        allowed = f"fleet.vessels allows at most {sizes[-1]}" if vessels is None else f"{vessels} were asked for"
        raise InputError(f"{instance.name}: a timetable needs {needed}, but {allowed}: {reason}")
    return FleetChoice(speeds, [f"A timetable needs at least {needed}: {reason}."])
