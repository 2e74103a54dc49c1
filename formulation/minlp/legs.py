"""The legs that a model spells out: those of all voyages, or of two if the instance is steady."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...common import WEEK_HOURS
from ...instances import Instance
from ..simulation import Schedule, Scope, transit_floor_hours


class Legs:
    """An instance as flat lists. Leg `j` starts with arrival `j`, at call `j % calls`, and ends with arrival `j + 1`.

    If `folded`, the second voyage stands for all later ones, each of them one drift further behind.
    """

    def __init__(self, instance: Instance, scope: Scope, *, fold: bool) -> None:
        self.instance, self.scope = instance, scope
        self.folded = fold and instance.voyages > 1 and instance.steady
        self.voyages = 2 if self.folded else instance.voyages
        self.later_voyages = instance.voyages - self.voyages
        self.calls = len(instance.calls)
        self.count = self.voyages * self.calls
        self.distance_nm = [call.distance_nm for call in instance.calls]
        self.handling_hours = [call.handling_hours for call in instance.calls]
        self.window_hours = [call.window_hours for call in instance.calls] * self.voyages
        self.queue_hours: list[float] = instance.queue_hours[: self.voyages].ravel().tolist()
        self.port_hours: list[float] = instance.port_hours[: self.voyages].ravel().tolist()
        self.repeats = [1] * self.calls + [instance.voyages - 1 if self.folded else 1] * (self.count - self.calls)

    def floor_pace(self, pace: Any) -> Any:
        """The pace in Eq. 25, given the planned one."""
        return pace if self.instance.transit_floor == "planned_speed" else 1 / self.instance.ship.speed_knots[1]

    def least_buffer_hours(self, call: int, pace: float) -> float:
        """The buffer `τ − d / s_v` of a transit time on its floor. It does not rise with the pace."""
        return self.handling_hours[call] + self.distance_nm[call] * (self.floor_pace(pace) - pace)

    def schedule(self, vessels: float, pace: float, transit_hours: ArrayLike) -> Schedule:
        """A solver's decisions, moved by no more than their rounding to where they are exactly feasible."""
        vessels = round(vessels)
        speed = float(np.clip(1 / pace, *self.scope.speed_range_knots(self.instance, vessels)))
        floor = transit_floor_hours(self.instance, speed)
        transit = np.maximum(transit_hours, floor)
        transit[np.argmax(transit - floor)] += WEEK_HOURS * vessels - math.fsum(transit)
        return Schedule(vessels, speed, tuple(transit.tolist()))
