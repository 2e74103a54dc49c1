"""pymoo's NSGA-II without its object for each solution, which takes most of a run's time."""

import copy
from types import FunctionType
from typing import Any, NamedTuple

import numpy as np
import pymoo
from numpy.typing import NDArray
from pymoo.algorithms.moo import nsga2 as stock
from pymoo.core.evaluator import Evaluator
from pymoo.core.individual import Individual, default_config
from pymoo.core.population import Population
from pymoo.operators.crossover.sbx import SBX
from pymoo.operators.mutation.pm import PM
from pymoo.operators.sampling.rnd import FloatRandomSampling
from pymoo.operators.selection.tournament import TournamentSelection
from pymoo.operators.survival.rank_and_crowding import RankAndCrowding

from ...common import Floats
from .array_algorithm import Solutions
from .nsga2_steps import UNRANKED, Ranking, breed, survive

# The releases of pymoo whose runs the arrays repeat to the bit. Add one only if test_array_nsga2.py passes with it.
VERIFIED_PYMOO = ("0.6.2",)
_VALUES = ["F", "G", "H"]
_SETTINGS = ("initialization", "mating", "survival", "tournament_type", "advance_after_initial_infill")
_METHODS = frozenset(name for name in dir(stock.NSGA2) if callable(getattr(stock.NSGA2, name)))


class _Generation(NamedTuple):
    """The last population followed by its offspring, the generation in which each was born, and who survived."""

    candidates: Solutions
    born: NDArray[np.intp]
    ranking: Ranking


class _Objects:
    """One of pymoo's population attributes. Reading or assigning it turns the algorithm's arrays into objects."""

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, algorithm: "NSGA2 | None", owner: type) -> Any:
        if algorithm is None:
            return self
        algorithm._leave_arrays()
        return vars(algorithm)[self._name]

    def __set__(self, algorithm: "NSGA2", value: Any) -> None:
        algorithm._leave_arrays()
        vars(algorithm)[self._name] = value


# It keeps pymoo's name because a study labels an algorithm object by its class.
class NSGA2(stock.NSGA2):
    """pymoo's NSGA-II, with the same results to the bit. It runs on arrays for as long as nobody could tell.

    Once `pop`, `off` or `opt` is read or assigned, or an operator is changed, pymoo's own code does the rest of the
    run: whoever holds a solution's object may change it, or expect to meet it again.

    Args:
        pop_size: The size of the population.
        crossover: The simulated binary crossover, with two offspring and no repair.
        mutation: The polynomial mutation, with no repair.
        eliminate_duplicates: pymoo's `DefaultDuplicateElimination` on the variables, or `False`.
    """

    pop: Any = _Objects()
    off: Any = _Objects()
    opt: Any = _Objects()
    n_iter: Any
    n_offsprings: Any
    pop_size: Any
    problem: Any
    random_state: Any
    termination: Any
    _generation: _Generation | None = None

    def __init__(self, pop_size: int, crossover: SBX, mutation: PM, eliminate_duplicates: Any) -> None:
        # pymoo's default operators are shared by all its algorithms, so another program may have changed them.
        super().__init__(
            pop_size,
            sampling=FloatRandomSampling(),
            selection=TournamentSelection(stock.binary_tournament),
            crossover=crossover,
            mutation=mutation,
            survival=RankAndCrowding(),
            eliminate_duplicates=eliminate_duplicates,
        )
        self._first_settings = copy.deepcopy({name: getattr(self, name) for name in _SETTINGS})

    def next(self) -> None:
        """Run one generation."""
        if not self._arrays_will_do():
            self._leave_arrays()
            super().next()
            return
        x = self._offspring()
        if not len(x):  # Every offspring was a duplicate, and pymoo then ends the run.
            self.termination.force_termination = True
            self.advance()
            return
        # A problem may write into the variables that it is given.
        values = self.problem.evaluate(x.copy(), return_values_of=_VALUES, return_as_dictionary=True, algorithm=self)
        self.evaluator.n_eval += len(x)
        # The arrays have no place for further outputs, and no rule for numbers that are not finite.
        plain = list(values) == _VALUES and all(v.dtype == float and np.isfinite(v).all() for v in values.values())
        if not plain or self._has_objects():
            self.advance(infills=_population(x, values, np.full(len(x), self.n_iter)))
            return
        self._generation = self._survival(Solutions(x, **values))
        self.is_initialized = True
        self._post_advance()
        if self.termination.has_terminated():
            self.finalize()

    def _has_objects(self) -> bool:
        return self.is_initialized and self._generation is None

    def _arrays_will_do(self) -> bool:
        """Whether everything that the arrays stand in for is still as it was made."""
        evaluator = self.evaluator
        return (
            not self._has_objects()
            and pymoo.__version__ in VERIFIED_PYMOO
            and type(self) is NSGA2
            and _METHODS.isdisjoint(vars(self))
            and self.problem is not None
            and not self.problem.requires_kwargs
            and self.archive is None
            and not self.verbose
            and type(self.random_state) is np.random.Generator
            and all(isinstance(size, int | np.integer) and size > 0 for size in (self.pop_size, self.n_offsprings))
            and vars(Individual)["default_config"] is default_config
            and type(evaluator) is Evaluator
            and vars(evaluator) == vars(Evaluator()) | {"n_eval": evaluator.n_eval}
            and evaluator.evaluate_values_of == _VALUES
            and all(_same(getattr(self, name), first) for name, first in self._first_settings.items())
        )

    def _offspring(self) -> Floats:
        if (last := self._generation) is None:
            self._initialize()
            first: Any = self._initialize_infill()
            return first.get("X")
        return breed(last.candidates, last.ranking, self.n_offsprings, self.mating, self.problem, self.random_state)

    def _survival(self, offspring: Solutions) -> _Generation:
        candidates = offspring
        born = np.full(len(offspring.X), self.n_iter)
        if (last := self._generation) is not None:
            candidates = last.candidates.take(last.ranking.survivors).join(offspring)
            born = np.concatenate([last.born[last.ranking.survivors], born])
        return _Generation(candidates, born, survive(candidates, self.pop_size, self.survival, self.random_state))

    def _set_optimum(self, **kwargs: Any) -> None:
        if self._generation is None:
            super()._set_optimum(**kwargs)

    def _leave_arrays(self) -> None:
        """Build `pop`, `off` and `opt` as pymoo would have left them: a solution in two of them is one object."""
        if self._generation is None:
            return
        candidates, born, ranking = self._generation
        self._generation = None
        everyone = _population(candidates.X, {name: getattr(candidates, name) for name in _VALUES}, born)
        ranked = ranking.rank != UNRANKED
        everyone[ranked].set(rank=ranking.rank[ranked].tolist(), crowding=ranking.crowding[ranked])
        self.pop = everyone[ranking.survivors]
        self.off = everyone[born == born[-1]]
        super()._set_optimum()


def _population(x: Floats, values: dict[str, Any], born: NDArray[np.intp]) -> Any:
    """Build pymoo's objects for solutions that have been evaluated."""
    population = Population.new(X=x, n_gen=born.tolist(), n_iter=born.tolist())
    for name, column in values.items():
        population.set(name, column)
    for individual in population:
        individual.evaluated.update(values)
    return population


def _same(now: Any, first: Any) -> bool:
    """Whether a setting equals its first state, down to the attributes of its attributes."""
    if type(now) is not type(first):
        return False
    if type(first) is FunctionType or not hasattr(first, "__dict__"):
        return now == first
    parts = vars(now)
    return parts.keys() == vars(first).keys() and all(_same(parts[name], part) for name, part in vars(first).items())
