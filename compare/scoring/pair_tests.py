"""Whether one algorithm beats another on one instance."""

import itertools
import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ...common import Floats
from .rank_sum import rank_sum_test
from .significance import IDENTICAL, LEVEL, TOO_FEW_RUNS, holm, merit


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
