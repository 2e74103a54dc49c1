"""A script that starts a program, and kills it with all its descendants when told to. It is not used on Windows.

It runs as `python keeper.py SOCKET PROGRAM WORDS...`, and imports nothing of ours so that it starts at once. It writes
one line to the socket: `exit STATUS` when the program ends, or `error ERRNO` if it cannot start. The socket's closing
is the order to kill. The system closes it if shipfront dies, so even a killed worker leaves nothing behind.
"""

import _thread
import contextlib
import ctypes
import os
import signal
import sys
import time

# Linux's prctl option that makes a process the parent of its orphaned descendants.
_SET_CHILD_SUBREAPER = 36
# How long killed processes get to die before we look for more.
_PAUSE_SECONDS = 0.002


def main(socket: int, program: str, words: list[str]) -> None:
    """Run `program` with the arguments `words`, of which the first is its name, until `socket` is closed."""
    os.set_inheritable(socket, False)
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_SET_CHILD_SUBREAPER, 1, 0, 0, 0)
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(1))
    # Python and our workers ignore or block these signals, and the program would inherit that.
    usual = (signal.SIGINT, signal.SIGPIPE, signal.SIGXFSZ)
    try:
        leader = os.posix_spawn(program, words, os.environ, setpgroup=0, setsigmask=(), setsigdef=usual)
    except OSError as error:
        os.write(socket, f"error {error.errno}\n".encode())
        return
    try:
        # Only the program may hold the pipes, or shipfront would not see them close.
        nowhere = os.open(os.devnull, os.O_RDWR)
        for stream in range(3):
            os.dup2(nowhere, stream)
        _thread.start_new_thread(_report_exit, (leader, socket))
        os.read(socket, 1)
    finally:
        _kill_all(leader)


def _report_exit(leader: int, socket: int) -> None:
    with contextlib.suppress(OSError):
        os.write(socket, f"exit {os.waitstatus_to_exitcode(os.waitpid(leader, 0)[1])}\n".encode())


def _kill_all(leader: int) -> None:
    """Kill the program's process group. Those that left the group become our children, and are killed in turn."""
    with contextlib.suppress(OSError):
        os.killpg(leader, signal.SIGKILL)
    with contextlib.suppress(ChildProcessError):  # No child is left.
        while True:
            if os.waitpid(-1, os.WNOHANG)[0] == 0:
                for child in _children() if sys.platform == "linux" else [leader]:
                    with contextlib.suppress(OSError):
                        os.kill(child, signal.SIGKILL)
                time.sleep(_PAUSE_SECONDS)


def _children() -> list[int]:
    from pathlib import Path

    children = []
    for status in Path("/proc").glob("[0-9]*"):
        with contextlib.suppress(OSError, IndexError):
            # The fields are: id (name) state parent. The name may hold spaces and brackets.
            if int((status / "stat").read_bytes().rpartition(b")")[2].split()[1]) == os.getpid():
                children.append(int(status.name))
    return children


if __name__ == "__main__":
    main(int(sys.argv[1]), sys.argv[2], sys.argv[3:])
