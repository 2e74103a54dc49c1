"""Countries and states, as tables write them beside a port's name."""

import functools
import tomllib
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from .gazetteer import Port, all_ports, plain_name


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
