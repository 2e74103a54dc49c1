"""Stopping an algorithm that has ceased to evaluate."""

import contextlib
import ctypes
import threading
from collections.abc import Callable, Iterator

# The count is read this many times within the patience, so a stall is noticed at most a tenth late.
_LOOKS = 10


class Stalled(BaseException):
    """Not an `Exception`, so that an algorithm's own handlers let it through."""


@contextlib.contextmanager
def watchdog(count: Callable[[], int], patience_seconds: float) -> Iterator[None]:
    """Raise `Stalled` in this thread if `count` stands still for so long.

    A signal would do it only in the main thread, and a cluster's workers run us in another.

    Args:
        count: Gives the evaluations so far. It is called from another thread.
        patience_seconds: How long it may stand still.
    """
    thread = ctypes.c_ulong(threading.get_ident())
    finished = threading.Event()

    def watch() -> None:
        last = count()
        idle_looks = 0
        while not finished.wait(min(patience_seconds / _LOOKS, threading.TIMEOUT_MAX)):
            now = count()
            idle_looks = idle_looks + 1 if now == last else 0
            last = now
            if idle_looks >= _LOOKS:
                idle_looks = 0
                ctypes.pythonapi.PyThreadState_SetAsyncExc(thread, ctypes.py_object(Stalled))

    watcher = threading.Thread(target=watch, daemon=True)
    watcher.start()
    try:
        yield
    finally:
        finished.set()
        watcher.join()
