"""`shipfront evaluate`."""

import csv
import dataclasses
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ..common import InputError
from .options import AsJson, ChoiceColumns, Decimal, InstanceName, SheetName, number_list
from .output import note, print_json, print_table, say
from .status import FAILED

if TYPE_CHECKING:
    from ..formulation import Outcomes, Point, Schedule, Visit
    from ..instances import AnyInstance, Instance
    from ..planning import Unseen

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
    seasons: Annotated[
        int | None, typer.Option(metavar="S", help="Also sail this many new seasons, and give the means.")
    ] = None,
    seed: Annotated[int | None, typer.Option(metavar="N", help="The seed of those seasons. Default: 1.")] = None,
    choice: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME=VALUE", help="A choice of an extended instance. Give it once for each."),
    ] = None,
    choice_columns: ChoiceColumns = None,
) -> None:
    """Simulate a schedule: its point, and its timetable call by call.

    With --file, print the point of each row as CSV. Status 1 then says that a row is infeasible or its values differ.
    """
    from ..formulation import Schedule
    from ..instances import load_instance, single_service

    if seed is not None and seasons is None:
        raise InputError("--seed: is the seed of new seasons, so it needs --seasons")
    seed = 1 if seed is None else seed
    if file is not None and (vessels, speed, transit) == (None, None, None) and not choice:
        _evaluate_file(load_instance(name), file, decimal, sheet, choice_columns, as_json, seasons, seed)
    elif file is None and vessels is not None and speed is not None and transit is not None:
        schedule = Schedule(vessels, speed, tuple(number_list(transit, "--transit", "H,H,...")), _choices(choice or []))
        _evaluate_one(
            single_service(load_instance(name), "`evaluate` without --file"), schedule, as_json, seasons, seed
        )
    else:
        raise InputError(
            "give either --vessels, --speed and --transit, or --file"
            + (", which holds its own choices" if choice else "")
        )


def _choices(texts: list[str]) -> dict[str, float]:
    choices = {}
    for text in texts:
        name, _, value = (part.strip() for part in text.rpartition("="))
        if not name:
            raise InputError(f"--choice: must have the form NAME=VALUE, got {text[:100]!r}")
        if name in choices:
            raise InputError(f"--choice: {name} is given twice")
        (choices[name],) = number_list(value, f"--choice {name}", "NAME=VALUE", 1)
    return choices


def _evaluate_one(instance: "Instance", schedule: "Schedule", as_json: bool, seasons: int | None, seed: int) -> None:
    from .. import formulation, planning
    from ..formulation.simulation import point_violations

    simulator = formulation.Simulator(instance)
    if seasons is None:
        point, unseen = formulation.evaluate(instance, schedule), None
    else:
        # The instance's own voyages are then one season among many, and may be one that breaks the limit.
        unseen = planning.evaluate_unseen(instance, schedule, seasons, seed)
        point = simulator.point(schedule)
        for reason in point_violations(instance, point):
            note(f"note: on the instance's own voyages {reason}")
    timetable = simulator.timetable(schedule)
    if as_json:
        document = {**point.to_dict(), "timetable": [dataclasses.asdict(visit) for visit in timetable]}
        print_json(document | {"unseen": unseen.to_dict()} if unseen else document)
        return
    header = ["voyage", "call", "port", "planned, h", "arrives, h", "delay, h", "", "queues, h", "leaves, h", "knots"]
    print_table([*header, "fuel, t"], map(_visit_row, timetable), text_columns=[2, 6])
    say(f"\n{instance.name} with {point.vessels} ships and a planned top speed of {point.speed_knots:g} knots:")
    say(f"  cost           {point.cost_usd:,.0f} USD a year")
    say(f"  CO2            {point.co2_tonnes:,.1f} tonnes a year")
    say(f"  unreliability  {point.unreliability:.2%} ({point.late_calls} of {instance.arrivals} calls late)")
    say(f"  sea fuel       {point.sea_fuel_tonnes:,.2f} tonnes in {instance.voyages} voyages")
    say(f"  final delay    {point.final_delay_hours:,.2f} hours")
    if point.choices:
        say()
        print_table(
            ["choice", "value"], [(name, f"{value:,.10g}") for name, value in point.choices.items()], text_columns=[0]
        )
    if unseen:
        _print_unseen(instance, unseen)


def _print_unseen(instance: "Instance", unseen: "Unseen") -> None:
    say(f"\nOn {unseen.seasons:,} new seasons from seed {unseen.seed}, with 95% intervals:")
    figures = [
        ("cost", "cost_usd", ",.0f", "USD a year"),
        ("CO2", "co2_tonnes", ",.1f", "tonnes a year"),
        ("unreliability", "unreliability", ".2%", "of calls late"),
        ("final delay", "over_a_week_behind", ".2%", "of seasons end over a week behind"),
    ]
    if (limit := instance.max_final_delay_hours) is not None:
        figures.append(("", "over_the_limit", ".2%", f"of seasons break the limit of {limit:g} hours"))
    for title, key, form, unit in figures:
        low, high = unseen.intervals[key]
        say(f"  {title:<15}{getattr(unseen, key):{form}} {unit} ({low:{form}} to {high:{form}})")
    say()
    shares = zip(instance.calls, unseen.late_by_call, strict=True)
    rows = [[number, call.port, f"{share:.1%}"] for number, (call, share) in enumerate(shares, 1)]
    print_table(["call", "port", "arrivals late"], rows, text_columns=[1])
    say("\n" + "\n".join(unseen.assumptions))


def _visit_row(visit: "Visit") -> list[object]:
    before = (visit.planned_arrival_hours, visit.arrival_hours, visit.delay_hours)
    after = (visit.queue_hours, visit.departure_hours, visit.speed_knots, visit.sea_fuel_tonnes)
    state = "late" if visit.late else "behind" if visit.behind else ""
    return [visit.voyage, visit.call, visit.port, *map("{:.2f}".format, before), state, *map("{:.2f}".format, after)]


def _evaluate_file(
    instance: "AnyInstance",
    path: Path,
    decimal: str | None,
    sheet: str | None,
    choice_columns: str | None,
    as_json: bool,
    seasons: int | None,
    seed: int,
) -> None:
    from ..compare.external import ResultOptions, read_results, simulate_again
    from ..instances import single_service

    service = None if seasons is None else single_service(instance, "`evaluate --seasons`")
    if service is not None and seasons is not None:
        _sail_rows(service, [], seasons, seed)  # Refuses an extended instance, before its file is read.
    options = ResultOptions(decimal, sheet, sets="none", choice_columns=choice_columns)
    tables = read_results(path, instance, options, need_schedules=True)
    checked = [(table, simulate_again(instance, table)) for table in tables]
    marks = [mark for _, simulated in checked for mark in simulated.marks]
    rows = (row for table, simulated in checked for row in simulated.rows(table.lines))
    unseen = None
    if service is not None and seasons is not None:
        unseen = _sail_rows(service, [simulated.outcomes for _, simulated in checked], seasons, seed)
    if as_json:
        points = [
            {"line": line, "status": status, **(point.to_dict() if point else {})} for line, status, point in rows
        ]
        for point, means in zip(points, unseen or (), strict=False):
            point["unseen"] = means and means.to_dict()
        print_json({"points": points, "findings": [mark.to_dict() for mark in marks]})
    else:
        _print_rows(instance, rows, unseen)
    for table in tables:
        for text in table.notes:
            note(f"note: {text}")
    for mark in marks:
        note(f"warning: {mark}")
    if marks:
        raise typer.Exit(FAILED)


def _sail_rows(instance: "Instance", tables: "list[Outcomes]", seasons: int, seed: int) -> "list[Unseen | None]":
    """Each row's means over new seasons, or `None` if it breaks Eqs. 23 to 25."""
    from ..formulation.simulation import violations
    from ..planning import sail_unseen

    schedules = [outcomes.point(row).schedule for outcomes in tables for row in range(len(outcomes.cost_usd))]
    sound = {schedule: None for schedule in schedules if not violations(instance, schedule)}
    means = dict(zip(sound, sail_unseen(instance, list(sound), seasons, seed), strict=True))
    return [means.get(schedule) for schedule in schedules]


def _print_rows(
    instance: "AnyInstance", rows: "Iterable[tuple[int, str, Point | None]]", unseen: "list[Unseen | None] | None"
) -> None:
    from .. import planning
    from ..formulation.simulation import point_cells, point_columns

    columns = point_columns(instance)
    table = csv.writer(sys.stdout, lineterminator="\n")  # A choice's name may have a comma.
    table.writerow(["line", "status", *columns, *(() if unseen is None else planning.UNSEEN_COLUMNS)])
    for index, (line, status, point) in enumerate(rows):
        cells = [line, status, *(point_cells(point) if point else [""] * len(columns))]
        if unseen is not None:
            means = unseen[index]
            cells += means.cells() if means else [""] * len(planning.UNSEEN_COLUMNS)
        table.writerow(map(str, cells))
    if first := next(filter(None, unseen or ()), None):
        for sentence in first.assumptions:
            note(f"note: {sentence}")
