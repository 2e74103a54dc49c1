"""From a tree to the front that it proves."""

from ....instances import Instance
from ...fronts import Bound, Dominance, Front, OpenGap, open_gaps, stored_bounds
from ...simulation import ExtensionRows, Point
from ...solvers import StopReason, solver_versions
from .enclosure_tree import EnclosureTree
from .search_tree import SearchTree


def front_of(tree: SearchTree, stop_reason: StopReason | None = None) -> Front:
    """Return the front that a tree proves so far. It must hold all its open nodes, with none left at a worker."""
    params, failure = tree.params, tree.failure
    stopped = StopReason.SOLVER_FAILED.because(failure) if failure else stop_reason and stop_reason.value
    bounds, corners, resolution = (), (), None
    if isinstance(tree, EnclosureTree):
        (points, corners, gaps), resolution = tree.certificate(), tree.resolution
    else:
        # Nearly equal points are merged. But where fuel emits nothing, a point that is within the gap of another can
        # still be the one that rules out a larger fleet, and then fewer are merged.
        tolerance = params.gap - params.precision
        points, bounds, gaps = _certificate(tree, tolerance)
        while gaps and not stopped and tolerance:
            tolerance = tolerance / 2 if tolerance > params.precision else 0.0
            points, bounds, gaps = _certificate(tree, tolerance)
    if gaps and not stopped:
        stopped = _why_open(params.instance)
    return Front(
        instance=params.instance.name,
        instance_hash=params.instance.content_hash,
        certified=not stopped,
        gap=params.gap,
        resolution=resolution,
        scope=params.scope,
        points=points,
        bounds=bounds,
        corners=corners,
        open_gaps=gaps,
        stopped=stopped,
        solvers=solver_versions(),
    )


def _why_open(instance: Instance) -> str:
    """Why the bounds of a search that has run to its end leave a gap."""
    if ExtensionRows(instance).rewarded("leg_fuel_tonnes"):
        cause = "an extension rewards burning fuel, and no bound rules out burning more than the ship would"
        return StopReason.OPEN_GAP.because(cause)
    tolerance = "resolution" if instance.changes_objectives else "gap"
    return StopReason.SOLVER_FAILED.because(f"the bounds did not close to the {tolerance}; a larger one may do")


def _certificate(
    tree: SearchTree, tolerance: float
) -> tuple[tuple[Point, ...], tuple[Bound, ...], tuple[OpenGap, ...]]:
    instance, gap = tree.params.instance, tree.params.gap
    dominance = Dominance(instance)
    points = tuple(dominance.front(tree.incumbents.values(), tolerance))
    bounds = tuple(
        bound
        for vessels, lower in tree.lower_bounds().items()
        for bound in stored_bounds(vessels, lower, dominance.cutoffs(points, vessels), tree.most_late, gap)
    )
    return points, bounds, tuple(open_gaps(instance, points, bounds, gap))
