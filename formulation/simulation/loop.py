"""One service, laid out for `sail`. A simulator has one for each service of its instance."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...common import Floats, InputError, compiled
from ...instances import Instance
from .dynamics import legs_and_ship, sail
from .objectives import Accounts
from .points import Point, Schedule
from .schedule import MARGIN_HOURS, planned_knots, wrong_choice_names
from .terms import ExtensionRows, add_terms

_NO_LOG = np.empty((0, 0, 2, 0))
# A log of this many numbers stays in the processor's second cache.
_LOG_SIZE = 2**15
_LEAST_LOGGED_BLOCK = 32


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
        self.rows = ExtensionRows(instance) if instance.extensions else None
        if self.rows:
            self._choice_names = [choice.name for choice in instance.choices]
            self.timed_calls = self.rows.places("arrival_hour")
            self._needs_log = self.rows.needs_log
            self._term_arrays = self.rows.as_arrays()
            self._term_lists = tuple(array.tolist() for array in self._term_arrays)

    def sail_block(self, transit_hours: Floats, speed_knots: Floats, state: Floats, log: Floats | None = None) -> None:
        """Run `sail`, compiled, on contiguous arrays of the shapes that it takes."""
        # numba is slower to call a function whose optional arguments are left out.
        compiled(sail)(transit_hours, speed_knots, *self._arrays, state, log, None, None)

    def sail_extended(
        self, vessels: Floats, speed_knots: Floats, transit_hours: Floats, choices: Floats, most_in_block: int
    ) -> tuple[Floats, Floats]:
        """Run `sail` and `add_terms`, compiled, on a row for each schedule.

        It returns the state, and the added cost, the added CO2 and the excess in the shape (3, schedules).
        """
        legs, stays, ship = self._arrays
        size = max(_LOG_SIZE // stays.size, _LEAST_LOGGED_BLOCK) if self._needs_log else most_in_block
        states, totals = [], []
        for start in range(0, max(len(vessels), 1), size):
            rows = slice(start, start + size)
            transit = transit_hours[rows].T.copy()
            count = transit.shape[1]
            state, sums = np.zeros((4, count)), np.zeros((len(self._term_arrays[2]) + 3, count))
            log = np.empty((*stays.shape, count)) if self._needs_log else None
            self.sail_block(transit, speed_knots[rows], state, log)
            decisions = vessels[rows], transit, choices[rows].T.copy()
            compiled(add_terms)(
                *self._term_arrays, *decisions, legs, ship, state, _NO_LOG if log is None else log, sums
            )
            states.append(state)
            totals.append(sums.take((0, 1, -1), axis=0))
        return (states[0], totals[0]) if len(states) == 1 else (np.hstack(states), np.hstack(totals))

    def point(self, schedule: Schedule) -> Point:
        """Run `sail`, uncompiled, on one schedule, and return its point."""
        return self._sail_one(schedule, self._new_log() if self.rows and self._needs_log else None)[0]

    def sums_and_delays(self, schedule: Schedule) -> tuple[list[float], list[float]]:
        """Return the sum of each constraint of the extensions, and the delay at each arrival, for one schedule."""
        log = self._new_log()
        return self._sail_one(schedule, log)[1], [delay for voyage in log for (delay,), _ in voyage]

    def _new_log(self) -> list[Any]:
        return [[([0.0], [0.0]) for _ in self._instance.calls] for _ in range(self._instance.voyages)]

    def _sail_one(self, schedule: Schedule, log: Any) -> tuple[Point, list[float]]:
        vessels, speed = int(schedule.vessels), float(schedule.speed_knots)
        transit = tuple(map(float, schedule.transit_hours))
        if len(transit) != len(self._instance.calls):
            raise InputError(f"there are {len(transit)} transit times for {len(self._instance.calls)} calls")
        low, high = self._instance.ship.planned_range_knots
        if not low <= speed <= high:
            speed = float(planned_knots(self._instance, speed))
        state, columns = [[0.0] for _ in range(4)], [[hours] for hours in transit]
        legs, stays, ship = self._lists
        sail(columns, [speed], legs, stays, ship, state, log)
        (fuel,), (late,), (delay,), _ = state
        cost, co2, unreliability = self.accounts.objectives(vessels, fuel, late)
        choices, totals = {}, []
        if self.rows:
            choices = self._in_order(schedule.choices)
            sums = [[0.0] for _ in range(len(self.rows.constraints) + 3)]
            terms, coefficients, sides = self._term_lists
            chosen = [[value] for value in choices.values()]
            add_terms(terms, coefficients, sides, [float(vessels)], columns, chosen, legs, ship, state, log, sums)
            added_cost, added_co2, *totals, _ = (total for (total,) in sums)
            cost, co2 = cost + added_cost, co2 + added_co2
        return Point(cost, co2, unreliability, int(late), fuel, delay, vessels, speed, transit, choices), totals

    def _in_order(self, choices: Mapping[str, float]) -> dict[str, float]:
        if fault := wrong_choice_names(self._choice_names, choices):
            raise InputError(fault)
        return {name: float(choices[name]) for name in self._choice_names}

    def timetable(self, schedule: Schedule) -> list[Visit]:
        """Return a visit for each call of each voyage of one schedule."""
        instance = self._instance
        visits = []
        planned = 0.0
        log = self._new_log()
        self._sail_one(schedule, log)
        for voyage, index in np.ndindex(self._port_hours.shape):
            call = instance.calls[index]
            (delay,), (sailing,) = log[voyage][index]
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
