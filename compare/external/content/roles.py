"""Which columns hold the point's objectives and decisions: by their titles, or else by their content."""

import itertools
from dataclasses import dataclass
from typing import NoReturn

from ....common import InputError
from ....common.tables import question
from ....formulation.simulation import OBJECTIVES, point_columns, schedule_columns
from ....heuristics import Encoding
from ..formats import Grid
from . import decisions, objectives
from .columns import Column
from .expected import Expected
from .titles import TRANSIT, VALUES

Taken = dict[str, Column]


@dataclass(frozen=True)
class Roles:
    """What the columns of a table are used for."""

    grid: Grid
    point: Taken  # The point's values and decisions, by our names. Encoded variables are `x1` onwards.
    decisions: list[str]  # The names of the transit times, or of the encoded variables, in order.
    encoding: Encoding | None  # That of the encoded variables.
    is_own_layout: bool  # Whether the schedules have shipfront's titles, or are untitled and in its order.
    others: list[Column]  # The other columns that are not blank. They may name sets, or say something about a row.
    notes: list[str]  # Which columns were taken by their content.

    @property
    def first_place(self) -> int:
        """The place of the first objective or decision."""
        return min(column.place for name, column in self.point.items() if name in (*OBJECTIVES, *self.decisions))


def decide(grid: Grid, columns: list[Column], expected: Expected, need_schedules: bool) -> Roles:
    """Find the objectives, or the schedule or its encoded variables, or both. Raises `InputError` if that is unclear.

    Each step looks only at the columns that the steps before it have left.
    """

    def left(taken: Taken) -> list[Column]:
        return [column for column in columns if column not in taken.values() and any(column.texts)]

    # 1. Our titles, and the columns that `--objectives` names. Without any, our order of untitled columns.
    titled = _titled(grid, columns, expected)
    taken = titled or decisions.own_layout(left({}), expected)
    is_own_layout = bool(_transit_names(taken))
    encoding = None
    notes = []
    if grid.is_empty and not is_own_layout and not need_schedules and len(columns) >= len(OBJECTIVES):
        # A run that found nothing has no content to identify its columns by, and needs none.
        return Roles(grid, dict(zip(OBJECTIVES, columns, strict=False)), [], None, False, [], [])
    if not is_own_layout:
        # 2. A cost and a CO2 that the instance can give.
        taken = taken | objectives.cost_and_co2(grid, left(taken), taken, expected)
        has_pair = taken.keys() >= {"cost_usd", "co2_tonnes"}
        # 3. Transit times that add up to whole weeks, or else variables that give that cost and CO2.
        taken |= decisions.schedule(columns, left(taken), taken, expected)
        if has_pair and not _transit_names(taken):
            encoding, variables = decisions.confirmed_variables(columns, left(taken), taken, expected)
            taken |= variables
        has_decisions = bool(encoding or _transit_names(taken))
        # 4. Shares of late calls. Decisions give those themselves, so then no question is needed.
        if has_pair and taken.keys().isdisjoint(("unreliability", "late_calls")):
            taken |= objectives.unreliability(grid, columns, left(taken), taken, expected, ask=not has_decisions)
        # 5. Variables that nothing confirms. Beside stated values, they may be in another encoding.
        unconfirmed, variables = (None, {}) if has_decisions else decisions.unconfirmed_variables(left(taken), expected)
        if unconfirmed and (need_schedules or taken.keys().isdisjoint(("cost_usd", "co2_tonnes"))):
            encoding = unconfirmed
            taken |= variables
        elif unconfirmed:
            notes.append(
                f"{grid.source}: {len(variables)} columns look like encoded variables, but do not give the stated "
                "values, which are scored unchecked; if the encoding is that of ScheduleProblem, `evaluate --file` "
                "shows the differences"
            )
    names = [name for name in taken if name.startswith("x")] if encoding else _transit_names(taken)
    if not names:
        missing = [name for name in OBJECTIVES[: 2 if "late_calls" in taken else 3] if name not in taken]
        if need_schedules or missing:
            _refuse(grid, columns, [] if need_schedules else missing, expected)
        # A header that was moved to make room for row names must then stand over the right values.
        if grid.has_row_names and not all(expected.fits(name, taken[name].numbers) for name in expected.ranges):
            cause = "there is a cell too many, or a number has a comma and no quotation marks"
            raise InputError(f"{grid.source}: its rows have one cell more than the header: {cause}")
        # 6. The constraint, which our C, Java and MATLAB code writes after the objectives.
        taken = taken | objectives.constraint(left(taken), taken, expected)
    by_content = {name: column for name, column in taken.items() if name not in titled}
    places = [taken[name].place for name in OBJECTIVES if name in taken]
    is_documented = is_own_layout or (list(by_content) == list(OBJECTIVES) and places == sorted(places))
    if by_content and (left(taken) or any(grid.titles) or not is_documented):
        notes.append(f"{grid.source}: by their content, it takes {_listed(by_content, names, encoding)}")
    return Roles(grid, taken, names, encoding, is_own_layout, left(taken), notes)


def _titled(grid: Grid, columns: list[Column], expected: Expected) -> Taken:
    """The columns with the titles of a point. Transit times may count from 0, and be followed by blank ones."""
    wanted = [title for titles in schedule_columns(expected.instance) for title in titles]
    taken: Taken = {}
    for column in columns:
        is_of_a_point = column.name in (*VALUES, "vessels", "speed_knots") or TRANSIT in column.name
        if (is_of_a_point or column.name in wanted) and (first := taken.setdefault(column.name, column)) is not column:
            answers = {f"to use {a}": ["--ignore-column", b.word] for a, b in itertools.permutations((first, column))}
            raise question(grid.source, f"{first} and {column} both stand for {column.name}", answers)
    given = sorted(_transit_names(taken), key=lambda name: [part.zfill(3) for part in name.split("_")])
    times = [taken.pop(name) for name in given]
    wanted = [name for name in wanted if TRANSIT in name]
    while len(times) > len(wanted) and len(times[-1].texts) and times[-1].is_text:
        times.pop()
    if given and given[: len(times)] not in (wanted, [f"{TRANSIT}0", *wanted[:-1]]):
        raise InputError(
            f"{grid.source}: the instance has {len(wanted)} calls, so a schedule needs the columns {wanted[0]} to "
            f"{wanted[-1]}, but the header has {', '.join(given)}"
        )
    return taken | dict(zip(wanted, times, strict=False))


def _transit_names(taken: Taken) -> list[str]:
    return [name for name in taken if TRANSIT in name]


def _listed(by_content: Taken, decided: list[str], encoding: Encoding | None) -> str:
    parts = [f"{column} for {name}" for name, column in by_content.items() if name not in decided]
    if decided and decided[0] in by_content:
        kind = "the encoded variables of ScheduleProblem" if encoding else "the transit times"
        parts.append(f"{by_content[decided[0]]} to {by_content[decided[-1]]} for {kind}")
    return ", ".join(parts)


def _refuse(grid: Grid, columns: list[Column], missing: list[str], expected: Expected) -> NoReturn:
    """Say which objectives are missing or, if none is needed, that there are no schedules."""
    if grid.formula_problem:
        raise InputError(grid.formula_problem)
    titles = ", ".join(title or "(no title)" for title in grid.titles)
    has = f"the columns {titles[:300]}" if any(grid.titles) else f"{len(grid.titles)} columns and no header"
    ours = point_columns(expected.instance)
    sizes = list(dict.fromkeys(encoding.variables for encoding in expected.encodings))
    hints = [f"a schedule is {schedule_columns(expected.instance)[0][0]} to {ours[-1]}, as in front.csv"]
    if sizes:
        hints[0] += f", or {' or '.join(map(str, sizes))} encoded variables from 0 to 1"
    if any(column.name == "reliability" for column in columns):
        hints.append("a reliability must be saved as 1 minus itself")
    if len(grid.sample[0]) in sizes:
        hints.append("if each column is an encoded point, save the transpose")
    if not missing:
        raise InputError(f"{grid.source}: has {has}, and no schedules among them: {hints[0]}")
    raise InputError(
        f"{grid.source}: has {has}, and none looks like {' or '.join(missing)}: {expected}; {'; '.join(hints)}. "
        "If the file is for this instance and in these units, name the objectives with --objectives A,B,C"
    )
