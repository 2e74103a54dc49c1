"""The fast way through a large table: lines of plain numbers are parsed as one JSON list.

That makes no string for each cell, which is most of the cost of reading. Lines that are in any way unusual are left
to the general reader, which also words the errors.
"""

from collections.abc import Collection, Sequence

import numpy as np
from numpy.typing import NDArray
from pydantic_core import SchemaValidator, ValidationError, core_schema

from .layout import SPACES, Layout
from .numerals import COMMA, POINT

# Cutting one cell out of a line takes about as long as splitting a whole text into this many.
_CELLS_PER_CUT = 5
_NUMBERS = SchemaValidator(
    core_schema.list_schema(core_schema.float_schema(allow_inf_nan=False, strict=True), fail_fast=True)
)


def tidied(lines: list[str], layout: Layout) -> list[str]:
    """The lines without the padding of aligned columns, needless quotation marks, or a separator that ends each."""
    if lines and '"' in lines[0]:
        lines = _unquoted(lines, layout.separator)
    if layout.separator == SPACES:
        text = "\n".join(map(str.strip, lines)).replace("\t", " ")
        while "  " in text:
            text = text.replace("  ", " ")
        return text.split("\n")
    padded = lines and lines[0].count(layout.separator) == layout.width
    return [line.removesuffix(layout.separator) for line in lines] if padded else lines


def _unquoted(lines: list[str], separator: str) -> list[str]:
    """R quotes every name. The marks can go if each pair encloses one whole cell with no separator in it."""
    text = "\n".join(lines)
    parts = text.split('"')
    inside = parts[1::2]
    within = "".join(inside)
    framed = separator + text.replace("\n", separator) + separator
    are_cells = framed.count(separator + '"') == framed.count('"' + separator) == len(inside) == text.count('"') / 2
    if are_cells and all(inside) and not any(mark in within for mark in (separator, "\n", "\t")):
        return "".join(parts).split("\n")
    return lines


def plain_numbers(
    lines: Sequence[str], layout: Layout, places: Collection[int], mark: str
) -> dict[int, NDArray[np.float64]] | None:
    """Parse some columns of many lines at once.

    Args:
        lines: Lines from `tidied`, none of them empty.
        layout: The table's layout.
        places: The columns to parse, from 0.
        mark: The decimal mark.

    Returns:
        The column at each place. `None` unless every line is as wide as the table, and holds only plain numbers
        from the first of the places to the last.
    """
    separator = layout.separator
    first, last = min(places), max(places)
    if {line.count(separator) for line in lines} != {layout.width - 1}:
        return None
    if first or last < layout.width - 1:
        if separator == SPACES or '"' in "".join(lines):
            return None
        lines = [line.split(separator, first)[-1].rsplit(separator, layout.width - 1 - last)[0] for line in lines]
    text = separator.join(lines)
    if mark == COMMA:
        if POINT in text or separator == COMMA:
            return None
        text = text.replace(COMMA, POINT)
    if separator != COMMA:
        if COMMA in text:
            return None
        text = text.replace(separator, COMMA)
    if "D" in text and text.count("D") == text.count(POINT) == len(lines) * (last - first + 1):
        text = text.replace("D", "E")  # Fortran's exponents.
    try:
        numbers = _NUMBERS.validate_json(f"[{text}]")
    except ValidationError:
        return None
    if len(numbers) != len(lines) * (last - first + 1):  # A lone blank line is an empty list.
        return None
    columns = np.fromiter(numbers, float, len(numbers)).reshape(len(lines), -1).T
    return {place: columns[place - first].copy() for place in places}


def cells_at(lines: Sequence[str], layout: Layout, places: Collection[int]) -> dict[int, list[str]]:
    """Some columns of lines that `plain_numbers` has accepted, as text, by their places from 0."""
    if layout.width > _CELLS_PER_CUT * len(places):
        return {place: _cut(lines, layout, place) for place in places}
    cells = layout.separator.join(lines).split(layout.separator)
    return {place: list(map(str.strip, cells[place :: layout.width])) for place in places}


def _cut(lines: Sequence[str], layout: Layout, place: int) -> list[str]:
    """One column, cut from the nearer end of each line."""
    separator = layout.separator
    behind = layout.width - place
    if place < behind:
        return [line.split(separator, place + 1)[place].strip() for line in lines]
    return [line.rsplit(separator, behind)[-behind].strip() for line in lines]
