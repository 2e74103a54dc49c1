"""The epsilon-constraint sweep over late calls, which gives the whole front with the bounds that prove it."""

from collections.abc import Callable

from ...common import InputError, worker_count
from ...instances import Instance
from ..fronts import DEFAULT_GAP, GREATEST_GAP, LEAST_GAP, Dominance, Front, open_gaps, stored_bounds
from ..simulation import Scope
from ..solvers import SOLVER_FAILED, SolverError, StoppedError, StoppingCriterion, solver_versions
from .fleet_needed import why_no_schedule
from .proof import Proof
from .tree import SearchTree, SolveParams, Step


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
    """Prove the Pareto front of an instance.

    The first large proof with overruns compiles its search, and says so with a warning of the logger `shipfront`.

    Args:
        instance: The problem.
        scope: The part of the front to prove. `None` is all of it.
        gap: The relative gap in sea fuel, from 1e-8 to 0.1.
        time_limit: Seconds, not counting a compile. `None` is no limit.
        workers: How many cores to use. `None` is all. For more than one, a script needs the usual
            `if __name__ == "__main__":`.
        reductions: `False` proves each fleet size alone, on the Pyomo model of all voyages: a slow cross-check.
        progress: Called with where the proof stands, about ten times a second.

    Returns:
        The front, with its bounds. A time limit, Ctrl-C or a failing solver gives the best points so far, in a front
        that is not `certified` and says why it `stopped`.

    Raises:
        InputError: If an argument is out of range, the fuel curve is not convex and rising, or no schedule in scope
            is feasible. The last of these says how many ships it would take.

    Example:
        >>> from shipfront.instances import load_instance
        >>> front = solve(load_instance("tiny-1"), Scope(max_late=0))
        >>> front.certified, front.points[0].late_calls
        (True, 0)
    """
    stop = StoppingCriterion(time_limit)
    if not LEAST_GAP <= gap <= GREATEST_GAP:
        raise InputError(f"the gap must be from {LEAST_GAP:g} to {GREATEST_GAP:g}, got {gap}")
    params = SolveParams(instance, scope or Scope(), gap, reductions)
    cores = worker_count(workers)
    proof = Proof(params, stop, cores, progress)
    stopped = None
    with stop.catching_ctrl_c():
        try:
            proof.run()
        except StoppedError as error:
            stopped = str(error)
        except SolverError as error:
            stopped = f"{SOLVER_FAILED}: {error}"
        front = _front(params, proof.tree, stopped)
        if front.certified and not front.points:
            raise InputError(why_no_schedule(params, stop, cores))
        return front


def _front(params: SolveParams, tree: SearchTree, stopped: str | None) -> Front:
    instance = params.instance
    dominance = Dominance(instance)
    points = dominance.front(tree.incumbents.values(), params.gap - params.precision)
    bounds = [
        bound
        for vessels, lower in tree.lower_bounds().items()
        for bound in stored_bounds(vessels, lower, dominance.cutoffs(points, vessels), tree.most_late, params.gap)
    ]
    gaps = tuple(open_gaps(instance, points, bounds, params.gap))
    if gaps and not stopped:
        stopped = f"{SOLVER_FAILED}: the bounds did not close to the gap; try a larger one"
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
