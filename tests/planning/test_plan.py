import csv
import io
import json
import re
import signal
from datetime import datetime, timedelta
from urllib.parse import unquote

import numpy as np
import pytest
from browser import in_browser, needs_chromium
from known import ROOT
from plain_seasons import plain_means

from shipfront.cli import main
from shipfront.formulation import Schedule
from shipfront.formulation.simulation import objective_rows, violations
from shipfront.instances import InputError, instance_from_dict, load_instance, save_instance
from shipfront.planning import evaluate_unseen, plan, sail_unseen, seasons, write_plan_page

DATA = ROOT / "tests" / "data" / "planning"
ODD_NAME = '=1+1, "</script><img src=x onerror=alert(1)>"'


def service(calls=((900, 20), (300, 30), (2500, 24)), vessels=(1, 3), ship=(), call=(), **changes):
    ports = [
        {"port": f"P{number}", "distance_nm": miles, "handling_hours": hours, "window_hours": 4, "queue_hours": 8}
        | dict(call)
        for number, (miles, hours) in enumerate(calls, 1)
    ]
    data = load_instance(DATA / "asia-europe.toml").to_dict()
    data["fleet"]["vessels"] = vessels
    data["ship"] |= dict(ship)
    return instance_from_dict(data | {"name": "loop", "voyages": 3, "calls": ports} | changes)


@pytest.fixture(scope="module")
def planned():
    data = service(timetable={"first_arrival": "Wed 06:30", "transit_hours": [90, 46.5, 199.5]}).to_dict()
    data["calls"][1]["port"] = ODD_NAME
    data["fleet"]["charter_usd_per_day"] = 3000
    instance = instance_from_dict(data)
    return instance, plan(instance, effort=0.3)


def test_a_short_search_is_as_cheap_as_a_separate_one_and_a_plain_simulation_agrees():
    instance = load_instance(DATA / "asia-europe.toml")
    found = plan(instance, vessels=18, effort=0.25)
    others = json.loads((DATA / "asia-europe.plan.json").read_text())
    assert len(others) == 3
    for other in others:
        point = found.cheapest(other["at_most_late"])
        cost, late, _ = plain_means(instance, point, 400)
        assert point.cost_usd <= 1.003 * other["cost_usd"]
        assert cost == pytest.approx(point.cost_usd, rel=0.003) and late == pytest.approx(
            point.unreliability, abs=0.015
        )


def test_the_search_finds_what_trying_every_timetable_of_two_calls_does():
    instance = service(((1200, 30), (2400, 20)), (2, 2), {"planned_speed_knots": [17.5, 18]}, voyages=1)
    every = [Schedule(2, tenths / 10, (hours, 336 - hours)) for tenths in range(175, 181) for hours in range(83, 212)]
    found = plan(instance)
    means = sail_unseen(instance, every, found.seasons, found.seed)
    # A round share falls between two of the plan's points, which costs more than the search's own error.
    for shares, factor in (([0.005, 0.02, 0.1, 1], 1.003), ([point.unreliability for point in found.points], 1.001)):
        for share in shares:
            least = min(each.cost_usd for each in means if each.unreliability <= share)
            assert least <= found.cheapest(share).cost_usd <= factor * least


def test_the_points_are_feasible_whole_and_beaten_by_no_other(planned):
    instance, found = planned
    assert len(found.points) > 10 and found.stopped is None
    for point in found.points:
        assert violations(instance, point.schedule) == [] and point.unseen.over_a_week_behind <= 0.05
        assert all(type(hours) is int for hours in point.transit_hours)
        assert point.speed_knots == round(point.speed_knots, 1)
    values = objective_rows(found.points)
    assert (values[:, None] <= values).all(axis=2).sum() == len(values) and (np.diff(values[:, 2]) >= 0).all()
    assert evaluate_unseen(instance, found.points[3], found.seasons, found.seed) == found.points[3].unseen


def test_the_search_sees_none_of_the_reported_seasons_and_workers_change_nothing(monkeypatch):
    drawn, make_block = [], seasons.SeasonBlock

    def recording_block(instance, queue_hours, stay_hours):
        drawn.extend(season.tobytes() for season in stay_hours.T)
        return make_block(instance, queue_hours, stay_hours)

    monkeypatch.setattr(seasons, "SeasonBlock", recording_block)
    found = plan(service(), seed=4, effort=0.05, workers=1)
    assert len(set(drawn)) == len(drawn) > found.seasons
    assert plan(service(), seed=4, effort=0.05, workers=2) == found != plan(service(), seed=5, effort=0.05)


def test_a_limit_on_the_final_delay_is_kept_in_95_of_100_seasons_of_a_plain_simulation():
    histories = {"stay_history_hours": [12, 18, 20, 22, 25, 41, 60], "queue_history_hours": [0, 0, 0, 5, 30]}
    free, limited = (service(vessels=(2, 2), call=histories, max_final_delay_hours=hours) for hours in (None, 0))
    assert plain_means(free, plan(free, effort=0.2).cheapest(1), 1000, limit_hours=0)[2] > 0.1
    point = plan(limited, effort=0.2).cheapest(1)
    cost, late, beyond = plain_means(limited, point, 4000, limit_hours=0)
    assert beyond <= 0.055 and point.unseen.over_the_limit <= 0.05
    assert cost == pytest.approx(point.cost_usd, rel=0.003) and late == pytest.approx(point.unreliability, abs=0.015)


def test_no_timetable_drifts_even_where_one_voyage_is_too_short_to_show_it():
    short, long = (service(vessels=(2, 2), voyages=voyages) for voyages in (1, 150))
    assert evaluate_unseen(long, plan(short, effort=0.2).cheapest(1), seasons=100).over_a_week_behind < 0.5
    slower = Schedule(2, 12, (100, 60, 176))
    assert evaluate_unseen(short, slower, 100).over_a_week_behind < 0.05
    assert evaluate_unseen(long, slower, 100).over_a_week_behind == 1


def test_floors_at_the_planned_speed_and_a_range_of_speeds_without_a_tenth_are_kept():
    for instance in (service(transit_floor="planned_speed"), service(ship={"planned_speed_knots": [17.21, 17.28]})):
        points = plan(instance, effort=0.05).points
        assert points and not any(violations(instance, point.schedule) for point in points)


def test_fleets_that_cannot_catch_up_are_named_with_the_ships_that_could():
    queues = {"queue_hours": 40}
    assert (
        plan(service(call=queues), effort=0.02).notes[0].startswith("A timetable needs at least 3 ships: a ship that")
    )
    with pytest.raises(InputError, match="needs 3 ships, but fleet.vessels allows at most 2.*catch up"):
        plan(service(vessels=(2, 2), call=queues))
    with pytest.raises(InputError, match=r"no feasible schedule.*needs 2 ships"):
        plan(service(vessels=(1, 1)))


def test_ctrl_c_ends_the_search_and_keeps_what_it_has():
    steps = []

    def interrupt(step):
        steps.append(step)
        signal.raise_signal(signal.SIGINT)

    found = plan(service(), progress=interrupt)
    assert found.stopped == "interrupted" and found.points and [step.seasons for step in steps] == [256, found.seasons]


def test_todays_timetable_is_sailed_on_the_same_seasons_at_the_speed_that_flatters_it_most(planned):
    instance, found = planned
    today = found.today
    assert (today.vessels, today.transit_hours) == (2, (90, 46.5, 199.5)) and "is taken as" in found.notes[-1]
    others = [Schedule(2, knots, today.transit_hours) for knots in (20, 21.5, 23)]
    saving = today.cost_usd - found.cheapest(today.unreliability).cost_usd
    sailed = sail_unseen(instance, others, found.seasons, found.seed)
    assert len(sailed) == len(others)
    for other in sailed:
        assert 0 < saving <= other.cost_usd - found.cheapest(other.unreliability).cost_usd
    assert f"saves {saving / 1e6:.2f} million USD" in found.comparison()[1]
    assert found.same_fleet.vessels == 2 and found.same_fleet.unreliability <= today.unreliability


def test_todays_timetable_is_shown_even_if_it_is_infeasible_and_drifts():
    found = plan(service(timetable={"transit_hours": [50, 40, 78], "speed_knots": 20}), effort=0.02)
    assert found.today.speed_knots == 20 and "Eq. 25" in found.notes[-1] and "It drifts" in found.comparison()[1]


@needs_chromium
def test_the_page_follows_the_readers_reliability_and_gives_each_timetable_as_csv(planned, tmp_path):
    instance, found = planned
    write_plan_page(instance, found, tmp_path / "page.html")
    script = """
        const id = (name) => document.getElementById(name);
        const state = () => ({
            headline: id("headline").textContent, title: id("chosen-title").textContent, csv: id("csv").href,
            figures: id("figures").textContent,
            rows: [...id("timetable").querySelectorAll("tbody tr")].map((r) => [...r.cells].map((c) => c.textContent)),
        });
        const at = (share) => {
            id("share").value = share;
            id("share").dispatchEvent(new Event("input"));
            return state();
        };
        const clicked = (name) => (id(name).click(), state());
        const page = document.documentElement;
        return [at(4), at(0), clicked("show-today"), clicked("match-today"), clicked("match-fleet"),
            document.images.length, page.scrollWidth <= page.clientWidth, /NaN|undefined/.test(page.innerText)];"""
    (four, none, today, matched, retimed, *rest), problems = in_browser(
        tmp_path / "page.html", script, tmp_path, width=390
    )
    assert problems == [] and rest == [0, True, False]
    point = found.cheapest(0.04)
    assert f"{point.vessels} ships and costs {point.cost_usd / 1e6:.2f} million" in four["headline"]
    assert f"{point.unseen.hire_usd / 1e6:.2f} million USD for hire" in four["figures"]
    assert "No timetable that was found" in none["headline"]
    assert [row[2] for row in today["rows"]] == ["Wed 06:30", "Sun 00:30", "Mon 23:00", "Wed 06:30"]
    assert matched["title"] == f"Timetable {found.points.index(found.cheapest(found.today.unreliability)) + 1}"
    assert f"{found.same_fleet.cost_usd / 1e6:.2f} million" in retimed["figures"]

    rows = list(csv.DictReader(io.StringIO(unquote(four["csv"].split(",", 1)[1]).lstrip("\ufeff"))))
    assert rows[1]["port"] == f"'{ODD_NAME}" and four["rows"][1][0] == ODD_NAME
    arrival = datetime(2024, 1, 3, 6, 30)  # A Wednesday.
    for index, (row, shown, call) in enumerate(zip(rows, four["rows"][:-1], instance.calls, strict=True)):
        transit, late = point.transit_hours[index], point.unseen.late_by_call[index]
        spare = transit - call.handling_hours - instance.wasted_hours - call.distance_nm / point.speed_knots
        assert row["arrival"] == shown[2] == arrival.strftime("%a %H:%M") and int(row["transit_hours"]) == transit
        assert [float(row["buffer_hours"]), float(shown[5])] == pytest.approx([spare, spare], abs=0.051)
        assert [float(row["chance_late"]), float(shown[3][:-1]) / 100] == pytest.approx([late, late], abs=5.1e-4)
        arrival += timedelta(hours=transit)


def test_the_command_writes_files_that_evaluate_confirms_and_claims_no_proof(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    save_instance(service(max_final_delay_hours=10), "loop.toml")
    command = ["plan", "loop.toml", "--effort", "0.05", "--seed", "3", "--out", "out", "--report", "page.html"]
    assert main(command) == 0
    said = capsys.readouterr().out + (tmp_path / "page.html").read_text(encoding="utf-8")
    assert "Barcelona" in said and not re.search("certif|prove[nd]|optimal", said)
    assert main(command) == 2 and "exists already" in capsys.readouterr().err
    points = json.loads((tmp_path / "out" / "plan.json").read_text())["points"]
    main(["evaluate", "loop.toml", "--file", "out/plan.csv", "--seasons", "20000", "--seed", "3", "--json"])
    again = [point["unseen"] for point in json.loads(capsys.readouterr().out)["points"]]
    assert [each["intervals"] for each in again] == [point["intervals"] for point in points]
    assert main(["plan", "loop.toml", "--time-limit", "0", "--json"]) == 3
    assert json.loads(capsys.readouterr().out)["stopped"] == "time_limit"


def test_evaluate_sails_a_schedule_that_breaks_the_limit_on_the_instances_own_voyages(tmp_path, capsys):
    save_instance(service(max_final_delay_hours=0), tmp_path / "loop.toml")
    command = ["evaluate", str(tmp_path / "loop.toml"), "--vessels", "2", "--speed", "16", "--transit", "100,60,176"]
    assert main(command) == 2 and main([*command, "--seed", "2"]) == 2 and "needs --seasons" in capsys.readouterr().err
    assert main([*command, "--seasons", "300", "--json"]) == 0
    unseen = json.loads(capsys.readouterr().out)["unseen"]
    assert main([*command, "--seasons", "300"]) == 0
    said = capsys.readouterr()
    assert f"{unseen['over_the_limit']:.2%} of seasons break the limit" in said.out and "own voyages" in said.err
    assert all(sentence in said.out for sentence in unseen["assumptions"]) and len(unseen["late_by_call"]) == 3


def test_a_limit_that_no_timetable_keeps_gives_no_points_a_page_and_status_1(tmp_path, capsys):
    instance = service(((3300, 20),), (1, 1), call={"stay_spread": 0.45, "queue_hours": 0, "handling_hours": 18})
    save_instance(instance_from_dict(instance.to_dict() | {"max_final_delay_hours": 0}), tmp_path / "loop.toml")
    assert main(["plan", str(tmp_path / "loop.toml"), "--effort", "0.05", "--report", str(tmp_path / "a.html")]) == 1
    assert "No timetable for 1 ship was found that ends at most 0 hours behind" in capsys.readouterr().err
    assert "No timetable was found" in (tmp_path / "a.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    "command", ["plan", "evaluate --vessels 1 --speed 15 --transit 168", "evaluate --file any.csv --seasons 9"]
)
def test_a_network_is_refused_by_name(command, capsys):
    assert main([*command.split(), str(ROOT / "tests" / "data" / "networks" / "three-services.toml")]) == 2
    assert "is a network, but" in capsys.readouterr().err
