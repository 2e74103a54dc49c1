"""A study's `nsga2`, `nsga3` and `moead` against pymoo's own objects. Every batch must agree to the bit.

pymoo runs with our stand-ins for numpy's power, argsort and solve, so that this holds on every processor.
"""

import numpy as np
import pytest
from known import known_instance
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.problem import Problem
from pymoo_algorithms import moead, nsga3

from shipfront.common import InputError
from shipfront.heuristics import ScheduleProblem, nsga2
from shipfront.heuristics.algorithms import portable_pymoo
from shipfront.heuristics.running import check_settings, find_algorithm
from shipfront.heuristics.running.driver import drive

FREE = known_instance("six-calls-steady-catch-up", max_final_delay_hours=None)
LIMITED = known_instance("six-calls-steady-catch-up")
PYMOOS = {"nsga2": nsga2, "nsga3": nsga3, "moead": moead}


class Steps(Problem):
    """Objectives and violations tie often, and hardly any random point is feasible."""

    evaluations = 0

    def __init__(self):
        super().__init__(n_var=4, n_obj=3, n_ieq_constr=1, xl=0.0, xu=1.0)

    def _evaluate(self, x, out, *args, **kwargs):
        out["F"] = np.floor(4 * np.column_stack([x[:, 0], 1 - x[:, 0] + x[:, 1], x[:, 1]]))
        out["G"] = np.floor(8 * x[:, 2:].sum(axis=1, keepdims=True))
        self.evaluations += len(x)


def run(algorithm, problem, population, generations, seed):
    """Every batch that was evaluated, and the set that is returned."""
    batches = []
    problem.callback = lambda x, out: batches.append(x.tolist())
    result = drive(find_algorithm(algorithm), problem, population, generations, seed)
    return [batch for batch in batches if batch], np.unique(result, axis=0).tolist()


def check(name, instance, population, generations, seed=1, **settings):
    text = f"{name}({', '.join(f'{key}={value}' for key, value in settings.items())})"
    problems = [ScheduleProblem(instance, budget=population * generations) if instance else Steps() for _ in range(2)]
    ours = run(text, problems[0], population, generations, seed)
    with portable_pymoo():
        theirs = run(PYMOOS[name](population, **settings), problems[1], population, generations, seed)
    assert ours[0] and ours == theirs
    return ours[0]


def test_the_public_nsga2_is_pymoos_own_class():
    assert type(nsga2()) is NSGA2


@pytest.mark.parametrize("name", PYMOOS)
@pytest.mark.parametrize("instance", [FREE, LIMITED], ids=["free", "limited"])
@pytest.mark.parametrize(("population", "seed"), [(1, 1), (2, 2), (3, 3), (7, 4), (21, 5), (100, 6)])
def test_a_run_on_schedules_is_pymoos(name, instance, population, seed):
    """With 7 or 100, `moead` has fewer subproblems, so the budget also cuts its last generation."""
    check(name, instance, population, 6 if population == 100 else 12, seed)


@pytest.mark.parametrize("name", PYMOOS)
@pytest.mark.parametrize("seed", [1, 2, 3])
def test_a_run_from_no_feasible_member_through_many_ties_is_pymoos(name, seed):
    batches = check(name, None, 19, 30, seed)
    first, last = (Steps().evaluate(np.array(batches[k]))[1] for k in (0, -1))
    assert first.min() > 0 == last.min()


@pytest.mark.parametrize(
    ("name", "settings"),
    [
        ("nsga2", {"eliminate_duplicates": False}),
        ("nsga2", {"crossover_rate": 0.0}),
        ("nsga2", {"crossover_rate": 1, "mutation_rate": 1}),
        ("nsga2", {"crossover_eta": 2.5, "mutation_eta": 100, "mutation_rate": 0.5}),
        ("nsga2", {"crossover_eta": 1, "mutation_eta": 1, "mutation_rate": 1}),
        ("moead", {"neighbours": 2}),
    ],
)
def test_other_settings_are_pymoos(name, settings):
    check(name, LIMITED, 30, 10, **settings)


def test_a_run_that_is_short_of_new_offspring_or_has_none_is_pymoos():
    short = check("nsga2", None, 4, 3, crossover_rate=0, mutation_rate=0.002)
    assert 0 < len(short[1]) < len(short[0])
    assert len(check("nsga2", None, 4, 8, crossover_rate=0, mutation_rate=0)) == 1


@pytest.mark.parametrize("setting", [{"mutation_rate": 2}, {"crossover_rate": -1}, {"crossover_eta": 0}])
def test_both_forms_of_nsga2_refuse_a_setting_out_of_its_range(setting):
    ((key, value),) = setting.items()
    with pytest.raises(InputError, match=key):
        nsga2(**setting)
    with pytest.raises(InputError, match=key):
        check_settings(find_algorithm(f"nsga2({key}={value})"), 10)
