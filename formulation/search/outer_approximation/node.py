"""A node of the branch and bound: the schedules of one fleet size that lie within given ranges."""

import math
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Self

import numpy as np

from ....common import ROUNDOFF, WEEK_HOURS, Floats
from ...minlp import Legs
from ...simulation import ExtensionRows
from ..tree import FAR

UNDECIDED = -1
ON_TIME = 0
BEHIND = 1
JUST_IN_TIME = 0
EARLY = 1
# More than any drift. It is finite because it is multiplied by counts that may be 0.
_ANY_DRIFT_HOURS = 1e12


class ParentBranching(NamedTuple):
    """The branching that made a node, which its pseudocost learns from.

    Attributes:
        binary: The number of the binary that was branched on.
        side: 0 for the less punctual child, and 1 for the other.
        bound_tonnes: The parent's bound.
        fewest_late: The parent's fewest late calls.
        open_area: In a proof to a resolution, the parent's gaps added up over its counts of late calls.
    """

    binary: int
    side: int
    bound_tonnes: float
    fewest_late: int
    open_area: float = 0.0


@dataclass(slots=True)
class Node:
    """A set of schedules. Each `…_low` and `…_high` bounds the model's variable of that name, in the order of `Legs`.

    Attributes:
        vessels: The fleet size.
        bound_tonnes: No schedule of the node burns less.
        fewest_late: No schedule of the node has fewer late calls.
        pace_low: Of `1 / s_v`, in hours a mile.
        pace_high: Likewise.
        drift_low: Of the hours lost with each later voyage of a folded model.
        drift_high: Likewise. It is 0 if the model is not folded.
        buffer_low: For each call, in hours.
        buffer_high: Likewise.
        on_floor: For each call, whether its transit time is the least that Eq. 25 allows.
        behind: `UNDECIDED`, `ON_TIME` or `BEHIND` for each arrival, with the last return.
        delay_low: For each of those arrivals, in hours.
        delay_high: Likewise.
        punctual_low: For each leg, in how many of the voyages that it stands for it starts within its window.
            Those voyages are the first ones, since delay never falls from one to the next.
        punctual_high: Likewise.
        origin: The branching that made the node, if any.
    """

    vessels: int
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
    punctual_low: list[int]
    punctual_high: list[int]
    origin: ParentBranching | None = field(default=None, compare=False)

    def __reduce__(self) -> tuple[type[Self], tuple[Any, ...]]:
        """Pickle the values without their names, since a hard proof holds a million open nodes."""
        return type(self), tuple(getattr(self, name) for name in self.__dataclass_fields__)

    def copy(self) -> Self:
        """Return a copy that shares no list with this node."""
        values = (getattr(self, name) for name in self.__dataclass_fields__)
        return type(self)(*(value[:] if type(value) is list else value for value in values))  # type: ignore


@dataclass(slots=True)
class ExtendedNode(Node):
    """A node of an extended instance. The last five fields serve only a proof to a resolution.

    Attributes:
        integer_low: For each integer choice, and then for the week of each `arrival_hour` that an extension uses.
        integer_high: Likewise.
        early: For each leg: `UNDECIDED`, `JUST_IN_TIME` if the ship takes all the time that it has, or `EARLY` if it
            sails at the least speed.
        late_from: The node stands for its schedules with at least this many late calls,
        late_to: and at most this many.
        half_planes: Rows `(w1, w2, b)`, each saying that `w1 cost + w2 CO2 ≥ b`. The first bounds the cost alone, and
            the second the CO2. The array is shared with other nodes, and never written to.
        gap: As `EnclosureTree` last found it.
        given_up: Whether it was set aside with a gap that nothing could close.
    """

    integer_low: list[float] = field(default_factory=list)
    integer_high: list[float] = field(default_factory=list)
    early: list[int] = field(default_factory=list)
    late_from: int = 0
    late_to: int = 0
    half_planes: Floats = field(default_factory=lambda: np.array([[1, 0, -FAR], [0, 1, -FAR]]))
    gap: float = FAR
    given_up: bool = False

    def add_half_plane(self, half_plane: Floats) -> None:
        """Add a `half_plane` that is better at some corner. One on a single objective replaces the one before."""
        if half_plane[0] and half_plane[1]:
            self.half_planes = np.concatenate([self.half_planes, half_plane[None]])
        else:
            self.half_planes = self.half_planes.copy()
            self.half_planes[0 if half_plane[0] else 1] = half_plane


def extended_root_node(legs: Legs, vessels: int) -> ExtendedNode:
    """Return the node of all schedules of a fleet size of an extended instance."""
    plain, instance = root_node(legs, vessels), legs.instance
    ranges = [(choice.low, choice.high) for choice in instance.choices if choice.integer]
    ranges += [(0.0, float(vessels))] * len(ExtensionRows(instance).places("arrival_hour"))
    return ExtendedNode(
        **{name: getattr(plain, name) for name in plain.__dataclass_fields__},
        integer_low=[low for low, _ in ranges],
        integer_high=[high for _, high in ranges],
        early=[UNDECIDED] * legs.count,
        late_to=legs.scope.most_late(instance),
    )


def root_node(legs: Legs, vessels: int) -> Node:
    """Return the node of all schedules of a fleet size. Its bound is the fuel at the least possible mean speed."""
    calls = range(legs.calls)
    slowest, fastest = legs.scope.speed_range_knots(legs.instance, vessels)
    return Node(
        vessels=vessels,
        bound_tonnes=_even_speed_tonnes(legs, vessels),
        fewest_late=0,
        pace_low=1 / fastest,
        pace_high=1 / slowest,
        drift_low=0.0,
        drift_high=_ANY_DRIFT_HOURS if legs.folded else 0.0,
        buffer_low=[legs.least_buffer_hours(call, 1 / slowest) for call in calls],
        buffer_high=[float(WEEK_HOURS * vessels)] * legs.calls,
        on_floor=[False] * legs.calls,
        behind=[ON_TIME] + [UNDECIDED] * legs.count,
        delay_low=[0.0] * (legs.count + 1),
        delay_high=[0.0] + [math.inf] * legs.count,
        punctual_low=[0] * legs.count,
        punctual_high=list(legs.repeats),
    )


def _even_speed_tonnes(legs: Legs, vessels: int) -> float:
    """The fuel is convex, so one speed on all legs is the cheapest way to be back in time (Jensen's inequality)."""
    instance = legs.instance
    miles = instance.voyages * legs.loop_nm
    speed, fastest = instance.ship.speed_knots
    if instance.max_final_delay_hours is not None:
        allowed = instance.voyages * WEEK_HOURS * vessels + instance.max_final_delay_hours
        in_port = math.fsum(hours * repeats for hours, repeats in zip(legs.port_hours, legs.repeats, strict=True))
        sea_hours = allowed * (1 + 16 * ROUNDOFF) - in_port
        speed = max(speed, miles / max(sea_hours, miles / fastest))
    return miles * instance.ship.tonnes_per_nm(speed) * (1 - (instance.arrivals + 32) * ROUNDOFF)
