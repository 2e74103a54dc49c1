"""From the stored runs of one case to its statistics. Runs are read one at a time, and only their measures kept."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...common import Floats
from ...formulation.simulation import objective_rows
from ..scoring import PairTest, Scorer, Summary, compare_pairs, describe, lead_interval, merit, non_dominated
from ..study import BEST, Case, Run, run_scores
from .measures import convergence, evaluations_to_reach, extra_fuel, fuel_targets, ordered_points

# The sets of so many runs are kept for the figures. The statistics use every run.
KEPT_SETS = 100


@dataclass(frozen=True)
class Indicator:
    key: str
    title: str
    higher_is_better: bool


HYPERVOLUME = Indicator("hypervolume_ratio", "hypervolume ratio", True)
IGD_PLUS = Indicator("igd_plus", "IGD+", False)
FOUND = Indicator("share_found", "share of the front found", True)
INDICATORS = (
    HYPERVOLUME,
    Indicator("igd", "IGD", False),
    IGD_PLUS,
    Indicator("epsilon_additive", "additive epsilon", False),
    FOUND,
)
# The two sets of a run that are scored, and the prefix of their columns.
SETS = {"final": "", "best so far": BEST}


@dataclass(frozen=True)
class Sample:
    """The measures of one algorithm's runs on one case. The first axis of each array is the run."""

    algorithm: str
    scores: dict[str, Floats]
    convergence: Floats
    evaluations_to_reach: Floats
    extra_fuel: dict[str, Floats]
    final_sets: list[Floats]
    failures: Counter[str]
    beating_runs: int

    @property
    def runs(self) -> int:
        return len(self.convergence)


@dataclass(frozen=True)
class Standing:
    """One algorithm on one case, with a summary for each column of scores."""

    runs: int
    failures: Counter[str]
    beating_runs: int
    summaries: dict[str, Summary]


@dataclass(frozen=True)
class Findings:
    """The statistics of a case. `standings` are best first, by the median of the `deciding` indicator."""

    case: Case
    deciding: Indicator
    standings: dict[str, Standing]
    tests: dict[str, list[PairTest]]
    lead_interval: tuple[float, float] | None

    def median(self, algorithm: str, column: str) -> float:
        return self.standings[algorithm].summaries[column].median

    def test(self, column: str, one: str, other: str) -> PairTest:
        return next(test for test in self.tests[column] if {test.first, test.second} == {one, other})


def measure(case: Case, runs: Iterable[Run], budgets: NDArray[np.int64]) -> Sample | None:
    """Measure the runs of one algorithm, if there are any. A failed run has an empty set, and scores worst."""
    scorer, targets = Scorer(case.front), fuel_targets(case.front)
    points = objective_rows(ordered_points(case.front))
    scores, curves, reached, fuels, sets = [], [], [], [], []
    algorithm, failures, beating = None, Counter[str](), 0
    for run in runs:
        algorithm = run.algorithm
        scores.append(run_scores(scorer, run))
        curves.append(convergence(scorer, run, budgets))
        reached.append(evaluations_to_reach(run, points))
        both = (run.final, run.improvements)
        fuels.append([extra_fuel(seen.vessels, seen.late_calls, seen.sea_fuel_tonnes, targets) for seen in both])
        if len(sets) < KEPT_SETS:
            sets.append(non_dominated(run.final.objectives))
        failures.update([run.message] if run.failed else [])
        beating += bool(run.beats_front)
    if algorithm is None:
        return None
    return Sample(
        algorithm=algorithm,
        scores={column: np.array([row[column] for row in scores], dtype=float) for column in scores[0]},
        convergence=np.array(curves),
        evaluations_to_reach=np.array(reached),
        extra_fuel=dict(zip(SETS, np.swapaxes(fuels, 0, 1), strict=True)),
        final_sets=sets,
        failures=failures,
        beating_runs=beating,
    )


def analyse(case: Case, samples: Sequence[Sample]) -> Findings:
    columns = {prefix + indicator.key: indicator for prefix in SETS.values() for indicator in INDICATORS}
    standings = {
        sample.algorithm: Standing(
            runs=sample.runs,
            failures=sample.failures,
            beating_runs=sample.beating_runs,
            summaries={column: describe(sample.scores[column]) for column in columns},
        )
        for sample in samples
    }
    # Outside the reference box every set has a hypervolume of 0, and only a distance tells them apart.
    inside = any(standing.summaries[HYPERVOLUME.key].median > 0 for standing in standings.values())
    deciding = HYPERVOLUME if inside else IGD_PLUS

    def strength(sample: Sample) -> tuple[float, float]:
        merits = merit(sample.scores[deciding.key], deciding.higher_is_better)
        return float(np.median(merits)), float(merits.mean())

    ordered = sorted(samples, key=strength, reverse=True)
    tests = {
        column: compare_pairs({s.algorithm: s.scores[column] for s in ordered}, higher_is_better=kind.higher_is_better)
        for column, kind in columns.items()
    }
    top = [merit(sample.scores[deciding.key], deciding.higher_is_better) for sample in ordered[:2]]
    interval = lead_interval(*top) if len(top) == 2 else None
    return Findings(case, deciding, {s.algorithm: standings[s.algorithm] for s in ordered}, tests, interval)


def typical(studied: Sequence[Findings], algorithm: str) -> float:
    """The median over the instances of an algorithm's median hypervolume ratio."""
    return float(np.median([f.median(algorithm, HYPERVOLUME.key) for f in studied if algorithm in f.standings]))


def record(studied: Sequence[Findings], one: str, other: str) -> tuple[int, int, int]:
    """The instances on which one algorithm beats another in hypervolume ratio, is not told apart, and loses."""
    winners = Counter(f.test(HYPERVOLUME.key, one, other).winner for f in studied if {one, other} <= set(f.standings))
    return winners[one], winners[None], winners[other]
