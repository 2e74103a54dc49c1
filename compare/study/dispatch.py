"""Choosing where jobs run, and telling how far they are."""

import contextlib
import itertools
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

from ...common import ShipfrontError, connect, dask_distributed, submit, worker_count
from .processes import JobResults, Jobs, Lost, run_here, run_on_processes

Progress = Callable[[Any], None]
# Enough to feed a large cluster, while memory does not grow with the study.
_JOBS_IN_FLIGHT = 2000


@dataclass(frozen=True)
class JobCount:
    """How far a batch of jobs is: `done` of `total`, where `what` names them, as "runs" does."""

    what: str
    done: int
    total: int

    def __str__(self) -> str:
        return f"{self.done} of {self.total} {self.what}"


@dataclass(frozen=True)
class Dispatcher:
    """Runs jobs on a Dask `client` if there is one, or else on `workers` local processes.

    `workers=None` is one a core, and 1 is this process. `progress` gets a `JobCount` as each job ends.
    """

    workers: int | None
    client: Any
    progress: Progress | None

    def results(self, jobs: Jobs, step: JobCount, *, trusted: bool = True) -> JobResults:
        """Run jobs, and give each one's key and result as it ends. The result is `Lost` if the job's process died.

        `step` counts the jobs that were done before, out of all. A job that is not `trusted` is a user's code and may
        crash, so even a single one gets its own process.
        """
        count = min(worker_count(self.workers), step.total - step.done)
        if self.client is not None:
            results = run_on_cluster(jobs, self.client)
        elif self.workers == 1 or (count <= 1 and trusted):
            results = run_here(jobs)
        else:
            results = run_on_processes(jobs, count)
        self._report_progress(step)
        with contextlib.closing(results):
            for done, result in enumerate(results, step.done + 1):
                yield result
                self._report_progress(JobCount(step.what, done, step.total))

    def _report_progress(self, step: JobCount) -> None:
        if self.progress:
            self.progress(step)


@contextlib.contextmanager
def dispatching(workers: int | None, scheduler: str | None, progress: Progress | None) -> Iterator[Dispatcher]:
    """Give a `Dispatcher`, connected to the Dask `scheduler` if there is one. A bad argument raises `InputError`."""
    worker_count(workers)  # Refuses a wrong one before anything starts.
    with contextlib.nullcontext() if scheduler is None else connect(scheduler) as client:
        yield Dispatcher(workers, client, progress)


def run_on_cluster(jobs: Jobs, client: Any) -> JobResults:
    """Give each job's key and result as it ends. Dask hands the jobs of a lost worker to the others."""
    distributed = dask_distributed()
    jobs = iter(jobs)
    keys = {}  # Ours, by Dask's.
    ended = distributed.as_completed(loop=client.loop)

    def submit_next(count: int) -> None:
        for key, job in itertools.islice(jobs, count):
            future = submit(client, job)
            keys[future.key] = key
            ended.add(future)

    try:
        submit_next(_JOBS_IN_FLIGHT)
        for future in ended:
            try:
                result = future.result()
            except distributed.KilledWorker:
                result = Lost("every worker that took it died")
            yield keys.pop(future.key), result
            future.release()
            submit_next(1)
    except ShipfrontError:
        raise
    except Exception as error:
        raise ShipfrontError(
            f"the cluster failed ({type(error).__name__}: {error}); the same command goes on from here"
        ) from None
