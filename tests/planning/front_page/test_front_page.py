"""The page of one front, read as text and driven in Chromium."""

import json
import re
from datetime import datetime, timedelta

import pytest
from browser import in_browser, needs_chromium
from known import known_instance
from user_files import known_reference

from shipfront.formulation import Schedule, Scope, Simulator, bundled_front, evaluate, solve
from shipfront.instances import InputError, instance_from_dict, load_instance
from shipfront.planning import evaluate_unseen, write_front_page
from shipfront.planning.front_page import page as page_module
from shipfront.planning.front_page.prices import cheapest_by_price, heavy_tonnes

INSTANCE, FRONT = known_reference("three-calls")
HELPERS = """
const cells = (id) => [...document.querySelectorAll(`#${id} tbody tr`)].map((row) =>
    [...row.cells].map((c) => c.textContent));
const text = (id) => document.getElementById(id).textContent;
const set = (id, key, value) => {
    document.getElementById(id)[key] = value;
    document.getElementById(id).dispatchEvent(new Event("change"));
};
"""


def front_of(instance, schedules, **changes):
    points = tuple(evaluate(instance, schedule) for schedule in schedules)
    return FRONT.model_copy(update={"instance_hash": instance.content_hash, "points": points, **changes})


def edited(instance, key, **changes):
    data = instance.to_dict()
    return instance_from_dict(data | {key: data[key] | changes})


def page_data(html):
    return json.loads(re.search(r'id="data">(.*?)</script>', html)[1])


@pytest.fixture
def written(tmp_path):
    def write(instance, front):
        write_front_page(instance, front, tmp_path / "page.html", replace=True)
        return (tmp_path / "page.html").read_text(encoding="utf-8")

    return write


@needs_chromium
def test_a_click_on_the_plot_shows_that_points_timetable_delays_and_prices(written, tmp_path):
    data = load_instance("demo").to_dict()
    schedules = [point.schedule for point in bundled_front(load_instance("demo")).points]
    data["name"] = data["calls"][1]["port"] = name = '</script><img src=x onerror="alert(1)"> & {{ 7*7 }}'
    instance = instance_from_dict(data)
    front = front_of(instance, schedules)
    written(instance, front)
    script = """
        set("point", "selectedIndex", 1);
        set("start-day", "selectedIndex", 2);
        set("start-time", "value", "06:30");
        set("voyage", "selectedIndex", 1);
        const early = cells("timetable");
        set("voyage", "selectedIndex", 0);
        const box = document.querySelectorAll("#front-chart .mark")[4].getBoundingClientRect();
        const click = { clientX: box.x + box.width / 2, clientY: box.y + box.height / 2 };
        document.querySelector("#front-chart svg").dispatchEvent(new MouseEvent("click", click));
        const plan = cells("timetable");
        set("voyage", "selectedIndex", 3);
        set("share", "value", 0);
        set("carbon-price", "value", 100);
        const dear = text("price-answer");
        set("fuel-price", "value", 1);
        return {
            plan, early, dear, sailed: cells("timetable"), cheap: text("price-answer"), title: document.title,
            chosen: text("chosen-title"), images: document.images.length,
            line: document.querySelector(".delay").points.length,
            dots: document.querySelector("path.late").getAttribute("d").split("M").length - 1,
            triangles: document.querySelectorAll("#front-chart path.mark").length,
        };"""
    seen, problems = in_browser(tmp_path / "page.html", HELPERS + script, tmp_path)
    assert problems == [] and seen["images"] == 0 and seen["title"].startswith(name) and seen["plan"][1][0] == name

    points = sorted(front.points, key=lambda point: (point.late_calls, point.cost_usd))
    visits = Simulator(instance).timetable(points[4].schedule)

    def clock(hours):  # 3 January 2024 was a Wednesday.
        return (datetime(2024, 1, 3, 6, 30) + timedelta(minutes=round(60 * hours))).strftime("%a %H:%M")

    assert seen["chosen"] == "The timetable of point 5"
    assert [row[2] for row in seen["plan"]] == [clock(visit.planned_arrival_hours) for visit in visits[:7]]
    assert seen["plan"][-1][1] == str(points[4].vessels + 1)
    early = Simulator(instance).timetable(points[1].schedule)[:6]
    assert any(visit.arrival_hours < visit.planned_arrival_hours - 1 for visit in early)
    for row, visit in zip(seen["sailed"] + seen["early"], visits[12:18] + early, strict=True):
        hours = (visit.planned_arrival_hours, visit.arrival_hours, visit.departure_hours)
        assert [row[column][:9] for column in (2, 3, 6)] == list(map(clock, hours))
        assert float(row[4]) == pytest.approx(visit.delay_hours, abs=0.051) and (row[8] == "late") == visit.late
    assert (seen["line"], seen["dots"]) == (instance.arrivals + 1, points[4].late_calls)
    assert (
        seen["triangles"]
        == sum(p["ending"] == "never catches up" for p in page_data(written(instance, front))["points"])
        > 0
    )

    taxed = [point.cost_usd + 100 * point.co2_tonnes for point in points if point.late_calls == 0]
    assert taxed[1] < taxed[0] and "point 2 is" in seen["dear"] and f"{taxed[1]:,.0f} USD" in seen["dear"]
    assert "Solve again" in seen["cheap"]


@needs_chromium
def test_a_lone_point_of_many_calls_and_voyages_is_drawn_within_a_phones_width(written, tmp_path):
    calls = [
        {"port": f"Port {n}", "distance_nm": 300, "handling_hours": 20, "window_hours": 4, "queue_hours": 5}
        for n in range(80)
    ]
    instance = edited(known_instance("three-calls", calls=calls, voyages=52), "fleet", vessels=[20, 20])
    written(instance, front_of(instance, [Schedule(20, 14.1, (42.0,) * 80)]))
    script = """
        set("voyage", "selectedIndex", 52);
        const page = document.documentElement;
        return [cells("timetable").length, /NaN|Infinity|undefined/.test(
            ["front-chart", "delay-chart", "timetable", "prices"]
                .map((id) => document.getElementById(id).innerHTML).join()
        ), page.scrollWidth <= page.clientWidth];"""
    assert in_browser(tmp_path / "page.html", HELPERS + script, tmp_path, width=390) == [[80, False, True], []]


def test_the_cheapest_point_at_a_dearer_price_is_that_of_a_front_proven_at_that_price():
    tonnes = heavy_tonnes(INSTANCE, FRONT.points)
    winners = set()
    for surcharge in (300, 100_000):
        price = INSTANCE.prices.heavy_usd_per_tonne + surcharge
        again = solve(edited(INSTANCE, "prices", heavy_usd_per_tonne=price), workers=1)
        for most_late in {point.late_calls for point in FRONT.points}:
            ranges = cheapest_by_price(FRONT.points, tonnes, most_late)
            index = [each.index for each in ranges if each.surcharge_usd <= surcharge][-1]
            least = min(point.cost_usd for point in again.points if point.late_calls <= most_late)
            assert FRONT.points[index].cost_usd + surcharge * tonnes[index] == pytest.approx(least, rel=2e-6)
            winners.add((most_late, index))
    assert len(winners) > len({late for late, _ in winners})


def test_a_ship_that_is_on_time_in_its_last_voyage_ends_behind_but_does_catch_up(written):
    call = {"distance_nm": 1400, "handling_hours": 10, "window_hours": 4, "queue_hours": 0}
    instance = known_instance("three-calls", calls=[call | {"port": "A"}, call | {"port": "B"}], wasted_hours=0)
    instance = edited(instance, "fleet", vessels=[1, 1])
    # A leg and its call take 80 hours at 20 knots, and 103 at 15.
    schedules = [Schedule(1, 20, (84, 84)), Schedule(1, 20, (93, 75)), Schedule(1, 15, (84, 84))]
    html = written(instance, front_of(instance, schedules))
    points = page_data(html)["points"]
    assert [point["ending"] for point in points] == ["ends on time", "ends behind", "never catches up"]
    assert [point["mean_knots"] for point in points[::2]] == pytest.approx([1400 / 74, 15])
    assert "max_final_delay_hours" in html
    assert "max_final_delay_hours" not in written(instance, front_of(instance, schedules[::2]))


def test_the_page_says_what_limits_its_front(written):
    plain = written(INSTANCE, FRONT)
    assert "matched or beaten" in plain and not re.search('id="(uncertified|among|billed)"', plain)
    stopped = written(INSTANCE, FRONT.model_copy(update={"certified": False, "stopped": "time_limit"}))
    assert "not complete (time limit)" in stopped and "only among these" in stopped and "matched or" not in stopped
    assert "other schedule with 3 ships is" in written(INSTANCE, FRONT.model_copy(update={"scope": Scope(vessels=3)}))
    billed = edited(INSTANCE, "fleet", billed_vessels=5)
    assert "hire of 5 ships" in written(billed, front_of(billed, [FRONT.points[0].schedule]))


@pytest.mark.parametrize(("certified", "answer"), [(True, "No schedule is feasible"), (False, "No schedule was found")])
def test_a_front_without_points_has_a_page(written, certified, answer):
    html = written(INSTANCE, front_of(INSTANCE, [], certified=certified))
    assert answer in html and "<script" not in html


def test_past_the_limit_on_visits_the_least_punctual_points_keep_only_their_plan(written, monkeypatch):
    monkeypatch.setattr(page_module, "MOST_VISITS", 2 * INSTANCE.arrivals)
    points = page_data(written(INSTANCE, FRONT))["points"]
    assert [point["sailed"] is not None for point in points] == [True, True] + [False] * (len(points) - 2)


def test_another_instances_front_is_refused(written):
    with pytest.raises(InputError, match="another instance"):
        written(load_instance("demo"), FRONT)


def test_each_point_has_its_share_of_late_calls_on_new_voyages_beside_it(written):
    html = written(INSTANCE, FRONT)
    first = min(FRONT.points, key=lambda point: (point.late_calls, point.cost_usd))
    share = evaluate_unseen(INSTANCE, first, seasons=2000, seed=1).unreliability
    assert share > first.unreliability and f"{first.unreliability:.1%} of calls late ({share:.1%} on new" in html
    assert "in advance" in html and "shipfront plan" in html and "measured at Barcelona" in html


@needs_chromium
def test_a_networks_page_shows_the_services_of_the_chosen_point(written, tmp_path):
    network = instance_from_dict({"format": 1, "name": "both", "services": ["tiny-1", "tiny-2"]})
    front = bundled_front(network)
    written(network, front)
    script = """
        set("point", "selectedIndex", 2);
        set("service", "selectedIndex", 1);
        return [cells("services"), cells("timetable"), text("chosen")];"""
    (services, timetable, chosen), problems = in_browser(tmp_path / "page.html", HELPERS + script, tmp_path)
    point = sorted(front.points, key=lambda point: (point.late_calls, point.cost_usd))[2]
    parts = list(zip(network.services, point.services, strict=True))
    assert problems == [] and [row[5] for row in services] == [f"{part.cost_usd:,.0f}" for _, part in parts]
    assert [float(row[7]) for row in timetable[:-1]] == pytest.approx(point.services[1].transit_hours, abs=0.051)
    unseen = sum(evaluate_unseen(*part, seasons=2000).unreliability for part in parts) / 2
    assert f"{unseen:.1%} on new voyages" in chosen
    assert "No schedule" in written(network, front.model_copy(update={"points": ()}))
