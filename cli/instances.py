"""`shipfront instances`: the bundled suite, and new instances."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ..common import InputError, counted
from . import export, extend, route_import
from .new_instance import deliver_instance
from .options import AsJson, InstanceName
from .output import print_json, print_table, say

if TYPE_CHECKING:
    from ..formulation import Front
    from ..instances import AnyInstance, Instance, Network

app = typer.Typer(help="List and show the bundled instances, or make a new one.", no_args_is_help=True)


@app.command("list")
def list_instances(
    as_json: AsJson = False,
    suite: Annotated[str | None, typer.Option(metavar="NAME", help="Only those of this suite: core or fleet.")] = None,
) -> None:
    """List the bundled instances."""
    from ..formulation import bundled_front
    from ..instances import bundled_names, load_instance
    from ..instances.suite import bundled_instance_path

    instances = [load_instance(bundled_instance_path(name)) for name in bundled_names(suite)]
    entries = [_summary(instance, bundled_front(instance)) for instance in instances]
    if as_json:
        pairs = zip(instances, entries, strict=True)
        print_json({"instances": [entry | {"variables": _variables(instance)} for instance, entry in pairs]})
        return
    header = ["name", "family", "calls", "voyages", "ships", "overruns", "points", "certified", "delay limit", "suites"]
    rows = [
        [
            *(entry[key] for key in header[:4]),
            _span(*entry["vessels"]),
            "no" if entry["steady"] else "yes",
            entry["points"],
            "yes" if entry["certified"] else "no",
            _limits(instance),
            ", ".join(entry["suites"]),
        ]
        for instance, entry in zip(instances, entries, strict=True)
    ]
    print_table(header, rows, text_columns=(0, 1, header.index("suites")))


@app.command()
def show(source: InstanceName, as_json: AsJson = False) -> None:
    """Describe an instance or a network and, if it is bundled, its front."""
    from ..formulation import bundled_front
    from ..instances import Network, load_instance

    instance = load_instance(source)
    front = bundled_front(instance)
    if as_json:
        waits = [hours for service in instance.services for hours in service.queue_hours.mean(axis=0).tolist()]
        extras = {"mean_queue_hours": waits, "instance": instance.to_dict(), "front": front and front.to_dict()}
        print_json(_summary(instance, front) | {"variables": _variables(instance)} | extras)
        return
    if isinstance(instance, Network):
        _describe_network(instance)
    else:
        _describe_service(instance)
    for extension in instance.extensions:
        say("\n  ".join([f"\nExtension {extension}", *extension.outline()]))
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
    measured: Annotated[
        bool, typer.Option("--measured", help="Draw each voyage's stays and waits as they were measured at Barcelona.")
    ] = False,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A new TOML or JSON file. Default: print it.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Draw an instance by the distributions of the paper's Table 3, or by measured port times."""
    from ..instances import generate_instance

    instance = generate_instance(
        seed,
        calls=calls,
        voyages=voyages,
        occupancy=occupancy,
        overrun=overrun,
        name=name,
        max_final_delay_hours=max_final_delay,
        measured=measured,
    )
    deliver_instance(instance, out, as_json=as_json, summary=f"Wrote {instance.name} to {out}")


app.add_typer(extend.app)
app.add_typer(route_import.app)
app.add_typer(export.app)


def _summary(instance: "AnyInstance", front: "Front | None") -> dict[str, Any]:
    from ..instances import Network, bundled_names, load_instance
    from ..instances.suite import bundled_instance_path, suite_members, suite_names

    # Only a bundled instance that is unchanged has a family and suites.
    bundled = instance.name in bundled_names() and (
        load_instance(bundled_instance_path(instance.name)).content_hash == instance.content_hash
    )
    is_network = isinstance(instance, Network)
    return {
        "name": instance.name,
        "family": instance.name.split("-")[0] if bundled else None,
        "description": instance.description,
        "calls": len(instance.calls),
        "voyages": instance.voyages,
        "vessels": list(instance.vessel_range),
        "steady": instance.steady,
        "points": len(front.points) if front else None,
        "certified": bool(front and front.certified),
        "instance_hash": instance.content_hash,
        "max_final_delay_hours": None if is_network else instance.max_final_delay_hours,
        "suites": [suite for suite in suite_names() if bundled and instance.name in suite_members(suite)],
        "services": [service.name for service in instance.services] if is_network else None,
    }


def _limits(instance: "AnyInstance") -> str:
    """The limit on the final delay, or the range of those of a network's services."""
    limits = [hours for service in instance.services if (hours := service.max_final_delay_hours) is not None]
    return f"{_span(min(limits), max(limits))} h" if limits else ""


def _variables(instance: "AnyInstance") -> int | None:
    """The number of variables that an algorithm sees. `None` if no fleet size has a schedule to encode."""
    from ..heuristics import ScheduleProblem

    try:
        return ScheduleProblem(instance).n_var
    except InputError:
        return None


def _describe_network(network: "Network") -> None:
    services, calls = counted(len(network.services), "service"), counted(len(network.calls), "call")
    say(f"{network.name}: a network of {services}, {calls}, {counted(network.voyages, 'voyage')}")
    if network.description:
        say(network.description)
    fleet, prices = network.services[0].fleet, network.services[0].prices
    say(f"Fleet: {_span(*network.vessel_range)} ships at {fleet.charter_usd_per_day:,.0f} dollars a day")
    say(f"Fuel: heavy {prices.heavy_usd_per_tonne:g} and diesel {prices.diesel_usd_per_tonne:g} dollars a tonne")
    say()
    rows = [
        [
            service.name,
            len(service.calls),
            f"{sum(call.distance_nm for call in service.calls):,.0f}",
            _span(*service.vessel_range),
            _span(*service.ship.speed_knots),
            _limits(service),
        ]
        for service in network.services
    ]
    print_table(["service", "calls", "loop nm", "ships", "knots", "delay limit"], rows, text_columns=(0,))


def _describe_service(instance: "Instance") -> None:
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
