"""A limit on the final delay is a constraint of the problem, and a schedule that breaks it counts for nothing."""

import numpy as np
import pytest
from known import ROOT, known_front, known_instance

from shipfront.compare import Settings, Task, run_study
from shipfront.formulation import Bound, Front, Scope
from shipfront.heuristics import ScheduleProblem
from shipfront.heuristics.running import Trial, find_algorithm

OWN = ROOT / "tests" / "support" / "own_algorithms.py"
INSTANCE = known_instance("five-calls-catch-up")


def test_the_constraint_is_the_final_delay_less_the_limit():
    problem = ScheduleProblem(known_instance("five-calls-catch-up", max_final_delay_hours=30))
    x = np.random.default_rng(0).random((200, problem.n_var))
    _, constraint = problem.evaluate(x)
    assert constraint.shape == (200, 1) and constraint.min() == -30 and constraint.max() > 0
    assert constraint[:, 0] == pytest.approx(problem.simulate(x).final_delay_hours - 30)
    assert ScheduleProblem(known_instance("three-calls")).n_ieq_constr == 0


def test_a_schedule_that_breaks_the_limit_is_not_recorded_scored_or_held_against_the_front(tmp_path):
    problem = ScheduleProblem(INSTANCE)
    every = problem.simulate(np.random.default_rng(1).random((2000, problem.n_var)))
    kept = every.final_delay_hours <= INSTANCE.max_final_delay_hours + 1e-6
    # No feasible schedule of three ships burns less than the leanest of the known front.
    least = min(p["sea_fuel_tonnes"] for p in known_front("five-calls-catch-up")["points"] if p["vessels"] == 3)
    front = Front(
        instance=INSTANCE.name,
        instance_hash=INSTANCE.content_hash,
        certified=False,
        gap=1e-6,
        scope=Scope(),
        points=(every.point(int(kept.argmax())),),
        bounds=(Bound(vessels=3, late_from=0, late_to=INSTANCE.arrivals - 1, sea_fuel_tonnes=least),),
        solvers={},
    )
    assert front.is_beaten_by(every.vessels, every.late_calls, every.sea_fuel_tonnes)[~kept].any()
    settings = Settings((f"{OWN}:returns_all",), runs=1, population=100, generations=20)
    [run] = run_study([Task(INSTANCE, front=front)], tmp_path, settings, workers=1).runs()
    assert (run.status, run.beats_front) == ("ok", ())
    assert sorted(run.final.cost_usd) == sorted(every.cost_usd[kept])
    assert len(run.improvements.evaluation) and kept[run.improvements.evaluation - 1].all()


@pytest.mark.parametrize("algorithm", ["nsga2", "mogwo", "random", f"{OWN}:calls_minimize"], ids=lambda name: name[-6:])
def test_a_run_that_finds_no_feasible_schedule_ends_well_with_an_empty_set(algorithm):
    # The smallest fleet at the least speed falls behind on every voyage.
    scope = Scope(ScheduleProblem(INSTANCE).simulate(np.zeros(7)).vessels[0], INSTANCE.ship.planned_range_knots[0])
    result = Trial(INSTANCE, scope, find_algorithm(algorithm), 10, 3, 1).run()
    assert (result.message, result.evaluations) == ("", 30)
    assert len(result.final.vessels) == len(result.best.vessels) == len(result.improvements.vessels) == 0
