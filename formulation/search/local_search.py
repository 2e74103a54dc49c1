"""A local search that gives a hard proof good incumbents at once. No bound rests on it."""

import dataclasses
from collections.abc import Collection

import numpy as np
from numpy.typing import NDArray

from ...common import WEEK_HOURS, Floats
from ..fronts import Dominance
from ..simulation import (
    Outcomes,
    Point,
    Schedule,
    Simulator,
    final_delay_excess_hours,
    first_schedules,
    transit_floor_hours,
)
from ..solvers import StoppingCriterion
from .tree import SearchTree, SolveParams

# A move shifts this many hours, drawn on a log scale.
_LEAST_MOVE_HOURS, _GREATEST_MOVE_HOURS = 0.003, 100.0
# A round simulates about this many legs, which takes a millisecond, but at most this many schedules.
_LEGS_A_ROUND = 200_000
_MOST_SCHEDULES = 1024
# A schedule within this share of its cutoff may become a point of the front, and is this much likelier to be moved.
_PROMISING_SHARE = 0.005
_PROMISING_WEIGHT = 20.0
# A search runs this many rounds between two looks at the cutoffs, and a fresh start has this many such parts.
_ROUNDS_A_PART = 20
_PARTS_A_RESTART = 3
# A smaller share of the fuel is only polish, which the branch and bound does better.
_REAL_GAIN = 2e-4
# The schedules that break the limit on the final delay compete under this count of late calls, by their excess.
_PAST_THE_LIMIT = -1
# Every call keeps this much slack above its floor, so that the slack can always be scaled to fill the round trip.
_LEAST_SLACK_HOURS = 1e-12


class LocalSearch:
    """Keeps the best schedule for each fleet size and count of late calls, and tries random moves from those.

    A move shifts hours from one transit time to another, or between the buffers and the pace.

    Args:
        params: What is being proven.
        seed: Of the random moves.
    """

    def __init__(self, params: SolveParams, seed: int = 0) -> None:
        instance, scope = params.instance, params.scope
        self._params = params
        self._instance = instance
        self._simulator = Simulator(instance)
        self._random = np.random.default_rng(seed)
        self._distance_nm = np.array([call.distance_nm for call in instance.calls])
        self._fleet_sizes = scope.fleet_sizes(instance)
        self._speed_ranges = np.array([scope.speed_range_knots(instance, size) for size in self._fleet_sizes])
        self._size = min(max(_LEGS_A_ROUND // instance.arrivals, 1), _MOST_SCHEDULES)
        least_tonnes_a_mile = instance.ship.tonnes_per_nm(instance.ship.speed_knots[0])
        self._least_tonnes = instance.voyages * self._distance_nm.sum() * least_tonnes_a_mile
        self._promising_keys = np.empty(0, dtype=np.int64)
        starts = [schedule for size in self._fleet_sizes for schedule in first_schedules(instance, scope, size)]
        self._best, self._keys, self._values = self._best_of(self._simulate(starts))

    def search(self, rounds: int, stop: StoppingCriterion) -> None:
        """Try some rounds of moves, or fewer if `stop` says so."""
        for _ in range(rounds):
            if stop.reason:
                return
            self._keep_the_best(self._neighbours())

    def restart(self, points: Collection[Point], stop: StoppingCriterion) -> Collection[Point]:
        """Search the fleet size of one of the best points afresh, and return what that finds.

        A search soon settles on which calls are planned too tightly. Another start may settle on better ones.
        """
        front = Dominance(self._instance).front(points, self._params.gap)
        sizes = [point.vessels for point in front] or self._fleet_sizes
        scope = dataclasses.replace(self._params.scope, vessels=sizes[self._random.integers(len(sizes))])
        params = dataclasses.replace(self._params, scope=scope)
        fresh, found = LocalSearch(params, int(self._random.integers(2**32))), SearchTree(params)
        for _ in range(_PARTS_A_RESTART):
            fresh.search(_ROUNDS_A_PART, stop)
            fresh.exchange(found)
        return found.incumbents.values()

    def exchange(self, tree: SearchTree) -> bool:
        """Hand the tree the schedules that beat its cutoffs, and take over its incumbents. True if the gain is real."""
        fuel, cutoffs = self._best.sea_fuel_tonnes, self._cutoffs(tree)
        better = self._steps() & (fuel < cutoffs)
        gained = bool((fuel[better] < cutoffs[better] * (1 - _REAL_GAIN)).any())
        tree.update_incumbents(*map(self._best.point, np.flatnonzero(better).tolist()))
        if tree.incumbents:
            self._keep_the_best(self._simulate(tree.incumbents.values()))
        fuel = self._best.sea_fuel_tonnes
        near_cutoff = fuel < self._cutoffs(tree) * (1 + _PROMISING_SHARE)
        # At the least speed throughout, only fewer late calls could be a gain.
        could_gain = self._steps() | (fuel > self._least_tonnes * (1 + _REAL_GAIN))
        self._promising_keys = self._keys[near_cutoff & could_gain]
        return gained

    def _steps(self) -> NDArray[np.bool_]:
        """Which kept schedules are feasible, and burn less than all of their fleet size with fewer late calls."""
        feasible = final_delay_excess_hours(self._instance, self._best.final_delay_hours) <= 0
        fuel = np.where(feasible, self._best.sea_fuel_tonnes, np.inf)
        fleets = np.split(fuel, np.flatnonzero(np.diff(self._best.vessels)) + 1)
        return fuel < np.concatenate([np.minimum.accumulate([np.inf, *fleet[:-1]]) for fleet in fleets])

    def _simulate(self, schedules: Collection[Schedule | Point]) -> Outcomes:
        return self._simulator.population(
            [schedule.vessels for schedule in schedules],
            [schedule.speed_knots for schedule in schedules],
            [schedule.transit_hours for schedule in schedules],
        )

    def _cutoffs(self, tree: SearchTree) -> Floats:
        """The fuel that each kept schedule has to beat. It is 0 for one with too many late calls."""
        pairs = zip(self._best.vessels.tolist(), self._best.late_calls.tolist(), strict=True)
        return np.array([tree.cutoffs(vessels).at(late) if late <= tree.most_late else 0.0 for vessels, late in pairs])

    def _ranks(self, outcomes: Outcomes) -> tuple[NDArray[np.int64], Floats]:
        """The key of the place that each schedule competes for, and the value that it competes with."""
        excess = final_delay_excess_hours(self._instance, outcomes.final_delay_hours)
        place = np.where(excess > 0, _PAST_THE_LIMIT, outcomes.late_calls)
        keys = outcomes.vessels * (self._instance.arrivals + 1) + place
        return keys, np.where(excess > 0, excess, outcomes.sea_fuel_tonnes)

    def _best_of(self, outcomes: Outcomes) -> tuple[Outcomes, NDArray[np.int64], Floats]:
        """The winner of each place, with the sorted keys and the values."""
        keys, values = self._ranks(outcomes)
        order = np.lexsort((values, keys))
        winners = order[np.unique(keys[order], return_index=True)[1]]
        return Outcomes(*(column[winners] for column in vars(outcomes).values())), keys[winners], values[winners]

    def _keep_the_best(self, outcomes: Outcomes) -> None:
        keys, values = self._ranks(outcomes)
        place = np.searchsorted(self._keys, keys).clip(max=len(self._keys) - 1)
        better = (self._keys[place] != keys) | (values < self._values[place])
        if better.any():
            columns = zip(vars(self._best).values(), vars(outcomes).values(), strict=True)
            both = Outcomes(*(np.concatenate([old, new[better]]) for old, new in columns))
            self._best, self._keys, self._values = self._best_of(both)

    def _neighbours(self) -> Outcomes:
        random, size = self._random, self._size
        weights = np.cumsum(np.where(np.isin(self._keys, self._promising_keys), _PROMISING_WEIGHT, 1.0))
        parents = np.searchsorted(weights, random.random(size) * weights[-1])
        vessels, transit = self._best.vessels[parents], self._best.transit_hours[parents]
        hours = _LEAST_MOVE_HOURS * np.exp(np.log(_GREATEST_MOVE_HOURS / _LEAST_MOVE_HOURS) * random.random(size))
        kind = random.random(size)
        rows = np.arange(size)
        giver, taker, second_giver, second_taker = random.integers(len(self._distance_nm), size=(4, size))

        # A third of the moves change the pace. Half of those keep all buffers but one, and the rest all transit times.
        loop_nm = self._distance_nm.sum()
        slowest, fastest = self._speed_ranges[vessels - self._fleet_sizes[0]].T
        pace = 1 / self._best.speed_knots[parents]
        change = np.where(kind < 1 / 3, hours * random.choice([-1.0, 1.0], size), 0.0) / loop_nm
        new_pace = np.clip(pace + change, 1 / fastest, 1 / slowest)
        speed = np.clip(1 / new_pace, slowest, fastest)
        shift = np.where(kind < 1 / 6, new_pace - pace, 0.0)
        transit += shift[:, None] * self._distance_nm
        transit[rows, taker] -= shift * loop_nm

        # The others shift hours between two calls, and half of them between two more, which slides along a ridge.
        floor = transit_floor_hours(self._instance, speed)
        slack = transit - floor
        for source, target, wanted in (
            (giver, taker, np.where(kind >= 1 / 3, hours, 0.0)),
            (second_giver, second_taker, np.where(kind >= 2 / 3, hours, 0.0)),
        ):
            moved = np.clip(slack[rows, source], 0, wanted)
            slack[rows, source] -= moved
            slack[rows, target] += moved
        slack = np.maximum(slack, _LEAST_SLACK_HOURS)
        spare = np.maximum(WEEK_HOURS * vessels - floor.sum(axis=1), 0)
        return self._simulator.population(vessels, speed, floor + slack * (spare / slack.sum(axis=1))[:, None])
