"""The table of a text file, or of a workbook's sheet."""

import contextlib
import dataclasses
import itertools
from collections.abc import Callable, Mapping, Sequence

import numpy as np

from ....common import Floats, tables
from ....common.tables import COMMA, POINT, SPACES, Layout, Rows, Sheet, is_comment, is_number_like, split_line
from .grid import Asides, Grid, SampledCells, sampled

# A table that has a column for each point has a line for each value of each set. Longer files are not transposed.
_MOST_TRANSPOSED_LINES = 5000


class TextGrid(Grid):
    """A table in the lines of a sheet. `names` are the known titles, and `decimal` is the user's decimal mark."""

    def __init__(self, sheet: Sheet, layout: Layout, names: Mapping[str, str], decimal: str | None) -> None:
        self._names = names
        rows = _sample_rows(sheet.lines[layout.first_line :], layout)
        self.is_empty = not any(map(str.strip, itertools.islice(sheet.lines, layout.first_line, None)))
        # A header that ends in a separator has columns without a title there.
        is_open = bool(layout.titles) and sheet.lines[layout.first_line - 1].rstrip(" ").endswith(layout.separator)
        self.has_row_names = not is_open and _has_row_names(layout, rows)
        titles = ("", *layout.titles) if self.has_row_names else layout.titles
        width = max(layout.width, len(titles), min(map(len, rows), default=0) if is_open else 0)
        self.source = sheet.source
        self.variable = sheet.name or ""
        self.has_merged_cells = bool(sheet.name)
        self.sample = _sample(rows, width, decimal, layout.separator)
        self.titles = titles + ("",) * (width - len(titles)) if titles else _titles_in_the_rows(self.sample[1])
        self.splits_at_blanks = not titles or layout.separator == SPACES or layout.commented_header
        self.notes = _passed_over(sheet, layout)
        if sheet.unsaved_formulas:
            self.formula_problem = f"{self.source}: {tables.unsaved_formula_problem(sheet.unsaved_formulas[0])}"
        firsts = self.sample[1][:, layout.indent]
        numbered = bool(len(firsts)) and all(map(is_number_like, filter(None, firsts)))
        layout = dataclasses.replace(layout, width=width, titles=titles, starts_with_numbers=numbered)
        self._table = tables.Table(sheet, layout, decimal)

    def read(self, numbers: Mapping[str, int], texts: Mapping[str, int]) -> tuple[Rows, Asides]:
        """See `Grid.read`."""
        rows = self._table.read(numbers, texts, shares=["unreliability"], log=True)
        lines = self._table.sheet.lines
        others = np.delete(np.arange(len(lines)), np.array(rows.lines + rows.failures, dtype=np.intp) - 1)
        return rows, [(index + 1, lines[index].strip()) for index in others.tolist() if lines[index].strip()]

    def sample_where(self, place: int, is_wanted: Callable[[str], bool]) -> SampledCells:
        """See `Grid.sample_where`."""
        layout = self._table.layout
        lines = self._table.sheet.lines[layout.first_line :]
        wanted = [line for line in lines if any(map(is_wanted, split_line(line, layout.separator)[place : place + 1]))]
        return _sample(_sample_rows(wanted, layout), layout.width, self._table.decimal, layout.separator)

    def transposed(self) -> "TextGrid | None":
        """Each block of lines is transposed by itself, so that blank lines still separate sets."""
        sheet = self._table.sheet
        if len(sheet.lines) > _MOST_TRANSPOSED_LINES:
            return None
        lines = []
        split = (split_line(line, "\t" if sheet.name else tables.separator_of(line)) for line in sheet.lines)
        marked = ((row, _has_values(row) and not is_comment(row[0])) for row in split)
        for has_values, pairs in itertools.groupby(marked, key=lambda pair: pair[1]):
            block = [row for row, _ in pairs]
            if has_values and len({len(row) for row in block}) > 1:
                return None
            if has_values:
                lines += [*map("\t".join, zip(*block, strict=True)), ""]
        transposed = dataclasses.replace(sheet, name=sheet.name or "transposed", lines=lines)
        if not (layout := tables.find_layout(transposed, self._names, repeats=True)):
            return None
        usual_mark = POINT if self._table.layout.separator in (COMMA, SPACES) else None
        decimal = self._table.decimal or tables.decimal_mark(self.sample[1].ravel()) or usual_mark
        grid = TextGrid(transposed, layout, self._names, decimal)
        grid.splits_at_blanks, grid.variable = True, self.variable
        grid.notes += (f"{grid.source}: has a point in each column, so it is read with rows and columns exchanged",)
        return grid


def _has_values(row: list[str]) -> bool:
    """Whether a line is numbers, with at most a name before them. pandas' `,0,1,2` only counts the points."""
    counts_points = row[:1] == [""] and all(cell.isdigit() and int(cell[:9]) <= len(row) for cell in row[1:])
    is_header = counts_points or tables.is_numbered_header(row)
    return sum(map(is_number_like, row)) >= max(1, sum(map(bool, row)) - 1) and not is_header


def _sample_rows(among: list[str], layout: Layout) -> list[list[str]]:
    lines = (among[index] for index in sampled(len(among)))
    rows = (split_line(line, layout.separator) for line in lines if not line.startswith(("# ", "% ", "//")))
    least = min(2, layout.width)
    rows = (row for row in rows if sum(map(is_number_like, row)) >= least and tuple(row) != layout.titles)
    if layout.separator == SPACES:
        return [row for row in rows if len(row) >= layout.width and not is_comment(row[0])]
    return [row for row in rows if len(row) == layout.width or not is_comment(row[0])]


def _has_row_names(layout: Layout, rows: list[list[str]]) -> bool:
    """Whether each row starts with a name or a counter that has no title, as R and pandas print them."""
    if not layout.titles or not layout.titles[0] or {len(row) for row in rows} != {len(layout.titles) + 1}:
        return False
    # A cost may be a whole number too, but has more digits than a count of rows.
    return all(not is_number_like(row[0]) or (row[0].isdigit() and len(row[0]) <= 7) for row in rows)


def _titles_in_the_rows(texts: np.ndarray) -> tuple[str, ...]:
    """Without a header, a word such as `cost:` or `cost=` that stands in every row is the next column's title."""
    words = [column[0] if len(set(column)) == 1 else "" for column in texts.T]
    return ("", *(word[:-1] if word.endswith((":", "=")) else "" for word in words[:-1]))


def _sample(rows: list[list[str]], width: int, decimal: str | None, separator: str) -> SampledCells:
    padded = [row + [""] * (width - len(row)) for row in rows if len(row) <= width]
    texts = np.array(padded, dtype=object).reshape(-1, width)
    mark = decimal or tables.decimal_mark(texts.ravel())
    # Where no cell shows the mark, either reading is tried here, and reading the table refuses what is ambiguous.
    marks = [mark] if mark else [POINT] if separator in (COMMA, SPACES) else [COMMA, POINT]
    numbers = np.full(texts.shape, np.nan)
    for place, column in enumerate(texts.T):
        numbers[:, place] = np.fmax.reduce([_numbers(column.tolist(), mark) for mark in marks])
    return numbers, texts


def _numbers(cells: Sequence[str], mark: str) -> Floats:
    with contextlib.suppress(tables.NotANumberError):
        return tables.parse_numbers(cells, mark, percent=True)
    values = dict.fromkeys(cells, np.nan)
    for cell in filter(is_number_like, values):
        with contextlib.suppress(tables.NotANumberError):
            values[cell] = tables.parse_numbers([cell], mark, percent=True)[0]
    return np.array([values[cell] for cell in cells])


def _passed_over(sheet: Sheet, layout: Layout) -> tuple[str, ...]:
    """A note on the line just above a table without a header, which may have been meant as one."""
    above = [line.strip() for line in sheet.lines[: layout.first_line] if line.strip(" \t,;")]
    if layout.titles or not above or is_comment(above[-1]) or above[-1].startswith("sep="):
        return ()
    return (f"{sheet.source}: {above[-1][:80]!r} is taken for a caption, and not for a header or a row",)
