"""The sentences that a report opens with."""

import dataclasses

import pytest
from staged import StagedStudy, known_case

from shipfront.compare import score
from shipfront.compare.analysis import HYPERVOLUME, analyse, measure
from shipfront.compare.report.answer import case_answer, study_answer, warnings
from shipfront.compare.report.tables import medians_table, wins_table
from shipfront.compare.scoring import rank
from shipfront.formulation import Scope

CASE = known_case("nine-calls")
STRONG, WEAK = [7, 8, 9, 10, 11, 11, 11], [1, 2, 3, 4, 5, 6, 6]


def findings_of(case=CASE, **found):
    study = StagedStudy(None, (case,), found)
    return analyse(case, [measure(case, study.runs(case.label, name), study.settings.budgets) for name in found])


def across(studied):
    medians = {name: [f.median(name, "hypervolume_ratio") for f in studied] for name in studied[0].standings}
    return study_answer(studied, rank(medians, higher_is_better=True))


@pytest.fixture(scope="module")
def clear():
    return findings_of(weak=WEAK, strong=STRONG)


def test_a_clear_lead_is_named_with_its_size_and_certainty(clear):
    high, low = (score(CASE.front.objectives[:count], CASE.front).hypervolume_ratio for count in (10, 4))
    headline, size, certainty, found = case_answer(clear)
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
    headline, *sentences = case_answer(findings_of(**found))
    assert headline == "No algorithm is clearly ahead on nine-calls"
    assert reason in " ".join(sentences)


def test_failed_runs_score_worst_and_are_warned_of():
    findings = findings_of(flaky=[11, 11, 0, 0, 0], steady=[3] * 5)
    assert list(findings.standings) == ["steady", "flaky"]
    assert warnings([findings], 5, ["flaky", "steady"]) == [
        "flaky failed in 3 of 5 runs, which score worst. The most common message: flaky broke"
    ]
    assert case_answer(findings_of(a=[0], b=[0])) == ["Every run failed on nine-calls"]


def test_an_uncertified_scoped_beaten_or_unfinished_case_is_warned_of():
    findings = findings_of(known_case("nine-calls", certified=False, scope=Scope(max_late=86)), a=[2])
    beating = {"a": dataclasses.replace(findings.standings["a"], beating_runs=1)}
    text = " ".join(warnings([dataclasses.replace(findings, standings=beating)], 3, ["a"]))
    assert all(part in text for part in ("is wrong", "not certified", "at most 86 late calls", "2 runs still to do"))
    assert "proven" not in " ".join(case_answer(findings))


def test_a_lead_over_instances_needs_the_test_across_them_or_a_win_on_each(clear):
    upset = findings_of(weak=STRONG, strong=WEAK)
    assert across([clear] * 6)[0] == "strong is ahead over 6 instances"
    assert across([clear] * 2)[0] == "strong is ahead on each of the 2 instances"
    assert "Too few instances" in across([clear] * 2)[3]
    assert across([clear] * 5 + [upset])[0] == "No algorithm is clearly ahead over 6 instances"
    assert wins_table([clear] * 5 + [upset], ["strong", "weak"]).cells[0][2:] == ["–", "5 / 0 / 1"]


def test_bold_marks_the_best_and_those_that_it_does_not_beat():
    findings = findings_of(best=STRONG, close=[7, 8, 9, 9, 10, 11, 11], weak=WEAK)
    [row] = medians_table([findings], ["weak", "close", "best"], "final", HYPERVOLUME).styled_cells
    assert [bold for _, bold in row[2:]] == [False, True, True]
