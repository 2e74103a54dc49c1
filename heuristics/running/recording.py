"""The record of a run: every feasible schedule that improved on all before it."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...common import Floats, compiled
from ...formulation import Outcomes
from ...formulation.simulation import constraint_excess
from ...instances import AnyInstance
from .archives import FuelArchive, ParetoArchive

# Beaten schedules are dropped once there are this many more of them than of those that stand.
_SPARE_ROOM = 1000


@dataclass(frozen=True)
class Improvements:
    """In order, the feasible schedules of a run that improved on all before them.

    Each other feasible schedule of the run is matched or dominated by an earlier one of these. Where cost and CO2 rise
    with the sea fuel, they are those that burned less than all before with their fleet size and no more late calls.
    Where an extension changes the objectives, they are those that no earlier one matched or dominated.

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
    """Keeps the improvements of a run, and the schedules of those that stand. Call it with each batch's `Outcomes`."""

    def __init__(self, instance: AnyInstance) -> None:
        self._instance = instance
        self._has_constraints = instance.has_constraints
        self._archive = ParetoArchive(instance.arrivals) if instance.changes_objectives else FuelArchive(instance)
        self._seen = 0
        self._hash_sum = np.zeros(1, dtype=np.uint64)
        self._numbers = [np.empty(0, dtype=np.int64)]
        self._rows: list[NDArray[Any]] = [np.empty((0, 6))]
        # The decisions of improvements, by the number of their evaluation. Beaten ones are dropped now and then.
        self._decisions: dict[int, Floats] = {}
        self._room = _SPARE_ROOM

    def __call__(self, batch: Outcomes) -> None:
        """Record a batch of schedules, in the order of its rows."""
        count, decisions = len(batch.vessels), batch.decisions
        rows = np.arange(count)
        if self._has_constraints:
            rows = rows[constraint_excess(self._instance, batch) <= 0]
        better = self._archive.add(batch, rows, self._seen + 1)
        if len(better):
            self._numbers.append(self._seen + 1 + better)
            columns = (batch.vessels, batch.late_calls, batch.sea_fuel_tonnes, batch.objectives)
            self._rows.append(np.column_stack(columns)[better])
            self._keep(self._numbers[-1], np.column_stack([column[better] for column in decisions]))
        self._seen += count
        compiled(_add_hashes)(self._hash_sum, np.column_stack(decisions[1:]).view(np.uint64))

    def _keep(self, numbers: NDArray[np.int64], decisions: Floats) -> None:
        self._decisions.update(zip(numbers.tolist(), map(np.copy, decisions), strict=True))
        if len(self._decisions) > self._room:
            self._decisions = {number: self._decisions[number] for number in self._archive.members().tolist()}
            self._room = 2 * len(self._decisions) + _SPARE_ROOM

    def fingerprint(self) -> str:
        """A hash of all the schedules so far, in whatever order and batches they came. It is empty if none did."""
        return f"{int(self._hash_sum[0]):016x}" if self._seen else ""

    def improvements(self) -> Improvements:
        """The record so far."""
        rows = np.concatenate(self._rows)
        vessels, late_calls = rows[:, :2].T.astype(np.int64)
        return Improvements(np.concatenate(self._numbers), vessels, late_calls, rows[:, 2], rows[:, 3:])

    def matches(self, outcomes: Outcomes) -> NDArray[np.bool_]:
        """Tell which `outcomes` would be no improvement. That holds for every feasible schedule that was recorded."""
        return self._archive.matches(outcomes)

    def best_schedules(self) -> tuple[NDArray[Any], ...]:
        """The fleet sizes, speeds, transit times and choices of the improvements that still stand, a row for each."""
        instance = self._instance
        widths = np.cumsum([len(instance.services), len(instance.services), len(instance.calls), len(instance.choices)])
        table = np.array([self._decisions[number] for number in self._archive.members().tolist()])
        vessels, *others = np.split(table.reshape(-1, widths[-1]), widths[:-1], axis=1)
        return vessels.astype(np.int64), *others


def feasible(instance: AnyInstance, outcomes: Outcomes) -> Outcomes:
    """The schedules that keep the limit on the final delay and the constraints of the extensions, if there are any."""
    return outcomes.rows(constraint_excess(instance, outcomes) <= 0)


def _add_hashes(total: NDArray[np.uint64], schedules: NDArray[np.uint64]) -> None:
    """Add a hash of each schedule's decisions to `total[0]`, modulo 2**64. The transit times imply the fleet."""
    spread = np.uint64(0x9E3779B97F4A7C15)  # 2**64 / golden ratio: multiplying by it spreads each bit upwards.
    half = np.uint64(32)  # Shifting by it brings the top half down.
    for row in range(len(schedules)):
        state = np.uint64(0)
        for column in range(schedules.shape[1]):
            state = (state ^ (state >> half) ^ schedules[row, column]) * spread
        total[0] += state ^ (state >> half)
