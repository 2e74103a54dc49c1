"""Processes that borrow open regions, work on them for a moment, and hand back what is left."""

import contextlib
import signal
import time
from collections.abc import Iterator
from multiprocessing.connection import wait
from typing import Any

from .ledger import Goal, Ledger
from .region import Region
from .spawning import spawn
from .stopping import Stop

_LOAN_SECONDS, _LOAN_REGIONS = 0.1, 48


def _serve(pipe: Any) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    from .outer_approximation import Prover

    # Whatever fails here, the regions go back to the main process, which meets the failure itself or gets past it.
    with contextlib.suppress(Exception):
        pipe.send(None)
        goal = pipe.recv()
        prover = Prover(goal, Stop())
        pipe.send(([], {}, []))
        while True:
            regions, points = pipe.recv()
            ledger, deadline = Ledger(goal), time.monotonic() + _LOAN_SECONDS
            ledger.push(*regions)
            ledger.offer(*points)
            while len(ledger) and time.monotonic() < deadline:
                prover.dive(ledger)
            pipe.send((ledger.regions, ledger.closed, list(ledger.points.values())))


class Workers:
    """A lent region is remembered until it comes back, so a worker that dies or is stopped loses no bound."""

    def __init__(self, goal: Goal, ledger: Ledger) -> None:
        self._goal, self._ledger = goal, ledger
        self._processes: list[Any] = []
        self._loans: dict[Any, list[Region]] = {}
        self._idle: list[Any] = []

    def __len__(self) -> int:
        return len(self._processes)

    @property
    def busy(self) -> bool:
        return any(self._loans.values())

    def start_one(self) -> None:
        process, ours = spawn(_serve)
        self._processes.append(process)
        self._loans[ours] = []

    def exchange(self, wait_seconds: float) -> None:
        """Take in what has come back, and lend again."""
        for pipe in wait(list(self._loans), wait_seconds) if self._loans else ():
            with self._surviving(pipe):
                self._receive(pipe)
        while self._idle and len(self._ledger) > 1:
            pipe = self._idle.pop()
            with self._surviving(pipe):
                self._lend(pipe)

    def _receive(self, pipe: Any) -> None:
        if (message := pipe.recv()) is None:
            pipe.send(self._goal)
            return
        regions, closed, points = message
        self._ledger.offer(*points)
        for (vessels, late_calls), tonnes in closed.items():
            self._ledger.close(vessels, late_calls, tonnes)
        self._ledger.push(*regions)
        del self._loans[pipe]
        self._idle.append(pipe)

    def _lend(self, pipe: Any) -> None:
        # Every other one of the lowest, so that both sides work where the sweep stands.
        lowest = [self._ledger.pop() for _ in range(min(len(self._ledger), 2 * _LOAN_REGIONS))]
        self._ledger.push(*lowest[::2])
        self._loans[pipe] = lowest[1::2]
        pipe.send((self._loans[pipe], list(self._ledger.points.values())))

    @contextlib.contextmanager
    def _surviving(self, pipe: Any) -> Iterator[None]:
        try:
            yield
        except (EOFError, OSError):
            self._ledger.push(*self._loans.pop(pipe))

    def close(self) -> None:
        for process in self._processes:
            process.kill()
        for process in self._processes:
            process.join()
        for regions in self._loans.values():
            self._ledger.push(*regions)
        self._loans.clear()
