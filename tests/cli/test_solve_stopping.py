"""`solve` when it is told to end, when its terminal closes, and when its outputs fail."""

import json
import os
import signal
import subprocess
import sys
import time

import psutil
import pytest
from known import KNOWN, known_instance

from shipfront.formulation import load_front, verify
from shipfront.formulation.search.outer_approximation import ModelSearch

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="It has none of these signals.")
THREE = KNOWN / "three-calls.toml"


@pytest.mark.parametrize("name", ["SIGTERM", "SIGHUP", "SIGXCPU", "SIGUSR1"])
def test_a_signal_saves_all_and_the_same_command_finishes_the_proof(shipfront, tmp_path, monkeypatch, name):
    number, out = getattr(signal, name), tmp_path / "front"
    command = ["solve", THREE, "--checkpoint", tmp_path / "state", "--out", out]
    if name == "SIGTERM":
        command += ["--report", tmp_path / "page.html"]
    before = signal.signal(number, signal.SIG_DFL)
    try:
        with monkeypatch.context() as patch:
            patch.setattr(ModelSearch, "progress", lambda *_: os.kill(os.getpid(), number))
            ran = shipfront(*command)
        assert signal.getsignal(number) == signal.SIG_DFL
    finally:
        signal.signal(number, before)
    assert ran.status == 3 and "NOT certified" in ran.out and "of the true front's hypervolume" in ran.out
    assert load_front(out / "front.json").stopped == "interrupted"
    assert shipfront(*command).status == 0 and load_front(out / "front.json").certified


def test_a_checkpoint_is_no_leave_to_overwrite_other_files(shipfront, tmp_path):
    assert shipfront("solve", THREE, "--out", tmp_path / "mine").status == 0
    assert shipfront("solve", THREE, "--checkpoint", tmp_path, "--out", tmp_path / "ours").status == 0
    ran = shipfront("solve", THREE, "--checkpoint", tmp_path, "--out", tmp_path / "mine")
    assert ran.status == 2 and "exists already" in ran.err


def test_the_json_of_a_stopped_proof_has_its_least_share_and_is_still_a_front(shipfront, tmp_path):
    ran = shipfront("solve", THREE, "--time-limit", 0, "--json")
    (tmp_path / "front.json").write_text(ran.out)
    assert 0 <= ran.json["least_hypervolume_share"] < 1 and not load_front(tmp_path / "front.json").certified


def test_each_output_that_fails_is_named_and_the_front_is_printed_whole(shipfront, tmp_path, monkeypatch):
    def fsync(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(ModelSearch, "progress", lambda *_: monkeypatch.setattr("os.fsync", fsync))
    ran = shipfront("solve", THREE, "--out", tmp_path / "front", "--report", tmp_path / "page.html")
    assert ran.status == 2 and ran.err.count("No space left") == 2
    assert "front.json: cannot be written" in ran.err and "page.html: cannot be written" in ran.err
    (tmp_path / "copied.json").write_text(ran.out[ran.out.index("{") :])
    front = load_front(tmp_path / "copied.json")
    assert front.certified and verify(known_instance("three-calls"), front) == []


def test_a_closed_terminal_does_not_cost_the_front(tmp_path):
    """The terminal is the command's own, so closing it sends SIGHUP, and makes all printing fail."""
    ours, theirs = os.openpty()
    code = "import os, sys; os.login_tty(0); from shipfront.cli import main; sys.exit(main())"
    arguments = ["solve", KNOWN / "nine-calls-overruns.toml", "--no-reductions", "--workers", "1", "--out", tmp_path]
    streams = dict.fromkeys(("stdin", "stdout", "stderr"), theirs)
    process = subprocess.Popen([sys.executable, "-c", code, *arguments], env=os.environ | {"TERM": "xterm"}, **streams)
    os.close(theirs)
    try:
        shown = b""
        while b"ships" not in shown:
            shown += os.read(ours, 4096)
        os.close(ours)
        assert process.wait(120) == 3
    finally:
        process.kill()
    assert json.loads((tmp_path / "front.json").read_text())["stopped"] == "interrupted"


def is_running(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def test_neither_a_worker_nor_the_compiler_outlives_a_parent_that_is_killed(tmp_path):
    (tmp_path / "parent.py").write_text("""
import os, time
from shipfront.common import spawn

def serve(pipe):
    pipe.send(os.getpid())
    time.sleep(600)

if __name__ == "__main__":
    from shipfront.formulation.search.buffer_sums.kernels import UNIT
    _, pipe = spawn(serve)
    with UNIT.compiler_process() as compiler:
        print(pipe.recv(), compiler.pid, flush=True)
        time.sleep(600)
""")
    cold = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    with subprocess.Popen([sys.executable, tmp_path / "parent.py"], stdout=subprocess.PIPE, env=cold) as parent:
        children = [psutil.Process(int(pid)) for pid in parent.stdout.readline().split()]
        parent.kill()
    assert len(children) == 2
    deadline = time.monotonic() + 120
    while (left := list(filter(is_running, children))) and time.monotonic() < deadline:
        time.sleep(0.05)
    for child in left:
        child.kill()
    assert left == []
    assert not list(tmp_path.rglob("*.nbc")), "the compiler ran to its end"
