"""The versions of what a proof depends on."""

import contextlib
import importlib
from importlib import metadata

from ...common import MissingDependencyError
from .ipopt import import_cyipopt

_PACKAGES = ("shipfront", "pyomo", "highspy", "cyipopt", "cyipopt-wheels")


def _package_versions(*more: str) -> dict[str, str]:
    """Of those that are installed. Nothing is imported."""
    found = {}
    for package in (*_PACKAGES, *more):
        with contextlib.suppress(metadata.PackageNotFoundError):
            found[package] = metadata.version(package)
    return found


def solver_versions(*, scip: bool = False) -> dict[str, str]:
    """The packages' versions, and those of the solvers inside them."""
    found = _package_versions(*["pyscipopt"] * scip)
    readers = {
        "HiGHS": lambda: importlib.import_module("highspy").Highs().version(),
        "Ipopt": lambda: ".".join(map(str, import_cyipopt().IPOPT_VERSION)),
    }
    if scip:
        readers["SCIP"] = lambda: str(importlib.import_module("pyscipopt").Model().version())
    for solver, read in readers.items():
        try:
            found[solver] = read()
        except (ImportError, MissingDependencyError):
            found[solver] = "not installed"
    return found
