"""The rows of a route table, and which of them are calls: not totals, headings, footnotes or calls that are omitted."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from .columns import RouteColumn
from .dialogue import Dialogue
from .ports import CODE, Port, PortMatch, plain_name
from .titles import MOMENTS, TIMETABLE_ONLY

_ADDITIVE = ("distance_nm", "handling_hours", "queue_hours")
_SUMMARY = re.compile(
    r"\b((sub|grand)?total(s|e|es)?|ttl|totaal|sum|summe|suma|gesamt|average|avg|mean|round ?(trip|voyage)|итого)\b"
    "|合计|合計|总计|總計|합계"
)
_HEADING = re.compile(r"((north|south|east|west) ?bound|[nsew] ?b|(head|back) ?haul|(out|in|home)(bound|ward))( leg)?")
_FOOTNOTE = re.compile(r"(notes?|remarks?|source|n\.?b\.?)\s*:", re.IGNORECASE)
# Details of the service, such as "Service speed", which often stand under its calls.
_SERVICE_DETAILS = re.compile(
    r"\b(vessels?|ships|speed|frequency|capacity|teu|consumption|duration|weeks|days|buffer)\b"
)
NO = re.compile("no?|none|false|0")
# Words for a call that is not made. "Cancelled" and the like count only at the start of a phrase or after a word such
# as "call", since "feeder cancelled" is about something else.
_OMITTED = re.compile(
    r"\b(omit(ted|ting)?|omission|blank(ed|ing|[ -]sailing)|skip(ped|ping)?|entf[aä]llt)\b|跳港|取消"
    r"|\bnot? (longer |be )?(call|serv)(ed|ing)?\b"
    r"|(^|[^\w\s] ?|\b(port|call|voyage|sailing|service|temporarily|is|was|be|been) )"
    r"(cancel(l?ed|ad[oa])?\b|suspended|inactive|deleted|removed|dropped|annul|(blank|void|closed|cnx|cxl)\W*$)"
)
# Words that take such a statement back, as in "may be omitted" and "never omitted".
_IN_DOUBT = re.compile(r"\b(may|can|if|never|(not|no)\b(?! (longer |be )?(call|serv)))\b")
# A total that is rounded, or has or lacks one leg, is within about this factor of the sum.
_ROUGH_SUM_FACTOR = 1.25


@dataclass
class RouteRow:
    """One row of the table.

    Attributes:
        line: Its line in the file.
        cells: The text of each filled cell that is used, by its field.
        others: The text of its other filled cells, by their titles.
        values: Its numbers, in hours and nautical miles.
        sources: Where each value came from that the row does not state, such as "searoute" or "default".
        match: What searoute knows of its port. `None` if searoute is not installed.
        leg_knots: The speed that the table plans to the next call, or 0.
    """

    line: int
    cells: dict[str, str]
    others: dict[str, str]
    values: dict[str, float] = field(default_factory=dict)
    sources: dict[str, str] = field(default_factory=dict)
    match: PortMatch | None = None
    leg_knots: float = 0

    @property
    def name(self) -> str:
        """The port as the table calls it, or an empty text."""
        return self.cells.get("port") or self.cells.get("unlocode", "")

    @property
    def port(self) -> Port | None:
        """The one port that the row stands for, if it is known."""
        return self.match.port if self.match else None

    @property
    def is_known(self) -> bool:
        """Whether searoute has one port or more of this name."""
        return bool(self.match and self.match.candidates)

    def is_at(self, other: "RouteRow") -> bool:
        """Whether two rows are at the same port, however they spell it."""
        if self.port and other.port:
            return self.port.unlocode == other.port.unlocode
        if "unlocode" in self.cells and "unlocode" in other.cells:
            return plain_name(self.cells["unlocode"]) == plain_name(other.cells["unlocode"])
        names = {plain_name(row.name).removesuffix(" return") or row.name for row in (self, other)}
        countries = {row.cells.get("country") for row in (self, other)} - {None}
        return len(names) == 1 and len(countries) < 2


def filled_rows(
    lines: Sequence[int], columns: Sequence[RouteColumn], fields: Mapping[str, RouteColumn], talk: Dialogue
) -> list[RouteRow]:
    """Return the rows that have a port or any of a call's values, less those that the user ignores."""
    taken = {column.title for column in fields.values()}
    unused = [one for one in columns if one.title not in taken and one.meaning.name not in MOMENTS]
    if titles := [one.title for one in unused if one.meaning.rank >= 0]:
        talk.notes.append(f"{talk.source}: these columns are not used: {', '.join(titles)}")
    rows = []
    for index, line in enumerate(lines):
        cells = {name: column.cells[index] for name, column in fields.items() if column.cells[index]}
        others = {one.title: one.cells[index] for one in unused if one.cells[index]}
        if line in talk.answers.ignored_lines:
            talk.note(line, "is left out by --ignore-line")
            if "distance_nm" in cells:
                talk.warn(line, "if this was a call, check the distance of the leg that now passes it by")
        elif cells.keys() - TIMETABLE_ONLY:
            rows.append(RouteRow(line, cells, others))
        else:
            talk.note(line, "is left out, as it has no port and none of a call's values")
    return rows


def without_labelled_rows(rows: Sequence[RouteRow], talk: Dialogue) -> list[RouteRow]:
    """Leave out the rows whose words say that they are no port. Ask about a port that may not be called at."""
    kept, doubts = [], {}
    for row in rows:
        if row.line not in talk.answers.kept_lines:
            if _is_label(row):
                talk.note(row.line, f"is left out, as {row.name or next(iter(row.cells.values()))!r} is no port")
                continue
            for title, cell in (row.cells | row.others).items():
                if _says_omitted(title, cell, row.name):
                    doubts[row.line] = f"{title}: {cell!r} suggests that {row.name!r} is not called at"
            if struck := [text for text in talk.sheet.struck_out.get(row.line, ()) if text in row.cells.values()]:
                doubts[row.line] = f"{struck[0]!r} is struck out"
            if row.line in talk.sheet.hidden_lines:
                doubts[row.line] = f"the row of {row.name!r} is hidden"
        kept.append(row)
    if doubts:
        talk.ask_if_calls(doubts)
    return kept


def without_sums(rows: Sequence[RouteRow], talk: Dialogue) -> list[RouteRow]:
    """Leave out the rows that add up the others, whatever they are called. Ask where that may be chance."""
    kept: list[RouteRow] = []
    section_start = 0
    for index, row in enumerate(rows):
        # A total stands under all rows or above them, and a subtotal under its section.
        groups = [rows[1:]] if index == 0 else [kept, kept[section_start:]]
        is_last = index == len(rows) - 1
        if row.line not in talk.answers.kept_lines and any(_is_sum(row, group, is_last, talk) for group in groups):
            talk.note(row.line, f"is left out, as it is the sum of other rows: {row.name or 'it'!r} is no call")
            section_start = len(kept)
        else:
            kept.append(row)
    *terms, last = kept
    if len(terms) > 1 and all(term.port for term in terms) and last.line not in talk.answers.kept_lines:
        sums = {name: sum(term.values.get(name, 0) for term in terms) for name in _ADDITIVE if last.values.get(name)}
        is_near = all(1 / _ROUGH_SUM_FACTOR < sums[name] / last.values[name] < _ROUGH_SUM_FACTOR for name in sums)
        if sums and is_near and last.match and not last.match.resembles_a_port():
            talk.ask_if_calls({last.line: f"{last.name!r} has about the sum of the other rows' {' and '.join(sums)}"})
    return kept


def _says_omitted(title: str, cell: str, port: str) -> bool:
    """Whether a cell says that a call is not made: in words, by a yes or no, or by a `#` before the port."""
    if NO.fullmatch(plain_name(cell)):
        return bool(re.fullmatch("active|included?|enabled|call(ed|ing)?", plain_name(title)))
    if re.fullmatch("y|yes|x|true|1", plain_name(cell)):
        return bool(_OMITTED.fullmatch(re.sub("^(is|port|call) | (port|call)$", "", plain_name(title))))
    words = cell.casefold().removeprefix(f"{port.casefold().partition(' ')[0]} ")
    return bool(
        (_OMITTED.search(words) and not _IN_DOUBT.search(words)) or (cell == port and re.match(r"# ?[^\W\d]", cell))
    )


def _is_label(row: RouteRow) -> bool:
    name, first = plain_name(row.name), next(iter(row.cells.values()))
    is_heading = len(row.cells) == 1 and (_HEADING.fullmatch(plain_name(first)) or first.startswith("*"))
    is_only_punctuation = not any(map(plain_name, row.cells.values()))
    has_code = "port" in row.cells and CODE.fullmatch(row.cells.get("unlocode", ""))
    is_summary = _SUMMARY.search(name) or (_SERVICE_DETAILS.search(name) and not has_code)
    is_waypoint = "distance_nm" not in row.cells and re.search("of good hope|^cogh$|cape horn|^via ", name)
    may_be_a_port = row.is_known or "terminal" in name  # Total Terminals is a berth at Long Beach.
    return bool(
        is_heading
        or is_only_punctuation
        or _FOOTNOTE.match(first)
        or ((is_summary or is_waypoint) and not may_be_a_port)
    )


def _is_sum(row: RouteRow, terms: Sequence[RouteRow], is_last: bool, talk: Dialogue) -> bool:
    stated = {name: [term.values.get(name, 0) for term in terms] for name in _ADDITIVE if row.values.get(name)}
    summed = [name for name, column in stated.items() if _adds_up(row.values[name], column)]
    if not summed or row.is_at(terms[0]):
        return False
    # A total that leaves a row out, or counts the waiting with the stay, is still larger than each of its terms.
    if len(summed) == 1 and any(row.values[name] <= max(column) for name, column in stated.items()):
        return False
    if not row.name:
        return True
    # In a table of codes alone, a label of five letters such as CYCLE only looks like one.
    if CODE.fullmatch(row.cells.get("unlocode", "")) and ("port" in row.cells or row.port or len(summed) == 1):
        return False
    # Stays of 12, 12 and 24 hours add up by chance. That is less likely for distances, or with more rows or columns.
    is_strong = "distance_nm" in summed or len(summed) > 1
    has_many_terms = sum(map(bool, stated[summed[0]])) > 2
    if is_last and len(summed) > 1 and has_many_terms:
        return True
    if row.is_known or (row.match and row.match.conflict):  # The way home along a coast is as long as the legs out.
        return False
    known = sum(term.is_known for term in terms)
    is_misspelt = bool(row.match and row.match.resembles_a_port())
    is_odd_one_out = 2 * known > len(terms) and not is_misspelt
    if is_odd_one_out and len(summed) >= min(len(stated), 2) and (is_strong or is_last):
        return True
    if is_last and is_strong:
        cause = f"{row.name!r} has the sum of the other rows' {' and '.join(summed)}"
        if has_many_terms or (not is_misspelt and (len(summed) > 1 or known)):
            talk.ask_if_calls({row.line: cause})
        talk.warn(row.line, f"{cause}, and is taken as a call; if it is a total, give --ignore-line {row.line}")
    return False


def _adds_up(total: float, terms: Sequence[float]) -> bool:
    filled = [term for term in terms if term]
    # A sheet adds its exact values and shows them rounded, which can move each by half a unit.
    rounding = min(0.5 * (len(filled) + 1), 0.01 * abs(total))
    # A sum needs two terms, or else each of a shuttle's two equal legs would be the other's total.
    return len(filled) > 1 and abs(total - sum(filled)) <= rounding
