"""A program's standard streams, served so that nothing it does can block us or fill our memory.

Each stream has a thread, since Windows cannot wait on several pipes at once.
"""

import codecs
import contextlib
import queue
import sys
import threading
import time
from collections import deque
from typing import IO, Any

from ...common import MAX_LINE_LENGTH, ShipfrontError, visible
from .process_tree import PosixTree, WindowsTree

_CHUNK_BYTES = 2**16
# With this many chunks unread, the program's writes block until we have caught up.
_MAX_CHUNKS = 16
# Waits are cut into steps of this length, so that Ctrl-C and the deadline are seen in time.
_POLL_SECONDS = 0.05
# After the program has exited, a child of its own, such as `tee`, has this long to pass on the last output.
_LINGER_SECONDS = 0.5
# Messages between two evaluations are a flood if they pass either limit.
_FLOOD_LINES = 100_000
_FLOOD_BYTES = 16 * 2**20
# A run passes this much on to our standard error, so that a study cannot fill a disk with it.
_SHOWN_BYTES = 2**20
# The end of standard error that a failed run keeps: enough for a short stack trace.
_TAIL_CHARACTERS = 500


class ProgramFault(ShipfrontError):
    """The program broke the protocol. The message says how."""


class OutOfPatience(Exception):
    """The deadline passed. The caller knows what was being waited for."""


class Messages:
    """What a program says to people: its standard error, and the lines of its output that are not for us."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._decoder = codecs.getincrementaldecoder("utf-8")("replace")
        self._tail = ""
        self._total_bytes = 0
        self._recent_bytes = 0
        self._recent_lines = 0

    def add(self, data: bytes) -> None:
        """Pass `data` on to our standard error, and remember its end."""
        with self._lock:
            text = self._decoder.decode(data)
            self._tail = (self._tail + text)[-_TAIL_CHARACTERS:]
            self._recent_bytes += len(data)
            self._recent_lines += data.count(b"\n")
            if self._total_bytes <= _SHOWN_BYTES:
                self._total_bytes += len(data)
                if self._total_bytes > _SHOWN_BYTES:
                    text += "\nnote: the rest of this run's messages is not shown\n"
                with contextlib.suppress(OSError, ValueError):  # Our standard error may be closed.
                    sys.stderr.write(text)

    def reset_flood_count(self) -> None:
        """Start the count towards a flood anew."""
        with self._lock:
            self._recent_bytes = self._recent_lines = 0

    @property
    def flooded(self) -> bool:
        """Whether too much has been written since the last evaluation."""
        return self._recent_bytes > _FLOOD_BYTES or self._recent_lines > _FLOOD_LINES

    @property
    def tail(self) -> str:
        """The last messages, as one line."""
        lines = (" ".join(line.split()) for line in self._tail.splitlines())
        return visible(" | ".join(filter(None, lines)))[-_TAIL_CHARACTERS:]


class Streams:
    """Lines to and from a running program, which may go `patience_seconds` without `renew_patience` being called.

    `messages` has its standard error, and `line_number` counts the lines read. `close` must be called.
    """

    def __init__(self, tree: PosixTree | WindowsTree, patience_seconds: float) -> None:
        self.messages = Messages()
        self.line_number = 0
        self._tree = tree
        self._patience_seconds = patience_seconds
        self._deadline = time.monotonic() + patience_seconds
        self._kill_at = float("inf")
        self._lines: deque[bytes] = deque()
        self._unfinished_line = b""
        self._ended = False
        self._closed = False
        self._incoming: queue.Queue[bytes] = queue.Queue(_MAX_CHUNKS)
        # This one needs no limit: the budget bounds what we write.
        self._outgoing: queue.SimpleQueue[bytes | None] = queue.SimpleQueue()
        process: Any = tree.process
        jobs = {self._write: process.stdin, self._read_output: process.stdout, self._read_errors: process.stderr}
        self._threads = [threading.Thread(target=job, args=(pipe,), daemon=True) for job, pipe in jobs.items()]
        for thread in self._threads:
            thread.start()

    def send(self, text: str) -> None:
        """Write to the program's input, without waiting for it to read."""
        self._outgoing.put(text.encode())

    def end_input(self) -> None:
        """Close the program's input, after all that was sent."""
        self._outgoing.put(None)

    def renew_patience(self) -> None:
        """Note that the program has made progress."""
        self._deadline = time.monotonic() + self._patience_seconds
        self.messages.reset_flood_count()

    def read_line(self) -> bytes | None:
        """The next line of output, or `None` at its end. It may raise `OutOfPatience`, or `ProgramFault` at a flood."""
        while not self._lines:
            if self._ended:
                return None
            self._check()
            self._fetch()
        self.line_number += 1
        return self._lines.popleft()

    def exit_status(self) -> int:
        """Wait for the program to exit, and return its status. It raises what `read_line` does."""
        pause = _POLL_SECONDS / 64  # It has usually exited already, or is about to.
        while (status := self._tree.status()) is None:
            self._check()
            time.sleep(pause)
            pause = min(2 * pause, _POLL_SECONDS)
        return status

    def close(self) -> None:
        """Kill the program and all that it started, and collect its last messages."""
        self._closed = True
        self.end_input()
        self._tree.kill()
        for thread in self._threads:
            thread.join(_LINGER_SECONDS)

    def _check(self) -> None:
        if self.messages.flooded:
            raise ProgramFault("it flooded its output with messages, and evaluated nothing meanwhile")
        if len(self._unfinished_line) > MAX_LINE_LENGTH:
            raise ProgramFault(
                f"it flooded its output: line {self.line_number + 1} has more than {MAX_LINE_LENGTH:,} characters"
            )
        if time.monotonic() > self._deadline:
            raise OutOfPatience

    def _fetch(self) -> None:
        try:
            chunk = self._incoming.get(timeout=_POLL_SECONDS)
        except queue.Empty:
            # A child that the program left behind may hold the pipe open for ever.
            if self._tree.status() is not None:
                self._kill_at = min(self._kill_at, time.monotonic() + _LINGER_SECONDS)
                if time.monotonic() > self._kill_at:
                    self._tree.kill()
            return
        *lines, self._unfinished_line = (self._unfinished_line + chunk).split(b"\n")
        self._lines.extend(lines)
        self._ended = not chunk
        if self._ended and self._unfinished_line:
            self._lines.append(self._unfinished_line)

    def _write(self, pipe: IO[bytes]) -> None:
        # A program may close its input or exit before it has read everything.
        with contextlib.suppress(OSError), pipe:
            for data in iter(self._outgoing.get, None):
                rest = memoryview(data)
                while rest:
                    rest = rest[pipe.write(rest) :]

    def _read_output(self, pipe: IO[bytes]) -> None:
        with pipe:
            chunk = None
            while chunk != b"" and not self._closed:
                chunk = pipe.read(_CHUNK_BYTES)
                while not self._closed:
                    with contextlib.suppress(queue.Full):
                        self._incoming.put(chunk, timeout=_POLL_SECONDS)
                        break

    def _read_errors(self, pipe: IO[bytes]) -> None:
        with pipe:
            while chunk := pipe.read(_CHUNK_BYTES):
                self.messages.add(chunk)
