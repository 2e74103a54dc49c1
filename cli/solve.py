"""`solve` and `verify`."""

import contextlib
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from .options import AsJson, InstanceName, Scheduler, Speed, TimeLimit, Vessels, Workers
from .output import note, print_json, print_table, progress_bar, say, step_display
from .status import BAD_INPUT, FAILED, STOPPED, status_of_fronts

if TYPE_CHECKING:
    from ..formulation import Front
    from ..instances import AnyInstance

app = typer.Typer()
# An uncertified front can have hundreds of open gaps. Its files list them all.
_SHOWN_GAPS = 10
_HEADER = ("ships", "late calls", "unreliability", "cost (USD)", "CO2 (t)", "sea fuel (t)")
_LOOP_HEADER = ("top speed (kn)", "final delay (h)", "mean speed (kn)")
_NETWORK_HEADER = ("ships by service", "late calls by service")


@app.command()
def solve(
    instance: InstanceName,
    vessels: Vessels = None,
    speed: Speed = None,
    max_late: Annotated[int | None, typer.Option(metavar="M", help="Allow at most this many late calls.")] = None,
    gap: Annotated[float, typer.Option(metavar="G", help="The relative gap in sea fuel, 1e-8 to 0.1.")] = 1e-6,
    time_limit: TimeLimit = None,
    workers: Workers = None,
    reductions: Annotated[
        bool, typer.Option(help="With --no-reductions, prove each fleet size alone on all voyages: a slow cross-check.")
    ] = True,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Write front.json, front.csv and front.pf here.")
    ] = None,
    as_json: AsJson = False,
    report: Annotated[
        Path | None, typer.Option(metavar="FILE.html", help="Write a page with the front and its timetables.")
    ] = None,
    checkpoint: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Keep the proof's state here. The same command goes on from it."),
    ] = None,
    scheduler: Scheduler = None,
) -> None:
    """Prove the Pareto front of an instance."""
    from .. import formulation
    from ..formulation.solvers import StoppingCriterion
    from ..instances import load_instance
    from .front_outputs import FrontOutputs

    problem = load_instance(instance)
    outputs = FrontOutputs(out, report, checkpoint)
    front = None
    try:
        with progress_bar() as bar, _warnings_as_notes():
            front = formulation.solve(
                problem,
                formulation.Scope(vessels, speed, max_late),
                gap=gap,
                time_limit=time_limit,
                workers=workers,
                reductions=reductions,
                progress=step_display(bar),
                checkpoint=checkpoint,
                scheduler=scheduler,
            )
    except OSError:  # The bar cannot be cleared from a terminal that has been closed.
        if front is None:
            raise
    # A signal often comes twice, and the second must not cut the outputs short.
    with StoppingCriterion().stop_on_signals():
        delivered = outputs.deliver(problem, front, lambda: _print_result(problem, front, as_json), as_json)
    raise typer.Exit(status_of_fronts([front]) if delivered else BAD_INPUT)


@contextlib.contextmanager
def _warnings_as_notes() -> Iterator[None]:
    """Print each of our logged warnings once, as a plain line, whatever a library has done to the root logger."""
    import logging

    class NoteHandler(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            # A progress bar replaces `sys.stderr` to print above itself, and `note` looks that up at each call.
            note(record.getMessage())

    logger = logging.getLogger("shipfront")
    handler = NoteHandler(logging.WARNING)
    propagated = logger.propagate
    logger.addHandler(handler)
    logger.propagate = False
    try:
        yield
    finally:
        logger.removeHandler(handler)
        logger.propagate = propagated


def _print_result(instance: "AnyInstance", front: "Front", as_json: bool) -> None:
    share = 1.0
    if not front.certified:
        from ..compare.scoring import guaranteed_share

        share = guaranteed_share(instance, front)
    if as_json:
        print_json(front.to_dict() | ({} if front.certified else {"least_hypervolume_share": share}))
        return
    _print_points(instance, front)
    say(f"\n{_summary(front)}")
    for gap in front.open_gaps[:_SHOWN_GAPS]:
        say(f"  open: {gap}")
    if len(front.open_gaps) > _SHOWN_GAPS:
        say(f"  and {len(front.open_gaps) - _SHOWN_GAPS} more, which --json and --out give")
    if not front.certified:
        from ..pages import least_share

        say(f"The points hold at least {least_share(share)} of the true front's hypervolume.")
    if front.points:
        command = "`shipfront plan` on each service" if front.services else "`shipfront plan`"
        say(
            "The proof knows every voyage's port times in advance, so on new voyages more calls may be late: "
            f"{command} searches for timetables that hold there."
        )


def _print_points(instance: "AnyInstance", front: "Front") -> None:
    """A network's row has the totals, and then the ships and the late calls of each service in turn."""
    from ..formulation import Simulator
    from ..planning.front_page import mean_speed_knots

    service = instance.services[0]
    simulator = Simulator(service)
    rows = []
    for point in front.points:
        if front.services:
            details = [
                "+".join(str(part.vessels) for part in point.services),
                "+".join(str(part.late_calls) for part in point.services),
            ]
        else:
            details = [
                f"{point.speed_knots:.3f}",
                f"{point.final_delay_hours:,.1f}",
                f"{mean_speed_knots(service, simulator.timetable(point.schedule)):.3f}",
            ]
        totals = f"{point.cost_usd:,.0f}", f"{point.co2_tonnes:,.1f}", f"{point.sea_fuel_tonnes:,.3f}"
        rows.append([point.vessels, point.late_calls, f"{point.unreliability:.1%}", *totals, *details])
    print_table(_HEADER + (_NETWORK_HEADER if front.services else _LOOP_HEADER), rows)


def _summary(front: "Front") -> str:
    from ..common import counted

    points = counted(len(front.points), "point")
    state = f"certified to a gap of {front.gap:g}" if front.certified else "NOT certified"
    return f"{front.instance}: {points}, {state} (scope: {front.scope})"


@app.command()
def verify(
    instance: InstanceName,
    front_file: Annotated[Path, typer.Argument(metavar="FRONT.json", help="A front that `solve` wrote.")],
    reprove: Annotated[
        bool, typer.Option("--reprove", help="Also prove each bound again with SCIP, on all voyages (scip extra).")
    ] = False,
    time_limit: Annotated[float | None, typer.Option(metavar="SECONDS", help="Stop --reprove after this long.")] = None,
    as_json: AsJson = False,
) -> None:
    """Recheck a front: its points, and that its bounds leave room for no other."""
    from .. import formulation
    from ..instances import load_instance

    problem = load_instance(instance)
    front = formulation.load_front(front_file)
    faults = formulation.verify(problem, front)
    undecided = ()
    if not faults and not front.certified:
        faults = ["its points are right, but the front is not certified", *map(str, front.open_gaps[:_SHOWN_GAPS])]
    if reprove and not faults:
        with progress_bar() as bar:
            row = bar.add_task("SCIP", total=sum(len(own.bounds) for own in front.services or [front]))
            result = formulation.reprove(problem, front, time_limit=time_limit, progress=lambda: bar.advance(row))
        faults = list(result.faults)
        undecided = result.undecided
    passed = not faults and not undecided
    if as_json:
        print_json(
            {
                "verified": passed,
                "reproved": passed and reprove,
                "certified": front.certified and not faults,
                "scope": vars(front.scope),
                "faults": faults,
                "undecided": undecided,
            }
        )
    elif passed:
        outcome = "verified, and each bound proven again by SCIP" if reprove else "verified"
        say(f"{_summary(front)}: {outcome}")
    for problem_found in (*faults, *undecided):
        note(f"{front_file}: {problem_found}")
    if not passed:
        raise typer.Exit(FAILED if faults else STOPPED)
