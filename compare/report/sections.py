"""One case's part of a report. Cases are independent, so that several can be drawn at once."""

import dataclasses
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from ...common import counted, file_stem, visible
from ...formulation import Point, Simulator
from ...formulation.fronts import tolerance_of
from ...instances import Instance
from ...pages import (
    Picture,
    ReportTable,
    as_sailed,
    evaluate_options,
    footnote,
    listed,
    look,
    port_times,
    publish,
    render,
    styled,
)
from ..analysis import (
    ANYTIME,
    HYPERVOLUME,
    IGD_PLUS,
    SETS,
    Comparison,
    MeasuredRuns,
    ReportMark,
    analyse,
    measure,
    ordered_points,
)
from ..study import Case, Study
from .plots import Series, attainment_plot, boxes_plot, convergence_plot, fronts_plot, gap_plot, median_runs_plot
from .tables import (
    INSTANCE,
    PointRows,
    case_fields,
    front_table,
    fuel_rows,
    fuel_table,
    plot_notes,
    reach_rows,
    reach_table,
    spread,
    summary_table,
    tests_table,
)

# With more cases than this, the page has a summary and two plots of each, and links to the rest.
_MOST_DETAILED_CASES = 3
# All cases share these limits, so that the page stays under 5 MB.
_MOST_PICTURE_BYTES = 2_400_000
_MOST_POINTS_IN_TABLES = 240
_MOST_TIMETABLE_VISITS = 30_000
# Neighbours on a curve differ little, so a study with curves lists fewer points of each front.
_MOST_POINTS_OF_CURVES = 60


@dataclass(frozen=True)
class Section:
    """A case's HTML without its answer, which depends on the other cases, and its rows of the study's tables."""

    comparison: Comparison
    html: str
    fuel_rows: dict[str, PointRows]
    reach_rows: PointRows


def points_shown(study: Study) -> int:
    """The most points of each front that the page and the LaTeX tables list."""
    most = max(_MOST_POINTS_IN_TABLES // len(study.cases), 2)
    return min(most, _MOST_POINTS_OF_CURVES) if any(case.front.resolution for case in study.cases) else most


def write_section(study: Study, case: Case, folder: Path, replace: bool) -> Section | None:
    """Analyse a case and save its plots. One without a front or without runs has no section."""
    if not case.front.points:
        return None
    measured = [_measure(study, case, algorithm) for algorithm in study.algorithms]
    series = [(sample, look(index)) for index, sample in enumerate(measured) if sample]
    if not series:
        return None
    samples = [sample for sample, _ in series]
    comparison = analyse(case, samples)
    fuel = {which: fuel_rows(case, samples, which, points_shown(study)) for which in SETS}
    reach = reach_rows(case, samples, points_shown(study))
    detailed = len(study.cases) <= _MOST_DETAILED_CASES
    html = render(
        Path(__file__).with_name("case.html"),
        case=case,
        scope=case_fields(case)["scope"],
        tolerance=tolerance_of(case.front),
        size=_size(comparison),
        alone=len(study.cases) == 1,
        pictures=_write_plots(study, comparison, series, folder, replace, detailed),
        summary=_of_one_case(summary_table([comparison], "final")),
        details=_details(study, comparison, fuel, reach) if detailed else None,
    )
    return Section(comparison, html, fuel, reach)


def _measure(study: Study, case: Case, algorithm: str) -> MeasuredRuns | None:
    owners = {
        ReportMark.DETERMINISTIC: study.deterministic,
        ReportMark.MADE_FOR_THIS_PROBLEM: study.made_for_this_problem,
    }
    return measure(
        case,
        study.runs(case.label, algorithm),
        study.settings.budgets,
        study.display_names[algorithm],
        scorer=study.scorer(case),
        declared=[mark for mark, algorithms in owners.items() if algorithm in algorithms],
    )


def _details(study: Study, comparison: Comparison, fuel: dict[str, PointRows], reach: PointRows) -> dict[str, Any]:
    case, studied = comparison.case, [comparison]
    details = {
        "best_summary": _of_one_case(summary_table(studied, "best so far")),
        "tests": [_of_one_case(tests_table(studied, which, (HYPERVOLUME, IGD_PLUS, ANYTIME))) for which in SETS],
        "fuel": [_of_one_case(fuel_table([fuel[which]], which, studied)) for which in SETS],
        "reach": _of_one_case(reach_table([reach], studied)),
        "points": _of_one_case(front_table([case], points_shown(study))),
        "timetables": None,
    }
    if isinstance(case.instance, Instance):
        points = spread(ordered_points(case.front), points_shown(study))
        details["timetables"] = _timetables(case.instance, points, _MOST_TIMETABLE_VISITS // len(study.cases))
    return details


def _timetables(instance: Instance, points: list[Point], most_visits: int) -> dict[str, Any]:
    """The data of `report.js`. Past `most_visits`, the least punctual points get only the command that prints them."""
    simulator = Simulator(instance)
    punctual_first = sorted(range(len(points)), key=lambda index: points[index].late_calls)
    included = set(punctual_first[: most_visits // instance.arrivals])
    entries = [
        {
            "options": evaluate_options(point.schedule),
            "transit_hours": point.transit_hours,
            "sailed": as_sailed(simulator.timetable(point.schedule)) if index in included else None,
        }
        for index, point in enumerate(points)
    ]
    calls = [{"port": visible(call.port)} for call in instance.calls]
    return {"calls": calls, **port_times(instance), "points": entries, "first": punctual_first[0]}


def _write_plots(
    study: Study, comparison: Comparison, series: Series, folder: Path, replace: bool, detailed: bool
) -> dict[str, Picture]:
    """Save all of a case's plots. The page shows them, in this order, as long as its share of the room lasts."""
    case, budgets = comparison.case, study.settings.budgets
    has_curves = any(sample.tally.histories for sample, _ in series)
    pictures = {}
    room = _MOST_PICTURE_BYTES // len(study.cases)

    def save(kind: str, figure: Figure, caption: str, *, shown: bool = True) -> None:
        nonlocal room
        footnote(figure, plot_notes([comparison]))
        name = f"{file_stem(case.label)}-{kind}"
        picture = publish(figure, folder, name, caption, replace=replace, shown=shown and room > 0)
        room -= len(picture.source)
        pictures[kind] = picture if room >= 0 else dataclasses.replace(picture, source="")

    with styled(narrow=True):
        if has_curves:
            save("gap", *gap_plot(series, budgets))
        save("median-runs", *median_runs_plot(case.front, series))
    with styled():
        if has_curves:
            save("convergence", *convergence_plot(series, budgets, len(case.front.points)), shown=detailed)
        save("boxes", *boxes_plot(series), shown=detailed)
        save("attainment", *attainment_plot(case.front, series), shown=detailed)
        save("fronts", *fronts_plot(case.front, series), shown=detailed)
    return pictures


def _size(comparison: Comparison) -> str:
    case, instance = comparison.case, comparison.case.instance
    parts = [counted(len(instance.calls), "call"), counted(instance.voyages, "voyage")]
    parts.append(counted(comparison.variables, "variable"))
    if not isinstance(instance, Instance):
        parts.insert(0, counted(len(instance.services), "service"))
    elif instance.max_final_delay_hours is not None:
        parts.append(f"a final delay of at most {instance.max_final_delay_hours:g} h")
    size = f"{', '.join(parts)}, and {counted(len(case.front.points), 'point')} on the front"
    names = [extension.name for extension in instance.extensions]
    return f"{size}. Extended by {listed(names, most=len(names))}" if names else size


def _of_one_case(table: ReportTable) -> ReportTable:
    return dataclasses.replace(table, columns=[column for column in table.columns if column is not INSTANCE])
