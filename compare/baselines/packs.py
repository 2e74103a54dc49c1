"""A pack: all the runs of one algorithm on one instance, in one small `.npz` file.

A schedule is stored as its fleet size, late calls and sea fuel, from which its objectives follow exactly. Its speed
and transit times are left out: they would take several times the room, and the run's seed gives them again.
"""

import contextlib
import io
import json
import math
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...common import Count, InputError, Record, validate_format
from ...heuristics import Improvements, Mark
from ...heuristics.running import TrialResult, rows_of
from ...instances import Instance
from .values import outcomes_from_fuel

FORMAT = 1
# The columns of the file. Each has the final set and then the record of the first run, then those of the next.
_COLUMNS = {"vessels": "<i8", "late_calls": "<i8", "sea_fuel_tonnes": "<f8"}


class PackedRun(Record):
    """What is kept of a run beside its rows. `final` and `improvements` are counts of rows."""

    seed: Count
    evaluations: Count
    marks: tuple[Mark, ...]
    fingerprint: str
    final: Count
    improvements: Count


class Pack(Record):
    """What a pack says of itself. `versions` are those of shipfront and the packages that made its runs."""

    format: Count = FORMAT
    instance_hash: str
    population: Count
    generations: Count
    versions: dict[str, str]
    runs: tuple[PackedRun, ...]


def pack_bytes(
    results: Mapping[int, TrialResult], instance: Instance, population: int, generations: int, versions: dict[str, str]
) -> bytes:
    """Pack runs that did not fail. The same runs give the same bytes.

    Args:
        results: The runs by seed, with their records thinned.
        instance: Their instance.
        population: Their population size.
        generations: Their count of generations.
        versions: The versions of the packages that made them.

    Returns:
        The content of the file.
    """
    runs = tuple(
        PackedRun(
            seed=seed,
            evaluations=result.evaluations,
            marks=result.marks,
            fingerprint=result.fingerprint,
            final=len(result.final.vessels),
            improvements=len(result.improvements.vessels),
        )
        for seed, result in results.items()
    )
    about = Pack(
        instance_hash=instance.content_hash,
        population=population,
        generations=generations,
        versions=versions,
        runs=runs,
    )
    parts = [part for result in results.values() for part in (result.final, result.improvements)]
    columns = {name: np.concatenate([getattr(p, name) for p in parts]).astype(kind) for name, kind in _COLUMNS.items()}
    waits = [np.diff(result.improvements.evaluation, prepend=0) for result in results.values()]
    columns["waits"] = np.concatenate(waits).astype("<i8")
    stream = io.BytesIO()
    np.savez_compressed(
        stream,
        about=np.frombuffer(about.model_dump_json().encode(), dtype=np.uint8),
        # All the first bytes of a column, then all the second ones: like bytes compress far better side by side.
        **{name: column.view(np.uint8).reshape(-1, 8).T.copy() for name, column in columns.items()},
        allow_pickle=False,
    )
    return stream.getvalue()


def read_pack(path: Path) -> Pack:
    """Read what a pack says of itself, or raise an `InputError` if it is damaged."""
    with _opened(path) as arrays:
        about = json.loads(arrays["about"].tobytes())
    return validate_format(Pack, about, str(path), known=FORMAT, kind="a pack of bundled runs")


def unpack_runs(path: Path, instance: Instance) -> dict[int, TrialResult]:
    """Read a pack's runs.

    Args:
        path: The pack.
        instance: The instance that they were made on.

    Returns:
        The runs by seed. Their CPU times, speeds, transit times and final delays are NaN.

    Raises:
        InputError: The file is damaged.
    """
    runs, results = read_pack(path).runs, {}
    with _opened(path) as arrays:
        columns = [_column(arrays[name], kind) for name, kind in _COLUMNS.items()]
        waits = np.split(_column(arrays["waits"], "<i8"), np.cumsum([run.improvements for run in runs]))
    ends = np.cumsum([(run.final, run.improvements) for run in runs])
    parts = (outcomes_from_fuel(instance, *part) for part in zip(*(np.split(c, ends) for c in columns), strict=True))
    for run, wait in zip(runs, waits, strict=False):
        final, seen = next(parts), next(parts)
        # The last improvement at each fleet size and count of late calls is the leanest there.
        cells = (seen.vessels * instance.arrivals + seen.late_calls)[::-1]
        best = rows_of(seen, len(cells) - 1 - np.unique(cells, return_index=True)[1])
        record = Improvements(np.cumsum(wait), seen.vessels, seen.late_calls, seen.sea_fuel_tonnes, seen.objectives)
        results[run.seed] = TrialResult("", run.evaluations, math.nan, final, best, record, run.marks, run.fingerprint)
    return results


def _column(planes: NDArray[np.uint8], kind: str) -> NDArray[Any]:
    return planes.T.copy().view(kind).ravel().astype(np.dtype(kind).newbyteorder("="))


@contextlib.contextmanager
def _opened(path: Path) -> Iterator[Any]:
    try:
        with np.load(io.BytesIO(path.read_bytes())) as arrays:
            yield arrays
    except (OSError, ValueError, TypeError, KeyError, EOFError, NotImplementedError, zipfile.BadZipFile, zlib.error):
        raise InputError(f"{path}: is missing or damaged; remove it, and --baselines adds it again") from None
