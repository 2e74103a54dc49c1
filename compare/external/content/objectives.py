"""Finding the columns of cost, CO2, unreliability and the constraint by their content."""

import itertools
from collections.abc import Iterable, Mapping

import numpy as np

from ....common import Floats, InputError
from ....common.tables import question
from ..formats import Grid
from .columns import Column
from .expected import FAR, NEAR, Expected, is_whole, mostly
from .rounding import share_tolerance
from .titles import LABELS, PROGRESS, stem

# A column is surely an unreliability if random numbers would fit the fractions m / (K N) with less than this chance.
_CHANCE = 1e-3
# A question lists at most this many answers.
_ANSWERS = 4


def cost_and_co2(grid: Grid, free: list[Column], taken: Mapping[str, Column], expected: Expected) -> dict[str, Column]:
    """Find cost and CO2, of which one or both may be `taken` already. Asks if several pairs fit equally well.

    The best evidence is that one fleet size gives both. Next comes that each is near its range, and last,
    that the two stand side by side in the usual order, and are of about the right size.
    """

    if expected.instance.changes_objectives:
        # No fleet size then confirms a pair, and a count of evaluations or a violation may well lie in a range.
        free = [column for column in free if column.name not in (*PROGRESS, *LABELS, "constraint", "violation")]

    def fitting(name: str, factor: float) -> list[Column]:
        return [taken[name]] if name in taken else _distinct(c for c in free if expected.fits(name, c.numbers, factor))

    def pairs(factor: float) -> list[tuple[Column, Column]]:
        both = itertools.product(fitting("cost_usd", factor), fitting("co2_tonnes", factor))
        return [(cost, co2) for cost, co2 in both if cost is not co2]

    near = pairs(NEAR)
    exact = [(cost, co2) for cost, co2 in near if expected.fit_a_fleet_size(cost.numbers, co2.numbers)]
    found = exact or near or [(cost, co2) for cost, co2 in pairs(FAR) if co2.place == cost.place + 1]
    if len(found) > 1:
        answers = {}
        for cost, co2 in found[:_ANSWERS]:
            shares = sorted(_shares(free), key=lambda each: (each.place < co2.place, each.place))
            third = taken.get("unreliability") or next(iter(shares), None)
            words = [cost.word, co2.word, third.word if third else "C"]
            answers[f"for {cost} and {co2}"] = ["--objectives", ",".join(words)]
        listed = ", or ".join(case.removeprefix("for ") for case in answers)
        raise question(grid.source, f"cost and CO2 could be {listed}", answers)
    if found and found[0][1].place == found[0][0].place + 2 and is_whole(grid.sample[0]) and not any(grid.titles):
        raise InputError(
            f"{grid.source}: seems to have decimal commas, and commas between its cells too; "
            "separate the cells with semicolons, or save the numbers with decimal points"
        )
    return dict(zip(expected.ranges, found[0], strict=True)) if found else {}


def unreliability(
    grid: Grid, columns: list[Column], free: list[Column], taken: Mapping[str, Column], expected: Expected, *, ask: bool
) -> dict[str, Column]:
    """Find the unreliability among variables, violations and rates, which lie from 0 to 1 as well.

    If several columns fit equally well, the user is asked, or else none is taken.
    """
    cost, co2 = taken["cost_usd"], taken["co2_tonnes"]
    free = [column for column in free if not column.is_text and column.name != "reliability"]
    # 1. It is the only other column with a title like those of cost and CO2, or the only one after them.
    siblings = [column for column in free if stem(column.title) == stem(cost.title) == stem(co2.title) is not None]
    if len(siblings) == 1 or (len(free) == 1 and not any(grid.titles) and free[0].place > co2.place):
        return {"unreliability": (siblings or free)[0]}
    after = columns.index(co2) + 1
    following = columns[after : after + 1] if abs(columns.index(cost) - columns.index(co2)) == 1 else []
    shares = _distinct(sorted(_shares(siblings or free), key=lambda column: column not in following))
    chances = {column: _chance_of_fractions(column.numbers, expected.instance.arrivals) for column in shares}
    # 2. It holds the fractions m / (K N) beyond chance. Failing that, it may hold them, and is not constant.
    found = [column for column in shares if chances[column] < _CHANCE]
    found = found or [column for column in shares if chances[column] <= 1 and len(set(column.texts)) > 1] or shares
    # 3. Of several, it is the one that follows the CO2.
    found = [column for column in found if column in following] or found
    if len(found) > 1 and ask:
        answers = {f"for {each}": ["--objectives", f"{cost.word},{co2.word},{each.word}"] for each in found[:_ANSWERS]}
        raise question(grid.source, f"the unreliability could be any of {len(found)} columns", answers)
    return {"unreliability": found[0]} if len(found) == 1 else {}


def constraint(free: list[Column], taken: Mapping[str, Column], expected: Expected) -> dict[str, Column]:
    """Find the final delay less its limit, just after the objectives. For a ship on time it is minus the limit.

    An extension adds its violations to that, and without a limit it is 0 for every feasible schedule.
    """
    is_stated = "final_delay_hours" in taken or any(column.name in ("constraint", "violation") for column in free)
    place = max(taken[name].place for name in ("cost_usd", "co2_tonnes", "unreliability") if name in taken) + 1
    column = next((column for column in free if column.place == place and column.name in ("", "untitled")), None)
    if is_stated or column is None or not expected.instance.has_constraints:
        return {}
    values, limit = column.numbers, expected.limit_hours
    on_time = np.isclose(values, -limit, rtol=1e-4, atol=0).any()
    is_fourth_of_four = len(free) == 1 and not (column.is_whole or column.is_text or column.title)
    # Whole numbers from 0 up are more likely to count runs or rows.
    counts = column.is_whole and np.nanmin(values) >= 0 and np.nanmax(values) > 0
    fits = (on_time or is_fourth_of_four) and not counts and not (values < -limit * (1 + 1e-4)).any()
    return {"constraint": column} if fits else {}


def _shares(columns: list[Column]) -> list[Column]:
    """The columns that may hold shares of late calls. The first arrival is never late, so 1 is no such share."""
    unknown = (column for column in columns if column.name in ("", "untitled"))
    return [column for column in unknown if mostly((column.numbers >= 0) & (column.numbers < 1), column.numbers)]


def _chance_of_fractions(values: Floats, arrivals: int) -> float:
    """How likely arbitrary numbers of this precision are to fit the fractions as these do. Infinite if most do not."""
    values = np.unique(values[(values >= 0) & (values <= 1)])
    tolerance = share_tolerance(values) * arrivals
    fits = np.abs(values * arrivals - np.round(values * arrivals)) <= tolerance
    if 2 * fits.sum() <= len(values):
        return np.inf
    # Round values such as 0 and 0.5 turn up everywhere, and are no evidence.
    telling = fits & (np.round(values, 1) != values)
    return float(np.prod(np.minimum(1, 2 * tolerance[telling])))


def _distinct(columns: Iterable[Column]) -> list[Column]:
    """Of columns that hold the same numbers, the first."""
    first: dict[bytes, Column] = {}
    for column in columns:
        first.setdefault(column.numbers.tobytes(), column)
    return list(first.values())
