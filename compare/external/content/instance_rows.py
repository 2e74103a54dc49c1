"""Which rows of a table are for the instance that is scored, where a column names their instances."""

import re
from collections.abc import Collection, Sequence
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ....common import InputError
from ....common.tables import plain_title
from ....instances import bundled_names
from ..formats import Grid
from .expected import Expected


class OtherInstancesError(InputError):
    """A table has rows of other instances only."""


def tables_of_this_instance(
    path: Path, grids: Sequence[Grid], expected: Expected, notes: list[str]
) -> list[tuple[Grid, bool]]:
    """Leave out the sheets and variables that are named after other instances.

    Args:
        path: The file.
        grids: Its tables.
        expected: The instance's names.
        notes: Takes a note on what is left out.

    Returns:
        The other tables, each with whether it is named after this instance.

    Raises:
        OtherInstancesError: If none is left.
    """
    words = [set(map(plain_title, re.split(r"[.{]", grid.variable))) - {""} for grid in grids]
    own = set(map(plain_title, expected.names))
    others = set(map(plain_title, bundled_names())) if any(words) else set()
    is_own = [not own.isdisjoint(each) for each in words]
    kept = is_own if any(is_own) else [others.isdisjoint(each) for each in words]
    if left_out := ", ".join([grid.variable for grid, keep in zip(grids, kept, strict=True) if not keep][:5]):
        if not any(kept):
            raise OtherInstancesError(f"{path}: has no table of {expected.instance.name}, only of {left_out}")
        notes.append(f"{path}: tables that are not named after {expected.instance.name} are left out: {left_out}")
    return [(grid, named) for grid, named, keep in zip(grids, is_own, kept, strict=True) if keep]


def instance_column(grid: Grid, taken: Collection[int], expected: Expected) -> int | None:
    """The place of a column of text that names this instance or a bundled one, whatever its title."""
    for place, (cells, numbers) in enumerate(zip(grid.sample.texts.T, grid.sample.numbers.T, strict=True)):
        if place in taken or not np.isnan(numbers).all():
            continue
        names = expected.names | set(bundled_names())
        if any(_spellings(cell) & names for cell in set(cells)):
            return place
    return None


def names_the_instance(cell: str, expected: Expected) -> bool:
    """Whether a cell holds the instance's name, or the path of a file of that name."""
    # MATLAB and Java allow no hyphen in a name, so `tiny-1` may be `tiny_1` or `Tiny1` there.
    return not set(map(plain_title, expected.names)).isdisjoint(map(plain_title, _spellings(cell)))


def of_this_instance(cells: Sequence[str], expected: Expected) -> NDArray[np.bool_]:
    """Pick the rows that may be for the instance.

    Args:
        cells: Each row's instance.
        expected: The instance's names.

    Returns:
        For each row, whether it names the instance. If no row does, the user may have names of their own, and only
        the rows that name another bundled instance are ruled out. A row that names none is kept.
    """
    distinct = set(cells)
    kept = {cell for cell in distinct if not expected.names.isdisjoint(_spellings(cell))}
    kept = kept or {cell for cell in distinct if names_the_instance(cell, expected)}
    if not kept and not expected.by_name:
        bundled = set(map(plain_title, bundled_names()))
        kept = {cell for cell in distinct if bundled.isdisjoint(map(plain_title, _spellings(cell)))}
    kept.add("")
    return np.fromiter(map(kept.__contains__, cells), bool, len(cells))


def _spellings(cell: str) -> set[str]:
    return {cell.casefold(), re.sub(r"^.*[/\\]|\.(toml|json|txt)$", "", cell.casefold())}
