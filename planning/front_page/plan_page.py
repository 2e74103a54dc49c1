"""The page of a plan: a single HTML file that needs no network."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any
from urllib.parse import quote

import numpy as np

from ...common import InputError, counted, csv_text, file_stem, write_file
from ...instances import Instance, Variation
from ...pages import ReportTable, evaluate_options, number, render, words
from ..plans import MOST_BEHIND, Plan, PlanPoint, plan_csv
from ..seasons import final_delay_limit_hours
from .script_data import chart_data, percent, route_data


def write_plan_page(instance: Instance, plan: Plan, path: str | os.PathLike[str], *, replace: bool = False) -> None:
    """Write the page that `shipfront plan --report` does: the cheapest timetable at a reliability that its reader sets.

    Args:
        instance: The instance that the plan was made for.
        plan: What `plan` returned.
        path: The HTML file. It is written whole or not at all.
        replace: Overwrite a file that exists.

    Raises:
        InputError: The plan is another instance's, or the file exists or cannot be written.
    """
    if plan.instance_hash != instance.content_hash or plan.assumptions != Variation(instance).assumptions:
        raise InputError(f"the plan was made for another instance than this {instance.name}")
    rows = [_row(point, index + 1) for index, point in enumerate(plan.points)]
    # The best for today's fleet is listed apart only if it is no point of the front.
    same_fleet = None if plan.same_fleet in plan.points else plan.same_fleet
    shown = [point for point in (*plan.points, same_fleet, plan.today) if point]
    data = {
        **route_data(instance),
        **chart_data(shown),
        "points": rows,
        "same_fleet": same_fleet and _row(same_fleet, None),
        "today": plan.today and _row(plan.today, None),
        "file_stem": file_stem(instance.name),
        "csv_ports": [csv_text([[call.port]]).rstrip("\n") for call in instance.calls],
        "limit_hours": instance.max_final_delay_hours,
    }
    speeds = np.unique(np.linspace(*instance.ship.speed_knots, 3).round(1))
    html = render(
        Path(__file__).with_name("plan.html"),
        instance=instance,
        plan=plan,
        data=data,
        points_table=_points_table(rows),
        points_csv=quote(plan_csv(plan)),
        ports_table=_ports_table(instance),
        daily_tonnes=[(knots, 24 * knots * instance.ship.tonnes_per_nm(knots)) for knots in speeds.tolist()],
        limit_hours=final_delay_limit_hours(instance),
        kept=f"{1 - MOST_BEHIND:.0%}",
        counted=counted,
    )
    write_file(Path(path), html, replace=replace)


def _row(point: PlanPoint, number: int | None) -> dict[str, Any]:
    return point.to_dict() | {"number": number, "options": evaluate_options(point.schedule)}


def _points_table(rows: Sequence[dict[str, Any]]) -> ReportTable:
    columns = [
        number("Timetable", "number"),
        number("Ships", "vessels"),
        number("Calls late", "unreliability", ".2%"),
        number("Cost (USD a year)", "cost_usd", ",.0f"),
        number("Hire", "hire_usd", ",.0f"),
        number("Fuel", "fuel_usd", ",.0f"),
        number("CO₂ (t a year)", "co2_tonnes", ",.0f"),
        number("Top speed (kn)", "speed_knots", ".1f"),
        number("Seasons that end over a week behind", "over_a_week_behind", percent),
    ]
    return ReportTable("timetables", "The timetables, the most punctual first.", columns, rows)


def _ports_table(instance: Instance) -> ReportTable:
    variation, share = Variation(instance), np.array([0.9])
    rows = [
        {
            "port": call.port,
            "window": call.window_hours,
            "planned": call.handling_hours,
            "stay": stay.mean_hours,
            "long_stay": stay.quantile(share).item(),
            "wait": wait.mean_hours,
            "long_wait": wait.quantile(share).item(),
        }
        for call, stay, wait in zip(instance.calls, variation.stays, variation.waits, strict=True)
    ]
    columns = [
        words("Port", "port"),
        number("Late after", "window", ",.1f"),
        number("Planned stay", "planned", ",.1f"),
        number("Mean stay", "stay", ",.1f"),
        number("9 in 10 stays within", "long_stay", ",.1f"),
        number("Mean wait", "wait", ",.1f"),
        number("9 in 10 waits within", "long_wait", ",.1f"),
    ]
    return ReportTable("ports", "Port times in hours. Only a ship that is behind has to wait.", columns, rows)
