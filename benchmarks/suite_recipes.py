"""How each bundled instance is made. A name keeps its meaning for ever: to change an instance, add a new one."""

import random
from typing import Any

from scipy.optimize import brentq

from shipfront.instances import Queue, service_from_dict
from shipfront.instances.generator import Stop, draw_loop, generate_instance
from shipfront.instances.suite import fleet

# The ports and lanes of `fleet`, and those of the other instances.
PORTS = fleet.PORTS | {
    "EGALY": "Alexandria",
    "IDJKT": "Jakarta",
    "JPNGO": "Nagoya",
    "KRKAN": "Kwangyang",
    "PHMNL": "Manila",
    "TRIZM": "Izmir",
    "USDUT": "Dutch Harbor",
}
LANES = fleet.LANES | {
    "wen2024": "KRKAN 88 KRPUS 481 CNTAO 988 JPNGO 214 JPYOK 4920 USLGB 400 USOAK 2128 USDUT 2649 JPYOK 717",
    "asia-europe": "CNSHA 151 CNNGB 2100 SGSIN 1605 LKCMB 4122 GRPIR 2832 NLRTM 310 DEHAM 362 BEANR 1386 "
    "ESALG 4895 AEJEA 5710",
    "gulf-india": "AEJEA 743 PKKHI 535 INNSA 931 LKCMB 1838 OMSLL 1024",
    "intra-asia": "CNSHA 844 HKHKG 1439 SGSIN 514 IDJKT 1592 PHMNL 1203",
    "mediterranean": "ESVLC 521 ITGOA 604 MTMAR 517 GRPIR 206 TRIZM 542 EGALY 1553",
    "west-africa": "ESALG 1543 SNDKR 1226 CIABJ 292 GHTEM 226 NGLOS 3188",
    "asia-mediterranean": "KRPUS 469 CNSHA 151 CNNGB 730 HKHKG 1439 SGSIN 6024 MTMAR 744 ESVLC 521 ITGOA 994 "
    "GRPIR 8200",
    "asia-oceania": "JPYOK 658 KRPUS 481 CNTAO 410 CNSHA 151 CNNGB 730 HKHKG 5044 AUMEL 596 AUSYD 513 AUBNE 3931",
    "europe-south-america": "DEHAM 310 NLRTM 96 BEANR 1386 ESALG 4486 BRSSZ 1049 ARBUE 432 BRRIG 1466 BRSSA 4537 "
    "GBFXT 372",
    "transatlantic": "BEANR 96 NLRTM 264 DEBRV 325 GBFXT 175 FRLEH 3129 USNYC 304 USORF 447 USCHS 134 USSAV 3846",
}
# These two have a leg through the Corinth Canal, which no liner fits. They stay, since a name keeps its meaning.
THROUGH_CORINTH = ("asia-europe", "mediterranean")

_PAPER_HANDLING_HOURS = 303
_PAPER_QUEUE_DAYS = 3.4
_REAL = "Real ports, with distances from searoute 1.6.0."


def _generated(seed: int, calls: int, voyages: int, occupancy: float = 1.0, overrun: float = 0.0) -> dict[str, Any]:
    return generate_instance(seed, calls=calls, voyages=voyages, occupancy=occupancy, overrun=overrun).to_dict()


def _stops(lane: str) -> list[Stop]:
    return fleet.lane_stops(LANES[lane], PORTS)


def _lane(lane: str, seed: int, voyages: int, occupancy: float = 1.0, overrun: float = 0.0) -> dict[str, Any]:
    data = draw_loop(_stops(lane), random.Random(seed), voyages=voyages, occupancy=occupancy, overrun=overrun)
    drawn = f"The port data are generated from seed {seed}, with occupancy {occupancy:g} and overrun {overrun:g}."
    return data | {"description": f"{_REAL} {drawn}"}


def _paper(data: dict[str, Any], reading: str) -> dict[str, Any]:
    drawn = "The port data are generated, and fitted to the totals that the paper's results imply."
    return data | {"description": f"The route of Wen et al. (2024), {reading}. {_REAL} {drawn}"}


def _as_computed(draw: int) -> dict[str, Any]:
    """What the paper's tables imply: five billed ships, the planned speed in Eq. 25 and port fuel by the day."""
    data = _paper_route(draw)
    data["fleet"]["billed_vessels"] = 5
    return data | {"transit_floor": "planned_speed"}


def _as_printed() -> dict[str, Any]:
    """What its text says: Eqs. 14 and 25 as they stand, and Table 3's port fuel by the hour."""
    data = _paper_route(draw=1)
    data["ship"] |= {"heavy_tonnes_per_day": 60.0, "diesel_tonnes_per_day": 1.44}
    return data


def _paper_route(draw: int) -> dict[str, Any]:
    """The paper prints no port data, so ours are drawn and then scaled to the totals that it implies."""
    data = draw_loop(_stops("wen2024"), random.Random(draw), voyages=10)
    data["fleet"]["vessels"] = [4, 9]
    calls = data["calls"]

    def queues(factor: float) -> list[dict[str, Any]]:
        return [call["queue"] | {"service_days": factor * call["queue"]["service_days"]} for call in calls]

    def excess_days(factor: float) -> float:
        return sum(Queue(**queue).figures().mean_wait_days for queue in queues(factor)) - _PAPER_QUEUE_DAYS

    handling_factor = _PAPER_HANDLING_HOURS / sum(call["handling_hours"] for call in calls)
    service_factor: Any = brentq(excess_days, 0.1, 10)
    for call, queue in zip(calls, queues(service_factor), strict=True):
        call["handling_hours"] = round(handling_factor * call["handling_hours"], 1)
        call["queue"] = queue | {"service_days": round(queue["service_days"], 4)}
    return data


def _varying_queues(data: dict[str, Any], seed: int) -> dict[str, Any]:
    """Give each call of each voyage its own wait, from nothing to twice the mean wait of its queue."""
    draws, instance = random.Random(seed), service_from_dict(data | {"name": "steady queues"})
    calls = [
        {key: value for key, value in call.items() if key != "queue"}
        | {"queue_hours": [round(2 * mean * draws.random(), 1) for mean in waits.tolist()]}
        for call, waits in zip(data["calls"], instance.queue_hours.T, strict=True)
    ]
    return data | {"calls": calls, "description": f"{data['description']} The waits vary by voyage."}


def _limited(data: dict[str, Any], hours: float) -> dict[str, Any]:
    return data | {"max_final_delay_hours": hours}


def _core() -> dict[str, dict[str, Any]]:
    """The suite `core`. Its recipes were fixed before any algorithm ran on them."""

    def service(lane: str, seed: int) -> dict[str, Any]:
        return _lane(lane, seed, voyages=10, overrun=0.4)

    def loop(seed: int, calls: int = 9, voyages: int = 10) -> dict[str, Any]:
        return _generated(seed, calls, voyages, overrun=0.4)

    return {
        "service-transpacific": service("wen2024", 21),
        "service-transatlantic": _varying_queues(service("transatlantic", 22), 22),
        "service-asia-oceania": service("asia-oceania", 23),
        "service-europe-india": _varying_queues(service("europe-india", 24), 24),
        "buffer-1": loop(31),
        "buffer-2": _varying_queues(loop(32), 32),
        "buffer-3": loop(33, calls=10),
        "buffer-4": loop(34, voyages=13),
        "recovery-asia-europe": _limited(service("asia-north-europe", 41), 24),
        "recovery-asia-mediterranean": _limited(_varying_queues(service("asia-mediterranean", 42), 42), 48),
        "recovery-south-america": _limited(service("europe-south-america", 43), 0),
        "recovery-1": _limited(loop(44), 0),
        "recovery-2": _limited(_varying_queues(loop(45), 45), 12),
        "recovery-3": _limited(loop(46), 48),
        **{f"scale-{calls}": _generated(1, calls, voyages=10) for calls in (10, 20, 30, 40, 60, 80)},
    }


def recipes() -> dict[str, dict[str, Any]]:
    """The content of every bundled file by its name, made afresh. A name's first word is its family."""
    suite = {
        "demo": _lane("north-atlantic", 1, voyages=4, occupancy=0.7),
        "wen2024": _paper(_as_computed(1), "as its tables were computed"),
        "wen2024-draw2": _paper(_as_computed(2), "as its tables were computed, on a second draw"),
        "wen2024-draw3": _paper(_as_computed(3), "as its tables were computed, on a third draw"),
        "wen2024-as-printed": _paper(_as_printed(), "with Eqs. 14 and 25 as printed and port fuel by the hour"),
        "tiny-1": _generated(1, calls=3, voyages=3, occupancy=0.6),
        "tiny-2": _generated(2, calls=3, voyages=3, occupancy=0.6),
        "tiny-3": _generated(3, calls=4, voyages=2, occupancy=0.6),
        "tiny-4": _generated(5, calls=3, voyages=4, occupancy=0.7, overrun=0.5),
        "paper-1": _generated(1, calls=9, voyages=10),
        "paper-2": _generated(2, calls=9, voyages=10, occupancy=0.75),
        "paper-3": _generated(3, calls=9, voyages=10, occupancy=0.5),
        "paper-4": _generated(4, calls=9, voyages=10, occupancy=0.75),
        "paper-5": _generated(5, calls=9, voyages=10) | {"transit_floor": "planned_speed"},
        **{
            f"congestion-{percent:03}": _generated(8, calls=8, voyages=3, occupancy=percent / 100)
            for percent in (50, 75, 100, 125, 150)
        },
        "overrun-1": _generated(1, calls=4, voyages=5, occupancy=0.7, overrun=0.5),
        "overrun-2": _generated(2, calls=4, voyages=5, occupancy=1.0, overrun=0.5),
        "overrun-3": _generated(3, calls=4, voyages=6, occupancy=0.5, overrun=0.5),
        "overrun-4": _generated(4, calls=6, voyages=3, occupancy=0.7, overrun=0.5),
        "overrun-5": _generated(5, calls=3, voyages=8, occupancy=0.7, overrun=0.5),
        "overrun-6": _generated(9, calls=5, voyages=4, occupancy=0.7, overrun=0.25),
        "overrun-7": _generated(7, calls=8, voyages=2, occupancy=1.0, overrun=0.5),
        "lane-asia-europe": _lane("asia-europe", 1, voyages=4),
        "lane-australia": _lane("australia", 2, voyages=4, occupancy=0.7, overrun=0.5),
        "lane-gulf-india": _lane("gulf-india", 3, voyages=4, occupancy=0.7, overrun=0.4),
        "lane-intra-asia": _lane("intra-asia", 4, voyages=6, occupancy=0.6),
        "lane-mediterranean": _lane("mediterranean", 5, voyages=3, occupancy=0.7, overrun=0.4),
        "lane-north-pacific": _lane("north-pacific", 6, voyages=4, occupancy=0.8, overrun=0.5),
        "lane-south-america": _lane("south-america", 7, voyages=6, occupancy=0.6),
        "lane-west-africa": _lane("west-africa", 8, voyages=4, occupancy=0.8, overrun=0.5),
        **_core(),
        **fleet.fleet_recipes(),
    }
    return {name: {"format": data["format"], "name": name} | data | {"name": name} for name, data in suite.items()}
