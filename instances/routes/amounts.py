"""A route's numbers in hours and nautical miles, from cells such as "36", "1.5 days", "1d 12h", "36:00" or "890 km"."""

import math
import re
from collections.abc import Mapping, Sequence

from ...common.tables import UNSAVED_FORMULA, Rows, Table, plain_title, unsaved_formula_problem
from .columns import RouteColumn
from .dialogue import Dialogue
from .rows import RouteRow
from .titles import LENGTH_UNITS, TIME_UNITS, unit_in, unit_size
from .unknown_columns import rough_number

HOURS = ("handling_hours", "window_hours", "queue_hours", "overrun_hours")
QUEUE_NUMBERS = ("arrivals_per_day", "service_days", "berths", "capacity")
NUMBERS = ("distance_nm", *HOURS, *QUEUE_NUMBERS)

_WITH_UNIT = re.compile(r"(.*\d)\s*([^\W\d_][^\d]*)")
_DAYS = r"(?:(\d{1,4}) ?d(?:ays?)?,? ?)?"
_CLOCK = re.compile(rf"{_DAYS}(\d{{1,4}}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?", re.IGNORECASE)
_PARTS = re.compile(rf"{_DAYS}(\d{{1,4}}) ?h(?:ours?|rs?)? ?(?:([0-5]?\d) ?(?:m|mins?|minutes?)?)?", re.IGNORECASE)
# A workbook's 30 hours in the format h:mm arrive as "1900-01-01 06:00", or from an old Mac as "1904-01-02 06:00".
_DURATION_AS_DATE = re.compile(r"^190([04])-01-(\d\d) ")
# A column of stays with no unit and no value above this may be in days: some stay on a loop takes more hours.
_MAY_BE_DAYS_UP_TO = 5


def read_amounts(table: Table, fields: Mapping[str, RouteColumn], rows: Sequence[RouteRow], talk: Dialogue) -> None:
    """Fill each row's `values`. Raise `InputError` if a cell is no amount, or nothing shows its unit."""
    for row in rows:
        for name in ("port", "unlocode", "country", "model", *NUMBERS):
            if formula := UNSAVED_FORMULA.fullmatch(row.cells.get(name, "")):
                talk.refuse(row.line, f"{name}: {unsaved_formula_problem(formula[1])}")
    split = {}
    for name in (name for name in fields if name in NUMBERS):
        split[name, name] = [_split(row, row.cells.get(name, ""), fields[name], talk) for row in rows]
        for term in fields[name].added:
            split[name, term.title] = [_split(row, row.others.get(term.title, ""), term, talk) for row in rows]
    texts = {label: [number for number, _ in cells] for (_, label), cells in split.items()}
    numbers = table.parse(Rows(talk.source, [row.line for row in rows]), texts)
    for (name, label), cells in split.items():
        for row, number, (_, size) in zip(rows, numbers[label].tolist(), cells, strict=True):
            if not math.isnan(number):
                # Nine decimals drop the noise of a conversion, as in 0.1 days of 2.4000000000000004 hours.
                row.values[name] = row.values.get(name, 0) + (number if size == 1 else round(number * size, 9))
    for name in ("handling_hours", "queue_hours"):
        if name in fields and not states_unit(name, fields[name], rows):
            _ask_for_the_unit(name, fields, rows, talk)


def states_unit(name: str, column: RouteColumn, rows: Sequence[RouteRow]) -> bool:
    """Whether a column's title or any of its cells has a unit."""
    return bool(column.meaning.unit) or any(re.search("[dhmDHM]", row.cells.get(name, "")) for row in rows)


def rough_hours(cell: str, column: RouteColumn) -> float:
    """The hours in a cell of a column that is not read, or 0."""
    if (seconds := _seconds(cell, column.title)) is not None:
        return seconds / 3600
    unit = unit_in(cell, "hours") or column.meaning.unit or unit_in(column.title, "hours")
    return rough_number(cell) * (unit or 1)


def _seconds(cell: str, title: str) -> int | None:
    """The length of a duration in several parts, such as "36:30" or "1d 12h"."""
    if "dhhmm" in plain_title(title):
        cell = re.sub(r"^(\d+):(?=\d+:)", r"\1d ", cell)
    cell = _DURATION_AS_DATE.sub(lambda day: f"{int(day[2]) - (1 if day[1] == '4' else 0)}d ", cell)
    if not (parts := _CLOCK.fullmatch(cell) or _PARTS.fullmatch(cell)):
        return None
    return round(
        sum(float(part or 0) * size for part, size in zip(parts.groups(), (86_400, 3600, 60, 1), strict=False))
    )


def _split(row: RouteRow, cell: str, column: RouteColumn, talk: Dialogue) -> tuple[str, float]:
    """A cell's number, still as text, and the size of its unit: the cell's own, or else the column's."""
    name = column.meaning.name
    if re.fullmatch("[-–—]+", cell):
        return ("0" if name in ("queue_hours", "overrun_hours") else ""), 1
    if name in QUEUE_NUMBERS:
        return cell, 1
    if name in HOURS:
        if (seconds := _seconds(cell, column.title)) is not None:
            if re.fullmatch(r"\d+:\d+", cell) and column.meaning.unit not in (None, 1):
                talk.refuse(row.line, f"{name}: {cell!r} is ambiguous under {column.title!r}; write it in hours")
            # A whole number of seconds reads the same with either decimal mark.
            return str(seconds), 1 / 3600
        if "hhmm" in plain_title(column.title) and cell.strip("0"):
            talk.refuse(row.line, f"{name}: {cell!r} is ambiguous under {column.title!r}; write it as 36:30")
    found = _WITH_UNIT.fullmatch(cell)
    unit = found and unit_size(plain_title(found[2]), TIME_UNITS if name in HOURS else LENGTH_UNITS)
    return (found[1], unit) if found and unit else (cell, column.meaning.unit or 1)


def _ask_for_the_unit(name: str, fields: Mapping[str, RouteColumn], rows: Sequence[RouteRow], talk: Dialogue) -> None:
    """A time without a unit is in hours, unless the table itself suggests otherwise."""
    title, longest = fields[name].title, max(row.values.get(name, 0) for row in rows)
    hours = {"if they are hours": ["--column", f"{name}={title}"]}
    has_colons = any(":" in row.cells.get(name, "") for row in rows)
    if has_colons and 0 < longest < 24 and re.fullmatch("(berth|port|anchor|op).*time", plain_title(title)):
        answers = hours | {"if not": ["--ignore-column", title]}
        talk.ask(talk.header, f"the column {title!r} may hold times of day", answers)
    above = talk.sheet.lines[talk.header - 2].casefold() if talk.header > 1 else ""
    if (unit := re.fullmatch(r"\D*\b(days|minutes)\b\D*", above)) and not has_colons:
        answers = hours | {f"if they are {unit[1]}": ["--column", f"{name.replace('hours', unit[1])}={title}"]}
        talk.ask(talk.header, f"the column {title!r} has no unit, and the line above it says {unit[1]}", answers)
    may_be_days = name == "handling_hours" or any(column.meaning.unit == 24 for column in fields.values())
    if may_be_days and 0 < longest <= _MAY_BE_DAYS_UP_TO:
        days = ["--column", f"{name.replace('hours', 'days')}={title}"]
        if fields[name].meaning.rank > 0:  # Our own words for these columns have always meant hours.
            cause = f"the column {title!r} has no unit, and its values may be days"
            talk.ask(talk.header, cause, hours | {"if they are days": days})
        talk.warn(talk.header, f"{title!r} is read as hours, but may be days; if so, give --column {days[1]!r}")
