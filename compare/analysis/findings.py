"""The statistics of one case."""

import dataclasses
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ...common import Floats
from ..scoring import PairTest, Summary, compare_pairs, describe, lead_interval, merit
from ..study import Case
from .caveats import Caveat, Tally, bar_to_winning
from .indicators import COLUMNS, HYPERVOLUME, IGD_PLUS, Indicator
from .samples import Sample


@dataclass(frozen=True)
class Standing:
    """One algorithm on one case.

    Attributes:
        name: What sentences, tables and plots call it.
        tally: The counts of its runs.
        summaries: A summary for each column of scores.
        ratio_by_seed: The hypervolume ratio of each run's final set.
        points_reached: As in `Sample`.
    """

    name: str
    tally: Tally
    summaries: dict[str, Summary]
    ratio_by_seed: dict[int, float]
    points_reached: Floats | None


@dataclass(frozen=True)
class Findings:
    """The statistics of a case.

    Attributes:
        case: The case.
        deciding: The indicator that the verdict rests on.
        standings: By algorithm, best first by the median of that indicator.
        tests: For each column of scores, the test of every pair.
        lead_interval: The 95% interval of the first algorithm's lead over the second, where there is one.
    """

    case: Case
    deciding: Indicator
    standings: dict[str, Standing]
    tests: dict[str, list[PairTest]]
    lead_interval: tuple[float, float] | None

    @property
    def leader(self) -> str:
        """The algorithm with the best median, whether or not its lead is significant."""
        return next(iter(self.standings))

    @property
    def lead_p(self) -> float:
        """The greatest corrected p-value of the leader's tests, or 1 unless it wins them all."""
        tests = [self.test(self.deciding.key, self.leader, other) for other in list(self.standings)[1:]]
        return max((test.p_holm if test.winner == self.leader else 1.0 for test in tests), default=1.0)

    def is_withheld(self, column: str, one: str, other: str) -> bool:
        """Whether copies or flagged sets allow no verdict on two algorithms, whatever their test says."""
        return self.test(column, one, other).note in (Caveat.COPIES.value, Caveat.FLAGGED.value)

    def median(self, algorithm: str, column: str) -> float:
        """An algorithm's median in one column of scores."""
        return self.standings[algorithm].summaries[column].median

    def test(self, column: str, one: str, other: str) -> PairTest:
        """The test of two algorithms, given in either order."""
        return next(test for test in self.tests[column] if {test.first, test.second} == {one, other})


def analyse(case: Case, samples: Sequence[Sample]) -> Findings:
    """Summarise and test the samples of one or more algorithms on a case."""
    standings = {sample.algorithm: _standing(sample) for sample in samples}
    # Outside the reference box every set has a hypervolume of 0, and only a distance tells them apart.
    inside = any(standing.summaries[HYPERVOLUME.key].median > 0 for standing in standings.values())
    deciding = HYPERVOLUME if inside else IGD_PLUS

    def merits(sample: Sample) -> Floats:
        return merit(sample.scores[deciding.key], deciding.higher_is_better)

    ordered = sorted(samples, key=lambda sample: (np.median(merits(sample)), merits(sample).mean()), reverse=True)
    tests = {}
    for column, indicator in COLUMNS.items():
        scores = {sample.algorithm: sample.scores[column][sample.distinct] for sample in ordered}
        pairs = compare_pairs(scores, higher_is_better=indicator.higher_is_better)
        tests[column] = [_with_bars(test, standings) for test in pairs]
    top = [merits(sample) for sample in ordered[:2] if sample.distinct.all()]
    interval = lead_interval(*top) if len(top) == 2 else None
    return Findings(case, deciding, {s.algorithm: standings[s.algorithm] for s in ordered}, tests, interval)


def _standing(sample: Sample) -> Standing:
    summaries = {column: describe(sample.scores[column]) for column in COLUMNS}
    if not sample.distinct.all():
        # An interval, like a test, takes each run for a fresh draw.
        summaries = {
            column: dataclasses.replace(summary, low=None, high=None, note=Caveat.COPIES.value)
            for column, summary in summaries.items()
        }
    ratios = dict(zip(sample.seeds, sample.scores[HYPERVOLUME.key].tolist(), strict=True))
    return Standing(sample.name, sample.tally, summaries, ratios, sample.points_reached)


def _with_bars(test: PairTest, standings: Mapping[str, Standing]) -> PairTest:
    """The test without its winner, and with the reason as its note, if none may be named."""
    better, worse = (test.first, test.second) if test.a12 >= 0.5 else (test.second, test.first)
    bar = bar_to_winning(standings[better].tally, standings[worse].tally)
    return dataclasses.replace(test, winner=None, note=bar.value) if bar else test
