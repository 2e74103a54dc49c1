"""The front that results are scored against."""

import os
from typing import Any

from ... import formulation
from ...common import InputError, ShipfrontError
from ...formulation import Front, Scope, bundled_front, load_front
from ...formulation.solvers import StopReason
from ...instances import AnyInstance

# An error names this many of a front's faults, and counts the rest.
_SHOWN_FAULTS = 3


def checked_front(instance: AnyInstance, path: str | os.PathLike[str]) -> Front:
    """Read a user's `front.json`, and check that results can be scored against it.

    Raises:
        InputError: If the file cannot be read, has no points, or is of another instance.
        ShipfrontError: If the front fails `verify`.
    """
    front = load_front(path, instance)
    if not front.points:
        raise InputError(f"{path}: points: is empty, so nothing can be scored against it")
    if faults := formulation.verify(instance, front):
        more = f"; and {len(faults) - _SHOWN_FAULTS} more" if len(faults) > _SHOWN_FAULTS else ""
        raise ShipfrontError(f"{path}: fails `shipfront verify`: {'; '.join(faults[:_SHOWN_FAULTS])}{more}")
    return front


def reference_front(instance: AnyInstance, scope: Scope | None = None, **options: Any) -> Front:
    """The bundled front, or else one solved now with these `options` of `solve`. It may be uncertified.

    Raises:
        InputError: If the time limit ends before any point is found.
        ShipfrontError: If the solver finds no point.
    """
    scope = scope or Scope()
    if scope == Scope() and (front := bundled_front(instance)):
        return front
    front = formulation.solve(instance, scope, **options)
    if front.stopped == StopReason.INTERRUPTED:
        raise KeyboardInterrupt
    if not front.points and front.stopped == StopReason.TIME_LIMIT:
        seconds = options["time_limit"]
        raise InputError(f"{instance.name}: the time limit of {seconds} s ended before the front had any point")
    if not front.points:
        raise ShipfrontError(f"{instance.name}: no point of the front was found: {front.stopped}")
    return front
