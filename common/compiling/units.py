"""Large pieces of compiled code: loading them from numba's cache, or compiling them so that Ctrl-C still works."""

import contextlib
import hashlib
import inspect
import os
import subprocess
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

from ..spawning import end_with_stdin
from .functions import compiled

_POLL_SECONDS = 0.05


class CompileUnit:
    """A function that is compiled and cached with all that it calls. Its module must name it `UNIT`.

    numba notices a change to a cached function's own file, but not to what the function calls. So the cached code
    is also tied to every file in the function's folder, and to the last two arguments.

    Args:
        function: The entry point. It releases Python's global lock.
        examples: A value of the right type for each of its arguments. They are needed to `load` or `compile` it.
        calls: Compiled functions in other folders that it calls.
        constants: Values from other folders that it uses.

    Attributes:
        function: The compiled function.
    """

    def __init__(
        self, function: Callable[..., Any], examples: Sequence[Any] = (), calls: Iterable[Any] = (), constants: Any = ()
    ) -> None:
        import numba

        paths = [*Path(inspect.getfile(function)).parent.glob("*.py"), *Path(__file__).parent.glob("*.py")]
        paths += [Path(inspect.getfile(each.py_func)) for each in calls]
        source = b"".join(path.read_bytes() for path in sorted(paths)) + repr(constants).encode()
        self.function = compiled(function, version=hashlib.sha256(source).hexdigest(), nogil=True)
        self._signature = tuple(map(numba.typeof, examples))

    def load(self) -> bool:
        """Load the function from numba's cache. Return False if it has to be compiled first."""
        from .numba_internals import is_compiled

        if cached := is_compiled(self.function, self._signature):
            self.compile()
        return cached

    def compile(self) -> None:
        """Load the function, or else compile it in this process. That cannot be interrupted."""
        self.function.compile(self._signature)

    def compile_for_parent(self) -> None:
        """Fill the cache, in a process that ends with the one that started it."""
        end_with_stdin()
        self.compile()

    @contextlib.contextmanager
    def compiler_process(self) -> Iterator["subprocess.Popen[bytes] | None"]:
        """Start a process that fills the cache, and end it afterwards. Without a cache there is no such process."""
        # With -P, a file in the working folder cannot stand in for a module. With our path, shipfront is the same.
        code = f"from {self.function.py_func.__module__} import UNIT; UNIT.compile_for_parent()"
        environment = os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))}
        quiet = subprocess.DEVNULL
        process = None
        if self.function.stats.cache_path is not None and sys.executable:
            with contextlib.suppress(OSError):
                command = [sys.executable, "-P", "-c", code]
                process = subprocess.Popen(command, env=environment, stdin=subprocess.PIPE, stdout=quiet, stderr=quiet)
        try:
            yield process
        finally:
            if process:
                with process:
                    process.kill()


def compile_units(
    units: Sequence[CompileUnit], check_stop: Callable[[], None], meanwhile: Callable[[], bool] = lambda: True
) -> None:
    """Compile units side by side in other processes, which can be ended at any time, and load the results.

    Args:
        units: What to compile.
        check_stop: Called several times a second. It raises to end the compile.
        meanwhile: Work to do while the other processes compile. If it returns False, the compile is given up.
    """
    with contextlib.ExitStack() as stack:
        processes = [stack.enter_context(unit.compiler_process()) for unit in units]
        if not meanwhile():
            return
        while any(process and _is_running(process) for process in processes):
            check_stop()
    for unit in units:
        check_stop()
        unit.compile()  # This only loads it, unless the cache could not be written.


def _is_running(process: "subprocess.Popen[bytes]") -> bool:
    try:
        process.wait(_POLL_SECONDS)
    except subprocess.TimeoutExpired:
        return True
    return False
