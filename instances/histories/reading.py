"""A table of past calls: each port's stays and waits, as hours or as the times of each call."""

import contextlib
import math
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ...common import MAX_HOURS, InputError, counted
from ...common.tables import Rows, Sheet, TableOptions, open_table, spellings

_HOURS = ("stay_hours", "wait_hours")
_TIMES = ("arrived", "berthed", "departed")
_TITLES = spellings(**dict.fromkeys(("port", *_HOURS, *_TIMES), ""))
_WANTED = "the columns port, stay_hours and wait_hours, or port, arrived, berthed and departed"


@dataclass(frozen=True)
class History:
    """The past calls of a table."""

    source: str  # The file, as messages name it.
    calls: list[tuple[str, float, float]]  # The port as the table writes it, the hours at berth, and the hours waited.
    notes: list[str]
    warnings: list[str]


def read_history(path: Path, decimal: str | None = None) -> History:
    """Read a table with a row for each past call. If it has both hours and times, the hours are taken.

    A call with an empty cell, such as a ship that is still in port, is left out with a note.
    """
    try:
        table = open_table(path, _TITLES, _WANTED, TableOptions(decimal))
    except InputError as error:  # That option is for the route's own table.
        raise InputError(str(error).replace("choose one with --sheet", "hide all but one")) from None
    places = table.layout.columns
    names = next((names for names in (_HOURS, _TIMES) if {"port", *names} <= places.keys()), None)
    if names is None:
        raise InputError(f"{table.sheet.source}: has the titles {', '.join(table.layout.titles)}, but needs {_WANTED}")
    wanted, port = {name: places[name] for name in names}, {"port": places["port"]}
    if names == _HOURS:
        rows = table.read(wanted, port, blanks=True)
        for name, hours in rows.numbers.items():
            rows.require(name, ~((hours < 0) | (hours > MAX_HOURS)), f"from 0 to {MAX_HOURS:,}")
        stays, waits = (rows.numbers[name] for name in _HOURS)
    else:
        rows = table.read({}, port | wanted, blanks=True)
        waits, stays = _hours_between(rows, "arrived", "berthed"), _hours_between(rows, "berthed", "departed")
    calls, incomplete = [], []
    for line, name, stay, wait in zip(rows.lines, rows.texts["port"], stays.tolist(), waits.tolist(), strict=True):
        if name and not math.isnan(stay + wait):
            calls.append((name, stay, wait))
        else:
            incomplete.append(line)
    # An empty wait may mean none. Leaving those calls out would keep only the ships that waited.
    if (no_wait := np.isnan(waits) & ~np.isnan(stays)).any():
        way_out = "write 0" if names == _HOURS else "repeat the time of berthing"
        name = "wait_hours" if names == _HOURS else "arrived"
        rows.refuse(int(no_wait.argmax()), name, f"is missing; {way_out} if the ship did not wait, or remove the row")
    if nameless := [index for index, name in enumerate(rows.texts["port"]) if not (name or math.isnan(stays[index]))]:
        rows.refuse(nameless[0], "port", "is missing; write it in every row, or remove the row")
    if incomplete:
        count = counted(len(incomplete), "call")
        rows.notes.append(f"{rows.source}: line {incomplete[0]}: has an empty cell; {count} of that kind left out")
    return History(rows.source, calls, rows.notes, _doubts(table.sheet, rows, stays))


def _doubts(sheet: Sheet, rows: Rows, stays: NDArray[np.float64]) -> list[str]:
    """A warning for each kind of row that is counted, but may not be a real call."""
    calls = dict(zip(rows.lines, zip(*rows.texts.values(), strict=True), strict=True))
    last_lines = {cells: line for line, cells in calls.items()}
    kinds = {
        "is hidden": sheet.hidden_lines & calls.keys(),
        "is struck out": sheet.struck_out.keys() & calls.keys(),
        "has a stay of 0 hours": {line for line, stay in zip(rows.lines, stays, strict=True) if stay == 0},
        # Only in a table of times, as two calls may well take the same hours.
        "stands twice": {line for line, cells in calls.items() if all(cells[1:] or [""]) and last_lines[cells] != line},
    }
    return [
        f"{rows.source}: line {min(lines)}: {kind}, and counts as a call ({counted(len(lines), 'such row')} in all)"
        for kind, lines in kinds.items()
        if lines
    ]


def _hours_between(rows: Rows, start: str, end: str) -> NDArray[np.float64]:
    """The hours from one column's time to the other's, with NaN where either is empty."""
    hours = np.full(len(rows.lines), np.nan)
    for index in range(len(hours)):
        earlier, later = _time(rows, index, start), _time(rows, index, end)
        if earlier and later:
            if (earlier.tzinfo is None) != (later.tzinfo is None):
                rows.refuse(index, end, f"only one of {start} and {end} has a time zone; give it for both or neither")
            hours[index] = round((later - earlier).total_seconds() / 3600, 4)
    if (backward := np.flatnonzero(hours < 0)).size:
        index = int(backward[0])
        times = f"{rows.texts[end][index]} is before {start}, {rows.texts[start][index]}"
        lines = ", ".join(str(rows.lines[other]) for other in backward[1:11])
        others = f" (and in {counted(backward.size - 1, 'other row')}, such as line {lines})" if lines else ""
        rows.refuse(index, end, f"{times}, so the times run backward{others}; correct or remove the row")
    if (hours > MAX_HOURS).any():
        rows.refuse(int((hours > MAX_HOURS).argmax()), end, f"is more than {MAX_HOURS:,} hours after {start}")
    return hours


def _time(rows: Rows, index: int, name: str) -> datetime | None:
    if not (text := rows.texts[name][index]):
        return None
    time = None
    with contextlib.suppress(ValueError):
        time = datetime.fromisoformat(text)
    if time is None or len(text) <= len("2025-01-31"):  # A date alone would pass for midnight.
        rows.refuse(index, name, f"must be an ISO date with a time, such as 2025-01-31 08:00, got {text[:60]!r}")
    return time
