"""Telling the user's own code from installed packages, and finding the versions of those that a run imports."""

import contextlib
import dis
import functools
import importlib.metadata
import sys
from collections.abc import Iterable, Mapping
from types import CodeType, ModuleType
from typing import Any

# These are recorded for the study as a whole, or only carry an algorithm to its worker.
_NOT_LIBRARIES = {"shipfront", "cloudpickle", "__main__"}


def is_users_own(namespace: Mapping[str, Any]) -> bool:
    """Whether a module's globals are those of a script, a notebook or a file that no installer put there."""
    package = str(namespace.get("__name__")).partition(".")[0]
    file = str(namespace.get("__file__"))
    installed = "site-packages" in file or "dist-packages" in file
    return not (installed or package == "shipfront" or package in sys.stdlib_module_names)


def imports_in(code: CodeType) -> set[str]:
    """The top-level packages that some code has `import` statements for, in its inner functions too."""
    own = {step.argval.partition(".")[0] for step in dis.get_instructions(code) if step.opname == "IMPORT_NAME"}
    return own.union(*(imports_in(constant) for constant in code.co_consts if isinstance(constant, CodeType)))


def library_versions(packages: Iterable[str]) -> dict[str, str]:
    """The version of each distribution behind those of these top-level packages that are loaded.

    Where a package is the user's own, what its modules import counts too.
    """
    found, waiting = set(), set(packages)
    while waiting := (waiting & sys.modules.keys()) - found - _NOT_LIBRARIES - sys.stdlib_module_names:
        found.add(package := waiting.pop())
        for name, module in sys.modules.copy().items():
            if name.partition(".")[0] == package and isinstance(module, ModuleType):
                waiting |= _imports_of_own_module(module)
    return dict(sorted(pair for package in found for pair in _distributions_of(package)))


@functools.cache
def _imports_of_own_module(module: Any) -> set[str]:
    # A compiled module has no code to read, and a file may be gone or changed since it was imported.
    with contextlib.suppress(AttributeError, ImportError, OSError, SyntaxError):
        if is_users_own(vars(module)) and (code := module.__loader__.get_code(module.__name__)):
            return imports_in(code)
    return set()


@functools.cache
def _distributions_of(package: str) -> list[tuple[str, str]]:
    try:
        found = [importlib.metadata.distribution(package)]
    except (importlib.metadata.PackageNotFoundError, ValueError):
        found = []
    # Most distributions are named after their package. The full index takes a second to build.
    if not any(file.parts[0].partition(".")[0] == package for each in found for file in each.files or ()):
        found = [importlib.metadata.distribution(name) for name in set(_index().get(package, ()))] or found
    return [(each.name.lower(), each.version) for each in found]


_index = functools.cache(importlib.metadata.packages_distributions)
