"""The hours at berth and at anchor from a timetable's moments, for a table that has no column for them."""

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from datetime import datetime

from ...common import WEEK_HOURS
from .columns import RouteColumn
from .entries import Entry, Remarks

_WEEKDAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
_TIME = r"(?P<hour>[01]?\d|2[0-4])[:h]?(?P<minute>[0-5]\d)(?::00)? ?(?:(?P<half>[ap])\.?m\.?|lt|hrs?|h)?"
_WEEKDAY_AND_TIME = re.compile(rf"(?P<day>{'|'.join(_WEEKDAYS)})[a-z]*[ .,/-]*{_TIME}")
_DAY_AND_TIME = re.compile(rf"(?:day ?)?(?P<day>\d{{1,3}})[ ,]+{_TIME}")
_DATE_AND_TIME = re.compile(rf"(?:(?:{'|'.join(_WEEKDAYS)})[a-z]*,? )?(?P<date>.+?)(?: 00:00:00)?[ ,t]+{_TIME}")
# Written with spaces for all punctuation.
_DATES = ("%Y %m %d", "%d %m %Y", "%m %d %Y", "%d %m %y", "%m %d %y", "%d %b %Y", "%d %b %y", "%b %d %Y")
_DATES_WITHOUT_YEAR = ("%d %b", "%b %d", "%d %m", "%m %d")
# A date without a year is tried in a common year and in a leap year, so a stay over the end of February is asked about.
_YEARS = ("2023", "2024")

Clock = Callable[[str], float | None]


def hours_from_times(
    columns: Mapping[str, RouteColumn], entries: Sequence[Entry], settled: Collection[str], line: int, remarks: Remarks
) -> dict[str, str]:
    """Set the handling time from berthing, or else arrival, to departure, and the queue from arrival to berthing.

    Args:
        columns: The table's columns.
        entries: Its rows.
        settled: The values that a column or an option gives, which are left alone.
        line: The header's line.
        remarks: Words the refusal.

    Returns:
        For each value that was set, where it came from, in words.

    Raises:
        InputError: The table has such times, but they cannot be read in exactly one way.
    """
    has_berthing = any("berthing" in entry.cells for entry in entries)
    spans = {
        "handling_hours": ("the port stay", "berthing" if has_berthing else "arrival", "departure"),
        "queue_hours": ("the wait for a berth", "arrival", "berthing"),
    }
    sources = {}
    for name, (meaning, start, end) in spans.items():
        timed = [entry for entry in entries if start in entry.cells and end in entry.cells]
        if name in settled or not timed:
            continue
        pairs = [(entry.cells[start].casefold(), entry.cells[end].casefold()) for entry in timed]
        readings = {hours for clock in _clocks() if (hours := _durations(pairs, clock))}
        titles = dict.fromkeys(repr(columns[moment].title) for moment in (start, end))
        sources[name] = f"the time {'from' if len(titles) > 1 else 'under'} {' to '.join(titles)}"
        if len(readings) != 1:
            remarks.refuse(
                line,
                f"{sources[name]} looks like {meaning}, but cannot be worked out; write each as 'Mon 08:00' or "
                f"'2025-01-31 08:00', add a column {name}, or give --{name.replace('_', '-')}",
            )
        for entry, hours in zip(timed, readings.pop(), strict=True):
            entry.values[name] = hours
    return sources


def _clocks() -> list[Clock]:
    """Every way to read a moment."""
    without_year = [_date_clock(f"{form} %Y", f" {year}") for form in _DATES_WITHOUT_YEAR for year in _YEARS]
    return [_weekday_hours, _day_hours, *map(_date_clock, _DATES), *without_year]


def _durations(pairs: Sequence[tuple[str, str]], clock: Clock) -> tuple[float, ...] | None:
    """The hours between each pair by one way of reading the times, if it reads them all and gives under a week."""
    durations = []
    for earlier, later in pairs:
        start, end = clock(earlier), clock(later)
        if start is None or end is None:
            return None
        durations.append(round((end - start) % WEEK_HOURS if clock is _weekday_hours else end - start, 6))
    return tuple(durations) if all(0 <= hours < WEEK_HOURS for hours in durations) else None


def _hours(day: int, time: re.Match[str]) -> float:
    hour = int(time["hour"])
    if time["half"]:
        hour = hour % 12 + (12 if time["half"] == "p" else 0)
    return 24 * day + hour + int(time["minute"]) / 60


def _weekday_hours(text: str) -> float | None:
    found = _WEEKDAY_AND_TIME.fullmatch(text)
    return _hours(_WEEKDAYS.index(found["day"]), found) if found else None


def _day_hours(text: str) -> float | None:
    found = _DAY_AND_TIME.fullmatch(text)
    return _hours(int(found["day"]), found) if found else None


def _date_clock(form: str, year: str = "") -> Clock:
    def hours(text: str) -> float | None:
        if not (found := _DATE_AND_TIME.fullmatch(text)):
            return None
        try:
            date = datetime.strptime(re.sub(r"\W+", " ", found["date"]).strip() + year, form)
        except ValueError:
            return None
        return _hours(date.toordinal(), found)

    return hours
