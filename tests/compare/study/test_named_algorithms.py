"""Named algorithms, objects and programs in a study: on any workers, and never mixed with another of that name."""

import json
import shutil
import sys

import pytest
from own_sources import CELL, PROGRAM, from_a_notebook
from staged import blank_plots, known_case

from shipfront.compare import Settings, Task, run_study, write_report
from shipfront.compare.study import arithmetic_warnings
from shipfront.heuristics.running import name_arithmetic
from shipfront.instances import InputError

CASE = known_case("three-calls")


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def study(algorithms, folder="study", *, runs=2):
    return run_study([Task(CASE.instance, front=CASE.front)], folder, Settings(algorithms, runs, 10, 3), workers=1)


def scores(done):
    return (done.folder / "scores.csv").read_text()


def test_a_function_may_get_more_runs_after_its_cell_is_run_again_but_not_once_it_is_redefined():
    study({"Mine": from_a_notebook(1)})
    grown = study({"Mine": from_a_notebook(1)}, runs=3)
    before = scores(grown)
    with pytest.raises(InputError, match="another definition of Mine"):
        study({"Mine": from_a_notebook(2)}, runs=4)
    assert scores(grown) == before and before.count(",ok,") == 3


def test_a_named_built_in_algorithm_keeps_its_settings_and_grows_without_being_named_again():
    study(("mogwo=nsga2(mutation_rate=0.5)",), runs=1)
    with pytest.raises(InputError, match="mogwo"):
        study(("mogwo",))
    whole = study(("mogwo=nsga2(mutation_rate=0.5)", "random"), "whole")
    assert scores(study(("random",))) == scores(whole)


def test_a_users_algorithm_under_a_built_in_name_is_never_continued_by_the_built_in_one():
    study({"nsga2": from_a_notebook(1)})
    with pytest.raises(InputError, match="name that algorithm too"):
        study(("random",), runs=3)


def test_a_named_file_may_be_moved(tmp_path):
    (tmp_path / "first.py").write_text("POWER = 1" + CELL)
    study(("Mine=first.py:search",))
    (tmp_path / "first.py").rename("second.py")
    assert scores(study(("Mine=second.py:search",), runs=3)).count(",Mine,") == 3


def test_runs_under_another_version_of_a_library_are_not_mixed_in(tmp_path):
    (tmp_path / "mine.py").write_text("import moocore\nPOWER = 1" + CELL)
    version = study(("mine.py:search",)).libraries["mine.py:search"]["moocore"]
    manifest = json.loads((tmp_path / "study" / "study.json").read_text())
    manifest["libraries"]["mine.py:search"]["moocore"] = "0.0"
    (tmp_path / "study" / "study.json").write_text(json.dumps(manifest))
    with pytest.raises(InputError, match=f"moocore 0.0 against {version}"):
        study(("mine.py:search",), runs=3)


def test_runs_with_another_machines_arithmetic_are_mixed_in_with_a_warning(tmp_path, caplog):
    algorithms = {"Mine": from_a_notebook(1), "random": "random"}
    study(algorithms, runs=1)
    assert not list(arithmetic_warnings(study(algorithms))) and not caplog.text
    path = tmp_path / "study" / "study.json"
    manifest, here = json.loads(path.read_text()), name_arithmetic(built_in=False)
    assert manifest["arithmetic"] == {"Mine": [here], "random": [name_arithmetic(built_in=True)]}
    path.write_text(json.dumps(manifest | {"arithmetic": manifest["arithmetic"] | {"Mine": ["elsewhere"]}}))
    with blank_plots():
        report = write_report(study(algorithms, runs=3), workers=1)
    [warning] = [each for each in report.warnings if "arithmetic" in each]
    assert f"runs of Mine were not all made with the same arithmetic (elsewhere; {here})" in warning
    assert json.loads(path.read_text())["arithmetic"]["Mine"] == ["elsewhere", here]
    assert f"Arithmetic: elsewhere; {here}." in report.path.read_text(encoding="utf-8")
    assert caplog.messages == ["note: Mine gets runs with other arithmetic than its earlier ones"]
    shutil.rmtree(tmp_path / "study" / "runs")
    assert not list(arithmetic_warnings(study(algorithms)))


def test_a_program_joins_a_study_but_is_never_run_from_the_folders_word(tmp_path):
    (tmp_path / "program.py").write_text(PROGRAM)
    command = f"exec:'{sys.executable}' -S program.py"
    runs = list(study((command, f"Named={command}"), runs=1).runs())
    assert [(run.status, run.evaluations, len(run.final.vessels)) for run in runs] == [("ok", 30, 3)] * 2
    (tmp_path / "ran-1").unlink()
    path = tmp_path / "study" / "study.json"
    stored = json.loads(path.read_text())
    for manifest in (
        stored,
        stored | {"source_hashes": {}},
        stored | {"built_in": {command: command, "Named": command}},
    ):
        path.write_text(json.dumps(manifest))
        with pytest.raises(InputError, match="name that algorithm too"):
            study(("random",))
    assert not list(tmp_path.glob("ran-*"))


def test_a_changed_program_or_command_is_refused(tmp_path):
    (tmp_path / "program.py").write_text(PROGRAM)
    command = f"Mine=exec:'{sys.executable}' -S program.py log.txt"
    study((command,), runs=1)
    (tmp_path / "log.txt").write_text("a file that it writes is no part of it")
    study((command,), runs=1)
    with pytest.raises(InputError, match="other settings"):
        study((f"{command} --faster",))
    (tmp_path / "program.py").write_text(PROGRAM + "\n")
    with pytest.raises(InputError, match="another version of the file of Mine"):
        study((command,))


def test_a_study_has_a_short_display_and_a_table_with_the_rows_of_its_scores():
    pandas = pytest.importorskip("pandas")
    done = study(("random", "pymoo.algorithms.moo.spea2:SPEA2"))
    assert (
        repr(done)
        == "<Study in study: 4 runs of 30 evaluations\n  instances: three-calls\n  algorithms: random, SPEA2>"
    )
    written = pandas.read_csv("study/scores.csv", keep_default_na=False)
    pandas.testing.assert_frame_equal(done.to_frame().drop(columns="cpu_seconds"), written, check_dtype=False)
