"""Driving any kind of algorithm to the end of a problem's budget."""

import contextlib
import copy
import functools
import inspect
import sys
from collections.abc import Callable
from typing import Any

import numpy as np
from pymoo.algorithms.base.genetic import GeneticAlgorithm
from pymoo.core.algorithm import Algorithm
from pymoo.core.population import Population
from pymoo.core.problem import Problem
from pymoo.core.result import Result
from pymoo.termination.max_eval import MaximumFunctionCallTermination

from ...common import Floats, InputError, ShipfrontError
from ..algorithms import portable_pymoo, reference_directions
from ..problem import BudgetSpent, ScheduleProblem
from .recipe import Recipe

# pymoo would loop for ever on an algorithm that proposes nothing. Some rightly pause for a few generations.
_MAX_IDLE_GENERATIONS = 1000


class _BudgetTermination(MaximumFunctionCallTermination):
    """Goes by the problem's counter: pymoo's own misses the evaluations that an algorithm makes directly."""

    evaluations = 0
    idle_generations = 0

    def _update(self, algorithm: Any) -> float:
        now = algorithm.problem.evaluations
        self.idle_generations = self.idle_generations + 1 if now == self.evaluations else 0
        self.evaluations = now
        if self.idle_generations >= _MAX_IDLE_GENERATIONS:
            raise ShipfrontError(f"it evaluated nothing in {_MAX_IDLE_GENERATIONS} generations")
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
    """Refuse, before any run, settings that an algorithm does not take, or whose values a built-in one refuses."""
    if recipe.command:
        return
    with contextlib.redirect_stdout(sys.stderr):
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


def drive(recipe: Recipe, problem: ScheduleProblem, population: int, generations: int, seed: int) -> Any:
    """Run an algorithm that is written in Python, and return whatever it gave as its result.

    The problem must have a budget of `population * generations`.
    """
    made = recipe.load()
    if not isinstance(made, Algorithm):
        made = made(**recipe.arguments(made, _offered(problem, population, generations, seed)))
    if not isinstance(made, Algorithm):
        return made
    algorithm: Any = copy.deepcopy(made, {id(problem): problem})
    algorithm.setup(problem, termination=_BudgetTermination(population * generations), seed=seed)
    # A last generation that does not fit the budget is cut off, and the one before it stands.
    with contextlib.suppress(BudgetSpent), portable_pymoo() if recipe.built_in else contextlib.nullcontext():
        algorithm.run()
    return _variables_of(algorithm)


@functools.cache
def warm_up(factory: Callable[..., Algorithm]) -> None:
    """Run a built-in algorithm for a moment, once in each process, so that no run pays for loading compiled code."""
    problem = _Identity(n_var=3, n_obj=3, xl=0.0, xu=1.0)
    with portable_pymoo():
        factory(6).setup(problem, termination=("n_gen", 2), seed=0).run()


class _Identity(Problem):
    def _evaluate(self, x: Any, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        out["F"] = x


def returned_variables(result: Any, variables: int) -> Floats:
    """The distinct rows of an algorithm's result, of shape (solutions, variables). There may be none.

    The result must be rows of variables, pymoo's `Result` or `Population`, or `None`.
    """
    rows = result.X if isinstance(result, Result) else result.get("X") if isinstance(result, Population) else result
    wanted = "it must return the variables of its solutions, from 0 to 1"
    try:
        x = np.array([] if rows is None else rows, dtype=float, ndmin=2)
    except (TypeError, ValueError):
        raise ShipfrontError(f"{wanted}, as rows of numbers; this {type(rows).__name__} is not that") from None
    if not x.size:
        return np.empty((0, variables))
    if not 0 <= x.min() <= x.max() <= 1:
        raise ShipfrontError(f"{wanted}, and not their objectives")
    if x.shape[1:] != (variables,):
        raise ShipfrontError(f"{wanted}, in the shape (solutions, {variables}), but returned {x.shape}")
    return np.unique(x, axis=0)


def _variables_of(algorithm: Any) -> Floats:
    sets = [algorithm.pop, algorithm.opt] if isinstance(algorithm, GeneticAlgorithm) else [algorithm.opt]
    return np.array([member.X for members in sets if members is not None for member in members], dtype=float)
