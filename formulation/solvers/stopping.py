"""What can end a proof early: a time limit, Ctrl-C, or a solver that fails."""

import contextlib
import math
import signal
import threading
import time
from collections.abc import Iterator

from ...common import InputError, ShipfrontError

TIME_LIMIT, INTERRUPTED, SOLVER_FAILED = "time_limit", "interrupted", "solver_failed"


class SolverError(ShipfrontError):
    """A solver gave no answer that we can rely on."""


class StoppedError(Exception):
    """Raised at a point where the search can be left with all its bounds valid."""


class StoppingCriterion:
    """Tells a search when to stop early.

    Args:
        time_limit: Seconds from now. `None` is no limit.

    Raises:
        InputError: If the time limit is negative or NaN.
    """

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
    def reason(self) -> str | None:
        """`INTERRUPTED` or `TIME_LIMIT` if the search should stop, and else `None`."""
        return INTERRUPTED if self._interrupted else TIME_LIMIT if self.seconds_left <= 0 else None

    def check(self) -> None:
        """Raise `StoppedError` with the reason if the search should stop."""
        if reason := self.reason:
            raise StoppedError(reason)

    def extend(self, seconds: float) -> None:
        """Move the time limit back by these seconds."""
        self._deadline += seconds

    @contextlib.contextmanager
    def clock_stopped(self) -> Iterator[None]:
        """Do not count the time in this block against the limit. Ctrl-C still acts."""
        seconds_left = self.seconds_left
        self._deadline = math.inf
        try:
            yield
        finally:
            self._deadline = time.monotonic() + seconds_left

    @contextlib.contextmanager
    def catching_ctrl_c(self) -> Iterator[None]:
        """Turn Ctrl-C into a flag: an exception between any two lines could lose a node, and so raise a bound."""
        ours = threading.current_thread() is threading.main_thread()
        if not ours or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
            yield
            return
        signal.signal(signal.SIGINT, lambda *_: setattr(self, "_interrupted", True))
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, signal.default_int_handler)
