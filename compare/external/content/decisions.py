"""Finding the columns of schedules, and of encoded variables, by their content."""

from collections.abc import Iterator, Mapping

import numpy as np

from ....common import MAX_VESSELS, WEEK_HOURS, Floats
from ....formulation import Simulator
from ....formulation.simulation import OBJECTIVES, point_columns, schedule_columns, transit_floor_hours
from ....heuristics import Encoding
from ....instances import Instance
from .choices import choice_names
from .columns import Column
from .expected import Expected, mostly, within
from .rounding import schedule_tolerance, value_tolerance
from .titles import TRANSIT, stem

# Transit times that break Eqs. 23 and 25 are still recognised within this factor, so that they can be marked.
_INFEASIBLE_BY = 2
_LONGEST_HOURS = WEEK_HOURS * MAX_VESSELS
# The range of a value on any instance. A key stands for each column whose name contains it.
_RANGES = {"vessels": (1, np.inf), "speed_knots": (2, 100), TRANSIT: (0, _LONGEST_HOURS), "unreliability": (0, 1)}
_RANGES |= dict.fromkeys(("cost_usd", "sea_fuel_tonnes"), (2, np.inf))
# Transit times add up to whole weeks if they miss by no more than their rounding and this.
_SUM_TOLERANCE_HOURS = 1e-3
# Encoded variables give a stated CO2 or cost if ours is within this share of it, which allows for their rounding.
_AGREEMENT = 1e-3
# They are in our encoding if more than this share of the rows agrees. Rounding can make a call late in the others.
_AGREEING_ROWS = 0.25

Variables = tuple[Encoding | None, dict[str, Column]]


def own_layout(columns: list[Column], expected: Expected) -> dict[str, Column]:
    """Recognise shipfront's order of untitled columns: a schedule, alone or after the objectives or all values.

    Its choices come last.
    """
    columns = [column for column in columns if column.name != "state"]
    if any(column.name not in ("", "untitled", "measure") for column in columns):
        return {}
    decided = [title for titles in schedule_columns(expected.instance) for title in titles]
    choices, everything = choice_names(expected.instance), point_columns(expected.instance)
    ranges = _RANGES | ({"cost_usd": expected.widened("cost_usd")} if expected.instance.changes_objectives else {})
    for names in (decided, [*OBJECTIVES, *decided], everything[: len(everything) - len(choices)]):
        if len(names + choices) != len(columns):
            continue
        if expected.has_objectives(_matrix(columns[len(OBJECTIVES) : len(names)])):
            continue
        named = dict(zip(names + choices, columns, strict=True))
        fits = (within(named[name].numbers, *ends) for name in names for key, ends in ranges.items() if key in name)
        if all(fits) and ("late_calls" not in named or named["late_calls"].is_whole):
            return named
    return {}


def schedule(
    columns: list[Column], free: list[Column], taken: Mapping[str, Column], expected: Expected
) -> dict[str, Column]:
    """Find one loop's transit times: side by side, they add up to whole weeks, or follow a fleet size and a speed.

    The fleet size may be missing, as Eq. 23 gives it, and so may the speed if the instance allows only one.
    """
    instance = expected.instance
    if not isinstance(instance, Instance):
        return {}
    (fewest, most), (slowest, fastest) = instance.fleet.vessels, instance.ship.planned_range_knots
    floors = transit_floor_hours(instance, fastest) / _INFEASIBLE_BY
    found = []
    for block in _blocks(columns, free, len(floors)):
        hours = _matrix(block).clip(0, 2 * _LONGEST_HOURS)
        weeks = hours.sum(axis=1) / WEEK_HOURS
        are_times = all(within(times, floor, _LONGEST_HOURS) for times, floor in zip(hours.T, floors, strict=True))
        if not (are_times and within(weeks, fewest / _INFEASIBLE_BY, most * _INFEASIBLE_BY)):
            continue
        others = [column for column in free if column not in block]
        others.sort(key=lambda column: min(abs(column.place - each.place) for each in block))
        fleets = [column for column in others if mostly(np.abs(column.numbers - weeks) < 1, weeks)]
        others = [column for column in others if column not in fleets[:1]]
        speeds = (column for column in others if within(column.numbers, slowest - 0.5, fastest + 0.5))
        fleet, speed = taken.get("vessels", next(iter(fleets), None)), taken.get("speed_knots", next(speeds, None))
        tolerance = schedule_tolerance(np.ones(len(hours)), np.nan_to_num(hours))[1].sum(axis=1)
        adds_up = bool(mostly(WEEK_HOURS * np.abs(weeks - np.round(weeks)) <= tolerance + _SUM_TOLERANCE_HOURS, weeks))
        start = min(column.place for column in block)
        is_after_fleet_and_speed = bool(fleet and speed and {fleet.place, speed.place} == {start - 2, start - 1})
        if (adds_up or is_after_fleet_and_speed) and (speed or slowest == fastest):
            named = {f"{TRANSIT}{number}": column for number, column in enumerate(block, 1)}
            # A fleet size that was searched as a real number is rounded by the user's program, as Eq. 23 shows.
            if fleet and (fleet.is_whole or not adds_up):
                named["vessels"] = fleet
            found.append((adds_up, is_after_fleet_and_speed, named | ({"speed_knots": speed} if speed else {})))
    return max(found, key=lambda choice: choice[:2])[2] if found else {}


def confirmed_variables(
    columns: list[Column], free: list[Column], taken: Mapping[str, Column], expected: Expected
) -> Variables:
    """Find columns from 0 to 1 that give the stated cost and CO2 when they are decoded and simulated."""
    best = _AGREEING_ROWS
    found: Variables = None, {}
    for encoding in expected.encodings:
        for block in _blocks(columns, [column for column in free if column.is_0_to_1], encoding.variables):
            rows = _matrix([taken["cost_usd"], taken["co2_tonnes"], *block])
            stated, variables = np.hsplit(rows[(np.abs(rows) < 1e100).all(axis=1)], [2])
            if not len(stated):
                continue
            ours = Simulator(expected.instance).population(*encoding.decode(variables)).objectives[:, :2]
            if (
                share := (np.abs(ours - stated) <= _AGREEMENT * abs(stated) + value_tolerance(stated))
                .all(axis=1)
                .mean()
            ) > best:
                best, found = share, (encoding, _numbered(block))
    return found


def unconfirmed_variables(free: list[Column], expected: Expected) -> Variables:
    """Find as many columns from 0 to 1 as an encoding has variables. No stated objectives confirm them."""
    found = [each for each in free if each.is_0_to_1 and each.name not in ("feasible", "infeasible", "violation")]
    if all(column.is_whole for column in found):
        return None, {}
    stems = [stem(column.title) for column in found]
    family = max(stems, key=stems.count)
    found = [column for column in found if stem(column.title) == family]
    # Other columns of fractions may be objectives that we do not recognise, and then the encoding may be another too.
    fractions = [column for column in free if not (column in found or column.is_text or column.is_whole)]
    if sum(column.name not in ("measure", "clock") for column in fractions) > 1:
        return None, {}
    for encoding in expected.encodings:
        # A run's number or a counter may stand before the variables, and be only 0 or 1.
        extra = len(found) - encoding.variables
        if extra >= 0 and all(column.is_whole for column in found[:extra]):
            return encoding, _numbered(found[extra:])
    return None, {}


def _blocks(columns: list[Column], allowed: list[Column], size: int) -> Iterator[list[Column]]:
    """Each block of `size` adjacent columns that are all `allowed`."""
    blocks = (columns[start : start + size] for start in range(len(columns) - size + 1))
    return filter(set(allowed).issuperset, blocks)


def _numbered(variables: list[Column]) -> dict[str, Column]:
    return {f"x{number}": column for number, column in enumerate(variables, 1)}


def _matrix(columns: list[Column]) -> Floats:
    return np.array([column.numbers for column in columns], ndmin=2).T
