"""The local search for one fleet size: timetables in whole hours that burn the least fuel for their late calls.

It keeps the best timetable for each of many goals. A trial changes one of those, and is offered to every goal, as in
MOEA/D (Zhang and Li, 2007). Some goals are weighted sums of fuel and late calls, and find the convex part of the front.
The others are epsilon-constraints on the share of late calls, and fill in the rest.
"""

from collections.abc import Sequence

import numpy as np

from ..common import WEEK_HOURS, Floats
from ..formulation.simulation import MARGIN_HOURS
from ..instances import Instance
from .fleets import mean_port_hours, whole_floor_hours
from .seasons import SeasonBlock, final_delay_limit_hours

# What one more percent of calls late is worth, in percent of the fuel.
_WEIGHTS = np.geomspace(0.01, 100, 17)
# Each limit is 5% above the one before it.
_LIMITS = np.geomspace(0.002, 1, 128)
# The share of the trials that start from the best timetable of a weighted sum.
_WEIGHTED_SHARE = 0.6
# Scores are logarithms of fuel. Too many late calls outweigh any fuel, and ending too far behind outweighs both.
_TOO_LATE = 1e3
_ENDS_BEHIND = 1e6
TRIALS_AT_ONCE = 32


class FleetSearch:
    """The state of the search for one fleet size. A timetable is a row: its transit times, then its speed's index.

    `speeds` are the planned top speeds to choose from, in rising order. The fleet must keep Eq. 25 at each.
    """

    def __init__(self, instance: Instance, vessels: int, speeds: Floats, seed: int) -> None:
        self.vessels = vessels
        self._instance = instance
        self._speeds = speeds
        self._floors = whole_floor_hours(instance, speeds)
        self._bits = np.random.PCG64(np.random.SeedSequence([seed, vessels]))
        self._blocks: Sequence[SeasonBlock] = ()
        self._most_behind = 0.0
        self._best = self._first_timetables()
        self._scores = np.full(len(_WEIGHTS) + len(_LIMITS), np.inf)

    def use_seasons(self, blocks: Sequence[SeasonBlock], most_behind: float) -> None:
        """Judge by these seasons from now on. A share `most_behind` of them may end beyond the limit."""
        self._blocks, self._most_behind = blocks, most_behind
        kept = np.unique(self._best, axis=0)
        scores = np.vstack([self._score(some) for some in np.array_split(kept, -(-len(kept) // TRIALS_AT_ONCE))])
        self._best, self._scores = kept[scores.argmin(axis=0)], scores.min(axis=0)

    def advance(self, rounds: int, longest_step_hours: float) -> None:
        """Try `rounds` batches of `TRIALS_AT_ONCE` changes, each of up to so many hours."""
        for _ in range(rounds):
            trials = self._trials(longest_step_hours)
            scores = self._score(trials)
            better = scores.min(axis=0) < self._scores
            self._best[better] = trials[scores.argmin(axis=0)[better]]
            self._scores[better] = scores.min(axis=0)[better]

    def timetables(self) -> list[tuple[float, tuple[int, ...]]]:
        """Return the speed and the transit times of each timetable that is the best for some goal."""
        rows = np.unique(self._best, axis=0).astype(int).tolist()
        return [(float(self._speeds[row[-1]]), tuple(row[:-1])) for row in rows]

    def _score(self, timetables: Floats) -> Floats:
        """Each timetable's score for each goal. Less is better."""
        speeds = self._speeds[timetables[:, -1].astype(int)]
        sailed = [block.sail(speeds, timetables[:, :-1]) for block in self._blocks]
        delays = np.hstack([each[2] for each in sailed])
        seasons = delays.shape[1]
        fuel, late = np.sum([each[:2].sum(axis=2) for each in sailed], axis=0)[:, :, None] / seasons
        late /= self._instance.arrivals
        # Penalise the hours by which a quantile of the final delay breaks the limit. The share of seasons that break it
        # would give the search no slope, as it is often 100% for every trial.
        rank = seasons - 1 - int(self._most_behind * seasons)
        limit = final_delay_limit_hours(self._instance) + MARGIN_HOURS
        excess = np.zeros(len(timetables))
        broken = (delays > limit).sum(axis=1) >= seasons - rank
        excess[broken] = 1 + np.partition(delays[broken], rank, axis=1)[:, rank] - limit
        for_lateness = np.hstack([_WEIGHTS * late, _TOO_LATE * np.where(late > _LIMITS, 1 + late, 0)])
        return np.log(fuel) + for_lateness + _ENDS_BEHIND * excess[:, None]

    def _first_timetables(self) -> Floats:
        """Buffers in proportion to the stays, from none to most of the spare time, and the rest at one pace."""
        port_hours = mean_port_hours(self._instance)
        distances = np.array([call.distance_nm for call in self._instance.calls])
        hours = WEEK_HOURS * self.vessels
        spare = max(0.0, hours - port_hours.sum() - distances.sum() / self._speeds[-1])
        weights = (port_hours + 1) / (port_hours + 1).sum()
        rows = []
        for share in np.linspace(0, 1, 9):
            in_port = port_hours + share * spare * weights
            transit = in_port + (hours - in_port.sum()) * distances / distances.sum()
            rows += [[*transit, step] for step in np.linspace(0, len(self._speeds) - 1, 12)]
        return self._made_feasible(np.array(rows))

    def _trials(self, longest_step_hours: float) -> Floats:
        """Change some of the best timetables, each by one of four moves."""
        calls = len(self._instance.calls)
        rows = np.arange(TRIALS_AT_ONCE)
        # Each of these has a uniform draw for each trial.
        goal, move, size, sign, far_call, own_call, nearness, other, also_speed, speed = self._uniform(10, len(rows))
        between_two, with_all = move < 0.45, (move >= 0.45) & (move < 0.75)
        speed_alone, along_front = (move >= 0.75) & (move < 0.82), move >= 0.82

        # Goals that share a timetable count once, so that those beyond the front's ends waste no trials.
        weighted, limited = (_distinct(part) for part in np.split(self._best, [len(_WEIGHTS)]))
        is_weighted = (rows < _WEIGHTED_SHARE * TRIALS_AT_ONCE)[:, None]
        trials = np.where(is_weighted, _picked(weighted, goal), _picked(limited, goal))

        # Hours move to or from one call. Another call makes up for them, or else all do when the sum is restored.
        hours = np.floor((longest_step_hours + 1) ** size) * np.where(sign < 0.5, -1, 1)
        call = (own_call * calls).astype(int)
        partner = (call + 1 + np.where(nearness < 0.4, 0, (far_call * (calls - 1)).astype(int))) % calls
        trials[rows, call] += np.where(between_two | with_all, hours, 0)
        trials[rows, partner] -= np.where(between_two, hours, 0)

        # A step towards the timetable of another goal, or away from it. That goal is most often a neighbour.
        neighbour = np.clip(goal + (other - 0.5) * 0.3, 0, 1 - 1e-9)
        towards = np.where(is_weighted, _picked(weighted, neighbour), _picked(limited, neighbour))
        towards = np.where((nearness < 0.3)[:, None], _picked(weighted, other), towards)
        trials[along_front] += ((1.5 * size - 0.5)[:, None] * (towards - trials))[along_front]

        tenths = np.floor((longest_step_hours / 4 + 1.5) ** np.abs(2 * speed - 1)) * np.where(speed < 0.5, -1, 1)
        trials[:, -1] += np.where(speed_alone | (also_speed < 0.2), tenths, 0)
        return self._made_feasible(trials)

    def _made_feasible(self, timetables: Floats) -> Floats:
        """Scale the hours above Eq. 25's floors so that the loop takes its weeks (Eq. 23), and round at random."""
        steps = np.clip(timetables[:, -1].round(), 0, len(self._speeds) - 1)
        floors = self._floors[steps.astype(int)]
        spare = WEEK_HOURS * self.vessels - floors.sum(axis=1, keepdims=True)
        running = np.cumsum(np.maximum(timetables[:, :-1] - floors, 1e-12), axis=1)
        offsets = 0.01 + 0.98 * self._uniform(len(timetables), 1)
        whole = np.floor(running / running[:, -1:] * spare + offsets)
        return np.column_stack([floors + np.diff(whole, axis=1, prepend=0), steps])

    def _uniform(self, rows: int, columns: int) -> Floats:
        # NumPy promises to keep a generator's integers, but not its distributions.
        return (self._bits.random_raw((rows, columns)) >> np.uint64(11)) / 2.0**53


def _distinct(rows: Floats) -> Floats:
    """The rows that differ from the one before."""
    return rows[np.concatenate([[True], (rows[1:] != rows[:-1]).any(axis=1)])]


def _picked(rows: Floats, shares: Floats) -> Floats:
    return rows[(shares * len(rows)).astype(int)]
