"""Proving a front's bounds again, with another solver and none of the reductions."""

import dataclasses
import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...instances import AnyInstance, Instance, as_instance
from ..fronts import DEFAULT_GAP, Front, corner_rows
from ..simulation import Point, Scope, Simulator, point_violations, uses_the_margin
from ..solvers import ScipResult, Status, StoppingCriterion, search_below_corners, solve_with_scip


@dataclass(frozen=True)
class Reproof:
    """The result of `reprove`. All bounds are confirmed if both are empty.

    Attributes:
        faults: A sentence for each bound that a simulated schedule refutes.
        undecided: A sentence for each bound that SCIP could neither confirm nor refute.
    """

    faults: tuple[str, ...]
    undecided: tuple[str, ...]


def reprove(
    instance: AnyInstance, front: Front, *, time_limit: float | None = None, progress: Callable[[], None] | None = None
) -> Reproof:
    """Have SCIP look for a schedule below each bound, on the model of all voyages. This is slow past some 25 arrivals.

    Args:
        instance: The problem. Of a network, the bounds of each service are proven: `verify` has checked their sums.
        front: A front of it that has passed `verify`.
        time_limit: Seconds for all bounds together. Those that are left are undecided.
        progress: Called after each bound, or after the corners of each count of late calls.

    Returns:
        The bounds that are wrong, and those that are undecided.

    Raises:
        MissingDependencyError: If the `scip` extra is not installed.
        InputError: If the time limit is negative, or the fuel curve is not convex.
    """
    instance, stop = as_instance(instance), StoppingCriterion(time_limit)
    faults, undecided = [], []
    for service, own in zip(instance.services, front.services or [front], strict=True):
        result = (_reprove_service if own.resolution is None else _reprove_corners)(service, own, stop, progress)
        prefix = f"{service.name}: " if front.services else ""
        faults += [prefix + sentence for sentence in result.faults]
        undecided += [prefix + sentence for sentence in result.undecided]
    return Reproof(tuple(faults), tuple(undecided))


def _reprove_service(
    instance: Instance, front: Front, stop: StoppingCriterion, progress: Callable[[], None] | None
) -> Reproof:
    faults = []
    undecided = []
    for done, bound in enumerate(front.bounds):
        if stop.reason:
            undecided.append(f"{len(front.bounds) - done} more bounds were not tried within the time limit")
            break
        scope = Scope(bound.vessels, front.scope.speed_knots, bound.late_to)
        stated = math.inf if bound.sea_fuel_tonnes is None else bound.sea_fuel_tonnes
        below = stated * (1 - max(front.gap, DEFAULT_GAP))
        result = solve_with_scip(instance, scope, below_tonnes=below, seconds=stop.seconds_left)
        point = _feasible_point(instance, result)
        if point and point.late_calls <= bound.late_to and point.sea_fuel_tonnes < below:
            burns = f"{point.schedule} burns {point.sea_fuel_tonnes:.10g} t"
            faults.append(f"the bound of {stated:.10g} t for {scope} is wrong: {burns}")
        elif result.outcome is not Status.NO_SCHEDULE and result.bound_tonnes < below:
            undecided.append(f"SCIP did not decide the bound for {scope}: its status is {result.status}")
        if progress:
            progress()
    return Reproof(tuple(faults), tuple(undecided))


def _reprove_corners(
    instance: Instance, front: Front, stop: StoppingCriterion, progress: Callable[[], None] | None
) -> Reproof:
    faults, undecided = [], []
    rows = corner_rows(front.corners)
    counts = np.unique(rows[:, 2]).astype(int).tolist()
    for done, late_calls in enumerate(counts):
        if stop.reason:
            undecided.append(f"the corners of {len(counts) - done} more counts were not tried within the time limit")
            break
        scope = dataclasses.replace(front.scope, max_late=late_calls)
        corners = np.unique(rows[rows[:, 2] == late_calls, :2], axis=0)
        # As far below as a schedule must lie to refute them.
        corners -= 2 * DEFAULT_GAP * np.maximum(np.abs(np.nan_to_num(corners, posinf=0)), front.scale)
        is_finite = np.isfinite(corners).all(axis=1)
        for group in filter(len, [corners[is_finite], *corners[~is_finite, None]]):
            result = search_below_corners(instance, scope, group, front.scale, stop.seconds_left)
            point = _feasible_point(instance, result)
            if point and front.excludes(point.cost_usd, point.co2_tonnes, point.late_calls):
                has = f"{point.schedule} has {point.cost_usd:.10g} USD and {point.co2_tonnes:.10g} t"
                faults.append(f"a corner for {scope} is wrong: {has}")
            elif result.outcome is not Status.NO_SCHEDULE:
                undecided.append(f"SCIP did not decide the corners for {scope}: its status is {result.status}")
        if progress:
            progress()
    return Reproof(tuple(faults), tuple(dict.fromkeys(undecided)))


def _feasible_point(instance: Instance, result: ScipResult) -> Point | None:
    """Only a simulated schedule refutes a bound."""
    if result.status == "userinterrupt":
        raise KeyboardInterrupt
    point = Simulator(instance).point(result.schedule) if result.schedule else None
    return None if not point or point_violations(instance, point) or uses_the_margin(instance, point) else point
