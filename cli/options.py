"""Arguments that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

InstanceName = Annotated[str, typer.Argument(metavar="INSTANCE", help="A TOML or JSON file, or a bundled name.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON document and nothing else.")]
Vessels = Annotated[int | None, typer.Option("--vessels", metavar="N", help="Fix the fleet size.")]
Speed = Annotated[float | None, typer.Option("--speed", metavar="KNOTS", help="Fix the planned top speed.")]
TimeLimit = Annotated[
    float | None,
    typer.Option("--time-limit", metavar="SECONDS", help="Stop proving a front after this long; it is uncertified."),
]
Workers = Annotated[
    int | None, typer.Option("--workers", metavar="W", min=1, max=256, help="Processes to use. Default: one a core.")
]
Reference = Annotated[Path | None, typer.Option("--reference", metavar="FRONT.json", help="Score against this front.")]
Scheduler = Annotated[
    str | None, typer.Option("--scheduler", metavar="ADDRESS", help="Run on this Dask scheduler (cluster extra).")
]
