"""Whether one algorithm beats another on one instance: the rank-sum test.

Its p-value comes from the permutation distribution of the scores as they are, ties included. The normal approximation
fails where most runs have the same score, as when few reach the reference box. Ranks are doubled here, so that the
shared rank of tied scores is a whole number.
"""

import functools
import itertools
import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import stats

from ...common import Floats
from .significance import IDENTICAL, LEVEL, PERMUTATIONS, TOO_FEW_RUNS, holm, merit

Integers = NDArray[np.int64]

# The exact distribution is counted if that takes at most so many additions: about 60 runs each if all scores differ.
_MOST_ADDITIONS = 10**8
# Draw 2,000 random splits first, and more only if those give a p-value of 0.2 or less.
_FIRST_SPLITS = 2000
_PLAINLY_CHANCE = 0.2
# Random splits are drawn in batches of about so many numbers, which bounds the memory.
_BATCH_NUMBERS = 10**6
# With more runs than this for each distinct score, numpy draws a split faster score by score than run by run.
_RUNS_PER_SCORE = 20


def rank_sum_test(first: Floats, second: Floats) -> tuple[float, float]:
    """Test whether two samples of scores differ.

    Returns:
        The two-sided p-value: the share of all splits of the pooled scores whose rank sum is at least as far from its
        mean. Then A12: the chance that a score of the first sample is above one of the second, with ties counted half.
    """
    _, groups, ties = np.unique(np.concatenate([first, second]), return_inverse=True, return_counts=True)
    ranks = _centred_ranks(ties)
    rank_sum = int(ranks[groups[: len(first)]].sum())
    a12 = 0.5 + rank_sum / (2 * len(first) * len(second))
    # The two samples' sums are equally far from 0, and the smaller sample is the quicker to count.
    return _p_value(ties, min(len(first), len(second)), abs(rank_sum)), a12


def _centred_ranks(ties: Integers) -> Integers:
    """The doubled rank of each distinct score less the mean one, so that a rank sum has a mean of 0."""
    return 2 * np.cumsum(ties) - ties - ties.sum()


def _p_value(ties: Integers, size: int, distance: int) -> float:
    if not distance:
        return 1.0
    pattern = tuple(ties.tolist())
    distribution = _counted(pattern, size)
    if distribution is None:
        # Far in the tail no random split is as extreme, and a bound says more at no cost.
        if (bound := _tail_bound(ties, size, distance)) < 1 / PERMUTATIONS:
            return bound
        rough = _sampled_p_value(pattern, size, distance, _FIRST_SPLITS)
        return rough if rough > _PLAINLY_CHANCE else _sampled_p_value(pattern, size, distance, PERMUTATIONS)
    distances, chances = distribution
    return float(chances[distances >= distance].sum() / chances.sum())


@functools.lru_cache(maxsize=64)
def _counted(pattern: tuple[int, ...], size: int) -> tuple[Integers, Floats] | None:
    """Every distance from 0 that the rank sum of `size` runs can have, and its chance; `None` if that takes too long.

    The runs of the commonest score need no counting, since any of them gives the same sum. So thousands of runs are
    quick if most of them tie.
    """
    ties = np.array(pattern)
    ranks = _centred_ranks(ties)
    commonest = ties.argmax()
    others = np.repeat(np.delete(ranks, commonest), np.delete(ties, commonest))
    unit = int(np.gcd.reduce(others - others[0])) or 1
    steps = (others - others[0]) // unit
    most = min(size, len(others))
    width = int(steps[-most:].sum()) + 1
    if len(others) * most * width > _MOST_ADDITIONS:
        return None
    # Each entry counts the ways to take so many of the other runs (its row) with so many steps in all (its column).
    ways = np.zeros((most + 1, width))
    ways[0, 0] = 1
    for seen, step in enumerate(steps.tolist()):
        rows = min(seen + 1, most)
        reach = int(steps[seen + 1 - rows : seen].sum()) + 1
        ways[1 : rows + 1, step : step + reach] += ways[:rows, :reach]
    chance_of_row = stats.hypergeom.pmf(np.arange(most + 1), ties.sum(), len(others), size)
    chances = ways / ways.sum(axis=1, keepdims=True) * chance_of_row[:, None]
    taken, total = np.nonzero(chances)
    sums = total * unit + taken * others[0] + (size - taken) * ranks[commonest]
    by_distance = np.bincount(np.abs(sums), chances[taken, total]).astype(float)
    distances = np.flatnonzero(by_distance)
    return distances, by_distance[distances]


def _sampled_p_value(pattern: tuple[int, ...], size: int, distance: int, splits: int) -> float:
    # Counting the observed split among the random ones keeps the test at its level.
    return (1 + int((_sampled(pattern, size, splits) >= distance).sum())) / (1 + splits)


@functools.lru_cache(maxsize=64)
def _sampled(pattern: tuple[int, ...], size: int, splits: int) -> Integers:
    """The distance from 0 of the rank sums of random splits. The seed is fixed, so that a report can be repeated."""
    ties = np.array(pattern)
    ranks = _centred_ranks(ties)
    rng = np.random.default_rng(0)
    method = "marginals" if size > _RUNS_PER_SCORE * len(ties) else "count"
    batch = max(1, _BATCH_NUMBERS // len(ties))
    sums = [
        rng.multivariate_hypergeometric(ties, size, min(batch, splits - done), method=method) @ ranks
        for done in range(0, splits, batch)
    ]
    return np.abs(np.concatenate(sums))


def _tail_bound(ties: Integers, size: int, distance: int) -> float:
    """An upper bound on the p-value: Serfling's inequality for sampling without replacement."""
    span = float(np.ptp(_centred_ranks(ties)))
    exponent = -2 * distance**2 / (size * (1 - (size - 1) / int(ties.sum())) * span**2)
    return max(2 * math.exp(exponent), float(np.finfo(float).tiny))


@dataclass(frozen=True)
class PairTest:
    """A two-sided rank-sum test of two algorithms' scores.

    Attributes:
        first: One algorithm.
        second: The other.
        p: The p-value of this pair alone.
        p_holm: The p-value after Holm's correction over all pairs.
        a12: The chance that a run of `first` beats one of `second`, with ties counted half.
        winner: The better algorithm, or `None` if the test does not tell them apart.
        note: Why the test could name no winner, or how many runs tie, or else empty.
    """

    first: str
    second: str
    p: float
    p_holm: float
    a12: float
    winner: str | None
    note: str


def compare_pairs(samples: Mapping[str, ArrayLike], *, higher_is_better: bool) -> list[PairTest]:
    """Test every pair of samples, which may differ in size, with Holm's correction over all the pairs."""
    merits = {name: merit(values, higher_is_better) for name, values in samples.items()}
    pairs = list(itertools.combinations(merits, 2))
    results = [rank_sum_test(merits[first], merits[second]) for first, second in pairs]
    tests = []
    for (first, second), (p, a12), p_holm in zip(pairs, results, holm([p for p, _ in results]), strict=True):
        winner = (first if a12 > 0.5 else second) if p_holm <= LEVEL else None
        too_few = not winner and _least_p(len(merits[first]), len(merits[second])) * len(pairs) > LEVEL
        tests.append(PairTest(first, second, p, p_holm, a12, winner, _note(merits[first], merits[second], too_few)))
    return tests


def _least_p(runs: int, other_runs: int) -> float:
    """The p-value if all scores differ, and each run of one algorithm beats each run of the other."""
    return 2 / math.comb(runs + other_runs, runs)


def _note(first: Floats, second: Floats, too_few: bool) -> str:
    pooled = np.concatenate([first, second])
    if (pooled == pooled[0]).all() or np.array_equal(np.sort(first), np.sort(second)):
        return IDENTICAL
    if too_few:
        return TOO_FEW_RUNS
    tied = int(np.isin(first, second).sum() + np.isin(second, first).sum())
    return f"{tied} of {len(pooled)} runs tie" if tied else ""
