"""Bundled runs in a study, on a small shelf that is packed here from real runs."""

import dataclasses
import shutil

import numpy as np
import pytest
from known import KNOWN, ROOT, known_instance
from staged import known_case

from shipfront.compare import Settings, Task, load_study, run_study
from shipfront.compare.analysis.measures import TOLERANCES, convergence, evaluations_to_reach
from shipfront.compare.baselines import BASELINES, bundled_pack_path, pack_bytes, shelf
from shipfront.compare.baselines.thinning import KEPT_TOLERANCES
from shipfront.compare.scoring import Scorer
from shipfront.compare.study.slots import Slot
from shipfront.formulation import Scope
from shipfront.instances import InputError

OWN = ROOT / "tests" / "support" / "own_algorithms.py"
CASE = known_case("five-calls-varying")
TASK = Task(CASE.instance, front=CASE.front)
SETTINGS = Settings(BASELINES, runs=2, population=20, generations=30)


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    return run_study([TASK], tmp_path_factory.mktemp("original"), SETTINGS, workers=1)


@pytest.fixture(autouse=True)
def small_shelf(original, tmp_path, monkeypatch):
    monkeypatch.setattr(shelf, "FOLDER", tmp_path / "shelf")
    shelf.FOLDER.mkdir()
    for name in BASELINES:
        results = {seed: Slot(original.folder, CASE.label, name, seed).read()[0] for seed in SETTINGS.seeds}
        content = pack_bytes(results, CASE.instance, CASE.front, 20, 30, {"shipfront": "0.9"})
        bundled_pack_path(CASE.instance.name, name).write_bytes(content)


def study(folder, algorithms=(), tasks=(TASK,), *, baselines=True, **changes):
    settings = dataclasses.replace(SETTINGS, algorithms=algorithms, **changes)
    return run_study(tasks, folder, settings, workers=1, baselines=baselines)


def test_every_measure_of_a_bundled_run_is_that_of_the_run_itself(original, tmp_path):
    assert set(TOLERANCES) <= set(KEPT_TOLERANCES)
    scorer, dropped, bundled = Scorer(CASE.front), 0, study(tmp_path / "out")
    for whole, packed in zip(original.runs(), bundled.runs(), strict=True):
        assert (packed.algorithm, packed.seed, packed.evaluations) == (whole.algorithm, whole.seed, whole.evaluations)
        assert np.array_equal(packed.final.objectives, whole.final.objectives)
        exact, scores = original.scorer(CASE)(whole), bundled.scorer(CASE)(packed)
        assert scores.columns == pytest.approx(exact.columns, rel=1e-12)
        assert np.array_equal(scores.hitting_times, exact.hitting_times) and not packed.origin.thinned_history
        assert np.array_equal(*(evaluations_to_reach(run, CASE.front.objectives) for run in (packed, whole)))
        loss = convergence(scorer, whole, SETTINGS.budgets) - convergence(scorer, packed, SETTINGS.budgets)
        assert loss.min() > -1e-12 and loss.max() < 1e-6
        assert (packed.origin.kind, packed.origin.version, packed.has_schedules) == ("bundled", "0.9", False)
        assert packed.fingerprint == whole.fingerprint
        dropped += len(whole.improvements.vessels) - len(packed.improvements.vessels)
    assert dropped > 0


def test_another_split_of_the_same_evaluations_gives_the_same_scores(tmp_path, caplog):
    usual, other = study(tmp_path / "usual"), study(tmp_path / "other", population=60, generations=10)
    assert (usual.folder / "scores.csv").read_bytes() == (other.folder / "scores.csv").read_bytes()
    assert not caplog.text and {run.origin.planned_evaluations for run in other.runs()} == {0}


@pytest.mark.parametrize(("generations", "is_whole"), [(10, True), (25, True), (7, False)])
def test_at_a_smaller_budget_a_bundled_run_is_its_best_set_so_far(original, tmp_path, caplog, generations, is_whole):
    budget, scorer = 20 * generations, Scorer(CASE.front)
    short = study(tmp_path / "out", generations=generations)
    assert "were planned for 600 evaluations" in caplog.text and ("may lack" not in caplog.text) == is_whole
    pairs = list(zip(original.runs(), short.runs(), strict=True))
    assert len(pairs) == 2 * len(BASELINES)
    for whole, cut in pairs:
        assert (cut.evaluations, cut.origin.planned_evaluations) == (min(budget, whole.evaluations), 600)
        scores = short.scorer(CASE)(cut)
        ratio = scorer(whole.best_so_far(budget)).hypervolume_ratio
        assert -1e-12 < ratio - scores.columns["hypervolume_ratio"] < 1e-6 + (0 if is_whole else 0.01 * (1 - ratio))
        times = original.scorer(CASE)(whole).hitting_times
        assert np.array_equal(scores.hitting_times, np.where(times <= budget, times, np.inf))


def test_against_a_rougher_front_the_stored_times_to_the_targets_are_not_used(tmp_path):
    rough = known_case(CASE.label, certified=False, keep=slice(2))
    runs = list(study(tmp_path / "out", tasks=[Task(rough.instance, front=rough.front)]).runs())
    assert runs and all(run.origin.thinned_history and not run.hitting_times for run in runs)


def test_all_bundled_runs_join_whatever_the_count_of_runs_and_stay_when_the_shelf_changes(tmp_path):
    mine = f"Mine={OWN}:returns_all"
    study(tmp_path / "out", (mine, "nsga2"), runs=1)
    assert [path.parent.name[:4] for path in tmp_path.glob("out/runs/*/*/*")] == ["mine"]
    shutil.rmtree(shelf.FOLDER)
    study(tmp_path / "out", (mine,), runs=3, baselines=False)
    done = load_study(tmp_path / "out")
    counts = {name: len(list(done.runs(algorithm=name))) for name in done.algorithms}
    assert counts == {"Mine": 3, **dict.fromkeys(BASELINES, 2)}
    assert (done.folder / "scores.csv").read_text().count(",bundled,") == 2 * len(BASELINES)


def test_the_command_reports_own_outside_and_bundled_runs_together(shipfront, tmp_path, monkeypatch):
    monkeypatch.setattr("shipfront.compare.study.cases.reference_front", lambda *arguments, **options: CASE.front)
    np.savetxt(tmp_path / "theirs.txt", CASE.front.objectives[:3])
    ran = shipfront(
        *("compare", KNOWN / f"{CASE.label}.toml", "--baselines"),
        *("--algorithm", f"Mine={OWN}:returns_all", "--results", f"Theirs={tmp_path / 'theirs.txt'}"),
        *("--runs", 1, "--population", 20, "--generations", 30, "--workers", 1, "--out", tmp_path / "out", "--json"),
    )
    assert (ran.status, ran.json["settings"]["algorithms"]) == (0, ["Mine", "Theirs", *BASELINES])
    assert "bundled, made by shipfront 0.9" in (tmp_path / "out" / "report.html").read_text(encoding="utf-8")


def test_a_baseline_that_is_named_is_run_on_an_instance_without_bundled_runs(tmp_path):
    study(tmp_path / "out")
    done = study(tmp_path / "out", ("random",), ["tiny-1"], baselines=False, runs=1)
    assert [(run.algorithm, run.origin.kind) for run in done.runs("tiny-1")] == [("random", "here")]
    assert [run.origin.kind for run in done.runs(CASE.label, "random")] == ["bundled"] * 2


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"generations": 31}, "end after 600 evaluations, but population × generations is 620"),
        ({"tasks": [Task(CASE.instance, Scope(speed_knots=20))]}, "search the whole front, not a planned speed"),
        ({"tasks": [TASK, "tiny-1"]}, "tiny-1: has no bundled runs"),
        ({"tasks": [known_instance(CASE.label, wasted_hours=2)]}, "differs from the instance"),
    ],
)
def test_a_greater_budget_or_another_scope_or_instance_is_refused_before_anything_is_written(tmp_path, change, message):
    with pytest.raises(InputError, match=message):
        study(tmp_path / "out", **change)
    assert not (tmp_path / "out").exists()


def test_bundled_runs_never_share_a_name_with_other_runs(original, tmp_path):
    with pytest.raises(InputError, match="local: is the name of bundled runs"):
        study(tmp_path / "out", ("local=random",))
    with pytest.raises(InputError, match="has runs of mogwo of its own"):
        study(shutil.copytree(original.folder, tmp_path / "own"))


def test_a_damaged_pack_is_named_and_can_be_added_again(tmp_path):
    path = study(tmp_path / "out").folder / "bundled" / CASE.label / "nsga2.npz"
    whole = path.read_bytes()
    for damaged in (b"", whole[:-40], whole[:900] + b"x" * 50 + whole[950:]):
        path.write_bytes(damaged)
        with pytest.raises(InputError, match="nsga2.npz: is missing or damaged"):
            list(load_study(tmp_path / "out").runs())
    path.unlink()
    assert len(list(study(tmp_path / "out").runs())) == 2 * len(BASELINES)
