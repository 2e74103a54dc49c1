"""Which leg each row's distance is, whether it is near the sea route's, and the distances that are missing."""

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from ...common import InputError
from .entries import Entry, Remarks
from .ports import load_searoute, sea_distance_nm
from .titles import FROM_PREVIOUS, KM_PER_NM, TO_NEXT

Distances = Sequence[float | None]

# searoute's legs are rough by some tens of miles, so this is added to both distances before they are compared.
_ROUGHNESS_NM = 50
# A misfit is the logarithm of that ratio. One wild leg counts for no more than this, so that it decides nothing.
_WORST_MISFIT = 0.7
# A reading fits the sea routes if its legs have no more than this misfit on average.
_FITS = 0.2
# By how much a reading's summed misfit must be lower than the usual reading's to raise a doubt, and to settle it.
_DOUBTFUL_LEAD = 0.15
_CLEAR_LEAD = 0.4
# A leg is reported if it is off the sea route's by this many miles, and by this factor too.
_FAR_NM = 100
_FAR_FACTOR = 1.3

_WORDS = {TO_NEXT: "legs to the next call", FROM_PREVIOUS: "legs from the previous call"}
_ASK = f"give --distances {TO_NEXT} or --distances {FROM_PREVIOUS}"


@dataclass(frozen=True)
class DistanceClues:
    """What is known of a column of distances, apart from its numbers.

    Attributes:
        option: The direction that the user gave.
        stated: The direction that the header states.
        cumulative: Whether the header says that they are running totals.
        has_unit: Whether the table states their unit.
    """

    option: str | None = None
    stated: str | None = None
    cumulative: bool = False
    has_unit: bool = True


@dataclass(frozen=True)
class _Reading:
    """One way to read the column, and the leg from each call to the next that it gives."""

    direction: str
    cumulative: bool
    legs: Distances

    def __str__(self) -> str:
        return "running totals" if self.cumulative else _WORDS[self.direction]


def fill_legs(entries: Sequence[Entry], closing: Entry | None, clues: DistanceClues, remarks: Remarks) -> str:
    """Make each entry's `distance_nm` that of the leg to the next call.

    Args:
        entries: The calls.
        closing: The row that returned to the first call, if there was one.
        clues: What the header and the options say.
        remarks: Gets a note on each leg that is looked up, and a warning on each that is far from the sea route.

    Returns:
        How the distances were read, in words.

    Raises:
        InputError: The table does not show which legs they are, or one is missing and cannot be looked up.
    """
    by_sea = [_by_sea(*leg) for leg in itertools.pairwise([*entries, entries[0]])]
    reading = _choose_reading(entries, closing, by_sea, clues, remarks)
    rows = entries if reading.direction == TO_NEXT else [*entries[1:], closing or entries[0]]
    for index, (entry, row, given, sea) in enumerate(zip(entries, rows, reading.legs, by_sea, strict=True)):
        following = entries[(index + 1) % len(entries)]
        if given is None:
            entry.values["distance_nm"] = _look_up(entry, following, remarks)
            entry.sources["distance_nm"] = "searoute"
            continue
        if given <= 0:
            remarks.refuse(
                row.line, f"distance_nm: should be greater than 0, got {given:g}; leave it empty to look it up"
            )
        entry.values["distance_nm"] = given
        if sea and abs(given - sea) > _FAR_NM and max(given / sea, sea / given) > _FAR_FACTOR:
            leg = f"from {entry.port} to {following.port}"
            remarks.warn(row.line, f"{given:,.0f} nm {leg} is far from the sea route's {sea:,.0f} nm; check it")
    return str(reading)


def _choose_reading(
    entries: Sequence[Entry], closing: Entry | None, by_sea: Distances, clues: DistanceClues, remarks: Remarks
) -> _Reading:
    given = [entry.values.get("distance_nm") for entry in entries]
    # At either end of a table, 0 marks the row that has no leg.
    given[0], given[-1] = given[0] or None, given[-1] or None
    home = closing.values.get("distance_nm") or None if closing else None
    possible = [reading for reading in _readings(given, home) if reading.cumulative or not clues.cumulative]
    direction = clues.option or clues.stated
    allowed = [reading for reading in possible if direction in (None, reading.direction)]
    line = entries[0].line
    if not allowed and closing and home and not clues.cumulative:
        problem = f"returns to the first call, so its distance of {home:g} belongs to no leg"
        way_out = f"give --distances {possible[0].direction}" if possible else "empty that cell or the first row's"
        remarks.refuse(closing.line, f"{problem}; {way_out}, or give its UN/LOCODE if it is another port")
    if not allowed:
        remarks.refuse(line, "distance_nm: running totals must rise from row to row; give each leg's own distance")

    usual = allowed[0]
    # An empty first cell marks distances from the previous call, or else is one to be looked up.
    starts_empty = given[0] is None and len(given) > 1 and all(given[1:])
    is_open = direction is None and starts_empty and usual.direction == TO_NEXT and len(allowed) > 1
    if is_open:
        usual = allowed[1]
    scales = (1.0,) if clues.has_unit else (1.0, 1 / KM_PER_NM)

    def misfit(reading: _Reading) -> float:
        return min(_misfit(reading.legs, by_sea, scale) for scale in scales)

    compared = len(_pairs(usual.legs, by_sea))
    best = min(possible, key=misfit)
    lead = (misfit(usual) - misfit(best)) * compared if compared > 1 and misfit(best) <= _FITS else 0
    is_clear = lead > _CLEAR_LEAD and misfit(best) < misfit(usual) / 2
    chosen = usual
    if is_clear and best in allowed:
        chosen = best
        remarks.notes.append(f"{remarks.source}: the distances are read as {best}, as that fits the sea routes")
    elif is_clear and clues.option:
        remarks.warn(line, f"the distances are read as {usual}, but fit the sea routes better as {best}")
    elif is_clear or (lead > _DOUBTFUL_LEAD and direction is None and best.direction != usual.direction):
        remarks.refuse(line, f"distance_nm: the distances seem to be {best}, and not {usual}; {_ASK}")
    elif is_open and not misfit(usual) <= _FITS:
        remarks.refuse(line, f"distance_nm: is empty, so the distances may be from the previous call; {_ASK}")
    elif is_open:
        remarks.note(line, f"has no distance, so the others are read as {usual}, which fits the sea routes")

    in_km = _misfit(chosen.legs, by_sea, 1 / KM_PER_NM)
    if not clues.has_unit and compared > 1 and in_km <= _FITS and _misfit(chosen.legs, by_sea, 1) > 2 * _FITS:
        remarks.refuse(
            line,
            "distance_nm: the distances are far from the sea routes' as nautical miles, and fit them as kilometres; "
            "call the column distance_km or distance_nm",
        )
    return chosen


def _readings(given: Distances, home: float | None) -> Iterator[_Reading]:
    """The ways to read the column, the usual one first. `home` is the distance in a closing row."""
    first = given[0]
    # A closing row may repeat the first row, or hold the length of the loop.
    is_total = bool(first and home) and math.isclose(home or 0, sum(filter(None, given)), abs_tol=len(given))
    if home is None or home == first or is_total:
        yield _Reading(TO_NEXT, False, given)
    if home is None or first in (None, home):
        yield _Reading(FROM_PREVIOUS, False, [*given[1:], home or first])
    marks = [*given[1:], home] if first is None else given
    known = [0.0, *(mark for mark in marks if mark is not None)]
    legs = [round(later - earlier, 9) for earlier, later in itertools.pairwise(known)]
    if legs and min(legs) > 0 and None not in marks[:-1] and (first is None or home in (None, known[-1])):
        yield _Reading(FROM_PREVIOUS if first is None else TO_NEXT, True, [*legs, None][: len(given)])


def _pairs(legs: Distances, by_sea: Distances) -> list[tuple[float, float]]:
    return [(leg, sea) for leg, sea in zip(legs, by_sea, strict=True) if leg and leg > 0 and sea is not None]


def _misfit(legs: Distances, by_sea: Distances, scale: float) -> float:
    """How far the legs are from the sea routes on average: 0 is a perfect fit, and infinity no leg to compare."""
    ratios = [(leg * scale + _ROUGHNESS_NM) / (sea + _ROUGHNESS_NM) for leg, sea in _pairs(legs, by_sea)]
    return sum(min(abs(math.log(ratio)), _WORST_MISFIT) for ratio in ratios) / len(ratios) if ratios else math.inf


def _by_sea(origin: Entry, destination: Entry) -> float | None:
    try:
        return sea_distance_nm(origin.port, destination.port) if origin.port and destination.port else None
    except InputError:  # There is no way, so there is nothing to compare with.
        return None


def _look_up(origin: Entry, destination: Entry, remarks: Remarks) -> float:
    load_searoute()
    for entry in (origin, destination):
        if entry.match and not entry.port:
            remarks.refuse(entry.line, f"{'unlocode' if entry.match.code else 'port'}: {entry.match.problem()}")
    assert origin.port and destination.port
    try:
        distance = round(sea_distance_nm(origin.port, destination.port), 1)
    except InputError as error:
        remarks.refuse(origin.line, f"distance_nm: {error}")
    if not distance:
        remarks.refuse(origin.line, f"distance_nm: is missing, and the next call is at {destination.port} too")
    remarks.notes.append(f"searoute gives {distance:g} nm from {origin.port} to {destination.port}")
    return distance
