"""The branch and bound for two objectives that do not follow from the fuel. It proves a front to a resolution.

A node's bound is a set of half-planes in cost and CO2, which its children inherit. It is closed once they exclude every
corner of the points with as few late calls. This is the enclosure of De Santis, Eichfelder, Niebling and Rocktäschel
(2020), with the epsilon constraint on the late calls as in the search for the least fuel.
"""

from typing import Any

import numpy as np

from ....common import Floats
from ...simulation import Point, keeps_clear_of_the_margin
from ..tree import FAR, EnclosureTree
from .branching import Children
from .corner_master import CornerMaster
from .extended_branch_and_bound import ExtendedBranchAndBound
from .node import ExtendedNode
from .propagation import propagate

# Tangents are added until they understate no objective by more than this share of the slack.
_TANGENT_SHARE = 0.25
# A point that is within this share of the slack of a lowered corner takes that corner away.
_MATCHING_SHARE = 0.75
# A new point must be this share of the slack clear of the others, unless it dominates one.
_SPACING_SHARE = 0.25
# A half-plane that leaves its corner open is kept if it lowers the gap by this share of the resolution.
_WORTHWHILE_SHARE = 0.05
# A node with a new point waits once its gap is below this share of the largest. Another may yet beat its points.
_WAITING_SHARE = 0.25
# It also waits after this many points, so that progress is reported and saved along a long curve.
_MOST_POINTS_AT_ONCE = 100
# A corner that is just excluded can keep a gap up to this by rounding, and must not be chosen again for ever.
_ROUNDED_GAP = 1e-12
# A corner is given up after this many rounds.
_MOST_ROUNDS = 100
# For the pseudocosts, the gap of each count of late calls is capped at this.
_WIDEST_GAP = 0.5


class CornerBranchAndBound(ExtendedBranchAndBound):
    """Examines the nodes of an `EnclosureTree`, corner by corner."""

    _tree: EnclosureTree
    _master: CornerMaster  # pyright: ignore[reportIncompatibleVariableOverride]
    _master_type: Any = CornerMaster
    _good_enough: Floats  # The cost and the CO2 that a point needs to take away the present corner.

    def _examine(self, node: Any) -> Children | None:
        """Close the node, put it back, give it up, or return its children."""
        master, tree = self._master, self._tree
        if not (self._propagate(node) and master.restrict(node) and self._bound_each_objective(node)):
            return None
        new_points = rounds = rounds_at_a_schedule = 0
        while True:
            # Phase 1: close the node if no corner is left, or else choose the deepest.
            corner, node.gap = tree.deepest_corner(node)
            if node.gap <= _ROUNDED_GAP:
                tree.close(node)
                return None
            if new_points >= _MOST_POINTS_AT_ONCE or (new_points and node.gap < _WAITING_SHARE * tree.largest_gap):
                tree.push(node)
                return None
            self._good_enough = corner + _MATCHING_SHARE * tree.archive.slack
            # Phase 2: bound. The half-plane may exclude the corner.
            if (approach := master.approach(corner, tree.archive.scale)) is None:
                return None
            values, half_plane = approach
            depth = tree.depth(half_plane, corner)
            if depth <= max(0, node.gap - _WORTHWHILE_SHARE * tree.resolution):
                node.add_half_plane(half_plane)
            if depth <= 0:
                rounds = rounds_at_a_schedule = 0
                continue
            # Phase 3: branch, unless more tangents may yet exclude the corner.
            rounds += 1
            node.gap = min(node.gap, depth)
            relaxed, error = master.objectives(values), master.understatement(values)
            # Without a point there is no scale yet, and any schedule will do.
            is_rough = tree.incumbents and (error > _TANGENT_SHARE * tree.archive.slack).any() and rounds < _MOST_ROUNDS
            if children := self._branching.branch(node, values):
                if self._is_stuck(values, at_a_schedule=False):
                    break
                if not is_rough or (relaxed + error < corner).all():
                    self._offer(values)
                    return self._hand_down(node, children)
            else:
                # Phase 4: the solution looks like a schedule, so its point should take the corner away.
                rounds_at_a_schedule += 1
                if rounds_at_a_schedule == self._rounds_before_ipopt():
                    self._polish(node, values)
                if not is_rough:
                    if not half_plane[:2].all() and (lower := master.break_tie()) is not None:
                        self._offer(lower)
                    if children := self._try_schedule(node, values):
                        return self._hand_down(node, children)
                    if self._bears_out(node, values, None):
                        new_points, rounds, rounds_at_a_schedule = new_points + 1, 0, 0
                        continue
                    if rounds >= _MOST_ROUNDS or self._is_stuck(values, at_a_schedule=True):
                        break
            # Phase 5: add cuts, and bound again.
            if rounds == 1:
                master.drop_slack_tangents(values)
            master.add_cuts(values)
        if children := self._last_resort(node, values):
            return self._hand_down(node, children)
        node.given_up = True
        tree.close(node)
        return None

    def _bound_each_objective(self, node: ExtendedNode) -> bool:
        """Give a root its first two half-planes, so that a stopped proof has finite bounds. False if it is empty."""
        for objective in np.flatnonzero(node.half_planes[:2, 2] == -FAR):
            corner = np.where(np.arange(2) == objective, 0.0, FAR)
            if (approach := self._master.approach(corner, self._tree.archive.scale)) is None:
                return False
            node.add_half_plane(approach.half_plane)
        return True

    def _propagate(self, node: Any) -> bool:
        """Close the counts of late calls whose corners are all excluded, and propagate. False if nothing is left."""
        tree = self._tree
        node.late_from = max(node.late_from, node.fewest_late)
        if node.late_from > node.late_to:
            return False
        first_closed = node.late_from + int((tree.gaps(node) > 0).sum())
        if first_closed <= node.late_to:
            closed = node.copy()
            closed.late_from, node.late_to = first_closed, first_closed - 1
            tree.close(closed)
        if node.late_from > node.late_to or not propagate(node, self._legs, node.late_to, self._params.floor_calls):
            return False
        node.late_from = max(node.late_from, node.fewest_late)
        return True

    def _hand_down(self, node: ExtendedNode, children: Any) -> Children:
        """Give the children the half-planes that are the best at some corner."""
        node.half_planes, node.gap = self._tree.useful_half_planes(node)
        for child in children:
            child.half_planes, child.gap = node.half_planes, node.gap
        return children

    def _learn(self, node: Any, children: Children | None) -> None:
        """As for the fuel, a child's gain is the share that it takes off the gaps of all its counts of late calls."""
        area = float(self._tree.gaps(node).clip(0, _WIDEST_GAP).sum()) if children else 0.0
        if node.origin and node.origin.open_area:
            self._branching.pseudocosts.record(node.origin, max(1 - area / node.origin.open_area, 0))
        for child in children or ():
            child.origin = child.origin and child.origin._replace(open_area=area)

    def _offer(self, values: Floats) -> Point | None:
        """Simulate the schedule in a solution, and keep its point if that adds enough and is clearly feasible."""
        archive = self._tree.archive
        point = self._simulator.point(self._master.schedule(values))
        if point.late_calls > self._tree.most_late or not archive.would_add(point, _SPACING_SHARE * archive.slack):
            return point
        if not keeps_clear_of_the_margin(self._params.instance, point):
            return None
        archive.add(point)
        return point

    def _bears_out(self, node: Any, values: Floats, point: Point | None) -> bool:
        """Whether a point has taken away the corner that the master aims at."""
        cost, co2 = self._good_enough
        return self._tree.archive.matches(cost, co2, node.late_from)

    def _is_close_enough(self, node: Any) -> bool:
        return False
