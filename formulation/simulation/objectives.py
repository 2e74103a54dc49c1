"""Cost and CO2 as functions of the sea fuel and the fleet size: Eqs. 14 and 15."""

from typing import Any

from ...instances import Instance


class Accounts:
    """The yearly cost and CO2 of an instance. The methods take numbers, arrays and Pyomo expressions alike.

    Args:
        instance: It has the prices, and the fuel that is burnt in port.
    """

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self._per_year = 365 / (7 * instance.voyages)
        # The queue's fuel is charged at every call, whether or not the ship queues, as in the paper.
        queue_days, port_days = float(instance.queue_hours.sum()) / 24, float(instance.port_hours.sum()) / 24
        self._anchor_tonnes = instance.ship.heavy_tonnes_per_day * queue_days
        self._diesel_tonnes = self._per_year * instance.ship.diesel_tonnes_per_day * (queue_days + port_days)

    def _heavy_tonnes(self, sea_fuel_tonnes: Any) -> Any:
        return self._per_year * (sea_fuel_tonnes + self._anchor_tonnes)

    @property
    def usd_per_sea_tonne(self) -> float:
        """What the yearly cost rises by with one more tonne of sea fuel over all voyages."""
        return self._instance.prices.heavy_usd_per_tonne * self._per_year

    def hire_usd(self, vessels: Any) -> Any:
        """Return the yearly hire of a fleet of `vessels` ships."""
        fleet = self._instance.fleet
        return 365 * fleet.charter_usd_per_day * (vessels if fleet.billed_vessels is None else fleet.billed_vessels)

    def cost_usd(self, sea_fuel_tonnes: Any, vessels: Any) -> Any:
        """Return the yearly cost (Eq. 14) of `vessels` ships, given the `sea_fuel_tonnes` of all voyages."""
        prices = self._instance.prices
        return (
            prices.heavy_usd_per_tonne * self._heavy_tonnes(sea_fuel_tonnes)
            + prices.diesel_usd_per_tonne * self._diesel_tonnes
            + self.hire_usd(vessels)
        )

    def co2_tonnes(self, sea_fuel_tonnes: Any) -> Any:
        """Return the yearly CO2 (Eq. 15), given the `sea_fuel_tonnes` of all voyages."""
        return self._instance.co2_per_fuel * (self._heavy_tonnes(sea_fuel_tonnes) + self._diesel_tonnes)
