import csv
import hashlib
from collections import defaultdict
from datetime import datetime

import numpy as np
import pytest
from known import ROOT
from scipy import stats

from shipfront.instances import InputError, Variation, generate_instance, instance_from_dict, load_instance

BARCELONA = ROOT.parent / "shared" / "barcelona" / "calls.csv"


def variation(*calls, voyages=4):
    plain = {"port": "A", "distance_nm": 500, "handling_hours": 20, "window_hours": 4, "queue_hours": 6}
    data = load_instance("demo").to_dict() | {"voyages": voyages, "calls": [plain | call for call in calls]}
    return Variation(instance_from_dict(data))


def test_a_stay_is_log_laplace_and_a_wait_is_nothing_or_gamma():
    waits, stays = variation({"stay_spread": 0.4, "queue_chance": 0.3}).draw(range(10_000), seed=1)
    assert waits.shape == stays.shape == (4, 1, 10_000)
    assert stats.kstest(np.log(stays.ravel() / 20), stats.laplace(scale=0.4).cdf).pvalue > 0.01
    assert (waits > 0).mean() == pytest.approx(0.3, abs=0.007) and waits.mean() == pytest.approx(6, rel=0.03)
    assert stats.kstest(waits[waits > 0], stats.gamma(1.6, scale=20 / 1.6).cdf).pvalue > 0.01


def test_draws_are_independent_of_each_other():
    varied = variation(*[{"stay_spread": 0.27, "queue_chance": 1}] * 2, voyages=2)
    rows = np.concatenate([*varied.draw(range(5000), seed=1), *varied.draw(range(5000), seed=1, stream=1)])
    correlations = stats.spearmanr(rows.reshape(-1, 5000), axis=1).statistic
    assert np.abs(correlations - np.eye(16)).max() < 0.06


@pytest.mark.parametrize(
    ("call", "stays", "waits", "words"),
    [
        ({"stay_history_hours": [9, 30, 12], "queue_history_hours": [0, 5]}, {9, 12, 30}, {0, 5}, "recorded"),
        (
            {"stay_history_hours": [9], "stay_spread": 0.3, "queue_history_hours": [1], "queue_chance": 1},
            {9},
            {1},
            "rec",
        ),
        ({"overrun_hours": [0, 1, -2, 1], "queue_hours": [0, 0, 3, 4]}, {18, 20, 21}, {0, 3, 4}, "instance's own"),
        ({"stay_spread": 0, "overrun_hours": [0, 1, -2, 1]}, {20}, {6}, "fixed"),
    ],
)
def test_histories_and_the_instances_own_values_are_drawn_as_they_are(call, stays, waits, words):
    varied = variation(call)
    drawn_waits, drawn_stays = varied.draw(range(200), seed=3)
    assert set(drawn_stays.ravel()) == stays and set(drawn_waits.ravel()) == waits
    assert [words in sentence for sentence in varied.assumptions] == [True, True]


def test_a_call_that_says_nothing_has_a_fixed_wait_and_the_measured_spread_about_its_stay():
    varied = variation({}, {"overrun_hours": 5}, {"stay_spread": 0.1})
    waits, stays = varied.draw(range(5000), seed=2)
    assert (waits == 6).all()
    assert stats.kstest(np.log(stays[:, 1].ravel() / 25), stats.laplace(scale=0.27).cdf).pvalue > 0.01
    assert varied.assumptions == (
        "At calls 1, 2 the stay is assumed to have the spread of 0.27 that was measured at Barcelona.",
        "At call 3 the stay has the given spread of 0.1.",
        "At every call the wait is assumed to be fixed.",
    )


def test_a_season_depends_only_on_its_number_its_seed_and_its_stream():
    varied = variation({"queue_chance": 0.6}, {"stay_history_hours": [9, 30, 12]})
    whole = np.array(varied.draw(range(50), seed=7))
    assert (np.array(varied.draw(range(20, 30), seed=7)) == whole[..., 20:30]).all()
    assert (np.array(varied.draw(range(50), seed=8)) != whole).any()
    # Users publish figures with their seeds, so these draws may never change.
    assert hashlib.sha256(whole.astype("<f8").tobytes()).hexdigest()[:16] == "ed06f52e942dab37"


@pytest.mark.parametrize("seed", [-1, 2**63, 1.5])
def test_a_bad_seed_is_refused(seed):
    with pytest.raises(InputError, match="seed: must be a whole number"):
        variation({}).draw(range(1), seed)


def test_a_measured_instance_has_the_measured_stays_and_waits():
    calls = generate_instance(1, calls=150, voyages=100, measured=True, occupancy=1).calls
    assert stats.kstest([call.handling_hours for call in calls], stats.lognorm(0.56, scale=20).cdf).pvalue > 0.01
    shares = np.array([1 + np.array(call.overrun_hours) / call.handling_hours for call in calls])
    assert np.quantile(shares, [0.01, 0.1, 0.9, 0.99]) == pytest.approx([0.35, 0.65, 1.54, 2.88], rel=0.06)
    for chance in (0.13, 0.6):
        waits = np.array([call.queue_hours for call in calls if call.queue_chance == chance])
        assert (waits > 0).mean() == pytest.approx(chance, abs=0.02)
        assert waits[waits > 0].mean() == pytest.approx(28, rel=0.05)
    assert generate_instance(1, measured=True).content_hash[:16] == "c150d01a91f97172"


def test_occupancy_scales_the_chance_of_a_measured_wait_and_overruns_cannot_be_added():
    empty, usual, full = (generate_instance(4, measured=True, occupancy=factor) for factor in (0, 1, 10))
    assert not empty.queue_hours.any() and {call.queue_chance for call in full.calls} == {1}
    assert (empty.port_hours == usual.port_hours).all() and (full.queue_hours >= usual.queue_hours).all()
    with pytest.raises(InputError, match="overrun: cannot be given with measured"):
        generate_instance(4, measured=True, overrun=0.2)


@pytest.mark.skipif(not BARCELONA.is_file(), reason="Barcelona's calls are not part of the project")
def test_the_default_distributions_fit_the_calls_at_barcelona():
    stays, waits = defaultdict(list), []
    for row in csv.DictReader(BARCELONA.read_text().splitlines()):
        arrived, berthed, departed = (datetime.fromisoformat(row[key]) for key in ("arrived", "berthed", "departed"))
        stays[row["imo"], row["terminal"], row["previous_port"]].append((departed - berthed).total_seconds())
        waits.append((berthed - arrived).total_seconds() / 3600)
    usual = [
        stay / np.median(np.delete(own, index))
        for own in stays.values()
        if len(own) >= 5
        for index, stay in enumerate(own)
    ]
    drawn_waits, drawn_stays = variation({"queue_hours": 3.6, "queue_chance": 0.13}).draw(range(5000), seed=1)
    assert stats.ks_2samp(usual, drawn_stays.ravel() / 20).statistic < 0.03
    assert stats.ks_2samp(waits, drawn_waits.ravel()).statistic < 0.02
