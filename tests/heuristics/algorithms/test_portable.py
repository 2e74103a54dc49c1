"""A built-in algorithm's run does not depend on the vector code that numpy and OpenBLAS choose for the processor."""

import json
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from processors import ALL_FEATURES, AVX_512, FEATURES, NO_AVX_512, NO_FEATURES
from pymoo.operators.crossover import sbx

from shipfront.heuristics.algorithms.portable import argsort, portable_pymoo, solve
from shipfront.heuristics.running.catalogue import BUILT_IN

# `demo` gives NSGA-III singular systems. The second has waits from queues, and a limit on the final delay.
RUNS = """
import json, sys
import numpy as np
from shipfront.formulation import Scope
from shipfront.heuristics.running import Trial, find_algorithm
from shipfront.instances import load_instance

sizes = [("demo", 10, 40), ("recovery-asia-europe", 100, 3), ("network-02", 20, 5)]
cases = [(load_instance(name), population, generations) for name, population, generations in sizes]
runs = {}
for algorithm in sys.argv[1:]:
    results = [Trial(instance, Scope(), find_algorithm(algorithm), *size, seed=1).run() for instance, *size in cases]
    assert not any(result.message for result in results)
    values = [(result.fingerprint, result.final.objectives.tolist()) for result in results]
    runs[algorithm] = {"values": values, "arithmetic": results[0].arithmetic}
print(json.dumps([np.show_config(mode="dicts")["SIMD Extensions"].get("found", []), runs]))
"""
USERS = "pymoo.algorithms.moo.nsga2:NSGA2"


def runs_with(environment):
    command = [sys.executable, "-c", RUNS, *BUILT_IN, USERS]
    return json.loads(subprocess.run(command, env=os.environ | environment, stdout=subprocess.PIPE, check=True).stdout)


def test_every_built_in_algorithm_gives_the_same_run_with_any_vector_features():
    with ThreadPoolExecutor() as pool:
        features, runs = zip(*pool.map(runs_with, [ALL_FEATURES, NO_AVX_512, NO_FEATURES]), strict=True)
    assert features == (FEATURES, [name for name in FEATURES if name not in AVX_512], [])
    users = [each.pop(USERS) for each in runs]
    assert list(runs[0]) == list(BUILT_IN) and runs[0] == runs[1] == runs[2]
    # pymoo's own runs do differ on x86, and the name of their arithmetic must then tell them apart.
    values_by_arithmetic = {run["arithmetic"]: run["values"] for run in users}
    assert [values_by_arithmetic[run["arithmetic"]] for run in users] == [run["values"] for run in users]
    assert users[0]["values"] != users[2]["values"] or not {"X86_V3", "AVX2"} & set(FEATURES)


@pytest.mark.parametrize("count", [0, 1, 2, 3, 7, 8, 9, 100, 256, 257, 1000])
def test_argsort_sorts(count):
    keys = np.random.default_rng(count).choice([0, 0.5, 1, 2, np.inf], count)
    order = argsort(keys)
    assert sorted(order) == list(range(count)) and keys[order].tolist() == sorted(keys)


def test_argsort_leaves_ties_as_numpy_did_with_avx2_unless_it_is_to_be_stable():
    keys = np.array([1, 0, 1, 1, 0, 0, np.inf, 1, 0, np.inf, 0, 1, 0])
    assert argsort(keys).tolist() == [1, 4, 5, 8, 10, 12, 3, 0, 2, 7, 11, 6, 9]
    assert argsort(keys, kind="mergesort").tolist() == [1, 4, 5, 8, 10, 12, 0, 2, 3, 7, 11, 6, 9]


@pytest.mark.parametrize("size", [1, 2, 3, 6])
def test_solve_solves(size):
    rng = np.random.default_rng(size)
    matrix, x = rng.random((size, size)), rng.random(size)
    np.testing.assert_allclose(solve(matrix, matrix @ x), x, rtol=1e-9)


def test_solve_rounds_as_openblas_did_with_avx2():
    """Two equal rows are common in NSGA-III, and rounding decides whether they are found singular."""
    regular = np.array([[0.1, 0.7, 0.3], [0.9, 0.2, 0.6], [0.4, 0.8, 0.5]])
    assert solve(regular, np.ones(3)).tolist() == [-18.571428571428587, -10.00000000000001, 32.85714285714289]
    unnoticed, noticed = (np.array([[7, 0, 0.3], [0, pivot, 0.1], [0, pivot, 0.1]]) for pivot in (49, 3))
    assert solve(unnoticed, np.ones(3)).tolist() == [-0.19999999999999998, 0.004081632653061224, 8.0]
    with pytest.raises(np.linalg.LinAlgError):
        solve(noticed, np.ones(3))


def test_pymoo_has_the_stand_ins_only_within_the_outermost_block():
    with portable_pymoo():
        with portable_pymoo():
            pass
        assert sbx.np.power is np.float_power is not np.power
    assert sbx.np is np
