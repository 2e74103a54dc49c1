"""The fuel of a leg as a function of its sailing time, and whether the exact method applies to it."""

import math
from typing import Any

from ...common import InputError
from ...instances import Instance


class LegFuel:
    """Eq. 26 over a distance, with its derivatives in the sailing time."""

    def __init__(self, instance: Instance, distance_nm: Any) -> None:
        self._ship, self._distance = instance.ship, distance_nm
        self._a, self._b, _ = instance.ship.fuel_tonnes_per_nm

    def tonnes(self, hours: Any) -> Any:
        return self._distance * self._ship.tonnes_per_nm(self._distance / hours)

    def slope(self, hours: Any) -> Any:
        speed = self._distance / hours
        return -(2 * self._a * speed + self._b) * speed**2

    def curvature(self, hours: Any) -> Any:
        speed = self._distance / hours
        return (6 * self._a * speed + 2 * self._b) * speed**2 / hours


def why_not_convex(instance: Instance) -> str | None:
    """Why the fuel of a leg is not convex and falling in its sailing time; `None` if it is."""
    (low, high), (a, b, _) = instance.ship.speed_knots, instance.ship.fuel_tonnes_per_nm
    if low == high or min(factor * a * speed + b for factor in (2, 3) for speed in (low, high)) >= -1e-12 * abs(b):
        return None
    if a > 0:
        turn = -b / (2 * a)
        return (
            f"ship.speed_knots starts at {low:g} knots, but the fuel per mile falls with speed up to {turn:.3f} knots; "
            f"a front can be proven only from {math.ceil(turn * 1000) / 1000:g} knots on"
        )
    return (
        f"ship.fuel_tonnes_per_nm is not convex and rising from {low:g} to {high:g} knots, which a proof needs: "
        "2 a s + b and 3 a s + b must not be negative there"
    )


def require_convex(instance: Instance) -> None:
    if reason := why_not_convex(instance):
        raise InputError(f"{instance.name}: {reason}")
