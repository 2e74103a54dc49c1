"""The `exec:` examples, which users copy, under a constraint and with a budget that cuts a generation."""

import shutil
import subprocess

import numpy as np
import pytest
from known import known_instance

from shipfront.formulation import Scope, bundled_front
from shipfront.heuristics import ScheduleProblem
from shipfront.heuristics.export import export_instances
from shipfront.heuristics.programs import run_program

INSTANCE = known_instance("nine-calls-catch-up")
POPULATION = 20
BUDGET = 510
# For each language: the command that compiles, if any, and the one that runs.
COMMANDS = {
    "c": ("gcc -std=c99 -Wall -Wextra -pedantic -Werror exec_example.c -o exec_example", "./exec_example"),
    "java": ("javac -J-XX:TieredStopAtLevel=1 ExecExample.java", "java -Duser.language=de ExecExample"),
    "matlab": (None, "octave-cli --norc --quiet --no-history --eval exec_example"),
}


def climb(command, seed, folder):
    """Return the variables of the first generation and of the result."""
    batches = []
    problem = ScheduleProblem(INSTANCE, budget=BUDGET)
    problem.callback = lambda x, out: batches.append(x.copy())
    result = run_program(command.split(), problem, POPULATION, seed, 60, folder=folder)
    assert problem.evaluations == BUDGET
    return batches[0], result


@pytest.mark.parametrize("language", COMMANDS)
def test_an_example_works_towards_the_limit_and_follows_its_seed(language, tmp_path):
    build, command = COMMANDS[language]
    if not shutil.which(tool := (build or command).split()[0]):
        pytest.skip(f"{tool} is not installed")
    export_instances([], language, tmp_path, Scope(), bundled_front)
    if build:
        subprocess.run(build.split(), cwd=tmp_path, check=True)
    (first, result), (_, again), (_, other) = (climb(command, seed, tmp_path) for seed in (0, 0, 1))
    assert np.array_equal(result, again) and not np.array_equal(result, other)
    before, after = (ScheduleProblem(INSTANCE).evaluate(x)[1].clip(0) for x in (first, result))
    assert (after <= before).all() and after.sum() < before.sum()
