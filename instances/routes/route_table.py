"""An instance from a planner's table of port calls."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ...common import MAX_CALLS, MAX_VESSELS, WEEK_HOURS, InputError, MissingDependencyError, validate
from ...common.tables import TableOptions, open_table
from ..schema import FORMAT, Call, Instance
from .amounts import NUMBERS, QUEUE_NUMBERS, read_amounts, states_unit
from .cells import MOST_ROWS, counted_rows, read_cells, refuse_unsaved_formulas
from .columns import WANTED
from .entries import Entry, Remarks
from .legs import DistanceClues, fill_legs
from .ports import load_searoute, match_port
from .rotation import (
    check_sequence,
    direction_of_legs,
    fold_sea_passages,
    name_ports_of_legs,
    take_closing_row,
    warn_of_repeated_loop,
)
from .settings import DEFAULT_HOURS, RouteSettings
from .stays import hours_from_times
from .titles import FROM_PREVIOUS, TO_NEXT, KnownTitles
from .totals import without_labelled_rows, without_sums


@dataclass(frozen=True)
class Route:
    """The calls of a table, and how they were understood.

    Attributes:
        calls: The calls, each with the distance to the next.
        notes: What was filled in or left out.
        warnings: What may be wrong, for the user to check.
        ports: For each call, the port that it was taken to be, or an empty text.
        sources: For each call, where each value came from that its row does not state: "searoute", "option" or
            "default".
        columns: For each value that the table states, the columns that it was read from.
    """

    calls: tuple[Call, ...]
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    ports: tuple[str, ...]
    sources: tuple[Mapping[str, str], ...]
    columns: Mapping[str, str]


def read_route(
    path: Path, given_hours: Mapping[str, float], options: TableOptions, distances: str | None = None
) -> Route:
    """Read a table with a row for each call.

    Args:
        path: A text table or an xlsx workbook.
        given_hours: `handling_hours`, `window_hours` or `queue_hours` for empty cells and absent columns.
            `DEFAULT_HOURS` fills only the latter.
        options: The decimal mark and the sheet, where the file leaves them open.
        distances: "to-next" or "from-previous": which leg a row's distance is. `None` lets the table show it.

    Returns:
        The calls, and what was understood.

    Raises:
        InputError: The table is wrong or ambiguous. The message names the line and the way out.
        MissingDependencyError: A distance is missing, and searoute is not installed.
    """
    if distances not in (None, TO_NEXT, FROM_PREVIOUS):
        raise InputError(f"--distances: must be {TO_NEXT} or {FROM_PREVIOUS}, got {distances!r}")
    table = open_table(path, KnownTitles(), WANTED, options)
    header_line = table.layout.first_line
    remarks = Remarks(table.sheet.source)

    # 1. Find the columns, and the rows that are calls.
    columns, entries = read_cells(table, given_hours, remarks)
    name_ports_of_legs(entries, columns, header_line, remarks)
    has_passages = fold_sea_passages(entries, remarks)
    _match_ports(entries, remarks)
    entries = counted_rows(without_labelled_rows(entries, remarks), MOST_ROWS, remarks)
    refuse_unsaved_formulas(entries, remarks)
    read_amounts(table, columns, entries, remarks)
    entries = counted_rows(without_sums(entries, remarks), MAX_CALLS + 1, remarks)
    for entry in entries:
        if not entry.name:
            remarks.refuse(entry.line, "port: is missing; fill it in, or remove the row")

    # 2. Close the loop.
    stated = {name: f"the column {columns[name].title!r}" for name in NUMBERS if name in columns}
    settled = {*stated, *given_hours, *(["queue_hours"] if "arrivals_per_day" in stated else [])}
    stated |= hours_from_times(columns, entries, settled, header_line, remarks)
    direction = TO_NEXT if has_passages else direction_of_legs(entries, remarks)
    closing = take_closing_row(entries, remarks)
    check_sequence(counted_rows(entries, MAX_CALLS, remarks), remarks)
    warn_of_repeated_loop(entries, remarks)

    # 3. Give each call its leg and its hours.
    clues = DistanceClues(distances)
    if column := columns.get("distance_nm"):
        has_unit = states_unit("distance_nm", column, entries)
        clues = DistanceClues(distances, column.meaning.direction or direction, column.meaning.cumulative, has_unit)
    reading = fill_legs(entries, closing, clues, remarks)
    if "distance_nm" in stated:
        stated["distance_nm"] += f", read as {reading}"
    _warn_of_ports(entries, remarks)
    if "queue_hours" in stated and (stay := columns.get("handling_hours")) and "total" in stay.title.casefold():
        remarks.warn(header_line, f"if {stay.title!r} includes the waiting, that is counted twice; subtract it")
    _fill_hours(entries, set(stated), given_hours, remarks)

    return Route(
        calls=tuple(_call(entry, remarks.source) for entry in entries),
        notes=tuple(remarks.notes),
        warnings=tuple(dict.fromkeys(remarks.warnings)),
        ports=tuple(str(entry.port or "") for entry in entries),
        sources=tuple(entry.sources for entry in entries),
        columns=stated,
    )


def route_instance(route: Route, settings: RouteSettings, source: str) -> Instance:
    """Join the calls to the ship, the fleet and the prices.

    Args:
        route: The calls.
        settings: All else. Without `vessels`, the fleet runs from the fewest ships that Eq. 25 allows to as many as
            keep time at the least speed.
        source: What an error calls the settings.

    Returns:
        The instance.

    Raises:
        InputError: A setting is out of range.
    """

    def with_fleet(vessels: Sequence[float]) -> Instance:
        return validate(Instance, {"format": FORMAT, **settings.instance_keys(vessels), "calls": route.calls}, source)

    if settings.vessels:
        return with_fleet(settings.vessels)
    draft = with_fleet((1, 1))
    slowest, fastest = draft.ship.speed_knots
    distance = sum(call.distance_nm for call in draft.calls)
    least_hours = sum(call.handling_hours for call in draft.calls) + distance / fastest
    most_hours = max(least_hours, float(draft.port_hours.max(axis=0).sum()) + distance / slowest)
    return with_fleet([min(MAX_VESSELS, math.ceil(hours / WEEK_HOURS)) for hours in (least_hours, most_hours)])


def _match_ports(entries: Sequence[Entry], remarks: Remarks) -> None:
    try:
        load_searoute()
    except MissingDependencyError:
        remarks.notes.append("the ports and distances are not checked, as the searoute extra is not installed")
        return
    for entry in entries:
        entry.match = match_port(*(entry.cells.get(name, "") for name in ("port", "unlocode", "country")))


def _warn_of_ports(entries: Sequence[Entry], remarks: Remarks) -> None:
    """A conflict that a distance depended on has been refused by now. A doubt matters only where one did."""
    # Where most names are unknown, the ports are made up, and there is nothing to say of each.
    are_real = 2 * sum(bool(entry.match and entry.match.candidates) for entry in entries) > len(entries)
    for index, entry in enumerate(entries):
        is_looked_up = any("distance_nm" in end.sources for end in (entries[index - 1], entry))
        if entry.match and entry.match.conflict:
            remarks.warn(entry.line, entry.match.conflict)
        elif entry.match and entry.match.doubt and is_looked_up:
            remarks.warn(entry.line, entry.match.doubt)
        elif entry.match and are_real and not entry.match.candidates:
            remarks.warn(entry.line, f"{entry.match.not_found()}; it is taken as a call, and its legs are not checked")


def _fill_hours(entries: Sequence[Entry], stated: set[str], given_hours: Mapping[str, float], remarks: Remarks) -> None:
    """An option fills any gap. A default fills only those of a value that the table does not state at all."""
    for name, hours in {**DEFAULT_HOURS, **given_hours}.items():
        # A queue model stands in place of the hours.
        stated_by = {name, *QUEUE_NUMBERS} if name == "queue_hours" else {name}
        option = f"--{name.replace('_', '-')}"
        lacking = [entry for entry in entries if not stated_by & entry.values.keys()]
        if lacking and name not in given_hours and stated_by & stated:
            remarks.refuse(lacking[0].line, f"{name}: is missing; fill it in, or give {option} for such calls")
        for entry in lacking:
            entry.values[name] = hours
            entry.sources[name] = "option" if name in given_hours else "default"
        if lacking:
            calls = "the call" if len(lacking) == 1 else f"the {len(lacking)} calls"
            remarks.notes.append(f"{name} is {hours:g} at {calls} without one")


def _call(entry: Entry, source: str) -> Call:
    data: dict[str, Any] = {"port": entry.name, **entry.values}
    if queue := {name: data.pop(name) for name in QUEUE_NUMBERS if name in data}:
        data["queue"] = {"model": entry.cells.get("model", "M/M/c"), **queue}
    return validate(Call, data, f"{source}: line {entry.line}")
