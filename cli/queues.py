"""`shipfront queue` and `shipfront fit-arrivals`."""

import dataclasses
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ..common import InputError
from .options import AsJson, Decimal, SheetName, number_list
from .output import note, print_json, print_table, say

if TYPE_CHECKING:
    from ..instances.queues import PoissonTest

app = typer.Typer()


@app.command()
def queue(
    arrivals_per_day: Annotated[
        float | None, typer.Option("--arrivals-per-day", "--arrivals", metavar="RATE", help="Ships a day at the port.")
    ] = None,
    service_days: Annotated[float | None, typer.Option(metavar="DAYS", help="A ship's mean time at berth.")] = None,
    ship_type: Annotated[
        list[str] | None,
        typer.Option(
            metavar="RATE,DAYS",
            help="The arrivals a day and days at berth of one type of ship (Eq. 5). Repeat it for each type, "
            "in place of --arrivals-per-day and --service-days.",
        ),
    ] = None,
    berths: Annotated[int, typer.Option(metavar="C", help="The port's berths.")] = 1,
    capacity: Annotated[
        int | None,
        typer.Option(metavar="X", help="The most ships in one queue, with those at berth. Default: no limit."),
    ] = None,
    model: Annotated[
        str, typer.Option(metavar="M/M/c|M/M/1", help="M/M/c is one queue for the port. M/M/1 is one for each berth.")
    ] = "M/M/c",
    as_json: AsJson = False,
) -> None:
    """Compute the waiting time at a port (Eqs. 1 to 13)."""
    from ..common import validate
    from ..instances import Queue

    pairs = [number_list(text, "--ship-type", "RATE,DAYS", 2) for text in ship_type or ()]
    fields = {
        "model": {"m/m/1": "M/M/1", "m/m/c": "M/M/c"}.get(model.lower(), model),
        "arrivals_per_day": arrivals_per_day,
        "service_days": service_days,
        "ship_types": [{"arrivals_per_day": rate, "service_days": days} for rate, days in pairs] or None,
        "berths": berths,
        "capacity": capacity,
    }
    port = validate(Queue, fields, "queue")
    state = port.figures()
    if as_json:
        print_json({**port.model_dump(), **dataclasses.asdict(state), "mean_wait_hours": state.mean_wait_hours})
        return
    rows = {
        "occupancy": state.occupancy,
        "probability of no ship": state.probability_empty,
        "share turned away": state.probability_full,
        "mean queue, ships": state.mean_queue_ships,
        "mean wait, days": state.mean_wait_days,
        "mean wait, hours": state.mean_wait_hours,
    }
    title = f"{port.model}, at each berth" if port.model == "M/M/1" and port.berths > 1 else port.model
    print_table([title, ""], [(name, f"{value:.6g}") for name, value in rows.items()], text_columns=[0])


@app.command("fit-arrivals")
def fit_arrivals(
    table: Annotated[Path, typer.Argument(metavar="FILE", help="A CSV or xlsx table with the arrivals of each day.")],
    column: Annotated[str | None, typer.Option(metavar="TITLE", help="The column that has the counts.")] = None,
    alpha: Annotated[float, typer.Option(metavar="LEVEL", help="The significance level.")] = 0.05,
    min_expected: Annotated[
        float, typer.Option(metavar="DAYS", help="Pool classes until each expects this many days; 0 pools none.")
    ] = 5,
    decimal: Decimal = None,
    sheet: SheetName = None,
    as_json: AsJson = False,
) -> None:
    """Test whether daily arrivals are Poisson (Eq. 28)."""
    from ..common.tables import TableOptions
    from ..instances.queues import LEAST_EXPECTED_DAYS, poisson_test, read_daily_counts

    counts, notes = read_daily_counts(table, column, TableOptions(decimal, sheet))
    try:
        test = poisson_test(counts, alpha=alpha, least_expected_days=min_expected)
    except InputError as error:
        raise InputError(f"{table}: {error}") from None
    if thin := sum(group.expected_days < LEAST_EXPECTED_DAYS for group in test.classes):
        notes.append(f"{thin} classes expect fewer than {LEAST_EXPECTED_DAYS:g} days, so the p-value is only a guide")
    for text in notes:
        note(f"note: {text}")
    if as_json:
        classes = [{**dataclasses.asdict(group), "chi_square": group.chi_square} for group in test.classes]
        print_json({**dataclasses.asdict(test), "classes": classes, "notes": notes})
    else:
        _print_test(test)


def _print_test(test: "PoissonTest") -> None:
    say(f"{test.days} days, {test.mean_per_day:.4g} arrivals a day, variance / mean {test.dispersion:.3g}\n")
    rows = []
    for group in test.classes:
        ships = f"{group.least}" + {None: " or more", group.least: ""}.get(group.most, f" to {group.most}")
        rows.append((ships, group.observed_days, f"{group.expected_days:.3f}", f"{group.chi_square:.4f}"))
    print_table(["arrivals", "days observed", "days expected", "chi-squared"], rows, text_columns=[0])
    say(
        f"\nChi-squared is {test.chi_square:.4f} with {test.degrees_of_freedom} degrees of freedom: "
        f"p = {test.p_value:.4g}, critical value {test.critical_value:.4g}."
    )
    say(f"Poisson arrivals are {'rejected' if test.rejected else 'not rejected'} at the level {test.alpha:g}.")
