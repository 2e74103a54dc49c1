"""The Lagrangian bound against exact rationals: at any multipliers, it keeps a schedule that beats its cutoff."""

import dataclasses
import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np
import pytest
from both_searches import compile_once
from tiny import tiny_instance

from shipfront.formulation import Scope
from shipfront.formulation.minlp import Legs
from shipfront.formulation.search.lagrangian.bounding import LagrangianBound
from shipfront.formulation.search.lagrangian.node import root_node
from shipfront.instances import instance_from_dict

# Besides those of `tiny_instance`: concave in the speed, straight, and flat.
CURVES = ([-0.0002, 0.03, 0.1], [0, 0.01, 0], [0, 0, 0.2])


class Sailed(NamedTuple):
    legs: Legs
    vessels: int
    pace: Fraction
    buffers: list
    delays: list
    late_calls: int
    tonnes: Fraction


def sail_exactly(legs, vessels, pace, buffers):
    """Eqs. 16 to 26 in rationals, with exact thresholds."""
    ship = legs.instance.ship
    a, b, c = map(Fraction, ship.fuel_tonnes_per_nm)
    delays, late_calls, tonnes = [Fraction(0)], 0, Fraction(0)
    for leg in range(legs.count):
        delay, distance = delays[-1], Fraction(legs.distance_nm[leg % legs.calls])
        late_calls += delay > legs.window_hours[leg]
        start = delay + Fraction(legs.queue_hours[leg]) if delay > 0 else 0
        at_top_speed = start + Fraction(legs.port_hours[leg]) - buffers[leg % legs.calls]
        speed = max(distance / (distance * pace + max(-at_top_speed, 0)), Fraction(ship.speed_knots[0]))
        tonnes += distance * ((a * speed + b) * speed + c)
        delays.append(max(at_top_speed, 0))
    return Sailed(legs, vessels, pace, buffers, delays, late_calls, tonnes)


def drawn_schedule(instance, random):
    """A schedule with many buffers exactly on a jump. `None` if it is infeasible, or the reduction rules it out."""
    legs, vessels = Legs(instance, Scope(), fold=False), int(random.choice(Scope().fleet_sizes(instance)))
    slowest, fastest = map(Fraction, Scope().speed_range_knots(instance, vessels))
    pace = 1 / (slowest + (fastest - slowest) * Fraction(random.choice([1, random.random()])))
    floor_pace = pace if instance.transit_floor == "planned_speed" else 1 / Fraction(instance.ship.speed_knots[1])
    floors = [Fraction(c.handling_hours) + Fraction(c.distance_nm) * (floor_pace - pace) for c in instance.calls]
    buffers = []
    for call, floor in enumerate(floors):
        leg = call + legs.calls * int(random.integers(legs.voyages))
        on_time = Fraction(legs.port_hours[leg])
        window = Fraction(legs.window_hours[(call + 1) % legs.calls])
        options = floor, on_time, on_time, on_time - window, on_time + Fraction(random.uniform(-10, 20))
        buffers.append(max(options[random.integers(len(options))], floor))
    last = int(random.integers(legs.calls))
    buffers[last] += 168 * vessels - pace * sum(map(Fraction, legs.distance_nm)) - sum(buffers)
    if buffers[last] < floors[last]:
        return None
    sailed = sail_exactly(legs, vessels, pace, buffers)
    always_behind = [call for call in range(1, legs.calls) if all(sailed.delays[call : legs.count : legs.calls])]
    return sailed if all(buffers[call] == floors[call] for call in always_behind) else None


def below(values):
    return np.array([math.nextafter(float(v), -math.inf) if float(v) > v else float(v) for v in values])


def above(values):
    return -below([-value for value in values]) + 0.0


def cases(seeds):
    """Yield a schedule, and a random box around it. Half of them end exactly on the limit of the final delay."""
    for seed in seeds:
        random = np.random.default_rng([seed, 2])
        data = tiny_instance(seed, steady=False).to_dict()
        if seed % 3 == 0:
            data["ship"]["fuel_tonnes_per_nm"] = CURVES[seed // 3 % len(CURVES)]
        instance = instance_from_dict(data)
        if sailed := next(filter(None, (drawn_schedule(instance, random) for _ in range(20))), None):
            limit = above(sailed.delays)[-1] + random.choice([0, 10])
            legs = Legs(instance_from_dict(data | {"max_final_delay_hours": float(limit)}), Scope(), fold=False)
            yield sailed._replace(legs=legs), random


def box_around(sailed, random, hours):
    root = root_node(sailed.legs, sailed.vessels)
    less, more = hours * random.random((2, sailed.legs.calls)) * random.integers(2, size=(2, sailed.legs.calls))
    faster, slower = hours / 300 * random.random(2) * random.integers(2, size=2)
    return dataclasses.replace(
        root,
        pace_low=max(below([sailed.pace])[0] / (1 + faster), root.pace_low),
        pace_high=min(above([sailed.pace])[0] * (1 + slower), root.pace_high),
        buffer_low=below(sailed.buffers) - less,
        buffer_high=above(sailed.buffers) + more,
    )


def with_any_multipliers(node, random):
    size = 10 ** random.uniform(0, 9.3)
    return dataclasses.replace(
        node,
        hour_multiplier=node.hour_multiplier * random.uniform(0, 3),
        late_multiplier=random.choice([0, 100 * random.random()]),
        pace_multipliers=random.normal(size=len(node.pace_multipliers)) * random.choice([0.01, 1]),
        buffer_multipliers=random.uniform(-size, size, node.buffer_multipliers.shape).astype(np.int32),
        delay_multipliers=random.uniform(-size, size, node.delay_multipliers.shape).astype(np.int32),
    )


def assert_is_kept(sailed, result):
    assert result is not None
    node = result.node
    assert node.fewest_late <= sailed.late_calls <= node.most_late
    assert float(node.bounds_tonnes[sailed.late_calls - node.fewest_late]) <= sailed.tonnes
    assert node.pace_low * (1 - 1e-15) <= sailed.pace <= node.pace_high * (1 + 1e-15)
    ranges = zip(node.buffer_low.tolist(), sailed.buffers, node.buffer_high.tolist(), strict=True)
    assert all(low <= hours <= high for low, hours, high in ranges)
    assert all(hours <= high for hours, high in zip(sailed.delays, node.delay_high.tolist(), strict=True))


@pytest.mark.parametrize("first_seed", range(0, 600, 150))
def test_a_schedule_just_below_its_cutoff_survives_any_multipliers_on_any_grid(first_seed):
    compile_once()
    checked = 0
    for sailed, random in cases(range(first_seed, first_seed + 150)):
        relaxation, node = LagrangianBound(sailed.legs), box_around(sailed, random, random.choice([0, 0.5, 5, 50]))
        node.bounds_tonnes = node.bounds_tonnes / 2
        cutoffs = np.full(sailed.legs.count, float(sailed.tonnes) * (1 + 1e-15))
        cutoffs[sailed.late_calls + 1 :] *= random.choice([0.6, 1])
        for round_ in range(6):
            step_hours, iterations = 2.0 ** random.integers(-3, 4), int(random.integers(1, 9))
            result = relaxation.bound(
                with_any_multipliers(node, random) if round_ in (1, 5) else node, cutoffs, step_hours, iterations
            )
            assert_is_kept(sailed, result)
            node = result.node
        checked += 1
    assert checked > 75


def test_the_bound_of_a_single_schedule_comes_close_to_its_fuel():
    compile_once()
    shares = []
    for sailed, random in cases(range(60)):
        relaxation, node = LagrangianBound(sailed.legs), box_around(sailed, random, 0)
        node.fewest_late, node.bounds_tonnes = sailed.late_calls, np.zeros(1)
        for _ in range(3):
            node = relaxation.bound(node, np.full(sailed.legs.count, 1.1 * float(sailed.tonnes)), 1 / 64).node
        shares.append(node.bound_tonnes / sailed.tonnes)
    assert max(shares) <= 1 and np.median(shares) > 1 - 1e-4
