import csv
import itertools

import pytest
from known import KNOWN, known_front, known_instance
from user_files import save

from shipfront.compare import score
from shipfront.formulation import Scope, load_front, save_front, solve

INSTANCE = KNOWN / "three-calls.toml"
PUBLISHED = known_front("three-calls")["points"]
ON_TIME = "3,26,67.56892423667847,236.72334669146068,199.70772907186088\n"
SCHEDULES = "vessels,speed_knots,transit_hours_1,transit_hours_2,transit_hours_3\n"


@pytest.fixture(scope="module")
def solved(tmp_path_factory):
    save_front(solve(known_instance("three-calls")), folder := tmp_path_factory.mktemp("solved"))
    return folder


def options(point):
    transit = ",".join(map(repr, point["transit_hours"]))
    return ["--vessels", point["vessels"], "--speed", point["speed_knots"], "--transit", transit]


@pytest.mark.parametrize("point", PUBLISHED, ids=lambda _: "")
def test_evaluate_gives_the_known_points_and_a_timetable_that_adds_up(shipfront, point):
    found = shipfront("evaluate", INSTANCE, *options(point), "--json").json
    for name, value in point.items():
        assert found[name] == pytest.approx(value, rel=1e-9)
    visits, distances = found["timetable"], itertools.cycle([620, 2900, 2450])
    assert sum(visit["late"] for visit in visits) == point["late_calls"]
    assert sum(visit["sea_fuel_tonnes"] for visit in visits) == pytest.approx(point["sea_fuel_tonnes"])
    for (visit, following), distance in zip(itertools.pairwise(visits), distances, strict=False):
        assert following["arrival_hours"] == pytest.approx(visit["departure_hours"] + distance / visit["speed_knots"])


def test_evaluate_prints_the_point_for_people(shipfront):
    printed = shipfront("evaluate", INSTANCE, *options(PUBLISHED[0])).out
    assert "49,359,920 USD" in printed and "7 of 9 calls late" in printed


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--vessels 2 --speed 20 --transit 70,150,126", "Eq. 23"),
        ("--vessels 2 --speed 20 --transit 70,140,126", "Eq. 25"),
        ("--vessels 2 --speed 20 --transit 168,168", "2 transit times for 3 calls"),
        ("--vessels 2 --speed 20 --transit 70,,126", "--transit: must be finite numbers"),
        ("--vessels 2 --speed 20", "give either"),
    ],
)
def test_evaluate_says_what_is_wrong_with_a_schedule(shipfront, arguments, message):
    ran = shipfront("evaluate", INSTANCE, *arguments.split())
    assert ran.status == 2 and message in ran.err


def test_evaluate_gives_a_row_for_each_row_of_a_file(shipfront, tmp_path):
    path = save(tmp_path, SCHEDULES + ON_TIME + "3,26,1,2,3\n" + ON_TIME)
    ran = shipfront("evaluate", INSTANCE, "--file", path)
    rows = list(csv.DictReader(ran.out.splitlines()))
    assert [(row["line"], row["status"]) for row in rows] == [("2", "ok"), ("3", "infeasible"), ("4", "ok")]
    assert float(rows[2]["cost_usd"]) == pytest.approx(PUBLISHED[2]["cost_usd"], rel=1e-12)
    assert ran.status == 1 and "line 3: infeasible" in ran.err
    assert shipfront("evaluate", INSTANCE, "--file", path, "--json").json["points"][2]["late_calls"] == 0


def test_evaluate_confirms_the_figures_of_a_solved_front(shipfront, solved):
    assert shipfront("evaluate", INSTANCE, "--file", solved / "front.csv").status == 0


def test_the_files_of_a_front_score_one_against_it(shipfront, solved):
    files = [solved / "front.csv", solved / "front.pf"]
    ran = shipfront("score", INSTANCE, *files, "--reference", solved / "front.json", "--json", "--strict")
    assert [(entry["hypervolume_ratio"], entry["igd"], entry["igd_plus"]) for entry in ran.json["sets"]] == [
        (1, 0, 0)
    ] * 2
    assert (ran.status, ran.err) == (0, "")


def test_without_a_reference_the_front_is_solved(shipfront, tmp_path):
    path = save(
        tmp_path, [[point[name] for name in ("cost_usd", "co2_tonnes", "unreliability")] for point in PUBLISHED]
    )
    found = shipfront("score", INSTANCE, path, "--json", "--workers", 1).json
    assert found["certified"] and found["sets"][0]["hypervolume_ratio"] == pytest.approx(1, abs=1e-3)


def test_the_runs_of_a_study_score_as_they_did_in_it(shipfront, solved, tmp_path):
    from shipfront.compare import Settings, Task, run_study

    instance, front = known_instance("three-calls"), load_front(solved / "front.json")
    settings = Settings(algorithms=("random",), runs=1, population=20, generations=3)
    study = run_study([Task(instance, front=front)], tmp_path / "study", settings, workers=1)
    (path,) = (study.folder / "points").rglob("*.csv")
    (entry,) = shipfront("score", INSTANCE, path, "--reference", solved / "front.json", "--json").json["sets"]
    assert entry["igd_plus"] == pytest.approx(score(next(study.runs()).final.objectives, front).igd_plus)


def test_an_empty_set_scores_worst(shipfront, solved, tmp_path):
    path = save(tmp_path, "cost_usd,co2_tonnes,unreliability\n")
    (entry,) = shipfront("score", INSTANCE, path, "--reference", solved / "front.json", "--json").json["sets"]
    assert (entry["hypervolume_ratio"], entry["igd"], entry["igd_plus"]) == (0, None, None)


def test_a_flagged_row_is_shown_and_fails_only_a_strict_score(shipfront, solved, tmp_path):
    command = ["score", INSTANCE, save(tmp_path, "4.9e7 1.6e4 0\n"), "--reference", solved / "front.json"]
    ran = shipfront(*command)
    assert ran.status == 0 and "1 beats front" in ran.out and "line 1" in ran.err
    assert shipfront(*command, "--strict").status == 1


def test_the_scope_of_a_partial_front_is_stated(shipfront, solved, tmp_path):
    save_front(solve(known_instance("three-calls"), Scope(vessels=3)), tmp_path)
    command = ["score", INSTANCE, solved / "front.pf", "--reference", tmp_path / "front.json"]
    assert "Scope: 3 ships" in shipfront(*command).out
    found = shipfront(*command, "--json").json
    assert found["scope"]["vessels"] == 3 and found["sets"][0]["beats_front"] == 0 < found["sets"][0]["outside_scope"]


def test_a_reference_that_fails_verify_or_is_anothers_is_refused(shipfront, solved, tmp_path):
    front = load_front(solved / "front.json")
    save_front(front.model_copy(update={"points": front.points[1:]}), tmp_path)
    ran = shipfront("score", INSTANCE, solved / "front.pf", "--reference", tmp_path / "front.json")
    assert ran.status == 1 and "fails `shipfront verify`" in ran.err
    ran = shipfront("score", KNOWN / "nine-calls.toml", solved / "front.pf", "--reference", solved / "front.json")
    assert ran.status == 2 and "another instance" in ran.err
