import json
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from known import KNOWN, ROOT, known_instance

from shipfront.formulation import load_front, solve

THREE = KNOWN / "three-calls.toml"


@pytest.fixture(scope="module")
def front_text():
    return json.dumps(solve(known_instance("three-calls")).to_dict())


def test_out_holds_the_printed_front_in_three_forms_and_is_never_overwritten(shipfront, tmp_path):
    ran = shipfront("solve", THREE, "--json", "--out", tmp_path)
    assert ran.status == 0 and ran.json["certified"] is True
    assert json.loads((tmp_path / "front.json").read_text()) == ran.json
    objectives = load_front(tmp_path / "front.json").objectives
    assert (np.loadtxt(tmp_path / "front.pf") == objectives).all()
    table = np.genfromtxt(tmp_path / "front.csv", delimiter=",", names=True)
    assert table["transit_hours_3"].tolist() == [point["transit_hours"][2] for point in ran.json["points"]]
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    again = shipfront("solve", THREE, "--vessels", 2, "--out", tmp_path)
    assert again.status == 2 and "exists already" in again.err
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before
    assert shipfront("verify", THREE, tmp_path / "front.json").status == 0


def test_a_full_disk_leaves_no_file_and_the_front_is_still_printed(shipfront, tmp_path, monkeypatch):
    writes = iter([None])

    def fsync(_):
        if next(writes, "full"):
            raise OSError(28, "No space left on device")

    monkeypatch.setattr("os.fsync", fsync)
    ran = shipfront("solve", THREE, "--json", "--out", tmp_path)
    assert ran.status == 2 and "No space left" in ran.err
    assert len(ran.json["points"]) == 6 and list(tmp_path.iterdir()) == []


def test_a_limit_gives_status_3_and_a_front_that_does_not_verify(shipfront, tmp_path):
    ran = shipfront("solve", THREE, "--time-limit", 0, "--json", "--out", tmp_path)
    assert ran.status == 3 and ran.json["certified"] is False and ran.json["open_gaps"] and ran.json["points"]
    checked = shipfront("verify", THREE, tmp_path / "front.json")
    assert checked.status == 1 and "not certified" in checked.err


def test_workers_leave_nothing_on_standard_error():
    command = ["-m", "shipfront.cli", "solve", KNOWN / "five-calls-varying.toml", "--workers", "2"]
    ran = subprocess.run([sys.executable, *command], capture_output=True, text=True)
    assert (ran.returncode, ran.stderr) == (0, "") and "9 points, certified" in ran.stdout


def test_a_failing_solver_gives_status_1(shipfront, monkeypatch):
    monkeypatch.setattr("highspy.Highs.run", lambda _: None)
    ran = shipfront("solve", THREE, "--json")
    assert ran.status == 1 and ran.json["certified"] is False and "HiGHS" in ran.err


@pytest.mark.parametrize("option", ["--vessels", "--speed", "--max-late", "--gap", "--time-limit", "--workers"])
@pytest.mark.parametrize("value", ["0", "-1", "nan", "inf", "1e308", "9" * 400, "x", ""])
def test_an_edge_value_gives_a_front_or_a_message(shipfront, option, value):
    ran = shipfront("solve", THREE, "--json", f"{option}={value}")
    if ran.status == 2:
        assert ran.err and not ran.out
    else:
        assert ran.status == (0 if ran.json["certified"] else 3)


def test_a_file_is_no_output_folder(shipfront):
    ran = shipfront("solve", THREE, "--out", THREE / "front")
    assert ran.status == 2 and "not a writable folder" in ran.err


def scale(records, key, factor):
    for record in records:
        record[key] *= factor


def move_transit(front):
    front["points"][0]["transit_hours"][0] += 1
    front["points"][0]["transit_hours"][1] -= 1


@pytest.mark.parametrize(
    ("spoil", "reason"),
    [
        *[(lambda front, index=index: front["points"].pop(index), "a point is missing") for index in range(6)],
        (lambda front: front["points"].clear(), "a point is missing"),
        (lambda front: front["points"].append(front["points"][0]), "dominated or repeated"),
        (lambda front: scale(front["points"][:1], "cost_usd", 1 - 1e-7), "cost_usd"),
        (lambda front: scale(front["points"][:1], "final_delay_hours", 0), "final_delay_hours"),
        (lambda front: front["points"][0].update(late_calls=6), "late_calls"),
        (lambda front: front["points"][0]["transit_hours"].pop(), "infeasible"),
        (move_transit, "Eq. 25"),
        (lambda front: front["bounds"].pop(1), "do not cover"),
        (lambda front: front["bounds"].pop(), "do not cover"),
        (lambda front: scale(front["bounds"], "sea_fuel_tonnes", 1.001), "is wrong"),
        (lambda front: scale(front["bounds"], "sea_fuel_tonnes", 0.9999), "too low"),
        (lambda front: front["scope"].update(vessels=2), "outside the front's scope"),
        (lambda front: front["scope"].update(speed_knots=20), "outside the front's scope"),
        (lambda front: front.update(instance_hash="0" * 64), "another instance"),
        (lambda front: front.update(stopped="time_limit"), "also as stopped"),
    ],
)
def test_a_spoilt_front_fails_with_the_reason(shipfront, tmp_path, front_text, spoil, reason):
    front = json.loads(front_text)
    spoil(front)
    (tmp_path / "front.json").write_text(json.dumps(front))
    ran = shipfront("verify", THREE, tmp_path / "front.json")
    assert ran.status == 1 and reason in ran.err


def test_only_a_second_proof_finds_a_point_removed_together_with_its_bound(shipfront, tmp_path, front_text):
    pytest.importorskip("pyscipopt")
    front, path = json.loads(front_text), tmp_path / "front.json"
    path.write_text(front_text)
    assert shipfront("verify", THREE, path, "--reprove", "--json").json["reproved"] is True
    assert shipfront("verify", THREE, path, "--reprove", "--time-limit", 0).status == 3
    front["points"] = [point for point in front["points"] if point["late_calls"] != 5]
    (bound,) = (bound for bound in front["bounds"] if (bound["vessels"], bound["late_to"]) == (3, 5))
    bound["sea_fuel_tonnes"] = 3044.2185
    path.write_text(json.dumps(front))
    assert shipfront("verify", THREE, path).status == 0
    ran = shipfront("verify", THREE, path, "--reprove")
    assert ran.status == 1 and "3 ships, at most 5 late calls is wrong" in ran.err


def test_an_error_inside_scip_leaves_its_bound_undecided_and_the_others_are_still_tried(
    shipfront, tmp_path, front_text, monkeypatch
):
    scip, calls = pytest.importorskip("pyscipopt"), []

    class FailingOnce(scip.Model):
        def optimize(self):
            calls.append(None)
            if len(calls) == 1:
                raise Exception("SCIP: error in LP solver!")
            super().optimize()

    monkeypatch.setattr(scip, "Model", FailingOnce)
    (tmp_path / "front.json").write_text(front_text)
    ran = shipfront("verify", THREE, tmp_path / "front.json", "--reprove", "--json")
    assert (ran.status, ran.json["reproved"], ran.json["faults"]) == (3, False, [])
    (undecided,) = ran.json["undecided"]
    assert "error in LP solver" in undecided and len(calls) == len(json.loads(front_text)["bounds"])


def test_a_missing_second_solver_gives_its_install_command(shipfront, tmp_path, front_text, monkeypatch):
    monkeypatch.setitem(sys.modules, "pyscipopt", None)
    (tmp_path / "front.json").write_text(front_text)
    ran = shipfront("verify", THREE, tmp_path / "front.json", "--reprove")
    assert ran.status == 2 and 'pip install "pyscipopt"' in ran.err
    assert "SCIP not installed" in shipfront("--version").out


def test_a_front_of_format_1_opens_whole_and_a_newer_one_is_refused(shipfront, tmp_path):
    stored = ROOT / "tests" / "data" / "front-format-1.json"
    assert shipfront("verify", THREE, stored).status == 0
    assert json.loads(stored.read_text()).items() <= load_front(stored).to_dict().items()
    (tmp_path / "front.json").write_text(json.dumps({"format": 2, "novelty": True}))
    ran = shipfront("verify", THREE, tmp_path / "front.json")
    assert ran.status == 2 and "newer shipfront" in ran.err


def places(node):
    for key, child in node.items() if isinstance(node, dict) else enumerate(node) if isinstance(node, list) else ():
        yield node, key
        yield from places(child)


@settings(max_examples=250)
@given(data=st.data())
def test_a_damaged_front_file_gives_a_verdict_or_a_message(shipfront, tmp_path, front_text, data):
    front = json.loads(front_text)
    node, key = data.draw(st.sampled_from(list(places(front))))
    node[key] = data.draw(st.sampled_from([None, True, "1", [], {}, -1, 0, 0.5, 10**400, 1e308, np.nan, -np.inf]))
    text = json.dumps(front)
    (tmp_path / "front.json").write_text(text[: data.draw(st.just(len(text)) | st.integers(0, len(text)))])
    ran = shipfront("verify", THREE, tmp_path / "front.json")
    assert "verified" in ran.out if ran.status == 0 else ran.status in (1, 2) and "front.json" in ran.err
