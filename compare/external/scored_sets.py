"""Scores for the results of other programs."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...common import Floats
from ...formulation import Front
from ...formulation.fronts import DEFAULT_GAP
from ...formulation.simulation import MARGIN_HOURS, Accounts
from ...instances import Instance
from ..scoring import Scorer, Scores
from .findings import KINDS, Flag, Mask, findings
from .result_files import ResultTable
from .rounding import FLOAT_NOISE, read_shares, value_slack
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
    """

    name: str
    file: str
    rows: int
    scored: int
    simulated: bool
    scores: Scores
    flagged: dict[str, int]

    def to_dict(self) -> dict[str, Any]:
        """The set as an entry of `sets` in JSON output."""
        facts = {"name": self.name, "file": self.file, "rows": self.rows, "scored": self.scored}
        return {**facts, **self.scores.to_dict(), "simulated": self.simulated, **self.flagged}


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
        judge = _judge_objectives if results.schedules is None else _judge_schedules
        objectives, scored, own = judge(instance, results, front)
        found += own
        for name, rows in results.sets.items():
            kept = rows[scored[rows]]
            flagged = dict.fromkeys(KINDS, 0) | {finding.kind: int(finding.rows[rows].sum()) for finding in own}
            simulated, scores = results.schedules is not None, scorer(objectives[kept])
            sets.append(ScoredSet(name, results.source, len(rows), len(kept), simulated, scores, flagged))
    return sets, found


def _judge_schedules(instance: Instance, results: ResultTable, front: Front) -> tuple[Floats, Mask, list[Flag]]:
    simulated, scope = simulate_again(instance, results), front.scope
    ours, scored = simulated.outcomes, simulated.confirmed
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
    return ours.objectives, scored, [*simulated.findings, *own]


def _judge_objectives(instance: Instance, results: ResultTable, front: Front) -> tuple[Floats, Mask, list[Flag]]:
    cost, co2, scope = results.values["cost_usd"], results.values["co2_tonnes"], front.scope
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
        return f"cost {cost[index]:.12g}, CO2 {co2[index]:.12g}, unreliability {share} of {instance.arrivals} calls"

    own = findings(
        results,
        reason,
        beats_front=beats & (not restricted),
        outside_scope=too_late | (beats & restricted),
        rounded_past_front=ahead & ~beats,
        coarse_unreliability=(shares.fewest < shares.most) & (shares.values != late / instance.arrivals),
        impossible_unreliability=shares.fewest > shares.most,
    )
    return np.column_stack([cost, co2, shares.values]), np.ones(len(cost), dtype=bool), own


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
