"""A user's daily counts of ship arrivals, from a table."""

import dataclasses
import datetime
from pathlib import Path

import numpy as np

from ...common import MAX_DAILY_ARRIVALS, MAX_DAYS, InputError
from ...common.tables import (
    ONE_COLUMN,
    Layout,
    Rows,
    Table,
    TableOptions,
    open_table,
    plain_title,
    spellings,
    split_line,
)

_NAMES = spellings(
    arrivals="ships vessels calls ship_arrivals vessel_arrivals arrivals_per_day daily_arrivals number_of_arrivals "
    "number_of_ships no_of_ship_arrivals",
    count="counts daily_count daily_counts",
    frequency="days number_of_days observed observed_days",
    date="day",
)
_WANTED = "a column `arrivals` with a row a day, or `arrivals` and `frequency` with a row for each count"


def read_daily_counts(path: Path, column: str | None, options: TableOptions) -> tuple[list[int], list[str]]:
    """Return how many ships arrived on each day, and notes for the user.

    The table has a row for each day, or for each count and its frequency. `column` is the title of the counts, if that
    is none of the usual ones.
    """
    names = _NAMES
    if column is not None:
        names = {title: name for title, name in _NAMES.items() if name in ("date", "frequency")}
        names[plain_title(column)] = "arrivals"
    table = open_table(path, names, _WANTED, options)
    table = _line_as_column(table)
    places = _places(table, column)
    dates = {"date": places.pop("date")} if "date" in places else {}
    rows = table.read(places, dates)
    for name, most in (("arrivals", MAX_DAILY_ARRIVALS), ("frequency", MAX_DAYS)):
        if (values := rows.numbers.get(name)) is not None:
            rows.require(name, (values >= 0) & (values <= most) & (values % 1 == 0), f"a whole number from 0 to {most}")
    counts = rows.numbers["arrivals"].astype(int)
    days = rows.numbers["frequency"].astype(int) if "frequency" in places else np.ones_like(counts)
    if days.sum() > MAX_DAYS:
        raise InputError(f"{rows.source}: has more than the limit of {MAX_DAYS:,} days")
    if "frequency" in places:
        _refuse_repeats(rows, "arrivals", counts.tolist(), "a table with frequencies has one row for each count")
    if dates:
        _refuse_repeats(rows, "date", rows.texts["date"], "the table needs one row for each day")
        rows.notes += _missing_days(rows)
    elif table.layout.width == 1 and any(0 < row < len(counts) for row in rows.blank_lines):
        rows.notes.append(f"{rows.source}: empty rows are left out; write 0 for a day without arrivals")
    return np.repeat(counts, days).tolist(), rows.notes


def _line_as_column(table: Table) -> Table:
    """Counts that stand side by side on the file's only line become a column."""
    layout = table.layout
    lines = [line for line in table.sheet.lines[table.layout.first_line :] if line.strip()]
    if layout.columns or len(lines) > 1 or layout.width < 3:
        return table
    sheet = dataclasses.replace(
        table.sheet,
        source=f"{table.sheet.source}, with its cells as lines",
        lines=split_line(lines[0], layout.separator),
    )
    return Table(sheet, Layout(ONE_COLUMN, 0, 1, (), {}), table.decimal)


def _places(table: Table, column: str | None) -> dict[str, int]:
    layout = table.layout
    places = dict(table.layout.columns)
    if "count" in places:  # A column "count" counts days if there is a column of arrivals, and else ships.
        places.setdefault("frequency" if "arrivals" in places else "arrivals", places.pop("count"))
    if "date" in places:
        places.pop("frequency", None)
    if column is None and "arrivals" not in places:
        dated = layout.width == 2 and not places and _is_date(table.read({}, {"first": 0}).texts["first"][0])
        if layout.width - layout.indent == 1 and not places:
            places = {"arrivals": layout.indent}
        elif dated or (layout.width == 2 and "date" in places):
            places = {"date": places.get("date", 0), "arrivals": 1 - places.get("date", 0)}
    if "arrivals" not in places:
        has = f"the columns {', '.join(layout.titles)}" if layout.titles else f"{layout.width} columns and no header"
        needs = f"{_WANTED}; --column chooses another title" if column is None else f"a column {column!r}"
        raise InputError(f"{table.sheet.source}: has {has}, but needs {needs}")
    return places


def _is_date(text: str) -> bool:
    return sum(map(text.count, "-/.")) >= 2


def _refuse_repeats(rows: Rows, name: str, values: list[int] | list[str], rule: str) -> None:
    seen: set[int | str] = set()
    for index, value in enumerate(values):
        if value != "" and value in seen:
            rows.refuse(index, name, f"{value} is given twice, but {rule}")
        seen.add(value)


def _missing_days(rows: Rows) -> list[str]:
    """A log that omits the days without arrivals would bias the mean."""
    try:
        days = [datetime.date.fromisoformat(text[:10]).toordinal() for text in rows.texts["date"]]
    except ValueError:
        return []
    missing = max(days) - min(days) + 1 - len(days) if days else 0
    if missing <= 0:
        return []
    advice = "if no ship arrived on them, add rows with 0"
    return [f"{rows.source}: {missing} days between its first and last date have no row; {advice}"]
