"""The statistics of a whole study, and the rule that names its winner."""

import functools
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import stats

from ...common import Floats
from ..scoring import LEVEL, Ranking, holm, merit, rank, rank_sum_test, sign_test
from .caveats import Caveat, Tally, bar_to_winning, total
from .findings import Findings
from .indicators import COLUMNS, HYPERVOLUME


@dataclass(frozen=True)
class Lead:
    """How the algorithm with the best mean rank stands against one other, by hypervolume ratio.

    Attributes:
        other: The other algorithm.
        sign_p: The p-value of the sign test on their medians over the instances; 1 if the leader trails.
        over_instances: Whether Friedman's test is significant, and then that sign test or Nemenyi's.
        seeds_p: The p-value of the rank-sum test on the seeds, each scored over all instances; 1 if the leader trails.
        bar: Why the leader must not be named the winner whatever the tests say, or `None`.
    """

    other: str
    sign_p: float
    over_instances: bool
    seeds_p: float
    bar: Caveat | None

    @property
    def is_clear(self) -> bool:
        """Whether the lead holds both over the instances and over the seeds."""
        return self.over_instances and self.seeds_p <= LEVEL and self.bar is None


class Overview:
    """The findings of all cases, taken together.

    Attributes:
        studied: The findings of each case that has runs.
        names: What to call each algorithm that has runs, in the study's order.
        tallies: The counts of each one's runs on all cases.
        ranked: The cases on which all of them have runs. Only these enter ranks and medians over instances.
    """

    def __init__(self, studied: Sequence[Findings], algorithms: Sequence[str]) -> None:
        self.studied = studied
        names = {algorithm: standing.name for f in studied for algorithm, standing in f.standings.items()}
        self.names = {algorithm: names[algorithm] for algorithm in algorithms if algorithm in names}
        self.tallies = {algorithm: _tally(studied, algorithm) for algorithm in self.names}
        self.ranked = [findings for findings in studied if len(findings.standings) == len(self.names)]

    @functools.cached_property
    def ranking(self) -> Ranking | None:
        """The ranks by the hypervolume ratio of the final sets, if there are two algorithms and two cases to rank."""
        return self._rank(HYPERVOLUME.key) if len(self.names) > 1 and len(self.ranked) > 1 else None

    @functools.cached_property
    def rankings(self) -> dict[str, Ranking]:
        """The same for every column of scores; empty without a ranking."""
        return {column: self._rank(column) for column in COLUMNS} if self.ranking else {}

    @functools.cached_property
    def leads(self) -> list[Lead]:
        """The best-ranked algorithm against each other one, in the order of their ranks."""
        if self.ranking is None:
            return []
        leader, *others = self.ranking.mean_ranks
        return [self._lead(self.ranking, leader, other) for other in others]

    @functools.cached_property
    def winner(self) -> str | None:
        """The algorithm that is ahead of all others: over the instances, or else on each of them.

        It must pass its tests against every other algorithm, so they need no correction for their number.
        """
        if len(self.studied) == 1:
            return self.studied[0].leader if self.studied[0].lead_p <= LEVEL else None
        if self.ranking is None:
            return None
        leader = next(iter(self.ranking.mean_ranks))
        on_each = all(f.deciding == HYPERVOLUME and f.leader == leader and f.lead_p <= LEVEL for f in self.ranked)
        return leader if on_each or all(lead.is_clear for lead in self.leads) else None

    @functools.cached_property
    def case_winners(self) -> dict[str, str | None]:
        """By each case's label, the algorithm that is ahead there.

        Among many instances some show a significant lead by chance. So a lead must survive Holm's correction over the
        instances, unless it belongs to the study's winner.
        """
        corrected = holm([findings.lead_p for findings in self.studied])
        return {
            f.case.label: f.leader if p <= LEVEL or (f.leader == self.winner and f.lead_p <= LEVEL) else None
            for f, p in zip(self.studied, corrected, strict=True)
        }

    def typical(self, algorithm: str) -> float:
        """The median over the ranked cases of an algorithm's median hypervolume ratio."""
        return float(np.median(self._medians(algorithm, HYPERVOLUME.key)))

    def record(self, one: str, other: str) -> tuple[int, int, int]:
        """The cases on which one algorithm beats another in hypervolume ratio, is not told apart, and loses.

        A case whose verdict is withheld is in none of the three.
        """
        pair = (HYPERVOLUME.key, one, other)
        winners = Counter(f.test(*pair).winner for f in self._shared(one, other) if not f.is_withheld(*pair))
        return winners[one], winners[None], winners[other]

    def withheld(self, one: str, other: str) -> int:
        """The cases on which copies or flagged sets allow no verdict on two algorithms."""
        return sum(findings.is_withheld(HYPERVOLUME.key, one, other) for findings in self._shared(one, other))

    def _shared(self, one: str, other: str) -> list[Findings]:
        return [findings for findings in self.studied if {one, other} <= set(findings.standings)]

    def _medians(self, algorithm: str, column: str) -> list[float]:
        return [findings.median(algorithm, column) for findings in self.ranked]

    def _rank(self, column: str) -> Ranking:
        medians = {algorithm: self._medians(algorithm, column) for algorithm in self.names}
        return rank(medians, higher_is_better=COLUMNS[column].higher_is_better)

    def _lead(self, ranking: Ranking, leader: str, other: str) -> Lead:
        ours, theirs = (merit(self._medians(name, HYPERVOLUME.key), True) for name in (leader, other))
        sign_p = sign_test(ours, theirs) if (ours > theirs).sum() > (ours < theirs).sum() else 1.0
        # Nemenyi's test alone would never part the best two of many, since their mean ranks can differ by just 1.
        joined = any(leader in group and other in group for group in ranking.groups)
        over_instances = ranking.p <= LEVEL and (sign_p <= LEVEL or not joined)
        seeds_p, a12 = rank_sum_test(*_seed_scores(self.ranked, leader, other))
        bar = bar_to_winning(_tally(self.ranked, leader), _tally(self.ranked, other))
        return Lead(other, sign_p, over_instances, seeds_p if a12 > 0.5 else 1.0, bar)


def _tally(studied: Sequence[Findings], algorithm: str) -> Tally:
    return total(findings.standings[algorithm].tally for findings in studied if algorithm in findings.standings)


def _seed_scores(studied: Sequence[Findings], one: str, other: str) -> tuple[Floats, Floats]:
    """For each seed of two algorithms, the mean over the cases of its run's place among the runs of both.

    Every instance gets the same seeds, so on instances that are alike a lucky seed is lucky on all. A test over
    instances takes that for many wins. Seeds are independent of each other however alike the instances are.
    """
    places: dict[tuple[str, int], list[float]] = defaultdict(list)
    for findings in studied:
        ratios = {
            (name, seed): ratio
            for name in (one, other)
            for seed, ratio in findings.standings[name].ratio_by_seed.items()
        }
        shares = stats.rankdata(merit(list(ratios.values()), True)) / (len(ratios) + 1)
        for run, share in zip(ratios, shares.tolist(), strict=True):
            places[run].append(share)
    first, second = (
        merit([sum(each) / len(each) for (owner, _), each in places.items() if owner == name], True)
        for name in (one, other)
    )
    return first, second
