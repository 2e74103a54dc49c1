"""Arguments that several commands share."""

import math
import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ..common import InputError

if TYPE_CHECKING:
    from ..instances import AnyInstance

InstanceName = Annotated[str, typer.Argument(metavar="INSTANCE", help="A TOML or JSON file, or a bundled name.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON document and nothing else.")]
Vessels = Annotated[int | None, typer.Option("--vessels", metavar="N", help="Fix the fleet size.")]
Speed = Annotated[float | None, typer.Option("--speed", metavar="KNOTS", help="Fix the planned top speed.")]
TimeLimit = Annotated[
    float | None,
    typer.Option("--time-limit", metavar="SECONDS", help="Stop a proof after this long, with an uncertified front."),
]
Workers = Annotated[
    int | None,
    typer.Option("--workers", metavar="W", min=1, max=256, help="How many cores to use. Default: all."),
]
Reference = Annotated[Path | None, typer.Option("--reference", metavar="FRONT.json", help="Score against this front.")]
Scheduler = Annotated[
    str | None, typer.Option("--scheduler", metavar="ADDRESS", help="Run on this Dask scheduler (cluster extra).")
]
Decimal = Annotated[
    str | None,
    typer.Option("--decimal", metavar=".|,", help="The file's decimal mark, if its numbers leave that open."),
]
SheetName = Annotated[str | None, typer.Option("--sheet", metavar="NAME", help="Read only this sheet of a workbook.")]
Objectives = Annotated[
    str | None,
    typer.Option(
        "--objectives",
        metavar="A,B,C",
        help="The columns of cost, CO2 and unreliability in result files, as titles or numbers from 1. "
        "Default: found by their titles or their content.",
    ),
]
Sets = Annotated[
    str | None,
    typer.Option(
        "--sets",
        metavar="A,B,...|none",
        help="The columns that tell the sets of a result file apart, as titles or numbers from 1. "
        "Default: found by their titles or their content.",
    ),
]
IgnoreColumn = Annotated[
    list[str] | None,
    typer.Option(
        "--ignore-column",
        metavar="TITLE",
        help="Leave out this column of the result files, by title or number from 1, and ask nothing about it. "
        "Give it once for each.",
    ),
]
ChoiceColumns = Annotated[
    str | None,
    typer.Option(
        "--choice-columns",
        metavar="A,B,...|none",
        help="The columns of an extended instance's choices, in its order, if their titles are not the choices' names.",
    ),
]
EvaluationsColumn = Annotated[
    str | None,
    typer.Option(
        "--evaluations-column",
        metavar="TITLE",
        help="The column of result files that counts evaluations, which gives each run its history. "
        "Default: found by its title.",
    ),
]
KeepRows = Annotated[
    list[str] | None,
    typer.Option(
        "--keep-rows", metavar="TITLE=VALUE", help="Read only the rows of result files with this value in this column."
    ),
]
SplitAtBlanks = Annotated[
    bool | None,
    typer.Option(
        "--split-at-blanks/--no-split-at-blanks",
        help="Whether blank lines separate the sets of a result file. "
        "Default: in bare columns, but not in a spreadsheet with a header.",
    ),
]


def number_list(text: str, option: str, form: str, *counts: int) -> list[float]:
    """Parse an option's value: finite numbers with commas or spaces between them.

    `form` shows the user what is wanted, as in "MIN,MAX". If any `counts` are given, only so many numbers are allowed.
    """
    try:
        numbers = [float(part) for part in re.split(r"\s*,\s*|\s+", text.strip("[] ,"))]
    except ValueError:
        numbers = [math.nan]
    if not all(map(math.isfinite, numbers)) or (counts and len(numbers) not in counts):
        raise InputError(f"{option}: must be finite numbers in the form {form}, got {text[:100]!r}")
    return numbers


def load_instances(sources: list[str] | None, suite: str | None) -> list["AnyInstance"]:
    """Load the instances that are named, and then those of a `--suite`."""
    from ..instances import load_instance
    from ..instances.suite import bundled_instance_path, suite_members

    instances = [load_instance(source) for source in sources or ()]
    if suite is not None:
        # By path, since a file of the user's may have the name of a bundled instance.
        instances += [load_instance(bundled_instance_path(name)) for name in suite_members(suite)]
    return instances
