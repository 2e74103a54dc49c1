"""The report of a study with extended instances, one of them with a curve of thousands of points."""

import csv
import dataclasses
import html
import itertools

import moocore
import numpy as np
import pytest
from browser import in_browser, needs_chromium
from extended import extended
from latex import compiled, needs_pdflatex
from sampled_fronts import front_of, sampled_front
from staged import blank_plots, no_plots

from shipfront.compare import Settings, Task, run_study, write_report
from shipfront.compare.external import read_results, score_results
from shipfront.formulation import Simulator
from shipfront.formulation.fronts import point_rows
from shipfront.instances import instance_from_dict

SCRIPT = "</script><img src=x onerror=alert(1)>"
CHOICES = [f"x[{SCRIPT}]", r"y[$\frac{a$ & 5%_,1]", "scope"]


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    """A plain instance, and one whose first choice trades cost for CO2."""
    plain = extended("atlantic.biofuel").to_dict()
    mine = {
        "name": SCRIPT,
        "choices": [{"name": name, "low": 0, "high": 1} for name in CHOICES],
        "cost_usd": {CHOICES[0]: 2e8, "constant": -2e8},
        "co2_tonnes": {CHOICES[0]: -2e5},
    }
    instance = instance_from_dict(plain | {"name": "mine", "extensions": [mine]})
    on_time = {
        each.vessels: each.schedule for each in sampled_front("atlantic.biofuel")[1].points if not each.late_calls
    }
    simulator = Simulator(instance)
    points = [
        simulator.point(dataclasses.replace(schedule, choices=dict(zip(CHOICES, (share, 0.25, 0.5), strict=True))))
        for schedule in on_time.values()
        for share in np.linspace(0, 1, 2000).tolist()
    ]
    points = list(itertools.compress(points, moocore.is_nondominated(point_rows(points))))
    assert len(points) > 2000
    tasks = ["tiny-1", Task(instance, front=front_of(instance, points, 0.1))]
    settings = Settings(("nsga2", "random"), runs=2, population=20, generations=10)
    return run_study(tasks, tmp_path_factory.mktemp("outer") / "study", settings, workers=1)


@pytest.fixture(scope="module")
def report(study):
    with blank_plots():
        return write_report(study)


def table(report, name):
    with (report.path.parent / "tables" / f"{name}.csv").open(encoding="utf-8") as stream:
        return list(csv.DictReader(stream))


def test_the_answer_and_the_tables_say_what_the_front_is_proven_to(report):
    assert f"mine is extended by {SCRIPT}. The front of mine is proven to a resolution of 0.1" in report.answer[-1]
    assert not report.warnings
    for name in ("fronts", "summary-final", "journal-hypervolume-ratio-median", "evaluations-to-reach"):
        latex = (report.path.parent / "tables" / f"{name}.tex").read_text()
        assert "mine (resolution 0.1)" in latex.replace(r"\\", " ")
        assert {(row["instance"], row["resolution"]) for row in table(report, name)} == {
            ("tiny-1", ""),
            ("mine", "0.1"),
        }


def test_only_the_front_with_a_resolution_has_a_range_and_only_the_other_has_extra_fuel(report):
    for row in table(report, "summary-final"):
        least, greatest = row["true_hypervolume_ratio_least"], row["true_hypervolume_ratio_greatest"]
        assert 0 < float(least) < float(greatest) if row["instance"] == "mine" else least == greatest == ""
        assert float(row["anytime_score_median"]) > 0
    assert {row["instance"] for row in table(report, "extra-fuel-final")} == {"tiny-1"}
    assert report.path.read_text().count("<summary>Extra fuel") == 1


def test_the_table_of_fronts_is_a_result_file_with_every_point_and_choice(study, report):
    case = study.cases[1]
    tables = read_results(report.path.parent / "tables" / "fronts.csv", case.instance)
    (entry,), marks = score_results(case.instance, tables, case.front)
    assert entry.simulated and not marks and entry.rows == len(case.front.points) and entry.scores.igd == 0
    assert {row["choices.scope"] for row in table(report, "fronts")} == {"", "0.5"}


def test_each_point_of_a_curve_is_told_from_the_others_by_its_cost(study, report):
    rows = [
        row for row in table(report, "evaluations-to-reach") if (row["instance"], row["algorithm"]) == ("mine", "nsga2")
    ]
    assert sorted(float(row["cost_usd"]) for row in rows) == sorted(study.cases[1].front.objectives[:, 0])


def test_the_page_stays_small_and_users_names_stay_text(report):
    page = report.path.read_text()
    assert len(page) < 200_000
    assert SCRIPT not in page and all(name in html.unescape(page) for name in CHOICES)


@needs_chromium
def test_the_list_of_a_curves_points_has_no_two_alike(report, tmp_path):
    script = "return [...[...document.querySelectorAll('select')].at(-1).options].map((each) => each.text);"
    options, problems = in_browser(report.path, script, tmp_path)
    assert len(set(options)) == len(options) == 60 and not problems


@needs_pdflatex
def test_the_table_of_points_compiles_with_any_names_of_choices(report, tmp_path):
    assert not compiled((report.path.parent / "tables" / "fronts.tex").read_text(), tmp_path, width_cm=60)


def test_a_stopped_front_with_a_resolution_is_never_called_proven(study, tmp_path):
    case = study.cases[1]
    stopped = case.front.model_copy(update={"certified": False, "points": case.front.points[::100]})
    settings = Settings(("random",), runs=1, population=10, generations=2)
    with no_plots():
        report = write_report(run_study([Task(case.instance, front=stopped)], tmp_path / "study", settings, workers=1))
    assert "proven" not in " ".join(report.answer) and "is not certified" in report.warnings[0]
    assert "Not yet proven to a resolution of 0.1" in report.path.read_text()
