"""Jobs on local processes.

The standard pools fail every job when one process dies, and cannot stop a running job at Ctrl-C.
"""

import contextlib
import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Generator, Iterable
from dataclasses import dataclass
from multiprocessing.connection import wait
from typing import Any

from ...common import ShipfrontError, spawn


@dataclass(frozen=True)
class Lost:
    """Stands for the result of a job whose process died."""

    reason: str


Jobs = Iterable[tuple[Any, Callable[[], Any]]]
JobResults = Generator[tuple[Any, Any]]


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
            for pipe in wait(list(busy)):
                worker, key = busy[pipe]
                if not worker.started:
                    worker.greet()
                    continue
                del busy[pipe]
                result = worker.answer()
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
        self.started = False

    def greet(self) -> None:
        if isinstance(self.answer(), Lost):
            raise ShipfrontError(
                'a worker process could not start; a script must begin its study under `if __name__ == "__main__":`, '
                "or use one worker"
            )
        self.started = True

    def answer(self) -> Any:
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
    threading.Thread(target=_end_with_parent, daemon=True).start()
    with contextlib.suppress(EOFError, ConnectionError):
        pipe.send("started")
        while True:
            job = pipe.recv()
            try:
                result = job()
            except Exception as error:
                result = error
            pipe.send(result)


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
