"""Folders that earlier releases wrote open whole, are reported again, and go on where today's runs are the same."""

import csv
import json
import shutil
from pathlib import Path

import pytest
from known import ROOT
from processors import excused_by_other_arithmetic
from staged import blank_plots

from shipfront.common import package_versions
from shipfront.compare import Settings, Task, load_study, run_study, write_report
from shipfront.compare.study import arithmetic_of, arithmetic_warnings
from shipfront.heuristics import nsga2
from shipfront.heuristics.algorithms import portable_pymoo
from shipfront.heuristics.running import name_arithmetic
from shipfront.instances import InputError

BOTH = f"1.0.0 and {package_versions()['shipfront']}"
NSGA2 = "pymoo.algorithms.moo.nsga2:NSGA2"
OVERSHOOTS = "corrected.py:overshoots"


@pytest.fixture
def opened(tmp_path, monkeypatch):
    def open_copy(name, *, to_grow=True):
        monkeypatch.chdir(shutil.copytree(ROOT / "tests" / "data" / name, tmp_path / "old"))
        old = load_study(".")
        if to_grow and any(old.versions[each] != package_versions()[each] for each in ("numpy", "pymoo")):
            pytest.skip("the stored runs were made with other versions of numpy or pymoo")
        return old

    return open_copy


def study(algorithms, runs, folder="."):
    [case] = load_study(".").cases
    return run_study([Task(case.instance, front=case.front)], folder, Settings(algorithms, runs, 6, 3), workers=1)


def column(done, name):
    return [float(row[name]) for row in csv.DictReader((done.folder / "scores.csv").read_text().splitlines())]


@blank_plots()
def test_a_finished_study_is_scored_and_reported_again(opened):
    old = opened("study-format-1", to_grow=False)
    before = {name: column(old, name) for name in ("hypervolume_ratio", "best_igd", "evaluations")}
    again = study(old.algorithms, 1)
    assert all(column(again, name) == pytest.approx(values) for name, values in before.items())
    assert again.versions["shipfront"] == "1.0.0" and len({run.fingerprint for run in again.runs()}) == 2
    assert "1.0.0" in write_report(again, workers=1).path.read_text(encoding="utf-8")


def test_a_study_resumes_and_grows_to_the_scores_of_a_new_one(opened, tmp_path):
    old = opened("study-format-1")
    kept = (old.folder / "runs" / "three-calls" / "mogwo" / "1.npz").read_bytes()
    (old.folder / "runs" / "three-calls" / "nsga2" / "1.npz").unlink()
    assert study(old.algorithms, 1).versions["shipfront"] == BOTH
    grown, new = study(("random",), 3), study((*old.algorithms, "random"), 3, tmp_path / "new")
    assert grown.versions["shipfront"] == BOTH
    assert column(grown, "hypervolume_ratio") == pytest.approx(column(new, "hypervolume_ratio"), rel=1e-12)
    assert (old.folder / "runs" / "three-calls" / "mogwo" / "1.npz").read_bytes() == kept


@blank_plots()
def test_a_study_of_1_1_with_runs_of_all_three_origins_resumes_with_the_scores_that_it_had(opened):
    old = opened("study-of-1.1.0")
    before = list(csv.DictReader((old.folder / "scores.csv").read_text().splitlines()))
    next(old.folder.glob("runs/*/again*/2.npz")).unlink()
    again = run_study(["recovery-2"], ".", Settings({"Again": "random"}, runs=2), workers=1)
    after = list(csv.DictReader((old.folder / "scores.csv").read_text().splitlines()))
    assert len(before) == len(after) == 63
    assert {(row["origin"], bool(row["anytime_score"])) for row in after} == {
        ("here", True),
        ("bundled", True),
        ("outside", False),
    }
    assert [run.origin.thinned_history for run in again.runs(algorithm="local")] == [True] * 15
    assert again.made_for_this_problem == {"local"}
    assert "1.1.0" in write_report(again, workers=1).path.read_text(encoding="utf-8")
    with excused_by_other_arithmetic(old.versions):
        assert all(then.items() < now.items() for then, now in zip(before, after, strict=True))


@portable_pymoo()  # The stored run is of pymoo's own class, on a processor with AVX2.
def test_an_object_whose_class_has_changed_with_the_release_goes_on_only_if_it_repeats_its_run(opened):
    opened("study-of-an-object")
    with pytest.raises(InputError, match="this release does not repeat those of A"):
        run_study(["tiny-1"], ".", Settings({"A": nsga2(10, mutation_rate=0.5)}, 1, 10, 3), workers=1)
    assert len(list(run_study(["tiny-1"], ".", Settings({"A": nsga2(10)}, 2, 10, 3), workers=1).runs())) == 2
    with pytest.raises(InputError, match="another definition of A"):
        run_study(["tiny-1"], ".", Settings({"A": nsga2(10, mutation_rate=0.5)}, 2, 10, 3), workers=1)


def test_an_algorithm_that_was_corrected_gets_no_new_runs_even_after_the_study_went_on(opened):
    old = opened("study-with-corrected-runs")
    assert [run.status for run in old.runs()] == ["ok", "failed"]
    resumed = study(old.algorithms, 1)
    [retried] = resumed.runs(algorithm=OVERSHOOTS)
    assert (retried.status, retried.marks, resumed.versions["shipfront"]) == ("ok", ("past_budget",), BOTH)
    before = (old.folder / "study.json").read_bytes()
    with pytest.raises(InputError, match="this release does not repeat those of moead. New runs are not mixed"):
        study(old.algorithms, 2)
    assert (old.folder / "study.json").read_bytes() == before


@pytest.mark.parametrize("is_todays_release", [True, False])
def test_a_study_that_was_made_with_avx_512_gets_more_runs_and_says_which_differ(
    opened, tmp_path, monkeypatch, caplog, is_todays_release
):
    """Release 1.2.0 made it. Its `moead` and `Mine` have other scores without AVX-512, and its `random` has not."""
    old = opened("study-with-avx-512")
    monkeypatch.setitem(package_versions(), "shipfront", "1.2.0" if is_todays_release else "9.0.0")
    before = column(old, "hypervolume_ratio")
    assert not list(arithmetic_warnings(old))
    with portable_pymoo():  # For `Mine`, this is a processor without AVX-512.
        grown = run_study(["demo"], ".", Settings(("moead", "random", f"Mine={NSGA2}"), 2, 20, 200), workers=1)
    assert column(grown, "hypervolume_ratio")[::2] == pytest.approx(before, rel=1e-12)
    new = run_study(["demo"], tmp_path / "new", Settings(("moead",), 2, 20, 200), workers=1)
    first, second = column(new, "hypervolume_ratio")
    assert first != pytest.approx(before[0]) and second == column(grown, "hypervolume_ratio")[1]
    ours, users = (name_arithmetic(built_in=built_in) for built_in in (True, False))
    assert [arithmetic_of(load_study("."), name) for name in ("moead", "Mine")] == [
        ("unknown", ours),
        ("unknown", users),
    ]
    assert "moead gets runs with other arithmetic" in caplog.text
    with excused_by_other_arithmetic(old.versions):
        assert arithmetic_of(grown, "random") == (ours,)
        assert [warning.split()[3] for warning in arithmetic_warnings(grown)] == ["moead", "Mine"]


def test_other_arithmetic_is_no_excuse_for_a_release_that_changes_a_run_on_the_same_machine(opened, monkeypatch):
    opened("study-with-avx-512")
    manifest = json.loads(Path("study.json").read_text()) | {"arithmetic": {"moead": [name_arithmetic(built_in=True)]}}
    Path("study.json").write_text(json.dumps(manifest | {"settings": manifest["settings"] | {"algorithms": ["moead"]}}))
    monkeypatch.setitem(package_versions(), "shipfront", "9.0.0")
    with pytest.raises(InputError, match="this release does not repeat those of moead"):
        run_study(["demo"], ".", Settings(("moead",), 2, 20, 200), workers=1)


def test_a_retry_that_cannot_be_made_does_not_keep_a_study_from_its_scores(opened, caplog):
    old = opened("study-with-corrected-runs", to_grow=False)
    manifest = old.folder / "study.json"
    manifest.write_text(manifest.read_text().replace(old.versions["pymoo"], "0.1"))
    again = study(old.algorithms, 1)
    assert [run.status for run in again.runs()] == ["ok", "failed"] and again.versions["shipfront"] == "1.0.0"
    assert "failed runs are not tried again" in caplog.text and "pymoo 0.1 against" in caplog.text
