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
    "jac_c_constant": "yes",
    "jac_d_constant": "yes",
    "max_iter": 60,
}
# Fixing columns can leave equality rows that repeat each other, on which Ipopt fails unless it looks for them.
_DEPENDENCY_DETECTOR = ("dependency_detector", "mumps")
_SOLVED = 0
_SOLVED_ACCEPTABLY = 1
# A column whose range is narrower than this is fixed: an interior-point method has no room in it.
_FIXED_TOLERANCE = 1e-10


def solve_subproblem(master: Master, start: Floats, stop: StoppingCriterion) -> Floats | None:
    """Minimise the true fuel from the solution `start`, within a master whose binaries are all decided.

    It returns the best columns, or `None` if Ipopt is not installed or has no answer, which proves nothing.
    """
    problem = _Subproblem(master, start, stop)
    cyipopt = import_cyipopt() if problem.has_freedom else None
    if cyipopt is None:
        return None
    solver = cyipopt.Problem(len(problem.free), len(problem.row_low), problem, *problem.bounds)
    for name, value in _OPTIONS.items():
        solver.add_option(name, value)
    with contextlib.suppress(TypeError):  # cyipopt's error for a value that its build of Ipopt does not know.
        solver.add_option(*_DEPENDENCY_DETECTOR)
    solution, report = solver.solve(start[problem.free])
    return problem.values(solution) if report["status"] in (_SOLVED, _SOLVED_ACCEPTABLY) else None


class _Subproblem:
    """cyipopt's callbacks, on the columns that are not fixed and the rows that still bind them."""

    def __init__(self, master: Master, start: Floats, stop: StoppingCriterion) -> None:
        self._master = master
        self._stop = stop
        program = master.program
        is_free = program.high - program.low > _FIXED_TOLERANCE
        is_free[master.fuel] = False
        self.free = np.flatnonzero(is_free)
        self._fixed = np.where(is_free, 0.0, start)
        limited = np.isfinite(program.row_low) | np.isfinite(program.row_high)
        used = (program.rows < master.model_rows) & is_free[program.columns] & limited[program.rows]
        rows, self._rows = np.unique(program.rows[used], return_inverse=True)
        position = np.cumsum(is_free) - 1
        self._columns, self._entries = position[program.columns[used]], program.entries[used]
        offset = program.activities(self._fixed)[rows]
        self.row_low, row_high = program.row_low[rows] - offset, program.row_high[rows] - offset
        self.bounds = program.low[self.free], program.high[self.free], self.row_low, row_high
        self._free_legs = is_free[master.sailing]
        self._sailing = position[master.sailing[self._free_legs]]
        self.has_freedom = self._free_legs.any() and len(self.free) > (self.row_low == row_high).sum()

    def values(self, x: Floats) -> Floats:
        values = self._fixed.copy()
        values[self.free] = x
        return values

    def objective(self, x: Floats) -> float:
        return self._master.fuel_tonnes(self.values(x))

    def gradient(self, x: Floats) -> Floats:
        gradient = np.zeros(len(x))
        gradient[self._sailing] = self._by_free_leg(self._master.curve.slope, x)
        return gradient

    def constraints(self, x: Floats) -> Floats:
        return sparse_product(self._rows, self._entries * x[self._columns], len(self.row_low))

    def jacobianstructure(self) -> tuple[Any, Any]:
        return self._rows, self._columns

    def jacobian(self, _x: Floats) -> Floats:
        return self._entries

    def hessianstructure(self) -> tuple[Any, Any]:
        return self._sailing, self._sailing

    def hessian(self, x: Floats, _multipliers: Floats, objective_factor: float) -> Floats:
        return objective_factor * self._by_free_leg(self._master.curve.curvature, x)

    def intermediate(self, *_progress: Any) -> bool:
        return self._stop.reason is None

    def _by_free_leg(self, derivative: Any, x: Floats) -> Floats:
        return (self._master.weights * derivative(self.values(x)[self._master.sailing]))[self._free_legs]
