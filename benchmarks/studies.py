"""How the whole `compare` command scales with workers and with runs, in wall time and the largest process's memory."""

import argparse
import tempfile
from concurrent.futures import ThreadPoolExecutor

from timing import timed_python, timed_shipfront

_BUSY_LOOP = "import numpy as np\nx = np.ones(100)\nfor _ in range(500_000): (x * x).sum()"


def measure(runs, workers, generations):
    with tempfile.TemporaryDirectory() as folder:
        options = {"runs": runs, "workers": workers, "generations": generations, "out": folder}
        return timed_shipfront("compare", "demo", *(f"--{name}={value}" for name, value in options.items()))


def machine_speedup():
    """What two unrelated processes get done here against one: the most that two workers can."""
    alone = timed_python("-c", _BUSY_LOOP).seconds
    with ThreadPoolExecutor(2) as pool:
        return sum(alone / run.seconds for run in pool.map(lambda _: timed_python("-c", _BUSY_LOOP), range(2)))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=20, help="of MOGWO and of NSGA-II, in the larger study")
    parser.add_argument("--generations", type=int, default=1000)
    given = parser.parse_args()
    print("| Runs of each | Workers | Seconds | MiB | Against the first row |\n| --- | --- | --- | --- | --- |")
    first = None
    for runs, workers in [(given.runs, 2), (given.runs, 1), (max(given.runs // 10, 1), 2)]:
        run = measure(runs, workers, given.generations)
        first = first or run
        ratios = f"{run.seconds / first.seconds:.2f} of the time, {run.mebibytes / first.mebibytes:.2f} of the memory"
        print(f"| {runs} | {workers} | {run.seconds:.1f} | {run.mebibytes:.0f} | {ratios} |", flush=True)
    print(f"\nTwo unrelated processes do {machine_speedup():.2f} times the work of one on this machine.")


if __name__ == "__main__":
    main()
