"""Choosing where jobs run, and telling how far they are."""

import contextlib
import os
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

from ...instances import InputError
from .cluster import connect, run_on_cluster
from .processes import Jobs, Results, run_here, run_on_processes

Progress = Callable[[Any], None]


@dataclass(frozen=True)
class Step:
    what: str
    done: int
    total: int

    def __str__(self) -> str:
        return f"{self.done} of {self.total} {self.what}"


@dataclass(frozen=True)
class Dispatcher:
    """`workers` is `None` for one process a core, and `client` is a cluster's."""

    workers: int | None
    client: Any
    progress: Progress | None

    def results(self, jobs: Jobs, step: Step, *, trusted: bool = True) -> Results:
        """Run the jobs that `step` still lacks. Code that is not `trusted` may crash, so it gets its own process."""
        count = min(self.workers or _cores(), step.total - step.done)
        if self.client is not None:
            results = run_on_cluster(jobs, self.client)
        elif self.workers == 1 or (count <= 1 and trusted):
            results = run_here(jobs)
        else:
            results = run_on_processes(jobs, count)
        self._tell(step)
        with contextlib.closing(results):
            for done, result in enumerate(results, step.done + 1):
                yield result
                self._tell(Step(step.what, done, step.total))

    def _tell(self, step: Step) -> None:
        if self.progress:
            self.progress(step)


@contextlib.contextmanager
def dispatching(workers: int | None, scheduler: str | None, progress: Progress | None) -> Iterator[Dispatcher]:
    if workers is not None and workers < 1:
        raise InputError(f"workers: must be 1 or more, got {workers}")
    with contextlib.nullcontext() if scheduler is None else connect(scheduler) as client:
        yield Dispatcher(workers, client, progress)


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
