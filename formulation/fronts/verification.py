"""Rechecking a front without a solver: its points, and that its bounds leave room for no other."""

import itertools
import math
from collections.abc import Iterator

from ...common import InputError
from ...instances import Instance
from ..simulation import Point, Simulator, final_delay_violation, first_schedules, violations
from .certificate import open_gaps
from .dominance import Dominance
from .front import Front

# A stored value may differ from the simulated one by this much, since machines round differently.
_VALUE_TOLERANCE = 1e-9
# JSON can hold whole numbers that are too large for a float, and `math.isclose` raises on those.
_LARGEST_VALUE = 1e300
_VALUES = ("cost_usd", "co2_tonnes", "unreliability", "late_calls", "sea_fuel_tonnes", "final_delay_hours")


def verify(instance: Instance, front: Front) -> list[str]:
    """Recheck a front without a solver. The bounds themselves are taken on trust: `reprove` checks those.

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
    if front.instance_hash != instance.content_hash:
        return [f"the front was made for another instance: its instance_hash is not that of this {instance.name}"]
    try:
        fleet_sizes = front.scope.fleet_sizes(instance)
    except InputError as error:
        return [f"the front's scope does not fit the instance: {error}"]
    simulator = Simulator(instance)
    faults = [
        f"point {number}: {fault}"
        for number, point in enumerate(front.points, 1)
        for fault in _point_faults(simulator, front, point)
    ]
    faults += _coverage_faults(front, fleet_sizes, front.scope.most_late(instance))
    return faults or [*_dominance_faults(instance, front), *_bound_faults(simulator, front, fleet_sizes)]


def _point_faults(simulator: Simulator, front: Front, point: Point) -> Iterator[str]:
    instance = simulator.instance
    scope = front.scope
    if reasons := violations(instance, point.schedule):
        yield f"its schedule is infeasible: {'; '.join(reasons)}"
        return
    simulated = simulator.point(point.schedule)
    if reason := final_delay_violation(instance, simulated.final_delay_hours):
        yield f"its schedule is infeasible: {reason}"
    for name in _VALUES:
        stated, true = getattr(point, name), getattr(simulated, name)
        if not (
            abs(stated) < _LARGEST_VALUE
            and math.isclose(stated, true, rel_tol=_VALUE_TOLERANCE, abs_tol=_VALUE_TOLERANCE)
        ):
            yield f"its {name} is given as {stated!r}, but its schedule has {true!r}"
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


def _dominance_faults(instance: Instance, front: Front) -> Iterator[str]:
    dominance = Dominance(instance)
    for (one, point), (other, rival) in itertools.permutations(enumerate(front.points, 1), 2):
        if dominance.covers(rival, point):
            yield f"point {one}: it is dominated or repeated by point {other}"


def _bound_faults(simulator: Simulator, front: Front, fleet_sizes: range) -> Iterator[str]:
    instance = simulator.instance
    plain = [simulator.point(each) for size in fleet_sizes for each in first_schedules(instance, front.scope, size)]
    # The bounds are about feasible schedules, so one that breaks the limit on the final delay refutes none.
    feasible = [point for point in plain if not final_delay_violation(instance, point.final_delay_hours)]
    for point in (*front.points, *feasible):
        if front.is_beaten_by(point.vessels, point.late_calls, point.sea_fuel_tonnes):
            yield (
                f"the bound for {point.vessels} ships and {point.late_calls} late calls is wrong: "
                f"a schedule burns only {point.sea_fuel_tonnes:.10g} t"
            )
    if front.certified:
        for gap in open_gaps(instance, front.points, front.bounds, front.gap):
            yield f"a point is missing, or a bound is too low: {gap}"
        if front.stopped or front.open_gaps:
            yield "the front is marked as certified, but also as stopped or as having open gaps"
