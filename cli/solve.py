"""`solve` and `verify`."""

import itertools
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ..common import counted
from .options import AsJson, InstanceName, Scheduler, Speed, TimeLimit, Vessels, Workers
from .output import note, print_json, print_table, progress_bar, say, step_display, warnings_as_notes
from .status import BAD_INPUT, FAILED, STOPPED, status_of_fronts

if TYPE_CHECKING:
    from ..formulation import Front, Point
    from ..instances import AnyInstance

app = typer.Typer()
# An uncertified front can have hundreds of open gaps. Its files list them all.
_SHOWN_GAPS = 10
# A front with a resolution can have thousands of points. Past the first number, a table of the second stands for them.
_MOST_ROWS = 60
_SAMPLED_ROWS = 30
# The table has as many choices as have titles that fit in so many characters.
_CHOICE_CHARACTERS = 70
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
    resolution: Annotated[
        float,
        typer.Option(
            metavar="R",
            help="Where an extension changes cost or CO2, the share of their scale to prove them to, 1e-6 to 0.1.",
        ),
    ] = 1e-3,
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
        with progress_bar() as bar, warnings_as_notes():
            front = formulation.solve(
                problem,
                formulation.Scope(vessels, speed, max_late),
                gap=gap,
                resolution=resolution,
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
        delivered = outputs.deliver(problem, front, lambda: _print_result(problem, front, as_json, out), as_json)
    raise typer.Exit(status_of_fronts([front]) if delivered else BAD_INPUT)


def _print_result(instance: "AnyInstance", front: "Front", as_json: bool, out: Path | None) -> None:
    from ..pages import least_share, rounded_up

    share = 1.0
    if not front.certified:
        from ..compare.scoring import guaranteed_share

        share = guaranteed_share(instance, front)
    if as_json:
        print_json(front.to_dict() | ({} if front.certified else {"least_hypervolume_share": share}))
        return
    shown = front.points
    if front.resolution is not None and len(shown) > _MOST_ROWS:
        from ..planning.front_page import spread_sample

        shown = [shown[index] for index in spread_sample(shown, _SAMPLED_ROWS)]
    names = [choice.name for choice in instance.choices]
    widths = itertools.accumulate(len(name) + 2 for name in names)
    choices = [name for name, width in zip(names, widths, strict=True) if width <= _CHOICE_CHARACTERS]
    _print_points(instance, front, shown, choices)
    say(f"\n{_summary(front)}")
    whole = f"{out / 'front.csv'} has" if out else "--json and --out give"
    if len(shown) < len(front.points):
        say(f"The table has {len(shown)} of them, spread over the front. {whole} all.")
    if shown and choices != names:
        say(f"The table leaves out {counted(len(names) - len(choices), 'choice')}, which {whole}.")
    if front.certified and front.resolution is not None and shown:
        cost, co2 = front.resolution * front.scale
        say(
            "For every feasible schedule in scope there is a point with no more late calls, "
            f"at most {rounded_up(cost)} USD more cost and at most {rounded_up(co2)} t more CO2."
        )
    for gap in front.open_gaps[:_SHOWN_GAPS]:
        say(f"  open: {gap}")
    if len(front.open_gaps) > _SHOWN_GAPS:
        say(f"  and {len(front.open_gaps) - _SHOWN_GAPS} more, which --json and --out give")
    if not front.certified:
        say(f"The points hold at least {least_share(share)} of the true front's hypervolume.")
    if front.points and not instance.extensions:
        command = "`shipfront plan` on each service" if front.services else "`shipfront plan`"
        say(
            "The proof knows every voyage's port times in advance, so on new voyages more calls may be late: "
            f"{command} searches for timetables that hold there."
        )


def _print_points(instance: "AnyInstance", front: "Front", points: "Sequence[Point]", choices: list[str]) -> None:
    """A network's row has the totals, and then the ships and the late calls of each service in turn."""
    from ..formulation import Simulator
    from ..pages import choice_text
    from ..planning.front_page import mean_speed_knots

    service = instance.services[0]
    simulator = Simulator(service)
    rows = []
    for point in points:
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
                *(choice_text(point.choices[name]) for name in choices),
            ]
        totals = f"{point.cost_usd:,.0f}", f"{point.co2_tonnes:,.1f}", f"{point.sea_fuel_tonnes:,.3f}"
        rows.append([point.vessels, point.late_calls, f"{point.unreliability:.1%}", *totals, *details])
    print_table([*_HEADER, *(_NETWORK_HEADER if front.services else _LOOP_HEADER), *choices], rows)


def _summary(front: "Front") -> str:
    from ..formulation.fronts import tolerance_of

    points = counted(len(front.points), "point")
    state = f"certified to {tolerance_of(front)}"
    if not front.certified:
        state = "NOT certified" if front.resolution is None else f"NOT {state}"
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
            row = bar.add_task("SCIP", total=_reproof_steps(front))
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


def _reproof_steps(front: "Front") -> int:
    """One for each bound. The corners of one count of late calls are proven together."""
    bounds = sum(len(own.bounds) for own in front.services or [front])
    return bounds + len({corner.late_calls for corner in front.corners})
