import functools
import itertools
import json
import runpy
import statistics

import numpy as np
import pytest
from known import ROOT

from shipfront.formulation import Scope, bundled_front, verify
from shipfront.heuristics import ScheduleProblem
from shipfront.instances import InputError, Network, bundled_names, instance_from_dict, load_instance
from shipfront.instances.suite import suite_members
from shipfront.instances.suite.fleet import legs

NAMES = bundled_names()
RECIPES = runpy.run_path(str(ROOT / "benchmarks" / "suite_recipes.py"))


instance_of = functools.cache(load_instance)


@functools.cache
def front_of(name):
    return bundled_front(instance_of(name))


@pytest.mark.parametrize("name", NAMES)
def test_each_bundled_instance_has_a_certified_whole_front_that_verifies(name):
    instance = instance_of(name)
    front = front_of(name)
    assert instance.name == name and front.certified and front.scope == Scope()
    assert verify(instance, front) == []


def test_a_name_keeps_its_meaning():
    """A new instance adds a line to this file. No line is ever changed or removed."""
    published = json.loads((ROOT / "tests" / "data" / "suite-hashes.json").read_text())
    assert {name: instance_of(name).content_hash for name in NAMES} == published


def test_the_recipes_give_the_bundled_instances():
    made = {name: instance_from_dict(data, name) for name, data in RECIPES["recipes"]().items()}
    assert made == {name: instance_of(name) for name in NAMES}


def test_the_suite_has_many_fronts_that_are_rich_and_not_only_drifting():
    lateness = [front_of(name).objectives[:, 2] for name in NAMES]
    assert len(lateness) >= 30
    assert sum(len(shares) >= 10 for shares in lateness) >= 20
    assert sum(((shares > 0.1) & (shares < 0.6)).sum() >= 5 for shares in lateness) >= 10


def test_core_has_rich_fronts_with_overruns_with_limits_and_of_growing_size():
    core = [instance_of(name) for name in suite_members("core")]
    assert len(core) >= 20 and statistics.median(len(front_of(instance.name).points) for instance in core) >= 30
    free = [instance for instance in core if not instance.steady and instance.max_final_delay_hours is None]
    assert len(free) >= 8 and all(len(instance.calls) >= 9 and instance.voyages >= 10 for instance in free)
    assert sum((instance.queue_hours != instance.queue_hours[0]).any() for instance in free) >= 3
    assert sum(instance.max_final_delay_hours is not None for instance in core) >= 6
    assert [len(instance.calls) for instance in core if instance.steady] == [10, 20, 30, 40, 60, 80]


def test_fleet_has_rich_fronts_of_single_services_and_of_networks():
    fleet = [instance_of(name) for name in bundled_names(suite="fleet")]
    assert len(fleet) >= 16 and statistics.median(len(front_of(instance.name).points) for instance in fleet) >= 60
    variables = [ScheduleProblem(instance).n_var for instance in fleet if isinstance(instance, Network)]
    assert len(variables) >= 8 and min(variables) == 20 and max(variables) >= 120
    calls = [len(instance.calls) for instance in fleet if not isinstance(instance, Network)]
    assert len(calls) >= 6 and min(calls) == 6


@pytest.mark.parametrize("name", bundled_names(suite="fleet"))
def test_in_fleet_no_ship_drifts_or_idles_and_no_point_is_best_in_two_objectives(name):
    front = front_of(name)
    assert ((front.objectives == front.objectives.min(axis=0)).sum(axis=1) <= 1).all()
    assert max(point.final_delay_hours for point in front.points) <= 48 + 1e-6
    for service in instance_of(name).services:
        assert service.ship.speed_knots[0] == 10 and service.ship.fuel_tonnes_per_nm[1:] == (0, 0)
        sea_hours = 168 * service.fleet.vessels[1] - np.mean(service.port_hours.sum(axis=1))
        assert sum(call.distance_nm for call in service.calls) / sea_hours >= 11


def test_an_unknown_suite_is_refused():
    with pytest.raises(InputError, match="the suites are: core, fleet"):
        bundled_names(suite="flet")


def test_the_congestion_family_is_one_loop_with_ever_longer_queues():
    family = [instance_of(name) for name in NAMES if name.startswith("congestion")]
    assert len(family) == 5
    for calm, busy in itertools.pairwise(family):
        assert (calm.queue_hours < busy.queue_hours).all() and (calm.port_hours == busy.port_hours).all()


@pytest.mark.parametrize("lane", RECIPES["LANES"])
def test_the_legs_of_a_real_lane_are_searoutes(lane):
    pytest.importorskip("searoute")
    from shipfront.instances.routes.ports import find_port, sea_route

    codes, distances = zip(*legs(RECIPES["LANES"][lane]), strict=True)
    ports, by_corinth = list(map(find_port, codes)), lane in RECIPES["THROUGH_CORINTH"]
    measured = [sea_route(*leg, corinth_canal=by_corinth)[0] for leg in itertools.pairwise([*ports, ports[0]])]
    assert measured == pytest.approx(distances, abs=0.5)


def test_the_list_gives_each_instance_with_its_size_and_front(shipfront):
    entries = shipfront("instances", "list", "--json").json["instances"]
    assert [entry["name"] for entry in entries] == NAMES and all(entry["certified"] for entry in entries)
    paper = next(entry for entry in entries if entry["name"] == "wen2024")
    assert (paper["calls"], paper["voyages"], paper["points"]) == (9, 10, 1)
    rows = shipfront("instances", "list", "--suite", "core").out.splitlines()[2:]
    assert [row.split()[0] for row in rows] == suite_members("core")


def test_show_describes_a_bundled_instance_and_its_front(shipfront):
    out = shipfront("instances", "show", "wen2024").out
    assert all(fact in out for fact in ("Dutch Harbor", "12,585", "303.0", "5 are always billed", "is certified"))
    shown = shipfront("instances", "show", "demo", "--json").json
    assert len(shown["front"]["points"]) == shown["points"] > 3


def test_a_changed_copy_does_not_get_the_bundled_front(shipfront, tmp_path):
    path = tmp_path / "demo.json"
    path.write_text(json.dumps(load_instance("demo").to_dict() | {"voyages": 7, "description": "[red]\x1b[2J"}))
    shown = shipfront("instances", "show", path, "--json").json
    assert (shown["front"], shown["points"], shown["certified"]) == (None, None, False)
    assert r"[red]\x1b[2J" in shipfront("instances", "show", path).out


def test_a_mistyped_name_gets_a_suggestion(shipfront):
    ran = shipfront("instances", "show", "wen2042")
    assert ran.status == 2 and "did you mean wen2024" in ran.err
