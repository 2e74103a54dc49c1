"""Stopping an algorithm that has ceased to evaluate."""

import contextlib
import ctypes
import functools
import math
import signal
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from typing import Any, TypeVar

# The count is read this many times within the patience, so a stall is noticed at most a tenth late.
_CHECKS_PER_PATIENCE = 10
_SUPERVISORS: list[Callable[[float], None]] = []
_Result = TypeVar("_Result")


class Stalled(BaseException):
    """Not an `Exception`, so that an algorithm's own handlers let it through."""


def report_deadlines(supervisor: Callable[[float], None]) -> None:
    """Have every run in this process keep a supervisor informed, which can kill what no interruption reaches.

    Each call gives the seconds within which the next will come, unless the run is stuck. After a run, that is infinity.
    """
    _SUPERVISORS.append(supervisor)


def with_patience(
    work: Callable[[], _Result], count: Callable[[], int], patience_seconds: float, grace_seconds: float
) -> _Result:
    """Return the result of `work`, or raise `Stalled` if `count` stands still for too long. Another thread reads it."""
    # Compiled code that holds the interpreter delays our checks, so progress may be seen a whole call late.
    renew_deadline = functools.partial(_tell_supervisors, 2 * patience_seconds + grace_seconds)
    finished = threading.Event()

    def stalls() -> Iterator[None]:
        """Yield each time that the count has stood still for the patience, until the work is finished."""
        last, idle_checks = count(), 0
        while not finished.wait(min(patience_seconds / _CHECKS_PER_PATIENCE, threading.TIMEOUT_MAX)):
            if (now := count()) != last:
                last, idle_checks = now, 0
                renew_deadline()
            elif (idle_checks := idle_checks + 1) == _CHECKS_PER_PATIENCE:
                idle_checks = 0
                yield

    renew_deadline()
    try:
        if threading.current_thread() is threading.main_thread():
            return _in_this_thread(work, stalls(), finished)
        return _in_a_spare_thread(work, stalls(), finished, grace_seconds)
    finally:
        _tell_supervisors(math.inf)


def _tell_supervisors(seconds: float) -> None:
    for supervisor in _SUPERVISORS:
        supervisor(seconds)


def _in_this_thread(work: Callable[[], _Result], stalls: Iterator[None], finished: threading.Event) -> _Result:
    """The work stays in the main thread, where Ctrl-C and a debugger reach it."""
    with _main_thread_interrupter() as interrupt:

        def watch() -> None:
            for _ in stalls:
                interrupt()

        watcher = threading.Thread(target=watch, daemon=True)
        watcher.start()
        try:
            return work()
        finally:
            finished.set()
            watcher.join()


@contextlib.contextmanager
def _main_thread_interrupter() -> Iterator[Callable[[], None]]:
    """A signal also ends a wait for a lock, a pipe or a child. Windows has none that we could send to a thread."""
    main = threading.get_ident()
    if not hasattr(signal, "pthread_kill"):
        yield lambda: _raise_in(main)
        return

    def stall(*_: Any) -> None:
        raise Stalled

    # Hardly any program uses this signal, and one that comes too late is ignored.
    before = signal.signal(signal.SIGURG, stall)
    try:
        yield lambda: signal.pthread_kill(main, signal.SIGURG)
    finally:
        signal.signal(signal.SIGURG, signal.SIG_DFL if before is None else before)


def _in_a_spare_thread(
    work: Callable[[], _Result], stalls: Iterator[None], finished: threading.Event, grace_seconds: float
) -> _Result:
    """No signal reaches the thread of a cluster's worker. So the work gets a thread that can be left behind."""
    outcome = Future[_Result]()

    def call() -> None:
        try:
            outcome.set_result(work())
        except BaseException as error:
            outcome.set_exception(error)
        finally:
            finished.set()

    thread = threading.Thread(target=call, daemon=True)
    thread.start()
    for _ in stalls:
        _raise_in(thread.ident or 0)
        finished.wait(grace_seconds)
        break
    if not outcome.done():
        raise Stalled
    return outcome.result()


def _raise_in(thread: int) -> None:
    """The thread raises `Stalled` when it next runs Python code."""
    ctypes.pythonapi.PyThreadState_SetAsyncExc(ctypes.c_ulong(thread), ctypes.py_object(Stalled))
