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


def measure(command, folder, calls, batch):
    instance = generate_instance(1000, calls=calls)
    problem = ScheduleProblem(instance, budget=BUDGET if batch > 1 else BUDGET // 10)
    ScheduleProblem(instance).evaluate(np.zeros(problem.n_var))  # Loads the compiled code.
    started = time.perf_counter()
    cpu_before = sum(os.times()[:4])
    run_program(command.split(), problem, batch, 1, 120, folder=folder)
    return problem.evaluations / (time.perf_counter() - started), problem.evaluations / (
        sum(os.times()[:4]) - cpu_before
    )


def main():
    print("| Program | Calls | Batch | Evaluations a second | A CPU second, both sides |\n" + "| --- " * 5 + "|")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for language, build, command in PROGRAMS:
            if not shutil.which(build.split()[0]):
                continue
            export_instances([], language, folder, Scope(), lambda _: None)
            subprocess.run(build.split(), cwd=folder, check=True, capture_output=True)
            for calls, batch in CASES:
                by_clock, by_cpu = measure(command, folder, calls, batch)
                print(f"| {command.split()[0]} | {calls} | {batch} | {by_clock:,.0f} | {by_cpu:,.0f} |", flush=True)


if __name__ == "__main__":
    main()
