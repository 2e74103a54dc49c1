"""Writing a study's report: `report.html`, `figures/` and `tables/`."""

import dataclasses
import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from ...common import InputError, ShipfrontError, refuse_existing, visible, write_file
from ...heuristics.running import is_built_in
from ...pages import Picture, ReportTable, footnote, look, publish, render, save_table, styled
from ..analysis import (
    ANYTIME,
    HYPERVOLUME,
    IGD_PLUS,
    SETS,
    TOLERANCE_NAMES,
    Comparison,
    Overview,
    RuntimeProfiles,
    runtime_profiles,
)
from ..study import JobCount, Lost, Progress, Study, arithmetic_of, dispatching
from .answer import case_answer, study_answer
from .plots import profile_plot, ranks_plot, size_plot, targets_plot
from .sections import Section, points_shown, write_section
from .tables import (
    AVERAGES,
    case_fields,
    front_table,
    fuel_table,
    journal_table,
    medians_table,
    plot_notes,
    profile_table,
    ranks_table,
    reach_table,
    standings_table,
    summary_table,
    targets_table,
    tests_table,
    wins_table,
)
from .warnings import warnings

# Starting a process costs about as much as drawing two cases.
_LEAST_CASES_FOR_PROCESSES = 5
# The terminal shows a summary of up to so many rows. A larger study gets a row an instance.
_MOST_TERMINAL_ROWS = 24


@dataclass(frozen=True)
class Report:
    """A written report.

    Attributes:
        path: Its page, `report.html`. The folders `figures` and `tables` lie beside it.
        answer: The headline, and then the sentences that back it.
        warnings: What a reader must know before trusting the answer, a sentence or two each.
    """

    path: Path
    answer: tuple[str, ...]
    warnings: tuple[str, ...]
    _terminal_tables: tuple[ReportTable, ...]
    _document: dict[str, Any]

    @property
    def winner(self) -> str | None:
        """The algorithm that the headline names as ahead, as `scores.csv` calls it, or `None` if it names none."""
        return self._document["winner"]

    def to_dict(self) -> dict[str, Any]:
        """Give the report as plain data, as `compare --json` prints it.

        Returns:
            The path, the sentences, the winners, every summary and test, the ranking, and the facts of each
            algorithm. A distance may be infinite.
        """
        words = {"answer": list(self.answer), "warnings": list(self.warnings)}
        return {"report": str(self.path), **words, **self._document}


def write_report(
    study: Study,
    folder: str | os.PathLike[str] | None = None,
    *,
    workers: int | None = 1,
    progress: Progress | None = None,
    against: str | None = None,
) -> Report:
    """Score a study's runs, test them, and write a page, PDF plots, and CSV and LaTeX tables.

    Args:
        study: The study, which may be unfinished.
        folder: Where to write; it must not hold a report yet. By default the report goes into the study's folder,
            in place of the last one.
        workers: The processes that draw the instances, if there are five or more; `None` takes one for each core.
        progress: Called as each instance is drawn, with an object that has `done` and `total`.
        against: The algorithm that the journal tables test the others against. By default it is the first that is
            not built in, or else the first.

    Returns:
        The report's path, answer and warnings.

    Raises:
        InputError: If the study has no runs to score, `against` is none of its algorithms, or the folder holds a
            report or cannot be written.
        ShipfrontError: If a process dies while it draws.

    Example:
        >>> from shipfront.compare import Settings, run_study
        >>> settings = Settings(("mogwo", "random"), runs=2, population=10, generations=5)
        >>> report = write_report(run_study(["tiny-1"], "small-study", settings, workers=1))
        >>> report.answer[0]
        'No algorithm is clearly ahead on tiny-1'
    """
    chosen = None if against is None else _algorithm_called(study, against)
    target = Path(study.folder if folder is None else folder)
    replace = target.resolve() == Path(study.folder).resolve()
    if not replace:
        for name in ("report.html", "figures", "tables"):
            refuse_existing(target / name)
    sections = _write_sections(study, target, replace, workers, progress)
    if not sections:
        raise InputError(f"{study.folder}: nothing to report: no instance has both a run and a front with points")
    overview = Overview([section.comparison for section in sections], study.algorithms)
    if chosen is None:
        chosen = min(overview.names, key=is_built_in)
    elif chosen not in overview.names:
        raise InputError(f"against: {against} has no runs yet; choose one of {', '.join(overview.names.values())}")
    profiles = runtime_profiles(overview.studied, study.algorithms)
    tables = {table.name: table for table in _tables(study, sections, overview, profiles, chosen) if table.rows}
    for table in tables.values():
        save_table(table, target, replace=replace)
    answer = study_answer(overview)
    warned = warnings(study, overview)
    page = render(
        Path(__file__).with_name("report.html"),
        study=study,
        answer=answer,
        warnings=warned,
        tables=tables,
        pictures=_write_plots(study, overview, profiles, target, replace),
        sections=[_with_answer(section, overview) for section in sections],
        algorithms=_algorithm_facts(study, overview),
        arithmetic={algorithm: arithmetic_of(study, algorithm) for algorithm in study.algorithms},
    )
    write_file(target / "report.html", page, replace=replace)
    # A name or a run's message may hold a line break, which must not forge a line of the terminal's summary.
    said, warned = (tuple(map(visible, sentences)) for sentences in (answer, warned))
    return Report(target / "report.html", said, warned, _for_terminal(tables), _document(study, overview, chosen))


def _algorithm_called(study: Study, name: str) -> str:
    names = study.display_names
    if name in names:
        return name
    for algorithm, shown in names.items():
        if shown == name:
            return algorithm
    raise InputError(f"against: the study has no algorithm {name!r}, but {', '.join(names.values())}")


def _write_sections(
    study: Study, folder: Path, replace: bool, workers: int | None, progress: Progress | None
) -> list[Section]:
    cases = study.cases
    jobs = ((case.label, partial(write_section, study, case, folder, replace)) for case in cases)
    with dispatching(workers if len(cases) >= _LEAST_CASES_FOR_PROCESSES else 1, None, progress) as dispatcher:
        results = dict(dispatcher.results(jobs, JobCount("instances drawn", 0, len(cases))))
    for label, result in results.items():
        if isinstance(result, Lost):
            raise ShipfrontError(f"{label}: the report could not be drawn: {result.reason}. The runs are kept")
    return [results[case.label] for case in cases if results[case.label]]


def _with_answer(section: Section, overview: Overview) -> dict[str, Any]:
    case = section.comparison.case
    answer = case_answer(section.comparison, winner=overview.case_winners[case.label])
    return {**case_fields(case), "answer": answer, "html": section.html}


def _tables(
    study: Study, sections: Sequence[Section], overview: Overview, profiles: RuntimeProfiles | None, against: str
) -> Iterator[ReportTable]:
    studied = overview.studied
    for which in SETS:
        yield summary_table(studied, which)
        tests = tests_table(studied, which, (HYPERVOLUME,))
        caption = f"{tests.caption} The CSV file has every indicator."
        yield dataclasses.replace(tests, caption=caption, whole_csv=tests_table(studied, which).csv())
        yield fuel_table([section.fuel_rows[which] for section in sections], which, studied)
    for indicator in (HYPERVOLUME, IGD_PLUS):
        yield from (medians_table(overview, which, indicator) for which in SETS)
        yield from (journal_table(overview, indicator, average, against) for average in AVERAGES)
    if any(tally.histories for tally in overview.tallies.values()):
        yield from (journal_table(overview, ANYTIME, average, against) for average in AVERAGES)
    yield reach_table([section.reach_rows for section in sections], studied)
    yield front_table([comparison.case for comparison in studied], points_shown(study))
    if profiles:
        yield targets_table(overview, profiles, study.settings.budgets)
        if len(studied) > 1:
            yield profile_table(overview, profiles, study.settings.budgets)
    if overview.ranking:
        yield from (table(overview, overview.ranking) for table in (standings_table, ranks_table, wins_table))
    if ranking := overview.rankings.get(ANYTIME.key):
        yield wins_table(overview, ranking, ANYTIME)


def _write_plots(
    study: Study, overview: Overview, profiles: RuntimeProfiles | None, folder: Path, replace: bool
) -> dict[str, Picture]:
    looks = {algorithm: look(index) for index, algorithm in enumerate(study.algorithms)}
    pictures = {}

    def save(name: str, studied: Sequence[Comparison], figure: Figure, caption: str) -> None:
        footnote(figure, plot_notes(studied))
        pictures[name] = publish(figure, folder, name, caption, replace=replace)

    with styled(narrow=True):
        if profiles:
            save("targets-reached", profiles.studied, *targets_plot(overview, profiles, study.settings.budgets, looks))
        if len(overview.studied) == 1:
            return pictures
        if overview.ranking:
            save("ranks", overview.ranked, *ranks_plot(overview.ranking, overview.names))
        if ranking := overview.rankings.get(ANYTIME.key):
            save("ranks-anytime-score", overview.ranked, *ranks_plot(ranking, overview.names, ANYTIME.title))
        save("score-by-variables", overview.studied, *size_plot(overview, looks))
        if profiles:
            for level, tolerance in enumerate(TOLERANCE_NAMES):
                plot = profile_plot(overview, profiles, level, study.settings.budgets, looks)
                # LaTeX takes what follows a dot in a file's name for its type.
                save(f"runtime-profile-{tolerance.removesuffix('%').replace('.', '_')}", profiles.studied, *plot)
    return pictures


def _for_terminal(tables: dict[str, ReportTable]) -> tuple[ReportTable, ...]:
    small = len(tables["summary-final"].rows) <= _MOST_TERMINAL_ROWS or len(tables["hypervolume-ratio-final"].rows) == 1
    names = ["summary-final" if small else "hypervolume-ratio-final", "standings"]
    return tuple(tables[name] for name in names if name in tables)


def _document(study: Study, overview: Overview, against: str) -> dict[str, Any]:
    """Everything that `Report.to_dict` gives but the path and the sentences."""
    studied = overview.studied
    anytime = overview.rankings.get(ANYTIME.key)
    return {
        "summary": [row for which in SETS for row in summary_table(studied, which).rows],
        "tests": [row for which in SETS for row in tests_table(studied, which).rows],
        "ranking": vars(overview.ranking) if overview.ranking else None,
        "anytime_ranking": vars(anytime) if anytime else None,
        "winner": overview.winner,
        "instance_winners": [{"instance": label, "winner": name} for label, name in overview.case_winners.items()],
        "against": against,
        "versions": [{"package": package, "version": version} for package, version in study.versions.items()],
        "algorithms": _algorithm_facts(study, overview),
    }


def _algorithm_facts(study: Study, overview: Overview) -> list[dict[str, Any]]:
    """For each algorithm: where its runs come from, the libraries that they used, and the counts of their marks."""
    return [
        {
            "algorithm": algorithm,
            "name": overview.names[algorithm],
            "runs": tally.runs,
            "failed_runs": tally.failures.total(),
            "origins": list(tally.origins),
            "bundled_versions": list(tally.bundled_versions),
            "libraries": [f"{name} {version}" for name, version in study.libraries.get(algorithm, {}).items()],
            **tally.mark_fields,
            "flags": list(tally.flags),
        }
        for algorithm, tally in overview.tallies.items()
    ]
