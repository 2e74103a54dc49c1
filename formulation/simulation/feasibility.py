"""Which simulated schedules are feasible: the limit on the final delay, and the constraints of the extensions."""

import functools
import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...common import Floats, InputError
from ...instances import AnyInstance, Instance, Network
from .loop import Loop
from .outcomes import ExtendedOutcomes, Outcomes
from .points import Point, Schedule
from .schedule import MARGIN_HOURS, of_each_service, violations
from .simulator import Simulator

# A constraint that is broken by no more than this is kept but for rounding, and makes no use of the margin.
_ROUNDING = 1e-12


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
    if not (reasons := violations(instance, schedule)):
        point = Simulator(instance).point(schedule)
        if not (reasons := point_violations(instance, point)):
            return point
    raise InputError(f"{instance.name}: the schedule is infeasible: {'; '.join(reasons)}")


def point_violations(instance: AnyInstance, point: Point) -> list[str]:
    """Return a sentence for each constraint that a simulated `point` breaks. It is feasible if there is none."""
    return violations(instance, point.schedule) or of_each_service(instance, _simulated_violations, point.services)


def _simulated_violations(instance: Instance, point: Point) -> list[str]:
    faults = broken_constraints(instance, point.schedule, MARGIN_HOURS) if instance.extensions else []
    if final_delay_excess_hours(instance, point.final_delay_hours) > 0:
        faults.append(
            f"the final delay is {point.final_delay_hours:.12g} hours, "
            f"but must be at most {instance.max_final_delay_hours:.12g} (max_final_delay_hours)"
        )
    return faults


# A proof checks thousands of points of one instance.
_loop_of: Any = functools.lru_cache(maxsize=4)(Loop)


def broken_constraints(instance: Instance, schedule: Schedule, margin: float) -> list[str]:
    """Return a sentence for each constraint of the extensions that a `schedule` breaks by more than `margin`."""
    return [
        f"the constraint {row.name} of {row.extension} comes to {total:.12g}, but must be "
        + (f"at least {row.low:.12g}" if total < row.low else f"at most {row.high:.12g}")
        for row, total in _loop_of(instance).constraint_sums(schedule)
        if not max(row.low - total, total - row.high) <= margin
    ]


def uses_the_margin(instance: AnyInstance, point: Point) -> bool:
    """Whether a feasible `point` keeps a constraint of an extension, or a choice's range, only thanks to the margin.

    Bounds are proven without the margin. On a constraint in small numbers, such as the pace, it is worth more than a
    front's gap, so such a point refutes no front.
    """
    if isinstance(instance, Network) or not instance.extensions:
        return False
    sums = [(row.low, total, row.high) for row, total in _loop_of(instance).constraint_sums(point.schedule)]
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
