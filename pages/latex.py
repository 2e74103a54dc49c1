"""A table as LaTeX that fits the width of the text."""

import itertools
import re
import textwrap
import unicodedata
from collections.abc import Sequence

from ..common import latex_text

# The text of each cell of a row, and whether it is bold.
Cells = Sequence[tuple[str, bool]]

# What pdfLaTeX has only as mathematics. The Greek letters that look like Latin ones have no command.
_MATHEMATICS = (
    r"α\alpha β\beta γ\gamma δ\delta ε\varepsilon ϵ\epsilon ζ\zeta η\eta θ\theta ϑ\vartheta ι\iota κ\kappa "
    r"λ\lambda μ\mu µ\mu ν\nu ξ\xi π\pi ρ\rho σ\sigma ς\varsigma υ\upsilon φ\varphi ϕ\phi ψ\psi ω\omega "
    r"Γ\Gamma Δ\Delta Θ\Theta Λ\Lambda Ξ\Xi Π\Pi Υ\Upsilon Φ\Phi Ψ\Psi Ω\Omega "
    r"≈\approx ≥\ge ≠\ne △\bigtriangleup ▽\bigtriangledown"
)
_SYMBOLS = str.maketrans(
    {entry[0]: f"${entry[1:]}$" for entry in _MATHEMATICS.split()}
    | dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧο", "ABEZHIKMNOPTXo", strict=True))
    | {"…": r"\dots{}"}
)
# What else it prints with its default fonts: these signs, and the Latin letters with an accent other than an ogonek.
_PRINTABLE_SIGNS = "ßæÆøØłŁœŒı—‘’“”°±×·§©®€£"
_OGONEK = "\u0328"
# The mean width of a character in points, with some to spare, at each size of a 10-point document.
_POINTS_PER_CHARACTER = {r"\normalsize": 5.2, r"\footnotesize": 4.4, r"\scriptsize": 4.1}
_SMALLER_SIZES = (r"\footnotesize", r"\scriptsize", r"\tiny")
_COLUMN_GAP_POINTS = 6
# The characters that fit a line of 16 cm in the smallest font.
_MOST_CHARACTERS = 108
# No column of words is narrowed below 11 characters.
_LEAST_CHARACTERS = 11
# No column of numbers is narrowed below 8, which its heading needs.
_LEAST_HEADING = 8
# The characters that fit across both columns of a journal in \footnotesize.
_JOURNAL_CHARACTERS = 105
# The lines that fit a journal's page.
_JOURNAL_LINES = 52


def long_table(caption: str, alignment: str, header: Sequence[str], rows: Sequence[Cells], footer: Cells) -> str:
    """A `longtable`, which may run over pages. It takes the largest font in which it fits the line."""
    widths = _column_widths(alignment, header, [*rows, footer] if footer else rows, _MOST_CHARACTERS)
    characters = sum(widths)
    sizes = "".join(
        rf"\ifdim\linewidth<{characters * points + len(header) * _COLUMN_GAP_POINTS:.0f}pt{smaller}\fi"
        for points, smaller in zip(_POINTS_PER_CHARACTER.values(), _SMALLER_SIZES, strict=True)
    )
    head = [r"\toprule", _line([(title, False) for title in header], alignment, widths), r"\midrule"]
    lines = [
        rf"{{\setlength{{\tabcolsep}}{{{_COLUMN_GAP_POINTS // 2}pt}}{sizes}% Needs \usepackage{{booktabs,longtable}}",
        rf"\begin{{longtable}}{{{alignment}}}",
        rf"\caption{{{_text(caption)}}} \\",
        *(*head, r"\endfirsthead", *head, r"\endhead"),
        *_body(rows, footer, alignment, widths),
        r"\end{longtable}}",
    ]
    return "\n".join(lines) + "\n"


def floating_table(caption: str, alignment: str, header: Sequence[str], rows: Sequence[Cells], footer: Cells) -> str:
    """A `table*`, which a journal with two columns sets across both.

    If the line is too short, each number's spread goes beneath it. Only a table that is still too wide shrinks. A
    float cannot run over pages, so a long table is continued in further ones.
    """
    widths = _column_widths(alignment, header, rows, most=None)
    groups: list[Sequence[Cells]] = [[row] for row in rows]
    if sum(widths) > _JOURNAL_CHARACTERS:
        narrow = [line for row in rows for line in _stacked(row, alignment, widths)]
        widths = _column_widths(alignment, header, narrow, _JOURNAL_CHARACTERS)
        groups = [_stacked(row, alignment, widths) for row in rows]
    floats: list[list[str]] = []
    room = 0.0
    for group in groups:
        body = [_line(line, alignment, widths) for line in group]
        height = float(len(group))
        if len(group) > 1:
            body[-1] += "[2pt]"
            height += 0.2
        if height > room:
            floats.append([])
            room = _JOURNAL_LINES
        floats[-1] += body
        room -= height
    lines = [r"% Needs \usepackage{booktabs,graphicx}"]
    for body in floats:
        lines += [
            r"\begin{table*}",
            r"\centering",
            rf"\caption{{{_text(caption)}}}" if body is floats[0] else r"\addtocounter{table}{-1}\caption{Continued.}",
            rf"\smallskip\footnotesize\setlength{{\tabcolsep}}{{{_COLUMN_GAP_POINTS // 2}pt}}",
            r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%",
            rf"\begin{{tabular}}{{{alignment}}}",
            r"\toprule",
            _line([(title, False) for title in header], alignment, widths),
            r"\midrule",
            *body,
            # The totals are mostly spaces and slashes, and take less room than their count of characters says.
            *_body([], footer if body is floats[-1] else [], alignment, [len(text) for text, _ in footer]),
            r"\end{tabular}}",
            r"\end{table*}",
        ]
    return "\n".join(lines) + "\n"


def _stacked(row: Cells, alignment: str, widths: Sequence[int]) -> list[Cells]:
    """A row as several lines. Words are wrapped, and a number's bracket, as in "0.97 (0.01) +", goes beneath it."""
    columns = []
    for (text, bold), side, width in zip(row, alignment, widths, strict=True):
        if side == "r" and (bracket := re.search(r" (\(.*\))", text)):
            columns.append([(text.replace(bracket[0], ""), bold), (bracket[1], False)])
        else:
            columns.append([(part, bold) for part in textwrap.wrap(text, width)])
    return list(itertools.zip_longest(*columns, fillvalue=("", False)))


def _column_widths(alignment: str, header: Sequence[str], rows: Sequence[Cells], most: int | None) -> list[int]:
    """The characters that each column holds on a line. Words are broken to keep to `most` in all."""
    widths = [
        max(min(len(title), _LEAST_CHARACTERS), 1, *(len(row[index][0]) for row in rows))
        for index, title in enumerate(header)
    ]
    # Words are broken first. A number is never broken, but a cell of several may be.
    least = [
        _LEAST_CHARACTERS
        if side == "l"
        else max(_LEAST_HEADING, *(len(word) for row in rows for word in row[index][0].split() or [""]))
        for index, side in enumerate(alignment)
    ]
    for side in "lr":
        while most and sum(widths) > most:
            loose = [index for index, its in enumerate(alignment) if its == side and widths[index] > least[index]]
            if not loose:
                break
            widths[max(loose, key=widths.__getitem__)] -= 1
    return widths


def _body(rows: Sequence[Cells], footer: Cells, alignment: str, widths: Sequence[int]) -> list[str]:
    totals = [r"\midrule", _line(footer, alignment, widths)] if footer else []
    return [*(_line(row, alignment, widths) for row in rows), *totals, r"\bottomrule"]


def _line(cells: Cells, alignment: str, widths: Sequence[int]) -> str:
    texts = []
    for index, (text, bold) in enumerate(cells):
        if len(text) > widths[index]:
            stack = r"\\".join(map(_text, textwrap.wrap(text, widths[index])))
            cell = rf"\begin{{tabular}}[t]{{@{{}}{alignment[index]}@{{}}}}{stack}\end{{tabular}}"
        else:
            cell = _text(text)
        texts.append(rf"\textbf{{{cell}}}" if bold else cell)
    return " & ".join(texts) + r" \\"


def _text(text: str) -> str:
    source = latex_text(unicodedata.normalize("NFC", text)).translate(_SYMBOLS)
    return source if source.isascii() else "".join(map(_for_any_engine, source))


def _for_any_engine(character: str) -> str:
    """A character that would stop pdfLaTeX is its code there, and itself in XeLaTeX and LuaLaTeX."""
    parts = unicodedata.normalize("NFD", character)
    is_latin = parts[0].isascii() and character < "ƀ" and _OGONEK not in parts
    if is_latin or character in _PRINTABLE_SIGNS:
        return character
    return rf"{{\ifdefined\Umathchar {character}\else[U+{ord(character):04X}]\fi}}"
