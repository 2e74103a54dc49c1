"""Which simulated schedules are feasible: the limit on the final delay, and the constraints of the extensions."""

import functools
import itertools
import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...common import WEEK_HOURS, Floats, InputError
from ...instances import AnyInstance, Instance, Network, as_instance
from .loop import Loop
from .outcomes import ExtendedOutcomes, Outcomes
from .points import Point, Schedule
from .schedule import MARGIN_HOURS, of_each_service, violations
from .simulator import Simulator
from .terms import Row

# A constraint that is broken by no more than this is kept but for rounding, and makes no use of the margin.
_ROUNDING = 1e-12
# Sums of transit times in another order differ by less than this.
_ROUNDING_HOURS = 1e-9


def evaluate(instance: AnyInstance, schedule: Schedule) -> Point:
    """Check that a schedule is feasible, and simulate it.

    Args:
        instance: The problem.
        schedule: The decisions. For a network, a `NetworkSchedule`.

    Returns:
        The schedule with its cost, CO2, unreliability and other values.

    Raises:
        InputError: If the schedule breaks Eqs. 23 to 25, the limit on the final delay, or a constraint of an
            extension. It gives the reasons.

    Example:
        >>> from shipfront.formulation import bundled_front
        >>> from shipfront.instances import load_instance
        >>> instance = load_instance("demo")
        >>> schedule = bundled_front(instance).points[-1].schedule
        >>> evaluate(instance, schedule).late_calls
        0
    """
    instance = as_instance(instance)
    if not (reasons := violations(instance, schedule)):
        point = Simulator(instance).point(schedule)
        if not (reasons := point_violations(instance, point)):
            return point
    raise InputError(f"{instance.name}: the schedule is infeasible: {'; '.join(reasons)}")


def point_violations(instance: AnyInstance, point: Point) -> list[str]:
    """Return a sentence for each constraint that a simulated `point` breaks. It is feasible if there is none."""
    return violations(instance, point.schedule) or of_each_service(instance, _simulated_violations, point.services)


def _simulated_violations(instance: Instance, point: Point) -> list[str]:
    faults = []
    if final_delay_excess_hours(instance, point.final_delay_hours) > 0:
        faults.append(
            f"the final delay is {point.final_delay_hours:.12g} hours, "
            f"but must be at most {instance.max_final_delay_hours:.12g} (max_final_delay_hours)"
        )
    return faults + [
        f"the constraint {row.name} of {row.extension} comes to {total:.12g}, but must be "
        + ("" if row.low == row.high else "at least " if total < row.low else "at most ")
        + f"{row.low if total < row.low else row.high:.12g}"
        for row, total in zip(_constraints(instance), constraint_sums(instance, point.schedule), strict=True)
        if not max(row.low - total, total - row.high) <= MARGIN_HOURS
    ]


# A proof checks thousands of points of one instance.
_loop_of: Any = functools.lru_cache(maxsize=4)(Loop)


def _constraints(instance: Instance) -> list[Row]:
    return _loop_of(instance).rows.constraints if instance.extensions else []


def constraint_sums(instance: Instance, schedule: Schedule) -> list[float]:
    """Return what the terms of each constraint of the extensions come to, on the voyages of a `schedule`."""
    return _loop_of(instance).sums_and_delays(schedule)[0] if _constraints(instance) else []


def keeps_clear_of_the_margin(instance: Instance, point: Point) -> bool:
    """Whether a `point` of an extended instance is feasible, and would be the same with half or twice the margin.

    Its schedule must have no `violations`. On the margin's edge, rounding decides, and another simulator may differ.
    """
    loop = _loop_of(instance)
    sums, delays = loop.sums_and_delays(point.schedule)
    least, most = MARGIN_HOURS / 2, 2 * MARGIN_HOURS
    windows = itertools.cycle(call.window_hours for call in instance.calls)
    starts = list(itertools.accumulate(point.transit_hours, initial=0.0))
    return not (
        any(
            max(row.low - total, total - row.high) > least
            for row, total in zip(loop.rows.constraints, sums, strict=True)
        )
        or any(
            least < delay < most or least < delay - window < most
            for delay, window in zip(delays, windows, strict=False)
        )
        or any(call and (starts[call] + most) % WEEK_HOURS < most + _ROUNDING_HOURS for call in loop.timed_calls)
        or 0 < point.final_delay_hours < most
        or point.final_delay_hours - least > (math.inf if (limit := instance.max_final_delay_hours) is None else limit)
    )


def uses_the_margin(instance: AnyInstance, point: Point) -> bool:
    """Whether a feasible `point` keeps a constraint of an extension, or a choice's range, only thanks to the margin.

    Bounds are proven without the margin. On a constraint in small numbers, such as the pace, it is worth more than a
    front's gap, so such a point refutes no front.
    """
    if isinstance(instance, Network):
        return False
    totals = zip(_constraints(instance), constraint_sums(instance, point.schedule), strict=True)
    sums = [(row.low, total, row.high) for row, total in totals]
    sums += [(choice.low, point.choices[choice.name], choice.high) for choice in instance.choices]
    return any(max(low - total, total - high) > _ROUNDING * max(abs(total), 1) for low, total, high in sums)


def constraint_excess(instance: AnyInstance, outcomes: Outcomes) -> Floats:
    """Return the one constraint on simulated schedules, of shape (schedules,). A feasible one keeps it at 0 or less.

    That is `final_delay_excess_hours`. Where an extension's constraints are broken, it is the sum of all violations.
    """
    excess = final_delay_excess_hours(instance, outcomes.final_delay_hours)
    if isinstance(outcomes, ExtendedOutcomes):
        return np.where(outcomes.extension_excess == 0, excess, outcomes.extension_excess + np.maximum(excess, 0))
    return excess


def final_delay_excess_hours(instance: AnyInstance, final_delay_hours: ArrayLike) -> NDArray[np.float64]:
    """The constraint on the final delay, which a feasible schedule keeps at 0 or less.

    Args:
        instance: Its `max_final_delay_hours` is the limit.
        final_delay_hours: The simulated final delays, in any shape. A network's have a last axis for the services.

    Returns:
        Each final delay less the limit, in the same shape. An excess within the margin is 0, and so is every
        excess if the instance has no limit. For a network, the sum over the last axis of the hours by which
        services break their limits, which is never below 0.
    """
    delay = np.asarray(final_delay_hours, dtype=float)
    if isinstance(instance, Network):
        limits = [each.max_final_delay_hours if each.limits_final_delay else math.inf for each in instance.services]
        if delay.shape[-1:] != (len(limits),):
            raise ValueError(f"there must be a final delay for each of the {len(limits)} services")
        excess = delay - np.array(limits)
        return np.where(excess <= MARGIN_HOURS, 0.0, excess).sum(axis=-1)
    if instance.max_final_delay_hours is None:
        return np.zeros_like(delay)
    excess = delay - instance.max_final_delay_hours
    return np.where(excess > MARGIN_HOURS, excess, np.minimum(excess, 0.0))
