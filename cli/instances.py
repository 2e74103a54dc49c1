"""`shipfront instances`: the bundled suite, and new instances."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ..common import InputError
from . import export, route_import
from .new_instance import deliver_instance
from .options import AsJson, InstanceName
from .output import print_json, print_table, say

if TYPE_CHECKING:
    from ..instances import Instance

app = typer.Typer(help="List and show the bundled instances, or make a new one.", no_args_is_help=True)


@app.command("list")
def list_instances(as_json: AsJson = False) -> None:
    """List the bundled instances."""
    from ..instances import bundled_names, load_instance
    from ..instances.suite import bundled_instance_path

    instances = [load_instance(bundled_instance_path(name)) for name in bundled_names()]
    if as_json:
        print_json({"instances": [_summary(instance) | {"variables": _variables(instance)} for instance in instances]})
        return
    header = ["name", "family", "calls", "voyages", "ships", "overruns", "points", "certified", "delay limit", "suites"]
    rows = [
        [
            *(entry[key] for key in header[:4]),
            _span(*entry["vessels"]),
            "no" if entry["steady"] else "yes",
            entry["points"],
            "yes" if entry["certified"] else "no",
            "" if entry["max_final_delay_hours"] is None else f"{entry['max_final_delay_hours']:g} h",
            ", ".join(entry["suites"]),
        ]
        for entry in map(_summary, instances)
    ]
    print_table(header, rows, text_columns=(0, 1, header.index("suites")))


@app.command()
def show(source: InstanceName, as_json: AsJson = False) -> None:
    """Describe an instance: its ship, its calls and, if it is bundled, its front."""
    from ..formulation import bundled_front
    from ..instances import load_instance

    instance = load_instance(source)
    front = bundled_front(instance)
    if as_json:
        waits = instance.queue_hours.mean(axis=0).tolist()
        extras = {"mean_queue_hours": waits, "instance": instance.to_dict(), "front": front and front.to_dict()}
        print_json(_summary(instance) | {"variables": _variables(instance)} | extras)
        return
    _describe(instance)
    say()
    if front is None:
        say("No front is bundled for it: `shipfront solve` computes one.")
        return
    state = "certified" if front.certified else "not certified"
    say(f"Its front has {len(front.points)} points and is {state}. From end to end:")
    for title, field, form in (
        ("cost, dollars a year", "cost_usd", ",.0f"),
        ("CO2, tonnes a year", "co2_tonnes", ",.0f"),
        ("unreliability", "unreliability", ".1%"),
        ("ships", "vessels", "d"),
    ):
        values = [getattr(point, field) for point in front.points]
        say(f"  {title}: {_span(min(values), max(values), form)}")


@app.command()
def generate(
    seed: Annotated[int, typer.Option(help="The same seed and options give the same instance.")] = 1,
    calls: Annotated[int, typer.Option(help="Port calls on the loop.")] = 9,
    voyages: Annotated[int, typer.Option(help="Voyages that are simulated.")] = 10,
    occupancy: Annotated[float, typer.Option(help="A factor on each port's arrival rate: 1.5 is 150%.")] = 1.0,
    overrun: Annotated[float, typer.Option(help="The greatest overrun, as a share of the handling time.")] = 0.0,
    name: Annotated[str | None, typer.Option(help="The instance's name. Default: generated-SEED.")] = None,
    max_final_delay: Annotated[
        float | None,
        typer.Option(
            metavar="HOURS", help="The ship may end its last voyage at most this far behind. Default: no limit."
        ),
    ] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A new TOML or JSON file. Default: print it.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Draw an instance by the distributions of the paper's Table 3."""
    from ..instances import generate_instance

    instance = generate_instance(
        seed,
        calls=calls,
        voyages=voyages,
        occupancy=occupancy,
        overrun=overrun,
        name=name,
        max_final_delay_hours=max_final_delay,
    )
    deliver_instance(instance, out, as_json=as_json, summary=f"Wrote {instance.name} to {out}")


app.add_typer(route_import.app)
app.add_typer(export.app)


def _summary(instance: "Instance") -> dict[str, Any]:
    from ..formulation import bundled_front
    from ..instances.suite import suite_members, suite_names

    # Only a bundled instance that is unchanged has a front, and so a family and suites.
    front = bundled_front(instance)
    return {
        "name": instance.name,
        "family": instance.name.split("-")[0] if front else None,
        "description": instance.description,
        "calls": len(instance.calls),
        "voyages": instance.voyages,
        "vessels": list(instance.fleet.vessels),
        "steady": instance.steady,
        "points": len(front.points) if front else None,
        "certified": bool(front and front.certified),
        "instance_hash": instance.content_hash,
        "max_final_delay_hours": instance.max_final_delay_hours,
        "suites": [suite for suite in suite_names() if front and instance.name in suite_members(suite)],
    }


def _variables(instance: "Instance") -> int | None:
    """The number of variables that an algorithm sees. `None` if no fleet size has a schedule to encode."""
    from ..heuristics import ScheduleProblem

    try:
        return ScheduleProblem(instance).n_var
    except InputError:
        return None


def _describe(instance: "Instance") -> None:
    fleet, ship, prices = instance.fleet, instance.ship, instance.prices
    billed = f", of which {fleet.billed_vessels} are always billed" if fleet.billed_vessels else ""
    floor = "the planned speed" if instance.transit_floor == "planned_speed" else "the greatest speed"
    say(f"{instance.name}: {len(instance.calls)} calls, {instance.voyages} voyages")
    if instance.description:
        say(instance.description)
    say(f"Fleet: {_span(*fleet.vessels)} ships at {fleet.charter_usd_per_day:,.0f} dollars a day{billed}")
    say(f"Speed: {_span(*ship.speed_knots)} knots, planned {_span(*ship.planned_range_knots)}; Eq. 25 uses {floor}")
    say(f"Fuel: heavy {prices.heavy_usd_per_tonne:g} and diesel {prices.diesel_usd_per_tonne:g} dollars a tonne")
    if instance.max_final_delay_hours is not None:
        say(f"Final delay: at most {instance.max_final_delay_hours:g} hours")
    say()
    waits, rows = instance.queue_hours, []
    for index, call in enumerate(instance.calls):
        overruns = call.overrun_hours if isinstance(call.overrun_hours, tuple) else (call.overrun_hours,)
        spans = [_span(min(hours), max(hours), ".1f") for hours in (waits[:, index], overruns)]
        rows.append(
            [call.port, f"{call.distance_nm:,.0f}", f"{call.handling_hours:.1f}", f"{call.window_hours:g}", *spans]
        )
    distance, handling = (
        sum(getattr(call, key) for call in instance.calls) for key in ("distance_nm", "handling_hours")
    )
    rows.append(["a voyage", f"{distance:,.0f}", f"{handling:.1f}", "", f"{waits.sum(axis=1).mean():.1f}", ""])
    print_table(["port", "next leg nm", "handling h", "window h", "queue h", "overrun h"], rows, text_columns=(0,))


def _span(least: float, greatest: float, form: str = "g") -> str:
    return f"{least:{form}}" if least == greatest else f"{least:{form}} to {greatest:{form}}"
