"""The rows of a route table that are no calls: totals, subtotals, headings of sections and footnotes."""

import re
from collections.abc import Sequence

from .entries import Entry, Remarks
from .ports import CODE, plain_name

_ADDITIVE = ("distance_nm", "handling_hours", "queue_hours")
_SUMMARY = re.compile(
    r"\b((sub|grand)?total(s|e|es)?|ttl|totaal|sum|summe|suma|gesamt|average|avg|mean|round ?(trip|voyage)|итого)\b"
    "|合计|合計|总计|總計|합계"
)
_HEADING = re.compile(r"((north|south|east|west) ?bound|[nsew] ?b|(head|back) ?haul|(out|in|home)(bound|ward))( leg)?")
_FOOTNOTE = re.compile(r"(notes?|remarks?|source|n\.?b\.?)\s*:", re.IGNORECASE)
# The particulars of the service, which often stand under its calls.
_PARTICULARS = re.compile(r"\b(vessels?|ships|speed|frequency|capacity|teu|consumption|duration|weeks|days|buffer)\b")
# A total that is rounded, or has or lacks one leg, is within about this factor of the sum.
_ROUGH_SUM_FACTOR = 1.25
# One row is the sum of one other whenever the two are equal, as on a shuttle.
_FEWEST_TERMS = 2
_ASK = "if it is a total, remove it, and if it is a call, give its UN/LOCODE"


def without_labelled_rows(entries: Sequence[Entry], remarks: Remarks) -> list[Entry]:
    """Leave out the rows whose name says that they are no call. Their cells need not be numbers."""
    kept = []
    for entry in entries:
        name = plain_name(entry.name)
        first = next(iter(entry.cells.values()))
        is_heading = len(entry.cells) == 1 and (_HEADING.fullmatch(plain_name(first)) or first.startswith("*"))
        is_a_rule = not any(map(plain_name, entry.cells.values()))
        # Total Terminals is a berth at Long Beach.
        may_be_a_port = "terminal" in name or (entry.match and entry.match.candidates)
        has_code = "port" in entry.cells and CODE.fullmatch(entry.cells.get("unlocode", ""))
        is_summary = not may_be_a_port and (_SUMMARY.search(name) or (_PARTICULARS.search(name) and not has_code))
        if is_summary or is_heading or is_a_rule or _FOOTNOTE.match(first):
            remarks.note(entry.line, f"is left out, as {entry.name or first!r} is no port")
        else:
            kept.append(entry)
    return kept


def without_sums(entries: Sequence[Entry], remarks: Remarks) -> list[Entry]:
    """Leave out the rows that add up the others, whatever they are called.

    Raises:
        InputError: A row adds up the others, and nothing shows whether that is by chance.
    """
    kept: list[Entry] = []
    section_start = 0
    for index, entry in enumerate(entries):
        # A total stands under all rows or above them, and a subtotal under its section.
        groups = [entries[1:]] if index == 0 else [kept, kept[section_start:]]
        if any(_is_sum(entry, group, index == len(entries) - 1, remarks) for group in groups):
            remarks.note(entry.line, f"is left out, as it is the sum of other rows: {entry.name or 'it'!r} is no call")
            section_start = len(kept)
        else:
            kept.append(entry)
    _refuse_rough_total(kept, remarks)
    return kept


def _refuse_rough_total(entries: Sequence[Entry], remarks: Remarks) -> None:
    """Ask about a last row that alone is no port, and comes near the sum of the others in every column."""
    *terms, last = entries
    stated = [name for name in _ADDITIVE if last.values.get(name)]
    if len(terms) < _FEWEST_TERMS or not stated or not last.match or not all(term.port for term in terms):
        return
    sums = {name: sum(term.values.get(name, 0) for term in terms) for name in stated}
    is_near = all(sums[name] / _ROUGH_SUM_FACTOR < last.values[name] < sums[name] * _ROUGH_SUM_FACTOR for name in sums)
    if is_near and not last.match.resembles_a_port():
        remarks.refuse(last.line, f"{last.name!r} has about the sum of the other rows' {' and '.join(stated)}; {_ASK}")


def _is_sum(entry: Entry, terms: Sequence[Entry], is_last: bool, remarks: Remarks) -> bool:
    if len(terms) < _FEWEST_TERMS or entry.is_at(terms[0]):
        return False
    stated = [name for name in _ADDITIVE if entry.values.get(name)]
    summed = [name for name in stated if _adds_up(entry.values[name], [term.values.get(name, 0) for term in terms])]
    # A total that leaves a row out, or counts the waiting with the stay, is still larger than each of its terms.
    is_largest = all(entry.values[name] > max(term.values.get(name, 0) for term in terms) for name in stated)
    if not summed or not (is_largest or len(summed) > 1):
        return False
    if not entry.name:
        return True
    # In a table of codes alone, a label of five letters such as CYCLE only looks like one.
    is_surely_a_code = "port" in entry.cells or entry.port or len(summed) == 1
    if is_surely_a_code and CODE.fullmatch(entry.cells.get("unlocode", "")):
        return False
    # Stays of 12, 12 and 24 hours add up by chance. Distances hardly do, and the more rows and columns, the less.
    is_strong = "distance_nm" in summed or len(summed) > 1
    has_many_terms = sum(bool(term.values.get(summed[0])) for term in terms) > _FEWEST_TERMS
    if is_last and len(summed) > 1 and has_many_terms:
        return True
    # The way home along a coast is as long as the legs out.
    if entry.match and (entry.match.candidates or entry.match.conflict):
        return False
    known = sum(bool(term.match and term.match.candidates) for term in terms)
    is_misspelt = bool(entry.match and entry.match.resembles_a_port())
    is_odd_one_out = 2 * known > len(terms) and not is_misspelt
    if is_odd_one_out and (summed == stated or len(summed) > 1) and (is_strong or is_last):
        return True
    if is_last and is_strong:
        doubt = f"{entry.name!r} has the sum of the other rows' {' and '.join(summed)}"
        if has_many_terms or (not is_misspelt and (len(summed) > 1 or known)):
            remarks.refuse(entry.line, f"{doubt}; {_ASK}")
        remarks.warn(entry.line, f"{doubt}, and is taken as a call; if it is a total, remove it")
    return False


def _adds_up(total: float, terms: Sequence[float]) -> bool:
    filled = [term for term in terms if term]
    # A sheet adds its exact values and shows them rounded, which can move each by half a unit.
    rounding = min(0.5 * (len(filled) + 1), 0.01 * abs(total))
    return len(filled) >= _FEWEST_TERMS and abs(total - sum(filled)) <= rounding
