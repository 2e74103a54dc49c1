"""What all the tests and intervals share: their level, their notes, and how scores are ranked."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from ...common import Floats

# Tests are two-sided at this level, and intervals cover with the rest.
LEVEL = 0.05
# Notes that say why a value is missing, or why a test could find nothing.
TOO_FEW_RUNS = "too few runs"
TOO_FEW_INSTANCES = "too few instances"
IDENTICAL = "identical scores"
# Random permutations, where there are too many to count. They put a p-value of 0.05 within 0.003, 19 times in 20.
PERMUTATIONS = 20_000
# The last bits of a score depend on the order of a sum, and must not decide a rank.
_DECIMALS = 9


def merit(values: ArrayLike, higher_is_better: bool) -> Floats:
    """Scores as they are ranked: rounded, and with the better one higher."""
    return np.round(np.asarray(values, dtype=float), _DECIMALS).astype(float) * (1 if higher_is_better else -1)


def holm(p_values: Sequence[float]) -> list[float]:
    """Holm's step-down correction, which scipy lacks. The p-values keep their order."""
    order = np.argsort(p_values)
    adjusted = np.empty(len(order))
    adjusted[order] = np.maximum.accumulate(np.asarray(p_values)[order] * np.arange(len(order), 0, -1))
    return np.minimum(adjusted, 1.0).tolist()
