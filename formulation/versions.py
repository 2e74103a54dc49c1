"""The versions of what a proof depends on."""

import contextlib
import importlib
from importlib import metadata

_PACKAGES = ("shipfront", "pyomo", "highspy", "cyipopt", "cyipopt-wheels")


def package_versions(*more: str) -> dict[str, str]:
    """Of those that are installed. Nothing is imported."""
    found = {}
    for package in (*_PACKAGES, *more):
        with contextlib.suppress(metadata.PackageNotFoundError):
            found[package] = metadata.version(package)
    return found


def solver_versions(*, scip: bool = False) -> dict[str, str]:
    """The packages' versions, and those of the solvers inside them."""
    found = package_versions(*["pyscipopt"] * scip)
    readers = {
        "HiGHS": ("highspy", lambda module: module.Highs().version()),
        "Ipopt": ("cyipopt", lambda module: ".".join(map(str, module.IPOPT_VERSION))),
    }
    if scip:
        readers["SCIP"] = ("pyscipopt", lambda module: str(module.Model().version()))
    for solver, (name, read) in readers.items():
        try:
            found[solver] = read(importlib.import_module(name))
        except ImportError:
            found[solver] = "not installed"
    return found
