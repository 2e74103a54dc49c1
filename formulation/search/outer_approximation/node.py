"""A node: the schedules of one fleet size that lie within given ranges. The proof splits and bounds these."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

from ....common import WEEK_HOURS
from ...minlp import Legs

UNDECIDED, ON_TIME, BEHIND = -1, 0, 1


class Origin(NamedTuple):
    """The split that made a node: on which binary, which of its two sides, and what was known of the whole."""

    binary: int
    side: int
    bound_tonnes: float
    fewest_late: int


@dataclass(slots=True)
class Node:
    """`…_low` and `…_high` bound the model's variable of that name; the lists follow the order of `Legs`."""

    vessels: int
    # No schedule of the node burns less, or has fewer late calls.
    bound_tonnes: float
    fewest_late: int
    pace_low: float
    pace_high: float
    drift_low: float
    drift_high: float
    buffer_low: list[float]
    buffer_high: list[float]
    on_floor: list[bool]
    behind: list[int]
    delay_low: list[float]
    delay_high: list[float]
    # In how many of the voyages that it stands for an arrival is within its window. These are the first ones.
    punctual_low: list[int]
    punctual_high: list[int]
    origin: Origin | None = None

    def __reduce__(self) -> tuple[type[Self], tuple[Any, ...]]:
        """Pickle the values without their names, since a hard proof holds a million open nodes."""
        return type(self), tuple(getattr(self, name) for name in self.__slots__)

    def copy(self) -> Self:
        values = (getattr(self, name) for name in self.__slots__)
        return type(self)(*(value[:] if type(value) is list else value for value in values))  # type: ignore


def root_node(legs: Legs, vessels: int) -> Node:
    """All feasible schedules of a fleet size. None burns less than it takes to sail every leg at the least speed."""
    instance, calls = legs.instance, range(legs.calls)
    slowest, fastest = legs.scope.speed_range_knots(instance, vessels)
    return Node(
        vessels=vessels,
        bound_tonnes=instance.voyages
        * sum(legs.distance_nm)
        * instance.ship.tonnes_per_nm(instance.ship.speed_knots[0]),
        fewest_late=0,
        pace_low=1 / fastest,
        pace_high=1 / slowest,
        drift_low=0.0,
        drift_high=1e12 if legs.folded else 0.0,
        buffer_low=[legs.least_buffer_hours(call, 1 / slowest) for call in calls],
        buffer_high=[float(WEEK_HOURS * vessels)] * legs.calls,
        on_floor=[False] * legs.calls,
        behind=[ON_TIME] + [UNDECIDED] * legs.count,
        delay_low=[0.0] * (legs.count + 1),
        delay_high=[0.0] + [math.inf] * legs.count,
        punctual_low=[0] * legs.count,
        punctual_high=list(legs.repeats),
    )
