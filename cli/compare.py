"""`shipfront compare`: the front, the runs, the scores and the report."""

import contextlib
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ..common import InputError
from .options import (
    AsJson,
    ChoiceColumns,
    Decimal,
    EvaluationsColumn,
    IgnoreColumn,
    KeepRows,
    Objectives,
    Reference,
    Scheduler,
    Sets,
    SheetName,
    Speed,
    SplitAtBlanks,
    TimeLimit,
    Vessels,
    Workers,
    load_instances,
)
from .output import note, print_json, print_table, progress_bar, say, step_display
from .score import extension_fields
from .status import FAILED, STOPPED, status_of_fronts

if TYPE_CHECKING:
    from ..compare import Report, Settings, Study, Task
    from ..instances import AnyInstance

app = typer.Typer()

_ALGORITHM_HELP = (
    "An algorithm to run: mogwo, nsga2, nsga3, moead, smsemoa, local or random; your own as file.py:name or "
    "module:name; or a program as 'exec:COMMAND'. Put NAME= in front to name it, scaled: to give it scaled "
    "objectives, and deterministic: if it ignores the seed. "
    "Settings go in brackets: 'nsga2(mutation_rate=0.1)'. Give the option once for each algorithm. "
    "Default: mogwo and nsga2, or none with --baselines or --results."
)
_BASELINES_HELP = (
    "Add the runs that come with the suites fleet and core, without running them. At a budget under 100,000, each "
    "is scored on its best set so far."
)
_RESULTS_HELP = (
    "Add runs that were made elsewhere, a set a run. In the pattern, {instance} stands for each instance's name, and "
    "* is a wildcard. A table with the columns algorithm, instance and run needs no NAME=."
)
_AGAINST_HELP = (
    "The algorithm that the journal tables test the others against. Default: the first that is not a built-in one."
)
# A log file gets a line for each tenth of the runs, in place of the bar.
_LOGGED_PARTS = 10


@app.command()
def compare(
    instances: Annotated[
        list[str] | None, typer.Argument(metavar="[INSTANCE]...", help="TOML or JSON files, or bundled names.")
    ] = None,
    suite: Annotated[
        str | None, typer.Option(metavar="NAME", help="Study the instances of a bundled suite: fleet or core.")
    ] = None,
    algorithm: Annotated[list[str] | None, typer.Option(metavar="[NAME=]A", help=_ALGORITHM_HELP)] = None,
    baselines: Annotated[bool, typer.Option("--baselines", help=_BASELINES_HELP)] = False,
    results: Annotated[list[str] | None, typer.Option(metavar="NAME=PATTERN", help=_RESULTS_HELP)] = None,
    runs: Annotated[int, typer.Option(metavar="R", help="Runs of each algorithm on each instance.")] = 15,
    population: Annotated[int, typer.Option(metavar="P", help="Schedules in a generation.")] = 100,
    generations: Annotated[int, typer.Option(metavar="G", help="Every run gets P x G evaluations.")] = 1000,
    seed: Annotated[int, typer.Option(metavar="S", help="The first run's seed; the next has S + 1.")] = 1,
    against: Annotated[str | None, typer.Option(metavar="NAME", help=_AGAINST_HELP)] = None,
    vessels: Vessels = None,
    speed: Speed = None,
    reference: Reference = None,
    time_limit: TimeLimit = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    objectives: Objectives = None,
    sets: Sets = None,
    ignore_column: IgnoreColumn = None,
    evaluations_column: EvaluationsColumn = None,
    choice_columns: ChoiceColumns = None,
    keep_rows: KeepRows = None,
    split_at_blanks: SplitAtBlanks = None,
    decimal: Decimal = None,
    sheet: SheetName = None,
    patience: Annotated[
        float, typer.Option(metavar="SECONDS", help="A run fails if it evaluates nothing for this long.")
    ] = 120,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="The study's folder, to start or resume. Default: in results/.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Run algorithms, score them against the proven front, and write a report."""
    from ..compare import ResultOptions, Settings, run_study, write_report

    default_algorithms = () if baselines or results else Settings.algorithms
    settings = Settings(tuple(algorithm or default_algorithms), runs, population, generations, seed)
    tasks = _tasks(load_instances(instances, suite), vessels, speed, reference)
    options = ResultOptions(
        decimal,
        sheet,
        objectives,
        sets,
        split_at_blanks,
        tuple(ignore_column or ()),
        evaluations_column,
        tuple(keep_rows or ()),
        choice_columns,
    )
    if against is not None and not results:  # A table of results brings names of its own.
        _check_against(against, settings, tasks if baselines else [], out)
    bar = progress_bar()
    display = step_display(bar)
    logged_parts = set()

    def show(step: Any) -> None:
        display(step)
        if bar.disable and getattr(step, "what", "") == "runs":
            part = _LOGGED_PARTS * step.done // step.total
            if part not in logged_parts:
                logged_parts.add(part)
                note(str(step))

    def finish(study: "Study") -> None:
        report = write_report(study, workers=workers, progress=show, against=against)
        bar.stop()
        _print(study, report, as_json)

    try:
        with bar:
            study = run_study(
                tasks,
                out,
                settings,
                time_limit=time_limit,
                workers=workers,
                scheduler=scheduler,
                patience_seconds=patience,
                progress=show,
                finish=finish,
                baselines=baselines,
                results=results or (),
                result_options=None if options == ResultOptions() else options,
            )
    except KeyboardInterrupt:
        note("interrupted: the finished runs are kept, and the same command does the rest")
        raise typer.Exit(STOPPED) from None
    raise typer.Exit(FAILED if _every_run_failed(study) else status_of_fronts(case.front for case in study.cases))


def _check_against(against: str, settings: "Settings", with_baselines: list["Task"], out: Path | None) -> None:
    """Refuse a misspelt `--against` now, and not after an hour of runs."""
    from ..compare import load_study
    from ..compare.baselines import baselines_of
    from ..heuristics.running import display_names, find_algorithms

    labels = list(find_algorithms(settings.algorithms))
    if with_baselines:
        labels += baselines_of([task.instance.name for task in with_baselines])
    with contextlib.suppress(InputError):  # The folder may be new.
        labels += load_study(out).algorithms if out else ()
    names = display_names(labels)
    if against not in (*names, *names.values()):
        raise InputError(f"--against: must be one of {', '.join(names.values())}, got {against!r}")


def _every_run_failed(study: "Study") -> bool:
    """Bundled and outside runs never fail, and must not hide that all of the user's did."""
    failures = (run.failed for run in study.runs() if run.origin.kind == "here")
    return next(failures, False) and all(failures)


def _tasks(
    instances: list["AnyInstance"], vessels: int | None, speed: float | None, reference: Path | None
) -> list["Task"]:
    from ..compare import Task
    from ..compare.scoring import checked_front
    from ..formulation import Scope

    if not instances:
        raise InputError("name the instances to study, or give --suite fleet")
    scope = Scope(vessels, speed)
    if reference is None:
        return [Task(instance, scope) for instance in instances]
    if len(instances) > 1:
        raise InputError(f"--reference: a front belongs to one instance, but {len(instances)} are given")
    return [Task(instances[0], scope, front=checked_front(instances[0], reference))]


def _print(study: "Study", report: "Report", as_json: bool) -> None:
    scores = study.folder / "scores.csv"
    if as_json:
        cases = [
            {"instance": c.label, "certified": c.front.certified, "scope": vars(c.scope), "points": len(c.front.points)}
            | extension_fields(c.instance, c.front)
            for c in study.cases
        ]
        about = {"folder": str(study.folder), "scores": str(scores), "settings": vars(study.settings), "cases": cases}
        print_json(about | {"certified": all(case["certified"] for case in cases)} | report.to_dict())
    else:
        for table in report._terminal_tables:
            say(table.caption + "\n")
            print_table(table.header, table.cells, text_columns=table.text_columns)
            say()
        say("\n".join(report.answer))
        say(f"\nReport: {report.path}\nScores: {scores}")
    for warning in report.warnings:
        note(f"warning: {warning}")
