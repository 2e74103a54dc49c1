"""Timing a whole command."""

import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass


@dataclass(frozen=True)
class Timed:
    seconds: float
    mebibytes: float  # Of the largest process.
    status: int
    output: str
    messages: str


def timed_python(*arguments):
    with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as messages:
        started = time.perf_counter()
        process = subprocess.Popen([sys.executable, *map(str, arguments)], stdout=output, stderr=messages)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - started
        output.seek(0)
        messages.seek(0)
        memory = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
        return Timed(seconds, memory, os.waitstatus_to_exitcode(status), output.read(), messages.read())


def timed_shipfront(*arguments, statuses=(0,)):
    result = timed_python("-m", "shipfront.cli", *arguments)
    assert result.status in statuses, f"{arguments} ended with status {result.status}: {result.messages}"
    return result
