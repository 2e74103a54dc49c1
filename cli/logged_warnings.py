"""Printing the warnings that the library logs. Import this inside a command: `logging` would slow `--help` down."""

import contextlib
import logging
from collections.abc import Iterator

from .output import note


class _NoteHandler(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        # A progress bar replaces `sys.stderr` to print above itself, and `note` looks that up at each call.
        note(record.getMessage())


@contextlib.contextmanager
def warnings_as_notes() -> Iterator[None]:
    """Print each of our logged warnings once, as a plain line, whatever a library has done to the root logger."""
    logger = logging.getLogger("shipfront")
    handler = _NoteHandler(logging.WARNING)
    propagated = logger.propagate
    logger.addHandler(handler)
    logger.propagate = False
    try:
        yield
    finally:
        logger.removeHandler(handler)
        logger.propagate = propagated
