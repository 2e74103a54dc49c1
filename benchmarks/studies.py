"""How the whole `compare` command scales with workers and with runs, in wall time and the largest process's memory."""

import argparse
import os
import subprocess
import sys
import tempfile
import time


def measure(runs, workers, generations):
    with tempfile.TemporaryDirectory() as folder:
        options = {"runs": runs, "workers": workers, "generations": generations, "out": folder}
        command = [
            sys.executable,
            "-m",
            "shipfront.cli",
            "compare",
            "demo",
            *(f"--{k}={v}" for k, v in options.items()),
        ]
        started = time.perf_counter()
        process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
        assert status == 0, f"{' '.join(command)} failed"
        return time.perf_counter() - started, usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=20, help="of MOGWO and of NSGA-II, in the larger study")
    parser.add_argument("--generations", type=int, default=1000)
    given = parser.parse_args()
    print("| Runs of each | Workers | Seconds | Memory, MiB | Against the first row |\n| --- | --- | --- | --- | --- |")
    baseline = None
    for runs, workers in [(given.runs, 2), (given.runs, 1), (max(given.runs // 10, 1), 2)]:
        seconds, memory = measure(runs, workers, given.generations)
        baseline = baseline or (seconds, memory)
        ratios = f"{seconds / baseline[0]:.2f} of the time, {memory / baseline[1]:.2f} of the memory"
        print(f"| {runs} | {workers} | {seconds:.1f} | {memory:.0f} | {ratios} |", flush=True)


if __name__ == "__main__":
    main()
