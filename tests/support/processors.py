"""Other processors, as far as numpy and OpenBLAS can be told to imitate them, and runs that another machine stored."""

import contextlib
import os

import numpy as np
import pytest

from shipfront.common import package_versions
from shipfront.compare.baselines import BUNDLED_ARITHMETIC
from shipfront.heuristics.running import name_arithmetic

FEATURES = np.show_config(mode="dicts")["SIMD Extensions"].get("found", [])
AVX_512 = [name for name in FEATURES if name == "X86_V4" or name.startswith("AVX512")]
_HAS_AVX2 = bool({"X86_V3", "AVX2"} & set(FEATURES))
_HAS_SKYLAKE_X = bool({"X86_V4", "AVX512_SKX"} & set(FEATURES))


def _environment(features_off, blas_kernel):
    """OpenBLAS would crash on a kernel that the processor lacks, so `None` leaves the choice to it."""
    already_off = os.environ.get("NPY_DISABLE_CPU_FEATURES", "").split()
    chosen = {"NPY_DISABLE_CPU_FEATURES": " ".join(already_off + features_off), "OPENBLAS_CORETYPE": blas_kernel}
    return {name: value for name, value in chosen.items() if value}


# The environment variables of each. On a processor that lacks a feature, two of them are the same.
ALL_FEATURES = _environment([], "SkylakeX" if _HAS_SKYLAKE_X else None)
NO_AVX_512 = _environment(AVX_512, "Haswell" if _HAS_AVX2 else None)
NO_FEATURES = _environment(FEATURES, "Sandybridge" if _HAS_AVX2 else None)


@contextlib.contextmanager
def excused_by_other_arithmetic(versions):
    """For checks against stored runs. They always run, but a failure is a skip if this machine cannot repeat the runs.

    CI has `--strict-skips`, so on x86-64 it stays a failure there.
    """
    try:
        yield
    except AssertionError:
        if any(versions[name] != package_versions()[name] for name in ("numpy", "pymoo")):
            pytest.skip("the stored runs were made with other versions of numpy or pymoo")
        if (here := name_arithmetic(built_in=True)) != BUNDLED_ARITHMETIC:
            pytest.skip(f"the stored runs were made with the arithmetic {BUNDLED_ARITHMETIC}, and this is {here}")
        raise
