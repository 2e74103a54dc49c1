"""Which port a row means, from its name, its UN/LOCODE and its country, and whether the three agree.

Planners write names such as "Busan/Pusan", "Portland, OR", "Port of Santos (SB)" and "Rotterdam (NLRTM)".
"""

import difflib
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from ....common import InputError
from .gazetteer import (
    Place,
    Port,
    all_names,
    all_ports,
    distinct,
    places_called,
    plain_name,
    ports_called,
    ports_with_code,
    within,
)

# Two names are spellings of one from this similarity on, as difflib measures it from 0 to 1.
_SAME_NAME = 0.8
# A name is suggested from this similarity on.
_NEAR_NAME = 0.5
_SUGGESTIONS = 3
# A table may give a city's name with its terminal's code, as for Los Angeles and Long Beach. Amsterdam is farther
# than this from Rotterdam.
_ONE_HARBOUR_NM = 25
CODE = re.compile(r"[A-Z]{2}[ -]?[A-Z2-9]{3}")
_SEPARATOR = re.compile(r"[/\\()\[\],;&|]| [-–] | or | and ")
# Words that say which terminal or which of two calls is meant, and not which port.
_FILLER = re.compile(
    r"\b(port|of|harbou?r|city|container|terminals?|new port|[nsew]b|(north|south|east|west)bound|return|call|"
    r"\d+(st|nd|rd|th)?)\b"
)
# The longest name of a country that may follow a port's without a comma: "Jebel Ali United Arab Emirates".
_COUNTRY_WORDS = 3


@dataclass(frozen=True)
class PortMatch:
    """A row's port name, UN/LOCODE and country, any of which may be empty, and the ports that fit all three."""

    name: str
    code: str
    country: str
    candidates: tuple[Port, ...] = ()
    conflict: str = ""  # How the three disagree, if they do.
    doubt: str = ""  # What the user should check, although a port was found.

    @property
    def port(self) -> Port | None:
        """The port, if there is exactly one."""
        return self.candidates[0] if len(self.candidates) == 1 else None

    def resembles_a_port(self) -> bool:
        """Whether the row has a code, or a name that is a port's or a slip of the pen away from one."""
        known = self.candidates or self.conflict or self.code
        return bool(known or difflib.get_close_matches(plain_name(self.name), all_names(), 1, _SAME_NAME))

    def problem(self) -> str:
        """Why there is no one port, with the nearest candidates and the way out."""
        if self.conflict:
            return f"{self.conflict}: correct the one that is wrong"
        if self.candidates:
            ways = "the name" if self.code else "the country, the UN/LOCODE"
            return f"{self.code or self.name!r} may be {_either(self.candidates)}: give {ways} or the distance"
        way_out = "give one that it does, or the distance" if self.code else "give its UN/LOCODE or the distance"
        return f"{self.not_found()}: {way_out}"

    def not_found(self) -> str:
        """That no port fits, with the nearest candidates."""
        nearest = self._nearest()
        hint = f" (did you mean {_either(nearest)}?)" if nearest else ""
        if self.code:
            return f"{self.code!r} is no UN/LOCODE that searoute knows{hint}"
        where = f" in {self.country}" if self.country else ""
        return f"{self.name!r} is no port that searoute knows{where}{hint}"

    def _nearest(self) -> list[Port]:
        code = "".join((self.code or self.name).split()).upper()
        is_code = bool(self.code or CODE.fullmatch(self.name))
        places = places_called(self.country) or (places_called(code[:2])[:1] if is_code else [])
        names = [name for name in all_names() if not places or within(ports_called(name, namesakes=True), places)]
        words = plain_name(self.name).split()
        close = difflib.get_close_matches(" ".join(words), names, _SUGGESTIONS, _NEAR_NAME)
        # A long name, such as "Rotterdam Maasvlakte II", often starts with its port's.
        starts = [start for count in (3, 2, 1) if (start := " ".join(words[:count])) in names]
        found = [port for name in (*starts, *close) for port in ports_called(name, namesakes=bool(places))]
        found = within(found, places) if places else found
        if is_code:
            found += _nearest_codes(code)
        return distinct(found)[:_SUGGESTIONS]


def find_port(name_or_code: str) -> Port:
    """Look up a UN/LOCODE, or a name such as "Manzanillo, Mexico". An unknown or ambiguous one is an `InputError`."""
    match = match_port(name_or_code)
    if match.port is None:
        raise InputError(match.problem())
    return match.port


def match_port(name: str, code: str = "", country: str = "") -> PortMatch:
    """Find the ports that a row may mean. A code decides, and is never replaced by that of a port with the same name.

    Any argument may be empty. `country` is a name or an ISO code.
    """
    doubt = ""
    if code and name and not CODE.fullmatch(code.upper()):
        # Carriers have codes of their own, such as RTM.
        doubt = f"{code!r} is no UN/LOCODE, so the name {name!r} decides"
        code = ""
    if not code:
        name, code = _split_code(name)
    places = places_called(country)
    if code:
        return _match_code(name, code, country, places)
    found = _ports_named(name, places)
    if not found and places and (elsewhere := _ports_named(name)):
        conflict = f"the country is {country!r}, but searoute knows {name!r} only as {_either(elsewhere)}"
        return PortMatch(name, code, country, conflict=conflict)
    if country and not places and len(found) == 1:
        if not found[0].terminal:
            conflict = f"{country!r} is no country that is known, and {name!r} may not be {found[0]}"
            return PortMatch(name, code, country, conflict=conflict)
        doubt = f"{country!r} is no country that is known, and {name!r} is taken as {found[0]}"
    elif len(found) == 1 and not (found[0].terminal or places or _split_region(name)[1] or ports_with_code(name)):
        doubt = f"{name!r} is taken as {found[0]}, a small port; if a namesake is meant, give the UN/LOCODE"
    return PortMatch(name, code, country, tuple(found), doubt=doubt)


def _match_code(name: str, code: str, country: str, places: Sequence[Place]) -> PortMatch:
    coded = ports_with_code(code)
    named = [*_ports_named(name), *ports_called(name, namesakes=True)]
    meaning = _either(coded) if coded else code
    if places and CODE.fullmatch(code.upper()) and code[:2].upper() not in {place.country for place in places}:
        return PortMatch(name, code, country, conflict=f"the country is {country!r}, but the code is {meaning}")
    if not coded:
        return PortMatch(name, code, country)
    region = _split_region(name)[1]
    spelt_alike = [port for port in (within(coded, region) if region else coded) if _is_spelling(name, port.name)]
    agreeing = [port for port in coded if port in spelt_alike or any(_is_one_harbour(port, other) for other in named)]
    if agreeing or not name:
        return PortMatch(name, code, country, tuple(agreeing or coded))
    if any(port.terminal for port in named):
        conflict = f"the name {name!r} is {_either(_ports_named(name) or named)}, but the code is {meaning}"
        return PortMatch(name, code, country, conflict=conflict)
    return PortMatch(name, code, country, tuple(coded), doubt=f"{name!r} is taken by its code as {meaning}")


def _is_one_harbour(port: Port, other: Port) -> bool:
    return port.unlocode[:2] == other.unlocode[:2] and port.great_circle_nm(other) < _ONE_HARBOUR_NM


def _is_spelling(name: str, listed: str) -> bool:
    """Whether one name is the other misspelt, or with more words to it."""
    shorter, longer = sorted((plain_name(name), plain_name(listed)), key=len)
    is_part = bool(shorter) and f" {shorter} " in f" {longer} "
    return is_part or difflib.SequenceMatcher(None, shorter, longer).ratio() >= _SAME_NAME


def _nearest_codes(code: str) -> list[Port]:
    """The ports whose codes differ least from this one, with terminals first among equals."""

    def likeness(port: Port) -> tuple[float, bool]:
        in_place = sum(ours == theirs for ours, theirs in zip(code[::-1], port.unlocode[::-1], strict=False))
        return in_place + len(set(code) & set(port.unlocode)), port.terminal

    related = [port for port in all_ports() if port.unlocode[:2] == code[:2] or port.unlocode[2:] == code[-3:]]
    return sorted(related, key=likeness, reverse=True)[:_SUGGESTIONS]


def _either(ports: Iterable[Port]) -> str:
    return " or ".join(map(str, distinct(ports)))


def _split_code(name: str) -> tuple[str, str]:
    """Take a UN/LOCODE out of a name that has one. Returns the rest, and the code or an empty text."""
    if ports_called(name):
        return name, ""
    for found in re.finditer(r"\b[A-Z]{2}[A-Z2-9]{3}\b|(?<=\()[A-Z]{2} [A-Z2-9]{3}(?=\))", name):
        word = found[0]
        # A word of five capitals suggests a code, unless the whole name is in capitals.
        stands_out = not name.isupper() or f"({word})" in name
        if ports_called(word) or places_called(word):
            continue
        if ports_with_code(word) or (stands_out and places_called(word[:2])):
            return f"{name[: found.start()]} {name[found.end() :]}".strip(" -–,:/()[]"), word
    return name, ""


def _ports_named(name: str, places: Sequence[Place] = ()) -> list[Port]:
    """All that a name or a code may stand for, among the ports of these places if there are any."""
    if found := _exactly(name, places):
        return found
    names, region = _split_region(name)
    inner = region or places
    found = _alternatives(names, inner)
    if not found and len(names) == 1 and "-" in names[0]:
        found = _alternatives(names[0].split("-"), inner)
    return within(found, places) if places else found


def _split_region(name: str) -> tuple[list[str], list[Place]]:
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
        # A loose match counts only if it is a terminal. Otherwise a namesake that the list lacks is more likely.
        if not (exact and places and name == names[0]) and not any(port.terminal for port in found):
            found = []
        readings += [found] if found else []
    if not readings:
        return []
    agreed = [port for port in readings[0] if all(any(map(port.is_near, other)) for other in readings[1:])]
    return agreed or distinct(port for reading in readings for port in reading)
