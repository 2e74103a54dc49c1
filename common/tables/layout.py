"""The one finder of a table in a file: where it starts, what separates its cells, and what its titles are."""

import collections
import itertools
import operator
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from ..errors import InputError
from .cells import (
    ONE_COLUMN,
    SPACES,
    is_comment,
    is_number_like,
    is_numbered_header,
    plain_title,
    separator_of,
    split_line,
)
from .sheets import Sheet

# A table starts within this many filled lines. Searching further would only slow down large files.
_SEARCHED_LINES = 200
# A header is looked for in this many lines above the data, as a comment or a line of units may stand between.
_LINES_ABOVE = 3
_SEPARATORS = ("\t", ";", ",", "|")

Lines = list[tuple[int, str]]


@dataclass(frozen=True)
class Layout:
    """Where a table stands in its sheet, and how its lines are split.

    Attributes:
        separator: What stands between cells: a character, `SPACES` or `ONE_COLUMN`.
        first_line: The index of the first line of data, from 0.
        width: The number of cells in a row.
        titles: The cells of the header, if there is one. They are one short if the rows have names, as in R.
        columns: The place of each known column, from 0, by its name.
        commented_header: Whether the header is a comment.
        indent: Without a known header, the number of empty columns to the left of the data. They count in `width`.
        starts_with_numbers: Whether the first column is known to hold numbers, so that a word there is a heading.
        counts_above: The cells of a line such as "100 3" just above the data, or 0. A later line like it is a heading.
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


def find_layout(sheet: Sheet, names: Mapping[str, str], *, repeats: bool = False) -> Layout | None:
    """Find a sheet's table: under the line with the most known titles, or else where its lines of numbers are.

    `names` maps plain titles to columns' names. Two titles for one name raise `InputError`, unless `repeats`.
    """
    filled = ((index, line) for index, line in enumerate(sheet.lines) if line.strip(" \t,;"))
    lines = list(itertools.islice(filled, _SEARCHED_LINES))
    layout = _under_known_titles(sheet, lines, names)
    numbers = _around_the_numbers(sheet, lines, names)
    if numbers and not (layout and _is_header(layout, numbers, lines, names)):
        layout = numbers
    if not (layout := layout or _header_alone(sheet, lines, names)):
        return None
    columns: dict[str, int] = {}
    for place, title in enumerate(layout.titles):
        if (name := names.get(plain_title(title))) and columns.setdefault(name, place) != place and not repeats:
            both = f"the columns {layout.titles[columns[name]]!r} and {title!r} both stand for {name}"
            raise InputError(f"{sheet.source}: line {layout.first_line}: {both}; keep one")
    return replace(layout, columns=columns)


def _under_known_titles(sheet: Sheet, lines: Lines, names: Mapping[str, str]) -> Layout | None:
    best, found = (0, 0.0), None
    for (index, line), (_, below) in itertools.pairwise([*lines, (0, "")]):
        has_separator = plain_title(line) in names or any(each in line.strip(" \t") for each in _SEPARATORS)
        spaces_below = separator_of(below) == SPACES and len(below.split()) > 1 and _is_row(below.split())
        # Split at spaces only if the line has no other separator, or if spaces separate the numbers below it.
        separators = (SPACES, *_SEPARATORS) if spaces_below or not has_separator else _SEPARATORS
        for separator in ("\t",) if sheet.name else separators:
            titles = split_line(line.lstrip("#% ") if separator == SPACES else line, separator)
            known = _count_known(titles, names)
            if separator == SPACES and (known < 2 or 2 * known <= len(titles)):
                continue  # A sentence that happens to hold a column's name.
            if known and (rank := (known, known / len(titles))) > best:
                best = rank
                between = separator if sheet.name or separator in line or len(titles) > 1 else ONE_COLUMN
                found = Layout(between, index + 1, len(titles), tuple(titles), {}, line.startswith(("# ", "% ", "//")))
    return found


def _is_header(header: Layout, numbers: Layout, lines: Lines, names: Mapping[str, str]) -> bool:
    """Whether a line with known titles is the header, and not a caption, a comment or a row that mentions them."""
    below = [line for index, line in lines if index >= header.first_line and not is_comment(line)]
    widths = {len(split_line(line, header.separator)) for line in below}
    if not below or _is_row(list(header.titles)):
        return False
    if header.commented_header:
        return header.width in widths
    if _count_known(header.titles, names) > 1:
        return max(widths) > 1
    is_as_wide = header.width >= numbers.width or numbers.width <= 2 or below[0].startswith('"')
    return is_as_wide and not any(map(is_number_like, header.titles)) and not is_numbered_header(list(numbers.titles))


def _around_the_numbers(sheet: Sheet, lines: Lines, names: Mapping[str, str]) -> Layout | None:
    """The table with the commonest separator and width among the lines of numbers, and any header above them."""
    data = {place: line for place, (_, line) in enumerate(lines) if not is_comment(line)}
    separators = {place: "\t" if sheet.name else separator_of(line) for place, line in data.items()}
    rows = {place: cells for place, line in data.items() if _is_row(cells := split_line(line, separators[place]))}
    if not rows:
        return None
    shapes = collections.Counter((separators[place], len(rows[place])) for place in rows)
    (separator, width), _ = shapes.most_common(1)[0]

    def starts_the_table(place: int) -> bool:
        cells = split_line(data[place], separator)
        if len(cells) == 1 and cells[0].isdigit() and separator != SPACES and data[place].count(separator) == width - 1:
            return True  # pandas saves a failed trial as its number and blanks.
        if place not in rows:  # A cell may hold another separator.
            return separator != SPACES and len(cells) == width and _is_row(cells)
        # A narrower line of counts or words, such as "100 3", is no row. One with decimals is a damaged first row.
        return len(rows[place]) >= width or not all(map(_is_count_or_word, re.split(r"[\s,;|]+", data[place].strip())))

    first = next(filter(starts_the_table, data))
    indent = min(len(list(itertools.takewhile(operator.not_, rows[place]))) for place in rows if place >= first)
    layout = Layout(separator if width > 1 or sheet.name else ONE_COLUMN, lines[first][0], width, (), {}, indent=indent)
    for _, line in reversed(lines[max(0, first - _LINES_ABOVE) : first]):
        if titles := _titles(line, layout, names):
            return replace(layout, width=max(width, len(titles)), titles=titles, commented_header=is_comment(line))
    above = split_line(lines[first - 1][1], separator) if first else []
    return replace(layout, counts_above=len(above) if all(map(str.isdigit, above)) else 0)


def _titles(line: str, layout: Layout, names: Mapping[str, str]) -> tuple[str, ...]:
    """The cells of a line, if it can be the header of the table below it."""
    commented = is_comment(line)
    text = line.lstrip("#%/ \t") if commented else line
    widths = (layout.width,) if commented else (layout.width, layout.width - 1)
    # A comment is typed by hand, and need not have the data's separator.
    for separator in (layout.separator, ",", ";", "\t", SPACES) if commented else (layout.separator,):
        titles = split_line(text, separator)
        are_words = len(titles) > 1 and not any(map(is_number_like, titles))
        if (is_numbered_header(titles) or (are_words and separator != SPACES)) and not commented:
            return tuple(titles) if len(titles) >= layout.width - 1 else ()
        is_sentence = (separator == SPACES and "," in text) or (
            _count_title_like(titles, names) < 2 and '"' not in text
        )
        if are_words and len(titles) in widths and not is_sentence:
            return tuple(titles)
    return ()


def _header_alone(sheet: Sheet, lines: Lines, names: Mapping[str, str]) -> Layout | None:
    """A table without rows, whose titles are numbered, as in `x1 x2 x3`."""
    if len(data := [(index, line) for index, line in lines if not is_comment(line)]) != 1 or "{" in data[0][1]:
        return None
    index, line = data[0]
    titles = split_line(line, separator := "\t" if sheet.name else separator_of(line))
    return (
        Layout(separator, index + 1, len(titles), tuple(titles), {}) if _count_title_like(titles, names) > 2 else None
    )


def _count_known(titles: Sequence[str], names: Mapping[str, str]) -> int:
    return sum(plain_title(title) in names for title in titles)


def _count_title_like(titles: Sequence[str], names: Mapping[str, str]) -> int:
    return sum(plain_title(title) in names or title[-1:].isdigit() for title in titles)


def _is_row(cells: list[str]) -> bool:
    """Whether a line has at least three numbers, as the three objectives are, or more numbers than words."""
    numbers = sum(map(is_number_like, cells))
    return (numbers >= 3 or 2 * numbers > sum(map(bool, cells))) and not is_numbered_header(cells)


def _is_count_or_word(cell: str) -> bool:
    return not is_number_like(cell) or bool(re.fullmatch(r"\d{1,6}|[\d/:-]+[/:-]\d+", cell))
