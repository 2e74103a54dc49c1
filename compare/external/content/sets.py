"""Splitting the rows of a result table into sets, naming them, and giving each the history that the table has."""

import itertools
import re
from dataclasses import dataclass

import numpy as np

from ....common import MAX_SETS, InputError
from ....common.tables import plain_title
from .columns import Column
from .groups import Codes, Groups, members, numbers_of, parts_from, without_counters
from .labels import Partition
from .options import ResultOptions
from .snapshots import Snapshots, empty_entries, find_snapshots
from .titles import LABELS, RUN_LABELS
from .trials import Trials

# A set's name lists a column with one of these titles even if it has only one value, as in release 1.0.0.
_ALWAYS_LISTED = frozenset({*LABELS, "runid", "runnumber", "runno", "trial", "replicate", "setid"})
_USED_FOR_ROWS = ("state", "feasible", "infeasible", "violation", "constraint", "evaluations")


@dataclass(frozen=True)
class PointSet:
    """One set of a table. Its rows are indices among the table's good trials."""

    rows: Codes  # Those that are scored: of a run's snapshots, the last.
    algorithm: str = ""  # What its labels call its algorithm.
    history: tuple[Codes, Codes] | None = None  # All its rows and their rising counts of evaluations, if those differ.
    has_snapshots: bool = False  # Whether the rows of each count replace those before them.


def find_sets(trials: Trials, columns: list[Column], options: ResultOptions) -> dict[str, PointSet]:
    """Split a table by those of the `possible_labels` that name sets, and by headings, counters or blank lines.

    Returns each set by its name, in the order of the file. A set whose trials all failed has no rows.
    """
    rows, is_given = trials.rows, options.sets is not None
    titled = [column for name in LABELS for column in [each for each in columns if each.name == name][:1]]
    labels = [column for column in columns if column.name != "evaluations"] if is_given else titled
    cells = {column: _filled(trials, column, column in labels) for column in columns}
    snapshots = None if options.split_at_blanks is not None or (is_given and not labels) else _snapshots(trials)
    partition = Partition(trials, cells, labels, snapshots.starts if snapshots else set())
    if not (snapshots or is_given or partition.has_runs):
        partition.split_at(set(rows.headings))
    if rows.lines and not is_given:
        partition.judge_the_other_columns(snapshots.counts if snapshots else None)
    # Without `--split-at-blanks`, blank lines split only a table that has no labels, no snapshots and no `--sets`.
    is_labelled = is_given or snapshots or any(column.name != "instance" for column in partition.labels)
    if options.split_at_blanks or (
        options.split_at_blanks is None and not is_labelled and _splits_at_blanks(trials, partition)
    ):
        partition.split_at(set(rows.blank_lines))
    if (count := partition.codes.max(initial=0) + 1) > MAX_SETS:
        problem = f"has {count:,} sets, past the limit of {MAX_SETS:,}"
        raise InputError(f"{rows.source}: {problem}; if they are one set, say --sets none")
    if count == len(rows.lines) > 2 and not is_given:
        trials.note("each row is a set of its own; if they are one set, say --sets none")
    unused = [each for each in trials.roles.others if each not in partition.labels and each.name not in _USED_FOR_ROWS]
    if titles := ", ".join(each.title for each in unused if each.title):
        trials.note(f"these columns are not used: {titles[:300]}")

    evaluations = snapshots.counts if snapshots and snapshots.are_evaluations else _evaluations(trials, cells, options)
    good_before = np.cumsum(trials.is_good) - 1
    groups = sorted(members(partition.codes), key=lambda group: group[0])
    sets = {}
    for group, (words, algorithm) in zip(groups, _names(partition, cells, [each[0] for each in groups]), strict=True):
        good = group[trials.is_good[group]]
        final = good[snapshots.counts[good] == snapshots.counts[group].max()] if snapshots else good
        history = None
        if evaluations is not None and len(good) and np.ptp(evaluations[good]):
            good = good[np.argsort(evaluations[good], kind="stable")]
            history = good_before[good], evaluations[good].clip(1)
        sets[", ".join([rows.source, *words])] = PointSet(good_before[final], algorithm, history, bool(snapshots))
    for line in snapshots.empty_runs if snapshots else empty_entries(trials.asides):
        sets[f"{rows.source}, the empty set at line {line}"] = PointSet(good_before[:0])
    return sets or {rows.source: PointSet(good_before[:0])}


def _filled(trials: Trials, column: Column, is_label: bool) -> list[str]:
    """A column's cells. A label may stand in the first row of its set alone, as in merged cells."""
    cells, grid, is_titled = trials.rows.texts[str(column)], trials.roles.grid, is_label and column.name in LABELS
    if "" in cells:
        # A sparse column after the values is more likely a comment.
        is_outer = sum(map(bool, cells)) > 1 and not (grid.sample[0][:, : column.place] % 1 > 0).any()
        if cells[0] and (grid.has_merged_cells if is_titled else is_outer):
            cells = list(itertools.accumulate(cells, lambda above, cell: cell or above))
        elif is_titled:
            trials.rows.refuse(cells.index(""), column.name, "is missing")
    return cells if is_label else without_counters(cells)


def _snapshots(trials: Trials) -> Snapshots | None:
    if not (found := find_snapshots(trials.asides, trials.rows.lines)):
        return None
    # A run's next snapshot keeps some point, or improves on one. Blocks that do neither are sets.
    blocks = Groups(found.counts.tolist(), parts_from(found.starts, len(found.counts)), trials.points)
    if trials.roles.grid.splits_at_blanks and blocks.splits and blocks.are_one_front:
        return None
    trials.note("holds snapshots, and each run's last one is scored; if they are runs, say --split-at-blanks")
    return found


def _splits_at_blanks(trials: Trials, partition: Partition) -> bool:
    """Whether blank lines separate sets by default. If that matters, a note names the option for the opposite."""
    splits = trials.roles.grid.splits_at_blanks
    if set(trials.rows.blank_lines) - partition.starts - {0, len(trials.is_good)}:
        if splits:
            trials.note("its blank lines separate sets; if they do not, say --no-split-at-blanks")
        else:
            trials.note("is read as one set; if its empty rows separate sets, say --split-at-blanks")
    return splits


def _evaluations(trials: Trials, cells: dict[Column, list[str]], options: ResultOptions) -> Codes | None:
    """Each row's count of evaluations, if a column has them."""
    for column in (column for column in cells if column.name == "evaluations"):
        counts = numbers_of([cell if good else "0" for cell, good in zip(cells[column], trials.is_good, strict=True)])
        if counts is not None and (counts == counts.round().clip(0, 1e15)).all():
            return counts.astype(np.intp)
        problem = f"{column} does not hold a count of evaluations in every row"
        if options.evaluations_column is not None:
            raise InputError(f"{trials.rows.source}: {problem}")
        trials.note(f"{problem}, so it gives no history")
    return None


def _names(partition: Partition, cells: dict[Column, list[str]], rows: list[int]) -> list[tuple[list[str], str]]:
    """For the set of each row, the words that tell it from the others, and the name of its algorithm."""
    labels, parts = partition.labels, parts_from(partition.starts, len(partition.codes))
    values = {column: {cells[column][row] for row in rows} for column in labels}
    listed = [each for each in labels if plain_title(each.title) in _ALWAYS_LISTED or len(values[each]) > 1]
    titles = {each: each.name if each.name in LABELS else each.title or f"{each} =" for each in listed}
    part = ("part" if "set" in titles.values() else "set") if parts.any() else ""
    # Other labels name the algorithm or its setting. But the innermost numbers runs if only its digits vary.
    naming = [column for column in labels if column.name not in ("instance", *RUN_LABELS)]
    if naming and not (partition.has_runs or part or naming[-1].name == "algorithm"):
        naming = naming[:-1] if len({re.sub(r"\d+", "", cell) for cell in values[naming[-1]]}) == 1 else naming
    names = []
    for row in rows:
        words = [f"{title} {cells[column][row]}" for column, title in titles.items()]
        algorithm = " ".join(_word(column, cells[column][row]) for column in naming)
        names.append(([*words, f"{part} {parts[row] + 1}"] if part else words, algorithm))
    return names


def _word(column: Column, cell: str) -> str:
    """A label as a part of an algorithm's name. A bare number says nothing without its column's title."""
    is_name = column.name == "algorithm" or re.search(r"[^\d.,eE+-]", cell)
    return cell if is_name else f"{column.title or 'group'} {cell}"
