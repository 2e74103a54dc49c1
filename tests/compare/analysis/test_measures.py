import dataclasses
import math

import numpy as np
import pytest
from staged import known_case, staged_run

from shipfront.compare import Origin, score
from shipfront.compare.analysis import analyse, measure
from shipfront.compare.analysis.measures import convergence, evaluations_to_reach, extra_fuel, fuel_targets
from shipfront.compare.scoring.indicators import Scorer
from shipfront.compare.study import RunScorer
from shipfront.formulation import Schedule, evaluate

CASE = known_case("nine-calls")
POINTS = CASE.front.points


def test_evaluations_to_reach_are_those_of_the_first_schedule_within_each_tolerance():
    run = staged_run(CASE, "a", 1, POINTS[:1] * 4, evaluations=[3, 20, 70, 90])
    worse = run.improvements.objectives * np.array([[1.02], [1.005], [1.0005], [1.000005]]) ** [1, 1, 0]
    run = dataclasses.replace(run, improvements=dataclasses.replace(run.improvements, objectives=worse))
    never = (POINTS[0].cost_usd, POINTS[0].co2_tonnes, 0.0)
    reached = evaluations_to_reach(run, np.array([CASE.front.objectives[0], never]))
    assert reached.tolist() == [[20, math.inf], [70, math.inf], [90, math.inf]]


def test_evaluations_to_reach_in_a_long_record_are_those_of_a_look_at_every_row():
    rng = np.random.default_rng(0)
    targets = CASE.front.objectives
    rows = rng.choice(targets[1:], 3500) * (1 + np.geomspace(0.1, 1e-6, 3500)[:, None] * [1, 1, 0])
    run = staged_run(CASE, "a", 1, POINTS)
    seen = dataclasses.replace(run.improvements, evaluation=np.arange(1, 3501), objectives=rows)
    expected = [
        [
            min(np.flatnonzero((rows <= target * [1 + within, 1 + within, 1]).all(axis=1)) + 1, default=math.inf)
            for target in targets
        ]
        for within in (1e-2, 1e-3, 1e-5)
    ]
    assert evaluations_to_reach(dataclasses.replace(run, improvements=seen), targets).tolist() == expected


def test_convergence_is_the_score_of_what_was_evaluated_within_each_budget():
    run = staged_run(CASE, "a", 1, POINTS, evaluations=range(10, 120, 10))
    expected = [score(CASE.front.objectives[:count], CASE.front).hypervolume_ratio for count in (0, 1, 1, 7, 11)]
    assert convergence(Scorer(CASE.front), run, np.array([9, 10, 19, 70, 500])) == pytest.approx(expected)


def test_the_final_set_and_the_best_so_far_are_scored_apart():
    forgetful = dataclasses.replace(staged_run(CASE, "a", 1, POINTS), final=staged_run(CASE, "a", 1, POINTS[:2]).final)
    scores = RunScorer(CASE, 100)(forgetful).columns
    assert (scores["points"], scores["share_found"], scores["best_share_found"]) == (2, 2 / 11, 1)


def test_extra_fuel_takes_the_leanest_schedule_of_the_same_fleet_with_no_more_late_calls():
    targets = fuel_targets(CASE.front)
    fuels = extra_fuel(np.array([7, 7, 7]), np.array([0, 80, 80]), np.array([22000.0, 21500.0, 21600.0]), targets)
    found = {(target.vessels, target.late_calls): fuel for target, fuel in zip(targets, fuels, strict=True)}
    assert found[7, 0] == pytest.approx(22000 / 21405.98696 - 1)
    assert found[7, 79] == pytest.approx(22000 / 21405.92431 - 1)
    assert found[7, 81] == pytest.approx(21500 / 21316.40476 - 1)
    assert found[6, 84] == found[8, 0] == math.inf


@pytest.mark.parametrize("schedules", [0, 1, 300])
def test_extra_fuel_agrees_with_a_look_at_every_schedule(schedules):
    rng = np.random.default_rng(0)
    columns = rng.integers(5, 10, schedules), rng.integers(0, 90, schedules), rng.uniform(2e4, 3e4, schedules)
    targets = fuel_targets(CASE.front)
    assert targets
    for target, found in zip(targets, extra_fuel(*columns, targets), strict=True):
        rows = zip(*columns, strict=True)
        fuels = [fuel for vessels, late, fuel in rows if vessels == target.vessels and late <= target.late_calls]
        assert found == min(fuels, default=math.inf) / target.sea_fuel_tonnes - 1


def test_only_the_points_of_a_certified_front_are_called_optimal():
    bases = {(target.vessels, target.late_calls): target.basis for target in fuel_targets(CASE.front)}
    assert {place for place, basis in bases.items() if basis == "optimum"} == {
        (p.vessels, p.late_calls) for p in POINTS
    }
    assert bases[6, 78] == bases[9, 89] == "lower bound"
    assert "optimum" not in {target.basis for target in fuel_targets(known_case("nine-calls", certified=False).front)}


def test_igd_plus_decides_when_no_algorithm_has_any_hypervolume():
    case = known_case("nine-calls", keep=slice(1, 2))

    def sample(name, vessels):
        point = evaluate(
            case.instance,
            Schedule(vessels, 26, (*POINTS[6].transit_hours[:-1], 168.0 * (vessels - 7) + POINTS[6].transit_hours[-1])),
        )
        return measure(case, [staged_run(case, name, 1, [point])], np.array([1]))

    comparison = analyse(case, [sample("far", 9), sample("near", 8)])
    assert (comparison.deciding.key, list(comparison.standings)) == ("igd_plus", ["near", "far"])


def test_a_history_from_outside_counts_only_up_to_the_budget():
    run = staged_run(CASE, "a", 1, POINTS, evaluations=[500] * 6 + [5000] * 5)
    run = dataclasses.replace(run, evaluations=5000, origin=Origin("outside", unchecked=("budget",)))
    sample = measure(CASE, [run], np.array([100, 1000]))
    ratio = score(CASE.front.objectives[:6], CASE.front).hypervolume_ratio
    later_targets = sum(1 - ratio <= 10 ** (-step / 10) for step in range(1, 41))
    assert later_targets and sample.convergence.tolist() == [[0, pytest.approx(ratio)]]
    assert sample.scores["anytime_score"] == pytest.approx([(1 + later_targets * math.log10(2)) / 41])
    assert set(sample.evaluations_to_reach.ravel()) == {500, math.inf}
