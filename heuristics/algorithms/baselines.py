"""pymoo's NSGA-II, NSGA-III and SMS-EMOA. Each prefers a feasible solution, and then the less infeasible one."""

import math
from typing import Any

import numpy as np
from pymoo.algorithms.moo.nsga3 import NSGA3
from pymoo.algorithms.moo.sms import SMSEMOA
from pymoo.core.duplicate import DefaultDuplicateElimination
from pymoo.operators.crossover.sbx import SBX
from pymoo.operators.mutation.pm import PM
from pymoo.operators.selection.tournament import TournamentSelection
from pymoo.util.ref_dirs import get_reference_directions

from ...common import Floats, InputError
from .array_nsga2 import NSGA2


def nsga2(
    pop_size: int = 100,
    *,
    mutation_rate: float = 0.02,
    mutation_eta: float = 20,
    crossover_rate: float = 0.9,
    crossover_eta: float = 15,
    eliminate_duplicates: bool = True,
) -> NSGA2:
    """Make pymoo's NSGA-II with the settings of Wen et al. (2024).

    It gives pymoo's results to the bit, and is several times faster until `pop`, `off` or `opt` is first read.

    Args:
        pop_size: The size of the population.
        mutation_rate: The probability that a variable is mutated. It applies to every offspring.
        mutation_eta: The distribution index of the polynomial mutation, from 1 to 100. Larger means smaller steps.
        crossover_rate: The probability that a pair of parents is crossed.
        crossover_eta: The distribution index of the simulated binary crossover, from 1 to 100.
        eliminate_duplicates: Whether an offspring that repeats a member is replaced before it is evaluated.

    Returns:
        The algorithm, for pymoo's `minimize`.

    Raises:
        InputError: If a rate or an index is out of its range.

    Example:
        >>> from pymoo.optimize import minimize
        >>> from shipfront.heuristics import ScheduleProblem, nsga2
        >>> result = minimize(ScheduleProblem("demo"), nsga2(20), ("n_gen", 5), seed=1)
        >>> result.pop.get("F").shape
        (20, 3)
    """
    if not (0 <= mutation_rate <= 1 and 0 <= crossover_rate <= 1):
        raise InputError("mutation_rate and crossover_rate must be from 0 to 1")
    if not (1 <= mutation_eta <= 100 and 1 <= crossover_eta <= 100):
        raise InputError("mutation_eta and crossover_eta must be from 1 to 100")
    mutation: dict[str, Any] = {"prob": 1.0, "prob_var": mutation_rate, "eta": mutation_eta}
    crossover: dict[str, Any] = {"prob": crossover_rate, "eta": crossover_eta}
    duplicates: Any = DefaultDuplicateElimination(func=_variables) if eliminate_duplicates else False
    return NSGA2(pop_size, mutation=PM(**mutation), crossover=SBX(**crossover), eliminate_duplicates=duplicates)


def _variables(population: Any) -> Floats:
    """Collect the variables for the removal of duplicates. pymoo's own way to do so takes a tenth of a run's time."""
    return np.array([individual.X for individual in population])


def reference_directions(pop_size: int) -> Floats:
    """Make the finest Das-Dennis lattice in three objectives that fits a population.

    Args:
        pop_size: The most directions. The coarsest lattice has three, so there are never fewer.

    Returns:
        The directions, of shape (directions, 3). A population of 100 gets 91.
    """
    # A lattice of p partitions has (p + 1) (p + 2) / 2 directions. This solves that for p.
    partitions = (math.isqrt(8 * pop_size + 1) - 3) // 2
    return get_reference_directions("das-dennis", 3, n_partitions=max(partitions, 1))


def nsga3(pop_size: int) -> NSGA3:
    """Make pymoo's NSGA-III with a population of `pop_size`, on the `reference_directions` that fit it."""
    return NSGA3(reference_directions(pop_size), pop_size=pop_size, selection=TournamentSelection(_less_infeasible))


def _less_infeasible(population: Any, pairs: Any, *, random_state: np.random.Generator, **kwargs: Any) -> Any:
    """Pick the less infeasible of each pair, or either if they are equal.

    This is NSGA-III's own tournament, but pymoo settles a tie of two infeasible members without the run's seed.
    """
    violation = population.get("CV")[:, 0]
    winners = [
        random_state.choice(pair) if violation[pair[0]] == violation[pair[1]] else pair[violation[pair].argmin()]
        for pair in pairs
    ]
    return np.array(winners)[:, None]


def smsemoa(pop_size: int) -> SMSEMOA:
    """Make pymoo's SMS-EMOA with a population of `pop_size`."""
    return SMSEMOA(pop_size)
