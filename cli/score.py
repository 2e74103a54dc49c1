"""`shipfront score`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ..common import visible
from .options import (
    AsJson,
    ChoiceColumns,
    Decimal,
    EvaluationsColumn,
    IgnoreColumn,
    InstanceName,
    KeepRows,
    Objectives,
    Reference,
    Sets,
    SheetName,
    SplitAtBlanks,
    TimeLimit,
    Workers,
)
from .output import note, print_json, print_table, progress_bar, say, step_display
from .status import FAILED, status_of_fronts

if TYPE_CHECKING:
    from ..compare.external import ScoredSet
    from ..formulation import Front
    from ..instances import AnyInstance

app = typer.Typer()


@app.command()
def score(
    name: InstanceName,
    files: Annotated[list[Path], typer.Argument(metavar="FILE...", help="Text, xlsx, JSON, NumPy or MATLAB.")],
    reference: Reference = None,
    objectives: Objectives = None,
    sets: Sets = None,
    ignore_column: IgnoreColumn = None,
    evaluations_column: EvaluationsColumn = None,
    choice_columns: ChoiceColumns = None,
    keep_rows: KeepRows = None,
    split_at_blanks: SplitAtBlanks = None,
    strict: Annotated[bool, typer.Option("--strict", help="Exit with status 1 if any row is marked.")] = False,
    decimal: Decimal = None,
    sheet: SheetName = None,
    time_limit: TimeLimit = None,
    workers: Workers = None,
    as_json: AsJson = False,
) -> None:
    """Score the results of any other program against the proven front.

    A file has cost_usd, co2_tonnes and unreliability, or schedules (vessels, speed_knots, transit_hours_1 onwards), or
    the encoded variables of ScheduleProblem. Columns without these titles are found by their content. Schedules and
    variables are simulated again. On an extended instance a schedule also has a column for each choice, under its name.

    If your values differ from ours, the usual causes are these. In our model a ship that cannot be on time sails at
    exactly the planned top speed. It queues whenever it is behind at all. Delay carries over from one voyage to the
    next. Times are compared with a margin of 1e-6 hours. Queue fuel is charged at every call. A schedule that breaks
    max_final_delay_hours, or a constraint of an extension, is infeasible. Cost is in US dollars a year, CO2 in tonnes a
    year, and unreliability from 0 to 1. `shipfront evaluate` prints one schedule's timetable, which shows where two
    models differ.
    """
    from ..compare.external import ResultOptions, read_results, require_ignored_columns, score_results
    from ..compare.scoring import checked_front, reference_front
    from ..formulation.fronts import tolerance_of
    from ..instances import load_instance

    instance = load_instance(name)
    options = ResultOptions(
        decimal,
        sheet,
        objectives,
        sets,
        split_at_blanks,
        ignore_column or (),
        evaluations_column,
        keep_rows or (),
        choice_columns,
    )
    # Files are read before a front is solved, so that a mistake in one shows at once.
    front = None if reference is None else checked_front(instance, reference)
    scope = front.scope if front else None
    aliases = [Path(name).stem]
    tables = [table for path in files for table in read_results(path, instance, options, scope=scope, aliases=aliases)]
    require_ignored_columns(options, {word for table in tables for word in table.ignored})
    with progress_bar() as bar:
        front = front or reference_front(
            instance,
            time_limit=time_limit,
            workers=workers,
            progress=step_display(bar, "the reference front"),
        )
    scored_sets, marks = score_results(instance, tables, front)
    notes = list(dict.fromkeys(text for scored in scored_sets for text in scored.notes))
    if not front.certified:
        notes.append("the reference front is not certified, so these scores are not final")
    if as_json:
        described = front.model_dump(mode="json", include={"instance", "instance_hash", "certified", "gap", "scope"})
        described |= extension_fields(instance, front)
        entries = [{**scored.to_dict(), "reference_certified": front.certified} for scored in scored_sets]
        found = [mark.to_dict() for mark in marks]
        print_json({**described, "front_points": len(front.points), "sets": entries, "findings": found, "notes": notes})
    else:
        proof = "certified" if front.certified else "NOT certified"
        if front.resolution is not None:
            proof += f" to {tolerance_of(front)}"
        names = " + ".join(extension.name for extension in instance.extensions)
        title = f"{instance.name}, extended by {visible(names)}" if names else instance.name
        say(f"{title}: the reference is {proof}, with {len(front.points)} points. Scope: {front.scope}.\n")
        _print_sets(scored_sets)
    for text in notes:
        note(f"note: {text}")
    for mark in marks:
        note(f"warning: {mark}")
    if any(mark.kind == "front_is_wrong" for mark in marks) or (strict and marks):
        raise typer.Exit(FAILED)
    if reference is None:
        raise typer.Exit(status_of_fronts([front]))


def extension_fields(instance: "AnyInstance", front: "Front") -> dict[str, Any]:
    """What JSON output says of an extended instance: its extensions' names, and its front's resolution or `None`."""
    names = [extension.name for extension in instance.extensions]
    return {"extensions": names, "resolution": front.resolution} if names else {}


def _print_sets(sets: "list[ScoredSet]") -> None:
    from ..pages import ratio_range

    rows = []
    for scored in sets:
        scores = scored.scores
        values = [f"{value:.6f}" for value in (scores.hypervolume_ratio, scores.igd, scores.igd_plus)]
        if scored.ratio_range:
            values[0] += f" (truly {ratio_range(*scored.ratio_range)})"
        marks = ", ".join(f"{count} {kind.replace('_', ' ')}" for kind, count in scored.marked.items() if count)
        rows.append(
            [scored.name, scored.rows, scored.scored, scores.points, *values, f"{scores.share_found:.0%}", marks]
        )
    header = ["set", "rows", "scored", "non-dominated", "hypervolume ratio", "IGD", "IGD+", "found", "marks"]
    print_table(header, rows, text_columns=[0, 8])
