"""What the values of an instance's points must look like."""

import contextlib
import functools
import re
import unicodedata
from collections.abc import Collection, Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ....common import WEEK_HOURS, Floats, InputError
from ....common.tables import plain_title
from ....formulation import Scope
from ....formulation.simulation import Accounts, ExtensionRows, transit_floor_hours
from ....heuristics import Encoding
from ....instances import AnyInstance, Instance, bundled_names
from ....instances.extensions import CONSTANT, Quantity
from .rounding import value_tolerance

# A model that differs a little from ours gives values within this factor of the instance's range.
NEAR = 2
# Values that are further off than this factor are in another unit, such as thousands, or are something else.
FAR = 30
# Cost and CO2 may miss Eqs. 14 and 15 by this share of the cost, beyond their rounding: ten times the default gap.
_ACCOUNTS_TOLERANCE = 1e-5
# The fuel curve is a parabola, so this many speeds show its range well enough.
_SPEEDS = 50


class OtherInstancesError(InputError):
    """A table has rows of other instances only."""


def mostly(holds: NDArray[np.bool_], values: Floats) -> NDArray[np.bool_]:
    """Whether something holds for over half of each column's numbers. The rest may be mistakes or failed trials."""
    counted = ~np.isnan(values)
    return 2 * (holds & counted).sum(axis=0) > counted.sum(axis=0)


def within(values: Floats, least: float, greatest: float) -> bool:
    """Whether most of a column's numbers lie in a range."""
    return bool(mostly((values >= least) & (values <= greatest), values))


def is_whole(values: Floats) -> bool:
    """Whether a column has numbers, and all of them are whole."""
    numbers = values[~np.isnan(values)]
    return bool(numbers.size and (numbers == np.round(numbers)).all())


class Expected:
    """The names, ranges and relations of an instance's points. The arguments are those of `read_results`."""

    def __init__(
        self, instance: AnyInstance, scope: Scope | None = None, aliases: Collection[str] = (), by_name: bool = False
    ) -> None:
        self.by_name = by_name
        self.instance = instance
        self.names = {form(name) for name in (instance.name, *aliases) for form in (str.casefold, _instance_name)}
        self._scope = scope or Scope()
        self._accounts = Accounts(instance)
        fuel = np.zeros(2)
        for service in instance.services:
            fuel += service.voyages * sum(call.distance_nm for call in service.calls) * _tonnes_per_nm(service)
        # The least and the greatest value of any schedule.
        self.ranges: dict[str, Floats] = {
            "cost_usd": self._accounts.cost_usd(fuel, np.array(instance.vessel_range)),
            "co2_tonnes": self._accounts.co2_tonnes(fuel),
        }
        # A range that holds 0 would fit any column of small numbers. There, values are taken to be about this large.
        self._least_sizes = dict.fromkeys(self.ranges, 0.0)
        if isinstance(instance, Instance) and instance.changes_objectives:
            for name, ends in _extended_ranges(instance, fuel).items():
                if ends[0] <= 0 <= ends[1]:
                    self._least_sizes[name] = min(self.ranges[name][0], np.abs(ends).max()) / FAR
                self.ranges[name] = ends
        # What the constraint subtracts from the final delay. A network's constraint is never below 0.
        self.limit_hours = (instance.max_final_delay_hours or 0) if isinstance(instance, Instance) else 0

    def __str__(self) -> str:
        cost, co2 = (f"{least:,.0f} to {greatest:,.0f}" for least, greatest in self.ranges.values())
        ranges = f"a cost lies from {cost} USD, CO2 from {co2} tonnes, and an unreliability from 0 to 1"
        return f"on {self.instance.name} {ranges}"

    @functools.cached_property
    def encodings(self) -> list[Encoding]:
        """The encodings of `ScheduleProblem` that a table may be in, the likelier first."""
        found = []
        for scope in dict.fromkeys([self._scope, Scope()]):
            with contextlib.suppress(InputError):  # The scope has no feasible schedule.
                found.append(Encoding(self.instance, scope))
        return found

    def names_instances(self, cells: Collection[str]) -> bool:
        """Whether a column of text names this instance or a bundled one."""
        return not {*self.names, *bundled_names()}.isdisjoint(map(_instance_name, set(cells)))

    def is_named_by(self, cell: str) -> bool:
        """Whether a cell names the instance. MATLAB and Java allow no hyphen, so `tiny-1` may be `Tiny_1` there."""
        return not set(map(plain_title, self.names)).isdisjoint(map(plain_title, (cell, _instance_name(cell))))

    def own_rows(self, cells: Sequence[str]) -> NDArray[np.bool_]:
        """Which cells name the instance, or are blank. If none names it, only other bundled ones are ruled out."""
        distinct = set(cells)
        kept = {cell for cell in distinct if _instance_name(cell) in self.names} or set(
            filter(self.is_named_by, distinct)
        )
        if not kept and not self.by_name:
            bundled = set(map(plain_title, bundled_names()))
            kept = {cell for cell in distinct if plain_title(_instance_name(cell)) not in bundled}
        return np.fromiter(map({"", *kept}.__contains__, cells), bool, len(cells))

    def only_others(self, source: str, names: Sequence[str]) -> OtherInstancesError:
        """The error for a file whose rows or tables name only these other instances."""
        others = ", ".join(list(dict.fromkeys(names))[:5])[:300]
        return OtherInstancesError(f"{source}: has no rows of {self.instance.name}, only of {others}")

    def widened(self, name: str, factor: float = FAR) -> tuple[float, float]:
        """The range of `cost_usd` or of `co2_tonnes`, with each end moved outwards by a factor."""
        least, greatest = self.ranges[name]
        return min(least / factor, least * factor), max(greatest / factor, greatest * factor)

    def fits(self, name: str, values: Floats, factor: float = FAR) -> NDArray[np.bool_]:
        """Which columns of a sample are mostly within a factor of the range of `cost_usd` or of `co2_tonnes`."""
        least, greatest = self.widened(name, factor)
        is_large = np.abs(values) >= self._least_sizes[name] / factor
        return mostly((values >= least) & (values <= greatest) & is_large, values)

    def has_objectives(self, numbers: Floats, factor: float = FAR) -> bool:
        """Whether a sample of shape (rows, columns) has a column that may be the cost, and another for the CO2."""
        costs, co2s = (self.fits(name, numbers, factor) for name in self.ranges)
        return bool(costs.any() and co2s.any() and (costs | co2s).sum() > 1)

    def fleet_sizes(self, cost: Floats, co2: Floats) -> Floats:
        """Each point's fleet size, or NaN where none gives its cost and CO2, even allowing for their rounding.

        The CO2 gives the fuel (Eq. 15), and what the fuel leaves of the cost must be the hire of whole ships (Eq. 14).
        Where an extension changes the objectives, they show no fleet size.
        """
        if self.instance.changes_objectives:
            return np.full(len(cost), np.nan)
        accounts = self._accounts
        fewest, most = self.instance.vessel_range
        co2_per_tonne = accounts.co2_tonnes(1.0) - accounts.co2_tonnes(0.0)
        if co2_per_tonne <= 0:
            return np.where(co2 == 0, float(fewest), np.nan)
        # Any column is tried here, also one of penalties near the greatest float.
        cost, co2 = (np.where(np.abs(values) < 1e100, values, -1.0) for values in (cost, co2))
        fuel = (co2 - accounts.co2_tonnes(0.0)) / co2_per_tonne
        tolerance = value_tolerance(cost) + value_tolerance(co2) * accounts.usd_per_sea_tonne / co2_per_tonne
        sizes = np.arange(fewest, most + 1)
        miss = np.abs(cost[:, None] - accounts.cost_usd(fuel[:, None], sizes))
        return np.where(miss.min(axis=1) <= tolerance + _ACCOUNTS_TOLERANCE * cost, sizes[miss.argmin(axis=1)], np.nan)

    def fit_a_fleet_size(self, cost: Floats, co2: Floats) -> bool:
        """Whether most rows of a sample have a cost and a CO2 that some fleet size gives together."""
        return bool(mostly(~np.isnan(self.fleet_sizes(cost, co2)), np.maximum(cost, co2)))


def _tonnes_per_nm(service: Instance) -> Floats:
    """The least and the most that the ship burns on a mile."""
    return np.sort(service.ship.tonnes_per_nm(np.linspace(*service.ship.speed_knots, _SPEEDS)))[[0, -1]]


def _extended_ranges(instance: Instance, fuel: Floats) -> dict[str, Floats]:
    """Ranges that hold every cost and CO2: the sums of those of their terms. `fuel` is the range of the sea fuel."""
    knots, burn = np.array(instance.ship.speed_knots), _tonnes_per_nm(instance)
    miles = [call.distance_nm for call in instance.calls]
    floors = transit_floor_hours(instance, knots[1])
    longest_delay = instance.queue_hours.sum() + instance.port_hours.sum() + instance.voyages * sum(miles) / knots[0]

    def range_of(quantity: Quantity) -> ArrayLike:
        if quantity.name == "choice":
            return choices[quantity.place].low, choices[quantity.place].high
        call = quantity.place % len(miles)
        return {
            CONSTANT: (1, 1),
            "vessels": instance.vessel_range,
            "pace": 1 / knots,
            "sea_fuel_tonnes": fuel,
            "late_calls": (0, instance.arrivals),
            "transit_hours": (floors[call], floors[call] + WEEK_HOURS * instance.vessel_range[1] - floors.sum()),
            "arrival_hour": (0, WEEK_HOURS),
            "delay_hours": (0, longest_delay),
            "hours_late": (0, longest_delay),
            "behind": (0, 1),
            "late": (0, 1),
            "sailing_hours": miles[call] / knots,
            "leg_fuel_tonnes": miles[call] * burn,
        }[quantity.name]

    rows, choices = ExtensionRows(instance), instance.choices
    ranges = {name: np.zeros(2) for name in ("cost_usd", "co2_tonnes")}
    for name, ends in ranges.items():
        for quantity, coefficient in rows.whole_objective(name).items():
            ends += np.sort(np.multiply(coefficient, range_of(quantity)))
    return ranges


def _instance_name(cell: str) -> str:
    """A cell may hold the path of the instance's file."""
    return re.sub(r"^.*[/\\]|\.(toml|json|txt)$", "", unicodedata.normalize("NFKC", cell).casefold().rstrip("."))
