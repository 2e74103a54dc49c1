import random
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from known import ROOT, known_instance
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.operators.mutation.pm import PM
from pymoo.optimize import minimize

from shipfront.formulation import Scope
from shipfront.heuristics import ScheduleProblem
from shipfront.heuristics.algorithms import portable_pymoo
from shipfront.heuristics.running.catalogue import BUILT_IN, find_algorithm
from shipfront.heuristics.running.driver import check_settings
from shipfront.heuristics.running.patches import patched
from shipfront.heuristics.running.trial import Trial
from shipfront.instances import InputError

OWN = ROOT / "tests" / "support" / "own_algorithms.py"
INSTANCE = known_instance("five-calls-varying")
GOOD = ("ready_made", "Subclass", "Greedy", "factory", "calls_minimize", "global_state", "global_state(scale=0.5)")


def run(algorithm, seed=1, *, instance=INSTANCE, scope=None, generations=10, patience_seconds=60):
    return Trial(instance, scope or Scope(), find_algorithm(algorithm), 20, generations, seed, patience_seconds).run()


@pytest.mark.parametrize("algorithm", [*BUILT_IN, *(f"{OWN}:{name}" for name in GOOD)], ids=[*BUILT_IN, *GOOD])
def test_every_kind_of_algorithm_gets_the_same_budget_and_a_seed_reproduces_its_run(algorithm):
    first, other, again = run(algorithm), run(algorithm, 2), run(algorithm)
    assert (first.message, first.evaluations) == ("", 200)
    assert np.array_equal(first.final.transit_hours, again.final.transit_hours)
    assert not np.array_equal(first.final.transit_hours, other.final.transit_hours)


@pytest.mark.parametrize("algorithm", BUILT_IN)
def test_an_algorithm_ends_where_all_schedules_are_the_same(algorithm):
    instance = known_instance("three-calls", calls=known_instance("three-calls").to_dict()["calls"][:1])
    findings = run(algorithm, instance=instance, scope=Scope(2, 20.0))
    assert (findings.message, findings.evaluations, set(findings.final.transit_hours.ravel())) == ("", 200, {336})


@portable_pymoo()
def test_nsga2_is_pymoos_with_the_papers_mutation():
    plain = minimize(ScheduleProblem(INSTANCE), NSGA2(20, mutation=PM(prob=1.0, prob_var=0.02)), ("n_gen", 10), seed=1)
    assert sorted(run("nsga2").final.objectives.tolist()) == sorted(plain.pop.get("F").tolist())
    assert sorted(run("nsga2(mutation_rate=0.5)").final.objectives.tolist()) != sorted(plain.pop.get("F").tolist())


def test_nsga2_ends_when_it_can_only_make_duplicates():
    findings = run("nsga2(mutation_rate=0, crossover_rate=0)")
    assert (findings.message, findings.evaluations) == ("", 20)


def test_a_subclass_that_passes_its_keywords_on_gets_the_population():
    assert len(run(f"{OWN}:Subclass").final.vessels) == 20


def test_moead_sees_the_unreliability_beside_the_dollars():
    final = run("moead", generations=30).final
    assert final.unreliability.min() == 0 and final.unreliability.max() > 0.5


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("raises", "KeyError: 'my mistake' (own_algorithms.py, line"),
        ("exits", "SystemExit: 7"),
        ("returns_nothing", "returned no solutions"),
        ("returns_objectives", "not their objectives"),
        ("never_evaluates", "had not evaluated"),
        ("Idle", "evaluated nothing in 1000 generations"),
    ],
)
def test_a_faulty_algorithm_is_a_failed_run_with_its_message(name, message):
    findings = run(f"{OWN}:{name}")
    assert message in findings.message
    assert len(findings.final.vessels) == len(findings.improvements.vessels) == 0


def test_an_endless_loop_is_a_failed_run():
    assert "evaluated nothing for 0.2 seconds" in run(f"{OWN}:spins", patience_seconds=0.2).message


def test_a_run_leaves_the_global_generators_and_standard_output_alone(capsys):
    def draws(action):
        random.seed(5), np.random.seed(5), action()
        return random.random(), np.random.random()

    assert draws(lambda: run(f"{OWN}:global_state")) == draws(lambda: None)
    assert capsys.readouterr() == ("", "chatter\n")


def test_the_draws_of_a_workers_other_threads_do_not_shift_those_of_a_run():
    def draw_after(other):
        with patched(1, set()):
            other.submit(lambda: random.uniform(0, 1)).result()
            return random.random()

    with ThreadPoolExecutor(1) as worker, ThreadPoolExecutor(1) as other:
        other.submit(int).result()
        assert worker.submit(draw_after, other).result() == random.Random(1).random()


def test_a_module_is_found_in_the_working_folder_and_a_file_finds_its_neighbours(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("sys.path", [*sys.path])
    (tmp_path / "neighbour_of_mine.py").write_text("from pymoo.algorithms.moo.nsga2 import NSGA2")
    (tmp_path / "compare.py").write_text("from neighbour_of_mine import NSGA2 as Mine")
    expected = run("pymoo.algorithms.moo.nsga2:NSGA2").final.objectives
    assert len(expected) == 20
    assert np.array_equal(run("compare:Mine").final.objectives, expected)


def imports_when_called(problem):
    import moocore  # noqa: F401

    problem.evaluate(problem.xl)
    return problem.xl


def test_a_run_names_the_libraries_that_its_file_its_own_modules_or_its_function_import(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("sys.path", [*sys.path])
    (tmp_path / "package_of_mine").mkdir()
    (tmp_path / "package_of_mine" / "__init__.py").write_text("from .inner import NSGA2")
    (tmp_path / "package_of_mine" / "inner.py").write_text("import os\nfrom pymoo.algorithms.moo.nsga2 import NSGA2")
    (tmp_path / "mine.py").write_text(
        "from package_of_mine import NSGA2\n"
        "def make(pop_size):\n"
        "    import scipy.special\n"
        "    return NSGA2(pop_size)\n"
        "def never_called():\n"
        "    import pip\n"
    )
    monkeypatch.delitem(sys.modules, "pip", raising=False)
    found = [list(run(each).libraries) for each in ("mine.py:make", "package_of_mine:NSGA2", imports_when_called)]
    assert found == [["pymoo", "scipy"], ["pymoo"], ["moocore"]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "must be one of mogwo"),
        ("nsga", "must be one of mogwo"),
        ("missing.py:name", "cannot be read"),
        ("no_such_module:name", "ModuleNotFoundError"),
        (f"{OWN}:absent", "has no attribute 'absent'"),
        (f"{OWN}:calls", "must be a class"),
        (f"{OWN}:slow(speed=1)", "unexpected keyword argument 'speed'"),
        ("nsga2(0.1)", "must be named"),
        ("nsga2(mutation_rate=open)", "must be named"),
        ("nsga2(mutation_rate=2)", "from 0 to 1"),
        ("nsga2(mutation_rate='a')", "not supported"),
        ("mogwo(archiv_size=5)", "no setting archiv_size; it has archive_size"),
        ("mogwo(archive_size=0)", "1 or more"),
    ],
)
def test_an_algorithm_that_cannot_be_made_is_refused_before_any_run(text, message):
    with pytest.raises(InputError, match=message):
        check_settings(find_algorithm(text), 20)
