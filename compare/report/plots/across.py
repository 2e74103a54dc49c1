"""The plots of a whole study, each at the width of one column: runtime profiles, and the gap by size."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FixedLocator, FuncFormatter, MaxNLocator, NullLocator, PercentFormatter
from numpy.typing import NDArray

from ....common import counted
from ....pages import Look
from ...analysis import HYPERVOLUME, TOLERANCE_NAMES, Overview, RuntimeProfiles
from ...scoring import FIRST_EVALUATION
from .curves import (
    LEAST_GAP_NOTE,
    column_figure,
    drawn_gaps,
    evaluations_axis,
    gap_axis,
    spaced_markers,
    without_history,
)

# Counts of variables that span more than this factor get a logarithmic axis, with these ticks.
_LINEAR_SPAN = 4
_SIZE_TICKS = (3, 5, 10, 20, 40, 80, 160, 320, 640)
# The curve of the targets is read at 121 counts of evaluations, and has a marker at every twentieth.
_CURVE_POINTS = 121
_CURVE_MARKER_STEP = 20


def targets_plot(
    overview: Overview, profiles: RuntimeProfiles, budgets: NDArray[np.int64], looks: Mapping[str, Look]
) -> tuple[Figure, str]:
    """COCO's plot: the share of the target gaps that a run has reached against its evaluations, and the caption."""
    figure, axes = _with_legend(overview, list(profiles.shares), looks)
    budget = int(budgets[-1])
    has_area = budget > FIRST_EVALUATION
    evaluations = np.geomspace(FIRST_EVALUATION if has_area else 1, budget, _CURVE_POINTS).round().astype(np.int64)
    for index, algorithm in enumerate(profiles.shares):
        markers = (3 * index % _CURVE_MARKER_STEP, _CURVE_MARKER_STEP)
        shares = profiles.targets_reached(algorithm, evaluations)
        axes.plot(evaluations, shares, markevery=markers, **looks[algorithm].line())
    axes.set(ylabel="Target gaps reached", ylim=(0, 1.03))
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    evaluations_axis(axes, evaluations)
    return figure, (
        "The share of 41 hypervolume gaps, from 1 to 0.0001, that the best set so far has reached: the mean over the "
        f"runs on {counted(len(profiles.studied), 'instance')}. A curve's {'mean height' if has_area else 'end'} is "
        f"the mean anytime score.{_without_history(overview, profiles)}"
    )


def profile_plot(
    overview: Overview, profiles: RuntimeProfiles, level: int, budgets: NDArray[np.int64], looks: Mapping[str, Look]
) -> tuple[Figure, str]:
    """The runtime profiles at the tolerance with index `level`, and their caption."""
    figure, axes = _with_legend(overview, list(profiles.shares), looks)
    for index, (algorithm, shares) in enumerate(profiles.shares.items()):
        axes.plot(budgets, shares[level], markevery=spaced_markers(index, budgets), **looks[algorithm].line())
    within = TOLERANCE_NAMES[level]
    axes.set(ylabel=f"Points reached to within {within}", ylim=(-0.03, 1.03))
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    evaluations_axis(axes, budgets)
    caption = (
        f"Runtime profile: the mean share of all {counted(profiles.points, 'point')} of "
        f"{counted(len(profiles.studied), 'front')} that a run has reached to within {within} in cost and CO₂."
    )
    return figure, caption + _without_history(overview, profiles)


def size_plot(overview: Overview, looks: Mapping[str, Look]) -> tuple[Figure, str]:
    """Each algorithm's median gap on each instance against its count of variables, and the caption."""
    figure, axes = _with_legend(overview, list(overview.names), looks)
    variables = {comparison.case.label: comparison.variables for comparison in overview.studied}
    for algorithm in overview.names:
        present = [comparison for comparison in overview.studied if algorithm in comparison.standings]
        sizes = np.array([variables[comparison.case.label] for comparison in present])
        scores = np.array([comparison.median(algorithm, HYPERVOLUME.key) for comparison in present])
        look = looks[algorithm]
        axes.plot(
            sizes, drawn_gaps(scores), marker=look.marker, color=look.colour, markersize=2, alpha=0.45, linestyle=""
        )
        distinct = np.unique(sizes)
        axes.plot(distinct, drawn_gaps([np.median(scores[sizes == size]) for size in distinct]), **look.line())
    gap_axis(axes, "Median hypervolume gap")
    axes.set_xlabel("Variables")
    least, most = min(variables.values()), max(variables.values())
    if most > _LINEAR_SPAN * least:
        axes.set_xscale("log")
        axes.xaxis.set_major_locator(FixedLocator(_SIZE_TICKS))
        axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
        axes.xaxis.set_minor_locator(NullLocator())
    else:
        axes.set_xlim(least - 0.6, most + 0.6)
        axes.xaxis.set_major_locator(MaxNLocator(6, integer=True, min_n_ticks=1))
    return figure, (
        "The hypervolume gap of the final sets against the count of variables. A faint dot is one instance, and a line "
        f"joins the medians of each size. Instances also differ in other ways than size. {LEAST_GAP_NOTE}"
    )


def _with_legend(overview: Overview, algorithms: Sequence[str], looks: Mapping[str, Look]) -> tuple[Figure, Axes]:
    return column_figure([overview.names[name] for name in algorithms], [looks[name] for name in algorithms])


def _without_history(overview: Overview, profiles: RuntimeProfiles) -> str:
    return without_history([name for algorithm, name in overview.names.items() if algorithm not in profiles.shares])
