"""Choosing where jobs run, and telling how far they are."""

import contextlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

from ...common import worker_count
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
        count = min(worker_count(self.workers), step.total - step.done)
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
    worker_count(workers)  # Refuses a wrong one before anything starts.
    with contextlib.nullcontext() if scheduler is None else connect(scheduler) as client:
        yield Dispatcher(workers, client, progress)
