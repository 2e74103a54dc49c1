"""Finding a file's tables: which are for the instance, which need transposing, and which arrays make one table."""

import itertools
import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ....common import MAX_SETS, WEEK_HOURS, InputError
from ....common.tables import plain_title, question
from ....formulation.simulation import OBJECTIVES
from ....instances import bundled_names
from ..formats import ArrayGrid, Grid, Variables, sampled
from .expected import FAR, NEAR, Expected, within
from .snapshots import are_snapshots, stated_count
from .titles import name_of

Arrays = dict[str, np.ndarray]

# A table of encoded variables with this many columns is more likely a population than points of a longer loop.
_POPULATION = 20
# No program keeps a point in more numbers than this: the most calls, as variables and as a schedule, and some more.
_WIDEST = 2500
_DIGITS = re.compile(r"\d+")
_CHOICE = re.compile(r"(?:^|\.)(choices\..+)")


def find_tables(
    path: Path, opened: list[Grid] | Variables, expected: Expected, only: str | None
) -> tuple[list[tuple[Grid, bool]], bool, list[str]]:
    """Find the tables of a file, except those named after other instances. Finding none is an `InputError`.

    Returns `(tables, must_hold_points, notes)`. Each table has a point in each row, and comes with whether it is named
    after this instance. `must_hold_points` is false for arrays without objectives, which may hold anything else.
    """
    grids, must_hold_points = _array_tables(opened, expected, only) if isinstance(opened, Variables) else (opened, True)
    notes = list(opened.notes) if isinstance(opened, Variables) else []
    if not grids:
        raise InputError("; ".join(notes) or f"{path}: holds no table; it needs cost, CO2 and unreliability")
    counts = [count for grid in grids if (count := stated_count(grid.variable)) is not None]
    if len(counts) == len(grids) and are_snapshots(counts):
        last = {"to score the last": ["--sheet", grids[-1].variable]}
        raise question(str(path), "its tables are named like snapshots of one run, and not like runs", last)
    words = [set(map(plain_title, re.split(r"[.{]", grid.variable))) - {""} for grid in grids]
    others = set(map(plain_title, bundled_names())) if any(words) else set()
    is_own = [not each.isdisjoint(map(plain_title, expected.names)) for each in words]
    kept = is_own if any(is_own) else [others.isdisjoint(each) for each in words]
    if not any(kept):
        raise expected.only_others(str(path), [grid.variable for grid in grids])
    if left_out := ", ".join([grid.variable for grid, keep in zip(grids, kept, strict=True) if not keep][:5]):
        notes.append(f"{path}: tables that are not named after {expected.instance.name} are left out: {left_out}")
    tables = [(_oriented(grid, expected), own) for grid, own, keep in zip(grids, is_own, kept, strict=True) if keep]
    return tables, must_hold_points, notes


def _oriented(grid: Grid, expected: Expected) -> Grid:
    """Transpose a table whose rows, and not its columns, are objectives, transit times or encoded variables."""
    numbers = grid.sample[0][:, ~np.isnan(grid.sample[0]).all(axis=0)]
    if not numbers.size or expected.has_objectives(numbers):
        return grid
    rows, columns = numbers.shape
    calls = len(expected.instance.calls)
    weeks = numbers[: rows - len(expected.instance.choices)][-calls:].clip(-1e9, 1e9).sum(axis=0) / WEEK_HOURS
    are_schedules = rows >= calls and within(weeks, 0.9, np.inf) and within(np.abs(weeks - weeks.round()), 0, 0.001)
    sizes = [encoding.variables for encoding in expected.encodings]
    # A narrow table may have a row for each variable by chance, and really hold the points of another instance.
    are_variables = rows in sizes and columns >= _POPULATION and columns not in sizes and np.nanmax(numbers) <= 1
    is_transposed = expected.has_objectives(numbers.T) or are_schedules or are_variables
    return (grid.transposed() if is_transposed else None) or grid


def _array_tables(variables: Variables, expected: Expected, only: str | None) -> tuple[list[ArrayGrid], bool]:
    """Find the tables among a file's arrays, or in `only` that variable, and say whether they have objectives.

    If none has, all are returned that could be tables of another kind.
    """
    source, arrays = variables.source, {name: array for group in variables.groups for name, array in group.items()}
    chosen = {name for name in arrays if only is None or re.match(rf"{re.escape(only)}($|[.{{])", name)}
    if only is not None and not chosen:
        raise InputError(f"{source}: has no variable {only!r}, but {', '.join(list(arrays)[:20]) or 'none'}")
    sure = [grid for group in variables.groups for grid in _with_objectives(variables, group, chosen, expected)]
    found = sure or [grid for group in variables.groups for grid in _without_objectives(variables, group, chosen)]
    found = _with_snapshots_joined(source, found)
    # An empty array is a run that found nothing, if it is named like the tables or there are none.
    empty = [name for name, array in arrays.items() if name in chosen and not array.size and array.shape != (0, 3)]
    kinds = {_DIGITS.sub("0", grid.variable) for grid in found}
    for name in [name for name in empty if _DIGITS.sub("0", name) in kinds] if found or variables.notes else empty[:1]:
        found.append(_grid(source, name, np.empty((0, len(OBJECTIVES))), {}))
        found[-1].notes = (f"{found[-1].source}: is empty, and counts as a run that found nothing",)
    return found, bool(sure)


def _with_snapshots_joined(source: str, grids: list[ArrayGrid]) -> list[ArrayGrid]:
    """Join tables that are named alike and were saved at rising counts, with the counts as `asides` between them."""
    found = []
    for _, (*alike,) in itertools.groupby(grids, lambda grid: re.sub(r"[\W\d]|e[-+]", "", grid.asides[0][1])):
        filled = [grid for grid in alike if not grid.is_empty]
        counts = [count for grid in filled if (count := stated_count(grid.asides[0][1])) is not None]
        if are_snapshots(counts) and len({grid.titles for grid in filled}) == 1:
            starts = itertools.accumulate((len(grid.columns[0]) for grid in filled), initial=1)
            asides = [(start, grid.asides[0][1]) for start, grid in zip(starts, filled, strict=False)]
            columns = [np.concatenate(parts) for parts in zip(*(grid.columns for grid in filled), strict=True)]
            name = _DIGITS.sub("", filled[0].variable).replace("{}", "").strip("._")
            alike = [ArrayGrid(source, name, filled[0].titles, columns, asides, filled[0].never_labels)]
            alike[0].splits_at_blanks = False
        found += alike
    return found


def _with_objectives(variables: Variables, group: Arrays, chosen: set[str], expected: Expected) -> Iterator[ArrayGrid]:
    axes = {name: axis for name, array in group.items() if (axis := _value_axis(array, expected)) is not None}
    others = {name: array for name, array in group.items() if name not in axes}
    numbers = {name: _DIGITS.findall(name) for name in group}
    for name, axis in ((name, axis) for name, axis in axes.items() if name in chosen):
        # Among several matrices of objectives, `X2` goes with `F2`.
        alike = [other for other in group if numbers[other] == numbers[name]]
        has_twin = any(other != name and other in alike for other in axes)
        is_unclear = has_twin and any(other != name and group[other].shape == group[name].shape for other in axes)
        mates = others if len(axes) == 1 else {key: others[key] for key in alike if key in others and not is_unclear}
        yield from _tables(variables, name, group[name], axis, mates)
    for size in dict.fromkeys(len(array) for array in others.values() if array.ndim == 1 and not axes):
        vectors = {name: array for name, array in others.items() if array.shape == (size,) and _is_numeric(array)}
        sample = [array[sampled(size)] for array in vectors.values()]
        if chosen & vectors.keys() and expected.has_objectives(np.column_stack(sample)):
            parent = next(iter(vectors)).rpartition(".")[0]
            yield _grid(variables.source, parent, np.empty((size, 0)), others)


def _without_objectives(variables: Variables, group: Arrays, chosen: set[str]) -> Iterator[ArrayGrid]:
    vectors = {name: array for name, array in group.items() if array.ndim <= 1}
    for name, array in group.items():
        if name in chosen and _is_numeric(array) and 1 <= array.ndim <= 3 and array.size:
            axis = 1 if array.ndim == 3 and variables.column_major else array.ndim - 1
            if array.shape[axis] <= _WIDEST:
                yield from _tables(variables, name, array, axis, vectors if array.ndim > 1 else {})


def _value_axis(array: np.ndarray, expected: Expected) -> int | None:
    """The axis along which an array lists each point's values, if there are objectives among them."""
    if not _is_numeric(array) or not 1 <= array.ndim <= 3:
        return None
    if not array.size:
        return 1 if array.shape == (0, len(OBJECTIVES)) else None
    # A vector of costs alone must not pass for one point.
    for factor in (NEAR, FAR) if array.ndim > 1 else (NEAR,):
        for axis in reversed(range(array.ndim)):
            if len(OBJECTIVES) <= array.shape[axis] <= _WIDEST:
                points = np.moveaxis(array, axis, -1).reshape(-1, array.shape[axis])
                if expected.has_objectives(points[sampled(len(points))].astype(float), factor):
                    return axis
    return None


def _tables(variables: Variables, name: str, array: np.ndarray, axis: int, mates: Arrays) -> Iterator[ArrayGrid]:
    """The table of an array with a point's values along `axis`. An array of three axes has one for each run.

    `mates` are the other arrays that may describe the same points, as `X` and `run` do beside `F`.
    """
    source = variables.source
    if array.ndim == 1:
        rows = {other: mate[None] if mate.ndim == 1 else mate for other, mate in mates.items() if mate.ndim <= 1}
        yield _grid(source, name, array[None], rows)
    elif array.ndim == 2:
        transposed = {other: mate.T for other, mate in mates.items()} if axis == 0 else mates
        grid = _grid(source, name, array.T if axis == 0 else array, transposed)
        if axis == 0:
            grid.notes = (f"{grid.source}: each column is taken for a point",)
        yield grid
    else:
        run_axis = 2 if axis == 0 or (axis == 1 and variables.column_major) else 0
        runs = array.shape[run_axis]
        if runs > MAX_SETS:
            raise InputError(f"{source}: {name or 'its array'} has {runs:,} sets, more than the limit of {MAX_SETS:,}")
        alike = {other: mate for other, mate in mates.items() if mate.ndim == 3 and mate.shape[run_axis] == runs}
        for run in range(runs):
            own = {other: mate.take(run, run_axis) for other, mate in alike.items()}
            own |= {other: mate[run, ...] for other, mate in mates.items() if mate.shape == (runs,)}
            page = array.take(run, run_axis)
            (grid,) = _tables(variables, f"{name}{{{run + 1}}}", page, axis - (run_axis < axis), own)
            if not run:
                shape = " x ".join(map(str, array.shape))
                grid.notes += (f"{source}: {name or 'its array'} is {shape}, and is taken for {runs} sets",)
            yield grid


def _grid(source: str, name: str, matrix: np.ndarray, mates: Arrays) -> ArrayGrid:
    """A matrix, and beside it those of its `mates` that have an entry for each of its rows."""
    size = len(matrix)
    titles: list[str] = [""] * matrix.shape[1] if size else list(OBJECTIVES)
    columns = list(matrix.T)
    never_labels: set[int] = set()
    for full_name, mate in mates.items() if size else ():
        # A choice's own name may have a dot.
        title = choice[1] if (choice := _CHOICE.search(full_name)) else full_name.rpartition(".")[2]
        if mate.ndim == 0 and name_of(title) in ("instance", "algorithm"):
            mate = np.full(size, mate)
        if mate.shape == (size,):
            titles.append(title)
            columns.append(mate)
        elif mate.ndim == 2 and size in mate.shape and len(block := mate.T if len(mate) == size else mate) <= _WIDEST:
            never_labels.update(range(len(titles), len(titles) + len(block)))
            titles += [f"{title}_{number}" for number in range(1, len(block) + 1)]
            columns += list(block)
    scalars = [f"{key.rpartition('.')[2]}={mate}" for key, mate in mates.items() if mate.ndim == 0]
    return ArrayGrid(source, name, titles, columns, [(1, " ".join([name, *scalars]))], never_labels)


def _is_numeric(array: np.ndarray) -> bool:
    return array.dtype.kind in "fiu"
