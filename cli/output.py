"""Printing. Results go to standard output, and all else to standard error. Users' text is never read as markup."""

import contextlib
import json
import math
import re
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from rich.progress import Progress

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


def printable(text: str) -> str:
    """Return `text` with escapes in place of what a terminal would obey or cannot encode."""
    encoding = sys.stdout.encoding or "utf-8"
    text = _CONTROL.sub(lambda match: repr(match[0])[1:-1], text)
    return text.encode(encoding, "backslashreplace").decode(encoding)


def say(text: str = "") -> None:
    """Print a line of the result to standard output."""
    print(printable(text))


def note(text: str) -> None:
    """Print a line that is no part of the result to standard error."""
    print(printable(text), file=sys.stderr)


@contextlib.contextmanager
def warnings_as_notes() -> Iterator[None]:
    """Print each of our logged warnings once, as a plain line, whatever a library has done to the root logger."""
    import logging

    class NoteHandler(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            # A progress bar replaces `sys.stderr` to print above itself, and `note` looks that up at each call.
            note(record.getMessage())

    logger = logging.getLogger("shipfront")
    handler = NoteHandler(logging.WARNING)
    propagated = logger.propagate
    logger.addHandler(handler)
    logger.propagate = False
    try:
        yield
    finally:
        logger.removeHandler(handler)
        logger.propagate = propagated


def print_json(document: Any) -> None:
    """Print one strict JSON document, with `null` for a number that is not finite."""

    def strict(value: Any) -> Any:
        if isinstance(value, dict):
            return {key: strict(item) for key, item in value.items()}
        if isinstance(value, list | tuple):
            return [strict(item) for item in value]
        return None if isinstance(value, float) and not math.isfinite(value) else value

    print(json.dumps(strict(document), indent=1))


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]], *, text_columns: Sequence[int] = ()) -> None:
    """Print a table, aligned right but for the `text_columns`. No value is ever cut to fit the terminal."""
    from rich import box
    from rich.console import Console
    from rich.table import Table

    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0))
    for index, title in enumerate(header):
        table.add_column(printable(title), justify="left" if index in text_columns else "right")
    for row in rows:
        table.add_row(*(printable(str(cell)) for cell in row))
    Console(markup=False, emoji=False, highlight=False, width=10_000).print(table)


def step_display(bar: "Progress", description: str = "starting") -> Callable[[Any], None]:
    """Add a line to a progress bar, and return the callback that shows a step, with its `done` and `total`, there."""
    line = bar.add_task(description, total=None)
    return lambda step: bar.update(line, description=str(step), completed=step.done, total=step.total)


def progress_bar() -> "Progress":
    """Return a progress bar on standard error, which leaves no trace and is off unless that is a terminal."""
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

    columns = (BarColumn(bar_width=20), TimeElapsedColumn(), TextColumn("{task.description}", markup=False))
    hidden = not sys.stderr.isatty()
    # Older versions of rich print an empty line even when the bar is disabled.
    return Progress(*columns, console=Console(stderr=True, quiet=hidden), transient=True, disable=hidden)
