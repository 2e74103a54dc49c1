"""Getting the machine code of the search: from numba's cache, or by a compile that Ctrl-C can end."""

import hashlib
import logging
import os
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
from numba.core import event

from ....common import compiled
from ...simulation import MARGIN_HOURS
from ...solvers import StoppingCriterion
from . import kernels

_POLL_SECONDS = 0.05
_SIGNATURE = (
    numba.from_dtype(kernels.LOOP),
    numba.from_dtype(kernels.WORK),
    numba.types.Array(numba.from_dtype(kernels.NODE), 1, "C"),
    numba.types.Array(numba.from_dtype(kernels.ANCHOR), 1, "C"),
    numba.types.Array(numba.float64, 2, "C"),
    numba.int64,
)
_search = kernels.search


def _entry_point() -> Callable[..., bool]:
    # numba notices a change to a cached function's own file or closure, but not to the functions that it calls.
    sources = b"".join(path.read_bytes() for path in sorted(Path(kernels.__file__).parent.glob("*.py")))
    version = hashlib.sha256(sources + repr(MARGIN_HOURS).encode()).hexdigest()

    def search(loop: Any, work: Any, stack: Any, anchors: Any, best_buffers: Any, most_nodes: int) -> bool:
        _ = version
        return _search(loop, work, stack, anchors, best_buffers, most_nodes)

    return search


compiled_search = compiled(_entry_point(), nogil=True)


class _NotCachedError(Exception):
    pass


class _RefuseToCompile(event.Listener):
    def on_start(self, event: Any) -> None:
        if event.data["dispatcher"] is compiled_search:
            raise _NotCachedError

    def on_end(self, event: Any) -> None:
        pass


def load_search() -> bool:
    """Load the search from numba's cache. Return False if it has to be compiled first."""
    try:
        with event.install_listener("numba:compile", _RefuseToCompile()):
            compiled_search.compile(_SIGNATURE)
    except _NotCachedError:
        return False
    return True


def compile_search(stop: StoppingCriterion) -> None:
    """Compile the search, and say so with a warning of the logger `shipfront`.

    A compile cannot be interrupted, so another process does it, and leaves the result in the cache.

    Args:
        stop: Ends the compile early.

    Raises:
        StoppedError: If it does.
    """
    logging.getLogger("shipfront").warning(
        "Compiling the search for instances whose voyages differ. This takes about half a minute, "
        "is done only once, and does not count against a time limit."
    )
    if compiled_search.stats.cache_path is not None and sys.executable:
        _compile_in_another_process(stop)
    stop.check()
    compiled_search.compile(_SIGNATURE)  # This loads it, unless the cache could not be written.


def _compile_in_another_process(stop: StoppingCriterion) -> None:
    # With -P, a file in the working folder cannot stand in for a module. The path is ours, so shipfront is the same.
    code = f"import {__name__} as module; module.compiled_search.compile(module._SIGNATURE)"
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))}
    quiet = subprocess.DEVNULL
    try:
        process = subprocess.Popen(
            [sys.executable, "-P", "-c", code], env=environment, stdin=quiet, stdout=quiet, stderr=quiet
        )
    except OSError:
        return
    with process:
        try:
            while _is_running(process):
                stop.check()
        finally:
            process.kill()


def _is_running(process: "subprocess.Popen[bytes]") -> bool:
    try:
        process.wait(_POLL_SECONDS)
    except subprocess.TimeoutExpired:
        return True
    return False
