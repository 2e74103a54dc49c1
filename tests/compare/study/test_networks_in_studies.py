"""A study takes a network as it takes one loop."""

import csv
import shutil

import pytest

from shipfront.compare import FrontBeaten, Settings, Task, load_study, run_study, score
from shipfront.formulation import bundled_front
from shipfront.instances import load_instance, save_instance

SETTINGS = Settings(("nsga2", "local"), runs=1, population=10, generations=8)


@pytest.fixture
def network(tmp_path):
    folder = tmp_path / "files"
    for name in ("tiny-1", "tiny-2"):
        save_instance(load_instance(name), folder / f"{name}.toml")
    (folder / "two.toml").write_text('format = 1\nname = "two"\nservices = ["tiny-1.toml", "tiny-2.toml"]')
    return load_instance(folder / "two.toml")


def rows(path):
    return list(csv.DictReader(path.read_text().splitlines()))


def test_its_scores_are_those_of_its_points_and_it_opens_without_the_services_files(network, tmp_path):
    run_study([tmp_path / "files" / "two.toml"], tmp_path / "study", SETTINGS, workers=1)
    shutil.rmtree(tmp_path / "files")
    study = load_study(tmp_path / "study")
    assert study.cases[0].instance == network and study.cases[0].front.certified
    table = rows(study.folder / "scores.csv")
    assert [row["algorithm"] for row in table] == ["nsga2", "local"]
    for row, run in zip(table, study.runs(), strict=True):
        points = rows(study.folder / "points" / "two" / run.algorithm / "1.csv")
        objectives = [[float(point[name]) for name in ("cost_usd", "co2_tonnes", "unreliability")] for point in points]
        assert float(row["hypervolume_ratio"]) == score(objectives, bundled_front(network)).hypervolume_ratio > 0
        assert float(points[0]["service_2_speed_knots"]) == run.final.point(0).services[1].speed_knots


def test_a_schedule_below_a_networks_bound_is_kept_with_its_services(network, tmp_path):
    front = bundled_front(network)
    too_high = tuple(bound.model_copy(update={"sea_fuel_tonnes": 1e9}) for bound in front.bounds)
    with pytest.raises(FrontBeaten, match="two: the front is wrong"):
        run_study([Task(network, front=front.model_copy(update={"bounds": too_high}))], tmp_path, SETTINGS, workers=1)
    first = rows(tmp_path / "beats-front.csv")[0]
    assert int(first["vessels"]) == int(first["service_1_vessels"]) + int(first["service_2_vessels"])
