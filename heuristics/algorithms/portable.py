"""Stand-ins for the functions of numpy whose result depends on the processor. A last bit is enough to change a run.

| numpy's | Depends on the processor since | Stand-in |
| --- | --- | --- |
| `power`, and `**` on arrays | With AVX-512 it has its own vector code | `np.float_power`, which calls the C library |
| `argsort` | Its order of ties differs with and without AVX2 | `argsort` |
| `linalg.solve` | OpenBLAS has a kernel for each processor | `solve` |

Each gives what numpy gives with AVX2 and without AVX-512, where the bundled runs were made.
"""

import contextlib
import sys
from collections.abc import Iterator
from types import SimpleNamespace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...common import Floats, compiled


@contextlib.contextmanager
def portable_pymoo() -> Iterator[None]:
    """Within the block, the loaded modules of pymoo call the stand-ins. numpy itself stays as it is."""
    linalg = SimpleNamespace(**vars(np.linalg) | {"solve": solve})
    portable_numpy = SimpleNamespace(**vars(np) | {"power": np.float_power, "argsort": argsort, "linalg": linalg})
    namespaces = [vars(module) for name, module in sys.modules.copy().items() if name.startswith("pymoo.")]
    using_numpy = [namespace for namespace in namespaces if namespace.get("np") is np]
    for namespace in using_numpy:
        namespace["np"] = portable_numpy
    try:
        yield
    finally:
        for namespace in using_numpy:
            namespace["np"] = np


def argsort(keys: Any, axis: int = -1, kind: str = "quicksort") -> NDArray[np.intp]:
    """`np.argsort`, for keys without NaN. Up to 256 keys, it leaves ties as numpy does with AVX2."""
    if kind == "quicksort" and np.ndim(keys) == 1:
        return compiled(_bitonic_argsort)(np.array(keys, dtype=float))
    return np.argsort(keys, axis, kind="stable")


def _bitonic_argsort(keys: Floats) -> NDArray[np.intp]:
    """Batcher's bitonic sorting network, in which equal keys are never swapped."""
    order = np.arange(len(keys))
    half = 1
    while half < len(keys):
        # Merge sorted blocks of `half` keys in pairs. First compare mirrored places, then places `stride` apart.
        stride = half
        while stride:
            mask = 2 * half - 1 if stride == half else stride
            for low in range(len(keys)):
                high = low ^ mask
                if low < high < len(keys) and keys[order[high]] < keys[order[low]]:
                    order[low], order[high] = order[high], order[low]
            stride //= 2
        half *= 2
    return order


def solve(matrix: Floats, right: Floats) -> Floats:
    """`np.linalg.solve` for a small system: LU decomposition with partial pivoting, in OpenBLAS's order of steps."""
    lu, x = np.array(matrix, dtype=float), np.array(right, dtype=float)
    for column in range(len(x)):
        for row in range(len(x)):
            known = min(row, column)
            lu[row, column] -= (lu[row, :known] * lu[:known, column]).sum()
        pivot = column + abs(lu[column:, column]).argmax()
        if lu[pivot, column] == 0:
            raise np.linalg.LinAlgError("Singular matrix")
        lu[[column, pivot]], x[[column, pivot]] = lu[[pivot, column]], x[[pivot, column]]
        lu[column + 1 :, column] *= 1 / lu[column, column]
        x[column + 1 :] -= lu[column + 1 :, column] * x[column]
    for column in reversed(range(len(x))):
        x[column] /= lu[column, column]
        x[:column] -= lu[:column, column] * x[column]
    return x
