"""The certificate of a front with a resolution: its geometry against plain loops, and what `verify` and SCIP find."""

import dataclasses
import itertools

import numpy as np
import pyomo.environ as pyo
import pytest
import seven_extensions
from known import known_instance

from shipfront.formulation import Corner, Point, Simulator, extend, load_front, reprove, save_front, solve, verify
from shipfront.formulation.fronts import lie_below, local_upper_bounds, lower_bound_set, refute
from shipfront.formulation.search.tree.archive import Archive

MOST_LATE = 3
GRID = np.array(list(itertools.product(np.arange(-1, 7, 0.5), np.arange(-1, 7, 0.5), range(MOST_LATE + 1))))


def random_rows(seed):
    """Small whole numbers, so that there are many ties."""
    random = np.random.default_rng(seed)
    return random.integers(0, [6, 6, MOST_LATE + 1], (random.integers(0, 25), 3)).astype(float)


def are_matched(rows, points):
    return (points[None] <= rows[:, None]).all(axis=2).any(axis=1)


@pytest.mark.parametrize("seed", range(20))
def test_a_row_lies_below_a_corner_exactly_if_no_point_matches_it(seed):
    points = random_rows(seed)
    corners = local_upper_bounds(points, MOST_LATE)
    assert (lie_below(GRID, corners, strictly=True) == ~are_matched(GRID, points)).all()
    assert (lie_below(GRID, corners, strictly=False) == are_matched(-GRID, -corners)).all()


@pytest.mark.parametrize("seed", range(20))
def test_the_lower_bound_set_matches_exactly_what_no_corner_excludes(seed):
    corners = random_rows(seed)
    corners[:, :2][corners[:, :2] == 5] = np.inf
    assert (are_matched(GRID, lower_bound_set(corners, MOST_LATE)) == ~lie_below(GRID, corners, strictly=True)).all()


@pytest.mark.parametrize("seed", range(30))
def test_the_archive_keeps_the_non_dominated_points_and_their_corners(seed):
    rows, archive = random_rows(seed), Archive(0.1)
    for cost, co2, late in rows.tolist():
        if archive.would_add(point := Point(cost, co2, 0, int(late), 0, 0, 1, 20, ())):
            archive.add(point)
        archive.all_corners()  # From now on they are kept up to date, and not made anew.
    distinct = np.unique(rows, axis=0)
    best = [tuple(row) for row in distinct.tolist() if (distinct <= row).all(axis=1).sum() == 1]
    assert sorted(archive.points) == best
    for late in range(MOST_LATE + 1):
        grid = GRID[GRID[:, 2] == late]
        is_below = (grid[:, :2, None] < archive.corners(late)).all(axis=1).any(axis=1)
        assert (is_below == ~are_matched(grid, rows)).all()


@pytest.fixture(scope="module")
def instance():
    return extend(known_instance("three-calls"), seven_extensions.cargo_time, seven_extensions.biofuel)


@pytest.fixture(scope="module")
def front(instance):
    return solve(instance, resolution=0.02)


def test_a_front_is_saved_whole(front, instance, tmp_path):
    save_front(front, tmp_path)
    assert load_front(tmp_path / "front.json", instance) == front and verify(instance, front) == []
    assert (tmp_path / "front.csv").read_text().partition("\n")[0].endswith(",transit_hours_3,biofuel_tonnes")


def raised(front, share):
    """The corners, each higher by a share of the scale."""
    rises = dict(zip(("cost_usd", "co2_tonnes"), share * front.scale, strict=True))
    return tuple(
        corner.model_copy(
            update={key: getattr(corner, key) and getattr(corner, key) + rise for key, rise in rises.items()}
        )
        for corner in front.corners
    )


def with_first_point(front, **changes):
    return {"points": (dataclasses.replace(front.points[0], **changes), *front.points[1:])}


CHANGES = {
    "a point is missing": lambda front: {"points": front.points[::4]},
    "a corner is too low": lambda front: {"corners": front.corners[::2]},
    "nothing rules out": lambda front: {"resolution": 1e-3},
    "a corner is wrong": lambda front: {"corners": raised(front, 0.5)},
    "with 0 late calls has only": lambda front: {"corners": (Corner(late_calls=0, cost_usd=None, co2_tonnes=None),)},
    "dominated or repeated by point 1": lambda front: {"points": (*front.points, front.points[0])},
    "cost_usd is given as": lambda front: with_first_point(front, cost_usd=1.0),
    "the constraint blend of biofuel": lambda front: with_first_point(front, choices={"biofuel_tonnes": 4000.0}),
    "no value for the choice": lambda front: with_first_point(front, choices={}),
    "the instance needs one": lambda front: {"resolution": None},
    "also as stopped": lambda front: {"stopped": "time_limit"},
}


@pytest.mark.parametrize("fault", CHANGES)
def test_verify_finds_what_was_changed(front, instance, fault):
    assert any(fault in found for found in verify(instance, front.model_copy(update=CHANGES[fault](front))))


def test_scip_confirms_the_corners_and_refutes_those_that_verify_takes_on_trust(front, instance):
    pytest.importorskip("pyscipopt")
    result = reprove(instance, front)
    assert result.faults == result.undecided == ()
    # The corners of all points but one claim that there is no such schedule.
    fewer = front.model_copy(update={"points": front.points[:2] + front.points[3:]})
    rows = local_upper_bounds(fewer.objectives * [1, 1, instance.arrivals], instance.arrivals - 1).tolist()
    finite = [[value if value < np.inf else None for value in row] for row in rows]
    corners = tuple(Corner(late_calls=round(late), cost_usd=cost, co2_tonnes=co2) for cost, co2, late in finite)
    forged = fewer.model_copy(update={"corners": corners})
    assert verify(instance, forged) == [] and "is wrong" in reprove(instance, forged).faults[0]


def test_a_schedule_that_needs_the_margin_of_a_constraint_refutes_no_front():
    """In millions of hours, the margin is a whole hour."""

    def limited(hours):
        def limit(model, _):
            model.limit = pyo.Constraint(expr=1e-6 * model.transit_hours[2] <= 1e-6 * hours)

        return extend(known_instance("three-calls"), limit)

    front, points = solve(instance := limited(170)), solve(limited(170.5)).points
    assert max(point.transit_hours[1] for point in front.points) == pytest.approx(170)
    decisions = zip(*((point.vessels, point.speed_knots, point.transit_hours) for point in points), strict=True)
    found = Simulator(instance).population(*decisions)
    assert not found.extension_excess.any() and not refute(instance, front, found).any()
    assert refute(limited(170.5), front, found).any()
