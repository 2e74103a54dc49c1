"""MOEA/D (Zhang and Li, 2007), built on pymoo's generational form."""

from typing import Any

import numpy as np
from pymoo.algorithms.moo.moead import ParallelMOEAD
from pymoo.core.population import Population
from scipy.spatial.distance import cdist

from ...common import Floats, InputError
from .baselines import reference_directions

# A weight of zero would leave its subproblem blind to that objective.
_LEAST_WEIGHT = 1e-6


def moead(pop_size: int, *, neighbours: int = 20) -> ParallelMOEAD:
    """Make a generational MOEA/D with scaled Tchebycheff distances, which also takes constraints.

    Args:
        pop_size: The most subproblems. There is one for each of the `reference_directions`.
        neighbours: How many of the nearest subproblems share parents and offspring.

    Returns:
        The algorithm, for pymoo's `minimize`.

    Raises:
        InputError: If `neighbours` is not a whole number of 2 or more.
    """
    if not isinstance(neighbours, int) or neighbours < 2:
        raise InputError("neighbours must be a whole number of 2 or more")
    return _ScaledMOEAD(reference_directions(pop_size), n_neighbors=neighbours)


class _ScaledMOEAD(ParallelMOEAD):
    """pymoo's `ParallelMOEAD`, with three changes.

    1. Each offspring goes to the subproblem whose neighbours bred it. pymoo's own hands most of them to another.
    2. The objectives are scaled by the population's ranges. Otherwise 1e8 dollars would hide the unreliability.
    3. The less infeasible solution wins, and the distance decides between equals. pymoo's own refuses constraints.
    """

    ideal: Floats
    indices: Any
    mating: Any
    neighbors: Any
    pop: Any
    random_state: Any
    ref_dirs: Any

    def _setup(self, problem: Any, **kwargs: Any) -> None:
        # A subproblem is its own nearest neighbour.
        self.neighbors = np.argsort(cdist(self.ref_dirs, self.ref_dirs), axis=1, kind="stable")[:, : self.n_neighbors]

    def _infill(self) -> Population:
        """Breed one offspring for each subproblem. Offspring `k` belongs to the subproblem `self.indices[k]`."""
        random = self.random_state
        count = len(self.pop)
        self.indices = random.permutation(count)
        crossover = self.mating.crossover
        neighbours = self.neighbors[self.indices]
        parents = self.selection.do(
            self.problem, self.pop, count, crossover.n_parents, neighbors=neighbours, random_state=random
        )
        # The crossover lists the first child of every mating, and then the second child of every mating.
        children = crossover.do(self.problem, parents, random_state=random)
        chosen = random.integers(crossover.n_offsprings, size=count) * count + np.arange(count)
        return self.mating.mutation.do(self.problem, children[chosen], random_state=random)

    def _advance(self, infills: Any = None, **kwargs: Any) -> None:
        """Let each offspring replace those members of its subproblem's neighbourhood that it beats."""
        objectives, violation = self.pop.get("F"), self.pop.get("CV")[:, 0]
        new_objectives, new_violation = infills.get("F"), infills.get("CV")[:, 0]
        self._update_ideal(np.vstack([objectives, new_objectives]), np.concatenate([violation, new_violation]))
        ranges = objectives.max(axis=0) - self.ideal
        ranges = np.where(ranges > 0, ranges, np.maximum(abs(self.ideal), 1.0))
        weights = np.maximum(self.ref_dirs, _LEAST_WEIGHT) / ranges
        distance = (abs(objectives - self.ideal) * weights).max(axis=1)
        for child, subproblem in enumerate(self.indices):
            near = self.neighbors[subproblem]
            new_distance = (abs(new_objectives[child] - self.ideal) * weights[near]).max(axis=1)
            tied = new_violation[child] == violation[near]
            wins = np.where(tied, new_distance < distance[near], new_violation[child] < violation[near])
            self.pop[near[wins]] = infills[child]
            distance[near[wins]] = new_distance[wins]
            violation[near[wins]] = new_violation[child]

    def _initialize_advance(self, infills: Any = None, **kwargs: Any) -> None:
        super()._initialize_advance(infills, **kwargs)
        self._ideal_violation = np.inf

    def _update_ideal(self, objectives: Floats, violation: Floats) -> None:
        """Keep the least of each objective over the least infeasible solutions so far.

        A schedule that never catches up is cheaper than any feasible one, and would draw all subproblems towards it.
        """
        least = violation.min()
        ideal = objectives[violation == least].min(axis=0)
        self.ideal = ideal if least < self._ideal_violation else np.minimum(self.ideal, ideal)
        self._ideal_violation = least
