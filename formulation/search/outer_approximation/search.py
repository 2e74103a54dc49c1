"""The search on the Pyomo model, behind the interface that all searches have."""

import functools
import math
import time
from collections.abc import Callable

from ....common import InputError
from ...minlp import Legs
from ...solvers import SolverError, StoppedError
from .. import outer_approximation
from ..tree import EnclosureTree, Search, SolveParams, Step, step_with_share_done
from .node import Node, extended_root_node, root_node


class ModelSearch(Search):
    """Outer approximation on the Pyomo model. It runs on one thread, and needs no compile."""

    node_type = Node

    @staticmethod
    def is_valid_for(params: SolveParams) -> bool:
        """It takes its constraints from the model, and uses the reductions only if `params` allows them."""
        return True

    @functools.cached_property
    def _legs(self) -> Legs:
        return Legs(self.params.instance, self.params.scope, fold=self.params.reductions)

    @functools.cached_property
    def branch_and_bound(self) -> "outer_approximation.BranchAndBound":
        """It is made on first use, since that imports Pyomo and HiGHS."""
        if self.params.instance.changes_objectives:
            return outer_approximation.CornerBranchAndBound(self.tree, self.stop)
        if self.params.is_extended:
            return outer_approximation.ExtendedBranchAndBound(self.tree, self.stop)
        return outer_approximation.BranchAndBound(self.tree, self.stop)

    def root(self, vessels: int) -> Node:
        return (extended_root_node if self.params.is_extended else root_node)(self._legs, vessels)

    def run(self, seconds: float, between_steps: Callable[[], None]) -> None:
        """A step is one dive. The tree must hold no other type of node."""
        until = time.monotonic() + seconds
        branch_and_bound = self.branch_and_bound
        while len(self.tree):
            self.stop.check()
            try:
                branch_and_bound.dive()
            except (StoppedError, InputError):
                raise
            except Exception as error:
                raise SolverError(str(error) or type(error).__name__) from error
            between_steps()
            if time.monotonic() >= until:
                return

    def progress(self) -> Step | None:
        """Every count of late calls whose cutoff lies at or below the least open bound is proven."""
        tree = self.tree
        if not len(tree):
            return None
        node = tree.lowest
        if isinstance(
            tree, EnclosureTree
        ):  # The largest gap falls from 1 to the resolution, about evenly in its digits.
            gap = max(tree.lowest_gap(), tree.resolution)
            return step_with_share_done(node.vessels, node.fewest_late, gap, math.log(gap) / math.log(tree.resolution))
        still_open = tree.cutoffs(node.vessels).first_at_or_below(node.bound_tonnes) - 1
        late_calls = max(0, int(min(still_open, tree.most_late)))
        gap = tree.gap(node.vessels, late_calls, node.bound_tonnes)
        return Step(node.vessels, late_calls, gap, tree.most_late - late_calls, tree.most_late + 1)
