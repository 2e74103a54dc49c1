"""A panel for each algorithm's median run against the front, at the width of one column."""

from typing import Any

from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from ....formulation import Front
from ....pages import COLUMN_INCHES, INK, labels, legend, legend_inches, new_figure, panels, ratio, text_inches
from ...analysis import HYPERVOLUME
from .view import CO2, COST, UNRELIABILITY, Series, View

_FRONT: dict[str, Any] = {"marker": ".", "markersize": 3, "color": INK, "markeredgewidth": 0, "linestyle": "none"}
_RUN: dict[str, Any] = {"marker": "o", "markersize": 3.6, "fillstyle": "none", "markeredgewidth": 0.6, "linestyle": ""}
_ABOVE: dict[str, Any] = {"marker": "^", "markersize": 3.2, "markeredgewidth": 0, "linestyle": "", "clip_on": False}
_KEY: dict[str, Any] = {"color": "#666666"}
# The layout, in inches.
_PANEL_HEIGHT = 1.0
_TITLE_HEIGHT = 0.44
_LEFT = 0.6
_RIGHT = 0.1
_BETWEEN = 0.14
_BOTTOM = 0.42


def median_runs_plot(front: Front, series: Series) -> tuple[Figure, str]:
    """The plot and its caption. All panels have the same axes, so that they compare."""
    sets = [sample.final_sets[sample.median_run] for sample, _ in series]
    view = View(front, sets)
    # A curve runs between cost and CO2 at one count of late calls, so against unreliability it would be a bare stripe.
    across = CO2 if view.has_curves else UNRELIABILITY
    pair = across, COST
    columns = min(len(series), 2)
    rows = -(-len(series) // columns)
    keys = {view.front_name: view.front_style(_FRONT), "median run": _RUN}
    if any((points[:, COST] > view.high[COST]).any() for points in sets):
        keys["off the top"] = _ABOVE
    top = legend_inches(list(keys), COLUMN_INCHES) + _TITLE_HEIGHT - 0.1
    panel_height = _PANEL_HEIGHT * (1 if rows > 1 else 1.6)
    figure = new_figure(top + rows * (panel_height + _TITLE_HEIGHT) - _TITLE_HEIGHT + _BOTTOM, COLUMN_INCHES)
    margins = {"left": _LEFT, "right": _RIGHT, "bottom": _BOTTOM, "between": _BETWEEN, "above": _TITLE_HEIGHT}
    grid = panels(figure, columns, rows, top=top, **margins)
    room = int((COLUMN_INCHES - _LEFT - _RIGHT) / columns / text_inches(1))
    names = labels([sample.name for sample, _ in series], room)
    for index, (axes, (sample, look), points) in enumerate(zip(grid, series, sets, strict=False)):
        view.plot(axes, view.thinned(points, pair), pair, color=look.colour, **_RUN)
        view.plot(axes, view.thinned(view.front, pair), pair, **keys[view.front_name])
        above = points[points[:, COST] > view.high[COST]]
        above[:, COST] = view.high[COST]
        view.plot(axes, view.thinned(above, [across]), pair, color=look.colour, **_ABOVE)
        view.frame(axes, pair, most_ticks=4)
        score = ratio(sample.scores[HYPERVOLUME.key][sample.median_run]) if len(points) else "0 (no points)"
        axes.set(xlabel="", ylabel="")
        axes.set_title(f"{names[index]}\nHV ratio {score}", loc="left", size="medium")
        axes.tick_params(labelleft=index % columns == 0, labelbottom=index + columns >= len(series))
    for unused in grid[len(series) :]:
        unused.remove()
    # An invisible frame around the panels carries the titles of the axes, once for all of them.
    [frame] = panels(figure, 1, 1, top=top, **margins)
    frame.set(frame_on=False, xticks=[], yticks=[])
    frame.set_xlabel(view.titles[across], labelpad=15)
    frame.set_ylabel(view.titles[COST], labelpad=31)
    legend(figure, [Line2D([], [], **(_KEY | style)) for style in keys.values()], list(keys))
    rings = "A ring around a dot is a point that the run found, or came close to."
    return figure, (
        f"The final set of each algorithm's median run by hypervolume ratio, against the {view.front_name}. "
        + ("Points with any count of late calls are drawn together." if view.has_curves else rings)
    )
