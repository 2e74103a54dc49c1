"""The command's entry point: its subcommands, and the exit status of each kind of error."""

import functools
import inspect
import io
import os
import sys
from collections.abc import Sequence
from typing import Annotated, Any

import typer
from typer.core import TyperGroup
from typer.main import get_command

from ..common import InputError, ShipfrontError
from . import compare, evaluate, instances, plan, queues, reproduce, score, solve
from .output import note
from .status import BAD_INPUT, FAILED, STOPPED

_TYPER_CTRL_C_STATUS = 130


class _Commands(TyperGroup):
    """Lists each command with its whole summary. By default that is cut at the line's end, or at any full stop."""

    def __init__(self, **settings: Any) -> None:
        super().__init__(**settings)
        _keep_whole_summaries(self)


def _keep_whole_summaries(group: Any) -> None:
    for command in getattr(group, "commands", {}).values():
        command.short_help = " ".join(inspect.cleandoc(command.help or "").split("\n\n")[0].split())
        _keep_whole_summaries(command)


app = typer.Typer(
    cls=_Commands,
    help="Proven Pareto fronts of liner schedules, and scores against them.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for _module in (compare, solve, plan, evaluate, score, queues, reproduce):
    app.add_typer(_module.app)
app.add_typer(instances.app, name="instances")


def _print_versions(asked: bool) -> None:
    if asked:
        from ..formulation.solvers import solver_versions

        for name, version in solver_versions(scip=True).items():
            print(name, version)
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option(
            "--version",
            callback=_print_versions,
            is_eager=True,
            help="Print the versions of shipfront and its solvers.",
        ),
    ] = False,
) -> None:
    pass


@functools.cache
def _parser() -> Any:
    """Calling `app` would build this anew for each call of `main`, which often takes longer than the command."""
    return get_command(app)


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command on the words after `shipfront`, by default those of this process.

    Returns:
        The exit status: 0 done, 1 a check or solver failed, 2 bad input, 3 stopped early.
    """
    # Our parallelism is by process. Threads of the linear algebra would only fight the workers.
    os.environ.setdefault("OMP_NUM_THREADS", "1")
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # A console may lack a character of the help or of a user's text. Print an escape for it, as standard error does.
    if isinstance(sys.stdout, io.TextIOWrapper) and sys.stdout.errors in ("strict", "surrogateescape"):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        _parser()(args=arguments, prog_name="shipfront")
    except ShipfrontError as error:
        note(f"error: {error}")
        return BAD_INPUT if isinstance(error, InputError) else FAILED
    except OSError as error:
        note(f"error: {error.filename or 'output'}: {error.strerror or error}")
        return BAD_INPUT
    except SystemExit as ending:
        if ending.code == _TYPER_CTRL_C_STATUS:
            print("interrupted", file=sys.stderr)
            return STOPPED
        return int(ending.code or 0)
    return 0
