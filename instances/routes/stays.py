"""The time at berth from a timetable's arrivals and departures, for a table that has no column for it."""

import re
from collections.abc import Callable, Mapping, Sequence
from datetime import datetime

from ...common import WEEK_HOURS
from .columns import RouteColumn
from .entries import Entry, Remarks

_WEEKDAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
_TIME = r"(?P<hour>[01]?\d|2[0-4]):?(?P<minute>[0-5]\d)(?::00)?"
_WEEKDAY_AND_TIME = re.compile(rf"(?P<day>{'|'.join(_WEEKDAYS)})[a-z]*[ .,/-]*{_TIME}")
_DAY_AND_TIME = re.compile(rf"(?:day ?)?(?P<day>\d{{1,3}})[ ,]+{_TIME}")
_DATE_AND_TIME = re.compile(rf"(?:[a-z]{{3}},? )?(?P<date>.+?)(?: 00:00:00)?[ ,t]+{_TIME}")
# Written with spaces for all punctuation.
_DATES = ("%Y %m %d", "%d %m %Y", "%m %d %Y", "%d %m %y", "%m %d %y", "%d %b %Y", "%d %b %y", "%b %d %Y")

Clock = Callable[[str], float | None]


def stays_from_times(
    columns: Mapping[str, RouteColumn], entries: Sequence[Entry], line: int, remarks: Remarks
) -> str | None:
    """Set the handling time of each entry that has a departure and a berthing, or else an arrival.

    Returns:
        The titles of the two columns, or `None` if the table has no such times.

    Raises:
        InputError: It has, but they cannot be read in exactly one way.
    """
    start = next((name for name in ("berthing", "arrival") if any(name in entry.cells for entry in entries)), None)
    timed = [entry for entry in entries if start in entry.cells and "departure" in entry.cells]
    if start is None or not timed:
        return None
    pairs = [(entry.cells[start].casefold(), entry.cells["departure"].casefold()) for entry in timed]
    clocks = [_weekday_hours, _day_hours, *map(_date_clock, _DATES)]
    readings = {stays for clock in clocks if (stays := _stays(pairs, clock))}
    span = f"{columns[start].title!r} to {columns['departure'].title!r}"
    if len(readings) != 1:
        remarks.refuse(
            line,
            f"the time from {span} looks like the port stay, but cannot be worked out; write each as 'Mon 08:00' or "
            "'2025-01-31 08:00', add a column handling_hours, or give --handling-hours",
        )
    for entry, hours in zip(timed, readings.pop(), strict=True):
        entry.values["handling_hours"] = hours
    return span


def _stays(pairs: Sequence[tuple[str, str]], clock: Clock) -> tuple[float, ...] | None:
    """The stays by one way of reading the times, if it reads them all and gives stays of under a week."""
    stays = []
    for arrival, departure in pairs:
        start, end = clock(arrival), clock(departure)
        if start is None or end is None:
            return None
        stays.append(round((end - start) % WEEK_HOURS if clock is _weekday_hours else end - start, 6))
    return tuple(stays) if all(0 <= hours < WEEK_HOURS for hours in stays) else None


def _hours(day: int, time: re.Match[str]) -> float:
    return 24 * day + int(time["hour"]) + int(time["minute"]) / 60


def _weekday_hours(text: str) -> float | None:
    found = _WEEKDAY_AND_TIME.fullmatch(text)
    return _hours(_WEEKDAYS.index(found["day"]), found) if found else None


def _day_hours(text: str) -> float | None:
    found = _DAY_AND_TIME.fullmatch(text)
    return _hours(int(found["day"]), found) if found else None


def _date_clock(form: str) -> Clock:
    def hours(text: str) -> float | None:
        if not (found := _DATE_AND_TIME.fullmatch(text)):
            return None
        try:
            return _hours(datetime.strptime(re.sub(r"\W+", " ", found["date"]), form).toordinal(), found)
        except ValueError:
            return None

    return hours
