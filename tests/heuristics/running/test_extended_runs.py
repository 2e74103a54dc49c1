"""Runs on extended instances: their records, and every kind of algorithm."""

import dataclasses
import sys

import moocore
import numpy as np
import pytest
from extended import extended, known_points
from known import ROOT
from own_sources import PROGRAM

from shipfront.formulation import Scope, Simulator, evaluate
from shipfront.heuristics import Mark, ScheduleProblem
from shipfront.heuristics.problem import _searched_scales
from shipfront.heuristics.running import Trial, find_algorithm, recording
from shipfront.heuristics.running.recording import Recorder

OWN = ROOT / "tests" / "support" / "own_algorithms.py"
BUILT_IN = ["local", "mogwo", "nsga2", "nsga3", "moead", "smsemoa", "random"]
OTHERS = ["pymoo.algorithms.moo.spea2:SPEA2", f"{OWN}:calls_minimize", f"{OWN}:returns_all"]


def run(algorithm, case, population=10, generations=4, seed=1):
    return Trial(extended(case), Scope(), find_algorithm(algorithm), population, generations, seed).run()


def recorded(instance, outcomes, cuts):
    recorder = Recorder(instance)
    for rows in np.split(np.arange(len(outcomes.vessels)), cuts):
        recorder(outcomes.rows(rows))
    return recorder


@pytest.mark.parametrize("values", [4, 30, 10**6], ids=["many ties", "some ties", "no ties"])
def test_the_record_has_every_feasible_schedule_that_no_earlier_one_matched(values, monkeypatch):
    monkeypatch.setattr(recording, "_SPARE_ROOM", 5)
    problem, random, count = ScheduleProblem(extended("atlantic.biofuel")), np.random.default_rng(values), 1500
    # Made-up values on a plane that sinks, so that members keep ousting others. Some are negative.
    late, cost = random.integers(6, size=count) * 4, random.integers(values, size=count) - 2.0
    co2 = np.floor(values * (random.random(count) / 3 - late / 30 - np.arange(count) / count / 2)) - cost
    every = dataclasses.replace(
        problem.simulate(random.random((count, problem.n_var))),
        **{"cost_usd": cost, "co2_tonnes": co2, "late_calls": late, "unreliability": late / 24},
        **{"extension_excess": random.choice([0, 0, 0, 1.0], count), "final_delay_hours": np.zeros(count)},
    )
    recorder = recorded(problem.instance, every, [0, 1, 100, 100, 350, 900])
    is_feasible = every.extension_excess == 0
    matched_by = (every.objectives[:, None] >= every.objectives).all(axis=2) & is_feasible
    rows = np.flatnonzero(is_feasible & ~np.tril(matched_by, -1).any(axis=1))
    assert recorder.improvements().evaluation.tolist() == (rows + 1).tolist()
    assert np.array_equal(recorder.improvements().objectives, every.objectives[rows])
    assert np.array_equal(recorder.matches(every), matched_by.any(axis=1))
    standing = rows[matched_by[np.ix_(rows, rows)].sum(axis=1) == 1]
    assert 5 < len(standing) < len(rows) - 10
    kept = np.column_stack(recorder.best_schedules())
    assert sorted(kept.tolist()) == sorted(np.column_stack(every.rows(standing).decisions).tolist())


def test_the_fingerprint_covers_the_choices_and_not_the_order():
    problem = ScheduleProblem(extended("atlantic.biofuel"))
    x = np.random.default_rng(0).random((20, problem.n_var))
    other = x.copy()
    other[7, -1] /= 2
    first, turned, changed = (recorded(problem.instance, problem.simulate(each), [5]) for each in (x, x[::-1], other))
    assert first.fingerprint() == turned.fingerprint() != changed.fingerprint()


@pytest.mark.parametrize("algorithm", BUILT_IN + OTHERS, ids=lambda name: name[-7:])
def test_a_run_keeps_feasible_schedules_with_their_choices(algorithm):
    result = run(algorithm, "atlantic.biofuel")
    assert (result.message, result.marks) == ("", ())
    for kept in (result.final, result.best):
        points = [kept.point(row) for row in range(len(kept.vessels))]
        assert points and [evaluate(extended("atlantic.biofuel"), point.schedule) for point in points] == points
    best = moocore.filter_dominated(result.improvements.objectives)
    assert sorted(best.tolist()) == sorted(result.best.objectives.tolist())


@pytest.mark.parametrize("algorithm", BUILT_IN + OTHERS, ids=lambda name: name[-7:])
def test_a_run_that_finds_nothing_has_not_failed(algorithm):
    result = run(algorithm, "china-steady.berth_windows")
    assert (result.message, result.evaluations) == ("", 40)
    assert len(result.final.vessels) == len(result.best.vessels) == len(result.improvements.vessels) == 0


CHEAT = """
import numpy as np
def search(problem):
    x = [1.0] + [0.5] * (problem.n_var - 2)
    problem.evaluate(np.array([[*x, 0.0]]))
    return [[*x, 0.01]]
"""


def test_a_result_whose_choice_was_never_evaluated_is_refused_though_it_burns_the_same(tmp_path):
    (tmp_path / "cheat.py").write_text(CHEAT)
    assert "had not evaluated" in run(f"{tmp_path / 'cheat.py'}:search", "atlantic.biofuel").message


def test_a_run_that_goes_past_its_budget_is_scored_on_its_best_set(tmp_path):
    source = "def search(problem, rng):\n    while True:\n        problem.evaluate(rng.random((7, problem.n_var)))"
    (tmp_path / "endless.py").write_text(source)
    result = run(f"{tmp_path / 'endless.py'}:search", "atlantic.biofuel")
    assert result.marks == (Mark.PAST_BUDGET,) and len(result.best.choices)
    assert np.array_equal(result.final.choices, result.best.choices)


def test_finding_the_scales_neither_marks_a_run_nor_changes_its_random_numbers(tmp_path):
    source = """
import numpy as np
def search(problem):
    problem.scale([0, 0, 0])
    x = np.random.random((20, problem.n_var)) * np.random.default_rng().random()
    problem.evaluate(x)
    return x
"""
    (tmp_path / "scales.py").write_text(source)
    _searched_scales.cache_clear()
    first, again = (run(f"{tmp_path / 'scales.py'}:search", "atlantic.late_penalty") for _ in range(2))
    assert (first.message, first.marks, first.evaluations, first.fingerprint) == ("", (), 20, again.fingerprint)


def test_a_program_is_told_of_the_choices(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    check = "import os\nassert os.environ['SHIPFRONT_CHOICE_LEVELS'] == '2 2 2 0'\n"
    (tmp_path / "program.py").write_text(check + PROGRAM)
    result = run(f"exec:'{sys.executable}' -S program.py", "atlantic.berth_windows+cargo_time+biofuel", 100, 50)
    assert (result.message, result.evaluations, result.marks) == ("", 5000, ()) and len(result.best.vessels)


@pytest.mark.parametrize("case", ["atlantic.biofuel", "atlantic.hours_at_sea"])
def test_local_follows_a_front_that_is_a_curve(case):
    known = np.array([[point["cost_usd"], point["co2_tonnes"]] for point in known_points(case)])
    found = run("local", case, 100, 150).final.objectives[:, :2]
    shortfalls = ((found - known[:, None]) / np.ptp(known, axis=0)).max(axis=2).min(axis=1)
    assert np.median(shortfalls) < 0.02 and 100 < len(found) <= 1000 + 2 * 20


def test_local_finds_feasible_schedules_where_random_search_finds_none():
    case = "china-steady.berth_windows"
    assert not len(run("random", case, 100, 100).final.vessels)
    found = run("local", case, 100, 100).final
    assert len(found.vessels) and not Simulator(extended(case)).population(*found.decisions).extension_excess.any()
