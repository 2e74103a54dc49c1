"""Everything that we replace in Python and in libraries while a user's algorithm loads or runs, and put back after.

| Replaced | So that |
| --- | --- |
| `Thread.start` | The run's threads are told from others, such as a Dask worker's |
| numpy's `randbits`, `Random.seed`, `random.seed` | A generator that is made without a seed follows from the run's |
| The functions of `random`, on a cluster | The worker's own threads do not take the run's numbers |
| importlib's `_find_and_load` | A module that draws when it is first imported does not shift the run's numbers |
| `__getattribute__` of instances and fronts | Reading one marks the run, however the algorithm came by it |

`scaling_check.py` replaces nothing, but looks at the stack. `test_private_names.py` fails when a name here is gone.
While a built-in algorithm runs, `algorithms/portable.py` also replaces the name `np` in pymoo's modules.
"""

import contextlib
import importlib
import random
import sys
import threading
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from ...common import disclose, listening_for_disclosures, undisclosed
from ...formulation import Front
from ...instances import Instance, Network
from ..marks import Mark
from .seeding import Entropy, seed_pygmo, seeded_globals

# What to replace: an object, the name of its attribute, and the new value.
_Patch = tuple[Any, str, Any]
_InRun = Callable[[], bool]
_MARK_FOR_READING = {Instance: Mark.READ_INSTANCE, Network: Mark.READ_INSTANCE, Front: Mark.READ_FRONT}
_INHERITED = object()


@contextlib.contextmanager
def patched(seed: int, marks: set[Mark]) -> Iterator[None]:
    """Seed every generator but numba's, and add to `marks` what this thread and those that it starts earn."""
    threads = {threading.current_thread()}

    def in_run() -> bool:
        return threading.current_thread() in threads

    def add_mark(what: str) -> None:
        if in_run() and what in set(Mark):
            marks.add(Mark(what))

    entropy = Entropy(seed)
    entropy.reset_generators_of_modules()
    seed_pygmo(seed)
    with contextlib.ExitStack() as stack:
        stack.enter_context(listening_for_disclosures(add_mark))
        if threading.current_thread() is not threading.main_thread():
            stack.enter_context(_replaced(*_divert_other_threads(in_run)))
        stack.enter_context(seeded_globals(seed))
        stack.enter_context(
            _replaced(
                _track_threads(threads),
                *_supply_entropy(entropy),
                _isolate_first_imports(entropy, seed, in_run),
                *(_mark_reading(kind, mark) for kind, mark in _MARK_FOR_READING.items()),
            )
        )
        yield


@contextlib.contextmanager
def _replaced(*patches: _Patch) -> Iterator[None]:
    before = [(owner, name, vars(owner).get(name, _INHERITED)) for owner, name, _ in patches]
    for owner, name, value in patches:
        setattr(owner, name, value)
    try:
        yield
    finally:
        for owner, name, value in before:
            if value is _INHERITED:
                delattr(owner, name)
            else:
                setattr(owner, name, value)


def _track_threads(threads: set[threading.Thread]) -> _Patch:
    plain_start = threading.Thread.start

    def start(self: threading.Thread) -> None:
        if threading.current_thread() in threads:
            threads.add(self)
        plain_start(self)

    return threading.Thread, "start", start


def _supply_entropy(entropy: Entropy) -> list[_Patch]:
    bit_generator: Any = np.random.bit_generator
    system_bits, plain_method, plain_function = bit_generator.randbits, random.Random.seed, random.seed

    def randbits(bits: int = 128) -> int:
        frame = sys._getframe(1)
        while frame.f_back and frame.f_globals.get("__name__") in (__name__, "random"):
            frame = frame.f_back
        return entropy.requested_by(frame) or system_bits(bits)

    def seed_method(self: random.Random, a: Any = None, version: int = 2) -> None:
        plain_method(self, randbits() if a is None else a, version)

    def seed_function(a: Any = None, version: int = 2) -> None:
        plain_function(randbits() if a is None else a, version)

    return [
        (bit_generator, "randbits", randbits),
        (random.Random, "seed", seed_method),
        (random, "seed", seed_function),
    ]


def _divert_other_threads(in_run: _InRun) -> list[_Patch]:
    spare = random.Random()

    def diverted(name: str) -> Callable[..., Any]:
        shared = getattr(random, name)

        def draw(*arguments: Any, **options: Any) -> Any:
            return (shared if in_run() else getattr(spare, name))(*arguments, **options)

        return draw

    return [(random, name, diverted(name)) for name in random.__all__ if hasattr(spare, name)]


def _isolate_first_imports(entropy: Entropy, seed: int, in_run: _InRun) -> _Patch:
    """Both `import` and `importlib.import_module` load a module through this private function."""
    machinery: Any = vars(importlib)["_bootstrap"]
    plain_load = machinery._find_and_load

    def load(name: str, *arguments: Any) -> Any:
        if name in sys.modules or not in_run():
            return plain_load(name, *arguments)
        is_ours = name.partition(".")[0] == "shipfront"
        with entropy.importing(name), undisclosed() if is_ours else contextlib.nullcontext():
            module = plain_load(name, *arguments)
        if name == "pygmo":
            seed_pygmo(seed)
        return module

    return machinery, "_find_and_load", load


def _mark_reading(kind: type, mark: Mark) -> _Patch:
    """Mark a run that reads a public attribute. Copying and pickling, as libraries do to a problem, read none.

    A proxy for `problem.instance` would miss an instance or a front that the user loaded before the study.
    """

    def get(self: Any, name: str) -> Any:
        value = object.__getattribute__(self, name)
        if name != "name" and not name.startswith("_"):
            disclose(mark)
        return value

    return kind, "__getattribute__", get
