import os
import signal
import socket
import subprocess
import sys
import time

import pytest
from known import KNOWN, ROOT, known_instance
from staged import blank_plots, known_case, no_plots

from shipfront.compare import Settings, Task, run_study
from shipfront.compare.study import cases
from shipfront.formulation import Scope, save_front, solve

OWN = ROOT / "tests" / "support" / "own_algorithms.py"
THREE = KNOWN / "three-calls.toml"
SMALL = ("--runs", 2, "--population", 10, "--generations", 5)
QUICK = (*SMALL, "--workers", 1)


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def solved_as(monkeypatch, front):
    monkeypatch.setattr(cases, "reference_front", lambda *arguments, **options: front)


def test_without_out_it_writes_a_report_and_finds_its_folder_again(shipfront, tmp_path):
    algorithms = ("--algorithm", "MOGWO", "--algorithm", f"{OWN}:global_state", "--algorithm", f"{OWN}:raises")
    with blank_plots():
        first = shipfront("compare", THREE, *QUICK, *algorithms)
    with no_plots():
        again = shipfront("compare", THREE, *QUICK, *algorithms, "--json")
    [report] = tmp_path.glob("results/three-calls-*/report.html")
    assert (first.status, again.status, again.json["certified"]) == (0, 0, True)
    assert "mogwo" in first.out and "chatter" not in first.out and "my mistake" in first.err
    assert report.samefile(again.json["report"]) and "chatter" not in again.err


@no_plots()
def test_a_reference_sets_the_scope_and_it_is_stated(shipfront, tmp_path):
    save_front(solve(known_instance("three-calls"), Scope(vessels=3)), "part")
    command = ("compare", THREE, *QUICK, "--reference", "part/front.json", "--out", "out")
    assert shipfront(*command, "--vessels", 4).status == shipfront(*command, THREE).status == 2
    ran = shipfront(*command)
    assert ran.status == 0 and "3 ships" in ran.err
    assert (tmp_path / "out" / "scores.csv").read_text().count("3 ships") == 4


@no_plots()
def test_scores_against_an_uncertified_front_are_marked_until_there_is_time_to_prove_it(
    shipfront, tmp_path, monkeypatch
):
    command = ("compare", THREE, *QUICK, "--out", "out", "--json")
    solved_as(monkeypatch, known_case("three-calls", certified=False, keep=slice(3)).front)
    limited = shipfront(*command, "--time-limit", 1)
    assert (limited.status, limited.json["certified"]) == (3, False)
    assert (tmp_path / "out" / "scores.csv").read_text().count(",false,") == 4
    solved_as(monkeypatch, known_case("three-calls").front)
    assert shipfront(*command).status == 0
    assert (tmp_path / "out" / "scores.csv").read_text().count(",true,") == 4


@no_plots()
def test_a_beaten_front_ends_with_status_1(shipfront, tmp_path, monkeypatch):
    front = known_case("three-calls").front
    bounds = tuple(bound.model_copy(update={"sea_fuel_tonnes": 1.2 * bound.sea_fuel_tonnes}) for bound in front.bounds)
    solved_as(monkeypatch, front.model_copy(update={"bounds": bounds}))
    ran = shipfront("compare", THREE, *QUICK, "--out", "out")
    assert ran.status == 1 and "the front is wrong" in ran.err
    assert (tmp_path / "out" / "beats-front.csv").exists()


def test_a_study_in_which_every_run_failed_ends_with_status_1(shipfront, monkeypatch):
    """Its plots are drawn, since they have no points to set their axes by."""
    solved_as(monkeypatch, known_case("three-calls").front)
    assert shipfront("compare", THREE, *QUICK, "--algorithm", f"{OWN}:raises").status == 1


@pytest.mark.parametrize(
    "option",
    [
        *[
            f"--{name}={value}"
            for name in ("runs", "population", "generations", "workers")
            for value in (0, -1, "nan", 10**30)
        ],
        *[f"--{name}={value}" for name in ("vessels", "speed", "seed") for value in (-1, "nan", "inf", 10**30)],
        *[f"--{name}={value}" for name in ("time-limit", "patience") for value in (-1, "nan")],
        *["--patience=0", "--algorithm=", "--reference=absent.json", "--scheduler=", "--scheduler=nonsense://"],
    ],
)
def test_a_bad_option_is_refused_before_anything_is_written(shipfront, tmp_path, option):
    ran = shipfront("compare", THREE, *QUICK, option)
    assert (ran.status, ran.out, list(tmp_path.iterdir())) == (2, "", [])


def test_a_scheduler_that_does_not_answer_or_a_missing_extra_is_explained(shipfront, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr("shipfront.common.cluster._CONNECT_SECONDS", 0.3)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        command = ("compare", THREE, "--scheduler", f"tcp://127.0.0.1:{ours.getsockname()[1]}")
        assert "must be a running Dask scheduler" in shipfront(*command).err
        monkeypatch.setitem(sys.modules, "distributed", None)
        assert 'pip install "dask[distributed]"' in shipfront(*command).err


@pytest.mark.skipif(sys.platform == "win32", reason="it needs process groups")
@pytest.mark.parametrize("name", ["SIGINT", "SIGKILL"])
def test_a_stopped_study_resumes_to_the_scores_of_an_unbroken_one(tmp_path, name):
    case, settings = known_case("three-calls"), Settings((f"{OWN}:slow",), runs=8, population=10, generations=5)
    tasks = [Task(case.instance, front=case.front)]
    whole = run_study(tasks, "whole", settings, workers=1)
    run_study(tasks, "out", Settings(settings.algorithms, 1, 10, 5), workers=1)
    arguments = [
        "compare",
        THREE,
        *SMALL,
        "--runs",
        8,
        "--algorithm",
        *settings.algorithms,
        "--workers",
        2,
        "--out",
        "out",
    ]
    command = [sys.executable, "-m", "shipfront.cli", *map(str, arguments)]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True, start_new_session=True) as process:
        while process.poll() is None and len(list(tmp_path.glob("out/runs/*/*/*.npz"))) < 2:
            time.sleep(0.005)
        # A terminal interrupts the whole group. Workers that outlived a killed parent would keep the pipe open.
        (os.killpg if name == "SIGINT" else os.kill)(process.pid, getattr(signal, name))
        messages = process.communicate(timeout=60)[1]
    assert process.returncode == (3 if name == "SIGINT" else -9) and "Traceback" not in messages
    kept = {path: path.stat().st_mtime_ns for path in tmp_path.glob("out/runs/*/*/*.npz")}
    resumed = run_study(tasks, "out", settings, workers=1)
    assert 2 <= len(kept) < 8 and all(path.stat().st_mtime_ns == stamp for path, stamp in kept.items())
    assert (resumed.folder / "scores.csv").read_bytes() == (whole.folder / "scores.csv").read_bytes()
