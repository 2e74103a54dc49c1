"""The page stays small, whatever the count of instances and of their points. The files keep everything."""

import csv
import dataclasses
import re

import pytest
from staged import StagedStudy, blank_plots, known_case, no_plots

from shipfront.compare import Case, Run, write_report
from shipfront.formulation import Scope, Simulator, bundled_front
from shipfront.heuristics import Improvements
from shipfront.instances import load_instance


class NetworkStudy(StagedStudy):
    def runs(self, label, algorithm):
        [case] = self.cases
        for seed, count in enumerate(self.found[algorithm], 1):
            points = case.front.points[:count]
            final = Simulator(case.instance).population(
                [[part.vessels for part in point.services] for point in points],
                [[part.speed_knots for part in point.services] for point in points],
                [point.transit_hours for point in points],
            )
            when = final.late_calls * 0 + 50
            seen = Improvements(when, final.vessels, final.late_calls, final.sea_fuel_tonnes, final.objectives)
            yield Run(label, algorithm, seed, "", 100, 0.01, final, seen)


def rows(report, name):
    with (report.path.parent / "tables" / f"{name}.csv").open(encoding="utf-8") as stream:
        return list(csv.DictReader(stream))


@blank_plots()
def test_a_networks_page_lists_some_of_its_points_and_the_files_have_all(tmp_path):
    network = load_instance("network-05")
    front = bundled_front(network)
    points = len(front.points)
    study = NetworkStudy(tmp_path, (Case("network", network, Scope(), front),), {"all": [points], "some": [30]})
    report = write_report(study)
    page = report.path.read_text(encoding="utf-8")
    assert points > 300 and "5 services" in page and "Only some points are shown" in page and len(page) < 300_000
    assert [len(rows(report, name)) for name in ("fronts", "extra-fuel-final")] == [points, 2 * points]
    fuels = [float(row["median_extra_fuel"]) for row in rows(report, "extra-fuel-final") if row["algorithm"] == "all"]
    assert fuels == pytest.approx([0] * points, abs=1e-12)
    assert (tmp_path / "tables" / "fronts.tex").read_text(encoding="utf-8").count("\nnetwork &") == 240


@no_plots(padding=300_000)
def test_a_suites_page_shows_plots_while_it_has_room_and_links_to_every_file(tmp_path):
    """Each of four instances has room for 600 kB, and in base 64 each plot takes 400 kB."""
    cases = tuple(dataclasses.replace(known_case("three-calls"), label=label) for label in "abcd")
    page = write_report(StagedStudy(tmp_path, cases, {"only": [1]})).path.read_text(encoding="utf-8")
    first_plot = re.search(r"figures/([^.]+)\.pdf", page)[1]
    assert (first_plot, page.partition("Each instance")[2].count("<img")) == ("targets-reached", 4)
    files = {f"{path.parent.name}/{path.name}" for path in tmp_path.glob("*/*")}
    assert set(re.findall(r'href="((?:tables|figures)/[^"]+)"', page)) == files
    assert {f"figures/d-{kind}.pdf" for kind in ("median-runs", "fronts", "convergence", "boxes", "attainment")} < files
