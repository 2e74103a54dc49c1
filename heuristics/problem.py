"""An instance as a pymoo problem, which counts its evaluations."""

import functools
import os
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from pymoo.core.problem import Problem

from .. import formulation
from ..common import Floats, ShipfrontError
from ..formulation import Front, Outcomes, Schedule, Scope, Simulator, bundled_front
from ..formulation.simulation import final_delay_excess_hours
from ..instances import Instance, load_instance
from .encoding import Encoding


class BudgetSpent(ShipfrontError):
    """An algorithm asked for more evaluations than its budget allows."""


class ScheduleProblem(Problem):
    """Minimise cost, CO2 and unreliability over the unit box, whose points are all feasible schedules.

    `instance` is an `Instance`, a path or a bundled name. `vessels` and `speed_knots` fix `n` and `s_v`.
    With a `budget`, a batch that does not fit is evaluated as far as it does, and then raises `BudgetSpent`.
    `observer` is called with the outcomes of every batch.
    """

    def __init__(
        self,
        instance: Instance | str | os.PathLike[str],
        *,
        vessels: int | None = None,
        speed_knots: float | None = None,
        budget: int | None = None,
        observer: Callable[[Outcomes], None] | None = None,
    ) -> None:
        self.instance = instance if isinstance(instance, Instance) else load_instance(instance)
        self.scope = Scope(vessels, speed_knots)
        self.budget = budget
        self.evaluations = 0
        self._observer = observer
        self._encoding, self._simulator = Encoding(self.instance, self.scope), Simulator(self.instance)
        constraints = int(self.instance.max_final_delay_hours is not None)
        super().__init__(n_var=self._encoding.variables, n_obj=3, n_ieq_constr=constraints, xl=0.0, xu=1.0, vtype=float)

    @functools.cached_property
    def front(self) -> Front:
        """The certified front in this problem's scope: the bundled one, or else solved now."""
        bundled = bundled_front(self.instance) if self.scope == Scope() else None
        front = bundled or formulation.solve(self.instance, self.scope)
        if not front.certified:
            raise ShipfrontError(f"{self.instance.name}: the front could not be proven: {front.stopped}")
        return front

    def simulate(self, x: ArrayLike) -> Outcomes:
        """The schedules of the rows of `x`, with all their figures. This is for results, and is not counted."""
        return self._simulator.population(*self._encoding.decode(x))

    def encode(self, schedule: Schedule) -> Floats:
        """The variables of a feasible schedule, for instance to start a search from it."""
        return self._encoding.encode(schedule)

    def name(self) -> str:
        return self.instance.name

    def _evaluate(self, x: Any, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        allowed = len(x) if self.budget is None else min(len(x), self.budget - self.evaluations)
        outcomes = self.simulate(x[:allowed])
        self.evaluations += allowed
        if self._observer:
            self._observer(outcomes)
        if allowed < len(x):
            raise BudgetSpent(f"the budget of {self.budget} evaluations is spent")
        out["F"] = outcomes.objectives
        if self.n_ieq_constr:
            out["G"] = final_delay_excess_hours(self.instance, outcomes.final_delay_hours)[:, None]

    def _calc_pareto_front(self, *args: Any, **kwargs: Any) -> Any:
        return self.front.objectives

    def _calc_pareto_set(self, *args: Any, **kwargs: Any) -> Any:
        return np.array([self.encode(point.schedule) for point in self.front.points])
