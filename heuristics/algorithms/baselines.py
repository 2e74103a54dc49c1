"""pymoo's own algorithms, set up for three objectives of very different sizes."""

import math
from typing import Any

import numpy as np
from pymoo.algorithms.moo.moead import ParallelMOEAD
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.moo.nsga3 import NSGA3
from pymoo.algorithms.moo.sms import SMSEMOA
from pymoo.core.decomposition import Decomposition
from pymoo.core.duplicate import DefaultDuplicateElimination
from pymoo.operators.crossover.sbx import SBX
from pymoo.operators.mutation.pm import PM
from pymoo.util.ref_dirs import get_reference_directions

from ...common import Floats, InputError


def nsga2(
    pop_size: int = 100,
    *,
    mutation_rate: float = 0.02,
    mutation_eta: float = 20,
    crossover_rate: float = 0.9,
    crossover_eta: float = 15,
    eliminate_duplicates: bool = True,
) -> NSGA2:
    """pymoo's NSGA-II with the paper's settings: every offspring is mutated, each variable with `mutation_rate`."""
    if not (0 <= mutation_rate <= 1 and 0 <= crossover_rate <= 1):
        raise InputError("mutation_rate and crossover_rate must be from 0 to 1")
    if not (1 <= mutation_eta <= 100 and 1 <= crossover_eta <= 100):
        raise InputError("mutation_eta and crossover_eta must be from 1 to 100")
    mutation: dict[str, Any] = {"prob": 1.0, "prob_var": mutation_rate, "eta": mutation_eta}
    crossover: dict[str, Any] = {"prob": crossover_rate, "eta": crossover_eta}
    duplicates: Any = DefaultDuplicateElimination(func=_variables) if eliminate_duplicates else False
    return NSGA2(pop_size, mutation=PM(**mutation), crossover=SBX(**crossover), eliminate_duplicates=duplicates)


def _variables(population: Any) -> Floats:
    """What pymoo's duplicate removal compares by default. Its own way to collect them takes a tenth of a run."""
    return np.array([individual.X for individual in population])


def reference_directions(pop_size: int) -> Floats:
    """The finest Das-Dennis lattice in three objectives that has no more than `pop_size` directions."""
    partitions = (math.isqrt(8 * pop_size + 1) - 3) // 2
    return get_reference_directions("das-dennis", 3, n_partitions=max(partitions, 1))


def nsga3(pop_size: int) -> NSGA3:
    return NSGA3(reference_directions(pop_size), pop_size=pop_size)


def smsemoa(pop_size: int) -> SMSEMOA:
    return SMSEMOA(pop_size)


def moead(pop_size: int, *, neighbours: int = 20) -> ParallelMOEAD:
    if not isinstance(neighbours, int) or neighbours < 2:
        raise InputError("neighbours must be a whole number of 2 or more")
    return _ScaledMOEAD(reference_directions(pop_size), n_neighbors=neighbours, decomposition=_ScaledTchebycheff())


class _ScaledTchebycheff(Decomposition):
    ranges: Floats
    utopian_point: Any

    def _do(self, objectives: Floats, weights: Floats, **kwargs: Any) -> Floats:
        # A weight of zero would leave its subproblem blind to that objective.
        return (abs(objectives - self.utopian_point) / self.ranges * np.maximum(weights, 1e-6)).max(axis=1)


class _ScaledMOEAD(ParallelMOEAD):
    """pymoo's MOEA/D does not scale the objectives, and beside 1e8 dollars it would never see the unreliability."""

    decomposition: Any
    pop: Any

    def _advance(self, infills: Any = None, **kwargs: Any) -> None:
        ranges = self.pop.get("F").max(axis=0) - self.ideal
        self.decomposition.ranges = np.where(ranges > 0, ranges, np.maximum(abs(self.ideal), 1.0))
        super()._advance(infills, **kwargs)
