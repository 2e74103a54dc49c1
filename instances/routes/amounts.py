"""A route's numbers in hours and nautical miles, from cells such as "36", "1.5 days", "1d 12h", "36:00" or "890 km"."""

import math
import re
from collections.abc import Mapping, Sequence

from ...common.tables import Rows, Table, plain_title
from .columns import RouteColumn
from .entries import Entry, Remarks
from .titles import LENGTH_UNITS, TIME_UNITS, unit_size

HOURS = ("handling_hours", "window_hours", "queue_hours", "overrun_hours")
QUEUE_NUMBERS = ("arrivals_per_day", "service_days", "berths", "capacity")
NUMBERS = ("distance_nm", *HOURS, *QUEUE_NUMBERS)

_DASH = re.compile(r"[-–—]+")
_WITH_UNIT = re.compile(r"(.*\d)\s*([^\W\d_][^\d]*)")
# A spreadsheet's duration comes as "1 day, 12:00:00".
_CLOCK = re.compile(r"(?:(\d{1,4}) ?d(?:ays?)?,? ?)?(\d{1,4}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?", re.IGNORECASE)
_PARTS = re.compile(
    r"(?:(\d{1,4}) ?d(?:ays?)?,? ?)?(?:(\d{1,4}) ?h(?:ours?|rs?)? ?(?:([0-5]?\d) ?(?:m|mins?|minutes?)?)?)",
    re.IGNORECASE,
)
# Liners stay longer than this somewhere on a loop. A column without a unit that never does is likelier to hold days.
_SHORTEST_LONGEST_STAY_HOURS = 5


def read_amounts(table: Table, columns: Mapping[str, RouteColumn], entries: Sequence[Entry], remarks: Remarks) -> None:
    """Fill each entry's `values` from its cells.

    Raises:
        InputError: A cell is no amount, or nothing shows its unit.
    """
    columns = {name: column for name, column in columns.items() if name in NUMBERS}
    split = {name: [_split(entry, name, column, remarks) for entry in entries] for name, column in columns.items()}
    rows = Rows(remarks.source, [entry.line for entry in entries])
    numbers = table.parse(rows, {name: [number for number, _ in cells] for name, cells in split.items()})
    for name, column in columns.items():
        for entry, number, (_, unit) in zip(entries, numbers[name].tolist(), split[name], strict=True):
            if not math.isnan(number):
                size = unit or column.meaning.unit or 1
                # Nine decimals drop the noise of a conversion, as in 0.1 days of 2.4000000000000004 hours.
                entry.values[name] = number if size == 1 else round(number * size, 9)
    _check_times_without_a_unit(columns, entries, table.layout.first_line, remarks)


def states_unit(name: str, column: RouteColumn, entries: Sequence[Entry]) -> bool:
    """Whether a column's title or any of its cells has a unit."""
    return bool(column.meaning.unit) or any(re.search("[dhmDHM]", entry.cells.get(name, "")) for entry in entries)


def _split(entry: Entry, name: str, column: RouteColumn, remarks: Remarks) -> tuple[str, float | None]:
    """A cell's number, still as text, and the size of the unit that the cell itself has."""
    cell = entry.cells.get(name, "")
    if _DASH.fullmatch(cell):
        return ("0" if name in ("queue_hours", "overrun_hours") else ""), None
    if name in QUEUE_NUMBERS:
        return cell, None
    if name in HOURS:
        if parts := _CLOCK.fullmatch(cell) or _PARTS.fullmatch(cell):
            if ":" in cell and not parts[1] and not parts[4] and column.meaning.unit not in (None, 1):
                remarks.refuse(entry.line, f"{name}: {cell!r} is ambiguous under {column.title!r}; write it in hours")
            seconds = sum(
                float(part or 0) * size for part, size in zip(parts.groups(), (86_400, 3600, 60, 1), strict=False)
            )
            # A whole number of seconds reads the same with either decimal mark.
            return str(round(seconds)), 1 / 3600
        if "hhmm" in plain_title(column.title) and cell.strip("0"):
            remarks.refuse(entry.line, f"{name}: {cell!r} is ambiguous under {column.title!r}; write it as 36:30")
    found = _WITH_UNIT.fullmatch(cell)
    unit = found and unit_size(plain_title(found[2]), TIME_UNITS if name in HOURS else LENGTH_UNITS)
    return (found[1], unit) if found and unit else (cell, None)


def _check_times_without_a_unit(
    columns: Mapping[str, RouteColumn], entries: Sequence[Entry], line: int, remarks: Remarks
) -> None:
    """Such a column is in hours, unless the table itself suggests otherwise."""
    has_days = any(column.meaning.unit == 24 for name, column in columns.items() if name in HOURS)
    for name in ("handling_hours", "queue_hours"):
        column = columns.get(name)
        longest = max(entry.values.get(name, 0) for entry in entries)
        if not column or not longest or states_unit(name, column, entries):
            continue
        title = column.title
        has_colons = any(":" in entry.cells.get(name, "") for entry in entries)
        if has_colons and longest < 24 and re.fullmatch("(berth|port|anchor|op).*time", plain_title(title)):
            doubt = f"the column {title!r} may hold times of day: if they are durations, call it '{title} (hours)'"
            remarks.refuse(line, f"{doubt}, and if not, remove it")
        if longest <= _SHORTEST_LONGEST_STAY_HOURS and (name == "handling_hours" or has_days):
            way_out = f"call it '{title} (hours)' or '{title} (days)'"
            # Our own words for these columns have always meant hours.
            if column.meaning.rank > 0:
                remarks.refuse(line, f"the column {title!r} has no unit, and its values may be days; {way_out}")
            remarks.warn(line, f"the column {title!r} is read as hours, but its values may be days; {way_out}")
