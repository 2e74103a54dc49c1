"""The rank-sum test, against enumeration, closed forms and scipy."""

import itertools
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from shipfront.compare.scoring import compare_pairs, rank_sum, rank_sum_test

SAMPLES = st.lists(st.sampled_from([-math.inf, 0.0, 0.0, 0.2, 0.4, 0.6, 0.8, 1.0]), min_size=1, max_size=6)


def test_four_runs_above_zero_against_none_name_no_winner():
    [test] = compare_pairs({"a": [0.1, 0.2, 0.3, 0.4] + [0] * 11, "b": [0] * 15}, higher_is_better=True)
    assert (test.p, test.winner) == (pytest.approx(2 * math.comb(15, 4) / math.comb(30, 4)), None)


@given(SAMPLES, SAMPLES)
def test_with_any_ties_and_sizes_the_p_value_is_the_share_of_splits_that_are_as_extreme(first, second):
    ranks = stats.rankdata(first + second)
    ranks -= ranks.mean()
    sums = np.abs([sum(split) for split in itertools.combinations(ranks, len(first))])
    p, _ = rank_sum_test(np.array(first), np.array(second))
    assert p == pytest.approx(np.mean(sums >= abs(ranks[: len(first)].sum())))


@pytest.mark.parametrize(("runs", "other_runs", "shift"), [(15, 15, 0.3), (15, 15, 5), (51, 30, 0.2)])
def test_without_ties_the_p_value_is_scipys_exact_one(runs, other_runs, shift):
    rng = np.random.default_rng(0)
    first, second = rng.random(runs) + shift, rng.random(other_runs)
    assert rank_sum_test(first, second)[0] == pytest.approx(stats.mannwhitneyu(first, second, method="exact").pvalue)


def test_thousands_of_runs_of_which_few_succeed_get_fishers_exact_p_value():
    first, second = np.arange(3000) < 9, np.arange(3000) < 2
    expected = stats.fisher_exact([[9, 2991], [2, 2998]]).pvalue
    assert rank_sum_test(1.0 * first, 1.0 * second)[0] == pytest.approx(expected)


def test_thousands_of_distinct_scores_get_a_repeatable_p_value_near_the_normal_limit():
    rng = np.random.default_rng(0)
    first, second = rng.random(1000), rng.random(1000)
    limit = stats.mannwhitneyu(first, second).pvalue
    p, _ = rank_sum_test(first, second)
    rank_sum._sampled.cache_clear()
    assert 0.001 < limit < 0.2 and p == pytest.approx(limit, abs=4 * math.sqrt(limit / 20_000))
    assert rank_sum_test(second, first)[0] == p


@pytest.mark.parametrize("shift", [0, 0.3, 0.5, 5])
def test_random_splits_come_near_the_exact_p_value_and_the_bound_lies_above_it(shift, monkeypatch):
    rng = np.random.default_rng(1)
    first, second = np.round(rng.random(50) + shift / 2, 1), np.round(rng.random(40), 1)
    exact, _ = rank_sum_test(first, second)
    monkeypatch.setattr(rank_sum, "_counted", lambda *_: None)
    p, _ = rank_sum_test(first, second)
    splits = 2000 if exact > 0.2 else 20_000
    assert p == pytest.approx(exact, abs=4 * math.sqrt(exact / splits) + 1 / splits)
    assert exact > 1e-6 or p >= exact
