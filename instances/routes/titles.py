"""What a column's title means in the trade's words: which value it holds, in which unit, and of which leg."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace

from ...common.tables import plain_title, spellings

TO_NEXT = "to-next"
FROM_PREVIOUS = "from-previous"
KM_PER_NM = 1.852
_KM_PER_STATUTE_MILE = 1.609344

# Each unit's spellings, as a pattern, and its size in hours or in nautical miles. At sea a mile is a nautical one.
TIME_UNITS = {
    "hours?|hrs?|hs?|std|stunden|horas|heures|uur|ч|小时": 1.0,
    "days?|dys?|d|tagen?|j|jours|d[ií]as|giorni|dagen|сут|天": 24.0,
    "minut(?:e[sn]?|os|i)|mins?|мин|分钟": 1 / 60,
}
LENGTH_UNITS = {
    "statutemiles?": _KM_PER_STATUTE_MILE / KM_PER_NM,
    "(?:nautical|naut|sea|n)?miles?|nmi|nms?": 1.0,
    "kilomet(?:er|re)[sn]?|kms?|км|公里": 1 / KM_PER_NM,
}
_TIME = "|".join(TIME_UNITS)
_LENGTH = "|".join(LENGTH_UNITS)

# Where several columns could name the port, the first title here is taken.
_TEXT_TITLES = {
    "port": "port port_name port_of_call ports ports_of_call name calling_port port_call port_rotation rotation "
    "harbour harbor location city hafen puerto porto",
    "unlocode": "unlocode locode unloc unloc_code un_location_code port_unlocode port_locode un_code port_code code",
    "country": "country country_name country_code port_country country_region nation ctry",
    "from_port": "from_port from origin origin_port departure_port previous_port prev_port last_port pol",
    "to_port": "to_port to next_port destination destination_port arrival_port pod",
    "model": "model queue_model",
    "sequence": "sequence seq seq_no order call_order call_sequence",
    "utc_offset": "utc_offset utc gmt gmt_offset time_zone tz",
}
TEXTS = {
    plain_title(title): (name, rank)
    for name, titles in _TEXT_TITLES.items()
    for rank, title in enumerate(titles.split())
}
# The instance file's own words. A column with one of these titles goes before one with the trade's.
_OWN_WORDS = spellings(
    distance_nm="distance nm distance_nmi distance_nautical_miles distance_to_next distance_to_next_nm dist_nm",
    handling_hours="handling handling_h handling_hrs handling_time handling_time_h handling_time_hours",
    window_hours="window window_h window_hrs time_window time_window_h time_window_hours",
    queue_hours="queue queue_h queue_hrs queue_time queue_time_h queue_time_hours waiting_hours wait_hours",
    overrun_hours="overrun overrun_h overrun_hrs",
    arrivals_per_day="",
    service_days="",
    berths="",
    capacity="queue_capacity",
)

# All patterns below are for plain titles, which have no spaces: "Port Stay (hrs)" is "portstayhrs".
_USUAL = "average|avg|ave|mean|expected|exp|estimated|est|planned|scheduled|standard|std|proforma|typical"
_TIME_FILLER = f"{_USUAL}|total|time|duration|in|at|for|of|percall|hhmm"
_WHERE = "(?:port|berth|berthing|anchor|anchorage)"
# Each entry is (field, pattern, whether that alone is a time). "Berth" only names the berth, unlike "Berth hours".
# For each field, the first entry that a table has is taken: the cargo work is nearer to handling than the whole stay.
_TIMED = (
    ("handling_hours", "(?:cargo|container)?handling", True),
    ("handling_hours", "(?:cargo|port|terminal)?(?:operations?|operating|ops|work|working)|cargo", False),
    ("handling_hours", "(?:berth|quay|terminal)stay", True),
    ("handling_hours", "berth|berthing|alongside|quay", False),
    ("handling_hours", "(?:port)?(?:stay|turnaround)(?:(?:in|at)port)?|inport", True),
    ("handling_hours", "port", False),
    ("queue_hours", f"{_WHERE}?(?:wait|waiting|queue|queuing|queueing)(?:(?:at|for|in){_WHERE})?", True),
    ("queue_hours", "anchor|anchorage|(?:port)?congestion(?:delay)?", False),
    ("window_hours", "(?:arrival|ontime)?(?:window|tolerance)", True),
    ("overrun_hours", "(?:handling)?overruns?", True),
)
_TO_NEXT = "(?:to|till|until)?(?:the)?next(?:port|call|leg)?|togo|outbound|onward"
_FROM_PREVIOUS = "(?:from|fm|since)?(?:the)?(?:previous|prev|last|preceding|prior)(?:port|call|leg)?|inbound"
_CUMULATIVE = "cumulative|cumulated|cumul|cum|accumulated|accum|acc|running(?:total)?|from(?:start|origin|firstport)"
_DISTANCE = "distances?|dist|mileage"
_DISTANCE_FILLER = f"{_USUAL}|sea|sailing|steaming|nautical|leg|length|porttoport|total|in"
# The fields that hold a day and a time.
MOMENTS = {
    "arrival": "eta|ata|arrival|arrives?|arr",
    "berthing": "etb|atb",
    "departure": "etd|ets|atd|departure|departs?|dep|sails",
}
# These fields only help to keep today's timetable. A row with no others is no call, and no header.
TIMETABLE_ONLY = ("speed_knots", "utc_offset")
_SPEED = f"(?:{_USUAL}|sea|service|leg|sailing|required|req)*(?:speed|spd|knots|kts)(?:in|knots|kts?|kn)*"
# The position of "Port stay" in `_TIMED`, from 1. The entries before it time only a part of the stay.
WHOLE_STAY_RANK = 5


@dataclass(frozen=True)
class Meaning:
    """What a title says.

    Attributes:
        name: The value that the column holds, such as "handling_hours".
        rank: Of two columns for one value, the one with the lower rank is taken. It is -1 for a `--column`.
        unit: The size of the column's unit in hours or nautical miles, if the title states one.
        direction: `TO_NEXT` or `FROM_PREVIOUS`, if a distance's title says which leg it is.
        cumulative: Whether it says that the distances are running totals.
    """

    name: str
    rank: int = 0
    unit: float | None = None
    direction: str | None = None
    cumulative: bool = False


def meaning_of(title: str) -> Meaning | None:
    """What a column of this title holds, or `None` unless every word of the title is understood."""
    plain = plain_title(title)
    if plain in TEXTS:
        return Meaning(*TEXTS[plain])
    # The patterns would be slow on a whole line of data. "Handling ($)" and "Waiting (%)" are no hours.
    if len(plain) > 60 or re.search("[$€£¥%％]", title):
        return None
    if re.fullmatch(_SPEED, plain):
        return Meaning("speed_knots")
    for name, words in MOMENTS.items():
        if re.fullmatch(f"(?:{_USUAL}|day|date|time|of)*(?:{words})(?:day|weekday|date|time|local|lt|utc)*", plain):
            # The plan goes before what happened, and local time before UTC.
            return Meaning(name, 1 if re.search("^at[abd]|utc", plain) else 0)
    meaning = _distance(plain) or _time(plain)
    if name := _OWN_WORDS.get(plain):
        return Meaning(name, 0, meaning.unit, meaning.direction) if meaning else Meaning(name)
    return meaning


def meaning_given(field: str, title: str) -> Meaning | None:
    """What `--column FIELD=TITLE` says. FIELD is any title that is understood, such as `handling_days`."""
    given = Meaning(field) if field in MOMENTS else meaning_of(field)
    if given is None:
        return None
    own = meaning_of(title)
    meaning = own if own and own.name == given.name and not (given.direction or given.cumulative) else given
    # `distance_nm=Etappe (km)` names the field, and leaves the unit to the title.
    stated = (meaning.unit if meaning is own else None) or unit_in(title, given.name)
    return replace(meaning, rank=-1, unit=stated if stated and given.unit in (None, 1) else given.unit)


def unit_in(title: str, field: str) -> float | None:
    """The size of a unit of this field that a title has in brackets, or as its last word."""
    words = re.findall(r"(?<=[(\[])\w+(?=\.?[)\]])|[^\W\d_]+(?=\W*$)", title.casefold())
    sizes = (unit_size(word, LENGTH_UNITS if field == "distance_nm" else TIME_UNITS) for word in words)
    return next(filter(None, sizes), None)


def unit_size(word: str, units: Mapping[str, float]) -> float | None:
    """The size of the unit that a plain word spells, if it is one of these."""
    return next((size for pattern, size in units.items() if re.fullmatch(pattern, word)), None)


def _distance(plain: str) -> Meaning | None:
    word = f"(?P<next>{_TO_NEXT})|(?P<previous>{_FROM_PREVIOUS})|(?P<sum>{_CUMULATIVE})|(?P<unit>{_LENGTH})"
    found = re.fullmatch(f"(?:{word}|{_DISTANCE}|{_DISTANCE_FILLER})+", plain)
    if not found or not re.search(f"{_DISTANCE}|{_LENGTH}", plain) or (found["next"] and found["previous"]):
        return None
    direction = TO_NEXT if found["next"] else FROM_PREVIOUS if found["previous"] else None
    # A "total distance" may be a leg's or a running total, so any other column of distances goes before it.
    rank = 4 if found["sum"] else 3 if "total" in plain else 2 if found["previous"] else 1
    return Meaning("distance_nm", rank, unit_size(found["unit"] or "", LENGTH_UNITS), direction, bool(found["sum"]))


def _time(plain: str) -> Meaning | None:
    for rank, (name, noun, stands_alone) in enumerate(_TIMED, 1):
        # In front, "min" is a minimum.
        before = f"(?:{_TIME_FILLER}|(?P<first>hours|hrs|days|minutes))*"
        found = re.fullmatch(f"{before}(?:{noun})(?:{_TIME_FILLER})*(?P<last>{_TIME})?(?:percall)?", plain)
        if not found:
            continue
        unit = found["last"] or found["first"] or ""
        # "Berth day" is a day of the week.
        if stands_alone or unit not in ("", "day") or re.search("time|duration|hhmm", plain):
            return Meaning(name, rank, unit_size(unit, TIME_UNITS))
    return None
