"""Which column of a route table holds which field. Each column is described once, and then the fields are decided.

A column is taken because `--column` names it, or else because every word of its title is understood. Any other is
left out, unless it could hold a field that the table lacks. Then the user is asked.
"""

import itertools
import re
import shlex
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from ...common import WEEK_HOURS, InputError
from ...common.tables import places_titled, plain_title, question
from .dialogue import Dialogue
from .opening import WANTED
from .ports import CODE
from .titles import MOMENTS, TEXTS, TIMETABLE_ONLY, Meaning, meaning_given, meaning_of, unit_in
from .unknown_columns import MOMENT, is_time_in_port, possible_fields, rough_number

_FIELDS = "port, unlocode, country, distance_nm, handling_hours, queue_hours, window_hours, eta, etb and etd"
# A question about the port stay offers each pair among at most this many columns of times.
_MOST_TIMES = 6
_CLOCK = re.compile(r"\d\d?:?\d\d(?::\d\d)?")
_DATE = re.compile(r"\d+[-/.]\w{1,3}[-/.]\d+|\d+ [^\W\d]+ \d+")
_SPAN_SEPARATOR = re.compile(r" - |[–~]| to |(?<=\d\d)-(?=[a-z]{3}\W+\d\d?:?\d\d$)", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class RouteColumn:
    """A column's title, a cell for each row, and its meaning, whose `name` is empty if it is not understood.

    `style` is "hidden" or "struck out" if a workbook shows it so, unless `--column` names it. `added` has the
    other columns that `--column` gives for the same field, whose hours are added to this one's.
    """

    title: str
    cells: Sequence[str]
    meaning: Meaning
    style: str = ""
    added: Sequence["RouteColumn"] = ()


def describe_columns(titles: Sequence[str], cells: Sequence[Sequence[str]], talk: Dialogue) -> list[RouteColumn]:
    """Give each column its meaning, and drop those that the user ignores. A berth window becomes two columns."""
    written = titles
    # A column whose title is empty or repeated is called "column 3" or "Stay column 3", so that options can name it.
    titles = [t if t and t not in titles[:n] else f"{t} column {n + 1}".strip() for n, t in enumerate(titles)]

    def places(option: str, title: str) -> list[int]:
        if not (found := places_titled(titles, title)):
            raise InputError(f"{option}: {talk.source} has no column {title!r}, but {', '.join(titles)}")
        return found

    ignored = {place for title in talk.answers.ignored_columns for place in places("--ignore-column", title)}
    given = {places("--column", title)[0]: field for field, title in talk.answers.columns}
    if len(given.keys() - ignored) < len(talk.answers.columns):
        raise InputError("--column: a column is named twice, or is also given to --ignore-column")
    columns: list[RouteColumn] = []
    for place, (title, column) in enumerate(zip(titles, cells, strict=True)):
        meaning = meaning_given(given[place], written[place]) if place in given else meaning_of(written[place])
        if place in ignored or not (meaning or any(column) or place in given):
            continue
        if not meaning and columns and _is_time_of_day(written[place], column, columns[-1]):
            meaning = columns[-1].meaning
        ends = _berth_window(given.get(place, title), column)
        if place in given and not (meaning or ends):
            raise InputError(f"--column: {given[place]!r} is no field; the usual ones are {_FIELDS}")
        columns += [RouteColumn(title, end, Meaning(name, 2)) for name, end in ends.items()]
        if not ends:
            style = "hidden" if place + 1 in talk.sheet.hidden_columns else ""
            style = "struck out" if title in talk.sheet.struck_out.get(talk.header, ()) else style
            columns.append(RouteColumn(title, column, meaning or Meaning(""), "" if place in given else style))
    return columns


def decide_fields(columns: Sequence[RouteColumn], talk: Dialogue) -> dict[str, RouteColumn]:
    """Return the column of each field that has one. Raises `InputError` if that is ambiguous."""
    rivals: dict[str, list[RouteColumn]] = {}
    for column in columns:
        rivals.setdefault(column.meaning.name, []).append(column)
    rivals.pop("", None)
    fields = {name: _choose(name, its, talk) for name, its in rivals.items()}
    names = sorted(rivals.get("port", []), key=lambda column: column.meaning.rank)
    if len(names) > 1 and "unlocode" not in fields and all(map(CODE.fullmatch, filter(None, names[0].cells))):
        fields |= {"unlocode": names[0], "port": names[1]}  # Under "Port" and "Port name", the first has the codes.
    if not ({"port", "unlocode"} & fields.keys() or {"from_port", "to_port"} <= fields.keys()):
        raise InputError(f"{talk.source}: has no column of ports; it needs {WANTED}")
    _ask_about_unknown_columns(columns, fields, talk)
    return fields


def _is_time_of_day(title: str, cells: Sequence[str], left: RouteColumn) -> bool:
    """Whether a column, untitled or titled "Time", has the times of day for the column of days on its left."""
    follows_days = left.meaning.name in MOMENTS and not any(re.search(r"\d:\d|^\d{4}$", cell) for cell in left.cells)
    return follows_days and plain_title(title) in ("", "time") and any(map(_CLOCK.fullmatch, cells))


def _berth_window(title: str, cells: Sequence[str]) -> dict[str, Sequence[str]]:
    """The berthings and the departures, if this is a column of windows such as "Mon 08:00 - Tue 20:00"."""
    spans = [_SPAN_SEPARATOR.split(cell) for cell in cells]
    has_spans = any(len(span) == 2 and all(map(MOMENT.search, span)) for span in spans)
    if not (has_spans and re.search("berth.*window", plain_title(title))):
        return {}
    return {"berthing": [span[0].strip() for span in spans], "departure": [" ".join(s[1:]).strip() for s in spans]}


def _choose(name: str, columns: list[RouteColumn], talk: Dialogue) -> RouteColumn:
    # An empty column of a template gives way to a filled one.
    filled = [column for column in columns if any(column.cells) or column.meaning.rank < 0] or columns
    best, *others = sorted(filled, key=lambda column: (column.meaning.rank, column.meaning.unit not in (None, 1)))
    equals = [other for other in others if other.meaning.rank == best.meaning.rank]
    if best.style:
        cause, leave_out = f"the column {best.title!r} is {best.style}", ["--ignore-column", best.title]
        if best.style == "struck out" or (name.endswith(("_hours", "_nm")) and not all(one.style for one in others)):
            talk.ask(
                talk.header, cause, {"to leave it out": leave_out, "to read it": ["--column", f"{name}={best.title}"]}
            )
        talk.warn(talk.header, f"{cause}, and is read; to leave it out, give {shlex.join(leave_out)}")
    if name in MOMENTS:  # If no column has both the day and the time, the cells of these columns are joined.
        whole = [one for one in (best, *equals) if any(MOMENT.search(c) and "00:00:00" not in c for c in one.cells)]
        parts = zip(*(column.cells for column in whole[:1] or (best, *equals)), strict=True)
        return replace(best, cells=[" ".join(part).strip() for part in parts])
    if best.meaning.rank < 0 and name.endswith("_hours"):
        return replace(best, added=equals) if equals else best
    for other in equals:
        # The same value in a second unit is no rival, and neither is a second name or speed.
        is_amount = name not in TIMETABLE_ONLY and plain_title(name) not in TEXTS
        if is_amount and (best.meaning.unit or 1) == (other.meaning.unit or 1):
            answers = {f"to take {one.title!r}": ["--column", f"{name}={one.title}"] for one in (best, other)}
            talk.ask(talk.header, f"the columns {best.title!r} and {other.title!r} both stand for {name}", answers)
    return best


def _ask_about_unknown_columns(
    columns: Sequence[RouteColumn], fields: Mapping[str, RouteColumn], talk: Dialogue
) -> None:
    """Ask about each unknown column that may hold a missing field, before a default or a look-up fills that field."""
    times = {name for name in MOMENTS if name in fields and any(fields[name].cells)}
    settled = {*fields, *talk.given_hours}
    if "handling_hours" in settled or times != {"arrival", "departure"}:
        settled.add("berthing")
    if "departure" in times and len(times) > 1:
        settled.add("handling_hours")
    if "arrivals_per_day" in fields or {"arrival", "berthing"} <= times:
        settled.add("queue_hours")
    if "queue_hours" in settled or "berthing" not in times:
        settled.add("arrival")
    if "handling_hours" not in settled:
        _ask_about_unknown_times(columns, talk)
    foreign = any(not meaning_of(title) for _, title in talk.answers.columns)
    questions, doubts = [], {}
    for column in columns:
        possible = () if column.meaning.name else possible_fields(column.title, column.cells, foreign=foreign)
        if missing := [name for name in possible if name not in settled]:
            doubts[column.title] = missing
            answers = {f"to call it {name}": ["--column", f"{name}={column.title}"] for name in missing}
            if unit := _other_unit(column, missing[0]):
                answers[f"if those are {unit}"] = ["--column", f"{missing[0].partition('_')[0]}_{unit}={column.title}"]
            answers["to leave it out"] = ["--ignore-column", column.title]
            cause = f"the column {column.title!r} has a name or a unit that is not known"
            if missing[0] in ("handling_hours", "queue_hours", "window_hours"):
                cause += f", and neither another column nor --{missing[0].replace('_', '-')} gives {missing[0]}"
            questions.append(str(question(f"{talk.source}: line {talk.header}", cause, answers)))
        elif possible == ("handling_hours",) and "queue_hours" not in settled and is_time_in_port(column.title):
            way_out = shlex.join(["--column", f"queue_hours={column.title}"])
            talk.warn(talk.header, f"the hours under {column.title!r} are not used; if they are a wait, give {way_out}")
    if len(stays := [title for title, missing in doubts.items() if "handling_hours" in missing]) > 1 and not foreign:
        answer = {"to add them up": [word for title in stays for word in ("--column", f"handling_hours={title}")]}
        questions.append(str(question(f"{talk.source}: line {talk.header}", "the stay may be in parts", answer)))
    if questions:
        raise InputError("\n".join(questions))


def _other_unit(column: RouteColumn, name: str) -> str | None:
    """The unit other than the field's own that a column's numbers may have, where its title names none that we know."""
    if name in MOMENTS or unit_in(column.title, name):
        return None
    largest = max(map(rough_number, column.cells))
    return "km" if name == "distance_nm" else "days" if largest <= 5 else "minutes" if largest > WEEK_HOURS else None


def _ask_about_unknown_times(columns: Sequence[RouteColumn], talk: Dialogue) -> None:
    """Two days with times in one row may be the ends of the port stay, whatever their columns are called."""
    timed = []
    for column in columns:
        if not re.search("cut|closing|deadline", plain_title(column.title)):
            # A timetable's dates differ from call to call, and those of its validity do not.
            has_dates = len(set(filter(_DATE.fullmatch, column.cells))) > 1
            timed += [column.title] * max(has_dates, *(len(MOMENT.findall(cell)) for cell in column.cells))
    answers = {}
    for start, end in itertools.combinations(timed[:_MOST_TIMES], 2):
        ends = [f"berth_window={start}"] if start == end else [f"etb={start}", "--column", f"etd={end}"]
        answers["if they do" if len(timed) == 2 else f"if it is from {start!r} to {end!r}"] = ["--column", *ends]
    if answers:
        titles = " and ".join(map(repr, dict.fromkeys(timed)))
        answers["for one stay at every call"] = ["--handling-hours", "HOURS"]
        talk.ask(talk.header, f"the times under {titles} may give the port stay", answers)
