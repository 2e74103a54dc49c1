"""The objectives as functions of the fleet size, the sea fuel and the late calls: Eqs. 14 to 16."""

from typing import Any

from ...instances import AnyInstance
from ...instances.extensions import CONSTANT


class Accounts:
    """The yearly cost and CO2 of an instance. The methods take numbers, arrays and Pyomo expressions alike.

    Args:
        instance: It has the prices, and the fuel that is burnt in port. For a network, the methods take totals.
        queue_hours: For a single loop, the hours in queues over all voyages, if they are not the instance's own.
        port_hours: Likewise the other hours in port. Either may be an array, such as one with a value for each season.

    Attributes:
        per_year: `365 / (7 K)`, which turns a total over one ship's voyages into the service's total of a year.
    """

    def __init__(self, instance: AnyInstance, *, queue_hours: Any = None, port_hours: Any = None) -> None:
        self._instance = instance.services[0]  # The services of a network share their prices.
        self.per_year = 365 / (7 * instance.voyages)
        self._arrivals = float(instance.arrivals)
        billed = [service.fleet.billed_vessels for service in instance.services if service.fleet.billed_vessels]
        self._billed_vessels = sum(billed) if billed else None
        self._anchor_tonnes = self._diesel_tonnes = 0.0
        for service in instance.services:
            # The queue's fuel is charged at every call, whether or not the ship queues, as in the paper.
            queue_days = (float(service.queue_hours.sum()) if queue_hours is None else queue_hours) / 24
            port_days = (float(service.port_hours.sum()) if port_hours is None else port_hours) / 24
            self._anchor_tonnes += service.ship.heavy_tonnes_per_day * queue_days
            self._diesel_tonnes += self.per_year * service.ship.diesel_tonnes_per_day * (queue_days + port_days)

    def _heavy_tonnes(self, sea_fuel_tonnes: Any) -> Any:
        return self.per_year * (sea_fuel_tonnes + self._anchor_tonnes)

    @property
    def usd_per_sea_tonne(self) -> float:
        """What the yearly cost rises by with one more tonne of sea fuel over all voyages."""
        return self._instance.prices.heavy_usd_per_tonne * self.per_year

    @property
    def cost_terms(self) -> dict[str, float]:
        """`cost_usd` as a coefficient for each of the model's variables, and a constant."""
        per_ship = self.hire_usd(1) - self.hire_usd(0)
        return {"sea_fuel_tonnes": self.usd_per_sea_tonne, "vessels": per_ship, CONSTANT: self.cost_usd(0.0, 0)}

    @property
    def co2_terms(self) -> dict[str, float]:
        """Likewise `co2_tonnes`."""
        return {"sea_fuel_tonnes": self._instance.co2_per_fuel * self.per_year, CONSTANT: self.co2_tonnes(0.0)}

    def hire_usd(self, vessels: Any) -> Any:
        """Return the yearly hire of a fleet of `vessels` ships."""
        paid = vessels if self._billed_vessels is None else self._billed_vessels
        return 365 * self._instance.fleet.charter_usd_per_day * paid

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

    def objectives(self, vessels: Any, sea_fuel_tonnes: Any, late_calls: Any) -> tuple[Any, Any, Any]:
        """Return the cost, the CO2 and the unreliability (Eq. 16)."""
        return self.cost_usd(sea_fuel_tonnes, vessels), self.co2_tonnes(sea_fuel_tonnes), late_calls / self._arrivals
