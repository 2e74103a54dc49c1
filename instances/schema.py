"""The instance: a loop of port calls, a ship and prices. Hours, nautical miles, knots, tonnes and US dollars."""

import hashlib
import json
import math
import re
from typing import Annotated, Any, Literal, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import AfterValidator, Discriminator, Field, StrictStr, Tag, model_validator

from ..common import (
    MAX_CALLS,
    MAX_HOURS,
    MAX_VESSELS,
    MAX_VOYAGES,
    WEEK_HOURS,
    Count,
    Number,
    Record,
    counted,
    notebook_table,
    visible,
)
from .extensions import Choice, Extension, check_extensions
from .queues import Queue

FORMAT = 1
MAX_STAY_SPREAD = 0.45
MAX_HISTORY = 100_000
# No proof depends on these keys of a call, so they are no part of the content hash.
VARIATION_KEYS = frozenset({"stay_spread", "queue_chance", "stay_history_hours", "queue_history_hours"})


def _rising(pair: tuple[Any, Any]) -> tuple[Any, Any]:
    if pair[0] > pair[1]:
        raise ValueError(f"should be [least, greatest], got {list(pair)}")
    return pair


def _time_of_week(text: str) -> str:
    if not re.fullmatch("(Mon|Tue|Wed|Thu|Fri|Sat|Sun) ([01][0-9]|2[0-3]):[0-5][0-9]", text):
        raise ValueError(f'should be a day and a time, such as "Mon 08:00", got {text!r:.60}')
    return text


def _whole_weeks(hours: tuple[float, ...]) -> tuple[float, ...]:
    total = math.fsum(hours)
    if abs(total - WEEK_HOURS * max(1, round(total / WEEK_HOURS))) > 1e-6:
        raise ValueError(f"should add up to whole weeks of {WEEK_HOURS} hours, but add up to {total:.12g}")
    return hours


def _shape(value: Any) -> str:
    return "<list>" if isinstance(value, list | tuple) else "<number>"


Text = Annotated[StrictStr, Field(min_length=1, max_length=200)]
Amount = Annotated[Number, Field(ge=0, le=1e9)]
Hours = Annotated[Number, Field(ge=0, le=MAX_HOURS)]
SignedHours = Annotated[Number, Field(ge=-MAX_HOURS, le=MAX_HOURS)]
Vessels = Annotated[Count, Field(ge=1, le=MAX_VESSELS)]
Knots = Annotated[Number, Field(ge=0.1, le=100)]
KnotRange = Annotated[tuple[Knots, Knots], AfterValidator(_rising)]
Coefficient = Annotated[Number, Field(ge=-1e6, le=1e6)]
History = Annotated[tuple[Hours, ...], Field(min_length=1, max_length=MAX_HISTORY)]
HoursByVoyage = Annotated[
    Annotated[Hours, Tag("<number>")] | Annotated[tuple[Hours, ...], Tag("<list>")], Discriminator(_shape)
]
SignedHoursByVoyage = Annotated[
    Annotated[SignedHours, Tag("<number>")] | Annotated[tuple[SignedHours, ...], Tag("<list>")], Discriminator(_shape)
]


class Fleet(Record):
    """The ships that may be deployed.

    Attributes:
        vessels: The least and the greatest fleet size `n`.
        charter_usd_per_day: The hire of one ship.
        billed_vessels: If given, this many ships are paid for whatever `n` is, as in the paper's tables.
    """

    vessels: Annotated[tuple[Vessels, Vessels], AfterValidator(_rising)]
    charter_usd_per_day: Amount
    billed_vessels: Vessels | None = None


class Ship(Record):
    """The speeds and fuel use of the ship.

    Attributes:
        speed_knots: The least and the greatest speed, `s_min` and `s_max`.
        planned_speed_knots: A narrower range for the planned top speed `s_v`, if any.
        fuel_tonnes_per_nm: `a`, `b` and `c` of the fuel curve `a s² + b s + c` (Eq. 26).
        heavy_tonnes_per_day: The heavy oil burnt at anchor.
        diesel_tonnes_per_day: The diesel burnt at anchor and at berth.
    """

    speed_knots: KnotRange
    planned_speed_knots: KnotRange | None = None
    fuel_tonnes_per_nm: tuple[Coefficient, Coefficient, Coefficient]
    heavy_tonnes_per_day: Amount
    diesel_tonnes_per_day: Amount

    @property
    def planned_range_knots(self) -> tuple[float, float]:
        """The range of the planned top speed `s_v` (Eq. 24)."""
        return self.planned_speed_knots or self.speed_knots

    def tonnes_per_nm(self, speed_knots: Any) -> Any:
        """Return the fuel per mile at `speed_knots` (Eq. 26): a number, an array or a Pyomo expression, as given."""
        a, b, c = self.fuel_tonnes_per_nm
        return (a * speed_knots + b) * speed_knots + c

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        low, high = self.speed_knots
        if not low <= self.planned_range_knots[0] <= self.planned_range_knots[1] <= high:
            raise ValueError(f"planned_speed_knots must lie within speed_knots, [{low:g}, {high:g}]")
        a, b, _ = self.fuel_tonnes_per_nm
        leanest = min([low, high, min(max(-b / (2 * a), low), high) if a else low], key=self.tonnes_per_nm)
        if self.tonnes_per_nm(leanest) < 1e-9:
            raise ValueError(
                f"fuel_tonnes_per_nm gives {self.tonnes_per_nm(leanest):.4g} at {leanest:.4g} knots, "
                "but must be positive at every speed in speed_knots"
            )
        return self


class Prices(Record):
    """The prices of fuel.

    Attributes:
        heavy_usd_per_tonne: Of heavy oil, which is burnt at sea and at anchor.
        diesel_usd_per_tonne: Of diesel.
    """

    heavy_usd_per_tonne: Amount
    diesel_usd_per_tonne: Amount


class Call(Record):
    """A port call, and the leg from it to the next.

    Attributes:
        port: The port's name.
        distance_nm: The length of the leg to the next call.
        handling_hours: The planned time at berth, `l`.
        window_hours: `W`. An arrival more than this behind its planned time is late.
        queue_hours: The wait of a ship that is behind: one number, or one for each voyage.
        queue: A queue model that gives that wait, in place of `queue_hours`.
        overrun_hours: What handling takes beyond `l`, at least `-l`: one number, or one for each voyage.
        stay_spread: How stays vary in unseen seasons: the Laplace scale of the logarithm of a stay over `l`.
        queue_chance: The chance that a ship that is behind has to wait at all, in unseen seasons.
        stay_history_hours: Recorded stays. If given, unseen seasons draw from these, and not by `stay_spread`.
        queue_history_hours: Recorded waits. If given, unseen seasons draw from these, and not by `queue_chance`.
    """

    port: Text
    distance_nm: Annotated[Number, Field(ge=0.001, le=100_000)]
    handling_hours: Hours
    window_hours: Hours
    queue_hours: HoursByVoyage | None = None
    queue: Queue | None = None
    overrun_hours: SignedHoursByVoyage = 0.0
    stay_spread: Annotated[Number, Field(ge=0, le=MAX_STAY_SPREAD)] | None = None
    queue_chance: Annotated[Number, Field(gt=0, le=1)] | None = None
    stay_history_hours: History | None = None
    queue_history_hours: History | None = None

    @property
    def wait_hours(self) -> float | tuple[float, ...]:
        """The time in the queue, as given or from the queue model."""
        return self.queue.figures().mean_wait_hours if self.queue else self.queue_hours or 0.0

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if (self.queue is None) == (self.queue_hours is None):
            raise ValueError("give either queue_hours or queue")
        if self.queue and not np.max(self.wait_hours) <= MAX_HOURS:
            raise ValueError(f"queue gives a wait of {self.wait_hours:.4g} hours; at most {MAX_HOURS} are allowed")
        if np.min(self.overrun_hours, initial=0) < -self.handling_hours:
            raise ValueError(f"overrun_hours must be at least -handling_hours, {-self.handling_hours:g}")
        return self


class Timetable(Record):
    """The timetable that the service sails today, which `plan` compares its own with. It need not be feasible.

    Attributes:
        first_arrival: The planned arrival at the first call, such as "Mon 08:00".
        transit_hours: For each call, the hours from the arrival there to the next. They add up to whole weeks.
        speed_knots: The planned top speed.
    """

    first_arrival: Annotated[StrictStr, AfterValidator(_time_of_week)] | None = None
    transit_hours: Annotated[tuple[Annotated[Hours, Field(gt=0)], ...], AfterValidator(_whole_weeks)] | None = None
    speed_knots: Knots | None = None


class Instance(Record):
    """One scheduling problem. It is frozen: `instance_from_dict` on an edited `to_dict()` makes a variant.

    Attributes:
        format: The version of the file format, 1.
        name: What tables and fronts call it.
        description: Free text, which is no part of `content_hash`.
        voyages: `K`, the round trips over which one ship is followed.
        wasted_hours: `ω`, the time lost at each call before handling starts.
        co2_per_fuel: The tonnes of CO2 from a tonne of fuel.
        transit_floor: Whether Eq. 25 takes the ship's greatest speed, or the planned top speed.
        max_final_delay_hours: How far behind a feasible schedule may return from the last voyage. `None`: no limit.
        fleet: The fleet sizes and the hire.
        ship: The speeds and the fuel use.
        prices: The prices of fuel.
        calls: The `N` port calls of the loop, in order.
        timetable: What the service sails today, if that is known. It is no part of `content_hash`.
        extensions: What `extend` has added to the model, for each function in turn.
    """

    format: Annotated[Count, Field(ge=FORMAT, le=FORMAT)]
    name: Text
    description: Annotated[StrictStr, Field(max_length=5000)] = ""
    voyages: Annotated[Count, Field(ge=1, le=MAX_VOYAGES)]
    wasted_hours: Hours
    co2_per_fuel: Amount
    transit_floor: Literal["max_speed", "planned_speed"] = "max_speed"
    max_final_delay_hours: Hours | None = None
    fleet: Fleet
    ship: Ship
    prices: Prices
    calls: Annotated[tuple[Call, ...], Field(min_length=1, max_length=MAX_CALLS)]
    timetable: Timetable | None = None
    extensions: tuple[Extension, ...] = ()

    @model_validator(mode="after")
    def _lists_have_their_lengths(self) -> Self:
        for number, call in enumerate(self.calls, 1):
            for key, hours in (("queue_hours", call.queue_hours), ("overrun_hours", call.overrun_hours)):
                if isinstance(hours, tuple) and len(hours) != self.voyages:
                    raise ValueError(
                        f"calls[{number}].{key}: should be a number, or a list with one for each of the "
                        f"{self.voyages} voyages, but has {len(hours)}"
                    )
        transit = self.timetable.transit_hours if self.timetable else None
        if transit and len(transit) != len(self.calls):
            raise ValueError(
                f"timetable.transit_hours: should have one for each of the {len(self.calls)} calls, "
                f"but has {len(transit)}"
            )
        return self

    @model_validator(mode="after")
    def _extensions_fit(self) -> Self:
        check_extensions(self.extensions, len(self.calls), self.voyages)
        return self

    @property
    def arrivals(self) -> int:
        """The number of arrivals that can count as late, `K N`."""
        return self.voyages * len(self.calls)

    @property
    def services(self) -> "tuple[Instance, ...]":
        """The loops to schedule: just this one. A `Network` has several."""
        return (self,)

    @property
    def call_slices(self) -> tuple[slice, ...]:
        """Where each of `services` lies in `calls`."""
        return (slice(0, len(self.calls)),)

    @property
    def vessel_range(self) -> tuple[int, int]:
        """The least and the greatest fleet size."""
        return self.fleet.vessels

    @property
    def limits_final_delay(self) -> bool:
        """Whether there is a `max_final_delay_hours`."""
        return self.max_final_delay_hours is not None

    @property
    def has_constraints(self) -> bool:
        """Whether a schedule that keeps Eqs. 23 to 25 can be infeasible: by its final delay, or by an extension."""
        return self.limits_final_delay or any(extension.constraints for extension in self.extensions)

    @property
    def changes_objectives(self) -> bool:
        """Whether an extension adds to the cost or the CO2, which then no longer follow from the sea fuel."""
        return any(extension.cost_usd or extension.co2_tonnes for extension in self.extensions)

    @property
    def choices(self) -> tuple[Choice, ...]:
        """The decisions that the extensions add, in order."""
        return tuple(choice for extension in self.extensions for choice in extension.choices)

    @property
    def queue_hours(self) -> NDArray[np.float64]:
        """The wait of a ship that is behind, of shape (voyages, calls)."""
        return np.column_stack([np.full(self.voyages, call.wait_hours) for call in self.calls])

    @property
    def port_hours(self) -> NDArray[np.float64]:
        """The time in port without the queue, `l + ω` plus the overrun, of shape (voyages, calls)."""
        handling = [call.handling_hours + np.full(self.voyages, call.overrun_hours) for call in self.calls]
        return np.column_stack(handling) + self.wasted_hours

    @property
    def steady(self) -> bool:
        """Whether queues and overruns are the same on every voyage."""
        return all(bool((hours == hours[0]).all()) for hours in (self.queue_hours, self.port_hours))

    @property
    def content_hash(self) -> str:
        """SHA-256 of all that a proof depends on: not the description, today's timetable or the keys for seasons."""
        # Defaults are left out, so a new optional key changes no hash.
        left_out = {"description": True, "timetable": True, "calls": {"__all__": set(VARIATION_KEYS)}}
        content = self.model_dump(mode="json", exclude_defaults=True, exclude=left_out)
        return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()

    def to_dict(self) -> dict[str, Any]:
        """Return the content of an instance file, without the keys that have their default."""
        return self.model_dump(mode="json", exclude_defaults=True)

    def __repr__(self) -> str:
        return f"<Instance {visible(self._summary())}>"

    __str__ = __repr__

    def _repr_html_(self) -> str:
        header = ["call", "port", "next leg (nm)", "handling (h)", "window (h)", "queue (h)", "overrun (h)"]
        rows = []
        for number, call in enumerate(self.calls, 1):
            hours = (call.handling_hours, call.window_hours, call.wait_hours, call.overrun_hours)
            rows.append([number, call.port, *map(_span, (call.distance_nm, *hours))])
        return notebook_table(f"Instance {self._summary()}", header, rows)

    def _summary(self) -> str:
        fewest, most = self.fleet.vessels
        facts = [
            counted(len(self.calls), "call"),
            f"{sum(call.distance_nm for call in self.calls):,.0f} nm",
            counted(self.voyages, "voyage"),
            (f"{fewest} to " if fewest < most else "") + counted(most, "ship"),
            "steady" if self.steady else "not steady",
        ]
        if self.max_final_delay_hours is not None:
            facts.append(f"final delay at most {self.max_final_delay_hours:g} h")
        if self.extensions:
            facts.append(f"extended by {' + '.join(extension.name for extension in self.extensions)}")
        return f"{self.name}: {', '.join(facts)}"


def _span(values: float | tuple[float, ...]) -> str:
    """A number, or the range of a list with one for each voyage."""
    least, most = (f"{round(float(end), 1):,g}" for end in (np.min(values), np.max(values)))
    return least if least == most else f"{least} to {most}"
