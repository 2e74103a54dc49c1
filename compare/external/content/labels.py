"""Which columns of a table name its sets, told by how their values repeat."""

import itertools
import re
import string
from collections.abc import Collection, Hashable, Sequence
from dataclasses import dataclass, field

import moocore
import numpy as np
from numpy.typing import NDArray

from ....common import Floats, InputError
from ..formats import Grid
from .columns import Columns
from .expected import Expected, is_whole
from .titles import are_states, is_clock, is_generation, is_measure, is_remark

Codes = NDArray[np.intp]

_TRUTH_VALUES = frozenset({"true", "false", "yes", "no", "t", "f", "y", "n", ""})
_DATE_OR_TIME = re.compile(r"\d{1,4}[-/.]\d\d?[-/.]\d{2,4}|\d:\d\d")
# A column is the points' rank if it agrees with ours in this share of the rows. Rounded objectives cause ties.
_SAME_RANK = 0.9
# Ranks are checked only in tables of up to this many rows. No population is larger.
_MOST_RANKED_ROWS = 20_000
# So many of a column's first cells show what kind of text it holds.
_SHOWING_ROWS = 100


@dataclass
class Labels:
    """What the columns without a known title say about the sets.

    Attributes:
        places: The columns whose values name sets, the outermost first.
        restarts: The rows at which a counter starts again, which also starts a set.
        notes: What the user should know about the choice.
    """

    places: list[int] = field(default_factory=list)
    restarts: list[int] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def candidates(grid: Grid, columns: Columns, expected: Expected) -> list[int]:
    """The places of the columns that may name sets, as far as the sample shows: they repeat, and describe no point."""
    numbers, texts = columns.sample.numbers, columns.sample.texts
    first = columns.first_value
    discrete = [np.isnan(column).all() or is_whole(column) for column in numbers.T]
    found = []
    for place in [*columns.free, *(place for name, place in columns.named.items() if name == "state")]:
        title = grid.titles[place]
        cells = set(texts[:, place])
        if place in grid.never_labels or is_measure(title) or len(cells) == 1 or are_states(cells):
            continue
        if _is_aside(title, cells):
            found += [place] * (2 * len(cells) <= len(texts))
            continue
        # Without titles, labels stand before or after the values. A number amid them is a variable.
        is_at_an_end = place < first or all(discrete[place:])
        # A setting such as a mutation rate may name sets too.
        is_setting = (title or place < first) and 2 * len(cells) <= len(texts)
        if (discrete[place] and (title or is_at_an_end)) or is_setting:
            found += [place] * (not _describes_the_point(numbers[:, place], columns, expected))
    return found


def _is_aside(title: str, cells: Collection[str]) -> bool:
    """Whether a column holds times, dates or remarks. Those repeat within one run as well."""
    return is_clock(title) or is_remark(title) or bool(_DATE_OR_TIME.search(max(cells, key=len)[:20]))


def _describes_the_point(values: Floats, columns: Columns, expected: Expected) -> bool:
    """Whether a column is each point's fleet size or its number of late calls, or repeats one of its values."""
    column = {name: columns.sample.numbers[:, place] for name, place in columns.named.items()}
    known = [column[name] for name in ("vessels", "speed_knots") if name in column]
    if "unreliability" in column:
        late = np.round(column["unreliability"].clip(0, 1) * expected.instance.arrivals)
        known += [late, expected.instance.arrivals - late, column["unreliability"]]
    if {"cost_usd", "co2_tonnes"} <= column.keys():
        known.append(expected.fleet_sizes(column["cost_usd"], column["co2_tonnes"]))
    return any((both := ~np.isnan(own + values)).any() and (own == values)[both].all() for own in known)


def find_labels(
    grid: Grid, cells: dict[int, list[str]], known: Codes, objectives: Floats | None, has_runs: bool, first: int
) -> Labels:
    """Tell which of some columns name sets.

    A column does so if each of its values fills one stretch of rows, or if it holds a few names. A column that counts
    the rows names none, but a new set starts where it starts again.

    Args:
        grid: The table.
        cells: All cells of the `candidates`, by place.
        known: For each row, a code for the set that the known titles put it in.
        objectives: Of shape (rows, 3), if the table states them.
        has_runs: Whether a known title names the runs.
        first: The place of the first column that holds a point's values.

    Returns:
        The columns, and the rows at which counters start again.

    Raises:
        InputError: If a column may well number runs whose rows are mixed, or may be something else.
    """
    labels = Labels()
    codes = {place: coded(column) for place, column in cells.items()}
    # A column in which no value comes twice names no sets, and never starts again.
    cells = {place: column for place, column in cells.items() if codes[place].max() + 1 < len(column)}
    generations = [place for place in cells if is_generation(grid.titles[place])]
    asides = [place for place in cells if _is_aside(grid.titles[place], cells[place][:_SHOWING_ROWS])]
    undecided = [place for place in cells if place not in (*generations, *asides) and "" not in cells[place]]
    while (place := _next_label(undecided, cells, codes, known, objectives)) is not None:
        undecided.remove(place)
        # moocore's matrices end with the number of the set, and one run may well dominate the next.
        is_last_bare = not any(grid.titles) and place == first + 3 == len(grid.titles) - 1
        if place > first and not is_last_bare and _is_rank(cells[place], known, objectives):
            labels.notes.append(_not_taken(grid, place, "is taken for the points' rank"))
            continue
        labels.places.append(place)
        known = joined(known, codes[place])
    for place in [*generations, *undecided]:
        if not _repeats(known, codes[place]):
            continue
        if place in generations:
            labels.notes.append(_not_taken(grid, place, "counts generations, and all of a run's are scored together"))
            starts = [] if has_runs else _falls_to_the_start(cells[place], known)
        else:
            starts = _restarts(cells[place], known, is_index=place < first and not grid.titles[place])
        if starts:
            labels.restarts += starts
            labels.notes.append(_not_taken(grid, place, "is taken for a counter, and a set starts where it does"))
            known = joined(known, np.searchsorted(starts, np.arange(len(known)), "right"))
        elif place not in generations:
            _pass_over(grid, place, cells[place], labels, known, objectives, may_be_runs=not has_runs, first=first)
    for place in asides:
        if _repeats(known, codes[place]) and _in_stretches(known, joined(known, codes[place])):
            labels.notes.append(_not_taken(grid, place, "parts the rows into groups, which are scored together"))
    return labels


def coded(cells: Sequence[Hashable]) -> Codes:
    """A number for each distinct cell, from 0 in the order of their first appearance."""
    distinct = dict.fromkeys(cells)
    if len(distinct) == len(cells):
        return np.arange(len(cells))
    numbers = dict(zip(distinct, itertools.count()))
    return np.fromiter(map(numbers.__getitem__, cells), np.intp, len(cells))


def joined(outer: Codes, inner: Codes) -> Codes:
    """A number from 0 for each distinct pair of codes."""
    return np.unique(outer * (inner.max(initial=0) + 1) + inner, return_inverse=True)[1]


def _next_label(
    places: list[int], cells: dict[int, list[str]], codes: dict[int, Codes], known: Codes, objectives: Floats | None
) -> int | None:
    for place in places:
        pairs = joined(known, codes[place])
        sizes = np.bincount(pairs)
        if len(sizes) in (known.max(initial=0) + 1, len(known)):
            continue
        # A population holds copies of its points, and every value repeats with them.
        if objectives is not None and len(sizes) > 1 and _only_copies_share(pairs, objectives):
            continue
        in_stretches = _in_stretches(known, pairs)
        distinct = set(cells[place])
        # Yes and no more often mark single points than tell two settings apart.
        if {cell.lower() for cell in distinct} <= _TRUTH_VALUES and not (in_stretches and sizes.min() > 1):
            continue
        numbers = _numbers(list(distinct))
        if numbers is not None and in_stretches and (is_whole(numbers) or sizes.min() > 1):
            return place
        are_names = numbers is None and 2 * len(sizes) <= len(known) and not _restarts(cells[place], known, False)
        if numbers is None and (in_stretches or are_names):
            return place
    return None


def _in_stretches(known: Codes, pairs: Codes) -> bool:
    """Whether each value of a column fills one unbroken stretch of its set's rows."""
    return bool(np.count_nonzero(np.diff(pairs[np.argsort(known, kind="stable")])) == pairs.max(initial=0))


def without_counters(cells: list[str]) -> list[str]:
    """The names in row names such as `ga.1`, `ga.2`, `sa.1`, which R gives to joined tables. Other cells stay."""
    showing = cells[:_SHOWING_ROWS]
    if len(set(showing)) < len(showing) or not all(cell[-1:].isdigit() and not cell.isdigit() for cell in showing):
        return cells
    names = [cell.rstrip(string.digits).rstrip("._- ") for cell in cells]
    distinct = set(names)
    are_names = 1 < len(distinct) <= len(cells) / 2 and _numbers(list(distinct)) is None and "" not in distinct
    return names if are_names and not _DATE_OR_TIME.search(cells[0]) else cells


def _only_copies_share(codes: Codes, objectives: Floats) -> bool:
    example = np.empty((codes.max() + 1, objectives.shape[1]))
    example[codes] = objectives
    return np.array_equal(example[codes], objectives, equal_nan=True)


def _repeats(known: Codes, codes: Codes) -> bool:
    """Whether a column has several values within some set, and some of them more than once."""
    return known.max(initial=0) < joined(known, codes).max(initial=0) < len(known) - 1


def _numbers(cells: Sequence[str]) -> Floats | None:
    try:
        return np.array([cell.replace(",", ".") for cell in cells], dtype=float)
    except ValueError:
        return None


def _restarts(cells: list[str], known: Codes, is_index: bool) -> list[int]:
    """The rows at which a counter such as `0, 1, 2` or `p1, p2, p3` starts again. None if the column is no counter."""
    prefix = re.sub(r"\d+$", "", cells[0]) if _numbers(cells[:1]) is None else ""
    counts = _numbers([cell.removeprefix(prefix) for cell in cells] if prefix else cells)
    if counts is None or not is_whole(counts):
        return []
    steps = np.diff(counts)
    same_set = known[1:] == known[:-1]
    falls = same_set & (steps <= 0)
    # Two values that take turns are more likely two runs whose rows are mixed.
    counts_up = counts.min() <= 1 < np.ptp(counts) and ((steps == 1) | (counts[1:] == counts.min()))[same_set].all()
    # The index of a pandas table keeps gaps where rows were filtered out. In a shuffled one, every other step falls.
    rises = is_index and 4 * falls.sum() <= len(steps)
    return (np.flatnonzero(falls) + 1).tolist() if (counts_up or rises) and (steps > 0).any() else []


def _falls_to_the_start(cells: list[str], known: Codes) -> list[int]:
    """The rows at which the generations start again, if they rise everywhere else."""
    counts = _numbers(cells)
    if counts is None:
        return []
    falls = np.flatnonzero((np.diff(counts) < 0) & (known[1:] == known[:-1])) + 1
    return falls.tolist() if (counts[falls] == counts[0]).all() else []


def _is_rank(cells: list[str], known: Codes, objectives: Floats | None) -> bool:
    stated = _numbers(cells) if objectives is not None and len(cells) <= _MOST_RANKED_ROWS else None
    if objectives is None or stated is None or stated.min() > 1:
        return False
    ranks = np.zeros(len(cells))
    order = np.argsort(known, kind="stable")
    for rows in np.split(order, np.flatnonzero(np.diff(known[order])) + 1):
        own = moocore.pareto_rank(np.nan_to_num(objectives[rows], nan=np.finfo(float).max))
        ranks[rows] = own - own.min()
    return bool((ranks == stated - stated.min()).mean() >= _SAME_RANK)


def _pass_over(
    grid: Grid,
    place: int,
    cells: list[str],
    labels: Labels,
    known: Codes,
    objectives: Floats | None,
    *,
    may_be_runs: bool,
    first: int,
) -> None:
    """Say that a column whose repeated values are mixed names no sets, or refuse if it looks like runs' numbers."""
    values = _numbers(list(set(cells)))
    counts = sorted(values.tolist()) if values is not None else [np.nan]
    # Ones and zeros alone are more likely to mean yes and no.
    numbers_runs = counts[0] in (0, 1) and counts[-1] > 1 and all(b == a + 1 for a, b in itertools.pairwise(counts))
    is_placed = bool(grid.titles[place]) or place < first or len(grid.titles) == first + 4
    if may_be_runs and numbers_runs and is_placed and not _is_rank(cells, known, objectives):
        raise InputError(
            f"{grid.source}: {grid.describe(place)} may number runs whose rows are mixed; "
            f"if it does, say --sets {place + 1}, and if not, --sets none"
        )
    labels.notes.append(_not_taken(grid, place, "repeats its values in no order, and is not taken to name sets"))


def _not_taken(grid: Grid, place: int, reason: str) -> str:
    return f"{grid.source}: {grid.describe(place)} {reason}; for a set for each value, say --sets {place + 1}"
