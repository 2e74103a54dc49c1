"""`shipfront instances import`, and its summary of what it understood of the table."""

import contextlib
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ..common import InputError
from .new_instance import deliver_instance
from .options import AsJson, Decimal, SheetName, number_list
from .output import note, print_table, say

if TYPE_CHECKING:
    from ..instances.routes import Route

app = typer.Typer()

# The defaults of the ship and the prices are Table 3 of Wen et al. (2024), with its fit of Eq. 26.
_PAPER_FUEL = "0.0036,-0.1015,0.8848"
# The paper's fuel curve falls below 14.097 knots.
_SPEED_KNOTS = "14.1,26"
_TITLES = {
    "distance_nm": "leg (nm)",
    "handling_hours": "handling (h)",
    "queue_hours": "queue (h)",
    "window_hours": "window (h)",
    "overrun_hours": "overrun (h)",
}
# What stands before a value that the table does not state, by its source.
_SIGNS = {"default": "*", "searoute": "~", "option": "+", "history": "^"}
_LEGEND = {"*": "a default", "~": "searoute's estimate", "+": "from an option", "^": "from the history"}


def _option(text: str, metavar: str = "X") -> Any:
    return typer.Option(help=text, metavar=metavar)


def _hours_option(meaning: str, default: int) -> Any:
    return _option(f"{meaning}, at calls without one. Default, if the table has no such column: {default}.")


@app.command("import")
def import_route(
    context: typer.Context,
    table: Annotated[Path, typer.Argument(metavar="FILE", help="A CSV or xlsx table with a row for each call.")],
    out: Annotated[Path | None, _option("Write this TOML or JSON file. Default: print TOML.", "FILE")] = None,
    name: Annotated[str | None, _option("The instance's name. Default: the table's file name.", "TEXT")] = None,
    voyages: Annotated[int, _option("Voyages that one ship sails.", "K")] = 10,
    vessels: Annotated[str | None, _option("Fleet sizes. Default: all that are worth having.", "MIN,MAX")] = None,
    charter_usd_per_day: Annotated[float, _option("The hire of one ship.")] = 35_000,
    speed_knots: Annotated[str, _option("The ship's least and greatest speed.", "MIN,MAX")] = _SPEED_KNOTS,
    fuel_tonnes_per_nm: Annotated[
        str | None, _option(f"The fuel curve a s^2 + b s + c, at s knots. Default: {_PAPER_FUEL}.", "A,B,C")
    ] = None,
    design_knots: Annotated[
        float | None, _option("The design speed. With --design-tonnes-per-day, it gives fuel by the cubic law.")
    ] = None,
    design_tonnes_per_day: Annotated[float | None, _option("The fuel burnt at the design speed.")] = None,
    heavy_tonnes_per_day: Annotated[float, _option("Heavy oil burnt at anchor.")] = 2.5,
    diesel_tonnes_per_day: Annotated[float, _option("Diesel burnt at anchor and at berth.")] = 0.06,
    heavy_usd_per_tonne: Annotated[float, _option("The price of heavy oil.")] = 450,
    diesel_usd_per_tonne: Annotated[float, _option("The price of diesel.")] = 700,
    co2_per_fuel: Annotated[float, _option("Tonnes of CO2 from a tonne of fuel.")] = 3.17,
    wasted_hours: Annotated[float, _option("Time lost at each call before handling starts.")] = 0.8333,
    handling_hours: Annotated[float | None, _hours_option("The time at berth", 24)] = None,
    window_hours: Annotated[float | None, _hours_option("The delay that is not yet late", 4)] = None,
    queue_hours: Annotated[float | None, _hours_option("The wait of a ship that is behind", 0)] = None,
    transit_floor: Annotated[str, _option("The speed in Eq. 25: max_speed or planned_speed.", "WHICH")] = "max_speed",
    decimal: Decimal = None,
    sheet: SheetName = None,
    as_json: AsJson = False,
    distances: Annotated[
        str | None, _option("Which leg a row's distance is. Default: as the table shows.", "to-next|from-previous")
    ] = None,
    max_final_delay: Annotated[
        float | None, _option("The ship may end its last voyage at most this far behind. Default: no limit.", "HOURS")
    ] = None,
    column: Annotated[
        list[str] | None, _option("That column is this field, as in 'distance_nm=Distanz (sm)'.", "FIELD=TITLE")
    ] = None,
    ignore_column: Annotated[list[str] | None, _option("Leave this column out.", "TITLE")] = None,
    ignore_line: Annotated[list[int] | None, _option("Leave this line out.", "N")] = None,
    keep_line: Annotated[list[int] | None, _option("This line is a call, whatever it looks like.", "N")] = None,
    avoid: Annotated[
        list[str] | None,
        _option("Looked-up legs stay out of this canal. suez:N is for the leg from line N.", "suez|panama"),
    ] = None,
    history: Annotated[
        Path | None, _option("A table of past calls, from which plan draws the stays and waits.", "FILE")
    ] = None,
    service_knots: Annotated[
        float | None, _option("About how fast today's timetable is sailed, if its weekdays leave that open.")
    ] = None,
) -> None:
    """Make an instance from a table of calls.

    Its columns are port or unlocode, and any of country, distance_nm, handling_hours, window_hours,
    queue_hours and overrun_hours, or the trade's names for them, such as Port Stay (days). Missing
    distances come from the searoute extra. The options for columns, lines and canals can be repeated.
    """
    from ..common.tables import TableOptions
    from ..formulation import Scope
    from ..instances.histories import read_history, with_history
    from ..instances.routes import RouteAnswers, read_route, route_instance

    settings = {
        "name": table.stem if name is None else name,
        "voyages": voyages,
        "wasted_hours": wasted_hours,
        "co2_per_fuel": co2_per_fuel,
        "transit_floor": transit_floor,
        "max_final_delay_hours": max_final_delay,
        "fleet": {"charter_usd_per_day": charter_usd_per_day},
        "ship": {
            "speed_knots": _range(speed_knots, "--speed-knots"),
            "fuel_tonnes_per_nm": _fuel_curve(fuel_tonnes_per_nm, design_knots, design_tonnes_per_day),
            "heavy_tonnes_per_day": heavy_tonnes_per_day,
            "diesel_tonnes_per_day": diesel_tonnes_per_day,
        },
        "prices": {"heavy_usd_per_tonne": heavy_usd_per_tonne, "diesel_usd_per_tonne": diesel_usd_per_tonne},
    }
    fleet = None if vessels is None else _range(vessels, "--vessels")
    hours = {"handling_hours": handling_hours, "window_hours": window_hours, "queue_hours": queue_hours}
    given_hours = {key: value for key, value in hours.items() if value is not None}
    if service_knots is not None and not 1 <= service_knots <= 100:
        raise InputError(f"--service-knots: must be from 1 to 100, got {service_knots:g}")
    answers = RouteAnswers(
        distances=distances,
        columns=[_field_and_title(text) for text in dict.fromkeys(column or ())],
        ignored_columns=ignore_column or (),
        ignored_lines=ignore_line or (),
        kept_lines=keep_line or (),
        avoid=tuple(canal.lower() for canal in avoid or ()),
        service_knots=service_knots,
    )
    route = read_route(table, given_hours, TableOptions(decimal, sheet), answers)
    if history is not None:
        route = with_history(route, read_history(history, decimal))
    instance = route_instance(route, settings, fleet, f"the options for {table}")
    sizes = Scope().fleet_sizes(instance)
    for text in route.notes:
        note(f"note: {text}")
    distance = sum(call.distance_nm for call in instance.calls)
    summary = f"Wrote {out}: {len(instance.calls)} calls, {distance:,.0f} nm, {sizes[0]} to {sizes[-1]} ships."
    deliver_instance(instance, out, as_json=as_json, summary=summary)
    # Where the instance itself is printed, it has standard output to itself.
    with contextlib.redirect_stdout(sys.stderr if as_json or out is None else sys.stdout):
        _print_route(route)
        _print_defaults(context)
        sys.stdout.flush()
    for text in route.warnings:
        note(f"warning: {text}")


def _print_defaults(context: typer.Context) -> None:
    """Say which numbers of the ship, the fleet and the prices the user has not given."""
    defaults = []
    for option in context.command.params:
        value = context.params[option.name or ""]
        if option.name == "fuel_tonnes_per_nm" and value is None and context.params["design_knots"] is None:
            defaults.append(f"{option.opts[0]} {_PAPER_FUEL}")
        elif value == option.default and (type(value) in (int, float) or option.name == "speed_knots"):
            defaults.append(f"{option.opts[0]} {option.default}")
    if defaults:
        say(f"Defaults: {' '.join(defaults)}")


def _fuel_curve(curve: str | None, design_knots: float | None, design_tonnes_per_day: float | None) -> list[float]:
    """The curve that is given, or the cubic law through a design point, or else the paper's."""
    if design_knots is None and design_tonnes_per_day is None:
        return number_list(_PAPER_FUEL if curve is None else curve, "--fuel-tonnes-per-nm", "A,B,C", 3)
    if curve is not None or design_knots is None or design_tonnes_per_day is None:
        raise InputError("give either --fuel-tonnes-per-nm, or both --design-knots and --design-tonnes-per-day")
    if not (0.1 <= design_knots <= 100 and 0 < design_tonnes_per_day <= 1e4):
        raise InputError("--design-knots must be from 0.1 to 100, and --design-tonnes-per-day above 0 and up to 10,000")
    # A day's fuel grows with the cube of the speed, so a mile's grows with its square.
    return [design_tonnes_per_day / (24 * design_knots**3), 0, 0]


def _range(text: str, option: str) -> list[float]:
    numbers = number_list(text, option, "MIN,MAX", 1, 2)
    return [numbers[0], numbers[-1]]


def _field_and_title(text: str) -> tuple[str, str]:
    field, _, title = text.partition("=")
    if not (field.strip() and title.strip()):
        raise InputError(f"--column: must be FIELD=TITLE, such as 'distance_nm=Distanz (sm)', got {text!r}")
    return field.strip(), title


def _print_route(route: "Route") -> None:
    """Print each call with its leg and hours, their totals, and where the values came from."""
    calls = route.calls
    columns = {"call": [*(call.port for call in calls), "total"]}
    if any(route.ports):
        columns["taken as"] = [*(port or "not known" for port in route.ports), ""]
    columns["leg to"] = [*(call.port for call in (*calls[1:], calls[0])), ""]
    text_columns = range(len(columns))
    used_signs = set()
    for name, title in _TITLES.items():
        values = [getattr(call, "wait_hours" if name == "queue_hours" else name) for call in calls]
        if name == "overrun_hours" and not any(values):
            continue
        signs = [_SIGNS.get(sources.get(name, ""), "") for sources in route.sources]
        used_signs.update(signs)
        columns[title] = [f"{sign}{_number(value)}" for sign, value in zip(signs, values, strict=True)]
        columns[title].append("" if name == "window_hours" else _number(sum(values)))
    say()
    print_table(list(columns), list(zip(*columns.values(), strict=True)), text_columns=text_columns)
    say()
    if legend := [f"{sign} {meaning}" for sign, meaning in _LEGEND.items() if sign in used_signs]:
        say("   ".join(legend))
    for name, column in route.columns.items():
        say(f"{name}: {column}")
    if today := route.timetable:
        facts = [f"first arrival {today.first_arrival}"] if today.first_arrival else []
        if today.transit_hours:
            facts.append(f"transits of {' + '.join(map(_number, today.transit_hours))} h")
        say(f"Today's timetable: {', '.join(facts)}")


def _number(value: float) -> str:
    return f"{value:,.2f}".rstrip("0").rstrip(".")
