"""What the plots of objectives share: the units and limits of their axes."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from ....common import Floats
from ....formulation import Front
from ....pages import Look, objective_axes
from ...analysis import MeasuredRuns
from ...scoring import REFERENCE_POINT, Scorer

# Each algorithm's sample, with the look that it has in every plot of the report.
Series = Sequence[tuple[MeasuredRuns, Look]]

COST, CO2, UNRELIABILITY = range(3)
# Points that share a cell of this grid overlap on paper, so one of them is drawn.
_GRID = 100
# The view holds 75% of the nearest algorithm's points, and grows to at most twice that range to hold everybody's.
_HELD_SHARE = 0.75
_MOST_GROWTH = 2
_MARGIN = 0.04
# A front of more points than this would hide the runs, so it is drawn in small grey dots beneath them.
_LARGE_FRONT = 300
_BACKGROUND = {"marker": ".", "markersize": 2.5, "color": "#777777", "zorder": 1.9}


class View:
    """The axes of the objectives: they hold the whole front, and the runs' points as far as it stays readable.

    `sets` has each algorithm's points, of shape `(points, 3)`.

    Attributes:
        front: The front's objectives.
        front_name: What a legend calls it.
        has_curves: Whether it has a resolution, and most of its points share their late calls with others.
        units: What one unit of each axis is in dollars, tonnes and the share of late calls.
        titles: The title of each axis.
        low: The least objectives in view.
        high: The greatest.
    """

    def __init__(self, front: Front, sets: Sequence[Floats]) -> None:
        self.front = front.objectives
        self.front_name = "proven front" if front.certified else "uncertified front"
        self.has_curves = front.resolution is not None and 2 * len(set(self.front[:, UNRELIABILITY])) < len(self.front)
        ideal = self.front.min(axis=0)
        axes = objective_axes(ideal.tolist())
        self.titles = [axis.title for axis in axes]
        self.units = np.array([axis.unit for axis in axes])
        scorer = Scorer(front)
        extents = [np.quantile(scorer.scale(points), _HELD_SHARE, axis=0) for points in sets if len(points)]
        near = np.maximum(min(extents, key=np.max, default=0), REFERENCE_POINT)
        everything = scorer.scale(np.vstack([self.front, *sets]))
        top = np.clip(everything.max(axis=0), near, _MOST_GROWTH * near)
        top[UNRELIABILITY] = max(everything[:, UNRELIABILITY].max(), 1)
        bottom = everything.min(axis=0)
        margin = _MARGIN * (top - bottom)
        self.low, self.high = (ideal + scorer.ranges * edge for edge in (bottom - margin, top + margin))

    def frame(self, axes: Any, objectives: Sequence[int], most_ticks: int = 5) -> None:
        """Give the x, y and perhaps z axis the limits, titles and ticks of these objectives."""
        for name, objective in zip("xyz", objectives, strict=False):
            limits = np.array([self.low[objective], self.high[objective]]) / self.units[objective]
            axes.set(**{f"{name}lim": limits, f"{name}label": self.titles[objective]})
            getattr(axes, f"{name}axis").set_major_locator(MaxNLocator(most_ticks, steps=[1, 2, 2.5, 5, 10]))

    def plot(self, axes: Axes, points: Floats, objectives: Sequence[int], **style: Any) -> Line2D:
        """Draw these objectives of the points, in the axes' units."""
        return axes.plot(*(points / self.units)[:, objectives].T, **style)[0]

    def front_style(self, usual: dict[str, Any]) -> dict[str, Any]:
        """How to draw all of the front's points."""
        return usual | _BACKGROUND if self.has_curves or len(self.front) > _LARGE_FRONT else usual

    def thinned(self, points: Floats, objectives: Sequence[int]) -> Floats:
        """The points in view, without those that another one hides."""
        cells = np.floor((points - self.low) / (self.high - self.low) * _GRID)[:, objectives]
        inside = (cells < _GRID).all(axis=1)
        # One number for each cell is many times quicker to sort than its coordinates.
        numbers = cells[inside] @ _GRID ** np.arange(len(objectives))
        return points[inside][np.unique(numbers, return_index=True)[1]]
