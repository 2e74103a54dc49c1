"""The page of one front: a single HTML file that needs no network."""

import math
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ...common import InputError, counted, visible, write_file
from ...formulation import Front, Point, Scope, Simulator
from ...instances import AnyInstance, Instance, Network
from ...pages import (
    Column,
    ReportTable,
    as_sailed,
    choice_option,
    choice_text,
    evaluate_options,
    number,
    port_times,
    render,
    rounded_up,
    words,
)
from ..seasons import affordable_seasons
from ..unseen import Unseen, sail_unseen
from .prices import cheapest_by_price, heavy_tonnes
from .sailing import BEHIND, DRIFTING, ON_TIME, ending, mean_speed_knots
from .sample import spread_sample
from .script_data import chart_data, late_colours, percent, route_data

# So many port visits take about 15 MB of the page. Past that, the least punctual points show only their plan.
MOST_VISITS = 1_000_000
# A fine resolution can give far more points than a plot has pixels. The page keeps about this many.
MOST_POINTS = 10_000
# Of a front with a resolution, at most 150 points are shown as sailed, with at most 30,000 port visits in all.
_MOST_SAILED = 150
_SAMPLED_VISITS = 30_000
# More points than this are plotted as plain dots.
_MOST_MARKS = 150
_MOST_CHOICE_COLUMNS = 10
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

    Beside each share of late calls stands that of the same schedule on new seasons. The page of an extended instance
    has each point's choices instead, and neither seasons nor prices.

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
    elif instance.extensions:
        template, values = "extended.html", _extended_values(instance, points, front.resolution is not None)
    else:
        template, values = "front.html", _service_values(instance, points)
    html = render(
        Path(__file__).with_name(template),
        instance=instance,
        front=front,
        scope="" if front.scope == Scope() else str(front.scope),
        open_gaps=front.open_gaps[:_SHOWN_GAPS],
        cheapest=min(values["points"], key=lambda row: row["cost_usd"], default=None),
        within=_within(front),
        counted=counted,
        **values,
    )
    write_file(Path(path), html, replace=replace)


def _within(front: Front) -> str:
    """What a resolution leaves open, as the end of a sentence."""
    if front.resolution is None:
        return ""
    cost, co2 = map(rounded_up, front.resolution * front.scale)
    return f", to within {cost} USD and {co2} t of CO₂ a year"


def _service_values(instance: Instance, points: Sequence[Point]) -> dict[str, Any]:
    unseen = _on_new_seasons(instance, points)
    rows = _with_unseen(_point_rows(instance, points, MOST_VISITS), unseen)
    tonnes = heavy_tonnes(instance, points)
    endings = [row["ending"] for row in rows]
    data = {
        **_service_data(instance, points),
        "heavy_usd_per_tonne": instance.prices.heavy_usd_per_tonne,
        "co2_per_fuel": instance.co2_per_fuel,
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
        "notes": _assumptions(unseen),
        "points_table": _points_table(instance, rows, "The points"),
        "data": data,
    }


def _service_data(instance: Instance, points: Sequence[Point]) -> dict[str, Any]:
    voyages = {"voyages": instance.voyages, **port_times(instance)}
    return {**route_data(instance), **chart_data(points), **voyages, "endings": _ENDINGS}


def _extended_values(instance: Instance, points: Sequence[Point], has_resolution: bool) -> dict[str, Any]:
    """Each point is stored in short. With a resolution there may be thousands, and only a sample is sailed."""
    notes = []
    if len(points) > MOST_POINTS:
        kept = {*spread_sample(points, _MOST_SAILED), *range(0, len(points), math.ceil(len(points) / MOST_POINTS))}
        notes.append(f"The page has {len(kept):,} of the points, and front.csv has all.")
        points = [points[index] for index in sorted(kept)]
    count = min(_MOST_SAILED, _SAMPLED_VISITS // instance.arrivals) if has_resolution else len(points)
    sample = spread_sample(points, count)
    sailed = _point_rows(instance, [points[index] for index in sample], MOST_VISITS)
    for index, row in zip(sample, sailed, strict=True):
        row["number"] = index + 1
    is_whole = len(sample) == len(points)
    if not is_whole:
        notes.append(
            f"Each point has its plan{' and its choices' if instance.choices else ''}. "
            f"The {len(sample)} in the table, which are spread over the front, also have their voyages as sailed."
        )
    data = {
        **_service_data(instance, points),
        "choices": [{"name": choice.name, "option": choice_option(choice.name)} for choice in instance.choices],
        "points": list(map(_in_short, points)),
        "details": {row["number"] - 1: {key: row[key] for key in ("mean_knots", "ending", "sailed")} for row in sailed},
        "dense": len(points) > _MOST_MARKS or not is_whole,
    }
    if has_resolution:
        data["late_colours"] = late_colours(points)
    endings = [row["ending"] for row in sailed]
    drifting = endings.count(DRIFTING) if is_whole else 0
    return {
        "points": [vars(point) | {"share_late": percent(point.unreliability)} for point in points],
        "behind": sum(point.final_delay_hours > 0 for point in points) - drifting,
        "drifting": drifting,
        "notes": notes,
        "points_table": _points_table(instance, sailed, "The points" if is_whole else "A sample of the points"),
        "data": data,
    }


def _in_short(point: Point) -> str:
    """What `unpackPoint` reads. The decisions keep all their digits, since the page gives the command for them."""
    values = [round(point.cost_usd, 3), round(point.co2_tonnes, 3), float(f"{point.final_delay_hours:.7g}")]
    values += [point.late_calls, point.vessels, point.speed_knots, *point.transit_hours, *point.choices.values()]
    return " ".join(repr(value).removesuffix(".0") for value in values)


def _network_values(network: Network, points: Sequence[Point]) -> dict[str, Any]:
    """A network has many points, but its services have few. So each point names a row of each service."""
    services, numbers, assumptions = [], [], []
    for index, service in enumerate(network.services):
        own = list(dict.fromkeys(point.services[index] for point in points))
        unseen = _on_new_seasons(service, own)
        rows = _with_unseen(_point_rows(service, own, most_visits=0), unseen)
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
            | _unseen_share(late / network.arrivals)
            | {
                "number": index + 1,
                "share_late": percent(point.unreliability),
                "services": places,
                "ending": max((p["ending"] for p in parts), key=_BEST_ENDING_FIRST.index),
            }
        )
    data = {**chart_data(points), "endings": _ENDINGS, "services": services, "points": rows}
    return {"points": rows, "notes": assumptions, "data": data}


def _on_new_seasons(instance: Instance, points: Sequence[Point]) -> list[Unseen]:
    return sail_unseen(instance, points, affordable_seasons(instance, _SEASONS, _SEASON_ARRIVALS), _SEED)


def _assumptions(unseen: Sequence[Unseen]) -> list[str]:
    if not unseen:
        return []
    return [f"The new voyages are {unseen[0].seasons:,} seasons from seed {_SEED}. {' '.join(unseen[0].assumptions)}"]


def _unseen_share(share: float) -> dict[str, Any]:
    return {"unseen": share, "unseen_late": percent(share)}


def _with_unseen(rows: Sequence[dict[str, Any]], unseen: Sequence[Unseen]) -> list[dict[str, Any]]:
    return [
        row | _unseen_share(means.unreliability) | {"late_by_call": [round(share, 5) for share in means.late_by_call]}
        for row, means in zip(rows, unseen, strict=True)
    ]


def _point_rows(instance: Instance, points: Sequence[Point], most_visits: int) -> list[dict[str, Any]]:
    """Each point with what its simulation shows. The script does no sailing of its own."""
    simulator = Simulator(instance)
    rows = []
    for index, point in enumerate(points):
        visits = simulator.timetable(point.schedule)
        rows.append(
            {
                **point.to_dict(),
                "share_late": percent(point.unreliability),
                "number": index + 1,
                "mean_knots": mean_speed_knots(instance, visits),
                "ending": ending(instance, point, visits),
                "options": evaluate_options(point.schedule),
                "sailed": as_sailed(visits) if (index + 1) * instance.arrivals <= most_visits else None,
            }
        )
    return rows


def _points_table(instance: Instance, rows: Sequence[dict[str, Any]], subject: str) -> ReportTable:
    choices = instance.choices if len(instance.choices) <= _MOST_CHOICE_COLUMNS else ()
    columns = [
        number("Point", "number"),
        number("Ships", "vessels"),
        number("Late calls", "late_calls"),
        number("Share late", "unreliability", percent),
        *([] if instance.extensions else [number("On new voyages", "unseen", percent)]),
        number("Cost (USD a year)", "cost_usd", ",.0f"),
        number("CO₂ (t a year)", "co2_tonnes", ",.0f"),
        number("Mean speed (kn)", "mean_knots", ".1f"),
        number("Top speed (kn)", "speed_knots", ".1f"),
        number("Final delay (h)", "final_delay_hours", ",.1f"),
        words("The ship", "ending"),
        *(Column(each.name, lambda row, name=each.name: choice_text(row["choices"][name])) for each in choices),
    ]
    return ReportTable("points", f"{subject}, the most punctual first.", columns, rows)
