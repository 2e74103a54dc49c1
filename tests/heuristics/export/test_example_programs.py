"""The exported examples, which users copy, under a limit on the final delay."""

import shutil
import subprocess

import numpy as np
import pytest
from known import known_instance

from shipfront.compare.external import read_results
from shipfront.formulation import Scope, bundled_front
from shipfront.heuristics import ScheduleProblem
from shipfront.heuristics.export import export_instances
from shipfront.heuristics.export.data_files import instance_text
from shipfront.heuristics.programs import run_program

INSTANCE = known_instance("nine-calls-catch-up")
POPULATION = 20
# It cuts the last generation short.
BUDGET = 510
C_FLAGS = "-std=c99 -O1 -Wall -Wextra -pedantic -Werror"
JAVA = "java -XX:TieredStopAtLevel=1 -Duser.language=de"
OCTAVE = "octave-cli --norc --quiet --no-history --eval"
TOOLS = {"c": "gcc", "java": "javac", "matlab": "octave-cli"}
BUILD = {
    "c": f"gcc {C_FLAGS} exec_example.c -o exec_example && gcc {C_FLAGS} example.c shipfront.c -o example",
    "java": "javac -J-XX:TieredStopAtLevel=1 ExecExample.java Example.java Shipfront.java",
}
BY_EXEC = {"c": "./exec_example", "java": f"{JAVA} ExecExample", "matlab": f"{OCTAVE} exec_example"}
ON_PORT = {
    "c": "./example data.txt 1 > run.txt",
    "java": f"{JAVA} Example data.txt 1 > run.txt",
    "matlab": f"{OCTAVE} \"port_example('data.txt', 1, 'run.txt')\"",
}


@pytest.fixture(scope="module", params=TOOLS)
def examples(request, tmp_path_factory):
    """A language, and the folder with its compiled examples."""
    language = request.param
    if not shutil.which(TOOLS[language]):
        pytest.skip(f"{TOOLS[language]} is not installed")
    folder = tmp_path_factory.mktemp(language)
    export_instances([], language, folder, Scope(), bundled_front)
    if language in BUILD:
        subprocess.run(BUILD[language], shell=True, cwd=folder, check=True)
    return language, folder


def climb(command, seed, folder):
    """Return the variables of the first generation and of the result."""
    batches = []
    problem = ScheduleProblem(INSTANCE, budget=BUDGET)
    problem.callback = lambda x, out: batches.append(x.copy())
    result = run_program(command.split(), problem, POPULATION, seed, 60, folder=folder)
    assert problem.evaluations == BUDGET
    return batches[0], result


def test_an_exec_example_works_towards_the_limit_and_follows_its_seed(examples):
    language, folder = examples
    (first, result), (_, again), (_, other) = (climb(BY_EXEC[language], seed, folder) for seed in (0, 0, 1))
    assert np.array_equal(result, again) and not np.array_equal(result, other)
    before, after = (ScheduleProblem(INSTANCE).evaluate(x)[1].clip(0) for x in (first, result))
    assert (after <= before).all() and after.sum() < before.sum()


def test_a_run_on_a_port_that_finds_nothing_feasible_leaves_an_empty_set(examples):
    """Were its file refused, users would leave their worst runs out."""
    language, folder = examples
    instance = known_instance("three-calls", voyages=1, max_final_delay_hours=7.5)
    # No schedule keeps a negative limit.
    (folder / "data.txt").write_text(instance_text(instance, Scope()).replace(" 7.5\n", " -1\n", 1))
    subprocess.run(ON_PORT[language], shell=True, cwd=folder, check=True)
    assert [len(table.lines) for table in read_results(folder / "run.txt", instance)] == [0]
