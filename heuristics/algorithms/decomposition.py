"""MOEA/D (Zhang and Li, 2007) in its generational form."""

import math

import numpy as np
from scipy.spatial.distance import cdist

from ...common import Floats, InputError, compiled
from .array_algorithm import ArrayAlgorithm, Indices, Solutions
from .baselines import reference_directions
from .operators import Operators

# A weight of zero would leave its subproblem blind to that objective.
_MIN_WEIGHT = 1e-6
# This share of the couples are neighbours. The rest come from the whole population.
_NEIGHBOUR_SHARE = 0.9
_OPERATORS = Operators(crossover_eta=20)


class ArrayMOEAD(ArrayAlgorithm):
    """The run of pymoo's `ParallelMOEAD` with three changes, for a problem over the unit box.

    1. Each offspring goes to the subproblem whose neighbours bred it. pymoo's own hands most of them to another.
    2. The Tchebycheff distances are scaled by the population's ranges. Otherwise 1e8 dollars would hide the rest.
    3. The less infeasible solution wins, and the distance decides between equals. pymoo's own refuses constraints.

    There is a subproblem for each of the `reference_directions`, and the nearest `neighbours` share parents and
    offspring. The archive, and so `opt`, is the population: one solution for each subproblem.
    """

    def __init__(self, pop_size: int = 100, *, neighbours: int = 20) -> None:
        if not isinstance(neighbours, int) or neighbours < 2:
            raise InputError("neighbours must be a whole number of 2 or more")
        directions = reference_directions(pop_size)
        super().__init__(len(directions))
        self._weights = np.maximum(directions, _MIN_WEIGHT)
        # A subproblem is its own nearest neighbour.
        self._neighbours = np.argsort(cdist(directions, directions), axis=1, kind="stable")[:, :neighbours]
        self._ideal = np.full(3, np.inf)
        self._ideal_violation = np.inf

    def _propose(self, latest: Solutions, archive: Solutions) -> Floats:
        """Breed one offspring for each subproblem, in a random order."""
        rng, count = self.random_state, self.pop_size
        self._neighbourhoods = self._neighbours[rng.permutation(count)]
        children = _OPERATORS.cross(archive.X[compiled(_couples)(self._neighbourhoods, rng)], rng)
        return _OPERATORS.mutate(children[rng.integers(2, size=count) * count + np.arange(count)], rng)

    def _select(self, candidates: Solutions) -> Solutions:
        if not self.is_initialized:
            return candidates
        violation = candidates.violation()
        self._update_ideal(candidates.F, violation)
        ranges = candidates.F[: self.pop_size].max(axis=0) - self._ideal
        ranges = np.where(ranges > 0, ranges, np.maximum(abs(self._ideal), 1.0))
        offsets = abs(candidates.F - self._ideal)
        return candidates.take(compiled(_replace)(offsets, violation, self._weights / ranges, self._neighbourhoods))

    def _update_ideal(self, objectives: Floats, violation: Floats) -> None:
        """Keep the least of each objective over the least infeasible solutions so far.

        A schedule that never catches up is cheaper than any feasible one, and would draw all subproblems towards it.
        """
        least = violation.min()
        ideal = objectives[violation == least].min(axis=0)
        self._ideal = ideal if least < self._ideal_violation else np.minimum(self._ideal, ideal)
        self._ideal_violation = least


def _couples(neighbourhoods: Indices, rng: np.random.Generator) -> Indices:
    """Draw two different parents for each neighbourhood, in the shape (2, subproblems)."""
    count, size = neighbourhoods.shape
    couples = np.empty((2, count), dtype=np.int64)
    for row in range(count):
        if rng.random() < _NEIGHBOUR_SHARE:
            # This draws as `rng.choice(size, 2, replace=False)` does, which numba lacks.
            first, second = rng.integers(0, size - 1), rng.integers(0, size)
            if second == first:
                second = size - 1
            if rng.integers(0, 2) == 0:
                first, second = second, first
            couples[0, row], couples[1, row] = neighbourhoods[row, first], neighbourhoods[row, second]
        else:
            # This draws as `rng.shuffle` does, which takes numba seconds to compile.
            everyone = np.arange(count)
            for last in range(count - 1, 0, -1):
                mask = (1 << math.frexp(last)[1]) - 1  # As many bits as `last` has.
                other = rng.integers(0, 2**32) & mask
                while other > last:
                    other = rng.integers(0, 2**32) & mask
                everyone[last], everyone[other] = everyone[other], everyone[last]
            couples[0, row], couples[1, row] = everyone[0], everyone[1]
    return couples


def _replace(offsets: Floats, violation: Floats, weights: Floats, neighbourhoods: Indices) -> Indices:
    """Let each offspring in turn replace the members of its neighbourhood that it beats, and return who stays.

    `offsets` from the ideal point and `violation` have a row for each member, and then one for each offspring.
    """
    count = len(weights)
    holders = np.arange(count)
    for child in range(count, 2 * count):
        for subproblem in neighbourhoods[child - count]:
            holder = holders[subproblem]
            new = old = 0.0
            for objective in range(offsets.shape[1]):
                new = max(new, offsets[child, objective] * weights[subproblem, objective])
                old = max(old, offsets[holder, objective] * weights[subproblem, objective])
            if (violation[child], new) < (violation[holder], old):
                holders[subproblem] = child
    return holders
