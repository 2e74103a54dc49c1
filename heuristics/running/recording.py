"""The record of a run: every feasible schedule that improved on all before it."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...common import Floats, compiled
from ...formulation import Outcomes
from ...formulation.simulation import final_delay_excess_hours
from ...instances import AnyInstance


@dataclass(frozen=True)
class Improvements:
    """In order, every feasible schedule that burned less than all before it with its fleet size and no more late calls.

    Cost and CO2 rise with the sea fuel, so each other feasible schedule of the run is matched or dominated by an
    earlier one of these.

    Attributes:
        evaluation: The number of the evaluation that found each, counted from 1. The shape is (improvements,).
        vessels: Their fleet sizes.
        late_calls: Their counts of late calls.
        sea_fuel_tonnes: Their sea fuel over all voyages.
        objectives: Their cost, CO2 and unreliability, of shape (improvements, 3).
    """

    evaluation: NDArray[np.int64]
    vessels: NDArray[np.int64]
    late_calls: NDArray[np.int64]
    sea_fuel_tonnes: Floats
    objectives: Floats


class Recorder:
    """Keeps the least sea fuel for each fleet size and most late calls. Call it with the `Outcomes` of each batch."""

    def __init__(self, instance: AnyInstance) -> None:
        self._instance = instance
        self._fewest, most = instance.vessel_range
        self._least_tonnes = np.full((most - self._fewest + 1, instance.arrivals), np.inf)
        self._seen = 0
        self._hash_sum = np.zeros(1, dtype=np.uint64)
        self._numbers = [np.empty(0, dtype=np.int64)]
        self._rows: list[NDArray[Any]] = [np.empty((0, 6))]
        # The sea fuel and then the decisions of the latest improvement at each fleet size and count of late calls.
        self._holders: dict[tuple[int, int], Floats] = {}

    def __call__(self, batch: Outcomes) -> None:
        """Record a batch of schedules, in the order of its rows."""
        fuel = batch.sea_fuel_tonnes
        if self._instance.limits_final_delay:
            fuel = np.where(_keeps_limit(self._instance, batch), fuel, np.inf)  # Infinite fuel improves on nothing.
        better = compiled(_update_least_fuel)(self._least_tonnes, batch.vessels - self._fewest, batch.late_calls, fuel)
        if len(better):
            self._numbers.append(self._seen + 1 + better)
            columns = (batch.vessels, batch.late_calls, batch.sea_fuel_tonnes, batch.objectives)
            self._rows.append(np.column_stack(columns)[better])
            holders = np.column_stack([column[better] for column in (fuel, *batch.decisions)])
            cells = zip(batch.vessels[better].tolist(), batch.late_calls[better].tolist(), strict=True)
            self._holders.update(zip(cells, map(np.copy, holders), strict=True))
        self._seen += len(fuel)
        compiled(_add_hashes)(self._hash_sum, np.column_stack([batch.speed_knots, batch.transit_hours]).view(np.uint64))

    def fingerprint(self) -> str:
        """A hash of all the schedules so far, in whatever order and batches they came. It is empty if none did."""
        return f"{int(self._hash_sum[0]):016x}" if self._seen else ""

    def improvements(self) -> Improvements:
        """The record so far."""
        rows = np.concatenate(self._rows)
        vessels, late_calls = rows[:, :2].T.astype(np.int64)
        return Improvements(np.concatenate(self._numbers), vessels, late_calls, rows[:, 2], rows[:, 3:])

    def least_tonnes(self, vessels: NDArray[np.int64], late_calls: NDArray[np.int64]) -> Floats:
        """The least sea fuel so far with each of these fleet sizes and no more late calls; infinite if none is."""
        return self._least_tonnes[vessels - self._fewest, late_calls]

    def best_schedules(self) -> tuple[NDArray[np.int64], Floats, Floats]:
        """The fleet sizes, speeds and transit times of the improvements that still stand, as a network has them."""
        standing = [
            holder[1:]
            for (vessels, late), holder in sorted(self._holders.items())
            if holder[0] <= self._least_tonnes[vessels - self._fewest, late]
        ]
        services = len(self._instance.services)
        table = np.array(standing).reshape(-1, 2 * services + len(self._instance.calls))
        vessels, speeds, transit = np.split(table, [services, 2 * services], axis=1)
        return vessels.astype(np.int64), speeds, transit


def feasible(instance: AnyInstance, outcomes: Outcomes) -> Outcomes:
    """The schedules that keep the instance's limit on the final delay: all of them, if it has none."""
    return outcomes.rows(_keeps_limit(instance, outcomes))


def _keeps_limit(instance: AnyInstance, outcomes: Outcomes) -> NDArray[np.bool_]:
    return final_delay_excess_hours(instance, outcomes.final_delay_hours) <= 0


def _update_least_fuel(
    least: Floats, fleets: NDArray[np.int64], late_calls: NDArray[np.int64], fuel: Floats
) -> NDArray[np.int64]:
    """Lower the table by each schedule in turn, and return the rows of those that did lower it."""
    better = np.zeros(len(fuel), dtype=np.bool_)
    for row in range(len(fuel)):
        for late in range(late_calls[row], least.shape[1]):
            if not fuel[row] < least[fleets[row], late]:
                break
            least[fleets[row], late] = fuel[row]
            better[row] = True
    return np.flatnonzero(better)


def _add_hashes(total: NDArray[np.uint64], schedules: NDArray[np.uint64]) -> None:
    """Add a hash of each schedule's speeds and transit times to `total[0]`, modulo 2**64. They imply its fleet."""
    spread = np.uint64(0x9E3779B97F4A7C15)  # 2**64 / golden ratio: multiplying by it spreads each bit upwards.
    half = np.uint64(32)  # Shifting by it brings the top half down.
    for row in range(len(schedules)):
        state = np.uint64(0)
        for column in range(schedules.shape[1]):
            state = (state ^ (state >> half) ^ schedules[row, column]) * spread
        total[0] += state ^ (state >> half)
