"""The command's exit statuses."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ..formulation import Front

DONE, FAILED, BAD_INPUT, STOPPED = range(4)


def status_of_fronts(fronts: "Iterable[Front]") -> int:
    """Return `DONE` if all `fronts` are certified, `FAILED` if more time would not help one, and else `STOPPED`."""
    from ..formulation.solvers import StopReason

    reasons = [StopReason.of(front.stopped) for front in fronts if not front.certified]
    if StopReason.SOLVER_FAILED in reasons or StopReason.OPEN_GAP in reasons:
        return FAILED
    return STOPPED if reasons else DONE
