"""Splitting a table's lines into cells, and telling its rows from the comments, headings and totals between them."""

import csv
import itertools
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NoReturn

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from .cells import SPACES, is_comment, is_number_like, plain_title, split_line
from .layout import Layout
from .numerals import COMMA, FAILURE_WORDS, NO_VALUE

_TOTALS = frozenset(
    spelling
    for word in ("total", "total:", "totals", "grand total", "sum", "average", "mean")
    for spelling in (word, word.upper(), word.title(), word.capitalize())
)
# A line such as `Elapsed time: 3.52 s`.
_STATEMENT = re.compile(r"[^\W\d][\w ()]*[:=] ?[-+.\deE]+ ?[^\W\d]*")


@dataclass
class Rows:
    """A table's content, by column.

    Attributes:
        source: The file, and its sheet, as messages name it.
        lines: The line of each row, from 1.
        numbers: The columns that were read as numbers, by name.
        texts: The columns that were read as text, by name.
        blank_lines: For each blank line or comment, the index of the row that follows it.
        headings: Likewise for each repetition of the header, and each heading such as `Run 2`.
        failures: The lines that report a failure in place of a row.
        notes: What the user should know about the reading.
    """

    source: str
    lines: list[int] = field(default_factory=list)
    numbers: dict[str, NDArray[np.float64]] = field(default_factory=dict)
    texts: dict[str, list[str]] = field(default_factory=dict)
    blank_lines: list[int] = field(default_factory=list)
    headings: list[int] = field(default_factory=list)
    failures: list[int] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def refuse(self, index: int, name: str, problem: str) -> NoReturn:
        """Raise `InputError` for the cell of the column `name` in the row `index`, with its file and line."""
        raise InputError(f"{self.source}: line {self.lines[index]}: {name}: {problem}")

    def require(self, name: str, allowed: NDArray[np.bool_], wanted: str) -> None:
        """Refuse the first number of a column that is not `allowed`. It must be `wanted`, such as "from 0 to 1"."""
        if not allowed.all():
            index = int(allowed.argmin())
            self.refuse(index, name, f"must be {wanted}, got {self.numbers[name][index]:.15g}")


def data_rows(lines: list[str], layout: Layout, rows: Rows, *, blanks: bool, log: bool) -> Iterator[list[str]]:
    """Yield the untrimmed cells of each row of data, and enter its line, and what lies between the rows, in `rows`.

    `blanks` and `log` are as for `Table.read`. A row of another width, or an open quotation mark, is an `InputError`.
    """
    width, separator = layout.width, None if layout.separator == SPACES else layout.separator
    header = [plain_title(title) for title in layout.titles if title]
    unusual = _TOTALS | {"", *layout.titles[:1]}
    numbered = enumerate(itertools.islice(lines, layout.first_line, None), layout.first_line + 1)
    for line, text in numbered:
        cells = _quoted_cells(line, text, numbered, layout, rows) if '"' in text else text.split(separator)
        first = cells[0].strip() if cells else ""
        # This loop sees every line of a large file, so an ordinary row passes with one cheap test.
        if (
            len(cells) != width
            or first in unusual
            or first[0] in "#%/"
            or (log and first[0].isalpha() and (layout.starts_with_numbers or not cells[-1]))
        ):
            while len(cells) > width and not cells[-1].strip():
                cells.pop()
            filled = list(filter(None, map(str.strip, cells)))
            is_as_wide = len(cells) == width
            # A failed trial with labels stays a row, so that a run whose trials all failed is not lost.
            may_be_words = log and not (is_as_wide and len(filled) > 1 and _lacks_values(cells, layout))
            # A row may start with a number such as `#1`.
            may_be_row = is_as_wide and width > 1 and separator and not text.lstrip().startswith(("# ", "% ", "//"))
            if not filled or (is_comment(separator.join(filled) if separator else text) and not may_be_row):
                rows.blank_lines.append(len(rows.lines))
            elif filled[0] in _TOTALS:
                rows.notes.append(f"{rows.source}: line {line}: is left out, as it starts with {filled[0]!r}")
            elif filled[0] in layout.titles and list(map(plain_title, filled)) == header:
                rows.headings.append(len(rows.lines))
            elif may_be_words and _reports_a_failure(filled, is_as_wide):
                rows.failures.append(line)
            elif may_be_words and _is_heading(filled, is_as_wide, layout):
                rows.headings.append(len(rows.lines))
            elif is_as_wide or (len(cells) < width and blanks and separator):
                rows.lines.append(line)
                yield cells + [""] * (width - len(cells))
            else:
                _refuse_width(rows.source, line, len(cells), layout)
        else:
            rows.lines.append(line)
            yield cells


def _quoted_cells(line: int, text: str, later: Iterator[tuple[int, str]], layout: Layout, rows: Rows) -> list[str]:
    if text.startswith(("# ", "% ", "//")):
        return [text]
    try:
        if layout.separator == SPACES:
            return split_line(text, SPACES)
        # A quoted cell may go on in the next lines, but a stray quote must not swallow them.
        is_open = text.count('"') % 2 == 1
        rest = (f"{each}\n" for _, each in itertools.chain([(line, text)], later)) if is_open else [text]
        return next(csv.reader(rest, delimiter=layout.separator, skipinitialspace=True, strict=is_open))
    except csv.Error as error:
        raise InputError(f"{rows.source}: line {line}: a quotation mark is not closed: {error}") from None


def _lacks_values(cells: list[str], layout: Layout) -> bool:
    """Whether a row starts with two cells that are blank or report a failure."""
    firsts = (cell.strip().lower() for cell in cells[layout.indent : layout.indent + 2])
    return all(not cell or cell in NO_VALUE for cell in firsts)


def _reports_a_failure(filled: list[str], is_as_wide: bool) -> bool:
    """Whether a line such as `trial 5 failed` stands in place of a row."""
    if is_as_wide and not _is_words(filled):
        return False
    return not FAILURE_WORDS.isdisjoint(re.findall("[a-z]+", " ".join(filled).lower()))


def _is_heading(filled: list[str], is_as_wide: bool, layout: Layout) -> bool:
    """Whether a line such as `Run 2` stands between the rows. One word alone may be a row that was cut short."""
    if len(filled) == layout.counts_above < layout.width and all(map(str.isdigit, filled)):
        return True
    if layout.starts_with_numbers:
        return _is_words(filled) or bool(_STATEMENT.fullmatch(" ".join(filled)))
    return len(filled) == 1 and " " in filled[0] and _is_words(filled) and (not is_as_wide or layout.width > 2)


def _is_words(filled: list[str]) -> bool:
    """Whether a line starts with a word, and at most half its cells are numbers, all whole, as in `Run 2`."""
    numbers = [cell for cell in filled if is_number_like(cell)]
    whole = all(cell.rstrip(":,").isdigit() for cell in numbers)
    return whole and not is_number_like(filled[0]) and 2 * len(numbers) <= len(filled)


def _refuse_width(source: str, line: int, cells: int, layout: Layout) -> NoReturn:
    other = "the header" if layout.columns else f"line {layout.first_line + 1}"
    cause = "a cell is missing" if cells < layout.width else "there is a cell too many"
    if cells > layout.width and layout.separator == COMMA:
        cause += ", or a number has a comma and no quotation marks"
    raise InputError(f"{source}: line {line}: has {cells} cells, and {other} has {layout.width}: {cause}")
