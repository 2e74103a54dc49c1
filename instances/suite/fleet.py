"""The recipes of the suite `fleet`: services on real lanes with measured port times, and networks of them."""

import math
import random
from typing import Any

from ...common import WEEK_HOURS
from ..generator import draw_measured_loop
from ..schema import FORMAT
from .lanes import LANES, lane_stops

# At this hire the cheapest speed is about 14 knots, so one or two more ships still save CO2.
CHARTER_USD_PER_DAY = 60_000
# A fleet size is allowed if its mean speed lies in this range. In a larger fleet, every ship would idle.
MEAN_SPEED_KNOTS = (11, 18)

# Each lane's seed, and its limit on the final delay in hours. A seed went up by 100 until the front had ten points or
# more, none of them best in two objectives.
_SERVICES = {
    "australia": (101, 48),
    "north-pacific": (102, 24),
    "north-atlantic": (303, 48),
    "south-america": (104, 24),
    "pacific-southwest": (205, 48),
    "asia-gulf": (206, 24),
    "asia-south-africa": (107, 48),
    "asia-andes": (308, 24),
    "far-east-europe": (109, 48),
    "far-east-mediterranean": (210, 24),
    "asia-brazil": (111, 48),
    "mediterranean-america": (112, 24),
    "india-america": (113, 48),
    "europe-west-africa": (114, 24),
    "europe-mexico": (115, 48),
    "asia-panama": (116, 24),
    "europe-india": (117, 48),
    "asia-north-europe": (218, 24),
    # These seeds were chosen from up to three, for a rich front that was quick to prove.
    "china-europe": (319, 24),
    "china-mediterranean": (320, 24),
    "pendulum": (121, 24),
    "round-the-world": (222, 24),
}
# Each network has the services of these lanes.
_NETWORKS = (
    "europe-mexico asia-panama",
    "north-atlantic south-america europe-west-africa",
    "north-pacific pacific-southwest asia-andes australia",
    "far-east-europe far-east-mediterranean asia-gulf asia-south-africa india-america",
    "north-atlantic mediterranean-america europe-mexico europe-west-africa far-east-europe europe-india",
    "australia north-pacific pacific-southwest asia-gulf asia-south-africa asia-andes asia-brazil asia-panama",
    "north-atlantic south-america europe-west-africa europe-mexico india-america far-east-mediterranean "
    "asia-north-europe asia-gulf north-pacific pacific-southwest",
    "australia north-pacific north-atlantic south-america pacific-southwest asia-gulf asia-south-africa asia-andes "
    "far-east-europe far-east-mediterranean india-america europe-west-africa",
    "north-pacific north-atlantic south-america pacific-southwest asia-gulf asia-south-africa asia-andes "
    "far-east-europe far-east-mediterranean india-america europe-west-africa europe-mexico asia-panama "
    "asia-north-europe",
)


def fleet_recipes() -> dict[str, dict[str, Any]]:
    """Return the content of each file by its name: first the services, and then the networks, which name theirs."""
    recipes = {f"liner-{lane}": service(lane, *choice) for lane, choice in _SERVICES.items()}
    # Small enough for the tree on the Pyomo model, which needs no compile.
    recipes["liner-demo"] = service("north-pacific", 1, 48, voyages=5)
    for lanes in map(str.split, _NETWORKS):
        recipes[f"network-{len(lanes):02}"] = {
            "format": FORMAT,
            "description": f"{len(lanes)} services on real lanes, with port times as measured at Barcelona.",
            "services": [f"liner-{lane}" for lane in lanes],
        }
    return recipes


def service(lane: str, seed: int, limit_hours: float, voyages: int = 10) -> dict[str, Any]:
    """Return the content of a service's file, without a name."""
    data = draw_measured_loop(lane_stops(LANES[lane]), random.Random(seed), voyages=voyages)
    calls = data["calls"]
    miles = sum(call["distance_nm"] for call in calls)
    port_hours = sum(
        call["handling_hours"] + data["wasted_hours"] + sum(call["overrun_hours"]) / voyages for call in calls
    )
    most, fewest = ((port_hours + miles / knots) / WEEK_HOURS for knots in MEAN_SPEED_KNOTS)
    return data | {
        "description": "Real ports, with distances from searoute 1.6.0. The stays and waits are drawn from seed "
        f"{seed}, by distributions measured at Barcelona.",
        "max_final_delay_hours": limit_hours,
        "fleet": {"vessels": [math.ceil(fewest), math.floor(most)], "charter_usd_per_day": CHARTER_USD_PER_DAY},
    }
