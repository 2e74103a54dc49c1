"""Reaching a Dask cluster, for studies and for proofs."""

import contextlib
import functools
from collections.abc import Callable, Iterator
from types import ModuleType
from typing import Any

from .errors import InputError, require
from .versions import DECISIVE_PACKAGES, package_versions, version_differences

_CONNECT_SECONDS = 10


def dask_distributed() -> ModuleType:
    """Import Dask's `distributed`, or raise a `MissingDependencyError` that says how to install it."""
    return require("distributed", purpose="--scheduler", package="dask[distributed]")


@contextlib.contextmanager
def connect(address: str) -> Iterator[Any]:
    """Give a client of the Dask scheduler at this address, or raise an `InputError` if none answers."""
    distributed = dask_distributed()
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


def submit(client: Any, job: Callable[[], Any]) -> Any:
    """Give the cluster a job that can be pickled, and return Dask's future of its result.

    Whichever worker takes it first checks that its versions are ours, and raises an `InputError` if they are not.
    """
    return client.submit(functools.partial(_run_if_alike, job, _versions_to_share()), pure=False)


def _versions_to_share() -> dict[str, str]:
    """cloudpickle sends a user's function as bytecode, which changes between Python 3.11 and 3.12, say."""
    versions = package_versions()
    python = ".".join(versions["python"].split(".")[:2])
    return {name: versions[name] for name in DECISIVE_PACKAGES} | {"python": python}


def _run_if_alike(job: Callable[[], Any], clients: dict[str, str]) -> Any:
    ours = _versions_to_share()
    if differences := version_differences(clients, ours, ours):
        raise InputError(f"the client and a worker of the cluster must have the same versions, but have {differences}")
    return job()
