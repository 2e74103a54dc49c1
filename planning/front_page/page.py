"""The page of one front: a single HTML file that needs no network."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ...common import InputError, counted, visible, write_file
from ...formulation import Front, Point, Scope, Simulator
from ...instances import AnyInstance, Instance, Network
from ...pages import ReportTable, as_sailed, evaluate_options, number, port_times, render, words
from ..seasons import affordable_seasons
from ..unseen import Unseen, sail_unseen
from .prices import cheapest_by_price, heavy_tonnes
from .sailing import BEHIND, DRIFTING, ON_TIME, ending, mean_speed_knots
from .script_data import chart_data, percent, route_data

# So many port visits take about 15 MB of the page. Past that, the least punctual points show only their plan.
MOST_VISITS = 1_000_000
_SHOWN_GAPS = 10
# Each point is sailed on 2,000 new seasons, or fewer if those would hold over a million arrivals.
_SEASONS = 2000
_SEASON_ARRIVALS = 1_000_000
_SEED = 1
_ENDINGS = {"on_time": ON_TIME, "behind": BEHIND, "drifting": DRIFTING}
_BEST_ENDING_FIRST = [ON_TIME, BEHIND, DRIFTING]
_NETWORK_KEYS = ("cost_usd", "co2_tonnes", "unreliability", "late_calls", "vessels", "final_delay_hours")


def write_front_page(
    instance: AnyInstance, front: Front, path: str | os.PathLike[str], *, replace: bool = False
) -> None:
    """Write the page that `shipfront solve --report` does: the front, each point's timetable, and prices.

    Beside each share of late calls stands that of the same schedule on new seasons.

    Args:
        instance: The instance or the network that the front was made for.
        front: The front, certified or not.
        path: The HTML file. It is written whole or not at all.
        replace: Overwrite a file that exists.

    Raises:
        InputError: The front is another instance's, or the file exists or cannot be written.

    Example:
        >>> from shipfront.formulation import bundled_front
        >>> from shipfront.instances import load_instance
        >>> demo = load_instance("demo")
        >>> write_front_page(demo, bundled_front(demo), "demo.html")
    """
    if front.instance_hash != instance.content_hash:
        raise InputError(f"the front was made for another instance than this {instance.name}")
    points = sorted(front.points, key=lambda point: (point.late_calls, point.cost_usd))
    if isinstance(instance, Network):
        template, values = "network.html", _network_values(instance, points)
    else:
        template, values = "front.html", _service_values(instance, points)
    html = render(
        Path(__file__).with_name(template),
        instance=instance,
        front=front,
        scope="" if front.scope == Scope() else str(front.scope),
        open_gaps=front.open_gaps[:_SHOWN_GAPS],
        cheapest=min(values["points"], key=lambda row: row["cost_usd"], default=None),
        counted=counted,
        **values,
    )
    write_file(Path(path), html, replace=replace)


def _service_values(instance: Instance, points: Sequence[Point]) -> dict[str, Any]:
    unseen = _on_new_seasons(instance, points)
    rows = _point_rows(instance, points, unseen, MOST_VISITS)
    tonnes = heavy_tonnes(instance, points)
    endings = [row["ending"] for row in rows]
    data = {
        **route_data(instance),
        **chart_data(points),
        "voyages": instance.voyages,
        **port_times(instance),
        "heavy_usd_per_tonne": instance.prices.heavy_usd_per_tonne,
        "co2_per_fuel": instance.co2_per_fuel,
        "endings": _ENDINGS,
        "points": [row | {"heavy_tonnes": own} for row, own in zip(rows, tonnes, strict=True)],
        "cheapest": [
            {
                "late_calls": late,
                "share_late": percent(late / instance.arrivals),
                "ranges": [vars(each) for each in cheapest_by_price(points, tonnes, late)],
            }
            for late in sorted({point.late_calls for point in points})
        ],
    }
    return {
        "points": rows,
        "behind": endings.count(BEHIND),
        "drifting": endings.count(DRIFTING),
        "assumptions": _assumptions(unseen),
        "points_table": _points_table(rows),
        "data": data,
    }


def _network_values(network: Network, points: Sequence[Point]) -> dict[str, Any]:
    """A network has many points, but its services have few. So each point names a row of each service."""
    services, numbers, assumptions = [], [], []
    for index, service in enumerate(network.services):
        own = list(dict.fromkeys(point.services[index] for point in points))
        unseen = _on_new_seasons(service, own)
        rows = _point_rows(service, own, unseen, most_visits=0)
        services.append({"name": visible(service.name), **route_data(service), "points": rows})
        numbers.append({point: number for number, point in enumerate(own)})
        assumptions += [f"{service.name}: {sentence}" for sentence in _assumptions(unseen)]
    rows = []
    for index, point in enumerate(points):
        places = [known[part] for known, part in zip(numbers, point.services, strict=True)]
        parts = [service["points"][place] for service, place in zip(services, places, strict=True)]
        late = sum(part["unseen"] * service.arrivals for part, service in zip(parts, network.services, strict=True))
        totals = {key: getattr(point, key) for key in _NETWORK_KEYS}
        rows.append(
            totals
            | _lateness(point, late / network.arrivals)
            | {
                "number": index + 1,
                "services": places,
                "ending": max((p["ending"] for p in parts), key=_BEST_ENDING_FIRST.index),
            }
        )
    data = {**chart_data(points), "endings": _ENDINGS, "services": services, "points": rows}
    return {"points": rows, "assumptions": assumptions, "data": data}


def _on_new_seasons(instance: Instance, points: Sequence[Point]) -> list[Unseen]:
    return sail_unseen(instance, points, affordable_seasons(instance, _SEASONS, _SEASON_ARRIVALS), _SEED)


def _assumptions(unseen: Sequence[Unseen]) -> list[str]:
    if not unseen:
        return []
    return [f"The new voyages are {unseen[0].seasons:,} seasons from seed {_SEED}. {' '.join(unseen[0].assumptions)}"]


def _lateness(point: Point, unseen_share: float) -> dict[str, Any]:
    return {"share_late": percent(point.unreliability), "unseen": unseen_share, "unseen_late": percent(unseen_share)}


def _point_rows(
    instance: Instance, points: Sequence[Point], unseen: Sequence[Unseen], most_visits: int
) -> list[dict[str, Any]]:
    """Each point with what its simulation shows. The script does no sailing of its own."""
    simulator = Simulator(instance)
    rows = []
    for index, (point, means) in enumerate(zip(points, unseen, strict=True)):
        visits = simulator.timetable(point.schedule)
        rows.append(
            {
                **point.to_dict(),
                **_lateness(point, means.unreliability),
                "number": index + 1,
                "late_by_call": [round(share, 5) for share in means.late_by_call],
                "mean_knots": mean_speed_knots(instance, visits),
                "ending": ending(instance, point, visits),
                "options": evaluate_options(point.schedule),
                "sailed": as_sailed(visits) if (index + 1) * instance.arrivals <= most_visits else None,
            }
        )
    return rows


def _points_table(rows: Sequence[dict[str, Any]]) -> ReportTable:
    columns = [
        number("Point", "number"),
        number("Ships", "vessels"),
        number("Late calls", "late_calls"),
        number("Share late", "unreliability", percent),
        number("On new voyages", "unseen", percent),
        number("Cost (USD a year)", "cost_usd", ",.0f"),
        number("CO₂ (t a year)", "co2_tonnes", ",.0f"),
        number("Mean speed (kn)", "mean_knots", ".1f"),
        number("Top speed (kn)", "speed_knots", ".1f"),
        number("Final delay (h)", "final_delay_hours", ",.1f"),
        words("The ship", "ending"),
    ]
    return ReportTable("points", "The points, the most punctual first.", columns, rows)
