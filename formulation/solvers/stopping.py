"""What can end a proof early: a time limit, a signal, or a solver that fails."""

import contextlib
import math
import signal
import threading
import time
from collections.abc import Iterator
from enum import StrEnum

from ...common import InputError, ShipfrontError

# Ctrl-C, `kill`, a closed terminal, a limit on CPU time, the warnings of batch systems, and Windows's Ctrl-Break.
_STOP_SIGNALS = ("SIGINT", "SIGTERM", "SIGHUP", "SIGXCPU", "SIGUSR1", "SIGUSR2", "SIGBREAK")


class StopReason(StrEnum):
    """Why a search ended early. A front or a plan stores the value in `stopped`, and after a colon any cause."""

    TIME_LIMIT = "time_limit"
    INTERRUPTED = "interrupted"
    SOLVER_FAILED = "solver_failed"
    OPEN_GAP = "open_gap"
    SCHEDULER_LOST = "scheduler_lost"

    @classmethod
    def of(cls, stopped: str | None) -> "StopReason | None":
        """Return the reason that a stored text gives, if it gives one."""
        value = (stopped or "").partition(":")[0]
        return next((reason for reason in cls if reason == value), None)

    def because(self, cause: str) -> str:
        """Return the text to store for this reason with its cause."""
        return f"{self}: {cause}"


class SolverError(ShipfrontError):
    """A solver gave no answer that we can rely on."""


class StoppedError(Exception):
    """Raised at a point where the search can be left with all its bounds valid."""

    def __init__(self, reason: StopReason) -> None:
        super().__init__(reason)
        self.reason = reason


class StoppingCriterion:
    """Tells a search when to stop early. `time_limit` is in seconds from now, and raises `InputError` if negative."""

    def __init__(self, time_limit: float | None = None) -> None:
        if time_limit is not None and not time_limit >= 0:
            raise InputError(f"the time limit must be 0 seconds or more, got {time_limit}")
        self._deadline = time.monotonic() + (math.inf if time_limit is None else time_limit)
        self._interrupted = False

    @property
    def seconds_left(self) -> float:
        """The time until the limit: infinite without one, and negative after it."""
        return self._deadline - time.monotonic()

    @property
    def reason(self) -> StopReason | None:
        """Why the search should stop, if it should."""
        if self._interrupted:
            return StopReason.INTERRUPTED
        return StopReason.TIME_LIMIT if self.seconds_left <= 0 else None

    def check(self) -> None:
        """Raise `StoppedError` with the reason if the search should stop."""
        if reason := self.reason:
            raise StoppedError(reason)

    def extend(self, seconds: float) -> None:
        """Allow this many more seconds."""
        self._deadline += seconds

    @contextlib.contextmanager
    def clock_stopped(self) -> Iterator[None]:
        """Do not count the time in this block against the limit. A signal still acts."""
        seconds_left = self.seconds_left
        self._deadline = math.inf
        try:
            yield
        finally:
            self._deadline = time.monotonic() + seconds_left

    @contextlib.contextmanager
    def sharing(self, parts: int) -> Iterator[None]:
        """Divide the time that is left into equal `parts`, and give this block one of them."""
        kept_back = self.seconds_left * (1 - 1 / parts) if 0 < self.seconds_left < math.inf else 0.0
        self.extend(-kept_back)
        try:
            yield
        finally:
            self.extend(kept_back)

    @contextlib.contextmanager
    def stop_on_signals(self) -> Iterator[None]:
        """Turn Ctrl-C, and every other signal that asks us to end, into a reason to stop.

        An exception between any two lines could lose a node, and so raise a bound. A signal that the program handles
        or ignores, as under `nohup`, is left alone.
        """
        before = {}
        if threading.current_thread() is threading.main_thread():
            for number in (getattr(signal, name) for name in _STOP_SIGNALS if hasattr(signal, name)):
                if signal.getsignal(number) in (signal.SIG_DFL, signal.default_int_handler):
                    before[number] = signal.signal(number, lambda *_: setattr(self, "_interrupted", True))
        try:
            yield
        finally:
            for number, handler in before.items():
                signal.signal(number, handler)
