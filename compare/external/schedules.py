"""The schedules of a result file, simulated again and held against the values that it states."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...common import WEEK_HOURS, Floats, InputError
from ...formulation import Outcomes, Point, Schedule, Simulator
from ...formulation.fronts import DEFAULT_GAP
from ...formulation.simulation import (
    MARGIN_HOURS,
    Accounts,
    final_delay_excess_hours,
    final_delay_violation,
    transit_floor_hours,
    violations,
)
from ...instances import Instance
from .content import read_shares, value_slack
from .findings import Flag, Mask, findings
from .result_files import ResultTable, Schedules

# A rounded schedule is not flagged if its cost and CO2 are within this share of the stated ones.
_NEGLIGIBLE = 1e-4
# Rows are checked for rounding in batches, to keep the memory small.
_BATCH = 20_000
_COUNTS = frozenset({"unreliability", "late_calls"})

Ranges = dict[str, tuple[Floats, Floats]]


@dataclass(frozen=True)
class Simulated:
    """The schedules of a table, simulated again. Each array has an entry for each row.

    Attributes:
        outcomes: Our simulator's values. Those of an infeasible row mean nothing.
        feasible: Whether the schedule meets Eqs. 23 to 25, and any limit on the final delay.
        confirmed: Whether the row has no fault.
        excused: Whether the row has a fault that rounding explains, and is not flagged for it.
        findings: The faults.
    """

    outcomes: Outcomes
    feasible: Mask
    confirmed: Mask
    excused: Mask
    findings: tuple[Flag, ...]

    def rows(self, lines: list[int]) -> Iterator[tuple[int, str, Point | None]]:
        """Each row's line, "ok" or the kind of its finding, and its point if it is feasible."""
        for index, line in enumerate(lines):
            status = next((finding.kind for finding in self.findings if finding.rows[index]), "ok")
            yield line, status, self.outcomes.point(index) if self.feasible[index] else None


def simulate_again(instance: Instance, results: ResultTable, *, excuse_rounding: bool = False) -> Simulated:
    """Simulate the schedules of a table, and compare the outcome with the values that it states.

    Args:
        instance: The instance that the schedules are for.
        results: The table.
        excuse_rounding: Whether a fault that rounding explains goes unflagged. A broken limit never does.

    Returns:
        Our values, and the rows' faults.

    Raises:
        InputError: If the table has no schedules.
    """
    schedules = results.schedules
    simulator = Simulator(instance)
    if schedules is None:
        raise InputError(f"{results.source}: has no schedules")
    outcomes = _simulate(simulator, schedules)
    keeps_the_limit = final_delay_excess_hours(instance, outcomes.final_delay_hours) <= 0
    feasible = are_feasible(instance, schedules) & keeps_the_limit
    stated = _stated_ranges(instance, results)
    size = len(feasible)
    ours = {name: (getattr(outcomes, name),) * 2 for name in stated}
    explained = np.zeros(size, dtype=bool)
    for rows in _batches(~(feasible & _overlap(stated, ours, size))):
        for name in stated.keys() - _COUNTS:
            slack = value_slack(results.values[name][rows])
            stated[name][0][rows] -= slack
            stated[name][1][rows] += slack
        explained[rows] = _rounding_explains(simulator, schedules[rows], _rows_of(stated, rows))
    # Off the jumps, a rounded schedule gives nearly the stated values, and ours are scored in their place.
    room = {name: 0 if name in _COUNTS else _NEGLIGIBLE for name in stated.keys() - {"final_delay_hours"}}
    nearly = {name: (ours[name][0] * (1 - share), ours[name][1] * (1 + share)) for name, share in room.items()}
    confirmed = feasible & (_overlap(stated, ours, size) | (explained & _overlap(stated, nearly, size)))

    def reason(index: int) -> str:
        if not feasible[index]:
            reasons = violations(instance, _schedule(schedules, index))[:3]
            too_late = final_delay_violation(instance, outcomes.final_delay_hours[index])
            return f"infeasible, as {'; '.join(reasons) or too_late}"
        return "; ".join(_differences(results, stated, outcomes, index))

    unexplained = ~confirmed & ~explained
    excused = ~confirmed & explained & keeps_the_limit & excuse_rounding
    found = findings(
        results,
        reason,
        infeasible=unexplained & ~feasible,
        wrong_figures=unexplained & feasible,
        rounding=~confirmed & explained & ~excused,
    )
    return Simulated(outcomes, feasible, confirmed, excused, tuple(found))


def are_feasible(
    instance: Instance, schedules: Schedules, knots: Floats | float = 0, hours: Floats | None = None
) -> Mask:
    """Check Eqs. 23 to 25 for many schedules at once, as `violations` does for one.

    Args:
        instance: The instance that the schedules are for.
        schedules: The schedules.
        knots: How far each speed may be off, of shape (rows,).
        hours: How far each transit time may be off, of shape (rows, calls).

    Returns:
        For each row, whether a schedule so near to it is feasible.
    """
    vessels, speed, transit = schedules.vessels, schedules.speed_knots, schedules.transit_hours
    (fewest, most), (slowest, fastest) = instance.fleet.vessels, instance.ship.planned_range_knots
    longest, spare = (transit, 0) if hours is None else (transit + hours, hours.sum(axis=1))
    floor = transit_floor_hours(instance, np.clip(speed + knots, slowest - MARGIN_HOURS, fastest + MARGIN_HOURS))
    return (
        (vessels == np.clip(np.round(vessels), fewest, most))
        & (np.abs(transit.sum(axis=1) - WEEK_HOURS * vessels) <= MARGIN_HOURS + spare)  # Eq. 23
        & (speed + knots >= slowest - MARGIN_HOURS)
        & (speed - knots <= fastest + MARGIN_HOURS)  # Eq. 24
        & (longest >= floor - MARGIN_HOURS).all(axis=1)  # Eq. 25
    )


def _simulate(simulator: Simulator, schedules: Schedules) -> Outcomes:
    """The fleet size and the speed of an infeasible row are moved to where they can be simulated."""
    slowest, fastest = simulator.instance.ship.planned_range_knots
    return simulator.population(
        np.clip(schedules.vessels, *simulator.instance.fleet.vessels).astype(np.int64),
        np.clip(schedules.speed_knots, slowest - MARGIN_HOURS, fastest + MARGIN_HOURS),
        schedules.transit_hours,
    )


def _stated_ranges(instance: Instance, results: ResultTable) -> Ranges:
    """The values that agree with each stated value: those within the default gap of it."""
    stated: Ranges = {}
    for name, values in results.values.items():
        if name == "unreliability":
            shares = read_shares(values, results.unreliability_texts, instance.arrivals)
            stated[name] = shares.fewest / instance.arrivals, shares.most / instance.arrivals
        elif name == "late_calls":
            stated[name] = values, values
        else:
            slack = DEFAULT_GAP * np.abs(values) + (10 * MARGIN_HOURS if name == "final_delay_hours" else 0)
            stated[name] = values - slack, values + slack
    return stated


def _rounding_explains(simulator: Simulator, schedules: Schedules, stated: Ranges) -> Mask:
    """Whether the schedules that round to these may be feasible and give the stated values.

    Delay only falls as times and the top speed grow, so the two extremes bracket it and the late calls. They bracket
    the fuel too, but for what a higher top speed burns itself.
    """
    instance, speed, transit = simulator.instance, schedules.speed_knots, schedules.transit_hours
    knots, hours = schedules.slack()
    best, worst = (
        _simulate(simulator, Schedules(schedules.vessels, speed + sign * knots, transit + sign * hours))
        for sign in (1, -1)
    )
    accounts = Accounts(instance)
    burn = instance.ship.tonnes_per_nm
    ratio = np.exp(np.abs(np.log(burn(best.speed_knots) / burn(worst.speed_knots))))
    fuels = np.sort([best.sea_fuel_tonnes, worst.sea_fuel_tonnes], axis=0) * [1 / ratio, ratio]
    ends: dict[str, Any] = {name: (getattr(best, name), getattr(worst, name)) for name in stated}
    ends.update(
        sea_fuel_tonnes=fuels, cost_usd=accounts.cost_usd(fuels, best.vessels), co2_tonnes=accounts.co2_tonnes(fuels)
    )
    reachable = _overlap(stated, {name: ends[name] for name in stated}, len(speed))
    reachable &= final_delay_excess_hours(instance, best.final_delay_hours) <= 0
    return reachable & are_feasible(instance, schedules, knots, hours)


def _overlap(stated: Ranges, simulated: Ranges, size: int) -> Mask:
    agree = np.ones(size, dtype=bool)
    for name, (least, greatest) in simulated.items():
        agree &= np.maximum(stated[name][0], least) <= np.minimum(stated[name][1], greatest)
    return agree


def _rows_of(ranges: Ranges, rows: NDArray[np.intp]) -> Ranges:
    return {name: (low[rows], high[rows]) for name, (low, high) in ranges.items()}


def _batches(rows: Mask) -> Iterator[NDArray[np.intp]]:
    indices = np.flatnonzero(rows)
    return (indices[start : start + _BATCH] for start in range(0, len(indices), _BATCH))


def _schedule(schedules: Schedules, index: int) -> Schedule:
    vessels = schedules.vessels[index].item()
    whole = int(vessels) if vessels.is_integer() and abs(vessels) < 1e9 else vessels
    return Schedule(whole, schedules.speed_knots[index].item(), tuple(schedules.transit_hours[index].tolist()))


def _differences(results: ResultTable, stated: Ranges, outcomes: Outcomes, index: int) -> Iterator[str]:
    for name, (low, high) in stated.items():
        if not low[index] <= (ours := getattr(outcomes, name)[index]) <= high[index]:
            yield f"{name} is {results.values[name][index]:.12g} in the file and {ours:.12g} when simulated"
