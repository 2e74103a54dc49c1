import numpy as np
import pytest
from scipy import stats
from user_files import FORMS, save

from shipfront.instances import InputError
from shipfront.instances.queues.arrivals import poisson_test

FREQUENCIES = [1, 0, 5, 6, 6, 4, 2, 3, 1, 0, 0, 1]
TABLE_1 = np.repeat(range(12), FREQUENCIES).tolist()
DAYS = [["date", "arrivals"], *([f"2016-02-{day:02}", ships] for day, ships in enumerate(TABLE_1, 1))]


def test_table_1_is_reproduced_the_papers_way():
    printed = [0.0136, 0.0583, 0.1254, 0.1798, 0.1933, 0.1662, 0.1191, 0.0732, 0.0393, 0.0188, 0.0001, 0.00004]
    test = poisson_test(TABLE_1, least_expected_days=0, open_tail=False, probabilities=printed)
    assert sum(group.chi_square for group in test.classes[:-1]) == pytest.approx(4.957, abs=5e-4)
    assert (test.degrees_of_freedom, round(test.critical_value, 2)) == (10, 18.31)


def test_table_1_with_its_whole_tail_has_twice_the_statistic():
    assert round(poisson_test(TABLE_1, least_expected_days=0, mean_per_day=4.3).chi_square, 2) == 10.48


@pytest.mark.parametrize(("mean", "days"), [(4.3, 29), (0.7, 400), (12, 365), (900, 100)])
def test_pooled_classes_are_thick_enough_and_agree_with_scipy(mean, days):
    counts = np.random.default_rng(1).poisson(mean, days)
    test = poisson_test(counts)
    starts = np.array([group.least for group in test.classes])
    expected = days * np.diff([*stats.poisson.cdf(starts - 1, counts.mean()), 1])
    theirs = stats.chisquare(np.histogram(counts, [*starts, np.inf])[0], expected, ddof=1)
    assert expected.min() >= 5
    assert (test.chi_square, test.p_value) == pytest.approx((theirs.statistic, theirs.pvalue))


def test_poisson_arrivals_are_rejected_about_as_often_as_the_level_says():
    random = np.random.default_rng(2)
    assert 0.03 < np.mean([poisson_test(random.poisson(5, 120)).rejected for _ in range(1000)]) < 0.08


@pytest.mark.parametrize("counts", [[4] * 100, [0, 9] * 50, [0, 1] * 200])
def test_regular_and_bunched_arrivals_are_rejected(counts):
    assert poisson_test(counts).rejected


@pytest.mark.parametrize("counts", [[], [3], [0] * 50, [1, 2, 3], [1.5] * 50, [-1] * 50, [np.nan] * 50])
def test_counts_that_allow_no_test_are_refused(counts):
    with pytest.raises(InputError):
        poisson_test(counts)


OTHER_SHAPES = {
    "bare": [[ships] for ships in TABLE_1],
    "on one line": [TABLE_1],
    "bare with dates": DAYS[1:],
    "another title": [["Date", "Zhendong"], *DAYS[1:]],
    "frequencies": [["ships", "days"], *enumerate(FREQUENCIES)],
    "value counts": [["arrivals", "count"], *enumerate(FREQUENCIES)],
}


@pytest.mark.parametrize("form", [*FORMS, *OTHER_SHAPES])
def test_every_form_of_a_file_gives_the_same_test(shipfront, tmp_path, form):
    found = shipfront("fit-arrivals", save(tmp_path, OTHER_SHAPES.get(form) or FORMS[form](DAYS)), "--json").json
    assert (found["days"], found["chi_square"]) == (29, poisson_test(TABLE_1).chi_square)


def test_one_of_several_terminals_is_chosen_by_its_title(shipfront, tmp_path):
    path = save(tmp_path, [["date", "Pudong", "Zhendong"], *([day, 1, ships] for day, ships in DAYS[1:])])
    assert "--column" in shipfront("fit-arrivals", path).err
    assert "4.276 arrivals a day" in shipfront("fit-arrivals", path, "--column", "zhendong").out


def test_days_without_a_row_are_pointed_out(shipfront, tmp_path):
    assert "1 days between" in shipfront("fit-arrivals", save(tmp_path, DAYS[:5] + DAYS[6:])).err


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (["2016-03-01", 2.5], "line 31: arrivals: must be a whole number"),
        (["2016-03-01", ""], "line 31: arrivals: is missing"),
        (["2016-02-01", 1], "line 31: date: 2016-02-01 is given twice"),
    ],
)
def test_a_wrong_row_is_refused_with_its_line(shipfront, tmp_path, row, message):
    ran = shipfront("fit-arrivals", save(tmp_path, [*DAYS, row]))
    assert ran.status == 2 and message in ran.err
