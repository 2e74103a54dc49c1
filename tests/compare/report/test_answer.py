"""The sentences that a report opens with."""

import dataclasses

import pytest
from staged import StagedStudy, known_case

from shipfront.compare import Origin, score
from shipfront.compare.analysis import HYPERVOLUME, Overview, ReportMark, analyse, measure
from shipfront.compare.report.answer import case_answer, study_answer
from shipfront.compare.report.tables import journal_table, medians_table, summary_table, wins_table
from shipfront.compare.report.warnings import warnings
from shipfront.formulation import Scope
from shipfront.heuristics import Mark

CASE = known_case("nine-calls")
STRONG, WEAK = [7, 8, 9, 10, 11, 11, 11], [1, 2, 3, 4, 5, 6, 6]


def comparison_of(case=CASE, changes=None, declared=None, **found):
    study = StagedStudy(None, (case,), found, changes or {})
    budgets, declared = study.settings.budgets[[0, -1]], declared or {}
    samples = [measure(case, study.runs(case.label, name), budgets, declared=declared.get(name, ())) for name in found]
    return analyse(case, samples)


def overview_of(*studied):
    """The comparison as those of so many different instances."""
    if len(studied) > 1:
        cases = [dataclasses.replace(c.case, label=f"case-{number}") for number, c in enumerate(studied)]
        studied = [dataclasses.replace(c, case=case) for c, case in zip(studied, cases, strict=True)]
    return Overview(studied, list(studied[0].standings))


def answer(*studied):
    return study_answer(overview_of(*studied))


def warned(comparison, runs=None):
    found = {name: [1] * (runs or standing.tally.runs) for name, standing in comparison.standings.items()}
    return warnings(StagedStudy(None, (comparison.case,), found), overview_of(comparison))


@pytest.fixture(scope="module")
def clear():
    return comparison_of(weak=WEAK, strong=STRONG)


def test_a_clear_lead_is_named_with_its_size_and_certainty(clear):
    high, low = (score(CASE.front.objectives[:count], CASE.front).hypervolume_ratio for count in (10, 4))
    headline, size, certainty, found = answer(clear)
    assert headline == "strong is ahead on nine-calls"
    assert f"{high:.4f}, against {low:.4f} for weak: a lead of {high - low:.4f} (95% interval" in size
    assert "is significant" in certainty and "beats one of weak 100% of the time" in certainty
    assert found == "The median run of strong finds 10 of the proven front's 11 points."


@pytest.mark.parametrize(
    ("found", "reason"),
    [
        ({"a": [11], "b": [1]}, "too few runs"),
        ({"a": [11] * 7, "b": [11] * 7}, "identical scores"),
        ({"a": [1, 3, 5, 7, 9], "b": [2, 4, 6, 8, 10]}, "could be chance"),
    ],
)
def test_nobody_is_called_ahead_without_evidence(found, reason):
    headline, *sentences = answer(comparison_of(**found))
    assert headline == "No algorithm is clearly ahead on nine-calls"
    assert reason in " ".join(sentences)


def test_failed_runs_score_worst_and_are_warned_of():
    comparison = comparison_of(flaky=[11, 11, 0, 0, 0], steady=[3] * 5)
    assert list(comparison.standings) == ["steady", "flaky"]
    assert warned(comparison) == [
        "flaky failed in 3 of 5 runs, which score worst. The most common message: flaky broke"
    ]
    assert answer(comparison_of(a=[0], b=[0])) == ["Every run failed on nine-calls"]


def test_an_uncertified_scoped_beaten_or_unfinished_case_is_warned_of():
    comparison = comparison_of(known_case("nine-calls", certified=False, scope=Scope(max_late=86)), a=[2])
    comparison.standings["a"].tally.beating_runs = 1
    text = " ".join(warned(comparison, runs=3))
    assert all(part in text for part in ("is wrong", "not certified", "at most 86 late calls", "2 runs still to do"))
    assert "proven" not in " ".join(answer(comparison))


def test_a_lead_over_instances_needs_the_test_across_them_or_a_win_on_each(clear):
    upset = comparison_of(weak=STRONG, strong=WEAK)
    assert answer(*[clear] * 6)[0] == "strong is ahead over 6 instances"
    assert answer(*[clear] * 2)[0] == "strong is ahead on each of the 2 instances"
    assert "Too few instances" in answer(*[clear] * 2)[3]
    assert answer(*[clear] * 5, upset)[0] == "No algorithm is clearly ahead over 6 instances"
    overview = overview_of(*[clear] * 5, upset)
    assert wins_table(overview, overview.ranking).cells[0][2:] == ["–", "5 / 0 / 1"]


def test_bold_marks_the_best_and_those_that_it_does_not_beat():
    comparison = comparison_of(best=STRONG, close=[7, 8, 9, 9, 10, 11, 11], weak=WEAK)
    [row] = medians_table(Overview([comparison], ["weak", "close", "best"]), "final", HYPERVOLUME).styled_cells
    assert [bold for _, bold in row[2:]] == [False, True, True]


@pytest.mark.parametrize("unsound", [{"fingerprint": "the same"}, {"origin": Origin("outside", flags=("Too good.",))}])
def test_copies_and_flagged_sets_are_never_bold_and_the_others_are_judged_without_them(unsound):
    comparison = comparison_of(changes={"doubtful": unsound}, doubtful=[11] * 7, strong=STRONG, weak=WEAK)
    table = medians_table(Overview([comparison], ["doubtful", "strong", "weak"]), "final", HYPERVOLUME)
    assert [bold for _, bold in table.styled_cells[0][2:]] == [False, True, False]
    assert "Bold passes over copies and flagged sets." in table.caption


def test_a_caption_counts_the_runs_that_failed_or_found_nothing_unless_all_did():
    comparison = comparison_of(changes={"unlucky": {"message": ""}}, unlucky=[9, 9, 0], flaky=[2, 0, 0], broken=[0] * 3)
    assert summary_table([comparison], "final").caption.endswith(
        " unlucky: nothing feasible (1 of 3 runs). flaky: failed (2 of 3 runs). broken: failed."
    )


def test_the_best_of_many_is_ahead_though_nemenyis_test_cannot_part_it_from_the_second():
    comparison = comparison_of(a=[10, 11] * 4, b=[8, 9] * 4, c=[6, 7] * 4, d=[4, 5] * 4, e=[2, 3] * 4)
    upset = comparison_of(b=[10, 11] * 4, a=[8, 9] * 4, c=[6, 7] * 4, d=[4, 5] * 4, e=[2, 3] * 4)
    overview = overview_of(*[comparison] * 19, upset)
    assert ("a", "b") in overview.ranking.groups
    assert study_answer(overview)[0] == "a is ahead over 20 instances"


def test_a_lucky_seed_that_wins_on_every_instance_is_not_taken_for_many_wins():
    headline, *sentences = answer(*[comparison_of(lucky=[2, 4, 6, 8, 10], other=[1, 3, 5, 7, 9])] * 12)
    assert headline == "No algorithm is clearly ahead over 12 instances"
    assert "lucky seeds could explain it" in " ".join(sentences)


def test_one_narrow_lead_among_many_instances_could_be_chance():
    narrow = comparison_of(a=[5, 6, 7, 8], b=[1, 2, 3, 4])
    overview = overview_of(narrow, *[comparison_of(a=[1, 4, 5, 8], b=[2, 3, 6, 7])] * 9)
    assert answer(narrow)[0] == "a is ahead on nine-calls"
    assert set(overview.case_winners.values()) == {None}
    assert "it could be chance" in " ".join(case_answer(narrow, winner=None))


@pytest.mark.parametrize("copier", ["strong", "weak"])
def test_no_winner_is_named_from_copies_of_one_run(copier):
    found = {"strong": STRONG, "weak": WEAK} | {copier: [11 if copier == "strong" else 1] * 7}
    comparison = comparison_of(changes={copier: {"fingerprint": "the same"}}, **found)
    assert {(test.winner, test.note) for tests in comparison.tests.values() for test in tests} == {
        (None, "copies of one run")
    }
    # One run against seven is at best the first or the last of eight.
    assert comparison.test("hypervolume_ratio", "strong", "weak").p >= 1 / 8
    assert comparison.lead_interval is comparison.standings[copier].summaries["igd"].low is None
    for said in (answer(comparison), answer(*[comparison] * 8)):
        assert said[0].startswith("No algorithm") and f"The runs of {copier} are not independent" in " ".join(said)
    assert warned(comparison)[0].startswith(f"{copier}: 7 of 7 runs are copies of one run")


def test_equal_scores_or_equal_failures_are_no_sign_of_copies():
    comparison = comparison_of(changes={"broken": {"fingerprint": "the same"}}, perfect=[11] * 7, broken=[0] * 7)
    assert answer(comparison)[0] == "perfect is ahead on nine-calls" and "copies" not in " ".join(warned(comparison))


def test_a_flagged_set_can_lose_but_not_win():
    flagged = {"origin": Origin("outside", unchecked=("budget",), flags=("A point beats the bounds.",))}
    winning = comparison_of(changes={"strong": flagged}, strong=STRONG, weak=WEAK)
    for said in (answer(winning), answer(*[winning] * 8)):
        assert said[0].startswith("No algorithm") and "Sets of strong are flagged" in " ".join(said)
    assert "A point beats the bounds." in warned(winning)[0]
    assert answer(comparison_of(changes={"weak": flagged}, strong=STRONG, weak=WEAK))[0].startswith("strong is ahead")


def test_a_verdict_that_is_withheld_is_not_counted_as_a_tie(clear):
    flagged = {"origin": Origin("outside", flags=("A point beats the bounds.",))}
    withheld = comparison_of(changes={"strong": flagged}, strong=STRONG, weak=WEAK)
    overview = overview_of(clear, withheld, withheld)
    assert "on 0 the rank-sum test does not tell them apart, and on 2 no verdict is given" in study_answer(overview)[2]
    wins = wins_table(overview, overview.ranking)
    assert wins.cells[0][2:] == ["–", "1 / 0 / 0"] and "without a verdict are not counted" in wins.caption
    assert answer(withheld, withheld)[2] == "On no instance is a verdict given between strong and weak."


@pytest.mark.parametrize(
    ("changes", "headline_end", "warning", "note"),
    [
        ({"marks": (Mark.READ_FRONT,)}, ", but it read the front", "read the proven front in 7 of 7", "read the front"),
        ({"marks": (Mark.READ_INSTANCE,)}, ", but it read the instance", "no black box", "read the instance"),
        ({"marks": (Mark.SIMULATED,)}, ", but it simulated for free", "used `simulate`", "simulated for free"),
        ({"marks": (Mark.PAST_BUDGET,)}, "", "went past its budget in 7 of 7 runs", "stopped at the budget"),
        ({"marks": (Mark.UNSCALED,)}, "", "needs scaled objectives", "objectives not scaled"),
        ({"origin": Origin("outside", unchecked=("budget",))}, "", "budget could not be", "budget not checked"),
        ({"origin": Origin("outside", unchecked=("values",))}, "", "values could not be", "values not checked"),
    ],
)
def test_what_a_reader_must_know_of_a_winner_is_warned_of_and_stays_with_its_table(
    changes, headline_end, warning, note
):
    comparison = comparison_of(changes={"strong": changes}, strong=STRONG, weak=WEAK)
    assert answer(comparison)[0] == "strong is ahead on nine-calls" + headline_end
    [said] = warned(comparison)
    assert said.startswith("strong") and warning in said
    assert summary_table([comparison], "final").caption.endswith(f" strong: {note}.")


def test_the_answer_says_which_version_made_the_bundled_runs():
    comparison = comparison_of(changes={"weak": {"origin": Origin("bundled", "1.0.7")}}, strong=STRONG, weak=WEAK)
    assert answer(comparison)[-1] == "The bundled runs of weak were made by shipfront 1.0.7."
    assert warned(comparison) == []


@pytest.mark.parametrize(("version", "begun_then"), [("1.0.0", True), ("1.0.0 and 1.1.0", True), ("11.0.0", False)])
def test_runs_that_the_first_release_may_have_got_wrong_are_warned_of(version, begun_then):
    found = {"moead(neighbours=5)": [1], "mine.py:search": [2], "mogwo": [3], "Theirs": [4]}
    comparison = comparison_of(changes={"Theirs": {"origin": Origin("outside")}}, **found)
    said = warnings(StagedStudy(None, (CASE,), found, versions={"shipfront": version}), overview_of(comparison))
    named = [warning.partition("any such runs of ")[2].partition(" again")[0] for warning in said]
    assert named == ["moead(neighbours=5)", "mine.py:search"] * begun_then


def test_runs_that_find_nothing_feasible_score_worst_without_being_called_failed():
    empty = {"message": ""}
    comparison = comparison_of(changes={"a": empty}, a=[0] * 7, b=WEAK)
    assert answer(comparison)[0] == "b is ahead on nine-calls"
    assert warned(comparison) == ["a returned no feasible schedule in 7 of 7 runs on nine-calls, which score worst."]
    nothing = comparison_of(changes={"a": empty, "b": empty}, a=[0], b=[0])
    assert answer(nothing) == ["No run returned a feasible schedule on nine-calls"]


def test_bundled_runs_that_were_cut_short_or_thinned_are_warned_of_once():
    bundled = {"origin": Origin("bundled", "1.1.0", planned_evaluations=100_000, thinned_history=True)}
    comparison = comparison_of(changes={"a": bundled, "b": bundled}, mine=STRONG, a=WEAK, b=WEAK)
    cut, thinned = warned(comparison)
    assert "of a and b were planned for a longer budget, of 100,000 evaluations" in cut and "after 100." in cut
    assert "anytime scores may be a little low" in thinned
    assert "a, b: planned for a longer budget, thinned history." in summary_table([comparison], "final").caption


def test_an_algorithm_made_for_this_problem_is_labelled_and_the_best_of_the_others_is_named():
    declared = {"special": [ReportMark.MADE_FOR_THIS_PROBLEM]}
    comparison = comparison_of(declared=declared, special=[11] * 7, weak=[1] * 7, general=WEAK[1:])
    said = answer(*[comparison] * 6)
    assert said[0] == "special is ahead over 6 instances, but it is made for this problem"
    assert said[-1].endswith("general algorithm: special. Among the others, the best mean rank is that of general.")
    assert summary_table([comparison], "final").caption.endswith(" special: made for this problem.")
    assert warned(comparison, runs=1) == []


FIXED = {"fixed": [ReportMark.DETERMINISTIC], "twin": [ReportMark.DETERMINISTIC]}


@pytest.mark.parametrize(
    ("found", "instances", "winner"),
    [
        ({"fixed": [9], "other": WEAK}, 6, "fixed"),
        ({"fixed": [1], "other": STRONG}, 6, "other"),
        ({"fixed": [9], "twin": [3]}, 6, "fixed"),
        ({"fixed": [9], "twin": [9]}, 20, None),
        ({"fixed": [9], "other": WEAK}, 5, None),
        ({"fixed": [9], "other": WEAK * 10}, 1, None),
        # Two seeds may both be unlucky, and a run that one seed beats may be a lucky draw itself.
        ({"fixed": [9], "other": [1, 2]}, 20, None),
        ({"fixed": [9], "other": [*WEAK * 2, 11]}, 20, None),
    ],
)
def test_a_deterministic_algorithm_is_compared_across_instances(found, instances, winner):
    overview = overview_of(*[comparison_of(declared=FIXED, **found)] * instances)
    assert overview.winner == winner and study_answer(overview)[0].startswith(winner or "No algorithm")


def test_a_deterministic_algorithm_gets_no_test_on_one_instance_and_signs_of_its_own():
    comparison = comparison_of(
        declared=FIXED, changes={"fixed": {"fingerprint": "same"}}, fixed=[7, 7], strong=STRONG, weak=WEAK
    )
    assert "It is compared across instances." in " ".join(answer(comparison)) and warned(comparison, runs=1) == []
    table = journal_table(Overview([comparison], ["fixed", "strong", "weak"]), HYPERVOLUME, "median", "fixed")
    assert [(text[-1], bold) for text, bold in table.styled_cells[0][2:]] == [(")", False), ("△", True), ("▽", False)]
    assert table.footer[3:] == ["1 / 0 / 0", "0 / 1 / 0"] and "fixed: deterministic." in table.caption
