"""Scores for the results of other programs."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...common import Floats
from ...formulation import Front, Outcomes
from ...formulation.fronts import DEFAULT_GAP
from ...formulation.simulation import MARGIN_HOURS, OBJECTIVES, Accounts
from ...instances import Instance
from ..scoring import Scorer, Scores
from .content import FLOAT_NOISE, read_shares, value_slack
from .findings import KINDS, Flag, Mask, findings
from .result_files import ResultTable
from .schedules import simulate_again


@dataclass(frozen=True)
class ScoredSet:
    """The scores of one set of a result file.

    Attributes:
        name: The file, with the labels that tell the set from the file's others.
        file: The file, with its sheet.
        rows: The number of its rows.
        scored: How many of them went into the scores.
        simulated: Whether those count at our simulator's values.
        scores: The indicators.
        flagged: The number of its rows with each kind of fault.
        notes: How its table was read and judged.
    """

    name: str
    file: str
    rows: int
    scored: int
    simulated: bool
    scores: Scores
    flagged: dict[str, int]
    notes: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        """The set as an entry of `sets` in JSON output."""
        facts = {"name": self.name, "file": self.file, "rows": self.rows, "scored": self.scored}
        return {**facts, **self.scores.to_dict(), "simulated": self.simulated, **self.flagged}


@dataclass(frozen=True)
class Verdict:
    """What the rows of a table count as. Each array has an entry for each row.

    Attributes:
        objectives: The values to score, of shape (rows, 3).
        scored: Whether the row is scored.
        simulated: Whether it counts at our simulator's values, and not at those that it states.
        outcomes: Our simulator's values, if the table has schedules.
        findings: The faults.
        notes: How the table was read and judged.
    """

    objectives: Floats
    scored: Mask
    simulated: Mask
    outcomes: Outcomes | None
    findings: list[Flag]
    notes: tuple[str, ...]

    def flagged(self, rows: NDArray[np.intp]) -> dict[str, NDArray[np.intp]]:
        """For each kind of fault, those of these rows that have it."""
        found = dict.fromkeys(KINDS, rows[:0])
        for flag in self.findings:
            found[flag.kind] = np.union1d(found[flag.kind], rows[flag.rows[rows]])
        return found


def score_results(
    instance: Instance, tables: Iterable[ResultTable], front: Front
) -> tuple[list[ScoredSet], list[Flag]]:
    """Score each set of some tables. A row with a sound schedule counts at our simulator's values.

    Args:
        instance: The instance that the results are for.
        tables: From `read_results`.
        front: The reference front.

    Returns:
        The scores of each set, and the faults of each table.
    """
    scorer = Scorer(front)
    sets: list[ScoredSet] = []
    found: list[Flag] = []
    for results in tables:
        verdict = judge(instance, results, front)
        found += verdict.findings
        for name, members in results.sets.items():
            rows = members.rows
            kept = rows[verdict.scored[rows]]
            flagged = {kind: len(faulty) for kind, faulty in verdict.flagged(rows).items()}
            simulated = verdict.outcomes is not None and bool(verdict.simulated[kept].all())
            scores = scorer(verdict.objectives[kept])
            sets.append(
                ScoredSet(name, results.source, len(rows), len(kept), simulated, scores, flagged, verdict.notes)
            )
    return sets, found


def judge(instance: Instance, results: ResultTable, front: Front) -> Verdict:
    """Check the rows of a table against the instance and the front's bounds.

    Args:
        instance: The instance that the results are for.
        results: The table.
        front: The reference front.

    Returns:
        Which rows are scored and at which values, and their faults.
    """
    if results.schedules is not None:
        return _judge_schedules(instance, results, front)
    scored = ~results.breaks_the_limit
    limit = f"it states a final delay past the limit of {instance.max_final_delay_hours} hours (max_final_delay_hours)"
    breaches = findings(results, lambda _: f"infeasible, as {limit}", infeasible=~scored)
    objectives, own = _judge_objectives(instance, results, front, scored)
    return Verdict(objectives, scored, np.zeros_like(scored), None, [*breaches, *own], results.notes)


def _judge_schedules(instance: Instance, results: ResultTable, front: Front) -> Verdict:
    # Another program's log was not written for us to simulate, so its rounded schedules do not cost it its points.
    trusting = not results.is_own_layout and results.values.keys() >= set(OBJECTIVES)
    simulated = simulate_again(instance, results, excuse_rounding=trusting)
    scope = front.scope
    ours = simulated.outcomes
    scored = simulated.confirmed
    inside = ours.late_calls <= scope.most_late(instance)
    if scope.vessels is not None:
        inside &= ours.vessels == scope.vessels
    if scope.speed_knots is not None:
        inside &= np.abs(ours.speed_knots - scope.speed_knots) <= MARGIN_HOURS
    beats = front.is_beaten_by(ours.vessels, ours.late_calls, ours.sea_fuel_tonnes)

    def reason(index: int) -> str:
        point = ours.point(index)
        return (
            f"{point.vessels} ships at {point.speed_knots:g} knots, with {point.late_calls} late calls "
            f"and {point.sea_fuel_tonnes:.12g} tonnes of sea fuel"
        )

    own = findings(results, reason, front_is_wrong=scored & inside & beats, outside_scope=scored & ~inside)
    stated = simulated.excused
    if not stated.any():
        return Verdict(ours.objectives, scored, scored, ours, [*simulated.findings, *own], results.notes)
    objectives, of_stated = _judge_objectives(instance, results, front, stated)
    note = (
        f"{results.source}: {stated.sum():,} of its schedules are rounded too far to simulate, so the values that they "
        "state are scored; to have those checked, save twelve (12) significant digits or more"
    )
    return Verdict(
        objectives=np.where(stated[:, None], objectives, ours.objectives),
        scored=scored | stated,
        simulated=scored,
        outcomes=ours,
        findings=[*simulated.findings, *own, *of_stated],
        notes=(*results.notes, note),
    )


def _judge_objectives(instance: Instance, results: ResultTable, front: Front, rows: Mask) -> tuple[Floats, list[Flag]]:
    """The values that a table states, and the faults of some of its rows."""
    cost, co2 = results.values["cost_usd"], results.values["co2_tonnes"]
    scope = front.scope
    shares = read_shares(results.values["unreliability"], results.unreliability_texts, instance.arrivals)
    late = np.floor(shares.values * instance.arrivals + 1e-6).astype(np.int64)
    ahead = _below_the_bounds(instance, front, cost, co2, late)
    beats = ahead.copy()
    beats[ahead] = _below_the_bounds(
        instance,
        front,
        cost[ahead] + value_slack(cost[ahead]),
        co2[ahead] + value_slack(co2[ahead]),
        np.maximum(late, shares.most)[ahead],
    )
    # Without its schedule, a point beyond the front of one fleet size or speed may well have another.
    restricted = scope.vessels is not None or scope.speed_knots is not None
    too_late = shares.fewest > (instance.arrivals if scope.max_late is None else scope.max_late)

    def reason(index: int) -> str:
        share = f"{results.unreliability_texts[index]}, or {shares.values[index] * instance.arrivals:.6g}"
        point = f"cost {cost[index]:.12g}, CO2 {co2[index]:.12g}, unreliability {share} of {instance.arrivals} calls"
        may_end_late = beats[index] and instance.max_final_delay_hours is not None
        return point + "; its schedule may break max_final_delay_hours" * bool(may_end_late)

    faults = {
        "beats_front": beats & (not restricted),
        "outside_scope": too_late | (beats & restricted),
        "rounded_past_front": ahead & ~beats,
        "coarse_unreliability": (shares.fewest < shares.most) & (shares.values != late / instance.arrivals),
        "impossible_unreliability": shares.fewest > shares.most,
    }
    own = findings(results, reason, **{kind: faulty & rows for kind, faulty in faults.items()})
    return np.column_stack([cost, co2, shares.values]), own


def _below_the_bounds(instance: Instance, front: Front, cost: Floats, co2: Floats, late: NDArray[np.int64]) -> Mask:
    """Which points are cheaper or cleaner than the bound of every fleet size allows with so few late calls."""
    accounts = Accounts(instance)
    below = np.ones(len(cost), dtype=bool)
    counts = np.arange(front.scope.most_late(instance) + 1)
    for vessels in front.scope.fleet_sizes(instance):
        bounds = front.least_fuel_tonnes(vessels, counts) * (1 - max(front.gap, DEFAULT_GAP))
        # Beyond a scope's late calls nothing is known.
        fuel = np.append(bounds, bounds[-1] if len(counts) == instance.arrivals else 0)[np.minimum(late, len(counts))]
        possible = np.isfinite(fuel)
        fuel[~possible] = 0
        below &= ~(
            possible
            & (cost * (1 + FLOAT_NOISE) >= accounts.cost_usd(fuel, vessels))
            & (co2 * (1 + FLOAT_NOISE) >= accounts.co2_tonnes(fuel))
        )
    return below
