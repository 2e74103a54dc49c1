"""A schedule that ends too late is never scored, in whichever form a file gives it."""

import numpy as np
import pytest
from demo_sets import lines
from user_files import save

from shipfront.compare import score
from shipfront.compare.scoring import reference_front
from shipfront.heuristics import ScheduleProblem
from shipfront.instances import load_instance

beside = np.column_stack


def population(name):
    """The front's schedules, which keep the limit, and random ones, most of which break it."""
    problem = ScheduleProblem(load_instance(name))
    front = reference_front(problem.instance)
    good = [problem.encode(point.schedule) for point in front.points[::2]]
    variables = np.vstack([good, np.random.default_rng(1).random((20, problem.n_var))])
    ours = problem.simulate(variables)
    return front, variables, ours, ours.final_delay_hours - problem.instance.max_final_delay_hours


@pytest.fixture(scope="module", params=["recovery-1", "recovery-2"])
def limited(request):
    return request.param, *population(request.param)


FORMS = {
    "variables": lambda x, ours, _: lines(x),
    "variables, objectives and constraint": lambda x, ours, excess: lines(beside([x, ours.objectives, excess])),
    "schedules": lambda _, ours, __: lines(beside([ours.vessels, ours.speed_knots, ours.transit_hours])),
    "objectives and constraint": lambda _, ours, excess: lines(beside([ours.objectives, excess])),
    "violation": lambda _, ours, excess: "f1 f2 f3 CV\n" + lines(beside([ours.objectives, excess.clip(0)])),
    "jMetal's sign": lambda _, ours, excess: "f1 f2 f3 constraint\n" + lines(beside([ours.objectives, -excess])),
    "objectives and final delay": lambda _, ours, __: (
        "cost co2 unreliability final_delay_hours\n" + lines(beside([ours.objectives, ours.final_delay_hours]))
    ),
}


@pytest.mark.parametrize("form", FORMS)
def test_score_leaves_out_what_breaks_the_limit(shipfront, tmp_path, limited, form):
    name, front, variables, ours, excess = limited
    keeps = excess <= 1e-6
    found = shipfront("score", name, save(tmp_path, FORMS[form](variables, ours, excess)), "--json").json
    (entry,), (finding,) = found["sets"], found["findings"]
    assert (entry["scored"], entry["infeasible"]) == (keeps.sum(), (~keeps).sum()) and not keeps.all()
    assert entry["igd_plus"] == pytest.approx(score(ours.objectives[keeps], front).igd_plus)
    assert "max_final_delay_hours" in finding["examples"][0]["reason"]


def test_score_says_that_objectives_alone_do_not_show_the_limit(shipfront, tmp_path, limited):
    name, front, *_ = limited
    ran = shipfront("score", name, save(tmp_path, lines(front.objectives)))
    assert ran.status == 0 and "max_final_delay_hours" in ran.err


def test_a_point_that_may_end_too_late_is_not_blamed_on_the_users_model_alone(shipfront, tmp_path, limited):
    name, front, *_ = limited
    found = shipfront("score", name, save(tmp_path, lines(front.objectives * [0.9, 0.9, 1])), "--json").json
    assert "max_final_delay_hours" in found["findings"][0]["examples"][0]["reason"]


def test_evaluate_marks_the_rows_that_break_the_limit(shipfront, tmp_path, limited):
    name, _, variables, _, excess = limited
    ran = shipfront("evaluate", name, "--file", save(tmp_path, lines(variables)), "--json")
    assert ran.status == 1
    assert [point["status"] for point in ran.json["points"]] == np.where(excess <= 1e-6, "ok", "infeasible").tolist()


def test_evaluate_refuses_one_schedule_that_breaks_the_limit(shipfront, limited):
    name, _, _, ours, excess = limited
    point = ours.point(int(excess.argmax()))
    transit = ",".join(map(repr, point.transit_hours))
    ran = shipfront("evaluate", name, "--vessels", point.vessels, "--speed", point.speed_knots, "--transit", transit)
    assert ran.status == 2 and "max_final_delay_hours" in ran.err
