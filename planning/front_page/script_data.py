"""The data that the pages' shared scripts need: a route's calls, and a chart's colours and axes."""

from collections.abc import Sequence
from typing import Any

from ...common import visible
from ...formulation.simulation import OBJECTIVES, objective_rows
from ...instances import Instance
from ...pages import look, objective_axes


def percent(share: float) -> str:
    """One decimal, or more where that would pass a few calls off as none."""
    return f"{share:.1%}" if share == 0 or 0.001 <= share <= 0.999 else f"{share:.3%}"


def route_data(instance: Instance) -> dict[str, Any]:
    """What `tables.js` needs to show a timetable of this instance."""
    calls = [
        {
            "port": visible(call.port),
            "distance_nm": call.distance_nm,
            "berth_hours": call.handling_hours + instance.wasted_hours,
        }
        for call in instance.calls
    ]
    first_arrival = instance.timetable.first_arrival if instance.timetable else None
    return {"calls": calls, "first_arrival": first_arrival or "Mon 00:00"}


def chart_data(points: Sequence[Any]) -> dict[str, Any]:
    """What `charts.js` needs to plot these points of a front or a plan."""
    sizes = sorted({point.vessels for point in points})
    axes = objective_axes(objective_rows(points).min(axis=0) if points else (0, 0))
    return {
        "colours": dict(zip(sizes, _colours(len(sizes)), strict=True)),
        "axes": {name: {"title": axis.title, "unit": axis.unit} for name, axis in zip(OBJECTIVES, axes, strict=True)},
    }


def _colours(count: int) -> list[str]:
    """The report's palette while it lasts, and else a ramp from blue to red."""
    palette = [look(index).colour for index in range(count)]
    if len(set(palette)) == count:
        return palette
    return [f"hsl({240 - 240 * index // (count - 1)} 75% 40%)" for index in range(count)]


def late_colours(points: Sequence[Any]) -> dict[int, str]:
    """A colour for each count of late calls, from dark violet to yellow. Lightness keeps the order without colour."""
    counts = sorted({point.late_calls for point in points})
    shares = (index / max(len(counts) - 1, 1) for index in range(len(counts)))
    return {count: f"hsl({270 - 220 * x:.0f} 75% {22 + 28 * x:.0f}%)" for count, x in zip(counts, shares, strict=True)}
