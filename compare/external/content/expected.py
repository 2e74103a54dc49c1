"""What the values of an instance's points must look like."""

import contextlib
import functools
from collections.abc import Collection

import numpy as np
from numpy.typing import NDArray

from ....common import Floats, InputError
from ....formulation import Scope
from ....formulation.simulation import Accounts
from ....heuristics import Encoding
from ....instances import Instance
from .rounding import value_slack

# Cost and CO2 may miss the instance's accounts by this share beyond their rounding: ten times the default gap.
_ACCOUNTS_TOLERANCE = 1e-5
# The fuel curve is a parabola, so this many speeds show its range well enough.
_SPEEDS = 50


def mostly(holds: NDArray[np.bool_], values: Floats) -> NDArray[np.bool_]:
    """Whether something holds for over half of each column's numbers. The rest may be mistakes or failed trials.

    Args:
        holds: For each cell, of shape (rows,) or (rows, columns).
        values: The cells in the same shape. Those that are NaN do not count.

    Returns:
        An answer for each column.
    """
    counted = ~np.isnan(values)
    return 2 * (holds & counted).sum(axis=0) > counted.sum(axis=0)


def is_whole(values: Floats) -> bool:
    """Whether a column has numbers, and all of them are whole."""
    numbers = values[~np.isnan(values)]
    return bool(numbers.size and (numbers == np.round(numbers)).all())


class Expected:
    """The ranges and relations that the points of an instance keep.

    Args:
        instance: The instance.
        scope: The scope that encoded variables may have been searched in, beside the whole front.
        aliases: What else a table may call the instance, such as its file's name.
        by_name: Whether a table that names its instances must name this one.

    Attributes:
        instance: The instance.
        names: Its name and aliases, in lower case.
        by_name: As given.
        cost_usd: The least and the greatest cost of any schedule.
        co2_tonnes: Likewise for CO2.
    """

    def __init__(
        self, instance: Instance, scope: Scope | None = None, aliases: Collection[str] = (), by_name: bool = False
    ) -> None:
        self.by_name = by_name
        self.instance = instance
        self.names = {name.casefold() for name in (instance.name, *aliases)}
        self._scope = scope or Scope()
        self._accounts = Accounts(instance)
        burn = instance.ship.tonnes_per_nm(np.linspace(*instance.ship.speed_knots, _SPEEDS))
        distance_nm = instance.voyages * sum(call.distance_nm for call in instance.calls)
        fuel = distance_nm * np.array([burn.min(), burn.max()])
        self.cost_usd: Floats = self._accounts.cost_usd(fuel, np.array(instance.fleet.vessels))
        self.co2_tonnes: Floats = self._accounts.co2_tonnes(fuel)

    def __str__(self) -> str:
        return (
            f"on {self.instance.name} a cost lies from {self.cost_usd[0]:,.0f} to {self.cost_usd[1]:,.0f} USD, CO2 "
            f"from {self.co2_tonnes[0]:,.0f} to {self.co2_tonnes[1]:,.0f} tonnes, and an unreliability from 0 to 1"
        )

    @functools.cached_property
    def encodings(self) -> list[Encoding]:
        """The encodings of `ScheduleProblem` that a table may be in, the likelier first."""
        found = []
        for scope in dict.fromkeys([self._scope, Scope()]):
            with contextlib.suppress(InputError):  # The scope has no feasible schedule.
                found.append(Encoding(self.instance, scope))
        return found

    def is_cost(self, values: Floats, factor: float) -> NDArray[np.bool_]:
        """Which columns of a sample are mostly within a factor of the range of costs."""
        return mostly((values >= self.cost_usd[0] / factor) & (values <= self.cost_usd[1] * factor), values)

    def is_co2(self, values: Floats, factor: float) -> NDArray[np.bool_]:
        """Which columns of a sample are mostly within a factor of the range of CO2."""
        return mostly((values >= self.co2_tonnes[0] / factor) & (values <= self.co2_tonnes[1] * factor), values)

    def fleet_sizes(self, cost: Floats, co2: Floats) -> Floats:
        """Tell each point's fleet size from its objectives.

        The CO2 gives the fuel (Eq. 15), and what the fuel leaves of the cost must be the hire of whole ships (Eq. 14).

        Args:
            cost: In USD, of shape (rows,).
            co2: In tonnes, of shape (rows,).

        Returns:
            The fleet sizes, with NaN where none gives these values, even allowing for their rounding.
        """
        accounts = self._accounts
        fewest, most = self.instance.fleet.vessels
        co2_per_tonne = accounts.co2_tonnes(1.0) - accounts.co2_tonnes(0.0)
        if co2_per_tonne <= 0:
            return np.where(co2 == 0, float(fewest), np.nan)
        # Any column is tried here, also one of penalties near the greatest float.
        cost, co2 = (np.where(np.abs(values) < 1e100, values, -1.0) for values in (cost, co2))
        fuel = (co2 - accounts.co2_tonnes(0.0)) / co2_per_tonne
        slack = value_slack(cost) + value_slack(co2) * accounts.usd_per_sea_tonne / co2_per_tonne
        sizes = np.arange(fewest, most + 1)
        miss = np.abs(cost[:, None] - accounts.cost_usd(fuel[:, None], sizes))
        return np.where(miss.min(axis=1) <= slack + _ACCOUNTS_TOLERANCE * cost, sizes[miss.argmin(axis=1)], np.nan)

    def keep_the_accounts(self, cost: Floats, co2: Floats) -> bool:
        """Whether most rows of a sample have a cost and a CO2 that some fleet size gives together."""
        return bool(mostly(~np.isnan(self.fleet_sizes(cost, co2)), np.maximum(cost, co2)))
