"""Finding the columns of schedules, and of encoded variables, by their content."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from ....common import MAX_VESSELS, WEEK_HOURS, Floats
from ....formulation import Simulator
from ....formulation.simulation import OBJECTIVES, point_columns, transit_floor_hours
from ....heuristics import Encoding
from ..formats import Grid
from .expected import Expected, is_whole, mostly
from .rounding import schedule_slack, value_slack
from .titles import VALUES, is_clock, is_measure, natural_order, stem

# Transit times that break Eqs. 23 and 25 are still recognised within this factor, so that they can be flagged.
_INFEASIBLE_BY = 2
# No ship is planned faster, so a greater number is no speed.
_FASTEST_KNOTS = 100
# Encoded variables give a stated CO2 or cost if ours is within this share of it, which allows for their rounding.
_AGREEMENT = 1e-3
# They are taken for ours if this share of the rows agrees. Rounding pushes others over a jump of the model.
_AGREEING_ROWS = 0.25


def transit_names(expected: Expected) -> list[str]:
    """The names of the columns of transit times."""
    calls = len(expected.instance.calls)
    return point_columns(calls)[-calls:]


def own_layout(numbers: Floats, filled: Sequence[int], expected: Expected) -> dict[str, int]:
    """Recognise shipfront's order of bare columns: a schedule, alone or after the objectives or all values.

    Args:
        numbers: The sample.
        filled: The places of the columns that are not empty.
        expected: What the instance allows.

    Returns:
        The place of each column by its name, or nothing unless both the width and the content fit.
    """
    for stated in ((), OBJECTIVES, VALUES):
        names = [*stated, "vessels", "speed_knots", *transit_names(expected)]
        if len(names) != len(filled):
            continue
        column = dict(zip(names, numbers[:, filled].T, strict=True))
        ranges = {"vessels": (1, MAX_VESSELS), "speed_knots": (2, _FASTEST_KNOTS), "unreliability": (0, 1)}
        ranges |= dict.fromkeys(transit_names(expected), (0, WEEK_HOURS * MAX_VESSELS))
        ranges |= dict.fromkeys(("cost_usd", "sea_fuel_tonnes"), (2, np.inf))
        fits = (_within(column[name], *ranges[name]) for name in ranges.keys() & column.keys())
        if all(fits) and ("late_calls" not in column or is_whole(column["late_calls"])):
            return dict(zip(names, filled, strict=True))
    return {}


def schedule_columns(
    grid: Grid, numbers: Floats, free: Sequence[int], named: Mapping[str, int], expected: Expected
) -> dict[str, int]:
    """Find a schedule: transit times side by side that add up to whole weeks, or that follow a fleet size and a speed.

    Args:
        grid: The table.
        numbers: The sample's rows that are for this instance.
        free: The places that have no meaning yet.
        named: The places that have one, by name. The fleet size and the speed may be among them.
        expected: What the instance allows.

    Returns:
        The place of each of the schedule's columns by its name, or nothing. The fleet size may be missing, as Eq. 23
        gives it, and so may the speed if the instance allows only one.
    """
    instance = expected.instance
    fewest, most = instance.fleet.vessels
    slowest, fastest = instance.ship.planned_range_knots
    floors = transit_floor_hours(instance, fastest)
    found = []
    for window in _windows(grid, free, len(floors)):
        hours = numbers[:, window]
        if not all(
            _within(*pair, WEEK_HOURS * MAX_VESSELS) for pair in zip(hours.T, floors / _INFEASIBLE_BY, strict=True)
        ):
            continue
        weeks = hours.clip(0, WEEK_HOURS * MAX_VESSELS).sum(axis=1) / WEEK_HOURS
        if not _within(weeks, fewest / _INFEASIBLE_BY, most * _INFEASIBLE_BY):
            continue
        others = sorted(set(free) - set(window), key=lambda place: min(abs(place - end) for end in window))
        fleets = [place for place in others if mostly(np.abs(numbers[:, place] - weeks) < 1, weeks)]
        speeds = [place for place in others if _within(numbers[:, place], slowest - 0.5, fastest + 0.5)]
        speeds = [place for place in speeds if place not in fleets[:1]]
        speed = named.get("speed_knots", next(iter(speeds), None))
        fleet = named.get("vessels", next(iter(fleets), None))
        adds_up = _adds_up(hours, weeks)
        is_led = fleet is not None and speed is not None and {fleet, speed} == {min(window) - 2, min(window) - 1}
        if (adds_up or is_led) and (speed is not None or slowest == fastest):
            places = dict(zip(transit_names(expected), window, strict=True))
            # A fleet size that was searched as a real number is rounded by the user's program, as Eq. 23 shows.
            if fleet is not None and (is_whole(numbers[:, fleet]) or not adds_up):
                places["vessels"] = fleet
            found.append((adds_up, is_led, places | ({} if speed is None else {"speed_knots": speed})))
    return max(found, key=lambda choice: choice[:2])[2] if found else {}


def confirmed_variables(
    grid: Grid, numbers: Floats, free: Sequence[int], pair: tuple[int, int], expected: Expected
) -> tuple[Encoding, list[int]] | None:
    """Find encoded variables beside objectives: columns from 0 to 1 that give those objectives when simulated.

    Args:
        grid: The table.
        numbers: The sample's rows that are for this instance.
        free: The places that have no meaning yet.
        pair: The places of cost and CO2.
        expected: What the instance allows.

    Returns:
        The encoding and its variables' places, or `None`. A program may well have an encoding of its own.
    """
    best = _AGREEING_ROWS
    found = None
    for encoding in expected.encodings:
        for window in _windows(grid, unit_columns(numbers, free), encoding.variables):
            rows = numbers[(np.abs(numbers[:, [*window, *pair]]) < 1e100).all(axis=1)]
            if not len(rows):
                continue
            stated = rows[:, pair]
            ours = Simulator(expected.instance).population(*encoding.decode(rows[:, window])).objectives[:, :2]
            agrees = np.abs(ours - stated) <= _AGREEMENT * stated + value_slack(stated)
            if (share := agrees.all(axis=1).mean()) > best:
                best = share
                found = (encoding, window)
    return found


def lone_variables(
    grid: Grid, numbers: Floats, free: Sequence[int], expected: Expected
) -> tuple[Encoding, list[int]] | None:
    """Find encoded variables that nothing confirms: just as many columns from 0 to 1 as the encoding has.

    Args:
        grid: The table.
        numbers: The sample's rows that are for this instance.
        free: The places that have no meaning yet.
        expected: What the instance allows.

    Returns:
        The encoding and its variables' places, or `None`.
    """
    units = [place for place in natural_order(grid.titles) if place in unit_columns(numbers, free)]
    if all(is_whole(numbers[:, place]) for place in units):
        return None
    stems = [stem(grid.titles[place]) for place in units]
    family = max(stems, key=stems.count)
    units = [place for place, own in zip(units, stems, strict=True) if own == family]
    # Other columns of fractions may be objectives that we do not recognise, and then the encoding may be another too.
    unexplained = [
        place
        for place in set(free) - set(units)
        if not (np.isnan(numbers[:, place]).all() or is_whole(numbers[:, place]))
        and not (is_measure(grid.titles[place]) or is_clock(grid.titles[place]))
    ]
    if len(unexplained) > 1:
        return None
    for encoding in expected.encodings:
        # A run's number or a counter may stand before the variables, and be only 0 or 1.
        extra = len(units) - encoding.variables
        if extra >= 0 and all(is_whole(numbers[:, place]) for place in units[:extra]):
            return encoding, units[extra:]
    return None


def unit_columns(numbers: Floats, free: Sequence[int]) -> list[int]:
    """The free places whose columns have numbers, all from 0 to 1."""
    outside = ((numbers < 0) | (numbers > 1)).any(axis=0) | np.isnan(numbers).all(axis=0)
    ruled_out = set(np.flatnonzero(outside).tolist())
    return [place for place in free if place not in ruled_out]


def _windows(grid: Grid, places: Sequence[int], size: int) -> Iterator[list[int]]:
    """Each stretch of so many neighbouring columns, all of them among the places."""
    order = natural_order(grid.titles)
    allowed = set(places)
    return (
        window for start in range(len(order) - size + 1) if allowed.issuperset(window := order[start : start + size])
    )


def _within(values: Floats, least: float, greatest: float) -> bool:
    return bool(mostly((values >= least) & (values <= greatest), values))


def _adds_up(hours: Floats, weeks: Floats) -> bool:
    """Whether most rows keep Eq. 23, as far as their rounding shows."""
    _, slack = schedule_slack(np.ones(len(hours)), np.nan_to_num(hours).clip(0, WEEK_HOURS * MAX_VESSELS))
    return bool(mostly(WEEK_HOURS * np.abs(weeks - np.round(weeks)) <= slack.sum(axis=1) + _AGREEMENT, weeks))
