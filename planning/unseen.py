"""What schedules are worth on seasons that nobody chose them for: means, with 95% intervals."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import asdict, dataclass
from itertools import repeat
from typing import Any, Protocol

import numpy as np

from ..common import WEEK_HOURS, Floats, InputError
from ..formulation import Schedule
from ..formulation.simulation import OBJECTIVES, Accounts, violations
from ..instances import AnyInstance, Instance, Variation
from .seasons import UNSEEN_STREAM, SeasonBlock, ends_beyond, plain_service, season_blocks

MAX_SEASONS = 10_000_000
MIN_SEASONS = 2
# So many schedules' values in a block of seasons take a few megabytes.
_SCHEDULES_AT_ONCE = 32
_FIGURES = ("cost_usd", "co2_tonnes", "unreliability", "over_a_week_behind", "over_the_limit")
# The means have titles of their own in a table, since no one season has those values.
UNSEEN_COLUMNS = (
    *(f"{prefix}_{name}" for name in OBJECTIVES for prefix in ("mean", "low", "high")),
    "over_a_week_behind",
    "over_the_limit",
)


class HasSchedule(Protocol):
    """A schedule, or a point of a front or a plan."""

    @property
    def vessels(self) -> int: ...
    @property
    def speed_knots(self) -> float: ...
    @property
    def transit_hours(self) -> tuple[float, ...]: ...


@dataclass(frozen=True)
class Unseen:
    """A schedule's means over new seasons.

    Attributes:
        seasons: How many were sailed.
        seed: The seed of their draws.
        cost_usd: The mean cost of a year.
        co2_tonnes: The mean CO2 of a year.
        unreliability: The mean share of arrivals that are late.
        over_a_week_behind: The share of seasons whose last voyage ends more than a week behind.
        over_the_limit: The share of seasons that break `max_final_delay_hours`, or `None` without that limit.
        intervals: For each of those five by name, its 95% interval. It covers the chance in the draws, and not the
            doubt about their distributions.
        late_by_call: Each call's share of late arrivals. A season's very first arrival is on time.
        hire_usd: The part of the cost that is the ships' hire.
        fuel_usd: The rest: the fuel at sea and in port.
        assumptions: Sentences that say how the stays and the waits were drawn.
    """

    seasons: int
    seed: int
    cost_usd: float
    co2_tonnes: float
    unreliability: float
    over_a_week_behind: float
    over_the_limit: float | None
    intervals: dict[str, tuple[float, float]]
    late_by_call: tuple[float, ...]
    hire_usd: float
    fuel_usd: float
    assumptions: tuple[str, ...]

    def cells(self) -> list[float | str]:
        """Return the values for a table, in the order of `UNSEEN_COLUMNS`."""
        means = [value for name in OBJECTIVES for value in (getattr(self, name), *self.intervals[name])]
        return [*means, self.over_a_week_behind, "" if self.over_the_limit is None else self.over_the_limit]

    def to_dict(self) -> dict[str, Any]:
        """Return the fields by name, as `evaluate --seasons --json` has them under `unseen`."""
        lists = {key: list(value) for key, value in vars(self).items() if isinstance(value, tuple)}
        return asdict(self) | lists | {"intervals": {key: list(ends) for key, ends in self.intervals.items()}}


def evaluate_unseen(instance: AnyInstance, schedule: HasSchedule, seasons: int = 10_000, seed: int = 1) -> Unseen:
    """Sail a schedule through new seasons, each of which is one draw of all the instance's voyages.

    Args:
        instance: The service. Its calls say how their times vary.
        schedule: A `Schedule`, or a point of a front or a plan. It may break the limit on the final delay.
        seasons: How many to draw, from 2 to ten million. The intervals need a few hundred to be accurate.
        seed: The same seed gives the same seasons on every machine, and `plan` never searches on them.

    Returns:
        The means, with their intervals.

    Raises:
        InputError: If the schedule breaks Eqs. 23 to 25, a number is out of its range, or `instance` is a network
            or extended.

    Example:
        >>> from shipfront.formulation import bundled_front
        >>> from shipfront.instances import load_instance
        >>> demo = load_instance("demo")
        >>> proven = bundled_front(demo).points[-1]
        >>> proven.unreliability, evaluate_unseen(demo, proven, seasons=500).unreliability > 0
        (0.0, True)
    """
    instance = plain_service(instance, "sailing new seasons")
    decisions = Schedule(schedule.vessels, schedule.speed_knots, tuple(schedule.transit_hours))
    if reasons := violations(instance, decisions):
        raise InputError(f"{instance.name}: the schedule is infeasible: {'; '.join(reasons)}")
    return sail_unseen(instance, [decisions], seasons, seed)[0]


def sail_unseen(
    instance: Instance,
    schedules: Sequence[HasSchedule],
    seasons: int,
    seed: int,
    map_function: Callable[..., Iterable[Any]] = map,
) -> list[Unseen]:
    """Do as `evaluate_unseen` for many schedules on the same seasons, without checking that they are feasible.

    Args:
        instance: The service.
        schedules: Each has a transit time for each call.
        seasons: How many to draw.
        seed: Their seed.
        map_function: Spreads the work, as the `map` of a pool of threads does.

    Returns:
        The means of each schedule.

    Raises:
        InputError: If `seasons` or `seed` is out of its range, or `instance` is extended.
    """
    plain_service(instance, "sailing new seasons")
    if not (isinstance(seasons, int | np.integer) and MIN_SEASONS <= seasons <= MAX_SEASONS):
        raise InputError(f"seasons: must be a whole number from {MIN_SEASONS} to {MAX_SEASONS}, got {seasons}")
    if not schedules:
        return []
    vessels, speeds, transits = (
        np.array([getattr(each, key) for each in schedules], dtype=float)
        for key in ("vessels", "speed_knots", "transit_hours")
    )
    limit = instance.max_final_delay_hours
    # Sums of differences from the first season lose no digits, and give exactly no variance where nothing varies.
    first, sums, squares = np.zeros((3, len(_FIGURES), len(schedules)))
    late_by_call = np.zeros(transits.shape)

    def add(block: SeasonBlock, is_first: bool, start: int) -> None:
        some = slice(start, start + _SCHEDULES_AT_ONCE)
        late_in_block = np.empty_like(transits[some])
        fuel, late, delay = block.sail(speeds[some], transits[some], late_in_block)
        cost, co2 = block.accounts.cost_usd(fuel, vessels[some, None]), block.accounts.co2_tonnes(fuel)
        behind = [ends_beyond(delay, hours) for hours in (WEEK_HOURS, math.inf if limit is None else limit)]
        values = np.array([cost, co2, late, *behind])
        if is_first:
            first[:, some] = values[..., 0]
        values -= first[:, some, None]
        sums[:, some] += values.sum(axis=2)
        squares[:, some] += (values**2).sum(axis=2)
        late_by_call[some] += late_in_block

    for number, block in enumerate(season_blocks(instance, seasons, seed, UNSEEN_STREAM)):
        list(map_function(add, repeat(block), repeat(number == 0), range(0, len(schedules), _SCHEDULES_AT_ONCE)))

    units = np.array([1, 1, instance.arrivals, 1, 1])[:, None]
    means = (first * seasons + sums) / (seasons * units)
    errors = np.sqrt(np.maximum(squares - sums**2 / seasons, 0) / ((seasons - 1) * seasons)) / units
    accounts = Accounts(instance)
    assumptions = Variation(instance).assumptions
    results = []
    for index, schedule in enumerate(schedules):
        hire = float(accounts.hire_usd(schedule.vessels))
        cost, co2, unreliability, over_a_week, over_the_limit = means[:, index].tolist()
        intervals = _intervals(means[:, index], errors[:, index], seasons)
        if limit is None:
            over_the_limit = None
            del intervals["over_the_limit"]
        by_call = tuple((late_by_call[index] / (seasons * instance.voyages)).tolist())
        values = (cost, co2, unreliability, over_a_week, over_the_limit)
        results.append(Unseen(int(seasons), int(seed), *values, intervals, by_call, hire, cost - hire, assumptions))
    return results


def _intervals(means: Floats, errors: Floats, seasons: int) -> dict[str, tuple[float, float]]:
    """Student's interval for cost and CO2. For a share, Wilson's with the sample size that gives the same variance."""
    from scipy.special import stdtrit

    factor = float(stdtrit(seasons - 1, 0.975))
    intervals = {}
    for name, mean, error in zip(_FIGURES, means.tolist(), errors.tolist(), strict=True):
        if name in ("cost_usd", "co2_tonnes"):
            intervals[name] = (max(0.0, mean - factor * error), mean + factor * error)
            continue
        # A share of 0 or 1 shows no variance, yet a rare season may have been missed.
        weight = factor**2 * (error**2 / (mean * (1 - mean)) if 0 < mean < 1 else 1 / seasons)
        middle = (mean + weight / 2) / (1 + weight)
        half = math.sqrt(weight * mean * (1 - mean) + weight**2 / 4) / (1 + weight)
        intervals[name] = (min(mean, max(0.0, middle - half)), max(mean, min(1.0, middle + half)))
    return intervals
