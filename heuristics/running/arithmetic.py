"""Telling whether two machines compute alike, by a hash of what they make of the same numbers."""

import functools
import hashlib
import math
import platform
from typing import Any

import moocore
import numpy as np
from pymoo.algorithms.moo.nsga3 import associate_to_niches
from scipy.spatial.distance import cdist

# Two C libraries may agree on all but one power in a thousand.
_SAMPLES = 20_000
_POINTS = 30


@functools.cache
def name_arithmetic(*, built_in: bool) -> str:
    """Name the arithmetic that a run in this process depends on, as in "x86_64, probe 1a2b3c4d".

    A built-in algorithm avoids numpy's vector code. Any other may use it, so its features are named and probed too.
    """
    if built_in:
        return f"{platform.machine()}, probe {_hash(_library_results())}"
    features = np.show_config(mode="dicts").get("SIMD Extensions", {}).get("found", [])
    processor = " ".join([platform.machine(), *features])
    return f"{processor}, probe {_hash(_library_results() + _vector_results())}"


def _library_results() -> list[Any]:
    """What depends on the C library, or on whether a package was compiled to fuse a multiplication and an addition."""
    rng = np.random.default_rng(0)
    x, y = rng.random((2, _SAMPLES))
    points = rng.random((_POINTS, 3))
    points /= points.sum(axis=1, keepdims=True)  # So that none dominates another.
    return [
        np.float_power(x, 20 * y),
        [math.exp(-20 * each) for each in x.tolist()],
        [math.log(each) for each in x.tolist()],
        rng.uniform(0.1, 0.7, _SAMPLES),
        rng.standard_normal(_SAMPLES),
        moocore.hv_contributions(points, ref=[1.1] * 3),
        cdist(points, points),
        associate_to_niches(points, points, np.zeros(3), np.ones(3))[2],
    ]


def _vector_results() -> list[Any]:
    """What numpy and its BLAS compute with code that they choose by the processor."""
    rng = np.random.default_rng(0)
    x, y = rng.random((2, _SAMPLES))
    matrix = rng.random((_POINTS, _POINTS))
    ties = x.round(2)
    return [x**y, np.exp(x), np.log(x), np.sin(x), ties.argsort(), matrix @ matrix, np.linalg.solve(matrix, matrix[0])]


def _hash(results: list[Any]) -> str:
    return hashlib.sha256(b"".join(np.asarray(result, dtype="<f8").tobytes() for result in results)).hexdigest()[:8]
