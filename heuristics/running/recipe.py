"""An algorithm in a form that can travel to another process or machine."""

import hashlib
import importlib
import inspect
import pickle
import sys
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from types import CodeType
from typing import Any

from ...common import InputError, run_as_module
from ..marks import Mark

USER_MODULE = "shipfront_user_algorithm"


@dataclass(frozen=True)
class Recipe:
    """All that another process or machine needs to make an algorithm.

    One of `factory`, `path`, `module`, `pickled` and `command` says where the algorithm comes from.

    Attributes:
        label: What a study's folders and `scores.csv` call it.
        name: The name of its class, function or program.
        options: The settings that the user gave in brackets.
        text: How it was asked for, without `NAME=`. It is empty for an object.
        scaled: Whether it gets scaled objectives.
        factory: The class or function of a built-in algorithm.
        path: A user's file.
        module: An importable module.
        pickled: An object from the user's own program, pickled by this process.
        command: The words of an `exec:` program.
        source: The content of the file or module. A file is run from this copy.
        folder: Where its neighbouring modules are found, or where its program runs.
        content_hash: A hash of the object's definition, or of the program's files.
        packages: The top-level packages that its code imports or refers to.
        deterministic: Whether the user declared that it draws no random numbers. Its runs are the same either way.
        made_for_this_problem: Whether it says that it relies on what this problem's variables mean.
        marks: Those that it earned while it was loaded. Every run has them.
    """

    label: str
    name: str
    options: dict[str, Any] = field(default_factory=dict)
    text: str = ""
    scaled: bool = False
    factory: Callable[..., Any] | None = None
    path: Path | None = None
    module: str | None = None
    pickled: bytes | None = None
    command: tuple[str, ...] = ()
    source: bytes | None = None
    folder: Path | None = None
    content_hash: str = ""
    packages: tuple[str, ...] = ()
    deterministic: bool = False
    made_for_this_problem: bool = False
    marks: frozenset[Mark] = frozenset()

    @property
    def built_in(self) -> bool:
        """Whether it is one of ours."""
        return self.factory is not None

    @property
    def source_hash(self) -> str | None:
        """A hash of its code and settings, where the label does not give them. A study never mixes two hashes."""
        source = None if self.source is None else hashlib.sha256(self.source).hexdigest()
        if self.label == self.text and not self.command:
            return source
        # A file's path is left out, so that a named algorithm may be moved.
        parts = self.module, self.name, sorted(self.options.items()), self.scaled, self.command
        return hashlib.sha256(ascii((parts, source, self.content_hash)).encode()).hexdigest()

    def load(self) -> Any:
        """Return the class, function or algorithm. A file or an object is made afresh, so runs share no state."""
        if self.factory:
            return self.factory
        if self.folder and str(self.folder) not in sys.path:
            sys.path.append(str(self.folder))
        if self.pickled:
            return pickle.loads(self.pickled)
        if self.module:
            return getattr(importlib.import_module(self.module), self.name)
        return getattr(run_as_module(self.code(), USER_MODULE), self.name)

    def code(self) -> CodeType:
        """Compile a user's file."""
        return compile(self.source or b"", str(self.path), "exec")

    def arguments(self, target: Callable[..., Any], offered: dict[str, Any]) -> dict[str, Any]:
        """What to call a class or function with: those of `offered` that it has a parameter for, and the settings."""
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
            setting = "with functools.partial" if self.pickled else f"as in {self.name}(key=value)"
            raise InputError(
                f"{self.name} cannot be called: {error}. It takes: {', '.join(signature.parameters) or 'nothing'}. "
                f"These are given by name: {', '.join(offered)}; any other is set {setting}"
            ) from None
        return arguments


def _takes_pop_size(target: type) -> bool:
    try:
        target(pop_size=4)
    except TypeError:
        return False
    return True
