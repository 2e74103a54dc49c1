"""Which column of a route table holds which value, and the refusal to put a default in place of one."""

import itertools
import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass

from ...common import InputError
from ...common.tables.sheets import UNSAVED_FORMULA
from .entries import Remarks
from .ports import CODE
from .titles import MOMENTS, Meaning, looks_like, meaning_of

WANTED = "a header with `port` or `unlocode`, and a row for each call"
_NAMING = ("port", "unlocode", "country", "from_port", "to_port", "model", "sequence")
# A cell that starts like a number, and is no date and no span of clock times.
_AMOUNT = re.compile(r"(?!.*\d[-/]\d+[-/]\d|.*\d:\d\d\s*[-–])[-+~<>]?\s*[.,]?\d")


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
    chosen = {name: _choose(name, columns, line, remarks) for name, columns in understood.items()}
    _find_codes_under_port(understood.get("port", []), chosen)
    if not ({"port", "unlocode"} & chosen.keys() or {"from_port", "to_port"} <= chosen.keys()):
        raise InputError(f"{remarks.source}: has no column of ports; it needs {WANTED}")

    has_queue_model = "arrivals_per_day" in chosen
    settled = {*chosen, *given, *(["queue_hours"] if has_queue_model else [])}
    for title, column in zip(titles, cells, strict=True):
        name = None if meaning_of(title) else looks_like(title)
        if name and name not in settled and any(_AMOUNT.match(cell) or UNSAVED_FORMULA.match(cell) for cell in column):
            remarks.refuse(line, f"the column {title!r} has a name or a unit that is not known; {_way_out(name)}")

    used = {column.title for name, column in chosen.items() if name not in MOMENTS}
    if "handling_hours" not in settled and "departure" in chosen:
        used |= {column.title for name in MOMENTS for column in understood.get(name, [])}
    if unused := [title for title in titles if title and title not in used]:
        remarks.notes.append(f"{remarks.source}: these columns are not used: {', '.join(unused)}")
    return chosen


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
