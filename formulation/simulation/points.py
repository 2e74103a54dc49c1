"""Schedules, the points that they give, and tables of points."""

import csv
import dataclasses
import io
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...instances import AnyInstance, Network

OBJECTIVES = ("cost_usd", "co2_tonnes", "unreliability")


def _repr_without_empty_choices(self: Any) -> str:
    shown = (each.name for each in dataclasses.fields(self) if each.repr and (each.name != "choices" or self.choices))
    return f"{type(self).__name__}({', '.join(f'{name}={getattr(self, name)!r}' for name in shown)})"


@dataclass(frozen=True)
class Schedule:
    """The decisions of the model.

    Attributes:
        vessels: The fleet size `n`.
        speed_knots: The planned top speed `s_v`. A ship with time to spare sails slower.
        transit_hours: For each call, `τ`: the time from the planned arrival there to that at the next call.
        choices: On an extended instance, the value of each of its choices, by name.
    """

    vessels: int
    speed_knots: float
    transit_hours: tuple[float, ...]
    choices: Mapping[str, float] = field(default_factory=dict, hash=False)

    __repr__ = _repr_without_empty_choices

    @property
    def services(self) -> "tuple[Schedule, ...]":
        """The schedule of each service: for a single loop, just this one."""
        return (self,)


@dataclass(frozen=True)
class NetworkSchedule(Schedule):
    """The decisions of a network. Make one as `NetworkSchedule(schedules)`.

    Attributes:
        services: The schedule of each service, in the network's order.
        vessels: The total of their ships.
        speed_knots: The greatest of their planned top speeds.
        transit_hours: The transit times of each in turn.
        choices: Empty, since a network holds no extended service.
    """

    vessels: int = field(init=False, repr=False)
    speed_knots: float = field(init=False, repr=False)
    transit_hours: tuple[float, ...] = field(init=False, repr=False)
    choices: Mapping[str, float] = field(init=False, repr=False, hash=False)
    services: tuple[Schedule, ...] = ()  # pyright: ignore[reportIncompatibleMethodOverride]

    def __post_init__(self) -> None:
        vars(self).update(_joined(self.services), vessels=sum(service.vessels for service in self.services))


@dataclass(frozen=True)
class Point:
    """A schedule with its simulated values.

    Attributes:
        cost_usd: The cost of a year (Eq. 14).
        co2_tonnes: The CO2 of a year (Eq. 15).
        unreliability: The share of arrivals that are late (Eq. 16).
        late_calls: The number of arrivals that are late, over all voyages.
        sea_fuel_tonnes: The fuel that the ship burns at sea, over all voyages.
        final_delay_hours: How far behind it returns from the last voyage, or 0.
        vessels: The fleet size.
        speed_knots: The planned top speed.
        transit_hours: The transit time of each call.
        choices: On an extended instance, the value of each of its choices, by name.
    """

    cost_usd: float
    co2_tonnes: float
    unreliability: float
    late_calls: int
    sea_fuel_tonnes: float
    final_delay_hours: float
    vessels: int
    speed_knots: float
    transit_hours: tuple[float, ...]
    choices: Mapping[str, float] = field(default_factory=dict, hash=False)

    __repr__ = _repr_without_empty_choices

    @property
    def services(self) -> "tuple[Point, ...]":
        """The point of each service: for a single loop, just this one."""
        return (self,)

    @property
    def schedule(self) -> Schedule:
        """The point's decisions alone."""
        return Schedule(self.vessels, self.speed_knots, self.transit_hours, self.choices)

    def to_dict(self) -> dict[str, Any]:
        """Return the fields by name, as `front.json` has them. `choices` is left out if there are none."""
        fields = {**vars(self), "transit_hours": list(self.transit_hours), "choices": dict(self.choices)}
        return {name: value for name, value in fields.items() if name != "choices" or value}


@dataclass(frozen=True)
class NetworkPoint(Point):
    """A point of a network.

    Attributes:
        cost_usd: The sum of its services' costs.
        co2_tonnes: The sum of their CO2.
        unreliability: All late calls over all arrivals.
        late_calls: The total of their late calls.
        sea_fuel_tonnes: The total of their sea fuel.
        vessels: The total of their ships.
        services: The point of each service, in the network's order.
        final_delay_hours: The greatest of their final delays.
        speed_knots: The greatest of their planned top speeds.
        transit_hours: The transit times of each in turn.
        choices: Empty, since a network holds no extended service.
    """

    speed_knots: float = field(init=False, repr=False)
    transit_hours: tuple[float, ...] = field(init=False, repr=False)
    choices: Mapping[str, float] = field(init=False, repr=False, hash=False)
    services: tuple[Point, ...] = ()  # pyright: ignore[reportIncompatibleMethodOverride]

    def __post_init__(self) -> None:
        vars(self).update(_joined(self.services))

    @property
    def schedule(self) -> NetworkSchedule:
        """The point's decisions alone."""
        return NetworkSchedule(tuple(service.schedule for service in self.services))

    def to_dict(self) -> dict[str, Any]:
        """Return the totals by name and the services' points, as `front.json` has them."""
        return {name: getattr(self, name) for name in _TOTALS} | {"services": [p.to_dict() for p in self.services]}


def _joined(services: Sequence[Schedule | Point]) -> dict[str, Any]:
    return {
        "services": tuple(services),
        "speed_knots": max((service.speed_knots for service in services), default=0.0),
        "transit_hours": sum((tuple(service.transit_hours) for service in services), ()),
        "choices": {},
    }


_TOTALS = [each.name for each in dataclasses.fields(Point)][:-3]
# What says which columns a table has: the instance, one of its points, or the number of calls of a single loop.
TableOf = AnyInstance | Point | int


def schedule_columns(of: TableOf) -> list[list[str]]:
    """Return, for each service, the titles of its fleet size, its speed and its transit times in a table.

    A network's titles start with `service_1_` and so on.
    """
    if isinstance(of, int):
        counts = [of]
    elif isinstance(of, Point):
        counts = [len(service.transit_hours) for service in of.services]
    else:
        counts = [len(service.calls) for service in of.services]
    titles = [["vessels", "speed_knots", *(f"transit_hours_{n}" for n in range(1, calls + 1))] for calls in counts]
    if isinstance(of, Network | NetworkPoint):
        return [[f"service_{number}_{title}" for title in own] for number, own in enumerate(titles, 1)]
    return titles


def choice_columns(of: TableOf) -> list[str]:
    """Return the titles of the choices in a table, which are their names."""
    if isinstance(of, int):
        return []
    return list(of.choices) if isinstance(of, Point) else [choice.name for choice in of.choices]


def point_columns(of: TableOf) -> list[str]:
    """Return the header of a table of points: their values, the `schedule_columns(of)` and the `choice_columns(of)`."""
    values = _TOTALS if isinstance(of, Network | NetworkPoint) else _TOTALS[:-1]
    return values + [title for titles in schedule_columns(of) for title in titles] + choice_columns(of)


def point_cells(point: Point) -> list[float]:
    """Return the values of `point`, in the order of `point_columns`."""
    values = _TOTALS if isinstance(point, NetworkPoint) else _TOTALS[:-1]
    cells = [getattr(point, name) for name in values]
    for service in point.services:
        cells += [service.vessels, service.speed_knots, *service.transit_hours]
    return cells + list(point.choices.values())


def objective_rows(points: Iterable[Any]) -> NDArray[np.float64]:
    """Return the cost, CO2 and unreliability of `points`, of shape (points, 3)."""
    return np.array([[getattr(point, name) for name in OBJECTIVES] for point in points]).reshape(-1, 3)


def points_csv(points: Sequence[Point], of: TableOf) -> str:
    """Return `points` as CSV at full precision, under the header of `point_columns(of)`."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([point_columns(of), *map(point_cells, points)])
    return text.getvalue()
