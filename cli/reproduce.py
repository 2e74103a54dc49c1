"""`shipfront reproduce`: the paper's experiments, and a verdict on each of its claims."""

from pathlib import Path
from typing import Annotated

import typer

from .options import AsJson, Scheduler, Workers
from .output import note, print_json, print_table, progress_bar, say, step_display

app = typer.Typer()


@app.command()
def reproduce(
    quick: Annotated[
        bool, typer.Option("--quick", help="A trial with few, short runs and one draw of port data.")
    ] = False,
    parts: Annotated[
        list[str] | None,
        typer.Option("--part", metavar="PART", help="A part to do: tables, occupancy or draws. Default: all."),
    ] = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="The folder to start or resume. Default: results/reproduction[-quick]."),
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Repeat the experiments of Wen et al. (2024), and test its claims against the proven fronts."""
    from ..compare.paper import FULL, QUICK, run_reproduction

    folder = out or Path("results", "reproduction-quick" if quick else "reproduction")
    try:
        with progress_bar() as bar:
            reproduction = run_reproduction(
                folder,
                QUICK if quick else FULL,
                parts or (),
                workers=workers,
                scheduler=scheduler,
                progress=step_display(bar),
            )
    except KeyboardInterrupt:
        note(f"What is finished is kept in {folder}, and the same command goes on from there.")
        raise
    if as_json:
        print_json(reproduction.to_dict())
        return
    table = reproduction.verdict_table()
    print_table(table.header, table.cells, text_columns=table.text_columns)
    say()
    for sentence in (*reproduction.changes, *reproduction.warnings, f"The report is {reproduction.path}"):
        say(sentence)
