"""`instances export`, and the way from it to a report that docs/other-languages.md describes."""

import csv
import re
import shlex
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from extended import extended
from known import KNOWN, ROOT, known_front, known_instance
from staged import no_plots

from shipfront.formulation import bundled_front
from shipfront.instances import instance_from_dict, load_instance, save_instance

RELEASED = ROOT / "tests" / "data" / "export-1.1.0"


@pytest.fixture
def export(shipfront, tmp_path):
    return lambda *arguments: shipfront("instances", "export", "--out", tmp_path / "port", "--language", *arguments)


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_a_bundled_front_is_written_to_the_last_bit_and_another_is_proven(export, tmp_path):
    ran = export("C", "demo", KNOWN / "three-calls.toml", "--workers", 1, "--json")
    demo, three = ran.json["instances"]
    assert ran.status == 0 and demo["front"] == str(tmp_path / "port" / "demo.pf")
    assert np.array_equal(np.loadtxt(demo["front"]), bundled_front(load_instance("demo")).objectives)
    costs = sorted(point["cost_usd"] for point in known_front("three-calls")["points"])
    assert sorted(np.loadtxt(three["front"])[:, 0]) == pytest.approx(costs, rel=1e-5)


def test_a_front_that_is_not_certified_is_not_written(export, tmp_path):
    ran = export("c", KNOWN / "nine-calls.toml", "--workers", 1, "--time-limit", 1e-6)
    assert ran.status == 3 and "not certified" in ran.err
    assert [path.name for path in (tmp_path / "port").glob("nine-calls.*")] == ["nine-calls.txt"]


@pytest.mark.parametrize("language", ["c", "java", "matlab"])
def test_an_extended_instance_is_refused_before_anything_is_written(language, export, tmp_path):
    save_instance(extended("atlantic.express"), tmp_path / "mine.toml")
    ran = export(language, "demo", tmp_path / "mine.toml")
    assert ran.status == 2 and "only the plain model" in ran.err and "exec:" in ran.err
    assert not (tmp_path / "port").exists()


def test_a_folder_takes_more_instances_and_keeps_an_edited_example(export, tmp_path):
    assert export("java", "demo").status == 0
    (tmp_path / "port" / "Example.java").write_text("mine")
    before = contents(tmp_path)
    assert export("java", "demo", KNOWN / "three-calls.toml", "--no-front").status == 0
    after = contents(tmp_path)
    assert after.pop(tmp_path / "port" / "three-calls.txt") and after == before


@pytest.mark.parametrize("name", ["shipfront.c", "demo.txt", "demo.pf"])
def test_nothing_is_written_if_another_file_is_in_the_way(name, export, tmp_path):
    (tmp_path / "port").mkdir()
    (tmp_path / "port" / name).write_text("mine")
    ran = export("c", "demo")
    assert ran.status == 2 and name in ran.err and contents(tmp_path) == {tmp_path / "port" / name: b"mine"}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [(["rust", "demo"], "c, java or matlab"), (["c"], "--suite"), (["c", "demo", "--vessels", 99], "fleet size")],
)
def test_bad_arguments_are_refused(arguments, message, export, tmp_path):
    ran = export(*arguments)
    assert ran.status == 2 and message in ran.err and not contents(tmp_path)


def test_a_name_stays_inside_the_folder_and_two_instances_never_share_a_file(export, tmp_path):
    files = [tmp_path / f"{number}.toml" for number in range(3)]
    for file, name in zip(files, ["../../up", "Asia.2", "asia.2"], strict=True):
        save_instance(instance_from_dict(known_instance("three-calls").to_dict() | {"name": name}), file)
    assert "rename one" in export("c", *files, "--no-front").err
    assert export("c", *files[:2], "--no-front").status == 0
    assert re.fullmatch(r"Asia.2 up-\w{8}", " ".join(sorted(path.stem for path in (tmp_path / "port").glob("*.txt"))))


@pytest.mark.skipif(not all(map(shutil.which, ["cc", "javac", "octave-cli"])), reason="it needs cc, javac and Octave")
@no_plots()
def test_the_pages_commands_bring_three_languages_to_a_report_both_ways(shipfront, tmp_path, monkeypatch):
    """To save time there is one seed, and the page's six studies are run as one."""
    monkeypatch.chdir(tmp_path)
    entries = []
    for command in re.findall(r"^\$ (.*)", (ROOT / "docs" / "other-languages.md").read_text("utf-8"), re.MULTILINE):
        words = shlex.split(command)
        if words[:2] == ["shipfront", "compare"]:
            entries += words[3:5]
        elif words[0] == "shipfront":
            assert shipfront(*words[1:]).status == 0
        else:
            subprocess.run(["sh", "-ec", command.replace("1 2 3 4 5", "1")], check=True)
    ran = shipfront("compare", "demo", *entries, "--runs", 1, "--generations", 50, "--workers", 1, "--out", "study")
    assert ran.status == 0, ran.err
    rows = {
        row["algorithm"]: row for row in csv.DictReader((tmp_path / "study" / "scores.csv").read_text().splitlines())
    }
    assert set(rows) == {"C", "Java", "Octave", "C port", "Java port", "Octave port"}
    assert [rows[name]["evaluations"] for name in ("C", "Java", "Octave")] == ["5000"] * 3
    assert all(0.5 < float(row["hypervolume_ratio"]) <= 1 for row in rows.values())
    assert "Octave port" in (tmp_path / "study" / "report.html").read_text("utf-8")


def test_a_network_is_its_services_files_in_turn_and_its_fleet_cannot_be_fixed(export, tmp_path):
    network = load_instance("network-02")
    names = [service.name for service in network.services]
    assert "cannot be fixed" in export("c", "network-02", "--vessels", 8).err and not contents(tmp_path)
    whole, *parts = export("c", "network-02", *names, "--json").json["instances"]
    assert Path(whole["data"]).read_text() == "2 2\n" + "".join(Path(part["data"]).read_text() for part in parts)
    assert np.array_equal(np.loadtxt(whole["front"]), bundled_front(network).objectives)


def test_a_loops_data_file_is_that_of_release_1_1_0(export, tmp_path):
    assert export("c", "demo", "--no-front").status == 0
    assert (tmp_path / "port" / "demo.txt").read_text() == (RELEASED / "demo.txt").read_text()


def test_a_folder_with_the_port_of_release_1_1_0_takes_more_loops_but_no_network(export, tmp_path):
    shutil.copytree(RELEASED, tmp_path / "port")
    assert export("c", "tiny-1").status == 0
    assert (tmp_path / "port" / "shipfront.h").read_bytes() == (RELEASED / "shipfront.h").read_bytes()
    ran = export("c", "network-02")
    assert ran.status == 2 and "reads no networks; remove shipfront.h" in ran.err
    (tmp_path / "port" / "shipfront.h").unlink()
    assert export("c", "network-02").status == 0


def test_jmetal_gets_the_front_with_commas_under_the_problems_name(export, tmp_path):
    (entry,) = export("java", "demo", "--json").json["instances"]
    assert entry["for_framework"] == str(tmp_path / "port" / "jmetal" / "demo.csv")
    front = np.loadtxt(entry["for_framework"], delimiter=",")
    assert np.array_equal(front, bundled_front(load_instance("demo")).objectives)


def test_platemo_gets_a_class_for_each_instance_with_a_name_that_matlab_takes(export, tmp_path):
    files = [tmp_path / f"{number}.toml" for number in range(5)]
    for file, name in zip(files, ["a-b", "a_b", "a.b", "x" * 59 + "1", "x" * 59 + "2"], strict=True):
        save_instance(instance_from_dict(known_instance("three-calls").to_dict() | {"name": name}), file)
    classes = [
        Path(entry["for_framework"]) for entry in export("matlab", *files, "--no-front", "--json").json["instances"]
    ]
    assert len(set(classes)) == 5 and classes[0].name == "Shipfront_a_b.m"
    for path in classes:
        assert re.fullmatch(r"\w{1,63}", path.stem) and path.read_text().startswith(f"classdef {path.stem} < ")
