"""numba's cache of machine code, made so that a fault of the disk costs a compile and nothing more.

numba reads and writes the cache inside a function's first call, and lets any error there escape from that call.
"""

import contextlib
import hashlib
import pickle
from collections.abc import Callable
from typing import Any

from numba.core.caching import FunctionCache
from numba.core.serialize import dumps


class FailSafeCache(FunctionCache):
    """A cache in which an entry that cannot be read is a miss, and one that cannot be written is dropped."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self._cache_file: Any = _CheckedFiles(self._cache_file)

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        """Return the stored code for a signature, or `None` if there is none that is sound."""
        try:
            return super().load_overload(sig, target_context)
        except Exception:  # Unpickling a damaged file can raise nearly anything.
            # Saving reads the index first, so a damaged one has to go or it would never be replaced.
            with contextlib.suppress(OSError):
                self.flush()
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        """Store the code for a signature, if the disk allows it."""
        with contextlib.suppress(Exception):
            super().save_overload(sig, data)


class _CheckedFiles:
    """numba's index and data files, with a checksum on the data.

    Damaged machine code would crash the process when it runs. The checksum also covers the source's stamp and the
    entry's key: if the disk fills up after the index is written, the index names a data file of older code.
    """

    def __init__(self, files: Any) -> None:
        self._files = files

    def flush(self) -> None:
        self._files.flush()

    def save(self, key: Any, data: Any) -> None:
        content = dumps(data)
        self._files.save(key, (self._checksum(key, content), content))

    def load(self, key: Any) -> Any:
        stored = self._files.load(key)
        if stored is None:
            return None
        checksum, content = stored
        return pickle.loads(content) if checksum == self._checksum(key, content) else None

    def _checksum(self, key: Any, content: bytes) -> bytes:
        return hashlib.sha256(repr((self._files._source_stamp, key)).encode() + content).digest()
