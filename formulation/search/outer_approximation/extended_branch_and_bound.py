"""The branch and bound on an extended instance, where a solution that needs no branching may yet be no schedule."""

from collections.abc import Iterator
from typing import Any

from ....common import Floats
from ...simulation import Point, constraint_sums, keeps_clear_of_the_margin
from .branch_and_bound import BranchAndBound
from .branching import Children
from .extended_branching import ExtendedBranching
from .extended_master import ExtendedMaster

# Tangents that understate no leg's fuel by more than this are as good as HiGHS can tell.
_EXACT_TONNES = 2e-9
# A solution that burns this much more on a leg than the ship would does so for a reward.
_WASTED_TONNES = 1e-3
# No branching stops a solution from burning more than the ship would. So after this many nodes have been given up for
# that, any other that does it is given up at once. The tree might else be searched to its last leaf.
_MOST_WASTEFUL_NODES = 200
# The simulator bears a solution out if it finds no more than this share more fuel.
_SAME_FUEL_SHARE = 1e-9


class ExtendedBranchAndBound(BranchAndBound):
    """Proves the least fuel under the constraints of the extensions. Only a simulated schedule becomes a point."""

    _master: ExtendedMaster
    _branching: ExtendedBranching
    _master_type: Any = ExtendedMaster
    _branching_type: Any = ExtendedBranching
    _wasteful_nodes = 0

    def _try_schedule(self, node: Any, values: Floats) -> Children | None:
        """Offer the solution's schedule. If the simulator disagrees, branch on the cause, or offer schedules nearby."""
        if self._bears_out(node, values, point := self._offer(values)):
            return None
        if children := self._branching.on_mismatch(node, values):
            return children
        for nearby in self._solutions_near(node, values):
            if nearby is not None and self._bears_out(node, values, self._offer(nearby)):
                return None
        if point is None:  # The constraints may leave no room beside a jump, such as the start of a week.
            self._tree.update_incumbents(self._simulator.point(self._master.schedule(values)))
        return None

    def _solutions_near(self, node: Any, values: Floats) -> Iterator[Floats | None]:
        """Mend the choices, then keep clear of the jumps, and then also of the constraints that are still broken."""
        master, sums = self._master, None
        yield master.with_best_choices(values)
        for _ in range(2):
            if (inside := master.inside(node, values, sums)) is None:
                return
            yield inside
            yield master.with_best_choices(inside)
            sums = constraint_sums(self._params.instance, master.schedule(inside))

    def _offer(self, values: Floats) -> Point | None:
        """Simulate the schedule in a solution. If it is clearly feasible, give its point to the tree and return it."""
        point = self._simulator.point(self._master.schedule(values))
        if not keeps_clear_of_the_margin(self._params.instance, point):
            return None
        self._tree.update_incumbents(point)
        return point

    def _bears_out(self, node: Any, values: Floats, point: Point | None) -> bool:
        """Whether a `point` is as good as the solution `values` has promised."""
        most_tonnes = self._master.fuel_tonnes(values) * (1 + _SAME_FUEL_SHARE)
        return point is not None and point.late_calls <= node.fewest_late and point.sea_fuel_tonnes <= most_tonnes

    def _is_stuck(self, values: Floats, *, at_a_schedule: bool) -> bool:
        if not at_a_schedule:
            return self._wasteful_nodes >= _MOST_WASTEFUL_NODES and self._wastes_fuel(values)
        return bool(self._master.excess_tonnes(values).min() >= -_EXACT_TONNES)

    def _wastes_fuel(self, values: Floats) -> bool:
        return bool(self._master.excess_tonnes(values).max() > _WASTED_TONNES)

    def _last_resort(self, node: Any, values: Floats) -> Children | None:
        if self._wastes_fuel(values):
            self._wasteful_nodes += 1
            return None
        return None if self._is_close_enough(node) else self._branching.on_mismatch(node, values, at_any_rate=True)

    def _is_close_enough(self, node: Any) -> bool:
        """A point that keeps clear of a jump misses the bound by a little, which the gap allows for."""
        return self._tree.gap(node.vessels, node.fewest_late, node.bound_tonnes) < self._params.gap / 2
