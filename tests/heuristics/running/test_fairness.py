"""No way of writing an algorithm gets it more evaluations, or a run that its seed does not reproduce."""

import copy
import multiprocessing
import pickle
import random
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import moocore
import numpy as np
import pytest
from known import ROOT, known_instance
from pymoo.algorithms.moo.moead import MOEAD, ParallelMOEAD
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.moo.rvea import RVEA
from pymoo.optimize import minimize
from staged import known_case

from shipfront.compare import score
from shipfront.formulation import Scope
from shipfront.heuristics import Mark, Scaled, ScheduleProblem
from shipfront.heuristics.running import Trial, find_algorithm

UNFAIR = ROOT / "tests" / "support" / "unfair_algorithms.py"
OWN = ROOT / "tests" / "support" / "own_algorithms.py"
INSTANCE = known_instance("five-calls-varying")


def run(algorithm, seed=1, *, instance=INSTANCE, generations=10):
    return Trial(instance, Scope(), find_algorithm(algorithm), 20, generations, seed).run()


def sampling(draw):
    """An algorithm that spends its budget on the numbers from `draw(count)`."""

    def search(problem, budget):
        x = np.reshape(draw(budget * problem.n_var), (budget, -1))
        problem.evaluate(x)
        return x[:3]

    return search


def best_of_random_search(evaluations):
    problem = ScheduleProblem(INSTANCE)
    seen = problem.evaluate(np.random.default_rng(1).random((evaluations, problem.n_var)))
    return sorted(moocore.filter_dominated(seen).tolist())


@pytest.mark.parametrize("algorithm", ["on_copies", "overshoots"])
def test_a_run_past_the_budget_is_scored_on_the_best_within_it_and_marked(algorithm):
    result = run(f"{UNFAIR}:{algorithm}")
    assert (result.message, result.evaluations, result.marks) == ("", 200, (Mark.PAST_BUDGET,))
    assert sorted(result.final.objectives.tolist()) == best_of_random_search(200)


def swallows(problem, rng):
    while True:
        try:
            problem.evaluate(rng.random((33, problem.n_var)))
        except Exception:
            continue


def wraps(problem, rng):
    try:
        problem.evaluate(rng.random((201, problem.n_var)))
    except Exception as error:
        raise RuntimeError(f"the fitness failed: {error}") from None


def lifts_the_budget(problem, rng):
    problem.budget = None
    for _ in range(3):
        problem.evaluations = 0
        problem.evaluate(rng.random((150, problem.n_var)))


@pytest.mark.parametrize("algorithm", [swallows, wraps, lifts_the_budget, NSGA2(pop_size=500)])
def test_nothing_gets_round_the_end_of_the_budget(algorithm):
    result = run(algorithm)
    assert (result.message, result.evaluations, result.marks) == ("", 200, (Mark.PAST_BUDGET,))
    assert sorted(result.final.objectives.tolist()) == best_of_random_search(200)


def test_copies_of_every_kind_in_threads_share_one_count_and_one_record():
    def search(problem, rng):
        copies = [problem, copy.copy(problem), copy.deepcopy(problem), pickle.loads(pickle.dumps(problem))]
        x = rng.random((200, problem.n_var))
        with ThreadPoolExecutor(4) as pool:
            list(pool.map(lambda row: copies[row % 4].evaluate(x[row]), range(200)))
        assert [each.evaluations for each in copies] == [200] * 4
        return x

    result, at_once = run(search), run(f"{OWN}:returns_all")
    assert (result.message, result.evaluations, result.marks) == ("", 200, ())
    assert np.array_equal(result.best.transit_hours, at_once.best.transit_hours)
    assert result.fingerprint == at_once.fingerprint


@pytest.mark.filterwarnings("ignore:.*fork")
def test_a_copy_in_another_process_refuses_to_evaluate():
    def search(problem):
        with ProcessPoolExecutor(1, multiprocessing.get_context()) as pool:
            pool.submit(problem.evaluate, np.zeros(problem.n_var)).result()

    assert "used in another process" in run(search).message


def test_outside_a_study_each_copy_counts_for_itself():
    problem = ScheduleProblem(INSTANCE, budget=5)
    problem.evaluate(np.zeros(problem.n_var))
    for other in (copy.copy(problem), copy.deepcopy(problem), pickle.loads(pickle.dumps(problem))):
        other.evaluate(np.zeros((4, problem.n_var)))
        assert (problem.evaluations, other.evaluations) == (1, 5)


def python_numbers(generator, count):
    return [generator.random() for _ in range(count)]


@pytest.mark.parametrize(
    "algorithm",
    [
        pytest.param(f"{UNFAIR}:makes_its_own_generator", id="minimize"),
        pytest.param(f"{UNFAIR}:CMOPSO", id="CMOPSO"),
        pytest.param(sampling(lambda count: np.random.Generator(np.random.Philox()).random(count)), id="Generator"),
        pytest.param(sampling(lambda count: np.random.RandomState().rand(count)), id="RandomState"),
        pytest.param(sampling(lambda count: np.random.seed() or np.random.rand(count)), id="numpy.random.seed"),
        pytest.param(sampling(lambda count: python_numbers(random.Random(), count)), id="Random"),
        pytest.param(sampling(lambda count: random.seed() or python_numbers(random, count)), id="random.seed"),
    ],
)
def test_a_seed_reproduces_a_run_whose_generator_has_no_seed(algorithm):
    first, other, again = (run(algorithm, seed, generations=3) for seed in (1, 2, 1))
    assert first.message == "" and first.fingerprint == again.fingerprint != other.fingerprint
    assert np.array_equal(first.final.transit_hours, again.final.transit_hours)


def test_a_generator_in_an_imported_module_does_not_carry_over_between_runs(tmp_path, monkeypatch):
    monkeypatch.setattr("sys.path", [*sys.path])
    (tmp_path / "operators_of_mine.py").write_text("import numpy as np\nrng = np.random.default_rng()")
    (tmp_path / "mine.py").write_text(
        "def search(problem):\n"
        "    from operators_of_mine import rng\n"
        "    problem.evaluate(x := rng.random((5, problem.n_var)))\n"
        "    return x"
    )
    first, other, again = (run(f"{tmp_path}/mine.py:search", seed).fingerprint for seed in (1, 2, 1))
    assert first == again != other


@pytest.mark.parametrize("how", ["import {}", "import importlib; importlib.import_module('{}')"])
def test_a_module_that_draws_when_it_is_first_imported_shifts_no_run(how, tmp_path, monkeypatch):
    """Nevergrad does so. What the module drew must not depend on the first run's seed either."""
    monkeypatch.setattr("sys.path", [*sys.path])
    (tmp_path / "draws_on_import.py").write_text(
        "import random, numpy as np\n"
        "def fresh(): return np.random.default_rng().random()\n"
        "DRAWN = [np.random.random(), random.random(), fresh()]"
    )
    (tmp_path / "mine.py").write_text(
        "import random, sys, numpy as np\n"
        "def search(problem):\n"
        f"    {how.format('draws_on_import')}\n"
        "    module = sys.modules['draws_on_import']\n"
        "    numbers = [np.random.random(), random.random(), module.fresh(), *module.DRAWN]\n"
        "    problem.evaluate(x := np.outer(numbers, np.ones(problem.n_var)))\n"
        "    return x"
    )

    def in_a_fresh_process(*seeds):
        try:
            return [run(f"{tmp_path}/mine.py:search", seed).fingerprint for seed in seeds]
        finally:
            del sys.modules["draws_on_import"]

    first, again, other = in_a_fresh_process(1, 1, 2)
    assert first == again != other
    assert in_a_fresh_process(2, 1) == [other, first]


def test_generators_get_distinct_numbers_in_a_run_and_true_entropy_after_it():
    def search(problem):
        assert len({np.random.default_rng().random() for _ in range(5)}) == 5
        with tempfile.TemporaryDirectory():
            problem.evaluate(problem.xl)
        return problem.xl

    def draws_after_a_run():
        assert run(search).message == ""
        return np.random.default_rng().random(), random.Random().random()

    assert not set(draws_after_a_run()) & set(draws_after_a_run())


def test_only_runs_that_evaluate_the_same_schedules_share_a_fingerprint():
    def same_result(problem, rng):
        problem.evaluate(np.vstack([problem.xl, rng.random(problem.n_var)]))
        return problem.xl

    assert len({run(f"{UNFAIR}:ignores_the_seed", seed, generations=2).fingerprint for seed in (1, 2)}) == 1
    assert len({run(same_result, seed).fingerprint for seed in (1, 2)}) == 2


def runs_moead_itself(problem, ref_dirs, seed):
    return minimize(problem, ParallelMOEAD(ref_dirs), ("n_gen", 2), seed=seed)


@pytest.mark.parametrize(
    ("algorithm", "marked"), [(MOEAD, True), (RVEA, True), (runs_moead_itself, True), (NSGA2, False), ("moead", False)]
)
def test_an_algorithm_that_needs_scaled_objectives_is_marked_without_them(algorithm, marked):
    assert (Mark.UNSCALED in run(algorithm, generations=2).marks) == marked
    assert run(Scaled(algorithm), generations=2).marks == ()


def test_scaled_objectives_lift_stock_moead_from_below_random_search_to_above_it_in_its_best_runs():
    """About half of its scaled runs get that far, and which do depends on the processor's rounding."""
    front = known_case("five-calls-varying").front
    plain, sampled, scaled = (
        [
            score(run(each, seed, generations=20).final.objectives, front).hypervolume_ratio
            for seed in range(1, runs + 1)
        ]
        for each, runs in ((MOEAD, 3), ("random", 9), (Scaled(MOEAD), 9))
    )
    assert max(plain) < np.median(sampled) < max(scaled)
    assert np.median(plain) < min(scaled)
