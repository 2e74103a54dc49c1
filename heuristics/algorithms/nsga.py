"""NSGA-II and NSGA-III for studies: pymoo's steps without its object for each solution, which takes most of its time.

Each step draws the same random numbers as pymoo's, in the same order, so a seed gives pymoo's run to the bit.
The steps that are pymoo's own functions need `portable_pymoo` to give the same run on every processor.
"""

import math
from abc import abstractmethod
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pymoo.algorithms.moo.nsga3 import HyperplaneNormalization, associate_to_niches, niching
from pymoo.operators.survival.rank_and_crowding.metrics import get_crowding_function
from pymoo.util.nds.non_dominated_sorting import NonDominatedSorting
from pymoo.util.randomized_argsort import randomized_argsort

from ...common import Floats, compiled
from .array_algorithm import ArrayAlgorithm, Indices, Solutions
from .baselines import reference_directions
from .operators import Operators
from .portable import argsort

# As in pymoo, solutions this close are duplicates.
_DUPLICATE_DISTANCE = 1e-16
# A generation breeds at most this often to replace duplicates.
_MAX_MATINGS = 100


class _NSGA(ArrayAlgorithm):
    """What the two share. The archive is the population, and `opt` is the result that a study scores."""

    def __init__(self, pop_size: int, operators: Operators, *, eliminate_duplicates: bool = True) -> None:
        super().__init__(pop_size)
        self._operators = operators
        self._eliminate_duplicates = eliminate_duplicates

    @abstractmethod
    def _survivors(self, candidates: Solutions, fronts: list[Indices]) -> Indices:
        """Choose up to `pop_size` rows from fronts of feasible candidates. Only the last front may not fit."""

    def _compare(self, objectives: Floats, first: Indices, second: Indices) -> NDArray[np.int8] | int:
        """Compare pairs of feasible members: positive where the first wins, negative where the second does."""
        return 0

    def _select(self, candidates: Solutions) -> Solutions:
        """Fill the population with feasible candidates, and then with the least infeasible ones."""
        violation = candidates.violation()
        feasible, infeasible = np.flatnonzero(violation <= 0), np.flatnonzero(violation > 0)
        rows = infeasible[argsort(violation[infeasible])]
        if len(feasible):
            fronts = NonDominatedSorting().do(candidates.F[feasible], n_stop_if_ranked=self.pop_size)
            rows = np.concatenate([self._survivors(candidates, [feasible[front] for front in fronts]), rows])
        return candidates.take(rows[: self.pop_size])

    def _propose(self, latest: Solutions, archive: Solutions) -> Floats:
        """Breed until there are enough offspring that repeat neither a member nor each other."""
        rng, known = self.random_state, archive.X
        for _ in range(_MAX_MATINGS):
            missing = 2 * self.pop_size - len(known)
            if not missing:
                break
            couples = self._tournament_winners(archive, 2 * math.ceil(missing / 2)).reshape(-1, 2)
            children = self._operators.mutate(self._operators.cross(archive.X[couples.T], rng), rng)
            if self._eliminate_duplicates:
                children = children[compiled(_are_new)(np.concatenate([known, children]), len(known))]
            known = np.concatenate([known, children[:missing]])
        if len(known) == self.pop_size:  # Every offspring was a duplicate.
            self.termination.force_termination = True
        return known[self.pop_size :]

    def _tournament_winners(self, population: Solutions, count: int) -> Indices:
        """Hold `count` binary tournaments. The violation decides, then `_compare`, and then chance."""
        rng, violation = self.random_state, population.violation()
        entrants = np.concatenate([rng.permutation(self.pop_size) for _ in range(math.ceil(2 * count / self.pop_size))])
        first, second = entrants[: 2 * count].reshape(count, 2).T
        lead = _sign(violation[second], violation[first])
        lead = np.where((lead == 0) & (violation[first] <= 0), self._compare(population.F, first, second), lead)
        second_wins = lead < 0
        if ties := np.count_nonzero(lead == 0):
            second_wins[lead == 0] = rng.integers(2, size=ties)
        return np.where(second_wins, second, first)


class ArrayNSGA2(_NSGA):
    """The run of `nsga2()`, with the same arguments, for a problem over the unit box."""

    def __init__(
        self,
        pop_size: int = 100,
        *,
        mutation_rate: float = 0.02,
        mutation_eta: float = 20,
        crossover_rate: float = 0.9,
        crossover_eta: float = 15,
        eliminate_duplicates: bool = True,
    ) -> None:
        operators = Operators(crossover_eta, crossover_rate, mutation_eta, mutation_rate, mutant_share=1.0)
        super().__init__(pop_size, operators, eliminate_duplicates=eliminate_duplicates)
        self._crowding = np.zeros(pop_size)

    def _survivors(self, candidates: Solutions, fronts: list[Indices]) -> Indices:
        """The last front keeps its least crowded members."""
        crowding: list[Any] = [get_crowding_function("cd").do(candidates.F[front]) for front in fronts]
        if (excess := sum(map(len, fronts)) - self.pop_size) > 0:
            kept = randomized_argsort(crowding[-1], order="descending", random_state=self.random_state)[:-excess]
            fronts[-1], crowding[-1] = fronts[-1][kept], crowding[-1][kept]
        rows = np.concatenate(fronts)
        self._crowding[: len(rows)] = np.concatenate(crowding)
        return rows

    def _compare(self, objectives: Floats, first: Indices, second: Indices) -> NDArray[np.int8]:
        """Dominance decides, and then the crowding distance."""
        gains = _sign(objectives[second], objectives[first])
        dominance = np.sign(gains.max(axis=1) + gains.min(axis=1))
        return np.where(dominance, dominance, _sign(self._crowding[first], self._crowding[second]))


class ArrayNSGA3(_NSGA):
    """The run of pymoo's `NSGA3` on the `reference_directions` that fit `pop_size`, for a problem over the unit box.

    pymoo settles a tournament of two equally infeasible members without the run's seed. This uses the seed.
    """

    def __init__(self, pop_size: int = 100) -> None:
        super().__init__(pop_size, Operators(crossover_eta=30))
        self._directions = reference_directions(pop_size)
        self._scales = HyperplaneNormalization(3)
        self._closest: Solutions | None = None

    def _survivors(self, candidates: Solutions, fronts: list[Indices]) -> Indices:
        """The last front fills the directions that have the fewest members."""
        scales, rows = self._scales, np.concatenate(fronts)
        feasible = np.flatnonzero(candidates.violation() <= 0)
        scales.update(candidates.F[feasible], nds=feasible.searchsorted(fronts[0]))
        niches, distance, distances = associate_to_niches(
            candidates.F[rows], self._directions, scales.ideal_point, scales.nadir_point
        )
        closest = np.asarray(distances)[:, np.unique(niches)].argmin(axis=0)
        closest = closest[closest < len(fronts[0])]
        self._closest = candidates.take(rows[closest] if len(closest) else fronts[0])
        if len(rows) <= self.pop_size:
            return rows
        kept = len(rows) - len(fronts[-1])
        counts = np.bincount(niches[:kept], minlength=len(self._directions))
        chosen = niching(
            fronts[-1], self.pop_size - kept, counts, niches[kept:], distance[kept:], random_state=self.random_state
        )
        return np.concatenate([rows[:kept], fronts[-1][chosen]])

    def _set_optimum(self) -> None:
        """pymoo's result also has the non-dominated candidates closest to a direction, which may not have survived."""
        self.opt = self._elite if self._closest is None else self._elite.join(self._closest)


def _sign(left: Floats, right: Floats) -> NDArray[np.int8]:
    """Return the sign of `left - right`. Unlike a subtraction, it gives 0 for two infinite crowding distances."""
    return np.subtract(left > right, left < right, dtype=np.int8)


def _are_new(x: Floats, known: int) -> NDArray[np.bool_]:
    """For each row after the first `known`, tell whether it is a duplicate of no earlier row."""
    new = np.ones(len(x), dtype=np.bool_)
    for row in range(known, len(x)):
        for earlier in range(row):
            squares = 0.0
            for column in range(x.shape[1]):
                squares += (x[row, column] - x[earlier, column]) ** 2
                if squares > _DUPLICATE_DISTANCE**2:
                    break
            else:
                new[row] = False
                break
    return new[known:]
