"""What a schedule does, call by call: Eqs. 16 to 22, for a whole population."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]


def sail(
    transit_hours: Floats,
    top_knots: Floats,
    distance_nm: Floats,
    window_hours: Floats,
    queue_hours: Floats,
    port_hours: Floats,
    least_knots: float,
    fuel_curve: tuple[float, float, float],
    margin_hours: float,
    log: Floats,
) -> tuple[Floats, Floats, Floats]:
    """Return the sea fuel, the late calls and the final delay of each column of `transit_hours`.

    Times are kept relative to the timetable (Eqs. 17 to 19), so they lose no digits over many voyages.
    Unless `log` is empty, it gets the first schedule's delay and sailing time at each voyage and call.
    """
    size = top_knots.shape[0]
    fuel, late, delay, sailing = np.zeros(size), np.zeros(size), np.zeros(size), np.zeros(size)
    pace = 1 / top_knots
    a, b, c = fuel_curve
    for voyage in range(queue_hours.shape[0]):
        for call in range(queue_hours.shape[1]):
            distance, late_after = distance_nm[call], window_hours[call] + margin_hours
            queue, in_port, transit = queue_hours[voyage, call], port_hours[voyage, call], transit_hours[call]
            slowest = distance / least_knots
            if log.size:
                log[voyage, call, 0] = delay[0]
            # The population is the inner loop, so that the compiler can vectorise it.
            for member in range(size):
                behind = delay[member]
                late[member] += 1.0 if behind > late_after else 0.0  # Eq. 16
                start = behind + queue if behind > margin_hours else 0.0  # Eq. 22
                available = transit[member] - in_port - start
                hours = min(max(available, distance * pace[member]), slowest)  # Eq. 20
                speed = distance / hours  # Eq. 21
                fuel[member] += distance * ((a * speed + b) * speed + c)  # Eq. 26
                delay[member] = hours - available
                sailing[member] = hours
            if log.size:
                log[voyage, call, 1] = sailing[0]
    return fuel, late, delay
