"""Whether ships arrive as a Poisson process: the chi-squared test of Eq. 28."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from ...common import MAX_DAILY_ARRIVALS, InputError

# Cochran's rule: below this expected frequency the statistic does not follow the chi-squared distribution.
LEAST_EXPECTED_DAYS = 5.0


@dataclass(frozen=True)
class ArrivalClass:
    """The days on which `least` to `most` ships arrived."""

    least: int
    most: int | None  # `None` for the open last class.
    observed_days: int
    probability: float  # Of such a day, under the Poisson distribution.
    expected_days: float

    @property
    def chi_square(self) -> float:
        """The class's term of Eq. 28."""
        if not self.expected_days:
            return math.inf if self.observed_days else 0.0
        return (self.observed_days - self.expected_days) ** 2 / self.expected_days


@dataclass(frozen=True)
class PoissonTest:
    """The result of `poisson_test`."""

    days: int
    mean_per_day: float
    dispersion: float  # The variance of the counts over their mean, which is 1 for Poisson arrivals.
    classes: tuple[ArrivalClass, ...]  # After pooling, from 0 ships up.
    chi_square: float  # Eq. 28
    degrees_of_freedom: int
    alpha: float
    critical_value: float
    p_value: float
    rejected: bool


def poisson_test(
    daily_counts: Sequence[int],
    *,
    alpha: float = 0.05,
    least_expected_days: float = LEAST_EXPECTED_DAYS,
    mean_per_day: float | None = None,
    open_tail: bool = True,
    probabilities: Sequence[float] | None = None,
) -> PoissonTest:
    """Test at the significance level `alpha` whether daily counts of arrivals follow a Poisson distribution.

    The last three arguments are for reproducing a table that was made by hand.

    Args:
        least_expected_days: Neighbouring classes are pooled until each expects this many days. 0 pools none.
        mean_per_day: A rounded estimate to use for the mean. Default: the mean of the counts.
        open_tail: Whether the last class takes in all greater counts.
        probabilities: Chances to use in place of Poisson's, from 0 ships up.
    """
    if not 0 < alpha < 1:
        raise InputError(f"alpha must lie between 0 and 1, got {alpha}")
    if not 0 <= least_expected_days < math.inf:
        raise InputError(f"the least expected days of a class must be 0 or more, got {least_expected_days}")
    counts = np.asarray(daily_counts, dtype=float)
    if not ((counts >= 0) & (counts <= MAX_DAILY_ARRIVALS) & (counts == np.round(counts))).all():
        raise InputError(f"daily counts must be whole numbers from 0 to {MAX_DAILY_ARRIVALS}")
    if len(counts) < 2 or not counts.any():
        raise InputError("the test needs at least two days, and at least one arrival")
    mean = float(counts.mean()) if mean_per_day is None else mean_per_day
    observed = np.bincount(counts.astype(int)).tolist()
    while open_tail and special.pdtrc(len(observed) - 1, mean) * len(counts) >= LEAST_EXPECTED_DAYS:
        observed.append(0)  # Busy days that should have come and did not are evidence too.
    chances = _poisson(mean, len(observed) - 1, open_tail) if probabilities is None else list(probabilities)
    classes = _pooled(observed, chances, least_expected_days, open_tail)
    freedom = len(classes) - 2  # One for the total, and one for the estimated mean.
    if freedom < 1:
        raise InputError(
            f"{len(counts)} days give {len(classes)} classes that expect {least_expected_days:g} days or more, "
            "and the test needs 3: count more days, or allow thinner classes"
        )
    statistic = math.fsum(group.chi_square for group in classes)
    p_value = float(special.chdtrc(freedom, statistic))
    return PoissonTest(
        days=len(counts),
        mean_per_day=mean,
        dispersion=float(counts.var(ddof=1) / counts.mean()),
        classes=classes,
        chi_square=statistic,
        degrees_of_freedom=freedom,
        alpha=alpha,
        critical_value=float(special.chdtri(freedom, alpha)),
        p_value=p_value,
        rejected=p_value < alpha,
    )


def _poisson(mean: float, greatest: int, open_tail: bool) -> list[float]:
    ships = np.arange(greatest + 1)
    chances = np.exp(special.xlogy(ships, mean) - mean - special.gammaln(ships + 1))
    if open_tail:
        chances[-1] = special.pdtrc(greatest - 1, mean)
    return chances.tolist()


def _pooled(observed: list[int], chances: list[float], least_days: float, open_tail: bool) -> tuple[ArrivalClass, ...]:
    """Pool the counts from 0 ships up. A class ends once both it and the remaining tail expect `least_days`."""
    days = sum(observed)
    last = len(observed) - 1
    beyond = np.cumsum(chances[::-1])[::-1]
    classes = []
    first = 0
    chance = 0.0
    for ships, probability in zip(range(last + 1), chances, strict=True):
        chance += probability
        if ships == last or min(chance, beyond[ships + 1]) * days >= least_days:
            most = None if ships == last and open_tail else ships
            classes.append(ArrivalClass(first, most, sum(observed[first : ships + 1]), chance, chance * days))
            first = ships + 1
            chance = 0.0
    return tuple(classes)
