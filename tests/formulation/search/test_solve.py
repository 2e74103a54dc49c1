import json
import math

import numpy as np
import pytest
from both_searches import watch_worker_processes
from known import KNOWN, LARGE, LINERLIB, known_front, known_instance, needs_linerlib
from tiny import searched_outcomes, tiny_instance, unmatched

from shipfront.formulation import Scope, evaluate, reprove, solve, verify
from shipfront.formulation.search.outer_approximation import branch_and_bound as outer_approximation
from shipfront.formulation.search.tree import SearchSettings
from shipfront.formulation.simulation import OBJECTIVES
from shipfront.formulation.solvers import StoppedError, StopReason
from shipfront.instances import InputError, instance_from_dict, load_instance

# The others take the search on buffer sums, and are in buffer_sums/.
NAMES = sorted(path.stem for path in KNOWN.glob("*.toml") if path.stem not in LARGE)


def objectives_of(points):
    return np.array([[point[name] for name in OBJECTIVES] for point in points])


def assert_same_front(ours, theirs, tolerance):
    assert len(unmatched(theirs, ours, tolerance)) == 0
    assert len(unmatched(ours, theirs, tolerance)) == 0


def steps(front):
    return [(point.vessels, point.late_calls) for point in front.points]


@pytest.mark.parametrize("name", NAMES)
def test_the_whole_front_is_the_known_one(name):
    instance = known_instance(name)
    front = solve(instance)
    assert front.certified
    assert verify(instance, front) == []
    assert_same_front(front.objectives, objectives_of(known_front(name)["points"]), 1e-5)
    assert all(evaluate(instance, point.schedule) == point for point in front.points)


@pytest.mark.parametrize(
    ("name", "vessels"),
    [(name, int(n)) for name in NAMES for n in known_front(name).get("by_fleet", ()) if name != "five-calls-varying"],
)
def test_each_fleet_size_has_the_known_least_fuel_at_every_count_of_late_calls(name, vessels):
    instance, known = known_instance(name), known_front(name)["by_fleet"][str(vessels)]
    if not known:
        with pytest.raises(InputError, match="no feasible schedule.*needs 5 ships"):
            solve(instance, Scope(vessels))
        return
    front = solve(instance, Scope(vessels))
    assert front.certified
    for late in range(instance.arrivals):
        least = min(fuel for count, fuel in known if count <= late)
        assert min(point.sea_fuel_tonnes for point in front.points if point.late_calls <= late) == pytest.approx(
            least, rel=1e-5
        )
        assert front.least_fuel_tonnes(vessels, late) == pytest.approx(least, rel=1e-5)


@needs_linerlib
def test_the_front_of_twenty_one_calls_is_the_known_one():
    front = solve(load_instance(LINERLIB / "pacific-21.toml"))
    assert front.certified
    known = json.loads((LINERLIB / "pacific-21.front.json").read_text())
    assert_same_front(front.objectives, objectives_of(known["points"]), 1e-5)


def read_rows(path):
    header, *lines = (line.split(",") for line in path.read_text().splitlines())
    return [dict(zip(header, line, strict=True)) for line in lines]


@needs_linerlib
def test_no_late_call_gives_the_published_fuel_of_the_linerlib_services():
    services = read_rows(LINERLIB / "services.csv")
    assert len(services) == 14
    for service in services:
        cubic = float(service["design_tonnes_per_day"]) / (24 * float(service["design_knots"]) ** 3)
        data = known_instance("three-calls", wasted_hours=0).to_dict()
        data["fleet"]["vessels"] = [int(service["vessels"])] * 2
        data["ship"]["speed_knots"] = [float(service["min_knots"]), float(service["max_knots"])]
        data["ship"]["fuel_tonnes_per_nm"] = [cubic, 0, 0]
        data["calls"] = [
            {"port": row["port"], "distance_nm": float(row["distance_nm"])}
            | {"handling_hours": 24, "queue_hours": 24, "window_hours": 0}
            for row in read_rows(LINERLIB / f"{service['route']}.csv")
        ]
        front = solve(instance_from_dict(data), Scope(max_late=0))
        assert front.certified
        (point,) = front.points
        assert point.sea_fuel_tonnes == pytest.approx(3 * float(service["published_fuel_tonnes"]), rel=1e-5)


@pytest.mark.parametrize("seed", range(80))
def test_no_simulated_schedule_beats_the_front_of_a_tiny_instance(seed):
    instance = tiny_instance(seed)
    front = solve(instance)
    assert front.certified
    assert verify(instance, front) == []
    for vessels in Scope().fleet_sizes(instance):
        for outcomes in searched_outcomes(instance, vessels, seed, front.points):
            assert not front.is_beaten_by(vessels, outcomes.late_calls, outcomes.sea_fuel_tonnes).any()
            assert len(unmatched(outcomes.objectives, front.objectives, 2e-6)) == 0


def test_the_search_of_these_tests_finds_what_a_front_lacks():
    instance = known_instance("three-calls")
    front = solve(instance, Scope(2))
    *_, found = searched_outcomes(instance, 2, 0)
    for missing in range(len(front.points)):
        assert len(unmatched(found.objectives, np.delete(front.objectives, missing, axis=0), 2e-6)) > 0


@pytest.mark.parametrize("seed", range(100, 160))
def test_the_reductions_give_the_front_of_the_model_of_all_voyages(seed):
    instance = tiny_instance(seed, steady=seed % 4 > 0, calls=(2, 4), voyages=(2, 3, 4, 5))
    reduced, plain = solve(instance), solve(instance, reductions=False)
    assert reduced.certified and plain.certified
    assert steps(reduced) == steps(plain)
    assert_same_front(reduced.objectives, plain.objectives, 1e-6)


@pytest.mark.parametrize("seed", range(200, 230))
def test_scip_proves_the_same_bounds_on_a_tiny_instance(seed):
    pytest.importorskip("pyscipopt")
    instance = tiny_instance(seed, calls=(2, 3))
    result = reprove(instance, solve(instance))
    assert result.faults == result.undecided == ()


def test_two_workers_give_the_points_of_one(monkeypatch):
    batches = watch_worker_processes(monkeypatch)
    front, known = solve(known_instance("five-calls-varying"), workers=2), known_front("five-calls-varying")["points"]
    assert batches and front.certified
    assert steps(front) == [(point["vessels"], point["late_calls"]) for point in known]
    assert_same_front(front.objectives, objectives_of(known), 1e-6)


def test_ipopt_solves_subproblems_whatever_options_lie_in_the_working_folder(monkeypatch, tmp_path):
    (tmp_path / "ipopt.opt").write_text("max_iter 0\n")
    monkeypatch.chdir(tmp_path)
    solve_subproblem, answers = outer_approximation.solve_subproblem, []
    monkeypatch.setattr(
        outer_approximation,
        "solve_subproblem",
        lambda *arguments: answers.append(solve_subproblem(*arguments)) or answers[-1],
    )
    solve(known_instance("four-calls-light"), _settings=SearchSettings(short_proof_rounds_before_ipopt=1))
    assert sum(answer is not None for answer in answers) >= 8


def test_a_scope_gives_that_part_of_the_front():
    instance = known_instance("four-calls-light")
    whole, part = solve(instance), solve(instance, Scope(max_late=4))
    assert part.certified and part.scope == Scope(max_late=4)
    assert steps(part) == [step for step in steps(whole) if step[1] <= 4]
    fixed = solve(instance, Scope(2, 21.5))
    assert fixed.certified and {point.speed_knots for point in fixed.points} == {21.5}
    assert len(unmatched(fixed.objectives, whole.objectives, 1e-6)) == 0


def test_a_fleet_that_cannot_keep_time_is_told_how_many_ships_can():
    with pytest.raises(InputError, match="no feasible schedule.*it takes 3 ships"):
        solve(known_instance("three-calls"), Scope(2, 15, 0))


def test_with_hire_fixed_the_front_is_one_point_of_the_smallest_fleet_that_reaches_it():
    fleet = {"vessels": [4, 9], "charter_usd_per_day": 35000, "billed_vessels": 5}
    front = solve(known_instance("nine-calls", fleet=fleet))
    assert front.certified and steps(front) == [(8, 0)]


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"prices": {"heavy_usd_per_tonne": 0, "diesel_usd_per_tonne": 0}}, 9),
        ({"co2_per_fuel": 0}, 5),
        ({"co2_per_fuel": 0, "prices": {"heavy_usd_per_tonne": 0, "diesel_usd_per_tonne": 0}}, 1),
    ],
)
def test_free_or_clean_fuel_gives_the_non_dominated_steps_of_all_fleet_sizes(changes, expected):
    import moocore

    instance = known_instance("three-calls", **changes)
    every = [solve(known_instance("three-calls"), Scope(size)).points for size in (2, 3, 4)]
    objectives = objectives_of(evaluate(instance, point.schedule).to_dict() for points in every for point in points)
    front = solve(instance)
    assert front.certified and len(front.points) == len(moocore.filter_dominated(objectives)) == expected
    assert_same_front(front.objectives, objectives, 1e-6)


@pytest.mark.parametrize("gap", [1e-8, 1e-5, 1e-2, 0.1])
def test_steps_smaller_than_the_gap_merge_into_the_more_punctual_point(gap):
    instance = known_instance("four-calls-light")
    front = solve(instance, Scope(2), gap=gap)
    assert front.certified and verify(instance, front) == []
    expected, last = [], math.inf
    for late, fuel in known_front("four-calls-light")["by_fleet"]["2"]:
        if fuel < last * (1 - gap):
            expected.append(late)
            last = fuel
    assert [point.late_calls for point in front.points] == expected


def test_a_least_speed_below_the_turn_of_the_fuel_curve_is_refused():
    ship = known_instance("three-calls").ship.model_dump() | {"speed_knots": [12, 26]}
    with pytest.raises(InputError, match=r"ship\.speed_knots.*14\.097"):
        solve(known_instance("three-calls", ship=ship))


def test_the_proof_of_the_demo_with_overruns_calls_ipopt(monkeypatch):
    real, answers = outer_approximation.solve_subproblem, []

    def note_and_stop(*given):
        answers.append(real(*given))
        raise StoppedError(StopReason.INTERRUPTED)

    monkeypatch.setattr(outer_approximation, "solve_subproblem", note_and_stop)
    solve(load_instance("liner-demo"))
    assert len(answers) == 1
