"""Seeding the global generators, which users' algorithms often draw from."""

import contextlib
import random
import threading
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np


@contextlib.contextmanager
def seeded_globals(seed: int) -> Iterator[None]:
    """Seed Python's and numpy's generators for a run, and put them back afterwards."""
    on_cluster = threading.current_thread() is not threading.main_thread()
    with _other_threads_diverted() if on_cluster else contextlib.nullcontext():
        python_state, numpy_state = random.getstate(), np.random.get_state()
        random.seed(seed)
        np.random.seed(seed)
        try:
            yield
        finally:
            random.setstate(python_state)
            np.random.set_state(numpy_state)


@contextlib.contextmanager
def _other_threads_diverted() -> Iterator[None]:
    """A Dask worker's own threads draw from `random` as they please, which would shift the numbers that a run gets."""
    others, spare = {thread.ident for thread in threading.enumerate()} - {threading.get_ident()}, random.Random()
    shared = {name: getattr(random, name) for name in random.__all__ if hasattr(spare, name)}

    def diverted(name: str) -> Callable[..., Any]:
        def draw(*arguments: Any, **options: Any) -> Any:
            source = getattr(spare, name) if threading.get_ident() in others else shared[name]
            return source(*arguments, **options)

        return draw

    random.__dict__.update({name: diverted(name) for name in shared})
    try:
        yield
    finally:
        random.__dict__.update(shared)
