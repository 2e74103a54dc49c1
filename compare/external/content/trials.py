"""Reading the rows of a result table, and telling which of them hold a point that is to be scored."""

import functools
import itertools
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

import moocore
import numpy as np
from numpy.typing import NDArray

from ....common import Floats, InputError
from ....common.tables import Rows, question
from ....formulation.simulation import MARGIN_HOURS, OBJECTIVES
from ....instances import Instance
from .columns import Column
from .expected import Expected
from .options import ResultOptions, listed_places
from .roles import Roles
from .schedules import Schedules
from .titles import CHOICE, PROGRESS, SUMMARY, is_unfinished, truth_of
from .values import checked_values

Mask = NDArray[np.bool_]

# Greater numbers could overflow in the scores.
_GREATEST = 1e100
_LISTED = 5
# A summary without a known label is looked for in this many rows at the end of a table.
_SUMMARY_ROWS = 8
# A longer table is not searched for one.
_MOST_SUMMARISED_ROWS = 20_000


@dataclass(frozen=True)
class Trials:
    """The rows of a table that are for the instance."""

    roles: Roles
    rows: Rows  # The point's columns by name, and the others that were read by `str(column)`. It has the notes too.
    asides: list[tuple[int, str]]  # The text between the rows, by line.
    is_good: Mask  # For each row, whether it holds a point, and not the report of a failure.
    good: Rows  # Those rows alone, with their values checked.
    schedules: Schedules | None  # Those of the good rows.
    points: Callable[[], Floats]  # Gives the objectives of each row, with NaN for a failed trial.
    says_infeasible: dict[str, Mask]  # The good rows that say that they are infeasible, by the reason.

    def note(self, text: str) -> None:
        """Tell the user something about the table."""
        self.rows.notes.append(f"{self.rows.source}: {text}")


def read_trials(roles: Roles, labels: list[Column], expected: Expected, options: ResultOptions) -> Trials:
    """Read the point's columns, the possible `labels`, and those that say something about a row."""
    conditions = [[part.strip() for part in condition.split("=", 1)] for condition in options.keep_rows]
    kept_by = {listed_places(roles.grid, "--keep-rows", [word])[0]: value for word, value in conditions}
    others = [column for column in roles.others if column.place not in kept_by]
    stating = [column for column in others if column.name in ("instance", "state", "feasible", "infeasible")]
    summing = [column for column in others if any(map(SUMMARY.fullmatch, set(column.texts)))]
    # Schedules are simulated, so their stated constraints are not read.
    constraints = [column for column in others if column.name in ("violation", "constraint") and not roles.decisions]
    used = {name: column.place for name, column in roles.point.items() if _is_used(name, roles, expected)}
    texts = {str(column): column.place for column in (*labels, *stating, *summing)}
    texts |= {name: place for name, place in used.items() if name == "unreliability"}
    texts |= {f"--keep-rows {place}": place for place in kept_by}
    # Counts such as `1.000` need the file's decimal mark.
    counts = [each for each in labels if each.name in PROGRESS and each.is_whole and not "".join(each.texts).isdigit()]
    rows, asides = roles.grid.read(used | {str(column): column.place for column in (*constraints, *counts)}, texts)
    rows.texts |= {str(each): [f"{count:.15g}" for count in rows.numbers[str(each)].tolist()] for each in counts}

    for place, value in kept_by.items():
        rows = _leave_out(rows, np.array(rows.texts[f"--keep-rows {place}"], dtype=str) != value, "by --keep-rows")
    rows = _leave_out(rows, _labelled_summaries(rows, summing), "as a summary of the others")
    rows = _leave_out(rows, _computed_summaries(rows), "as a summary of the others")
    for column in [column for column in stating if column.name == "instance"][:1]:
        rows = _of_the_instance(rows, column, expected)
    failed = _failed(rows, roles, [column for column in stating if column.name == "state"], expected)
    for name in used:
        values = rows.numbers[name]
        if (missing := ~np.isfinite(values) & ~failed).any():
            index = int(missing.argmax())
            rows.refuse(index, name, "is missing" if np.isnan(values[index]) else "must be a finite number")
        rows.require(name, failed | (np.abs(values) <= _GREATEST), f"from {-_GREATEST:g} to {_GREATEST:g}")
    if lines := sorted([*rows.failures, *itertools.compress(rows.lines, failed.tolist())]):
        count = "1 failed trial is" if len(lines) == 1 else f"{len(lines):,} failed trials are"
        rows.notes.append(f"{rows.source}: {count} left out: line {_some(lines)}")
    good = _only(rows, ~failed)
    says = {f"{each} says so": _stated_infeasible(good, each) for each in stating if each.name.endswith("feasible")}
    if not (schedules := checked_values(good, roles, expected)):
        says |= _broken_constraints(good, constraints, expected)

    @functools.cache
    def points() -> Floats:
        found = np.full((len(failed), len(OBJECTIVES)), np.nan)
        if schedules and not good.numbers.keys() >= set(OBJECTIVES):
            found[~failed] = schedules.simulated(expected.instance).objectives
        else:
            found[~failed] = np.column_stack([good.numbers[name] for name in OBJECTIVES])
        return found

    return Trials(roles, rows, asides, ~failed, good, schedules, points, says)


def _is_used(name: str, roles: Roles, expected: Expected) -> bool:
    if roles.decisions:
        return not (roles.encoding and (name in ("vessels", "speed_knots") or name.startswith(CHOICE)))
    if name == "final_delay_hours":
        return isinstance(expected.instance, Instance) and expected.instance.limits_final_delay
    return name in (*OBJECTIVES, "constraint") or (name == "late_calls" and "unreliability" not in roles.point)


def _labelled_summaries(rows: Rows, columns: list[Column]) -> Mask:
    """The rows with a label such as `Min`. A label that stands in adjacent rows names a set instead."""
    found = np.zeros(len(rows.lines), dtype=bool)
    for column in columns:
        cells = rows.texts[str(column)]
        repeated = {above for above, cell in itertools.pairwise(cells) if above == cell}
        found |= _where(cells, SUMMARY.fullmatch) & ~_where(cells, repeated.__contains__)
    return found


def _computed_summaries(rows: Rows) -> Mask:
    """The last rows that are the least, greatest, mean, median, sum or deviation of each objective above them."""
    found = np.zeros(len(rows.lines), dtype=bool)
    if not rows.numbers.keys() >= set(OBJECTIVES) or len(found) > _MOST_SUMMARISED_ROWS:
        return found
    points = np.column_stack([rows.numbers[name] for name in OBJECTIVES])
    for start in range(max(3, len(points) - _SUMMARY_ROWS), len(points)):
        body, tail = points[:start][(np.abs(points[:start]) < _GREATEST).all(axis=1)], points[start:, None]
        if len(body) < 3:
            continue
        statistics = [each(body, axis=0) for each in (np.min, np.max, np.median, np.mean, np.sum, np.std)]
        is_near = functools.partial(np.isclose, tail, rtol=1e-5, atol=[0, 0, 5e-3])
        matches = np.asarray(is_near([*statistics, body.std(axis=0, ddof=1)]).all(axis=2))
        matches[np.asarray(is_near(body).all(axis=2)).any(axis=1)] = False
        # A log's last point may match the minimum, maximum or median by chance. So such a match counts only if
        # a second statistic matches too, or if the rows above are non-dominated.
        is_certain = matches.any(axis=0).sum() > 1 or matches[0, 3:].any() or moocore.is_nondominated(body).all()
        if matches[0].any() and is_certain:
            found[start:] = matches.any(axis=1)
            break
    return found


def _of_the_instance(rows: Rows, column: Column, expected: Expected) -> Rows:
    names, instance = rows.texts[str(column)], expected.instance.name
    kept = expected.own_rows(names)
    own = list(dict.fromkeys(filter(None, itertools.compress(names, kept.tolist()))))
    if unknown := [name for name in own if not expected.is_named_by(name)]:
        # Of several names of the user's own, those are taken whose cost and CO2 this instance could give.
        if len(own) > 1 and rows.numbers.keys() >= expected.ranges.keys():
            cells, (cost, co2) = np.array(names), (rows.numbers[name] for name in expected.ranges)
            own = [name for name in unknown if expected.fit_a_fleet_size(cost[cells == name], co2[cells == name])]
            kept &= np.isin(cells, ["", *own])
        if not own:
            answers = {f"for {name}": ["--keep-rows", f"{column.word}={name}"] for name in unknown[:_LISTED]}
            raise question(rows.source, f"it is unclear which of its instances is {instance}", answers)
        rows.notes.append(f"{rows.source}: no row names {instance}, so those of {_some(own)} are taken for it")
    if others := list(itertools.compress(names, (~kept).tolist())):
        if not kept.any():
            raise expected.only_others(rows.source, others)
        rows.notes.append(f"{rows.source}: the rows of other instances are left out: {_some(dict.fromkeys(others))}")
    if len(own) > 1 and not unknown:  # Several spellings of the instance's name must not split the rows.
        rows.texts[str(column)] = [name and own[0] for name in names]
    return _only(rows, kept)


def _failed(rows: Rows, roles: Roles, states: list[Column], expected: Expected) -> Mask:
    """Which rows report a failure: by a word such as `nan`, by blanks in place of all values, or by a penalty."""
    stated = [name for name in OBJECTIVES if name in rows.numbers]
    values = np.column_stack([rows.numbers[name] for name in stated or roles.decisions])
    failed = np.isinf(values).any(axis=1) | np.isnan(values[:, : 2 if len(stated) == 3 else None]).all(axis=1)
    if len(stated) == len(OBJECTIVES):
        cost, co2, share = values.T
        is_huge = (cost > expected.widened("cost_usd")[1]) & (co2 > expected.widened("co2_tonnes")[1])
        failed |= (is_huge & (share >= 1)) | (values > _GREATEST).any(axis=1)
        # One number for all three is a penalty, or a row of a matrix of zeros that was never filled.
        if not (is_filler := (cost == co2) & (co2 == share)).all():
            failed |= is_filler
    for column in states:
        failed |= _where(rows.texts[str(column)], is_unfinished)
    return np.asarray(failed)


def _stated_infeasible(rows: Rows, column: Column) -> Mask:
    """Which rows a column such as `feasible` or `infeasible` rules out."""
    cells = rows.texts[str(column)]
    truths = {cell: truth_of(cell) for cell in dict.fromkeys(cells)}
    if None in truths.values():
        answers = {f"to score the rows with {cell!r}": ["--keep-rows", f"{column.word}={cell}"] for cell in truths}
        answers = dict(itertools.islice(answers.items(), _LISTED)) | {"to score all": ["--ignore-column", column.word]}
        raise question(rows.source, f"{column} may say which rows are feasible, but not as true or false", answers)
    return _where(cells, lambda cell: truths[cell] == (column.name == "infeasible"))


def _broken_constraints(rows: Rows, columns: list[Column], expected: Expected) -> dict[str, Mask]:
    """Which rows state a final delay past the limit, or else a violation, or else a constraint that is broken."""
    limit, is_limited = expected.limit_hours, expected.instance.limits_final_delay
    has_own = any(extension.constraints for extension in expected.instance.extensions)
    delays = [rows.numbers[name] - limit for name in ["final_delay_hours"] if name in rows.numbers]
    excesses = [np.abs(rows.numbers[str(column)]) for column in columns if column.name == "violation"]
    # The final delay says nothing of an extension's constraints.
    is_settled = excesses or (delays and not has_own)
    titled = {str(column): column for column in columns}
    for name in [] if is_settled else [name for name in ("constraint", *titled) if name in rows.numbers]:
        # Our constraint is the final delay less the limit, so it is never below minus the limit. jMetal negates it.
        values = rows.numbers[name]
        least, greatest = (end(values, initial=0, where=np.abs(values) < _GREATEST) for end in (np.min, np.max))
        reaches_the_limit = limit > 0 and abs(greatest - limit) <= MARGIN_HOURS < abs(least + limit)
        is_negated = reaches_the_limit or (least < -limit - MARGIN_HOURS and greatest <= limit + MARGIN_HOURS)
        if is_negated and has_own and not reaches_the_limit:
            if greatest <= MARGIN_HOURS and name in titled:
                raise _which_sign(rows, titled[name])
            is_negated = False  # The slack of a user's own constraint may be any negative number.
        excesses.append(-values if is_negated and is_limited else values)
    if (has_own and not excesses) or (is_limited and not excesses and not delays):
        kept = "the constraints of the extended model" if has_own else "max_final_delay_hours"
        rows.notes.append(
            f"{rows.source}: does not show whether its points keep {kept}, so all are scored; "
            "to have that checked, save the schedules, the variables or the constraint too"
        )
    broken = "a final delay past max_final_delay_hours" if is_limited and not has_own else "a broken constraint"
    return {f"it states {broken}": np.fmax.reduce(delays + excesses) > MARGIN_HOURS} if delays or excesses else {}


def _which_sign(rows: Rows, column: Column) -> InputError:
    """The question about a negative constraint, which may be the slack of one of the user's own."""
    zero = next(iter(column.texts[column.numbers == 0]), "0")
    answers = {
        "if a negative value is feasible": ["--ignore-column", column.word],
        "if it is a violation, as in jMetal": ["--keep-rows", f"{column.word}={zero}"],
    }
    return question(rows.source, f"{column} is lower than the constraint of ScheduleProblem can be", answers)


def _where(cells: list[str], holds: Callable[[str], object]) -> Mask:
    return np.fromiter(map(set(filter(holds, set(cells))).__contains__, cells), bool, len(cells))


def _leave_out(rows: Rows, unwanted: Mask, why: str) -> Rows:
    if unwanted.any():
        rows.notes.append(f"{rows.source}: line {_some(itertools.compress(rows.lines, unwanted))}: left out {why}")
    return _only(rows, ~unwanted)


def _only(rows: Rows, kept: Mask) -> Rows:
    if kept.all():
        return rows
    chosen = kept.tolist()
    kept_before = np.concatenate([[0], np.cumsum(kept)])
    return replace(
        rows,
        lines=list(itertools.compress(rows.lines, chosen)),
        numbers={name: values[kept] for name, values in rows.numbers.items()},
        texts={name: list(itertools.compress(cells, chosen)) for name, cells in rows.texts.items()},
        blank_lines=kept_before[rows.blank_lines].tolist(),
        headings=kept_before[rows.headings].tolist(),
    )


def _some(items: Iterable[object]) -> str:
    first = [str(item)[:60] for item in itertools.islice(items, _LISTED + 1)]
    return ", ".join(first if len(first) <= _LISTED else [*first[:_LISTED], "..."])
