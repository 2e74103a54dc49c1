"""A front and a timetable on matplotlib axes, for notebooks and papers. They keep the user's own style."""

import math
from collections.abc import Sequence
from typing import Any, Literal

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from ...common import InputError, counted
from ...formulation import Front, Point, Schedule, Scope, Simulator, evaluate
from ...formulation.fronts import tolerance_of
from ...formulation.simulation import OBJECTIVES
from ...instances import AnyInstance, single_service
from ...pages import INK, labels, look, objective_axes
from .sailing import BEHIND

# The height that a port's name takes on the axis. Where there is less, only some of the ports are named.
_NAME_INCHES = 0.17
# A new figure grows with the calls, up to 20 inches. Its axes take at least 75% of its height.
_TALLEST_INCHES = 20
_AXES_SHARE = 0.75
# A front with a resolution and more than 150 points gets marks that are 2.5 typographic points wide.
_MOST_FULL_MARKS = 150
_DENSE_POINTS = 2.5
_LONGEST_EXTENDED_NAME = 48


def plot_front(
    front: Front,
    ax: Axes | None = None,
    *,
    objective: Literal["cost_usd", "co2_tonnes"] = "cost_usd",
    against: Literal["unreliability", "co2_tonnes"] = "unreliability",
) -> Axes:
    """Plot a front's cost or CO2 against its share of late calls, with a colour and a shape for each fleet size.

    A hollow mark is a schedule whose ship ends its last voyage behind. The title says if the front is not certified,
    or has a resolution or a scope.

    Args:
        front: The front.
        ax: The axes to draw on. Default: those of a new pyplot figure.
        objective: What the vertical axis shows. Its label says whether that is in millions or thousands.
        against: What the horizontal axis shows. With "co2_tonnes" the colour is the share of late calls, which shows
            the curves of a front with a resolution.

    Returns:
        The axes.

    Raises:
        InputError: `objective` or `against` is neither of its two, or they are the same.

    Example:
        >>> from shipfront.formulation import bundled_front
        >>> from shipfront.instances import load_instance
        >>> plot_front(bundled_front(load_instance("demo"))).get_ylabel()
        'Cost (million USD a year)'
    """
    if objective not in ("cost_usd", "co2_tonnes"):
        raise InputError(f"objective must be 'cost_usd' or 'co2_tonnes', got {objective!r}")
    if against not in ("unreliability", "co2_tonnes") or against == objective:
        raise InputError(f"against must be 'unreliability', or 'co2_tonnes' for the cost, got {against!r}")
    ax = _new_axes() if ax is None else ax
    axes = objective_axes(front.objectives.min(axis=0) if front.points else (0, 0))
    across, up = OBJECTIVES.index(against), OBJECTIVES.index(objective)
    values = front.objectives / [axes[0].unit, axes[1].unit, 1] * [1, 1, 100]
    is_dense = front.resolution is not None and len(front.points) > _MOST_FULL_MARKS
    if against == "unreliability":
        _plot_fleet_sizes(ax, front.points, values[:, across], values[:, up], is_dense)
    else:
        # The most punctual come last, and so lie on top.
        x, y, late = values[np.argsort(-values[:, 2], kind="stable")][:, [across, up, 2]].T
        dots = ax.scatter(x, y, c=late, s=_DENSE_POINTS**2 if is_dense else None, linewidths=0)
        ax.figure.colorbar(dots, ax=ax, label=axes[2].title)
    title = [_title(front.instance, front.resolution is not None)]
    if not front.certified:
        title.append("not certified")
    elif front.resolution is not None:
        title.append(f"certified to {tolerance_of(front)}")
    if front.scope != Scope():
        title.append(f"only {front.scope}")
    ax.set_title("\n".join(title), parse_math=False, usetex=False)
    ax.set(xlabel=axes[across].title, ylabel=axes[up].title)
    return ax


def _plot_fleet_sizes(ax: Axes, points: Sequence[Point], x: np.ndarray, y: np.ndarray, is_dense: bool) -> None:
    fleets = np.array([point.vessels for point in points])
    # A small mark cannot be seen to be hollow.
    is_hollow = np.array([point.final_delay_hours > 0 and not is_dense for point in points])
    size: dict[str, Any] = {"markersize": _DENSE_POINTS, "markeredgewidth": 0} if is_dense else {}
    handles = []
    for index, vessels in enumerate(np.unique(fleets).tolist()):
        its = look(index)
        style: dict[str, Any] = {"color": its.colour, "marker": its.marker, "linestyle": "none"}
        handles.append(Line2D([], [], label=counted(vessels, "ship"), **style))
        for hollow, face in ((False, its.colour), (True, "none")):
            if (chosen := (fleets == vessels) & (is_hollow == hollow)).any():
                ax.plot(x[chosen], y[chosen], markerfacecolor=face, **style, **size)
    if is_hollow.any():
        handles.append(Line2D([], [], color=INK, marker="o", markerfacecolor="none", linestyle="none", label=BEHIND))
    if handles:
        ax.legend(handles=handles)


def plot_timetable(
    instance: AnyInstance, schedule: Point | Schedule, ax: Axes | None = None, *, voyages: Sequence[int] | None = None
) -> Axes:
    """Plot a schedule as a time chart: the calls downwards, the days across, the plan dashed and the voyages solid.

    Each voyage is drawn from its own planned start, so one that is behind lies to the right of the plan.

    Args:
        instance: The instance.
        schedule: A point of its front, or any feasible schedule.
        ax: The axes to draw on. Default: those of a new pyplot figure.
        voyages: The voyages to draw, counted from 1. Default: all.

    Returns:
        The axes.

    Raises:
        InputError: The schedule is infeasible for this instance, it has no such voyage, or it is a network.

    Example:
        >>> from shipfront.formulation import bundled_front
        >>> from shipfront.instances import load_instance
        >>> demo = load_instance("demo")
        >>> plot_timetable(demo, bundled_front(demo).points[0]).get_title()
        'demo: 5 ships, 0 late calls'
    """
    instance = single_service(instance, "plot_timetable")
    point = evaluate(instance, schedule.schedule if isinstance(schedule, Point) else schedule)
    every_voyage = range(1, instance.voyages + 1)
    shown = list(every_voyage if voyages is None else voyages)
    if not shown or not all(voyage in every_voyage for voyage in shown):
        raise InputError(f"voyages must be one or more numbers from 1 to {instance.voyages}, got {shown}")
    calls = len(instance.calls)
    ax = (
        _new_axes(height_inches=min(max(4.8, _NAME_INCHES * calls / _AXES_SHARE), _TALLEST_INCHES))
        if ax is None
        else ax
    )

    planned = np.cumsum([0, *point.transit_hours])
    berth_hours = [call.handling_hours + instance.wasted_hours for call in instance.calls]
    visits = Simulator(instance).timetable(point.schedule)
    delays = np.array([*(visit.delay_hours for visit in visits), point.final_delay_hours])
    stays = np.array([visit.departure_hours - visit.arrival_hours for visit in visits])
    # Each call has its arrival and its departure, and the return to the first call ends the line.
    heights = np.repeat(np.arange(calls + 1), 2)[:-1]

    def days(arrivals: np.ndarray, hours_in_port: Sequence[float] | np.ndarray) -> np.ndarray:
        return np.column_stack([arrivals, arrivals + [*hours_in_port, 0]]).ravel()[:-1] / 24

    handles = ax.plot(days(planned, berth_hours), heights, "--", color=INK, linewidth=1, label="plan", zorder=3)
    late_days = []
    late_calls = []
    for voyage in map(int, shown):
        first = (voyage - 1) * calls
        arrivals = planned + delays[first : first + calls + 1]
        line = days(arrivals, stays[first : first + calls])
        sailed = ax.plot(line, heights, color=look(0).colour, linewidth=1.2, alpha=0.7, label="sailed")
        handles[1:] = sailed
        late = [index for index in range(calls) if visits[first + index].late]
        late_days += (arrivals[late] / 24).tolist()
        late_calls += late
    if late_calls:
        handles += ax.plot(late_days, late_calls, "o", color=look(1).colour, markersize=3, label="late call")

    names = [labels([call.port])[0] for call in (*instance.calls, instance.calls[0])]
    room = max(1, ax.get_window_extent().height / ax.figure.dpi / _NAME_INCHES)
    step = math.ceil(len(names) / (room + 1))
    ax.set_yticks(range(0, len(names), step), names[::step], parse_math=False, usetex=False)
    ax.set(xlabel="Days from the voyage's planned start", ylim=(calls + 0.5, -0.5))
    name = _title(instance.name, bool(instance.extensions))
    title = f"{name}: {counted(point.vessels, 'ship')}, {counted(point.late_calls, 'late call')}"
    ax.set_title(title, parse_math=False, usetex=False)
    ax.legend(handles=handles, loc="lower left")
    return ax


def _title(name: str, is_extended: bool) -> str:
    """The name of an extended instance has those of its extensions, and so gets more room."""
    return (labels([name], _LONGEST_EXTENDED_NAME) if is_extended else labels([name]))[0]


def _new_axes(height_inches: float = 4.8) -> Axes:
    # Only a pyplot figure shows up in a notebook. Importing pyplot picks a backend, so it waits until now.
    from matplotlib import pyplot

    return pyplot.subplots(figsize=(7.2, height_inches), layout="constrained")[1]
