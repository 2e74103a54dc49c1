import gc
import os
import platform
import signal
from dataclasses import dataclass
from json import loads

import pytest
from hypothesis import HealthCheck, settings

from shipfront.cli import main

os.environ.setdefault("OMP_NUM_THREADS", "1")
# With every library loaded, looking for cycles after each 700 new objects takes a tenth of the tests' time.
gc.set_threshold(50_000)
# A script's background job ignores SIGINT, and one under nohup SIGHUP. The processes that we stop would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)
if hasattr(signal, "SIGHUP"):
    signal.signal(signal.SIGHUP, signal.SIG_DFL)
settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption(
        "--strict-skips", action="store_true", help="fail on any skip, except for outside data and other processors"
    )


def _failed_if_skipped(report, config):
    if report.skipped and config.getoption("--strict-skips") and not hasattr(report, "wasxfail"):
        reason = report.longrepr[2]
        # Only on x86-64 can the stored runs be expected to repeat to the bit.
        is_other_processor = "with the arithmetic" in reason and platform.machine() != "x86_64"
        if "not part of the project" not in reason and not is_other_processor:
            report.outcome, report.longrepr = "failed", f"--strict-skips does not expect this. {reason}"
    return report


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    return _failed_if_skipped((yield), item.config)


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report(collector):
    return _failed_if_skipped((yield), collector.config)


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
