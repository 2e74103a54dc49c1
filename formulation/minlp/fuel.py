"""The fuel of a leg as a function of its sailing time, and whether the exact method applies to it."""

import math
from typing import Any

from ...common import InputError
from ...instances import Instance

# A least speed exactly at the curve's turn must pass, so its slope there may be negative by this share of `b`.
_SLOPE_TOLERANCE = 1e-12


class LegFuel:
    """The fuel of a leg as a function of its sailing time (Eq. 26). `distance_nm` and `hours` may be arrays."""

    def __init__(self, instance: Instance, distance_nm: Any) -> None:
        self._ship = instance.ship
        self._distance = distance_nm
        self._a, self._b, _ = instance.ship.fuel_tonnes_per_nm

    def tonnes(self, hours: Any) -> Any:
        """Return the fuel of sailing the leg in `hours`."""
        return self._distance * self._ship.tonnes_per_nm(self._distance / hours)

    def slope(self, hours: Any) -> Any:
        """Return the fuel's first derivative at `hours`, in tonnes an hour."""
        speed = self._distance / hours
        return -(2 * self._a * speed + self._b) * speed**2

    def curvature(self, hours: Any) -> Any:
        """Return the fuel's second derivative at `hours`, in tonnes an hour squared."""
        speed = self._distance / hours
        return (6 * self._a * speed + 2 * self._b) * speed**2 / hours


def why_not_convex(instance: Instance) -> str | None:
    """Return why a leg's fuel on `instance` is not convex and falling in its sailing time, or `None` if it is."""
    low, high = instance.ship.speed_knots
    a, b, _ = instance.ship.fuel_tonnes_per_nm
    # The fuel falls with time where 2 a s + b is not negative, and is convex where 3 a s + b is not.
    least = min(factor * a * speed + b for factor in (2, 3) for speed in (low, high))
    if low == high or least >= -_SLOPE_TOLERANCE * abs(b):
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
    """Raise `InputError` if the fuel curve of `instance` rules out a proof. It names the least speed that works."""
    if reason := why_not_convex(instance):
        raise InputError(f"{instance.name}: {reason}")
