import shutil
import sys

import pytest
from extended import extended
from known import ROOT
from own_sources import PROGRAM, from_a_notebook
from processors import FEATURES, NO_FEATURES
from staged import known_case

from shipfront.compare import Settings, Task, run_study, score
from shipfront.compare.study import arithmetic_of, prove_cases


def test_a_cluster_that_loses_a_worker_gives_the_scores_of_one_process(tmp_path, monkeypatch):
    distributed = pytest.importorskip("distributed")
    psutil = pytest.importorskip("psutil")
    case, file = known_case("three-calls"), tmp_path / "mine.py"
    shutil.copy(ROOT / "tests" / "support" / "own_algorithms.py", file)
    monkeypatch.chdir(tmp_path)
    (tmp_path / "program.py").write_text(PROGRAM)
    own = (f"{file}:slow", f"{file}:global_state", from_a_notebook(1), f"Program=exec:'{sys.executable}' -S program.py")
    settings = Settings(("mogwo", "nsga2", *own), runs=4, population=10, generations=5)
    tasks, killed = [Task(case.instance, front=case.front)], []
    alone = run_study(tasks, tmp_path / "alone", settings, workers=1)
    for name, value in NO_FEATURES.items():
        monkeypatch.setenv(name, value)
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "n_workers": 2, "threads_per_worker": 2}
    with distributed.LocalCluster(**options) as cluster, distributed.Client(cluster) as client:
        varying = known_case("four-calls-varying")
        proven = prove_cases(
            [varying.instance, case.instance], tmp_path / "proofs", scheduler=cluster.scheduler_address
        )

        fined, short = extended("atlantic.late_penalty"), Settings(("local", "scaled:nsga2"), 1, 10, 5)
        there = run_study([fined], tmp_path / "there", short, scheduler=cluster.scheduler_address)

        def interfere(step):
            file.unlink(missing_ok=True)  # The workers must not need it.
            if step.done == 4:
                busy = next(address for address, keys in client.processing().items() if keys)
                [nanny] = [each for each in cluster.workers.values() if each.worker_address == busy]
                killed.append(step.total - step.done)
                nanny.close_gracefully()  # It then starts no new worker, whose imports would take seconds.
                psutil.Process(nanny.pid).kill()

        spread = run_study(
            tasks, tmp_path / "spread", settings, scheduler=cluster.scheduler_address, progress=interfere
        )
    for ours, known in zip(proven, (varying, case), strict=True):
        assert ours.front.certified and score(ours.front.objectives, known.front).share_found == 1
    here = run_study([Task(fined, front=there.cases[0].front)], tmp_path / "here", short, workers=1)
    assert there.cases[0].front.certified and all(len(run.final.vessels) for run in there.runs())
    assert (there.folder / "scores.csv").read_bytes() == (here.folder / "scores.csv").read_bytes()
    assert killed == [20]
    assert (spread.folder / "scores.csv").read_bytes() == (alone.folder / "scores.csv").read_bytes()
    assert [run.status for run in spread.runs()] == ["ok"] * 24
    # The workers lack this processor's vector features, on which only a user's algorithm may depend.
    alike = [arithmetic_of(spread, name) == arithmetic_of(alone, name) for name in ("nsga2", "Program")]
    assert alike == [True, not FEATURES]
