"""A route's dates and times: the stay and the wait that they give, and today's timetable."""

import math
import re
from collections.abc import Mapping, Sequence
from datetime import datetime

import numpy as np
from numpy.typing import NDArray

from ...common import MAX_VESSELS, WEEK_HOURS
from ..schema import Timetable
from .columns import RouteColumn
from .dialogue import Dialogue
from .rows import RouteRow
from .unknown_columns import rough_number

_WEEKDAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
_WEEKDAY = rf"(?P<weekday>{'|'.join(_WEEKDAYS)})[a-z]*"
# In German, French, Spanish and Italian, as they are shortened before a time.
_OTHER_WEEKDAYS = ("mo|lun", "di|mar", "mi|mer|mi[eé]", "do|jeu|jue|gio", "fr|ven|vie", "sa|sam|s[aá]b", "so|dim|dom")
_TIME = r"(?P<hour>[01]?\d|2[0-4])[:h]?(?P<minute>[0-5]\d)(?::[0-5][\d.]+)? ?(?:(?P<half>[ap])\.?m\.?|lt|utc|z|hrs?|h)?"
_MOMENT = re.compile(rf"(?:{_WEEKDAY}[ .,/-]*)?(?:(?P<date>.+?)(?: 00:00:00)?[ ,t]+)?{_TIME}")
# A date at midnight, or one whose year passes for a time. A column with nothing else has no times.
_DATE_ALONE = re.compile(r".*(?:\d[ T]00:00(?::00)?|\d.*\b20[2-4]\d)")
# The ways to read a day: by its weekday, by its number in the voyage, or as a date with spaces for all punctuation.
# A date without a year is tried in a common year and in a leap year, so a stay over the end of February is asked about.
_DAY_FORMATS = (
    *((form, "") for form in ("weekday", "number", "%Y %m %d", "%d %m %Y", "%m %d %Y", "%d %m %y", "%m %d %y")),
    *((form, "") for form in ("%d %b %Y", "%d %b %y", "%b %d %Y", "%d %B %Y", "%B %d %Y")),
    *((f"{form} %Y", year) for form in ("%d %b", "%b %d", "%d %m", "%m %d") for year in (" 2023", " 2024")),
)
# Weekdays give a leg's hours only modulo a week. Without a stated speed, the weeks must give one between these.
_SLOWEST_KNOTS = 10
_FASTEST_KNOTS = 26
# A short leg may look too fast, by a rough distance or a change of the clocks.
_LEEWAY_HOURS = 6
# About the year 1950. An earlier "date" is a day's number in the voyage, which gives no weekday.
_FIRST_TRUE_DATE_HOURS = 1950 * 8766


def _moments(rows: Sequence[RouteRow], name: str) -> NDArray[np.float64]:
    """A field's times as hours since a Monday's midnight, of shape (`_DAY_FORMATS`, rows). NaN where a format fails."""
    found = [_MOMENT.fullmatch(_in_english(row.cells.get(name, "").casefold())) for row in rows]
    return np.array([[_hours(one, *form) if one else math.nan for one in found] for form in _DAY_FORMATS])


def spans(rows: Sequence[RouteRow], start: str, end: str) -> NDArray[np.float64]:
    """The hours from `start` to `end` in each row, of shape (`_DAY_FORMATS`, rows). NaN unless from 0 to a week."""
    starts, ends = _moments(rows, start), _moments(rows, end)
    hours = ends - starts
    hours[0] %= WEEK_HOURS
    # A table that starts with the departure has the first port's arrival in its last row, whole weeks later.
    if start not in rows[0].cells and end not in rows[-1].cells and len(rows) > 2 and rows[-1].is_at(rows[0]):
        hours[:, 0] = (ends[:, 0] - starts[:, -1]) % WEEK_HOURS
    return np.where((hours >= 0) & (hours < WEEK_HOURS), hours.round(6), np.nan)


def hours_from_times(fields: Mapping[str, RouteColumn], rows: Sequence[RouteRow], talk: Dialogue) -> dict[str, str]:
    """Set the stay and the wait from the timetable, where no column gives them. Returns their sources in words."""
    sources = {}
    for name, meaning, start, end in (
        ("handling_hours", "the port stay", start_of_stay(rows), "departure"),
        ("queue_hours", "the wait for a berth", "arrival", "berthing"),
    ):
        timed = [index for index, row in enumerate(rows) if start in row.cells and end in row.cells]
        if name in fields or (name == "queue_hours" and "arrivals_per_day" in fields) or not timed:
            continue
        titles = dict.fromkeys(repr(fields[moment].title) for moment in (start, end))
        source = f"the time {'from' if len(titles) > 1 else 'under'} {' to '.join(titles)}"
        option = [f"--{name.replace('_', '-')}", "HOURS"]
        hours = _one_reading(spans(rows, start, end))
        if hours is None or any(all(_DATE_ALONE.fullmatch(rows[i].cells[key]) for i in timed) for key in (start, end)):
            if name in talk.given_hours:
                continue
            cause = f"{source} looks like {meaning}, but cannot be worked out, unless each is written as 'Mon 08:00'"
            answers = {
                "to choose among columns of times": ["--column", f"{start}=TITLE", "--column", f"{end}=TITLE"],
                "if a column has the hours": ["--column", f"{name}=TITLE"],
                "for the same hours at every call": option,
            }
            talk.ask(talk.header, f"{cause} or '2025-01-31 08:00'", answers)
        for index, (row, value) in enumerate(zip(rows, hours.tolist(), strict=True)):
            if not math.isnan(value):
                row.values[name] = value
            elif index in timed and name not in talk.given_hours:
                cause = f"{meaning} from {row.cells[start]!r} to {row.cells[end]!r} cannot be worked out; correct them"
                answers = {"if it is no call": ["--ignore-line", str(row.line)], "for this call's hours": option}
                talk.ask(row.line, cause, answers)
        sources[name] = source
    return sources


def start_of_stay(rows: Sequence[RouteRow]) -> str:
    """The moment at which the handling starts: the berthing if the table has it, and else the arrival."""
    return "berthing" if any("berthing" in row.cells for row in rows) else "arrival"


def _in_english(cell: str) -> str:
    for weekday, others in zip(_WEEKDAYS, _OTHER_WEEKDAYS, strict=True):
        cell = re.sub(rf"^(?:{others})\.?(?= \d\d?[:h]?\d\d$)", weekday, cell)
    return cell


def _one_reading(readings: NDArray[np.float64]) -> NDArray[np.float64] | None:
    """The hours by the day format that reads the most rows. `None` if another reads as many, with other hours."""
    counts = np.isfinite(readings).sum(axis=1)
    best = readings[counts == counts.max()]
    return best[0] if counts.max() and np.allclose(best, best[0], equal_nan=True) else None


def _hours(moment: re.Match[str], form: str, year: str) -> float:
    date = re.sub(r"\W+", " ", moment["date"] or "").strip()
    try:
        if form == "weekday":
            day = _WEEKDAYS.index("" if date else moment["weekday"])
        elif form == "number":
            day = int(number) if len(number := date.removeprefix("day").strip()) <= 3 else math.nan
        else:
            day = datetime.strptime(date + year, form).toordinal() - 1
    except ValueError:
        return math.nan
    hour = int(moment["hour"])
    if moment["half"]:
        hour = hour % 12 + (12 if moment["half"] == "p" else 0)
    return 24 * day + hour + int(moment["minute"]) / 60


def todays_timetable(calls: Sequence[RouteRow], closing: RouteRow | None, talk: Dialogue) -> Timetable | None:
    """Return as much of the timetable as is known without a guess. The calls have their legs and hours by now."""
    start = "arrival" if any("arrival" in row.cells for row in calls) else "berthing"
    if not any(start in row.cells for row in calls):
        return None
    rows = [*calls, closing] if closing and start in closing.cells else list(calls)
    times, stays = _moments(rows, start), spans(rows, start, "departure")
    if start not in rows[0].cells:
        times[:, 0] = _moments(rows[:1], "departure")[:, 0] - stays[:, 0]
    utc = times - [rough_number(row.cells.get("utc_offset", "").replace(":30", ".5")) for row in rows]
    # Among the day formats that read every arrival in rising order, keep those that read the most stays.
    fits = np.isfinite(times).all(axis=1) & ((np.diff(utc) > 0).all(axis=1) | (np.arange(len(times)) == 0))
    counts = np.where(fits, np.isfinite(stays).sum(axis=1), -1)
    best = counts == counts.max()
    if not fits.any() or np.ptp(np.diff(utc[best]), axis=0).max(initial=0) > 1e-6 or not (times[best] % 24).any():
        talk.note(talk.header, "today's timetable is not kept, as not every call has an unambiguous day and time")
        return None
    transit = _transit_hours(calls, utc[best][0].tolist(), not best[0], talk)
    if transit and np.array_equal(utc, times, equal_nan=True):
        talk.note(talk.header, "today's timetable is taken on one clock; for local times, add a column 'UTC offset'")
    first_arrival = _time_of_week(rows[0].cells.get(start, ""), times[best][:, 0].tolist(), bool(best[0]))
    return Timetable(first_arrival=first_arrival, transit_hours=transit) if first_arrival or transit else None


def _time_of_week(cell: str, readings: list[float], is_weekly: bool) -> str | None:
    minutes = {round(hours * 60) % (WEEK_HOURS * 60) for hours in readings}
    day, minute = divmod(int(min(minutes)), 24 * 60)
    if not is_weekly and (written := re.match(_WEEKDAY, cell.casefold())):
        day = _WEEKDAYS.index(written["weekday"])
    elif not is_weekly and (len(minutes) > 1 or readings[0] < _FIRST_TRUE_DATE_HOURS):
        return None
    return f"{_WEEKDAYS[day].title()} {minute // 60:02}:{minute % 60:02}"


def _transit_hours(
    calls: Sequence[RouteRow], arrivals: list[float], is_dated: bool, talk: Dialogue
) -> tuple[float, ...] | None:
    transit = []
    for index, call in enumerate(calls):
        hours = arrivals[(index + 1) % len(arrivals)] - arrivals[index]
        if not is_dated or index + 1 == len(arrivals):
            distance, stay = call.values["distance_nm"], call.values["handling_hours"]
            knots = call.leg_knots or talk.answers.service_knots
            if knots:
                weeks = max(round((stay + distance / knots - hours) / WEEK_HOURS), math.floor(-hours / WEEK_HOURS) + 1)
            else:
                least = stay + max(distance / _FASTEST_KNOTS - _LEEWAY_HOURS, 0)
                weeks = math.floor((least - hours) / WEEK_HOURS) + 1
            hours += weeks * WEEK_HOURS
            if not knots and hours + WEEK_HOURS <= stay + distance / _SLOWEST_KNOTS:
                doubt = f"the leg from {call.name!r} may take {hours:g} hours or a week more; give --service-knots"
                talk.note(call.line, f"today's timetable is not kept, as {doubt}, or a column Speed")
                return None
        transit.append(round(hours, 9))
    if abs(math.remainder(sum(transit), WEEK_HOURS)) > 1e-6 or sum(transit) > MAX_VESSELS * WEEK_HOURS:
        talk.warn(talk.header, f"today's timetable is not kept, as its {sum(transit):g} hours fit no weekly service")
        return None
    return tuple(transit)
