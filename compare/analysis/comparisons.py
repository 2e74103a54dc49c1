"""The statistics of one case."""

import dataclasses
import functools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from ...common import Floats
from ..scoring import PairTest, Summary, compare_pairs, describe, lead_interval, merit
from ..study import Case
from .indicators import COLUMNS, HYPERVOLUME, IGD_PLUS, Indicator
from .marks import ReportMark, Tally, disqualification, total
from .measures import MeasuredRuns, count_variables

# How one algorithm stands against another on a case. The last three compare the medians where there can be no test.
Outcome = Literal["better", "worse", "similar", "withheld", "ahead", "behind", "level"]


@dataclass(frozen=True)
class Standing:
    """One algorithm on one case.

    Attributes:
        name: What sentences, tables and plots call it.
        tally: The counts of its runs.
        summaries: A summary for each column of scores that its runs have.
        ratio_by_seed: The hypervolume ratio of each run's final set.
        points_reached: As in `MeasuredRuns`.
        hitting_times: Likewise.
        true_ratio: The range of the median ratio against the true front, if the front leaves one.
    """

    name: str
    tally: Tally
    summaries: dict[str, Summary]
    ratio_by_seed: dict[int, float]
    points_reached: Floats | None
    hitting_times: Floats
    true_ratio: tuple[float, float] | None


@dataclass(frozen=True)
class Comparison:
    """The statistics of a case.

    Attributes:
        case: The case.
        deciding: The indicator that the verdict rests on.
        standings: By algorithm, best first by the median of that indicator.
        tests: For each column of scores, the test of every pair that has it.
        lead_interval: The 95% interval of the first algorithm's lead over the second, where there is one.
    """

    case: Case
    deciding: Indicator
    standings: dict[str, Standing]
    tests: dict[str, list[PairTest]]
    lead_interval: tuple[float, float] | None

    @functools.cached_property
    def variables(self) -> int:
        """How many variables an algorithm searches in the case."""
        return count_variables(self.case)

    @property
    def leader(self) -> str:
        """The algorithm with the best median, whether or not its lead is significant."""
        return next(iter(self.standings))

    @property
    def lead_p(self) -> float:
        """The greatest corrected p-value of the leader's tests, or 1 unless it wins them all."""
        tests = [self.test(self.deciding.key, self.leader, other) for other in list(self.standings)[1:]]
        return max((test.p_holm if test.winner == self.leader else 1.0 for test in tests), default=1.0)

    def has(self, algorithm: str, column: str) -> bool:
        """Whether an algorithm has runs here with a score in this column."""
        return algorithm in self.standings and column in self.standings[algorithm].summaries

    def outcome(self, column: str, one: str, other: str) -> Outcome:
        """How one algorithm stands against the other in a column of scores that both have."""
        test = self.test(column, one, other)
        if test.note in (ReportMark.COPIES.value, ReportMark.FLAGGED.value):
            return "withheld"
        if test.note == ReportMark.DETERMINISTIC.value:
            ours, theirs = merit([self.median(name, column) for name in (one, other)], COLUMNS[column].higher_is_better)
            if ours == theirs:
                return "level"
            return "ahead" if ours > theirs else "behind"
        if test.winner is None:
            return "similar"
        return "better" if test.winner == one else "worse"

    def median(self, algorithm: str, column: str) -> float:
        """An algorithm's median in one column of scores."""
        return self.standings[algorithm].summaries[column].median

    def test(self, column: str, one: str, other: str) -> PairTest:
        """The test of two algorithms, given in either order."""
        return next(test for test in self.tests[column] if {test.first, test.second} == {one, other})


def analyse(case: Case, samples: Sequence[MeasuredRuns]) -> Comparison:
    """Summarise and test the samples of one or more algorithms on a case."""
    standings = {sample.algorithm: _standing(sample) for sample in samples}
    # Outside the reference box every set has a hypervolume of 0, and only a distance tells them apart.
    inside = any(standing.summaries[HYPERVOLUME.key].median > 0 for standing in standings.values())
    deciding = HYPERVOLUME if inside else IGD_PLUS

    def merits(sample: MeasuredRuns) -> Floats:
        return merit(sample.scores[deciding.key], deciding.higher_is_better)

    ordered = sorted(samples, key=lambda sample: (np.median(merits(sample)), merits(sample).mean()), reverse=True)
    tests = {}
    for column, indicator in COLUMNS.items():
        scores = {sample.algorithm: _known(sample.scores[column][sample.distinct]) for sample in ordered}
        scores = {algorithm: values for algorithm, values in scores.items() if len(values)}
        pairs = compare_pairs(scores, higher_is_better=indicator.higher_is_better)
        tests[column] = [_with_disqualifications(test, standings) for test in pairs]
    top = [merits(sample) for sample in ordered[:2] if sample.distinct.all()]
    interval = lead_interval(*top) if len(top) == 2 else None
    return Comparison(case, deciding, {s.algorithm: standings[s.algorithm] for s in ordered}, tests, interval)


def algorithm_names(studied: Sequence[Comparison]) -> dict[str, str]:
    """What to call each algorithm that has runs on any of these cases."""
    return {algorithm: standing.name for c in studied for algorithm, standing in c.standings.items()}


def tally_of(studied: Sequence[Comparison], algorithm: str) -> Tally:
    """The counts of an algorithm's runs on all of these cases."""
    return total(comparison.standings[algorithm].tally for comparison in studied if algorithm in comparison.standings)


def _known(scores: Floats) -> Floats:
    return scores[~np.isnan(scores)]


def _standing(sample: MeasuredRuns) -> Standing:
    known = {column: _known(sample.scores[column]) for column in COLUMNS}
    summaries = {column: describe(scores) for column, scores in known.items() if len(scores)}
    if sample.tally.is_deterministic or not sample.distinct.all():
        # An interval, like a test, takes each run for a fresh draw.
        mark = ReportMark.DETERMINISTIC if sample.tally.is_deterministic else ReportMark.COPIES
        summaries = {
            column: dataclasses.replace(summary, low=None, high=None, note=mark.value)
            for column, summary in summaries.items()
        }
    ratios = dict(zip(sample.seeds, sample.scores[HYPERVOLUME.key].tolist(), strict=True))
    true_ratio = None if sample.true_ratios is None else tuple(np.median(sample.true_ratios, axis=0).tolist())
    return Standing(
        sample.name, sample.tally, summaries, ratios, sample.points_reached, sample.hitting_times, true_ratio
    )


def _with_disqualifications(test: PairTest, standings: Mapping[str, Standing]) -> PairTest:
    """The test without its winner, and with the reason as its note, if none may be named."""
    better, worse = (test.first, test.second) if test.a12 >= 0.5 else (test.second, test.first)
    tallies = standings[better].tally, standings[worse].tally
    mark = disqualification(*tallies)
    if mark is None and any(tally.is_deterministic for tally in tallies):
        mark = ReportMark.DETERMINISTIC  # One run is no sample, so it is compared across instances.
    return dataclasses.replace(test, winner=None, note=mark.value) if mark else test
