"""Which point of a front is the cheapest when fuel is dearer, or carbon has a price.

Either adds to a schedule's cost in proportion to its heavy oil, as its CO2 does. The cheapest schedule at the higher
price is therefore on the front already. At a lower price it need not be.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from ...formulation import Point
from ...formulation.simulation import Accounts
from ...instances import Instance


@dataclass(frozen=True)
class PriceRange:
    """The point at `index` is the cheapest from this surcharge on a tonne of heavy oil up to the next range's."""

    surcharge_usd: float
    index: int


def heavy_tonnes(instance: Instance, points: Sequence[Point]) -> list[float]:
    """Each point's heavy oil in a year, which is its fuel bill at a dollar a tonne with free diesel."""
    prices = instance.prices.model_copy(update={"heavy_usd_per_tonne": 1.0, "diesel_usd_per_tonne": 0.0})
    fleet = instance.fleet.model_copy(update={"charter_usd_per_day": 0.0})
    accounts = Accounts(instance.model_copy(update={"prices": prices, "fleet": fleet}))
    return [accounts.cost_usd(point.sea_fuel_tonnes, point.vessels) for point in points]


def cheapest_by_price(points: Sequence[Point], tonnes: Sequence[float], most_late: int) -> list[PriceRange]:
    """The lower envelope of the points' costs, each a line in the surcharge whose slope is the point's `tonnes`.

    Only points with at most `most_late` late calls count, and there must be one. The ranges rise from a surcharge of 0.
    """
    allowed = [index for index, point in enumerate(points) if point.late_calls <= most_late]
    best = min(allowed, key=lambda index: (points[index].cost_usd, tonnes[index]))
    ranges = [PriceRange(0.0, best)]
    while crossings := [
        ((points[index].cost_usd - points[best].cost_usd) / (tonnes[best] - tonnes[index]), tonnes[index], index)
        for index in allowed
        if tonnes[index] < tonnes[best]
    ]:
        surcharge_usd, _, best = min(crossings)
        ranges.append(PriceRange(surcharge_usd, best))
    return ranges
