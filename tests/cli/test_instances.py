"""What `instances` says of an instance's variables, its limit on the final delay and its suites."""

import json

import pytest
from known import ROOT, known_instance

from shipfront.formulation import load_front
from shipfront.instances import load_instance, save_instance


@pytest.fixture(autouse=True)
def in_a_new_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_the_list_gives_the_variables_the_limit_and_the_suites(shipfront, monkeypatch):
    listed = {entry["name"]: entry for entry in shipfront("instances", "list", "--json").json["instances"]}
    assert [listed[name]["suites"] for name in ("buffer-1", "network-02", "tiny-2")] == [["core"], ["fleet"], []]
    assert listed["tiny-1"]["variables"] == 5  # The fleet size, the speed and three calls.
    for name, entry in listed.items():
        assert entry["max_final_delay_hours"] == load_instance(name).to_dict().get("max_final_delay_hours")
    # No bundled instance is in two suites yet.
    monkeypatch.setattr("shipfront.instances.suite.suite_members", lambda suite: ["buffer-1"])
    lines = shipfront("instances", "list", "--suite", "core").out.splitlines()
    (row,) = (line for line in lines if line.startswith("buffer-1 "))
    assert row.rstrip().endswith("core, fleet")


def test_a_changed_copy_belongs_to_no_suite(shipfront):
    save_instance(load_instance("buffer-1").model_copy(update={"co2_per_fuel": 3.0}), "copy.toml")
    assert shipfront("instances", "show", "buffer-1", "--json").json["suites"] == ["core"]
    assert shipfront("instances", "show", "copy.toml", "--json").json["suites"] == []


@pytest.mark.parametrize(("vessels", "variables"), [([2, 4], 5), ([3, 3], 4), ([1, 2], 4), ([1, 1], None)])
def test_the_fleet_size_is_a_variable_only_where_several_can_sail_the_loop(shipfront, vessels, variables):
    save_instance(known_instance("three-calls", fleet={"vessels": vessels, "charter_usd_per_day": 1}), "loop.toml")
    assert shipfront("instances", "show", "loop.toml", "--json").json["variables"] == variables


@pytest.mark.parametrize("hours", [0, 12.5])
def test_a_generated_limit_is_shown_and_its_front_keeps_it(shipfront, hours):
    size = ("--seed", 2, "--calls", 3, "--voyages", 3)
    assert shipfront("instances", "generate", *size, "--out", "free.toml").status == 0
    assert shipfront("instances", "generate", *size, "--max-final-delay", hours, "--out", "limited.toml").status == 0
    assert shipfront("instances", "show", "limited.toml", "--json").json["max_final_delay_hours"] == hours
    assert f"Final delay: at most {hours} hours" in shipfront("instances", "show", "limited.toml").out
    assert "Final delay" not in shipfront("instances", "show", "free.toml").out
    latest = {}
    for name in ("free", "limited"):
        front = shipfront("solve", f"{name}.toml", "--workers", 1, "--out", name, "--json").json
        latest[name] = max(point["final_delay_hours"] for point in front["points"])
    assert latest["limited"] <= hours + 1e-6 < latest["free"]
    assert shipfront("verify", "limited.toml", "limited/front.json").status == 0
    assert "another instance" in shipfront("verify", "limited.toml", "free/front.json").err


@pytest.mark.parametrize("hours", ["-1", "nan", "inf", "1e9"])
def test_a_limit_out_of_range_is_refused_by_name(shipfront, hours):
    ran = shipfront("instances", "generate", f"--max-final-delay={hours}")
    assert (ran.status, ran.out) == (2, "") and "max_final_delay_hours: " in ran.err


def test_an_instance_that_release_1_0_0_stored_opens_whole_and_keeps_its_hash_and_its_front(shipfront):
    case = ROOT / "tests" / "data" / "study-format-1" / "cases" / "three-calls"
    shown = shipfront("instances", "show", case / "instance.json", "--json").json
    assert shown["instance"] == json.loads((case / "instance.json").read_text())
    assert shown["instance_hash"] == load_front(case / "front.json").instance_hash
    assert shipfront("verify", case / "instance.json", case / "front.json").status == 0
