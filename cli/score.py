"""`shipfront score`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from .options import AsJson, Decimal, InstanceName, Reference, SheetName, TimeLimit, Workers
from .output import note, print_json, print_table, progress_bar, say, step_display
from .status import FAILED, status_of_fronts

if TYPE_CHECKING:
    from ..compare.external import ScoredSet

app = typer.Typer()


@app.command()
def score(
    name: InstanceName,
    files: Annotated[list[Path], typer.Argument(metavar="FILE...", help="CSV, xlsx or bare columns.")],
    reference: Reference = None,
    split_at_blanks: Annotated[
        bool | None,
        typer.Option(
            "--split-at-blanks/--no-split-at-blanks",
            help="Whether blank lines part sets. Default: in bare columns, but not in a spreadsheet with a header.",
        ),
    ] = None,
    strict: Annotated[bool, typer.Option("--strict", help="Exit with status 1 if any row is flagged.")] = False,
    decimal: Decimal = None,
    sheet: SheetName = None,
    time_limit: TimeLimit = None,
    workers: Workers = None,
    as_json: AsJson = False,
) -> None:
    """Score the results of any other program against the proven front.

    A file has cost_usd, co2_tonnes and unreliability, by name or bare in that order. Where it has the schedules too
    (vessels, speed_knots, transit_hours_1 onwards), they are simulated again.
    """
    from ..common.tables import TableOptions
    from ..compare.external import read_results, score_results
    from ..compare.scoring import reference_front
    from ..instances import load_instance

    instance, options = load_instance(name), TableOptions(decimal, sheet)
    tables = [
        table for path in files for table in read_results(path, instance, options, split_at_blanks=split_at_blanks)
    ]
    with progress_bar() as bar:
        front = reference_front(
            instance,
            reference,
            time_limit=time_limit,
            workers=workers,
            progress=step_display(bar, "the reference front"),
        )
    sets, findings = score_results(instance, tables, front)
    notes = [text for table in tables for text in table.notes]
    if not front.certified:
        notes.append("the reference front is not certified, so these scores are not final")
    if as_json:
        described = front.model_dump(mode="json", include={"instance", "instance_hash", "certified", "gap", "scope"})
        entries = [{**scored.to_dict(), "reference_certified": front.certified} for scored in sets]
        found = [finding.to_dict() for finding in findings]
        print_json({**described, "front_points": len(front.points), "sets": entries, "findings": found, "notes": notes})
    else:
        proof = "certified" if front.certified else "NOT certified"
        say(f"{instance.name}: the reference is {proof}, with {len(front.points)} points. Scope: {front.scope}.\n")
        _print_sets(sets)
    for text in notes:
        note(f"note: {text}")
    for finding in findings:
        note(f"warning: {finding}")
    if any(finding.kind == "front_is_wrong" for finding in findings) or (strict and findings):
        raise typer.Exit(FAILED)
    if reference is None:
        raise typer.Exit(status_of_fronts([front]))


def _print_sets(sets: "list[ScoredSet]") -> None:
    rows = []
    for scored in sets:
        scores = scored.scores
        values = [f"{value:.6f}" for value in (scores.hypervolume_ratio, scores.igd, scores.igd_plus)]
        flags = ", ".join(f"{count} {kind.replace('_', ' ')}" for kind, count in scored.flagged.items() if count)
        rows.append(
            [scored.name, scored.rows, scored.scored, scores.points, *values, f"{scores.share_found:.0%}", flags]
        )
    header = ["set", "rows", "scored", "non-dominated", "hypervolume ratio", "IGD", "IGD+", "found", "flagged"]
    print_table(header, rows, text_columns=[0, 8])
