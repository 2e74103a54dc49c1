"""The paper's instance, rebuilt. It prints no port data, so ours are drawn and then scaled to the totals it implies."""

import random
from typing import Any

from scipy.optimize import brentq

from ..generator import draw_loop
from ..queues import Queue
from .lanes import lane_stops

HANDLING_HOURS = 303
QUEUE_DAYS = 3.4


def as_computed(draw: int) -> dict[str, Any]:
    """What the paper's tables imply: five billed ships, the planned speed in Eq. 25 and port fuel by the day."""
    data = _route(draw)
    data["fleet"]["billed_vessels"] = 5
    return data | {"transit_floor": "planned_speed"}


def as_printed() -> dict[str, Any]:
    """What its text says: Eqs. 14 and 25 as they stand, and Table 3's port fuel by the hour."""
    data = _route(draw=1)
    data["ship"] |= {"heavy_tonnes_per_day": 60.0, "diesel_tonnes_per_day": 1.44}
    return data


def _route(draw: int) -> dict[str, Any]:
    data = draw_loop(lane_stops("wen2024"), random.Random(draw), voyages=10)
    data["fleet"]["vessels"] = [4, 9]
    calls = data["calls"]

    def queues(factor: float) -> list[dict[str, Any]]:
        return [call["queue"] | {"service_days": factor * call["queue"]["service_days"]} for call in calls]

    def excess_days(factor: float) -> float:
        return sum(Queue(**queue).figures().mean_wait_days for queue in queues(factor)) - QUEUE_DAYS

    handling_factor = HANDLING_HOURS / sum(call["handling_hours"] for call in calls)
    service_factor: Any = brentq(excess_days, 0.1, 10)
    for call, queue in zip(calls, queues(service_factor), strict=True):
        call["handling_hours"] = round(handling_factor * call["handling_hours"], 1)
        call["queue"] = queue | {"service_days": round(queue["service_days"], 4)}
    return data
