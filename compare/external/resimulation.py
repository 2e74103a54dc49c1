"""The schedules of a result file, simulated again and held against the values that it states."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...common import Floats, InputError
from ...formulation import Outcomes, Point
from ...formulation.fronts import DEFAULT_GAP
from ...formulation.simulation import (
    MARGIN_HOURS,
    Accounts,
    ExtensionRows,
    Terms,
    by_service,
    constraint_excess,
    final_delay_excess_hours,
    point_violations,
    violations,
)
from ...instances import AnyInstance, Instance
from .content import Mask, Schedules, read_shares, value_tolerance
from .marks import RowMark, marks
from .result_files import ResultTable

# A rounded schedule is not marked if its cost and CO2 are within this share of the stated ones.
_NEGLIGIBLE = 1e-4
# Rows are checked for rounding in batches, to keep the memory small.
_BATCH = 20_000
_SHOWN_REASONS = 3
_COUNTS = frozenset({"unreliability", "late_calls"})

Ranges = dict[str, tuple[Floats, Floats]]


@dataclass(frozen=True)
class Simulated:
    """The schedules of a table, simulated again. Each array has an entry for each row."""

    outcomes: Outcomes  # Our simulator's values. Those of an infeasible row mean nothing.
    feasible: Mask  # Whether the schedule meets Eqs. 23 to 25, any limit on the final delay, and any extension.
    confirmed: Mask  # Whether the row has no fault.
    excused: Mask  # Whether it has a fault that rounding explains, and is not marked for it.
    marks: tuple[RowMark, ...]

    def rows(self, lines: list[int]) -> Iterator[tuple[int, str, Point | None]]:
        """Each row's line, "ok" or the kind of its mark, and its point if it is feasible."""
        for index, line in enumerate(lines):
            status = next((mark.kind for mark in self.marks if mark.rows[index]), "ok")
            yield line, status, self.outcomes.point(index) if self.feasible[index] else None


def simulate_again(instance: AnyInstance, results: ResultTable, *, excuse_rounding: bool = False) -> Simulated:
    """Simulate the schedules of a table, which must have some, and compare the outcome with the values that it states.

    With `excuse_rounding`, a fault that rounding explains goes unmarked. A broken limit on the final delay, or
    constraint of an extension, never does.
    """
    schedules = results.schedules
    if schedules is None:
        raise InputError(f"{results.source}: has no schedules")
    outcomes = schedules.simulated(instance)
    keeps_the_limit = constraint_excess(instance, outcomes) <= 0
    feasible = schedules.are_feasible(instance) & keeps_the_limit
    stated = _stated_ranges(instance, results)
    size = len(feasible)
    ours = {name: (_value(outcomes, name), _value(outcomes, name)) for name in stated}
    explained = np.zeros(size, dtype=bool)
    doubtful = np.flatnonzero(~(feasible & _overlap(stated, ours, size)))
    for rows in (doubtful[start : start + _BATCH] for start in range(0, len(doubtful), _BATCH)):
        for name in stated.keys() - _COUNTS:
            tolerance = value_tolerance(results.values[name][rows])
            stated[name][0][rows] -= tolerance
            stated[name][1][rows] += tolerance
        ranges = {name: (low[rows], high[rows]) for name, (low, high) in stated.items()}
        explained[rows] = _rounding_explains(instance, schedules[rows], ranges)
    # Unless it makes a ship late, a rounded schedule gives nearly the stated values, and ours are scored.
    room = {name: 0 if name in _COUNTS else _NEGLIGIBLE for name in stated.keys() - {"final_delay_hours"}}
    nearly = {name: _around(ours[name][0], share * np.abs(ours[name][0])) for name, share in room.items()}
    confirmed = feasible & (_overlap(stated, ours, size) | (explained & _overlap(stated, nearly, size)))

    def reason(index: int) -> str:
        if not feasible[index]:
            reasons = violations(instance, schedules.one(instance, index))[:_SHOWN_REASONS]
            reasons = reasons or point_violations(instance, outcomes.point(index))
            return f"infeasible, as {'; '.join(reasons[:_SHOWN_REASONS] if instance.extensions else reasons)}"
        return "; ".join(
            f"{name} is {results.values[name][index]:.12g} in the file and {ours[name][0][index]:.12g} when simulated"
            for name, (low, high) in stated.items()
            if not low[index] <= ours[name][0][index] <= high[index]
        )

    unexplained = ~confirmed & ~explained
    excused = ~confirmed & explained & keeps_the_limit & excuse_rounding
    faults = {"infeasible": unexplained & ~feasible, "wrong_figures": unexplained & feasible}
    found = marks(results, reason, **faults, rounding=~confirmed & explained & ~excused)
    return Simulated(outcomes, feasible, confirmed, excused, tuple(found))


def _stated_ranges(instance: AnyInstance, results: ResultTable) -> Ranges:
    """The values that agree with each stated value: those within the default gap of it."""
    stated: Ranges = {}
    for name, values in results.values.items():
        if name == "unreliability":
            shares = read_shares(values, results.unreliability_texts, instance.arrivals)
            stated[name] = shares.fewest / instance.arrivals, shares.most / instance.arrivals
        elif name == "late_calls":
            stated[name] = values, values
        else:
            tolerance = DEFAULT_GAP * np.abs(values) + (10 * MARGIN_HOURS if name == "final_delay_hours" else 0)
            stated[name] = _around(values, tolerance)
    return stated


def _rounding_explains(instance: AnyInstance, schedules: Schedules, stated: Ranges) -> Mask:
    """Whether the schedules that round to these may be feasible and give the stated values.

    Delay only falls as times and the top speed grow, so the two extremes bracket it and the late calls. They bracket
    the fuel too, but for what a higher top speed burns itself.
    """
    tolerance = knots, hours, _ = schedules.tolerance(instance)
    best, worst = (schedules.moved(by * knots, by * hours).simulated(instance) for by in (1, -1))
    accounts = Accounts(instance)
    speeds = zip(instance.services, by_service(best.speed_knots).T, by_service(worst.speed_knots).T, strict=True)
    burns = [service.ship.tonnes_per_nm(fast) / service.ship.tonnes_per_nm(slow) for service, fast, slow in speeds]
    ratio = np.exp(np.abs(np.log(burns))).max(axis=0)
    fuels = np.sort([best.sea_fuel_tonnes, worst.sea_fuel_tonnes], axis=0) * [1 / ratio, ratio]
    ends: dict[str, Any] = {name: (_value(best, name), _value(worst, name)) for name in stated}
    ends |= {"sea_fuel_tonnes": fuels, "cost_usd": accounts.cost_usd(fuels, best.vessels)}
    ends["co2_tonnes"] = accounts.co2_tonnes(fuels)
    reachable = final_delay_excess_hours(instance, best.final_delay_hours) <= 0
    if isinstance(instance, Instance) and instance.extensions:
        extended = _extended_ends(instance, schedules, tolerance, best, worst)
        reachable &= extended.pop("extension_excess")[0] <= MARGIN_HOURS
        ends |= extended if instance.changes_objectives else {}
    reachable &= _overlap(stated, {name: ends[name] for name in stated}, len(knots))
    return reachable & schedules.are_feasible(instance, tolerance)


def _extended_ends(
    instance: Instance, schedules: Schedules, tolerance: tuple[Floats, Floats, Floats], best: Outcomes, worst: Outcomes
) -> Ranges:
    """About what cost, CO2 and `extension_excess` the schedules that round to these can have.

    An extension's terms may rise with one time and fall with another, so the two extremes do not bracket them. What
    each decision can add is measured beyond the `best` extreme, away from the jumps of a ship that falls behind.
    """
    knots, hours, of_choices = tolerance
    rows = ExtensionRows(instance)

    def by_choices(*sums: Terms) -> Floats:
        slopes = np.zeros(len(instance.choices))
        for (kind, place), coefficient in (term for terms in sums for term in terms.items()):
            if kind == "choice":
                slopes[place] += abs(coefficient)
        return of_choices @ slopes

    spreads = {
        "cost_usd": by_choices(rows.cost_usd),
        "co2_tonnes": by_choices(rows.co2_tonnes),
        "extension_excess": by_choices(*(row.terms for row in rows.constraints)),
    }
    # A row of steps for the speed, and then one for each transit time.
    for steps in 1 + 2 * np.eye(1 + hours.shape[1]):
        further = schedules.moved(steps[0] * knots, steps[1:] * hours).simulated(instance)
        for name, spread in spreads.items():
            spread += np.abs(getattr(further, name) - getattr(best, name))
    own = schedules.simulated(instance)
    values = {name: [getattr(outcomes, name) for outcomes in (own, best, worst)] for name in spreads}
    return {
        name: (np.min(values[name], axis=0) - by, np.max(values[name], axis=0) + by) for name, by in spreads.items()
    }


def _around(values: Floats, tolerance: Floats) -> tuple[Floats, Floats]:
    return values - tolerance, values + tolerance


def _overlap(stated: Ranges, simulated: Ranges, size: int) -> Mask:
    agree = np.ones(size, dtype=bool)
    for name, (least, greatest) in simulated.items():
        agree &= np.maximum(stated[name][0], least) <= np.minimum(stated[name][1], greatest)
    return agree


def _value(outcomes: Outcomes, name: str) -> Floats:
    """A column of our values. A network's table has the greatest of its services' final delays."""
    return by_service(getattr(outcomes, name)).max(axis=1)
