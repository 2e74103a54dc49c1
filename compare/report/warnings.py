"""The warnings of a report: what is wrong with its fronts, and what a reader must know of its runs."""

from collections.abc import Iterator, Sequence

from ...common import counted
from ...formulation import Scope
from ...heuristics.running import is_built_in
from ...pages import least_share, listed
from ..analysis import Comparison, Overview, ReportMark, Tally, total
from ..scoring import guaranteed_share
from ..study import Study, arithmetic_warnings

# A user's message is cut to this many characters. `scores.csv` has all of it.
_LONGEST_MESSAGE = 300
# The other marks are true of a whole algorithm or of all bundled runs, and are told once.
_WARNINGS = {
    ReportMark.COPIES: (
        "{name}: {runs} are copies of one run: they are the very same under different seeds, and so not independent. "
        "No winner is named between {name} and another algorithm {where}. Make it use the seed that it is given, or "
        "declare that it has none, as in --algorithm 'NAME=deterministic:file.py:name'."
    ),
    ReportMark.FLAGGED: "{name}: the sets of {runs} are flagged, so it is not named a winner {where}. {reason}",
    ReportMark.READ_FRONT: (
        "{name} read the proven front in {runs}. If that steered its search, its scores do not compare with the "
        "others'. pymoo's verbose=True reads the front too, but only to print."
    ),
    ReportMark.READ_INSTANCE: (
        "{name} read the instance's data in {runs}. Its scores are true, but it was no black box, so they do not "
        "compare with those of general algorithms."
    ),
    ReportMark.SIMULATED: (
        "{name} used `simulate`, or a problem of its own, in {runs}. Those evaluations are free and not counted, so "
        "it may have had more than the budget."
    ),
    ReportMark.UNCHECKED_BUDGET: (
        "{name}: {runs} were made outside shipfront, so their budget could not be checked.{no_history}"
    ),
    ReportMark.UNCHECKED_VALUES: (
        "{name}: {runs} came without schedules, so their objective values could not be checked, other than against "
        "the front's bounds. They have no extra fuel."
    ),
    ReportMark.UNSCALED: (
        "{name} needs scaled objectives, and ran without them in {runs}. Unless it scales them itself, dollars swamp "
        "the unreliability and it scores worse than it should. Put `scaled:` before it, as in "
        "--algorithm 'NAME=scaled:file.py:name'."
    ),
    ReportMark.PAST_BUDGET: "{name} went past its budget in {runs}. {past_budget}",
    ReportMark.NOTHING_FEASIBLE: "{name} returned no feasible schedule in {runs} {where}, which score worst.",
}


def warnings(study: Study, overview: Overview) -> list[str]:
    """Every warning of a study's report: on its fronts, on each algorithm's runs, and on what is missing."""
    found = [*_about_fronts(overview.studied), *_about_first_release(study, overview), *arithmetic_warnings(study)]
    for algorithm, tally in overview.tallies.items():
        found += _about_runs(overview, algorithm, tally)
    return [*found, *_about_bundled_runs(study, overview), *_about_gaps(study, overview)]


def _labels(chosen: Sequence[Comparison]) -> str:
    return listed([comparison.case.label for comparison in chosen])


def _about_fronts(studied: Sequence[Comparison]) -> Iterator[str]:
    if beaten := [c for c in studied if any(standing.tally.beating_runs for standing in c.standings.values())]:
        yield f"A run beats the bounds of the front of {_labels(beaten)}. That front is wrong: do not use these scores."
    if uncertified := [comparison for comparison in studied if not comparison.case.front.certified]:
        least = least_share(min(guaranteed_share(c.case.instance, c.case.front) for c in uncertified))
        yield (
            f"The reference front of {_labels(uncertified)} is not certified. Better points may exist, so the scores "
            "against it may be too good, and a hypervolume ratio may exceed 1. By its bounds it holds at least "
            f"{least} of the true front's hypervolume. The summaries give the range of each true ratio."
        )
    for scope in dict.fromkeys(c.case.scope for c in studied if c.case.scope != Scope()):
        text = f"The front of {_labels([c for c in studied if c.case.scope == scope])} covers only {scope}."
        beyond = " Runs are not held to that count, and schedules with more late calls can lift a ratio above 1."
        yield text + (beyond if scope.max_late is not None else "")


def _about_first_release(study: Study, overview: Overview) -> Iterator[str]:
    """Its faults left no trace in the stored runs, so only the study's version shows that they may be there."""
    if "1.0.0" not in study.versions.get("shipfront", "").split(" and "):
        return
    made_here = {
        algorithm: name for algorithm, name in overview.names.items() if overview.tallies[algorithm].origins["here"]
    }
    again = "Before you publish them, make any such runs of {} again, in a new folder."
    if faulty := [name for algorithm, name in made_here.items() if algorithm.partition("(")[0].lower() == "moead"]:
        yield f"This study was begun with shipfront 1.0.0, whose moead was faulty. {again.format(listed(faulty))}"
    if unwatched := [name for algorithm, name in made_here.items() if not is_built_in(algorithm)]:
        yield (
            "This study was begun with shipfront 1.0.0, whose runs could overspend unnoticed on a copy of the problem "
            f"or with `simulate`. {again.format(listed(unwatched))}"
        )


def _about_runs(overview: Overview, algorithm: str, tally: Tally) -> Iterator[str]:
    name = overview.names[algorithm]
    all_runs = counted(tally.runs, "run")
    if tally.failures:
        yield (
            f"{name} failed in {tally.failures.total():,} of {all_runs}, which score worst. "
            f"The most common message: {tally.failures.most_common(1)[0][0][:_LONGEST_MESSAGE]}"
        )
    details = {"reason": "", "no_history": ""}
    if tally.flags:
        details["reason"] = f"The most common reason: {tally.flags.most_common(1)[0][0]}"
    if tally.histories < tally.runs:
        details["no_history"] = (
            f" {counted(tally.runs - tally.histories, 'run')} came without a history, and so without a curve or an "
            "anytime score. Snapshots, or a column of evaluations, give a run both."
        )
    details["past_budget"] = (
        "Its curves end there, but its final sets had more evaluations than the others'."
        if tally.origins["outside"]
        else "Each was stopped there, and is scored on the best that it had evaluated, which can be better than what "
        "it would have returned."
    )
    present = [comparison for comparison in overview.studied if algorithm in comparison.standings]
    for mark, warning in _WARNINGS.items():
        if count := tally.marks[mark]:
            where = _labels([c for c in present if c.standings[algorithm].tally.marks[mark]])
            yield warning.format(name=name, runs=f"{count:,} of {all_runs}", where=f"on {where}", **details)


def _about_bundled_runs(study: Study, overview: Overview) -> Iterator[str]:
    if cut := overview.marked(ReportMark.PLANNED_LONGER):
        planned = listed([f"{budget:,}" for budget in sorted(total(overview.tallies.values()).planned_budgets)])
        yield (
            f"The bundled runs of {listed(cut, most=len(cut))} were planned for a longer budget, of {planned} "
            f"evaluations. Each is scored on the best set that it had after {study.settings.evaluations:,}. A run "
            "that is planned for this budget may do better or worse."
        )
    if thinned := overview.marked(ReportMark.THINNED_HISTORY):
        yield (
            f"The bundled runs of {listed(thinned, most=len(thinned))} in this folder keep only a part of their "
            "histories. They may have reached a target gap with up to 25% fewer evaluations than is "
            "shown, so their anytime scores may be a little low. --baselines in a new folder gives exact ones."
        )


def _about_gaps(study: Study, overview: Overview) -> Iterator[str]:
    studied = overview.studied
    for algorithm, name in study.display_names.items():
        expected = {comparison.case.label: len(study.seeds(comparison.case.label, algorithm)) for comparison in studied}
        done = overview.tallies.get(algorithm, Tally()).runs
        if (missing := sum(expected.values()) - done) > 0:
            yield f"{name} has {counted(missing, 'run')} still to do. The values are for those that are done."
        if lacking := [label for label, runs in expected.items() if not runs]:
            yield f"{name} has no runs on {listed(lacking)}."
    if overview.ranking and len(overview.ranked) < len(studied):
        yield (
            f"Ranks and medians over instances take only the {len(overview.ranked)} of {len(studied)} instances "
            "on which every algorithm has runs."
        )
    labels = {comparison.case.label for comparison in studied}
    if left_out := [case.label for case in study.cases if case.label not in labels]:
        yield f"Left out, for want of runs or of a point on the front: {listed(left_out)}."
