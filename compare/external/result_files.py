"""Result files of other programs: objectives, schedules or both, in one set or several."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ...common import MAX_CALLS, MAX_SETS, WEEK_HOURS, Floats, InputError
from ...common.tables import SPACES, Rows, Table, TableOptions, open_tables, plain_title, spellings, split_line
from ...formulation.simulation import OBJECTIVES, point_columns
from ...instances import Instance

VALUES = tuple(point_columns(0)[:-2])
_TRANSIT = "transit_hours_"
_LABELS = ("instance", "algorithm", "run", "seed", "set")
_NAMES = spellings(
    cost_usd="cost total_cost total_cost_usd f1 obj1 objective1",
    co2_tonnes="co2 co2_t co2_tons emissions co2_emissions f2 obj2 objective2",
    unreliability="su su_percent unreliability_percent schedule_unreliability f3 obj3 objective3",
    late_calls="",
    sea_fuel_tonnes="",
    final_delay_hours="",
    vessels="ships fleet_size n_v",
    speed_knots="speed planned_speed planned_speed_knots s_v s_v_knots",
    instance="",
    algorithm="",
    run="run_id run_number run_no trial replicate",
    seed="",
    set="set_id",
    **{f"{_TRANSIT}{call}": f"transit_{call} tau_{call} τ_{call}" for call in range(MAX_CALLS + 2)},
)
_WANTED = "the columns cost_usd, co2_tonnes and unreliability, or vessels, speed_knots and transit_hours_1 onwards"
_GREATEST = 1e100
_SHARE = re.compile(r"0?[.,].*|[01]([.,]0*)?([eE]\+?0+)?|.*([eE]-\d+|%)")
_WHOLE = re.compile(r"\d+([.,]0*)?([eE]\+?\d+)?")


@dataclass(frozen=True)
class Schedules:
    """Schedules as they were written, an entry or a row each. They may be infeasible."""

    vessels: Floats
    speed_knots: Floats
    transit_hours: Floats

    def __getitem__(self, chosen: NDArray[np.bool_] | NDArray[np.intp]) -> "Schedules":
        return Schedules(self.vessels[chosen], self.speed_knots[chosen], self.transit_hours[chosen])


@dataclass(frozen=True)
class ResultTable:
    """One table. `values` has those of a point's fields that it states, and `sets` the rows of each named set."""

    source: str
    lines: list[int]
    values: Mapping[str, Floats]
    unreliability_texts: list[str]
    schedules: Schedules | None
    sets: Mapping[str, NDArray[np.intp]]
    notes: tuple[str, ...]


def read_results(
    path: Path,
    instance: Instance,
    options: TableOptions,
    *,
    split_at_blanks: bool | None = None,
    need_schedules: bool = False,
) -> list[ResultTable]:
    """The table of a file, or of each of its sheets. By default, blank lines part sets except in a spreadsheet."""
    tables = open_tables(path, _NAMES, _WANTED, options)
    return [_results(table, instance, split_at_blanks, need_schedules) for table in tables]


def _results(table: Table, instance: Instance, split_at_blanks: bool | None, need_schedules: bool) -> ResultTable:
    layout, transit = table.layout, point_columns(len(instance.calls))[-len(instance.calls) :]
    places = layout.columns or _bare_places(table, transit, need_schedules)
    _check_columns(table, places, transit, need_schedules)
    has_schedules = transit[0] in places
    used = [*VALUES, "vessels", "speed_knots", *transit] if has_schedules else OBJECTIVES
    rows = table.read(
        {name: places[name] for name in used if name in places},
        {name: places[name] for name in (*_LABELS, "unreliability") if name in places},
        shares=["unreliability"],
    )
    if "unreliability" in places:
        _read_as_share(rows, layout.titles[places["unreliability"]] if layout.columns else "")
    for name, values in rows.numbers.items():
        least = 0 if name in VALUES and name != "final_delay_hours" else -_GREATEST
        rows.require(name, (values >= least) & (values <= _GREATEST), f"from {least:g} to {_GREATEST:g}")
    if layout.columns and (unused := [title for title in layout.titles if title and plain_title(title) not in _NAMES]):
        rows.notes.append(f"{rows.source}: these columns are not used: {', '.join(unused)}")
    if layout.titles and not layout.columns:
        title, order = " ".join(layout.titles), ", ".join(places)
        rows.notes.append(f"{rows.source}: {title!r} is taken for a title, and the columns for {order}")
    sets = _sets(table, rows, split_at_blanks)
    return ResultTable(
        source=rows.source,
        lines=rows.lines,
        values={name: rows.numbers[name] for name in VALUES if name in rows.numbers},
        unreliability_texts=rows.texts.get("unreliability", []),
        schedules=_schedules(rows, instance, transit) if has_schedules else None,
        sets=sets,
        notes=tuple(rows.notes),
    )


def _bare_places(table: Table, transit: list[str], need_schedules: bool) -> dict[str, int]:
    layout, schedule = table.layout, ["vessels", "speed_knots", *transit]
    width, titles = layout.width - layout.indent, [plain_title(title) for title in layout.titles]
    if titles and (layout.separator != SPACES or any(_NAMES.get(title) in OBJECTIVES for title in titles)):
        raise InputError(f"{table.sheet.source}: has the columns {', '.join(layout.titles)}, but needs {_WANTED}")
    forms = [schedule, [*OBJECTIVES, *schedule], [*VALUES, *schedule]]
    if not need_schedules:
        forms = [list(OBJECTIVES), *forms]
        # moocore's matrices end with the number of the set.
        first = split_line(table.sheet.lines[layout.first_line], layout.separator)[layout.indent :]
        if width == 4 and _SHARE.fullmatch(first[2]) and _WHOLE.fullmatch(first[3]):
            forms.insert(0, [*OBJECTIVES, "set"])
    for names in forms:
        if len(names) == width:
            return {name: place for place, name in enumerate(names, layout.indent)}
    objectives = "" if need_schedules else "3 (cost, CO2, unreliability), or "
    raise InputError(
        f"{table.sheet.source}: line {layout.first_line + 1}: has {width} columns and no header, but needs "
        f"{objectives}{len(schedule)} (vessels, speed and {len(transit)} transit times), or a header with {_WANTED}"
    )


def _check_columns(table: Table, places: Mapping[str, int], transit: list[str], need_schedules: bool) -> None:
    header = f"{table.sheet.source}: line {table.layout.first_line}"
    given = [name for name in places if name.startswith(_TRANSIT)]
    if (given or need_schedules) and set(given) != set(transit):
        raise InputError(
            f"{header}: the instance has {len(transit)} calls, so a schedule needs the columns {transit[0]} to "
            f"{transit[-1]}, but the header has {', '.join(given) or 'none of them'}"
        )
    if not given and (missing := [name for name in OBJECTIVES if name not in places]):
        raise InputError(
            f"{header}: has no column {' or '.join(missing)} among {', '.join(table.layout.titles)}; it needs {_WANTED}"
        )


def _read_as_share(rows: Rows, title: str) -> None:
    shares = rows.numbers["unreliability"]
    if "%" in title or "percent" in title.lower():
        unmarked = np.array([not text.endswith("%") for text in rows.texts["unreliability"]], dtype=bool)
        if 0 < shares[unmarked].max(initial=0) <= 1:
            rows.refuse(
                int(np.where(unmarked, shares, 0).argmax()),
                "unreliability",
                f"is ambiguous: the title {title!r} says percent, but no value is above 1; "
                "write a % after each value, or take it out of the title",
            )
        shares[unmarked] /= 100
    rows.require("unreliability", (shares >= 0) & (shares <= 1), "from 0 to 1, or a percentage such as 11%")


def _schedules(rows: Rows, instance: Instance, transit: list[str]) -> Schedules:
    hours = np.column_stack([rows.numbers.pop(name) for name in transit])
    slowest, fastest = instance.ship.planned_range_knots
    if "speed_knots" not in rows.numbers and slowest < fastest:
        raise InputError(f"{rows.source}: has transit times, and so needs the column speed_knots too")
    return Schedules(
        rows.numbers["vessels"] if "vessels" in rows.numbers else np.round(hours.sum(axis=1) / WEEK_HOURS),
        rows.numbers.get("speed_knots", np.full(len(hours), fastest)),
        hours,
    )


def _sets(table: Table, rows: Rows, split_at_blanks: bool | None) -> dict[str, NDArray[np.intp]]:
    """Columns such as `run` name the sets. Without them, a repeated header starts a new one, and a blank line may."""
    layout, size = table.layout, len(rows.lines)
    labels = {name: rows.texts[name] for name in _LABELS if name in rows.texts}
    for name, cells in labels.items():
        if "" in cells:
            rows.refuse(cells.index(""), name, "is missing")
    starts = set(rows.repeated_headers) if not labels.keys() & {"run", "seed", "set"} else set()
    if gaps := {gap for gap in rows.gaps if 0 < gap < size} - starts:
        plain = not layout.columns or layout.separator == SPACES or layout.commented_header
        if split_at_blanks or (split_at_blanks is None and plain and not labels):
            starts |= gaps
            if split_at_blanks is None:
                rows.notes.append(f"{rows.source}: its blank lines part sets; if they do not, say --no-split-at-blanks")
        elif split_at_blanks is None and not labels:
            rows.notes.append(f"{rows.source}: is read as one set; if its empty rows part sets, say --split-at-blanks")
    if starts := sorted(start for start in starts if 0 < start < size):
        labels["part" if "set" in labels else "set"] = np.searchsorted([0, *starts], np.arange(size), "right").tolist()
    if not labels or not size:
        return {rows.source: np.arange(size)}
    codes: dict[tuple[object, ...], int] = {}
    members = np.array([codes.setdefault(key, len(codes)) for key in zip(*labels.values(), strict=True)])
    if len(codes) > MAX_SETS:
        raise InputError(f"{rows.source}: has {len(codes):,} sets, more than the limit of {MAX_SETS:,}")
    groups = np.split(np.argsort(members, kind="stable"), np.cumsum(np.bincount(members))[:-1])
    names = (", ".join(f"{name} {value}" for name, value in zip(labels, key, strict=True)) for key in codes)
    return {f"{rows.source}, {name}": group for name, group in zip(names, groups, strict=True)}
