import copy

import numpy as np
import pytest
from known import known_instance
from pymoo.algorithms.moo.moead import ParallelMOEAD
from pymoo.algorithms.moo.nsga3 import NSGA3
from pymoo.core.problem import Problem
from pymoo.optimize import minimize
from pymoo_algorithms import moead

from shipfront.heuristics import ScheduleProblem
from shipfront.heuristics.algorithms import ArrayNSGA3, portable_pymoo, reference_directions
from shipfront.heuristics.running import find_algorithm
from shipfront.heuristics.running.catalogue import BUILT_IN
from shipfront.heuristics.running.driver import drive


@pytest.mark.parametrize("name", BUILT_IN)
def test_every_algorithm_returns_only_schedules_that_catch_up(name):
    """Without the limit the same run returns schedules that break it, so the limit is what keeps them out."""
    limited = known_instance("six-calls-steady-catch-up")
    delays = []
    for instance in (limited, known_instance("six-calls-steady-catch-up", max_final_delay_hours=None)):
        problem = ScheduleProblem(instance, budget=21 * 15)
        delays.append(problem.simulate(drive(find_algorithm(name), problem, 21, 15, seed=1)).final_delay_hours)
    assert delays[0].max() <= limited.max_final_delay_hours + 1e-6 < delays[1].max()


class Infeasible(Problem):
    """No solution is feasible, and many tie in their violation."""

    def __init__(self):
        super().__init__(n_var=3, n_obj=3, n_ieq_constr=1, xl=0.0, xu=1.0)

    def _evaluate(self, x, out, *args, **kwargs):
        out["F"], out["G"] = x, 1 + np.floor(3 * (1 - x[:, :1]))


@pytest.mark.parametrize("make", BUILT_IN.values())
def test_where_nothing_is_feasible_a_run_seeks_the_least_violation_and_its_seed_repeats_it(make):
    first, second = (minimize(Infeasible(), make(10), ("n_gen", 6), seed=1, return_least_infeasible=True) for _ in "12")
    assert np.array_equal(first.pop.get("X"), second.pop.get("X"))
    assert np.max(first.G) == 1


@portable_pymoo()
def test_without_a_limit_nsga3_is_pymoos_own_to_the_bit():
    problem = ScheduleProblem(known_instance("three-calls"))
    ours, theirs = (
        minimize(problem, algorithm, ("n_gen", 6), seed=1).algorithm.off.get("X")
        for algorithm in (ArrayNSGA3(12), NSGA3(reference_directions(12), pop_size=12))
    )
    assert np.array_equal(ours, theirs)


class Identity(Problem):
    def __init__(self):
        super().__init__(n_var=3, n_obj=3, xl=0.0, xu=1.0)

    def _evaluate(self, x, out, *args, **kwargs):
        out["F"] = x


# These look into `moead` on pymoo's objects. test_pymoos_runs.py holds the study's `moead` to the same runs.
def marked_offspring(algorithm):
    """Put each member at its own direction and breed copies, so that an offspring's variables name its parent."""
    algorithm.setup(Identity(), termination=("n_gen", 3), seed=1)
    algorithm.selection.prob.set(1.0)
    algorithm.mating.crossover.prob.set(0.0)
    algorithm.mating.mutation.prob.set(0.0)
    first = algorithm.ask().set("X", algorithm.ref_dirs)
    algorithm.tell(algorithm.evaluator.eval(algorithm.problem, first))
    return algorithm.ask()


def strays(algorithm):
    """Count the offspring whose parent is no neighbour of the subproblem that they are handed to."""
    pairs = list(zip(marked_offspring(algorithm).get("X"), algorithm.indices, strict=True))
    assert len(pairs) == 91
    return sum(not (algorithm.ref_dirs[algorithm.neighbors[k]] == x).all(axis=1).any() for x, k in pairs)


def test_each_offspring_of_moead_reaches_the_subproblem_that_bred_it():
    assert strays(moead(100, neighbours=5)) == 0
    assert strays(copy.deepcopy(ParallelMOEAD(reference_directions(100), n_neighbors=5))) > 70


def test_an_offspring_of_moead_replaces_only_the_neighbours_of_its_subproblem():
    algorithm = moead(100, neighbours=5)
    offspring = marked_offspring(algorithm)
    x = np.ones((91, 3))
    x[17] = 0
    algorithm.tell(algorithm.evaluator.eval(algorithm.problem, offspring.set("X", x)))
    replaced = np.flatnonzero(~algorithm.pop.get("X").any(axis=1))
    assert replaced.tolist() == sorted(algorithm.neighbors[algorithm.indices[17]])
