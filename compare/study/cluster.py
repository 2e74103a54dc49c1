"""Jobs on a Dask cluster. Only the client touches the study's folder, so the workers need no shared disk."""

import contextlib
import itertools
from collections.abc import Callable, Iterator
from typing import Any

from ...common import InputError, ShipfrontError, require
from .manifest import package_versions, version_differences
from .processes import JobResults, Jobs, Lost

_CONNECT_SECONDS = 10
# Enough to feed a large cluster, while memory does not grow with the study.
_JOBS_IN_FLIGHT = 2000


def _distributed() -> Any:
    return require("distributed", purpose="--scheduler", package="dask[distributed]")


@contextlib.contextmanager
def connect(address: str) -> Iterator[Any]:
    """Give a client of the Dask scheduler at this address, or raise an `InputError` if none answers."""
    distributed = _distributed()
    try:
        if not address.strip():  # Dask would start a cluster of its own.
            raise ValueError("it is empty")
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError, OverflowError) as error:
        raise InputError(
            f"scheduler {address}: must be a running Dask scheduler, as tcp://host:8786: {error}"
        ) from None
    with client:
        yield client


def run_on_cluster(jobs: Jobs, client: Any) -> JobResults:
    """Give each job's key and result as it ends. Dask hands the jobs of a lost worker to the others."""
    distributed = _distributed()
    versions = package_versions()
    jobs = iter(jobs)
    keys = {}  # Ours, by Dask's.
    ended = distributed.as_completed(loop=client.loop)

    def submit(count: int) -> None:
        for key, job in itertools.islice(jobs, count):
            future = client.submit(_run_if_alike, job, versions, pure=False)
            keys[future.key] = key
            ended.add(future)

    try:
        submit(_JOBS_IN_FLIGHT)
        for future in ended:
            try:
                result = future.result()
            except distributed.KilledWorker:
                result = Lost("every worker that took it died")
            yield keys.pop(future.key), result
            future.release()
            submit(1)
    except ShipfrontError:
        raise
    except Exception as error:
        raise ShipfrontError(
            f"the cluster failed ({type(error).__name__}: {error}); the same command goes on from here"
        ) from None


def _run_if_alike(job: Callable[[], Any], versions: dict[str, str]) -> Any:
    if differences := version_differences(versions):
        raise InputError(f"the client and a worker of the cluster must have the same versions, but have {differences}")
    return job()
