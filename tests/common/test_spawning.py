import os
import sys

import pytest

from shipfront.common import worker_count


@pytest.mark.parametrize(("platform", "expected"), [("win32", 61), ("linux", 128)])
def test_windows_gets_no_more_workers_than_it_can_wait_on(monkeypatch, platform, expected):
    with monkeypatch.context() as patch:
        patch.setattr(os, "sched_getaffinity", lambda _: set(range(128)), raising=False)
        patch.setattr(sys, "platform", platform)
        counts = [worker_count(asked) for asked in (None, 128, 3)]
    assert counts == [expected, expected, 3]
