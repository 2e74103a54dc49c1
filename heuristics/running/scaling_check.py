"""Noticing an algorithm that adds up objectives, and so sees nothing but the dollars unless they are scaled."""

import contextlib
import re
import sys
from typing import Any

# MOEA/D weighs raw objectives, and RVEA and C-TAEA measure raw angles and distances. The other common algorithms sort
# by dominance, or normalise for themselves.
_NEEDS_SCALING = re.compile(r"moea.?d|rvea|ctaea", re.IGNORECASE)


def caller_needs_scaling(outermost: str) -> bool:
    """Whether such an algorithm is a local variable of a calling function, up to the module `outermost`.

    It goes by the names of classes, so it also finds one of another library that a user's function runs for itself.
    """
    frame = sys._getframe(1)
    while frame and frame.f_globals.get("__name__") != outermost:
        if frame.f_code.co_name != "<module>" and any(map(_needs_scaling, list(frame.f_locals.values()))):
            return True
        frame = frame.f_back
    return False


def _needs_scaling(thing: Any) -> bool:
    kinds = type(thing).__mro__
    if any(str(kind.__module__).startswith("shipfront.") for kind in kinds):  # Our own `moead` scales for itself.
        return False
    names = [kind.__name__ for kind in kinds]
    if names[0] == "algorithm":  # pygmo wraps every algorithm in this one class.
        with contextlib.suppress(Exception):
            names.append(thing.get_name())
    return any(_NEEDS_SCALING.search(name) for name in names)
