"""Runtime profiles, as in COCO: the share of all fronts' points that a run has reached, by its evaluations."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...common import Floats
from .findings import Findings


@dataclass(frozen=True)
class RuntimeProfiles:
    """The profiles of the algorithms whose runs have a record over evaluations.

    Attributes:
        studied: The cases on which all of them have one. Only these count, so that the curves compare.
        points: The count of those cases' points. Each point weighs the same.
        shares: For each algorithm, the mean share of those points, of shape `(tolerances, budgets)`.
    """

    studied: Sequence[Findings]
    points: int
    shares: dict[str, Floats]


def runtime_profiles(studied: Sequence[Findings], algorithms: Sequence[str]) -> RuntimeProfiles | None:
    """The profiles of these algorithms, or `None` if no case has a record of all those that have any."""
    reached = [
        {algorithm: s.points_reached for algorithm, s in findings.standings.items() if s.points_reached is not None}
        for findings in studied
    ]
    recorded = [algorithm for algorithm in algorithms if any(algorithm in each for each in reached)]
    shared = [index for index, each in enumerate(reached) if len(each) == len(recorded)]
    if not recorded or not shared:
        return None
    points = sum(len(studied[index].case.front.points) for index in shared)
    shares = {name: np.sum([reached[index][name] for index in shared], axis=0) / points for name in recorded}
    return RuntimeProfiles([studied[index] for index in shared], points, shares)
