"""From a route table's lines to its columns and entries, with every cell still text."""

import contextlib
from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import TypeVar

from ...common import MAX_CALLS, InputError
from ...common.tables import Table, unsaved_formula_problem
from ...common.tables.sheets import UNSAVED_FORMULA
from .amounts import NUMBERS
from .columns import WANTED, RouteColumn, choose_columns, join_second_header
from .entries import Entry, Remarks

# Room for the totals, headings and footnotes of the longest route. More rows are refused before any is looked up.
MOST_ROWS = 2 * MAX_CALLS
_Row = TypeVar("_Row")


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
