"""The runs against the reference front: each pair of objectives, all three, and attainment surfaces."""

import math
from collections.abc import Sequence
from typing import Any

import moocore
import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from ....common import Floats, counted
from ....formulation import Front
from ....pages import INK, Look, legend, legend_inches, new_figure, panels
from ...analysis import MeasuredRuns
from ...scoring import non_dominated
from .view import CO2, COST, UNRELIABILITY, Series, View

# More runs than these would hide each other, and swell the files. The statistics use every run.
_DRAWN_RUNS = 30
_ATTAINING_RUNS = 100
_PAIRS = ((UNRELIABILITY, COST), (UNRELIABILITY, CO2), (COST, CO2))
_STAR: dict[str, Any] = {"marker": "*", "markersize": 7, "color": INK, "markeredgewidth": 0, "linestyle": "none"}


def fronts_plot(front: Front, series: Series) -> tuple[Figure, str]:
    """The final points of many runs at once, for each pair of objectives and in 3D."""
    view = View(front, [_pooled(sample) for sample, _ in series])
    names = [view.front_name, *(sample.name for sample, _ in series)]
    figure = new_figure(7.3 + legend_inches(names))
    *flat, corner = panels(figure, 2, 2, top=legend_inches(names), above=0.7)
    box = corner.get_position()
    corner.remove()
    solid = figure.add_axes((box.x0 - 0.05, box.y0 - 0.025, box.width + 0.05, box.height + 0.07), projection="3d")
    solid.set_facecolor("none")
    solid.tick_params(pad=0)
    star = view.front_style(_STAR)
    for axes, objectives in zip([*flat, solid], [*_PAIRS, (COST, UNRELIABILITY, CO2)], strict=True):
        for sample, look in series:
            view.plot(axes, view.thinned(_pooled(sample), objectives), objectives, **_dots(look))
        view.plot(axes, view.thinned(view.front, objectives), objectives, **star)
        view.frame(axes, objectives)
    legend(figure, [Line2D([], [], **star), *(Line2D([], [], **_dots(look)) for _, look in series)], names)
    caption = f"The non-dominated final points of {_runs(series, _DRAWN_RUNS)}, against the {view.front_name}."
    if beyond := sum(int((_pooled(sample) >= view.high).any(axis=1).sum()) for sample, _ in series):
        caption += f" Beyond the axes, in cost or CO₂: {counted(beyond, 'point')}."
    return figure, caption


def attainment_plot(front: Front, series: Series) -> tuple[Figure, str]:
    """The best, median and worst attainment surfaces of cost and of CO2 against unreliability.

    A front with curves gets those of CO2 against cost too.
    """
    view = View(front, [_pooled(sample) for sample, _ in series])
    names = [view.front_name, *(sample.name for sample, _ in series)]
    figure = new_figure(3.4 + legend_inches(names))
    for axes, pair in zip(panels(figure, 3 if view.has_curves else 2, top=legend_inches(names)), _PAIRS, strict=False):
        unit = view.units[list(pair)]
        edge = 2 * view.high[list(pair)] - view.low[list(pair)]
        corners = attainment_surface([view.front[:, pair]], 1)
        highest = corners[0, 1]
        for sample, look in series:
            sets = [points[:, pair] for points in sample.final_sets[:_ATTAINING_RUNS]]
            best, median, worst = (attainment_surface(sets, count) for count in (1, len(sets) // 2 + 1, len(sets)))
            outline = np.vstack([_staircase(best, edge), _staircase(worst, edge)[::-1]])
            axes.fill(*(outline / unit).T, color=look.colour, alpha=0.25 / math.sqrt(len(series) + 1), linewidth=0)
            axes.plot(*(_staircase(median, edge) / unit).T, **look.line(marked=False))
            highest = np.vstack([best, median, worst])[:, 1].max(initial=highest)
        axes.plot(*(_staircase(corners, edge) / unit).T, color=INK, linewidth=0.7)
        if pair[0] == UNRELIABILITY:  # A curve's many corners would hide the runs' lines.
            axes.plot(*(corners / unit).T, **_STAR)
        view.frame(axes, pair)
        # Points that only the third objective keeps on the front would leave most of this panel empty.
        least = corners[-1, 1]
        if least < highest < view.high[pair[1]]:
            room = max(0.05 * (highest - least), 1e-4 * abs(least))
            axes.set_ylim((least - room) / unit[1], (highest + 2 * room) / unit[1])
    handles = [Line2D([], [], **_STAR), *(Line2D([], [], **look.line(marked=False)) for _, look in series)]
    legend(figure, handles, names)
    return figure, (
        f"Attainment surfaces of the final sets of {_runs(series, _ATTAINING_RUNS)}. More than half of "
        "the runs match or beat each point on a line. A band spans from what some run attains to what all do."
    )


def attainment_surface(sets: Sequence[Floats], count: int) -> Floats:
    """The corners, from left to right, of the region of the plane that at least `count` of the sets attain."""
    filled = [non_dominated(points) for points in sets if len(points)]
    if count > len(filled):
        return np.empty((0, 2))
    owners = np.repeat(np.arange(len(filled)), [len(points) for points in filled])
    # moocore rounds a percentile up to a count of sets.
    corners = moocore.eaf(np.vstack(filled), owners, percentiles=[100 * (count - 0.5) / len(filled)])[:, :2]
    return corners[np.argsort(corners[:, 0])]


def _staircase(corners: Floats, edge: Floats) -> Floats:
    """The outline of what the corners dominate, drawn out to an edge beyond the view."""
    if not len(corners):
        return edge[None]
    xs, ys = np.minimum(corners, edge).T
    return np.column_stack([[*np.repeat(xs, 2), edge[0]], [edge[1], *np.repeat(ys, 2)]])


def _pooled(sample: MeasuredRuns) -> Floats:
    return np.vstack(sample.final_sets[:_DRAWN_RUNS])


def _runs(series: Series, most: int) -> str:
    return (
        "every run" if all(sample.tally.runs <= most for sample, _ in series) else f"each algorithm's first {most} runs"
    )


def _dots(look: Look) -> dict[str, Any]:
    hollow = {"markerfacecolor": "none", "markeredgewidth": 0.7, "markersize": 5, "linestyle": "none"}
    return {"marker": look.marker, "color": look.colour, "alpha": 0.75, **hollow}
