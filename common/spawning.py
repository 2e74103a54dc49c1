"""Starting worker processes, none of which outlives its parent."""

import contextlib
import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from multiprocessing import resource_tracker
from typing import Any

from .errors import InputError

# On Windows, Python 3.11 waits on at most 63 handles at once. Its own process pools stop at 61 for that reason.
_MOST_WINDOWS_WORKERS = 61


def worker_count(workers: int | None) -> int:
    """Check the number of workers that was asked for. `None` means one for each core that this process may use."""
    if workers is None:
        workers = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    if workers < 1:
        raise InputError(f"workers: must be 1 or more, got {workers}")
    return min(workers, _MOST_WINDOWS_WORKERS) if sys.platform == "win32" else workers


def spawn(serve: Callable[[Any], None]) -> tuple[Any, Any]:
    """Start `serve(pipe)` in a fresh interpreter that cannot outlive this one. Return it, and our end of the pipe."""
    context = multiprocessing.get_context("spawn")
    ours, theirs = context.Pipe()
    process = context.Process(target=_begin, args=(serve, theirs))
    with _ctrl_c_held_back():
        process.start()
    theirs.close()
    return process, ours


def _begin(serve: Callable[[Any], None], pipe: Any) -> None:
    # Pyomo makes a lock when it is imported. Under "spawn" that is a named semaphore, which a killed worker would leak
    # with a warning. So go back to the platform's default.
    multiprocessing.set_start_method(multiprocessing.get_all_start_methods()[0], force=True)
    if parent := multiprocessing.parent_process():
        _end_after(parent.join)
    serve(pipe)


def end_with_stdin() -> None:
    """End this process once its standard input closes. If that is a pipe from its parent, it cannot outlive it."""
    _end_after(lambda: os.read(0, 1))


def _end_after(wait: Callable[[], object]) -> None:
    def watch() -> None:
        wait()
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


@contextlib.contextmanager
def _ctrl_c_held_back() -> Iterator[None]:
    """A child inherits the mask, so a Ctrl-C during its imports prints no traceback. Windows has no masks."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    resource_tracker.ensure_running()  # Starting it later would lift the mask.
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)
