"""Seeded tiny instances of every kind, and a search for good schedules that knows nothing of the exact method."""

import math

import numpy as np

from shipfront.formulation import Simulator
from shipfront.formulation.simulation import on_time_hours
from shipfront.instances import instance_from_dict


def tiny_instance(seed, *, steady=None, calls=(1, 4), voyages=(1, 2, 3, 3, 4)):
    random = np.random.default_rng(seed)

    def one_of(*options):
        return options[random.integers(len(options))]

    count = int(one_of(*voyages))
    steady = one_of(True, False) if steady is None else steady
    # Whole numbers make ties, and schedules that sit on several jumps at once.
    digits = one_of(0, 2)

    def by_voyage(low, high):
        return np.round(random.uniform(low, high, None if steady else count), digits).tolist()

    queue, overrun = one_of(0, 0.6, 3, 25), one_of((0, 0), (0, 0), (0, 15), (-12, 0), (-12, 15))
    stops = [
        {
            "port": f"port {number}",
            "distance_nm": round(random.uniform(*one_of((50, 600), (600, 3000)))),
            "handling_hours": round(random.uniform(12, 40)),
            "window_hours": one_of(0, 4, 6, 40),
            "queue_hours": by_voyage(0, queue),
            "overrun_hours": by_voyage(*overrun),
        }
        for number in range(random.integers(calls[0], calls[1] + 1))
    ]
    speeds = one_of(*[{"speed_knots": [14.1, 26]}] * 3, {"speed_knots": [18, 18]}, {"speed_knots": [15, 20]})
    if speeds["speed_knots"][1] == 26:
        speeds = speeds | one_of({}, {}, {"planned_speed_knots": [17, 22]}, {"planned_speed_knots": [19, 19]})
    floor = one_of("max_speed", "max_speed", "planned_speed")
    top = speeds.get("planned_speed_knots", speeds["speed_knots"])[1]
    top = top if floor == "planned_speed" else speeds["speed_knots"][1]
    if one_of(True, True, True, False):
        # Stretch the loop until the fleet is only just large enough: that gives the longest fronts.
        miles, in_port = (sum(stop[key] for stop in stops) for key in ("distance_nm", "handling_hours"))
        sea_hours = 168 * math.ceil((in_port + miles / top) / 168) - in_port
        stretch = sea_hours * random.uniform(max(14, 0.6 * top), top) / miles
        for stop in stops:
            stop["distance_nm"] = max(1, math.floor(stop["distance_nm"] * stretch))
    needed = math.ceil(sum(stop["handling_hours"] + stop["distance_nm"] / top for stop in stops) / 168)
    return instance_from_dict(
        {
            "format": 1,
            "name": f"tiny-{seed}",
            "voyages": count,
            "wasted_hours": one_of(0, 0.8333),
            "co2_per_fuel": 3.17,
            "transit_floor": floor,
            "fleet": {
                "vessels": [needed, needed + one_of(0, 0, 1, 2)],
                "charter_usd_per_day": one_of(3000, 35000, 200000),
            }
            | one_of({}, {}, {}, {"billed_vessels": 5}),
            "ship": speeds
            | {
                "fuel_tonnes_per_nm": one_of([0.0036, -0.1015, 0.8848], [0.0005, 0, 0]),
                "heavy_tonnes_per_day": 2.5,
                "diesel_tonnes_per_day": 0.06,
            },
            "prices": {"heavy_usd_per_tonne": 450, "diesel_usd_per_tonne": 700},
            "calls": stops,
        }
    )


def with_limit(instance, seed):
    """The instance with a limit on its final delay that often binds, and a fleet that is large enough to keep it."""
    limit = [0, 0, 3, 12, 40, 150][seed % 6]
    data = instance.to_dict() | {"max_final_delay_hours": limit}
    on_time = on_time_hours(instance, instance.ship.planned_range_knots[1]).sum()
    data["fleet"]["vessels"][1] = max(instance.fleet.vessels[1], math.ceil(on_time / 168))
    return instance_from_dict(data)


def searched_outcomes(instance, vessels, seed, starts=(), rounds=25, size=400):
    """Yield populations of feasible schedules: random ones, then ever smaller moves from the best at each count."""
    random, simulator = np.random.default_rng(seed), Simulator(instance)
    distance = np.array([call.distance_nm for call in instance.calls])
    handling = np.array([call.handling_hours for call in instance.calls])
    slowest, fastest = instance.ship.planned_range_knots
    planned, hours = instance.transit_floor == "planned_speed", 168 * vessels
    if planned:
        slowest = min(fastest, max(slowest, distance.sum() / (hours - handling.sum())))
    best = {point.late_calls: point for point in starts if point.vessels == vessels}
    for step in range(rounds):
        if step == 0:
            speed = random.uniform(slowest - 1, fastest + 1, size)
            transit = hours * random.dirichlet(np.ones(len(distance)), size)
        else:
            parents = [list(best.values())[index] for index in random.integers(len(best), size=size)]
            reach = 10 ** random.uniform(-3, 2, (size, 1))
            moves = (
                reach * random.normal(size=(size, len(distance) + 1)) * (random.random((size, len(distance) + 1)) < 0.6)
            )
            speed = np.array([parent.speed_knots for parent in parents]) + moves[:, 0] / 10
            moves = moves[:, 1:]
            moves[np.arange(size), random.integers(len(distance), size=size)] -= moves.sum(axis=1)
            transit = np.array([parent.transit_hours for parent in parents]) + moves
        speed = speed.clip(slowest, fastest)
        floor = handling + distance / (speed if planned else np.full(size, instance.ship.speed_knots[1]))[:, None]
        shares = np.maximum(transit - floor, 1e-12)
        transit = floor + shares / shares.sum(axis=1, keepdims=True) * (hours - floor.sum(axis=1, keepdims=True))
        outcomes = simulator.population(vessels, speed, transit)
        for late in np.unique(outcomes.late_calls).tolist():
            point = outcomes.point(np.where(outcomes.late_calls == late, outcomes.sea_fuel_tonnes, np.inf).argmin())
            if late not in best or point.sea_fuel_tonnes < best[late].sea_fuel_tonnes:
                best[late] = point
        yield outcomes


def unmatched(objectives, front_objectives, tolerance):
    """The rows that no point of a front matches or beats."""
    allowed = np.asarray(objectives)[:, None, :] * (1 + tolerance)
    return np.asarray(objectives)[~(np.asarray(front_objectives)[None] <= allowed).all(axis=2).any(axis=1)]
