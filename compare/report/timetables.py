"""The timetables of a front's points, as data for the page's script. They are the simulator's own."""

from typing import Any

from ...common import visible
from ...formulation import Simulator
from ..study import Case, ordered_points

# About 10 MB of page. The least punctual points past it show only the command that prints their timetable.
MOST_VISITS = 200_000


def timetables(case: Case) -> dict[str, Any]:
    simulator, points, entries = Simulator(case.instance), ordered_points(case.front), []
    punctual_first = sorted(range(len(points)), key=lambda index: points[index].late_calls)
    included = set(punctual_first[: MOST_VISITS // case.instance.arrivals])
    for index, point in enumerate(points):
        visits = simulator.timetable(point.schedule) if index in included else []
        transit = ",".join(map(repr, point.transit_hours))
        rows = [
            (v.planned_arrival_hours, v.arrival_hours, v.delay_hours, v.queue_hours, v.departure_hours, v.speed_knots)
            for v in visits
        ]
        entries.append(
            {
                "options": f"--vessels {point.vessels} --speed {point.speed_knots!r} --transit {transit}",
                "figures": [" ".join(f"{round(value, 2) + 0.0:.10g}" for value in row) for row in rows],
                "states": "".join("L" if visit.late else "B" if visit.behind else "-" for visit in visits),
            }
        )
    ports = [visible(call.port) for call in case.instance.calls]
    return {"ports": ports, "points": entries, "first": punctual_first[0]}
