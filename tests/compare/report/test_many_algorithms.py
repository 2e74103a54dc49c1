"""The report of eight algorithms that differ in their origins, their counts of runs and their instances."""

import csv
import re
import statistics

import numpy as np
import pytest
from browser import in_browser, needs_chromium
from latex import compiled, needs_pdflatex
from scipy import stats
from staged import StagedStudy, blank_plots, known_case, no_plots

from shipfront.compare import Origin, score, write_report
from shipfront.compare.analysis import measure
from shipfront.compare.report.plots import gap_plot, median_runs_plot, ranks_plot
from shipfront.compare.scoring import rank
from shipfront.instances import InputError
from shipfront.pages import look, styled

SPEA2 = "pymoo.algorithms.moo.spea2:SPEA2"
OUTSIDE = "ε-MOEA/D & 50% [PlatEMO]"
FOUND = {
    "local": [10] * 5 + [11] * 10,
    "Mine": [6, 7, 7, 8, 8, 8, 9, 9, 9],
    SPEA2: [5, 6, 7, 8, 8, 9, 9, 9, 10],
    "nsga2(mutation_rate=0.1, crossover_rate=0.9)": [2, 2, 3, 3, 3, 4, 4, 5, 5],
    "nsga2(mutation_rate=0.2, crossover_rate=0.9)": [1, 2, 2, 3, 3, 3, 4, 4, 4],
    "copier": [3] * 9,
    OUTSIDE: [1, 1, 2, 2, 3, 3, 4, 4],
    "random": [1] * 10 + [2] * 5,
}
CASES = (known_case("nine-calls"), known_case("four-calls-light"), known_case("nine-calls-light"))


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    bundled = {"origin": Origin("bundled", "1.1.0")}
    changes = {
        "copier": {"fingerprint": "the same"},
        OUTSIDE: {"origin": Origin("outside", unchecked=("budget", "values")), "evaluations": 0},
        "local": bundled,
        "random": bundled,
    }
    lacking = (("nine-calls-light", OUTSIDE),)
    libraries = {"Mine": {"pygmo": "2.19.7"}}
    folder = tmp_path_factory.mktemp("study")
    return StagedStudy(folder, CASES, FOUND, changes, lacking, {SPEA2: "SPEA2"}, libraries=libraries)


@pytest.fixture(scope="module")
def report(study):
    with blank_plots():
        return write_report(study)


def table(report, name):
    with (report.path.parent / "tables" / f"{name}.csv").open(encoding="utf-8") as stream:
        return list(csv.DictReader(stream))


def ratios(case, algorithm):
    return [score(case.front.objectives[:count], case.front).hypervolume_ratio for count in FOUND[algorithm]]


def test_the_journal_tables_hold_each_average_and_spread(report):
    medians, means = (table(report, f"journal-hypervolume-ratio-{average}") for average in ("median", "mean"))
    for case, by_median, by_mean in zip(CASES, medians, means, strict=True):
        values = ratios(case, SPEA2)
        found = [
            by_median[f"median {SPEA2}"],
            by_median[f"IQR {SPEA2}"],
            by_mean[f"mean {SPEA2}"],
            by_mean[f"sd {SPEA2}"],
        ]
        expected = [statistics.median(values), stats.iqr(values), statistics.mean(values), statistics.stdev(values)]
        assert list(map(float, found)) == pytest.approx(expected)
    # A fleet size, a planned speed, and a weight for each call.
    assert [row["variables"] for row in medians] == ["11", "6", "11"]


@pytest.mark.parametrize("indicator", ["hypervolume-ratio", "igd-plus"])
def test_the_signs_are_against_the_users_algorithm_and_their_totals_stand_beneath(report, indicator):
    rows = table(report, f"journal-{indicator}-median")
    outcomes = {name: [row[f"outcome {name}"] for row in rows] for name in (SPEA2, "local", "copier", OUTSIDE)}
    assert outcomes == {
        SPEA2: ["similar"] * 3,
        "local": ["better"] * 3,
        "copier": ["withheld"] * 3,
        OUTSIDE: ["worse", "worse", ""],
    }
    latex = (report.path.parent / "tables" / f"journal-{indicator}-median.tex").read_text(encoding="utf-8")
    totals = "3 / 0 / 0 & 0 / 0 / 3 & 0 / 3 / 0 & 0 / 3 / 0 & 0 / 0 / 0 & 0 / 2 / 0 & 0 / 3 / 0"
    assert f"{totals} \\\\\n\\bottomrule" in latex and "copier: copies of one run" in latex


@no_plots()
def test_another_algorithm_can_be_chosen_by_its_short_name_and_an_unknown_one_is_refused(tmp_path):
    found = {"Mine": [1, 2, 3, 4], SPEA2: [5, 6, 7, 8]}
    study = StagedStudy(tmp_path, CASES[:1], found, names={SPEA2: "SPEA2"})
    with pytest.raises(InputError, match="no algorithm 'spea', but Mine, SPEA2"):
        write_report(study, against="spea")
    report = write_report(study, against="SPEA2")
    assert [row["outcome Mine"] for row in table(report, "journal-igd-plus-mean")] == ["worse"]
    assert (report.answer[0], report.winner, report.to_dict()["against"]) == (
        "SPEA2 is ahead on nine-calls",
        SPEA2,
        SPEA2,
    )


def test_the_runtime_profile_is_the_share_of_all_points_reached_by_the_algorithms_with_a_record(report):
    """A staged run evaluates one more point of the front with each evaluation."""
    rows = [row for row in table(report, "runtime-profile") if row["within"] == "0.001%"]
    assert f"share {OUTSIDE}" not in rows[0] and [rows[0]["evaluations"], rows[-1]["evaluations"]] == ["4", "100"]
    for row in rows:
        reached = 0
        for case in CASES:
            front = case.front.objectives
            near = (front[:, None] <= front[None] * [1 + 1e-5, 1 + 1e-5, 1]).all(axis=2)
            reached += np.mean(
                [near[: min(count, int(row["evaluations"]))].any(axis=0).sum() for count in FOUND["Mine"]]
            )
        assert float(row["share Mine"]) == pytest.approx(reached / sum(len(case.front.points) for case in CASES))


def slow_anytime_score(case, count):
    """With a budget of 100 it is the share of the targets that the run has reached at its end."""
    gap = 1 - score(case.front.objectives[:count], case.front).hypervolume_ratio
    return sum(gap <= 10 ** (-step / 10) for step in range(41)) / 41


def test_the_anytime_score_has_the_ratios_statistics_for_the_algorithms_with_a_record(report):
    expected = [[slow_anytime_score(case, count) for count in FOUND["Mine"]] for case in CASES]
    rows = table(report, "journal-anytime-score-median")
    assert [float(row["median Mine"]) for row in rows] == pytest.approx(np.median(expected, axis=1))
    assert {(row[f"median {OUTSIDE}"], row[f"outcome {OUTSIDE}"], row["outcome random"]) for row in rows} == {
        ("", "", "worse")
    }
    assert float(table(report, "targets-reached")[-1]["share Mine"]) == pytest.approx(np.mean(expected))
    document = report.to_dict()
    tested = {
        name
        for row in document["tests"]
        if row["indicator"] == "anytime_score"
        for name in (row["first"], row["second"])
    }
    assert tested == set(document["anytime_ranking"]["mean_ranks"]) == set(FOUND) - {OUTSIDE}
    assert next(iter(document["anytime_ranking"]["mean_ranks"])) == "local"


def test_the_journal_tables_have_one_number_format(report):
    paths = list(report.path.parent.glob("tables/journal-*.tex"))
    bodies = "".join(path.read_text(encoding="utf-8").partition("midrule")[2] for path in paths)
    assert len(paths) == 6 and set(map(len, re.findall(r"\d\.([\de-]+)", bodies))) == {4}


def test_outside_runs_enter_no_table_that_needs_what_they_lack(report):
    for name in ("evaluations-to-reach", "extra-fuel-final"):
        assert {row["algorithm"] for row in table(report, name)} == set(FOUND) - {OUTSIDE}


def test_ranks_take_the_instances_that_all_algorithms_have_and_say_so(report):
    warnings = " ".join(report.warnings)
    assert f"{OUTSIDE} has no runs on nine-calls-light." in warnings and "only the 2 of 3 instances" in warnings
    assert "still to do" not in warnings
    [local] = [row for row in table(report, "standings") if row["algorithm"] == "local"]
    expected = np.mean([np.median(ratios(case, "local")) for case in CASES[:2]])
    assert (float(local["mean_rank"]), float(local["median_hypervolume_ratio"])) == (1, pytest.approx(expected))


def test_the_json_and_the_page_say_where_each_algorithms_runs_come_from(report):
    facts = {each["algorithm"]: each for each in report.to_dict()["algorithms"]}
    assert (facts["local"]["origins"], facts["local"]["bundled_versions"]) == (["bundled"], ["1.1.0"])
    assert (facts[SPEA2]["name"], facts["Mine"]["libraries"]) == ("SPEA2", ["pygmo 2.19.7"])
    assert (facts["copier"]["runs_copies"], facts[OUTSIDE]["runs_unchecked_values"]) == (27, 16)
    page = report.path.read_text(encoding="utf-8")
    assert "pygmo 2.19.7" in page and "made by shipfront 1.1.0" in page and page.count(SPEA2) == 1


def test_each_panel_draws_the_median_run_of_its_algorithm(study):
    case = CASES[0]
    series = [(measure(case, study.runs(case.label, name), np.array([1])), look(0)) for name in ("Mine", OUTSIDE)]
    figure, _ = median_runs_plot(case.front, series)
    for axes, name, count in zip(figure.axes, ("Mine", OUTSIDE), (8, 2), strict=False):
        run = case.front.objectives[:count]
        assert set(np.round(axes.lines[0].get_xdata(), 6)) == set(np.round(100 * run[:, 2], 6)), name
        assert axes.get_title("left").endswith(f"{score(run, case.front).hypervolume_ratio:.4f}")


def test_the_gap_is_drawn_on_a_log_scale_down_to_the_last_target(study):
    case = CASES[0]
    sample = measure(case, study.runs(case.label, "local"), np.array([1, 5, 100]))
    [axes] = gap_plot([(sample, look(0))], np.array([1, 5, 100]))[0].axes
    gaps = [1 - score(case.front.objectives[:count], case.front).hypervolume_ratio for count in (1, 5)]
    assert (axes.get_yscale(), list(axes.lines[0].get_ydata())) == ("log", pytest.approx([*gaps, 1e-4]))
    assert axes.get_ylim()[0] < 1e-4 and axes.get_ylim()[1] > 1


def test_the_rank_diagram_names_nemenyis_test_and_clips_no_text():
    ranking = rank({name: [place] * 20 for place, name in enumerate(FOUND)}, higher_is_better=False)
    with styled(narrow=True):
        figure, caption = ranks_plot(ranking, {name: name for name in FOUND})
        drawn = figure.get_tightbbox()
    assert "Bars join those that Nemenyi's test" in figure.texts[0].get_text() and "Nemenyi's test" in caption
    assert drawn.x0 >= 0 and drawn.y0 >= 0 and drawn.x1 <= 3.5 and drawn.y1 <= figure.get_figheight()


@needs_chromium
@pytest.mark.parametrize("width", [1280, 390])
def test_the_page_fits_its_window_with_every_algorithms_score_on_the_first_screen(report, tmp_path, width):
    script = """
        const scores = [...document.querySelector("table").tBodies[0].rows].map((row) => row.cells[1]);
        const inSight = (box) => box.right <= innerWidth && box.bottom <= innerHeight;
        const scoresInSight = scores.filter((cell) => inSight(cell.getBoundingClientRect())).length;
        document.querySelectorAll("details").forEach((details) => (details.open = true));
        const scrolling = [...document.querySelectorAll(".scroll")].filter((box) => box.scrollWidth > box.clientWidth);
        return [document.documentElement.scrollWidth, scoresInSight, scrolling.length];"""
    (page_width, scores_in_sight, scrolling_tables), problems = in_browser(report.path, script, tmp_path, width=width)
    assert (page_width, scores_in_sight, problems) == (width, len(FOUND), [])
    assert width == 390 or scrolling_tables == 0


@needs_pdflatex
def test_every_latex_table_compiles_and_fits_a_line_of_16_centimetres(report, tmp_path):
    tables = "".join(path.read_text(encoding="utf-8") for path in sorted(report.path.parent.glob("tables/*.tex")))
    assert tables and compiled(tables, tmp_path, width_cm=16) == []
