"""Opening a route's file, and finding its titles and cells. Every cell is still text."""

import itertools
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from ...common import MAX_CALLS, InputError
from ...common.tables import Table, TableOptions, is_comment, open_table, plain_title, split_line
from .dialogue import Dialogue, RouteAnswers
from .titles import MOMENTS, TIMETABLE_ONLY, meaning_of
from .unknown_columns import resembled_field

WANTED = "a header with `port` or `unlocode`, and a row for each call; --column port=TITLE names another title"


class _KnownTitles(dict[str, str]):
    """The plain titles by which the header is found: those of `--column`, and all that have a meaning."""

    def get(self, title: str, default: Any = None) -> Any:
        name = meaning.name if (meaning := meaning_of(title)) else None
        # "ETA" and "Speed" do not show the header, as they also stand in the service's details above a table.
        return super().get(title, default if name in (None, *MOMENTS, *TIMETABLE_ONLY) else name)

    def __contains__(self, title: Any) -> bool:
        return bool(self.get(title))


def open_route(path: Path, options: TableOptions, answers: RouteAnswers) -> Table:
    """Find the table, or raise `InputError`."""
    names = _KnownTitles({plain_title(title): field for field, title in answers.columns})
    table = open_table(path, names, WANTED, options, repeats=True)
    if not table.layout.columns:
        raise InputError(f"{table.sheet.source}: has no column of ports; it needs {WANTED}")
    # A formula without a value does no harm in a total or in a column that is not used, so it is refused later.
    sheet = replace(table.sheet, unsaved_formulas=())
    return replace(table, sheet=sheet)


def read_cells(table: Table, talk: Dialogue) -> tuple[Sequence[str], list[int], list[list[str]]]:
    """Return the titles, the line of each row, and the cells of each column."""
    layout = table.layout
    numbered = enumerate(table.sheet.lines[layout.first_line :], layout.first_line + 1)
    filled = ((line, text) for line, text in numbered if text.strip(" \t,;") and not is_comment(text))
    below = ((line, split_line(text, layout.separator)) for line, text in filled)
    first_line, first = next(below, (0, []))
    # The last title may span several columns, as "Departure" does over "Day" and "Time".
    joined = _join_second_header(layout.titles, first, talk.answers)
    titles = joined or layout.titles
    # In a text file, a cell beyond the titles may be the rest of a number such as 1,178.
    width = max(len(titles), len(first), *(len(cells) for _, cells in below)) if table.sheet.name else len(titles)
    titles = (*titles, *[""] * (width - len(titles)))
    table = replace(table, layout=replace(layout, width=width, titles=titles))
    rows = table.read({}, {str(place): place for place in range(width)}, blanks=True)
    talk.notes += rows.notes
    start = 1 if joined and first_line in rows.lines else 0
    # This leaves room for the totals and footnotes of the longest route.
    check_count(len(rows.lines[start:]), 2 * MAX_CALLS, talk)
    cells = [[" ".join(cell.split()) for cell in column[start:]] for column in rows.texts.values()]
    return titles, rows.lines[start:], cells


def check_count(count: int, most: int, talk: Dialogue) -> None:
    """Raise `InputError` if there are no rows, or more than `most`."""
    if not 1 <= count <= most:
        raise InputError(f"{talk.source}: has {count} calls, but must have from 1 to {MAX_CALLS}")


def _join_second_header(titles: Sequence[str], below: Sequence[str], answers: RouteAnswers) -> list[str] | None:
    """The titles with their second line, if the first row is one: ", (nm), (hrs)" under "Port, Distance, Stay"."""
    titles, below = [*titles, *[""] * (len(below) - len(titles))], [*below, *[""] * (len(titles) - len(below))]
    # A title that spans several columns stands in the first of them.
    above = itertools.accumulate(titles, lambda left, title: title or left)
    # "h" under "Stay (h)" adds nothing.
    tails = ["" if f"({cell.strip('()[]')})" in title else cell for title, cell in zip(titles, below, strict=True)]
    joined = [f"{top} {tail}".strip() if tail else title for top, title, tail in zip(above, titles, tails, strict=True)]
    given = {plain_title(title): field for field, title in answers.columns}
    for title, cell, both in zip(titles, below, joined, strict=True):
        meaning = meaning_of(given.get(plain_title(title), title))
        names_a_port = (
            plain_title(cell) and meaning and meaning.name in ("port", "unlocode", "from_port") and not meaning_of(both)
        )
        if names_a_port or any(map(str.isdigit, cell)):
            return None
    changed = [both for cell, both in zip(below, joined, strict=True) if cell]
    return joined if any(meaning_of(both) or resembled_field(both) or "(" in both for both in changed) else None
