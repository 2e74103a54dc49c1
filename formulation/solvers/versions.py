"""The versions of what a proof depends on."""

import contextlib
import importlib
from importlib import metadata

from ... import __version__  # pyright: ignore[reportMissingImports]
from .ipopt import ipopt_version

_PACKAGES = ("pyomo", "highspy", "cyipopt", "cyipopt-wheels")


def solver_versions(*, scip: bool = False) -> dict[str, str]:
    """List the versions of the installed packages, and of the solvers inside them. Pyomo is not imported.

    A missing package is left out, and a missing solver is "not installed". SCIP is listed only if asked for.
    """
    found = {"shipfront": __version__}
    for package in (*_PACKAGES, "pyscipopt") if scip else _PACKAGES:
        with contextlib.suppress(metadata.PackageNotFoundError):
            found[package] = metadata.version(package)
    readers = {"HiGHS": lambda: importlib.import_module("highspy").Highs().version(), "Ipopt": ipopt_version}
    if scip:
        readers["SCIP"] = lambda: str(importlib.import_module("pyscipopt").Model().version())
    for solver, read in readers.items():
        try:
            found[solver] = read() or "not installed"
        except ImportError:
            found[solver] = "not installed"
    return found
