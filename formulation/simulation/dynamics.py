"""What a schedule does, call by call: Eqs. 16 to 22, for a whole population or for many seasons."""

from typing import Any

import numpy as np

from ...common import Floats
from ...instances import Instance
from .schedule import MARGIN_HOURS


def legs_and_ship(instance: Instance) -> tuple[Floats, Floats]:
    """Return the arguments `legs` and `ship` of `sail` for an instance."""
    legs = np.array([(call.distance_nm, call.window_hours) for call in instance.calls], dtype=float)
    return legs, np.array([instance.ship.speed_knots[0], *instance.ship.fuel_tonnes_per_nm, MARGIN_HOURS])


def sail(
    transit_hours: Any,
    top_knots: Any,
    legs: Any,
    stays: Any,
    ship: Any,
    state: Any,
    log: Any = None,
    seasons: Any = None,
    late_by_call: Any = None,
) -> None:
    """Simulate a population of schedules. It runs compiled on arrays, or uncompiled on lists, with identical results.

    Times are kept relative to the timetable (Eqs. 17 to 19), so they lose no digits over many voyages.

    Args:
        transit_hours: Shape (calls, schedules).
        top_knots: The planned top speeds, shape (schedules,).
        legs: Each call's distance in miles and window in hours, shape (calls, 2).
        stays: The hours in the queue and in port, shape (voyages, calls, 2).
        ship: The least speed, `a`, `b` and `c` of the fuel curve, and the margin in hours.
        state: Zeros of shape (4, schedules). Its rows get the sea fuel, the late calls, the final delay and the pace.
        log: If given, of shape (voyages, calls, 2, schedules), which gets the delays and the sailing times in hours.
        seasons: If given, an array of shape (voyages, calls, 2, seasons) that takes the place of the hours in `stays`.
            The population is then one schedule in each season, and `transit_hours` has the shape (calls, 1).
        late_by_call: If given, zeros of shape (calls, schedules), which get the late calls in place of `state`.
    """
    fuel, late, delay, pace = state[0], state[1], state[2], state[3]
    least_knots, a, b, c, margin_hours = ship[0], ship[1], ship[2], ship[3], ship[4]
    members = range(len(top_knots))
    for member in members:
        pace[member] = 1 / top_knots[member]
    for voyage in range(len(stays)):
        for call in range(len(legs)):
            leg, stay, transit = legs[call], stays[voyage][call], transit_hours[call]
            distance, late_after, queue, in_port = leg[0], leg[1] + margin_hours, stay[0], stay[1]
            slowest = distance / least_knots
            planned = transit[0] if seasons is not None else 0.0
            if late_by_call is not None:
                late = late_by_call[call]
            if log is not None:
                # With both logs in the loop below, the compiler would not vectorise it.
                delay_log, hours_log = log[voyage][call][0], log[voyage][call][1]
                for member in members:
                    delay_log[member] = delay[member]
            # The population is the inner loop, so that the compiler can vectorise it.
            for member in members:
                if seasons is None:
                    planned = transit[member]
                else:
                    queue, in_port = seasons[voyage, call, 0, member], seasons[voyage, call, 1, member]
                behind = delay[member]
                late[member] += 1.0 if behind > late_after else 0.0  # Eq. 16
                start = behind + queue if behind > margin_hours else 0.0  # Eq. 22
                available = planned - in_port - start
                fastest = distance * pace[member]
                hours = available if available > fastest else fastest  # Eq. 20
                hours = hours if hours < slowest else slowest
                speed = distance / hours  # Eq. 21
                fuel[member] += distance * ((a * speed + b) * speed + c)  # Eq. 26
                delay[member] = hours - available
                if log is not None:
                    hours_log[member] = hours  # pyright: ignore[reportPossiblyUnboundVariable]
    for member in members:
        delay[member] = delay[member] if delay[member] > margin_hours else 0.0
