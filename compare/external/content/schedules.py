"""Schedules as a file gives them, which may be rounded or infeasible."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ....common import Floats
from ....formulation import Outcomes, Simulator
from ....formulation.simulation import (
    NetworkSchedule,
    Schedule,
    by_service,
    choice_columns,
    keep_the_constraints,
    keep_their_range,
)
from ....heuristics import Encoding
from ....instances import AnyInstance, Instance
from .rounding import choice_tolerance, schedule_tolerance, variable_tolerance


@dataclass(frozen=True)
class Schedules:
    """Many schedules of an instance."""

    vessels: Floats  # Of shape (rows, services).
    speed_knots: Floats  # Of shape (rows, services).
    transit_hours: Floats  # Of shape (rows, calls).
    choices: Floats  # Of shape (rows, choices).
    encoded: tuple[Encoding, Floats] | None = None  # The encoding and the variables, if they were decoded.

    @staticmethod
    def decoded(encoding: Encoding, variables: Floats) -> "Schedules":
        """The schedules that encoded variables stand for."""
        vessels, speed, transit, *extended = encoding.decode(variables)
        choices = extended[0] if extended else transit[:, :0]
        return Schedules(by_service(vessels).astype(float), by_service(speed), transit, choices, (encoding, variables))

    def __getitem__(self, chosen: NDArray[np.bool_] | NDArray[np.intp]) -> "Schedules":
        encoded = self.encoded and (self.encoded[0], self.encoded[1][chosen])
        decisions = self.vessels, self.speed_knots, self.transit_hours, self.choices
        return Schedules(*(each[chosen] for each in decisions), encoded=encoded)

    def moved(self, knots: Any, hours: Any) -> "Schedules":
        """The same schedules with so much added to each speed and each transit time."""
        return Schedules(self.vessels, self.speed_knots + knots, self.transit_hours + hours, self.choices)

    def one(self, instance: AnyInstance, index: int) -> Schedule:
        """The schedule in a row."""
        fleets = [int(n) if n.is_integer() and abs(n) < 1e9 else n for n in self.vessels[index].tolist()]
        times = (tuple(self.transit_hours[index, calls].tolist()) for calls in instance.call_slices)
        parts = tuple(map(Schedule, fleets, self.speed_knots[index].tolist(), times))
        choices = dict(zip(choice_columns(instance), self.choices[index].tolist(), strict=True))
        return replace(parts[0], choices=choices) if isinstance(instance, Instance) else NetworkSchedule(parts)

    def tolerance(self, instance: AnyInstance) -> tuple[Floats, Floats, Floats]:
        """How far rounding may have moved each speed, in knots, each transit time, in hours, and each choice."""
        is_continuous = np.array([not choice.integer for choice in instance.choices], dtype=bool)
        if self.encoded is None:
            knots = [schedule_tolerance(speed, self.transit_hours)[0] for speed in self.speed_knots.T[1:]]
            first, hours = schedule_tolerance(self.speed_knots[:, 0], self.transit_hours)
            return np.column_stack([first, *knots]), hours, is_continuous * choice_tolerance(self.choices, hours)
        encoding, variables = self.encoded
        knots, hours = np.zeros_like(self.speed_knots), np.zeros_like(self.transit_hours)
        calls = [len(service.calls) for service in instance.services]
        steps = variable_tolerance(variables)
        first_choice = encoding.variables - len(instance.choices)
        for place, step in enumerate(steps.T[:first_choice]):
            moved = variables.copy()
            moved[:, place] += np.where(moved[:, place] < 0.5, step, -step)
            other = Schedules.decoded(encoding, moved)
            same_fleet = other.vessels == self.vessels
            knots += np.where(same_fleet, np.abs(other.speed_knots - self.speed_knots), 0)
            hours += np.where(same_fleet.repeat(calls, axis=1), np.abs(other.transit_hours - self.transit_hours), 0)
        widths = np.array([choice.high - choice.low for choice in instance.choices])
        return knots, hours, is_continuous * widths * steps[:, first_choice:]

    def are_feasible(self, instance: AnyInstance, tolerance: Any = (0.0, 0.0, 0.0)) -> NDArray[np.bool_]:
        """Which rows meet Eqs. 23 to 25 and the choices' ranges, or lie within a `tolerance` of one that does."""
        feasible = keep_the_constraints(instance, self.vessels, self.speed_knots, self.transit_hours, tolerance[:2])
        rooms = np.broadcast_to(tolerance[2], self.choices.shape)
        for choice, values, room in zip(instance.choices, self.choices.T, rooms.T, strict=True):
            feasible &= keep_their_range(choice, values, room)
        return feasible

    def simulated(self, instance: AnyInstance) -> Outcomes:
        """Our values. The fleet size and the speed of an infeasible row are moved to where they can be simulated."""
        vessels = np.clip(self.vessels, *np.array([each.fleet.vessels for each in instance.services]).T)
        speed = np.clip(self.speed_knots, *np.array([each.ship.planned_range_knots for each in instance.services]).T)
        choices = self.choices if instance.extensions else None
        return Simulator(instance).population(vessels.astype(np.int64), speed, self.transit_hours, choices)
