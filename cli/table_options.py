"""Options of the commands that read a user's table, and lists of numbers on the command line."""

import math
import re
from typing import Annotated

import typer

from ..instances.errors import InputError

Decimal = Annotated[
    str | None, typer.Option("--decimal", metavar=".|,", help="The file's decimal mark, where it does not show.")
]
SheetName = Annotated[str | None, typer.Option("--sheet", metavar="NAME", help="Read only this sheet of a workbook.")]


def number_list(text: str, option: str, form: str, *counts: int) -> list[float]:
    """Numbers with commas between them, as many as one of `counts`, or any number of them without `counts`."""
    try:
        numbers = [float(part) for part in re.split(r"\s*,\s*|\s+", text.strip("[] ,"))]
    except ValueError:
        numbers = [math.nan]
    if not all(map(math.isfinite, numbers)) or (counts and len(numbers) not in counts):
        raise InputError(f"{option}: must be finite numbers in the form {form}, got {text[:100]!r}")
    return numbers
