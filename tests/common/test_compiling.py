"""Whatever state numba's cache is in, a compiled function gives its result."""

import errno
import os
import runpy
import subprocess
import sys
import tempfile

import numba
import pytest
from numba.core.caching import IndexDataCacheFile

from shipfront.common import compiled, timing_compiles


@pytest.fixture
def source(tmp_path, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache"))
    path = tmp_path / "loops.py"
    path.write_text("def scaled(x):\n    return 2 * x\n")
    return path


def fresh(source, **options):
    """The dispatcher that a new process would get: it knows only what is on disk."""
    return compiled(runpy.run_path(str(source), run_name=__name__)["scaled"], **options)


def assert_compiles_once_more(source, expected=42):
    first, second = fresh(source), fresh(source)
    assert first(21) == expected and not first.stats.cache_hits
    assert second(21) == expected and second.stats.cache_hits


def no_space(*_, **__):
    raise OSError(errno.ENOSPC, "No space left on device")


def zero_the_machine_code(content):
    start = len(content) // 8
    return content[:start] + bytes(200) + content[start + 200 :]


@pytest.mark.parametrize(
    ("ending", "damage"),
    [
        ("nbi", lambda _: b""),
        ("nbi", lambda content: content[:-9]),
        ("nbc", lambda _: b""),
        ("nbc", lambda _: b"not a pickle"),
        ("nbc", zero_the_machine_code),
    ],
)
def test_a_damaged_file_costs_one_compile_and_is_replaced(source, ending, damage):
    fresh(source)(21)
    (path,) = source.parent.rglob(f"*.{ending}")
    path.write_bytes(damage(path.read_bytes()))
    assert_compiles_once_more(source)


def test_a_full_disk_costs_only_the_cache(source, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(IndexDataCacheFile, "_open_for_write", no_space)
        assert fresh(source)(21) == 42
    assert_compiles_once_more(source)


def test_a_disk_that_fills_up_after_the_index_does_not_bring_back_older_code(source, monkeypatch):
    fresh(source)(21)
    source.write_text("def scaled(x):\n    return 100 * x\n")
    with monkeypatch.context() as patch:
        patch.setattr(IndexDataCacheFile, "_save_data", no_space)
        assert fresh(source)(21) == 2100
    assert_compiles_once_more(source, 2100)


def test_with_no_folder_to_write_to_it_compiles_without_a_cache(source, monkeypatch):
    def read_only(*_, **__):
        raise OSError(errno.EROFS, "Read-only file system")

    monkeypatch.setattr(tempfile, "TemporaryFile", read_only)  # This is how numba tries each folder.
    monkeypatch.setenv("XDG_CACHE_HOME", str(source.parent / "home"))
    assert fresh(source)(21) == 42
    assert not list(source.parent.rglob("*.nb[ic]"))


def test_it_passes_options_on_and_gives_a_dispatcher_that_compiled_code_can_call(source):
    inner = fresh(source, cache=False, nogil=True)
    assert inner.targetoptions["nogil"]
    assert numba.njit(lambda x: inner(x) + 1)(21) == 43
    assert not list(source.parent.rglob("*.nb[ic]"))


@pytest.mark.parametrize("private_name", ["FunctionCache", "IndexDataCacheFile.flush"])
def test_if_numba_drops_a_private_name_it_compiles_without_a_cache(source, monkeypatch, private_name):
    monkeypatch.delattr(f"numba.core.caching.{private_name}")
    assert fresh(source)(21) == 42
    assert not list(source.parent.rglob("*.nb[ic]"))


def test_code_of_another_version_is_not_used(source):
    fresh(source, version="old")(21)
    new = fresh(source, version="new")
    assert new(21) == 42 and not new.stats.cache_hits


def test_of_two_processes_that_need_the_same_code_one_compiles_and_the_other_loads_it(source):
    script = """
import sys, loops
from shipfront.common import compiled
scaled = compiled(loops.scaled)
scaled.targetctx.refresh()
print("ready", flush=True)
sys.stdin.readline()
print(scaled(21), len(scaled.stats.cache_hits))
"""
    options = {"cwd": source.parent, "stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    environment = os.environ | {"NUMBA_CACHE_DIR": numba.config.CACHE_DIR}
    both = [subprocess.Popen([sys.executable, "-c", script], env=environment, **options) for _ in range(2)]
    assert [process.stdout.readline() for process in both] == ["ready\n"] * 2
    for process in both:
        print(file=process.stdin, flush=True)
    assert sorted(process.communicate()[0] for process in both) == ["42 0\n", "42 1\n"]


def test_only_a_real_compile_is_timed():
    double, seconds = compiled(lambda x: 2 * x, cache=False), []
    for _ in range(2):
        with timing_compiles(seconds.append):
            assert double(2) == 4
    assert len(seconds) == 1 and seconds[0] > 0
