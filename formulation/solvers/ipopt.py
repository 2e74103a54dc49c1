"""Ipopt, through cyipopt. It is optional, and slow to import because it loads most of scipy."""

import importlib
import importlib.util
import re
import sys
from importlib import metadata
from typing import Any

_LIBRARY_NAME = re.compile(r"libipopt[-\w]*\.so\.(\d+\.\d+\.\d+)")


def import_cyipopt() -> Any:
    """Return the module `cyipopt`, or `None` if it cannot be imported."""
    try:
        return importlib.import_module("cyipopt")
    except ImportError:
        return None


def ipopt_version() -> str | None:
    """Return the version of Ipopt, or `None` if it is not installed. cyipopt is imported only if it has to be."""
    if "cyipopt" not in sys.modules and (version := _version_in_the_wheel()):
        return version
    cyipopt = import_cyipopt()
    return ".".join(map(str, cyipopt.IPOPT_VERSION)) if cyipopt else None


def _version_in_the_wheel() -> str | None:
    """The Linux wheels bundle Ipopt as a library whose file name has the version."""
    try:
        wheel = metadata.distribution("cyipopt-wheels")
    except metadata.PackageNotFoundError:
        return None
    module = importlib.util.find_spec("cyipopt")
    # Another cyipopt may come first on the path, and that one has its own Ipopt.
    if module is None or module.origin != str(wheel.locate_file("cyipopt/__init__.py")):
        return None
    found = _LIBRARY_NAME.search(wheel.read_text("RECORD") or "")
    return found[1] if found else None
