"""Where the table of a result file starts, and what its titles are, though none of them need be known."""

import collections
import dataclasses
import itertools
import re
from collections.abc import Mapping

from ....common.tables import (
    ONE_COLUMN,
    SPACES,
    Layout,
    Sheet,
    bare_separator,
    find_layout,
    is_number_like,
    leading_lines,
    plain_title,
    split_line,
)

_COMMENT = re.compile(r"\s*(//|%|#(?!N/?[AVD]|[A-Z/0]+[!?]|#+[,;\t]))")
# A point has three objectives, so a line with fewer numbers is a row only if it has little else.
_NUMBERS_OF_A_POINT = 3
# A header is looked for in this many lines above the data, as a comment or a line of units may stand between.
_LINES_ABOVE = 3

Lines = list[tuple[int, str]]


def is_comment(line: str) -> bool:
    """Whether a line starts with `#`, `%` or `//`, and not with a spreadsheet's error such as `#N/A`."""
    return bool(_COMMENT.match(line))


def result_layout(sheet: Sheet, names: Mapping[str, str]) -> Layout | None:
    """Find a result table: under a header of known titles, or else where most lines of numbers have one shape.

    Args:
        sheet: The lines to search.
        names: The column's name for each known plain title.

    Returns:
        The layout, or `None` if the sheet has no table. Its `titles` are one short if the rows have names, as in R.
    """
    lines = leading_lines(sheet)
    named = find_layout(sheet, names, repeats=True)
    if named and not named.columns:
        named = None
    if named and _heads_the_data(sheet, named, lines):
        return named
    return _around_the_data(sheet, lines, names) or _header_alone(sheet, lines, names) or named


def _header_alone(sheet: Sheet, lines: Lines, names: Mapping[str, str]) -> Layout | None:
    """The header of a run that found nothing: the file's last line, with only comments above it."""
    if not lines or not all(is_comment(line) for _, line in lines[:-1]) or any(sheet.lines[lines[-1][0] + 1 :]):
        return None
    index, line = lines[-1]
    text = line.lstrip("#%/ ")
    separator = "\t" if sheet.name else bare_separator(text)
    titles = split_line(text, separator)
    known = sum(plain_title(title) in names or title[-1:].isdigit() for title in titles if not is_number_like(title))
    if known < _NUMBERS_OF_A_POINT and not is_numbered_header(titles):
        return None
    return Layout(separator, index + 1, len(titles), tuple(titles), {})


def _heads_the_data(sheet: Sheet, layout: Layout, lines: Lines) -> bool:
    """Whether a line with known titles is the header, and not a remark or a row that mentions them."""
    header = sheet.lines[layout.first_line - 1]
    if len(layout.columns) < 2 or (_is_row(list(layout.titles)) and not is_numbered_header(list(layout.titles))):
        return False
    below = [line for index, line in lines if index >= layout.first_line and not is_comment(line)]
    if not below:
        return not _shapes(sheet, lines)
    widths = {len(split_line(line, layout.separator)) for line in below}
    return layout.width in widths if is_comment(header) else max(widths) > 1


def _around_the_data(sheet: Sheet, lines: Lines, names: Mapping[str, str]) -> Layout | None:
    shapes = _shapes(sheet, lines)
    if not shapes:
        return None
    (separator, width), _ = collections.Counter(shapes.values()).most_common(1)[0]
    # Narrower lines before the table, such as "100 3", describe it. A damaged first row is wider, or has decimals.
    first = next(
        place
        for place, (_, cells) in shapes.items()
        if cells >= width or not all(map(_is_count_or_word, re.split(r"[\s,;|]+", lines[place][1].strip())))
    )
    # The first row may be a failed trial, or have another separator within a cell.
    while first and (
        _is_failed_row(lines[first - 1][1], separator, width) or _is_row_of(lines[first - 1][1], separator, width)
    ):
        first -= 1
    rows = [split_line(line, separator) for place, (_, line) in enumerate(lines) if place in shapes and place >= first]
    indent = min(len(list(itertools.takewhile(lambda cell: not cell, row))) for row in rows)
    layout = Layout(separator if width > 1 or sheet.name else ONE_COLUMN, lines[first][0], width, (), {}, indent=indent)
    for _, line in reversed(lines[max(0, first - _LINES_ABOVE) : first]):
        if titles := _titles(line, layout, names):
            wider = max(width, len(titles))
            return dataclasses.replace(layout, width=wider, titles=titles, commented_header=is_comment(line))
    above = split_line(lines[first - 1][1], separator) if first else []
    return dataclasses.replace(layout, counts_above=len(above) if all(map(str.isdigit, above)) else 0)


def _shapes(sheet: Sheet, lines: Lines) -> dict[int, tuple[str, int]]:
    """The separator and the number of cells of each line that looks like a row, by its place in `lines`."""
    shapes = {}
    for place, (_, line) in enumerate(lines):
        separator = "\t" if sheet.name else bare_separator(line)
        if not is_comment(line) and _is_row(cells := split_line(line, separator)) and not is_numbered_header(cells):
            shapes[place] = (separator, len(cells))
    return shapes


def _is_row(cells: list[str]) -> bool:
    numbers = sum(map(is_number_like, cells))
    return numbers >= _NUMBERS_OF_A_POINT or 2 * numbers > sum(map(bool, cells))


def _is_row_of(line: str, separator: str, width: int) -> bool:
    cells = split_line(line, separator)
    is_split_otherwise = bare_separator(line) != separator != SPACES and not is_comment(line)
    return is_split_otherwise and len(cells) == width and _is_row(cells) and not is_numbered_header(cells)


def _is_count_or_word(cell: str) -> bool:
    return not is_number_like(cell) or bool(re.fullmatch(r"\d{1,6}|[\d/:-]+[/:-]\d+", cell))


def _is_failed_row(line: str, separator: str, width: int) -> bool:
    """Whether a line is a counter and blanks, which is how pandas saves a row of NaN."""
    first, *rest = line.split(separator)
    return separator != SPACES and first.isdigit() and len(rest) == width - 1 and not any(rest)


def is_numbered_header(cells: list[str]) -> bool:
    """Whether the numbers among these cells only count the columns, as in the `,0,1,2` that pandas writes."""
    numbers = [cell for cell in cells if is_number_like(cell)]
    if not all(re.fullmatch("[0-9]{1,7}", cell) for cell in numbers) or len(numbers) < _NUMBERS_OF_A_POINT:
        return False
    counts = list(map(int, numbers))
    # The count starts again where tables were joined side by side.
    return counts[0] <= 1 and max(counts) > 1 and all(b in (a + 1, counts[0]) for a, b in itertools.pairwise(counts))


def _titles(line: str, layout: Layout, names: Mapping[str, str]) -> tuple[str, ...]:
    """The cells of a line, if it can be the header of the table below it."""
    commented = is_comment(line)
    text = re.sub(r"^\s*[#%/]+ *", "", line) if commented else line
    # A comment is typed by hand, and need not have the data's separator.
    for separator in (layout.separator, ",", ";", "\t", SPACES) if commented else (layout.separator,):
        titles = split_line(text, separator)
        if is_numbered_header(titles) and not commented:
            return tuple(titles) if len(titles) >= layout.width - 1 else ()
        if any(map(is_number_like, titles)) or len(titles) < 2 or (separator == SPACES and "," in text):
            continue
        known = sum(plain_title(title) in names or title[-1:].isdigit() for title in titles)
        if commented or separator == SPACES:
            # Words between spaces may be a sentence.
            if len(titles) in (layout.width, layout.width - (not commented)) and (known > 1 or '"' in text):
                return tuple(titles)
        elif len(titles) >= layout.width - 1:
            return tuple(titles)
    return ()
