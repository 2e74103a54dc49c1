"""`shipfront instances extend`."""

import contextlib
import functools
import importlib
import os
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from types import ModuleType
from typing import Annotated, Any

import typer

from .. import common
from ..common import InputError
from .new_instance import deliver_instance
from .options import AsJson, InstanceName
from .output import note, warnings_as_notes

app = typer.Typer()
_STDOUT, _STDERR = 1, 2


@app.command()
def extend(
    source: InstanceName,
    functions: Annotated[
        list[str],
        typer.Argument(
            metavar="FUNCTION...",
            help="file.py:name or module:name, with any settings in brackets: 'mine.py:carbon(price=90)'. "
            "Each is called with the Pyomo model and the instance.",
        ),
    ],
    name: Annotated[
        str | None, typer.Option(help="The new instance's name. Default: the old one and the functions', joined by +.")
    ] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A new TOML or JSON file. Default: print it.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Add your own variables, constraints and costs to an instance, with functions in Pyomo."""
    from .. import formulation
    from ..instances import load_instance

    original = load_instance(source)
    if out is not None:
        common.refuse_existing(out)
    modules: dict[Path, ModuleType] = {}
    with _prints_to_standard_error(), warnings_as_notes():
        instance = formulation.extend(original, *(_find_function(text, modules) for text in functions), name=name)
    added = [f"  {extension}" for extension in instance.extensions[len(original.extensions) :]]
    deliver_instance(instance, out, as_json=as_json, summary="\n".join([f"Wrote {instance.name} to {out}", *added]))
    if as_json or out is None:
        note("\n".join([f"{instance.name} is extended by", *added]))


@contextlib.contextmanager
def _prints_to_standard_error() -> Iterator[None]:
    """The instance may go to standard output, so what the user's code prints must not, even from a program it runs."""
    sys.stdout.flush()
    saved = os.dup(_STDOUT)
    try:
        os.dup2(_STDERR, _STDOUT)
        with contextlib.redirect_stdout(sys.stderr):
            yield
    finally:
        sys.stdout.flush()
        os.dup2(saved, _STDOUT)
        os.close(saved)


def _find_function(text: str, modules: dict[Path, ModuleType]) -> Callable[..., Any]:
    """`modules` keeps the files that have been run, so that functions of one file share its state."""
    match = common.CODE_REFERENCE.fullmatch(text.strip())
    if not match or not match["origin"]:
        raise InputError(f"extension {text}: must be file.py:name or module:name, where name is that of a function")
    origin, name = match["origin"], match["name"]
    if (settings := common.named_settings(match["options"] or "()")) is None:
        raise InputError(f"extension {text}: settings must be named numbers or strings, as in {name}(price=90)")
    module = _load_module(origin, modules)
    if not callable(function := getattr(module, name, None)):
        own = [key for key, value in vars(module).items() if getattr(value, "__module__", None) == module.__name__]
        raise InputError(f"{origin}: has no function {name}" + (f"; it defines {', '.join(own)}" if own else ""))
    named: Any = functools.partial(function, **settings)
    named.__name__ = name  # A lambda or a partial has none of its own.
    return named


def _load_module(origin: str, modules: dict[Path, ModuleType]) -> ModuleType:
    path = common.users_file(origin)
    if path and path.resolve() in modules:
        return modules[path.resolve()]
    source = common.read_bytes(path, common.MAX_SOURCE_BYTES) if path else b""
    if (folder := str(path.absolute().parent if path else Path.cwd())) not in sys.path:
        sys.path.append(folder)
    try:
        if not path:
            return importlib.import_module(origin)
        code = compile(source, str(path.absolute()), "exec")
        module = modules[path.resolve()] = common.run_as_module(code, f"shipfront_user_extension_{len(modules)}")
    except (Exception, SystemExit) as error:
        raise InputError(f"{origin}: loading it {common.users_failure(error)}") from None
    return module
