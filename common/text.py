"""Users' text stays text in spreadsheets, LaTeX and file names."""

import csv
import hashlib
import io
import re
from collections.abc import Iterable, Sequence

# Control characters, overrides of the writing direction, and what XML or UTF-8 cannot hold.
_INVISIBLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
_LATEX = {
    **{character: f"\\{character}" for character in "&%$#_{}"},
    # After the end of a row, a bracket or a star would be read as its argument. Hyphens and quotes form ligatures.
    **{character: f"{{{character}}}" for character in "[]*`"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "–": "--",
    "∞": r"$\infty$",
    "≤": r"$\le$",
    "−": "$-$",
    "χ": r"$\chi$",
    "τ": r"$\tau$",
    "Σ": r"$\Sigma$",
    "²": r"\textsuperscript{2}",
    "₂": r"\textsubscript{2}",
}
_DEVICES = re.compile(r"con|prn|aux|nul|(com|lpt)\d")


def visible(text: str) -> str:
    """Return `text` with control characters, and others that have no shape, spelt as Python escapes."""
    return _INVISIBLE.sub(lambda match: ascii(match[0])[1:-1], text)


def latex_text(text: str) -> str:
    """Return LaTeX source that prints `text` as it stands."""
    return re.sub("-(?=-)", "-\0", visible(text)).translate(str.maketrans({**_LATEX, "\0": "{}"}))


def csv_text(rows: Iterable[Sequence[object]]) -> str:
    """Return `rows` as CSV at full precision. Text that a spreadsheet would run as a formula gets an apostrophe."""

    def cell(value: object) -> object:
        if not isinstance(value, str):
            return value
        text = visible(value)
        return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text

    stream = io.StringIO()
    csv.writer(stream, lineterminator="\n").writerows(map(cell, row) for row in rows)
    return stream.getvalue()


def file_stem(name: str) -> str:
    """Return `name` as a file name that is safe on any system. One that had to change gets a hash, to stay unique."""
    stem = re.sub("[^a-z0-9_-]+", "-", name.lower()).strip("-")[:60]
    if stem and stem == name and not _DEVICES.fullmatch(stem):
        return stem
    digest = hashlib.sha256(name.encode(errors="backslashreplace")).hexdigest()[:8]
    return f"{stem}-{digest}".lstrip("-")
