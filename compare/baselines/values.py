"""The values of schedules whose speeds and transit times are not known, as in a pack or a file of objectives."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...common import Floats
from ...formulation import Outcomes
from ...formulation.simulation import Accounts
from ...instances import AnyInstance


def objectives_from_fuel(
    instance: AnyInstance, vessels: NDArray[np.int64], late_calls: NDArray[np.int64], sea_fuel_tonnes: Floats
) -> Floats:
    """Eqs. 14 to 16, which give the very numbers of the simulator, in the shape (schedules, 3)."""
    return np.column_stack(Accounts(instance).objectives(vessels, sea_fuel_tonnes, late_calls))


def outcomes_from_objectives(
    instance: AnyInstance, objectives: Floats, vessels: ArrayLike = 0, sea_fuel_tonnes: ArrayLike = np.nan
) -> Outcomes:
    """Outcomes for objectives of shape (schedules, 3). An unknown fleet size is 0, and any other unknown is NaN."""
    count = len(objectives)
    cost, co2, unreliability = objectives.T
    unknown = np.full(count, np.nan)
    return Outcomes(
        cost_usd=cost,
        co2_tonnes=co2,
        unreliability=unreliability,
        late_calls=np.rint(unreliability * instance.arrivals).astype(np.int64),
        sea_fuel_tonnes=np.full(count, sea_fuel_tonnes),
        final_delay_hours=unknown,
        vessels=np.full(count, vessels, dtype=np.int64),
        speed_knots=unknown,
        transit_hours=np.broadcast_to(np.nan, (count, len(instance.calls))),
    )
