"""Which columns hold the point's objectives and decisions: by their titles, or else by their content."""

import itertools
from dataclasses import dataclass
from typing import NoReturn

from ....common import InputError
from ....common.tables import question
from ....formulation.simulation import OBJECTIVES, choice_columns, point_columns, schedule_columns
from ....heuristics import Encoding
from ..formats import Grid
from . import decisions, objectives
from .choices import choice_names
from .columns import Column
from .expected import Expected, within
from .options import ResultOptions
from .titles import CHOICE, TRANSIT, VALUES, is_transit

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


def decide(
    grid: Grid, columns: list[Column], expected: Expected, options: ResultOptions, need_schedules: bool
) -> Roles:
    """Find the objectives, or the schedule or its encoded variables, or both. Raises `InputError` if that is unclear.

    Each step looks only at the columns that the steps before it have left.
    """

    def left(taken: Taken) -> list[Column]:
        return [column for column in columns if column not in taken.values() and any(column.texts)]

    # 1. Our titles, and the columns that `--objectives` names. Without any, our order of untitled columns.
    titled = _titled(grid, columns, expected)
    choices = choice_names(expected.instance)
    taken = titled or ({} if choices and options.has_no_choices else decisions.own_layout(left({}), expected))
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
    if names and not encoding and not taken.keys() >= set(choices):
        has_values = not need_schedules and taken.keys() >= set(OBJECTIVES)
        if not (has_values and options.has_no_choices):
            raise _which_are_the_choices(grid, taken, left(taken), expected, has_values)
        notes.append(f"{grid.source}: its schedules have no choices, so the stated values are scored unchecked")
        names, is_own_layout = [], False
    if not names:
        missing = [name for name in OBJECTIVES[: 2 if "late_calls" in taken else 3] if name not in taken]
        if need_schedules or missing:
            _refuse(grid, columns, [] if need_schedules else missing, expected)
        # A header that was moved to make room for row names must then stand over the right values.
        if grid.has_row_names and not all(expected.fits(name, taken[name].numbers) for name in expected.ranges):
            cause = "there is a cell too many, or a number has a comma and no quotation marks"
            raise InputError(f"{grid.source}: its rows have one cell more than the header: {cause}")
        # 6. The constraint, which our C, Java and MATLAB code writes after the objectives.
        constraint = objectives.constraint(left(taken), taken, expected)
        if constraint and options.choice_columns is None and taken.keys().isdisjoint(choices):
            _doubt_the_constraint(grid, constraint["constraint"], left(taken), expected)
        taken = taken | constraint
    by_content = {name: column for name, column in taken.items() if name not in titled}
    places = [taken[name].place for name in OBJECTIVES if name in taken]
    is_documented = (is_own_layout and not choices) or (
        list(by_content) == list(OBJECTIVES) and places == sorted(places)
    )
    if by_content and (left(taken) or any(grid.titles) or not is_documented):
        notes.append(f"{grid.source}: by their content, it takes {_listed(by_content, names, encoding)}")
    return Roles(grid, taken, names, encoding, is_own_layout, left(taken), notes)


def _titled(grid: Grid, columns: list[Column], expected: Expected) -> Taken:
    """The columns with the titles of a point. Transit times may count from 0, and be followed by blank ones."""
    wanted = [title for titles in schedule_columns(expected.instance) for title in titles]
    taken: Taken = {}
    for column in columns:
        is_of_a_point = column.name in (*VALUES, "vessels", "speed_knots") or is_transit(column.name)
        is_of_a_point |= column.name.startswith(CHOICE)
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
    return [name for name in taken if is_transit(name)]


def _which_are_the_choices(
    grid: Grid, taken: Taken, free: list[Column], expected: Expected, has_values: bool
) -> InputError:
    """The question about a schedule that lacks a choice. It suggests the columns after the last transit time."""
    names = choice_names(expected.instance)
    missing = [name for name in names if name not in taken]
    last = max(taken[name].place for name in _transit_names(taken))
    after = [column for column in free if column.place > last and not column.is_text]
    listed = ", ".join(choice_columns(expected.instance))[:300]
    answers = {f"if other columns hold {listed}, in this order": ["--choice-columns", "A,B,..."]}
    if len(after) >= len(missing):
        columns = taken | dict(zip(missing, after, strict=False))
        words = ",".join(columns[name].word for name in names)
        answers = {f"if these columns hold {listed}, in this order": ["--choice-columns", words]}
    if has_values:
        answers["to score the stated values unchecked"] = ["--choice-columns", "none"]
    more = f" and {len(missing) - 1} more" if len(missing) > 1 else ""
    return question(grid.source, f"has schedules, but no column is titled as {missing[0]}{more}", answers)


def _doubt_the_constraint(grid: Grid, constraint: Column, free: list[Column], expected: Expected) -> None:
    """Ask if what follows the objectives may as well be the choices. They are often 0, as a kept constraint is."""
    choices = expected.instance.choices
    after = [column for column in free if column.place >= constraint.place]
    if len(after) == len(choices) and all(
        within(column.numbers, choice.low, choice.high) for column, choice in zip(after, choices, strict=True)
    ):
        answers = {
            "if it is the choice": ["--choice-columns", ",".join(column.word for column in after)],
            "if it is the constraint": ["--choice-columns", "none"],
        }
        raise question(grid.source, f"{constraint} could be the constraint, or the choice {choices[0].name}", answers)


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
