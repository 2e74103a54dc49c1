"""The look that all plots share, and their two forms: a PDF file and an SVG inside the page."""

import base64
import functools
import io
import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import matplotlib.style
from matplotlib import font_manager
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.text import Text

from ...common import visible, write_file

WIDTH_INCHES = 10.0
INK = "#1a1a1a"
# Okabe and Ito's palette for colour-blind readers, with Tol's wine and a grey for its yellow and black.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#882255", "#777777")
_MARKERS = "os^DvP<X>"
_DASHES = ("-", "--", "-.", ":", (0, (5, 1, 1, 1, 1, 1)))
_LONGEST_LABEL = 28
# STIX matches a journal's Times, is narrow enough to be set larger, and embeds five times faster than DejaVu.
_PRINT_FONTS = ["STIXGeneral", "DejaVu Sans"]
_PRINT_SCALE = 1.2
_STYLE = {
    "font.size": 9,
    "font.sans-serif": ["DejaVu Sans", "Verdana", "Arial"],
    "text.parse_math": False,
    "axes.titlesize": 9.5,
    # A fixed place for the title saves a measuring pass over every tick.
    "axes.titley": 1.0,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": "#555555",
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-7, 12),
    "grid.color": "#e6e6e6",
    # The grid shows where the ticks are, and their marks are slow to draw.
    "xtick.bottom": False,
    "ytick.left": False,
    "xtick.major.size": 1,
    "ytick.major.size": 1,
    "xtick.labelsize": 8,
    "ytick.labelsize": 8,
    "legend.frameon": False,
    # Publishers refuse the default Type 3 fonts.
    "pdf.fonttype": 42,
    "svg.fonttype": "none",
    "svg.hashsalt": "shipfront",
}


@dataclass(frozen=True)
class Look:
    """Series differ in shape as well as colour, so that they survive printing in grey."""

    colour: str
    marker: str
    dashes: Any

    def line(self, *, marked: bool = True) -> dict[str, Any]:
        """The arguments of `plot` for a line in this look."""
        return {
            "color": self.colour,
            "linestyle": self.dashes,
            "marker": self.marker if marked else "",
            "markersize": 4,
        }


@dataclass(frozen=True)
class Picture:
    """A plot for the page: `source` holds the whole image, and `name` is its PDF file's."""

    name: str
    caption: str
    source: str


def look(index: int) -> Look:
    """The colour, marker and dashes of the series with this index, from 0."""
    return Look(_COLOURS[index % len(_COLOURS)], _MARKERS[index % len(_MARKERS)], _DASHES[index % len(_DASHES)])


@contextmanager
def styled() -> Iterator[None]:
    """Draw and publish inside this. It sets aside the user's own matplotlib settings, and then restores them."""
    with matplotlib.style.context(["default", _STYLE]):
        yield


def new_figure(height_inches: float) -> Figure:
    return Figure(figsize=(WIDTH_INCHES, height_inches))


def panels(
    figure: Figure,
    columns: int,
    rows: int = 1,
    *,
    left: float = 0.8,
    right: float = 0.25,
    top: float = 0.6,
    bottom: float = 0.55,
    between: float = 0.8,
    above: float = 0.85,
) -> list[Axes]:
    """A grid of axes, row by row, with margins in inches. An automatic layout would take twice as long to draw."""
    width, height = figure.get_size_inches()
    wide = (width - left - right - between * (columns - 1)) / columns
    high = (height - top - bottom - above * (rows - 1)) / rows
    corners = [(left + x * (wide + between), bottom + y * (high + above)) for y in range(rows) for x in range(columns)]
    corners.sort(key=lambda corner: -corner[1])
    return [figure.add_axes((x / width, y / height, wide / width, high / height)) for x, y in corners]


def labels(names: Sequence[str]) -> list[str]:
    """Users' names, short enough for a plot but still distinct, and with what the font cannot draw spelled out."""
    texts = ["".join(c if ord(c) in _drawable() else ascii(c)[1:-1] for c in visible(name)) for name in names]
    short = [text if len(text) <= _LONGEST_LABEL else f"{text[:11]}…{text[12 - _LONGEST_LABEL :]}" for text in texts]

    def distinct(text: str, shortened: str) -> str:
        alike = sorted(other for other, its in zip(texts, short, strict=True) if its == shortened)
        if len(alike) == 1:
            return shortened
        start = max(len(os.path.commonprefix(alike)) - 8, 6)
        return f"{text[:6]}…{text[start : start + 15]}… ({alike.index(text) + 1})"

    return list(map(distinct, texts, short))


def legend_inches(names: Sequence[str]) -> float:
    """The height that a legend of these names takes above the panels."""
    return 0.22 + 0.2 * -(-len(names) // _legend_columns(names))


def legend(figure: Figure, handles: Sequence[Artist], names: Sequence[str]) -> None:
    """Put a legend of users' names above the panels, in the room that `legend_inches` gives."""
    # The space keeps a name that starts with an underscore, which matplotlib would take as one to leave out.
    texts = [f" {text}" for text in labels(names)]
    figure.legend(handles, texts, loc="upper center", ncols=_legend_columns(names), handletextpad=0.3)


def footnote(figure: Figure, text: str) -> None:
    """Small print, for what must stay with a plot that is taken out of the page."""
    figure.text(0.003, 0.003, text, size=6.5, va="bottom")


def to_picture(figure: Figure, name: str, caption: str) -> Picture:
    """Turn a plot into an SVG image inside a page, and write no file."""
    svg = io.BytesIO()
    figure.savefig(svg, format="svg", metadata=dict.fromkeys(["Date", "Creator", "Format", "Type"]))
    return Picture(name, caption, "data:image/svg+xml;base64," + base64.b64encode(svg.getvalue()).decode())


def publish(figure: Figure, folder: Path, name: str, caption: str, *, replace: bool = False) -> Picture:
    """Save a plot as `figures/NAME.pdf` in a folder, and give its image for the page.

    The figure is left with the print fonts, so it cannot be used again. Neither form is dated: equal data give equal
    bytes.

    Raises:
        InputError: If the file cannot be written, or exists and `replace` is not set.
    """
    picture = to_picture(figure, name, caption)
    pdf = io.BytesIO()
    for text in figure.findobj(Text):
        text.set_fontfamily(_PRINT_FONTS)
        text.set_fontsize(_PRINT_SCALE * float(text.get_fontsize()))
    figure.savefig(pdf, format="pdf", metadata={"CreationDate": None})
    write_file(folder / "figures" / f"{name}.pdf", pdf.getvalue(), replace=replace)
    return picture


def _legend_columns(names: Sequence[str]) -> int:
    return min(len(names), int(WIDTH_INCHES / (0.65 + 0.072 * max(map(len, labels(names))))))


@functools.cache
def _drawable() -> frozenset[int]:
    return frozenset(font_manager.get_font(font_manager.findfont("DejaVu Sans")).get_charmap())
