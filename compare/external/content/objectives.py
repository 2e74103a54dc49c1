"""Finding the columns of cost, CO2 and unreliability by their content."""

import itertools
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import TypeVar

import numpy as np

from ....common import Floats, InputError
from ..formats import Grid
from .expected import Expected, is_whole, mostly
from .rounding import share_slack
from .titles import is_clock, is_measure, is_reliability, natural_order, stem

# A model that differs a little from ours gives values within this factor of the instance's range.
NEAR = 2
# Values that are further off than this factor are in another unit, such as thousands, or are something else.
FAR = 30
# A column is surely a share of late calls if chance would put it on the fractions m / (K N) less often than this.
_CHANCE = 1e-3
_WAY_OUT = "name the columns of cost, CO2 and unreliability with --objectives A,B,C"

Choice = TypeVar("Choice", int, tuple[int, int])


def has_objectives(numbers: Floats, expected: Expected, factor: float = FAR) -> bool:
    """Whether a sample of shape (rows, columns) has a column that may be the cost, and another that may be the CO2."""
    costs, co2s = expected.is_cost(numbers, factor), expected.is_co2(numbers, factor)
    return bool(costs.any() and co2s.any() and (costs | co2s).sum() > 1)


def cost_and_co2(
    grid: Grid, numbers: Floats, free: Sequence[int], named: Mapping[str, int], expected: Expected
) -> tuple[int, int] | None:
    """Find the columns of cost and CO2.

    The best evidence is that a pair keeps the instance's accounts. Next comes that each is near its range, and last,
    that the two stand side by side in the usual order, and are of about the right size.

    Args:
        grid: The table.
        numbers: The sample's rows that are for this instance.
        free: The places that have no meaning yet.
        named: The places that have one, by name. One of the two may be among them.
        expected: What the instance allows.

    Returns:
        The two places, or `None` if no pair fits.

    Raises:
        InputError: If several pairs fit equally well.
    """

    def pairs(factor: float) -> list[tuple[int, int]]:
        costs, co2s = (
            [named[name]] if name in named else [place for place in free if fits[place]]
            for name, fits in (
                ("cost_usd", expected.is_cost(numbers, factor)),
                ("co2_tonnes", expected.is_co2(numbers, factor)),
            )
        )
        return [(cost, co2) for cost, co2 in itertools.product(costs, co2s) if cost != co2]

    near = _distinct(pairs(NEAR), numbers)
    exact = [(cost, co2) for cost, co2 in near if expected.keep_the_accounts(numbers[:, cost], numbers[:, co2])]
    usual = [(cost, co2) for cost, co2 in pairs(FAR) if co2 == cost + 1]
    found = exact or near or usual
    if len(found) > 1:
        listed = _either(found, lambda pair: " and ".join(map(grid.describe, pair)))
        raise InputError(f"{grid.source}: cost and CO2 could be {listed}; {_WAY_OUT}")
    if found and found[0][1] == found[0][0] + 2 and is_whole(numbers) and not any(grid.titles):
        raise InputError(
            f"{grid.source}: seems to have decimal commas, and commas between its cells too; "
            "part the cells with semicolons, or save the numbers with decimal points"
        )
    return found[0] if found else None


def has_documented_order(numbers: Floats, places: Sequence[int], expected: Expected) -> bool:
    """Whether three columns are cost, CO2 and unreliability, though the first two are too low for the instance.

    The evidence is that the third holds only fractions `m / (K N)`. Such points are flagged as beating the front.

    Args:
        numbers: The sample's rows that are for this instance.
        places: The three columns.
        expected: What the instance allows.

    Returns:
        The answer.
    """
    cost, co2, shares = numbers[:, places].T
    arrivals = expected.instance.arrivals
    is_low = (cost < expected.cost_usd[0]) | (co2 < expected.co2_tonnes[0])
    in_range = (cost >= 0) & (co2 >= 0) & (shares >= 0) & (shares <= 1)
    # Objectives that were scaled to the range from 0 to 1 cannot be scored.
    if not (is_low & in_range).all() or not (cost >= 1).all() or not len(cost):
        return False
    return bool((np.abs(shares - np.round(shares * arrivals) / arrivals) <= share_slack(shares)).all())


def unreliability(
    grid: Grid, numbers: Floats, free: Sequence[int], pair: tuple[int, int], expected: Expected
) -> int | None:
    """Find the column of the unreliability.

    Variables, violations and rates lie from 0 to 1 as well. The unreliability is told from them by a title like
    those of cost and CO2, by its fractions `m / (K N)`, or by its place after the CO2.

    Args:
        grid: The table.
        numbers: The sample's rows that are for this instance.
        free: The places that have no meaning yet.
        pair: The places of cost and CO2.
        expected: What the instance allows.

    Returns:
        The place, or `None` if no column fits.

    Raises:
        InputError: If several columns fit equally well.
    """
    titles = grid.titles
    free = [place for place in free if not np.isnan(numbers[:, place]).all() and not is_reliability(titles[place])]
    family = stem(titles[pair[0]])
    siblings = [
        place for place in free if family is not None and stem(titles[place]) == family == stem(titles[pair[1]])
    ]
    if len(siblings) == 1 or (len(free) == 1 and not any(titles) and free[0] > pair[1]):
        return (siblings or free)[0]
    # The first arrival is never late, so a column of ones is something else.
    in_range = mostly((numbers >= 0) & (numbers < 1), numbers)
    shares = [place for place in siblings or free if in_range[place]]
    shares = [place for place in shares if not is_measure(titles[place]) and not is_clock(titles[place])]
    order = natural_order(titles)
    following = next(iter(order[order.index(pair[1]) + 1 :]), None) if _adjacent(order, pair) else None
    shares = _distinct(sorted(shares, key=lambda place: place != following), numbers)
    chances = {place: _chance_of_fractions(numbers[:, place], expected.instance.arrivals) for place in shares}
    sure = [place for place in shares if chances[place] < _CHANCE]
    possible = [place for place in shares if chances[place] <= 1]
    varying = [place for place in possible if np.nanmin(numbers[:, place]) < np.nanmax(numbers[:, place])]
    if following in shares and (following in sure or not (sure or (varying and following not in varying))):
        return following
    # Zeros alone may be a violation, so they are not taken while another column could be meant.
    others = [place for place in shares if place not in possible and (titles[place] or len(shares) < 4)]
    found = sure or (shares if following in shares else possible + others * (not varying)) or shares
    if len(found) > 1:
        raise InputError(f"{grid.source}: the unreliability could be {_either(found, grid.describe)}; {_WAY_OUT}")
    return found[0] if found else None


def _adjacent(order: list[int], pair: tuple[int, int]) -> bool:
    return abs(order.index(pair[1]) - order.index(pair[0])) == 1


def _chance_of_fractions(values: Floats, arrivals: int) -> float:
    """How likely arbitrary numbers of this precision are to fit the fractions as these do. Infinite if most do not."""
    values = np.unique(values[(values >= 0) & (values <= 1)])
    slack = share_slack(values) * arrivals
    fits = np.abs(values * arrivals - np.round(values * arrivals)) <= slack
    if 2 * fits.sum() <= len(values):
        return np.inf
    # Round values such as 0 and 0.5 turn up everywhere, and are no evidence.
    telling = fits & (np.round(values, 1) != values)
    return float(np.prod(np.minimum(1, 2 * slack[telling])))


def _distinct(choices: Iterable[Choice], numbers: Floats) -> list[Choice]:
    """Of choices whose columns hold the same numbers, the first."""
    first: dict[bytes, Choice] = {}
    for choice in choices:
        first.setdefault(numbers[:, choice].tobytes(), choice)
    return list(first.values())


def _either(choices: Sequence[Choice], describe: Callable[[Choice], str]) -> str:
    shown = 4
    return ", or ".join(map(describe, choices[:shown])) + ", or others" * (len(choices) > shown)
