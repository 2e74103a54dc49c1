"""Where `solve` puts its front. Each output is tried whatever became of the others, and each that fails is named."""

import contextlib
import json
import os
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TextIO

from ..common import MAX_INSTANCE_BYTES, InputError, read_json, write_file
from ..formulation import Front, save_front
from ..formulation.fronts import FILE_NAMES, check_can_save, front_json
from ..formulation.solvers import StopReason
from ..instances import AnyInstance
from ..planning import front_page
from .output import note

# In a checkpoint's folder: the files that earlier runs of its command have written.
_WRITTEN = "outputs.json"


class FrontOutputs:
    """The files of one `solve`. Nothing is overwritten but what an earlier run with the same checkpoint wrote.

    Raises:
        InputError: If a file exists or cannot be written. That is better known before a long proof.
    """

    def __init__(self, out: Path | None, report: Path | None, checkpoint: Path | None) -> None:
        self._out, self._report = out, report
        self._record = checkpoint / _WRITTEN if checkpoint else None
        self._ours: list[str] = []
        if self._record:
            with contextlib.suppress(InputError, TypeError):  # Without the record, nothing is overwritten.
                self._ours = list(map(str, read_json(self._record, MAX_INSTANCE_BYTES)))
        self._failures: list[str] = []
        if out and not self._is_ours(out):
            check_can_save(out)
        if report and not self._is_ours(report):
            front_page.check_can_write_page(report, out)

    def deliver(self, instance: AnyInstance, front: Front, show: Callable[[], None], as_json: bool) -> bool:
        """Save the `front` of an `instance`, `show` it, and write its page. Return False if any of that failed."""
        if self._out:
            with self._noting_failure("the front is not saved"):
                self._save(front, self._out)
        is_unsaved = bool(self._failures)
        try:
            show()
            if is_unsaved and not as_json:
                print(f"\nThe front could not be saved, so here is its front.json:\n{front_json(front)}", end="")
            sys.stdout.flush()
        except OSError as error:
            _discard(sys.stdout)
            # After a hang-up the terminal is gone, which is no failure of ours.
            if front.stopped != StopReason.INTERRUPTED or not (self._out or self._record):
                self._failures.append(f"the front is not printed: standard output: {error.strerror or error}")
            if is_unsaved:
                _note_if_possible(front_json(front))
        if front.stopped:
            _note_if_possible(f"not certified: {front.stopped.replace('_', ' ', 1)}")
        if self._report:
            with self._noting_failure("the page is not written"):
                replace = self._claim(self._report, [self._report])
                front_page.write_front_page(instance, front, self._report, replace=replace)
                _note_if_possible(f"Wrote {self._report}")
        for failure in self._failures:
            _note_if_possible(f"error: {failure}")
        return not self._failures

    def _save(self, front: Front, out: Path) -> None:
        paths = [out / name for name in FILE_NAMES]
        if self._claim(out, paths):
            for path in paths:
                path.unlink(missing_ok=True)
        save_front(front, out)

    def _is_ours(self, target: Path) -> bool:
        return os.path.realpath(target) in self._ours

    def _claim(self, target: Path, paths: list[Path]) -> bool:
        """Whether an output is ours from an earlier run. If its files are new, it will be for a later one."""
        if self._is_ours(target):
            return True
        if self._record and not any(map(os.path.lexists, paths)):
            self._ours.append(os.path.realpath(target))
            with contextlib.suppress(InputError):
                write_file(self._record, json.dumps(self._ours), replace=True)
        return False

    @contextlib.contextmanager
    def _noting_failure(self, consequence: str) -> Iterator[None]:
        try:
            yield
        except (InputError, OSError) as error:
            self._failures.append(f"{consequence}: {error}")


def _note_if_possible(text: str) -> None:
    try:
        note(text)
        sys.stderr.flush()
    except OSError:
        _discard(sys.stderr)


def _discard(stream: TextIO) -> None:
    """Python flushes its streams once more at the end, and would change the exit status if that failed."""
    with contextlib.suppress(OSError), Path(os.devnull).open("wb") as nowhere:
        os.dup2(nowhere.fileno(), stream.fileno())
