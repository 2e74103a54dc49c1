"""Ranking algorithms over instances, as in Demšar (2006): Friedman's test, then Nemenyi's."""

import functools
import itertools
import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

from ...common import Floats
from .significance import IDENTICAL, LEVEL, PERMUTATIONS, TOO_FEW_INSTANCES, merit

# From so many instances without a tie, the chi-squared approximation keeps Friedman's test at its level.
_LEAST_INSTANCES_FOR_CHI_SQUARED = 10


@dataclass(frozen=True)
class Ranking:
    """How algorithms rank over instances.

    Attributes:
        mean_ranks: Each algorithm's mean rank, best first. The best rank is 1.
        test: The name of the test of whether the algorithms differ at all.
        p: Its p-value.
        critical_difference: The least difference of mean ranks that Nemenyi's test finds significant.
        groups: Algorithms that cannot be told apart: all of them if `p` is not significant, and else by Nemenyi's test.
        note: Why the test could find nothing, or else empty.
    """

    mean_ranks: dict[str, float]
    test: str
    p: float
    critical_difference: float
    groups: tuple[tuple[str, ...], ...]
    note: str


def rank(scores: Mapping[str, ArrayLike], *, higher_is_better: bool) -> Ranking:
    """Rank two or more algorithms, each of which has one score for each of the same instances."""
    merits = np.array([merit(values, higher_is_better) for values in scores.values()])
    algorithms, instances = merits.shape
    ranks = stats.rankdata(-merits, axis=0)
    mean_ranks = dict(sorted(zip(scores, ranks.mean(axis=1).tolist(), strict=True), key=lambda item: item[1]))
    critical = _nemenyi_quantile(algorithms) * math.sqrt(algorithms * (algorithms + 1) / (6 * instances))
    decided = (merits != merits[0]).any(axis=0)
    if not decided.any():
        p, note = 1.0, IDENTICAL
    elif algorithms == 2:
        # For two algorithms Friedman's test is the sign test, which has an exact form.
        p = sign_test(*merits)
        note = TOO_FEW_INSTANCES if 2 * 0.5 ** decided.sum() > LEVEL else ""
    else:
        p = _friedman_test(ranks[:, decided])
        note = TOO_FEW_INSTANCES if critical > algorithms - 1 else ""
    groups = (tuple(mean_ranks),)
    if p <= LEVEL:
        groups = _groups(mean_ranks, critical) if algorithms > 2 else ()
    return Ranking(mean_ranks, "Friedman's test" if algorithms > 2 else "the sign test", p, critical, groups, note)


def sign_test(first: Floats, second: Floats) -> float:
    """The exact two-sided p-value for two algorithms' scores on the same instances. Tied instances are left out."""
    decided = int((first != second).sum())
    return float(stats.binomtest(int((first > second).sum()), decided).pvalue) if decided else 1.0


def _friedman_test(ranks: Floats) -> float:
    """The p-value for ranks of shape `(algorithms, instances)`.

    With few instances, or ties, it is the share of the ways to shuffle each instance's ranks that spread the
    algorithms' sums as widely: of all ways if they are few enough, and else of seeded random ones.
    """
    algorithms, instances = ranks.shape
    untied = sum(len(set(column)) == algorithms for column in ranks.T.tolist())
    if untied >= _LEAST_INSTANCES_FOR_CHI_SQUARED:
        return float(stats.friedmanchisquare(*ranks).pvalue)
    observed = ranks.sum(axis=1)
    # Renaming the algorithms changes no spread, so the first instance need not be shuffled.
    first, *others = ranks.T
    if math.factorial(algorithms) ** (instances - 1) <= PERMUTATIONS:
        sums = first[None]
        for column in others:
            sums = (sums[:, None] + np.array(list(itertools.permutations(column)))).reshape(-1, algorithms)
    else:
        rng = np.random.default_rng(0)
        shuffled = sum(rng.permuted(np.tile(column, (PERMUTATIONS, 1)), axis=1) for column in others)
        # Counting the observed ranks among the random ones keeps the test at its level.
        sums = np.vstack([first + shuffled, observed])
    return float(((sums**2).sum(axis=1) >= (observed**2).sum()).mean())


@functools.cache
def _nemenyi_quantile(algorithms: int) -> float:
    return float(stats.studentized_range.ppf(1 - LEVEL, algorithms, math.inf)) / math.sqrt(2)


def _groups(mean_ranks: dict[str, float], critical: float) -> tuple[tuple[str, ...], ...]:
    """Nemenyi's test: the longest stretches of mean ranks that span less than the critical difference."""
    groups: list[tuple[str, ...]] = []
    for start in mean_ranks.values():
        group = tuple(name for name, mean in mean_ranks.items() if 0 <= mean - start < critical)
        if len(group) > 1 and not (groups and group[-1] == groups[-1][-1]):
            groups.append(group)
    return tuple(groups)
