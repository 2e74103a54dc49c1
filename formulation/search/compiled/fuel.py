"""Eq. 26 in compiled code. `loop` is a record with the `LOOP_FIELDS`."""

from typing import Any

from ....common import inlined


@inlined
def leg_tonnes(loop: Any, distance_nm: float, hours: float) -> float:
    """The fuel of a leg that may take these hours."""
    speed = max(distance_nm / hours, loop.least_knots)
    return distance_nm * ((loop.fuel_curve[0] * speed + loop.fuel_curve[1]) * speed + loop.fuel_curve[2])


@inlined
def saving_per_hour(loop: Any, speed: float) -> float:
    """The tonnes that one more hour saves on any leg that is sailed at this speed."""
    return max((2 * loop.fuel_curve[0] * speed + loop.fuel_curve[1]) * speed * speed, 0.0)
