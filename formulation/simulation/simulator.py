"""The figures of schedules: of a population at once, of one point, and call by call."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...common import Floats, InputError, compiled
from ...instances import Instance
from .dynamics import sail
from .objectives import Accounts
from .schedule import MARGIN_HOURS, Point, Schedule, final_delay_violation, violations

_NO_LOG = np.empty((0, 0, 2))
# A block of this many schedules stays in the processor's first cache.
_BLOCK = 512


@dataclass(frozen=True)
class Outcomes:
    """The fields of `Point` as arrays, an entry a schedule."""

    cost_usd: Floats
    co2_tonnes: Floats
    unreliability: Floats
    late_calls: NDArray[np.int64]
    sea_fuel_tonnes: Floats
    final_delay_hours: Floats
    vessels: NDArray[np.int64]
    speed_knots: Floats
    transit_hours: Floats

    @property
    def objectives(self) -> Floats:
        """Cost, CO2 and unreliability, a row a schedule."""
        return np.array([self.cost_usd, self.co2_tonnes, self.unreliability]).T.copy()

    def point(self, index: int) -> Point:
        fields = {name: column[index].tolist() for name, column in vars(self).items()}
        fields["transit_hours"] = tuple(fields["transit_hours"])
        return Point(**fields)


@dataclass(frozen=True)
class Visit:
    """One call of one voyage, both counted from 1. Times run from the first arrival; the speed is the next leg's."""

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


class Simulator:
    """Simulates schedules of one instance. It does not check that they are feasible: `evaluate` does."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self._accounts = Accounts(instance)
        self._calls, self._arrivals = len(instance.calls), float(instance.arrivals)
        self._queue_hours, self._port_hours = instance.queue_hours, instance.port_hours
        self._arrays = (
            np.array([(call.distance_nm, call.window_hours) for call in instance.calls], dtype=float),
            np.stack([self._queue_hours, self._port_hours], axis=2),
            np.array([instance.ship.speed_knots[0], *instance.ship.fuel_tonnes_per_nm, MARGIN_HOURS]),
        )
        # Uncompiled, Python's own floats are five times as fast as numpy's.
        self._lists = tuple(array.tolist() for array in self._arrays)

    def population(self, vessels: ArrayLike, speed_knots: ArrayLike, transit_hours: ArrayLike) -> Outcomes:
        """Simulate a schedule for each row of `transit_hours`. The other two give one value for each, or for all."""
        transit = np.asarray(transit_hours, dtype=float)
        if transit.ndim != 2 or transit.shape[1] != self._calls:
            raise InputError(f"transit_hours must have the shape (schedules, {self._calls})")
        size = len(transit)
        fleet, speed = np.empty(size, dtype=np.int64), np.empty(size)
        fleet[:], speed[:] = vessels, speed_knots
        if size <= _BLOCK:
            state = self._sail_block(speed, transit)
        else:
            blocks = (slice(start, start + _BLOCK) for start in range(0, size, _BLOCK))
            state = np.hstack([self._sail_block(speed[block], transit[block]) for block in blocks])
        fuel, late = state[0], state[1]
        return Outcomes(
            *self._objectives(fleet, fuel, late), late.astype(np.int64), fuel, state[2], fleet, speed, transit
        )

    def point(self, schedule: Schedule) -> Point:
        return self._one(schedule, [])

    def timetable(self, schedule: Schedule) -> list[Visit]:
        instance, visits, planned = self.instance, [], 0.0
        log = np.empty((instance.voyages, len(instance.calls), 2))
        self._one(schedule, log)
        for voyage, index in np.ndindex(log.shape[:2]):
            call, (delay, sailing) = instance.calls[index], log[voyage, index].tolist()
            behind, speed = delay > MARGIN_HOURS, call.distance_nm / sailing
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

    def _sail_block(self, speed: Floats, transit: Floats) -> Floats:
        state = np.zeros((4, len(speed)))
        compiled(sail)(transit.T.copy(), speed, *self._arrays, state, _NO_LOG)
        return state

    def _one(self, schedule: Schedule, log: Floats | list[Floats]) -> Point:
        vessels, speed = int(schedule.vessels), float(schedule.speed_knots)
        transit, state = tuple(map(float, schedule.transit_hours)), [[0.0] for _ in range(4)]
        if len(transit) != self._calls:
            raise InputError(f"there are {len(transit)} transit times for {self._calls} calls")
        legs, stays, ship = self._lists
        sail([[hours] for hours in transit], [speed], legs, stays, ship, state, log)
        (fuel,), (late,), (delay,), _ = state
        cost, co2, unreliability = self._objectives(vessels, fuel, late)
        return Point(cost, co2, unreliability, int(late), fuel, delay, vessels, speed, transit)

    def _objectives(self, vessels: Any, fuel: Any, late: Any) -> tuple[Any, Any, Any]:
        """Eqs. 14 to 16, for numbers or arrays."""
        return self._accounts.cost_usd(fuel, vessels), self._accounts.co2_tonnes(fuel), late / self._arrivals


def evaluate(instance: Instance, schedule: Schedule) -> Point:
    """The point of a feasible schedule. An infeasible one raises `InputError` with the reasons."""
    if reasons := violations(instance, schedule):
        raise InputError(f"{instance.name}: the schedule is infeasible: {'; '.join(reasons)}")
    point = Simulator(instance).point(schedule)
    if reason := final_delay_violation(instance, point.final_delay_hours):
        raise InputError(f"{instance.name}: the schedule is infeasible: {reason}")
    return point
