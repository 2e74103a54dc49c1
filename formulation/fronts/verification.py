"""Rechecking a front without a solver: its points, and that its bounds leave room for no other."""

import math
from collections.abc import Iterable, Iterator

import numpy as np
from numpy.typing import NDArray

from ...common import InputError, counted
from ...instances import AnyInstance, Instance, Network, as_instance
from ..simulation import (
    OBJECTIVES,
    NetworkPoint,
    Outcomes,
    Point,
    Simulator,
    first_schedules,
    point_violations,
    uses_the_margin,
    violations,
)
from .certificate import open_gaps
from .dominance import Dominance
from .enclosure import lie_below, local_upper_bounds, staircase
from .front import Front, corner_rows, point_rows
from .sums import least_sums

# A stored value may differ from the simulated one by this much, since machines round differently.
_VALUE_TOLERANCE = 1e-9
# JSON can hold whole numbers that are too large for a float, and `math.isclose` raises on those.
_LARGEST_VALUE = 1e300
_SHOWN_CORNERS = 10
_VALUES = (*OBJECTIVES, "late_calls", "sea_fuel_tonnes", "final_delay_hours", "vessels")


def verify(instance: AnyInstance, front: Front) -> list[str]:
    """Recheck a front without a solver. The bounds themselves are taken on trust: `reprove` checks those.

    For a network it checks the front of each service, and then that the points and the bounds are their sums.

    Args:
        instance: The problem that the front claims to solve.
        front: The front. One that says it is not certified has no fault for that.

    Returns:
        A sentence for each fault, such as a point that is infeasible, misstated, dominated or missing.

    Example:
        >>> from shipfront.formulation import bundled_front
        >>> from shipfront.instances import load_instance
        >>> instance = load_instance("demo")
        >>> verify(instance, bundled_front(instance))
        []
    """
    instance = as_instance(instance)
    if front.instance_hash != instance.content_hash:
        return [f"the front was made for another instance: its instance_hash is not that of this {instance.name}"]
    try:
        fleet_sizes = front.scope.fleet_sizes(instance)
    except InputError as error:
        return [f"the front's scope does not fit the instance: {error}"]
    if isinstance(instance, Network):
        faults = list(_service_faults(instance, front)) or list(_sum_faults(instance, front))
    else:
        simulator = Simulator(instance)
        faults = [
            f"point {number}: {fault}"
            for number, point in enumerate(front.points, 1)
            for fault in _point_faults(simulator, front, point)
        ]
        if front.services:
            faults.append("it has the fronts of services, but the instance is no network")
    if (front.resolution is not None) != instance.changes_objectives:
        needs = "needs one" if instance.changes_objectives else "has a finite front"
        return [*faults, f"its resolution is {front.resolution}, but the instance {needs}"]
    if front.bounds if instance.changes_objectives else front.corners:
        faults.append("it has the bounds of another kind of front: corners go with a resolution, and bounds without")
    if front.certified and (front.stopped or front.open_gaps):
        faults.append("the front is marked as certified, but also as stopped or as having open gaps")
    if isinstance(instance, Instance) and front.resolution is not None:
        return faults or list(_enclosure_faults(instance, front, fleet_sizes, front.resolution))
    faults += _coverage_faults(front, fleet_sizes, front.scope.most_late(instance))
    return faults or [*_dominance_faults(instance, front), *_bound_faults(instance, front, fleet_sizes)]


def _service_faults(network: Network, front: Front) -> Iterator[str]:
    if len(front.services) != len(network.services):
        yield f"it has the fronts of {len(front.services)} services, but the network has {len(network.services)}"
        return
    for number, (service, own) in enumerate(zip(network.services, front.services, strict=True), 1):
        faults = verify(service, own)
        if own.scope != front.scope:
            faults.append(f"its front holds {own.scope}, but the network's holds {front.scope}")
        if front.certified and not own.certified:
            faults.append("its front is not certified, but the network's is marked as certified")
        if own.gap > front.gap:
            faults.append(f"its front has the gap {own.gap:g}, but the network's claims {front.gap:g}")
        yield from (f"service {number} ({service.name}): {fault}" for fault in faults)


def _sum_faults(network: Network, front: Front) -> Iterator[str]:
    """Whether the points and the bounds are sums of the services' own, which have been verified."""
    simulator = Simulator(network)
    verified = [set(own.points) for own in front.services]
    for number, point in enumerate(front.points, 1):
        if not isinstance(point, NetworkPoint) or len(point.services) != len(verified):
            yield f"point {number}: it does not have a point for each of the {len(verified)} services"
            continue
        strangers = [index + 1 for index, part in enumerate(point.services) if part not in verified[index]]
        faults = [f"its part for service {index} is no point of that service's front" for index in strangers]
        faults = faults or list(_value_faults(point, simulator.total(point.services), "its services have"))
        if point.late_calls > front.scope.most_late(network):
            faults.append(f"it is outside the front's scope ({front.scope})")
        yield from (f"point {number}: {fault}" for fault in faults)
    least = least_sums(network, front.services)
    for bound in front.bounds:
        stated = math.inf if bound.sea_fuel_tonnes is None else bound.sea_fuel_tonnes
        if bound.vessels in least and stated > least[bound.vessels].at(bound.late_to) * (1 + _VALUE_TOLERANCE):
            yield (
                f"the bound for {bound.vessels} ships and {bound.late_to} late calls is above the least sum of the "
                f"services' bounds, {least[bound.vessels].at(bound.late_to):.10g} t"
            )


def _value_faults(point: Point, true_point: Point, whose: str) -> Iterator[str]:
    for name in _VALUES:
        stated, true = getattr(point, name), getattr(true_point, name)
        if not (
            abs(stated) < _LARGEST_VALUE
            and math.isclose(stated, true, rel_tol=_VALUE_TOLERANCE, abs_tol=_VALUE_TOLERANCE)
        ):
            yield f"its {name} is given as {stated!r}, but {whose} {true!r}"


def _point_faults(simulator: Simulator[Instance], front: Front, point: Point) -> Iterator[str]:
    instance = simulator.instance
    scope = front.scope
    if reasons := violations(instance, point.schedule):
        yield f"its schedule is infeasible: {'; '.join(reasons)}"
        return
    simulated = simulator.point(point.schedule)
    if reasons := point_violations(instance, simulated):
        yield f"its schedule is infeasible: {'; '.join(reasons)}"
    yield from _value_faults(point, simulated, "its schedule has")
    fixed = ((scope.vessels, point.vessels), (scope.speed_knots, point.speed_knots))
    if any(wanted not in (None, given) for wanted, given in fixed) or point.late_calls > scope.most_late(instance):
        yield f"it is outside the front's scope ({scope})"


def _coverage_faults(front: Front, fleet_sizes: range, most_late: int) -> Iterator[str]:
    for vessels in sorted({bound.vessels for bound in front.bounds} - set(fleet_sizes)):
        yield f"there are bounds for {vessels} ships, which are outside the front's scope or have no schedule"
    for vessels in fleet_sizes:
        spans = sorted((bound.late_from, bound.late_to) for bound in front.bounds if bound.vessels == vessels)
        starts = [0] + [last + 1 for _, last in spans]
        if starts != [first for first, _ in spans] + [most_late + 1] or any(first > last for first, last in spans):
            yield f"the bounds for {vessels} ships do not cover each count of late calls from 0 to {most_late} once"


def _dominance_faults(instance: AnyInstance, front: Front) -> Iterator[str]:
    late = np.array([point.late_calls for point in front.points])
    cutoffs = Dominance(instance).cutoff_rows(front.points, {point.vessels for point in front.points})
    for index, point in enumerate(front.points):
        for rival in np.flatnonzero((late <= point.late_calls) & (cutoffs[point.vessels] <= point.sea_fuel_tonnes)):
            if rival != index:
                yield f"point {index + 1}: it is dominated or repeated by point {rival + 1}"


def _plain_points(instance: Instance, front: Front, fleet_sizes: Iterable[int]) -> list[Point]:
    simulator = Simulator(instance)
    plain = [simulator.point(each) for size in fleet_sizes for each in first_schedules(instance, front.scope, size)]
    # The bounds are about feasible schedules, so no other refutes them.
    return [point for point in plain if not point_violations(instance, point)]


def _bound_faults(instance: AnyInstance, front: Front, fleet_sizes: range) -> Iterator[str]:
    points = [*front.points, *([] if isinstance(instance, Network) else _plain_points(instance, front, fleet_sizes))]
    totals = ([getattr(point, name) for point in points] for name in ("vessels", "late_calls", "sea_fuel_tonnes"))
    for point, refutes in zip(points, front.is_beaten_by(*totals), strict=True):
        if refutes:
            yield (
                f"the bound for {point.vessels} ships and {point.late_calls} late calls is wrong: "
                f"a schedule burns only {point.sea_fuel_tonnes:.10g} t"
            )
    if front.certified:
        for gap in open_gaps(instance, front.points, front.bounds, front.gap):
            yield f"a point is missing, or a bound is too low: {gap}"


def _enclosure_faults(instance: Instance, front: Front, fleet_sizes: range, resolution: float) -> Iterator[str]:
    rows = point_rows(front.points)
    numbered = np.column_stack([rows, np.arange(len(rows), dtype=float)])[np.argsort(rows[:, 2], kind="stable")]
    for late in np.unique(rows[:, 2]):
        steps = staircase(numbered[numbered[:, 2] <= late])
        for index in np.setdiff1d(np.flatnonzero(rows[:, 2] == late), steps[:, 3].astype(int)):
            rival = int(steps[(steps[:, :3] <= rows[index]).all(axis=1), 3][0])
            yield f"point {index + 1}: it is dominated or repeated by point {rival + 1}"
    known = point_rows([*front.points, *_plain_points(instance, front, fleet_sizes)])
    for cost, co2, late in known[front.excludes(*known.T)][:_SHOWN_CORNERS]:
        yield f"a corner is wrong: a schedule with {late:g} late calls has only {cost:.10g} USD and {co2:.10g} t"
    if front.certified:
        corners = local_upper_bounds(rows, front.scope.most_late(instance))
        corners[:, :2] -= resolution * front.scale
        still_open = corners[~lie_below(corners, corner_rows(front.corners), strictly=False)]
        for cost, co2, late in still_open[:_SHOWN_CORNERS]:
            yield (
                f"a point is missing, or a corner is too low: with {late:g} late calls, nothing rules out a schedule "
                f"below {cost:.10g} USD and {co2:.10g} t"
            )
        if len(still_open) > _SHOWN_CORNERS:
            yield f"the same holds in {counted(len(still_open) - _SHOWN_CORNERS, 'more place')}"


def refute(instance: AnyInstance, front: Front, outcomes: Outcomes) -> NDArray[np.bool_]:
    """Tell which `outcomes` of an `instance` refute its `front`. They must be feasible, and in its scope."""
    beaten = front.is_beaten_by(outcomes.vessels, outcomes.late_calls, outcomes.sea_fuel_tonnes)
    if front.corners:
        beaten = front.excludes(outcomes.cost_usd, outcomes.co2_tonnes, outcomes.late_calls)
    for index in np.flatnonzero(beaten).tolist() if instance.extensions else ():
        beaten[index] = not uses_the_margin(instance, outcomes.point(index))
    return beaten
