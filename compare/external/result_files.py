"""Result files of other programs: objectives, schedules or both, in one set or several.

A file goes one way: it is opened, its tables are found, each column is described, the point's columns are decided,
and the rows are read and split into sets.
"""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from ...common import Floats, InputError
from ...common.tables import TableOptions
from ...formulation import Scope
from ...formulation.simulation import OBJECTIVES, choice_columns
from ...instances import AnyInstance
from . import content
from .content import NAMES, VALUES, Expected, Mask, OtherInstancesError, PointSet, ResultOptions, Schedules
from .formats import Grid, open_file


@dataclass(frozen=True)
class ResultTable:
    """The points of one table, without its failed trials and the rows of other instances."""

    source: str  # The file, with its sheet or variable.
    variable: str  # The name of that sheet or variable, or else empty.
    lines: list[int]  # The line of each row.
    values: Mapping[str, Floats]  # Those fields of a point that the table states.
    unreliability_texts: list[str]  # As written, which shows their precision.
    schedules: Schedules | None
    is_own_layout: bool  # Whether the schedules have shipfront's titles or order.
    is_extended: bool  # Whether its instance is.
    says_infeasible: Mapping[str, Mask]  # The rows that say that they are infeasible, by the reason.
    sets: Mapping[str, PointSet]  # By name.
    names_instances: bool  # Whether a column, or its variable's name, says which instance the rows are for.
    ignored: list[str]  # Those of the `ignore_columns` that it has.
    notes: tuple[str, ...]  # How it was read.


def read_results(
    path: Path,
    instance: AnyInstance,
    options: TableOptions | None = None,
    *,
    need_schedules: bool = False,
    scope: Scope | None = None,
    aliases: Collection[str] = (),
    by_name: bool = False,
) -> list[ResultTable]:
    """Return the table of a result file, or of each of its sheets or variables that holds points.

    Encoded variables may be those of the whole front or of `scope`. The file may call the instance by its `aliases`.
    With `by_name`, rows that name an unknown instance are left out even if no row names this one. It is an
    `InputError` if the file cannot be read, leaves two readings, or lacks points or the schedules that are needed.
    """
    options = ResultOptions(**vars(options or ResultOptions()))
    expected = Expected(instance, scope, aliases, by_name)
    opened = open_file(path, NAMES, options, choice_columns(instance))
    grids, must_hold_points, notes = content.find_tables(path, opened, expected, options.sheet)
    tables: list[ResultTable] = []
    refusals: list[InputError] = []
    for grid, is_named in grids:
        try:
            tables.append(_table(grid, is_named, expected, options, need_schedules))
        except InputError as error:
            if must_hold_points and not isinstance(error, OtherInstancesError):
                raise
            refusals.append(error)
    if not tables:
        raise type(refusals[0])("; ".join([str(refusals[0]), *notes]))
    if refusals:
        notes.append(f"{path}: {len(refusals)} of its tables are left out, as they hold no points of {instance.name}")
    return [replace(tables[0], notes=(*notes, *tables[0].notes)), *tables[1:]]


def _table(grid: Grid, is_named: bool, expected: Expected, options: ResultOptions, need_schedules: bool) -> ResultTable:
    columns, ignored = content.describe(grid, expected, options)
    roles = content.decide(grid, columns, expected, options, need_schedules)
    labels = content.possible_labels(roles, expected, options)
    trials = content.read_trials(roles, labels, expected, options)
    sets = content.find_sets(trials, labels, options)
    rows, stated = trials.good, VALUES if trials.schedules else OBJECTIVES
    return ResultTable(
        source=grid.source,
        variable=grid.variable,
        lines=rows.lines,
        values={name: rows.numbers[name] for name in stated if name in rows.numbers},
        unreliability_texts=rows.texts.get("unreliability", []),
        schedules=trials.schedules,
        is_own_layout=roles.is_own_layout and options.objectives is None,
        is_extended=bool(expected.instance.extensions),
        says_infeasible=trials.says_infeasible,
        sets=sets,
        names_instances=is_named or any(column.name == "instance" for column in columns),
        ignored=ignored,
        notes=(*grid.notes, *roles.notes, *rows.notes),
    )
