"""One line of a table: its cells, their titles, and whether it is a comment."""

import csv
import itertools
import re
import unicodedata

# The separator that stands for any run of spaces and tabs.
SPACES = " "
# The separator of a table with one column: a character that no line contains.
ONE_COLUMN = "\x1f"
# `#` in most programs, `%` in MATLAB and `//` in the MOEA Framework, but not a spreadsheet's `#N/A` or `####`.
_COMMENT = re.compile(r"\s*(//|%|#(?!N/?[AVD]|[A-Z/0]+[!?]|#+[,;\t]))")
_PLAIN_NUMBER = re.compile(r"[-+.\deEdD]+")
_NUMBER_LIKE = re.compile(r"[-+\u2212$]*([.,]?\d.*|nan|inf|infinity|n/?a|#n/a|<formula in \w+>)", re.IGNORECASE)
_DECIMAL_COMMA = re.compile(r"[-+$]*([\d.]*\d,\d+|\d{1,3}(,\d{3})+(\.\d*)?)([eE][-+]?\d+|%)?")


def plain_title(title: str) -> str:
    """A column's title without its case, spaces and punctuation: "CO₂ (tonnes)" and "co2_tonnes" are the same."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKC", title).casefold()))


def spellings(**titles: str) -> dict[str, str]:
    """Map plain titles to columns' names. With `port="name harbour"`, "port", "name" and "harbour" map to "port"."""
    return {plain_title(title): name for name, others in titles.items() for title in [name, *others.split()]}


def split_line(line: str, separator: str) -> list[str]:
    """The cells of a line, which may be quoted: trimmed, and without the empty ones at the end."""
    if '"' in line:
        line = line.strip().replace("\t", " ") if separator == SPACES else line
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    else:
        cells = line.split(None if separator == SPACES else separator)
    cells = [cell.strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def separator_of(line: str) -> str:
    """What separates the cells of a line of data, judged by that line alone."""
    if all(map(_PLAIN_NUMBER.fullmatch, line.split())) and re.search(r"\d +(?!\d{3}\b)[-+.\d]", line):
        return SPACES  # Aligned by a mix of spaces and tabs: these spaces are no thousands separators.
    if separator := next((character for character in "\t;|" if character in line.strip()), None):
        return separator
    words = re.sub(r'"[^"]*"', "x", line).split()
    with_commas = [word for word in words if "," in word]
    # In "1,5 2,5 0,1" the commas are decimal marks.
    decimal_marks = len(words) > 2 and all(map(_DECIMAL_COMMA.fullmatch, with_commas))
    return "," if with_commas and not decimal_marks else SPACES


def is_comment(line: str) -> bool:
    """Whether a line starts as a comment does."""
    return bool(_COMMENT.match(line))


def is_number_like(cell: str) -> bool:
    """Whether a trimmed cell starts like a number, or stands for one that is missing."""
    return bool(_NUMBER_LIKE.fullmatch(cell))


def is_numbered_header(cells: list[str]) -> bool:
    """Whether the numbers among these cells only number the columns, as in the `,0,1,2` that pandas writes."""
    numbers = list(filter(is_number_like, cells))
    if len(numbers) < 3 or not all(re.fullmatch("[0-9]{1,7}", cell) for cell in numbers):
        return False
    counts = list(map(int, numbers))
    # The count starts again where tables were joined side by side.
    return counts[0] <= 1 < max(counts) and all(b in (a + 1, counts[0]) for a, b in itertools.pairwise(counts))
