"""However a run ends, none of the program's processes is left."""

import ctypes
import os
import signal
import subprocess
import sys
import time
from pathlib import Path
from types import SimpleNamespace
from unittest import mock

import pytest
from known import known_instance

from shipfront.common import ShipfrontError
from shipfront.heuristics import ScheduleProblem
from shipfront.heuristics.programs import find_program, run_program
from shipfront.heuristics.programs.process_tree import WindowsTree

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")
# The program, a child, a grandchild, and an orphan in a session of its own. All ignore SIGTERM and hold the pipes.
FAMILY = """
trap '' TERM
sleep 60 & echo $$ $! > ids
sh -c 'sleep 60 & echo $! >> ids'
sh -c 'setsid sleep 60 & echo $! >> ids'
mv ids family
"""


def survivors(folder):
    family = (folder / "family").read_text().split()
    assert len(family) == 4
    return [member for member in family if Path("/proc", member).exists()]


def wait_for(condition):
    deadline = time.monotonic() + 30
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def run_family(ending, folder):
    problem = ScheduleProblem(known_instance("three-calls"), budget=10)
    return run_program(["sh", "-c", FAMILY + ending], problem, 4, 1, 30, folder=folder)


@on_linux
def test_a_run_that_succeeds_leaves_no_process_and_no_open_file(tmp_path):
    before = set(Path("/proc/self/fd").iterdir())
    assert not len(run_family("echo result 0", tmp_path))
    assert survivors(tmp_path) == [] and set(Path("/proc/self/fd").iterdir()) <= before


@on_linux
@pytest.mark.parametrize(("ending", "message"), [("exit 3", "status 3"), ("echo result -1; wait", "whole number")])
def test_a_run_that_fails_leaves_no_process(ending, message, tmp_path):
    with pytest.raises(ShipfrontError, match=message):
        run_family(ending, tmp_path)
    assert survivors(tmp_path) == []


@on_linux
@pytest.mark.parametrize("name", ["SIGINT", "SIGKILL"])
def test_ctrl_c_or_a_killed_worker_leaves_no_process(name, tmp_path):
    worker = f"""
import signal, types
from shipfront.heuristics.programs import run_program
signal.signal(signal.SIGINT, signal.default_int_handler)
problem = types.SimpleNamespace(service_starts=[0], choice_levels=(), budget=10, evaluations=0, n_var=3, n_ieq_constr=0)
run_program(["sh", "-c", {FAMILY + "wait"!r}], problem, 4, 1, 60)
"""
    with subprocess.Popen([sys.executable, "-c", worker], cwd=tmp_path, start_new_session=True) as process:
        try:
            wait_for((tmp_path / "family").exists)
            assert len(survivors(tmp_path)) == 4
        finally:
            os.killpg(process.pid, getattr(signal, name))
    assert process.returncode == -getattr(signal, name)
    wait_for(lambda: survivors(tmp_path) == [])


def test_on_windows_the_program_joins_a_job_that_kills_on_closing_before_it_runs(monkeypatch):
    """Windows is a mock here. The sizes and numbers are those of its headers."""
    windows, limits = mock.Mock(), []
    windows.CreateJobObjectW.return_value = 11
    windows.SetInformationJobObject.side_effect = lambda job, kind, pointer, size: (
        limits.append((job.value, kind, ctypes.string_at(pointer, size))) or 1
    )
    windows.Popen.return_value = SimpleNamespace(_handle=22, kill=windows.kill, wait=windows.wait)
    monkeypatch.setattr(ctypes, "WinDLL", lambda *_, **__: windows, raising=False)
    monkeypatch.setattr(subprocess, "Popen", windows.Popen)
    tree = WindowsTree(Path("search.exe"), ["search", "--fast"], None)
    tree.kill()
    tree.kill()
    steps = "Popen CreateJobObjectW SetInformationJobObject AssignProcessToJobObject NtResumeProcess CloseHandle"
    assert [call[0] for call in windows.mock_calls] == [*steps.split(), "kill", "wait", "kill", "wait"]
    assert windows.Popen.call_args.kwargs["creationflags"] & 0x4
    assert limits == [(11, 9, bytes(16) + (0x2000).to_bytes(4, "little") + bytes(124))]


def test_on_windows_a_program_with_a_folder_is_found_without_its_ending(tmp_path, monkeypatch):
    monkeypatch.setenv("PATHEXT", ".com;.exe")
    (tmp_path / "program.exe").touch(0o755)
    assert find_program(["./program"], tmp_path, windows=True) == tmp_path / "program.exe"
    assert find_program(["./program.exe"], tmp_path, windows=True) == tmp_path / "program.exe"
