"""The map from the unit box onto the feasible schedules (Eqs. 23 to 25)."""

import itertools
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..common import WEEK_HOURS, Floats, InputError
from ..formulation import Schedule, Scope
from ..formulation.simulation import transit_floor_hours, violations
from ..instances import AnyInstance, Choice, Instance, Network


class Encoding:
    """Every point of the box is a schedule that meets Eqs. 23 to 25, and every such schedule is a point of the box.

    The variables are the fleet size and the planned speed, each only where it is free, and then a weight for
    each call. The hours that the loop has to spare over Eq. 25 are shared out in proportion to the weights.
    A network has the variables of each service in turn. An extended instance has one more for each of its choices.

    Args:
        instance: The instance or network.
        scope: The fleet size and planned speed that are fixed.

    Attributes:
        fleet_sizes: The fleet sizes that have such a schedule. For a network, the totals.
        variables: How many variables there are.
        service_starts: The index of each service's first variable. It is `(0,)` for a single loop.
        choice_levels: For each choice, how many values it can take, or 0 if it is continuous.
    """

    def __init__(self, instance: AnyInstance, scope: Scope) -> None:
        self._instance = instance
        self._scope = scope
        self.fleet_sizes = scope.fleet_sizes(instance)
        self._loops = [_LoopEncoding(service, scope) for service in instance.services]
        *starts, self._first_choice = itertools.accumulate((loop.variables for loop in self._loops), initial=0)
        self.service_starts = tuple(starts)
        self._choices = _ChoiceEncoding(instance.choices) if instance.extensions else None
        self.choice_levels = self._choices.levels if self._choices else ()
        self.variables = self._first_choice + len(self.choice_levels)

    def decode(self, x: ArrayLike) -> tuple[NDArray[Any], ...]:
        """Turn variables into schedules.

        Args:
            x: Variables of shape (schedules, variables) or (variables,). They are clipped to the box.

        Returns:
            The fleet sizes and the planned speeds in knots, each of shape (schedules,), or (schedules, services) for
            a network. Then the transit times in hours, of shape (schedules, calls). For an extended instance, last
            the choices, of shape (schedules, choices). These are the arguments of `Simulator.population`.

        Raises:
            InputError: `x` has another shape, or a number that is not finite.
        """
        x = np.array(x, dtype=float, ndmin=2, order="C")
        if x.ndim != 2 or x.shape[1] != self.variables:
            raise InputError(f"the variables must have the shape (schedules, {self.variables}), got {x.shape}")
        if not np.isfinite(x).all():
            raise InputError("the variables must be finite numbers from 0 to 1")
        x = x.clip(0.0, 1.0)
        if self._choices:
            return *self._loops[0].decode(x[:, : self._first_choice]), self._choices.decode(x[:, self._first_choice :])
        if not isinstance(self._instance, Network):
            return self._loops[0].decode(x)
        parts = zip(self._loops, self.service_starts, strict=True)
        decoded = [loop.decode(x[:, start : start + loop.variables]) for loop, start in parts]
        vessels, speeds, transit = zip(*decoded, strict=True)
        return np.array(vessels).T, np.array(speeds).T, np.hstack(transit)

    def encode(self, schedule: Schedule) -> Floats:
        """Find variables that decode to a schedule, up to rounding.

        Args:
            schedule: A schedule that meets Eqs. 23 to 25, and lies in the scope. For a network, a `NetworkSchedule`.

        Returns:
            Its variables, of shape (variables,).

        Raises:
            InputError: No point of the box stands for this schedule.
        """
        reasons = violations(self._instance, schedule)
        parts = list(zip(self._loops, schedule.services, strict=False))  # `violations` names a wrong count.
        if not all(loop.covers(part) for loop, part in parts):
            reasons.append(f"it lies outside {self._scope}")
        if reasons:
            raise InputError(f"{self._instance.name}: the schedule cannot be encoded: {'; '.join(reasons)}")
        choices = self._choices.encode(schedule.choices) if self._choices else []
        return np.concatenate([*(loop.encode(part) for loop, part in parts), choices])


class _ChoiceEncoding:
    """A variable for each choice. The values of an integer have equal shares of the interval, as fleet sizes do."""

    def __init__(self, choices: Sequence[Choice]) -> None:
        self.levels = tuple(int(choice.high - choice.low) + 1 if choice.integer else 0 for choice in choices)
        self._names = [choice.name for choice in choices]
        self._low, self._high = np.array([(choice.low, choice.high) for choice in choices]).reshape(-1, 2).T.copy()
        self._is_integer = np.array(self.levels) > 0
        self._widths = self._high - self._low + self._is_integer

    def decode(self, x: Floats) -> Floats:
        if not self.levels:
            return x
        steps = x * self._widths
        values = self._low + np.where(self._is_integer, np.floor(steps), steps)
        # The sum may round to either side of the upper end.
        return np.where(x < 1, np.minimum(values, self._high), self._high)

    def encode(self, choices: Mapping[str, float]) -> Floats:
        steps = np.array([choices[name] for name in self._names]) - self._low + 0.5 * self._is_integer
        return (steps / np.where(self._widths > 0, self._widths, 1.0)).clip(0.0, 1.0)


class _LoopEncoding:
    """The variables of one service."""

    def __init__(self, instance: Instance, scope: Scope) -> None:
        self._instance = instance
        self._scope = scope
        self.fleet_sizes = scope.fleet_sizes(instance)
        ranges = [scope.speed_range_knots(instance, vessels) for vessels in self.fleet_sizes]
        self._slowest_knots = np.array([low for low, _ in ranges])
        self._fastest_knots = ranges[0][1]
        self._free_fleet = len(self.fleet_sizes) > 1
        self._free_speed = bool((self._slowest_knots < self._fastest_knots).any())
        self._calls = len(instance.calls)
        planned_floor = instance.transit_floor == "planned_speed" and self._free_speed
        self._fixed_floor = None if planned_floor else transit_floor_hours(instance, self._fastest_knots)
        self.variables = int(self._free_fleet) + int(self._free_speed) + self._calls

    def decode(self, x: Floats) -> tuple[NDArray[np.int64], Floats, Floats]:
        sizes = len(self.fleet_sizes)
        choice = np.minimum((x[:, 0] * sizes).astype(np.int64), sizes - 1)
        vessels = self.fleet_sizes.start + choice
        speed = self._slowest_knots[choice]
        if self._free_speed:
            share = x[:, int(self._free_fleet)]
            # This form is exact at both ends; rounding between them must not leave the range.
            speed = np.minimum(
                np.maximum((1 - share) * speed + share * self._fastest_knots, speed), self._fastest_knots
            )
        floor = self._floor_hours(speed)
        spare = np.maximum(WEEK_HOURS * vessels - floor.sum(axis=-1), 0.0)
        weights = x[:, -self._calls :]
        totals = weights.sum(axis=1)
        if not totals.all():
            weights[totals == 0], totals[totals == 0] = 1.0, self._calls
        return vessels, speed, floor + spare[:, None] * (weights / totals[:, None])

    def covers(self, schedule: Schedule) -> bool:
        return schedule.vessels in self.fleet_sizes and self._scope.speed_knots in (None, schedule.speed_knots)

    def encode(self, schedule: Schedule) -> Floats:
        choice = self.fleet_sizes.index(schedule.vessels)
        slowest = self._slowest_knots[choice]
        fleet = [(choice + 0.5) / len(self.fleet_sizes)] if self._free_fleet else []
        speed = [(schedule.speed_knots - slowest) / (self._fastest_knots - slowest or 1.0)] if self._free_speed else []
        spare = np.maximum(np.array(schedule.transit_hours) - self._floor_hours(schedule.speed_knots), 0.0)
        return np.array([*fleet, *speed, *spare / (spare.max() or 1.0)]).clip(0.0, 1.0)

    def _floor_hours(self, speed_knots: ArrayLike) -> Floats:
        return transit_floor_hours(self._instance, speed_knots) if self._fixed_floor is None else self._fixed_floor
