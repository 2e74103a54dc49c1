"""Getting the machine code of the search: from numba's cache, or by a compile that Ctrl-C can end."""

import contextlib
import hashlib
import logging
import os
import subprocess
import sys
from collections.abc import Callable, Iterator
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


def compile_search(stop: StoppingCriterion, meanwhile: Callable[[], bool] = lambda: True) -> None:
    """Compile the search, and say so with a warning of the logger `shipfront`.

    A compile cannot be interrupted, so another process does it, and leaves the result in the cache.

    Args:
        stop: Ends the compile early.
        meanwhile: Work to do while the other process compiles. If it returns False, the compile is given up.

    Raises:
        StoppedError: If `stop` says so.
    """
    logging.getLogger("shipfront").warning(
        "Compiling the search for instances whose voyages differ. This takes up to a minute, "
        "is done only once, and does not count against a time limit."
    )
    with _compiler_process() as process:
        if not meanwhile():
            return
        while process and _is_running(process):
            stop.check()
    stop.check()
    compiled_search.compile(_SIGNATURE)  # This loads it, unless the cache could not be written.


@contextlib.contextmanager
def _compiler_process() -> Iterator["subprocess.Popen[bytes] | None"]:
    """Start the process, and end it afterwards. There is none without a cache, or if it cannot be started."""
    # With -P, a file in the working folder cannot stand in for a module. The path is ours, so shipfront is the same.
    code = f"import {__name__} as module; module.compiled_search.compile(module._SIGNATURE)"
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))}
    quiet = subprocess.DEVNULL
    process = None
    if compiled_search.stats.cache_path is not None and sys.executable:
        with contextlib.suppress(OSError):
            command = [sys.executable, "-P", "-c", code]
            process = subprocess.Popen(command, env=environment, stdin=quiet, stdout=quiet, stderr=quiet)
    try:
        yield process
    finally:
        if process:
            process.kill()
            process.wait()


def _is_running(process: "subprocess.Popen[bytes]") -> bool:
    try:
        process.wait(_POLL_SECONDS)
    except subprocess.TimeoutExpired:
        return True
    return False
