"""`shipfront evaluate`."""

import dataclasses
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ..common import InputError
from .options import AsJson, Decimal, InstanceName, SheetName, number_list
from .output import note, print_json, print_table, say
from .status import FAILED

if TYPE_CHECKING:
    from ..formulation import Schedule, Visit
    from ..instances import Instance

app = typer.Typer()


@app.command()
def evaluate(
    name: InstanceName,
    vessels: Annotated[int | None, typer.Option(metavar="N", help="The fleet size.")] = None,
    speed: Annotated[float | None, typer.Option(metavar="KNOTS", help="The planned top speed.")] = None,
    transit: Annotated[
        str | None, typer.Option(metavar="H,H,...", help="The hours from each call's planned arrival to the next.")
    ] = None,
    file: Annotated[
        Path | None,
        typer.Option("--file", metavar="FILE", help="Many schedules or encoded points. Stated values are checked."),
    ] = None,
    decimal: Decimal = None,
    sheet: SheetName = None,
    as_json: AsJson = False,
) -> None:
    """Simulate a schedule: its point, and its timetable call by call.

    With --file, print the point of each row as CSV. Status 1 then says that a row is infeasible or its values differ.
    """
    from ..formulation import Schedule
    from ..instances import load_instance

    if file is not None and (vessels, speed, transit) == (None, None, None):
        _evaluate_file(load_instance(name), file, decimal, sheet, as_json)
    elif file is None and vessels is not None and speed is not None and transit is not None:
        schedule = Schedule(vessels, speed, tuple(number_list(transit, "--transit", "H,H,...")))
        _evaluate_one(load_instance(name), schedule, as_json)
    else:
        raise InputError("give either --vessels, --speed and --transit, or --file")


def _evaluate_one(instance: "Instance", schedule: "Schedule", as_json: bool) -> None:
    from .. import formulation

    point = formulation.evaluate(instance, schedule)
    timetable = formulation.Simulator(instance).timetable(schedule)
    if as_json:
        print_json({**point.to_dict(), "timetable": [dataclasses.asdict(visit) for visit in timetable]})
        return
    header = ["voyage", "call", "port", "planned, h", "arrives, h", "delay, h", "", "queues, h", "leaves, h", "knots"]
    print_table([*header, "fuel, t"], map(_visit_row, timetable), text_columns=[2, 6])
    say(f"\n{instance.name} with {point.vessels} ships and a planned top speed of {point.speed_knots:g} knots:")
    say(f"  cost           {point.cost_usd:,.0f} USD a year")
    say(f"  CO2            {point.co2_tonnes:,.1f} tonnes a year")
    say(f"  unreliability  {point.unreliability:.2%} ({point.late_calls} of {instance.arrivals} calls late)")
    say(f"  sea fuel       {point.sea_fuel_tonnes:,.2f} tonnes in {instance.voyages} voyages")
    say(f"  final delay    {point.final_delay_hours:,.2f} hours")


def _visit_row(visit: "Visit") -> list[object]:
    before = (visit.planned_arrival_hours, visit.arrival_hours, visit.delay_hours)
    after = (visit.queue_hours, visit.departure_hours, visit.speed_knots, visit.sea_fuel_tonnes)
    state = "late" if visit.late else "behind" if visit.behind else ""
    return [visit.voyage, visit.call, visit.port, *map("{:.2f}".format, before), state, *map("{:.2f}".format, after)]


def _evaluate_file(instance: "Instance", path: Path, decimal: str | None, sheet: str | None, as_json: bool) -> None:
    from ..compare.external import ResultOptions, read_results, simulate_again
    from ..formulation.simulation import point_cells, point_columns

    tables = read_results(path, instance, ResultOptions(decimal, sheet, sets="none"), need_schedules=True)
    checked = [(table, simulate_again(instance, table)) for table in tables]
    findings = [finding for _, simulated in checked for finding in simulated.findings]
    rows = (row for table, simulated in checked for row in simulated.rows(table.lines))
    if as_json:
        points = [
            {"line": line, "status": status, **(point.to_dict() if point else {})} for line, status, point in rows
        ]
        print_json({"points": points, "findings": [finding.to_dict() for finding in findings]})
    else:
        columns = point_columns(len(instance.calls))
        print("line", "status", *columns, sep=",")
        for line, status, point in rows:
            cells = point_cells(point) if point else [""] * len(columns)
            print(",".join(map(str, [line, status, *cells])))
    for table in tables:
        for text in table.notes:
            note(f"note: {text}")
    for finding in findings:
        note(f"warning: {finding}")
    if findings:
        raise typer.Exit(FAILED)
