"""Parting the rows of a result table into sets, and naming them."""

import itertools
import re
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ....common import MAX_SETS, InputError
from ....common.tables import plain_title
from ..formats import Grid
from .columns import Columns
from .labels import coded, find_labels, joined, without_counters
from .options import ResultOptions, set_places
from .titles import ALWAYS_LISTED, LABELS, RUN_LABELS
from .trials import Trials


@dataclass(frozen=True)
class PointSet:
    """One set of a table.

    Attributes:
        rows: The indices of its rows among the table's good trials.
        algorithm: What its labels call its algorithm, or else empty.
    """

    rows: NDArray[np.intp]
    algorithm: str = ""


def find_sets(grid: Grid, columns: Columns, trials: Trials, options: ResultOptions) -> dict[str, PointSet]:
    """Part a table into sets: by columns that name them, and by repeated headers, headings or blank lines.

    Args:
        grid: The table.
        columns: The meaning of its columns. Those that turn out to name sets are added to its `labels`.
        trials: Its rows. Notes on the choice are added to theirs.
        options: The user's word on the sets.

    Returns:
        Each set by its name, in the order of the file. A set whose trials all failed has no rows.

    Raises:
        InputError: If a label is missing, there are too many sets, or it is unclear whether a column names sets.
    """
    size = len(trials.rows.lines)
    given = set_places(grid, options)
    titled = {columns.named[name]: name for name in LABELS if name in columns.named}
    places = list(titled) if given is None else given
    cells = {place: _filled(grid, trials, place, titled.get(place)) for place in places}
    has_runs = any(titled.get(place) in RUN_LABELS for place in places)
    codes = np.zeros(size, dtype=np.intp)
    for place in places:
        codes = joined(codes, coded(cells[place]))
    starts = set() if has_runs or given is not None else set(trials.rows.repeated_headers)

    if given is None and size:
        untitled = [place for place in trials.cells if place not in titled]
        others = {place: without_counters(_filled(grid, trials, place, None)) for place in untitled}
        # Each part under a heading has its own counters.
        parts = np.searchsorted(sorted(starts), np.arange(size), "right")
        found = find_labels(grid, others, joined(codes, parts), trials.objectives, has_runs, columns.first_value)
        for place in found.places:
            places.append(place)
            cells[place] = others[place]
            codes = joined(codes, coded(others[place]))
        starts.update(found.restarts)
        trials.rows.notes += found.notes
        if found.places:
            trials.rows.notes.append(
                f"{grid.source}: the sets are told by {' and '.join(map(grid.describe, found.places))}; "
                "if that is wrong, name their columns with --sets, or say --sets none"
            )
    columns.labels = places
    # Blank lines that part sets only by default give way to labels, and to the user's word on the sets.
    is_labelled = given is not None or any(titled.get(place) != "instance" for place in places)
    starts |= _starts_at_gaps(grid, trials, options, starts, is_labelled)
    parts = np.searchsorted(sorted(start for start in starts if 0 < start < size), np.arange(size), "right")

    _, firsts, members = np.unique(joined(codes, parts), return_index=True, return_inverse=True)
    members = np.argsort(np.argsort(firsts))[members]  # Sets are numbered in the order of the file.
    if (count := members.max(initial=0) + 1) > MAX_SETS:
        raise InputError(
            f"{grid.source}: has {count:,} sets, more than the limit of {MAX_SETS:,}; if it is one, say --sets none"
        )
    if count == size > 2 and given is None:
        trials.rows.notes.append(f"{grid.source}: each row is a set of its own; if they are one set, say --sets none")
    titles = {place: titled.get(place) or grid.titles[place] or f"column {place + 1} =" for place in places}
    of_algorithm = _algorithm_places(cells, titled, has_runs or bool(parts.any()))
    listed = [
        place for place in places if plain_title(grid.titles[place]) in ALWAYS_LISTED or len(set(cells[place])) > 1
    ]
    good_before = np.cumsum(trials.is_good) - 1
    sets = {}
    for rows in np.split(np.argsort(members, kind="stable"), np.cumsum(np.bincount(members))[:-1]) if size else ():
        labels = [f"{titles[place]} {cells[place][rows[0]]}" for place in listed]
        if parts.any():
            labels.append(f"{'part' if 'set' in titles.values() else 'set'} {parts[rows[0]] + 1}")
        words = (_word(grid, place, cells[place][rows[0]], place in titled) for place in of_algorithm)
        sets[", ".join([grid.source, *labels])] = PointSet(good_before[rows[trials.is_good[rows]]], " ".join(words))
    empty = PointSet(np.empty(0, dtype=np.intp))
    sets |= {f"{grid.source}, the empty set at line {line}": empty for line in grid.empty_sets}
    return sets or {grid.source: empty}


def _filled(grid: Grid, trials: Trials, place: int, name: str | None) -> list[str]:
    """A column's cells. A label may stand in the first row of its set alone, as in merged cells."""
    cells = trials.cells[place]
    if "" not in cells:
        return cells
    labels = list(filter(None, cells))
    if cells[0] and (grid.has_merged_cells if name else len(labels) > 1 and _precedes_the_values(grid, place)):
        return list(itertools.accumulate(cells, lambda above, cell: cell or above))
    if name:
        trials.rows.refuse(cells.index(""), name, "is missing")
    return cells


def _precedes_the_values(grid: Grid, place: int) -> bool:
    """Whether no column to the left holds fractions. A sparse column after the values is more likely a remark."""
    left = grid.sample.numbers[:, :place]
    return not (np.abs(left - np.round(left)) > 0).any()


def _starts_at_gaps(
    grid: Grid, trials: Trials, options: ResultOptions, starts: set[int], is_labelled: bool
) -> set[int]:
    rows = trials.rows
    gaps = {gap for gap in rows.gaps if 0 < gap < len(rows.lines)} - starts
    if options.split_at_blanks is not None or is_labelled or not gaps:
        return gaps if options.split_at_blanks else set()
    if grid.gaps_part_sets:
        rows.notes.append(f"{grid.source}: its blank lines part sets; if they do not, say --no-split-at-blanks")
        return gaps
    rows.notes.append(f"{grid.source}: is read as one set; if its empty rows part sets, say --split-at-blanks")
    return set()


def _algorithm_places(cells: dict[int, list[str]], titled: dict[int, str], has_runs: bool) -> list[int]:
    """The labels that tell algorithms, or settings of one, apart. The innermost tells runs, if it only counts."""
    places = [place for place in cells if titled.get(place) in (None, "algorithm")]
    if places and not has_runs and places[-1] not in titled:
        without_numbers = {re.sub(r"\d+", "", cell) for cell in set(cells[places[-1]])}
        return places[:-1] if len(without_numbers) == 1 else places
    return places


def _word(grid: Grid, place: int, cell: str, is_titled: bool) -> str:
    """A label as a part of an algorithm's name. A bare number says nothing without its column's title."""
    return cell if is_titled or re.search(r"[^\d.,eE+-]", cell) else f"{grid.titles[place] or 'group'} {cell}"
