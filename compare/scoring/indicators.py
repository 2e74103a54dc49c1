"""The scoring rule: one scaling, taken from the reference front alone, and moocore's indicators."""

import math
from dataclasses import dataclass

import moocore
import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...common import Floats, InputError
from ...formulation import Front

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
        ranges: The divisors of cost, CO2 and unreliability, with shape `(3,)`.

    Raises:
        InputError: If the front has no points.
    """

    def __init__(self, front: Front) -> None:
        if not front.points:
            raise InputError(f"{front.instance}: the reference front has no points, so nothing can be scored")
        self._targets = front.objectives
        self._ideal = self._targets.min(axis=0)
        ranges = np.maximum(np.ptp(self._targets, axis=0), least_ranges(self._ideal))
        # With free or clean fuel an objective is 0 for every schedule, and any divisor will do.
        self.ranges = np.where(ranges > 0, ranges, 1.0)
        self._reference = self.scale(self._targets)
        self._hypervolume = hypervolume(self._reference)

    def scale(self, objectives: Floats) -> Floats:
        """Subtract the front's ideal point from rows of shape `(points, 3)`, and divide by `ranges`."""
        return (objectives - self._ideal) / self.ranges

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
            share_found=self._share_found(kept),
            points=len(kept),
        )

    def _share_found(self, objectives: Floats) -> float:
        # Targets are taken in batches, so that a million points need little memory.
        batch = max(1, _MOST_COMPARISONS // len(objectives))
        batches = (self._targets[start : start + batch] for start in range(0, len(self._targets), batch))
        found = sum(int(reaches(objectives, targets, FOUND_WITHIN).any(axis=1).sum()) for targets in batches)
        return found / len(self._targets)


def score(objectives: ArrayLike | None, front: Front) -> Scores:
    """Score a set of points against a front.

    Args:
        objectives: Rows of cost (USD a year), CO2 (tonnes a year) and unreliability (0 to 1), with shape
            `(points, 3)`, such as a pymoo result's `F`. An empty set or `None` scores worst.
        front: The reference front, which also sets the scale of each objective.

    Returns:
        The indicators of the set's non-dominated points.

    Raises:
        InputError: If a row is not three finite numbers, or has values that no schedule can have, as scaled
            objectives do; or if the front has no points.

    Example:
        >>> from shipfront.formulation import bundled_front
        >>> from shipfront.instances import load_instance
        >>> front = bundled_front(load_instance("demo"))
        >>> score(front.objectives, front).hypervolume_ratio
        1.0
        >>> score(front.objectives[:1], front).points
        1
    """
    scorer, rows = Scorer(front), _checked(objectives)
    least = [*(_LEAST_CREDIBLE_SHARE * front.objectives[:, :2].min(axis=0)), 0]
    if (impossible := (rows < least) | (rows > [math.inf, math.inf, 1])).any():
        row, column = np.argwhere(impossible)[0]
        raise InputError(
            f"row {row + 1} has {('a cost', 'CO2', 'an unreliability')[column]} of {rows[row, column]:g}, which no "
            f"schedule of {front.instance} can have: give USD a year, tonnes a year and a share from 0 to 1, "
            "and not scaled or negated values"
        )
    return scorer(rows)


def least_ranges(ideal: Floats) -> Floats:
    """The floors of the ranges that scale the objectives of a front with this ideal point."""
    return np.array([*(LEAST_RANGE_OF_IDEAL * ideal[:2]), LEAST_UNRELIABILITY_RANGE])


def non_dominated(objectives: Floats) -> Floats:
    """The rows that no other dominates, each once."""
    return objectives[moocore.is_nondominated(objectives)] if len(objectives) else objectives


def reaches(objectives: Floats, targets: Floats, within: float) -> NDArray[np.bool_]:
    """Which rows have no more late calls than a target, and a cost and CO2 at most a share above its own.

    `objectives` has the shape `(points, 3)`. One target of shape `(3,)` gives a result of shape `(points,)`, and
    several of shape `(targets, 3)` give `(targets, points)`.
    """
    cost, co2, unreliability = objectives.T
    return (
        (cost <= targets[..., 0, None] * (1 + within))
        & (co2 <= targets[..., 1, None] * (1 + within))
        & (unreliability <= targets[..., 2, None] + _SAME_UNRELIABILITY)
    )


def hypervolume(rows: Floats, reference: Floats | float = REFERENCE_POINT) -> float:
    """The volume that rows of shape `(points, 3)` dominate up to a reference point, by default that of scaled rows."""
    inside = rows[(rows < reference).all(axis=1)]
    return float(moocore.hypervolume(inside, ref=np.full(3, reference))) if len(inside) else 0.0


def _checked(objectives: ArrayLike | None) -> Floats:
    expected = "objectives must be rows of three numbers (cost, CO2 and unreliability)"
    try:
        rows = np.asarray([] if objectives is None else objectives, dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError(f"{expected}: {error}") from None
    if rows.shape in ((0,), (3,)):
        rows = rows.reshape(-1, 3)
    if rows.ndim != 2 or rows.shape[1] != 3:
        raise InputError(f"{expected}, but have the shape {rows.shape}")
    if not (finite := np.isfinite(rows).all(axis=1)).all():
        raise InputError(f"{expected}, but row {finite.argmin() + 1} is not finite: {rows[finite.argmin()].tolist()}")
    return rows
