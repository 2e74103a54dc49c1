"""Turning a Python function into one that numba compiles at its first call."""

import contextlib
import functools
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from ..locking import waiting_for_lock

# An event of our own, beside numba's "numba:compile".
_WAIT_FOR_COMPILE = "shipfront:wait_for_compile"


@functools.cache
def compiled(function: Callable[..., Any], *, cache: bool = True, version: str = "", **numba_options: Any) -> Any:
    """Compile a function with numba. Importing numba takes half a second, so call this only where it is needed.

    Args:
        function: A function that numba can compile in nopython mode.
        cache: Whether to keep the machine code on disk for later processes. A cache that is damaged, full or
            read-only costs a compile, and never raises.
        version: Code that was cached under another version is not used.
        **numba_options: More options of `numba.njit`, such as `nogil=True`. Their values must be hashable.
            Division by zero follows numpy's rules unless `error_model` says otherwise.

    Returns:
        A numba dispatcher. The same arguments give the same dispatcher.
    """
    import numba

    from .numba_internals import attach_cache

    numba_options.setdefault("error_model", "numpy")
    dispatcher: Any = numba.njit(**numba_options)(function)
    if cache and attach_cache(dispatcher, version):
        dispatcher.compile = functools.partial(_compile_in_turn, dispatcher, dispatcher.compile)
    return dispatcher


def _compile_in_turn(dispatcher: Any, load_or_compile: Callable[[Any], Any], signature: Any) -> Any:
    """If another process is compiling the same function, wait for it, and then load its result from the cache."""
    from numba.core import event

    from .numba_internals import is_compiled

    with contextlib.ExitStack() as stack:
        if not is_compiled(dispatcher, signature):
            path = Path(dispatcher.stats.cache_path, f"{dispatcher.py_func.__module__}.{dispatcher.__name__}.lock")
            with event.trigger_event(_WAIT_FOR_COMPILE):
                stack.enter_context(waiting_for_lock(path))
        return load_or_compile(signature)


def kernel(function: Callable[..., Any], **numba_options: Any) -> Any:
    """Compile a function that only other compiled functions call. It must not allocate, or use a negative index."""
    from .numba_internals import kernel_options

    return compiled(function, cache=False, **kernel_options(), **numba_options)


def inlined(function: Callable[..., Any]) -> Any:
    """Compile a kernel into each of its callers. That pays for one that is called for every leg."""
    return kernel(function, forceinline=True)


@contextlib.contextmanager
def timing_compiles(report: Callable[[float], None]) -> Iterator[None]:
    """Tell `report` the seconds that this block spent compiling, or waiting for another process's compile.

    Loading a function from the cache does not count.
    """
    from numba.core import event

    with event.install_timer("numba:compile", report), event.install_timer(_WAIT_FOR_COMPILE, report):
        yield
