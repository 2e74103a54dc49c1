"""The legs that a model spells out: those of all voyages, or of two if the instance is steady."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...common import ROUNDOFF, WEEK_HOURS
from ...instances import Instance
from ..simulation import Schedule, Scope, transit_floor_hours

# Far more than can be proven, but past it even reading the model in would overrun a time limit.
MAX_MODELLED_ARRIVALS = 5000


class Legs:
    """An instance as flat lists. Leg `j` starts with arrival `j`, at call `j % calls`, and ends with arrival `j + 1`.

    With `fold`, a steady instance of two or more voyages is *folded*: only two voyages are spelt out.

    Attributes:
        folded: Whether voyage 2 stands for all later ones, each of them one drift further behind.
        voyages: The number of voyages that are spelt out.
        later_voyages: The number of those that are not.
        calls: The number of calls.
        count: The number of legs, `voyages × calls`.
        distance_nm: For each call.
        handling_hours: For each call.
        window_hours: For each leg, at its start.
        queue_hours: For each leg, at its start.
        port_hours: For each leg, at its start.
        repeats: For each leg, how many voyages it stands for.
        loop_nm: The length of the loop.
        stay_hours: The hours in queues and ports of all these legs.
    """

    def __init__(self, instance: Instance, scope: Scope, *, fold: bool) -> None:
        self.instance = instance
        self.scope = scope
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
        self.loop_nm = math.fsum(self.distance_nm)
        self.stay_hours = math.fsum(self.queue_hours + self.port_hours)
        self._widest_hours = max(*self.window_hours, instance.max_final_delay_hours or 0.0)

    def rounding_hours(self, vessels: int) -> float:
        """Return a bound on what rounding does to one step of a sum of hours, for a fleet of `vessels` ships.

        That is 16 roundings of all the hours that can make up a delay which is near a window or the limit.
        """
        return 16 * ROUNDOFF * (self.stay_hours + self.voyages * WEEK_HOURS * vessels + self._widest_hours)

    def voyage_and_call(self, arrival: int) -> tuple[int, int]:
        """Return the model's index of an `arrival`, which is counted from 0 over all voyages."""
        return arrival // self.calls + 1, arrival % self.calls + 1

    def fold(self, arrivals: ArrayLike) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
        """Return the leg that stands for each of the `arrivals` of all voyages, and the drifts between the two."""
        arrivals = np.asarray(arrivals, dtype=np.int64)
        drifts = np.maximum(arrivals // self.calls - self.voyages + 1, 0)
        return arrivals - drifts * self.calls, drifts

    def floor_pace(self, pace: Any) -> Any:
        """Return the pace that Eq. 25 takes, in hours a mile, given the planned `pace`."""
        return pace if self.instance.transit_floor == "planned_speed" else 1 / self.instance.ship.speed_knots[1]

    def least_buffer_hours(self, call: int, pace: float) -> float:
        """Return the buffer `τ − d / s_v` of `call` with its transit on the floor. It never rises with `pace`."""
        return self.handling_hours[call] + self.distance_nm[call] * (self.floor_pace(pace) - pace)

    def least_buffers_hours(self, pace: float) -> list[float]:
        """Return `least_buffer_hours` at `pace` for every call."""
        saved = self.floor_pace(pace) - pace
        return [hours + miles * saved for hours, miles in zip(self.handling_hours, self.distance_nm, strict=True)]

    def schedule(
        self, vessels: float, pace: float, transit_hours: ArrayLike, choices: Iterable[float] = ()
    ) -> Schedule:
        """Make a schedule of a solver's decisions, moving them by their rounding so that they keep their ranges."""
        vessels = round(vessels)
        speed = float(np.clip(1 / pace, *self.scope.speed_range_knots(self.instance, vessels)))
        floor = transit_floor_hours(self.instance, speed)
        transit = np.maximum(transit_hours, floor)
        transit[np.argmax(transit - floor)] += WEEK_HOURS * vessels - math.fsum(transit)
        chosen = {
            choice.name: float(min(max(round(value) if choice.integer else value, choice.low), choice.high))
            for choice, value in zip(self.instance.choices, choices, strict=True)
        }
        return Schedule(vessels, speed, tuple(transit.tolist()), chosen)
