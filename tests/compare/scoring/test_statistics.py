import itertools
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from shipfront.compare.scoring import compare_pairs, describe, holm, lead_interval, rank

SAMPLES = st.lists(st.sampled_from([0.0, 0.25, 0.5, 0.75, 1.0, math.inf]), min_size=1, max_size=9)


def one_test(first, second, higher_is_better=True):
    [test] = compare_pairs({"a": first, "b": second}, higher_is_better=higher_is_better)
    return test


def test_quartiles_interpolate_and_the_interval_is_that_of_the_order_statistics():
    summary = describe(np.arange(101.0))
    assert (summary.q1, summary.median, summary.q3, summary.note) == (25, 50, 75, "")
    # The binomial distribution puts the 95% interval of the median of 101 values ten places to either side.
    assert (summary.low, summary.high) == pytest.approx((40, 60), abs=1)


def test_a_summary_does_not_depend_on_the_order_of_the_runs():
    values = np.random.default_rng(0).random(15)
    assert describe(values) == describe(values[::-1])


def test_few_runs_and_identical_scores_are_said():
    assert (describe([1, 2, 3, 4, 5]).low, describe([1, 2, 3, 4, 5]).note) == (None, "too few runs")
    assert describe([0.5] * 6).note == "identical scores"
    assert lead_interval(np.arange(5.0), np.arange(5.0)) is None


@given(SAMPLES)
def test_a_summary_with_infinite_distances_has_no_nan(values):
    summary = describe(values)
    assert min(values) <= summary.q1 <= summary.median <= summary.q3 <= max(values)
    assert summary.median == np.median(values)
    assert summary.low is None or min(values) <= summary.low <= summary.high <= max(values)


@pytest.mark.parametrize("runs", [6, 7, 15, 17, 30, 101])
def test_the_interval_of_the_median_is_the_narrowest_that_covers_95_percent(runs):
    """It covers the true median if the count of runs below that lies between its two places."""
    summary = describe(np.arange(runs))
    low, high = int(summary.low), int(summary.high)

    def coverage(low, high):
        return sum(math.comb(runs, below) for below in range(low + 1, high + 1)) / 2**runs

    assert coverage(low, high) >= 0.95 > coverage(low + 1, high - 1)


# Ways to draw scores, each with its true median.
SCORES = {
    "smooth": (lambda rng, runs: rng.normal(size=runs), 0),
    "skewed": (lambda rng, runs: rng.exponential(size=runs), math.log(2)),
    "constant": (lambda rng, runs: np.ones(runs), 1),
    "often 0": (lambda rng, runs: np.maximum(rng.random(runs) - 0.4, 0), 0.1),
    "two values": (lambda rng, runs: 1.0 * (rng.random(runs) < 0.55), 1),
    "two clusters": (lambda rng, runs: rng.beta(0.3, 0.3, runs), 0.5),
}


@pytest.mark.parametrize("runs", [7, 15])
@pytest.mark.parametrize(
    "kinds", [("smooth", "often 0"), ("skewed", "constant"), ("two values", "two clusters")], ids=" less ".join
)
def test_the_interval_of_a_lead_covers_the_true_lead(kinds, runs):
    rng = np.random.default_rng(0)
    (first, first_median), (second, second_median) = (SCORES[kind] for kind in kinds)
    low, high = np.array([lead_interval(first(rng, runs), second(rng, runs)) for _ in range(500)]).T
    lead = first_median - second_median
    assert np.mean((low <= lead) & (lead <= high)) >= 0.95


def test_the_interval_of_a_lead_narrows_as_theory_says():
    """Each median's interval reaches 1.96 standard errors to either side, and the two add up."""
    noise = np.random.default_rng(1).normal(size=(2, 400))
    low, high = lead_interval(noise[0] + 3, noise[1])
    assert low < np.median(noise[0]) + 3 - np.median(noise[1]) < high
    assert high - low == pytest.approx(4 * 1.96 * math.sqrt((math.pi / 2) / 400), rel=0.3)


def test_holms_correction_steps_down_and_never_reorders():
    assert holm([0.01, 0.04, 0.03, 0.005]) == pytest.approx([0.03, 0.06, 0.06, 0.02])
    assert holm([0.6, 0.9]) == [1, 1]


def test_the_p_value_is_the_share_of_splits_that_are_as_extreme():
    first, second = [1, 2, 3, 5, 8], [4, 6, 7, 9, 10]
    sums = [sum(split) for split in itertools.combinations(range(1, 11), 5)]
    assert one_test(first, second).p == pytest.approx(np.mean([abs(s - 27.5) >= abs(sum(first) - 27.5) for s in sums]))


@given(SAMPLES, SAMPLES, st.booleans())
def test_a12_is_the_share_of_pairings_won_with_ties_counted_half(first, second, higher):
    test = one_test(first, second, higher)
    wins = [0.5 if a == b else (a > b) == higher for a in first for b in second]
    assert test.a12 == pytest.approx(np.mean(wins))
    assert 0 < test.p <= test.p_holm <= 1


def test_the_winner_follows_the_direction_of_the_indicator():
    assert one_test(range(10, 20), range(10)).winner == "a"
    assert one_test(range(10, 20), range(10), higher_is_better=False).winner == "b"


def test_three_tied_runs_each_prove_nothing_whatever_the_normal_approximation_says():
    test = one_test([1, 1, 1], [0, 0, 0])
    assert (test.p, test.winner, test.note) == (pytest.approx(0.1), None, "too few runs")


def test_runs_that_suffice_for_one_pair_are_too_few_for_three():
    samples = {"a": [9, 10, 11, 12], "b": [5, 6, 7, 8], "c": [1, 2, 3, 4]}
    assert one_test(samples["a"], samples["b"]).winner == "a"
    assert {(t.winner, t.note) for t in compare_pairs(samples, higher_is_better=True)} == {(None, "too few runs")}


def test_ties_are_counted_and_the_last_bits_of_a_score_decide_nothing():
    assert one_test([1, 1, 2, 3, 4], [1, 5, 6, 7, 8]).note == "3 of 10 runs tie"
    test = one_test([1.0] * 15, [1 - 1e-15] * 15)
    assert (test.p, test.winner, test.note) == (1, None, "identical scores")


def test_friedmans_test_and_the_critical_difference_follow_demsars_formulas():
    scores = np.random.default_rng(0).random((4, 14)) + 0.25 * np.arange(4)[:, None]
    ranking = rank(dict(zip("abcd", scores, strict=True)), higher_is_better=True)
    means = (1 + (scores[:, None] < scores[None]).sum(axis=1)).mean(axis=1)
    chi2 = 12 * 14 / (4 * 5) * ((means**2).sum() - 4 * 5**2 / 4)
    assert ranking.mean_ranks == pytest.approx(dict(zip("abcd", means, strict=True)))
    tail = math.erfc(math.sqrt(chi2 / 2)) + math.sqrt(2 * chi2 / math.pi) * math.exp(-chi2 / 2)
    assert ranking.p == pytest.approx(tail)
    # Nemenyi's critical value for four algorithms at 5% is 2.569.
    assert ranking.critical_difference == pytest.approx(2.569 * math.sqrt(4 * 5 / (6 * 14)), abs=1e-3)


def test_groups_are_the_longest_stretches_within_the_critical_difference():
    steps = {name: [score] * 5 for score, name in enumerate("abcde")}
    assert rank(steps, higher_is_better=False).groups == (("a", "b", "c"), ("b", "c", "d"), ("c", "d", "e"))


@pytest.mark.parametrize(("wins", "note", "groups"), [(5, "too few instances", (("a", "b"),)), (6, "", ())])
def test_two_algorithms_get_the_exact_sign_test_without_the_tied_instances(wins, note, groups):
    ranking = rank({"a": [1] * wins + [0], "b": [0] * wins + [0]}, higher_is_better=True)
    assert (ranking.p, ranking.note, ranking.groups) == (pytest.approx(2 * 0.5**wins), note, groups)


def test_a_ranking_says_when_all_tie_or_instances_are_too_few():
    assert rank(dict.fromkeys("abc", [1, math.inf]), higher_is_better=False).note == "identical scores"
    assert rank({"a": [3, 3], "b": [2, 2], "c": [1, 1]}, higher_is_better=True).note == "too few instances"


def test_with_few_instances_friedmans_p_value_is_the_share_of_shuffles_that_spread_the_ranks_as_widely():
    scores = np.array([[3, 1, 2, 1], [2, 0, 2, 0], [1, 0, 1, 0]])
    ranks = stats.rankdata(scores, axis=0)
    shuffles = itertools.product(*(itertools.permutations(column) for column in ranks.T))
    spreads = np.array([np.sum(shuffle, axis=0).var() for shuffle in shuffles])
    expected = np.mean(spreads >= ranks.sum(axis=1).var() - 1e-9)
    assert rank(dict(zip("abc", scores, strict=True)), higher_is_better=True).p == pytest.approx(expected)


def test_one_algorithm_of_eight_that_alone_scores_on_three_instances_has_the_p_value_of_that_coincidence():
    """The chi-squared approximation gives 0.004."""
    scores = {"a": [1, 1, 1] + [0] * 17} | dict.fromkeys("bcdefgh", [0] * 20)
    assert rank(scores, higher_is_better=True).p == pytest.approx(1 / 8**2, abs=0.003)
