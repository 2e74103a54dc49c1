"""The convex subproblem with all binaries fixed, for Ipopt: the master's rows, and the true fuel curve."""

import contextlib
from typing import Any

import numpy as np

from ....common import Floats
from ...solvers import StoppingCriterion, import_cyipopt, sparse_product
from .master import Master

_OPTIONS = {
    "print_level": 0,
    "sb": "yes",
    "option_file_name": "",  # Or an ipopt.opt in the user's folder would change our results.
    "bound_relax_factor": 0.0,  # The default lets a solution step over the jumps that it sits on.
    "tol": 1e-9,
    "constr_viol_tol": 1e-9,
    "mu_strategy": "adaptive",
    "max_iter": 60,
}
_LINEAR_ROWS = {"jac_c_constant": "yes", "jac_d_constant": "yes"}
# Fixing columns can leave equality rows that repeat each other, on which Ipopt fails unless it looks for them.
_DEPENDENCY_DETECTOR = ("dependency_detector", "mumps")
_SOLVED = 0
_SOLVED_ACCEPTABLY = 1
# A column whose range is narrower than this is fixed: an interior-point method has no room in it.
_FIXED_TOLERANCE = 1e-10


def solve_subproblem(master: Master, start: Floats, stop: StoppingCriterion) -> Floats | None:
    """Solve a master whose binaries are all decided, with the true fuel, from the solution `start`.

    It returns the best columns, or `None` if Ipopt is not installed or has no answer, which proves nothing.
    """
    problem = _Subproblem(master, start, stop)
    cyipopt = import_cyipopt() if problem.has_freedom else None
    if cyipopt is None:
        return None
    solver = cyipopt.Problem(len(problem.free), len(problem.row_low), problem, *problem.bounds)
    for name, value in (_OPTIONS | ({} if problem.has_fuel_in_rows else _LINEAR_ROWS)).items():
        solver.add_option(name, value)
    with contextlib.suppress(TypeError):  # cyipopt's error for a value that its build of Ipopt does not know.
        solver.add_option(*_DEPENDENCY_DETECTOR)
    solution, report = solver.solve(start[problem.free])
    return problem.values(solution) if report["status"] in (_SOLVED, _SOLVED_ACCEPTABLY) else None


class _Subproblem:
    """cyipopt's callbacks, on the columns that are not fixed and the rows that still bind them.

    A leg's fuel is no variable here, but a function of its sailing time, in the objective and in any row.
    """

    def __init__(self, master: Master, start: Floats, stop: StoppingCriterion) -> None:
        self._master = master
        self._stop = stop
        self._program = program = master.program
        is_free = program.high - program.low > _FIXED_TOLERANCE
        is_free[master.fuel] = False
        self.free = np.flatnonzero(is_free)
        self._start = start
        # For each column, the one that it follows from: the sailing time for a fuel, and else itself.
        source = np.arange(len(is_free))
        source[master.fuel] = master.sailing
        self._source_is_free, self._position = is_free[source], (np.cumsum(is_free) - 1)[source]
        limited = np.isfinite(program.row_low) | np.isfinite(program.row_high)
        used = (program.rows < master.model_rows) & self._source_is_free[program.columns] & limited[program.rows]
        self._rows, self._entry_rows = np.unique(program.rows[used], return_inverse=True)
        self._columns, self._entries = program.columns[used], program.entries[used]
        self.has_fuel_in_rows = bool(np.isin(self._columns, master.fuel).any())
        self.row_low, row_high = program.row_low[self._rows], program.row_high[self._rows]
        self.bounds = program.low[self.free], program.high[self.free], self.row_low, row_high
        self._free_legs = is_free[master.sailing]
        self.has_freedom = self._free_legs.any() and len(self.free) > (self.row_low == row_high).sum()

    def values(self, x: Floats) -> Floats:
        values = self._start.copy()
        values[self.free] = x
        values[self._master.fuel] = self._master.curve.tonnes(values[self._master.sailing])
        return values

    def objective(self, x: Floats) -> float:
        return float(self._program.cost @ self.values(x))

    def gradient(self, x: Floats) -> Floats:
        free = self._source_is_free
        return sparse_product(self._position[free], (self._program.cost * self._slopes(x))[free], len(x))

    def constraints(self, x: Floats) -> Floats:
        return self._program.activities(self.values(x))[self._rows]

    def jacobianstructure(self) -> tuple[Any, Any]:
        return self._entry_rows, self._position[self._columns]  # Ipopt adds up the entries of one place.

    def jacobian(self, x: Floats) -> Floats:
        return self._entries * self._slopes(x)[self._columns]

    def hessianstructure(self) -> tuple[Any, Any]:
        sailing = self._position[self._master.sailing[self._free_legs]]
        return sailing, sailing

    def hessian(self, x: Floats, multipliers: Floats, objective_factor: float) -> Floats:
        master, cost = self._master, self._program.cost
        in_rows = sparse_product(self._columns, self._entries * multipliers[self._entry_rows], len(cost))
        curvature = master.curve.curvature(self.values(x)[master.sailing])
        return ((objective_factor * cost + in_rows)[master.fuel] * curvature)[self._free_legs]

    def intermediate(self, *_progress: Any) -> bool:
        return self._stop.reason is None

    def _slopes(self, x: Floats) -> Floats:
        """The derivative of each column by the one that it follows from."""
        slopes = np.ones(len(self._start))
        slopes[self._master.fuel] = self._master.curve.slope(self.values(x)[self._master.sailing])
        return slopes
