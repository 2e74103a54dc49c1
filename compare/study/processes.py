"""Jobs on local processes.

The standard pools fail every job when one process dies, and cannot stop a running job at Ctrl-C.
"""

import contextlib
import math
import os
import signal
import time
from collections.abc import Callable, Generator, Iterable
from dataclasses import dataclass
from multiprocessing.connection import wait
from typing import Any

from ...common import ShipfrontError, spawn
from ...heuristics.running import report_deadlines

# How often the deadlines are checked. A longer pause means that the whole study was suspended, and does not count.
_POLL_SECONDS = 1.0


@dataclass(frozen=True)
class Lost:
    """Stands for the result of a job whose process died or was killed."""

    reason: str


@dataclass(frozen=True)
class _Deadline:
    """A worker sends its next message within this time, unless its run is stuck."""

    seconds: float


Jobs = Iterable[tuple[Any, Callable[[], Any]]]
JobResults = Generator[tuple[Any, Any]]
_STILL_WORKING = object()


def run_here(jobs: Jobs) -> JobResults:
    """Give each job's key and result, running them one by one in this process."""
    for key, job in jobs:
        yield key, job()


def run_on_processes(jobs: Jobs, count: int) -> JobResults:
    """Give each job's key and result as it ends. Jobs are taken only as processes fall free."""
    jobs = iter(jobs)
    workers: list[_Worker] = []
    busy: dict[Any, tuple[_Worker, Any]] = {}  # Each working process and its job's key, by its pipe.

    def start_next(worker: _Worker | None) -> None:
        if (item := next(jobs, None)) is not None:
            if worker is None:
                workers.append(worker := _Worker())
            busy[worker.pipe] = worker, item[0]
            with contextlib.suppress(OSError):  # A process that has died shows when its answer is read.
                worker.pipe.send(item[1])

    try:
        for _ in range(count):
            start_next(None)
        while busy:
            began = time.monotonic()
            ready = wait(list(busy), _POLL_SECONDS)
            waited = min(time.monotonic() - began, _POLL_SECONDS)
            for pipe, (worker, key) in list(busy.items()):
                result = worker.read_message() if pipe in ready else worker.check_deadline(waited)
                if result is _STILL_WORKING:
                    continue
                del busy[pipe]
                if isinstance(result, Exception):
                    raise result
                start_next(None if isinstance(result, Lost) else worker)
                yield key, result
    finally:
        for worker in workers:
            worker.stop()


class _Worker:
    """A process that says "started" once, and then answers each job that comes down its pipe."""

    def __init__(self) -> None:
        self._process, self.pipe = spawn(_serve)
        self._started = False
        self._seconds_left = math.inf

    def read_message(self) -> Any:
        """Read the next message, and return the job's result if that is what it was."""
        message = self._receive()
        if not self._started:
            if isinstance(message, Lost):
                raise ShipfrontError(
                    "a worker process could not start; a script must begin its study under "
                    '`if __name__ == "__main__":`, or use one worker'
                )
            self._started = True
            return _STILL_WORKING
        if isinstance(message, _Deadline):
            self._seconds_left = message.seconds
            return _STILL_WORKING
        self._seconds_left = math.inf
        return message

    def check_deadline(self, seconds: float) -> Any:
        """Count these seconds against the deadline, and kill the process once that has passed."""
        self._seconds_left -= seconds
        if self._seconds_left > 0:
            return _STILL_WORKING
        self.stop()
        return Lost(
            "it evaluated nothing and could not be interrupted, so its process was killed; --patience allows more"
        )

    def _receive(self) -> Any:
        try:
            return self.pipe.recv()
        except (EOFError, OSError):
            self._process.join(timeout=1)
            self.stop()
            return Lost(f"its process died with exit code {self._process.exitcode}")

    def stop(self) -> None:
        self._process.kill()
        self._process.join()
        self.pipe.close()


def _serve(pipe: Any) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # The parent stops us.
    os.dup2(2, 1)  # Standard output is for results, whatever an algorithm prints.
    report_deadlines(lambda seconds: pipe.send(_Deadline(seconds)))
    with contextlib.suppress(EOFError, ConnectionError):
        pipe.send("started")
        while True:
            job = pipe.recv()
            try:
                result = job()
            except Exception as error:
                result = error
            pipe.send(result)
