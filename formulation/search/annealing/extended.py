"""Annealing on an extended instance. It asks the simulator for every value, since the fuel alone does not decide."""

import numpy as np

from ....common import WEEK_HOURS, Floats
from ...fronts import point_rows, scale_of
from ...simulation import (
    Outcomes,
    Simulator,
    constraint_excess,
    first_schedules,
    keeps_clear_of_the_margin,
    transit_floor_hours,
)
from ...solvers import StoppingCriterion
from ..tree import SearchTree
from .turns import Turns

_CHAINS = 256
# A round of a turn has this many moves in each chain.
_MOVES = 25
# The temperature falls between these shares of the objectives' scale.
_TEMPERATURES = (3e-3, 1e-5)
# A move changes a decision by a share of its range between these, drawn on a log scale.
_REACHES = (3e-4, 0.5)
# The shares of the moves that change the speed, and a choice. Nearly all shift hours between two calls.
_SPEED_SHARE = 0.3
_CHOICE_SHARE = 0.2
# A late call beyond a chain's target costs a share of the scale between these, drawn on a log scale.
_LATE_PENALTIES = (3e-3, 0.1)
# A chain's target is about this many late calls from where it starts.
_TARGET_SPREAD = 2.0
# An infeasible schedule is worse than any feasible one by at least this.
_INFEASIBLE = 1e3


class ExtendedAnnealing(Turns):
    """Anneals from the incumbents of a `tree`. Each chain weighs cost against CO2, and aims at some late calls."""

    _first_pause_steps = 100.0  # A dive on the Pyomo model is a short step, and a turn here is long.

    def __init__(self, tree: SearchTree, seed: int = 0) -> None:
        super().__init__(tree)
        self._instance, self._scope = instance, scope = tree.params.instance, tree.params.scope
        self._simulator, self._random = Simulator(instance), np.random.default_rng(seed)
        sizes = scope.fleet_sizes(instance)
        # The best end of each fleet size's chains, which keeps the search going on fleets that have no incumbent.
        self._others = [
            self._simulator.point(each) for size in sizes for each in first_schedules(instance, scope, size)
        ]
        self._speed_ranges = {size: scope.speed_range_knots(instance, size) for size in sizes}
        ranges = np.array([(choice.low, choice.high, choice.integer) for choice in instance.choices]).reshape(-1, 3)
        self._choice_low, self._choice_high, self._is_integer = ranges.T
        self._ends: Outcomes | None = None

    def search(self, rounds: int, stop: StoppingCriterion) -> None:
        """Run the chains for some rounds, or fewer if `stop` says so."""
        random, incumbents = self._random, list(self._tree.incumbents.values())
        pools = [incumbents or self._others] * 3 + [self._others]
        starts = [pool[random.integers(len(pool))] for pool in pools for _ in range(_CHAINS // len(pools))]
        decisions = zip(
            *((p.vessels, p.speed_knots, p.transit_hours, list(p.choices.values())) for p in starts), strict=True
        )
        current = self._simulator.population(*map(np.array, decisions))
        share = random.uniform(-0.2, 1.2, _CHAINS).clip(0.01, 0.99)
        weights = np.array([share, 1 - share]) / scale_of(point_rows(incumbents or self._others))[:, None]
        targets = (current.late_calls + random.laplace(0, _TARGET_SPREAD, _CHAINS).round()).clip(
            0, self._tree.most_late
        )
        penalties = self._on_a_log_scale(*_LATE_PENALTIES)

        def value(outcomes: Outcomes) -> Floats:
            objectives = weights[0] * outcomes.cost_usd + weights[1] * outcomes.co2_tonnes
            excess = constraint_excess(self._instance, outcomes).clip(0)
            lateness = penalties * (outcomes.late_calls - targets).clip(0)
            return objectives + lateness + _INFEASIBLE * (np.sign(excess) + excess)

        state, values = list(current.decisions), value(current)
        speed_ranges = np.array([self._speed_ranges[point.vessels] for point in starts]).T
        for temperature in np.geomspace(*_TEMPERATURES, rounds * _MOVES):
            if stop.reason:
                break
            trial = self._moved(state, speed_ranges)
            new_values = value(self._simulator.population(*trial))
            is_taken = new_values < values + temperature * random.exponential(size=_CHAINS)
            for old, new in zip((*state, values), (*trial, new_values), strict=True):
                old[is_taken] = new[is_taken]
        self._ends = self._simulator.population(*state)
        for vessels in np.unique(self._ends.vessels):
            own = np.flatnonzero(self._ends.vessels == vessels)
            least_excess = own[constraint_excess(self._instance, self._ends)[own].clip(0).argmin()]
            self._others[2 * list(self._speed_ranges).index(vessels)] = self._ends.point(least_excess)

    def exchange(self) -> bool:
        """Hand the tree the chains' ends that it lacks. True if there were any."""
        points = [self._ends.point(index) for index in range(_CHAINS)] if self._ends else []
        gained = False
        for point in sorted(points, key=lambda point: (point.late_calls, point.co2_tonnes)):
            if self._tree.would_gain(point) and keeps_clear_of_the_margin(self._instance, point):
                self._tree.update_incumbents(point)
                gained = True
        return gained

    def _moved(self, state: list[Floats], speed_ranges: Floats) -> tuple[Floats, Floats, Floats, Floats]:
        """Each chain's decisions after one move. They keep Eqs. 23 to 25."""
        vessels, speed, transit, choices = state
        random, chains = self._random, np.arange(_CHAINS)
        slack = (transit - transit_floor_hours(self._instance, speed)).clip(1e-12)
        giver, taker = random.integers(slack.shape[1], size=(2, _CHAINS))
        hours = np.minimum(slack[chains, giver], WEEK_HOURS * self._on_a_log_scale(*_REACHES))
        slack[chains, giver] -= hours
        slack[chains, taker] += hours
        slowest, fastest = speed_ranges
        speed = (speed + (fastest - slowest) * self._steps(_SPEED_SHARE)).clip(slowest, fastest)
        floor = transit_floor_hours(self._instance, speed)
        room = (WEEK_HOURS * vessels - floor.sum(axis=1)).clip(0)
        choices = choices.copy()
        if choices.size:
            column = random.integers(choices.shape[1], size=_CHAINS)
            low, high = self._choice_low[column], self._choice_high[column]
            step = (high - low) * self._steps(_CHOICE_SHARE)
            step = np.where(self._is_integer[column], np.sign(step) * np.ceil(np.abs(step)), step)
            choices[chains, column] = (choices[chains, column] + step).clip(low, high)
        return vessels, speed, floor + slack * (room / slack.sum(axis=1))[:, None], choices

    def _steps(self, share: float) -> Floats:
        """A share of a range for each chain, up or down. It is 0 for all but this `share` of them."""
        draws = self._random.random(_CHAINS)
        return np.where(draws < share, np.sign(draws - share / 2), 0) * self._on_a_log_scale(*_REACHES)

    def _on_a_log_scale(self, low: float, high: float) -> Floats:
        return low * (high / low) ** self._random.random(_CHAINS)
