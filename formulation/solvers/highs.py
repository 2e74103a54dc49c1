"""A linear program that stays loaded in HiGHS, whose answers are checked before they count as bounds."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...common import ROUNDOFF, Floats, require
from .stopping import SolverError

highspy: Any = require("highspy", purpose="Proving a front", package="highspy")
Indices = NDArray[np.int32]

_OPTIONS = {
    "output_flag": False,
    "presolve": "off",  # It would discard the basis, and gives no ray.
    "solver": "simplex",
    # Devex pricing. The default's weights cost more to set up than the dozen steps that a master takes.
    "simplex_dual_edge_weight_strategy": 1,
}
# The simulator's margin of 1e-6 hours has to absorb the tolerance, added up along a voyage.
_TOLERANCE = 1e-9
# On a loop of thousands of hours rounding can exceed that, and HiGHS then gives up. No bound rests on the tolerance.
_RETRY_TOLERANCES = (_TOLERANCE, 1e-8, 1e-7)
# HiGHS runs for at most this long at a time, so that a time limit or Ctrl-C is noticed.
_SLICE_SECONDS = 0.25
# An entry or a side has taken at most this many roundings since the instance's own numbers.
_ROUNDINGS_IN_DATA = 16


def sparse_product(targets: Any, products: Floats, size: int) -> Floats:
    """Return a sparse matrix times a vector, without importing scipy: each of the `products` adds to its target."""
    return np.asarray(np.bincount(targets, products, size), dtype=float)


@dataclass(frozen=True)
class Relaxation:
    """The answer to a linear program.

    Attributes:
        bound: A proven lower bound on the objective. It is infinite if the program is infeasible.
        values: The optimal columns, or an empty array if it is infeasible.
    """

    bound: float
    values: Floats


class Optimum(NamedTuple):
    """What HiGHS calls optimal: the columns' `values`, and the rows' `multipliers`. Nothing of it is proven."""

    values: Floats
    multipliers: Floats


class LinearProgram:
    """Minimise `cost · x` over columns with finite bounds. A change that HiGHS refuses raises `SolverError`.

    `check_stop` is called several times a second while solving, and raises to stop.

    Attributes:
        row_low: The rows' lower sides, of shape (rows,).
        row_high: The rows' upper sides.
        rows: The row of each entry of the matrix, of shape (entries,).
        columns: The column of each entry.
        entries: The value of each entry.
        soft_rows: Rows that only steer the solution, so that no bound and no proof of infeasibility may use them.
    """

    def __init__(self, cost: Floats, low: Floats, high: Floats, check_stop: Callable[[], None]) -> None:
        self.soft_rows = slice(0)
        self.low = low.copy()
        self.high = high.copy()
        self._check_stop = check_stop
        self.row_low, self.row_high = np.empty(0), np.empty(0)
        self.rows, self.columns, self.entries = np.empty(0, np.int32), np.empty(0, np.int32), np.empty(0)
        self._highs = highspy.Highs()
        for name, value in _OPTIONS.items():
            self._accept(self._highs.setOptionValue(name, value))
        self._set_tolerance(_TOLERANCE)
        self._accept(self._highs.addVars(len(cost), low, high))
        self.set_cost(cost)

    def set_cost(self, cost: Floats) -> None:
        """Give each column its `cost`."""
        self.cost = cost
        self._accept(self._highs.changeColsCost(len(cost), np.arange(len(cost), dtype=np.int32), cost))

    def add_rows(self, low: Floats, high: Floats, lengths: Indices, columns: Indices, entries: Floats) -> None:
        """Append rows whose sides may be infinite. Each has `lengths` of the `columns` and `entries`, in turn."""
        starts = np.cumsum(lengths) - lengths
        first = len(self.row_low)
        self._accept(self._highs.addRows(len(low), low, high, len(entries), starts, columns, entries))
        self.row_low, self.row_high = np.concatenate([self.row_low, low]), np.concatenate([self.row_high, high])
        self.rows = np.concatenate([self.rows, np.repeat(np.arange(first, first + len(low)), lengths)])
        self.columns, self.entries = np.concatenate([self.columns, columns]), np.concatenate([self.entries, entries])

    def drop_rows(self, dropped: NDArray[np.bool_]) -> None:
        """Delete the rows at which the mask `dropped` is true. The later rows move up."""
        self._accept(self._highs.deleteRows(int(dropped.sum()), np.flatnonzero(dropped)))
        kept = ~dropped[self.rows]
        self.rows = (np.cumsum(~dropped) - 1)[self.rows[kept]]
        self.columns, self.entries = self.columns[kept], self.entries[kept]
        self.row_low, self.row_high = self.row_low[~dropped], self.row_high[~dropped]

    def set_column_bounds(self, low: Floats, high: Floats) -> None:
        """Bound all columns by `low` and `high`. These are kept, so the caller must not change them afterwards."""
        changed = np.flatnonzero((low != self.low) | (high != self.high))
        self.low, self.high = low, high
        self._accept(self._highs.changeColsBounds(len(changed), changed, low[changed], high[changed]))

    def set_row_bounds(self, first: int, low: Floats, high: Floats) -> None:
        """Set the sides `low` and `high` of consecutive rows, from row `first` on."""
        rows = slice(first, first + len(low))
        changed = first + np.flatnonzero((low != self.row_low[rows]) | (high != self.row_high[rows]))
        self.row_low[rows], self.row_high[rows] = low, high
        for row in changed.tolist():
            self._accept(self._highs.changeRowBounds(row, self.row_low[row], self.row_high[row]))

    def set_entry(self, position: int, value: float) -> None:
        """Set the entry of the matrix that stands at `position` in `entries` to `value`."""
        if self.entries[position] != value:
            self.entries[position] = value
            self._accept(self._highs.changeCoeff(int(self.rows[position]), int(self.columns[position]), value))

    def activities(self, values: Floats) -> Floats:
        """Return the matrix times the columns' `values`, of shape (rows,)."""
        return sparse_product(self.rows, self.entries * values[self.columns], len(self.row_low))

    def solve(self) -> Relaxation:
        """Solve, and prove the bound. Raise `SolverError` if no attempt proves anything."""
        if (optimum := self.optimum()) is None:
            return Relaxation(math.inf, np.empty(0))
        return Relaxation(self.dual_bound(optimum.multipliers, self.cost), optimum.values)

    def optimum(self) -> Optimum | None:
        """Solve from the last basis, or afresh if that fails. Return `None` if the program is proven infeasible.

        Raises:
            SolverError: If no attempt ends in either.
        """
        tolerance = status = None
        try:
            for tolerance in (None, *_RETRY_TOLERANCES):
                if tolerance:
                    self._highs.clearSolver()
                    self._set_tolerance(tolerance)
                status = self._run()
                if status == highspy.HighsModelStatus.kOptimal:
                    solution = self._highs.getSolution()
                    return Optimum(np.array(solution.col_value), np.array(solution.row_dual))
                if status == highspy.HighsModelStatus.kInfeasible:
                    _, found, ray = self._highs.getDualRay()
                    if found and self.dual_bound(np.array(ray), 0.0) > 0:
                        return None
            raise SolverError(f"HiGHS proved nothing of a master problem: {self._highs.modelStatusToString(status)}")
        finally:
            if tolerance:
                self._set_tolerance(_TOLERANCE)

    def propose(self) -> Floats | None:
        """Return the columns that HiGHS calls optimal, if any. This serves to find points, and never bounds."""
        is_solved = self._run() == highspy.HighsModelStatus.kOptimal
        return np.array(self._highs.getSolution().col_value) if is_solved else None

    def _set_tolerance(self, tolerance: float) -> None:
        for name in ("primal_feasibility_tolerance", "dual_feasibility_tolerance"):
            self._accept(self._highs.setOptionValue(name, tolerance))

    def _run(self) -> Any:
        """Run in slices, between which a limit or Ctrl-C is noticed. HiGHS's clock adds up all its runs."""
        while True:
            self._check_stop()
            limit = self._highs.getRunTime() + _SLICE_SECONDS
            self._highs.setOptionValue("time_limit", limit)
            self._highs.run()
            status = self._highs.getModelStatus()
            if status != highspy.HighsModelStatus.kTimeLimit or self._highs.getRunTime() < limit:
                return status

    def dual_bound(self, duals: Floats, cost: Floats | float, cost_size: Floats | None = None) -> float:
        """Return a lower bound on `cost · x`. Weak duality holds for any `duals`, whatever HiGHS's tolerances.

        If `cost` is a rounded sum, `cost_size` is the sum of its terms' magnitudes.
        """
        sides = np.where(duals > 0, self.row_low, self.row_high)
        usable = np.isfinite(sides)
        usable[self.soft_rows] = False
        duals = duals * usable
        products = self.entries * duals[self.rows]
        reduced = cost - sparse_product(self.columns, products, len(self.low))
        by_row, by_column = duals[usable] * sides[usable], reduced * np.where(reduced > 0, self.low, self.high)
        terms = np.concatenate([by_row, by_column])
        # A reduced cost is off by a rounding for each entry of its column, which counts times the column's extent.
        roundings = np.bincount(self.columns, minlength=len(self.low)) + _ROUNDINGS_IN_DATA
        errors = roundings * np.maximum(-self.low, self.high)
        in_reduced = np.abs(products) @ errors[self.columns] + (0.0 if cost_size is None else cost_size @ errors)
        in_terms = (np.count_nonzero(terms) + _ROUNDINGS_IN_DATA) * np.abs(terms).sum()
        return float(terms.sum() - ROUNDOFF * (in_reduced + in_terms))

    @staticmethod
    def _accept(status: Any) -> None:
        if status == highspy.HighsStatus.kError:
            raise SolverError("HiGHS refused a change to the master problem")
