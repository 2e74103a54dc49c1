"""An instance from a user's table of port calls."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ...common import MAX_CALLS, MAX_VESSELS, WEEK_HOURS, InputError, validate
from ...common.tables import Rows, Table, TableOptions, open_table, plain_title, spellings
from ..schema import FORMAT, Call, Instance
from .ports import Port, find_port, matching_ports
from .sea_lanes import sea_distance_nm
from .settings import DEFAULT_HOURS, RouteSettings

_NAMES = spellings(
    port="port_name name port_of_call ports",
    unlocode="locode port_code code",
    distance_nm="distance nm distance_nmi distance_nautical_miles distance_to_next distance_to_next_nm dist_nm",
    handling_hours="handling handling_h handling_hrs handling_time handling_time_h handling_time_hours",
    window_hours="window window_h window_hrs time_window time_window_h time_window_hours",
    queue_hours="queue queue_h queue_hrs queue_time queue_time_h queue_time_hours waiting_hours wait_hours",
    overrun_hours="overrun overrun_h overrun_hrs",
    model="queue_model",
    arrivals_per_day="",
    service_days="",
    berths="",
    capacity="queue_capacity",
)
_TEXTS = ("port", "unlocode", "model")
_QUEUE = ("model", "arrivals_per_day", "service_days", "berths", "capacity")
_STEMS = ("dist", "handling", "window", "queue", "overrun")
_WANTED = "a header with `port` or `unlocode`, and a row for each call"


@dataclass(frozen=True)
class Route:
    """The calls of a table, and notes on what was filled in or left out."""

    calls: tuple[Call, ...]
    notes: tuple[str, ...]


def read_route(path: Path, given_hours: Mapping[str, float], options: TableOptions) -> Route:
    """Read the calls. `given_hours` fills empty cells and absent columns; `DEFAULT_HOURS` only the latter."""
    table = open_table(path, _NAMES, _WANTED, options)
    ignored = _ignored_columns(table)
    columns = table.layout.columns
    texts = {name: place for name, place in columns.items() if name in _TEXTS}
    rows = table.read({name: place for name, place in columns.items() if name not in texts}, texts, blanks=True)
    if not 1 <= len(rows.lines) <= MAX_CALLS:
        raise InputError(f"{rows.source}: has {len(rows.lines)} calls, but must have from 1 to {MAX_CALLS}")
    if ignored:
        rows.notes.append(f"{rows.source}: these columns are not used: {', '.join(ignored)}")
    entries = [_entry(rows, index) for index in range(len(rows.lines))]
    _drop_return(rows, entries)
    _fill_distances(rows, entries)
    defaults = {**DEFAULT_HOURS, **given_hours}
    calls = []
    filled = dict.fromkeys(defaults, 0)
    for index, entry in enumerate(entries):
        entry.setdefault("port", entry.pop("unlocode", None))
        if queue := {key: entry.pop(key) for key in _QUEUE if key in entry}:
            entry["queue"] = {"model": "M/M/c", **queue}
        for key, hours in defaults.items():
            if key not in entry and not (queue and key == "queue_hours"):
                if key not in given_hours and (key in columns or (key == "queue_hours" and columns.keys() & _QUEUE)):
                    rows.refuse(index, key, f"is missing; fill it in, or give --{key.replace('_', '-')} for such calls")
                entry[key] = hours
                filled[key] += 1
        calls.append(validate(Call, entry, f"{rows.source}: line {rows.lines[index]}"))
    rows.notes += [
        f"{key} is {defaults[key]:g} at the {count} calls without one" for key, count in filled.items() if count
    ]
    return Route(tuple(calls), tuple(rows.notes))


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


def _ignored_columns(table: Table) -> list[str]:
    layout, source = table.layout, table.sheet.source
    if not {"port", "unlocode"} & layout.columns.keys():
        raise InputError(f"{source}: has no column of ports; it needs {_WANTED}")
    ignored = [title for title in layout.titles if title and plain_title(title) not in _NAMES]
    for title in ignored:
        if plain_title(title).startswith(_STEMS):  # Such as "distance_km": a default must not take its place.
            raise InputError(
                f"{source}: line {layout.first_line}: the column {title!r} has a name or a unit that is not known; "
                "use distance_nm (to the next call), handling_hours, window_hours, queue_hours or overrun_hours"
            )
    return ignored


def _entry(rows: Rows, index: int) -> dict[str, Any]:
    entry: dict[str, Any] = {name: " ".join(cells[index].split()) for name, cells in rows.texts.items() if cells[index]}
    if not {"port", "unlocode"} & entry.keys():
        rows.refuse(index, "port", "is missing")
    return entry | {name: float(cells[index]) for name, cells in rows.numbers.items() if not math.isnan(cells[index])}


def _drop_return(rows: Rows, entries: list[dict[str, Any]]) -> None:
    """Timetables often end with the first port again."""
    first, last = entries[0], entries[-1]
    if len(entries) < 3 or any(first.get(key) != last.get(key) for key in ("port", "unlocode")):
        return
    if not last.get("distance_nm"):
        rows.notes.append(f"{rows.source}: line {rows.lines[-1]}: is the return to the first call, and not a call")
        entries.pop()
    elif not first.get("distance_nm"):
        rows.refuse(0, "distance_nm", "the distances seem to be from the previous call, but must be to the next")


def _fill_distances(rows: Rows, entries: list[dict[str, Any]]) -> None:
    for index, entry in enumerate(entries):
        if "distance_nm" not in entry:
            ends = [_port(rows, place % len(entries), entries) for place in (index, index + 1)]
            entry["distance_nm"] = round(sea_distance_nm(*ends), 1)
            if not entry["distance_nm"]:
                rows.refuse(index, "distance_nm", f"is missing, and the next call is at {ends[1]} too")
            rows.notes.append(f"searoute gives {entry['distance_nm']:g} nm from {ends[0]} to {ends[1]}")


def _port(rows: Rows, index: int, entries: list[dict[str, Any]]) -> Port:
    """The code decides. searoute lacks some codes, and then the name will do if it is in the code's country."""
    code, name = entries[index].get("unlocode", "").upper(), entries[index].get("port", "")
    by_code, by_name = matching_ports(code), matching_ports(name)
    agreeing = [port for port in by_name if port in by_code or (not by_code and port.unlocode[:2] == code[:2])]
    try:
        return agreeing[0] if len(agreeing) == 1 else find_port(code or name)
    except InputError as error:
        rows.refuse(index, "unlocode" if code else "port", str(error))
