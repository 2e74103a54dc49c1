"""All our uses of numba's private names. If a release of numba drops them, we compile without a cache.

numba reads and writes its cache inside a function's first call, and lets any error there escape from that call.
With the cache here, a fault of the disk costs a compile and nothing more.
"""

import contextlib
import functools
import hashlib
import pickle
from typing import Any

from numba import types

# What a private name raises once it has gone or changed.
_NUMBA_HAS_CHANGED = (ImportError, AttributeError, TypeError)


def attach_cache(dispatcher: Any, version: str) -> bool:
    """Do what `cache=True` does, with our cache in place of numba's. Return False if there can be no cache."""
    # numba raises a RuntimeError if neither the installation nor the home folder can hold a cache.
    with contextlib.suppress(RuntimeError, OSError, *_NUMBA_HAS_CHANGED):
        dispatcher._cache = _FailSafeCache(dispatcher.py_func, version)
    return dispatcher.stats.cache_path is not None


def is_compiled(dispatcher: Any, signature: Any) -> bool:
    """Whether the machine code for a signature is in memory, or sound in the cache."""
    if signature in dispatcher.signatures:
        return True
    try:
        return dispatcher._cache.has(signature, dispatcher.targetctx)
    except Exception:  # Unpickling a damaged file can raise nearly anything.
        return False


class _FailSafeCache:
    """A cache in which an entry that cannot be read is a miss, and one that cannot be written is dropped."""

    def __init__(self, function: Any, version: str) -> None:
        from numba.core.caching import FunctionCache

        self._cache: Any = FunctionCache(function)
        self._cache._cache_file = _CheckedFiles(self._cache._cache_file, version)
        self.cache_path = self._cache.cache_path
        self.flush = self._cache.flush

    def has(self, signature: Any, context: Any) -> bool:
        return self._cache._cache_file.load(self._cache._index_key(signature, context.codegen())) is not None

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            return self._cache.load_overload(signature, context)
        except Exception:
            # Saving reads the index first, so a damaged one has to go or it would never be replaced.
            with contextlib.suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: Any, data: Any) -> None:
        with contextlib.suppress(Exception):
            self._cache.save_overload(signature, data)


class _CheckedFiles:
    """numba's index and data files, with a checksum on the data.

    Damaged machine code would crash the process when it runs. The checksum also covers the source's stamp and the
    entry's key: if the disk fills up after the index is written, the index names a data file of older code.
    """

    def __init__(self, files: Any, version: str) -> None:
        files._source_stamp = files._source_stamp, version
        self._files = files
        self.flush = files.flush

    def save(self, key: Any, data: Any) -> None:
        from numba.core.serialize import dumps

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


@functools.cache
def kernel_options() -> dict[str, Any]:
    """Return the options of `numba.njit` that make a kernel quicker, or none if numba no longer has them."""
    try:
        from numba.core.registry import CPUTarget

        # Without allocations there are no references to count, and without callers in Python no wrappers to build.
        options = {"_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
        known = {name: value for name, value in options.items() if hasattr(CPUTarget.options, name)}
        return known | {"pipeline_class": _compiler_with_unsigned_indices()}
    except _NUMBA_HAS_CHANGED:
        return {}


def _compiler_with_unsigned_indices() -> type:
    """numba's compiler, but it reads each index as unsigned. Allowing for negative ones costs a seventh of the time."""
    from numba.core.compiler import CompilerBase, DefaultPassBuilder
    from numba.core.compiler_machinery import FunctionPass, register_pass
    from numba.core.ir import Expr, SetItem
    from numba.core.typed_passes import NoPythonSupportedFeatureValidation

    @register_pass(mutates_CFG=False, analysis_only=False)
    class UnsignedIndices(FunctionPass):
        _name = "shipfront_unsigned_indices"

        def __init__(self) -> None:
            super().__init__()

        def run_pass(self, state: Any) -> Any:
            for site, signature in list(state.calltypes.items()):
                is_access = isinstance(site, SetItem) or (isinstance(site, Expr) and site.op == "getitem")
                if is_access and isinstance(signature.args[0], types.Array):
                    array, index, *value = signature.args
                    del state.calltypes[site]
                    state.calltypes[site] = signature.replace(args=(array, _unsigned(index), *value))
            return True  # Tells numba that the pass changed the function.

    class Compiler(CompilerBase):
        def define_pipelines(self) -> list[Any]:
            pipeline = DefaultPassBuilder.define_nopython_pipeline(self.state)
            pipeline.add_pass_after(UnsignedIndices, NoPythonSupportedFeatureValidation)
            pipeline.finalize()
            return [pipeline]

    return Compiler


def _unsigned(index: Any) -> Any:
    if isinstance(index, types.BaseTuple):
        parts: Any = index
        return types.BaseTuple.from_types([_unsigned(part) for part in parts])
    return types.uintp if isinstance(index, types.Integer) else index
