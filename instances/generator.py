"""New instances from a seed, by the paper's Table 3 or by measured port times. docs/suite.md lists what is ours."""

import math
import random
import statistics
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..common import MAX_CALLS, MAX_VESSELS, MAX_VOYAGES, WEEK_HOURS, InputError
from .reading import service_from_dict
from .schema import FORMAT, Instance
from .variation import (
    MAX_SEED,
    MEASURED_QUEUE_CHANCE,
    MEASURED_STAY_SPREAD,
    MEASURED_WAIT_HOURS,
    Distribution,
    LogLaplace,
    OneOf,
    SometimesGamma,
)

MAX_OCCUPANCY = 10
MAX_OVERRUN = 2  # The shortest stay is `handling * (1 - overrun / 2)`, which must not be negative.
_SHIP_TEU = 10_000
_SHIP_TEU_DEVIATION = 2_000
_SHIP_TYPES = 5
_WASTED_HOURS = 50 / 60
# Table 3: a call discharges this share of the ship's capacity, and loads as much again.
_HANDLED_SHARE = (0.1, 0.3)
_BERTHS = (4, 5, 6)
# The normal distribution has no finite quantile at 0 or 1.
_QUANTILES = (1e-6, 1 - 1e-6)
# Table 3 has no queue limit, no distances and no share of busy ports.
_CAPACITY_PER_BERTH = 4
_LEG_NM = (200, 4000)
_BUSY_SHARE = 1 / 3
# The logarithm of the hours at berth, as measured at Barcelona on ships of 250 m or more.
_MEASURED_LOG_STAY = statistics.NormalDist(math.log(20), 0.56)


@dataclass(frozen=True)
class _PortClass:
    arrivals_per_day: tuple[float, float]
    teu_per_hour: tuple[int, ...]
    window_hours: float
    # Ours: Table 3's arrival rates with its handling rates would overload nearly every port.
    berth_use: float
    # With measured port times. Barcelona is a quiet port, so the busy port's figure is ours.
    queue_chance: float


_BUSY = _PortClass((11, 13), (50, 75, 100, 125), window_hours=4, berth_use=0.95, queue_chance=0.6)
_IDLE = _PortClass((4, 6), (50, 60, 70, 75), window_hours=6, berth_use=0.75, queue_chance=MEASURED_QUEUE_CHANCE)


@dataclass(frozen=True)
class Stop:
    """A call of a loop whose port data are still to be drawn."""

    port: str  # Two calls at one port share a queue and a handling rate.
    distance_nm: float  # To the next call.
    busy: bool = False  # Whether it is one of the paper's "larger ports".


def generate_instance(
    seed: int,
    *,
    calls: int = 9,
    voyages: int = 10,
    occupancy: float = 1.0,
    overrun: float = 0.0,
    name: str | None = None,
    max_final_delay_hours: float | None = None,
    measured: bool = False,
) -> Instance:
    """Draw a loop and its ports. The same arguments give the same instance on every machine.

    Args:
        seed: A whole number, 0 or more.
        calls: The port calls of the loop, from 2 to 200.
        voyages: The voyages over which a ship is followed, from 1 to 1,000.
        occupancy: A factor on each port's arrival rate, from 0 to 10. It changes no other draw.
        overrun: From 0 to 2. Each call of each voyage takes from `overrun / 2` less to `overrun` more than its
            handling time, as a share of that time. It changes no other draw.
        name: The instance's name. Default: `generated-SEED`.
        max_final_delay_hours: How far behind a ship may return from its last voyage. Default: no limit.
        measured: Whether to draw each voyage's stays and waits as they were measured at Barcelona, for a ship with a
            cubic fuel curve. `occupancy` is then a factor on the chance of a wait, and `overrun` must be 0.

    Returns:
        The instance. Its largest fleet can keep time at the least speed, so it can keep any limit.

    Raises:
        InputError: If an argument is out of its range.

    Example:
        >>> instance = generate_instance(1, calls=4, voyages=3, overrun=0.2)
        >>> instance.arrivals, instance.steady
        (12, False)
    """
    for option, value, least, most in (
        ("seed", seed, 0, MAX_SEED),
        ("calls", calls, 2, MAX_CALLS),
        ("voyages", voyages, 1, MAX_VOYAGES),
    ):
        if not (isinstance(value, int) and least <= value <= most):
            raise InputError(f"{option}: must be a whole number from {least} to {most}, got {value}")
    if not 0 <= occupancy <= MAX_OCCUPANCY:
        raise InputError(f"occupancy: must be a factor from 0 to {MAX_OCCUPANCY} (1.5 is 150%), got {occupancy}")
    if not 0 <= overrun <= MAX_OVERRUN:
        raise InputError(f"overrun: must be a share of the handling time from 0 to {MAX_OVERRUN}, got {overrun}")
    if measured and overrun:
        raise InputError("overrun: cannot be given with measured port times, which have overruns of their own")
    draws = random.Random(seed)
    low, high = _LEG_NM
    stops = [
        Stop(f"Port {number}", round(low * (high / low) ** draws.random()), draws.random() < _BUSY_SHARE)
        for number in range(1, calls + 1)
    ]
    if measured:
        data = draw_measured_loop(stops, draws, voyages=voyages, occupancy=occupancy)
        description = f"Generated from seed {seed}, with occupancy {occupancy:g} and measured port times."
    else:
        data = draw_loop(stops, draws, voyages=voyages, occupancy=occupancy, overrun=overrun)
        description = f"Generated from seed {seed}, with occupancy {occupancy:g} and overrun {overrun:g}."
    data["max_final_delay_hours"] = max_final_delay_hours
    name = f"generated-{seed}" if name is None else name
    return service_from_dict({**data, "name": name, "description": description}, "the generated instance")


def draw_loop(
    stops: Sequence[Stop], draws: random.Random, *, voyages: int, occupancy: float = 1.0, overrun: float = 0.0
) -> dict[str, Any]:
    """Draw the port data of a given loop, and add the ship and prices of the paper's Table 3.

    Returns the content of an instance file, without a name. The keyword arguments are those of `generate_instance`.
    """
    ports: dict[str, tuple[float, dict[str, Any]]] = {}
    calls = []
    for stop in stops:
        kind = _BUSY if stop.busy else _IDLE
        if stop.port not in ports:
            ports[stop.port] = _pick(draws, kind.teu_per_hour), _draw_queue(draws, kind, occupancy)
        teu_per_hour, queue = ports[stop.port]
        calls.append(
            {
                "port": stop.port,
                "distance_nm": stop.distance_nm,
                "handling_hours": round(2 * _SHIP_TEU * _between(draws, *_HANDLED_SHARE) / teu_per_hour, 1),
                "window_hours": kind.window_hours,
                "queue": dict(queue),
            }
        )
    if overrun:
        for call in calls:
            most = overrun * call["handling_hours"]
            call["overrun_hours"] = [round(_between(draws, -most / 2, most), 1) for _ in range(voyages)]
    ship = {
        "speed_knots": [14.1, 26.0],
        "fuel_tonnes_per_nm": [0.0036, -0.1015, 0.8848],
        "heavy_tonnes_per_day": 2.5,
        "diesel_tonnes_per_day": 0.06,
    }
    return _loop(calls, voyages, ship, {"heavy_usd_per_tonne": 450, "diesel_usd_per_tonne": 700})


def draw_measured_loop(
    stops: Sequence[Stop], draws: random.Random, *, voyages: int, occupancy: float = 1.0
) -> dict[str, Any]:
    """Like `draw_loop`, with port times as they were measured, and a ship whose daily fuel is cubic in its speed.

    `occupancy` multiplies each port's chance of a wait, up to a chance of 1. It changes no stay.
    """
    calls = []
    for stop in stops:
        kind = _BUSY if stop.busy else _IDLE
        handling = round(math.exp(_MEASURED_LOG_STAY.inv_cdf(_between(draws, *_QUANTILES))), 1)
        chance = min(1.0, round(kind.queue_chance * occupancy, 10))
        wait = SometimesGamma(chance * MEASURED_WAIT_HOURS, chance) if chance else OneOf([0.0])
        stays = _draw_voyages(draws, LogLaplace(handling, MEASURED_STAY_SPREAD), voyages)
        calls.append(
            {
                "port": stop.port,
                "distance_nm": stop.distance_nm,
                "handling_hours": handling,
                "window_hours": kind.window_hours,
                "queue_hours": _draw_voyages(draws, wait, voyages),
                "overrun_hours": [round(stay - handling, 1) for stay in stays],
                "stay_spread": MEASURED_STAY_SPREAD,
                "queue_chance": chance or None,
            }
        )
    ship = {
        "speed_knots": [10.0, 23.0],
        "fuel_tonnes_per_nm": [0.00076, 0.0, 0.0],
        "heavy_tonnes_per_day": 7,
        "diesel_tonnes_per_day": 1.44,
    }
    return _loop(calls, voyages, ship, {"heavy_usd_per_tonne": 550, "diesel_usd_per_tonne": 800})


def _draw_voyages(draws: random.Random, distribution: Distribution, voyages: int) -> list[float]:
    shares = np.array([draws.random() for _ in range(voyages)])
    return [round(hours, 1) for hours in distribution.quantile(shares).tolist()]


def _loop(calls: list[dict[str, Any]], voyages: int, ship: dict[str, Any], prices: dict[str, Any]) -> dict[str, Any]:
    return {
        "format": FORMAT,
        "voyages": voyages,
        "wasted_hours": _WASTED_HOURS,
        "co2_per_fuel": 3.17,
        "fleet": {"vessels": _fleet_sizes(calls, *ship["speed_knots"]), "charter_usd_per_day": 35_000},
        "ship": ship,
        "prices": prices,
        "calls": calls,
    }


def _draw_queue(draws: random.Random, kind: _PortClass, occupancy: float) -> dict[str, Any]:
    arrivals = _between(draws, *kind.arrivals_per_day)
    berths = _pick(draws, _BERTHS)
    sizes = statistics.NormalDist(_SHIP_TEU, _SHIP_TEU_DEVIATION)
    # Eq. 5: the types arrive equally often, and a ship's service time is in proportion to its size.
    mean_teu = statistics.fmean(sizes.inv_cdf(_between(draws, *_QUANTILES)) for _ in range(_SHIP_TYPES))
    return {
        "model": "M/M/c",
        "arrivals_per_day": round(round(arrivals, 2) * occupancy, 10),
        "service_days": round(kind.berth_use * berths / arrivals * mean_teu / _SHIP_TEU, 4),
        "berths": berths,
        "capacity": _CAPACITY_PER_BERTH * berths,
    }


def _fleet_sizes(calls: Sequence[dict[str, Any]], least_knots: float, greatest_knots: float) -> list[int]:
    """From the fewest ships that Eq. 25 allows to the fewest that keep time at the least speed."""
    distance = sum(call["distance_nm"] for call in calls)
    handling = sum(call["handling_hours"] for call in calls)
    delays = sum(_WASTED_HOURS + max(call.get("overrun_hours", [0])) for call in calls)
    fewest = math.ceil((handling + distance / greatest_knots) / WEEK_HOURS)
    most = math.ceil((handling + delays + distance / least_knots) / WEEK_HOURS)
    return [fewest, min(max(fewest, most), MAX_VESSELS)]


# Of all of Python's and NumPy's draws, only `random()` is promised to stay the same in later versions.
def _between(draws: random.Random, low: float, high: float) -> float:
    return low + (high - low) * draws.random()


def _pick(draws: random.Random, choices: Sequence[int]) -> int:
    return choices[int(len(choices) * draws.random())]
