"""Splitting a table's lines into cells, and telling its rows from the comments, headings and totals between them."""

import csv
import itertools
import re
from collections.abc import Iterator
from typing import NoReturn

from ..errors import InputError
from .layout import SPACES, Layout, is_number_like, plain_title, split_line
from .numerals import COMMA, FAILURE_WORDS, NO_VALUE
from .rows import Rows

SUMMARIES = frozenset(
    spelling
    for word in ("total", "total:", "totals", "grand total", "sum", "average", "mean")
    for spelling in (word, word.upper(), word.title(), word.capitalize())
)
# The first characters of a comment: `#` in most programs, `%` in MATLAB and `//` in the MOEA Framework.
COMMENT_MARKS = "#%/"
_SPREADSHEET_ERROR = re.compile(r"#(N/?[AVD]|[A-Z/0]+[!?])")
# A line such as `Elapsed time: 3.52 s`.
_STATEMENT = re.compile(r"[^\W\d][\w ()]*[:=] ?[-+.\deE]+ ?[^\W\d]*")

NumberedLines = Iterator[tuple[int, str]]


def split_lines(
    batch: NumberedLines, later: NumberedLines, layout: Layout, source: str
) -> Iterator[tuple[int, list[str]]]:
    """Split some lines into cells.

    Args:
        batch: The lines, each with its number.
        later: The lines after them, in which a quoted cell may go on.
        layout: The table's layout.
        source: The file, for messages.

    Yields:
        Each line's number and its cells, which are not trimmed.

    Raises:
        InputError: If a quotation mark is not closed.
    """
    separator = layout.separator
    for number, line in batch:
        if '"' not in line or line.startswith(("# ", "% ", "//")):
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
            raise InputError(f"{source}: line {number}: a quotation mark is not closed: {error}") from None


def data_rows(
    split: Iterator[tuple[int, list[str]]], layout: Layout, rows: Rows, *, blanks: bool, log: bool
) -> Iterator[list[str]]:
    """Pick the rows of data from a table's lines.

    Args:
        split: From `split_lines`.
        layout: The table's layout.
        rows: Takes the line of each row, and what lies between the rows.
        blanks: Whether a row may end early.
        log: Whether a line of words may stand between the rows, as a heading or as the report of a failure.

    Yields:
        The cells of each row, as many as the table is wide.

    Raises:
        InputError: If a row has another width.
    """
    width = layout.width
    header = [plain_title(title) for title in layout.titles if title]
    unusual = SUMMARIES | {"", *layout.titles[:1]}
    for line, cells in split:
        first = cells[0].strip() if cells else ""
        if (
            len(cells) != width
            or first in unusual
            or first[0] in COMMENT_MARKS
            or (log and first[0].isalpha() and (layout.starts_with_numbers or not cells[-1]))
        ):
            while cells and not cells[-1].strip() and len(cells) > width:
                cells.pop()
            filled = list(filter(None, map(str.strip, cells)))
            if not filled or _is_comment(filled[0], len(cells), layout):
                rows.gaps.append(len(rows.lines))
                continue
            if filled[0] in layout.titles and [plain_title(cell) for cell in filled] == header:
                rows.repeated_headers.append(len(rows.lines))
                continue
            if filled[0] in SUMMARIES:
                rows.notes.append(f"{rows.source}: line {line}: is left out, as it starts with {filled[0]!r}")
                continue
            # A failed trial with labels stays a row, so that a run whose trials all failed is not lost.
            may_be_words = log and not (len(cells) == width and len(filled) > 1 and _lacks_values(cells, layout))
            if may_be_words and _reports_a_failure(filled, len(cells) == width):
                rows.failures.append(line)
                continue
            if may_be_words and _is_heading(filled, len(cells) == width, layout):
                rows.repeated_headers.append(len(rows.lines))
                continue
            if len(cells) > width or (len(cells) < width and (not blanks or layout.separator == SPACES)):
                _refuse_width(rows.source, line, len(cells), layout)
            cells += [""] * (width - len(cells))
        rows.lines.append(line)
        yield cells


def _is_comment(first: str, cells: int, layout: Layout) -> bool:
    if not first.startswith(("#", "%", "//")) or _SPREADSHEET_ERROR.fullmatch(first):
        return False
    return first.startswith("# ") or layout.separator == SPACES or not 1 < cells == layout.width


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
    """Whether a line such as `Run 2` stands between the rows. A label alone may be a row that was cut short."""
    if len(filled) == layout.counts_above < layout.width and all(map(str.isdigit, filled)):
        return True
    if layout.starts_with_numbers:
        return _is_words(filled) or bool(_STATEMENT.fullmatch(" ".join(filled)))
    return len(filled) == 1 and " " in filled[0] and _is_words(filled) and (not is_as_wide or layout.width > 2)


def _is_words(filled: list[str]) -> bool:
    """Whether a line starts with a word, and has no more numbers than words. Decimals are data, not a run's number."""
    numbers = [cell for cell in filled if is_number_like(cell)]
    whole = all(cell.rstrip(":,").isdigit() for cell in numbers)
    return whole and not is_number_like(filled[0]) and 2 * len(numbers) <= len(filled)


def _refuse_width(source: str, line: int, cells: int, layout: Layout) -> NoReturn:
    model = "the header" if layout.columns else f"line {layout.first_line + 1}"
    cause = "a cell is missing" if cells < layout.width else "there is a cell too many"
    if cells > layout.width and layout.separator == COMMA:
        cause += ", or a number has a comma and no quotation marks"
    raise InputError(f"{source}: line {line}: has {cells} cells, and {model} has {layout.width}: {cause}")
