"""What an instance needs beside its calls: the ship, the fleet and the prices, and their defaults."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from ...common import InputError

# The hours at each call of a table that has no such column.
DEFAULT_HOURS = {"handling_hours": 24.0, "window_hours": 4.0, "queue_hours": 0.0}
# The coefficients a, b and c of Eq. 26, as the paper fits them.
PAPER_FUEL_TONNES_PER_NM = (0.0036, -0.1015, 0.8848)


@dataclass(frozen=True)
class RouteSettings:
    """The values that a table of calls does not hold. The ship and the prices default to the paper's Table 3.

    Attributes:
        name: The instance's name.
        voyages: The voyages that one ship sails, `K`.
        vessels: The least and greatest fleet size. `None` allows every size that is worth having.
        charter_usd_per_day: The hire of one ship.
        speed_knots: The ship's least and greatest speed. The default starts just above 14.097 knots, below which
            the paper's fuel curve falls.
        fuel_tonnes_per_nm: `a`, `b` and `c` of the fuel curve `a s² + b s + c`.
        heavy_tonnes_per_day: Heavy oil burnt at anchor.
        diesel_tonnes_per_day: Diesel burnt at anchor and at berth.
        heavy_usd_per_tonne: The price of heavy oil.
        diesel_usd_per_tonne: The price of diesel.
        co2_per_fuel: Tonnes of CO2 from a tonne of fuel.
        wasted_hours: The time lost at each call before handling starts.
        transit_floor: The speed in Eq. 25, "max_speed" or "planned_speed".
        max_final_delay_hours: How far behind the ship may end its last voyage. `None` sets no limit.
    """

    name: str
    voyages: int = 10
    vessels: Sequence[float] | None = None
    charter_usd_per_day: float = 35_000
    speed_knots: Sequence[float] = (14.1, 26)
    fuel_tonnes_per_nm: Sequence[float] = PAPER_FUEL_TONNES_PER_NM
    heavy_tonnes_per_day: float = 2.5
    diesel_tonnes_per_day: float = 0.06
    heavy_usd_per_tonne: float = 450
    diesel_usd_per_tonne: float = 700
    co2_per_fuel: float = 3.17
    wasted_hours: float = 0.8333
    transit_floor: str = "max_speed"
    max_final_delay_hours: float | None = None

    def instance_keys(self, vessels: Sequence[float]) -> dict[str, Any]:
        """Lay the settings out as in an instance file.

        Args:
            vessels: The least and greatest fleet size.

        Returns:
            Every key of an instance file but `format` and `calls`.
        """

        def pick(*names: str) -> dict[str, Any]:
            return {name: getattr(self, name) for name in names}

        return {
            **pick("name", "voyages", "wasted_hours", "co2_per_fuel", "transit_floor", "max_final_delay_hours"),
            "fleet": {"vessels": vessels, **pick("charter_usd_per_day")},
            "ship": pick("speed_knots", "fuel_tonnes_per_nm", "heavy_tonnes_per_day", "diesel_tonnes_per_day"),
            "prices": pick("heavy_usd_per_tonne", "diesel_usd_per_tonne"),
        }


def fuel_curve(
    tonnes_per_nm: Sequence[float] | None, design_knots: float | None, design_tonnes_per_day: float | None
) -> Sequence[float]:
    """Choose the fuel curve: the one given, the cubic law through a design point, or else the paper's.

    Under the cubic law a day's fuel grows with the cube of the speed, so a mile's grows with its square.

    Args:
        tonnes_per_nm: `a`, `b` and `c` of `a s² + b s + c`, if they are given.
        design_knots: The ship's design speed, if it is given.
        design_tonnes_per_day: The fuel burnt at that speed, if it is given.

    Returns:
        `a`, `b` and `c`, for tonnes per nautical mile at `s` knots.

    Raises:
        InputError: Both forms are given, or half of the design point, or a design point that no ship has.
    """
    if design_knots is None and design_tonnes_per_day is None:
        return PAPER_FUEL_TONNES_PER_NM if tonnes_per_nm is None else tonnes_per_nm
    if tonnes_per_nm is not None or design_knots is None or design_tonnes_per_day is None:
        raise InputError("give either --fuel-tonnes-per-nm, or both --design-knots and --design-tonnes-per-day")
    if not (0.1 <= design_knots <= 100 and 0 < design_tonnes_per_day <= 1e4):
        raise InputError("--design-knots must be from 0.1 to 100, and --design-tonnes-per-day above 0 and up to 10,000")
    return (design_tonnes_per_day / (24 * design_knots**3), 0, 0)
