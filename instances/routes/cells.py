"""From a route table's lines to its columns and entries, with every cell still text."""

import contextlib
import re
from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import TypeVar

from ...common import MAX_CALLS, InputError
from ...common.tables import UNSAVED_FORMULA, Table, plain_title, unsaved_formula_problem
from .amounts import NUMBERS
from .columns import WANTED, RouteColumn, choose_columns, join_second_header
from .entries import Entry, Remarks

# Room for the totals, headings and footnotes of the longest route. More rows are refused before any is looked up.
MOST_ROWS = 2 * MAX_CALLS
_Row = TypeVar("_Row")
_SERVICE_TITLE = re.compile("(?:service|loop|string|route)(?:name|code|id)?")
# The two directions of one service often have their own names, as "AE7 WB" and "AE7E" do.
_DIRECTION = re.compile("(?:(?:north|south|east|west)(?:bound)?|[nsew]b?)$")


def read_cells(table: Table, given: Collection[str], remarks: Remarks) -> tuple[dict[str, RouteColumn], list[Entry]]:
    """Read a table as text.

    Args:
        table: The table.
        given: The values that options give for calls without them.
        remarks: Gets notes on what is left out.

    Returns:
        The column of each value, and an entry for each row that has any of them.

    Raises:
        InputError: The table has no header, no rows or too many, or its columns are not clear.
    """
    if not table.layout.columns:
        raise InputError(f"{remarks.source}: has no column of ports; it needs {WANTED}")
    # A formula without a value does no harm in a total or in a column that is not used, so it is refused later.
    table = replace(table, sheet=replace(table.sheet, unsaved_formulas=()))
    titles, lines, cells = _read_columns(table, remarks)
    columns = choose_columns(titles, cells, given, table.layout.first_line, remarks)
    _refuse_several_services(titles, lines, cells, columns, remarks)
    entries = []
    for index, line in enumerate(lines):
        if filled := {name: column.cells[index] for name, column in columns.items() if column.cells[index]}:
            entries.append(Entry(line, filled))
        else:
            remarks.note(line, "is left out, as it has no port and none of a call's values")
    return columns, entries


def counted_rows(rows: list[_Row], most: int, remarks: Remarks) -> list[_Row]:
    """Give the rows back, or raise `InputError` if there are none or more than `most`."""
    if not 1 <= len(rows) <= most:
        raise InputError(f"{remarks.source}: has {len(rows)} calls, but must have from 1 to {MAX_CALLS}")
    return rows


def refuse_unsaved_formulas(entries: Sequence[Entry], remarks: Remarks) -> None:
    """Raise `InputError` if a call needs a workbook's formula that has no saved value."""
    for entry in entries:
        for name in ("port", "unlocode", "country", "model", *NUMBERS):
            if formula := UNSAVED_FORMULA.fullmatch(entry.cells.get(name, "")):
                remarks.refuse(entry.line, f"{name}: {unsaved_formula_problem(formula[1])}")


def _refuse_several_services(
    titles: Sequence[str],
    lines: Sequence[int],
    cells: Sequence[Sequence[str]],
    columns: dict[str, RouteColumn],
    remarks: Remarks,
) -> None:
    """A table of a whole network would otherwise become one loop."""
    ports = next(columns[name].cells for name in ("port", "unlocode", "from_port") if name in columns)
    for title, column in zip(titles, cells, strict=True):
        if not _SERVICE_TITLE.fullmatch(plain_title(title)):
            continue
        starts: dict[str, tuple[int, str]] = {}
        for line, cell, port in zip(lines, column, ports, strict=True):
            if port and any(map(str.isalpha, cell)):
                starts.setdefault(_DIRECTION.sub("", plain_title(cell)), (line, cell))
        # A service has two calls or more, so a name for every row is something else, such as the leg's.
        if 1 < len(starts) <= len(lines) / 2:
            (_, first), (line, second), *_ = starts.values()
            way_out = "give each service its own table, or remove that column if they are one loop"
            remarks.refuse(line, f"{title!r} changes from {first!r} to {second!r}; {way_out}")


def _read_columns(table: Table, remarks: Remarks) -> tuple[Sequence[str], list[int], list[list[str]]]:
    """The titles, the line of each row, and the cells of each column."""
    layout = table.layout
    # The last title may span two columns, as "Departure" does over "Day" and "Time".
    wider = replace(table, layout=replace(layout, width=layout.width + 1, titles=(*layout.titles, "")))
    with contextlib.suppress(InputError):
        lines, cells, notes = _texts(wider, remarks)
        titles = join_second_header(wider.layout.titles, [column[0] for column in cells])
        if titles and (cells[-1][0] or not any(cells[-1])):
            remarks.notes += notes
            return titles, lines[1:], [column[1:] for column in cells]
    lines, cells, notes = _texts(table, remarks)
    remarks.notes += notes
    return layout.titles, lines, cells


def _texts(table: Table, remarks: Remarks) -> tuple[list[int], list[list[str]], list[str]]:
    rows = table.read({}, {str(place): place for place in range(table.layout.width)}, blanks=True)
    lines = counted_rows(rows.lines, MOST_ROWS, remarks)
    return lines, [[" ".join(cell.split()) for cell in column] for column in rows.texts.values()], rows.notes
