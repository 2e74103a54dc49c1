"""Which column of a route table holds which value, and the refusal to put a default in place of one."""

import itertools
import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass

from ...common import InputError
from ...common.tables import UNSAVED_FORMULA, plain_title
from .entries import Remarks
from .ports import CODE
from .titles import MOMENTS, Meaning, looks_like, meaning_of

WANTED = "a header with `port` or `unlocode`, and a row for each call"
_NAMING = ("port", "unlocode", "country", "from_port", "to_port", "model", "sequence")
# A cell that starts like a number, and is no date and no span of clock times.
_AMOUNT = re.compile(r"(?!.*\d[-/]\d+[-/]\d|.*\d:\d\d\s*[-–])[-+~<>]?\s*[.,]?\d")
# A weekday or a date, and then a time of day.
_MOMENT = re.compile(r"(?:\b(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\W*\d\d?:?|\d[-/.]\w+[ ,T]+\d\d?:)\d\d", re.IGNORECASE)
_SPAN_SEPARATOR = re.compile(r" - |[–~]| to |(?<=\d\d)-(?=[a-z]{3}\W+\d\d?:?\d\d$)", re.IGNORECASE)


@dataclass(frozen=True)
class RouteColumn:
    """A column that is used: its title, what that means, and a cell for each row."""

    title: str
    meaning: Meaning
    cells: Sequence[str]


def join_second_header(titles: Sequence[str], first_row: Sequence[str]) -> list[str] | None:
    """The titles with their second line, if the first row is one: ", (nm), (hrs)" under "Port, Distance, Stay"."""
    if any(char.isdigit() for cell in first_row for char in cell):
        return None
    # A title that spans several columns stands in the first of them.
    above = list(itertools.accumulate(titles, lambda left, title: title or left))
    joined = [
        f"{top} {cell}".strip() if cell else title for top, title, cell in zip(above, titles, first_row, strict=True)
    ]
    for title, cell, both in zip(titles, first_row, joined, strict=True):
        meaning = meaning_of(title)
        if cell and meaning and meaning.name in ("port", "unlocode", "from_port") and not meaning_of(both):
            return None
    is_understood = any(
        cell and (meaning_of(both) or looks_like(both)) for cell, both in zip(first_row, joined, strict=True)
    )
    return joined if is_understood else None


def choose_columns(
    titles: Sequence[str], cells: Sequence[Sequence[str]], given: Collection[str], line: int, remarks: Remarks
) -> dict[str, RouteColumn]:
    """Give each value its column.

    Args:
        titles: The header.
        cells: The cells under each title.
        given: The values that options give for calls without them.
        line: The header's line.
        remarks: Gets a note on the columns that are not used.

    Returns:
        The column of each value that has one.

    Raises:
        InputError: There is no column of ports, two stand for one value, or one is not understood and looks like a
            value that is missing.
    """
    understood: dict[str, list[RouteColumn]] = {}
    for title, column in zip(titles, cells, strict=True):
        if meaning := meaning_of(title):
            understood.setdefault(meaning.name, []).append(RouteColumn(title, meaning, column))
        elif ends := _berth_window(title, column):
            understood = {end.meaning.name: [end] for end in ends} | understood
    chosen = {name: _choose(name, columns, line, remarks) for name, columns in understood.items()}
    _find_codes_under_port(understood.get("port", []), chosen)
    if not ({"port", "unlocode"} & chosen.keys() or {"from_port", "to_port"} <= chosen.keys()):
        raise InputError(f"{remarks.source}: has no column of ports; it needs {WANTED}")

    has_queue_model = "arrivals_per_day" in chosen
    settled = {*chosen, *given, *(["queue_hours"] if has_queue_model else [])}
    for title, column in zip(titles, cells, strict=True):
        name = None if meaning_of(title) else looks_like(title)
        has_amounts = any(_AMOUNT.match(cell) or UNSAVED_FORMULA.match(cell) for cell in column)
        if name and name not in settled and has_amounts and not (name == "distance_nm" and _counts_rows(column)):
            remarks.refuse(line, f"the column {title!r} has a name or a unit that is not known; {_way_out(name)}")
    has_timetable = "departure" in chosen and bool({"arrival", "berthing"} & chosen.keys())
    if "handling_hours" not in settled and not has_timetable:
        _refuse_unknown_timetable(titles, cells, line, remarks)

    used = {column.title for name, column in chosen.items() if name not in MOMENTS}
    if "handling_hours" not in settled and has_timetable:
        used |= {column.title for name in MOMENTS for column in understood.get(name, [])}
    if "queue_hours" not in settled and {"arrival", "berthing"} <= chosen.keys():
        used |= {column.title for name in ("arrival", "berthing") for column in understood[name]}
    if unused := [title for title in titles if title and title not in used]:
        remarks.notes.append(f"{remarks.source}: these columns are not used: {', '.join(unused)}")
    return chosen


def _counts_rows(cells: Sequence[str]) -> bool:
    """Whether a column holds 1, 2, 3 and so on, as one called "Leg" may."""
    filled = [cell for cell in cells if cell]
    return filled == [str(number) for number in range(1, len(filled) + 1)]


def _berth_window(title: str, cells: Sequence[str]) -> list[RouteColumn]:
    """The berthing and the departure, if this is a column of berth windows such as "Mon 08:00 - Tue 20:00"."""
    spans = [_SPAN_SEPARATOR.split(cell) if cell else ["", ""] for cell in cells]
    is_spans = any(cells) and all(len(span) == 2 for span in spans) and any(map(_MOMENT.search, cells))
    if not (is_spans and re.search("berth.*window", plain_title(title))):
        return []
    return [
        RouteColumn(title, Meaning(name), [span[end].strip() for span in spans])
        for end, name in enumerate(("berthing", "departure"))
    ]


def _refuse_unknown_timetable(
    titles: Sequence[str], cells: Sequence[Sequence[str]], line: int, remarks: Remarks
) -> None:
    """Two days with times in one row may be the ends of the port stay, whatever their columns are called."""
    timed = [
        (title, max(len(_MOMENT.findall(cell)) for cell in column))
        for title, column in zip(titles, cells, strict=True)
        if not re.search("cut|closing|deadline", plain_title(title))
    ]
    if sum(count for _, count in timed) > 1:
        names = " and ".join(repr(title) for title, count in timed if count)
        way_out = "put its start and end in the columns ETB and ETD, or give --handling-hours"
        remarks.refuse(line, f"the times under {names} may give the port stay; {way_out}")


def _choose(name: str, columns: list[RouteColumn], line: int, remarks: Remarks) -> RouteColumn:
    if name in MOMENTS:  # It may be spread over columns, as a day and a time.
        joined = [" ".join(parts).strip() for parts in zip(*(column.cells for column in columns), strict=True)]
        return RouteColumn(columns[0].title, columns[0].meaning, joined)
    # An empty column of a template gives way to a filled one.
    filled = [column for column in columns if any(column.cells)] or columns
    best, *others = sorted(filled, key=lambda column: (column.meaning.rank, column.meaning.unit not in (None, 1)))
    for other in others:
        # The same value in a second unit is no rival.
        units = {best.meaning.unit or 1, other.meaning.unit or 1}
        if name not in _NAMING and other.meaning.rank == best.meaning.rank and len(units) == 1:
            remarks.refuse(line, f"the columns {best.title!r} and {other.title!r} both stand for {name}; keep one")
    return best


def _find_codes_under_port(port_columns: Sequence[RouteColumn], chosen: dict[str, RouteColumn]) -> None:
    """Under "Port" and "Port name", the first holds the codes."""
    if len(port_columns) > 1 and "unlocode" not in chosen:
        first = chosen["port"]
        second = min((column for column in port_columns if column is not first), key=lambda column: column.meaning.rank)
        if all(CODE.fullmatch(cell) for cell in first.cells if cell):
            chosen |= {"unlocode": first, "port": second}


def _way_out(name: str) -> str:
    if name == "distance_nm":
        return "if it holds the legs, call it distance_nm or distance_km, and if not, remove it"
    other_way = "remove it" if name == "overrun_hours" else f"give --{name.replace('_', '-')}"
    return f"if it holds {name}, call it that or {name.replace('_hours', '_days')}, and if not, {other_way}"
