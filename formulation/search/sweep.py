"""The epsilon-constraint sweep over late calls, which gives the whole front with the bounds that prove it."""

import contextlib
import math
import time
from collections.abc import Callable
from dataclasses import dataclass

from ..instances import InputError, Instance
from .certificate import open_gaps, stored_bounds
from .dominance import Dominance
from .first_schedules import first_schedules, on_time_hours
from .front import DEFAULT_GAP, GREATEST_GAP, LEAST_GAP, Front
from .fuel import require_convex
from .ledger import Goal, Ledger
from .legs import Legs
from .region import whole_region
from .schedule import WEEK_HOURS
from .scope import Scope
from .simulator import Simulator
from .spawning import worker_count
from .stopping import SOLVER_FAILED, SolverError, Stop, StoppedError
from .versions import solver_versions
from .workers import Workers

# Far more than can be proven, but past it even reading the model in would overrun a time limit.
MAX_MODELLED_ARRIVALS = 5000
_OPEN_REGIONS_A_WORKER = 60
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
    stop, goal = Stop(time_limit), Goal(instance, scope or Scope(), gap, reductions)
    if not LEAST_GAP <= gap <= GREATEST_GAP:
        raise InputError(f"the gap must be from {LEAST_GAP:g} to {GREATEST_GAP:g}, got {gap}")
    processes, ledger, stopped = worker_count(workers), _first_ledger(goal), None
    with stop.catching_ctrl_c():
        try:
            _seed(goal, ledger, stop)
            _sweep(goal, ledger, stop, processes, progress)
        except StoppedError as error:
            stopped = str(error)
        except SolverError as error:
            stopped = f"{SOLVER_FAILED}: {error}"
        return _front(goal, ledger, stopped)


def _first_ledger(goal: Goal) -> Ledger:
    require_convex(goal.instance)
    legs, ledger = Legs(goal.instance, goal.scope, fold=goal.reductions), Ledger(goal)
    if legs.count > MAX_MODELLED_ARRIVALS:
        raise InputError(
            f"{goal.instance.name}: calls × voyages is {legs.count}, but the model of all voyages takes at most "
            f"{MAX_MODELLED_ARRIVALS}; only a steady instance can have more"
        )
    ledger.push(*(whole_region(legs, vessels) for vessels in goal.scope.fleet_sizes(goal.instance)))
    return ledger


def _seed(goal: Goal, ledger: Ledger, stop: Stop) -> None:
    simulator = Simulator(goal.instance)
    for vessels in reversed(goal.scope.fleet_sizes(goal.instance)):
        ledger.offer(*map(simulator.point, first_schedules(goal.instance, goal.scope, vessels)))
        stop.check()


def _sweep(goal: Goal, ledger: Ledger, stop: Stop, processes: int, progress: Callable[[Step], None] | None) -> None:
    from .outer_approximation import Prover

    prover, reported = Prover(goal, stop), -math.inf
    with contextlib.closing(Workers(goal, ledger)) as workers:
        while len(ledger) or workers.busy:
            stop.check()
            if progress and len(ledger) and time.monotonic() > reported + _PROGRESS_SECONDS:
                progress(_step(ledger))
                reported = time.monotonic()
            # A worker takes a second to start, so it has to be worth it.
            if len(workers) < min(processes - 1, len(ledger) // _OPEN_REGIONS_A_WORKER):
                workers.start_one()
            try:
                if len(ledger):
                    prover.dive(ledger)
            except (StoppedError, InputError):
                raise
            except Exception as error:
                raise SolverError(str(error) or type(error).__name__) from error
            workers.exchange(0 if len(ledger) else _PROGRESS_SECONDS)


def _step(ledger: Ledger) -> Step:
    region = ledger.lowest
    cutoffs = ledger.cutoffs(region.vessels)
    late_calls = max(0, int(min(cutoffs.first_at_or_below(region.bound_tonnes) - 1, ledger.most_late)))
    gap = 1 - region.bound_tonnes / max(cutoffs.at(late_calls), region.bound_tonnes)
    return Step(region.vessels, late_calls, gap, ledger.most_late - late_calls, ledger.most_late + 1)


def _front(goal: Goal, ledger: Ledger, stopped: str | None) -> Front:
    instance, dominance = goal.instance, Dominance(goal.instance)
    points = dominance.front(ledger.points.values(), goal.gap - goal.precision)
    bounds = [
        bound
        for vessels, lower in ledger.lower_bounds().items()
        for bound in stored_bounds(vessels, lower, dominance.cutoffs(points, vessels), ledger.most_late, goal.gap)
    ]
    gaps = tuple(open_gaps(instance, points, bounds, goal.gap))
    if gaps and not stopped:
        stopped = f"{SOLVER_FAILED}: the bounds did not close to the gap; try a larger one"
    if not points and not stopped:
        hours = on_time_hours(instance, goal.scope.planned_range_knots(instance)[1]).sum()
        raise InputError(
            f"{instance.name}: no feasible schedule with {goal.scope}; "
            f"it takes {math.ceil(hours / WEEK_HOURS)} ships to be on time at every call"
        )
    return Front(
        instance=instance.name,
        instance_hash=instance.content_hash,
        certified=not stopped,
        gap=goal.gap,
        scope=goal.scope,
        points=tuple(points),
        bounds=tuple(bounds),
        open_gaps=gaps,
        stopped=stopped,
        solvers=solver_versions(),
    )
