"""Simulating schedules: a population at once, a single one, or one call by call."""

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
    """The simulated values of a population: the fields of `Point` as arrays.

    Attributes:
        cost_usd: The cost of a year, of shape (schedules,) like all but the last.
        co2_tonnes: The CO2 of a year.
        unreliability: The share of arrivals that are late.
        late_calls: The number of arrivals that are late.
        sea_fuel_tonnes: The fuel burnt at sea over all voyages.
        final_delay_hours: How far behind the ship returns from the last voyage, or 0.
        vessels: The fleet size.
        speed_knots: The planned top speed.
        transit_hours: The transit times, of shape (schedules, calls).
    """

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
        """Cost, CO2 and unreliability, of shape (schedules, 3)."""
        return np.array([self.cost_usd, self.co2_tonnes, self.unreliability]).T.copy()

    def point(self, index: int) -> Point:
        """Return the schedule in row `index`, counted from 0, with its values."""
        fields = {name: column[index].tolist() for name, column in vars(self).items()}
        fields["transit_hours"] = tuple(fields["transit_hours"])
        return Point(**fields)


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


class Simulator:
    """Simulates schedules of one instance. It does not check that they are feasible: `evaluate` does.

    Args:
        instance: The problem.

    Attributes:
        instance: The same.
    """

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self._accounts = Accounts(instance)
        self._calls = len(instance.calls)
        self._arrivals = float(instance.arrivals)
        self._queue_hours, self._port_hours = instance.queue_hours, instance.port_hours
        self._arrays = (
            np.array([(call.distance_nm, call.window_hours) for call in instance.calls], dtype=float),
            np.stack([self._queue_hours, self._port_hours], axis=2),
            np.array([instance.ship.speed_knots[0], *instance.ship.fuel_tonnes_per_nm, MARGIN_HOURS]),
        )
        # Uncompiled, Python's own floats are five times as fast as numpy's.
        self._lists = tuple(array.tolist() for array in self._arrays)

    def population(self, vessels: ArrayLike, speed_knots: ArrayLike, transit_hours: ArrayLike) -> Outcomes:
        """Simulate many schedules at once, in compiled code. The first call loads numba.

        Args:
            vessels: The fleet sizes, of shape (schedules,), or one for all.
            speed_knots: The planned top speeds, of shape (schedules,), or one for all.
            transit_hours: The transit times, of shape (schedules, calls).

        Returns:
            The values of each schedule.

        Raises:
            InputError: If `transit_hours` has another shape.
        """
        transit = np.asarray(transit_hours, dtype=float)
        if transit.ndim != 2 or transit.shape[1] != self._calls:
            raise InputError(f"transit_hours must have the shape (schedules, {self._calls})")
        size = len(transit)
        fleet = np.empty(size, dtype=np.int64)
        speed = np.empty(size)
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
        """Simulate one schedule, without loading numba.

        Args:
            schedule: The decisions.

        Returns:
            The schedule with its values, which are those of `population` to the last bit.

        Raises:
            InputError: If the schedule does not have a transit time for each call.
        """
        return self._one(schedule, [])

    def timetable(self, schedule: Schedule) -> list[Visit]:
        """Follow the ship call by call.

        Args:
            schedule: The decisions.

        Returns:
            A visit for each call of each voyage, in the order of sailing.

        Raises:
            InputError: If the schedule does not have a transit time for each call.
        """
        instance = self.instance
        visits = []
        planned = 0.0
        log = np.empty((instance.voyages, len(instance.calls), 2))
        self._one(schedule, log)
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

    def _sail_block(self, speed: Floats, transit: Floats) -> Floats:
        state = np.zeros((4, len(speed)))
        compiled(sail)(transit.T.copy(), speed, *self._arrays, state, _NO_LOG)
        return state

    def _one(self, schedule: Schedule, log: Floats | list[Floats]) -> Point:
        vessels, speed = int(schedule.vessels), float(schedule.speed_knots)
        transit = tuple(map(float, schedule.transit_hours))
        state = [[0.0] for _ in range(4)]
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
    """Check that a schedule is feasible, and simulate it.

    Args:
        instance: The problem.
        schedule: The decisions.

    Returns:
        The schedule with its cost, CO2, unreliability and other values.

    Raises:
        InputError: If the schedule breaks Eqs. 23 to 25 or the limit on the final delay. It gives the reasons.

    Example:
        >>> from shipfront.formulation import bundled_front
        >>> from shipfront.instances import load_instance
        >>> instance = load_instance("demo")
        >>> schedule = bundled_front(instance).points[-1].schedule
        >>> evaluate(instance, schedule).late_calls
        0
    """
    if reasons := violations(instance, schedule):
        raise InputError(f"{instance.name}: the schedule is infeasible: {'; '.join(reasons)}")
    point = Simulator(instance).point(schedule)
    if reason := final_delay_violation(instance, point.final_delay_hours):
        raise InputError(f"{instance.name}: the schedule is infeasible: {reason}")
    return point
