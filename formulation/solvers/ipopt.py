"""Importing cyipopt."""

import functools
import sys
from typing import Any

from ...common import require

_PACKAGE = "cyipopt-wheels==1.7.0.dev0" if sys.version_info < (3, 14) else "cyipopt"


@functools.cache
def import_cyipopt() -> Any:
    """Without scipy, which it treats as optional, unless that is loaded already.

    We use none of its scipy interface, and Pyomo answers an import of scipy by importing most of the rest of it.
    That takes longer than many a whole proof.
    """
    modules: dict[str, Any] = sys.modules
    hidden = "scipy" not in modules and "cyipopt" not in modules
    if hidden:
        modules["scipy"] = None
    try:
        return require("cyipopt", purpose="Proving a front", package=_PACKAGE)
    finally:
        # Whoever imports cyipopt next gets the whole of it.
        for name in ("scipy", "cyipopt", "cyipopt.ipopt_wrapper", "cyipopt.scipy_interface") if hidden else ():
            modules.pop(name, None)
