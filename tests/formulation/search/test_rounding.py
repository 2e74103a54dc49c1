"""Rounding must favour the schedule: one that sits exactly on its thresholds is never pruned."""

import itertools
import math
from fractions import Fraction

import numpy as np
import pytest
from both_searches import compile_once, on_sums
from known import ROOT

from shipfront.formulation import Schedule, Scope, evaluate, solve, verify
from shipfront.formulation.minlp import Legs
from shipfront.formulation.search.buffer_sums.conversion import loop_record
from shipfront.formulation.search.outer_approximation import root_node
from shipfront.formulation.search.outer_approximation.master import Master
from shipfront.formulation.search.outer_approximation.propagation import propagate
from shipfront.formulation.solvers import LinearProgram
from shipfront.instances import instance_from_dict, load_instance

PROOFS = ROOT / "tests" / "data" / "proofs"


def planted(seed, arrivals, *, steady=False):
    """An instance, and a schedule at its greatest speed that ties with every window and with the limit.

    All is worked out in whole tenths of an hour, which floats cannot hold. The ship falls behind on its first leg, and
    the fleet has no hour to spare. A steady one drifts. Any other neither gains nor loses after its first voyage.
    """
    random = np.random.default_rng(seed)
    calls = int(random.integers(max(arrivals // 1000, 2), 25))
    voyages = arrivals // calls
    sailing, handling, queue = (random.integers(*span, calls) for span in ((50, 900), (100, 600), (1, 30)))
    overrun = np.zeros((voyages, calls), int)
    overrun[: voyages if steady else 1, 0] = random.integers(50, 200)
    handling[-1] += -(sailing + handling + queue).sum() % 1680
    transit = sailing + handling
    transit[0 if not steady and seed % 2 else -1] += queue.sum()
    overrun[0, 0] += 0 if steady else queue.sum()
    steps = overrun + sailing + handling + queue - transit
    steps[0, 0] -= queue[0]
    delays = np.concatenate([[0], steps.cumsum()])
    assert (delays[1:] > 0).all()
    windows = delays[:-1].reshape(voyages, calls).max(axis=0)
    vessels = int(transit.sum() // 1680)
    data = load_instance(PROOFS / "margin.toml").to_dict() | {"voyages": voyages, "wasted_hours": 0}
    data["max_final_delay_hours"] = int(delays[-1]) / 10
    data["fleet"]["vessels"] = [vessels, vessels]
    data["ship"]["speed_knots"] = [16, 20]
    data["calls"] = [
        {"port": f"P{call}", "distance_nm": 2 * int(sailing[call]), "overrun_hours": (overrun[:, call] / 10).tolist()}
        | {
            key: int(tenths[call]) / 10
            for key, tenths in (("handling_hours", handling), ("queue_hours", queue), ("window_hours", windows))
        }
        for call in range(calls)
    ]
    instance = instance_from_dict(data)
    point = evaluate(instance, Schedule(vessels, 20.0, tuple((transit / 10).tolist())))
    assert point.late_calls == 0
    return instance, point, delays / 10


@pytest.mark.parametrize(("seed", "arrivals"), list(enumerate([100, 300, 1000, 2000, *[5000] * 8])))
def test_the_search_on_sums_has_no_bound_above_a_schedule_on_exact_ties(seed, arrivals):
    instance, point, _ = planted(seed, arrivals)
    front = solve(instance, Scope(max_late=0), _settings=on_sums(unaided=True))
    assert front.certified and front.least_fuel_tonnes(point.vessels, 0) <= point.sea_fuel_tonnes


@pytest.mark.parametrize("seed", range(8))
def test_a_steady_proof_has_no_bound_above_a_schedule_that_drifts_onto_exact_ties(seed):
    instance, point, _ = planted(seed, 5000, steady=True)
    front = solve(instance, Scope(max_late=0))
    assert front.certified and front.least_fuel_tonnes(point.vessels, 0) <= point.sea_fuel_tonnes


@pytest.mark.parametrize(("seed", "arrivals"), list(enumerate([300, 1000, *[5000] * 6])))
def test_a_node_on_the_pyomo_model_keeps_a_schedule_on_exact_ties(seed, arrivals):
    instance, point, delays = planted(seed, arrivals)
    legs = Legs(instance, Scope(max_late=0), fold=False)
    node = root_node(legs, point.vessels)
    node.behind[1:] = [1] * legs.count
    for _ in range(3):
        assert propagate(node, legs, 0)
    assert (node.delay_low <= delays).all() and (delays <= node.delay_high).all()
    if arrivals <= 1000:
        master = Master(legs, lambda: None)
        assert master.restrict(node) and master.program.solve().bound <= point.sea_fuel_tonnes


def test_the_hours_of_any_stretch_add_up_to_within_half_the_allowance():
    instance, point, _ = planted(0, 5000)
    legs = Legs(instance, Scope(), fold=False)
    loop = loop_record(legs, point.vessels)
    true = itertools.accumulate(
        Fraction(a) + Fraction(b) for a, b in zip(legs.queue_hours, legs.port_hours, strict=True)
    )
    ours = itertools.accumulate((loop.queue_hours + loop.port_hours)[: legs.count].tolist())
    errors = [0, *(Fraction(total) - exact for total, exact in zip(ours, true, strict=True))]
    assert max(errors) - min(errors) < loop.rounding_hours / 2 < 1e-8


@pytest.mark.parametrize("seed", range(20))
def test_the_dual_bound_is_below_the_exact_optimum_where_large_terms_cancel(seed):
    """Minimise the last of a chain, each of which exceeds the one before by a given step."""
    steps = np.random.default_rng(seed).uniform(-1e6, 1e6, 200)
    steps[-1] -= steps.sum()
    size = len(steps) + 1
    high = np.array([0, *[1e9] * len(steps)])
    program = LinearProgram(np.eye(size)[-1], -high, high, lambda: None)
    columns = np.column_stack([np.arange(1, size), np.arange(size - 1)]).ravel()
    program.add_rows(steps, np.full(200, math.inf), np.full(200, 2), columns, np.tile([1.0, -1.0], 200))
    assert 0 <= sum(map(Fraction, steps)) - Fraction(program.solve().bound) < 1e-2


def test_a_schedule_that_ties_with_its_windows_over_thousands_of_hours_is_a_point():
    compile_once()
    instance = load_instance(PROOFS / "tie.toml")
    transit = tuple(map(float, (PROOFS / "tie.transit").read_text().split(",")))
    front = solve(instance, Scope(max_late=0))
    assert front.certified and [point.vessels for point in front.points] == [9, 10]
    assert front.points[0].cost_usd == pytest.approx(evaluate(instance, Schedule(9, 20, transit)).cost_usd)
    assert front.points[0].cost_usd == pytest.approx(316_991_087, abs=1)


def test_the_margin_on_the_speed_saves_no_late_call():
    instance = load_instance(PROOFS / "margin.toml")
    fewest = min(point.late_calls for point in solve(instance).points)
    assert evaluate(instance, Schedule(2, 20.00000099, (168, 168))).late_calls >= fewest == 4


@pytest.mark.parametrize("gap", [0.1, 0.05])
def test_without_co2_a_merged_point_leaves_no_gap_at_a_larger_fleet(gap):
    compile_once()
    instance = load_instance(PROOFS / "no-co2.toml")
    front = solve(instance, gap=gap)
    assert front.certified and verify(instance, front) == []


def test_the_root_is_bounded_by_one_even_speed():
    """With no overrun and no hour of delay allowed, that is the optimum."""
    data = load_instance(PROOFS / "margin.toml").to_dict() | {"max_final_delay_hours": 0}
    data["fleet"]["vessels"] = [3, 3]
    instance = instance_from_dict(data)
    (point,) = solve(instance).points
    bound = root_node(Legs(instance, Scope(), fold=True), 3).bound_tonnes
    assert point.sea_fuel_tonnes * (1 - 1e-9) < bound <= point.sea_fuel_tonnes
