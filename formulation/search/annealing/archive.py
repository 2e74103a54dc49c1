"""The best schedule for each fleet size and count of late calls, and the chains that start from those."""

import itertools
from collections.abc import Collection

import numpy as np
from numpy.typing import NDArray

from ....common import Floats
from ...simulation import Outcomes, Point, Schedule, Simulator, final_delay_excess_hours, first_schedules
from ...solvers import StoppingCriterion
from ..tree import SearchTree
from .chains import Chains
from .turns import Turns

# Rounds are of two kinds in turn, each a number of chains and a range of temperatures. Many cool chains polish a long
# front, and a few hot ones escape from local optima.
_KINDS_OF_ROUND = ((64, (2e-6, 1e-3)), (16, (3e-4, 5e-3)))
# This share of the chains aims at another count of late calls than it starts with.
_SHARE_WITH_NEW_TARGET = 0.5
# A schedule whose fuel is within this share of its cutoff is promising: it may become a point of the front.
_PROMISING_SHARE = 0.005
# A chain is this many times as likely to start from a promising schedule as from another.
_PROMISING_WEIGHT = 20.0
# Saving less than this share of the fuel is no gain: the branch and bound does such polishing better.
_REAL_GAIN = 2e-4
# Schedules that break the limit on the final delay are kept under this count of late calls. The least excess wins.
_PAST_THE_LIMIT = -1


class Annealing(Turns):
    """Keeps the best schedule for each fleet size and count of late calls, and anneals from those for a `tree`."""

    def __init__(self, tree: SearchTree, seed: int = 0) -> None:
        super().__init__(tree)
        params = tree.params
        instance, scope = params.instance, params.scope
        self._most_late = scope.most_late(instance)
        self._instance = instance
        self._simulator = Simulator(instance)
        self._chains = Chains(params, seed)
        self._kinds_of_round = itertools.cycle(_KINDS_OF_ROUND)
        least_tonnes_per_nm = instance.ship.tonnes_per_nm(instance.ship.speed_knots[0])
        self._least_tonnes = instance.voyages * sum(call.distance_nm for call in instance.calls) * least_tonnes_per_nm
        self._promising_keys = np.empty(0, dtype=np.int64)
        starts = [
            schedule for size in scope.fleet_sizes(instance) for schedule in first_schedules(instance, scope, size)
        ]
        self._best, self._keys, self._values = self._best_of(self._simulate(starts))

    def search(self, rounds: int, stop: StoppingCriterion) -> None:
        """Run some rounds of chains, or fewer if `stop` says so."""
        for _ in range(rounds):
            if stop.reason:
                return
            self._keep_the_best(self._run_chains(*next(self._kinds_of_round)))

    def exchange(self) -> bool:
        """Hand the tree the schedules that beat its cutoffs, and take over its incumbents. True if the tree gained."""
        tree = self._tree
        fuel, cutoffs = self._best.sea_fuel_tonnes, self._cutoffs()
        better = self._non_dominated() & (fuel < cutoffs)
        gained = bool((fuel[better] < cutoffs[better] * (1 - _REAL_GAIN)).any())
        tree.update_incumbents(*map(self._best.point, np.flatnonzero(better).tolist()))
        if tree.incumbents:
            self._keep_the_best(self._simulate(tree.incumbents.values()))
        fuel = self._best.sea_fuel_tonnes
        near_cutoff = fuel < self._cutoffs() * (1 + _PROMISING_SHARE)
        # At the least speed throughout, only fewer late calls could be a gain.
        could_gain = self._non_dominated() | (fuel > self._least_tonnes * (1 + _REAL_GAIN))
        self._promising_keys = self._keys[near_cutoff & could_gain]
        return gained

    def _non_dominated(self) -> NDArray[np.bool_]:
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

    def _cutoffs(self) -> Floats:
        """The fuel that each kept schedule has to beat. It is 0 for one with too many late calls."""
        tree = self._tree
        pairs = zip(self._best.vessels.tolist(), self._best.late_calls.tolist(), strict=True)
        return np.array([tree.cutoffs(vessels).at(late) if late <= tree.most_late else 0.0 for vessels, late in pairs])

    def _ranks(self, outcomes: Outcomes) -> tuple[NDArray[np.int64], Floats]:
        """Each schedule's cell of the archive, by fleet size and late calls, and the value to minimise in that cell."""
        excess = final_delay_excess_hours(self._instance, outcomes.final_delay_hours)
        place = np.where(excess > 0, _PAST_THE_LIMIT, outcomes.late_calls)
        keys = outcomes.vessels * (self._instance.arrivals + 1) + place
        return keys, np.where(excess > 0, excess, outcomes.sea_fuel_tonnes)

    def _best_of(self, outcomes: Outcomes) -> tuple[Outcomes, NDArray[np.int64], Floats]:
        """The best schedule in each cell, with the sorted keys and the values."""
        keys, values = self._ranks(outcomes)
        order = np.lexsort((values, keys))
        winners = order[np.unique(keys[order], return_index=True)[1]]
        return outcomes.rows(winners), keys[winners], values[winners]

    def _keep_the_best(self, outcomes: Outcomes) -> None:
        keys, values = self._ranks(outcomes)
        place = np.searchsorted(self._keys, keys).clip(max=len(self._keys) - 1)
        better = (self._keys[place] != keys) | (values < self._values[place])
        if better.any():
            columns = zip(vars(self._best).values(), vars(outcomes).values(), strict=True)
            both = type(outcomes)(*(np.concatenate([old, new[better]]) for old, new in columns))
            self._best, self._keys, self._values = self._best_of(both)

    def _run_chains(self, count: int, temperatures: tuple[float, float]) -> Outcomes:
        """Anneal from some of the kept schedules."""
        random, best = self._chains.random, self._best
        weights = np.cumsum(np.where(np.isin(self._keys, self._promising_keys), _PROMISING_WEIGHT, 1.0))
        parents = np.searchsorted(weights, random.random(count) * weights[-1])
        jumps = self._chains.on_a_log_scale(1, self._most_late + 1, count) * random.choice([-1, 1], count)
        jumps[random.random(count) > _SHARE_WITH_NEW_TARGET] = 0
        targets = np.clip(best.late_calls[parents] + jumps.astype(np.int64), 0, self._most_late)
        starts = best.vessels[parents], best.speed_knots[parents], best.transit_hours[parents]
        return self._chains.run(*starts, targets, temperatures)
