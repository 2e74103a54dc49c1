"""A table may say in words which way its ships go. A leg that is looked up must not go another way."""

import itertools
import re
from collections.abc import Iterator, Sequence

from ...common import InputError
from .dialogue import Dialogue
from .ports import CANALS, plain_name, sea_route
from .rows import NO, RouteRow

_VIA = r"\b(?:via|by|through|a?round|south of|rout\w+|canal|passage)(?: the| le)?"
_NOT = r"\b(?:avoid\w*|no[nt]?|without|excl\w*|bypass\w*|ohne|sans|sin)(?: via| by| through)?(?: the)?"
_SHUT = r"(?: canal)? (?:no$|avoid|closed|diver|suspended)"
_GOOD_HOPE = r"good hope|\bc ?o? ?g ?h\b|guten hoffnung|bonne esperance|buena esperanza|好望角|\bkap\b"
_CAPE = rf"(?<!ern )\bcape(?: rout|$)|{_VIA} (?:cape?\b|cabo|africa)"
# Each entry is (pattern, the canal that it names, the canals that it rules out). The first that matches counts.
# Of two canals that are ruled out, the one that the writer more likely meant stands first.
_WAYS = (
    (rf"{_NOT} (?:cape|co?gh|good hope)", None, ()),
    (rf"cape horn|magellan|{_VIA} horn", None, ("panama", "suez")),
    (rf"{_GOOD_HOPE}|{_CAPE}|{_NOT} canals?$", None, ("suez", "panama")),
    (rf"{_NOT} (?:suez|red sea)|(?:suez|red sea){_SHUT}", None, ("suez",)),
    (rf"{_NOT} panama|panama{_SHUT}", None, ("panama",)),
    (r"\bsuez", "suez", ("panama",)),
    (rf"{_VIA} panama|panama canal|^panama (?:y|yes|x|true)$", "panama", ("suez",)),
)
# Under the title Routing, Via or Canal, any word but "direct", "westbound" and the like may name another way.
_OTHER_WAY = re.compile(
    r"(?:route?ing|via|canal): (?!direct|short|normal|standard|\w*bound|[nsew]/?b\b|malacca)[^\W\d]"
)


def check_avoided(calls: Sequence[RouteRow], talk: Dialogue) -> None:
    """Raise `InputError` if `--avoid` names no canal, or a line without a call."""
    for word in talk.answers.avoid:
        canal, _, line = word.partition(":")
        if canal not in CANALS or line not in ("", *(str(call.line) for call in calls)):
            raise InputError(f"--avoid: must be {' or '.join(CANALS)}, or suez:N for the call on line N, got {word!r}")


def ask_about_canals(calls: Sequence[RouteRow], talk: Dialogue) -> None:
    """Ask if the table's words rule out a canal that a looked-up leg passes. After `--avoid`, that is a warning."""
    legs = [leg for leg in itertools.pairwise([*calls, calls[0]]) if "distance_nm" in leg[0].sources]
    if not legs:
        return

    def passed(*avoid: str) -> dict[int, list[str]]:
        return {a.line: sea_route(a.port, b.port, (*talk.answers.avoided(a.line), *avoid))[1] for a, b in legs}

    canals = {canal for its in passed().values() for canal in its}
    if not talk.answers.avoid and canals & set(_way(talk.sheet.name or "")[1] or ()):
        cause = "the sheet's name says which way to go, but the legs take the shortest"
        talk.warn(talk.header, f"{cause}; --avoid changes them")
    ways = [(*text, *_way(text[1])) for text in _texts(calls, talk)]
    named_canals = {named for *_, named, _ in ways if named}
    for line, text, ignore, named, ruled_out in ways:
        if ruled_out is None:
            ruled_out = () if canals & named_canals else CANALS
        wrong = [canal for canal in ruled_out if canal in canals]
        cause = f"{text[:80]!r} names a way, but the legs without a distance"
        # No warning for a canal that one text rules out and another names: the user has chosen leg by leg.
        if talk.answers.avoid and (named not in canals if named else set(wrong) - named_canals):
            fault = f"do not pass {named.title()}" if named else f"go by {wrong[0].title()}"
            talk.warn(line, f"{cause} {fault}; check them, or write their distances")
            return
        if talk.answers.avoid or not wrong or named in canals:
            continue
        # Kept out of one canal, a leg may take the other.
        avoid = [canal for canal in ruled_out if canal in wrong or any(canal in its for its in passed(*wrong).values())]
        answers = {"to keep them all out of it": [word for canal in avoid for word in ("--avoid", canal)]}
        if named and not any(named in its for its in passed(*avoid).values()):
            answers = {}
        elif named_canals & set(wrong):
            for start in (start for start, _ in legs if set(passed()[start.line]) & set(wrong)):
                words = [word for canal in avoid for word in ("--avoid", f"{canal}:{start.line}")]
                answers[f"for the leg from {start.name!r} alone"] = words
        cause += f" go by {wrong[0].title()}; for a way of your own, write their distances"
        talk.ask(line, cause, answers | {"for the shortest way": ignore})


def _way(text: str) -> tuple[str | None, Sequence[str] | None]:
    """The canal that a text names, and those that it rules out. The latter are `None` for a way that is not known."""
    for words, named, ruled_out in _WAYS:
        if re.search(words, plain_name(text)):
            return named, ruled_out
    return None, None if _OTHER_WAY.match(text.casefold()) else ()


def _texts(calls: Sequence[RouteRow], talk: Dialogue) -> Iterator[tuple[int, str, list[str]]]:
    """The words in any cell, title or footnote, each with its line and the option that sets it aside."""
    for row in calls:
        for title, cell in row.others.items():
            if not NO.fullmatch(plain_name(cell)):
                yield row.line, f"{title}: {cell}", ["--ignore-column", title]
            elif all(NO.fullmatch(plain_name(call.others.get(title, "no"))) for call in calls):
                yield row.line, f"no {title}", ["--ignore-column", title]
        if row.line not in talk.answers.kept_lines:
            yield row.line, row.name, ["--keep-line", str(row.line)]
    read = {talk.header, *(row.line for row in calls), *talk.answers.ignored_lines}
    for line, text in enumerate(talk.sheet.lines, 1):
        if text and line not in read:
            yield line, text.strip(" \t,;"), ["--ignore-line", str(line)]
