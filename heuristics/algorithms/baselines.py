"""pymoo's own NSGA-II and SMS-EMOA, and the reference directions of NSGA-III and MOEA/D."""

import math
from typing import Any

from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.moo.sms import SMSEMOA
from pymoo.operators.crossover.sbx import SBX
from pymoo.operators.mutation.pm import PM
from pymoo.util.ref_dirs import get_reference_directions

from ...common import Floats
from .operators import Operators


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

    A study's `nsga2` gives the same runs to the bit, several times as fast.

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
    Operators(crossover_eta, crossover_rate, mutation_eta, mutation_rate)  # Refuses a setting out of its range.
    mutation: dict[str, Any] = {"prob": 1.0, "prob_var": mutation_rate, "eta": mutation_eta}
    crossover: dict[str, Any] = {"prob": crossover_rate, "eta": crossover_eta}
    return NSGA2(
        pop_size, mutation=PM(**mutation), crossover=SBX(**crossover), eliminate_duplicates=eliminate_duplicates
    )


def reference_directions(pop_size: int) -> Floats:
    """The finest Das-Dennis lattice that fits a population, of shape (directions, 3): 91 for 100, and at least 3."""
    # A lattice of p partitions has (p + 1) (p + 2) / 2 directions. This solves that for p.
    partitions = (math.isqrt(8 * pop_size + 1) - 3) // 2
    return get_reference_directions("das-dennis", 3, n_partitions=max(partitions, 1))


def smsemoa(pop_size: int) -> SMSEMOA:
    """Make pymoo's SMS-EMOA with a population of `pop_size`."""
    return SMSEMOA(pop_size)
