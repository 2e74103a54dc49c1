"""The steps of a generation of NSGA-II on arrays.

Each step draws the same random numbers as pymoo's, in the same order, and so gives the same result to the bit.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from pymoo.core.duplicate import NoDuplicateElimination
from pymoo.util.randomized_argsort import randomized_argsort
from scipy.spatial.distance import cdist

from ...common import Floats
from .array_algorithm import Solutions

# The rank of a candidate that is infeasible, or lies behind the last front that has a survivor.
UNRANKED = -1


class Ranking(NamedTuple):
    """The outcome of a survival. All arrays but `survivors` have the shape (candidates,).

    Attributes:
        survivors: The candidates that make the next population, in its order.
        violation: By how much each candidate breaks its constraints.
        rank: The number of each candidate's front, from 0, or `UNRANKED`.
        crowding: The crowding distance within that front, or 0 for an unranked candidate.
    """

    survivors: NDArray[np.intp]
    violation: Floats
    rank: NDArray[np.intp]
    crowding: Floats


def survive(candidates: Solutions, places: int, survival: Any, rng: np.random.Generator) -> Ranking:
    """Fill a population with feasible candidates by rank and crowding, and then with the least infeasible ones.

    Args:
        candidates: The last population, followed by its offspring.
        places: The size of the population.
        survival: pymoo's `RankAndCrowding`, for its sorting and its crowding distance.
        rng: It settles ties in the front that does not fit whole.

    Returns:
        Who survives, and why.
    """
    violation = candidates.violation()
    rank = np.full(len(violation), UNRANKED)
    crowding = np.zeros(len(violation))
    feasible = np.flatnonzero(violation <= 0)
    chosen = []
    for number, front in enumerate(survival.nds.do(candidates.F[feasible], n_stop_if_ranked=places)):
        rows = feasible[front]
        rank[rows] = number
        crowding[rows] = survival.crowding_func.do(candidates.F[rows])
        if len(rows) > places:
            rows = rows[randomized_argsort(crowding[rows], order="descending", random_state=rng)[:places]]
        chosen.append(rows)
        places -= len(rows)
    infeasible = np.flatnonzero(violation > 0)
    chosen.append(infeasible[violation[infeasible].argsort()[:places]])
    return Ranking(np.concatenate(chosen), violation, rank, crowding)


def breed(
    candidates: Solutions, ranking: Ranking, count: int, mating: Any, problem: Any, rng: np.random.Generator
) -> Floats:
    """Breed the survivors until there are enough offspring that repeat neither a survivor nor each other.

    Args:
        candidates: The candidates of the last survival.
        ranking: Its outcome.
        count: How many offspring are wanted.
        mating: pymoo's `Mating`, for its operators and its rule on duplicates.
        problem: The problem, for its bounds.
        rng: The run's random numbers.

    Returns:
        The variables, of shape (offspring, variables). They are fewer than `count` if the mating's tries run out.
    """
    known = candidates.X[ranking.survivors]
    members = len(known)
    for _ in range(mating.n_max_iterations):
        missing = members + count - len(known)
        if not missing:
            break
        couples = math.ceil(missing / 2)
        parents = _tournament_winners(candidates.F, ranking, 2 * couples, rng).reshape(couples, 2)
        children = _cross(candidates.X[parents.T], mating.crossover, problem, rng)
        children = _mutate(children, mating.mutation, problem, rng)
        if not isinstance(mating.eliminate_duplicates, NoDuplicateElimination):
            children = children[~_repeats(children, known, mating.eliminate_duplicates.epsilon)]
        known = np.concatenate([known, children[:missing]])
    return known[members:]


def _tournament_winners(objectives: Floats, ranking: Ranking, count: int, rng: np.random.Generator) -> NDArray[np.intp]:
    """Hold `count` binary tournaments among the survivors. Violation decides, then dominance, crowding and chance."""
    members = len(ranking.survivors)
    entrants = np.concatenate([rng.permutation(members) for _ in range(math.ceil(2 * count / members))])
    first, second = ranking.survivors[entrants[: 2 * count]].reshape(count, 2).T
    # The lead is positive where the first wins, and negative where the second does.
    lead = _sign(ranking.violation[second], ranking.violation[first])
    gains = _sign(objectives[second], objectives[first])
    dominance = np.sign(gains.max(axis=1) + gains.min(axis=1))
    merit = np.where(dominance, dominance, _sign(ranking.crowding[first], ranking.crowding[second]))
    lead = np.where((lead == 0) & (ranking.violation[first] <= 0), merit, lead)
    second_wins = lead < 0
    if ties := np.count_nonzero(lead == 0):
        # This draws what one `rng.choice` of two for each tie would draw.
        second_wins[lead == 0] = rng.integers(2, size=ties)
    return np.where(second_wins, second, first)


def _sign(left: Floats, right: Floats) -> NDArray[np.int8]:
    """Return the sign of `left - right`. Unlike a subtraction, it gives 0 for two infinite crowding distances."""
    return np.subtract(left > right, left < right, dtype=np.int8)


def _cross(parents: Floats, crossover: Any, problem: Any, rng: np.random.Generator) -> Floats:
    """Turn parents of shape (2, couples, variables) into all first children, followed by all second ones."""
    crossed = rng.random(parents.shape[1]) < crossover.prob.value
    if crossed.any():
        parents = np.where(crossed[:, None], crossover._do(problem, parents, random_state=rng), parents)
    return parents.reshape(-1, parents.shape[2])


def _mutate(children: Floats, mutation: Any, problem: Any, rng: np.random.Generator) -> Floats:
    mutants = mutation._do(problem, children, random_state=rng)
    return np.where(rng.random((len(children), 1)) <= mutation.prob.value, mutants, children)


def _repeats(children: Floats, known: Floats, tolerance: float) -> NDArray[np.bool_]:
    """Mark each child that lies within `tolerance` of a known solution or of an earlier child."""
    close = cdist(children, np.concatenate([known, children])) <= tolerance
    # Every child is close to itself, so it is a repeat if the first solution close to it is another one.
    return close.argmax(axis=1) < len(known) + np.arange(len(children))
