"""Which leg each row's distance is, whether it is near the sea route's, and the distances that are missing."""

import contextlib
import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from ...common import InputError
from .amounts import states_unit
from .columns import RouteColumn
from .dialogue import Dialogue
from .ports import load_searoute, sea_route
from .rows import RouteRow
from .titles import FROM_PREVIOUS, KM_PER_NM, TO_NEXT
from .unknown_columns import rough_number

Distances = Sequence[float | None]

# searoute's legs are rough by some tens of miles, so this is added to both distances before they are compared.
_ROUGHNESS_NM = 50
# A leg's misfit is `abs(log(distance / sea route's))`. It is capped at this, so that one wild leg decides nothing.
_WORST_MISFIT = 0.7
# A reading fits the sea routes if its legs have no more than this misfit on average.
_FITS = 0.2
# The lead is the usual reading's summed misfit minus the best reading's. Above this, the user is asked.
_DOUBTFUL_LEAD = 0.15
# Above this lead the best reading is taken, if it also has less than half the usual reading's misfit.
_CLEAR_LEAD = 0.4
# A leg gets a warning if it differs from the sea route by more than both of these.
_FAR_NM = 100
_FAR_FACTOR = 1.3

_WORDS = {TO_NEXT: "legs to the next call", FROM_PREVIOUS: "legs from the previous call"}
_ANSWERS = {f"for {words}": ["--distances", direction] for direction, words in _WORDS.items()}


@dataclass(frozen=True)
class _Reading:
    """One way to read the column, and the leg from each call to the next that it gives."""

    direction: str
    cumulative: bool
    legs: Distances

    def __str__(self) -> str:
        return "running totals" if self.cumulative else _WORDS[self.direction]


def fill_legs(
    calls: Sequence[RouteRow], closing: RouteRow | None, column: RouteColumn | None, stated: str | None, talk: Dialogue
) -> str:
    """Make each call's `distance_nm` that of the leg to the next. `stated` is the direction that other columns show.

    Returns how the column of distances was read, in words.
    """
    pairs = list(itertools.pairwise([*calls, calls[0]]))
    by_sea = [_by_sea(*pair, talk) for pair in pairs]
    if column:
        reading = _choose_reading(calls, closing, by_sea, column, column.meaning.direction or stated, talk)
    else:
        _ask_about_columns_that_fit(calls, by_sea, talk)
        reading = _Reading(talk.answers.distances or stated or TO_NEXT, False, [None] * len(calls))
    rows = calls if reading.direction == TO_NEXT else [*calls[1:], closing or calls[0]]
    for (call, following), row, given, sea in zip(pairs, rows, reading.legs, by_sea, strict=True):
        call.leg_knots = knots if 5 <= (knots := rough_number(row.cells.get("speed_knots", ""))) <= 40 else 0
        if given is None:
            _look_up(call, following, talk)
            continue
        if given <= 0:
            talk.refuse(row.line, f"distance_nm: should be greater than 0, got {given:g}; leave it empty to look it up")
        call.values["distance_nm"] = given
        if sea and abs(given - sea) > _FAR_NM and max(given / sea, sea / given) > _FAR_FACTOR:
            leg = f"from {call.port} to {following.port}"
            talk.warn(row.line, f"{given:,.0f} nm {leg} is far from the sea route's {sea:,.0f} nm; check it")
    return str(reading)


def _choose_reading(
    calls: Sequence[RouteRow],
    closing: RouteRow | None,
    by_sea: Distances,
    column: RouteColumn,
    stated: str | None,
    talk: Dialogue,
) -> _Reading:
    given = [call.values.get("distance_nm") for call in calls]
    # At either end of a table, 0 marks the row that has no leg.
    given[0], given[-1] = given[0] or None, given[-1] or None
    home = closing.values.get("distance_nm") or None if closing else None
    possible = [reading for reading in _readings(given, home) if reading.cumulative or not column.meaning.cumulative]
    direction = talk.answers.distances or stated
    allowed = [reading for reading in possible if direction in (None, reading.direction)]
    line = calls[0].line
    if not allowed and closing and home and not column.meaning.cumulative:
        problem = f"returns to the first call, so its distance of {home:g} belongs to no leg"
        way_out = f"give --distances {possible[0].direction}" if possible else "empty that cell or the first row's"
        talk.refuse(closing.line, f"{problem}; {way_out}, or give --keep-line {closing.line} if it is a call")
    if not allowed:
        talk.refuse(line, "distance_nm: running totals must rise from row to row; give each leg's own distance")

    # An empty first cell means either that the distances are from the previous call, or that it is to be looked up.
    starts_empty = given[0] is None and len(given) > 1 and all(given[1:])
    is_open = direction is None and starts_empty and allowed[0].direction == TO_NEXT and len(allowed) > 1
    chosen = usual = allowed[1] if is_open else allowed[0]
    has_unit = states_unit("distance_nm", column, calls)
    scales = (1.0,) if has_unit else (1.0, 1 / KM_PER_NM)

    def misfit(reading: _Reading) -> float:
        return min(_misfit(reading.legs, by_sea, scale) for scale in scales)

    compared = len(_pairs(usual.legs, by_sea))
    best = min(possible, key=misfit)
    lead = (misfit(usual) - misfit(best)) * compared if compared > 1 and misfit(best) <= _FITS else 0
    is_clear = lead > _CLEAR_LEAD and misfit(best) < misfit(usual) / 2
    if is_clear and best in allowed:
        chosen = best
        talk.notes.append(f"{talk.source}: the distances are read as {best}, as that fits the sea routes")
    elif is_clear and talk.answers.distances:
        talk.warn(line, f"the distances are read as {usual}, but fit the sea routes better as {best}")
    elif is_clear or (lead > _DOUBTFUL_LEAD and direction is None and best.direction != usual.direction):
        talk.ask(line, f"distance_nm: the distances seem to be {best}, and not {usual}", _ANSWERS)
    elif is_open and not misfit(usual) <= _FITS:
        talk.ask(line, "distance_nm: is empty, so the distances may be from the previous call", _ANSWERS)
    elif is_open:
        talk.note(line, f"has no distance, so the others are read as {usual}, which fits the sea routes")

    fits_as_km = _misfit(chosen.legs, by_sea, 1 / KM_PER_NM) <= _FITS
    if not has_unit and compared > 1 and fits_as_km and _misfit(chosen.legs, by_sea, 1) > 2 * _FITS:
        cause = "the distances are far from the sea routes' as nautical miles, and fit them as kilometres"
        talk.ask(line, cause, {f"for {unit}": ["--column", f"distance_{unit}={column.title}"] for unit in ("km", "nm")})
    return chosen


def _ask_about_columns_that_fit(calls: Sequence[RouteRow], by_sea: Distances, talk: Dialogue) -> None:
    """A column that follows the sea routes may hold the legs, whatever its title."""
    for title in {title: None for call in calls for title in call.others}:
        readings = list(_readings([rough_number(call.others.get(title, "")) or None for call in calls], None))
        for unit, scale in (("nm", 1), ("km", 1 / KM_PER_NM)):
            if any(len(_pairs(one.legs, by_sea)) > 1 and _misfit(one.legs, by_sea, scale) <= _FITS for one in readings):
                answers = {"if it does": ["--column", f"distance_{unit}={title}"], "if not": ["--ignore-column", title]}
                talk.ask(talk.header, f"the column {title!r} is not understood, and seems to hold the legs", answers)


def _readings(given: Distances, home: float | None) -> Iterator[_Reading]:
    """The ways to read the column, the usual one first. `home` is the distance in a closing row."""
    first = given[0]
    # A closing row may repeat the first row, or hold the length of the loop.
    is_total = bool(first and home) and math.isclose(home or 0, sum(filter(None, given)), abs_tol=len(given))
    if home is None or home == first or is_total:
        yield _Reading(TO_NEXT, False, given)
    if home is None or first in (None, home):
        yield _Reading(FROM_PREVIOUS, False, [*given[1:], home or first])
    totals = [*given[1:], home] if first is None else given
    known = [0.0, *(total for total in totals if total is not None)]
    legs = [round(later - earlier, 9) for earlier, later in itertools.pairwise(known)]
    if legs and min(legs) > 0 and None not in totals[:-1] and (first is None or home in (None, known[-1])):
        yield _Reading(FROM_PREVIOUS if first is None else TO_NEXT, True, [*legs, None][: len(given)])


def _pairs(legs: Distances, by_sea: Distances) -> list[tuple[float, float]]:
    return [(leg, sea) for leg, sea in zip(legs, by_sea, strict=True) if leg and leg > 0 and sea is not None]


def _misfit(legs: Distances, by_sea: Distances, scale: float) -> float:
    """How far the legs are from the sea routes on average: 0 is a perfect fit, and infinity no leg to compare."""
    ratios = [(leg * scale + _ROUGHNESS_NM) / (sea + _ROUGHNESS_NM) for leg, sea in _pairs(legs, by_sea)]
    return sum(min(abs(math.log(ratio)), _WORST_MISFIT) for ratio in ratios) / len(ratios) if ratios else math.inf


def _by_sea(origin: RouteRow, destination: RouteRow, talk: Dialogue) -> float | None:
    with contextlib.suppress(InputError):  # Without a way, there is nothing to compare with.
        if origin.port and destination.port:
            return sea_route(origin.port, destination.port, talk.answers.avoided(origin.line))[0]
    return None


def _look_up(origin: RouteRow, destination: RouteRow, talk: Dialogue) -> None:
    """Give a call the sea route's distance."""
    load_searoute()
    for row in (origin, destination):
        if row.match and not row.port:
            talk.refuse(row.line, f"{'unlocode' if row.match.code else 'port'}: {row.match.problem()}")
    try:
        distance, canals = sea_route(origin.port, destination.port, talk.answers.avoided(origin.line))
    except InputError as error:
        talk.refuse(origin.line, f"distance_nm: {error}")
    if not (distance := round(distance, 1)):
        talk.refuse(origin.line, f"distance_nm: is missing, and the next call is at {destination.port} too")
    origin.values["distance_nm"], origin.sources["distance_nm"] = distance, "searoute"
    way = "".join(f", by {canal.title()}" for canal in canals)
    talk.notes.append(f"searoute gives {distance:g} nm from {origin.port} to {destination.port}{way}")
