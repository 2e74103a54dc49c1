"""The front of a network: the non-dominated part of the sums of its services' fronts.

If each service's bounds come within a gap of its points, the sums of the bounds come within that gap of the sums of
the points. So no tolerance is used here, and the network is proven to the gap of its services.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from ...common import InputError
from ...instances import Network
from ..simulation import Simulator
from ..solvers import StopReason
from .certificate import open_gaps, stored_bounds
from .dominance import Dominance, Staircase, Totals
from .front import Front


class _LeastSums:
    """For each total of ships and of late calls, the least total fuel of one choice from each service."""

    def __init__(self, choices: Sequence[Sequence[Totals]], most_late: int) -> None:
        self._choices = choices
        self._fewest = [min((choice.vessels for choice in own), default=0) for own in choices]
        # After each service: which of its choices gave each cell. Rows count ships from the fewest so far.
        self._picks = []
        self._tonnes = np.zeros((1, 1))
        for own, fewest in zip(choices, self._fewest, strict=True):
            sizes, counts = self._tonnes.shape
            more_ships = max((choice.vessels - fewest for choice in own), default=0)
            more_late = max((choice.late_calls for choice in own), default=0)
            tonnes = np.full((sizes + more_ships, min(counts + more_late, most_late + 1)), np.inf)
            picks = np.zeros(tonnes.shape, dtype=np.min_scalar_type(len(own)))
            for index, (vessels, late, fuel) in enumerate(own):
                cells = np.s_[vessels - fewest : vessels - fewest + sizes, late : late + counts]
                sums = self._tonnes[:, : tonnes[cells].shape[1]] + fuel
                picks[cells][sums < tonnes[cells]] = index
                np.minimum(tonnes[cells], sums, out=tonnes[cells])
            self._tonnes = tonnes
            self._picks.append(picks)

    def steps(self) -> Iterator[Totals]:
        """Yield the sums that burn less than every other with as many ships and no more late calls."""
        before = np.minimum.accumulate(np.insert(self._tonnes[:, :-1], 0, np.inf, axis=1), axis=1)
        fewest = sum(self._fewest)
        for row, late in np.argwhere(self._tonnes < before).tolist():
            yield Totals(fewest + row, late, self._tonnes[row, late].item())

    def choices_of(self, total: Totals) -> list[int]:
        """Return the index of the choice that each service adds to one of the `steps`."""
        row, late = total.vessels - sum(self._fewest), total.late_calls
        indices = []
        for own, fewest, picks in zip(self._choices[::-1], self._fewest[::-1], self._picks[::-1], strict=True):
            indices.append(picks[row, late].item())
            row, late = row - (own[indices[-1]].vessels - fewest), late - own[indices[-1]].late_calls
        return indices[::-1]


def least_sums(network: Network, fronts: Sequence[Front]) -> dict[int, Staircase]:
    """Add up the bounds of the services, whose fronts have one scope. Return a bound for each total of ships."""
    scope = fronts[0].scope
    # A bound holds for each count from its `late_from`, so that is where it can first be part of a sum.
    choices = [
        [Totals(b.vessels, b.late_from, b.sea_fuel_tonnes) for b in front.bounds if b.sea_fuel_tonnes is not None]
        for front in fronts
    ]
    steps: dict[int, list[tuple[int, float]]] = {vessels: [] for vessels in scope.fleet_sizes(network)}
    for vessels, late, tonnes in _LeastSums(choices, scope.most_late(network)).steps():
        steps[vessels].append((late, tonnes))
    return {vessels: Staircase(own) for vessels, own in steps.items()}


def sum_fronts(network: Network, fronts: Sequence[Front]) -> Front:
    """Make the front of a network from those of its services. They are taken on trust: `verify` checks them.

    Args:
        network: The network.
        fronts: The front of each service, in order, all of one scope.

    Returns:
        The front, which holds the services' own. It is certified, to the greatest of their gaps, if they all are.

    Raises:
        InputError: If the fronts are not those of the services or differ in scope, or the scope fixes the fleet size.

    Example:
        >>> from shipfront.formulation import bundled_front
        >>> from shipfront.instances import instance_from_dict
        >>> network = instance_from_dict({"format": 1, "name": "pair", "services": ["tiny-1", "tiny-2"]})
        >>> sum_fronts(network, [bundled_front(service) for service in network.services]).certified
        True
    """
    if [front.instance_hash for front in fronts] != [service.content_hash for service in network.services]:
        raise InputError(f"{network.name}: the fronts are not those of its services, in their order")
    scope, gap = fronts[0].scope, max(front.gap for front in fronts)
    if any(front.scope != scope for front in fronts):
        raise InputError(f"{network.name}: the fronts of its services differ in scope")
    most_late, dominance, simulator = scope.most_late(network), Dominance(network), Simulator(network)
    choices = [[Totals(p.vessels, p.late_calls, p.sea_fuel_tonnes) for p in front.points] for front in fronts]
    sums = _LeastSums(choices, most_late)
    points = [
        simulator.total([front.points[index] for front, index in zip(fronts, sums.choices_of(total), strict=True)])
        for total in dominance.front(sums.steps(), tolerance=0.0)
    ]
    lower = least_sums(network, fronts)
    cutoffs = dominance.cutoffs_by_size(points, lower)
    bounds = [bound for size in lower for bound in stored_bounds(size, lower[size], cutoffs[size], most_late, gap)]
    gaps = tuple(open_gaps(network, points, bounds, gap))
    stopped = _why_stopped(fronts)
    if gaps and not stopped:
        stopped = StopReason.SOLVER_FAILED.because("the sums of the services' bounds did not close to the gap")
    return Front(
        instance=network.name,
        instance_hash=network.content_hash,
        certified=not stopped,
        gap=gap,
        scope=scope,
        points=tuple(points),
        bounds=tuple(bounds),
        open_gaps=gaps,
        stopped=stopped,
        solvers=fronts[0].solvers,
        services=tuple(fronts),
    )


def _why_stopped(fronts: Sequence[Front]) -> str | None:
    """The weightiest reason why a service is not certified: Ctrl-C, then a failure, then the time limit."""
    unproven = StopReason.SOLVER_FAILED.because("a service is not proven")
    reasons = [front.stopped or unproven for front in fronts if not front.certified]
    ranks: dict[StopReason | None, int] = {StopReason.INTERRUPTED: -1, StopReason.TIME_LIMIT: 1}
    return min(reasons, key=lambda reason: ranks.get(StopReason.of(reason), 0), default=None)
