"""No inference may rule out a schedule that the simulator has sailed."""

import numpy as np
import pytest
from tiny import searched_outcomes, tiny_instance

from shipfront.formulation import Scope, Simulator
from shipfront.formulation.minlp import Legs
from shipfront.formulation.search.outer_approximation import root_node
from shipfront.formulation.search.outer_approximation.fuel_cutoff import FuelCutoff
from shipfront.formulation.search.outer_approximation.node import BEHIND, ON_TIME
from shipfront.formulation.search.outer_approximation.propagation import propagate
from shipfront.instances import instance_from_dict

# A parabola, the cubic law, a straight line, and a curve that rises ever more slowly.
CURVES = [[0.0036, -0.1015, 0.8848], [0.0005, 0, 0], [0, 0.01, 0], [-0.0001, 0.02, 0]]


def instance_of(seed):
    data = tiny_instance(seed, steady=seed % 3 > 0, voyages=(1, 2, 3, 7)).to_dict()
    data["ship"]["fuel_tonnes_per_nm"] = CURVES[seed % len(CURVES)]
    return instance_from_dict(data)


@pytest.mark.parametrize("seed", range(24))
def test_a_node_keeps_every_schedule_that_agrees_with_its_decided_binaries(seed):
    instance = instance_of(seed)
    legs = Legs(instance, Scope(), fold=True)
    random = np.random.default_rng(seed)
    vessels = Scope().fleet_sizes(instance)[0]
    outcomes = next(searched_outcomes(instance, vessels, seed, size=40))
    for point in map(outcomes.point, range(40)):
        visits = Simulator(instance).timetable(point.schedule)
        delays = np.array([*(visit.delay_hours for visit in visits), point.final_delay_hours])[: legs.count + 1]
        delays = delays.clip(0)
        node = root_node(legs, vessels)
        for arrival in np.flatnonzero(random.random(len(delays)) < random.random()):
            node.behind[arrival] = BEHIND if delays[arrival] > 1e-6 else ON_TIME
        # The narrowest range of paces makes the inferences as sharp as they get.
        pace = 1 / point.speed_knots
        if random.random() < 0.5:
            node.pace_low = node.pace_high = pace
        assert propagate(node, legs, point.late_calls)
        assert node.pace_low - 1e-9 <= pace <= node.pace_high + 1e-9
        assert (np.array(node.delay_low) - 1e-6 <= delays).all() and (delays <= np.array(node.delay_high) + 1e-6).all()
        assert FuelCutoff(legs).least_pace(node, point.sea_fuel_tonnes) <= pace


@pytest.mark.parametrize("seed", range(8))
def test_where_every_leg_ends_behind_the_cutoff_gives_the_very_speed_that_burns_it(seed):
    instance = instance_of(seed)
    legs = Legs(instance, Scope(), fold=True)
    node = root_node(legs, instance.fleet.vessels[1])
    node.behind[1:] = [BEHIND] * legs.count
    tonnes = instance.voyages * sum(legs.distance_nm) * instance.ship.tonnes_per_nm(19)
    assert 19 < 1 / FuelCutoff(legs).least_pace(node, tonnes) < 19.001
