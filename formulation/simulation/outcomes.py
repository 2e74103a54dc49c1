"""The simulated values of many schedules, as arrays."""

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...common import Floats
from .points import NetworkPoint, Point


@dataclass(frozen=True)
class Outcomes:
    """The simulated values of a population: the fields of `Point` as arrays.

    Attributes:
        cost_usd: The cost of a year, of shape (schedules,) like all but the last.
        co2_tonnes: The CO2 of a year.
        unreliability: The share of arrivals that are late.
        late_calls: The number of arrivals that are late.
        sea_fuel_tonnes: The fuel burnt at sea over all voyages.
        final_delay_hours: How far behind the ship returns from the last voyage, or 0.
        vessels: The fleet size.
        speed_knots: The planned top speed.
        transit_hours: The transit times, of shape (schedules, calls).
    """

    cost_usd: Floats
    co2_tonnes: Floats
    unreliability: Floats
    late_calls: NDArray[np.int64]
    sea_fuel_tonnes: Floats
    final_delay_hours: Floats
    vessels: NDArray[np.int64]
    speed_knots: Floats
    transit_hours: Floats

    @staticmethod
    def from_columns(columns: Mapping[str, Any]) -> "Outcomes":
        """Return the outcomes, of whichever kind, whose `vars` are `columns`."""
        if "choices" in columns:
            return ExtendedOutcomes(**columns)
        return (NetworkOutcomes if "services" in columns else Outcomes)(**columns)

    def rows(self, chosen: Any) -> "Outcomes":
        """Return some of the schedules, `chosen` by a mask, a slice or their indices."""
        return type(self)(**{name: column[chosen] for name, column in vars(self).items()})

    @property
    def decisions(self) -> tuple[NDArray[Any], ...]:
        """The fleet sizes, speeds and transit times, as `Simulator.population` takes them."""
        return self.vessels, self.speed_knots, self.transit_hours

    @property
    def objectives(self) -> Floats:
        """Cost, CO2 and unreliability, of shape (schedules, 3)."""
        return np.array([self.cost_usd, self.co2_tonnes, self.unreliability]).T.copy()

    def point(self, index: int) -> Point:
        """Return the schedule in row `index`, counted from 0, with its values."""
        row = {each.name: getattr(self, each.name)[index].tolist() for each in dataclasses.fields(Outcomes)}
        row["transit_hours"] = tuple(row["transit_hours"])
        return Point(**row)


@dataclass(frozen=True)
class ExtendedOutcomes(Outcomes):
    """The simulated values of an extended instance's schedules.

    Attributes:
        cost_usd: With the extensions' terms, of shape (schedules,) like the next seven.
        co2_tonnes: Likewise.
        unreliability: The share of arrivals that are late.
        late_calls: The number of arrivals that are late.
        sea_fuel_tonnes: The fuel burnt at sea over all voyages.
        final_delay_hours: How far behind the ship returns from the last voyage, or 0.
        vessels: The fleet size.
        speed_knots: The planned top speed.
        transit_hours: The transit times, of shape (schedules, calls).
        choices: A structured array of shape (schedules,), with a field for each choice.
        extension_excess: The total by which the extensions' constraints are broken, of shape (schedules,). One that is
            kept to within the margin adds nothing.
    """

    choices: NDArray[np.void]
    extension_excess: Floats

    @property
    def decisions(self) -> tuple[NDArray[Any], ...]:
        """The fleet sizes, speeds and transit times, and last the choices in the shape (schedules, choices)."""
        shape = len(self.choices), len(self.choices.dtype.names or ())
        return *super().decisions, np.ndarray(shape, float, np.ascontiguousarray(self.choices))

    def point(self, index: int) -> Point:
        """Return the schedule in row `index`, counted from 0, with its values."""
        choices = dict(zip(self.choices.dtype.names or (), self.choices[index].tolist(), strict=True))
        return dataclasses.replace(super().point(index), choices=choices)


SERVICE_VALUES = np.dtype(
    [
        ("cost_usd", float),
        ("co2_tonnes", float),
        ("unreliability", float),
        ("late_calls", np.int64),
        ("sea_fuel_tonnes", float),
        ("vessels", np.int32),
        ("calls", np.int32),
    ]
)


@dataclass(frozen=True)
class NetworkOutcomes(Outcomes):
    """The simulated values of a network's schedules.

    Attributes:
        cost_usd: The sum of the services' costs, of shape (schedules,) like the next five.
        co2_tonnes: The sum of their CO2.
        unreliability: All late calls over all arrivals.
        late_calls: The total of their late calls.
        sea_fuel_tonnes: The total of their sea fuel.
        vessels: The total of their ships.
        final_delay_hours: Of shape (schedules, services).
        speed_knots: Of shape (schedules, services).
        transit_hours: Those of each service in turn, of shape (schedules, calls).
        services: A structured array of shape (schedules, services), with each service's `cost_usd`, `co2_tonnes`,
            `unreliability`, `late_calls`, `sea_fuel_tonnes`, `vessels` and number of `calls`.
    """

    services: NDArray[np.void]

    @property
    def decisions(self) -> tuple[NDArray[np.int64], Floats, Floats]:
        """The fleet sizes, speeds and transit times, as `Simulator.population` takes them."""
        return self.services["vessels"].astype(np.int64), self.speed_knots, self.transit_hours

    def point(self, index: int) -> NetworkPoint:
        """Return the schedule in row `index`, counted from 0, with its values."""
        row = {name: column[index].tolist() for name, column in vars(self).items()}
        speeds, transit, delays = row.pop("speed_knots"), row.pop("transit_hours"), row.pop("final_delay_hours")
        services = []
        for values, speed, delay in zip(row.pop("services"), speeds, delays, strict=True):
            cost, co2, unreliability, late, fuel, vessels, calls = values
            services.append(Point(cost, co2, unreliability, late, fuel, delay, vessels, speed, tuple(transit[:calls])))
            del transit[:calls]
        return NetworkPoint(**row, final_delay_hours=max(delays), services=tuple(services))


def by_service(values: NDArray[Any]) -> NDArray[Any]:
    """Give fleet sizes, speeds or final delays the shape (schedules, services), which a single loop's lack."""
    return values if values.ndim == 2 else values[:, None]
