"""Ports by name or UN/LOCODE, and the sea distances between them, from the optional `searoute`."""

import difflib
import functools
import json
import re
import unicodedata
from dataclasses import dataclass
from importlib import resources
from types import ModuleType

from ...common import InputError, require

# Large ports that searoute lists under another spelling, or beside a namesake that no liner calls at.
_KNOWN_NAMES = {
    "alexandria": "EGALY",
    "algiers": "DZALG",
    "amsterdam": "NLAMS",
    "antwerp": "BEANR",
    "balboa": "PABLB",
    "baltimore": "USBAL",
    "busan": "KRPUS",
    "charleston": "USCHS",
    "colon": "PAONX",
    "genoa": "ITGOA",
    "goteborg": "SEGOT",
    "gothenburg": "SEGOT",
    "halifax": "CAHAL",
    "hamburg": "DEHAM",
    "hong kong": "HKHKG",
    "jawaharlal nehru": "INNSA",
    "kolkata": "INCCU",
    "lisbon": "PTLIS",
    "malaga": "ESAGP",
    "naples": "ITNAP",
    "odessa": "UAODS",
    "oslo": "NOOSL",
    "port klang": "MYPKG",
    "venice": "ITVCE",
    "zeebrugge": "BEZEE",
}
# Two entries with one code that lie within this many degrees are the same port.
_SAME_PORT_DEGREES = 1.0


@dataclass(frozen=True)
class Port:
    name: str
    unlocode: str
    country: str
    longitude: float
    latitude: float

    def __str__(self) -> str:
        return f"{self.unlocode} ({self.name}, {self.country})"

    def great_circle_nm(self, other: "Port") -> float:
        """The distance to another port as the crow flies, in nautical miles."""
        ends = [self.longitude, self.latitude], [other.longitude, other.latitude]
        return load_searoute().utils.distance_length(ends, units="naut")


def find_port(name_or_code: str) -> Port:
    """The port with this UN/LOCODE or name. An ambiguous one is refused with its candidates."""
    found = matching_ports(name_or_code)
    if len(found) == 1:
        return found[0]
    if found:
        raise InputError(f"{name_or_code!r} may be {' or '.join(map(str, found))}: give the UN/LOCODE or the distance")
    close = difflib.get_close_matches(_plain(name_or_code), _by_name(), n=3, cutoff=0.75)
    hint = f" (did you mean {' or '.join(str(_by_name()[name][0]) for name in close)}?)" if close else ""
    raise InputError(f"{name_or_code!r} is no port that searoute knows{hint}: give its UN/LOCODE or the distance")


def matching_ports(name_or_code: str) -> list[Port]:
    """All that a UN/LOCODE, a name, or a name with its country ("Manzanillo, Mexico") may stand for."""
    plain = _plain(name_or_code)
    code = _KNOWN_NAMES.get(plain, plain.replace(" ", "").upper())
    by_code, by_name = [port for port in _ports() if port.unlocode == code], _by_name().get(plain, [])
    # A name of five letters can be the code of another port, so only capitals put the code first.
    found = (by_code or by_name) if name_or_code.isupper() or plain in _KNOWN_NAMES else (by_name or by_code)
    if not found and "," in name_or_code:
        name, country = name_or_code.rsplit(",", 1)
        ports = [*matching_ports(name), *_by_name().get(_plain(name), [])] if "," not in name else []
        found = [port for port in ports if _plain(country) in (_plain(port.country), port.unlocode[:2].lower())]
    distinct: list[Port] = []
    for port in found:
        if not any(_is_same(port, other) for other in distinct):
            distinct.append(port)
    return distinct


def _is_same(port: Port, other: Port) -> bool:
    apart = max(abs(port.longitude - other.longitude), abs(port.latitude - other.latitude))
    return port.unlocode == other.unlocode and apart < _SAME_PORT_DEGREES


def _plain(name: str) -> str:
    letters = "".join(char for char in unicodedata.normalize("NFKD", name) if not unicodedata.combining(char))
    return " ".join("saint" if word == "st" else word for word in re.findall(r"[^\W_]+", letters.casefold()))


def load_searoute() -> ModuleType:
    return require("searoute", purpose="Finding distances from port names", package="searoute")


@functools.cache
def _ports() -> list[Port]:
    # searoute's own graph of ports drops those that share their coordinates.
    features = json.loads(resources.files(load_searoute()).joinpath("data", "ports.geojson").read_bytes())["features"]
    ports = []
    for feature in features:
        facts, (longitude, latitude) = feature["properties"], feature["geometry"]["coordinates"]
        country = facts["cty"].replace("_", " ").title()
        ports.append(Port(facts["name"], facts["port"], country, longitude, latitude))
    return ports


@functools.cache
def _by_name() -> dict[str, list[Port]]:
    """Each port under its name, and under that name without its region, as in "Seattle (Wa)"."""
    index: dict[str, list[Port]] = {}
    for port in _ports():
        for name in {_plain(port.name), _plain(re.split(r"[(,]", port.name)[0])}:
            index.setdefault(name, []).append(port)
    return index


def sea_distance_nm(origin: Port, destination: Port) -> float:
    """The distance on searoute's whole network. `sea_lanes.sea_distance_nm` replaces it."""
    from .sea_lanes import sea_distance_nm

    return sea_distance_nm(origin, destination, corinth_canal=True)
