"""The page, the plots and the printed table of an extended instance's front, with thousands of points."""

import dataclasses
import functools
import shlex

import numpy as np
import pyomo.environ as pyo
import pytest
from browser import in_browser, needs_chromium
from extended import extended, known_points, schedule_of
from matplotlib.figure import Figure

from shipfront import formulation
from shipfront.formulation import Front, Scope, Simulator, evaluate, extend
from shipfront.instances import InputError, save_instance
from shipfront.planning import plot_front, plot_timetable, write_front_page
from shipfront.planning.front_page import page as page_module
from shipfront.planning.front_page import spread_sample

ODD_NAME = "</script><img src=x onerror=alert(1)> it's, $HOME"
CELLS = """
const cells = (selector) => [...document.querySelectorAll(`${selector} tr`)].map((row) =>
    [...row.cells].map((cell) => cell.textContent));
const text = (id) => document.getElementById(id).textContent;
"""


def front_of(instance, points, resolution):
    """These tests are of how a front is shown, so it need not be the true one."""
    known = {"instance": instance.name, "instance_hash": instance.content_hash, "points": points}
    return Front(**known, certified=True, gap=1e-6, resolution=resolution, scope=Scope(), bounds=(), solvers={})


@functools.cache
def long_front():
    """Over 4,000 feasible points: the known schedules, each with ever less biofuel."""

    def odd(model, instance):
        model.x = pyo.Var([ODD_NAME], domain=pyo.Binary)

    instance = extend(extended("atlantic.biofuel"), odd)
    schedules = [
        dataclasses.replace(
            schedule_of(known),
            choices={"biofuel_tonnes": share * known["choices"]["biofuel_tonnes"], instance.choices[1].name: 1},
        )
        for known in known_points("atlantic.biofuel")
        if known["choices"]["biofuel_tonnes"] > 1
        for share in np.linspace(0, 1, 100)
    ]
    points = list(map(Simulator(instance).point, schedules))
    assert len(points) >= 4000
    return instance, front_of(instance, points, 1e-3)


def test_a_sample_has_the_best_of_each_objective_and_leaves_no_point_far_from_it():
    _, front = long_front()
    sample, rows = spread_sample(front.points, 30), front.objectives
    assert len(set(sample)) == 30 and (rows[sample].min(axis=0) == rows.min(axis=0)).all()
    scaled = rows / np.ptp(rows, axis=0)
    assert np.linalg.norm(scaled[:, None] - scaled[sample], axis=2).min(axis=1).max() < 0.2
    assert len(spread_sample(front.points[:1] * 50, 30)) == 30


@needs_chromium
def test_a_long_fronts_page_is_small_and_gives_any_points_choices_and_command(shipfront, tmp_path):
    instance, front = long_front()
    write_front_page(instance, front, page := tmp_path / "page.html")
    assert page.stat().st_size < 300 * len(front.points)
    script = """
        const select = document.getElementById("point");
        select.selectedIndex = [...select.options].findIndex((_, index) => index > 2000 && !listed.includes(index));
        select.dispatchEvent(new Event("change"));
        const seen = { index: select.selectedIndex, choices: cells("#point-choices"), options: text("options") };
        seen.plan = cells("#timetable");
        const row = document.querySelectorAll("details.choices tbody tr")[70];
        row.click();
        const dots = ["", "5"].map((fleet) => {
            document.getElementById("fleet").value = fleet;
            document.getElementById("fleet").dispatchEvent(new Event("change"));
            return [...document.querySelectorAll(".dots")].flatMap((path) => path.getAttribute("d").match(/M/g)).length;
        });
        return {
            ...seen, row: row.cells[0].textContent, title: text("chosen-title"), images: document.images.length,
            dots, sailed: !document.getElementById("delays").hidden,
            words: document.body.innerText, width: document.documentElement.scrollWidth,
        };"""
    seen, problems = in_browser(page, CELLS + script, tmp_path, width=390)
    assert problems == [] and seen["images"] == 0 and seen["width"] <= 390
    assert seen["dots"] == [len(front.points), sum(point.vessels == 5 for point in front.points)]
    assert seen["sailed"] and seen["title"].endswith(f"point {seen['row'].replace(',', '')}")
    assert "certified to a resolution of 0.001" in seen["words"] and "Extended by biofuel + odd" in seen["words"]
    assert not any(word in seen["words"] for word in ("shipfront plan", "Heavy oil", "Chance late", "NaN", "undefined"))

    point = sorted(front.points, key=lambda point: (point.late_calls, point.cost_usd))[seen["index"]]
    assert [name for name, _ in seen["choices"][1:]] == list(point.choices) and len(seen["plan"]) == 8
    assert [float(value) for _, value in seen["choices"][1:]] == pytest.approx(list(point.choices.values()), rel=1e-5)
    save_instance(instance, tmp_path / "a.toml")
    again = shipfront("evaluate", tmp_path / "a.toml", *shlex.split(seen["options"]), "--json").json
    assert again.items() >= point.to_dict().items()


def test_a_page_keeps_only_so_many_points_and_says_so(monkeypatch, tmp_path):
    monkeypatch.setattr(page_module, "MOST_POINTS", 500)
    instance, front = long_front()
    write_front_page(instance, front, page := tmp_path / "page.html")
    html = page.read_text(encoding="utf-8")
    assert len(html) < 400_000 and f"has {len(front.points):,} points" in html and "and front.csv has all" in html


@pytest.mark.parametrize("count", [0, 1, 6])
def test_a_finite_front_has_its_gap_and_no_prices(count, tmp_path):
    instance = extended("atlantic.express")
    points = [evaluate(instance, schedule_of(known)) for known in known_points("atlantic.express")[:count]]
    write_front_page(instance, front_of(instance, points, None), page := tmp_path / "page.html")
    words = page.read_text(encoding="utf-8").partition("<script")[0]
    assert "Relative gap 1e-06" in words and "express: transit_hours[6] &lt;= 235.767" in words
    assert "esolution" not in words and "which price" not in words


def test_the_plots_have_every_point_and_name_the_resolution():
    instance, front = long_front()
    by_late = plot_front(front, Figure().subplots())
    assert by_late.get_title() == "atlantic+biofuel+odd\ncertified to a resolution of 0.001"
    assert sum(len(line.get_xdata()) for line in by_late.lines) == len(front.points)
    (dots,) = plot_front(front, Figure().subplots(), against="co2_tonnes").collections
    drawn = np.column_stack([dots.get_offsets()[:, ::-1] * [1e6, 1e3], dots.get_array() / 100])
    assert np.sort(np.asarray(drawn), axis=0) == pytest.approx(np.sort(front.objectives, axis=0))
    assert plot_timetable(instance, front.points[7], Figure().subplots()).get_title().startswith(instance.name)
    with pytest.raises(InputError, match="against must be"):
        plot_front(front, objective="co2_tonnes", against="co2_tonnes")


def test_solve_prints_a_sample_with_its_choices_and_says_where_all_are(shipfront, monkeypatch, tmp_path):
    instance, front = long_front()
    save_instance(instance, tmp_path / "a.toml")
    monkeypatch.setattr(formulation, "solve", lambda *_, **__: front)
    ran = shipfront("solve", tmp_path / "a.toml", "--out", tmp_path / "out")
    assert ran.status == 0 and len(ran.out.splitlines()) < 40 and "biofuel_tonnes" in ran.out.splitlines()[0]
    assert f"{len(front.points):,} points, certified to a resolution of 0.001" in ran.out and "plan`" not in ran.out
    assert f"{tmp_path / 'out' / 'front.csv'} has all" in ran.out and "leaves out 1 choice," in ran.out
    assert f"{front.objectives[:, 0].min():,.0f}" in ran.out and f"{front.objectives[:, 1].min():,.1f}" in ran.out
