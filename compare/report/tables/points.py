"""The tables with a row for each point of a front: extra fuel, evaluations to reach it, and the points themselves.

Their CSV files have every point. The page and LaTeX show only some points of a large front, spread evenly over it.
"""

import csv
import io
import itertools
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from ....formulation.simulation import choice_columns, point_cells, point_columns
from ....pages import MISSING, Column, ReportTable, TableRow, excess, formatted, number, rows_csv
from ...analysis import TOLERANCE_NAMES, Comparison, MeasuredRuns, algorithm_names, fuel_targets, ordered_points
from ...scoring import quantiles
from ...study import Case
from .notes import INSTANCE, SET_TITLES, case_fields, file_name, run_notes

_Item = TypeVar("_Item")
_PLACE = (number("Ships", "vessels"), number("Late calls", "late_calls"))
_VALUES = (
    Column("Cost (USD a year)", lambda row: formatted(row.get("cost_usd"), ",.0f")),
    Column("CO₂ (t a year)", lambda row: formatted(row.get("co2_tonnes"), ",.1f")),
)
_MOST_CHOICES_SHOWN = 6
_ONLY_SOME = " Only some points are shown, and the CSV file has all."


@dataclass(frozen=True)
class PointRows:
    """One case's part of a table.

    Attributes:
        csv: Its rows as CSV under their header, one for each point and algorithm. Text takes far less memory.
        shown: A row for each point that is shown, whose key "each" has every algorithm's own row.
        is_whole: Whether all points are shown.
    """

    csv: str
    shown: Sequence[TableRow]
    is_whole: bool


def spread(items: Sequence[_Item], most: int) -> list[_Item]:
    """At most so many items, evenly spaced from the first to the last."""
    return [items[index] for index in np.linspace(0, len(items) - 1, min(most, len(items))).round().astype(int)]


def fuel_rows(case: Case, samples: Sequence[MeasuredRuns], which: str, most_shown: int) -> PointRows:
    """A row for each target of a case and each algorithm whose fuel is known, for one of the two sets of a run."""
    fuels = {sample.algorithm: sample.extra_fuel[which] for sample in samples if len(sample.extra_fuel[which])}
    columns = {
        algorithm: {
            "runs_with_a_schedule": np.isfinite(fuel).sum(axis=0).tolist(),
            "median_extra_fuel": quantiles(fuel, 0.5).tolist(),
            "least_extra_fuel": fuel.min(axis=0).tolist(),
        }
        for algorithm, fuel in fuels.items()
    }
    fixed = {algorithm: {"set": which, "runs": len(fuel)} for algorithm, fuel in fuels.items()}
    return _point_rows(case, [vars(target) for target in fuel_targets(case.front)], fixed, columns, most_shown)


def fuel_table(parts: Sequence[PointRows], which: str, studied: Sequence[Comparison]) -> ReportTable:
    """The table of the `fuel_rows` of these cases."""

    def text(row: TableRow) -> str:
        median = row["median_extra_fuel"]
        if math.isinf(median):
            value = "none"
        else:
            value = f"≤ {excess(median)}" if row["basis"] == "lower bound" else excess(median)
        with_a_schedule, runs = row["runs_with_a_schedule"], row["runs"]
        return f"{value} ({with_a_schedule}/{runs})" if with_a_schedule < runs else value

    caption = (
        f"Median extra sea fuel in {SET_TITLES[which]}, among schedules with that many ships and no more late calls. "
        "Where some runs have no such schedule, brackets count those that do. ≤ stands where only a lower bound on "
        "the fuel is proven."
    )
    columns = [*_PLACE, number("Least fuel (t)", "sea_fuel_tonnes", ",.1f")]
    return _side_by_side(file_name("extra-fuel", which), caption, columns, text, parts, studied)


def reach_rows(case: Case, samples: Sequence[MeasuredRuns], most_shown: int) -> PointRows:
    """A row for each point of a case's front and each algorithm whose runs have a record."""
    reached = {sample.algorithm: sample.evaluations_to_reach for sample in samples if len(sample.evaluations_to_reach)}
    keys = [f"{part}_{name}" for part in ("runs_within", "median_to") for name in TOLERANCE_NAMES]
    columns = {
        algorithm: dict(
            zip(keys, [*np.isfinite(each).sum(axis=0).tolist(), *quantiles(each, 0.5).tolist()], strict=True)
        )
        for algorithm, each in reached.items()
    }
    # On a curve, many points have the same ships and late calls.
    fields = ["vessels", "late_calls", *([] if case.front.resolution is None else ["cost_usd", "co2_tonnes"])]
    places = [{field: getattr(point, field) for field in fields} for point in ordered_points(case.front)]
    fixed = {algorithm: {"runs": len(each)} for algorithm, each in reached.items()}
    return _point_rows(case, places, fixed, columns, most_shown)


def reach_table(parts: Sequence[PointRows], studied: Sequence[Comparison]) -> ReportTable:
    """The table of the `reach_rows` of these cases."""

    def text(row: TableRow) -> str:
        medians = [row[f"median_to_{name}"] for name in TOLERANCE_NAMES]
        return " / ".join(MISSING if math.isinf(median) else f"{median:,.0f}" for median in medians)

    caption = (
        f"Median evaluations until a schedule came within {' / '.join(TOLERANCE_NAMES)} of a point's cost and CO₂, "
        "with no more late calls. A dash: half of the runs or more never did."
    )
    has_curves = any(comparison.case.front.resolution is not None for comparison in studied)
    return _side_by_side(
        "evaluations-to-reach", caption, [*_PLACE, *(_VALUES if has_curves else ())], text, parts, studied
    )


def front_table(cases: Sequence[Case], most_shown: int) -> ReportTable:
    """A row for each point of these cases' fronts. The CSV file holds the schedules too."""

    taken = {field for case in cases for field in case_fields(case)}

    def key(title: str) -> str:
        return f"choices.{title}" if title in taken else title  # A user may well call a choice `scope`.

    def choice(name: str) -> Column:
        return Column(name, lambda row: formatted(row.get(key(name)), lambda value: f"{round(value, 6) + 0.0:,.6g}"))

    def rows_of(case: Case) -> list[TableRow]:
        about, titles = case_fields(case), list(map(key, point_columns(case.instance)))
        return [about | dict(zip(titles, point_cells(point), strict=True)) for point in ordered_points(case.front)]

    by_case = list(map(rows_of, cases))
    choices = list(dict.fromkeys(name for case in cases for name in choice_columns(case.instance)))
    columns = [
        INSTANCE,
        *_PLACE,
        number("Unreliability", "unreliability", ".1%"),
        *_VALUES,
        number("Sea fuel (t)", "sea_fuel_tonnes", ",.1f"),
        # A network has a speed for each service.
        Column("Planned speed (kn)", lambda row: formatted(row.get("speed_knots"), ".2f")),
        number("Final delay (h)", "final_delay_hours", ",.1f"),
        *map(choice, choices[:_MOST_CHOICES_SHOWN]),
    ]
    caption = "The points of the reference front." + (_ONLY_SOME if max(map(len, by_case)) > most_shown else "")
    if len(choices) > _MOST_CHOICES_SHOWN:
        caption += f" The CSV file has all {len(choices):,} choices."
    shown = [row for rows in by_case for row in spread(rows, most_shown)]
    return ReportTable("fronts", caption, columns, shown, whole_csv=rows_csv([*itertools.chain(*by_case)]))


def _point_rows(
    case: Case,
    places: Sequence[TableRow],
    fixed: Mapping[str, TableRow],
    columns: Mapping[str, Mapping[str, Sequence[float]]],
    most_shown: int,
) -> PointRows:
    """Each algorithm has values that are `fixed`, and `columns` with a value for each place."""
    if not fixed:
        return PointRows("", [], is_whole=True)
    about = case_fields(case)
    by_place = [
        {
            name: {**about, **place, "algorithm": name, **fixed[name], **{k: v[index] for k, v in values.items()}}
            for name, values in columns.items()
        }
        for index, place in enumerate(places)
    ]
    shown = [{**next(iter(rows.values())), "each": rows} for rows in spread(by_place, most_shown)]
    return PointRows(rows_csv([row for rows in by_place for row in rows.values()]), shown, len(shown) == len(places))


def _side_by_side(
    name: str,
    caption: str,
    shared: Sequence[Column],
    text: Callable[[TableRow], str],
    parts: Sequence[PointRows],
    studied: Sequence[Comparison],
) -> ReportTable:
    """A table with a column for each algorithm, in which `text` gives a cell from the algorithm's own row."""
    names = algorithm_names(studied)
    rows = [row for part in parts for row in part.shown]

    def column(algorithm: str) -> Column:
        return Column(names[algorithm], lambda row: text(row["each"][algorithm]) if algorithm in row["each"] else "")

    columns = [INSTANCE, *shared, *map(column, dict.fromkeys(algorithm for row in rows for algorithm in row["each"]))]
    if not all(part.is_whole for part in parts):
        caption += _ONLY_SOME
    whole = _joined([part.csv for part in parts if part.csv])
    return ReportTable(name, caption + run_notes(studied), columns, rows, whole_csv=whole)


def _joined(tables: Sequence[str]) -> str:
    """Some CSV tables as one, with every column that any of them has."""
    headers = dict.fromkeys(table.partition("\n")[0] for table in tables)
    if len(headers) <= 1:
        return "".join([*tables[:1], *(table.partition("\n")[2] for table in tables[1:])])
    whole = io.StringIO()
    writer = csv.DictWriter(whole, list(dict.fromkeys(",".join(headers).split(","))), lineterminator="\n")
    writer.writeheader()
    writer.writerows(row for table in tables for row in csv.DictReader(io.StringIO(table)))
    return whole.getvalue()
