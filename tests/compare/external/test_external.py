import dataclasses
from fractions import Fraction

import numpy as np
import pytest
from user_files import FORMS, known_reference, point_rows, save

from shipfront.common.tables import TableOptions
from shipfront.compare.external.content import Schedules, read_shares
from shipfront.compare.external.result_files import read_results
from shipfront.compare.external.scored_sets import score_results
from shipfront.formulation import Schedule, Scope, evaluate
from shipfront.formulation.simulation.schedule import transit_floor_hours, violations

INSTANCE, FRONT = known_reference("nine-calls")
ROWS = point_rows(FRONT.points)
SIZE = len(FRONT.points)


@pytest.fixture
def scored(tmp_path):
    def score(content, front=FRONT, instance=INSTANCE):
        (only,), found = score_results(instance, read_results(save(tmp_path, content), instance, TableOptions()), front)
        return only, {finding.kind: finding for finding in found}

    return score


def rounded(rows, form):
    return [rows[0], *([format(value, form) for value in row] for row in rows[1:])]


def changed(row, column, change):
    rows = [list(cells) for cells in ROWS]
    rows[row][ROWS[0].index(column)] = change(rows[row][ROWS[0].index(column)])
    return rows


@pytest.mark.parametrize("form", FORMS)
def test_the_fronts_own_schedules_score_one_in_every_form(scored, form):
    result, found = scored(FORMS[form](ROWS))
    assert (result.scored, found) == (SIZE, {})
    assert (result.scores.hypervolume_ratio, result.scores.igd) == pytest.approx((1, 0), abs=1e-9)


@pytest.mark.parametrize("columns", [slice(3), slice(6, None), slice(None)])
@pytest.mark.parametrize("header", [0, 1])
def test_objectives_or_schedules_alone_will_do_with_or_without_a_header(scored, columns, header):
    result, found = scored([row[columns] for row in ROWS[header:]])
    assert (result.scores.hypervolume_ratio, found) == (1, {})


@pytest.mark.parametrize(
    "name", ["three-calls", "four-calls-varying", "five-calls-varying", "nine-calls-light", "nine-calls-planned-floor"]
)
def test_twelve_digits_are_enough_and_fewer_are_blamed_on_rounding_alone(scored, name):
    instance, front = known_reference(name)
    rows = point_rows(front.points)
    result, found = scored(rounded(rows, ".12g"), front, instance)
    assert (result.scores.hypervolume_ratio, found) == (pytest.approx(1), {})
    marked = set()
    for form in (".2f", ".4f", ".6f", ".4g", ".6g", ".7e"):
        result, found = scored(rounded(rows, form), front, instance)
        assert set(found) <= {"rounding"} and result.scores.hypervolume_ratio < 1.001
        marked |= set(found)
        _, found = scored(rounded([row[:3] for row in rows], form), front, instance)
        assert set(found) <= {"rounded_past_front", "coarse_unreliability"}
    assert marked == {"rounding"}


def test_a_late_call_that_rounding_adds_is_explained(scored):
    points = [dataclasses.replace(p, transit_hours=np.round(p.transit_hours, 6).tolist()) for p in FRONT.points]
    points += [dataclasses.replace(p, transit_hours=np.round(p.transit_hours, 2).tolist()) for p in FRONT.points]
    points = [point for point in points if not violations(INSTANCE, point.schedule)]
    later = [point for point in points if evaluate(INSTANCE, point.schedule).late_calls > point.late_calls]
    result, found = scored(point_rows(later))
    assert result.scored == 0 and found["rounding"].count == len(later)
    assert "twelve" in str(found["rounding"]) and "late_calls is" in str(found["rounding"])


@pytest.mark.parametrize(
    ("column", "change", "kind", "reason"),
    [
        ("cost_usd", lambda cost: cost * 0.9999, "wrong_figures", "cost_usd is"),
        ("cost_usd", lambda _: 100_000_000, "wrong_figures", "cost_usd is"),
        ("co2_tonnes", lambda co2: co2 * 1.01, "wrong_figures", "co2_tonnes is"),
        ("unreliability", lambda _: 0, "wrong_figures", "unreliability is 0"),
        ("unreliability", lambda share: share - 1 / 90, "wrong_figures", "unreliability is"),
        ("transit_hours_2", lambda hours: hours + 1, "infeasible", "Eq. 23"),
        ("transit_hours_2", lambda _: -1e99, "infeasible", "Eq. 25"),
        ("speed_knots", lambda _: 0, "infeasible", "Eq. 24"),
        ("vessels", lambda vessels: vessels + 0.5, "infeasible", "whole number"),
    ],
)
def test_a_wrong_row_is_reported_with_its_line_and_not_scored(scored, column, change, kind, reason):
    row = 1 + max(range(SIZE), key=lambda index: FRONT.points[index].late_calls)
    result, found = scored(changed(row, column, change))
    assert list(found) == [kind] and reason in found[kind].examples[row + 1]
    assert result.scores == scored(ROWS[:row] + ROWS[row + 1 :])[0].scores


@pytest.mark.parametrize(("column", "factor"), [("cost_usd", 0.9999), ("co2_tonnes", 0.9999), ("unreliability", 0.5)])
def test_a_point_that_beats_the_front_is_flagged(scored, column, factor):
    row = 1 + min(range(SIZE), key=lambda index: FRONT.points[index].cost_usd)
    _, found = scored([cells[:3] for cells in changed(row, column, lambda value: value * factor)])
    assert found["beats_front"].lines == (row + 1,) and "score --help" in found["beats_front"].message


def test_a_point_within_the_gap_is_not_flagged(scored):
    assert scored((FRONT.objectives * [1 - 1e-7, 1 - 1e-7, 1]).tolist())[1] == {}


def test_a_schedule_below_a_bound_shows_that_the_front_is_wrong(scored):
    raised = [bound.model_copy(update={"sea_fuel_tonnes": 1e9}) for bound in FRONT.bounds]
    assert scored(ROWS, FRONT.model_copy(update={"bounds": raised}))[1]["front_is_wrong"].count == SIZE


@pytest.mark.parametrize("scope", [Scope(vessels=6), Scope(max_late=0), Scope(speed_knots=26.0)])
def test_points_outside_a_scope_are_told_from_points_that_beat_the_front(scored, scope):
    def inside(point):
        same = scope.vessels in (None, point.vessels) and scope.speed_knots in (None, point.speed_knots)
        return same and point.late_calls <= scope.most_late(INSTANCE)

    part = FRONT.model_copy(update={"scope": scope})
    _, found = scored(ROWS, part)
    assert list(found) == ["outside_scope"] and found["outside_scope"].count == SIZE - sum(map(inside, FRONT.points))
    assert "beats_front" not in scored([row[:3] for row in ROWS], part)[1]


@pytest.mark.parametrize(("arrivals", "decimals"), [(9, 2), (90, 2), (90, 4), (210, 2), (468, 3), (27, 6)])
def test_an_unreliability_is_read_as_the_only_fraction_that_rounds_to_it(arrivals, decimals):
    texts = [f"{step / 997:.{decimals}f}" for step in range(997)] + [f"{m / arrivals:.{decimals}f}" for m in range(9)]
    values = read_shares(np.array(texts, dtype=float), texts, arrivals).values
    for text, value in zip(texts, values, strict=True):
        near = round(float(text) * arrivals)
        half = Fraction(1, 2 * 10**decimals)
        fits = [m for m in range(max(0, near - 3), near + 4) if abs(Fraction(m, arrivals) - Fraction(text)) <= half]
        assert value == (fits[0] / arrivals if len(fits) == 1 else float(text))


def test_percentages_score_as_the_fractions_they_stand_for(scored):
    result, found = scored([[cost, co2, f"{share:.0%}"] for cost, co2, share in FRONT.objectives.tolist()])
    assert (result.scores.hypervolume_ratio, result.scores.igd, found) == (1, 0, {})


def test_an_unreliability_that_no_count_gives_is_flagged(scored):
    assert list(scored([[1e9, 1e7, 0.123456]])[1]) == ["impossible_unreliability"]


@pytest.mark.parametrize("name", ["nine-calls", "nine-calls-planned-floor"])
def test_feasibility_of_many_schedules_is_that_of_each(name):
    instance, random, size = known_reference(name)[0], np.random.default_rng(3), 2000
    vessels = random.choice([3, 5, 6, 6.5, 9, 10], size)
    speed = random.choice([14.1 - 2e-6, 14.1 - 5e-7, 20, 23, 26 + 5e-7, 26 + 2e-6], size)
    transit = transit_floor_hours(instance, speed) + random.choice([-2e-6, -5e-7, 1], (size, 9), p=[0.03, 0.5, 0.47])
    transit[:, 0] += 168 * vessels - transit.sum(axis=1) + random.choice([0, 5e-7, -2e-6], size)
    each = [not violations(instance, Schedule(*row)) for row in zip(vessels, speed, transit, strict=True)]
    assert Schedules(vessels[:, None], speed[:, None], transit, transit[:, :0]).are_feasible(instance).tolist() == each
    assert 50 < sum(each) < size - 50
