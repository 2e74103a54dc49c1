"""The answer in words, for the study and for each case: who is ahead, by how much, and how sure that is."""

import math

from ...common import counted
from ...formulation.fronts import tolerance_of
from ...pages import distance, listed, p_value, ratio, share
from ..analysis import ANYTIME, FOUND, HYPERVOLUME, Comparison, Overview, ReportMark, Tally
from ..scoring import IDENTICAL, LEVEL, TOO_FEW_INSTANCES, TOO_FEW_RUNS, Ranking

_HELPS = {
    ReportMark.READ_FRONT: "read the front",
    ReportMark.READ_INSTANCE: "read the instance",
    ReportMark.SIMULATED: "simulated for free",
    ReportMark.MADE_FOR_THIS_PROBLEM: "is made for this problem",
}


def study_answer(overview: Overview) -> list[str]:
    """A headline, the sentences that back it, and where the runs come from if not from this study."""
    studied = overview.studied
    answer = case_answer(studied[0], winner=overview.winner) if len(studied) == 1 else _across_instances(overview)
    return [*answer, *_general_algorithms(overview), *_origins(overview), *_extensions(overview)]


def _across_instances(overview: Overview) -> list[str]:
    names = overview.names
    ranking = overview.ranking
    instances = counted(len(overview.ranked), "instance")
    if len(names) == 1:
        [(only, name)] = names.items()
        return [
            f"{name} has a median hypervolume ratio of {ratio(overview.typical(only))} over {instances}",
            _found(overview),
        ]
    if ranking is None:
        return ["Too few instances have runs of every algorithm to rank them", _found(overview)]
    (leader, leader_rank), (follower, follower_rank), *_ = ranking.mean_ranks.items()
    first, second = names[leader], names[follower]
    headline = f"No algorithm is clearly ahead over {instances}"
    if overview.winner:
        where = "over" if all(lead.is_clear for lead in overview.leads) else "on each of the"
        headline = f"{first} is ahead {where} {instances}{_reservation(overview.tallies[leader])}"
    return [
        headline,
        f"By hypervolume ratio {first} has a mean rank of {leader_rank:.2f}, against {follower_rank:.2f} for {second}. "
        f"Their medians over the instances are {ratio(overview.typical(leader))} and "
        f"{ratio(overview.typical(follower))}.",
        _record(overview, leader, follower),
        *_certainty(overview, ranking, first),
        *_anytime(overview),
        _found(overview),
    ]


def _record(overview: Overview, leader: str, follower: str) -> str:
    first, second = overview.names[leader], overview.names[follower]
    wins, ties, losses = overview.record(leader, follower)
    if not wins + ties + losses:
        return f"On no instance is a verdict given between {first} and {second}."
    withheld = overview.withheld(leader, follower)
    if not withheld and any(overview.tallies[name].is_deterministic for name in (leader, follower)):
        return f"Instance by instance, {first} has a better median than {second} on {wins}, and a worse on {losses}."
    return (
        f"Instance by instance, {first} beats {second} on {wins} and loses on {losses}; on {ties} the rank-sum test "
        f"does not tell them apart{f', and on {withheld} no verdict is given' if withheld else ''}."
    )


def _certainty(overview: Overview, ranking: Ranking, leader: str) -> list[str]:
    if ranking.note == IDENTICAL:
        return ["The medians are identical on every instance, so there is nothing to test."]
    sentences = [
        _why_no_winner(mark, overview.marked(mark))
        for mark in (ReportMark.COPIES, ReportMark.FLAGGED)
        if any(lead.disqualification == mark for lead in overview.leads)
    ]
    if sentences:
        return sentences
    if ranking.note == TOO_FEW_INSTANCES and ranking.p > LEVEL:
        return [f"Too few instances separate them for {ranking.test} to say that this holds for others."]
    verdict = "is significant" if ranking.p <= LEVEL else "could be chance"
    text = f"Across instances the spread of the ranks {verdict} ({ranking.test}, p = {p_value(ranking.p)})."
    if ranking.p > LEVEL:
        return [text]
    if close := [overview.names[lead.other] for lead in overview.leads if not lead.over_instances]:
        return [f"{text} But neither Nemenyi's test nor the sign test puts {leader} ahead of {listed(close)}."]
    some_have_no_seed = bool(overview.marked(ReportMark.DETERMINISTIC))
    advice = (
        "Against a deterministic algorithm, six or more seeds must all agree." if some_have_no_seed else "Add runs."
    )
    if lucky := [overview.names[lead.other] for lead in overview.leads if lead.seeds_p > LEVEL]:
        return [
            f"{text} But seed by seed, the lead of {leader} over {listed(lucky)} is not significant: a few lucky "
            f"seeds could explain it on all instances at once. {advice}"
        ]
    by_signs = max(lead.sign_p for lead in overview.leads)
    if len(overview.leads) > 1 and by_signs <= LEVEL:
        text += f" {leader} also beats each other algorithm in a sign test (p ≤ {p_value(by_signs)})."
    by_seeds = max(lead.seeds_p for lead in overview.leads)
    if all(tally.is_deterministic for tally in overview.tallies.values()):
        return [text]
    test = "" if some_have_no_seed else "rank-sum test, "
    return [f"{text} The lead holds seed by seed too ({test}p ≤ {p_value(by_seeds)})."]


def _anytime(overview: Overview) -> list[str]:
    if (ranking := overview.rankings.get(ANYTIME.key)) is None:
        return []
    leader, follower = list(ranking.mean_ranks)[:2]
    return [
        f"By anytime score, which rewards closing the gap soon and far, {overview.names[leader]} has a mean rank of "
        f"{ranking.mean_ranks[leader]:.2f}, against {ranking.mean_ranks[follower]:.2f} for {overview.names[follower]}. "
        f"Their medians are {overview.typical(leader, ANYTIME.key):.4f} and "
        f"{overview.typical(follower, ANYTIME.key):.4f}."
    ]


def _general_algorithms(overview: Overview) -> list[str]:
    special = overview.marked(ReportMark.MADE_FOR_THIS_PROBLEM)
    if not special or len(special) == len(overview.names):
        return []
    text = f"Made for this problem, and so no yardstick for a general algorithm: {listed(special)}."
    ranks = overview.ranking.mean_ranks if overview.ranking else {}
    general = {overview.names[name]: rank for name, rank in ranks.items() if overview.names[name] not in special}
    if len(general) > 1:
        best = [name for name, rank in general.items() if rank == min(general.values())]
        text += f" Among the others, the best mean rank is that of {listed(best)}."
    return [text]


def _found(overview: Overview) -> str:
    studied = overview.studied
    whole = sum(max(c.median(algorithm, FOUND.key) for algorithm in c.standings) == 1 for c in studied)
    if not whole:
        return "On no instance does any algorithm's median run find every point of the front."
    instances = counted(len(studied), "instance")
    return f"Some algorithm's median run finds every point of the front on {whole} of the {instances}."


def _origins(overview: Overview) -> list[str]:
    made_by: dict[str, list[str]] = {}
    for algorithm, tally in overview.tallies.items():
        for version in tally.bundled_versions:
            made_by.setdefault(version, []).append(overview.names[algorithm])
    return [
        f"The bundled runs of {listed(names, most=len(names))} were made by shipfront {version}."
        for version, names in made_by.items()
    ]


def _extensions(overview: Overview) -> list[str]:
    """Which instances are the user's own models, and which fronts are proven only to a resolution."""
    extended: dict[str, list[str]] = {}
    resolved: dict[str, list[str]] = {}
    for case in (comparison.case for comparison in overview.studied):
        if names := [extension.name for extension in case.instance.extensions]:
            extended.setdefault(listed(names, most=len(names)), []).append(case.label)
        if case.front.certified and case.front.resolution is not None:
            resolved.setdefault(tolerance_of(case.front), []).append(case.label)
    sentences = [f"The model of {listed(labels)} is extended by {names}." for names, labels in extended.items()]
    sentences += [
        f"The front of {listed(labels)} is proven to {tolerance}, so a ratio may be a little above 1."
        for tolerance, labels in resolved.items()
    ]
    return [" ".join(sentences)] if sentences else []


def case_answer(comparison: Comparison, *, winner: str | None) -> list[str]:
    """A headline, and the sentences that back it. `winner` is whom the study names as ahead on this case, if anyone."""
    label = comparison.case.label
    deciding = comparison.deciding
    form = ratio if deciding == HYPERVOLUME else distance
    leader, *others = comparison.standings.values()
    tallies = [standing.tally for standing in comparison.standings.values()]
    if all(tally.failures.total() == tally.runs for tally in tallies):
        return [f"Every run failed on {label}"]
    if all(tally.failures.total() + tally.marks[ReportMark.NOTHING_FEASIBLE] == tally.runs for tally in tallies):
        return [f"No run returned a feasible schedule on {label}"]
    best = leader.summaries[deciding.key].median
    score = f"{leader.name} has a median {deciding.title} of {form(best)}"
    outside = [] if deciding == HYPERVOLUME else ["Every median hypervolume ratio is 0, so IGD+ decides (lower wins)."]
    if not others:
        return [f"{score} on {label}, in {counted(leader.tally.runs, 'run')}", *outside, _case_found(comparison)]
    headline = f"No algorithm is clearly ahead on {label}"
    if winner:
        headline = f"{leader.name} is ahead on {label}{_reservation(leader.tally)}"
    second = others[0].summaries[deciding.key].median
    size = f"{score}, against {form(second)} for {others[0].name}"
    if math.isfinite(second):
        size += f": a lead of {distance(abs(best - second))}" if round(best - second, 9) else ": no lead"
    if comparison.lead_interval and any(comparison.lead_interval):
        size += " (95% interval {} to {})".format(*map(distance, comparison.lead_interval))
    certainty = _case_certainty(comparison)
    if not winner and comparison.lead_p <= LEVEL:
        certainty.append("That holds for this instance alone. Among all the study's instances, it could be chance.")
    return [headline, *outside, f"{size}.", *certainty, _case_found(comparison)]


def _reservation(winner: Tally) -> str:
    """The end of a headline whose winner had help that the others may not have had, or else nothing."""
    helps = [words for mark, words in _HELPS.items() if winner.marks[mark]]
    return f", but it {' and '.join(helps)}" if helps else ""


def _why_no_winner(mark: ReportMark, names: list[str]) -> str:
    """Why no winner is named, where these algorithms have copied runs, flagged sets or no seed."""
    if mark == ReportMark.DETERMINISTIC:
        return (
            f"There is no test on one instance against the one run of {listed(names)}. It is compared across instances."
        )
    if mark == ReportMark.COPIES:
        return f"The runs of {listed(names)} are not independent: some are copies of one run. No winner is named."
    return f"Sets of {listed(names)} are flagged, and no winner is named from flagged sets."


def _case_certainty(comparison: Comparison) -> list[str]:
    standings = comparison.standings
    leader, follower, *others = standings
    tests = {other: comparison.test(comparison.deciding.key, leader, other) for other in (follower, *others)}
    test = tests[follower]
    first, second = standings[leader].name, standings[follower].name
    untested = (ReportMark.COPIES, ReportMark.FLAGGED, ReportMark.DETERMINISTIC)
    sentences = []
    if test.note == IDENTICAL:
        sentences.append("The two have identical scores, so there is nothing to test.")
    elif test.note == TOO_FEW_RUNS:
        sentences.append(
            "There are too few runs for a rank-sum test to tell them apart, whatever their scores: add runs."
        )
    elif test.note not in [mark.value for mark in untested]:
        verdict = {leader: "is significant", None: "could be chance", follower: f"is significant, but favours {second}"}
        sentences.append(
            f"The difference {verdict[test.winner]} (rank-sum test with Holm's correction, p = {p_value(test.p_holm)})."
            f" A run of {first} beats one of {second} {share(test.a12)} of the time, with ties counted half."
        )
    for mark in untested:
        if any(each.note == mark.value for each in tests.values()):
            sentences.append(_why_no_winner(mark, [s.name for s in standings.values() if s.tally.marks[mark]]))
    if rest := [standings[other].name for other in others if tests[other].winner != leader]:
        sentences.append(f"The tests do not put {first} ahead of {listed(rest)}.")
    if beaten := [standings[other].name for other in others if tests[other].winner == leader]:
        sentences.append(f"{first} is significantly better than {listed(beaten)}.")
    return sentences


def _case_found(comparison: Comparison) -> str:
    front = comparison.case.front
    leader = comparison.standings[comparison.leader]
    found = round(leader.summaries[FOUND.key].median * len(front.points), 1)
    kind = "proven" if front.certified else "uncertified"
    points = counted(len(front.points), "point")
    whole = f"{kind} front's {points}" if front.resolution is None else f"{points} by which the {kind} front is sampled"
    return f"The median run of {leader.name} finds {found:g} of the {whole}."
