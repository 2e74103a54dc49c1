"""Summaries and tests of scores. What cannot be computed is `None`, with a note that says why, and never NaN."""

import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

from ...common import Floats

LEVEL = 0.05
# With fewer runs, even the whole range covers the median less often than 95%.
LEAST_RUNS_FOR_INTERVAL = 6
TOO_FEW_RUNS, TOO_FEW_INSTANCES, IDENTICAL = "too few runs", "too few instances", "identical scores"
_RESAMPLES = 2000
# The last bits of a score depend on the order of a sum, and must not decide a rank.
_DECIMALS = 9
# Interpolating between infinities gives NaN, so this stands in for them.
_HUGE = 1e300


@dataclass(frozen=True)
class Summary:
    """The median and quartiles of a sample, and the 95% bootstrap interval of the median from `low` to `high`."""

    median: float
    q1: float
    q3: float
    low: float | None
    high: float | None
    note: str


@dataclass(frozen=True)
class PairTest:
    """A two-sided rank-sum test. `a12` is the chance that a run of `first` beats one of `second`; ties count half."""

    first: str
    second: str
    p: float
    p_holm: float
    a12: float
    winner: str | None
    note: str


@dataclass(frozen=True)
class Ranking:
    """Mean ranks over instances, best first. Each of `groups` holds algorithms that cannot be told apart."""

    mean_ranks: dict[str, float]
    test: str
    p: float
    critical_difference: float
    groups: tuple[tuple[str, ...], ...]
    note: str


def merit(values: ArrayLike, higher_is_better: bool) -> Floats:
    """Scores as they are ranked: rounded, and with the better one higher."""
    return np.round(np.asarray(values, dtype=float), _DECIMALS).astype(float) * (1 if higher_is_better else -1)


def quantiles(values: ArrayLike, shares: ArrayLike) -> Floats:
    """Quantiles along the first axis, of values that may be infinitely large."""
    found = np.quantile(np.minimum(values, _HUGE), np.asarray(shares, dtype=float), axis=0)
    return _with_infinities(found)


def describe(values: ArrayLike) -> Summary:
    sample = np.sort(np.asarray(values, dtype=float))
    q1, median, q3 = quantiles(sample, [0.25, 0.5, 0.75]).tolist()
    if len(sample) < LEAST_RUNS_FOR_INTERVAL:
        return Summary(median, q1, q3, None, None, TOO_FEW_RUNS)
    if _all_equal(sample):
        return Summary(median, q1, q3, float(sample[0]), float(sample[-1]), IDENTICAL)
    return Summary(median, q1, q3, *_bootstrap(np.minimum(sample, _HUGE)), "")


def lead_interval(first: Floats, second: Floats) -> tuple[float, float] | None:
    """The 95% bootstrap interval of the first median less the second, if there are enough runs and all are finite."""
    if min(len(first), len(second)) < LEAST_RUNS_FOR_INTERVAL or not np.isfinite([*first, *second]).all():
        return None
    return _bootstrap(np.sort(first), np.sort(second))


def holm(p_values: Sequence[float]) -> list[float]:
    """Holm's step-down correction, which scipy lacks."""
    order = np.argsort(p_values)
    adjusted = np.empty(len(order))
    adjusted[order] = np.maximum.accumulate(np.asarray(p_values)[order] * np.arange(len(order), 0, -1))
    return np.minimum(adjusted, 1.0).tolist()


def compare_pairs(samples: Mapping[str, ArrayLike], *, higher_is_better: bool) -> list[PairTest]:
    """Test every pair of samples, with Holm's correction over all the pairs."""
    merits = {name: merit(values, higher_is_better) for name, values in samples.items()}
    pairs = list(itertools.combinations(merits, 2))
    results = [_rank_sum(merits[first], merits[second], len(pairs)) for first, second in pairs]
    adjusted = holm([p for p, _, _ in results])
    return [
        PairTest(first, second, p, p_holm, a12, (first if a12 > 0.5 else second) if p_holm <= LEVEL else None, note)
        for (first, second), (p, a12, note), p_holm in zip(pairs, results, adjusted, strict=True)
    ]


def rank(scores: Mapping[str, ArrayLike], *, higher_is_better: bool) -> Ranking:
    """Rank two or more algorithms by a score for each instance, as in Demšar (2006)."""
    merits = np.array([merit(values, higher_is_better) for values in scores.values()])
    algorithms, instances = merits.shape
    means = stats.rankdata(-merits, axis=0).mean(axis=1).tolist()
    mean_ranks = dict(sorted(zip(scores, means, strict=True), key=lambda item: item[1]))
    quantile = float(stats.studentized_range.ppf(1 - LEVEL, algorithms, math.inf)) / math.sqrt(2)
    critical = quantile * math.sqrt(algorithms * (algorithms + 1) / (6 * instances))
    test = "Friedman's test" if algorithms > 2 else "the sign test"
    if (merits == merits[0]).all():
        p, note = 1.0, IDENTICAL
    elif algorithms == 2:
        # For two algorithms Friedman's test is the sign test, which has an exact form.
        wins, decided = int((merits[0] > merits[1]).sum()), int((merits[0] != merits[1]).sum())
        p, note = float(stats.binomtest(wins, decided).pvalue), TOO_FEW_INSTANCES if 2 * 0.5**decided > LEVEL else ""
    else:
        p, note = float(stats.friedmanchisquare(*merits).pvalue), TOO_FEW_INSTANCES if critical > algorithms - 1 else ""
    groups = (tuple(mean_ranks),)
    if p <= LEVEL:
        groups = _groups(mean_ranks, critical) if algorithms > 2 else ()
    return Ranking(mean_ranks, test, p, critical, groups, note)


def _groups(mean_ranks: dict[str, float], critical: float) -> tuple[tuple[str, ...], ...]:
    """Nemenyi's test: the longest stretches of mean ranks that span less than the critical difference."""
    groups: list[tuple[str, ...]] = []
    for start in mean_ranks.values():
        group = tuple(name for name, mean in mean_ranks.items() if 0 <= mean - start < critical)
        if len(group) > 1 and not (groups and group[-1] == groups[-1][-1]):
            groups.append(group)
    return tuple(groups)


def _rank_sum(first: Floats, second: Floats, tests: int) -> tuple[float, float, str]:
    pooled = np.concatenate([first, second])
    if _all_equal(pooled) or np.array_equal(np.sort(first), np.sort(second)):
        return 1.0, 0.5, IDENTICAL
    result: Any = stats.mannwhitneyu(first, second, alternative="two-sided")
    # With ties scipy takes the normal approximation, which for few runs falls below what any ordering could give.
    least_p = 2 / math.comb(len(pooled), len(first))
    tied = int(np.isin(first, second).sum() + np.isin(second, first).sum())
    note = TOO_FEW_RUNS if least_p * tests > LEVEL else f"{tied} of {len(pooled)} runs tie" if tied else ""
    return max(float(result.pvalue), least_p), float(result.statistic) / (len(first) * len(second)), note


def _bootstrap(*samples: Floats) -> tuple[float, float]:
    """The percentile interval of a median, or of a difference of two. scipy's default, BCa, gives NaN on ties."""

    def statistic(first: Floats, second: Floats | None = None, *, axis: int) -> Floats:
        return np.median(first, axis=axis) - (0 if second is None else np.median(second, axis=axis))

    batch = max(1, 200_000 // len(samples[0]))
    # The standard error, which we do not use, overflows on the stand-in for infinity.
    with np.errstate(over="ignore", invalid="ignore"):
        result = stats.bootstrap(
            samples, statistic, n_resamples=_RESAMPLES, batch=batch, method="percentile", rng=np.random.default_rng(0)
        )
    low, high = _with_infinities(np.array(result.confidence_interval)).tolist()
    return low, high


def _all_equal(values: Floats) -> bool:
    rounded = np.round(values, _DECIMALS)
    return bool((rounded == rounded[0]).all())


def _with_infinities(values: Floats) -> Floats:
    return np.where(values > math.sqrt(_HUGE), math.inf, values)
