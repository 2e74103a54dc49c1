"""Summaries of a sample of scores, with intervals. What cannot be computed is `None`, and never NaN."""

import functools
import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

from ...common import Floats
from .significance import IDENTICAL, LEVEL, TOO_FEW_RUNS, merit

# With fewer runs, even the whole range covers the median less often than 95%.
LEAST_RUNS_FOR_INTERVAL = 6
# Interpolating between infinities gives NaN, so this stands in for them.
_HUGE = 1e300


@dataclass(frozen=True)
class Summary:
    """The location and spread of a sample of scores.

    Attributes:
        median: The median.
        q1: The lower quartile.
        q3: The upper quartile.
        low: The lower end of an interval that covers the true median at least 95% of the time.
        high: Its upper end.
        note: Why the interval is missing or has no width, or else empty.
        mean: The mean, which is infinite if a score is.
        sd: The sample's standard deviation. It needs two runs, and finite scores.
    """

    median: float
    q1: float
    q3: float
    low: float | None
    high: float | None
    note: str
    mean: float
    sd: float | None


def quantiles(values: ArrayLike, shares: ArrayLike) -> Floats:
    """Quantiles along the first axis, of values that may be infinitely large."""
    found = np.quantile(np.minimum(values, _HUGE), np.asarray(shares, dtype=float), axis=0)
    return np.where(found > math.sqrt(_HUGE), math.inf, found)


def describe(values: ArrayLike) -> Summary:
    """Summarise one or more scores, which may be infinitely large."""
    sample = np.sort(np.asarray(values, dtype=float))
    q1, median, q3 = quantiles(sample, [0.25, 0.5, 0.75]).tolist()
    mean = float(sample.mean())
    sd = float(sample.std(ddof=1)) if len(sample) > 1 and math.isfinite(mean) else None
    if len(sample) < LEAST_RUNS_FOR_INTERVAL:
        return Summary(median, q1, q3, None, None, TOO_FEW_RUNS, mean, sd)
    least, most = merit(sample[[0, -1]], higher_is_better=True)
    outside = _runs_outside_interval(len(sample))
    low, high = sample[[outside, -1 - outside]].tolist()
    return Summary(median, q1, q3, low, high, IDENTICAL if least == most else "", mean, sd)


def lead_interval(first: Floats, second: Floats) -> tuple[float, float] | None:
    """A 95% interval of the first median less the second, or `None` with too few runs or an infinite score.

    It spans every difference between the two medians' own intervals. That is wider than smooth scores need, but a
    bootstrap covers under 90% where one algorithm's scores are constant, or fall on a few values.
    """
    if not np.isfinite([*first, *second]).all():
        return None
    one, other = describe(first), describe(second)
    if one.low is None or one.high is None or other.low is None or other.high is None:
        return None
    return one.low - other.high, one.high - other.low


@functools.cache
def _runs_outside_interval(runs: int) -> int:
    """How many of the sorted scores the interval leaves out at each end.

    Each run falls below the true median with a chance of a half, whatever the distribution. The interval misses on
    one side if no more than that many runs do.
    """
    return int((stats.binom.cdf(np.arange(runs), runs, 0.5) <= LEVEL / 2).sum()) - 1
