"""Scores for the results of other programs."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...common import Floats
from ...formulation import Front, Outcomes
from ...formulation.fronts import DEFAULT_GAP, refute
from ...formulation.simulation import MARGIN_HOURS, OBJECTIVES, Accounts, by_service
from ...instances import AnyInstance
from ..scoring import RatioRange, Scorer, Scores, leaves_a_range
from .content import FLOAT_NOISE, Mask, read_shares, value_tolerance
from .marks import KINDS, RowMark, marks
from .resimulation import simulate_again
from .result_files import ResultTable


@dataclass(frozen=True)
class ScoredSet:
    """The scores of one set of a result file."""

    name: str  # The file, with the labels that tell the set from the file's others.
    file: str  # The file, with its sheet.
    rows: int
    scored: int  # How many of its rows went into the scores.
    simulated: bool  # Whether those count at our simulator's values.
    scores: Scores
    ratio_range: tuple[float, float] | None  # What the true front can give, if this one leaves a range.
    marked: dict[str, int]  # The number of its rows with each kind of fault.
    notes: tuple[str, ...]  # How its table was read and judged.

    def to_dict(self) -> dict[str, Any]:
        """The set as an entry of `sets` in JSON output."""
        facts = {"name": self.name, "file": self.file, "rows": self.rows, "scored": self.scored}
        if self.ratio_range:
            facts["true_hypervolume_ratio_least"], facts["true_hypervolume_ratio_greatest"] = self.ratio_range
        return {**facts, **self.scores.to_dict(), "simulated": self.simulated, **self.marked}


@dataclass(frozen=True)
class Verdict:
    """What the rows of a table count as. Each array has an entry for each row."""

    objectives: Floats  # The values to score, of shape (rows, 3).
    feasible: Mask  # As far as the table shows.
    scored: Mask
    simulated: Mask  # Whether it counts at our simulator's values, and not at those that it states.
    outcomes: Outcomes | None  # Our simulator's values, if the table has schedules.
    marks: list[RowMark]
    notes: tuple[str, ...]  # How the table was read and judged.

    def simulated_rows(self, rows: NDArray[np.intp]) -> Outcomes | None:
        """Our simulator's values for these rows, if all of them came with sound schedules."""
        return self.outcomes.rows(rows) if self.outcomes and self.simulated[rows].all() else None

    def marked(self, rows: NDArray[np.intp]) -> dict[str, NDArray[np.intp]]:
        """For each kind of fault, those of these rows that have it."""
        found = dict.fromkeys(KINDS, rows[:0])
        for mark in self.marks:
            found[mark.kind] = np.union1d(found[mark.kind], rows[mark.rows[rows]])
        return found


def score_results(
    instance: AnyInstance, tables: Iterable[ResultTable], front: Front
) -> tuple[list[ScoredSet], list[RowMark]]:
    """Return the scores of each set, and the marks of each table. A sound schedule counts at our simulator's values."""
    scorer = Scorer(front)
    ranges = RatioRange(instance, front) if leaves_a_range(front) else None
    sets: list[ScoredSet] = []
    found: list[RowMark] = []
    for results in tables:
        verdict = judge(instance, results, front)
        found += verdict.marks
        for name, members in results.sets.items():
            rows = members.rows
            kept = rows[verdict.scored[rows]]
            marked = {kind: len(faulty) for kind, faulty in verdict.marked(rows).items()}
            simulated = verdict.outcomes is not None and bool(verdict.simulated[kept].all())
            points = verdict.objectives[kept]
            facts = name, results.source, len(rows), len(kept), simulated
            sets.append(ScoredSet(*facts, scorer(points), ranges(points) if ranges else None, marked, verdict.notes))
    return sets, found


def judge(instance: AnyInstance, results: ResultTable, front: Front) -> Verdict:
    """Check the rows of a table against the instance and the front's bounds."""
    says = results.says_infeasible
    denied = np.any([np.zeros(len(results.lines), dtype=bool), *says.values()], axis=0)

    def reason(index: int) -> str:
        return f"infeasible, as {next(words for words, rows in says.items() if rows[index])}"

    if results.schedules is not None:
        return _judge_schedules(instance, results, front, denied, reason)
    objectives, own = _judge_objectives(instance, results, front, ~denied)
    found = [*marks(results, reason, infeasible=denied), *own]
    return Verdict(objectives, ~denied, ~denied, np.zeros_like(denied), None, found, results.notes)


def _judge_schedules(
    instance: AnyInstance, results: ResultTable, front: Front, denied: Mask, denial: Callable[[int], str]
) -> Verdict:
    # Another program's log was not written for us to simulate, so its rounded schedules do not cost it its points.
    trusting = not results.is_own_layout and results.values.keys() >= set(OBJECTIVES)
    simulated = simulate_again(instance, results, excuse_rounding=trusting)
    scope = front.scope
    ours = simulated.outcomes
    scored, stated = simulated.confirmed & ~denied, simulated.excused & ~denied
    inside = ours.late_calls <= scope.most_late(instance)
    if scope.vessels is not None:
        inside &= ours.vessels == scope.vessels
    if scope.speed_knots is not None:
        inside &= (np.abs(by_service(ours.speed_knots) - scope.speed_knots) <= MARGIN_HOURS).all(axis=1)
    beats = scored & inside
    beats[beats] = refute(instance, front, ours.rows(beats))

    def reason(index: int) -> str:
        point = ours.point(index)
        values = f"{point.late_calls} late calls and {point.sea_fuel_tonnes:.12g} tonnes of sea fuel"
        if instance.changes_objectives:
            values = f"{point.late_calls} late calls, cost {point.cost_usd:.12g} and CO2 {point.co2_tonnes:.12g}"
        return f"{point.vessels} ships at {point.speed_knots:g} knots, with {values}"

    found = [*simulated.marks, *marks(results, denial, infeasible=denied & (simulated.confirmed | simulated.excused))]
    found += marks(results, reason, front_is_wrong=beats, outside_scope=scored & ~inside)
    objectives, notes = ours.objectives, results.notes
    if stated.any():
        values, of_stated = _judge_objectives(instance, results, front, stated)
        objectives[stated] = values[stated]
        found += of_stated
        notes += (
            f"{results.source}: {stated.sum():,} of its schedules are rounded too far to simulate, so the values that "
            "they state are scored; to have those checked, save twelve (12) significant digits or more",
        )
    return Verdict(objectives, (simulated.feasible & ~denied) | stated, scored | stated, scored, ours, found, notes)


def _judge_objectives(
    instance: AnyInstance, results: ResultTable, front: Front, rows: Mask
) -> tuple[Floats, list[RowMark]]:
    """The values that a table states, and the faults of some of its rows."""
    cost, co2 = results.values["cost_usd"], results.values["co2_tonnes"]
    scope = front.scope
    shares = read_shares(results.values["unreliability"], results.unreliability_texts, instance.arrivals)
    late = np.floor(shares.values * instance.arrivals + 1e-6).astype(np.int64)
    ahead = _below_the_bounds(instance, front, cost, co2, late)
    beats = ahead.copy()
    top_cost, top_co2 = (values[ahead] + value_tolerance(values[ahead]) for values in (cost, co2))
    beats[ahead] = _below_the_bounds(instance, front, top_cost, top_co2, np.maximum(late, shares.most)[ahead])
    # Without its schedule, a point beyond the front of one fleet size or speed may well have another.
    restricted = scope.vessels is not None or scope.speed_knots is not None
    too_late = shares.fewest > (instance.arrivals if scope.max_late is None else scope.max_late)

    def reason(index: int) -> str:
        share = f"{results.unreliability_texts[index]}, or {shares.values[index] * instance.arrivals:.6g}"
        point = f"cost {cost[index]:.12g}, CO2 {co2[index]:.12g}, unreliability {share} of {instance.arrivals} calls"
        if beats[index] and any(extension.constraints for extension in instance.extensions):
            return f"{point}; its schedule may break a constraint of the extended model"
        may_end_late = beats[index] and instance.limits_final_delay
        return f"{point}; its schedule may break max_final_delay_hours" if may_end_late else point

    faults = {
        "beats_front": np.logical_and(beats, not restricted),
        "outside_scope": too_late | (beats & restricted),
        "rounded_past_front": ahead & ~beats,
        "coarse_unreliability": (shares.fewest < shares.most) & (shares.values != late / instance.arrivals),
        "impossible_unreliability": shares.fewest > shares.most,
    }
    own = marks(results, reason, **{kind: faulty & rows for kind, faulty in faults.items()})
    return np.column_stack([cost, co2, shares.values]), own


def _below_the_bounds(instance: AnyInstance, front: Front, cost: Floats, co2: Floats, late: NDArray[np.int64]) -> Mask:
    """Which points are cheaper or cleaner than the bound of every fleet size allows with so few late calls."""
    if front.resolution is not None:
        return front.excludes(cost, co2, np.minimum(late, instance.arrivals - 1))
    accounts = Accounts(instance)
    below = np.ones(len(cost), dtype=bool)
    counts = np.arange(front.scope.most_late(instance) + 1)
    for vessels in front.scope.fleet_sizes(instance):
        bounds = front.least_fuel_tonnes(vessels, counts) * (1 - max(front.gap, DEFAULT_GAP))
        # Beyond a scope's late calls nothing is known.
        fuel = np.append(bounds, bounds[-1] if len(counts) == instance.arrivals else 0)[np.minimum(late, len(counts))]
        possible = np.isfinite(fuel)
        fuel[~possible] = 0
        possible &= cost * (1 + FLOAT_NOISE) >= accounts.cost_usd(fuel, vessels)
        below &= ~(possible & (co2 * (1 + FLOAT_NOISE) >= accounts.co2_tonnes(fuel)))
    return below
