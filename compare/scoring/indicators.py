"""The scoring rule: one scaling, taken from the reference front alone, and moocore's indicators."""

import math
from dataclasses import dataclass

import moocore
import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...common import Floats, InputError
from ...formulation import Front

REFERENCE_POINT = 1.1
# Many fronts are a single point, so the ranges that scale the objectives have floors.
LEAST_RANGE_OF_IDEAL, LEAST_UNRELIABILITY_RANGE = 0.01, 0.1
# A point of the front counts as found within this share of its cost and CO2: ten times the default gap.
FOUND_WITHIN = 1e-5
# Far below one late call of the most arrivals allowed, and far above the rounding of `m / (K N)`.
_SAME_UNRELIABILITY = 1e-9


@dataclass(frozen=True)
class Scores:
    """How close a set is to a front. The distances are in scaled objectives; `points` counts the non-dominated."""

    hypervolume_ratio: float
    igd: float
    igd_plus: float
    epsilon_additive: float
    share_found: float
    points: int

    def to_dict(self) -> dict[str, float]:
        return dict(vars(self))


class Scorer:
    """Scores many sets against one front."""

    def __init__(self, front: Front) -> None:
        if not front.points:
            raise InputError(f"{front.instance}: the reference front has no points, so nothing can be scored")
        self._targets = front.objectives
        self._ideal = self._targets.min(axis=0)
        floors = [*(LEAST_RANGE_OF_IDEAL * self._ideal[:2]), LEAST_UNRELIABILITY_RANGE]
        ranges = np.maximum(np.ptp(self._targets, axis=0), floors)
        # With free or clean fuel an objective is 0 for every schedule, and any divisor will do.
        self.ranges = np.where(ranges > 0, ranges, 1.0)
        self._reference = self.scale(self._targets)
        self._hypervolume = _hypervolume(self._reference)

    def scale(self, objectives: Floats) -> Floats:
        return (objectives - self._ideal) / self.ranges

    def hypervolume_ratio(self, objectives: Floats) -> float:
        return _hypervolume(self.scale(objectives)) / self._hypervolume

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
            share_found=float(np.mean([reaches(kept, target, FOUND_WITHIN).any() for target in self._targets])),
            points=len(kept),
        )


def score(objectives: ArrayLike | None, front: Front) -> Scores:
    """Score rows of cost, CO2 and unreliability, such as a pymoo result's `F`. An empty set or `None` scores worst."""
    return Scorer(front)(objectives)


def non_dominated(objectives: Floats) -> Floats:
    """The rows that no other dominates, each once."""
    return objectives[moocore.is_nondominated(objectives)] if len(objectives) else objectives


def reaches(objectives: Floats, target: Floats, within: float) -> NDArray[np.bool_]:
    """Which rows have no more late calls than the target, and a cost and CO2 at most this share above its own."""
    cost, co2, unreliability = objectives.T
    return (
        (cost <= target[0] * (1 + within))
        & (co2 <= target[1] * (1 + within))
        & (unreliability <= target[2] + _SAME_UNRELIABILITY)
    )


def _hypervolume(scaled: Floats) -> float:
    inside = scaled[(scaled < REFERENCE_POINT).all(axis=1)]
    return float(moocore.hypervolume(inside, ref=[REFERENCE_POINT] * 3)) if len(inside) else 0.0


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
