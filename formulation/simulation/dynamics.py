"""What a schedule does, call by call: Eqs. 16 to 22, for a whole population."""

from typing import Any


def sail(transit_hours: Any, top_knots: Any, legs: Any, stays: Any, ship: Any, state: Any, log: Any) -> None:
    """Sail each column of `transit_hours`. It runs compiled on arrays, and as it stands on lists, to the same bits.

    `legs` has each call's distance and window, and `stays` each voyage's and call's hours in the queue and in port.
    `ship` has the least speed, the fuel curve and the margin. The rows of `state` start at zero, and get the sea fuel,
    the late calls and the final delay; the fourth is for scratch.

    Times are kept relative to the timetable (Eqs. 17 to 19), so they lose no digits over many voyages.
    Unless `log` is empty, it gets the last schedule's delay and sailing time at each voyage and call.
    """
    fuel, late, delay, pace = state[0], state[1], state[2], state[3]
    least_knots, a, b, c, margin_hours = ship[0], ship[1], ship[2], ship[3], ship[4]
    members, logged = range(len(top_knots)), len(log) > 0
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
