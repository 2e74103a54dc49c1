import os
import signal
from dataclasses import dataclass
from json import loads

import pytest
from hypothesis import HealthCheck, settings

from shipfront.cli import main

os.environ.setdefault("OMP_NUM_THREADS", "1")
# A script's background job starts with SIGINT ignored, and the processes that the tests interrupt would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)
settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@dataclass
class Ran:
    status: int
    out: str
    err: str

    @property
    def json(self):
        return loads(self.out)


@pytest.fixture
def shipfront(capsys):
    """Run the command in this process. An error that would be a traceback fails the test."""

    def run(*arguments):
        capsys.readouterr()
        status = main([str(argument) for argument in arguments])
        return Ran(status, *capsys.readouterr())

    return run
