"""Waiting times at a port: Eqs. 1 to 13."""

import math
from dataclasses import dataclass
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from ...common import MAX_BERTHS, MAX_QUEUE_CAPACITY, Count, Floats, Number, Record

ArrivalRate = Annotated[Number, Field(ge=0, le=1e6)]
ServiceDays = Annotated[Number, Field(gt=0, le=1e4)]


@dataclass(frozen=True)
class QueueFigures:
    """The steady state of one queue: the port's under M/M/c, each berth's under M/M/1.

    Attributes:
        occupancy: The offered load for each berth, `ρ`.
        probability_empty: The chance that no ship is there.
        probability_full: The chance that the queue is full, which is the share of ships turned away.
        mean_queue_ships: The mean number of ships that wait.
        mean_wait_days: The mean wait of a ship that is admitted.
    """

    occupancy: float
    probability_empty: float
    probability_full: float
    mean_queue_ships: float
    mean_wait_days: float

    @property
    def mean_wait_hours(self) -> float:
        """The mean wait of a ship that is admitted, in hours."""
        return 24 * self.mean_wait_days


class ShipType(Record):
    """One kind of ship at a port (Eq. 5).

    Attributes:
        arrivals_per_day: How often it comes.
        service_days: Its mean time at berth.
    """

    arrivals_per_day: ArrivalRate
    service_days: ServiceDays


class Queue(Record):
    """A port's queue. Give either `arrivals_per_day` and `service_days`, or `ship_types`.

    Attributes:
        model: "M/M/c" is one queue for all berths. "M/M/1" is one for each berth, with an equal share of the ships.
        arrivals_per_day: The ships that come to the port.
        service_days: A ship's mean time at berth.
        ship_types: Those two values for each kind of ship.
        berths: The number of berths.
        capacity: The most ships, with those at berth; under M/M/1, of each berth. Without it the occupancy must be
            below 1.

    Raises:
        ValueError: If a value is out of its range, or the queue would grow for ever.

    Example:
        >>> Queue(model="M/M/1", arrivals_per_day=1, service_days=0.5).figures().mean_wait_hours
        12.0
    """

    model: Literal["M/M/1", "M/M/c"]
    arrivals_per_day: ArrivalRate | None = None
    service_days: ServiceDays | None = None
    ship_types: Annotated[tuple[ShipType, ...], Field(min_length=1)] | None = None
    berths: Annotated[Count, Field(ge=1, le=MAX_BERTHS)] = 1
    capacity: Annotated[Count, Field(ge=1, le=MAX_QUEUE_CAPACITY)] | None = None

    @model_validator(mode="after")
    def _has_a_steady_state(self) -> Self:
        singles = [self.arrivals_per_day is not None, self.service_days is not None]
        if any(singles) if self.ship_types else not all(singles):
            raise ValueError("give either arrivals_per_day and service_days, or ship_types")
        _, load, servers = self._one_queue()
        # 100 × 0.57 is 57, although the floats' product is just below it.
        if self.capacity is None and load >= servers * (1 - 4 * math.ulp(1.0)):
            raise ValueError(
                f"the occupancy (arrivals_per_day × service_days / berths) is {load / servers:.6g}, "
                "but a queue without a capacity needs it below 1: give a capacity or more berths"
            )
        if self.capacity is not None and self.capacity < servers:
            raise ValueError(f"capacity counts the ships at berth too, so it must be at least berths ({servers})")
        return self

    def _one_queue(self) -> tuple[float, float, int]:
        """Arrival rate, offered load and servers. Adding up the loads of the ship types is Eq. 5."""
        types = [(kind.arrivals_per_day, kind.service_days) for kind in self.ship_types or ()]
        types = types or [(self.arrivals_per_day or 0.0, self.service_days or 0.0)]
        arrivals = math.fsum(rate for rate, _ in types)
        load = math.fsum(rate * days for rate, days in types)
        if self.model == "M/M/1":
            return arrivals / self.berths, load / self.berths, 1
        return arrivals, load, self.berths

    def figures(self) -> QueueFigures:
        """Return the queue's steady state.

        It sums over the states, since the paper's closed forms divide by zero at an occupancy of 1.
        """
        arrivals, load, servers = self._one_queue()
        if load == 0 or arrivals == 0:
            return QueueFigures(0.0, 1.0, 0.0, 0.0, 0.0)
        ships = np.arange((self.capacity or servers) + 1)
        # Eqs. 2 and 7, in logarithms: 200! and 1.5^5000 overflow.
        # Not numpy's log and exp: they round otherwise with AVX-512, and a wait's last bit is enough to change a run.
        log_counts = np.array([math.log(count) for count in range(1, servers + 1)])
        logs = np.append(0.0, np.cumsum(math.log(load) - log_counts[np.minimum(ships[1:], servers) - 1]))
        weights = np.fromiter(map(math.exp, (logs - logs.max()).tolist()), dtype=float)
        if self.capacity is None:
            slack = servers - load
            waiting = weights[-1] * servers / slack  # Eq. 8
            total = weights[:-1].sum() + waiting  # Eq. 6
            length = waiting / total * load / slack  # Eq. 9
            full, admitted = 0.0, 1.0
        else:
            total = weights.sum()  # Eqs. 1 and 10
            length = _sum_as_blas(np.maximum(ships - servers, 0) * weights) / total  # Eqs. 3 and 12
            full, admitted = weights[-1] / total, weights[:-1].sum() / total  # Eq. 11
        wait = length / (arrivals * admitted)  # Eqs. 4 and 13
        return QueueFigures(load / servers, float(weights[0] / total), float(full), float(length), float(wait))


def _sum_as_blas(terms: Floats) -> float:
    """Add in the order of OpenBLAS's dot product for AVX2, which made the bundled waits. `@` varies by processor.

    Blocks of 16 terms are added as a tree, and then the rest one by one.
    """
    in_blocks = len(terms) // 16 * 16
    a, b, c, d = terms[:in_blocks].reshape(-1, 4, 2, 2).sum(axis=0).sum(axis=1)
    return np.append(((a + b) + (c + d)).sum(), terms[in_blocks:]).cumsum()[-1]
