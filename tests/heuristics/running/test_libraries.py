"""The examples of docs/libraries.md, run with the real libraries."""

import csv
import importlib.metadata
import re

import pytest
from extended import extended
from known import ROOT, known_instance

from shipfront.compare import Settings, load_study, run_study
from shipfront.formulation import Scope
from shipfront.heuristics import Mark, ScheduleProblem
from shipfront.heuristics.running import Trial, find_algorithm
from shipfront.instances import load_instance

PAGE = (ROOT / "docs" / "libraries.md").read_text(encoding="utf-8")
EXAMPLES = dict(re.findall(r"^## (\w+)\n.*?^```py\n(.*?)^```", PAGE, re.MULTILINE | re.DOTALL))
# The module and the distribution of each.
LIBRARIES = {
    "pygmo": ("pygmo", "pygmo"),
    "Platypus": ("platypus", "platypus-opt"),
    "jMetalPy": ("jmetal", "jmetalpy"),
    "Optuna": ("optuna", "optuna"),
    "DEAP": ("deap", "deap"),
}


def example(library, folder, old="", new=""):
    pytest.importorskip(LIBRARIES[library][0])
    assert old in EXAMPLES[library]
    (folder / "mine.py").write_text(EXAMPLES[library].replace(old, new))
    return f"{folder / 'mine.py'}:search"


def run(algorithm, instance="three-calls"):
    return Trial(known_instance(instance), Scope(), find_algorithm(algorithm), 12, 5, 1).run()


@pytest.mark.parametrize("library", LIBRARIES)
def test_two_studies_have_equal_scores_and_true_counts(library, tmp_path, monkeypatch):
    algorithm = example(library, tmp_path)
    # Count at the simulator, which no copy of the problem can get round.
    simulated, simulate = [], ScheduleProblem._outcomes
    monkeypatch.setattr(ScheduleProblem, "_outcomes", lambda self, x: simulated.append(len(x)) or simulate(self, x))
    for out in "ab":
        run_study(["tiny-1"], tmp_path / out, Settings([f"Mine={algorithm}"], 2, 12, 5), workers=1)
    first, again = ((tmp_path / out / "scores.csv").read_text() for out in "ab")
    rows = list(csv.DictReader(first.splitlines()))
    assert first == again and sum(simulated) == 4 * 60
    assert [(row["status"], row["evaluations"], row["marks"]) for row in rows] == [("ok", "60", "")] * 2
    study, distribution = load_study(tmp_path / "a"), LIBRARIES[library][1]
    assert len({each.fingerprint for each in study.runs()}) == 2
    assert study.libraries["Mine"][distribution] == importlib.metadata.version(distribution)


@pytest.mark.parametrize("library", LIBRARIES)
def test_an_example_finds_feasible_schedules_under_a_limit_on_the_final_delay(library, tmp_path):
    result = run(example(library, tmp_path), "five-calls-catch-up")
    assert (result.message, result.evaluations) == ("", 60) and len(result.final.vessels)


@pytest.mark.parametrize("library", LIBRARIES)
def test_an_example_searches_a_network_unmarked(library, tmp_path):
    result = Trial(load_instance("network-02"), Scope(), find_algorithm(example(library, tmp_path)), 12, 5, 1).run()
    assert (result.message, result.evaluations, result.marks) == ("", 60, ()) and len(result.final.vessels)


@pytest.mark.parametrize("library", LIBRARIES)
@pytest.mark.parametrize(("case", "finds"), [("atlantic.biofuel", True), ("china-steady.berth_windows", False)])
def test_an_example_searches_an_extended_instance_even_if_it_finds_nothing(library, case, finds, tmp_path):
    result = Trial(extended(case), Scope(), find_algorithm(example(library, tmp_path)), 12, 5, 1).run()
    assert (result.message, result.evaluations, result.marks, len(result.final.vessels) > 0) == ("", 60, (), finds)


@pytest.mark.parametrize(
    ("library", "old", "new"),
    [
        ("pygmo", "generations - 1", "5 * generations"),
        ("Platypus", "run(budget)", "run(budget + 1)"),
        ("Optuna", "n_trials=budget", "n_trials=10**9, catch=[Exception]"),
    ],
)
def test_a_library_that_goes_on_is_stopped_at_the_budget(library, old, new, tmp_path):
    result = run(example(library, tmp_path, old, new))
    assert (result.message, result.evaluations, result.marks) == ("", 60, (Mark.PAST_BUDGET,))
    assert len(result.final.vessels)


@pytest.mark.parametrize(
    ("library", "old", "new"),
    [
        (
            "pygmo",
            "return pygmo.algorithm(pygmo.nsga2(gen=generations - 1)).",
            "made = pygmo.algorithm(pygmo.moead(gen=4, weight_generation='random', neighbours=4))\n    return made.",
        ),
        ("Platypus", "NSGAII(wrapped,", "MOEAD(wrapped, neighborhood_size=4,"),
    ],
    ids=["pygmo", "Platypus"],
)
def test_another_librarys_moead_is_marked_unless_its_objectives_are_scaled(library, old, new, tmp_path):
    algorithm = example(library, tmp_path, old, new)
    plain, scaled = run(algorithm), run(f"scaled:{algorithm}")
    assert (plain.message, scaled.message) == ("", "")
    assert Mark.UNSCALED in plain.marks and Mark.UNSCALED not in scaled.marks
