"""Making a seed reproduce a run, whichever generators the algorithm draws from."""

import contextlib
import hashlib
import random
import sys
import threading
from collections import Counter
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from ...common import compiled

# The generators that modules made without a seed when they were imported: the module's name and the number of the
# request, by the entropy that was handed out. Such a generator outlives the run, so each later run sets it anew.
_MADE_AT_IMPORT: dict[int, tuple[str, int]] = {}
_MODULE_LEVEL = "<module>"


@contextlib.contextmanager
def seeded_globals(seed: int) -> Iterator[Callable[[], None]]:
    """Seed the global generators of Python, numpy, numba and pygmo, and every generator that is made without a seed.

    Python's and numpy's are put back afterwards.

    Args:
        seed: The run's seed.

    Yields:
        A function to call after each import. It seeds pygmo as soon as that is loaded.
    """
    pygmo_is_seeded = False

    def seed_pygmo() -> None:
        nonlocal pygmo_is_seeded
        if not pygmo_is_seeded and (set_seed := getattr(sys.modules.get("pygmo"), "set_global_rng_seed", None)):
            pygmo_is_seeded = True
            set_seed(seed)

    compiled(_seed_numba)(seed)
    on_cluster = threading.current_thread() is not threading.main_thread()
    with _other_threads_diverted() if on_cluster else contextlib.nullcontext():
        python_state, numpy_state = random.getstate(), np.random.get_state()
        random.seed(seed)
        np.random.seed(seed)
        seed_pygmo()
        try:
            with entropy_from(seed):
                yield seed_pygmo
        finally:
            random.setstate(python_state)
            np.random.set_state(numpy_state)


def _seed_numba(seed: int) -> None:
    """Compiled code has a generator of its own, which only compiled code can seed."""
    np.random.seed(seed)


def _entropy(seed: int, module: str, function: str, request: int) -> int:
    """128 bits, as many as numpy takes from the system."""
    return int.from_bytes(hashlib.sha256(ascii((seed, module, function, request)).encode()).digest()[:16])


@contextlib.contextmanager
def entropy_from(seed: int) -> Iterator[None]:
    """Give `default_rng()`, `RandomState()`, `random.Random()` and their like entropy that follows from the seed.

    Requests are counted for each function apart. Otherwise a library that makes a generator as it is imported, which
    happens only in a process's first run, would shift the numbers of that run.
    """
    bit_generator: Any = np.random.bit_generator
    system_bits, plain_seed, global_seed = bit_generator.randbits, random.Random.seed, random.seed
    requests = Counter[tuple[str, str]]()

    def next_entropy(bits: int = 128) -> int:
        frame = sys._getframe(1)
        while frame.f_back and frame.f_globals.get("__name__") in (__name__, "random"):
            frame = frame.f_back
        module, function = str(frame.f_globals.get("__name__")), frame.f_code.co_name
        if module.partition(".")[0] in sys.stdlib_module_names:  # The names of temporary files must not repeat.
            return system_bits(bits)
        requests[module, function] += 1
        entropy = _entropy(seed, module, function, requests[module, function])
        if function == _MODULE_LEVEL:
            _MADE_AT_IMPORT[entropy] = module, requests[module, function]
        return entropy

    def seed_method(self: random.Random, a: Any = None, version: int = 2) -> None:
        plain_seed(self, next_entropy() if a is None else a, version)

    def seed_function(a: Any = None, version: int = 2) -> None:
        global_seed(next_entropy() if a is None else a, version)

    _reset_generators_of_modules(seed)
    bit_generator.randbits, random.Random.seed, random.seed = next_entropy, seed_method, seed_function
    try:
        yield
    finally:
        bit_generator.randbits, random.Random.seed, random.seed = system_bits, plain_seed, global_seed


def _reset_generators_of_modules(seed: int) -> None:
    """Put each module's unseeded numpy generator in the state that it would have if this run had imported it."""
    for name in {module for module, _ in _MADE_AT_IMPORT.values()} & sys.modules.keys():
        for value in list(vars(sys.modules[name]).values()):
            if isinstance(value, np.random.Generator):
                bits = value.bit_generator
                entropy = getattr(bits.seed_seq, "entropy", None)
                if isinstance(entropy, int) and entropy in _MADE_AT_IMPORT:
                    module, request = _MADE_AT_IMPORT[entropy]
                    bits.state = type(bits)(_entropy(seed, module, _MODULE_LEVEL, request)).state


@contextlib.contextmanager
def _other_threads_diverted() -> Iterator[None]:
    """A Dask worker's own threads draw from `random` as they please, which would shift the numbers that a run gets."""
    others = {thread.ident for thread in threading.enumerate()} - {threading.get_ident()}
    spare = random.Random()
    shared = {name: getattr(random, name) for name in random.__all__ if hasattr(spare, name)}

    def diverted(name: str) -> Callable[..., Any]:
        def draw(*arguments: Any, **options: Any) -> Any:
            source = getattr(spare, name) if threading.get_ident() in others else shared[name]
            return source(*arguments, **options)

        return draw

    random.__dict__.update({name: diverted(name) for name in shared})
    try:
        yield
    finally:
        random.__dict__.update(shared)
