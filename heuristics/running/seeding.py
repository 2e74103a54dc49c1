"""Making a seed reproduce a run, whichever generators the algorithm draws from. `patches.py` puts it in place."""

import contextlib
import hashlib
import random
import sys
import zlib
from collections import Counter
from collections.abc import Iterator
from types import FrameType

import numpy as np

from ...common import compiled

# The generators that modules made without a seed when they were imported: the module's name and the number of the
# request, by the entropy that was handed out. Such a generator outlives the run, so each later run sets it anew.
_MADE_AT_IMPORT: dict[int, tuple[str, int]] = {}
_MODULE_LEVEL = "<module>"


@contextlib.contextmanager
def seeded_globals(seed: int) -> Iterator[None]:
    """Seed the global generators of Python and numpy, and put them back afterwards."""
    python_state, numpy_state = random.getstate(), np.random.get_state()
    random.seed(seed)
    np.random.seed(seed)
    try:
        yield
    finally:
        random.setstate(python_state)
        np.random.set_state(numpy_state)


def seed_pygmo(seed: int) -> None:
    """Seed pygmo's global generator, if pygmo has been imported."""
    if set_seed := getattr(sys.modules.get("pygmo"), "set_global_rng_seed", None):
        set_seed(seed)


def seed_numba(seed: int) -> None:
    """Seed the generator that compiled code has in this thread."""
    compiled(_seed_in_compiled_code)(seed)


def _seed_in_compiled_code(seed: int) -> None:
    np.random.seed(seed)


class Entropy:
    """What `default_rng()`, `random.Random()` and their like get during a run, in place of the system's entropy.

    Requests are counted for each function apart, so that those of one library do not shift those of another.
    """

    def __init__(self, seed: int) -> None:
        self._run_seed = self._seed = seed
        self._requests = Counter[tuple[str, str]]()

    def requested_by(self, frame: FrameType) -> int | None:
        """The next entropy for the function of this frame, or `None` if it must have the system's."""
        module, function = str(frame.f_globals.get("__name__")), frame.f_code.co_name
        if module.partition(".")[0] in sys.stdlib_module_names:  # The names of temporary files must not repeat.
            return None
        self._requests[module, function] += 1
        request = self._requests[module, function]
        if function != _MODULE_LEVEL:
            return _entropy(self._seed, module, function, request)
        entropy = _entropy(self._run_seed, module, function, request)
        _MADE_AT_IMPORT[entropy] = module, request
        return entropy

    @contextlib.contextmanager
    def importing(self, module: str) -> Iterator[None]:
        """Give a module numbers of its own while it is first imported.

        Only one run of a process imports it. Its draws must not shift that run's, nor depend on which run it is.
        """
        before = self._seed, self._requests
        self._seed, self._requests = zlib.crc32(ascii(module).encode()), Counter()
        try:
            with seeded_globals(self._seed):
                yield
        finally:
            self._seed, self._requests = before

    def reset_generators_of_modules(self) -> None:
        """Put each module's unseeded numpy generator in the state that it would have if this run had imported it."""
        for name in {module for module, _ in _MADE_AT_IMPORT.values()} & sys.modules.keys():
            for value in list(vars(sys.modules[name]).values()):
                if isinstance(value, np.random.Generator):
                    bits = value.bit_generator
                    entropy = getattr(bits.seed_seq, "entropy", None)
                    if isinstance(entropy, int) and entropy in _MADE_AT_IMPORT:
                        module, request = _MADE_AT_IMPORT[entropy]
                        bits.state = type(bits)(_entropy(self._run_seed, module, _MODULE_LEVEL, request)).state


def _entropy(seed: int, module: str, function: str, request: int) -> int:
    """128 bits, as many as numpy takes from the system."""
    return int.from_bytes(hashlib.sha256(ascii((seed, module, function, request)).encode()).digest()[:16])
