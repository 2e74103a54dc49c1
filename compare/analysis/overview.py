"""The statistics of a whole study: the rule that names its winner, and runtime profiles as in COCO."""

import functools
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

from ...common import Floats
from ..scoring import LEVEL, Ranking, holm, merit, rank, rank_sum_test, sign_test
from .comparisons import Comparison, algorithm_names, tally_of
from .indicators import COLUMNS, HYPERVOLUME
from .marks import ReportMark, disqualification


@dataclass(frozen=True)
class Lead:
    """How the algorithm with the best mean rank stands against one other, by hypervolume ratio.

    Attributes:
        other: The other algorithm.
        sign_p: The p-value of the sign test on their medians over the instances; 1 if the leader trails.
        over_instances: Whether Friedman's test is significant, and then that sign test or Nemenyi's.
        seeds_p: The p-value of the test on the seeds, each scored over all instances; 1 if the leader trails, and 0
            if both algorithms are deterministic.
        disqualification: Why the leader must not be named the winner whatever the tests say, or `None`.
    """

    other: str
    sign_p: float
    over_instances: bool
    seeds_p: float
    disqualification: ReportMark | None

    @property
    def is_clear(self) -> bool:
        """Whether the lead holds both over the instances and over the seeds."""
        return self.over_instances and self.seeds_p <= LEVEL and self.disqualification is None


class Overview:
    """The comparisons on all cases, taken together.

    Attributes:
        studied: The comparison on each case that has runs.
        names: What to call each algorithm that has runs, in the study's order.
        tallies: The counts of each one's runs on all cases.
        ranked: The cases on which all of them have runs. Only these enter ranks and medians over instances.
    """

    def __init__(self, studied: Sequence[Comparison], algorithms: Sequence[str]) -> None:
        self.studied = studied
        names = algorithm_names(studied)
        self.names = {algorithm: names[algorithm] for algorithm in algorithms if algorithm in names}
        self.tallies = {algorithm: tally_of(studied, algorithm) for algorithm in self.names}
        self.ranked = [comparison for comparison in studied if len(comparison.standings) == len(self.names)]

    @functools.cached_property
    def ranking(self) -> Ranking | None:
        """The ranks by the hypervolume ratio of the final sets, if there are two algorithms and two cases to rank."""
        return self._rank(HYPERVOLUME.key)

    @functools.cached_property
    def rankings(self) -> dict[str, Ranking]:
        """The same for every column of scores, among the algorithms that have it on each of the ranked cases."""
        return {column: ranking for column in COLUMNS if (ranking := self._rank(column))}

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
        on_each = all(c.deciding == HYPERVOLUME and c.leader == leader and c.lead_p <= LEVEL for c in self.ranked)
        return leader if on_each or all(lead.is_clear for lead in self.leads) else None

    @functools.cached_property
    def case_winners(self) -> dict[str, str | None]:
        """By each case's label, the algorithm that is ahead there.

        Among many instances some show a significant lead by chance. So a lead must survive Holm's correction over the
        instances, unless it belongs to the study's winner.
        """
        corrected = holm([comparison.lead_p for comparison in self.studied])
        return {
            c.case.label: c.leader if p <= LEVEL or (c.leader == self.winner and c.lead_p <= LEVEL) else None
            for c, p in zip(self.studied, corrected, strict=True)
        }

    def typical(self, algorithm: str, column: str = HYPERVOLUME.key) -> float:
        """The median over the ranked cases of an algorithm's median score."""
        return float(np.median(self._medians(algorithm, column)))

    def marked(self, mark: ReportMark) -> list[str]:
        """What to call the algorithms of which some run has this mark."""
        return [name for algorithm, name in self.names.items() if self.tallies[algorithm].marks[mark]]

    def record(self, one: str, other: str, column: str = HYPERVOLUME.key) -> tuple[int, int, int]:
        """The cases on which one algorithm beats another, is not told apart, and loses.

        Where one is deterministic their medians decide. A case whose verdict is withheld is in none of the three.
        """
        seen = self._outcomes(column, one, other)
        return seen["better"] + seen["ahead"], seen["similar"] + seen["level"], seen["worse"] + seen["behind"]

    def withheld(self, one: str, other: str, column: str = HYPERVOLUME.key) -> int:
        """The cases on which copies or flagged sets allow no verdict on two algorithms."""
        return self._outcomes(column, one, other)["withheld"]

    def _outcomes(self, column: str, one: str, other: str) -> Counter[str]:
        return Counter(
            c.outcome(column, one, other) for c in self.studied if c.has(one, column) and c.has(other, column)
        )

    def _medians(self, algorithm: str, column: str) -> list[float]:
        return [comparison.median(algorithm, column) for comparison in self.ranked]

    def _rank(self, column: str) -> Ranking | None:
        scored = [algorithm for algorithm in self.names if all(c.has(algorithm, column) for c in self.ranked)]
        if len(scored) < 2 or len(self.ranked) < 2:
            return None
        medians = {algorithm: self._medians(algorithm, column) for algorithm in scored}
        return rank(medians, higher_is_better=COLUMNS[column].higher_is_better)

    def _lead(self, ranking: Ranking, leader: str, other: str) -> Lead:
        ours, theirs = (merit(self._medians(name, HYPERVOLUME.key), True) for name in (leader, other))
        sign_p = sign_test(ours, theirs) if (ours > theirs).sum() > (ours < theirs).sum() else 1.0
        # Nemenyi's test alone would never separate the best two of many, since their mean ranks can differ by just 1.
        joined = any(leader in group and other in group for group in ranking.groups)
        over_instances = ranking.p <= LEVEL and (sign_p <= LEVEL or not joined)
        mark = disqualification(tally_of(self.ranked, leader), tally_of(self.ranked, other))
        return Lead(other, sign_p, over_instances, self._seeds_p(leader, other), mark)

    def _seeds_p(self, leader: str, other: str) -> float:
        leader_is_fixed, other_is_fixed = (self.tallies[name].is_deterministic for name in (leader, other))
        if leader_is_fixed and other_is_fixed:
            return 0.0
        if leader_is_fixed:
            return _unanimous_p(-_seed_leads(self.ranked, other, leader))
        if other_is_fixed:
            return _unanimous_p(_seed_leads(self.ranked, leader, other))
        p, a12 = rank_sum_test(*_seed_scores(self.ranked, leader, other))
        return p if a12 > 0.5 else 1.0


def _seed_scores(studied: Sequence[Comparison], one: str, other: str) -> tuple[Floats, Floats]:
    """For each seed of two algorithms, the mean over the cases of its run's place among the runs of both.

    Every instance gets the same seeds, so on instances that are alike a lucky seed is lucky on all. A test over
    instances takes that for many wins. Seeds are independent of each other however alike the instances are.
    """
    places: dict[tuple[str, int], list[float]] = defaultdict(list)
    for comparison in studied:
        ratios = {
            (name, seed): ratio
            for name in (one, other)
            for seed, ratio in comparison.standings[name].ratio_by_seed.items()
        }
        shares = stats.rankdata(merit(list(ratios.values()), True)) / (len(ratios) + 1)
        for run, share in zip(ratios, shares.tolist(), strict=True):
            places[run].append(share)
    first, second = (
        merit([sum(each) / len(each) for (owner, _), each in places.items() if owner == name], True)
        for name in (one, other)
    )
    return first, second


def _seed_leads(studied: Sequence[Comparison], seeded: str, deterministic: str) -> Floats:
    """For each seed of one algorithm, the cases on which its run beats a deterministic one's, less those it loses."""
    leads: dict[int, float] = defaultdict(float)
    for comparison in studied:
        fixed = merit(comparison.median(deterministic, HYPERVOLUME.key), True)
        for seed, ratio in comparison.standings[seeded].ratio_by_seed.items():
            leads[seed] += float(np.sign(merit(ratio, True) - fixed))
    return np.array(list(leads.values()))


def _unanimous_p(leads: Floats) -> float:
    """The sign test's p-value if every seed shows a lead, and else 1.

    A majority would do if the declaration were sure. But the one run may be a lucky draw of a search that is random.
    """
    return sign_test(leads, np.zeros_like(leads)) if (leads > 0).all() else 1.0


@dataclass(frozen=True)
class RuntimeProfiles:
    """The profiles of the algorithms whose runs have a record over evaluations.

    Attributes:
        studied: The cases on which all of them have one. Only these count, so that the curves compare.
        points: The count of those cases' points. Each point weighs the same.
        shares: For each algorithm, the mean share of those points, of shape `(tolerances, budgets)`.
    """

    studied: Sequence[Comparison]
    points: int
    shares: dict[str, Floats]

    def targets_reached(self, algorithm: str, evaluations: ArrayLike) -> Floats:
        """The mean share of the target gaps reached after each count of evaluations. Each case weighs the same."""
        times = [np.sort(comparison.standings[algorithm].hitting_times, axis=None) for comparison in self.studied]
        return np.mean([np.searchsorted(each, evaluations, side="right") / len(each) for each in times], axis=0)


def runtime_profiles(studied: Sequence[Comparison], algorithms: Sequence[str]) -> RuntimeProfiles | None:
    """The profiles of these algorithms, or `None` if no case has a record of all those that have any."""
    reached = [
        {algorithm: s.points_reached for algorithm, s in comparison.standings.items() if s.points_reached is not None}
        for comparison in studied
    ]
    recorded = [algorithm for algorithm in algorithms if any(algorithm in each for each in reached)]
    shared = [index for index, each in enumerate(reached) if len(each) == len(recorded)]
    if not recorded or not shared:
        return None
    points = sum(len(studied[index].case.front.points) for index in shared)
    shares = {name: np.sum([reached[index][name] for index in shared], axis=0) / points for name in recorded}
    return RuntimeProfiles([studied[index] for index in shared], points, shares)
