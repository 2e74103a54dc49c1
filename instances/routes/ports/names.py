"""Names as planners write them: "Busan/Pusan", "Portland, OR", "Port of Santos (SB)", "Rotterdam (NLRTM)"."""

import re
from collections.abc import Sequence

from .gazetteer import Port, distinct, plain_name, ports_called, ports_with_code
from .places import Place, places_called, within

CODE = re.compile(r"[A-Z]{2}[ -]?[A-Z2-9]{3}")
_SEPARATOR = re.compile(r"[/\\()\[\],;&|]| [-–] | or | and ")
# Words that say which terminal or which of two calls is meant, and not which port.
_FILLER = re.compile(
    r"\b(port|of|harbou?r|city|container|terminals?|new port|[nsew]b|(north|south|east|west)bound|return|call|"
    r"\d+(st|nd|rd|th)?)\b"
)
# The longest name of a country that may follow a port's without a comma: "Jebel Ali United Arab Emirates".
_COUNTRY_WORDS = 3


def split_code(name: str) -> tuple[str, str]:
    """Take a UN/LOCODE out of a name that has one. Returns the rest, and the code or an empty text."""
    if ports_called(name):
        return name, ""
    for found in re.finditer(r"\b[A-Z]{2}[A-Z2-9]{3}\b|(?<=\()[A-Z]{2} [A-Z2-9]{3}(?=\))", name):
        word = found[0]
        # In a name that is all capitals, five of them are no sign of a code.
        stands_out = not name.isupper() or f"({word})" in name
        if ports_called(word) or places_called(word):
            continue
        if ports_with_code(word) or (stands_out and places_called(word[:2])):
            return f"{name[: found.start()]} {name[found.end() :]}".strip(" -–,:/()[]"), word
    return name, ""


def ports_named(name: str, places: Sequence[Place] = ()) -> list[Port]:
    """All that a name or a code may stand for, among the ports of these places if there are any."""
    if found := _exactly(name, places):
        return found
    names, region = split_region(name)
    inner = region or places
    found = _alternatives(names, inner)
    if not found and len(names) == 1 and "-" in names[0]:
        found = _alternatives(names[0].split("-"), inner)
    return within(found, places) if places else found


def split_region(name: str) -> tuple[list[str], list[Place]]:
    """Take a name apart. Returns the names of ports in it, and what its country or state may stand for."""
    parts = [part.strip() for part in _SEPARATOR.split(name) if plain_name(part)]
    if len(parts) == 1 and not ports_called(name):
        parts = _split_country(parts[0])
    # The first part is the port even if it is a country too, as Singapore is.
    regions = [part for part in parts[1:] if places_called(part)]
    names = [part for part in parts if part == parts[0] or part not in regions]
    return names, places_called(regions[0]) if regions else []


def _exactly(name: str, places: Sequence[Place]) -> list[Port]:
    by_name = ports_called(name, namesakes=bool(places))
    by_code = ports_with_code(name)
    # A name of five letters can be another port's code, so only capitals make both readings likely.
    found = distinct([*by_code, *by_name]) if name.isupper() else by_name or by_code
    if not places:
        return found
    # A well-known port goes before a small namesake in its own country.
    return within([port for port in found if port in by_code or port in ports_called(name)], places) or within(
        found, places
    )


def _split_country(name: str) -> list[str]:
    words = name.split()
    for count in range(min(_COUNTRY_WORDS, len(words) - 1), 0, -1):
        if places_called(country := " ".join(words[-count:])):
            return [" ".join(words[:-count]), country]
    return [name]


def _alternatives(names: Sequence[str], places: Sequence[Place]) -> list[Port]:
    """The port that all the known names agree on. If they do not agree, all that any of them stands for."""
    readings = []
    for name in names:
        exact = _exactly(name, places)
        found = exact or _exactly(_FILLER.sub("", plain_name(name)), places)
        # Only where liners call is a loose reading likelier than a namesake that the list lacks.
        if not (exact and places and name == names[0]) and not any(port.terminal for port in found):
            found = []
        readings += [found] if found else []
    if not readings:
        return []
    agreed = [port for port in readings[0] if all(any(map(port.is_near, other)) for other in readings[1:])]
    return agreed or distinct(port for reading in readings for port in reading)
