"""One service, laid out for `sail`. A simulator has one for each service of its instance."""

from dataclasses import dataclass

import numpy as np

from ...common import Floats, InputError, compiled
from ...instances import Instance
from .dynamics import legs_and_ship, sail
from .objectives import Accounts
from .points import Point, Schedule
from .schedule import MARGIN_HOURS, planned_knots

_NO_LOG = np.empty((0, 0, 2))


@dataclass(frozen=True)
class Visit:
    """One call of one voyage, and the leg after it. Times run from the ship's first arrival.

    Attributes:
        voyage: Counted from 1.
        call: Counted from 1.
        port: The port's name.
        planned_arrival_hours: When the timetable has the ship arrive.
        arrival_hours: When it does, which may be earlier.
        delay_hours: How far behind it is, or 0.
        behind: Whether it is behind at all, and so has to queue.
        late: Whether it is behind by more than the window.
        queue_hours: How long it queues.
        departure_hours: When it leaves.
        speed_knots: The speed at which it sails the next leg.
        sea_fuel_tonnes: The fuel of that leg.
    """

    voyage: int
    call: int
    port: str
    planned_arrival_hours: float
    arrival_hours: float
    delay_hours: float
    behind: bool
    late: bool
    queue_hours: float
    departure_hours: float
    speed_knots: float
    sea_fuel_tonnes: float


class Loop:
    """Sails the schedules of one service."""

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self.accounts = Accounts(instance)
        self._queue_hours, self._port_hours = instance.queue_hours, instance.port_hours
        legs, ship = legs_and_ship(instance)
        self._arrays = (legs, np.stack([self._queue_hours, self._port_hours], axis=2), ship)
        # Uncompiled, Python's own floats are five times as fast as numpy's.
        self._lists = tuple(array.tolist() for array in self._arrays)

    def sail_block(self, transit_hours: Floats, speed_knots: Floats, state: Floats) -> None:
        """Run `sail`, compiled, on contiguous arrays of the shapes that it takes."""
        # numba is slower to call a function whose optional arguments are left out.
        compiled(sail)(transit_hours, speed_knots, *self._arrays, state, _NO_LOG, None, None)

    def point(self, schedule: Schedule, log: Floats | tuple[()] = ()) -> Point:
        """Run `sail`, uncompiled, on one schedule, and return its point."""
        vessels, speed = int(schedule.vessels), float(schedule.speed_knots)
        transit = tuple(map(float, schedule.transit_hours))
        if len(transit) != len(self._instance.calls):
            raise InputError(f"there are {len(transit)} transit times for {len(self._instance.calls)} calls")
        low, high = self._instance.ship.planned_range_knots
        if not low <= speed <= high:
            speed = float(planned_knots(self._instance, speed))
        state = [[0.0] for _ in range(4)]
        legs, stays, ship = self._lists
        sail([[hours] for hours in transit], [speed], legs, stays, ship, state, log)
        (fuel,), (late,), (delay,), _ = state
        cost, co2, unreliability = self.accounts.objectives(vessels, fuel, late)
        return Point(cost, co2, unreliability, int(late), fuel, delay, vessels, speed, transit)

    def timetable(self, schedule: Schedule) -> list[Visit]:
        """Return a visit for each call of each voyage of one schedule."""
        instance = self._instance
        visits = []
        planned = 0.0
        log = np.empty((instance.voyages, len(instance.calls), 2))
        self.point(schedule, log)
        for voyage, index in np.ndindex(log.shape[:2]):
            call = instance.calls[index]
            delay, sailing = log[voyage, index].tolist()
            behind = delay > MARGIN_HOURS
            speed = call.distance_nm / sailing
            queue = float(self._queue_hours[voyage, index]) if behind else 0.0
            visits.append(
                Visit(
                    voyage=voyage + 1,
                    call=index + 1,
                    port=call.port,
                    planned_arrival_hours=planned,
                    arrival_hours=planned + delay,
                    delay_hours=delay if behind else 0.0,
                    behind=behind,
                    late=delay > call.window_hours + MARGIN_HOURS,
                    queue_hours=queue,
                    departure_hours=planned + (delay + queue if behind else 0) + float(self._port_hours[voyage, index]),
                    speed_knots=speed,
                    sea_fuel_tonnes=call.distance_nm * instance.ship.tonnes_per_nm(speed),
                )
            )
            planned += schedule.transit_hours[index]
        return visits
