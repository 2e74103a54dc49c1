"""Algorithms that are passed as Python objects: pickling them for a worker, and telling when one was redefined."""

import contextlib
import copyreg
import dis
import functools
import hashlib
import io
import logging
import sys
from collections.abc import Iterator
from types import CodeType, FunctionType, ModuleType
from typing import Any

import cloudpickle
import numpy as np

from .provenance import imports_in, is_users_own

# Python and abc keep these on a class. They change with its place in a file, or with use, and not with its meaning.
_BOOKKEEPING = {"__dict__", "__weakref__", "__doc__", "__module__", "__firstlineno__", "__slotnames__", "_abc_impl"}
_BOOKKEEPING |= {"__dataclass_fields__", "__dataclass_params__", "__annotations__"}
_CACHED_FUNCTION: Any = type(functools.cache(len))


def pickled(thing: Any) -> bytes:
    """Pickle an algorithm with the code of the user's own module, which a cluster's workers may lack."""
    module = sys.modules.get(getattr(unwrapped(thing), "__module__", None) or "")
    if module and is_users_own(vars(module)) and module.__name__ not in cloudpickle.list_registry_pickle_by_value():
        cloudpickle.register_pickle_by_value(module)
        try:
            # A module with a lock or an open file cannot travel, but a worker may still be able to import it.
            with contextlib.suppress(Exception):
                return _dumps(thing)
        finally:
            cloudpickle.unregister_pickle_by_value(module)
    return _dumps(thing)


def unwrapped(thing: Any) -> Any:
    """The function inside a `functools.partial`, or else the thing itself."""
    return unwrapped(thing.func) if isinstance(thing, functools.partial) else thing


def _dumps(thing: Any) -> bytes:
    stream = io.BytesIO()
    _Pickler(stream).dump(thing)
    return stream.getvalue()


class _Pickler(cloudpickle.Pickler):
    """Makes every load give new classes, and sends the user's cached functions along instead of their names.

    cloudpickle gives a class an id, and on loading it overwrites the class that has this id. In the user's own process
    that would cut the methods of their class off from their notebook's variables.
    """

    def reducer_override(self, obj: Any) -> Any:
        if type(obj) is _CACHED_FUNCTION and is_users_own(getattr(obj.__wrapped__, "__globals__", vars(functools))):
            return _cached, (obj.__wrapped__, obj.cache_parameters())
        reduced: Any = super().reducer_override(obj)
        if isinstance(reduced, tuple) and getattr(reduced[0], "__name__", "") == "_make_skeleton_class":
            *head, _tracking_id, extra = reduced[1]
            return (reduced[0], (*head, None, extra), *reduced[2:])
        return reduced


def _cached(function: Any, parameters: dict[str, Any]) -> Any:
    return functools.lru_cache(**parameters)(function)


class Definition:
    """What an object is made of: its code, its settings, and the user's own functions and values that it uses.

    A pickle would not do for this. It holds the number of the notebook's cell, and differs between sessions.

    Attributes:
        hash: It is the same for the same definition, in any session and at any place in a file.
        packages: The top-level packages that it imports, or whose classes, functions and modules it refers to.
    """

    def __init__(self, thing: Any) -> None:
        self.packages: set[str] = set()
        # Each object is kept with its hash, so that no later one is given the same id.
        self._seen: dict[int, tuple[Any, str]] = {}
        self.hash = self._hash(thing)

    def _hash(self, thing: Any) -> str:
        if thing is None or type(thing) in (bool, int, float, complex, str, bytes):
            return ascii(thing)
        if id(thing) not in self._seen:
            self._seen[id(thing)] = thing, "a cycle"
            parts = [self._hash(part) for part in self._parts(thing)]
            if isinstance(thing, set | frozenset):
                parts.sort()
            self._seen[id(thing)] = thing, hashlib.sha256(ascii((type(thing).__name__, parts)).encode()).hexdigest()
        return self._seen[id(thing)][1]

    def _parts(self, thing: Any) -> list[Any]:
        if type(thing) in (list, tuple, set, frozenset):
            return list(thing)
        if type(thing) is dict:
            return list(thing.items())
        if isinstance(thing, ModuleType):
            self.packages.add(thing.__name__.partition(".")[0])
            own = is_users_own(vars(thing)) and thing.__name__ != "__main__"
            return [thing.__name__, *(_definitions_in(thing) if own else ())]
        if isinstance(thing, CodeType):
            self.packages |= imports_in(thing)
            return [thing.co_code, thing.co_consts, thing.co_names, thing.co_varnames, thing.co_argcount]
        if isinstance(thing, FunctionType) and is_users_own(thing.__globals__):
            used = {name: thing.__globals__[name] for name in _names(thing.__code__) if name in thing.__globals__}
            cells = [cell.cell_contents for cell in thing.__closure__ or () if cell != type(cell)()]
            return [thing.__code__, thing.__defaults__, thing.__kwdefaults__, cells, used]
        if isinstance(thing, type) and _is_own_class(thing):
            return [thing.__bases__, {name: part for name, part in vars(thing).items() if name not in _BOOKKEEPING}]
        if isinstance(thing, type | FunctionType):
            self.packages.add(str(thing.__module__).partition(".")[0])
            # A library's decorator may wrap a function of the user's.
            return [thing.__module__, thing.__qualname__, getattr(thing, "__wrapped__", None)]
        return _state(thing)


def _state(thing: Any) -> list[Any]:
    """What pickle would save of any other object."""
    if isinstance(thing, np.ndarray) and not thing.dtype.hasobject:
        return [str(thing.dtype), thing.shape, hashlib.sha256(thing.tobytes()).digest()]
    if isinstance(thing, property):
        return [thing.fget, thing.fset]
    if isinstance(thing, logging.Logger):
        return [thing.name]
    # This covers static and class methods, cached functions, and those that numba compiles.
    if isinstance(wrapped := getattr(thing, "__wrapped__", None) or getattr(thing, "func", None), FunctionType):
        return [wrapped, getattr(thing, "args", None), getattr(thing, "keywords", None)]
    try:
        reduce = copyreg.dispatch_table.get(type(thing))
        reduced = reduce(thing) if reduce else thing.__reduce_ex__(4)
    except Exception:  # cloudpickle has its own way with it, as with a standard stream.
        return [type(thing)]
    if isinstance(reduced, str):
        return [reduced]
    return [list(part) if isinstance(part, Iterator) else part for part in reduced]


def _is_own_class(kind: type) -> bool:
    module = sys.modules.get(kind.__module__)
    return is_users_own(vars(module) if module else {"__name__": kind.__module__})


def _definitions_in(module: ModuleType) -> list[Any]:
    """The functions, classes and constants of a module of the user's."""
    kinds = FunctionType | type | bool | int | float | str | tuple
    return [pair for pair in vars(module).items() if isinstance(pair[1], kinds) and not pair[0].startswith("__")]


def _names(code: CodeType) -> list[str]:
    """The global names that a function reads, in its inner functions too."""
    inner = (name for constant in code.co_consts if isinstance(constant, CodeType) for name in _names(constant))
    own = (step.argval for step in dis.get_instructions(code) if step.opname in ("LOAD_GLOBAL", "LOAD_NAME"))
    return sorted({*own, *inner})
