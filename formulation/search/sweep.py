"""The epsilon-constraint sweep over late calls, which gives the whole front with the bounds that prove it."""

import contextlib
import math
import time
from collections.abc import Callable
from dataclasses import dataclass

from ...common import WEEK_HOURS, InputError, worker_count
from ...instances import Instance
from ..fronts import DEFAULT_GAP, GREATEST_GAP, LEAST_GAP, Dominance, Front, open_gaps, stored_bounds
from ..minlp import Legs, require_convex
from ..simulation import Scope, Simulator, first_schedules, on_time_hours
from ..solvers import SOLVER_FAILED, SolverError, StoppedError, StoppingCriterion, solver_versions
from .outer_approximation import Workers, root_node
from .tree import SearchTree, SolveParams

# Far more than can be proven, but past it even reading the model in would overrun a time limit.
MAX_MODELLED_ARRIVALS = 5000
_OPEN_NODES_A_WORKER = 60
_PROGRESS_SECONDS = 0.1


@dataclass(frozen=True)
class Step:
    """Where the sweep stands: it is proving the least fuel of `vessels` ships with at most `late_calls` late calls."""

    vessels: int
    late_calls: int
    gap: float
    done: int
    total: int

    def __str__(self) -> str:
        return f"{self.vessels} ships, at most {self.late_calls} late calls, gap {self.gap:.2%}"


def solve(
    instance: Instance,
    scope: Scope | None = None,
    *,
    gap: float = DEFAULT_GAP,
    time_limit: float | None = None,
    workers: int | None = 1,
    reductions: bool = True,
    progress: Callable[[Step], None] | None = None,
) -> Front:
    """Prove the Pareto front, to a relative `gap` in sea fuel.

    A time limit in seconds, Ctrl-C or a failing solver gives the best points so far, in a front that is not
    `certified` and says why it `stopped`. `workers=None` uses every core; more than one needs the usual
    `if __name__ == "__main__":` in a script. `reductions=False` proves each fleet size alone on all voyages.
    """
    stop, params = StoppingCriterion(time_limit), SolveParams(instance, scope or Scope(), gap, reductions)
    if not LEAST_GAP <= gap <= GREATEST_GAP:
        raise InputError(f"the gap must be from {LEAST_GAP:g} to {GREATEST_GAP:g}, got {gap}")
    processes, tree, stopped = worker_count(workers), _first_tree(params), None
    with stop.catching_ctrl_c():
        try:
            _seed(params, tree, stop)
            _sweep(params, tree, stop, processes, progress)
        except StoppedError as error:
            stopped = str(error)
        except SolverError as error:
            stopped = f"{SOLVER_FAILED}: {error}"
        return _front(params, tree, stopped)


def _first_tree(params: SolveParams) -> SearchTree:
    require_convex(params.instance)
    legs, tree = Legs(params.instance, params.scope, fold=params.reductions), SearchTree(params)
    if legs.count > MAX_MODELLED_ARRIVALS:
        raise InputError(
            f"{params.instance.name}: calls × voyages is {legs.count}, but the model of all voyages takes at most "
            f"{MAX_MODELLED_ARRIVALS}; only a steady instance can have more"
        )
    tree.push(*(root_node(legs, vessels) for vessels in params.scope.fleet_sizes(params.instance)))
    return tree


def _seed(params: SolveParams, tree: SearchTree, stop: StoppingCriterion) -> None:
    simulator = Simulator(params.instance)
    for vessels in reversed(params.scope.fleet_sizes(params.instance)):
        tree.update_incumbents(*map(simulator.point, first_schedules(params.instance, params.scope, vessels)))
        stop.check()


def _sweep(
    params: SolveParams,
    tree: SearchTree,
    stop: StoppingCriterion,
    processes: int,
    progress: Callable[[Step], None] | None,
) -> None:
    from .outer_approximation import BranchAndBound

    search, reported = BranchAndBound(params, stop), -math.inf
    with contextlib.closing(Workers(params, tree)) as workers:
        while len(tree) or workers.busy:
            stop.check()
            if progress and len(tree) and time.monotonic() > reported + _PROGRESS_SECONDS:
                progress(_step(tree))
                reported = time.monotonic()
            # A worker takes a second to start, so it has to be worth it.
            if len(workers) < min(processes - 1, len(tree) // _OPEN_NODES_A_WORKER):
                workers.start_one()
            try:
                if len(tree):
                    search.dive(tree)
            except (StoppedError, InputError):
                raise
            except Exception as error:
                raise SolverError(str(error) or type(error).__name__) from error
            workers.exchange(0 if len(tree) else _PROGRESS_SECONDS)


def _step(tree: SearchTree) -> Step:
    node = tree.lowest
    cutoffs = tree.cutoffs(node.vessels)
    late_calls = max(0, int(min(cutoffs.first_at_or_below(node.bound_tonnes) - 1, tree.most_late)))
    gap = 1 - node.bound_tonnes / max(cutoffs.at(late_calls), node.bound_tonnes)
    return Step(node.vessels, late_calls, gap, tree.most_late - late_calls, tree.most_late + 1)


def _front(params: SolveParams, tree: SearchTree, stopped: str | None) -> Front:
    instance, dominance = params.instance, Dominance(params.instance)
    points = dominance.front(tree.incumbents.values(), params.gap - params.precision)
    bounds = [
        bound
        for vessels, lower in tree.lower_bounds().items()
        for bound in stored_bounds(vessels, lower, dominance.cutoffs(points, vessels), tree.most_late, params.gap)
    ]
    gaps = tuple(open_gaps(instance, points, bounds, params.gap))
    if gaps and not stopped:
        stopped = f"{SOLVER_FAILED}: the bounds did not close to the gap; try a larger one"
    if not points and not stopped:
        hours = on_time_hours(instance, params.scope.planned_range_knots(instance)[1]).sum()
        raise InputError(
            f"{instance.name}: no feasible schedule with {params.scope}; "
            f"it takes {math.ceil(hours / WEEK_HOURS)} ships to be on time at every call"
        )
    return Front(
        instance=instance.name,
        instance_hash=instance.content_hash,
        certified=not stopped,
        gap=params.gap,
        scope=params.scope,
        points=tuple(points),
        bounds=tuple(bounds),
        open_gaps=gaps,
        stopped=stopped,
        solvers=solver_versions(),
    )
