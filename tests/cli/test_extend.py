"""`instances extend`, and the commands that then take its instance."""

import csv
import json
import shlex
import sys
import tomllib
from pathlib import Path

import pytest
from extended import FOLDER, extended, known_points, schedule_of

from shipfront.cli import main
from shipfront.instances import InputError, instance_from_dict, load_instance, save_instance
from shipfront.pages import evaluate_options
from shipfront.planning import evaluate_unseen, plan, sail_unseen

MINE = """
import pyomo.environ as pyo
from tariffs_nearby import FEE

print("loading")

def cap(model, instance, hours=100):
    model.pprint()
    model.cap = pyo.Constraint(expr=model.transit_hours[2] <= hours)

def tugs(model, instance):
    model.tugs = pyo.Var(["Washington, D.C."], [1], domain=pyo.Integers, bounds=(0, 3))
    model.cost_usd += FEE * sum(model.tugs.values())

def broken(model, instance):
    model.cost_usd += model.transit_hour[1]
"""
CASE = "atlantic.berth_windows+cargo_time+biofuel"


@pytest.fixture(autouse=True)
def in_a_users_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))
    Path("code").mkdir()
    Path("code/mine.py").write_text(MINE)
    Path("code/tariffs_nearby.py").write_text("FEE = 250\n")
    yield
    sys.modules.pop("tariffs_nearby", None)


def test_a_file_is_run_once_with_its_neighbours_and_its_prints_stay_out_of_the_instance(shipfront):
    ran = shipfront("instances", "extend", "tiny-1", "code/mine.py:cap(hours=150)", "./code/mine.py:tugs")
    instance = instance_from_dict(tomllib.loads(ran.out))
    assert ran.status == 0 and ran.err.count("loading") == 1 and instance.name == "tiny-1+cap+tugs"
    assert instance.extensions[0].constraints[0].high == 150
    assert instance.extensions[1].cost_usd == {"tugs['Washington, D.C.',1]": 250}


def test_what_a_function_writes_past_python_stays_out_of_the_instance_too(capfd):
    Path("raw.py").write_text("import os\nraw = lambda model, instance: os.write(1, b'from C') and None\n")
    assert main(["instances", "extend", "tiny-1", "raw.py:raw", "--json"]) == 0
    out, err = capfd.readouterr()
    assert json.loads(out)["name"] == "tiny-1+raw" and "from C" in err and "raw: adds nothing" in err


def test_a_modules_function_makes_a_named_file_that_show_describes(shipfront):
    functions = "seven_extensions:express", "seven_extensions:biofuel"
    ran = shipfront("instances", "extend", FOLDER / "atlantic.toml", *functions, "--name", "mine", "--out", "a.toml")
    assert ran.out.splitlines() == [
        "Wrote mine to a.toml",
        "  express: 1 constraint",
        "  biofuel: 1 choice, 1 cost term, 1 CO2 term, 1 constraint",
    ]
    shown = shipfront("instances", "show", "a.toml").out
    for line in ("biofuel_tonnes is a number from 0 to 4000", "blend: biofuel_tonnes - 0.2 sea_fuel_tonnes <= 0"):
        assert f"\n  {line}\n" in shown
    assert f"cost_usd += {600 * 365 / 28:g} biofuel_tonnes" in shown
    again = shipfront("instances", "extend", "tiny-1", "code/mine.py:cap", "--out", "a.toml")
    assert again.status == 2 and "loading" not in again.err and load_instance("a.toml").name == "mine"


@pytest.mark.parametrize(
    ("function", "source", "message"),
    [
        ("code/mine.py:broken", "", "mine.py, line 16 (model.cost_usd += model.transit_hour[1]): AttributeError"),
        ("code/mine.py:caps", "", "has no function caps; it defines cap, tugs, broken"),
        ("code/mine.py:cap(days=1)", "", "cap: cannot be called as cap(model, instance)"),
        ("code/mine.py:cap(1)", "", "settings must be named"),
        ("code/mine.py", "", "must be file.py:name or module:name"),
        ("absent.py:f", "", "absent.py: cannot be read"),
        ("absent_module:f", "", "loading it failed: ModuleNotFoundError"),
        ("bad.py:f", "x = 1\ndef f(:\n", "bad.py, line 2 (def f(:): SyntaxError"),
        ("bad:f", "import json\njson.loads('{')\n", "bad.py, line 2 (json.loads('{')): JSONDecodeError"),
        ("bad.py:f", "import sys\nsys.exit()\n", "bad.py, line 2 (sys.exit()): SystemExit"),
    ],
)
def test_a_failure_shows_the_users_line_and_writes_nothing(shipfront, function, source, message):
    Path("bad.py").write_text(source)
    ran = shipfront("instances", "extend", "tiny-1", function, "--out", "a.toml")
    assert ran.status == 2 and message in ran.err and "Traceback" not in ran.err and not Path("a.toml").exists()


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"transit_hours[6]" = 1.0', '"transit_hours[7]" = 1.0', "no variable of a model with 6 calls and 4 voyages"),
        ('"transit_hours[6]" = 1.0', '"transit_hours[6]" = nan', "should be a finite number"),
        ('"transit_hours[6]" = 1.0', '"transit_hours[6]" = "1"', "should be a valid number"),
        ("high = ", "hihg = ", "did you mean high?"),
        ("high = ", "low = 1e6, high = ", "express cannot be kept"),
    ],
)
def test_a_slip_in_an_edited_file_is_named(shipfront, old, new, message):
    save_instance(extended("atlantic.express"), "a.toml")
    text = Path("a.toml").read_text()
    Path("a.toml").write_text(text.replace(old, new))
    ran = shipfront("instances", "show", "a.toml")
    assert old in text and ran.status == 2 and "extensions[1]" in ran.err and message in ran.err


@pytest.fixture
def evaluate_known(shipfront):
    save_instance(extended(CASE), "a.toml")
    options = shlex.split(evaluate_options(schedule_of(known_points(CASE)[0])))
    return lambda *more, drop=0: shipfront("evaluate", "a.toml", *options[: len(options) - drop], *more)


def test_evaluate_takes_choices_and_gives_a_known_point(evaluate_known):
    known, point = known_points(CASE)[0], evaluate_known("--json").json
    assert point["choices"] == known["choices"] and point["cost_usd"] == pytest.approx(known["cost_usd"], rel=1e-9)
    assert "second_day[4]" in evaluate_known().out


@pytest.mark.parametrize(
    ("last", "message"),
    [
        ("biofuel_tonnes=3999", "the constraint blend of biofuel comes to"),
        ("biofuel_tonnes=-1", "biofuel_tonnes is -1, but must be from 0 to 4000"),
        ("biofuel=1", "has no choice called biofuel; its choices are second_day[2]"),
        ("biofuel_tonnes=nan", "--choice biofuel_tonnes: must be finite"),
        ("biofuel_tonnes", "must have the form NAME=VALUE"),
        ("second_day[2]=0", "second_day[2] is given twice"),
    ],
)
def test_evaluate_names_a_wrong_choice_or_a_broken_constraint(evaluate_known, last, message):
    ran = evaluate_known(last, drop=1)
    assert ran.status == 2 and message in ran.err


def test_all_that_sails_new_seasons_refuses_an_extended_instance(shipfront, evaluate_known):
    why = "cannot take an extension: its terms and constraints are stated on the instance's own voyages"
    from_file = shipfront("evaluate", "a.toml", "--file", "any.csv", "--seasons", 10)
    for ran in (evaluate_known("--seasons", 10), from_file, shipfront("plan", "a.toml")):
        assert ran.status == 2 and why in ran.err and ran.out == ""
    instance, schedule = extended("atlantic.express"), schedule_of(known_points("atlantic.express")[0])
    for call in (plan, lambda each: evaluate_unseen(each, schedule), lambda each: sail_unseen(each, [schedule], 9, 1)):
        with pytest.raises(InputError, match=why):
            call(instance)


def test_a_front_is_proven_verified_and_evaluated_at_the_resolution_that_was_asked_for(shipfront):
    shipfront("instances", "extend", "tiny-1", "code/mine.py:tugs", "--out", "a.toml")
    solved = shipfront("solve", "a.toml", "--resolution", 0.05, "--workers", 1, "--out", "exact")
    verified = shipfront("verify", "a.toml", "exact/front.json")
    for ran in (solved, verified):
        assert ran.status == 0 and "certified to a resolution of 0.05" in ran.out
    for file in ("exact/front.json", "exact/front.csv"):
        rows = list(csv.DictReader(shipfront("evaluate", "a.toml", "--file", file).out.splitlines()))
        assert {(row["status"], row["tugs['Washington, D.C.',1]"]) for row in rows} == {("ok", "0.0")}
