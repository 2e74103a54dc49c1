"""The style that all plots share, and their two forms: a PDF file and an SVG inside the page."""

import base64
import functools
import io
import os
import textwrap
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import matplotlib.style
import numpy as np
from matplotlib import font_manager
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.text import Text

from ..common import visible, write_file
from .svg import compact

WIDTH_INCHES = 10.0
# One column of a journal's page.
COLUMN_INCHES = 3.5
INK = "#1a1a1a"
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
_NARROW_STYLE = {
    "font.size": 7,
    "axes.titlesize": 7.5,
    "axes.titlepad": 4,
    "xtick.labelsize": 6.5,
    "ytick.labelsize": 6.5,
    "lines.linewidth": 1.1,
}
# A mean character is about this share of its font's size wide, and there are 72 points in an inch.
_CHARACTER_INCHES_PER_POINT = 0.6 / 72
_FOOTNOTE_POINTS = 6
# In the page, though not in the PDF, more points than this are smaller as pixels.
_MOST_VECTOR_POINTS = 250
_RASTER_DPI = 220
# A legend entry's line and gaps are as wide as so many characters.
_LEGEND_ENTRY_CHARACTERS = 7


@dataclass(frozen=True)
class Picture:
    """A plot for a page.

    Attributes:
        name: The stem of its PDF file.
        caption: What it shows.
        source: The whole image, as a data URL. It is empty if the page only links to the file.
        narrow: Whether it is drawn for one column, and not for the page's width.
    """

    name: str
    caption: str
    source: str
    narrow: bool = False


@contextmanager
def styled(*, narrow: bool = False) -> Iterator[None]:
    """Draw and publish inside this. It sets aside the user's own matplotlib settings, and then restores them.

    A `narrow` plot gets smaller type, since it is printed at its own size in one column.
    """
    with matplotlib.style.context(["default", _STYLE, _NARROW_STYLE if narrow else {}]):
        yield


def new_figure(height_inches: float, width_inches: float = WIDTH_INCHES) -> Figure:
    """An empty figure, by default as wide as the page."""
    return Figure(figsize=(width_inches, height_inches))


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


def labels(names: Sequence[str], longest: int = _LONGEST_LABEL) -> list[str]:
    """Users' names, cut to `longest` characters but still distinct, and with what the font cannot draw spelled out."""
    texts = list(map(_spelled_out, names))
    head = 2 * longest // 5
    short = [text if len(text) <= longest else f"{text[:head]}…{text[head + 1 - longest :]}" for text in texts]

    def distinct(text: str, shortened: str) -> str:
        alike = sorted(other for other, its in zip(texts, short, strict=True) if its == shortened)
        if len(alike) == 1:
            return shortened
        # Show how the name begins, the stretch in which it first differs, and a number.
        begin, number = text[: longest // 4 - 1], f" ({alike.index(text) + 1})"
        room = longest - len(begin) - len(number) - 2
        start = max(len(os.path.commonprefix(alike)) - room // 2, len(begin))
        return f"{begin}…{text[start : start + room]}…{number}"

    return list(map(distinct, texts, short))


def text_inches(characters: int) -> float:
    """About how wide so many characters are in the current style's font."""
    return characters * _CHARACTER_INCHES_PER_POINT * matplotlib.rcParams["font.size"]


def legend_inches(names: Sequence[str], width_inches: float = WIDTH_INCHES) -> float:
    """The height that a legend of these names takes above the panels."""
    rows = -(-len(names) // _legend_columns(names, width_inches))
    return (0.22 + 0.2 * rows) * matplotlib.rcParams["font.size"] / _STYLE["font.size"]


def legend(figure: Figure, handles: Sequence[Artist], names: Sequence[str]) -> None:
    """Put a legend of users' names above the panels, in the room that `legend_inches` gives."""
    # The space keeps a name that starts with an underscore, which matplotlib would take as one to leave out.
    texts = [f" {text}" for text in labels(names)]
    columns = _legend_columns(names, figure.get_figwidth())
    figure.legend(handles, texts, loc="upper center", ncols=columns, handletextpad=0.3, columnspacing=1.2)


def footnote(figure: Figure, text: str) -> None:
    """Add small print below the panels, for what must stay with a plot that is taken out of the page."""
    width, height = figure.get_size_inches()
    lines = textwrap.wrap(_spelled_out(text), int(width / (_FOOTNOTE_POINTS * _CHARACTER_INCHES_PER_POINT)))
    if not lines:
        return
    added = 0.05 + 1.5 * _FOOTNOTE_POINTS / 72 * len(lines)
    figure.set_figheight(height + added)
    for axes in figure.axes:
        left, bottom, wide, high = axes.get_position(original=True).bounds
        axes.set_position((left, (bottom * height + added) / (height + added), wide, high * height / (height + added)))
    figure.text(0.04 / width, 0.03 / (height + added), "\n".join(lines), size=_FOOTNOTE_POINTS, va="bottom")


def to_picture(figure: Figure, name: str, caption: str) -> Picture:
    """Turn a plot into an SVG image inside a page, and write no file."""
    svg = io.BytesIO()
    crowded = [line for axes in figure.axes for line in axes.lines if np.size(line.get_xdata()) > _MOST_VECTOR_POINTS]
    for line in crowded:
        line.set_rasterized(True)
    figure.savefig(svg, format="svg", dpi=_RASTER_DPI, metadata=dict.fromkeys(["Date", "Creator", "Format", "Type"]))
    for line in crowded:
        line.set_rasterized(False)
    return Picture(
        name,
        caption,
        "data:image/svg+xml;base64," + base64.b64encode(compact(svg.getvalue().decode()).encode()).decode(),
        narrow=figure.get_figwidth() < WIDTH_INCHES,
    )


def publish(
    figure: Figure, folder: Path, name: str, caption: str, *, replace: bool = False, shown: bool = True
) -> Picture:
    """Save a plot as `figures/NAME.pdf` in a folder, and give its image for the page if it is `shown` there.

    The figure is left with the print fonts, so it cannot be used again. Neither form is dated: equal data give equal
    bytes.

    Raises:
        InputError: If the file cannot be written, or exists and `replace` is not set.
    """
    picture = to_picture(figure, name, caption) if shown else Picture(name, caption, "")
    pdf = io.BytesIO()
    for text in figure.findobj(Text):
        text.set_fontfamily(_PRINT_FONTS)
        text.set_fontsize(_PRINT_SCALE * float(text.get_fontsize()))
    figure.savefig(pdf, format="pdf", metadata={"CreationDate": None})
    write_file(folder / "figures" / f"{name}.pdf", pdf.getvalue(), replace=replace)
    return picture


def _legend_columns(names: Sequence[str], width_inches: float) -> int:
    """Enough columns for the fewest rows that fit. matplotlib fills each in turn, as wide as its longest entry."""
    lengths = np.array([len(label) + _LEGEND_ENTRY_CHARACTERS for label in labels(names)])
    for rows in range(1, len(names)):
        columns = -(-len(names) // rows)
        if text_inches(sum(part.max() for part in np.array_split(lengths, columns))) <= width_inches:
            return columns
    return 1


def _spelled_out(text: str) -> str:
    return "".join(c if ord(c) in _drawable() else ascii(c)[1:-1] for c in visible(text))


@functools.cache
def _drawable() -> frozenset[int]:
    return frozenset(font_manager.get_font(font_manager.findfont("DejaVu Sans")).get_charmap())
