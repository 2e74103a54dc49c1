"""Result files of extended instances: choices, the extensions' constraints, and objectives of the user's own."""

import dataclasses
import json
import re
import shlex

import numpy as np
import pyomo.environ as pyo
import pytest
import seven_extensions
from demo_sets import lines
from extended import FOLDER, extended, known_points, schedule_of
from sampled_fronts import front_of, sampled_front
from user_files import FORMS, save, table_text

from shipfront.common import InputError
from shipfront.compare import ResultOptions, score
from shipfront.compare.external import read_results, score_results, simulate_again
from shipfront.formulation import evaluate, extend, save_front
from shipfront.formulation.fronts import front_json
from shipfront.formulation.simulation import point_cells, point_columns
from shipfront.heuristics import ScheduleProblem

INSTANCE, FRONT = sampled_front("atlantic.berth_windows+cargo_time+biofuel")
HEADER, ROWS = point_columns(INSTANCE), np.array([point_cells(point) for point in FRONT.points])
F, SCHEDULES, CHOICES = ROWS[:, :3], ROWS[:, 6:-4], ROWS[:, -4:]
X = np.array([ScheduleProblem(INSTANCE).encode(point.schedule) for point in FRONT.points])
beside = np.column_stack


def scored(path, instance=INSTANCE, front=FRONT, **options):
    (entry,), marks = score_results(instance, read_results(path, instance, ResultOptions(**options)), front)
    return entry, {mark.kind: mark for mark in marks}


def is_the_front(path, *arguments, simulated=True, **options):
    entry, marks = scored(path, *arguments, **options)
    return not marks and entry.simulated == simulated and entry.scores.igd < 1e-6 and entry.scored == entry.rows


def titled(titles, rows=ROWS):
    return table_text([titles, *np.asarray(rows).tolist()])


LAYOUTS = {
    "front.csv": titled(HEADER),
    "front.json": front_json(FRONT),
    "R": titled([re.sub(r"\W", ".", title) for title in HEADER]),
    "MATLAB": titled([re.sub(r"\W", "_", title) for title in HEADER]),
    "json_normalize": titled([*HEADER[:-4], *(f"choices.{name}" for name in HEADER[-4:])]),
    "schedules by name": titled(HEADER[:5:-1], ROWS[:, :5:-1]),
    "schedules without a header": lines(ROWS[:, 6:]),
    "schedules in columns": lines(ROWS[:, 6:].T),
    "all values without a header": lines(ROWS),
    "objectives and schedules": lines(beside([F, SCHEDULES, CHOICES])),
    "times under other titles": titled([*"abcdefgh", *HEADER[-4:]], ROWS[:, 6:]),
    "variables": lines(X),
    "variables and objectives": lines(beside([X, F])),
    "variables and choices": titled([*(f"x{n}" for n in range(X.shape[1])), *HEADER[-4:]], beside([X, CHOICES])),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_schedules_with_choices_are_simulated_again(tmp_path, layout):
    assert is_the_front(save(tmp_path, LAYOUTS[layout]))


@pytest.mark.parametrize("form", ["decimal commas", "header as words", "all quoted", "xlsx"])
def test_choices_are_found_as_people_save_them(tmp_path, form):
    assert is_the_front(save(tmp_path, FORMS[form]([HEADER, *ROWS.tolist()])))


@pytest.mark.parametrize(
    "text", [lines(F), lines(F[:, [1, 0, 2]]), titled(HEADER[:3] + HEADER[-4:], beside([F, CHOICES]))]
)
def test_objectives_alone_are_one_set_and_a_note_says_that_constraints_are_unchecked(tmp_path, text):
    path = save(tmp_path, text)
    assert is_the_front(path, simulated=False)
    assert any("the constraints of the extended model" in note for note in scored(path)[0].notes)


def test_arrays_are_read_side_by_side(tmp_path):
    decisions = {"vessels": SCHEDULES[:, 0], "speed_knots": SCHEDULES[:, 1], "transit_hours": SCHEDULES[:, 2:]}
    np.savez(tmp_path / "schedules.npz", F=F, **decisions, choices=CHOICES)
    np.savez(tmp_path / "history.npz", F=F, X=X, n_eval=200_000 + np.arange(len(F)))  # As large as a CO2.
    assert is_the_front(tmp_path / "schedules.npz") and is_the_front(tmp_path / "history.npz")


def test_choices_under_other_titles_get_a_question_whose_answers_work(tmp_path):
    path = save(tmp_path, titled([*HEADER[:-4], "a", "b", "c", "d"]))
    with pytest.raises(InputError, match=r"second_day\[2\] and 3 more.*--choice-columns a,b,c,d;.*columns none"):
        scored(path)
    assert is_the_front(path, choice_columns="a,b,c,d")
    assert is_the_front(path, choice_columns="none", sets="none", simulated=False)
    with pytest.raises(InputError, match="a column for each of"):
        scored(path, choice_columns="a,b")


def awkward(names):
    """An instance whose choices have these names and different prices, and a front of it."""
    choices = [{"name": name, "low": 0, "high": 1} for name in names]
    extension = {"name": "mine", "choices": choices, "cost_usd": {name: 1e5 * n for n, name in enumerate(names, 1)}}
    instance = type(INSTANCE).model_validate(INSTANCE.to_dict() | {"extensions": [extension]})
    values = np.random.default_rng(0).random(len(names)).tolist()
    schedule = dataclasses.replace(FRONT.points[0].schedule, choices=dict(zip(names, values, strict=True)))
    return instance, front_of(instance, [evaluate(instance, schedule)], 1e-3)


NAMES = ["x[1,12]", "x[11,2]", "run", "cost", "speed", "tau[1]", "g[1]", "y[0.5]", "at[Le Havre]", "my_transit_hours_1"]


@pytest.mark.parametrize("form", ["quoted", "unquoted", "spaces", "json"])
def test_a_choice_may_have_a_comma_or_a_title_that_means_something_else(tmp_path, form):
    instance, front = awkward(NAMES)
    rows = [point_columns(instance), *[list(map(str, point_cells(front.points[0])))] * 3]
    joined = {"unquoted": ",", "spaces": " "}
    text = "\n".join(joined[form].join(row) for row in rows) if form in joined else table_text(rows)
    if form == "json":
        text = json.dumps([front.points[0].to_dict()] * 3)
    assert is_the_front(save(tmp_path, text), instance, front)


@pytest.mark.parametrize(
    ("names", "titles", "is_clear"),
    [
        (["x[1,12]", "x[11,2]"], ["x.11.2.", "x.1.12."], True),
        (["x[1,12]", "x[11,2]"], ["x112", "x112"], False),
        (["x[-1]", "x[1]"], ["x.1.", "x..1."], False),
        (["x[1]", "y"], ["y", "x1", "x2"], False),
    ],
)
def test_a_changed_title_is_taken_only_if_it_can_mean_nothing_else(tmp_path, names, titles, is_clear):
    instance, front = awkward(names)
    cells = point_cells(front.points[0])
    path = save(tmp_path, titled(HEADER[6:-4] + titles, [[*cells[6:-2], *[cells[-1], cells[-2], 0][: len(titles)]]]))
    if is_clear:
        assert is_the_front(path, instance, front)
    else:
        with pytest.raises(InputError, match="--choice-columns"):
            scored(path, instance, front)


def test_encoded_variables_are_not_taken_for_choices_of_the_same_name(tmp_path):
    instance, front = awkward(["x[1]", "x[2]"])
    variables = ScheduleProblem(instance).encode(front.points[0].schedule)
    path = save(tmp_path, titled([f"x[{n}]" for n in range(1, len(variables) + 1)], [variables]))
    assert is_the_front(path, instance, front)


def population():
    """Variables of which about half break a constraint, their outcomes, and which are feasible by `evaluate`."""
    variables = np.vstack([X[::3], np.random.default_rng(0).random((20, X.shape[1]))])
    ours = ScheduleProblem(INSTANCE).simulate(variables)

    def is_feasible(index):
        try:
            return bool(evaluate(INSTANCE, ours.point(index).schedule))
        except InputError:
            return False

    return variables, ours, np.array([is_feasible(index) for index in range(len(variables))])


@pytest.mark.parametrize("form", ["variables", "schedules", "constraint", "titled constraint"])
def test_what_breaks_a_constraint_of_an_extension_is_left_out(tmp_path, form):
    variables, ours, keeps = population()
    stated = beside([ours.objectives, ours.extension_excess])
    text = {
        "variables": lines(variables),
        "schedules": lines(beside(ours.decisions)),
        "constraint": lines(stated),
        "titled constraint": titled([*HEADER[:3], "G"], stated),
    }
    entry, marks = scored(save(tmp_path, text[form]))
    assert marks["infeasible"].rows.tolist() == (~keeps).tolist() and 0 < keeps.sum() < len(keeps)
    assert entry.scores.igd_plus == pytest.approx(score(ours.objectives[keeps], FRONT).igd_plus)
    assert "extensions' constraints" in marks["infeasible"].message
    assert all("constraint" in reason for reason in marks["infeasible"].examples.values())


def test_a_choice_outside_its_range_is_infeasible(tmp_path):
    rows = ROWS[:3, 6:].copy()
    rows[0, -1], rows[1, -2] = -5, 0.5
    examples = scored(save(tmp_path, titled(HEADER[6:], rows)))[1]["infeasible"].examples
    assert "biofuel_tonnes is -5" in examples[2] and "whole number" in examples[3] and len(examples) == 2


def test_a_negative_constraint_may_be_slack_or_a_violation_so_it_gets_a_question(tmp_path):
    path = save(tmp_path, titled([*HEADER[:3], "g1"], beside([F, -500 * (np.arange(len(F)) % 3)])))
    with pytest.raises(InputError, match=r"--ignore-column g1;.*--keep-rows g1=0.0"):
        scored(path)
    assert scored(path, keep_rows=["g1=0.0"])[0].scored == len(F[::3])


def test_a_fourth_column_that_may_be_the_choice_or_the_constraint_gets_a_question(tmp_path):
    instance, front = sampled_front("atlantic.biofuel")
    tonnes = np.array([point.choices["biofuel_tonnes"] for point in front.points])
    path = save(tmp_path, lines(beside([front.objectives, tonnes])))
    with pytest.raises(InputError, match=r"--choice-columns 4;.*--choice-columns none"):
        scored(path, instance, front)
    assert is_the_front(path, instance, front, choice_columns="4", simulated=False)
    assert scored(path, instance, front, choice_columns="none")[0].scored == (tonnes <= 1e-6).sum()


@pytest.mark.parametrize("form", ["%.2f", "%.4f", "%.6g", "%.9g"])
@pytest.mark.parametrize(
    "case",
    ["atlantic.berth_windows+cargo_time+biofuel", "atlantic.hours_at_sea", "atlantic.late_penalty", "atlantic.express"],
)
def test_rounding_is_told_from_a_model_that_differs(tmp_path, case, form):
    instance = extended(case)
    rows = np.array([point_cells(evaluate(instance, schedule_of(point))) for point in known_points(case)])

    def kinds(rows):
        text = table_text([point_columns(instance)]) + lines(rows, form, ",")
        marks = simulate_again(instance, read_results(save(tmp_path, text), instance)[0]).marks
        return {mark.kind: mark.count for mark in marks}

    assert kinds(rows).keys() <= {"rounding"}
    rows[:, 0] *= 0.8
    found = kinds(rows)
    assert found.get("wrong_figures", 0) + found.get("infeasible", 0) == len(rows)


def test_only_a_point_beyond_the_resolution_beats_the_front(tmp_path):
    shift = np.append(FRONT.resolution * FRONT.scale, 0)
    entry, marks = scored(save(tmp_path, lines(F - 0.9 * shift)))
    assert entry.scores.hypervolume_ratio > 1 and not marks
    assert scored(save(tmp_path, lines(F - 1.1 * shift)))[1]["beats_front"].count == len(F)


def test_a_schedule_beyond_the_resolution_refutes_the_front(tmp_path):
    cheapest = min(FRONT.points, key=lambda point: point.cost_usd)
    wrong = front_of(INSTANCE, [point for point in FRONT.points if point is not cheapest], 1e-5)
    mark = scored(save(tmp_path, titled(HEADER)), INSTANCE, wrong)[1]["front_is_wrong"]
    assert mark.rows[FRONT.points.index(cheapest)] and "cost" in str(mark)


@pytest.mark.parametrize("revenue_usd", [2.2e8, 5e8])
def test_objectives_may_be_negative(tmp_path, revenue_usd):
    def net(model, _):
        model.cost_usd -= revenue_usd
        model.offsets = pyo.Var(bounds=(0, 1))
        model.co2_tonnes -= 1e6 * model.offsets

    instance = extend(FOLDER / "atlantic.toml", seven_extensions.cargo_time, net)
    schedules = [schedule_of(point | {"choices": {"offsets": 1}}) for point in known_points("atlantic.cargo_time")]
    front = front_of(instance, [evaluate(instance, schedule) for schedule in schedules], 0.1)
    rows = np.array([point_cells(point) for point in front.points])
    assert (rows[:, :2] < 0).all()
    variables = [ScheduleProblem(instance).encode(schedule) for schedule in schedules]
    for text in (titled(point_columns(instance), rows), lines(rows), lines(beside([rows[:, :3], variables]))):
        assert is_the_front(save(tmp_path, text), instance, front)
    assert is_the_front(save(tmp_path, lines(rows[:, :3])), instance, front, simulated=False)


def test_score_names_the_extensions_and_the_resolution_and_gives_the_range(shipfront, tmp_path):
    instance = save(tmp_path, json.dumps(INSTANCE.to_dict()), "mine.json")
    save_front(FRONT, tmp_path)
    command = "score", instance, save(tmp_path, titled([*HEADER[:-4], *"abcd"])), "--reference", tmp_path / "front.json"
    asked = shipfront(*command)
    assert asked.status == 2
    answer = shlex.split(re.search(r"--choice-columns [^;\s]+", " ".join(asked.err.split()))[0])
    ran = shipfront(*command, *answer, "--strict")
    assert ran.status == 0 and "truly" in ran.out
    assert "extended by berth_windows + cargo_time + biofuel" in ran.out and "to a resolution of 0.1" in ran.out
    found = shipfront(*command, *answer, "--json").json
    assert (found["resolution"], found["extensions"]) == (0.1, ["berth_windows", "cargo_time", "biofuel"])
    assert 0 < found["sets"][0]["true_hypervolume_ratio_least"] < found["sets"][0]["true_hypervolume_ratio_greatest"]
