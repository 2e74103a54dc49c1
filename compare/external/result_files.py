"""Result files of other programs: objectives, schedules or both, in one set or several."""

import dataclasses
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ...common import WEEK_HOURS, Floats, InputError
from ...common.tables import Rows, TableOptions
from ...formulation import Scope
from ...formulation.simulation import MARGIN_HOURS, OBJECTIVES
from ...heuristics import Encoding
from ...instances import Instance
from .content import (
    CONSTRAINTS,
    GREATEST,
    NAMES,
    VALUES,
    Columns,
    Expected,
    OtherInstancesError,
    PointSet,
    ResultOptions,
    array_tables,
    find_columns,
    find_sets,
    read_trials,
    schedule_slack,
    tables_of_this_instance,
    variable_slack,
)
from .formats import Grid, Variables, read_file

# Variables that may be off by more than this have under nine digits or so, which can cost a good schedule its jump.
_COARSE_VARIABLES = 1e-9
# A table of encoded variables with this many columns is more likely a population than points of a longer loop.
_POPULATION = 20


@dataclass(frozen=True)
class Schedules:
    """Schedules as they were written. They may be infeasible.

    Attributes:
        vessels: The fleet sizes, of shape (rows,).
        speed_knots: The planned speeds, of shape (rows,).
        transit_hours: The transit times, of shape (rows, calls).
        encoded: The encoding and the variables, of shape (rows, variables), if the schedules were decoded from them.
    """

    vessels: Floats
    speed_knots: Floats
    transit_hours: Floats
    encoded: tuple[Encoding, Floats] | None = None

    def __getitem__(self, chosen: NDArray[np.bool_] | NDArray[np.intp]) -> "Schedules":
        encoded = self.encoded and (self.encoded[0], self.encoded[1][chosen])
        return Schedules(self.vessels[chosen], self.speed_knots[chosen], self.transit_hours[chosen], encoded)

    def slack(self) -> tuple[Floats, Floats]:
        """How far rounding may have moved each speed, in knots, and each transit time, in hours."""
        if self.encoded is None:
            return schedule_slack(self.speed_knots, self.transit_hours)
        encoding, variables = self.encoded
        knots = np.zeros_like(self.speed_knots)
        hours = np.zeros_like(self.transit_hours)
        for place, step in enumerate(variable_slack(variables).T):
            moved = variables.copy()
            moved[:, place] += np.where(moved[:, place] < 0.5, step, -step)
            vessels, speed, transit = encoding.decode(moved)
            same_fleet = vessels == self.vessels
            knots += np.abs(speed - self.speed_knots) * same_fleet
            hours += np.abs(transit - self.transit_hours) * same_fleet[:, None]
        return knots, hours


@dataclass(frozen=True)
class ResultTable:
    """The points of one table, without its failed trials and the rows of other instances.

    Attributes:
        source: The file, with its sheet or variable.
        variable: The name of that sheet or variable, or else empty.
        lines: The line of each row.
        values: Those fields of a point that the table states, each of shape (rows,).
        unreliability_texts: The unreliabilities as written, which shows their precision.
        schedules: The schedules, if it has them.
        is_own_layout: Whether they have shipfront's titles or order.
        breaks_the_limit: In a table without schedules, the rows that say that they break the limit on the final delay.
        sets: Each set by its name.
        names_instances: Whether a column, or its variable's name, says which instance the rows are for.
        notes: How it was read.
    """

    source: str
    variable: str
    lines: list[int]
    values: Mapping[str, Floats]
    unreliability_texts: list[str]
    schedules: Schedules | None
    is_own_layout: bool
    breaks_the_limit: NDArray[np.bool_]
    sets: Mapping[str, PointSet]
    names_instances: bool
    notes: tuple[str, ...]


def read_results(
    path: Path,
    instance: Instance,
    options: TableOptions | None = None,
    *,
    split_at_blanks: bool | None = None,
    need_schedules: bool = False,
    scope: Scope | None = None,
    aliases: Collection[str] = (),
    by_name: bool = False,
) -> list[ResultTable]:
    """Read a result file.

    Args:
        path: Text, an xlsx workbook, JSON, or a file of NumPy, MATLAB or Octave.
        instance: The instance that the results are for. It tells what each column must look like.
        options: What the file leaves open. `ResultOptions` can also name columns.
        split_at_blanks: Whether blank lines part sets, in place of the option of that name.
        need_schedules: Whether objectives alone are of no use.
        scope: The scope that encoded variables may have been searched in, beside the whole front.
        aliases: What else the file may call the instance.
        by_name: Whether rows that name an unknown instance are left out even if no row names this one.

    Returns:
        The table of the file, or of each of its sheets or variables that holds points.

    Raises:
        InputError: If the file cannot be read, has no points of this instance, or its layout is unclear.
    """
    options = ResultOptions(**vars(options or ResultOptions()))
    if split_at_blanks is not None:
        options = dataclasses.replace(options, split_at_blanks=split_at_blanks)
    expected = Expected(instance, scope, aliases, by_name)
    content = read_file(path, NAMES, options)
    notes: list[str] = []
    if isinstance(content, Variables):
        grids, all_hold_points = array_tables(content, expected, options.sheet)
        notes += content.notes
    else:
        grids, all_hold_points = content, True
    if not grids:
        raise InputError("; ".join(notes) or f"{path}: holds no table; it needs cost, CO2 and unreliability")

    tables: list[ResultTable] = []
    refusals: list[InputError] = []
    for grid, is_named in tables_of_this_instance(path, grids, expected, notes):
        try:
            grid, columns = _either_way_round(grid, expected, options, need_schedules)
            table = _table(grid, columns, expected, options)
            tables.append(dataclasses.replace(table, names_instances=table.names_instances or is_named))
        except InputError as error:
            # A workspace holds much else beside the results, but a sheet of numbers is meant to be read.
            if all_hold_points and not isinstance(error, OtherInstancesError):
                raise
            refusals.append(error)
    if not tables:
        raise type(refusals[0])("; ".join([str(refusals[0]), *notes]))
    if refusals:
        notes.append(f"{path}: {len(refusals)} of its tables are left out, as they hold no points of {instance.name}")
    return [dataclasses.replace(tables[0], notes=(*notes, *tables[0].notes)), *tables[1:]]


def _either_way_round(
    grid: Grid, expected: Expected, options: ResultOptions, need_schedules: bool
) -> tuple[Grid, Columns]:
    try:
        return grid, find_columns(grid, expected, options, need_schedules)
    except OtherInstancesError:
        raise
    except InputError as error:
        refusal = InputError(grid.unreadable_cell() or str(error))
    try:
        turned = grid.transposed()
        columns = turned and find_columns(turned, expected, options, need_schedules)
    except InputError:
        raise refusal from None
    if not turned or not columns:
        raise refusal
    # As many rows as there are variables is no evidence in a narrow table: they may be points of another instance.
    if columns.encoding and "cost_usd" not in columns.named and len(grid.titles) < _POPULATION:
        raise refusal
    columns.notes.insert(0, f"{grid.source}: has a point in each column, so it is read with rows and columns exchanged")
    return turned, columns


def _table(grid: Grid, columns: Columns, expected: Expected, options: ResultOptions) -> ResultTable:
    instance = expected.instance
    trials = read_trials(grid, columns, expected, options)
    sets = find_sets(grid, columns, trials, options)
    rows = trials.good_rows()
    if "unreliability" in rows.numbers:
        _read_as_share(rows, grid.titles[columns.named["unreliability"]])
    elif not columns.decisions:
        late = rows.numbers["late_calls"]
        rows.require("late_calls", np.isin(late, range(instance.arrivals + 1)), f"a count up to {instance.arrivals}")
        rows.numbers["unreliability"] = late / instance.arrivals
        rows.texts["unreliability"] = list(map(repr, rows.numbers["unreliability"].tolist()))
    for name, values in rows.numbers.items():
        least = 0 if name in VALUES and name != "final_delay_hours" else -GREATEST
        rows.require(name, (values >= least) & (values <= GREATEST), f"from {least:g} to {GREATEST:g}")
    schedules = _schedules(rows, columns, instance) if columns.decisions else None
    if instance.max_final_delay_hours is not None and not schedules and rows.numbers.keys().isdisjoint(CONSTRAINTS):
        rows.notes.append(
            f"{rows.source}: does not show whether its points keep max_final_delay_hours, so all are scored; "
            "to have that checked, save the schedules, the variables or the constraint too"
        )
    return ResultTable(
        source=grid.source,
        variable=grid.variable,
        lines=rows.lines,
        values={name: rows.numbers[name] for name in (VALUES if schedules else OBJECTIVES) if name in rows.numbers},
        unreliability_texts=rows.texts.get("unreliability", []),
        schedules=schedules,
        is_own_layout=columns.is_own_layout,
        breaks_the_limit=_stated_breaches(rows, instance) & (schedules is None),
        sets=sets,
        names_instances="instance" in columns.named,
        notes=(*grid.notes, *columns.notes, *columns.account(grid), *rows.notes),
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


def _schedules(rows: Rows, columns: Columns, instance: Instance) -> Schedules:
    for name in columns.decisions if columns.encoding else ():
        rows.require(name, (rows.numbers[name] >= 0) & (rows.numbers[name] <= 1), "from 0 to 1, as an encoded variable")
    matrix = np.column_stack([rows.numbers.pop(name) for name in columns.decisions])
    if columns.encoding:
        if "cost_usd" not in rows.numbers and variable_slack(matrix[:100]).min(initial=1) > _COARSE_VARIABLES:
            rows.notes.append(
                f"{rows.source}: its variables are rounded, which can add late calls to good schedules; "
                "save twelve (12) significant digits or more"
            )
        vessels, speed, transit = columns.encoding.decode(matrix)
        return Schedules(vessels.astype(float), speed, transit, (columns.encoding, matrix))
    slowest, fastest = instance.ship.planned_range_knots
    if "speed_knots" not in rows.numbers and slowest < fastest:
        raise InputError(f"{rows.source}: has transit times, and so needs the column speed_knots too")
    return Schedules(
        rows.numbers["vessels"] if "vessels" in rows.numbers else np.round(matrix.sum(axis=1) / WEEK_HOURS),
        rows.numbers.get("speed_knots", np.full(len(matrix), fastest)),
        matrix,
    )


def _stated_breaches(rows: Rows, instance: Instance) -> NDArray[np.bool_]:
    """Which rows state a final delay past the limit, or a constraint that is broken."""
    limit = instance.max_final_delay_hours
    numbers = rows.numbers
    if limit is not None and "final_delay_hours" in numbers:
        return numbers["final_delay_hours"] - limit > MARGIN_HOURS
    if limit is not None and "violation" in numbers:
        return np.abs(numbers["violation"]) > MARGIN_HOURS
    if limit is not None and "constraint" in numbers:
        # Ours is minus the limit for a ship on time, and never less. jMetal's has the other sign.
        excess = numbers["constraint"]
        least, greatest = excess.min(initial=0), excess.max(initial=0)
        reaches_the_limit = limit > 0 and abs(greatest - limit) <= MARGIN_HOURS and abs(least + limit) > MARGIN_HOURS
        is_negated = reaches_the_limit or (least < -limit - MARGIN_HOURS and greatest <= limit + MARGIN_HOURS)
        return (-excess if is_negated else excess) > MARGIN_HOURS
    return np.zeros(len(rows.lines), dtype=bool)
