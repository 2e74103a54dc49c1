"""Studies from other tools' files, alone or beside runs that are made here."""

import csv
import shutil
from pathlib import Path

import numpy as np
import pytest

from shipfront.compare import ResultOptions, Settings, load_study, run_study, score
from shipfront.heuristics import ScheduleProblem
from shipfront.instances import InputError

PROBLEMS = {name: ScheduleProblem(name) for name in ("demo", "tiny-1")}


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def sampled(seed, instance="demo"):
    """The variables and objectives of some random schedules."""
    x = np.random.default_rng(seed).random((12, PROBLEMS[instance].n_var))
    return x, PROBLEMS[instance].evaluate(x)


def save(path, rows):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    np.savetxt(path, rows)


def ratio(objectives, instance="demo"):
    return score(objectives, PROBLEMS[instance].front).hypervolume_ratio


def study(results, algorithms=(), tasks=("demo",), **options):
    return run_study(tasks, "study", Settings(algorithms, 2, 10, 3), workers=1, results=results, **options)


def rows():
    return list(csv.DictReader(Path("study/scores.csv").read_text().splitlines()))


def test_each_file_is_a_run_in_the_order_of_its_number_and_the_study_outlives_the_files():
    expected = []
    for instance in PROBLEMS:
        for seed in (1, 2, 10):
            save(f"out/{instance}/FUN{seed}.txt", sampled(seed, instance)[1])
            expected.append(ratio(sampled(seed, instance)[1], instance))
    run_study(list(PROBLEMS), "study", results={"Theirs": "out/{instance}/FUN*.txt"}, workers=1)
    assert [float(row["hypervolume_ratio"]) for row in rows()] == pytest.approx(expected)
    assert {(row["algorithm"], row["origin"], row["evaluations"]) for row in rows()} == {("Theirs", "outside", "")}
    shutil.rmtree("out")
    assert [run.origin.unchecked for run in load_study("study").runs()] == [("budget", "values")] * 6


def test_variables_are_simulated_again_and_stand_beside_runs_made_here():
    for seed in range(3):
        save(f"VAR{seed}.txt", sampled(seed)[0])
    done = study(["Theirs=VAR*.txt"], ("random",))
    assert [(row["algorithm"], row["seed"]) for row in rows()] == [
        *(("random", seed) for seed in "12"),
        *(("Theirs", number) for number in "123"),
    ]
    for seed, run in zip(range(3), done.runs(algorithm="Theirs"), strict=True):
        assert run.has_schedules and run.origin.unchecked == ("budget",)
        assert ratio(run.final.objectives) == pytest.approx(ratio(sampled(seed)[1]))


def test_files_may_be_added_but_not_changed_or_taken_away():
    save("run2.txt", sampled(2)[0])
    study(["Theirs=run*.txt"])
    save("run1.txt", sampled(1)[1])
    study(["Theirs=run*.txt"])
    before = rows()
    assert [float(row["hypervolume_ratio"]) for row in before] == pytest.approx([ratio(sampled(n)[1]) for n in (1, 2)])
    # The run with schedules is now the second, and must not leave them under the first one's number.
    assert [path.name for path in Path("study/points").rglob("*.csv")] == ["2.csv"]
    save("run1.txt", sampled(3)[1])
    with pytest.raises(InputError, match="results of Theirs on demo that these files no longer hold"):
        study(["Theirs=run*.txt"])
    assert rows() == before
    assert study((), ("random",)).algorithms == ("random", "Theirs")


def test_results_never_share_a_name_with_runs_made_here():
    save("run.txt", sampled(1)[1])
    with pytest.raises(InputError, match="random: names both results from files and another algorithm"):
        study(["random=run.txt"], ("random",))
    study(["Theirs=run.txt"])
    with pytest.raises(InputError, match="Theirs: names both"):
        study((), ("Theirs=random",))


def test_the_same_set_twice_is_a_copy_unless_it_lies_on_the_front():
    for number in (1, 2):
        save(f"copy{number}.txt", sampled(1)[1])
        save(f"front{number}.txt", PROBLEMS["demo"].front.objectives)
    done = study(["Copy=copy*.txt", "Front=front*.txt"])
    first, second, *on_front = (run.fingerprint for run in done.runs())
    assert first == second != "" and on_front == ["", ""]


def test_options_for_result_files_need_results():
    with pytest.raises(InputError, match="need --results"):
        study((), ("random",), result_options=ResultOptions(objectives="1,2,3"))


@pytest.mark.parametrize("flagged", [False, True])
def test_one_table_reaches_a_report_and_a_flagged_algorithm_does_not_win(shipfront, flagged):
    front = PROBLEMS["demo"].front.objectives
    lines = ["algorithm,instance,run,a,b,c"]
    for run in range(6):
        good = np.delete(front, run, axis=0) * ([0.999, 0.999, 1] if flagged and not run else 1)
        for name, objectives in (("Good", good), ("Poor", sampled(run)[1])):
            lines += [f"{name},demo,{run},{late},{cost},{co2}" for cost, co2, late in objectives.tolist()]
    Path("all.csv").write_text("\n".join(lines))
    ran = shipfront("compare", "demo", "--results", "all.csv", "--objectives", "b,c,a", "--out", "study", "--json")
    assert (ran.status, ran.json["winner"]) == (0, None if flagged else "Good")
    assert [row["marks"] for row in rows()] == ["flagged" * flagged, *[""] * 11]
    said = " ".join(ran.json["warnings"])
    assert "budget could not be checked" in said and "values could not be checked" in said
    assert ("not named a winner" in said) == flagged


@pytest.mark.parametrize("pattern", ["Theirs=nothing*.txt", "Theirs=words.txt", "numbers.txt"])
def test_bad_results_are_refused_before_any_run(shipfront, pattern):
    Path("words.txt").write_text("no numbers here\n")
    save("numbers.txt", sampled(1)[1])
    ran = shipfront("compare", "demo", "--algorithm", "random", "--results", pattern, "--out", "study")
    assert ran.status == 2 and pattern.removeprefix("Theirs=") in ran.err and not Path("study/runs").exists()
