"""The state of a proof to a resolution. Its nodes are bounded by half-planes in cost and CO2, and not by a fuel."""

import dataclasses
import itertools
import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from ....common import Floats
from ...fronts import Corner, OpenGap, local_upper_bounds, point_rows, scale_of
from ...simulation import Point, point_violations
from .archive import COMPARED_BITS, FAR, Archive
from .params import SolveParams
from .search_tree import ProofState, SearchTree

# The search uses this share of the resolution, so that no node is reopened if the scale shrinks a little.
_SEARCH_SHARE = 0.9
# The archive's rounding is at most this share of a scale, which is at least a hundredth of the values.
_ROUNDING_SHARE = 2 * 101 * 2.0**-COMPARED_BITS
# Computing a depth is off by far less than this.
_DEPTH_ROUNDING = 1e-11
# A depth beyond this comes from an infinite corner, or from a node that has no bound yet.
_UNBOUNDED = math.sqrt(FAR)


class EnclosureTree(SearchTree):
    """The tree of an instance whose extensions change the objectives. Its nodes are `ExtendedNode`s.

    A corner's *depth* is how far it lies above a node's half-planes, along the scale and as a share of it. The node's
    `gap` is the greatest depth, less the share of the resolution that the search allows. At 0 or less it is closed.

    Attributes:
        archive: The points.
        resolution: What the front is to be proven to.
        closed: The closed nodes that owe that to the resolution, and those that were given up. The resolution is a
            share of the final points' scale, so these are checked again at the end.
    """

    def __init__(self, params: SolveParams) -> None:
        super().__init__(params)
        self.resolution = params.resolution
        self._allowed = _SEARCH_SHARE * params.resolution
        self.archive = Archive(self._allowed)
        self.incumbents: dict[Any, Point] = self.archive.points
        self.closed: list[Any] = []

    @staticmethod
    def _priority(node: Any) -> float:
        return -node.gap

    @property
    def largest_gap(self) -> float:
        """The largest gap of an open node when it was put back, or 0."""
        return -self.lowest.priority if len(self) else 0.0

    def lowest_gap(self) -> float:
        return min(self.largest_gap + self._allowed, 1.0)

    def state(self, *, with_nodes: bool = True) -> ProofState:
        return dataclasses.replace(super().state(with_nodes=with_nodes), closed=list(self.closed))

    def absorb(self, state: ProofState) -> None:
        super().absorb(state)
        self.closed += state.closed

    def replace_nodes(self, nodes: Iterable[Any]) -> None:
        super().replace_nodes(nodes)
        self.closed = []

    def update_incumbents(self, *points: Point) -> None:
        """Keep each point that is feasible, in scope, and matched by no other."""
        for point in points:
            is_new = point.late_calls <= self.most_late and self.archive.would_add(point)
            if is_new and not point_violations(self.params.instance, point):
                self.archive.add(point)

    def would_gain(self, point: Point) -> bool:
        """Whether a `point` is in scope, and lies below a lowered corner."""
        cost, co2 = self.archive.slack + (point.cost_usd, point.co2_tonnes)
        return point.late_calls <= self.most_late and not self.archive.matches(cost, co2, point.late_calls)

    def depth(self, half_plane: Floats, corner: Floats) -> float:
        """Return the depth above one `half_plane` of a `corner` that is lowered already."""
        w1, w2, bound = half_plane.tolist()
        return (w1 * corner[0] + w2 * corner[1] - bound) / (w1 * self.archive.scale[0] + w2 * self.archive.scale[1])

    def deepest_corner(self, node: Any) -> tuple[Floats, float]:
        """Return the corner that sets the gap of a `node`, lowered by the slack, and that gap."""
        corners = self.archive.corners(node.late_from)
        depths = _depths(node.half_planes, corners, self.archive.scale).min(axis=0)
        deepest = depths.argmax()
        return corners[:, deepest] - self.archive.slack, float(depths[deepest]) - self._allowed

    def gaps(self, node: Any) -> Floats:
        """Return the gap of a `node` at each of its counts of late calls. It never rises from one to the next."""
        archive = self.archive
        corners, starts = archive.all_corners()
        first, last = archive.place(node.late_from), archive.place(node.late_to) + 1
        depths = _depths(node.half_planes, corners[:, starts[first] : starts[last]], archive.scale).min(axis=0)
        gaps = np.maximum.reduceat(depths, starts[first:last] - starts[first]) - self._allowed
        edges = [node.late_from, *archive.counts[first + 1 : last], node.late_to + 1]
        return gaps.repeat([following - edge for edge, following in itertools.pairwise(edges)])

    def useful_half_planes(self, node: Any) -> tuple[Floats, float]:
        """Return the first two and last two half-planes of a `node`, with those best at some corner; and its gap."""
        depths = _depths(node.half_planes, self.archive.corners(node.late_from), self.archive.scale)
        useful = np.zeros(len(depths), dtype=bool)
        useful[depths.argmin(axis=0)] = useful[:2] = useful[-2:] = True
        return node.half_planes[useful], float(depths.min(axis=0).max()) - self._allowed

    def close(self, node: Any) -> None:
        """Set a `node` aside. It is forgotten if it holds nothing better than the points."""
        node.half_planes, node.gap = self.useful_half_planes(node)
        if node.gap > -self._allowed:
            self.closed.append(node)

    def reopen(self) -> bool:
        """Open the closed nodes again that miss the resolution at the present scale. Return whether any does."""
        self.archive.rescale()
        closed, self.closed = self.closed, []
        for node in closed:
            node.gap = self.deepest_corner(node)[1]
            # The archive's scale lags behind the points' by far less than this allows for.
            if node.gap > (self.resolution - self._allowed) / 2 and not node.given_up:
                self.push(node)
            elif node.gap > -self._allowed:
                self.closed.append(node)
        return self.is_open

    def certificate(self) -> tuple[tuple[Point, ...], tuple[Corner, ...], tuple[OpenGap, ...]]:
        """Return the points, the corners that all nodes exclude, and where those miss the resolution.

        Each corner of the points is lowered by its greatest depth above a node, and by at least the archive's rounding.
        """
        points = sorted(self.incumbents.values(), key=lambda point: (point.vessels, point.late_calls, point.cost_usd))
        rows = point_rows(points)
        scale, bounds = scale_of(rows), local_upper_bounds(rows, self.most_late)
        corners, late = bounds[:, :2].T.clip(max=FAR), bounds[:, 2]
        first_corner = late.searchsorted(np.arange(self.most_late + 1))  # Of those that hold for each count.
        depths = np.full(len(bounds), _ROUNDING_SHARE)
        gaps = {
            vessels: np.zeros(self.most_late + 1) for vessels in self.params.scope.fleet_sizes(self.params.instance)
        }
        least = np.full(2, math.inf)  # The cost and the CO2 of the nodes with fewer late calls than any point.
        for node in itertools.chain(self.closed, self.each_node()):
            counts = slice(max(node.late_from, node.fewest_late), node.late_to + 1)
            if counts.start >= counts.stop:
                continue
            first = first_corner[counts.start]
            own = _depths(node.half_planes, corners[:, first:], scale).min(axis=0) + _DEPTH_ROUNDING
            depths[first:] = np.maximum(depths[first:], own)
            if own.max() > self.resolution:
                from_here_on = np.maximum.accumulate(own[::-1])[::-1]
                gaps[node.vessels][counts] = np.maximum(
                    gaps[node.vessels][counts], from_here_on[first_corner[counts] - first]
                )
            if corners[:, first].min() == FAR:
                least = np.minimum(least, node.half_planes[:2, 2] / node.half_planes[:2, :2].sum(axis=1))
        lowered = np.column_stack([late, bounds[:, :2] - depths[:, None] * scale])[depths < _UNBOUNDED].tolist()
        if np.isfinite(least).all():
            cost, co2 = least - _DEPTH_ROUNDING * np.abs(least)
            lowered += [(late[0], cost, math.inf), (late[0], math.inf, co2)]
        return tuple(points), tuple(_corners(lowered)), tuple(_open_gaps(gaps, self.resolution))


def _depths(half_planes: Floats, corners: Floats, scale: Floats) -> Floats:
    """The depth of each corner above each half-plane, of shape (half-planes, corners)."""
    weights = half_planes[:, :2]
    return (weights @ corners - half_planes[:, 2:]) / (weights @ scale)[:, None]


def _corners(rows: Iterable[Sequence[float]]) -> Iterable[Corner]:
    for late_calls, *objectives in rows:
        if min(objectives) > -_UNBOUNDED:
            cost, co2 = (float(value) if value < math.inf else None for value in objectives)
            yield Corner(late_calls=int(late_calls), cost_usd=cost, co2_tonnes=co2)


def _open_gaps(by_fleet: dict[int, Floats], resolution: float) -> Iterable[OpenGap]:
    for vessels, gaps in sorted(by_fleet.items()):
        for gap, group in itertools.groupby(
            range(len(gaps)), key=lambda count, gaps=gaps: min(gaps[count], _UNBOUNDED)
        ):
            counts = list(group)
            if gap > resolution:
                yield OpenGap(
                    vessels=vessels,
                    late_from=counts[0],
                    late_to=counts[-1],
                    bound_tonnes=None,
                    best_tonnes=None,
                    gap=float(gap) if gap < _UNBOUNDED else None,
                )
