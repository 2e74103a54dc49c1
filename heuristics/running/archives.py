"""The best schedules so far: by their objectives in general, and by their sea fuel where that decides.

Both archives know a schedule by the number of its evaluation, and have the same three methods.
"""

import numpy as np
from numpy.typing import NDArray

from ...common import Floats, compiled
from ...formulation import Outcomes
from ...instances import AnyInstance

Indices = NDArray[np.int64]


class ParetoArchive:
    """The schedules that no other dominates, each with at most `most_late` late calls. Of equals the first stays.

    They lie in one table, sorted by late calls and then by cost. So each count of late calls is a staircase of falling
    CO2, in which a binary search finds the only step that could match a schedule.
    """

    def __init__(self, most_late: int) -> None:
        # The columns are the cost, the CO2 and the number. A count's staircase runs from its start to the next one's.
        self._table = np.empty((0, 3))
        self._starts = np.zeros(most_late + 2, dtype=np.int64)

    def add(self, batch: Outcomes, rows: Indices, first_number: int) -> Indices:
        """Offer these `rows` of a batch in turn, and return those that entered. Row 0 has the `first_number`."""
        size = self._starts[-1]
        if size + len(rows) > len(self._table):
            self._table = np.concatenate([self._table[:size], np.empty((size + 2 * len(rows), 3))])
        return rows[self._offer(batch, rows, first_number, insert=True)]

    def matches(self, outcomes: Outcomes) -> NDArray[np.bool_]:
        """Tell which `outcomes` would not enter."""
        return ~self._offer(outcomes, np.arange(len(outcomes.vessels)), 0, insert=False)

    def members(self) -> Indices:
        """The numbers of the members, by late calls and cost."""
        return self._table[: self._starts[-1], 2].astype(np.int64)

    def _offer(self, batch: Outcomes, rows: Indices, first_number: int, *, insert: bool) -> NDArray[np.bool_]:
        offered = batch.cost_usd[rows], batch.co2_tonnes[rows], batch.late_calls[rows], first_number + rows
        return compiled(_offer_to_staircases)(self._table, self._starts, *offered, insert)


class FuelArchive:
    """For each fleet size, the schedules that burn least for their count of late calls or fewer."""

    def __init__(self, instance: AnyInstance) -> None:
        self._fewest, most = instance.vessel_range
        shape = most - self._fewest + 1, instance.arrivals  # The first arrival is never late.
        self._least_tonnes = np.full(shape, np.inf)
        # The member with just this count of late calls, or 0.
        self._numbers = np.zeros(shape, dtype=np.int64)

    def add(self, batch: Outcomes, rows: Indices, first_number: int) -> Indices:
        """Offer these `rows` of a batch in turn, and return those that entered. Row 0 has the `first_number`."""
        offered = batch.vessels - self._fewest, batch.late_calls, batch.sea_fuel_tonnes
        return compiled(_lower_least_fuel)(self._least_tonnes, self._numbers, *offered, rows, first_number)

    def matches(self, outcomes: Outcomes) -> NDArray[np.bool_]:
        """Tell which `outcomes` would not enter."""
        return outcomes.sea_fuel_tonnes >= self._least_tonnes[outcomes.vessels - self._fewest, outcomes.late_calls]

    def members(self) -> Indices:
        """The numbers of the members, by fleet size and late calls."""
        return self._numbers[self._numbers > 0]


def _offer_to_staircases(
    table: Floats, starts: Indices, costs: Floats, co2s: Floats, late_calls: Indices, numbers: Indices, insert: bool
) -> NDArray[np.bool_]:
    """Tell which schedules no member matches. With `insert`, each of those enters, and ousts what it dominates."""

    def first_dearer(count: int, cost: float) -> int:
        low, high = starts[count], starts[count + 1]
        while low < high:
            middle = (low + high) // 2
            low, high = (middle + 1, high) if table[middle, 0] <= cost else (low, middle)
        return low

    def move(source: int, target: int) -> None:
        for column in range(3):
            table[target, column] = table[source, column]

    is_new = np.ones(len(costs), dtype=np.bool_)
    for row in range(len(costs)):
        cost, co2, late = costs[row], co2s[row], late_calls[row]
        for count in range(late, -1, -1):
            step = first_dearer(count, cost) - 1
            if step >= starts[count] and table[step, 1] <= co2:
                is_new[row] = False
                break
        if not (insert and is_new[row]):
            continue
        removed = 0
        for count in range(late, len(starts) - 1):
            # What it dominates in a staircase is one stretch of steps, from `first` to before `last`.
            start, end = starts[count], starts[count + 1]
            first = last = first_dearer(count, cost)
            if first > start and table[first - 1, 0] == cost and table[first - 1, 1] >= co2:
                first -= 1
            while last < end and table[last, 1] >= co2:
                last += 1
            if removed:
                for step in range(start, first):
                    move(step, step - removed)
            starts[count] -= removed
            removed += last - first
            if removed:
                for step in range(last, end):
                    move(step, step - removed)
        starts[-1] -= removed
        place = first_dearer(late, cost)
        for step in range(starts[-1], place, -1):
            move(step - 1, step)
        table[place, 0], table[place, 1], table[place, 2] = cost, co2, numbers[row]
        for count in range(late + 1, len(starts)):
            starts[count] += 1
    return is_new


def _lower_least_fuel(
    least: Floats, numbers: Indices, fleets: Indices, late_calls: Indices, fuel: Floats, rows: Indices, first: int
) -> Indices:
    """Lower the table by each of the `rows` in turn, and return those that did lower it."""
    better = np.zeros(len(fuel), dtype=np.bool_)
    for row in rows:
        for late in range(late_calls[row], least.shape[1]):
            if not fuel[row] < least[fleets[row], late]:
                break
            least[fleets[row], late] = fuel[row]
            numbers[fleets[row], late] = 0 if better[row] else first + row
            better[row] = True
    return np.flatnonzero(better)
