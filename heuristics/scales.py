"""Scales that bring the three objectives to one size. They come from the instance, and never from its front."""

import numpy as np

from ..common import Floats
from ..formulation.simulation import Accounts
from ..instances import Instance

# The fuel curve may fall before it rises, so its extremes are sought among this many speeds.
_SPEEDS = 101


def objective_scales(instance: Instance, fleet_sizes: range, top_knots: float) -> tuple[Floats, Floats]:
    """The least value that each objective could have, and its range.

    Cost and CO2 run from the smallest fleet sailing every leg at its leanest speed, to the largest fleet sailing
    every leg at its thirstiest. Unreliability runs from 0 to 1.

    Args:
        instance: The instance.
        fleet_sizes: The fleet sizes that are searched.
        top_knots: The greatest planned speed that is searched.

    Returns:
        The least values and the ranges, each of shape (3,), in US dollars a year, tonnes a year and a share.
    """
    speeds = np.linspace(instance.ship.speed_knots[0], top_knots, _SPEEDS)
    distance_nm = instance.voyages * sum(call.distance_nm for call in instance.calls)
    fuels = [distance_nm * instance.ship.tonnes_per_nm(speed) for speed in speeds.tolist()]
    accounts = Accounts(instance)
    least = np.array([accounts.cost_usd(min(fuels), fleet_sizes[0]), accounts.co2_tonnes(min(fuels)), 0.0])
    most = np.array([accounts.cost_usd(max(fuels), fleet_sizes[-1]), accounts.co2_tonnes(max(fuels)), 1.0])
    # An objective that is the same for every schedule is scaled to 0, and any divisor will do.
    return least, np.where(most > least, most - least, 1.0)
