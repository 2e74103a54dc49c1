"""A node of the search with the Lagrangian bound: a box of schedules, and its latest multipliers."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ....common import WEEK_HOURS, Floats
from ...minlp import LegFuel, Legs
from .. import outer_approximation


@dataclass(slots=True)
class LagrangianNode:
    """The schedules of one fleet size within given ranges. Nodes share arrays, so none is ever changed in place.

    Attributes:
        vessels: The fleet size.
        fewest_late: The first of its counts of late calls.
        bounds_tonnes: For each of its counts: no schedule of the node with that many late calls burns less.
        share: Its share of the tree, if every branching halves it. It only serves to show progress.
        pace_low: Of `1 / s_v`, in hours a mile.
        pace_high: Likewise.
        buffer_low: For each call, in hours.
        buffer_high: Likewise.
        on_floor: For each call, whether its transit time is the least that Eq. 25 allows.
        delay_high: For each arrival, with the last return, in hours. It is 0 if the ship is surely on time.
        hour_multiplier: `μ`, in tonnes an hour.
        late_multiplier: `ν`, in tonnes a late call.
        late_multiplier_step: By how much that last moved.
        pace_multipliers: For each leg, `σ / μ`.
        pace_position: Where the best pace seems to lie, from -1 at `pace_low` to 1 at `pace_high`.
        step_hours: It and the next four fields are the `GRID` on which the tables of multipliers are given.
        unit_tonnes: Likewise.
        tops: Likewise.
        starts: Likewise.
        states: Likewise.
        buffer_multipliers: As in `Tables`.
        delay_multipliers: Likewise.
        arrivals_behind: How many there were on the shortest paths when it was last bounded.
        buffer_splits: How often a buffer's range was split on the way to this node.
        repeats: How often it was bounded again since the last such split, only to let `ν` settle.
        failures: How often the search on buffer sums has failed to finish it or its ancestors.
    """

    vessels: int
    fewest_late: int
    bounds_tonnes: Floats
    share: float
    pace_low: float
    pace_high: float
    buffer_low: Floats
    buffer_high: Floats
    on_floor: NDArray[np.int8]
    delay_high: Floats
    hour_multiplier: float
    late_multiplier: float
    late_multiplier_step: float
    pace_multipliers: Floats
    pace_position: float
    step_hours: float
    unit_tonnes: float
    tops: NDArray[np.int64]
    starts: NDArray[np.int64]
    states: NDArray[np.int64]
    buffer_multipliers: NDArray[np.int32]
    delay_multipliers: NDArray[np.int32]
    arrivals_behind: int = 0
    buffer_splits: int = 0
    repeats: int = 0
    failures: int = 0

    @property
    def most_late(self) -> int:
        """The last of its counts of late calls."""
        return self.fewest_late + len(self.bounds_tonnes) - 1

    @property
    def is_root(self) -> bool:
        """Whether it has all schedules of its fleet size, and has not been bounded."""
        return self.share == 1 and self.starts[-1] == len(self.tops)

    @property
    def counts(self) -> slice:
        """Its part of an array by count of late calls."""
        return slice(self.fewest_late, self.fewest_late + len(self.bounds_tonnes))

    @property
    def bound_tonnes(self) -> float:
        """No schedule of the node burns less."""
        return float(self.bounds_tonnes.min())

    def gap(self, cutoffs: Floats) -> float:
        """Return the greatest share by which a bound falls short of its cutoff, given those of all counts."""
        return 1 - float((self.bounds_tonnes / cutoffs[self.counts]).min())


def root_node(legs: Legs, vessels: int) -> LagrangianNode:
    """Return the node of all schedules of a fleet size, on an instance with a limit on the final delay."""
    instance, root = legs.instance, outer_approximation.root_node(legs, vessels)
    loop_nm, (slowest, fastest) = sum(legs.distance_nm), instance.ship.speed_knots
    sea_hours = WEEK_HOURS * vessels - sum(legs.port_hours) / legs.voyages
    even_hours = min(max(sea_hours, loop_nm / fastest), loop_nm / slowest)
    # A transit time lies between 0 and the round trip, which gives the buffers a first range.
    return LagrangianNode(
        vessels=vessels,
        fewest_late=0,
        bounds_tonnes=np.full(legs.scope.most_late(instance) + 1, root.bound_tonnes),
        share=1.0,
        pace_low=root.pace_low,
        pace_high=root.pace_high,
        buffer_low=np.full(legs.calls, -2 * loop_nm / slowest),
        buffer_high=np.full(legs.calls, float(WEEK_HOURS * vessels)),
        on_floor=np.zeros(legs.calls, np.int8),
        delay_high=np.array([0.0, *[np.inf] * (legs.count - 1), instance.max_final_delay_hours]),
        hour_multiplier=max(-LegFuel(instance, loop_nm).slope(even_hours), 0.0),
        late_multiplier=0.0,
        late_multiplier_step=1e-3 * root.bound_tonnes,
        pace_multipliers=np.zeros(legs.count),
        pace_position=0.0,
        step_hours=1.0,
        unit_tonnes=1.0,
        tops=np.zeros(legs.calls, np.int64),
        starts=np.arange(legs.calls + 1),
        states=np.ones(legs.count + 1, np.int64),
        buffer_multipliers=np.zeros((legs.voyages, legs.calls), np.int32),
        delay_multipliers=np.zeros((2, legs.voyages + 1, 1), np.int32),
    )
