"""The list of ports: searoute's, with our additions, indexed by name, by code, and by country or state."""

import functools
import json
import re
import tomllib
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from importlib import resources
from pathlib import Path
from types import ModuleType
from typing import Any

from ....common import require

# Two entries this close serve one region, as do Shanghai and its outer terminals at Yangshan.
_NEIGHBOURS_NM = 60.0


@dataclass(frozen=True)
class Port:
    """A port of searoute's list."""

    name: str
    unlocode: str  # Without a space.
    country: str  # Its name, not its code.
    longitude: float  # Degrees east.
    latitude: float  # Degrees north.
    terminal: bool = False  # Whether the list marks it as a terminal, as it does the ports that liners call at.

    def __str__(self) -> str:
        return f"{self.unlocode} ({self.name}, {self.country})"

    def great_circle_nm(self, other: "Port") -> float:
        """The distance to another port as the crow flies, in nautical miles."""
        ends = [self.longitude, self.latitude], [other.longitude, other.latitude]
        return load_searoute().utils.distance_length(ends, units="naut")

    def is_near(self, other: "Port") -> bool:
        """Whether the two are one harbour, or next to each other."""
        return self.great_circle_nm(other) < _NEIGHBOURS_NM


def load_searoute() -> ModuleType:
    """Import searoute, or raise `MissingDependencyError`."""
    return require("searoute", purpose="Finding distances from port names", package="searoute")


def plain_name(name: str) -> str:
    """A name without its case, accents and punctuation: "St. Petersburg" is "saint petersburg"."""
    letters = "".join(char for char in unicodedata.normalize("NFKD", name) if not unicodedata.combining(char))
    return " ".join("saint" if word == "st" else word for word in re.findall(r"[^\W_]+", letters.casefold()))


def ports_with_code(code: str) -> list[Port]:
    """The ports with this UN/LOCODE, in any case and spacing. searoute gives a few codes to two places."""
    code = "".join(code.split()).replace("-", "").upper()
    return distinct(_by_code().get(code) or _by_code().get(_additions()["codes"].get(code, ""), []))


def ports_called(name: str, *, namesakes: bool = False) -> list[Port]:
    """The ports of exactly this name. A well-known port hides small ones of the same name, unless `namesakes`."""
    plain = plain_name(name)
    well_known = [port for code in _additions()["names"].get(plain, "").split() for port in ports_with_code(code)]
    # Where no port is spelt as given, "Hai Phong" is "Haiphong", and "London Gateway" is "London Gateway Port".
    listed = by_name().get(plain) or _by_letters().get(plain.replace(" ", ""), [])
    return distinct([*well_known, *listed] if namesakes else well_known or listed)


def all_names() -> list[str]:
    """Every plain name that `ports_called` knows."""
    return list({**by_name(), **_additions()["names"]})


def distinct(ports: Iterable[Port]) -> list[Port]:
    """The ports, each once. searoute lists some twice."""
    kept: list[Port] = []
    for port in ports:
        if not any(port.unlocode == other.unlocode and port.is_near(other) for other in kept):
            kept.append(port)
    return kept


@functools.cache
def all_ports() -> list[Port]:
    """searoute's list. It is read from the file, as its graph of ports drops those that share their coordinates."""
    features = json.loads(resources.files(load_searoute()).joinpath("data", "ports.geojson").read_bytes())["features"]
    ports = []
    for feature in features:
        facts = feature["properties"]
        longitude, latitude = feature["geometry"]["coordinates"]
        code = _additions()["corrections"].get(f"{facts['port']} {facts['name']}", facts["port"])
        country = facts["cty"].replace("_", " ").title()
        ports.append(Port(facts["name"], code, country, longitude, latitude, bool(facts.get("t"))))
    return ports + [Port(name, code, *rest, terminal=True) for code, (name, *rest) in _additions()["ports"].items()]


@functools.cache
def by_name() -> dict[str, list[Port]]:
    """Each port under its plain name, and under that name without its region, as in "Seattle (Wa)"."""
    index: dict[str, list[Port]] = {}
    for port in all_ports():
        for name in dict.fromkeys([plain_name(port.name), plain_name(re.split(r"[(,]", port.name)[0])]):
            index.setdefault(name, []).append(port)
    return index


@functools.cache
def _by_letters() -> dict[str, list[Port]]:
    index: dict[str, list[Port]] = {}
    for name, ports in by_name().items():
        for spelling in {name, name.removesuffix(" port")}:
            index.setdefault(spelling.replace(" ", ""), []).extend(ports)
    return index


@functools.cache
def _by_code() -> dict[str, list[Port]]:
    index: dict[str, list[Port]] = {}
    for port in all_ports():
        index.setdefault(port.unlocode, []).append(port)
    return index


@functools.cache
def _additions() -> dict[str, Any]:
    return tomllib.loads(Path(__file__).with_name("port_names.toml").read_text(encoding="utf-8"))


@dataclass(frozen=True)
class Place:
    """A country, by its two-letter code, or the part of it in a box of west, south, east and north degrees."""

    country: str
    box: tuple[float, ...] = (-360, -90, 360, 90)

    def holds(self, port: Port) -> bool:
        """Whether the port lies here."""
        west, south, east, north = self.box
        return port.unlocode[:2] == self.country and west <= port.longitude <= east and south <= port.latitude <= north


def places_called(text: str) -> list[Place]:
    """What a text may stand for, the likeliest first: "CA" is Canada, or else California."""
    return _places().get(plain_name(text), [])


def within(ports: Sequence[Port], places: Sequence[Place]) -> list[Port]:
    """The ports that lie in the first of the places that has any."""
    return next(filter(None, ([port for port in ports if place.holds(port)] for place in places)), [])


@functools.cache
def _places() -> dict[str, list[Place]]:
    data = tomllib.loads(Path(__file__).with_name("places.toml").read_text(encoding="utf-8"))
    # A few of searoute's ports have another country's code, so each name goes to the code that has it most often.
    codes: dict[str, list[str]] = {}
    for port in all_ports():
        codes.setdefault(port.country, []).append(port.unlocode[:2])
    countries = {plain_name(name): max(sorted(set(its)), key=its.count) for name, its in codes.items()}
    countries |= {code.lower(): code for its in codes.values() for code in its}
    countries |= {name: code for code, names in data["countries"].items() for name in names}
    index = {
        name: [Place(one) for one in (code, *data["listed_under"].get(code, ()))] for name, code in countries.items()
    }
    for name, state in data["states"].items():
        for spelling in (name, state["short"]):
            index.setdefault(spelling, []).append(Place(state["country"], tuple(state["box"])))
    return index
