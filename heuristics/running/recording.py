"""The record of a run: every schedule that improved on all before it."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...common import Floats, compiled
from ...formulation import Outcomes
from ...formulation.simulation import final_delay_excess_hours
from ...instances import Instance


@dataclass(frozen=True)
class Improvements:
    """In order, every schedule that burned less than all earlier ones with its fleet size and no more late calls.

    Cost and CO2 rise with the sea fuel, so each other schedule of the run is matched or dominated by an earlier one
    of these. `evaluation` counts from 1, and `objectives` has the columns cost, CO2 and unreliability.
    """

    evaluation: NDArray[np.int64]
    vessels: NDArray[np.int64]
    late_calls: NDArray[np.int64]
    sea_fuel_tonnes: Floats
    objectives: Floats


class Recorder:
    """Watches a problem's evaluations, and keeps the least sea fuel for each fleet size and most late calls."""

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self._fewest, most = instance.fleet.vessels
        self._least_tonnes = np.full((most - self._fewest + 1, instance.arrivals), np.inf)
        self._seen = 0
        self._numbers = [np.empty(0, dtype=np.int64)]
        self._rows: list[NDArray[Any]] = [np.empty((0, 6))]
        self._holders: dict[tuple[Any, Any], tuple[Any, Any, Floats]] = {}
        self._calls = len(instance.calls)

    def __call__(self, batch: Outcomes) -> None:
        fleets = batch.vessels - self._fewest
        fuel = batch.sea_fuel_tonnes
        if self._instance.max_final_delay_hours is not None:
            # An infeasible schedule improves on nothing.
            fuel = np.where(final_delay_excess_hours(self._instance, batch.final_delay_hours) > 0, np.inf, fuel)
        better = compiled(_lower)(self._least_tonnes, fleets, batch.late_calls, fuel)
        if len(better):
            self._numbers.append(self._seen + 1 + better)
            columns = (batch.vessels, batch.late_calls, batch.sea_fuel_tonnes, batch.objectives)
            self._rows.append(np.column_stack(columns)[better])
            for row in better.tolist():
                holder = batch.sea_fuel_tonnes[row], batch.speed_knots[row], batch.transit_hours[row].copy()
                self._holders[batch.vessels[row], batch.late_calls[row]] = holder
        self._seen += len(fleets)

    def improvements(self) -> Improvements:
        rows = np.concatenate(self._rows)
        vessels, late_calls = rows[:, :2].T.astype(np.int64)
        return Improvements(np.concatenate(self._numbers), vessels, late_calls, rows[:, 2], rows[:, 3:])

    def least_tonnes(self, vessels: NDArray[np.int64], late_calls: NDArray[np.int64]) -> Floats:
        return self._least_tonnes[vessels - self._fewest, late_calls]

    def best_schedules(self) -> tuple[NDArray[np.int64], Floats, Floats]:
        """The fleet sizes, speeds and transit times of the improvements that still stand."""
        standing = [
            (vessels, speed, *transit)
            for (vessels, late), (tonnes, speed, transit) in sorted(self._holders.items())
            if tonnes <= self._least_tonnes[vessels - self._fewest, late]
        ]
        table = np.array(standing).reshape(-1, 2 + self._calls)
        return table[:, 0].astype(np.int64), table[:, 1], table[:, 2:]


def feasible(instance: Instance, outcomes: Outcomes) -> Outcomes:
    """The schedules that keep the instance's limit on the final delay: all of them, if it has none."""
    kept = final_delay_excess_hours(instance, outcomes.final_delay_hours) <= 0
    return Outcomes(**{name: column[kept] for name, column in vars(outcomes).items()})


def _lower(least: Floats, fleets: NDArray[np.int64], late_calls: NDArray[np.int64], fuel: Floats) -> NDArray[np.int64]:
    """Lower the table by each schedule in turn, and return the rows of those that did lower it."""
    better = np.zeros(len(fuel), dtype=np.bool_)
    for row in range(len(fuel)):
        for late in range(late_calls[row], least.shape[1]):
            if not fuel[row] < least[fleets[row], late]:
                break
            least[fleets[row], late] = fuel[row]
            better[row] = True
    return np.flatnonzero(better)
