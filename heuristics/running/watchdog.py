"""Stopping an algorithm that has ceased to evaluate."""

import contextlib
import ctypes
import threading
from collections.abc import Callable, Iterator


class Stalled(BaseException):
    """Not an `Exception`, so that an algorithm's own handlers let it through."""


@contextlib.contextmanager
def watchdog(count: Callable[[], int], patience_seconds: float) -> Iterator[None]:
    """Raise `Stalled` in this thread if `count` stands still for so long.

    A signal would do it only in the main thread, and a cluster's workers run us in another.
    """
    thread, finished = ctypes.c_ulong(threading.get_ident()), threading.Event()

    def watch() -> None:
        last, idle_looks, looks = count(), 0, 10
        while not finished.wait(min(patience_seconds / looks, threading.TIMEOUT_MAX)):
            now = count()
            last, idle_looks = now, idle_looks + 1 if now == last else 0
            if idle_looks >= looks:
                idle_looks = 0
                ctypes.pythonapi.PyThreadState_SetAsyncExc(thread, ctypes.py_object(Stalled))

    watcher = threading.Thread(target=watch, daemon=True)
    watcher.start()
    try:
        yield
    finally:
        finished.set()
        watcher.join()
