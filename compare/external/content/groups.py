"""Facts about how a column's values group the rows of a table. `labels.py` draws the conclusions."""

import functools
import itertools
import re
import string
from collections.abc import Callable, Hashable, Sequence
from typing import Any

import moocore
import numpy as np
from numpy.typing import NDArray

from ....common import Floats
from .expected import is_whole
from .titles import truth_of

Codes = NDArray[np.intp]

# Rounded objectives cause ties, so a statement about dominance need hold for only this share of the rows.
_NEARLY_ALL = 0.9
# A larger table is no population, and so is not tested for being one front or for having ranks.
_MOST_RANKED_ROWS = 20_000
# What kind of text a column holds is judged by this many of its first cells.
_FIRST_CELLS = 100


def coded(cells: Sequence[Hashable]) -> Codes:
    """A number for each distinct cell, from 0 in the order of their first appearance."""
    distinct = dict.fromkeys(cells)
    if len(distinct) == len(cells):
        return np.arange(len(cells))
    numbers = dict(zip(distinct, itertools.count()))
    return np.fromiter(map(numbers.__getitem__, cells), np.intp, len(cells))


def joined(outer: Codes, inner: Codes) -> Codes:
    """A number from 0 for each distinct pair of codes, which count from 0 as well."""
    if not outer.any() or not inner.any():
        return outer + inner
    return np.unique(outer * (inner.max() + 1) + inner, return_inverse=True)[1]


def parts_from(starts: Sequence[int] | set[int], size: int) -> Codes:
    """For each row, the number of its part, if a new one begins at each of these rows."""
    return np.searchsorted(sorted({start for start in starts if 0 < start < size}), np.arange(size), "right")


def members(codes: Codes) -> list[Codes]:
    """The rows of each code."""
    return np.split(np.argsort(codes, kind="stable"), np.cumsum(np.bincount(codes))[:-1]) if len(codes) else []


def numbers_of(cells: Sequence[str]) -> Floats | None:
    """A column's cells as numbers, if all are."""
    try:
        return np.array([cell.replace(",", ".") for cell in dict.fromkeys(cells)], dtype=float)[coded(cells)]
    except ValueError:
        return None


def without_counters(cells: list[str]) -> list[str]:
    """The names in row names such as `ga.1`, `ga.2`, `sa.1`, which R gives to joined tables. Other cells stay."""
    firsts = cells[:_FIRST_CELLS]
    if len(set(firsts)) < len(firsts) or not all(re.fullmatch(r"[^\W\d].*\d", cell) for cell in firsts):
        return cells
    names = [cell.rstrip(string.digits).rstrip("._- ") for cell in cells]
    return names if 1 < len(set(names)) <= len(cells) / 2 and "" not in names else cells


class Groups:
    """The groups into which a column's `cells` would split the `known` sets. `points` is as in `Trials`."""

    def __init__(self, cells: list[Any], known: Codes, points: Callable[[], Floats]) -> None:
        self.cells, self._known, self._points = cells, known, points
        self.codes = joined(known, coded(cells))  # For each row, a code for its group.
        self.sizes = np.bincount(self.codes)
        # Whether some set has several groups, and some group several rows.
        self.splits = known.max() + 1 < len(self.sizes) < len(known)
        self._same_set = known[1:] == known[:-1]

    @functools.cached_property
    def numbers(self) -> Floats | None:
        """The cells as numbers, if all are."""
        return numbers_of(self.cells)

    @functools.cached_property
    def are_booleans(self) -> bool:
        """Whether the cells are truth values."""
        return all(truth_of(cell) is not None for cell in set(self.cells))

    @functools.cached_property
    def starts(self) -> Codes:
        """The rows at which the value changes within a set."""
        return np.flatnonzero((np.diff(self.codes) != 0) & self._same_set) + 1

    @functools.cached_property
    def are_contiguous(self) -> bool:
        """Whether each group is one block of adjacent rows of its set."""
        return np.count_nonzero(np.diff(self.codes[np.argsort(self._known, kind="stable")])) == len(self.sizes) - 1

    @functools.cached_property
    def are_numbered(self) -> bool:
        """Whether the distinct values are 0, 1, 2, ... or 1, 2, 3, ..."""
        values = np.array([np.nan]) if self.numbers is None else np.unique(self.numbers)
        return values[0] in (0, 1) and bool((np.diff(values) == 1).all())

    @functools.cached_property
    def are_fronts(self) -> bool:
        """Whether no row dominates another of its group, as in the final sets of runs."""
        return all(_is_front(self._points()[rows]) for rows in members(self.codes))

    @functools.cached_property
    def are_one_front(self) -> bool:
        """Whether a set's groups together are nearly one non-dominated set, with no point in two. Runs would not be."""
        if len(self.cells) > _MOST_RANKED_ROWS:
            return False
        points = np.nan_to_num(self._points(), nan=np.inf)
        in_sets = sum(moocore.is_nondominated(points[rows]).sum() for rows in members(self._known))
        in_groups = np.isfinite(np.unique(np.column_stack([self.codes, points]), axis=0)[:, 1]).sum()
        return bool(in_sets >= _NEARLY_ALL * in_groups)

    def hold_only_copies(self) -> bool:
        """Whether each group is one point. A population holds copies, and every value repeats with them."""
        points = self._points()
        example = np.empty((len(self.sizes), points.shape[1]))
        example[self.codes] = points
        return np.array_equal(example[self.codes], points, equal_nan=True)

    def are_ranks(self) -> bool:
        """Whether the values are each row's Pareto rank in its set, or only say whether that is the first."""
        if len(self.cells) > _MOST_RANKED_ROWS:
            return False
        ranks = np.zeros(len(self.cells))
        for rows in members(self._known):
            own = moocore.pareto_rank(np.nan_to_num(self._points()[rows], nan=np.finfo(float).max))
            ranks[rows] = own - own.min()
        if (self.are_booleans or not self.are_contiguous) and np.array_equal(
            coded((ranks == 0).tolist()), coded(self.cells)
        ):
            return True
        stated = self.numbers
        return stated is not None and stated.min() <= 1 and (ranks == stated - stated.min()).mean() >= _NEARLY_ALL

    def look_like_snapshots(self) -> bool:
        """Whether three or more groups have rising values, and hold more and more of the set's non-dominated points."""
        if self.numbers is None or len(self.starts) < 2 or (steps := np.diff(self.numbers)[self.starts - 1]).min() <= 0:
            return False
        # Steps of 1 may well number runs, so then each group must also share a cost with the one before it.
        costs = itertools.pairwise(np.split(self._points()[:, 0], self.starts))
        if steps.min() <= 1 and not all(np.intersect1d(*pair).size for pair in costs):
            return False
        best = np.zeros(len(self.cells))
        for rows in members(self._known):
            best[rows] = moocore.is_nondominated(np.nan_to_num(self._points()[rows], nan=np.inf), keep_weakly=True)
        held = np.bincount(self.codes, best)[self.codes]
        gains = held[self.starts] - held[self.starts - 1]
        return bool(gains.min() >= 0 and gains.max() > 0)

    def restarts(self, is_index: bool) -> Codes:
        """The rows at which a counter such as `0, 1, 2` or `p1, p2, p3` starts again. Empty if it is no counter."""
        prefix = self.cells[0].rstrip(string.digits) if self.numbers is None else ""
        counts = numbers_of([cell.removeprefix(prefix) for cell in self.cells]) if prefix else self.numbers
        if self.are_contiguous or counts is None or not is_whole(counts):
            return self.starts[:0]
        steps = np.diff(counts)
        falls = np.flatnonzero(self._same_set & (steps <= 0)) + 1
        # Two values that take turns are more likely two runs whose rows are mixed.
        counts_up = counts.min() <= 1 < np.ptp(counts) and (counts[falls] == counts.min()).all()
        counts_up = counts_up and steps[self._same_set].max() == 1
        # The index of a pandas table keeps gaps where rows were filtered out. A shuffled one falls far more often.
        return falls if counts_up or (is_index and 4 * len(falls) <= len(steps)) else falls[:0]

    def new_runs(self) -> Codes:
        """The rows at which a count of generations or evaluations falls, if those falls start new runs.

        They do if every fall is back to the first count. They also do if under 25% of the rows fall, each to less than
        half of the count before it, and the groups are not one front.
        """
        if (counts := self.numbers) is None:
            return self.starts[:0]
        falls = np.flatnonzero(self._same_set & (np.diff(counts) < 0)) + 1
        is_seldom = 4 * len(falls) < len(counts) and (2 * counts[falls] < counts[falls - 1]).all()
        return falls if (counts[falls] == counts[0]).all() or (is_seldom and not self.are_one_front) else falls[:0]


def _is_front(points: Floats) -> bool:
    points = points[~np.isnan(points).any(axis=1)]
    # Testing the first rows alone is quick, and rules out most large sets.
    return len(points) < 2 or all(moocore.is_nondominated(points[:end], keep_weakly=True).all() for end in (999, None))
