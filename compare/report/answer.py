"""The answer in words: who is ahead, by how much, how sure that is, and what to beware of."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from ...formulation import Scope
from ..analysis import FOUND, HYPERVOLUME, Findings, record, typical
from ..pages import counted, distance, listed, p_value, ratio, share
from ..scoring import IDENTICAL, LEVEL, TOO_FEW_INSTANCES, TOO_FEW_RUNS, Ranking


def case_answer(findings: Findings) -> list[str]:
    """A headline, and the sentences that back it."""
    label, deciding = findings.case.label, findings.deciding
    form = ratio if deciding == HYPERVOLUME else distance
    leader, *others = findings.standings
    if all(standing.failures.total() == standing.runs for standing in findings.standings.values()):
        return [f"Every run failed on {label}"]
    best = findings.median(leader, deciding.key)
    outside = [] if deciding == HYPERVOLUME else ["Every median hypervolume ratio is 0, so IGD+ decides (lower wins)."]
    if not others:
        runs = counted(findings.standings[leader].runs, "run")
        return [
            f"{leader} has a median {deciding.title} of {form(best)} on {label}, in {runs}",
            *outside,
            _found(findings),
        ]
    close = [other for other in others if findings.test(deciding.key, leader, other).winner != leader]
    headline = f"No algorithm is clearly ahead on {label}" if close else f"{leader} is ahead on {label}"
    second = findings.median(others[0], deciding.key)
    size = f"{leader} has a median {deciding.title} of {form(best)}, against {form(second)} for {others[0]}"
    if np.isfinite(second):
        size += f": a lead of {distance(abs(best - second))}" if round(best - second, 9) else ": no lead"
    if findings.lead_interval and any(findings.lead_interval):
        size += " (95% interval {} to {})".format(*map(distance, findings.lead_interval))
    return [headline, *outside, f"{size}.", *_certainty(findings, close), _found(findings)]


def study_answer(studied: Sequence[Findings], ranking: Ranking | None) -> list[str]:
    if len(studied) == 1:
        return case_answer(studied[0])
    instances = counted(len(studied), "instance")
    whole = sum(max(f.median(name, FOUND.key) for name in f.standings) == 1 for f in studied)
    found = f"Some algorithm's median run finds every point of the front on {whole} of the {instances}."
    if not whole:
        found = "On no instance does any algorithm's median run find every point of the front."
    if ranking is None:
        names = list(dict.fromkeys(name for findings in studied for name in findings.standings))
        if len(names) > 1:
            return [f"Too few runs are done to rank the algorithms over {instances}", found]
        return [
            f"{names[0]} has a median hypervolume ratio of {ratio(typical(studied, names[0]))} over {instances}",
            found,
        ]
    (leader, first), (follower, second), *_ = ranking.mean_ranks.items()
    if not any(leader in group for group in ranking.groups):
        headline = f"{leader} is ahead over {instances}"
    elif all(record(studied, leader, other)[0] == len(studied) for other in list(ranking.mean_ranks)[1:]):
        headline = f"{leader} is ahead on each of the {instances}"
    else:
        headline = f"No algorithm is clearly ahead over {instances}"
    wins, ties, losses = record(studied, leader, follower)
    return [
        headline,
        f"By hypervolume ratio {leader} has a mean rank of {first:.2f}, against {second:.2f} for {follower}. Their "
        f"medians over the instances are {ratio(typical(studied, leader))} and {ratio(typical(studied, follower))}.",
        f"Instance by instance, {leader} beats {follower} on {wins} and loses on {losses}; on {ties} the rank-sum test "
        "does not tell them apart.",
        _ranking_certainty(ranking),
        found,
    ]


def warnings(studied: Sequence[Findings], expected_runs: int, algorithms: Sequence[str]) -> list[str]:
    def labels(chosen: list[Findings]) -> str:
        return listed([findings.case.label for findings in chosen])

    found = []
    if beaten := [f for f in studied if any(standing.beating_runs for standing in f.standings.values())]:
        found.append(
            f"A run beats the bounds of the front of {labels(beaten)}. That front is wrong: do not use these scores."
        )
    if uncertified := [findings for findings in studied if not findings.case.front.certified]:
        found.append(
            f"The reference front of {labels(uncertified)} is not certified. Better points may exist, so the scores "
            "against it may be too good, and a hypervolume ratio may exceed 1."
        )
    for scope in dict.fromkeys(f.case.scope for f in studied if f.case.scope != Scope()):
        text = f"The front of {labels([f for f in studied if f.case.scope == scope])} covers only {scope}."
        beyond = " Runs are not held to that count, and schedules with more late calls can lift a ratio above 1."
        found.append(text + (beyond if scope.max_late is not None else ""))
    for name in algorithms:
        standings = [findings.standings[name] for findings in studied if name in findings.standings]
        failures, runs = sum((s.failures for s in standings), Counter()), sum(s.runs for s in standings)
        if failures:
            found.append(
                f"{name} failed in {failures.total():,} of {counted(runs, 'run')}, which score worst. "
                f"The most common message: {failures.most_common(1)[0][0][:300]}"
            )
        if missing := expected_runs * len(studied) - runs:
            found.append(f"{name} has {counted(missing, 'run')} still to do. The figures are for those that are done.")
    return found


def _certainty(findings: Findings, close: list[str]) -> list[str]:
    leader, follower, *others = findings.standings
    test = findings.test(findings.deciding.key, leader, follower)
    if test.note == IDENTICAL:
        sentences = ["The two have identical scores, so there is nothing to test."]
    elif test.note == TOO_FEW_RUNS and not test.winner:
        sentences = ["There are too few runs for a rank-sum test to tell them apart, whatever their scores: add runs."]
    else:
        verdict = {
            leader: "is significant",
            None: "could be chance",
            follower: f"is significant, but favours {follower}",
        }
        sentences = [
            f"The difference {verdict[test.winner]} (rank-sum test with Holm's correction, p = {p_value(test.p_holm)})."
            f" A run of {leader} beats one of {follower} {share(test.a12)} of the time, with ties counted half."
        ]
    if rest := [name for name in close if name != follower]:
        sentences.append(f"The tests do not put {leader} ahead of {listed(rest)}.")
    if beaten := [name for name in others if name not in close]:
        sentences.append(f"{leader} is significantly better than {listed(beaten)}.")
    return sentences


def _ranking_certainty(ranking: Ranking) -> str:
    if ranking.note == IDENTICAL:
        return "The medians are identical on every instance, so there is nothing to test."
    if ranking.note == TOO_FEW_INSTANCES and ranking.p > LEVEL:
        return f"Too few instances separate them for {ranking.test} to say that this holds for others."
    verdict = "is significant" if ranking.p <= LEVEL else "could be chance"
    text = f"Across instances the spread of the ranks {verdict} ({ranking.test}, p = {p_value(ranking.p)})."
    leader = next(iter(ranking.mean_ranks))
    close = [name for group in ranking.groups if leader in group for name in group if name != leader]
    if close and ranking.p <= LEVEL:
        text += (
            f" But {leader} is within the critical difference, {ranking.critical_difference:.2f} ranks, "
            f"of {listed(close)}."
        )
    return text


def _found(findings: Findings) -> str:
    front, leader = findings.case.front, next(iter(findings.standings))
    found = round(findings.median(leader, FOUND.key) * len(front.points), 1)
    kind = "proven" if front.certified else "uncertified"
    return f"The median run of {leader} finds {found:g} of the {kind} front's {counted(len(front.points), 'point')}."
