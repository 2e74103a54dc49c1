"""Writing a study's report: `report.html`, `figures/` and `tables/`."""

import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from ...common import InputError, ShipfrontError, refuse_existing, visible, write_file
from ..analysis import HYPERVOLUME, IGD_PLUS, INDICATORS, SETS, Findings, Indicator
from ..pages import ReportTable, footnote, listed, publish, render, save_table, styled
from ..scoring import Ranking, rank
from ..study import Lost, Progress, Step, Study, dispatching
from .answer import study_answer, warnings
from .plots import ranks_plot
from .sections import Section, write_section
from .tables import (
    front_table,
    fuel_table,
    medians_table,
    ranks_table,
    reach_table,
    summary_table,
    tests_table,
    wins_table,
)

# Starting a process costs about as much as drawing two cases.
_LEAST_CASES_FOR_PROCESSES = 5


@dataclass(frozen=True)
class Report:
    """A written report. `answer` is its headline and then its reasons."""

    path: Path
    answer: tuple[str, ...]
    warnings: tuple[str, ...]
    _summary: ReportTable
    _document: dict[str, Any]

    def to_dict(self) -> dict[str, Any]:
        words = {"answer": list(self.answer), "warnings": list(self.warnings)}
        return {"report": str(self.path), **words, **self._document}


def write_report(
    study: Study,
    folder: str | os.PathLike[str] | None = None,
    *,
    workers: int | None = 1,
    progress: Progress | None = None,
) -> Report:
    """Write the report into the study's folder, in place of the last one, or into another folder that has none.

    `workers=None` takes a process for each core.
    """
    target = Path(study.folder if folder is None else folder)
    replace = target.resolve() == Path(study.folder).resolve()
    if not replace:
        for name in ("report.html", "figures", "tables"):
            refuse_existing(target / name)
    sections = _sections(study, target, replace, workers, progress)
    if not sections:
        raise InputError(f"{study.folder}: nothing to report: no instance has both a run and a front with points")
    studied, settings = [section.findings for section in sections], study.settings
    rankings = _rankings(studied, settings.algorithms)
    ranking = rankings.get(("final", HYPERVOLUME))
    cautions = warnings(studied, settings.runs, settings.algorithms)
    labels = {findings.case.label for findings in studied}
    if left_out := [case.label for case in study.cases if case.label not in labels]:
        cautions.append(f"Left out, for want of runs or of a point on the front: {listed(left_out)}.")
    tables = {table.name: table for table in _tables(sections, settings.algorithms, rankings) if table.rows}
    for table in tables.values():
        save_table(table, target, replace=replace)
    diagram = None
    if ranking:
        with styled():
            figure, caption = ranks_plot(ranking)
            if not all(findings.case.front.certified for findings in studied):
                footnote(figure, "Some reference fronts are uncertified")
            diagram = publish(figure, target, "ranks", caption, replace=replace)
    answer = study_answer(studied, ranking)
    page = render(
        Path(__file__).with_name("report.html"),
        study=study,
        answer=answer,
        warnings=cautions,
        tables=tables,
        diagram=diagram,
        sections=sections,
    )
    write_file(target / "report.html", page, replace=replace)
    document = {
        "summary": [row for which in SETS for row in summary_table(studied, which).rows],
        "tests": [row for which in SETS for row in tests_table(studied, which).rows],
        "ranking": vars(ranking) if ranking else None,
    }
    # A name or a run's message may hold a line break, which must not forge a line of the terminal's summary.
    said, warned = tuple(map(visible, answer)), tuple(map(visible, cautions))
    return Report(target / "report.html", said, warned, tables["summary-final"], document)


def _sections(
    study: Study, folder: Path, replace: bool, workers: int | None, progress: Progress | None
) -> list[Section]:
    cases = study.cases
    jobs = ((case.label, partial(write_section, study, case, folder, replace)) for case in cases)
    with dispatching(workers if len(cases) >= _LEAST_CASES_FOR_PROCESSES else 1, None, progress) as dispatcher:
        results = dict(dispatcher.results(jobs, Step("instances drawn", 0, len(cases))))
    for label, result in results.items():
        if isinstance(result, Lost):
            raise ShipfrontError(f"{label}: the report could not be drawn: {result.reason}. The runs are kept")
    return [results[case.label] for case in cases if results[case.label]]


def _rankings(studied: Sequence[Findings], algorithms: Sequence[str]) -> dict[tuple[str, Indicator], Ranking]:
    """Friedman's test needs a score for every algorithm on every instance that it ranks."""
    if len(algorithms) < 2 or len(studied) < 2 or any(len(f.standings) < len(algorithms) for f in studied):
        return {}
    return {
        (which, indicator): rank(
            {name: [findings.median(name, prefix + indicator.key) for findings in studied] for name in algorithms},
            higher_is_better=indicator.higher_is_better,
        )
        for which, prefix in SETS.items()
        for indicator in INDICATORS
    }


def _tables(
    sections: Sequence[Section], algorithms: Sequence[str], rankings: dict[tuple[str, Indicator], Ranking]
) -> Iterator[ReportTable]:
    studied = [section.findings for section in sections]
    for which in SETS:
        yield summary_table(studied, which)
        yield tests_table(studied, which)
        yield fuel_table([row for section in sections for row in section.fuel_rows[which]], which)
        for indicator in (HYPERVOLUME, IGD_PLUS):
            yield medians_table(studied, algorithms, which, indicator)
    yield reach_table([row for section in sections for row in section.reach_rows])
    yield front_table([findings.case for findings in studied])
    if rankings:
        yield ranks_table(rankings)
        yield wins_table(studied, list(rankings["final", HYPERVOLUME].mean_ranks))
