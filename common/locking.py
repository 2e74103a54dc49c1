"""Keeping a second process out of a folder, or making it wait for its turn."""

import contextlib
import errno
import sys
from collections.abc import Iterator
from pathlib import Path

from .errors import InputError

# What Lustre, NFS and others answer if they have no `flock`.
_NO_FLOCK = (errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP)
# A process that holds a lock for longer than this has probably been suspended.
_LONGEST_WAIT_SECONDS = 300


@contextlib.contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Make the folder, and keep other processes out of it.

    The system frees the lock when our process ends, however it does. A file system without `flock` cannot do that,
    and there the lock is a file that a killed process leaves behind.

    Raises:
        InputError: If the folder is locked, or cannot be written.
    """
    from filelock import FileLock, SoftFileLock, Timeout

    path = folder / ".shipfront.lock"
    refusal = f"{folder}: another process is working in it; wait, or choose another folder"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        if _system_can_lock(path):
            lock = FileLock(path, blocking=False)
        else:
            lock = SoftFileLock(folder / ".shipfront.held", blocking=False)
            refusal += f". If that process has died, this file system has kept its lock: remove {lock.lock_file}"
        lock.acquire()
    except Timeout:
        raise InputError(refusal) from None
    except OSError as error:
        raise InputError(f"{folder}: cannot be written as a folder: {error.strerror}") from None
    try:
        yield
    finally:
        lock.release()


@contextlib.contextmanager
def waiting_for_lock(path: Path) -> Iterator[None]:
    """Wait until no other process holds the lock at `path`, and hold it. If it cannot be had, go on without it."""
    from filelock import FileLock

    with contextlib.ExitStack() as stack:
        with contextlib.suppress(OSError):  # This includes filelock's `Timeout`.
            if _system_can_lock(path):
                stack.enter_context(FileLock(path, timeout=_LONGEST_WAIT_SECONDS))
        yield


def _system_can_lock(path: Path) -> bool:
    """We ask for ourselves, because each release of filelock deals with a missing `flock` in another way."""
    if sys.platform == "win32":
        return True
    import fcntl

    with path.open("a") as stream:
        try:
            fcntl.flock(stream, fcntl.LOCK_UN)  # This stream holds no lock, so it disturbs nobody.
        except OSError as error:
            return error.errno not in _NO_FLOCK
    return True
