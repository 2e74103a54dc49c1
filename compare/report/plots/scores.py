"""The figures of scores: convergence, box plots, and the critical-difference diagram."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FixedLocator, FuncFormatter, LogLocator, MaxNLocator, NullLocator, PercentFormatter
from numpy.typing import NDArray

from ...analysis import FOUND, HYPERVOLUME, IGD_PLUS, TOLERANCE_NAMES
from ...pages import INK, labels, legend, legend_inches, new_figure, p_value, panels
from ...scoring import LEVEL, Ranking, quantiles
from ...study import BEST
from .fronts import Series

_BOXES = {
    HYPERVOLUME.key: "Hypervolume ratio\nfinal set",
    BEST + HYPERVOLUME.key: "Hypervolume ratio\nbest so far",
    IGD_PLUS.key: "IGD+ (lower is better)\nfinal set",
    FOUND.key: "Share of the front found\nfinal set",
}
# Scores closer than this are within the gap of the front, and an axis that spread them out would mislead.
_LEAST_SPAN = 1e-3


def convergence_plot(series: Series, budgets: NDArray[np.int64]) -> tuple[Figure, str]:
    names = [sample.algorithm for sample, _ in series]
    figure = new_figure(5.7 + legend_inches(names))
    first, *others = panels(figure, 2, 2, top=legend_inches(names) + 0.2)
    for index, (sample, look) in enumerate(series):
        line: dict[str, Any] = look.line() | {"markevery": (index % 4, 4) if len(budgets) > 8 else 1}
        low, median, high = quantiles(sample.convergence, [0.25, 0.5, 0.75])
        first.fill_between(budgets, low, high, color=look.colour, alpha=0.25 / np.sqrt(len(series) + 1), linewidth=0)
        first.plot(budgets, median, **line)
        for tolerance, axes in enumerate(others):
            reached = np.sort(sample.evaluations_to_reach[:, tolerance], axis=None)
            axes.plot(budgets, np.searchsorted(reached, budgets, side="right") / len(reached), **line)
    first.axhline(1, color=INK, linewidth=0.7)
    first.set(title="Hypervolume ratio of the best set so far", ylabel="Median and quartiles")
    for axes, name in zip(others, TOLERANCE_NAMES, strict=True):
        axes.set(title=f"Points of the front reached to within {name}", ylabel="Mean share", ylim=(-0.03, 1.03))
        axes.yaxis.set_major_formatter(PercentFormatter(1))
    for axes in (first, *others):
        _evaluations_axis(axes, budgets)
    legend(figure, [Line2D([], [], **look.line()) for _, look in series], names)
    return figure, (
        "Convergence of the best set so far. A point is reached once a run has evaluated a schedule with no more "
        "late calls, whose cost and CO₂ are both that close."
    )


def boxes_plot(series: Series) -> tuple[Figure, str]:
    names = labels([sample.algorithm for sample, _ in series])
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
    return figure, caption + " Failed runs have an infinite IGD+, and are left out of that panel." * infinite


def ranks_plot(ranking: Ranking) -> tuple[Figure, str]:
    """Demšar's diagram: algorithms hang from their mean ranks, and bars join those that are not told apart."""
    ranks, count = ranking.mean_ranks, len(ranking.mean_ranks)
    half, depth = -(-count // 2), 0.7 + 0.45 * len(ranking.groups)
    figure = new_figure(0.85 + 0.25 * (half + depth))
    [axes] = panels(figure, 1, left=2.7, right=2.7, top=0.75, bottom=0.1)
    axes.set(xlim=(1, count), ylim=(half + depth - 0.4, 0), xticks=range(1, count + 1), yticks=[])
    axes.spines[["left", "bottom"]].set_visible(False)
    axes.spines["top"].set_visible(True)
    axes.tick_params(top=True, labeltop=True, labelbottom=False, length=4)
    axes.grid(False)
    overhang = 0.03 * (count - 1)
    for place, (name, rank) in enumerate(zip(labels(list(ranks)), ranks.values(), strict=True)):
        left = place < half
        end, height = (1 - overhang, depth + place) if left else (count + overhang, depth + count - 1 - place)
        axes.plot([rank, rank, end], [0, height, height], color=INK, linewidth=0.8, clip_on=False)
        start, side = (end - overhang / 3, "right") if left else (end + overhang / 3, "left")
        axes.text(start, height, f"{name} ({rank:.2f})", ha=side, va="center")
    for index, group in enumerate(ranking.groups):
        ends = [ranks[group[0]] - overhang / 3, ranks[group[-1]] + overhang / 3]
        axes.plot(ends, [0.45 * (index + 1)] * 2, color=INK, linewidth=3, clip_on=False, solid_capstyle="butt")
    title = "Mean rank"
    if count > 2:
        title += f" (critical difference {ranking.critical_difference:.2f})"
        if ranking.critical_difference <= count - 1:
            axes.plot([1, 1 + ranking.critical_difference], [-1.3] * 2, "|-", color=INK, linewidth=1, clip_on=False)
    axes.set_title(title, pad=36)
    joined = "Nemenyi's test" if count > 2 and ranking.p <= LEVEL else "that test"
    return figure, (
        f"Mean ranks by the median hypervolume ratio of the final sets; 1 is best. By {ranking.test}, p = "
        f"{p_value(ranking.p)}. A thick bar joins algorithms that {joined} does not tell apart at 5%."
    )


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
    if len(scores) <= 50:
        spread = np.linspace(-0.2, 0.2, len(scores) + 2)[1:-1]
        axes.plot(scores, row + spread, ".", color=colour, markersize=3, zorder=3)


def _evaluations_axis(axes: Axes, budgets: NDArray[np.int64]) -> None:
    axes.set(xscale="log", xlabel="Evaluations", xlim=(budgets[0] / 1.15, budgets[-1] * 1.15))
    if budgets[-1] < 3 * budgets[0]:
        axes.xaxis.set_major_locator(FixedLocator(np.unique(budgets[[0, -1]]).tolist()))
    elif budgets[-1] < 30 * budgets[0]:
        axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.0f}"))
    axes.xaxis.set_minor_locator(NullLocator())
