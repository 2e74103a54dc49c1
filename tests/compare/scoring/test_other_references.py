"""Scores against a plain array, and against a front with a resolution whose true curves are known."""

import dataclasses

import moocore
import numpy as np
import pytest
from extended import extended
from sampled_fronts import front_of, sampled_front

from shipfront.common import InputError
from shipfront.compare import score
from shipfront.compare.scoring import RatioRange, Scorer, are_reached, guaranteed_share, non_dominated
from shipfront.formulation import bundled_front, solve
from shipfront.instances import load_instance

INSTANCE, SAMPLE = sampled_front("atlantic.cargo_time")
DEMO = bundled_front(load_instance("demo"))


def test_an_array_scores_as_the_front_that_it_holds():
    rows = DEMO.objectives
    padded = [*rows.tolist(), *rows.tolist(), (rows.max(axis=0) * [2, 2, 1]).tolist()]
    assert score(rows[::2], rows) == score(rows[::2], DEMO)
    assert score(rows[::2], padded).to_dict() == pytest.approx(score(rows[::2], DEMO).to_dict())
    with pytest.raises(InputError, match="not scaled"):
        score([[0.1, 0.2, 0.0]], rows)


@pytest.mark.parametrize(
    ("reference", "words"),
    [
        ([], "no points"),
        (None, "no points"),
        ("front.json", "load_front"),
        ([[1, 2]], r"reference's points .* shape \(1, 2\)"),
        ([[1, 2, 0], [1, 2]], "reference's points must be rows"),
        ({"cost": 1}, "reference's points must be rows"),
        ([[1, 2, 0], [1, np.nan, 0]], "row 2 is not finite"),
        ([[1, 2, 0], [1e7, 0.1, 1e5]], "row 2 of the reference"),
        ([[1e300, 2, 0]], "row 1 of the reference"),
    ],
)
def test_a_bad_array_is_refused(reference, words):
    with pytest.raises(InputError, match=words):
        score(DEMO.objectives, reference)


def test_scores_do_not_depend_on_the_sign_of_an_objective():
    rows = SAMPLE.objectives
    lowered = rows - 2 * rows.min(axis=0) * [1, 1, 0]
    assert score(lowered[::3], lowered).to_dict() == pytest.approx(score(rows[::3], rows).to_dict())
    assert score([-99.5, -1, 0], [-100, -1, 0]).epsilon_additive == pytest.approx(0.5)


@pytest.mark.parametrize("count", [0, 1, 3000])
def test_the_targets_reached_are_those_of_a_look_at_every_pair(count):
    rng = np.random.default_rng(count)
    rows, targets = (rng.integers([-30, -30, 0], [30, 30, 900], (size, 3)) / [1, 1, 900] for size in (count, 700))
    most = targets + 0.11 * np.abs(targets) * [1, 1, 0]
    assert are_reached(rows, targets, 0.11).tolist() == [(rows <= each).all(axis=1).any() for each in most]


def curves(shift):
    """A true front: three arcs, each at a count of late calls, in 6,000 rows of cost, CO2 and late calls."""
    angle = np.linspace(0, np.pi / 2, 2000)
    arcs = [
        np.column_stack([cost - 3e7 * np.sin(angle), co2 - 5e4 * np.cos(angle), np.full(len(angle), late)])
        for cost, co2, late in [(2e8, 3e5, 0), (1.9e8, 3.05e5, 3), (1.95e8, 2.8e5, 9)]
    ]
    return non_dominated(np.vstack(arcs)) - [shift, 0, 0]


def front_from(rows, truth):
    """The front of some rows of the truth, at the finest resolution that holds of it."""
    scale = [*np.ptp(rows[:, :2], axis=0), 1e-9]
    resolution = 1.0001 * moocore.epsilon_additive(
        (rows - truth.min(axis=0)) / scale, (truth - truth.min(axis=0)) / scale
    )
    points = [
        dataclasses.replace(
            SAMPLE.points[0],
            cost_usd=cost,
            co2_tonnes=co2,
            late_calls=int(late),
            unreliability=late / INSTANCE.arrivals,
        )
        for cost, co2, late in rows.tolist()
    ]
    return front_of(INSTANCE, points, resolution)


def ratio(rows, truth, reference):
    return moocore.hypervolume(rows, ref=reference) / moocore.hypervolume(truth, ref=reference)


@pytest.mark.parametrize("shift", [0, 1.8e8, 4e8])
def test_the_ratio_against_the_true_curves_lies_in_the_range_that_the_resolution_leaves(shift):
    rows = curves(shift)
    truth, rng, shares = rows / [1, 1, INSTANCE.arrivals], np.random.default_rng(0), []
    for step in (100, 10):
        front = front_from(rows[7::step], rows)
        reference = front.objectives.min(axis=0) + 1.1 * np.ptp(front.objectives, axis=0)
        ratio_range = RatioRange(INSTANCE, front)
        for size in (3, 50, 2000):
            chosen = rng.choice(truth, size)
            least, greatest = ratio_range(chosen)
            assert least <= ratio(chosen, truth, reference) <= greatest <= least + 5 * front.resolution
        assert score(truth, front).hypervolume_ratio > 1 == ratio_range(truth)[1]
        shares.append(guaranteed_share(INSTANCE, front))
        assert shares[-1] <= ratio(front.objectives, truth, reference)
    assert shares[0] < shares[1] > 0.98


def test_the_ratio_against_a_finer_proof_lies_in_the_range_from_a_coarse_one():
    instance = extended("atlantic.biofuel")
    coarse, fine = (solve(instance, resolution=resolution, workers=1) for resolution in (0.05, 0.002))
    assert coarse.certified and fine.certified
    scorer, ratio_range = Scorer(coarse), RatioRange(instance, coarse)
    for rows in (fine.objectives[::50], fine.objectives[::3], coarse.objectives):
        least, greatest = ratio_range(rows)
        known = non_dominated(np.vstack([fine.objectives, coarse.objectives]))
        assert 0.5 < least <= ratio(scorer.scale(rows), scorer.scale(known), [1.1] * 3) <= greatest + 1e-12


@pytest.mark.parametrize("shift", [0, 4e8])
def test_the_range_from_a_stopped_front_holds_although_the_true_one_reaches_further(shift):
    rows = curves(shift)
    truth, whole = rows / [1, 1, INSTANCE.arrivals], front_from(rows[::50], rows)
    for points in (whole.points, [point for point in whole.points if not point.late_calls], whole.points[20:23]):
        stopped = whole.model_copy(update={"points": tuple(points), "certified": False})
        assert guaranteed_share(INSTANCE, stopped) <= score(stopped.objectives, truth).hypervolume_ratio
        least, greatest = RatioRange(INSTANCE, stopped)(truth[::300])
        assert least <= score(truth[::300], truth).hypervolume_ratio <= greatest
    assert guaranteed_share(INSTANCE, whole.model_copy(update={"certified": False})) > 0.8
    assert guaranteed_share(INSTANCE, whole.model_copy(update={"certified": False, "corners": ()})) < 1e-9
