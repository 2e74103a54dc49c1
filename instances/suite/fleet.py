"""The recipes of the suite `fleet`: services on real lanes with measured port times, and networks of them."""

import math
import random
from typing import Any

from ...common import WEEK_HOURS
from ..generator import Stop, draw_measured_loop
from ..schema import FORMAT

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

PORTS = {
    "AEJEA": "Jebel Ali",
    "ARBUE": "Buenos Aires",
    "AUBNE": "Brisbane",
    "AUFRE": "Fremantle",
    "AUMEL": "Melbourne",
    "AUSYD": "Sydney",
    "BEANR": "Antwerp",
    "BRRIG": "Rio Grande",
    "BRSSA": "Salvador",
    "BRSSZ": "Santos",
    "CAVAN": "Vancouver",
    "CIABJ": "Abidjan",
    "CLSAI": "San Antonio",
    "CNNGB": "Ningbo",
    "CNSHA": "Shanghai",
    "CNTAO": "Qingdao",
    "CNYTN": "Yantian",
    "COCTG": "Cartagena",
    "DEBRV": "Bremerhaven",
    "DEHAM": "Hamburg",
    "ESALG": "Algeciras",
    "ESBCN": "Barcelona",
    "ESVLC": "Valencia",
    "FRLEH": "Le Havre",
    "GBFXT": "Felixstowe",
    "GHTEM": "Tema",
    "GRPIR": "Piraeus",
    "HKHKG": "Hong Kong",
    "INNSA": "Nhava Sheva",
    "ITGOA": "Genoa",
    "JPTYO": "Tokyo",
    "JPYOK": "Yokohama",
    "KRPUS": "Busan",
    "LKCMB": "Colombo",
    "MTMAR": "Marsaxlokk",
    "MXVER": "Veracruz",
    "MXZLO": "Manzanillo",
    "MYPKG": "Port Klang",
    "NGLOS": "Lagos",
    "NLRTM": "Rotterdam",
    "OMSLL": "Salalah",
    "PECLL": "Callao",
    "PKKHI": "Karachi",
    "SAJED": "Jeddah",
    "SGSIN": "Singapore",
    "SNDKR": "Dakar",
    "USCHS": "Charleston",
    "USHOU": "Houston",
    "USLGB": "Long Beach",
    "USMIA": "Miami",
    "USNYC": "New York",
    "USOAK": "Oakland",
    "USORF": "Norfolk",
    "USSAV": "Savannah",
    "USSEA": "Seattle",
    "ZACPT": "Cape Town",
    "ZADUR": "Durban",
}
# The ports that get Table 3's figures for a "larger port". The choice is ours.
_BUSY = {"AEJEA", "BEANR", "CNNGB", "CNSHA", "CNTAO", "CNYTN", "DEHAM", "HKHKG", "KRPUS", "NLRTM", "SGSIN", "USLGB"}

# Each port's UN/LOCODE is followed by the distance to the next, by `searoute` 1.6.0 and to the nautical mile.
LANES = {
    "australia": "SGSIN 2334 AUFRE 1687 AUMEL 596 AUSYD 513 AUBNE 3790",
    "north-atlantic": "NLRTM 264 DEBRV 325 GBFXT 3251 USNYC 304 USORF 447 USCHS 3810",
    "north-pacific": "CNSHA 469 KRPUS 4696 CAVAN 131 USSEA 4311 JPTYO 1042",
    "south-america": "NLRTM 1405 ESALG 4486 BRSSZ 1049 ARBUE 432 BRRIG 1466 BRSSA 4609",
    "asia-north-europe": "CNSHA 151 CNNGB 2100 SGSIN 1605 LKCMB 4122 GRPIR 2889 NLRTM 310 DEHAM 362 BEANR 1386 "
    "ESALG 4895 AEJEA 5710",
    "europe-india": "NLRTM 310 DEHAM 362 BEANR 1386 ESALG 3962 OMSLL 1024 AEJEA 743 PKKHI 535 INNSA 931 LKCMB 6834",
    "pacific-southwest": "CNYTN 730 CNNGB 151 CNSHA 5764 USLGB 400 USOAK 4946 KRPUS 1167",
    "far-east-europe": "CNSHA 151 CNNGB 2100 SGSIN 8381 NLRTM 310 DEHAM 362 BEANR 8177 MYPKG 2493",
    "far-east-mediterranean": "KRPUS 469 CNSHA 2214 SGSIN 5669 GRPIR 994 ITGOA 364 ESBCN 2307 SAJED 6920",
    "asia-gulf": "CNTAO 410 CNSHA 844 HKHKG 1439 SGSIN 3502 AEJEA 3317 MYPKG 2758",
    "asia-south-africa": "CNSHA 844 HKHKG 1439 SGSIN 4943 ZADUR 875 ZACPT 5536 MYPKG 2493",
    "asia-brazil": "KRPUS 469 CNSHA 2214 SGSIN 9060 BRSSZ 1049 ARBUE 432 BRRIG 10397 HKHKG 1167",
    "asia-andes": "CNSHA 469 KRPUS 6501 MXZLO 2471 PECLL 1327 CLSAI 10556 HKHKG 844",
    "mediterranean-america": "ITGOA 364 ESBCN 169 ESVLC 3593 USNYC 304 USORF 502 USSAV 3707 ESALG 877",
    "india-america": "PKKHI 535 INNSA 2386 SAJED 5828 USNYC 304 USORF 502 USSAV 7647 OMSLL 950",
    "europe-mexico": "BEANR 96 NLRTM 264 DEBRV 454 FRLEH 3617 USCHS 1462 MXVER 663 USHOU 967 USMIA 4090",
    "europe-west-africa": "NLRTM 96 BEANR 1386 ESALG 1543 SNDKR 1226 CIABJ 292 GHTEM 226 NGLOS 4262",
    "asia-panama": "CNYTN 844 CNSHA 469 KRPUS 8513 COCTG 1829 USSAV 134 USCHS 447 USORF 304 USNYC 11356",
    "china-europe": "CNTAO 481 KRPUS 469 CNSHA 151 CNNGB 730 CNYTN 1460 SGSIN 6997 ESALG 1207 FRLEH 246 NLRTM 310 "
    "DEHAM 362 BEANR 8177 MYPKG 2758",
    "china-mediterranean": "CNTAO 481 KRPUS 469 CNSHA 151 CNNGB 730 CNYTN 1460 SGSIN 4389 SAJED 1312 GRPIR 994 "
    "ITGOA 364 ESBCN 169 ESVLC 744 MTMAR 3921 AEJEA 3317 MYPKG 2758",
    "pendulum": "NLRTM 310 DEHAM 362 BEANR 227 FRLEH 1207 ESALG 6997 SGSIN 1460 CNYTN 844 CNSHA 469 KRPUS 5295 "
    "USLGB 400 USOAK 4571 JPYOK 1064 CNNGB 730 HKHKG 1718 MYPKG 1420 LKCMB 6834",
    "round-the-world": "NLRTM 310 DEHAM 362 BEANR 227 FRLEH 1207 ESALG 1506 GRPIR 1312 SAJED 2842 LKCMB 1605 "
    "SGSIN 1460 CNYTN 730 CNNGB 151 CNSHA 469 KRPUS 658 JPYOK 4571 USOAK 400 USLGB 1281 MXZLO 2017 COCTG 1829 "
    "USSAV 699 USNYC 3322",
}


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


def legs(lane: str) -> list[tuple[str, int]]:
    """Return each port's code and the distance to the next, from a text such as those of `LANES`."""
    return list(zip(lane.split()[::2], map(int, lane.split()[1::2]), strict=True))


def lane_stops(lane: str, names: dict[str, str] = PORTS) -> list[Stop]:
    """Return the calls of such a text, as the generator takes them."""
    return [Stop(names[code], distance_nm, code in _BUSY) for code, distance_nm in legs(lane)]
