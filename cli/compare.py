"""`shipfront compare`: the front, the runs, the scores and the report."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from .options import AsJson, Reference, Scheduler, Speed, TimeLimit, Vessels, Workers
from .output import note, print_json, print_table, progress_bar, say, step_display
from .status import FAILED, STOPPED, status_of_fronts

if TYPE_CHECKING:
    from ..compare import Report, Study, Task

app = typer.Typer()

_ALGORITHM_HELP = (
    "mogwo, nsga2, nsga3, moead, smsemoa, random, or your own as file.py:name or module:name. "
    "Settings go in brackets: 'nsga2(mutation_rate=0.1)'. Give it once for each. Default: mogwo and nsga2."
)


@app.command()
def compare(
    instances: Annotated[
        list[str], typer.Argument(metavar="INSTANCE...", help="TOML or JSON files, or bundled names.")
    ],
    algorithm: Annotated[list[str] | None, typer.Option(metavar="A", help=_ALGORITHM_HELP)] = None,
    runs: Annotated[int, typer.Option(metavar="R", help="Runs of each algorithm on each instance.")] = 15,
    population: Annotated[int, typer.Option(metavar="P", help="Schedules in a generation.")] = 100,
    generations: Annotated[int, typer.Option(metavar="G", help="Every run gets P x G evaluations.")] = 1000,
    seed: Annotated[int, typer.Option(metavar="S", help="The first run's seed; the next has S + 1.")] = 1,
    vessels: Vessels = None,
    speed: Speed = None,
    reference: Reference = None,
    time_limit: TimeLimit = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    patience: Annotated[
        float, typer.Option(metavar="SECONDS", help="A run fails if it evaluates nothing for this long.")
    ] = 120,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="The study's folder, to start or resume. Default: in results/.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Run algorithms, score them against the proven front, and write a report."""
    from ..compare import Settings, run_study, write_report

    settings = Settings(tuple(algorithm or Settings.algorithms), runs, population, generations, seed)
    tasks, bar = _tasks(instances, vessels, speed, reference), progress_bar()
    display, told_tenths = step_display(bar), set()

    def show(step: Any) -> None:
        display(step)
        # A log file gets a line for each tenth of the runs, in place of the bar.
        if bar.disable and getattr(step, "what", "") == "runs" and 10 * step.done // step.total not in told_tenths:
            told_tenths.add(10 * step.done // step.total)
            note(str(step))

    def finish(study: "Study") -> None:
        report = write_report(study, workers=workers, progress=show)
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
            )
    except KeyboardInterrupt:
        note("interrupted: the finished runs are kept, and the same command does the rest")
        raise typer.Exit(STOPPED) from None
    all_failed = all(run.failed for run in study.runs())
    raise typer.Exit(FAILED if all_failed else status_of_fronts(case.front for case in study.cases))


def _tasks(names: list[str], vessels: int | None, speed: float | None, reference: Path | None) -> list["Task"]:
    from ..common import InputError
    from ..compare import Task
    from ..compare.scoring import checked_front
    from ..formulation import Scope
    from ..instances import load_instance

    instances, scope = [load_instance(name) for name in names], Scope(vessels, speed)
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
            for c in study.cases
        ]
        about = {"folder": str(study.folder), "scores": str(scores), "settings": vars(study.settings), "cases": cases}
        print_json(about | {"certified": all(case["certified"] for case in cases)} | report.to_dict())
    else:
        table = report._summary
        say(table.caption + "\n")
        print_table(table.header, table.cells, text_columns=table.text_columns)
        say("\n" + "\n".join(report.answer))
        say(f"\nReport: {report.path}\nScores: {scores}")
    for warning in report.warnings:
        note(f"warning: {warning}")
