"""A running program with all that it starts, which can be killed as a whole and does not outlive us."""

import contextlib
import ctypes
import errno
import os
import socket
import subprocess
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

_PIPES: dict[str, Any] = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "bufsize": 0}
# Killing takes milliseconds. Only a process that the system cannot kill is waited for this long.
_KILL_SECONDS = 10


class PosixTree:
    """A program under `keeper.py`, on Linux or macOS. `process` has the pipes to its standard streams.

    `words` are its name and its arguments. Without a `folder` or an `environment`, it gets ours.
    """

    def __init__(
        self, program: Path, words: Sequence[str], folder: Path | None, environment: Mapping[str, str] | None = None
    ) -> None:
        self._socket, theirs = socket.socketpair()
        self._socket.setblocking(False)
        self._report = b""
        keeper = [sys.executable, "-I", "-S", str(Path(__file__).with_name("keeper.py")), str(theirs.fileno())]
        with theirs:
            # In a session of its own, Ctrl-C reaches only us, and we end the program in good order.
            self.process = subprocess.Popen(
                [*keeper, str(program), *words],
                cwd=folder,
                env=environment,
                pass_fds=[theirs.fileno()],
                start_new_session=True,
                **_PIPES,
            )

    def status(self) -> int | None:
        """The exit status, minus the signal that killed it, or `None` while it runs. A failed start is an `OSError`."""
        keeper_status = self.process.poll()
        with contextlib.suppress(OSError):
            self._report += self._socket.recv(64)
        if not self._report.endswith(b"\n"):
            return keeper_status
        kind, number = self._report.split()
        if kind == b"error":
            hint = "; a script's first line must name an interpreter that exists, after #!"
            is_script = int(number) in (errno.ENOEXEC, errno.ENOENT)
            raise OSError(int(number), os.strerror(int(number)) + (hint if is_script else ""))
        return int(number)

    def kill(self) -> None:
        """Kill whatever still runs, and wait until it is gone."""
        # Unlike closing, this also works if a fork of this process holds a copy of the socket.
        with contextlib.suppress(OSError):
            self._socket.shutdown(socket.SHUT_WR)
        with contextlib.suppress(subprocess.TimeoutExpired):
            self.process.wait(_KILL_SECONDS)
        self._socket.close()


class _JobLimits(ctypes.Structure):
    """Windows' JOBOBJECT_EXTENDED_LIMIT_INFORMATION, of which we set only the flags."""

    _fields_ = (
        ("time_limits", ctypes.c_int64 * 2),
        ("flags", ctypes.c_uint32),
        ("working_set", ctypes.c_size_t * 2),
        ("process_limit", ctypes.c_uint32),
        ("affinity", ctypes.c_size_t),
        ("classes", ctypes.c_uint32 * 2),
        ("io_counters", ctypes.c_uint64 * 6),
        ("memory", ctypes.c_size_t * 4),
    )


class WindowsTree:
    """A program in a Windows job object. Windows kills the job when its handle closes, as it does if we die.

    It has the arguments and members of `PosixTree`.
    """

    _EXTENDED_LIMITS = 9
    _KILL_ON_JOB_CLOSE = 0x2000
    _CREATE_SUSPENDED = 0x4
    _CREATE_NEW_PROCESS_GROUP = 0x200

    def __init__(
        self, program: Path, words: Sequence[str], folder: Path | None, environment: Mapping[str, str] | None = None
    ) -> None:
        windows: Any = ctypes
        self._kernel = windows.WinDLL("kernel32", use_last_error=True)
        self._kernel.CreateJobObjectW.restype = ctypes.c_void_p
        # It starts suspended, so that it cannot start a child before it is in the job.
        flags = self._CREATE_SUSPENDED | self._CREATE_NEW_PROCESS_GROUP
        self.process = subprocess.Popen(
            [str(program), *words[1:]], cwd=folder, env=environment, creationflags=flags, **_PIPES
        )
        self._job = ctypes.c_void_p(self._kernel.CreateJobObjectW(None, None))
        handle = ctypes.c_void_p(int(vars(self.process)["_handle"]))
        limits = _JobLimits(flags=self._KILL_ON_JOB_CLOSE)
        size = ctypes.sizeof(limits)
        if not (
            self._kernel.SetInformationJobObject(self._job, self._EXTENDED_LIMITS, ctypes.byref(limits), size)
            and self._kernel.AssignProcessToJobObject(self._job, handle)
        ):
            error = windows.WinError(windows.get_last_error())
            self.kill()
            raise error
        windows.WinDLL("ntdll").NtResumeProcess(handle)

    def status(self) -> int | None:
        """Return the exit status, or `None` while the program runs."""
        return self.process.poll()

    def kill(self) -> None:
        """Kill whatever still runs, and wait until the program is gone."""
        if self._job:
            self._kernel.CloseHandle(self._job)
            self._job = ctypes.c_void_p()
        self.process.kill()
        self.process.wait()


ProcessTree = WindowsTree if os.name == "nt" else PosixTree
