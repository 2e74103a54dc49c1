"""Reading the columns of a table, as numbers or as text."""

import contextlib
import itertools
import operator
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .layout import SPACES, Layout
from .numerals import COMMA, NO_VALUE, POINT, NotANumberError, decimal_mark, has_two_readings, parse_numbers
from .plain_rows import cells_at, plain_numbers, tidied
from .records import COMMENT_MARKS, SUMMARIES, data_rows, split_lines
from .rows import Rows
from .sheets import UNSAVED_FORMULA, Sheet, unsaved_formula_problem

# Rows are converted in batches, so that a large file's cells never exist as strings all at once.
_BATCH = 500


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
        log: bool = False,
    ) -> Rows:
        """Read some columns.

        Args:
            numbers: The place of each column to read as numbers, from 0, by the name that messages give it.
            texts: Likewise for the columns to read as text.
            shares: The names of the columns that may hold percentages.
            blanks: Whether a number may be missing. It is then NaN.
            log: Whether the table is a program's log of its trials. A blank number is then NaN, and one that
                reports a failure (`nan`, `Inf`, `NA`, `failed`) is infinite. Headings may stand between the rows.

        Returns:
            The columns, with the line of each row.

        Raises:
            InputError: If a row has the wrong width, or a number is missing, ambiguous or no number, or a cell
                is a formula without a saved value.
        """
        rows = Rows(self.sheet.source, texts={name: [] for name in texts})
        parts: dict[str, list[NDArray[np.float64]]] = {name: [np.empty(0)] for name in numbers}
        mark = self.decimal
        before = self.layout.first_line
        numbered = enumerate(itertools.islice(self.sheet.lines, before, None), before + 1)
        while batch := list(itertools.islice(numbered, _BATCH)):
            lines = tidied([line for _, line in batch if line], self.layout)
            start = len(rows.lines)
            if mark and (plain := self._plain(lines, numbers.values(), texts.values(), mark)):
                empty = [index for index, (_, line) in enumerate(batch) if not line] if len(lines) < len(batch) else []
                rows.gaps += [start + index - earlier for earlier, index in enumerate(empty)]
                rows.lines += [number for number, line in batch if line]
                values = {name: plain[0][place] for name, place in numbers.items()}
                words = {name: plain[1][place] for name, place in texts.items()}
            else:
                split = split_lines(iter(batch), numbered, self.layout, rows.source)
                columns = list(zip(*data_rows(split, self.layout, rows, blanks=blanks, log=log), strict=True))
                if not columns:
                    continue
                self._refuse_unsaved(
                    rows, start, {name: columns[place] for name, place in {**texts, **numbers}.items()}
                )
                cells = {name: columns[place] for name, place in numbers.items()}
                mark = mark or self._decimal_mark(rows, start, cells)
                values = {
                    name: _numbers(rows, start, name, column, mark or POINT, name in shares, blanks, log)
                    for name, column in cells.items()
                }
                words = {name: map(str.strip, columns[place]) for name, place in texts.items()}
            for name in numbers:
                parts[name].append(values[name])
            for name in texts:
                rows.texts[name].extend(words[name])
        rows.numbers = {name: np.concatenate(parts.pop(name)) for name in numbers}
        return rows

    def parse(self, rows: Rows, cells: Mapping[str, Sequence[str]]) -> dict[str, NDArray[np.float64]]:
        """Parse columns that were read as text, and that the caller may have edited since.

        Args:
            rows: From `read`, for the lines in messages.
            cells: Each column's cells by its name, one for each of `rows.lines`.

        Returns:
            Each column's numbers, with NaN for a blank cell.

        Raises:
            InputError: If a number is ambiguous or no number.
        """
        mark = self.decimal or self._decimal_mark(rows, 0, cells) or POINT
        return {name: _numbers(rows, 0, name, column, mark, False, True, False) for name, column in cells.items()}

    def _plain(
        self, lines: list[str], places: Collection[int], text_places: Collection[int], mark: str
    ) -> tuple[dict[int, NDArray[np.float64]], dict[int, list[str]]] | None:
        """The columns of numbers and those of text, by place, if every line is an ordinary row."""
        layout = self.layout
        # A header such as `0,1,2` may be repeated, and would pass for numbers.
        if (
            not places
            or self.sheet.unsaved_formulas
            or (layout.titles and layout.separator.join(layout.titles) in lines)
        ):
            return None
        if not (numbers := plain_numbers(lines, layout, places, mark)):
            return None
        cells = cells_at(lines, layout, {*text_places, *([0] if min(places) else [])})
        firsts = set(cells[0]) if min(places) else set[str]()
        if "" in firsts or firsts & SUMMARIES or not set(COMMENT_MARKS).isdisjoint(map(operator.itemgetter(0), firsts)):
            return None
        return numbers, cells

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
                rows.refuse(
                    start + index,
                    name,
                    f"{cell!r} is ambiguous, as nothing in the file shows whether its mark is the decimal mark or "
                    "a thousands separator; give the decimal mark with --decimal . or --decimal ,",
                )
        return None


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
