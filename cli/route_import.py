"""`shipfront instances import`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from ..common import InputError
from .new_instance import deliver_instance
from .options import AsJson, Decimal, SheetName, number_list
from .output import note

app = typer.Typer()

_PAPER_FUEL = "0.0036,-0.1015,0.8848"


def _option(text: str, metavar: str = "X") -> Any:
    return typer.Option(help=text, metavar=metavar)


@app.command("import")
def import_route(
    table: Annotated[Path, typer.Argument(metavar="FILE", help="A CSV or xlsx table with a row for each call.")],
    out: Annotated[Path | None, _option("Write this TOML or JSON file. Default: print TOML.", "FILE")] = None,
    name: Annotated[str | None, _option("Default: the table's file name.", "TEXT")] = None,
    voyages: Annotated[int, _option("Voyages that one ship sails.", "K")] = 10,
    vessels: Annotated[str | None, _option("Fleet sizes. Default: all that are worth having.", "MIN,MAX")] = None,
    charter_usd_per_day: Annotated[float, _option("The hire of one ship.")] = 35_000,
    speed_knots: Annotated[str, _option("The ship's least and greatest speed.", "MIN,MAX")] = "14.1,26",
    fuel_tonnes_per_nm: Annotated[str | None, _option(f"a s² + b s + c. Default: {_PAPER_FUEL}.", "A,B,C")] = None,
    design_knots: Annotated[float | None, _option("With the next option, gives fuel by the cubic law.")] = None,
    design_tonnes_per_day: Annotated[float | None, _option("The fuel burnt at the design speed.")] = None,
    heavy_tonnes_per_day: Annotated[float, _option("Heavy oil burnt at anchor.")] = 2.5,
    diesel_tonnes_per_day: Annotated[float, _option("Diesel burnt at anchor and at berth.")] = 0.06,
    heavy_usd_per_tonne: Annotated[float, _option("The price of heavy oil.")] = 450,
    diesel_usd_per_tonne: Annotated[float, _option("The price of diesel.")] = 700,
    co2_per_fuel: Annotated[float, _option("Tonnes of CO2 from a tonne of fuel.")] = 3.17,
    wasted_hours: Annotated[float, _option("Time lost at each call before handling starts.")] = 0.8333,
    handling_hours: Annotated[float | None, _option("For calls without any. Default without the column: 24.")] = None,
    window_hours: Annotated[float | None, _option("Likewise: 4.")] = None,
    queue_hours: Annotated[float | None, _option("Likewise: 0.")] = None,
    transit_floor: Annotated[str, _option("The speed in Eq. 25: max_speed or planned_speed.", "WHICH")] = "max_speed",
    decimal: Decimal = None,
    sheet: SheetName = None,
    as_json: AsJson = False,
) -> None:
    """Make an instance from a table of calls.

    Its columns are port or unlocode, and any of distance_nm (to the next call), handling_hours, window_hours,
    queue_hours and overrun_hours. Missing distances come from the searoute extra.
    """
    from ..common.tables import TableOptions
    from ..formulation import Scope
    from ..instances.routes import read_route, route_instance

    settings = {
        "name": table.stem if name is None else name,
        "voyages": voyages,
        "wasted_hours": wasted_hours,
        "co2_per_fuel": co2_per_fuel,
        "transit_floor": transit_floor,
        "fleet": {
            "vessels": None if vessels is None else _range(vessels, "--vessels"),
            "charter_usd_per_day": charter_usd_per_day,
        },
        "ship": {
            "speed_knots": _range(speed_knots, "--speed-knots"),
            "fuel_tonnes_per_nm": _fuel_curve(fuel_tonnes_per_nm, design_knots, design_tonnes_per_day),
            "heavy_tonnes_per_day": heavy_tonnes_per_day,
            "diesel_tonnes_per_day": diesel_tonnes_per_day,
        },
        "prices": {"heavy_usd_per_tonne": heavy_usd_per_tonne, "diesel_usd_per_tonne": diesel_usd_per_tonne},
    }
    hours = {"handling_hours": handling_hours, "window_hours": window_hours, "queue_hours": queue_hours}
    route = read_route(
        table, {key: value for key, value in hours.items() if value is not None}, TableOptions(decimal, sheet)
    )
    instance = route_instance(route, settings, f"the options for {table}")
    sizes = Scope().fleet_sizes(instance)
    for text in route.notes:
        note(f"note: {text}")
    distance = sum(call.distance_nm for call in instance.calls)
    summary = f"Wrote {out}: {len(instance.calls)} calls, {distance:,.0f} nm, {sizes[0]} to {sizes[-1]} ships."
    deliver_instance(instance, out, as_json=as_json, summary=summary)


def _range(text: str, option: str) -> list[float]:
    numbers = number_list(text, option, "MIN,MAX", 1, 2)
    return [numbers[0], numbers[-1]]


def _fuel_curve(curve: str | None, design_knots: float | None, design_tonnes_per_day: float | None) -> list[float]:
    if design_knots is None and design_tonnes_per_day is None:
        return number_list(_PAPER_FUEL if curve is None else curve, "--fuel-tonnes-per-nm", "A,B,C", 3)
    if curve is not None or design_knots is None or design_tonnes_per_day is None:
        raise InputError("give either --fuel-tonnes-per-nm, or both --design-knots and --design-tonnes-per-day")
    if not (0.1 <= design_knots <= 100 and 0 < design_tonnes_per_day <= 1e4):
        raise InputError("--design-knots must be from 0.1 to 100, and --design-tonnes-per-day above 0 and up to 10,000")
    return [design_tonnes_per_day / (24 * design_knots**3), 0, 0]
