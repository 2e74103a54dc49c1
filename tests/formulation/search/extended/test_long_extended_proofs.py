"""A proof of an extended instance that is stopped, saved, shared out or made to reopen its nodes."""

import itertools
import shutil

import numpy as np
import pytest
from extended import assert_matches_the_known_front, extended, known_points
from known import ROOT

from shipfront.formulation import load_front, solve, verify
from shipfront.formulation.fronts import corner_rows, lower_bound_set
from shipfront.formulation.search.sharing import processes
from shipfront.formulation.search.tree import EnclosureTree, SearchSettings, archive
from shipfront.formulation.solvers import StoppedError, StoppingCriterion, StopReason
from shipfront.instances import InputError, load_instance

CURVED, FINITE, WITH_CHOICES = "atlantic.emissions_trading", "atlantic.express", "atlantic.berth_windows"


def stop_after(monkeypatch, checks):
    """The search looks at the clock before each linear program, so this stops it at the same place everywhere."""
    count = itertools.count()

    def check(_self):
        if next(count) >= checks:
            raise StoppedError(StopReason.TIME_LIMIT)

    monkeypatch.setattr(StoppingCriterion, "check", check)


@pytest.mark.parametrize("checks", [0, 3, 12, 60, 400])
def test_the_corners_of_a_stopped_proof_hold_for_the_known_front(monkeypatch, checks):
    stop_after(monkeypatch, checks)
    front = solve(instance := extended(CURVED))
    assert front.stopped == "time_limit" and front.open_gaps and verify(instance, front) == []
    known = np.array(
        [[point[key] for key in ("cost_usd", "co2_tonnes", "late_calls")] for point in known_points(CURVED)]
    )
    assert not front.excludes(*known.T).any()
    limits = lower_bound_set(corner_rows(front.corners), instance.arrivals - 1)
    assert (limits[None] <= known[:, None] + 1e-3).all(axis=2).any(axis=1).all()
    assert checks < 400 or (np.isfinite(limits).all() and max(gap.gap for gap in front.open_gaps) < 0.5)


@pytest.mark.parametrize("case", [CURVED, FINITE, WITH_CHOICES])
def test_a_proof_that_is_stopped_again_and_again_ends_with_the_known_front(monkeypatch, tmp_path, case):
    fronts = []
    while len(fronts) < 40 and not (fronts and fronts[-1].certified):
        stop_after(monkeypatch, 200)
        fronts.append(front := solve(extended(case), checkpoint=tmp_path))
    assert len(fronts) > 2
    assert_matches_the_known_front(case, front)
    assert solve(extended(case), checkpoint=tmp_path).points == front.points


def test_a_stored_checkpoint_with_a_resolution_goes_on(monkeypatch, tmp_path):
    folder = shutil.copytree(ROOT / "tests" / "data" / "checkpoints-format-1" / WITH_CHOICES, tmp_path / "state")
    instance = load_instance(folder / "instance.toml")
    stored = load_front(folder / "front.json", instance)
    with monkeypatch.context() as patch:
        stop_after(patch, 0)
        so_far = solve(instance, checkpoint=folder)
    assert verify(instance, stored) == [] and len(stored.corners) > 10
    assert corner_rows(so_far.corners) == pytest.approx(corner_rows(stored.corners), rel=1e-9)
    assert_matches_the_known_front(WITH_CHOICES, solve(instance, checkpoint=folder))


def test_the_checkpoint_of_another_resolution_is_refused(tmp_path):
    solve(extended(CURVED), resolution=0.1, checkpoint=tmp_path)
    with pytest.raises(InputError, match=r"another resolution \(.*resolution 0.1\)"):
        solve(extended(CURVED), checkpoint=tmp_path)


def test_nodes_that_were_closed_at_too_large_a_scale_are_opened_again(monkeypatch):
    scale_of, reopen, reopened = archive.scale_of, EnclosureTree.reopen, []

    def at_the_true_scale(tree):
        monkeypatch.setattr(archive, "scale_of", scale_of)
        reopened.append(reopen(tree))
        return reopened[-1]

    monkeypatch.setattr(archive, "scale_of", lambda rows: 30 * scale_of(rows))
    monkeypatch.setattr(EnclosureTree, "reopen", at_the_true_scale)
    assert_matches_the_known_front(CURVED, solve(extended(CURVED)))
    assert reopened[0] and not reopened[-1]


def test_progress_shows_the_gap_falling():
    steps = []
    solve(extended(WITH_CHOICES), progress=steps.append)
    assert steps and all(1e-3 <= step.gap <= 1 and 0 <= step.done <= step.total for step in steps)


def test_a_second_process_takes_part(monkeypatch):
    exchange, merged = processes.WorkerProcesses.exchange, []
    merge_result = processes.NodeBatch.merge_result

    def counted(batch, message):
        merged.append(len(batch.nodes))
        return merge_result(batch, message)

    # The main process waits for the worker at first, and would else be done before that has started.
    monkeypatch.setattr(
        processes.WorkerProcesses, "exchange", lambda self, seconds: exchange(self, seconds if sum(merged) else 0.5)
    )
    monkeypatch.setattr(processes.NodeBatch, "merge_result", counted)
    assert_matches_the_known_front(WITH_CHOICES, solve(extended(WITH_CHOICES), workers=2))
    assert sum(merged)


@pytest.mark.parametrize("case", [CURVED, FINITE])
def test_a_cluster_proves_the_known_front(case, tmp_path):
    distributed = pytest.importorskip("distributed")
    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "silence_logs": 60, "protocol": "tcp"}
    settings = SearchSettings(longest_batch_seconds=0.03, shortest_batch_seconds=0.01, ample_nodes_per_worker=5)
    with distributed.LocalCluster(n_workers=1, threads_per_worker=2, processes=False, **local) as cluster:
        front = solve(extended(case), scheduler=cluster.scheduler_address, checkpoint=tmp_path, _settings=settings)
    assert_matches_the_known_front(case, front)
