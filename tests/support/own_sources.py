"""The source of a notebook's cell and of an `exec:` program, each a random search."""

CELL = """
import numpy as np
def search(problem, budget, rng):
    x = rng.random((budget, problem.n_var)) ** POWER
    problem.evaluate(x)
    return x
"""
PROGRAM = """
import pathlib, random
_, variables, _, budget, _, seed = input().split()
pathlib.Path(f"ran-{seed}").touch()
random.seed(seed)
rows = [" ".join(str(random.random()) for _ in range(int(variables))) for _ in range(int(budget))]
print(f"evaluate {budget}", *rows, sep="\\n", flush=True)
for _ in range(int(input().split()[1])):
    input()
print("result 3", *rows[:3], sep="\\n")
"""


def from_a_notebook(power):
    namespace = {"__name__": "__main__", "POWER": power}
    exec(CELL, namespace)
    return namespace["search"]
