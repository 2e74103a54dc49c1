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


def checked_front(instance: AnyInstance, path: str | os.PathLike[str], scope: Scope | None = None) -> Front:
    """Read a user's front, and check that results can be scored against it.

    Args:
        instance: The instance that the front must belong to.
        path: A `front.json` file.
        scope: The scope that it must have; by default, any.

    Raises:
        InputError: If the file cannot be read, has no points, or is of another instance or scope.
        ShipfrontError: If the front fails `verify`.
    """
    front = load_front(path, instance)
    if scope is not None and front.scope != scope:
        raise InputError(f"{path}: scope: the file holds {front.scope}, but {scope} is asked for")
    if not front.points:
        raise InputError(f"{path}: points: is empty, so nothing can be scored against it")
    if faults := formulation.verify(instance, front):
        more = f"; and {len(faults) - _SHOWN_FAULTS} more" if len(faults) > _SHOWN_FAULTS else ""
        raise ShipfrontError(f"{path}: fails `shipfront verify`: {'; '.join(faults[:_SHOWN_FAULTS])}{more}")
    return front


def reference_front(
    instance: AnyInstance,
    path: str | os.PathLike[str] | None = None,
    scope: Scope | None = None,
    **options: Any,
) -> Front:
    """The front in `path`, else the bundled one, else one solved now.

    Args:
        instance: The instance whose front is wanted.
        path: A `front.json` file, which is checked as by `checked_front`.
        scope: The part of the front that is wanted. By default a file's own, and otherwise the whole front.
        **options: Those of `solve`, such as `time_limit`.

    Returns:
        A front with at least one point. It may be uncertified.

    Raises:
        InputError: If the file is refused, or the time limit ends before any point is found.
        ShipfrontError: If the file fails `verify`, or the solver finds no point.
    """
    if path is not None:
        return checked_front(instance, path, scope)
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
