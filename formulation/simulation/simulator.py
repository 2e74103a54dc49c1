"""Simulating schedules: a population at once, a single one, or one call by call."""

import functools
import operator
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Generic, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...common import Floats, InputError
from ...instances import AnyInstance, Network, single_service
from .loop import Loop, Visit
from .objectives import Accounts
from .outcomes import SERVICE_VALUES, ExtendedOutcomes, NetworkOutcomes, Outcomes
from .points import OBJECTIVES, NetworkPoint, Point, Schedule
from .schedule import planned_knots, wrong_choice_names

# A block of this many schedules stays in the processor's first cache.
_BLOCK = 512
_Simulated = TypeVar("_Simulated", bound=AnyInstance, covariant=True)


class Simulator(Generic[_Simulated]):
    """Simulates schedules of one instance or network. It does not check that they are feasible: `evaluate` does.

    Args:
        instance: The problem.

    Attributes:
        instance: The same.
    """

    def __init__(self, instance: _Simulated) -> None:
        self.instance = instance
        self._is_network = isinstance(instance, Network)
        self._is_extended = bool(instance.extensions)
        self._choice_fields = np.dtype([(choice.name, float) for choice in instance.choices])
        self._accounts = Accounts(instance)
        self._calls = len(instance.calls)
        self._call_slices = instance.call_slices
        self._loops = [Loop(service) for service in instance.services]
        ranges = np.array([service.ship.planned_range_knots for service in instance.services])
        self._slowest_knots, self._fastest_knots = ranges[:, :1], ranges[:, 1:]
        if self._is_network:
            # glibc gives freed memory back to the system past twice the largest block that it has seen freed. Fetching
            # it again for each large batch would take a third of the time. This block is never touched.
            np.empty(30 * 2**20, dtype=np.uint8)

    def population(
        self,
        vessels: ArrayLike,
        speed_knots: ArrayLike,
        transit_hours: ArrayLike,
        choices: ArrayLike | Mapping[str, ArrayLike] | None = None,
    ) -> Outcomes:
        """Simulate many schedules at once, in compiled code. The first call loads numba.

        Args:
            vessels: The fleet sizes, of shape (schedules,), or one for all. A network's must have the shape
                (schedules, services), and a single loop's may.
            speed_knots: The planned top speeds, likewise.
            transit_hours: The transit times, of shape (schedules, calls). A network's are each service's in turn.
            choices: For an extended instance that has some: of shape (schedules, choices) in the order of its
                `choices`, or each one's name with its values.

        Returns:
            The values of each schedule. For a network, `NetworkOutcomes`, and for an extended instance,
            `ExtendedOutcomes`.

        Raises:
            InputError: If the shapes are others, or the choices are not the instance's.
        """
        transit = np.asarray(transit_hours, dtype=float)
        if transit.ndim != 2 or transit.shape[1] != self._calls:
            raise InputError(f"transit_hours must have the shape (schedules, {self._calls})")
        shape = (len(self._loops), len(transit))
        fleet, speed = np.empty(shape, dtype=np.int64), np.empty(shape)
        if choices is not None or self._is_extended:
            choices = self._choice_table(choices, len(transit))
        if not self._is_network:
            fleet[:], speed[:] = np.ravel(vessels), np.ravel(speed_knots)
            if self._is_extended:
                return self._extended_outcomes(fleet[0], speed, transit, np.asarray(choices))
            state = self._sail(speed, transit)[0]
            fuel, late = state[0], state[1]
            objectives = self._accounts.objectives(fleet[0], fuel, late)
            return Outcomes(*objectives, late.astype(np.int64), fuel, state[2], fleet[0], speed[0], transit)
        if not np.shape(vessels) == np.shape(speed_knots) == shape[::-1]:
            raise InputError(f"a network's vessels and speed_knots must have the shape (schedules, {shape[0]})")
        fleet.T[:], speed.T[:] = vessels, speed_knots
        return self._network_outcomes(fleet, speed, transit)

    def point(self, schedule: Schedule) -> Point:
        """Simulate one schedule, without loading numba.

        Args:
            schedule: The decisions. For a network, a `NetworkSchedule`.

        Returns:
            The schedule with its values, which are those of `population` to the last bit.

        Raises:
            InputError: If the schedule lacks a part for a service, a transit time for a call, or a choice's value.
        """
        if len(schedule.services) != len(self._loops):
            raise InputError(f"there are {len(schedule.services)} schedules for {len(self._loops)} services")
        points = [loop.point(part) for loop, part in zip(self._loops, schedule.services, strict=True)]
        return self.total(points) if self._is_network else points[0]

    def total(self, points: Sequence[Point]) -> NetworkPoint:
        """Return the network's point whose services have these `points`, in order."""
        vessels, late = sum(point.vessels for point in points), sum(point.late_calls for point in points)
        fuel = _sum_in_order(point.sea_fuel_tonnes for point in points)
        delay = max(point.final_delay_hours for point in points)
        cost, co2, unreliability = self._accounts.objectives(vessels, fuel, late)
        return NetworkPoint(cost, co2, unreliability, late, fuel, delay, vessels, services=tuple(points))

    def timetable(self, schedule: Schedule) -> list[Visit]:
        """Follow the ship of a single service call by call.

        Args:
            schedule: The decisions.

        Returns:
            A visit for each call of each voyage, in the order of sailing.

        Raises:
            InputError: If the instance is a network, or the schedule does not have a transit time for each call.
        """
        single_service(self.instance, "a timetable")
        return self._loops[0].timetable(schedule)

    def _choice_table(self, choices: Any, count: int) -> Floats:
        """A copy of the choices, of shape (schedules, choices)."""
        names = self._choice_fields.names or ()
        if isinstance(choices, np.ndarray) and choices.dtype.names is not None:
            choices = {name: choices[name] for name in choices.dtype.names}
        if choices is None or isinstance(choices, Mapping):
            if fault := wrong_choice_names(names, choices or {}):
                raise InputError(fault)
            choices = np.reshape(
                [np.broadcast_to((choices or {})[name], count) for name in names], (len(names), count)
            ).T
        table = np.array(choices, dtype=float, order="C")
        if table.shape != (count, len(names)):
            raise InputError(f"choices must have the shape (schedules, {len(names)})")
        return table

    def _extended_outcomes(self, fleet: NDArray[np.int64], speed: Floats, transit: Floats, choices: Floats) -> Outcomes:
        self._clip_speeds(speed)
        state, (added_cost, added_co2, excess) = self._loops[0].sail_extended(
            fleet.astype(float), speed[0], transit, choices, _BLOCK
        )
        fuel, late, delay, _ = state
        cost, co2, unreliability = self._accounts.objectives(fleet, fuel, late)
        values = cost + added_cost, co2 + added_co2, unreliability, late.astype(np.int64), fuel, delay
        by_name = np.ndarray(len(fleet), self._choice_fields, choices)
        return ExtendedOutcomes(*values, fleet, speed[0], transit, by_name, excess)

    def _clip_speeds(self, speed: Floats) -> None:
        if ((speed < self._slowest_knots) | (speed > self._fastest_knots)).any():
            for row, service in zip(speed, self.instance.services, strict=True):
                row[:] = planned_knots(service, row)

    def _sail(self, speed: Floats, transit: Floats) -> Floats:
        """The state that `sail` leaves for each service, of shape (services, 4, schedules)."""
        self._clip_speeds(speed)
        states = np.zeros((len(self._loops), 4, len(transit)))
        for loop, calls, knots, state in zip(self._loops, self._call_slices, speed, states, strict=True):
            if len(transit) <= _BLOCK:
                loop.sail_block(transit[:, calls].T.copy(), knots, state)
                continue
            for start in range(0, len(transit), _BLOCK):
                rows = slice(start, start + _BLOCK)
                block = state[:, rows].copy()
                loop.sail_block(transit[rows, calls].T.copy(), knots[rows], block)
                state[:, rows] = block
        return states

    def _network_outcomes(self, fleet: NDArray[np.int64], speed: Floats, transit: Floats) -> NetworkOutcomes:
        state = self._sail(speed, transit)
        fuel, late = state[:, 0], state[:, 1]
        services = np.empty(fleet.shape, dtype=SERVICE_VALUES)
        cost, co2, unreliability = (services[name] for name in OBJECTIVES)
        for index, loop in enumerate(self._loops):
            cost[index], co2[index], unreliability[index] = loop.accounts.objectives(
                fleet[index], fuel[index], late[index]
            )
        services["late_calls"], services["sea_fuel_tonnes"], services["vessels"] = late, fuel, fleet
        services["calls"] = [[calls.stop - calls.start] for calls in self._call_slices]
        vessels, fuel, late = fleet.sum(axis=0), _sum_in_order(fuel), late.sum(axis=0)
        objectives = self._accounts.objectives(vessels, fuel, late)
        delays, speeds = state[:, 2].T.copy(), speed.T.copy()
        return NetworkOutcomes(*objectives, late.astype(np.int64), fuel, delays, vessels, speeds, transit, services.T)


def _sum_in_order(tonnes: Iterable[Any]) -> Any:
    """Python's `sum` and numpy's each round in their own way, but a total must be the same however it was made."""
    return functools.reduce(operator.add, tonnes)
