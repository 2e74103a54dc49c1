"""The scoring rule: one scaling, taken from the reference front alone, and moocore's indicators."""

import math
import os
from dataclasses import dataclass

import moocore
import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...common import Floats, InputError
from ...formulation import Front, Scope

# The hypervolume's corner in each scaled objective. It lies beyond the front, so that the extreme points count.
REFERENCE_POINT = 1.1
# Many fronts are a single point, so the ranges that scale the objectives have floors.
LEAST_RANGE_OF_IDEAL = 0.01
LEAST_UNRELIABILITY_RANGE = 0.1
# A point of the front counts as found within this share of its cost and CO2: ten times the default gap.
FOUND_WITHIN = 1e-5
# Unreliabilities this close are equal. It is more than rounding causes, and less than one late call on any instance.
_SAME_UNRELIABILITY = 1e-9
_MOST_COMPARISONS = 10**6
# A greater value in a reference front could overflow in the scores.
_GREATEST = 1e100
# A cost or CO2 below this share of the front's least is in other units. No scope or stopped proof explains it.
_LEAST_CREDIBLE_SHARE = 1 / 30


@dataclass(frozen=True)
class Scores:
    """How close a set of points is to a front. Distances are in scaled objectives, and infinite for an empty set.

    Attributes:
        hypervolume_ratio: The set's hypervolume over the front's: 1 for the front itself, and 0 for an empty set.
        igd: The mean distance from each point of the front to the nearest point of the set.
        igd_plus: The same, counting only the objectives in which the set's point is worse.
        epsilon_additive: The least shift of all objectives after which the set matches or dominates the front.
        share_found: The share of the front's points that the set comes within 0.001% of, from 0 to 1.
        points: The count of the set's distinct, non-dominated points.
    """

    hypervolume_ratio: float
    igd: float
    igd_plus: float
    epsilon_additive: float
    share_found: float
    points: int

    def to_dict(self) -> dict[str, float]:
        """Give the scores as plain data.

        Returns:
            Each score by the name of its attribute.
        """
        return dict(vars(self))


class Scorer:
    """Scores many sets against one front. Calling it does what `score` does.

    Attributes:
        targets: The front's objectives, with shape `(points, 3)`.
        ideal: The least of each, with shape `(3,)`.
        ranges: The divisors of cost, CO2 and unreliability, with the same shape.

    Raises:
        InputError: If the front has no points, or is an array that `score` refuses.
    """

    def __init__(self, front: Front | ArrayLike) -> None:
        self.targets = _reference_rows(front)
        self.ideal = self.targets.min(axis=0)
        ranges = np.maximum(np.ptp(self.targets, axis=0), least_ranges(self.ideal))
        # With free or clean fuel an objective is 0 for every schedule, and any divisor will do.
        self.ranges = np.where(ranges > 0, ranges, 1.0)
        self._reference = self.scale(self.targets)
        self._hypervolume = hypervolume(self._reference)

    def scale(self, objectives: Floats) -> Floats:
        """Subtract the front's ideal point from rows of shape `(points, 3)`, and divide by `ranges`."""
        return (objectives - self.ideal) / self.ranges

    def hypervolume_ratio(self, objectives: Floats) -> float:
        """That score alone, for finite rows of shape `(points, 3)`, which are not checked."""
        return hypervolume(self.scale(objectives)) / self._hypervolume

    def __call__(self, objectives: ArrayLike | None) -> Scores:
        kept = non_dominated(_checked(objectives))
        if not len(kept):
            return Scores(0.0, math.inf, math.inf, math.inf, 0.0, 0)
        scaled = self.scale(kept)
        return Scores(
            hypervolume_ratio=self.hypervolume_ratio(kept),
            igd=float(moocore.igd(scaled, self._reference)),
            igd_plus=float(moocore.igd_plus(scaled, self._reference)),
            epsilon_additive=float(moocore.epsilon_additive(scaled, self._reference)),
            share_found=float(are_reached(kept, self.targets, FOUND_WITHIN).mean()),
            points=len(kept),
        )


def score(objectives: ArrayLike | None, front: Front | ArrayLike) -> Scores:
    """Score a set of points against a front.

    Args:
        objectives: Rows of cost (USD a year), CO2 (tonnes a year) and unreliability (0 to 1), with shape
            `(points, 3)`, such as a pymoo result's `F`. An empty set or `None` scores worst.
        front: The reference front, which also sets the scale of each objective. One that was made elsewhere may be
            rows like those of `objectives`. Its dominated and repeated rows are dropped.

    Returns:
        The indicators of the set's non-dominated points.

    Raises:
        InputError: If a row of either is not three finite numbers, or has values that no schedule can have, as scaled
            objectives do; or if the front has no points.

    Example:
        >>> from shipfront.formulation import bundled_front
        >>> from shipfront.instances import load_instance
        >>> front = bundled_front(load_instance("demo"))
        >>> score(front.objectives, front).hypervolume_ratio
        1.0
        >>> score(front.objectives[:1], front).points
        1
        >>> score([[9e7, 3e5, 0.0]], [[9e7, 3e5, 0.0], [8e7, 2e5, 0.5]]).share_found
        0.5
    """
    scorer, rows = Scorer(front), _checked(objectives)
    least = _LEAST_CREDIBLE_SHARE * scorer.ideal[:2]
    if not isinstance(front, Front) or front.resolution is not None:
        # A user's own objective may have either sign, so only one that is known to stay far above 0 has a floor.
        is_whole = not isinstance(front, Front) or (front.certified and front.scope == Scope())
        least = np.where(is_whole & (scorer.ideal > scorer.ranges)[:2], least, -math.inf)
    if (impossible := (rows < [*least, 0]) | (rows > [math.inf, math.inf, 1])).any():
        row, column = np.argwhere(impossible)[0]
        instance = front.instance if isinstance(front, Front) else "the reference front's problem"
        raise InputError(
            f"row {row + 1} has {('a cost', 'CO2', 'an unreliability')[column]} of {rows[row, column]:g}, which no "
            f"schedule of {instance} can have: give USD a year, tonnes a year and a share from 0 to 1, "
            "and not scaled or negated values"
        )
    return scorer(rows)


def least_ranges(ideal: Floats) -> Floats:
    """The floors of the ranges that scale the objectives of a front with this ideal point."""
    return np.array([*(LEAST_RANGE_OF_IDEAL * np.abs(ideal[:2])), LEAST_UNRELIABILITY_RANGE])


def non_dominated(objectives: Floats) -> Floats:
    """The rows that no other dominates, each once."""
    return objectives[moocore.is_nondominated(objectives)] if len(objectives) else objectives


def reaches(objectives: Floats, targets: Floats, within: float) -> NDArray[np.bool_]:
    """Which rows have no more late calls than a target, and a cost and CO2 at most a share above its own.

    `objectives` has the shape `(points, 3)`. One target of shape `(3,)` gives a result of shape `(points,)`, and
    several of shape `(targets, 3)` give `(targets, points)`.
    """
    cost, co2, unreliability = objectives.T
    most = _raised(targets, within)
    return (cost <= most[..., 0, None]) & (co2 <= most[..., 1, None]) & (unreliability <= most[..., 2, None])


def are_reached(objectives: Floats, targets: Floats, within: float) -> NDArray[np.bool_]:
    """Which targets some row `reaches`, in the shape `(targets,)`. It does not compare every pair."""
    most = _raised(targets, within)
    levels, level = np.unique(most[:, 2], return_inverse=True)
    reached = np.zeros(len(targets), dtype=bool)
    # Rows are taken in batches, so that a million of them need little memory.
    size = max(1, _MOST_COMPARISONS // max(len(levels), 1))
    for start in range(0, len(objectives), size):
        rows = objectives[start : start + size]
        cost, co2, unreliability = rows[np.argsort(rows[:, 0])].T
        # Entry [i, j] is the least CO2 among the j + 1 cheapest rows whose unreliability is at most level i.
        cleanest = np.minimum.accumulate(np.where(unreliability <= levels[:, None], co2, math.inf), axis=1)
        cheap_enough = np.searchsorted(cost, most[:, 0], side="right")
        reached |= (cheap_enough > 0) & (cleanest[level, cheap_enough - 1] <= most[:, 1])
    return reached


def _raised(targets: Floats, within: float) -> Floats:
    """The greatest objectives that still reach each target. A cost or a CO2 may be negative."""
    return targets * (1 + np.sign(targets) * [within, within, 0]) + [0, 0, _SAME_UNRELIABILITY]


def hypervolume(rows: Floats, reference: Floats | float = REFERENCE_POINT) -> float:
    """The volume that rows of shape `(points, 3)` dominate up to a reference point, by default that of scaled rows."""
    inside = rows[(rows < reference).all(axis=1)]
    return float(moocore.hypervolume(inside, ref=np.full(3, reference))) if len(inside) else 0.0


def _reference_rows(front: Front | ArrayLike) -> Floats:
    if isinstance(front, Front):
        if not front.points:
            raise InputError(f"{front.instance}: the reference front has no points, so nothing can be scored")
        return front.objectives
    if isinstance(front, str | os.PathLike):
        raise InputError("the reference must be a Front or an array, and not a name: `load_front` reads a front.json")
    rows = _checked(front, "the reference's points")
    if not len(rows):
        raise InputError("the reference front has no points, so nothing can be scored")
    if (wrong := (rows[:, 2] < 0) | (rows[:, 2] > 1) | (np.abs(rows) > _GREATEST).any(axis=1)).any():
        raise InputError(
            f"row {wrong.argmax() + 1} of the reference is {rows[wrong.argmax()].tolist()}: give a cost in USD a year, "
            "CO2 in tonnes a year and an unreliability from 0 to 1, in this order"
        )
    return non_dominated(rows)


def _checked(objectives: ArrayLike | None, what: str = "objectives") -> Floats:
    expected = f"{what} must be rows of three numbers (cost, CO2 and unreliability)"
    try:
        rows = np.asarray([] if objectives is None else objectives, dtype=float)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{expected}: {error}") from None
    if rows.shape in ((0,), (3,)):
        rows = rows.reshape(-1, 3)
    if rows.ndim != 2 or rows.shape[1] != 3:
        raise InputError(f"{expected}, but have the shape {rows.shape}")
    if not (finite := np.isfinite(rows).all(axis=1)).all():
        raise InputError(f"{expected}, but row {finite.argmin() + 1} is not finite: {rows[finite.argmin()].tolist()}")
    return rows
