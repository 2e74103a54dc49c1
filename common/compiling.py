"""Compiling array loops with numba, on first use."""

import functools
from collections.abc import Callable
from typing import Any


@functools.cache
def compiled(function: Callable[..., Any]) -> Callable[..., Any]:
    """The compiled `function`. Loading numba takes half a second, which a command with few schedules is spared."""
    import numba

    try:
        return numba.njit(cache=True, error_model="numpy")(function)
    except RuntimeError:  # Neither the installation nor the home folder can hold a cache.
        return numba.njit(error_model="numpy")(function)
