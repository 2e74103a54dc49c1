"""Studies of extended instances: their folders, and the schedules that refute their fronts."""

import contextlib
import csv

import numpy as np
import pyomo.environ as pyo
import pytest
from extended import FOLDER, extended

from shipfront.compare import FrontBeaten, Settings, Task, load_study, run_study
from shipfront.formulation import Bound, Corner, Front, Schedule, Scope, evaluate, extend
from shipfront.heuristics import ScheduleProblem
from shipfront.instances import InputError


def task_with(instance, bounds=(), corners=()):
    """A task whose uncertified front has some feasible point, and claims no more than this."""
    problem = ScheduleProblem(instance)
    x = np.random.default_rng(0).random((2000, problem.n_var))
    front = Front(
        instance=instance.name,
        instance_hash=instance.content_hash,
        certified=False,
        gap=1e-6,
        resolution=1e-3 if instance.changes_objectives else None,
        scope=Scope(),
        points=(problem.simulate(x[problem.evaluate(x)[1].argmin()]).point(0),),
        bounds=bounds,
        corners=corners,
        solvers={},
    )
    return Task(instance, front=front)


def table(path):
    return list(csv.DictReader(path.read_text(encoding="utf-8").splitlines()))


def points_of(outcomes):
    return [outcomes.point(row) for row in range(len(outcomes.vessels))]


def test_a_study_that_was_resumed_equals_one_made_at_once_on_two_workers(tmp_path):
    tasks = [task_with(extended(case)) for case in ("atlantic.biofuel", "atlantic.express")]
    algorithms = ("local", "scaled:nsga2")
    run_study(tasks, tmp_path / "steps", Settings(algorithms[:1], 1, 20, 5), workers=1)
    run_study(tasks, tmp_path / "steps", Settings(algorithms, 2, 20, 5), workers=1)
    run_study(tasks, tmp_path / "once", Settings(algorithms, 2, 20, 5), workers=2)
    assert table(tmp_path / "steps" / "scores.csv") == table(tmp_path / "once" / "scores.csv")
    study = load_study(tmp_path / "once")
    assert [case.label for case in study.cases] == ["atlantic+biofuel", "atlantic+express"]
    assert [case.instance for case in study.cases] == [task.instance for task in tasks]
    for case in study.cases:
        stored = [point for run in study.runs(case.label) for point in points_of(run.final)]
        assert stored and [evaluate(case.instance, point.schedule) for point in stored] == stored
    [path] = study.folder.glob("points/atlantic-biofuel-*/local/1.csv")
    first = next(study.runs())
    assert [float(row["biofuel_tonnes"]) for row in table(path)] == first.final.choices["biofuel_tonnes"].tolist()


def test_a_history_from_a_file_gives_the_record_of_the_same_run_made_here(tmp_path):
    instance = extended("atlantic.cargo_time")
    problem = ScheduleProblem(instance)
    x = np.random.default_rng(0).random((400, problem.n_var))

    def sample(problem):
        problem.evaluate(x)
        return x

    header = " ".join(["evaluation", *(f"x{number + 1}" for number in range(problem.n_var))])
    np.savetxt(tmp_path / "history.txt", np.column_stack([np.arange(400) + 1, x]), "%.17g", header=header, comments="")
    results = {"Theirs": tmp_path / "history.txt"}
    study = run_study(
        [task_with(instance)], tmp_path / "study", Settings([sample], 1, 100, 4), workers=1, results=results
    )
    ours, theirs = (run.improvements for run in study.runs())
    assert len(ours.evaluation) > 10 and np.array_equal(ours.evaluation, theirs.evaluation)
    assert np.array_equal(ours.objectives, theirs.objectives)


def test_a_changed_extension_is_refused_under_the_same_name(tmp_path):
    def fined(usd):
        def fine(model, instance):
            model.cost_usd += usd * model.late[1, 2]

        return [task_with(extend(FOLDER / "atlantic.toml", fine))]

    run_study(fined(1), tmp_path, Settings(["random"], 1, 4, 1), workers=1)
    with pytest.raises(InputError, match=r"differs in extensions\[1\].cost_usd.late\[1,2\]"):
        run_study(fined(2), tmp_path, Settings(["random"], 1, 4, 1), workers=1)


def test_a_run_with_a_thousand_choices_is_read_back(tmp_path):
    def many(model, instance):
        model.überschuß_δ = pyo.Var(range(1000), bounds=(0, 1))
        model.cost_usd += sum(model.überschuß_δ.values())

    instance = extend(FOLDER / "atlantic.toml", many)
    [run] = run_study([task_with(instance)], tmp_path, Settings(["random"], 1, 10, 1), workers=1).runs()
    point = run.final.point(0)
    assert len(point.choices) == 1000 and evaluate(instance, point.schedule) == point


def test_a_schedule_below_a_corner_refutes_the_front(tmp_path):
    instance, settings = extended("atlantic.biofuel"), Settings(["random"], 1, 100, 2)
    [run] = run_study([task_with(instance)], tmp_path / "first", settings, workers=1).runs()
    cheapest = run.final.point(run.final.cost_usd.argmin())

    def claiming(cost_usd):
        return [task_with(instance, corners=[Corner(late_calls=23, cost_usd=cost_usd, co2_tonnes=None)])]

    run_study(claiming(cheapest.cost_usd), tmp_path / "right", settings, workers=1)
    with pytest.raises(FrontBeaten, match=f"costs {cheapest.cost_usd:.10g} USD"):
        run_study(claiming(cheapest.cost_usd * 1.00001), tmp_path / "wrong", settings, workers=1)
    [row] = table(tmp_path / "wrong" / "beats-front.csv")
    assert float(row["biofuel_tonnes"]) == cheapest.choices["biofuel_tonnes"]


def brisk(model, instance):
    model.brisk = pyo.Constraint(expr=model.transit_hours[1] <= 100)


def dear(model, instance):
    model.cost_usd += model.transit_hours[1]


@pytest.mark.parametrize("changes", [[brisk], [brisk, dear]], ids=["bounds", "corners"])
@pytest.mark.parametrize(("hours", "kept", "refutes"), [(100, 1, True), (100 + 5e-7, 1, False), (100.01, 0, False)])
def test_only_a_schedule_that_keeps_the_constraints_without_the_margin_refutes(changes, hours, kept, refutes, tmp_path):
    instance = extend(FOLDER / "atlantic.toml", *changes)
    x = ScheduleProblem(instance).encode(Schedule(5, 23, (hours, 80, 240, 80, 80, 360 - hours)))

    def one_schedule(problem):
        problem.evaluate(x)
        return x

    # Both claim that there is no such schedule, by a bound for more late calls than it has.
    if instance.changes_objectives:
        task = task_with(instance, corners=[Corner(late_calls=23, cost_usd=None, co2_tonnes=None)])
    else:
        task = task_with(instance, bounds=[Bound(vessels=5, late_from=23, late_to=23, sea_fuel_tonnes=None)])
    with pytest.raises(FrontBeaten) if refutes else contextlib.nullcontext():
        run_study([task], tmp_path, Settings([one_schedule], 1, 4, 1), workers=1)
    [run] = load_study(tmp_path).runs()
    assert (run.status, len(run.final.vessels), len(run.beats_front)) == ("ok", kept, refutes)
