import moocore
import numpy as np
import pytest
from known import known_front, known_instance
from pymoo.core.problem import Problem
from pymoo.optimize import minimize
from pymoo.problems import get_problem

from shipfront.formulation.simulation import OBJECTIVES
from shipfront.heuristics import LocalSearch, ScheduleProblem
from shipfront.heuristics.algorithms import RandomSearch
from shipfront.instances import InputError, generate_instance


class BlackBox(Problem):
    """All that an algorithm may see of a problem."""

    def __init__(self, problem):
        super().__init__(n_var=problem.n_var, n_obj=3, n_ieq_constr=problem.n_ieq_constr, xl=0.0, xu=1.0)
        self.seen = seen = []

        def values(x):
            seen.append(x.copy())
            return problem.evaluate(x, return_values_of=["F", "G"])

        self._values = values

    def _evaluate(self, x, out, *args, **kwargs):
        out["F"], out["G"] = self._values(x)


def search(problem, generations, population=100, seed=1):
    box = BlackBox(problem)
    result = minimize(box, LocalSearch(population), ("n_gen", generations), seed=seed)
    return result, np.vstack(box.seen)


@pytest.mark.parametrize("name", ["six-calls-ten-voyages", "five-calls-catch-up"])
def test_it_closes_three_quarters_of_the_gap_between_random_search_and_a_known_front(name):
    problem = ScheduleProblem(known_instance(name))
    front = np.array([[point[key] for key in OBJECTIVES] for point in known_front(name)["points"]])
    ours = search(problem, 330)[0].F
    sampled = minimize(problem, RandomSearch(), ("n_gen", 330), seed=1).F
    best, reached, by_chance = (
        moocore.hypervolume((points - front.min(axis=0)) / np.ptp(front, axis=0), ref=[1.1] * 3)
        for points in (front, ours, sampled)
    )
    assert 0 <= best - reached < (best - by_chance) / 4


@pytest.mark.parametrize(
    ("name", "scope"),
    [
        ("nine-calls-overruns", {}),
        ("nine-calls-overruns", {"vessels": 9}),
        ("nine-calls-overruns", {"speed_knots": 22}),
        ("nine-calls-overruns", {"scaled": True}),
        ("six-calls-steady-catch-up", {}),
    ],
)
def test_the_result_is_exactly_the_feasible_front_of_all_that_was_evaluated(name, scope):
    problem = ScheduleProblem(known_instance(name), **scope)
    result, x = search(problem, 20, population=30)
    objectives, constraints = problem.evaluate(x, return_values_of=["F", "G"])
    feasible = np.unique(objectives[(constraints <= 0).all(axis=1)], axis=0)
    front = [row for row in feasible if (feasible <= row).all(axis=1).sum() == 1]
    assert np.array_equal(np.unique(result.F, axis=0), front) and len(result.F) == len(front)
    assert len(x) == 600 and x.min() >= 0 and x.max() <= 1


@pytest.mark.parametrize("calls", [2, 9, 80])
def test_it_finds_out_how_many_fleet_sizes_there_are(calls):
    instance = generate_instance(1000, calls=calls)
    fewest, most = instance.fleet.vessels
    for scope, sizes in [({}, most - fewest + 1), ({"vessels": fewest}, 1)]:
        assert search(ScheduleProblem(instance, **scope), 1)[0].algorithm._fleet_sizes == sizes


@pytest.mark.parametrize("population", [1, 2, 3])
def test_a_tiny_population_and_a_single_variable_work(population):
    one_call = known_instance("three-calls", calls=known_instance("three-calls").to_dict()["calls"][:1])
    fixed = ScheduleProblem(one_call, vessels=one_call.fleet.vessels[1], speed_knots=20)
    assert fixed.n_var == 1
    for problem in (fixed, ScheduleProblem(known_instance("three-calls"))):
        result, x = search(problem, 10, population)
        assert len(x) == 10 * population and len(result.F)


def test_a_seed_fixes_the_run_and_another_changes_even_its_first_generation():
    problem = ScheduleProblem(known_instance("three-calls"))
    first, again, other = (search(problem, 5, 10, seed)[1] for seed in (1, 1, 2))
    assert np.array_equal(first, again) and not np.array_equal(first[:10], other[:10])


def test_a_problem_of_another_shape_is_refused():
    with pytest.raises(InputError, match="three objectives"):
        minimize(get_problem("zdt1"), LocalSearch(), ("n_gen", 2))
