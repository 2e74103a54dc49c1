"""Evaluations a second through the `exec:` protocol, with the exported examples as the programs.

The times are whole runs of 100,000 evaluations, with the program's start. A language without its tool is left out.
"""

import os
import shutil
import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np

from shipfront.formulation import Scope
from shipfront.heuristics import ScheduleProblem
from shipfront.heuristics.export import export_instances
from shipfront.heuristics.programs import run_program
from shipfront.instances import generate_instance

BUDGET = 100_000
# The language, the command that compiles, and the one that runs.
PROGRAMS = [
    ("c", "cc -O2 exec_example.c -o exec_example", "./exec_example"),
    ("java", "javac ExecExample.java", "java ExecExample"),
    ("matlab", "octave-cli --version", "octave-cli --quiet --no-history --eval exec_example"),
]
# The calls, and the size of a batch.
CASES = [(9, 100), (80, 100), (9, 1)]


def clocks():
    return np.array([time.perf_counter(), sum(os.times()[:4]), time.process_time()])


def measure(command, folder, calls, batch):
    """Return the evaluations a second by the clock, by the CPU time of both sides, and by ours alone."""
    instance = generate_instance(1000, calls=calls)
    problem = ScheduleProblem(instance, budget=BUDGET if batch > 1 else BUDGET // 10)
    ScheduleProblem(instance).evaluate(np.zeros(problem.n_var))  # Loads the compiled code.
    before = clocks()
    run_program(command.split(), problem, batch, 1, 120, folder=folder)
    return problem.evaluations / (clocks() - before)


def main():
    print("| Program | Calls | Batch | Evaluations a second | A CPU second, both sides | A CPU second, our side |")
    print("| --- " * 6 + "|")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for language, build, command in PROGRAMS:
            if not shutil.which(build.split()[0]):
                continue
            export_instances([], language, folder, Scope(), lambda _: None)
            subprocess.run(build.split(), cwd=folder, check=True, capture_output=True)
            for calls, batch in CASES:
                rates = " | ".join(f"{rate:,.0f}" for rate in measure(command, folder, calls, batch))
                print(f"| {command.split()[0]} | {calls} | {batch} | {rates} |", flush=True)


if __name__ == "__main__":
    main()
