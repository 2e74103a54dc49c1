"""Reading the rows of a result table: those of the instance, with its failed trials marked."""

import itertools
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ....common import Floats, InputError
from ....common.tables import Rows
from ....formulation.simulation import OBJECTIVES
from ..formats import Grid
from .columns import Columns
from .expected import Expected
from .instance_rows import OtherInstancesError, names_the_instance, of_this_instance
from .labels import candidates
from .objectives import FAR
from .options import ResultOptions, set_places
from .titles import CONSTRAINTS, LABELS, VALUES, is_unfinished

Mask = NDArray[np.bool_]

# Greater numbers could overflow in the scores.
GREATEST = 1e100
_LISTED = 5


@dataclass
class Trials:
    """The rows of a table that are for the instance.

    Attributes:
        rows: The columns that have a meaning, by name.
        cells: The columns that may name sets, as text, by place.
        is_good: For each row, whether it holds a point, and not the report of a failure.
    """

    rows: Rows
    cells: dict[int, list[str]]
    is_good: Mask

    @property
    def objectives(self) -> Floats | None:
        """The stated objectives, of shape (rows, 3), if there are all three."""
        numbers = self.rows.numbers
        return np.column_stack([numbers[name] for name in OBJECTIVES]) if numbers.keys() >= set(OBJECTIVES) else None

    def good_rows(self) -> Rows:
        """The rows without the failed trials."""
        return _only(self.rows, self.is_good)


def read_trials(grid: Grid, columns: Columns, expected: Expected, options: ResultOptions) -> Trials:
    """Read the columns that have a meaning, and those that may name sets.

    Args:
        grid: The table.
        columns: The meaning of its columns.
        expected: What the instance allows.
        options: The user's word on the sets.

    Returns:
        The rows that are for the instance. Their notes say which were left out.

    Raises:
        OtherInstancesError: If all rows are for other instances.
        InputError: If a cell cannot be read, or is missing in a row that is no failed trial.
    """
    named = columns.named
    given = set_places(grid, options)
    places = [named[name] for name in LABELS if name in named]
    places += candidates(grid, columns, expected) if given is None else given
    texts = {name: named[name] for name in ("unreliability", "state") if name in named}
    rows = grid.read(_numeric(columns, expected), texts | {grid.describe(place): place for place in places})
    if "instance" in named:
        rows = _of_the_instance(rows, rows.texts[grid.describe(named["instance"])], expected)
    cells = {place: rows.texts[grid.describe(place)] for place in places}

    failed = _failed(rows, columns, expected)
    for name, values in rows.numbers.items():
        if (missing := ~np.isfinite(values) & ~failed).any():
            index = int(missing.argmax())
            rows.refuse(index, name, "is missing" if np.isnan(values[index]) else "must be a finite number")
    if lines := sorted([*rows.failures, *itertools.compress(rows.lines, failed.tolist())]):
        listed = ", ".join(map(str, lines[:_LISTED])) + ", ..." * (len(lines) > _LISTED)
        count = "1 failed trial is" if len(lines) == 1 else f"{len(lines):,} failed trials are"
        rows.notes.append(f"{rows.source}: {count} left out: line {listed}")
    return Trials(rows, cells, ~failed)


def _numeric(columns: Columns, expected: Expected) -> dict[str, int]:
    """The columns to read as numbers. Without a schedule, most values can be neither checked nor used."""
    named = columns.named
    if columns.encoding:
        used = [*VALUES, *columns.decisions]
    elif columns.decisions:
        used = [*VALUES, "vessels", "speed_knots", *columns.decisions]
    else:
        used = [*OBJECTIVES, *["late_calls"] * ("unreliability" not in named)]
        used += CONSTRAINTS if expected.instance.max_final_delay_hours is not None else ()
    return {name: named[name] for name in used if name in named}


def _of_the_instance(rows: Rows, names: list[str], expected: Expected) -> Rows:
    kept = of_this_instance(names, expected)
    own = list(dict.fromkeys(filter(None, itertools.compress(names, kept.tolist()))))
    if unknown := [name for name in own if not names_the_instance(name, expected)]:
        if len(own) > 1 and {"cost_usd", "co2_tonnes"} <= rows.numbers.keys():
            kept &= _with_fitting_values(rows, np.array(names), unknown, expected)
        taken = _some([name for name in dict.fromkeys(itertools.compress(names, kept.tolist())) if name])
        rows.notes.append(f"{rows.source}: no row names {expected.instance.name}, so those of {taken} are taken for it")
    if kept.all():
        return rows
    others = _some(list(dict.fromkeys(itertools.compress(names, (~kept).tolist()))))
    if not kept.any():
        raise OtherInstancesError(f"{rows.source}: has no rows of {expected.instance.name}, only of {others}")
    rows.notes.append(f"{rows.source}: the rows of other instances are left out ({(~kept).sum():,}): {others}")
    return _only(rows, kept)


def _with_fitting_values(rows: Rows, names: NDArray[np.str_], unknown: list[str], expected: Expected) -> Mask:
    """Of instances with names of the user's own, the rows of those whose cost and CO2 this instance could give."""
    cost, co2 = rows.numbers["cost_usd"], rows.numbers["co2_tonnes"]
    fitting = [name for name in unknown if expected.keep_the_accounts(cost[names == name], co2[names == name])]
    if not fitting:
        raise InputError(
            f"{rows.source}: has rows of the instances {_some(unknown)}, and it is unclear which is "
            f"{expected.instance.name}; write that name in its rows"
        )
    return np.isin(names, ["", *fitting])


def _failed(rows: Rows, columns: Columns, expected: Expected) -> Mask:
    """Which rows report a failure: by a word such as `nan`, by blanks in place of all values, or by a penalty."""
    numbers = rows.numbers
    stated = [name for name in OBJECTIVES if name in numbers]
    values = np.column_stack([numbers[name] for name in stated or columns.decisions])
    failed = np.isinf(values).any(axis=1) | np.isnan(values[:, : 2 if len(stated) == 3 else None]).all(axis=1)
    if len(stated) == len(OBJECTIVES):
        is_huge = (values[:, 0] > FAR * expected.cost_usd[1]) & (values[:, 1] > FAR * expected.co2_tonnes[1])
        failed |= (is_huge & (values[:, 2] >= 1)) | (values > GREATEST).any(axis=1)
        # One number for all three is a penalty, or a row of a matrix of zeros that was never filled.
        is_filler = (values[:, 0] == values[:, 1]) & (values[:, 1] == values[:, 2])
        failed |= is_filler & (not is_filler.all())
    if states := rows.texts.get("state"):
        unfinished = set(filter(is_unfinished, set(states)))
        failed |= np.fromiter(map(unfinished.__contains__, states), bool, len(states))
    return np.asarray(failed)


def _only(rows: Rows, kept: Mask) -> Rows:
    if kept.all():
        return rows
    flags = kept.tolist()
    kept_before = np.concatenate([[0], np.cumsum(kept)])
    return Rows(
        source=rows.source,
        lines=list(itertools.compress(rows.lines, flags)),
        numbers={name: values[kept] for name, values in rows.numbers.items()},
        texts={name: list(itertools.compress(cells, flags)) for name, cells in rows.texts.items()},
        gaps=kept_before[rows.gaps].tolist(),
        repeated_headers=kept_before[rows.repeated_headers].tolist(),
        failures=rows.failures,
        notes=rows.notes,
    )


def _some(names: list[str]) -> str:
    return ", ".join(name[:60] for name in names[:_LISTED]) + ", ..." * (len(names) > _LISTED)
