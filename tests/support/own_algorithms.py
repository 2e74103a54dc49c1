"""Algorithms as users write them, good and bad. Tests name them as `own_algorithms.py:name`."""

import os
import random
import sys
import time

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.moo.spea2 import SPEA2
from pymoo.core.algorithm import Algorithm
from pymoo.optimize import minimize

calls = []
ready_made = NSGA2(pop_size=7)


class Subclass(NSGA2):
    def __init__(self, **settings):
        super().__init__(**settings)


class Greedy(NSGA2):
    """Evaluates behind the back of pymoo's counter."""

    def _advance(self, infills=None, **kwargs):
        self.problem.evaluate(self.random_state.random((33, self.problem.n_var)))
        super()._advance(infills, **kwargs)


class Idle(Algorithm):
    def _set_optimum(self):
        pass


def factory(pop_size):
    return SPEA2(pop_size)


def calls_minimize(problem, budget, seed):
    return minimize(problem, NSGA2(10), ("n_eval", budget), seed=seed)


def global_state(problem, evaluations, scale=1.0):
    print("chatter")
    calls.append(None)
    x = np.random.random((evaluations, problem.n_var)) * random.random() * scale / len(calls)
    problem.evaluate(x)
    return x[:5]


def slow(problem, budget, rng):
    x = rng.random((budget, problem.n_var))
    problem.evaluate(x)
    time.sleep(0.15)
    return x[:5]


def raises(problem):
    raise KeyError("my mistake")


def exits(problem):
    sys.exit(7)


def crashes(problem, budget, rng, seed):
    return os._exit(9) if seed == 2 else slow(problem, budget, rng)


def returns_nothing(problem):
    problem.evaluate(np.zeros(problem.n_var))


def returns_objectives(problem):
    return problem.evaluate(np.zeros((2, problem.n_var)))


def never_evaluates(problem, rng):
    return rng.random((10_000, problem.n_var))


def never_stops(problem):
    while True:
        problem.evaluate(np.zeros(problem.n_var))


def spins(problem):
    while True:
        pass


def returns_all(problem, budget, rng):
    x = rng.random((budget, problem.n_var))
    problem.evaluate(x)
    return x
