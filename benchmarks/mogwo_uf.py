"""MOGWO's IGD on UF1, UF2 and UF4 (CEC 2009), beside the figures of Mirjalili et al. (2016).

Their settings: 30 variables, 100 wolves, 3000 iterations and 10 runs. The results depend on the seeds alone.
"""

import argparse

import moocore
import numpy as np
from pymoo.core.problem import Problem
from pymoo.optimize import minimize

from shipfront.heuristics import MOGWO

PUBLISHED = {"UF1": (0.1144, 0.0195), "UF2": (0.0583, 0.0074), "UF4": (0.0587, 0.0005)}


class UF(Problem):
    """Zhang et al. (2008), technical report CES-487: the first objective has the odd variables, from the third."""

    def __init__(self, kind, variables=30):
        self.kind, reach = kind, 2.0 if kind == "UF4" else 1.0
        lower, upper = np.full(variables, -reach), np.full(variables, reach)
        lower[0], upper[0] = 0, 1
        super().__init__(n_var=variables, n_obj=2, xl=lower, xu=upper)

    def _evaluate(self, x, out, *args, **kwargs):
        first, j = x[:, :1], np.arange(2, self.n_var + 1)
        odd, angle = j % 2 == 1, 6 * np.pi * first + j * np.pi / self.n_var
        optimum = np.sin(angle)
        if self.kind == "UF2":
            radius = 0.3 * first**2 * np.cos(4 * angle) + 0.6 * first
            optimum = radius * np.where(odd, np.cos(angle), optimum)
        y = abs(x[:, 1:] - optimum)
        penalty = y / (1 + np.exp(2 * y)) if self.kind == "UF4" else y**2
        out["F"] = self._curve(first[:, 0]) + 2 * np.column_stack([penalty[:, odd].mean(1), penalty[:, ~odd].mean(1)])

    def _curve(self, first):
        return np.column_stack([first, 1 - (first**2 if self.kind == "UF4" else np.sqrt(first))])

    def _calc_pareto_front(self):
        return self._curve(np.linspace(0, 1, 1000))


def igd_cell(algorithm, problem, runs, iterations):
    results = (minimize(problem, algorithm, ("n_gen", iterations), seed=seed) for seed in range(1, runs + 1))
    values = [moocore.igd(result.F, ref=problem.pareto_front()) for result in results]
    return f"{np.mean(values):.4f} ± {np.std(values, ddof=1):.4f}"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=10)
    parser.add_argument("--iterations", type=int, default=3000)
    size = vars(parser.parse_args())
    print("| Problem | Published | `mogwo` | `mogwo(scalar_steps=True)` |\n| --- | --- | --- | --- |")
    for kind, (mean, deviation) in PUBLISHED.items():
        cells = [igd_cell(algorithm, UF(kind), **size) for algorithm in (MOGWO(), MOGWO(scalar_steps=True))]
        print(f"| {kind} | {mean:.4f} ± {deviation:.4f} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
