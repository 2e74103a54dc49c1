"""Proofs on a real local Dask cluster."""

import dataclasses
import functools

import psutil
import pytest
from both_searches import assert_is_the_front, compile_once
from known import known_front, known_instance

from shipfront import formulation
from shipfront.common import cluster as reaching
from shipfront.formulation import bundled_front, verify
from shipfront.formulation.search.sharing.coordinator import Coordinator
from shipfront.formulation.search.tree import SearchSettings
from shipfront.instances import InputError, instance_from_dict

dask = pytest.importorskip("dask")
distributed = pytest.importorskip("distributed")
LOCAL = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "silence_logs": 60}
HARD = "six-calls-ten-voyages"
SHORT_BATCHES = SearchSettings(longest_batch_seconds=0.03, shortest_batch_seconds=0.01)
solve = functools.partial(formulation.solve, _settings=SHORT_BATCHES)


@pytest.fixture(autouse=True)
def compiled():
    compile_once()


@pytest.fixture
def threads():
    """A cluster within this process, which starts at once."""
    with distributed.LocalCluster(n_workers=1, threads_per_worker=2, processes=False, protocol="tcp", **LOCAL) as made:
        yield made
        with dask.config.set({"distributed.comm.timeouts.connect": "0.5s"}):  # In case the test closed the scheduler.
            made.close()


def after_batches(monkeypatch, count, action):
    """Act once, just after this many batches have gone out. Return the list of them all."""
    new_batches, sent = Coordinator.new_batches, []

    def counted(self, workers):
        for batch in new_batches(self, workers):
            yield batch
            sent.append(batch)
            if len(sent) == count:
                action()

    monkeypatch.setattr(Coordinator, "new_batches", counted)
    return sent


def test_a_worker_that_is_killed_loses_no_node(monkeypatch):
    instance = known_instance(HARD)
    with distributed.LocalCluster(n_workers=1, threads_per_worker=2, **LOCAL) as cluster:
        (nanny,) = cluster.workers.values()
        first = nanny.pid
        sent = after_batches(monkeypatch, 4, psutil.Process(first).kill)
        front = solve(instance, scheduler=cluster.scheduler_address)
        assert len(sent) > 4 and nanny.pid != first
    assert_is_the_front(instance, front, known_front(HARD)["points"])


def test_a_lost_scheduler_leaves_an_honest_front_and_a_checkpoint(monkeypatch, threads, tmp_path):
    instance, known = known_instance(HARD), known_front(HARD)["points"]
    monkeypatch.setattr(reaching, "_CONNECT_SECONDS", 3)
    after_batches(monkeypatch, 4, lambda: threads.sync(threads.scheduler.close))
    front = solve(instance, scheduler=threads.scheduler_address, checkpoint=tmp_path)
    assert front.stopped == "scheduler_lost" and front.points and front.open_gaps and verify(instance, front) == []
    assert not any(front.is_beaten_by(p["vessels"], p["late_calls"], p["sea_fuel_tonnes"]) for p in known)
    assert_is_the_front(instance, solve(instance, checkpoint=tmp_path), known)


def test_a_checkpoint_holds_the_nodes_that_are_with_a_worker(monkeypatch, threads, tmp_path):
    def crash():
        raise SystemExit

    instance = known_instance(HARD)
    settings = dataclasses.replace(SHORT_BATCHES, seconds_between_saves=0, ample_nodes_per_worker=4)
    after_batches(monkeypatch, 6, crash)
    with pytest.raises(SystemExit):
        solve(instance, scheduler=threads.scheduler_address, checkpoint=tmp_path, _settings=settings)
    assert (tmp_path / "service-1.proof").exists()
    front = solve(instance, scheduler=threads.scheduler_address, checkpoint=tmp_path, _settings=settings)
    assert_is_the_front(instance, front, known_front(HARD)["points"])


def test_the_services_of_a_network_are_proven_side_by_side(monkeypatch, threads):
    network = instance_from_dict({"format": 1, "name": "pair", "services": ["tiny-1", "tiny-2"]})
    out_together = []
    sent = after_batches(monkeypatch, 2, lambda: out_together.extend(len(batch.tree) for batch in sent))
    front = solve(network, scheduler=threads.scheduler_address)
    assert out_together == [0, 0] and sent[0].tree is not sent[1].tree
    assert front.certified and front.objectives == pytest.approx(bundled_front(network).objectives, rel=1e-6)


def test_a_time_limit_of_nothing_still_gives_points(threads):
    front = solve(known_instance("three-calls"), time_limit=0, scheduler=threads.scheduler_address)
    assert front.stopped == "time_limit" and front.points and front.open_gaps


def test_a_solver_that_fails_on_a_worker_is_named(monkeypatch, threads):
    monkeypatch.setattr("highspy.Highs.run", lambda _: None)
    front = solve(known_instance("three-calls"), scheduler=threads.scheduler_address)
    assert front.stopped.startswith("solver_failed: HiGHS proved nothing") and front.open_gaps


def test_a_worker_of_another_release_is_refused(monkeypatch, threads):
    versions = iter([reaching._versions_to_share() | {"shipfront": "0.9"}, reaching._versions_to_share()])
    monkeypatch.setattr(reaching, "_versions_to_share", lambda: next(versions))
    with pytest.raises(InputError, match="same versions"):
        solve(known_instance("three-calls"), scheduler=threads.scheduler_address)
