"""Compiling array loops with numba, on first use."""

import contextlib
import functools
from collections.abc import Callable
from contextlib import AbstractContextManager
from typing import Any


@functools.cache
def compiled(function: Callable[..., Any], *, cache: bool = True, **numba_options: Any) -> Any:
    """Compile a function with numba. Importing numba takes half a second, so call this only where it is needed.

    Args:
        function: A function that numba can compile in nopython mode.
        cache: Whether to keep the machine code on disk for later processes. A cache that is damaged, full or
            read-only costs a compile, and never raises.
        **numba_options: More options of `numba.njit`, such as `nogil=True`. Their values must be hashable.
            Division by zero follows numpy's rules unless `error_model` says otherwise.

    Returns:
        A numba dispatcher, which compiles at its first call. The same arguments give the same dispatcher.
    """
    import numba

    from .compile_cache import FailSafeCache

    numba_options.setdefault("error_model", "numpy")
    dispatcher: Any = numba.njit(**numba_options)(function)
    if cache:
        # numba raises this error if neither the installation nor the home folder can hold a cache.
        with contextlib.suppress(RuntimeError, OSError):
            dispatcher._cache = FailSafeCache(function)  # What `cache=True` does, with our class for numba's.
    return dispatcher


def timing_compiles(report: Callable[[float], None]) -> AbstractContextManager[Any]:
    """Return a context at whose end `report` gets the seconds that numba spent compiling in it, if it did.

    Loading a function from the cache is no compile.
    """
    from numba.core import event

    return event.install_timer("numba:compile", report)
