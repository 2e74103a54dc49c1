"""An instance as a pymoo problem, which counts its evaluations."""

import functools
import os
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from pymoo.core.problem import Problem

from .. import formulation
from ..common import WEEK_HOURS, Floats, ShipfrontError, disclose, undisclosed
from ..formulation import Front, Outcomes, Schedule, Scope, Simulator, bundled_front
from ..formulation.simulation import Accounts, constraint_excess
from ..instances import AnyInstance, Instance, load_instance
from .encoding import Encoding
from .marks import Mark

# The fuel curve may fall before it rises, so its lowest point is sought among this many speeds.
_SPEEDS = 101
# Where even the smallest fleet can sail slowly, the estimated ranges vanish. The scoring rule has the same floor.
_MIN_RANGE_SHARE = 0.01
# The length of the search that estimates the scales of objectives that an extension changes.
_SCALING_GENERATIONS = 100


class BudgetSpent(ShipfrontError):
    """An algorithm asked for more evaluations than its budget allows."""


class ScheduleProblem(Problem):
    """Minimise cost, CO2 and unreliability over the unit box, whose points all meet Eqs. 23 to 25.

    `evaluate(x)` takes variables of shape (schedules, `n_var`), and returns objectives of shape (schedules, 3): US
    dollars a year, tonnes of CO2 a year, and the share of late calls. If the instance limits the final delay, the
    problem has one inequality constraint, and `evaluate` returns the pair `(F, G)`. `G` has the shape (schedules, 1).
    It is the final delay less the limit, in hours, and is 0 or less for a feasible schedule. For a network it is the
    sum of the hours by which services break their limits. The constraints of an extension share this one: where any
    is broken, `G` is the sum of all violations. An extension's choices are the last variables.

    Args:
        instance: An `Instance` or a `Network`, the path of one, or a bundled name.
        vessels: Fix the fleet size `n`. A network's cannot be fixed.
        speed_knots: Fix the planned top speed `s_v`.
        budget: The most evaluations. A batch that does not fit is evaluated as far as it does, and then raises
            `BudgetSpent`.
        observer: It is called with the `Outcomes` of every batch that is evaluated.
        scaled: Give objectives of one size, for algorithms that add them up, such as MOEA/D and RVEA. Good schedules
            then lie from 0 to about 1. The scales come from the instance alone, and never from its front.
            `unscale` gives the real values back, which `score` needs.

    Attributes:
        instance: The instance.
        scope: The fleet size and planned speed that are fixed.
        budget: The most evaluations, or `None`.
        evaluations: How many schedules have been evaluated so far.
        scaled: Whether the objectives are scaled.
        service_starts: The index of each service's first variable. It is `(0,)` for a single loop.
        choice_levels: For each choice of an extension, how many values it can take, or 0 if it is continuous.
        is_extended: Whether the instance has extensions. Cost and CO2 may then conflict even within one fleet size.

    Raises:
        InputError: The instance cannot be read, or has no schedule with this fleet size and speed.

    Example:
        >>> import numpy as np
        >>> problem = ScheduleProblem("demo", budget=100)
        >>> problem.evaluate(np.full((10, problem.n_var), 0.5)).shape
        (10, 3)
        >>> problem.evaluations
        10
    """

    # A problem is the black box: its own reading of the instance marks no run.
    @undisclosed()
    def __init__(
        self,
        instance: AnyInstance | str | os.PathLike[str],
        *,
        vessels: int | None = None,
        speed_knots: float | None = None,
        budget: int | None = None,
        observer: Callable[[Outcomes], None] | None = None,
        scaled: bool = False,
    ) -> None:
        self.instance = instance if isinstance(instance, AnyInstance) else load_instance(instance)
        self.scope = Scope(vessels, speed_knots)
        self.budget = budget
        self.evaluations = 0
        self.scaled = scaled
        self._observer = observer
        self._encoding = Encoding(self.instance, self.scope)
        self._simulator = Simulator(self.instance)
        self.service_starts = self._encoding.service_starts
        self.choice_levels = self._encoding.choice_levels
        self.is_extended = bool(self.instance.extensions)
        constraints = int(self.instance.has_constraints)
        super().__init__(n_var=self._encoding.variables, n_obj=3, n_ieq_constr=constraints, xl=0.0, xu=1.0, vtype=float)

    @functools.cached_property
    def front(self) -> Front:
        """The certified front in this problem's scope: the bundled one, or else one that is solved at the first use.

        Raises:
            ShipfrontError: The front could not be proven.
        """
        self._mark(Mark.READ_FRONT)
        with undisclosed():
            bundled = bundled_front(self.instance) if self.scope == Scope() else None
            front = bundled or formulation.solve(self.instance, self.scope)
        if not front.certified:
            raise ShipfrontError(f"{self.instance.name}: the front could not be proven: {front.stopped}")
        return front

    def simulate(self, x: ArrayLike) -> Outcomes:
        """Decode and simulate schedules, to look at results. It is not counted, and a study marks a run that uses it.

        Args:
            x: Variables of shape (schedules, `n_var`) or (`n_var`,). They are clipped to the box.

        Returns:
            The schedules with all their values, never scaled.

        Raises:
            InputError: `x` has another shape, or a number that is not finite.
        """
        self._mark(Mark.SIMULATED)
        return self._outcomes(x)

    def encode(self, schedule: Schedule) -> Floats:
        """Find the variables of a schedule, for instance to start a search from it. A study marks a run that does.

        Args:
            schedule: A schedule that meets Eqs. 23 to 25, and lies in this problem's scope.

        Returns:
            Its variables, of shape (`n_var`,).

        Raises:
            InputError: No point of the box stands for this schedule.
        """
        return self._encoding.encode(schedule)

    def scale(self, objectives: ArrayLike) -> Floats:
        """Scale objectives as `scaled=True` does.

        Args:
            objectives: Cost, CO2 and unreliability, of shape (schedules, 3) or (3,).

        Returns:
            Values from 0 upwards, in the same shape. If an extension changes the objectives, the best schedules may
            lie a little below 0.
        """
        least, ranges = self._scales
        return (np.asarray(objectives, dtype=float) - least) / ranges

    def unscale(self, objectives: ArrayLike) -> Floats:
        """Turn scaled objectives back into real ones.

        Args:
            objectives: Scaled objectives, of shape (schedules, 3) or (3,).

        Returns:
            US dollars a year, tonnes of CO2 a year and the share of late calls, in the same shape.
        """
        least, ranges = self._scales
        return np.asarray(objectives, dtype=float) * ranges + least

    def name(self) -> str:
        """Return the instance's name."""
        return self.instance.name

    @functools.cached_property
    def _scales(self) -> tuple[Floats, Floats]:
        with undisclosed():
            return objective_scales(self.instance, self.scope)

    def _mark(self, mark: Mark) -> None:
        disclose(mark)

    @undisclosed()
    def _outcomes(self, x: ArrayLike) -> Outcomes:
        return self._simulator.population(*self._encoding.decode(x))

    def _spend(self, x: Any) -> Outcomes:
        """Simulate and count as many of the rows as the budget allows."""
        allowed = len(x) if self.budget is None else min(len(x), self.budget - self.evaluations)
        outcomes = self.simulate(x[:allowed])
        self.evaluations += allowed
        if self._observer:
            self._observer(outcomes)
        if allowed < len(x):
            raise BudgetSpent(f"the budget of {self.budget} evaluations is spent")
        return outcomes

    def _evaluate(self, x: Any, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        outcomes = self._spend(x)
        out["F"] = self.scale(outcomes.objectives) if self.scaled else outcomes.objectives
        if self.n_ieq_constr:
            with undisclosed():
                out["G"] = constraint_excess(self.instance, outcomes)[:, None]

    def _calc_pareto_front(self, *args: Any, **kwargs: Any) -> Any:
        return self.scale(self.front.objectives) if self.scaled else self.front.objectives

    def _calc_pareto_set(self, *args: Any, **kwargs: Any) -> Any:
        points = self.front.points
        with undisclosed():
            return np.array([self.encode(point.schedule) for point in points])


def objective_scales(instance: AnyInstance, scope: Scope) -> tuple[Floats, Floats]:
    """The least value that each objective could have, and an estimate of the range that good schedules span.

    Both have the shape (3,), and come from the instance, never from its front. Cost and CO2 start at the smallest fleet
    sailing every leg at its leanest speed. They end at the dearest and the dirtiest fleet that is worth having, each
    sailing at the one speed that makes up for its mean time in ports and queues. The range over all schedules would be
    five to ten times as wide, and would let unreliability swamp the rest. A network's ends are its services' sums.

    No formula gives the ends of objectives that an extension changes, so they are those that a short search finds.
    """
    least, greatest = np.sum([_cost_and_co2_ends(service, scope) for service in instance.services], axis=0)
    ranges = greatest - least
    if instance.changes_objectives:
        least, found_ranges = _searched_scales(instance, scope)  # pyright: ignore[reportArgumentType]
        # A search that ends on one point, as it does if it finds nothing feasible, says nothing of the ranges.
        ranges = found_ranges if found_ranges.any() else ranges
    ranges = np.maximum(ranges, _MIN_RANGE_SHARE * abs(least))
    # With free or clean fuel an objective is 0 for every schedule, and any divisor will do.
    return np.append(least, 0.0), np.append(np.where(ranges > 0, ranges, 1.0), 1.0)


@functools.lru_cache(maxsize=16)
def _searched_scales(instance: AnyInstance, scope: Scope) -> tuple[Floats, Floats]:
    """The least cost and CO2 on the front of a short, seeded run of `local`, and their ranges."""
    from .algorithms import LocalSearch  # Importing the algorithms takes a while, and no other problem needs them.

    problem = ScheduleProblem(instance, vessels=scope.vessels, speed_knots=scope.speed_knots)
    search = LocalSearch()
    search.setup(problem, termination=("n_gen", _SCALING_GENERATIONS), seed=0)
    while search.has_next():
        search.next()
    found = search.opt.get("F")[:, :2]
    return found.min(axis=0), np.ptp(found, axis=0)


def _cost_and_co2_ends(instance: Instance, scope: Scope) -> Floats:
    """The least cost and CO2 of one service, and then the greatest that are worth having, of shape (2, 2)."""
    fleet_sizes, top_knots = scope.fleet_sizes(instance), scope.planned_range_knots(instance)[1]
    ship, accounts = instance.ship, Accounts(instance)
    loop_nm = sum(call.distance_nm for call in instance.calls)
    leanest_knots = min(np.linspace(ship.speed_knots[0], top_knots, _SPEEDS).tolist(), key=ship.tonnes_per_nm)
    stay_hours = float(instance.port_hours.sum() + instance.queue_hours.sum()) / instance.voyages

    def objectives(vessels: int, knots: float) -> tuple[float, float]:
        tonnes = instance.voyages * loop_nm * ship.tonnes_per_nm(knots)
        return accounts.cost_usd(tonnes, vessels), accounts.co2_tonnes(tonnes)

    punctual = []
    for vessels in fleet_sizes:
        needed_knots = loop_nm / max(WEEK_HOURS * vessels - stay_hours, loop_nm / top_knots)
        punctual.append(objectives(vessels, max(needed_knots, leanest_knots)))
        if needed_knots <= leanest_knots:  # A further ship would save no fuel.
            break
    return np.array([objectives(fleet_sizes[0], leanest_knots), np.max(punctual, axis=0)])
