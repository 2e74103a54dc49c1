"""What a proof is asked for."""

from dataclasses import dataclass

from ....instances import Instance
from ...simulation import Scope

# Far more than can be proven, but past it even reading the model in would overrun a time limit.
MAX_MODELLED_ARRIVALS = 5000
# A node of the search on sums holds a range for every cyclic sum, and closing them takes the cube of the calls.
MAX_SUMMED_CALLS = 32
# A bound may fall short of its point by this share of the gap. The rest is what lets nearly equal points be merged.
_BOUNDS_SHARE_OF_GAP = 0.02
# The solvers' own tolerances allow no less.
_FINEST_PRECISION = 2e-9


@dataclass(frozen=True)
class SolveParams:
    """What to prove.

    Attributes:
        instance: The problem.
        scope: The part of its front that is asked for.
        gap: The relative gap in sea fuel.
        reductions: Whether to fold voyages, put transits on their floor, and share cutoffs between fleet sizes.
    """

    instance: Instance
    scope: Scope
    gap: float
    reductions: bool

    @property
    def precision(self) -> float:
        """The share of its fuel by which an incumbent's cutoff lies below it."""
        return max(self.gap * _BOUNDS_SHARE_OF_GAP, _FINEST_PRECISION)
