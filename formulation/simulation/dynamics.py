"""What a schedule does, call by call: Eqs. 16 to 22, for a whole population."""

from typing import Any


def sail(transit_hours: Any, top_knots: Any, legs: Any, stays: Any, ship: Any, state: Any, log: Any) -> None:
    """Simulate a population of schedules. It runs compiled on arrays, or uncompiled on lists, with identical results.

    Times are kept relative to the timetable (Eqs. 17 to 19), so they lose no digits over many voyages.

    Args:
        transit_hours: Shape (calls, schedules).
        top_knots: The planned top speeds, shape (schedules,).
        legs: Each call's distance in miles and window in hours, shape (calls, 2).
        stays: The hours in the queue and in port, shape (voyages, calls, 2).
        ship: The least speed, `a`, `b` and `c` of the fuel curve, and the margin in hours.
        state: Zeros of shape (4, schedules). Its rows get the sea fuel, the late calls, the final delay and the pace.
        log: Empty, or of shape (voyages, calls, 2) to get the last schedule's delays and sailing times in hours.
    """
    fuel, late, delay, pace = state[0], state[1], state[2], state[3]
    least_knots, a, b, c, margin_hours = ship[0], ship[1], ship[2], ship[3], ship[4]
    members = range(len(top_knots))
    logged = len(log) > 0
    for member in members:
        pace[member] = 1 / top_knots[member]
    for voyage in range(len(stays)):
        for call in range(len(legs)):
            leg, stay, transit = legs[call], stays[voyage][call], transit_hours[call]
            distance, late_after, queue, in_port = leg[0], leg[1] + margin_hours, stay[0], stay[1]
            slowest = distance / least_knots
            # The population is the inner loop, so that the compiler can vectorise it.
            for member in members:
                behind = delay[member]
                late[member] += 1.0 if behind > late_after else 0.0  # Eq. 16
                start = behind + queue if behind > margin_hours else 0.0  # Eq. 22
                available = transit[member] - in_port - start
                fastest = distance * pace[member]
                hours = available if available > fastest else fastest  # Eq. 20
                hours = hours if hours < slowest else slowest
                speed = distance / hours  # Eq. 21
                fuel[member] += distance * ((a * speed + b) * speed + c)  # Eq. 26
                delay[member] = hours - available
                if logged:
                    log[voyage][call][0], log[voyage][call][1] = behind, hours
    for member in members:
        delay[member] = delay[member] if delay[member] > margin_hours else 0.0
