"""The plots of one case's scores: convergence, and boxes."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator, PercentFormatter
from numpy.typing import NDArray

from ....pages import INK, labels, legend, legend_inches, new_figure, panels
from ...analysis import FOUND, HYPERVOLUME, IGD_PLUS, TOLERANCE_NAMES
from ...scoring import quantiles
from ...study import BEST
from .curves import (
    LEAST_GAP_NOTE,
    column_figure,
    drawn_gaps,
    evaluations_axis,
    gap_axis,
    spaced_markers,
    without_history,
)
from .view import Series

_BOXES = {
    HYPERVOLUME.key: "Hypervolume ratio\nfinal set",
    BEST + HYPERVOLUME.key: "Hypervolume ratio\nbest so far",
    IGD_PLUS.key: "IGD+ (lower is better)\nfinal set",
    FOUND.key: "Share of the front found\nfinal set",
}
# Scores closer than this are within the gap of the front, and an axis that spread them out would mislead.
_LEAST_SPAN = 1e-3
# More dots than this on a box, one a run, would blur into a band.
_MOST_DOTS = 50


def gap_plot(series: Series, budgets: NDArray[np.int64]) -> tuple[Figure, str]:
    """The hypervolume gap of the runs that have a record, at the width of one column."""
    recorded, lacking = _by_record(series)
    figure, axes = column_figure([sample.name for sample, _ in recorded], [look for _, look in recorded])
    _draw_gaps(axes, recorded, budgets)
    return figure, (
        "The hypervolume gap (1 minus the ratio) of the best set so far: the median over the runs, and the quartiles. "
        f"{LEAST_GAP_NOTE}{lacking}"
    )


def convergence_plot(series: Series, budgets: NDArray[np.int64], points: int) -> tuple[Figure, str]:
    """How the runs that have a record closed in on a front of so many points."""
    recorded, lacking = _by_record(series)
    names = [sample.name for sample, _ in recorded]
    figure = new_figure(5.7 + legend_inches(names))
    first, *others = panels(figure, 2, 2, top=legend_inches(names) + 0.2)
    _draw_gaps(first, recorded, budgets)
    first.set_title("The best set so far: median and quartiles")
    for level, (axes, name) in enumerate(zip(others, TOLERANCE_NAMES, strict=True)):
        for index, (sample, look) in enumerate(recorded):
            if sample.points_reached is not None:
                shares = sample.points_reached[level] / points
                axes.plot(budgets, shares, markevery=spaced_markers(index, budgets), **look.line())
        axes.set(title=f"Points of the front reached to within {name}", ylabel="Mean share", ylim=(-0.03, 1.03))
        axes.yaxis.set_major_formatter(PercentFormatter(1))
        evaluations_axis(axes, budgets)
    legend(figure, [Line2D([], [], **look.line()) for _, look in recorded], names)
    return figure, (
        f"Convergence of the best set so far. {LEAST_GAP_NOTE} A point is reached once a run has evaluated a schedule "
        f"with no more late calls, whose cost and CO₂ are both that close.{lacking}"
    )


def _by_record(series: Series) -> tuple[Series, str]:
    """The algorithms whose runs have a record, and a caption's sentence on the others."""
    lacking = [sample.name for sample, _ in series if not sample.tally.histories]
    return [(sample, look) for sample, look in series if sample.tally.histories], without_history(lacking)


def _draw_gaps(axes: Axes, recorded: Series, budgets: NDArray[np.int64]) -> None:
    for index, (sample, look) in enumerate(recorded):
        high, median, low = drawn_gaps(quantiles(sample.convergence, [0.25, 0.5, 0.75]))
        axes.fill_between(budgets, low, high, color=look.colour, alpha=0.25 / np.sqrt(len(recorded) + 1), linewidth=0)
        axes.plot(budgets, median, markevery=spaced_markers(index, budgets), **look.line())
    gap_axis(axes, "Hypervolume gap")
    evaluations_axis(axes, budgets)


def boxes_plot(series: Series) -> tuple[Figure, str]:
    """The spread of four scores over the runs."""
    names = labels([sample.name for sample, _ in series])
    figure = new_figure(1.0 + 0.36 * max(len(series), 2))
    every = panels(figure, len(_BOXES), left=0.3 + 0.075 * max(map(len, names)), top=0.5, bottom=0.35, between=0.35)
    infinite = False
    for axes, (column, title) in zip(every, _BOXES.items(), strict=True):
        for row, (sample, look) in enumerate(series):
            scores = sample.scores[column]
            infinite |= not np.isfinite(scores).all()
            _box(axes, row, scores[np.isfinite(scores)], look.colour)
        if column == FOUND.key:
            axes.set_xlim(-0.04, 1.04)
            axes.xaxis.set_major_formatter(PercentFormatter(1))
        elif (drawn := axes.dataLim.intervalx)[1] - drawn[0] < _LEAST_SPAN and axes.has_data():
            low = max(sum(drawn) / 2 - _LEAST_SPAN, -0.05 * _LEAST_SPAN)
            axes.set_xlim(low, low + 2 * _LEAST_SPAN)
        axes.set(title=title, ylim=(len(series) - 0.4, -0.6), yticks=[])
        axes.xaxis.set_major_locator(MaxNLocator(3, steps=[1, 2, 2.5, 5, 10]))
    every[0].set_yticks(range(len(series)), names)
    every[0].grid(False, axis="y")
    caption = "Scores over the runs. A box spans the quartiles, with a line at the median; whiskers span all runs."
    if infinite:
        caption += " Runs without points have an infinite IGD+, and are left out of that panel."
    return figure, caption


def _box(axes: Axes, row: int, scores: NDArray[np.float64], colour: str) -> None:
    """A box with whiskers to the extremes, and a dot for each run while they are few enough to count."""
    if not len(scores):
        return
    least, q1, median, q3, most = quantiles(scores, [0, 0.25, 0.5, 0.75, 1])
    axes.bxp(
        [{"whislo": least, "q1": q1, "med": median, "q3": q3, "whishi": most}],
        positions=[row],
        widths=0.6,
        orientation="horizontal",
        patch_artist=True,
        manage_ticks=False,
        showfliers=False,
        showcaps=False,
        boxprops={"facecolor": (colour, 0.3), "edgecolor": colour},
        whiskerprops={"color": colour},
        medianprops={"color": INK, "linewidth": 1.4},
    )
    if len(scores) <= _MOST_DOTS:
        spread = np.linspace(-0.2, 0.2, len(scores) + 2)[1:-1]
        axes.plot(scores, row + spread, ".", color=colour, markersize=3, zorder=3)
