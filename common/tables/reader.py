"""The one reader of users' tables: CSV, bare columns and xlsx, as people and their programs save them."""

import csv
import itertools
import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NoReturn

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from .layout import SPACES, Layout, find_layout, plain_title, split_line
from .numerals import COMMA, POINT, NotANumberError, decimal_mark, has_two_readings, parse_numbers
from .plain_rows import cells_at, plain_numbers, tidied
from .sheets import Sheet, read_sheets

# Rows are converted in batches, so that a large file's cells never exist as strings all at once.
_BATCH = 500
_SPREADSHEET_ERROR = re.compile(r"#(N/?[AVD]|[A-Z/0]+[!?])")
_SUMMARIES = frozenset(
    spelling
    for word in ("total", "total:", "totals", "grand total", "sum", "average", "mean")
    for spelling in (word, word.upper(), word.title(), word.capitalize())
)


@dataclass(frozen=True)
class TableOptions:
    """What a file may leave open.

    Attributes:
        decimal: The decimal mark, "." or ",". By default the file's numbers show it.
        sheet: The only sheet of a workbook to read. By default all visible ones are read.

    Raises:
        InputError: If `decimal` is neither mark.
    """

    decimal: str | None = None
    sheet: str | None = None

    def __post_init__(self) -> None:
        if self.decimal not in (None, POINT, COMMA):
            raise InputError(f"the decimal mark must be '.' or ',', got {self.decimal!r}")


@dataclass
class Rows:
    """A table's content, by column.

    Attributes:
        source: The file, and its sheet, as messages name it.
        lines: The line of each row, from 1.
        numbers: The columns that were read as numbers, by name.
        texts: The columns that were read as text, by name.
        gaps: For each blank line or comment, the index of the row that follows it.
        repeated_headers: For each repetition of the header, the index of the row that follows it.
        notes: What the user should know about the reading.
    """

    source: str
    lines: list[int] = field(default_factory=list)
    numbers: dict[str, NDArray[np.float64]] = field(default_factory=dict)
    texts: dict[str, list[str]] = field(default_factory=dict)
    gaps: list[int] = field(default_factory=list)
    repeated_headers: list[int] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def refuse(self, index: int, name: str, problem: str) -> NoReturn:
        """Refuse the file because of one cell.

        Args:
            index: The cell's row, from 0.
            name: The cell's column.
            problem: What is wrong, as the end of a sentence.

        Raises:
            InputError: Always, with the file, the line and the column.
        """
        raise InputError(f"{self.source}: line {self.lines[index]}: {name}: {problem}")

    def require(self, name: str, allowed: NDArray[np.bool_], wanted: str) -> None:
        """Refuse the first number of a column that is not allowed.

        Args:
            name: A column of `numbers`.
            allowed: For each row, whether its number is allowed.
            wanted: What the number must be, such as "from 0 to 1".

        Raises:
            InputError: If any number is not allowed.
        """
        if not allowed.all():
            index = int(allowed.argmin())
            self.refuse(index, name, f"must be {wanted}, got {self.numbers[name][index]:.15g}")


@dataclass(frozen=True)
class Table:
    """A table that has been found in a file, and whose columns can be read.

    Attributes:
        sheet: The lines that hold it.
        layout: Where it stands in them.
        decimal: The decimal mark, if the user gave it.
    """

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
    ) -> Rows:
        """Read some columns.

        Args:
            numbers: The place of each column to read as numbers, from 0, by the name that messages give it.
            texts: Likewise for the columns to read as text.
            shares: The names of the columns that may hold percentages.
            blanks: Whether a number may be missing. It is then NaN.

        Returns:
            The columns, with the line of each row.

        Raises:
            InputError: If a row has the wrong width, or a number is missing, ambiguous or no number.
        """
        rows = Rows(self.sheet.source, texts={name: [] for name in texts})
        parts: dict[str, list[NDArray[np.float64]]] = {name: [np.empty(0)] for name in numbers}
        mark = self.decimal
        before = self.layout.first_line
        numbered = enumerate(itertools.islice(self.sheet.lines, before, None), before + 1)
        while batch := list(itertools.islice(numbered, _BATCH)):
            lines = tidied([line for _, line in batch if line], self.layout)
            start = len(rows.lines)
            if mark and (plain := self._plain(lines, numbers.values(), mark)):
                empty = [index for index, (_, line) in enumerate(batch) if not line] if len(lines) < len(batch) else []
                rows.gaps += [start + index - earlier for earlier, index in enumerate(empty)]
                rows.lines += [number for number, line in batch if line]
                values = {name: plain[place] for name, place in numbers.items()}
                words = {name: cells_at(lines, self.layout, place) for name, place in texts.items()}
            elif columns := list(zip(*self._records(self._split(iter(batch), numbered), rows, blanks), strict=True)):
                cells = {name: columns[place] for name, place in numbers.items()}
                mark = mark or self._decimal_mark(rows, start, cells)
                values = {
                    name: _numbers(rows, start, name, column, mark or POINT, name in shares, blanks)
                    for name, column in cells.items()
                }
                words = {name: map(str.strip, columns[place]) for name, place in texts.items()}
            else:
                continue
            for name in numbers:
                parts[name].append(values[name])
            for name in texts:
                rows.texts[name].extend(words[name])
        rows.numbers = {name: np.concatenate(parts.pop(name)) for name in numbers}
        return rows

    def _plain(self, lines: list[str], places: Collection[int], mark: str) -> dict[int, NDArray[np.float64]] | None:
        plain = plain_numbers(lines, self.layout, places, mark) if places else None
        if plain and min(places):
            firsts = set(cells_at(lines, self.layout, 0))
            if any(not first or first in _SUMMARIES or first[0] == "#" for first in firsts):
                return None
        return plain

    def _decimal_mark(self, rows: Rows, start: int, cells: Mapping[str, Sequence[str]]) -> str | None:
        if mark := decimal_mark(itertools.chain(*cells.values())):
            return mark
        for name, column in cells.items():
            marked = (index for index, cell in enumerate(column) if POINT in cell or COMMA in cell)
            for index in (index for index in marked if has_two_readings(column[index])):
                cell = column[index].strip()
                if self.layout.separator == COMMA or (self.layout.separator == SPACES and POINT in cell):
                    return POINT
                rows.refuse(
                    start + index,
                    name,
                    f"{cell!r} is ambiguous, as nothing in the file shows whether its mark is the decimal mark or "
                    "a thousands separator; give the decimal mark with --decimal . or --decimal ,",
                )
        return None

    def _records(self, split: Iterator[tuple[int, list[str]]], rows: Rows, blanks: bool) -> Iterator[list[str]]:
        """The rows of data, each as wide as the header. Their lines, and what lies between them, go into `rows`."""
        layout = self.layout
        width = layout.width
        header = [plain_title(title) for title in layout.titles]
        unusual = _SUMMARIES | {"", *layout.titles[:1]}
        for line, cells in split:
            first = cells[0].strip() if cells else ""
            if len(cells) != width or first in unusual or first[0] == "#":
                while cells and not cells[-1].strip() and len(cells) > width:
                    cells.pop()
                first = next(filter(None, map(str.strip, cells)), "")
                if not first or self._is_comment(first, cells):
                    rows.gaps.append(len(rows.lines))
                    continue
                if first in layout.titles and [plain_title(cell) for cell in cells] == header:
                    rows.repeated_headers.append(len(rows.lines))
                    continue
                if first in _SUMMARIES:
                    rows.notes.append(f"{rows.source}: line {line}: is left out, as it starts with {first!r}")
                    continue
                if len(cells) > width or (len(cells) < width and (not blanks or layout.separator == SPACES)):
                    self._refuse_width(line, len(cells))
                cells += [""] * (width - len(cells))
            rows.lines.append(line)
            yield cells

    def _is_comment(self, first: str, cells: list[str]) -> bool:
        if first[0] != "#" or _SPREADSHEET_ERROR.fullmatch(first):
            return False
        return first.startswith("# ") or self.layout.separator == SPACES or not 1 < len(cells) == self.layout.width

    def _split(
        self, batch: Iterator[tuple[int, str]], later: Iterator[tuple[int, str]]
    ) -> Iterator[tuple[int, list[str]]]:
        separator = self.layout.separator
        for number, line in batch:
            if '"' not in line or line.startswith("# "):
                yield number, line.split(None if separator == SPACES else separator)
                continue
            try:
                if separator == SPACES:
                    yield number, split_line(line, separator)
                elif line.count('"') % 2 == 0:
                    yield number, next(csv.reader([line], delimiter=separator, skipinitialspace=True))
                else:  # A quoted cell may go on in the next lines, but a stray quote must not swallow them.
                    rest = (f"{text}\n" for _, text in itertools.chain([(number, line)], batch, later))
                    yield number, next(csv.reader(rest, delimiter=separator, skipinitialspace=True, strict=True))
            except csv.Error as error:
                raise InputError(
                    f"{self.sheet.source}: line {number}: a quotation mark is not closed: {error}"
                ) from None

    def _refuse_width(self, line: int, cells: int) -> NoReturn:
        width = self.layout.width
        model = "the header" if self.layout.columns else f"line {self.layout.first_line + 1}"
        cause = "a cell is missing" if cells < width else "there is a cell too many"
        if cells > width and self.layout.separator == COMMA:
            cause += ", or a number has a comma and no quotation marks"
        raise InputError(f"{self.sheet.source}: line {line}: has {cells} cells, and {model} has {width}: {cause}")


def _numbers(
    rows: Rows, start: int, name: str, cells: Sequence[str], mark: str, percent: bool, blanks: bool
) -> NDArray[np.float64]:
    missing = [not cell.strip() for cell in cells] if blanks else None
    try:
        if missing is None:
            return parse_numbers(cells, mark, percent=percent)
        return np.where(missing, np.nan, parse_numbers([cell.strip() or "0" for cell in cells], mark, percent=percent))
    except NotANumberError as error:
        cell = cells[error.index].strip()
        other = decimal_mark([cell])
        problem = f"must be a finite number without a unit, got {cell[:60]!r}" if cell else "is missing"
        if other and other != mark:
            problem = f"{cell[:60]!r} has the decimal mark {other!r}, but the file's is {mark!r}"
        rows.refuse(start + error.index, name, problem)


def open_tables(path: Path, names: Mapping[str, str], wanted: str, options: TableOptions) -> list[Table]:
    """Find the table of a text file, or of each sheet of a workbook that has one.

    Args:
        path: The file.
        names: The column's name for each plain title, from `spellings`.
        wanted: What the file should hold, for the message if it holds no table.
        options: The decimal mark and the sheet, if the user gave them.

    Returns:
        One table or more.

    Raises:
        InputError: If the file cannot be read or holds no table.
    """
    layouts = [(sheet, find_layout(sheet, names)) for sheet in read_sheets(path, options.sheet)]
    tables = [Table(sheet, layout, options.decimal) for sheet, layout in layouts if layout]
    if not tables:
        raise InputError(f"{path}: holds no table; it needs {wanted}")
    return tables


def open_table(path: Path, names: Mapping[str, str], wanted: str, options: TableOptions) -> Table:
    """Find the one table of a file. In a workbook, a sheet with a known header goes before those without.

    Args:
        path: The file.
        names: The column's name for each plain title, from `spellings`.
        wanted: What the file should hold, for the message if it holds no table.
        options: The decimal mark and the sheet, if the user gave them.

    Returns:
        The table.

    Raises:
        InputError: If the file cannot be read, or holds no table or several.
    """
    tables = open_tables(path, names, wanted, options)
    tables = [table for table in tables if table.layout.columns] or tables
    if len(tables) > 1:
        sheets = ", ".join(repr(table.sheet.name) for table in tables)
        raise InputError(f"{path}: has a table in each of the sheets {sheets}; choose one with --sheet")
    return tables[0]
