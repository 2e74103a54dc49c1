"""`shipfront instances export`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ..common import InputError
from .options import AsJson, Speed, TimeLimit, Vessels, Workers, load_instances
from .output import note, print_json, progress_bar, say, step_display
from .status import status_of_fronts

if TYPE_CHECKING:
    from ..formulation import Front
    from ..heuristics.export import Export
    from ..instances import AnyInstance

app = typer.Typer()


@app.command()
def export(
    language: Annotated[str, typer.Option(metavar="c|java|matlab", help="C also serves C++, and MATLAB Octave.")],
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder to write to. No file in it is replaced.")],
    sources: Annotated[
        list[str] | None, typer.Argument(metavar="INSTANCE...", help="TOML or JSON files, or bundled names.")
    ] = None,
    suite: Annotated[str | None, typer.Option(metavar="NAME", help="Also export this suite's instances.")] = None,
    vessels: Vessels = None,
    speed: Speed = None,
    front: Annotated[bool, typer.Option(help="Write NAME.pf. A front that is not bundled is proven first.")] = True,
    time_limit: TimeLimit = None,
    workers: Workers = None,
    as_json: AsJson = False,
) -> None:
    """Write the problem in C, Java or MATLAB, with examples, and each instance's data and front."""
    from ..formulation import Scope, bundled_front, solve
    from ..formulation.solvers import StopReason
    from ..heuristics.export import export_instances

    instances = load_instances(sources, suite)
    if not instances:
        raise InputError("name at least one instance, or give --suite")
    scope = Scope(vessels, speed)
    solved: list[Front] = []

    def find_front(instance: "AnyInstance") -> "Front | None":
        if not front:
            return None
        if scope == Scope() and (bundled := bundled_front(instance)):
            return bundled
        note(f"Proving the front of {instance.name}; --no-front skips this")
        with progress_bar() as bar:
            found = solve(instance, scope, time_limit=time_limit, workers=workers, progress=step_display(bar))
        if found.stopped == StopReason.INTERRUPTED:
            raise KeyboardInterrupt
        if found.stopped:
            note(f"{instance.name}: its front is not certified, and is not written: {found.stopped.replace('_', ' ')}")
        solved.append(found)
        return found

    _print(export_instances(instances, language, out, scope, find_front), as_json)
    raise typer.Exit(status_of_fronts(solved))


def _print(written: "Export", as_json: bool) -> None:
    sources = list(map(str, written.sources))
    entries = [
        {
            "name": entry.name,
            "data": str(entry.data),
            "front": entry.front and str(entry.front),
            "for_framework": entry.for_framework and str(entry.for_framework),
        }
        for entry in written.instances
    ]
    if as_json:
        print_json({"language": written.language, "sources": sources, "instances": entries})
        return
    say(f"The port and its examples: {', '.join(sources)}")
    for entry in entries:
        say(f"{entry['name']}: {', '.join(filter(None, [entry['data'], entry['front'], entry['for_framework']]))}")
