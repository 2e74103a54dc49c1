import base64
import csv
import math
import re
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pytest
from browser import in_browser, needs_chromium
from hypothesis import given
from hypothesis import strategies as st
from known import known_instance
from staged import StagedStudy, known_case

from shipfront.compare import score, write_report
from shipfront.compare.report.plots.fronts import attainment_surface
from shipfront.formulation import Scope, Simulator
from shipfront.instances import InputError

SCRIPT = "</script><img src=x onerror=alert(1)>"
FORMULA = r"=$\frac{a$ & 5%_ 上"
LABEL = "../<b>{{ 7 * 7 }}"
FOUND = {SCRIPT: [7, 8, 9, 10, 11, 11], FORMULA: [0, 1, 2, 3, 4, 5], "_broken": [0] * 6}


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    calls = known_instance("nine-calls").to_dict()["calls"]
    cases = (
        known_case("nine-calls", label=LABEL, calls=[calls[0] | {"port": SCRIPT}, *calls[1:]]),
        known_case("three-calls", certified=False, scope=Scope(speed_knots=20), keep=slice(1)),
        known_case("four-calls-light", certified=False, keep=slice(0)),
    )
    return StagedStudy(tmp_path_factory.mktemp("outer") / "study", cases, FOUND)


@pytest.fixture(scope="module")
def report(study):
    # A user's own settings must neither reach the figures nor be lost.
    with matplotlib.rc_context({"text.usetex": True}):
        written = write_report(study)
        assert matplotlib.rcParams["text.usetex"]
    return written


def table(report, name):
    with (report.path.parent / "tables" / f"{name}.csv").open(encoding="utf-8") as stream:
        return list(csv.DictReader(stream))


def table_files(report, suffix):
    paths = list(report.path.parent.glob(f"tables/*.{suffix}"))
    assert len(paths) > 20
    return paths


def test_the_summary_holds_the_medians_of_the_runs_scores_at_full_precision(study, report):
    front = study.cases[0].front
    scores = [score(front.objectives[:count], front) for count in FOUND[FORMULA]]
    [row] = [
        row for row in table(report, "summary-final") if (row["instance"], row["algorithm"]) == (LABEL, f"'{FORMULA}")
    ]
    assert (row["set"], row["runs"], row["failed_runs"]) == ("final", "6", "1")
    for key in ("hypervolume_ratio", "igd", "igd_plus", "share_found"):
        assert float(row[f"{key}_median"]) == pytest.approx(np.median([getattr(s, key) for s in scores]), rel=1e-12)


def test_the_tables_of_points_count_the_runs_that_reach_each(study, report):
    # The runs evaluate the points in order, so the ninth is the ninth evaluation of the four runs that get that far.
    point = study.cases[0].front.points[8]
    place = {"algorithm": SCRIPT, "vessels": str(point.vessels), "late_calls": str(point.late_calls)}
    [reach] = [row for row in table(report, "evaluations-to-reach") if place.items() <= row.items()]
    [fuel] = [row for row in table(report, "extra-fuel-final") if place.items() <= row.items()]
    assert (reach["runs_within_0.001%"], float(reach["median_to_0.001%"])) == ("4", 9)
    assert (fuel["basis"], float(fuel["median_extra_fuel"])) == ("optimum", pytest.approx(0, abs=1e-12))


def test_uncertified_scoped_and_empty_fronts_are_marked(report):
    assert "three-calls (uncertified; a planned speed of 20 knots)" in {
        row[0] for row in report._terminal_tables[0].cells
    }
    marks = {(row["instance"], row["reference_certified"]) for row in table(report, "summary-best-so-far")}
    assert marks == {(LABEL, "True"), ("three-calls", "False")}
    assert report.warnings[-1].startswith("Left out") and "four-calls-light" in report.warnings[-1]


def test_scores_against_an_uncertified_front_have_the_range_of_the_true_ratio(study, report):
    rows = {row["instance"]: row for row in table(report, "summary-final") if row["algorithm"] == SCRIPT}
    least, greatest = (float(rows["three-calls"][f"true_hypervolume_ratio_{end}"]) for end in ("least", "greatest"))
    true = score(study.cases[1].front.objectives, known_case("three-calls").front).hypervolume_ratio
    assert least <= true <= greatest and true < 1 == float(rows["three-calls"]["hypervolume_ratio_median"])
    assert rows[LABEL]["true_hypervolume_ratio_least"] == ""
    assert f"holds at least {math.floor(1000 * least) / 10}% of the true front's hypervolume" in report.warnings[0]


def test_every_link_leads_to_a_file_and_nothing_is_written_elsewhere(report):
    folder = report.path.parent
    links = set(re.findall(r'href="((?:tables|figures)/[^"]+)"', report.path.read_text(encoding="utf-8")))
    assert {path for path in folder.parent.rglob("*") if path.is_file()} == {
        report.path,
        *(folder / link for link in links),
    }
    figures = [path.read_bytes() for path in folder.glob("figures/*")]
    assert len(figures) == 19 and all(pdf.startswith(b"%PDF") and b"/Type3" not in pdf for pdf in figures)


def test_no_table_holds_a_nan_or_a_formula(report):
    for path in table_files(report, "csv"):
        cells = [cell for row in csv.reader(path.read_text(encoding="utf-8").splitlines()) for cell in row]
        assert not [cell for cell in cells if cell == "nan" or cell.startswith(("=", "np."))], path.name


def test_every_row_of_a_latex_table_has_its_columns(report):
    for path in table_files(report, "tex"):
        text = path.read_text(encoding="utf-8")
        columns = len(re.search(r"^\\begin\{(?:longtable|tabular)\}\{([lr]+)\}$", text, re.MULTILINE)[1])
        lines = [line for line in text.splitlines() if not line.startswith(r"\caption")]
        rows = [re.sub(r"\\[&%_$]|\$\\(infty|le|approx)\$|\$-\$", "", line) for line in lines if line.endswith(r"\\")]
        assert {(row.count("&") + 1, bool(set(row) & set("%_$^"))) for row in rows} == {(columns, False)}, path.name


def test_names_stay_text_in_the_figures(report):
    images = re.findall(r'src="data:image/svg\+xml;base64,([^"]+)"', report.path.read_text(encoding="utf-8"))
    texts = {text.strip() for text in ElementTree.fromstring(base64.b64decode(images[8])).itertext()}
    assert {r"=$\frac{a$ & 5%_ \u4e0a", "_broken", "proven front"} <= texts


@needs_chromium
def test_the_page_opens_alone_with_its_answer_figures_and_timetables(study, report, tmp_path):
    script = """
        document.querySelectorAll("details").forEach((details) => (details.open = true));
        document.querySelectorAll(".choices tbody tr")[2].click();
        const texts = (row) => [...row.cells].map((cell) => cell.textContent);
        return {
            first: document.querySelector("main").firstElementChild.querySelector("h1").textContent,
            images: [...document.images].map((image) => image.naturalWidth > 0),
            label: document.querySelector("details.case b").textContent,
            overflows: document.documentElement.scrollWidth > innerWidth,
            timetable: [...document.querySelector(".timetable tbody").rows].map(texts),
        };"""
    page, problems = in_browser(report.path, script, tmp_path)
    assert problems == []
    assert (page["first"], page["label"], page["images"], page["overflows"]) == (
        report.answer[0],
        LABEL,
        [True] * 19,
        False,
    )
    case = study.cases[0]
    point = sorted(case.front.points, key=lambda point: (point.vessels, point.late_calls))[2]
    visits = Simulator(case.instance).timetable(point.schedule)
    assert [row[:2] for row in page["timetable"]] == [[str(visit.voyage), visit.port] for visit in visits]
    arrivals = [float(row[3].replace(",", "")) for row in page["timetable"]]
    assert arrivals == pytest.approx([visit.arrival_hours for visit in visits], abs=0.0051)
    assert [row[-1] for row in page["timetable"]].count("late") == point.late_calls


def test_one_run_is_reported_again_to_the_byte_but_never_over_another_folders_report(tmp_path):
    study = StagedStudy(tmp_path / "study", (known_case("three-calls"),), {"only": [2]})
    first = write_report(study).path.read_bytes()
    assert write_report(study).path.read_bytes() == first
    (tmp_path / "report.html").write_text("mine")
    with pytest.raises(InputError, match="exists already"):
        write_report(study, tmp_path)
    assert (tmp_path / "report.html").read_text() == "mine"


def test_a_study_with_nothing_to_score_is_refused(tmp_path):
    with pytest.raises(InputError, match="nothing to report"):
        write_report(StagedStudy(tmp_path, (known_case("three-calls", keep=slice(0)),), {"only": [1]}))


PLANE_SETS = st.lists(st.lists(st.tuples(st.integers(0, 5), st.integers(0, 5)), max_size=4), min_size=1, max_size=7)


@given(PLANE_SETS, st.integers(1, 7))
def test_an_attainment_surface_bounds_what_so_many_sets_attain_with_empty_ones_counted(sets, count):
    corners = attainment_surface([np.array(points, dtype=float).reshape(-1, 2) for points in sets], count)
    for x, y in np.ndindex(6, 6):
        attaining = sum(any(a <= x and b <= y for a, b in points) for points in sets)
        assert (corners <= (x, y)).all(axis=1).any() == (attaining >= count)
