"""What each column of a result table is: by the user's word, by a known title, or else by its content."""

import contextlib
import functools
from dataclasses import dataclass, field
from typing import NoReturn

import numpy as np

from ....common import Floats, InputError
from ....common.tables import plain_title
from ....formulation.simulation import OBJECTIVES
from ....heuristics import Encoding
from ..formats import Grid, Sample
from . import decisions, objectives
from .expected import Expected, is_whole
from .instance_rows import OtherInstancesError, instance_column, names_the_instance, of_this_instance
from .options import ResultOptions, objective_places
from .titles import CONSTRAINTS, LABELS, NUMBERED_OBJECTIVES, REPETITIONS, TRANSIT, are_states, is_reliability, name_of


@dataclass
class Columns:
    """The meaning of a table's columns. Places count from 0.

    Attributes:
        sample: The sample's rows that are for the instance.
        named: The place of each column with a meaning, by our name for it. Encoded variables are `x1` onwards.
        encoding: The encoding, if the table has encoded variables.
        is_own_layout: Whether the schedules have shipfront's titles, or are bare columns in its order.
        by_content: The names in `named` that neither a title nor the user gave.
        labels: The places of the columns that name the sets, once those are found.
        notes: What the user should know about the choice.
    """

    sample: Sample
    named: dict[str, int]
    encoding: Encoding | None = None
    is_own_layout: bool = False
    by_content: list[str] = field(default_factory=list)
    labels: list[int] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    @property
    def free(self) -> list[int]:
        """The places of the columns that have cells, but no meaning."""
        filled = (self.sample.texts != "").any(axis=0)
        return [place for place in np.flatnonzero(filled).tolist() if place not in self.named.values()]

    @property
    def decisions(self) -> list[str]:
        """The names of the columns of transit times, or of encoded variables, in order."""
        return [name for name in self.named if name.startswith((TRANSIT, "x"))]

    @property
    def first_value(self) -> int:
        """The place of the first column that holds an objective, a transit time or a variable."""
        return min(place for name, place in self.named.items() if name in (*OBJECTIVES, *self.decisions))

    def account(self, grid: Grid) -> list[str]:
        """Notes on which columns were taken because of their content, and which are not used."""
        notes = []
        names = [name for name in self.by_content if name not in self.decisions]
        taken = [f"{grid.describe(self.named[name])} for {name}" for name in names]
        if self.decisions and self.decisions[0] in self.by_content:
            ends = " to ".join(grid.describe(self.named[name]) for name in (self.decisions[0], self.decisions[-1]))
            taken.append(
                f"{ends} for {'the encoded variables of ScheduleProblem' if self.encoding else 'the transit times'}"
            )
        unused = [place for place in self.free if place not in self.labels]
        # Bare columns in the documented order need no remark.
        places = [self.named.get(name, -1) for name in OBJECTIVES]
        is_usual = self.is_own_layout or (self.by_content == list(OBJECTIVES) and places == sorted(places))
        if taken and (unused or any(grid.titles) or not is_usual):
            notes.append(f"{grid.source}: by their content, it takes {', '.join(taken)}")
        if titles := [grid.titles[place] for place in unused if grid.titles[place]]:
            notes.append(f"{grid.source}: these columns are not used: {', '.join(titles)[:300]}")
        return notes

    def take(self, places: dict[str, int]) -> None:
        """Give these columns their meaning, because of their content."""
        self.by_content += [name for name in places if name not in self.named]
        self.named |= places


def find_columns(grid: Grid, expected: Expected, options: ResultOptions, need_schedules: bool = False) -> Columns:
    """Tell what the columns of a table are.

    Args:
        grid: The table.
        expected: What the instance allows.
        options: The user's word on the objectives.
        need_schedules: Whether objectives alone are of no use.

    Returns:
        Columns for the three objectives, or for schedules or encoded variables, or for both.

    Raises:
        InputError: If there are none, or it is unclear which they are.
    """
    columns = _by_title(grid, expected, options)
    # A run that found nothing has no content to tell its columns by, and needs none.
    if grid.is_empty and not need_schedules and not columns.decisions and len(grid.titles) >= len(OBJECTIVES):
        return Columns(columns.sample, dict(zip(OBJECTIVES, range(len(OBJECTIVES)), strict=True)))
    named = columns.named
    numbers = columns.sample.numbers
    if named.keys() <= {"state"} and not objectives.has_objectives(numbers[:, len(OBJECTIVES) :], expected):
        columns.take(decisions.own_layout(numbers, columns.free, expected))
    columns.is_own_layout = bool(columns.decisions) and options.objectives is None
    if not columns.decisions:
        _by_content(grid, columns, expected, need_schedules)
    # Three bare columns are documented to be the objectives, and a fourth may number moocore's sets.
    bare = [] if named or any(grid.titles) else columns.free
    is_bare = len(bare) == len(OBJECTIVES) or (len(bare) == len(OBJECTIVES) + 1 and is_whole(numbers[:, bare[-1]]))
    if is_bare and objectives.has_documented_order(numbers, bare[: len(OBJECTIVES)], expected):
        columns.take(dict(zip(OBJECTIVES, bare, strict=False)))
        columns.notes.append(f"{grid.source}: is read as cost, CO2 and unreliability, though {expected}")
    has_objectives = {"cost_usd", "co2_tonnes"} <= named.keys() and named.keys() & {"unreliability", "late_calls"}
    if not columns.decisions and (need_schedules or not has_objectives):
        _refuse(grid, columns, expected, need_schedules)
    # A header that was moved to make room for row names must then stand over the right values.
    if grid.has_row_names and has_objectives and not objectives.has_objectives(_pair(columns), expected):
        raise InputError(
            f"{grid.source}: its rows have one cell more than the header: there is a cell too many, or a number has "
            "a comma and no quotation marks"
        )
    _find_the_constraint(grid, columns, expected)
    return columns


def _by_title(grid: Grid, expected: Expected, options: ResultOptions) -> Columns:
    given = objective_places(grid, options)
    named: dict[str, int] = dict(zip(OBJECTIVES, given, strict=False))
    for place, title in enumerate(grid.titles):
        name = name_of(title)
        if name in ("constraint", "violation") and expected.instance.max_final_delay_hours is None:
            continue
        if name is None or place in given or (given and name in (*OBJECTIVES, *NUMBERED_OBJECTIVES)):
            continue
        if named.setdefault(name, place) != place and name not in (*LABELS, "state", "constraint"):
            raise InputError(
                f"{grid.source}: the columns {grid.titles[named[name]]!r} and {title!r} both stand for {name}; "
                "keep one" + ", or name the objectives by their numbers with --objectives" * (name in OBJECTIVES)
            )
    if "instance" not in named and (place := instance_column(grid, named.values(), expected)) is not None:
        named["instance"] = place
    sample = grid.sample
    if "instance" in named:
        sample = _sample_of_the_instance(grid, named["instance"], expected)
    _find_trials_and_states(grid, sample, named)
    numbered = [named.pop(name, None) for name in NUMBERED_OBJECTIVES]
    usual = {name: named.get(name, place) for name, place in zip(OBJECTIVES, numbered, strict=True)}
    cost, co2, share = usual.values()
    if cost is not None and co2 is not None and share is not None:
        numbers = sample.numbers
        fits = expected.is_cost(numbers[:, cost], objectives.FAR) and expected.is_co2(numbers[:, co2], objectives.FAR)
        fits = fits or objectives.has_documented_order(numbers, [cost, co2, share], expected)
        if fits or np.isnan(numbers[:, cost]).all():
            named |= {"cost_usd": cost, "co2_tonnes": co2, "unreliability": share}
    _check_transit_titles(grid, sample, named, expected)
    return Columns(sample, named)


def _find_trials_and_states(grid: Grid, sample: Sample, named: dict[str, int]) -> None:
    """A trial is a run in some papers and one point in others. A column of states need not be called so."""
    for place, (title, cells) in enumerate(zip(grid.titles, sample.texts.T, strict=True)):
        is_repetition = plain_title(title) in REPETITIONS and len(set(cells)) < len(cells)
        if is_repetition or (plain_title(title) == "trial" and (cells[1:] == cells[:-1]).any()):
            named.setdefault("run", place)
        if place not in named.values() and are_states(cells):
            named.setdefault("state", place)


def _sample_of_the_instance(grid: Grid, place: int, expected: Expected) -> Sample:
    cells = grid.sample.texts[:, place].tolist()
    # A large table's sample may have missed the instance.
    if not any(names_the_instance(cell, expected) for cell in set(cells)):
        own = grid.sample_where(place, functools.cache(lambda cell: names_the_instance(cell, expected)))
        if len(own.texts):
            return own
    kept = of_this_instance(cells, expected)
    if cells and not kept.any():
        others = ", ".join(list(dict.fromkeys(cells))[:5])
        raise OtherInstancesError(f"{grid.source}: has no rows of {expected.instance.name}, only of {others}")
    return grid.sample[kept]


def _check_transit_titles(grid: Grid, sample: Sample, named: dict[str, int], expected: Expected) -> None:
    """Put the transit times in order. They may count from 0, and a table of several instances has spare ones."""
    wanted = decisions.transit_names(expected)
    given = sorted((name for name in named if name.startswith(TRANSIT)), key=lambda name: int(name[len(TRANSIT) :]))
    places = [named.pop(name) for name in given]
    while len(places) > len(wanted) and len(sample.texts) and np.isnan(sample.numbers[:, places[-1]]).all():
        places.pop()
    if given and given[: len(places)] not in (wanted, [f"{TRANSIT}0", *wanted[:-1]]):
        raise InputError(
            f"{grid.source}: the instance has {len(wanted)} calls, so a schedule needs the columns {wanted[0]} to "
            f"{wanted[-1]}, but the header has {', '.join(given)}"
        )
    named |= dict(zip(wanted, places, strict=False))


def _by_content(grid: Grid, columns: Columns, expected: Expected, need_schedules: bool) -> None:
    named = columns.named
    numbers = columns.sample.numbers
    if pair := objectives.cost_and_co2(grid, numbers, columns.free, named, expected):
        columns.take({"cost_usd": pair[0], "co2_tonnes": pair[1]})
    columns.take(decisions.schedule_columns(grid, numbers, columns.free, named, expected))
    if pair and not columns.decisions:
        _take_variables(columns, decisions.confirmed_variables(grid, numbers, columns.free, pair, expected))
    if pair and not named.keys() & {"unreliability", "late_calls"}:
        # Schedules give the unreliability themselves, so it does no harm if its column is unclear.
        with contextlib.suppress(*[InputError] * bool(columns.decisions)):
            if (place := objectives.unreliability(grid, numbers, columns.free, pair, expected)) is not None:
                columns.take({"unreliability": place})
    if columns.decisions or not (variables := decisions.lone_variables(grid, numbers, columns.free, expected)):
        return
    if need_schedules or not named.keys() & {"cost_usd", "co2_tonnes"}:
        _take_variables(columns, variables)
    else:
        columns.notes.append(
            f"{grid.source}: {len(variables[1])} columns look like encoded variables, but do not give the stated "
            "values, which are scored unchecked; if the encoding is that of ScheduleProblem, `evaluate --file` shows "
            "the differences"
        )


def _take_variables(columns: Columns, found: tuple[Encoding, list[int]] | None) -> None:
    if found:
        columns.encoding = found[0]
        columns.take({f"x{number}": place for number, place in enumerate(found[1], 1)})


def _find_the_constraint(grid: Grid, columns: Columns, expected: Expected) -> None:
    """The ports and `ScheduleProblem` give the final delay less its limit as a fourth value. On time, it is -limit."""
    limit = expected.instance.max_final_delay_hours
    named = columns.named
    if limit is None or columns.decisions or named.keys() & set(CONSTRAINTS):
        return
    place = max(named[name] for name in OBJECTIVES if name in named) + 1
    if place in columns.free:
        values = columns.sample.numbers[:, place]
        on_time = np.isclose(values, -limit, rtol=1e-4, atol=0).any()
        is_fourth_of_four = columns.free == [place] and not is_whole(values) and not grid.titles[place]
        # Whole numbers from 0 up are more likely to count runs or rows.
        counts = is_whole(values) and np.nanmin(values) >= 0 and np.nanmax(values) > 0
        if (on_time or is_fourth_of_four) and not counts and not (values < -limit * (1 + 1e-4)).any():
            columns.take({"constraint": place})


def _pair(columns: Columns) -> Floats:
    return columns.sample.numbers[:, [columns.named["cost_usd"], columns.named["co2_tonnes"]]]


def _refuse(grid: Grid, columns: Columns, expected: Expected, need_schedules: bool) -> NoReturn:
    titles = ", ".join(title or "(no title)" for title in grid.titles)
    has = f"the columns {titles[:300]}" if any(grid.titles) else f"{len(grid.titles)} columns and no header"
    calls = len(expected.instance.calls)
    variables = " or ".join(dict.fromkeys(str(encoding.variables) for encoding in expected.encodings))
    schedule = f"a schedule is vessels, speed_knots and {TRANSIT}1 to {TRANSIT}{calls}, which add up to whole weeks"
    schedule += f", or {variables} encoded variables from 0 to 1" * bool(variables)
    if need_schedules:
        raise InputError(f"{grid.source}: has {has}, and no schedules among them: {schedule}")
    missing = " or ".join(name for name in OBJECTIVES if name not in columns.named)
    hint = "; a reliability must be saved as 1 minus itself" * any(map(is_reliability, grid.titles))
    if any(len(columns.sample.texts) == encoding.variables for encoding in expected.encodings):
        hint += "; if each column is an encoded point, save the transpose"
    raise InputError(
        f"{grid.source}: has {has}, and none looks like {missing}: {expected}; {schedule}{hint}. If the file is for "
        "this instance and in these units, name the objectives with --objectives A,B,C"
    )
