"""Driving any kind of algorithm to the end of a problem's budget."""

import contextlib
import copy
import inspect
from typing import Any

import numpy as np
from pymoo.algorithms.base.genetic import GeneticAlgorithm
from pymoo.core.algorithm import Algorithm
from pymoo.core.population import Population
from pymoo.core.result import Result
from pymoo.termination.max_eval import MaximumFunctionCallTermination

from ...common import Floats, InputError, ShipfrontError
from ..algorithms import reference_directions
from ..problem import BudgetSpent, ScheduleProblem
from .catalogue import Recipe

_MOST_IDLE_GENERATIONS = 1000


class _BudgetTermination(MaximumFunctionCallTermination):
    """Goes by the problem's counter: pymoo's own misses the evaluations that an algorithm makes directly."""

    evaluations = idle_generations = 0

    def _update(self, algorithm: Any) -> float:
        now = algorithm.problem.evaluations
        self.evaluations, self.idle_generations = now, self.idle_generations + 1 if now == self.evaluations else 0
        if self.idle_generations >= _MOST_IDLE_GENERATIONS:
            raise ShipfrontError(f"it evaluated nothing in {_MOST_IDLE_GENERATIONS} generations")
        return now / self.n_max_evals


def _offered(problem: ScheduleProblem | None, population: int, generations: int, seed: int) -> dict[str, Any]:
    """What a class or a function gets if it has a parameter of that name."""
    return {
        "problem": problem,
        "pop_size": population,
        "population": population,
        "generations": generations,
        "budget": population * generations,
        "evaluations": population * generations,
        "seed": seed,
        "rng": np.random.default_rng(seed),
        "ref_dirs": reference_directions(population),
    }


def check_settings(recipe: Recipe, population: int) -> None:
    """Refuse, before any run, settings that an algorithm does not take."""
    target = recipe.load()
    try:
        if recipe.built_in:  # pymoo's base class takes any keyword, and would hide a misspelt one.
            known = [name for name in inspect.signature(target).parameters if name not in ("pop_size", "kwargs")]
            if unknown := recipe.options.keys() - known:
                raise InputError(f"has no setting {min(unknown)}; it has {', '.join(known) or 'none'}")
        if not isinstance(target, Algorithm):
            arguments = recipe.arguments(target, _offered(None, population, 1, 0))
            if recipe.built_in:
                target(**arguments)
    except (TypeError, ValueError) as error:
        raise InputError(f"algorithm {recipe.label}: {error}") from None


def drive(recipe: Recipe, problem: ScheduleProblem, population: int, generations: int, seed: int) -> Floats:
    """Run the algorithm, and return the variables of its result."""
    made = recipe.load()
    if not isinstance(made, Algorithm):
        try:
            made = made(**recipe.arguments(made, _offered(problem, population, generations, seed)))
        except BudgetSpent as error:
            raise ShipfrontError(f"{error}, and it returned nothing: stop in time, or catch BudgetSpent") from None
    if isinstance(made, Algorithm):
        algorithm: Any = copy.deepcopy(made, {id(problem): problem})
        algorithm.setup(problem, termination=_BudgetTermination(population * generations), seed=seed)
        # A last generation that does not fit the budget is cut off, and the one before it stands.
        with contextlib.suppress(BudgetSpent):
            algorithm.run()
        return _variables_of(algorithm)
    if isinstance(made, Result):
        made = made.X
    x = np.array(made.get("X") if isinstance(made, Population) else [] if made is None else made, dtype=float, ndmin=2)
    if x.size and not 0 <= x.min() <= x.max() <= 1:
        raise ShipfrontError("it must return the variables of its solutions, from 0 to 1, and not their objectives")
    return x


def _variables_of(algorithm: Any) -> Floats:
    sets = [algorithm.pop, algorithm.opt] if isinstance(algorithm, GeneticAlgorithm) else [algorithm.opt]
    return np.array([member.X for members in sets if members is not None for member in members], dtype=float)
