"""Opening a user's table, and reading its columns as numbers or as text."""

import contextlib
import functools
import itertools
import operator
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from ..files import read_unpacked
from ..limits import MAX_TABLE_BYTES
from .cells import SPACES
from .layout import Layout, find_layout
from .numerals import COMMA, NO_VALUE, POINT, NotANumberError, decimal_mark, has_two_readings, parse_numbers
from .questions import question
from .records import Rows, data_rows
from .sheets import UNSAVED_FORMULA, Sheet, sheets_of, unsaved_formula_problem

# Rows are converted in batches, so that a large file's cells never exist as strings all at once.
_BATCH = 250


@dataclass(frozen=True)
class TableOptions:
    """What a file may leave open.

    Attributes:
        decimal: The decimal mark, "." or ",". By default the file's numbers show it. Any other is an `InputError`.
        sheet: The only sheet of a workbook to read. By default all visible ones are read.
    """

    decimal: str | None = None
    sheet: str | None = None

    def __post_init__(self) -> None:
        if self.decimal not in (None, POINT, COMMA):
            raise InputError(f"the decimal mark must be '.' or ',', got {self.decimal!r}")


@dataclass(frozen=True)
class Table:
    """A table in the lines of a sheet, with the decimal mark if the user gave it."""

    sheet: Sheet
    layout: Layout
    decimal: str | None

    def read(
        self,
        numbers: Mapping[str, int],
        texts: Mapping[str, int],
        *,
        shares: Collection[str] = (),
        blanks: bool = False,
        log: bool = False,
    ) -> Rows:
        """Read some columns. A row of the wrong width, or a cell that cannot be read, is an `InputError`.

        Args:
            numbers: The place of each column to read as numbers, from 0, by the name that messages give it.
            texts: Likewise for the columns to read as text.
            shares: The names of the columns that may hold percentages.
            blanks: Whether a number may be missing. It is then NaN.
            log: Whether the table is a program's log of its trials. A blank number is then NaN, and one that
                reports a failure (`nan`, `Inf`, `NA`, `failed`) is infinite. Headings may stand between the rows.
        """
        rows = Rows(self.sheet.source, texts={name: [] for name in texts})
        parts: dict[str, list[NDArray[np.float64]]] = {name: [np.empty(0)] for name in numbers}
        mark, width = self.decimal, self.layout.width
        data = data_rows(self.sheet.lines, self.layout, rows, blanks=blanks, log=log)
        while batch := functools.reduce(operator.iconcat, itertools.islice(data, _BATCH), []):
            start = len(rows.lines) - len(batch) // width
            cells = {name: batch[place::width] for name, place in numbers.items()}
            words = {name: batch[place::width] for name, place in texts.items()}
            self._refuse_unsaved(rows, start, words | cells)
            mark = mark or self._decimal_mark(rows, start, cells)
            for name, column in cells.items():
                parts[name].append(_numbers(rows, start, name, column, mark or POINT, name in shares, blanks, log))
            for name, column in words.items():
                rows.texts[name].extend(map(str.strip, column))
        rows.numbers = {name: np.concatenate(parts.pop(name)) for name in numbers}
        return rows

    def parse(self, rows: Rows, cells: Mapping[str, Sequence[str]]) -> dict[str, NDArray[np.float64]]:
        """Parse columns of `rows` that were read as text, and may have been edited since. A blank cell is NaN."""
        mark = self.decimal or self._decimal_mark(rows, 0, cells) or POINT
        return {name: _numbers(rows, 0, name, column, mark, False, True, False) for name, column in cells.items()}

    def _refuse_unsaved(self, rows: Rows, start: int, cells: Mapping[str, Sequence[str]]) -> None:
        for name, column in cells.items() if self.sheet.unsaved_formulas else ():
            for index, cell in enumerate(column):
                if address := UNSAVED_FORMULA.fullmatch(cell):
                    rows.refuse(start + index, name, unsaved_formula_problem(address[1]))

    def _decimal_mark(self, rows: Rows, start: int, cells: Mapping[str, Sequence[str]]) -> str | None:
        if mark := decimal_mark(itertools.chain(*cells.values())):
            return mark
        for name, column in cells.items():
            marked = (index for index, cell in enumerate(column) if POINT in cell or COMMA in cell)
            for index in (index for index in marked if has_two_readings(column[index])):
                cell = column[index].strip()
                if self.layout.separator == COMMA or (self.layout.separator == SPACES and POINT in cell):
                    return POINT
                raise question(
                    f"{rows.source}: line {rows.lines[start + index]}: {name}",
                    f"{cell!r} is ambiguous, as nothing in the file shows whether its mark separates decimals "
                    "or thousands",
                    {f"for a decimal {word}": ["--decimal", mark] for word, mark in (("point", "."), ("comma", ","))},
                )
        return None


def open_table(
    path: Path, names: Mapping[str, str], wanted: str, options: TableOptions, *, repeats: bool = False
) -> Table:
    """Find the one table of a file. In a workbook, a sheet with a known header goes before those without.

    `names` and `repeats` are as for `find_layout`. No table is an `InputError` that says what is `wanted`.
    """
    sheets = sheets_of(read_unpacked(path, MAX_TABLE_BYTES), path, options.sheet)
    layouts = [(sheet, find_layout(sheet, names, repeats=repeats)) for sheet in sheets]
    tables = [Table(sheet, layout, options.decimal) for sheet, layout in layouts if layout]
    if not tables:
        raise InputError(f"{path}: holds no table; it needs {wanted}")
    tables = [table for table in tables if table.layout.columns] or tables
    if len(tables) > 1:
        listed = ", ".join(repr(table.sheet.name) for table in tables)
        raise InputError(f"{path}: has a table in each of the sheets {listed}; choose one with --sheet")
    return tables[0]


def _numbers(
    rows: Rows, start: int, name: str, cells: Sequence[str], mark: str, percent: bool, blanks: bool, log: bool
) -> NDArray[np.float64]:
    with contextlib.suppress(NotANumberError):
        return parse_numbers(cells, mark, percent=percent)
    cells = [cell.strip() for cell in cells]
    stand_ins = {index: np.nan for index, cell in enumerate(cells) if not cell} if blanks or log else {}
    if log:
        stand_ins |= {index: np.inf for index, cell in enumerate(cells) if cell.lower() in NO_VALUE}
    for index in stand_ins:
        cells[index] = "0"
    try:
        numbers = parse_numbers(cells, mark, percent=percent)
    except NotANumberError as error:
        cell = cells[error.index]
        other = decimal_mark([cell])
        problem = f"must be a finite number without a unit, got {cell[:60]!r}" if cell else "is missing"
        if other and other != mark:
            problem = f"{cell[:60]!r} has the decimal mark {other!r}, but the file's is {mark!r}"
        rows.refuse(start + error.index, name, problem)
    numbers[list(stand_ins)] = list(stand_ins.values())
    return numbers
