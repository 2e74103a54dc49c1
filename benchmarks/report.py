"""Time and memory of scoring and of the report, each beside a baseline from the same run."""

import argparse
import dataclasses
import tempfile
import time
import tracemalloc
from collections.abc import Callable
from functools import partial
from pathlib import Path

import moocore
import numpy as np

from shipfront.compare import Settings, run_study, score, write_report
from shipfront.instances import load_instance


def cpu_seconds(work: Callable[[], object]) -> float:
    started = time.process_time()
    work()
    return time.process_time() - started


def peak_megabytes(work: Callable[[], object]) -> float:
    """Measured apart from the time, because tracing slows the work."""
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=15, help="runs of each algorithm in the smaller study")
    runs = parser.parse_args().runs
    with tempfile.TemporaryDirectory() as folder:
        settings = Settings(("mogwo", "random"), 10 * runs, population=50, generations=40)
        large = run_study([load_instance("demo")], Path(folder, "study"), settings, workers=1)
        small = dataclasses.replace(large, settings=dataclasses.replace(settings, runs=runs))
        front = large.cases[0].front
        # None of these points dominates another, so all of them reach the indicators.
        shares = np.random.default_rng(0).dirichlet([1, 1, 1], 1_000_000)
        points = front.objectives.min(axis=0) + np.ptp(front.objectives, axis=0) * shares
        works = {
            "Baseline: moocore's dominance filter alone, a million points": partial(moocore.is_nondominated, points),
            "`score`, the same points": partial(score, points, front),
            f"Baseline: the report of one instance, 2 x {runs} runs": partial(write_report, small),
            f"The same with 2 x {10 * runs} runs": partial(write_report, large),
        }
        write_report(small)  # Loads the fonts and templates.
        print("| Work | CPU seconds | Peak MB traced |\n| --- | --- | --- |")
        for name, work in works.items():
            print(f"| {name} | {cpu_seconds(work):.2f} | {peak_megabytes(work):.0f} |", flush=True)


if __name__ == "__main__":
    main()
