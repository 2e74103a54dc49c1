"""Annealing from given schedules, each toward the least fuel with some count of late calls."""

import math

import numpy as np
from numpy.typing import NDArray

from ....common import WEEK_HOURS, Floats
from ...minlp import Legs
from ...simulation import Outcomes, Simulator, legs_and_ship, transit_floor_hours
from ..tree import SolveParams
from .moves import CHAIN, UNIT

Ints = NDArray[np.int64]

# A run tries at most this many moves over all its chains, which takes a few milliseconds.
_MOST_MOVES = 12_000
# It simulates at most this many legs, so a long instance gets fewer moves.
_MOST_SIMULATED_LEGS = 3_000_000
# A chain's penalty for a late call is drawn from this range, on a log scale.
_LATE_PENALTIES = (4e-3, 3e-2)
# A chain also keeps its best schedules for this many counts around its target.
_COUNTS_KEPT = 33
# Every call keeps this much slack above its floor, so that the slack can always be scaled to fill the round trip.
_LEAST_SLACK_HOURS = 1e-12


class Chains:
    """Runs chains of random moves. A move shifts hours between two transit times, or between the buffers and the pace.

    Attributes:
        random: The generator.
    """

    def __init__(self, params: SolveParams, seed: int = 0) -> None:
        instance, scope = params.instance, params.scope
        legs = Legs(instance, scope, fold=True)
        self._instance = instance
        self._simulator = Simulator(instance)
        self._fleet_sizes = scope.fleet_sizes(instance)
        self._speed_ranges = np.array([scope.speed_range_knots(instance, size) for size in self._fleet_sizes], float)
        leg_table, ship = legs_and_ship(instance)
        self._service = leg_table, np.stack([instance.queue_hours, instance.port_hours], axis=2), ship
        floor_nm = legs.distance_nm if instance.transit_floor == "planned_speed" else np.zeros(legs.calls)
        self._floors = np.column_stack([legs.least_buffers_hours(0.0), floor_nm]).astype(float)
        limit = instance.max_final_delay_hours
        self._limit_hours = math.inf if limit is None else float(limit)
        self.random = np.random.default_rng(seed)

    def run(
        self,
        vessels: Ints,
        speed_knots: Floats,
        transit_hours: Floats,
        targets: Ints,
        temperatures: tuple[float, float],
    ) -> Outcomes:
        """Run a chain from each schedule. The chains share a fixed number of moves.

        Args:
            vessels: Of shape (chains,).
            speed_knots: Of shape (chains,).
            transit_hours: Of shape (chains, calls). They need not keep Eqs. 23 to 25.
            targets: The late calls that each chain is allowed.
            temperatures: The range from which each chain's first temperature is drawn, as shares of the fuel.

        Returns:
            Where the chains end, and the best that they met. All keep Eqs. 23 to 25.
        """
        count = len(vessels)
        chains = np.zeros(count, CHAIN)
        chains["pace_high"], chains["pace_low"] = 1 / self._speed_ranges[vessels - self._fleet_sizes[0]].T
        chains["target"] = targets
        chains["temperature"] = self.on_a_log_scale(*temperatures, count)
        chains["late_penalty"] = self.on_a_log_scale(*_LATE_PENALTIES, count)
        speed_knots, transit_hours = self._made_feasible(vessels, speed_knots, transit_hours)
        schedules = np.vstack([transit_hours.T, 1 / speed_knots]).copy()
        best = np.full((count, _COUNTS_KEPT, len(schedules) + 1), math.inf)
        steps = max(min(_MOST_MOVES, _MOST_SIMULATED_LEGS // self._instance.arrivals) // count, 1)
        seed = int(self.random.integers(2**31))
        UNIT.function(self._service, self._floors, self._limit_hours, chains, schedules, best, steps, seed)
        met = np.isfinite(best[:, :, -1])
        found = np.vstack([schedules.T, best[met][:, :-1]])
        vessels = np.concatenate([vessels, vessels[met.nonzero()[0]]])
        return self._simulator.population(vessels, *self._made_feasible(vessels, 1 / found[:, -1], found[:, :-1]))

    def on_a_log_scale(self, low: float, high: float, count: int) -> Floats:
        """Draw `count` numbers from `low` to `high`, whose logarithms are uniform."""
        return low * (high / low) ** self.random.random(count)

    def _made_feasible(self, vessels: Ints, speed_knots: Floats, transit_hours: Floats) -> tuple[Floats, Floats]:
        """Clip the speeds, and scale the hours above the floors to fill the round trip."""
        speed = np.clip(speed_knots, *self._speed_ranges[vessels - self._fleet_sizes[0]].T)
        floor = transit_floor_hours(self._instance, speed)
        slack = np.maximum(transit_hours - floor, _LEAST_SLACK_HOURS)
        spare = np.maximum(WEEK_HOURS * vessels - floor.sum(axis=1), 0)
        return speed, floor + slack * (spare / slack.sum(axis=1))[:, None]
