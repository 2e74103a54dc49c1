"""The runs that ship with the suites are complete and small, and are what the algorithms really do."""

import itertools

import numpy as np
import pytest
from processors import excused_by_other_arithmetic

from shipfront.compare import Settings
from shipfront.compare.baselines import BASELINES, bundled_pack_path, read_pack, shelf, unpack_runs
from shipfront.compare.scoring import Scorer, hitting_times
from shipfront.formulation import Scope, bundled_front
from shipfront.heuristics.running import Trial, find_algorithm
from shipfront.instances import bundled_names, load_instance

DEFAULT = Settings()
ALGORITHMS = {"fleet": BASELINES, "core": ("mogwo", "nsga2", "local", "random")}


def test_every_instance_of_a_suite_has_15_independent_runs_of_each_baseline_at_the_default_budget():
    paths = set()
    for name, algorithms in ALGORITHMS.items():
        for instance, algorithm in itertools.product(map(load_instance, bundled_names(name)), algorithms):
            paths.add(path := bundled_pack_path(instance.name, algorithm))
            pack = read_pack(path)
            assert (pack.instance_hash, pack.population, pack.generations) == (instance.content_hash, 100, 1000)
            assert [(run.seed, run.marks) for run in pack.runs] == [(seed, ()) for seed in range(1, 16)]
            assert len({run.fingerprint for run in pack.runs}) == 15
            assert all(len(run.hitting_times) == 41 for run in pack.runs)
    assert paths and paths == set(shelf.FOLDER.glob("*.npz")) and sum(path.stat().st_size for path in paths) < 20e6


def bundled_and_again(algorithm, place, seed, generations, suite="core"):
    """It checks what holds on any machine: rounding has had no time to change the first generation."""
    instance = sorted(map(load_instance, bundled_names(suite)), key=lambda each: each.arrivals)[place]
    path = bundled_pack_path(instance.name, algorithm)
    again = Trial(instance, Scope(), find_algorithm(algorithm), DEFAULT.population, generations, seed).run()
    bundled = unpack_runs(path, instance)[seed]
    assert_begin_alike(bundled, again, DEFAULT.population)
    return bundled, again, instance, read_pack(path)


def assert_begin_alike(bundled, again, evaluations):
    early = bundled.improvements.evaluation <= evaluations
    rows = np.isin(again.improvements.evaluation, bundled.improvements.evaluation[early])
    assert early.any()
    np.testing.assert_allclose(again.improvements.objectives[rows], bundled.improvements.objectives[early], rtol=1e-8)


def assert_same_run(bundled, again):
    assert (again.evaluations, again.fingerprint) == (bundled.evaluations, bundled.fingerprint)
    np.testing.assert_array_equal(again.final.objectives, bundled.final.objectives)


@pytest.mark.parametrize(("algorithm", "place", "seed"), [("random", 0, 15), ("mogwo", 3, 7), ("local", 6, 1)])
def test_a_bundled_run_is_what_its_seed_gives_today(algorithm, place, seed):
    bundled, again, _, pack = bundled_and_again(algorithm, place, seed, DEFAULT.generations)
    with excused_by_other_arithmetic(pack.versions):
        assert_same_run(bundled, again)


def test_a_bundled_run_of_nsga2_is_what_its_seed_gives_today():
    bundled, again, _, pack = bundled_and_again("nsga2", 9, 3, DEFAULT.generations)
    with excused_by_other_arithmetic(pack.versions):
        assert_begin_alike(bundled, again, again.evaluations)
        assert_same_run(bundled, again)


@pytest.mark.parametrize(("algorithm", "place", "seed"), [("moead", 1, 4), ("nsga3", 8, 9), ("local", 10, 2)])
def test_a_bundled_run_on_fleet_reaches_the_targets_when_its_seed_does_today(algorithm, place, seed):
    bundled, again, instance, pack = bundled_and_again(algorithm, place, seed, DEFAULT.generations, "fleet")
    times = hitting_times(Scorer(bundled_front(instance)), again.improvements.evaluation, again.improvements.objectives)
    with excused_by_other_arithmetic(pack.versions):
        assert_same_run(bundled, again)
        assert pack.runs[seed - 1].hitting_times_within(DEFAULT.evaluations) == tuple(times)
