"""From a planner's table of port calls to an instance. `read_route` is the one way through the reader."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ...common import MAX_CALLS, MAX_VESSELS, WEEK_HOURS, InputError, MissingDependencyError, validate
from ...common.tables import TableOptions
from ..schema import FORMAT, Call, Instance, Timetable
from .amounts import NUMBERS, QUEUE_NUMBERS, read_amounts
from .canals import ask_about_canals, check_avoided
from .columns import decide_fields, describe_columns
from .dialogue import Dialogue, RouteAnswers
from .hours import check_the_stay, fill_hours
from .legs import fill_legs
from .opening import check_count, open_route, read_cells
from .ports import load_searoute, match_port
from .rotation import check_one_loop, direction_of_legs, fold_sea_passages, name_ports_of_legs, take_closing_row
from .rows import RouteRow, filled_rows, without_labelled_rows, without_sums
from .times import hours_from_times, todays_timetable
from .titles import FROM_PREVIOUS, TO_NEXT


@dataclass(frozen=True)
class Route:
    """The calls of a table, and how they were understood.

    Attributes:
        ports: For each call, the port that it was taken to be, or an empty text.
        sources: For each call, the origin of each value that its row lacks: "searoute", "option" or "default".
        columns: For each value that the table states, the columns that it was read from.
    """

    calls: tuple[Call, ...]
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    ports: tuple[str, ...]
    sources: tuple[Mapping[str, str], ...]
    columns: Mapping[str, str]
    timetable: Timetable | None


def read_route(
    path: Path, given_hours: Mapping[str, float], options: TableOptions, answers: RouteAnswers | None = None
) -> Route:
    """Read a table with a row for each call. A wrong or ambiguous one is an `InputError` that names the line.

    `given_hours` has the user's `handling_hours`, `window_hours` or `queue_hours`, for empty cells and absent columns.
    """
    answers = answers or RouteAnswers()
    if answers.distances not in (None, TO_NEXT, FROM_PREVIOUS):
        raise InputError(f"--distances: must be {TO_NEXT} or {FROM_PREVIOUS}, got {answers.distances!r}")

    # 1. Open the file, and find the table.
    table = open_route(path, options, answers)
    talk = Dialogue(table.sheet, table.layout.first_line, answers, given_hours)
    for option, numbers in (("--ignore-line", answers.ignored_lines), ("--keep-line", answers.kept_lines)):
        if absent := [line for line in numbers if line < 1 or not any(table.sheet.lines[line - 1 : line])]:
            raise InputError(f"{option}: line {absent[0]} of {talk.source} is empty")
    titles, lines, cells = read_cells(table, talk)

    # 2. Describe each column, and decide which field it holds.
    columns = describe_columns(titles, cells, talk)
    fields = decide_fields(columns, talk)

    # 3. Read the rows that are calls.
    rows = filled_rows(lines, columns, fields, talk)
    name_ports_of_legs(rows, fields, talk)
    has_passages = fold_sea_passages(rows, talk)
    _match_ports(rows, talk)
    rows = without_labelled_rows(rows, talk)
    check_count(len(rows), 2 * MAX_CALLS, talk)
    read_amounts(table, fields, rows, talk)
    rows = without_sums(rows, talk)
    if nameless := [row for row in rows if not row.name]:
        talk.ask(nameless[0].line, "port: is missing", {"if it is no call": ["--ignore-line", str(nameless[0].line)]})
    terms = {name: (fields[name], *fields[name].added) for name in NUMBERS if name in fields}
    stated = {name: " plus ".join(f"the column {one.title!r}" for one in its) for name, its in terms.items()}
    timed = hours_from_times(fields, rows, talk)
    check_the_stay(columns, fields, rows, talk)

    # 4. Close the loop, and give each call its leg and its hours.
    direction = TO_NEXT if has_passages else direction_of_legs(rows, fields, talk)
    closing = take_closing_row(rows, talk)
    check_count(len(rows), MAX_CALLS, talk)
    check_one_loop(rows, fields, talk)
    check_avoided(rows, talk)
    reading = fill_legs(rows, closing, fields.get("distance_nm"), direction, talk)
    ask_about_canals(rows, talk)
    if "distance_nm" in stated:
        stated["distance_nm"] += f", read as {reading}"
    _warn_of_ports(rows, talk)
    fill_hours(rows, set(stated), timed, talk)
    calls = tuple(_call(row, talk.source) for row in rows)
    timetable = todays_timetable(rows, closing, talk)
    ports, sources = tuple(str(row.port or "") for row in rows), tuple(row.sources for row in rows)
    warnings = tuple(dict.fromkeys(talk.warnings))
    return Route(calls, tuple(talk.notes), warnings, ports, sources, stated | timed, timetable)


def route_instance(route: Route, settings: Mapping[str, Any], vessels: Sequence[float] | None, source: str) -> Instance:
    """Join the calls to `settings`: the other keys of an instance file, which an error calls `source`.

    `vessels` is the least and greatest fleet size. By default it runs from the fewest ships that Eq. 25 allows to as
    many as keep time at the least speed.
    """

    def with_fleet(sizes: Sequence[float]) -> Instance:
        data = {"format": FORMAT, "calls": route.calls, "timetable": route.timetable, **settings}
        return validate(Instance, data | {"fleet": {**settings["fleet"], "vessels": sizes}}, source)

    if vessels:
        return with_fleet(vessels)
    draft = with_fleet((1, 1))
    slowest, fastest = draft.ship.speed_knots
    distance = sum(call.distance_nm for call in draft.calls)
    least_hours = sum(call.handling_hours for call in draft.calls) + distance / fastest
    most_hours = max(least_hours, float(draft.port_hours.max(axis=0).sum()) + distance / slowest)
    return with_fleet([min(MAX_VESSELS, math.ceil(hours / WEEK_HOURS)) for hours in (least_hours, most_hours)])


def _match_ports(rows: Sequence[RouteRow], talk: Dialogue) -> None:
    try:
        load_searoute()
    except MissingDependencyError:
        talk.notes.append("the ports and distances are not checked, as the searoute extra is not installed")
        return
    for row in rows:
        row.match = match_port(*(row.cells.get(name, "") for name in ("port", "unlocode", "country")))


def _warn_of_ports(rows: Sequence[RouteRow], talk: Dialogue) -> None:
    """Warn of ports that are contradictory or unknown, and of doubtful ones from or to which a leg was looked up."""
    # Where most names are unknown, the ports are made up, and there is nothing to say of each.
    are_real = 2 * sum(row.is_known for row in rows) > len(rows)
    for index, row in enumerate(rows):
        is_looked_up = any("distance_nm" in end.sources for end in (rows[index - 1], row))
        if row.match and row.match.conflict:
            talk.warn(row.line, row.match.conflict)
        elif row.match and row.match.doubt and is_looked_up:
            talk.warn(row.line, row.match.doubt)
        elif row.match and are_real and not row.match.candidates:
            talk.warn(row.line, f"{row.match.not_found()}; it is taken as a call, and its legs are not checked")


def _call(row: RouteRow, source: str) -> Call:
    data: dict[str, Any] = {"port": row.name, **row.values}
    if queue := {name: data.pop(name) for name in QUEUE_NUMBERS if name in data}:
        data["queue"] = {"model": row.cells.get("model", "M/M/c"), **queue}
    return validate(Call, data, f"{source}: line {row.line}")
