"""Where a table starts in a file, what separates its cells, and what its columns are called."""

import csv
import itertools
import operator
import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass

from ..errors import InputError
from .sheets import Sheet

# The separator that stands for any run of spaces and tabs.
SPACES = " "
# The separator of a table with one column: a character that no line contains.
ONE_COLUMN = "\x1f"
# A table starts within this many filled lines. Searching further would only slow down large files.
_SEARCHED_LINES = 200
_SEPARATORS = ("\t", ";", ",", "|")
_PLAIN_NUMBER = re.compile(r"[-+.\deEdD]+")
_NUMBER_LIKE = re.compile(r"[-+\u2212$]*([.,]?\d.*|nan|inf|infinity|n/?a|#n/a|<formula in \w+>)", re.IGNORECASE)
_DECIMAL_COMMA = re.compile(r"[-+$]*([\d.]*\d,\d+|\d{1,3}(,\d{3})+(\.\d*)?)([eE][-+]?\d+|%)?")


@dataclass(frozen=True)
class Layout:
    """Where a table stands in its sheet, and how its lines are split.

    Attributes:
        separator: What stands between cells: a character, `SPACES` or `ONE_COLUMN`.
        first_line: The index of the first line of data, from 0.
        width: The number of cells in a row.
        titles: The cells of the header. Without a known header, those of the line above the data, if as many.
        columns: The place of each known column, from 0, by its name. Empty without a known header.
        commented_header: Whether the header is a `#` comment.
        indent: Without a header, the number of empty columns to the left of the data. They count in `width`.
        starts_with_numbers: Whether the first column is known to hold numbers, so that a word there is a heading.
        counts_above: How many whole numbers stand alone on the line above the data. Another such line is a heading.
    """

    separator: str
    first_line: int
    width: int
    titles: tuple[str, ...]
    columns: Mapping[str, int]
    commented_header: bool = False
    indent: int = 0
    starts_with_numbers: bool = False
    counts_above: int = 0


def plain_title(title: str) -> str:
    """A column's title without its case, spaces and punctuation: "CO₂ (tonnes)" and "co2_tonnes" are the same."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKC", title).casefold()))


def spellings(**titles: str) -> dict[str, str]:
    """Make the table by which titles are recognised.

    Args:
        **titles: For each column's name, its other titles with spaces between them.

    Returns:
        The column's name for each plain title.
    """
    return {plain_title(title): name for name, others in titles.items() for title in [name, *others.split()]}


def split_line(line: str, separator: str) -> list[str]:
    """Split a line into cells.

    Args:
        line: The line, in which cells may be quoted.
        separator: A character, or `SPACES`.

    Returns:
        The cells, trimmed, and without the empty ones at the end.
    """
    if '"' in line:
        line = line.strip().replace("\t", " ") if separator == SPACES else line
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    else:
        cells = line.split(None if separator == SPACES else separator)
    cells = [cell.strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def find_layout(sheet: Sheet, names: Mapping[str, str], *, repeats: bool = False) -> Layout | None:
    """Find the table of a sheet.

    The header is the line with the most known titles. Failing that, the table starts at the first line of numbers.

    Args:
        sheet: The lines to search.
        names: The column's name for each plain title, from `spellings`.
        repeats: Whether two titles may stand for the same column. `columns` then has the first.

    Returns:
        The layout, or `None` if the sheet has no table.

    Raises:
        InputError: If two titles stand for the same column, unless `repeats` allows it.
    """
    lines = leading_lines(sheet)
    bare = _bare(sheet, lines)
    headed = _headed(sheet, lines, names, repeats)
    # A title such as "Cost" above three bare columns is no header.
    if headed and bare and headed.width == 1 and bare.width > 2 and not sheet.lines[bare.first_line].startswith('"'):
        return bare
    return headed or bare


def leading_lines(sheet: Sheet) -> list[tuple[int, str]]:
    """The filled lines among which a table must start, each with its index."""
    filled = ((index, line) for index, line in enumerate(sheet.lines) if line.strip(" \t,;"))
    return list(itertools.islice(filled, _SEARCHED_LINES))


def _headed(sheet: Sheet, lines: list[tuple[int, str]], names: Mapping[str, str], repeats: bool) -> Layout | None:
    best = (0, 0.0)
    found = None
    for (index, line), (_, below) in itertools.pairwise([*lines, (0, "")]):
        for separator in ("\t",) if sheet.name else _header_separators(line, below, names):
            titles = split_line(line.lstrip("#% ") if separator == SPACES else line, separator)
            known = sum(plain_title(title) in names for title in titles)
            if separator == SPACES and (known < 2 or 2 * known <= len(titles)):
                continue  # A sentence that happens to hold a column's name.
            if known and (rank := (known, known / len(titles))) > best:
                best = rank
                found = (index, line, separator if separator in line or len(titles) > 1 else ONE_COLUMN, titles)
    if not found:
        return None
    index, line, separator, titles = found
    columns: dict[str, int] = {}
    for place, title in enumerate(titles):
        if (name := names.get(plain_title(title))) and columns.setdefault(name, place) != place and not repeats:
            raise InputError(
                f"{sheet.source}: line {index + 1}: the columns {titles[columns[name]]!r} and {title!r} "
                f"both stand for {name}; keep one"
            )
    separator = "\t" if sheet.name else separator
    return Layout(separator, index + 1, len(titles), tuple(titles), columns, line.startswith("# "))


def _header_separators(line: str, below: str, names: Mapping[str, str]) -> tuple[str, ...]:
    """Spaces are part of the cells of a line that has another separator, unless they part the numbers below it."""
    if plain_title(line) in names or any(separator in line.strip(" \t") for separator in _SEPARATORS):
        numbers_below = bare_separator(below) == SPACES and len(below.split()) > 1 and _is_data(below.split())
        return (SPACES, *_SEPARATORS) if numbers_below else _SEPARATORS
    return (*_SEPARATORS, SPACES)


def _bare(sheet: Sheet, lines: list[tuple[int, str]]) -> Layout | None:
    for place, (index, line) in enumerate(lines):
        separator = "\t" if sheet.name else bare_separator(line)
        cells = split_line(line, separator)
        if not _is_data(cells):
            continue
        above = split_line(lines[place - 1][1], separator) if place and not lines[place - 1][1].startswith("#") else []
        below = (split_line(text, separator) for _, text in lines[place:])
        indent = min(len(list(itertools.takewhile(operator.not_, row))) for row in below)
        return Layout(separator, index, len(cells), tuple(above) if len(above) == len(cells) else (), {}, indent=indent)
    return None


def is_number_like(cell: str) -> bool:
    """Whether a trimmed cell starts like a number, or stands for one that is missing."""
    return bool(_NUMBER_LIKE.fullmatch(cell))


def _is_data(cells: list[str]) -> bool:
    filled = [cell for cell in cells if cell]
    if not filled or re.match(r"//|[#%](?!N/?[AV]|[A-Z/0]+[!?]|#+$)", filled[0]):
        return False
    return 2 * sum(map(is_number_like, filled)) > len(filled)


def bare_separator(line: str) -> str:
    """What separates the cells of a line of data, judged by that line alone."""
    if all(map(_PLAIN_NUMBER.fullmatch, line.split())) and re.search(r"\d +(?!\d{3}\b)[-+.\d]", line):
        return SPACES  # Aligned by a mix of spaces and tabs: these spaces do not part thousands.
    for separator in "\t;|":
        if separator in line.strip():
            return separator
    words = re.sub(r'"[^"]*"', "x", line).split()
    with_commas = [word for word in words if "," in word]
    # In "1,5 2,5 0,1" the commas are decimal marks.
    decimal_marks = len(words) > 2 and all(map(_DECIMAL_COMMA.fullmatch, with_commas))
    return "," if with_commas and not decimal_marks else SPACES
