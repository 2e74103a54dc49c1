"""Telling a study that the algorithm it is running has been given something that a black box would keep.

Whatever hands out an instance or a front calls `disclose`. Outside a study's run, that does nothing.
"""

import contextlib
import os
import tempfile
import threading
from collections.abc import Callable, Iterator
from pathlib import Path

# It names a folder, in which the processes that a run starts leave an empty file for each thing disclosed.
_FOLDER_VARIABLE = "SHIPFRONT_DISCLOSURES"
# The listener of this process, by its id: a forked process must not take its parent's for its own.
_LISTENERS: dict[int, Callable[[str], None]] = {}
_THREAD = threading.local()


def disclose(what: str) -> None:
    """Give a mark, such as "read_front", to the run that is under way in this process or in one that started it."""
    if getattr(_THREAD, "muted", False):
        return
    if listener := _LISTENERS.get(os.getpid()):
        listener(what)
    elif folder := os.environ.get(_FOLDER_VARIABLE):
        with contextlib.suppress(OSError):  # The run may be over.
            Path(folder, what).touch()


@contextlib.contextmanager
def undisclosed() -> Iterator[None]:
    """Mute `disclose` in this thread, for code that reads an instance or a front and keeps it to itself."""
    before, _THREAD.muted = getattr(_THREAD, "muted", False), True
    try:
        yield
    finally:
        _THREAD.muted = before


@contextlib.contextmanager
def listening_for_disclosures(listener: Callable[[str], None]) -> Iterator[None]:
    """Pass on what is disclosed during the block: at once in the disclosing thread, at the end for other processes."""
    process, outer_folder = os.getpid(), os.environ.get(_FOLDER_VARIABLE, "")
    outer_listener = _LISTENERS.get(process)
    with tempfile.TemporaryDirectory(prefix="shipfront-", ignore_cleanup_errors=True) as folder:
        _LISTENERS[process], os.environ[_FOLDER_VARIABLE] = listener, folder
        try:
            yield
        finally:
            del _LISTENERS[process]
            os.environ.pop(_FOLDER_VARIABLE, None)
            if outer_listener:
                _LISTENERS[process] = outer_listener
            if outer_folder:
                os.environ[_FOLDER_VARIABLE] = outer_folder
            for file in Path(folder).glob("*"):
                listener(file.name)
