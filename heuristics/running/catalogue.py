"""Algorithms by name: the built-in ones, `file.py:name` and `module:name`, each with optional `(settings)`."""

import ast
import contextlib
import dataclasses
import hashlib
import importlib
import inspect
import re
import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from types import ModuleType
from typing import Any

from pymoo.core.algorithm import Algorithm

from ...common import InputError, read_bytes
from ..algorithms import MOGWO, RandomSearch, moead, nsga2, nsga3, smsemoa

_MAX_SOURCE_BYTES = 16 * 2**20
_FORM = re.compile(r"(?:(?P<origin>.+?):)?(?P<name>[\w-]+)(?P<options>\(.*\))?", re.DOTALL)
BUILT_IN: dict[str, Callable[..., Algorithm]] = {
    "mogwo": MOGWO,
    "nsga2": nsga2,
    "nsga3": nsga3,
    "moead": moead,
    "smsemoa": smsemoa,
    "random": RandomSearch,
}


@dataclass(frozen=True)
class Recipe:
    """All that another process or machine needs to make an algorithm. A user's file travels as its `source`."""

    label: str
    name: str
    options: dict[str, Any]
    module: str | None = None
    path: Path | None = None
    source: bytes | None = None
    folder: Path | None = None

    @property
    def built_in(self) -> bool:
        return self.module is None and self.path is None

    @property
    def source_hash(self) -> str | None:
        return None if self.source is None else hashlib.sha256(self.source).hexdigest()

    def load(self) -> Any:
        """The named object. A file is run afresh each time, so that no run inherits the state of another."""
        if self.built_in:
            return BUILT_IN[self.name]
        if str(self.folder) not in sys.path:
            sys.path.append(str(self.folder))
        if self.module:
            return getattr(importlib.import_module(self.module), self.name)
        # Dataclasses and pickle look a class's module up by name. This one cannot hide another.
        module = sys.modules["shipfront_user_algorithm"] = ModuleType("shipfront_user_algorithm")
        module.__file__ = str(self.path)
        exec(compile(self.source or b"", str(self.path), "exec"), vars(module))
        return getattr(module, self.name)

    def arguments(self, target: Callable[..., Any], offered: dict[str, Any]) -> dict[str, Any]:
        """The user's settings, and those of `offered` that `target` names as parameters."""
        signature = inspect.signature(target)
        names = set(signature.parameters)
        if isinstance(target, type) and any(p.kind is p.VAR_KEYWORD for p in signature.parameters.values()):
            # A subclass that passes **kwargs on still wants its parent's population size, unless it fixes its own.
            parents = (inspect.signature(parent).parameters for parent in target.__mro__[1:])
            inherits = "pop_size" not in names and any("pop_size" in parameters for parameters in parents)
            names |= {"pop_size"} if inherits and _takes_pop_size(target) else set()
        arguments = {name: value for name, value in offered.items() if name in names} | self.options
        try:
            signature.bind(**arguments)
        except TypeError as error:
            raise InputError(
                f"{self.name} cannot be called: {error}. It takes: {', '.join(signature.parameters) or 'nothing'}. "
                f"These are given by name: {', '.join(offered)}; any other is set as in {self.name}(key=value)"
            ) from None
        return arguments


def _takes_pop_size(target: type) -> bool:
    try:
        target(pop_size=4)
    except TypeError:
        return False
    return True


def is_built_in(text: str) -> bool:
    match = _FORM.fullmatch(text)
    return bool(match and not match["origin"])


def find_algorithm(text: str) -> Recipe:
    """Read an `--algorithm`. What cannot be found or loaded is refused here, before any run."""
    match = _FORM.fullmatch(text.strip())
    origin, name = (match["origin"], match["name"]) if match else (None, "")
    if not origin:
        name = name.lower()
    if not match or not (origin or name in BUILT_IN):
        raise InputError(f"algorithm {text}: must be one of {', '.join(BUILT_IN)}, or file.py:name or module:name")
    options = _read_options(text, match["options"] or "()")
    if not origin:
        recipe = Recipe(name + (match["options"] or ""), name, options)
    elif origin.endswith(".py") or (origin.isidentifier() and Path(f"{origin}.py").is_file()):
        path = Path(origin.removesuffix(".py") + ".py")
        source = read_bytes(path, _MAX_SOURCE_BYTES)
        recipe = Recipe(text, name, options, path=path.absolute(), source=source, folder=path.absolute().parent)
    else:
        recipe = Recipe(text, name, options, module=origin, folder=Path.cwd())
    try:
        with contextlib.redirect_stdout(sys.stderr):
            target = recipe.load()
    except (Exception, SystemExit) as error:
        raise InputError(f"algorithm {text}: cannot be loaded: {type(error).__name__}: {error}") from None
    if not (callable(target) or (isinstance(target, Algorithm) and not options)):
        raise InputError(f"algorithm {text}: must be a class, a function, or a pymoo Algorithm without settings")
    if recipe.module and (file := Path(getattr(sys.modules[recipe.module], "__file__", None) or "")).is_file():
        return dataclasses.replace(recipe, source=file.read_bytes())  # For its hash alone.
    return recipe


def _read_options(text: str, options: str) -> dict[str, Any]:
    with contextlib.suppress(SyntaxError, ValueError, TypeError, RecursionError):
        call = ast.parse(f"call{options}", mode="eval").body
        if isinstance(call, ast.Call) and isinstance(call.func, ast.Name) and not call.args:
            return {keyword.arg or "**": ast.literal_eval(keyword.value) for keyword in call.keywords}
    raise InputError(f"algorithm {text}: settings must be named numbers or strings, as in nsga2(mutation_rate=0.1)")
