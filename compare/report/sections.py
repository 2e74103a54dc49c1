"""One case's part of a report. Cases are independent, so that several can be drawn at once."""

import dataclasses
from dataclasses import dataclass
from pathlib import Path

from ...common import file_stem
from ..analysis import HYPERVOLUME, IGD_PLUS, SETS, Findings, analyse, measure, ordered_points
from ..pages import ReportTable, TableRow, counted, footnote, look, publish, render, styled, timetables
from ..study import Case, Study
from .answer import case_answer
from .plots import View, attainment_plot, boxes_plot, convergence_plot, fronts_plot
from .tables import (
    INSTANCE,
    case_fields,
    front_marks,
    front_table,
    fuel_rows,
    fuel_table,
    reach_rows,
    reach_table,
    side_by_side,
    summary_table,
    tests_table,
)


@dataclass(frozen=True)
class Section:
    """A case's HTML, and what the tables of the whole study take from it."""

    findings: Findings
    html: str
    fuel_rows: dict[str, list[TableRow]]
    reach_rows: list[TableRow]


def write_section(study: Study, case: Case, folder: Path, replace: bool) -> Section | None:
    """Analyse a case and save its figures. One without a front or without runs has no section."""
    if not case.front.points:
        return None
    settings = study.settings
    measured = [measure(case, study.runs(case.label, name), settings.budgets) for name in settings.algorithms]
    series = [(sample, look(index)) for index, sample in enumerate(measured) if sample]
    if not series:
        return None
    samples = [sample for sample, _ in series]
    findings, names, view = analyse(case, samples), [sample.algorithm for sample in samples], View(case.front, series)
    marks = front_marks(case_fields(case))
    with styled():
        drawn = {
            "fronts": fronts_plot(view, series),
            "convergence": convergence_plot(series, settings.budgets),
            "boxes": boxes_plot(series),
            "attainment": attainment_plot(view, series),
        }
        pictures = {}
        for kind, (figure, caption) in drawn.items():
            if marks:
                footnote(figure, f"Reference front: {marks}")
            pictures[kind] = publish(figure, folder, f"{file_stem(case.label)}-{kind}", caption, replace=replace)
    fuel, reach = {which: fuel_rows(case, samples, which) for which in SETS}, reach_rows(case, samples)
    sizes = {"call": len(case.instance.calls), "voyage": case.instance.voyages, "point": len(case.front.points)}
    html = render(
        Path(__file__).with_name("case.html"),
        case=case,
        answer=case_answer(findings),
        scope=case_fields(case)["scope"],
        size=", ".join(counted(count, noun) for noun, count in sizes.items()) + " on the front",
        alone=len(study.cases) == 1,
        pictures=pictures,
        summaries=[_of_one_case(summary_table([findings], which)) for which in SETS],
        tests=[_of_one_case(tests_table([findings], which, (HYPERVOLUME, IGD_PLUS))) for which in SETS],
        fuel=[_of_one_case(side_by_side(fuel_table(fuel[which], which), names)) for which in SETS],
        reach=_of_one_case(side_by_side(reach_table(reach), names)),
        points=_of_one_case(front_table([case])),
        timetables=timetables(case.instance, ordered_points(case.front)),
    )
    return Section(findings, html, fuel, reach)


def _of_one_case(table: ReportTable) -> ReportTable:
    return dataclasses.replace(table, columns=[column for column in table.columns if column is not INSTANCE])
