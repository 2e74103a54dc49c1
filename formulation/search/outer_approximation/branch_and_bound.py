"""Outer approximation in one search tree (Quesada and Grossmann, 1992), which all steps of the sweep share.

HiGHS bounds a node's fuel from below with tangents. Where its solution is a real schedule, Ipopt finds the best one
with the same binaries, and the tangents there lift the bound to meet it. Anywhere else, the node is split.
It needs a fuel curve that is convex and does not fall, and its time grows exponentially with the binaries that matter.
"""

from ....common import Floats
from ...minlp import Legs
from ...simulation import Simulator, final_delay_violation, violations
from ...solvers import StoppingCriterion
from ..tree import SearchTree, SolveParams
from .branching import Branching, Children
from .master import Master
from .node import Node
from .propagation import propagate
from .subproblem import solve_subproblem


def _most_rounds(legs: Legs) -> int:
    """A round of tangents mostly cuts the error to a quarter, but where the fuel is flat it may mend one leg alone.

    A node that outlasts these is split, or closed with the bound that it has.
    """
    return 60 + 2 * legs.count


class BranchAndBound:
    def __init__(self, params: SolveParams, stop: StoppingCriterion) -> None:
        self._params, self._stop = params, stop
        self._legs = Legs(params.instance, params.scope, fold=params.reductions)
        self._master = Master(self._legs, stop.check)
        self._branching, self._simulator = Branching(self._master), Simulator(params.instance)
        self._dives = 0

    def dive(self, tree: SearchTree) -> None:
        """Follow the lowest node down, one half at a time, since each master then starts from its parent's basis."""
        self._dives += 1
        # Now and then, dive to the punctual side: a search that is stopped early should have points there too.
        side = 1 if self._dives % 16 == 1 else 0
        node = tree.pop()
        try:
            while True:
                children = self._examine(node, tree)
                self._branching.pseudocosts.learn(node, tree.cutoffs(node.vessels), branched=bool(children))
                if not children:
                    return
                tree.push(children[1 - side])
                node = children[side]
        except BaseException:
            tree.push(node)
            raise

    def _examine(self, node: Node, tree: SearchTree) -> Children | None:
        """Close the node, put it back, or return its children."""
        master = self._master
        if not self._propagate(node, tree):
            return None
        master.restrict(node)
        polished, most_rounds = False, _most_rounds(self._legs)
        for rounds in range(1, most_rounds + 1):
            relaxation = master.program.solve()
            node.bound_tonnes = max(node.bound_tonnes, relaxation.bound)
            cutoff = tree.cutoffs(node.vessels).at(node.fewest_late)
            if node.bound_tonnes >= cutoff:
                break
            values = relaxation.values
            children, promising = self._branching.branch(node, values), master.fuel_tonnes(values) < cutoff
            if children and (promising or rounds == most_rounds):
                return children
            if not children and promising:
                self._offer(values, tree)
            if not children and not polished:
                if len(tree) and tree.lowest.bound_tonnes < node.bound_tonnes:
                    tree.push(node)  # It may yet be beaten, which would save the subproblem.
                    return None
                polished = True
                self._polish(node, values, tree)
            if rounds == 1:  # Later, a master with many optima would need the same tangents again.
                master.drop_slack_tangents(values)
            master.add_cuts(values)
        tree.prune(node.vessels, node.fewest_late, node.bound_tonnes)
        return None

    def _propagate(self, node: Node, tree: SearchTree) -> bool:
        """Impose the epsilon constraint: close the counts of late calls at which the bound already meets the cutoff."""
        too_many = tree.cutoffs(node.vessels).first_at_or_below(node.bound_tonnes)
        too_many = int(min(too_many, tree.most_late + 1))
        tree.prune(node.vessels, max(too_many, node.fewest_late), node.bound_tonnes)
        if too_many <= node.fewest_late:
            return False
        return propagate(node, self._legs, too_many - 1, reductions=self._params.reductions)

    def _polish(self, node: Node, values: Floats, tree: SearchTree) -> None:
        pattern = self._branching.pattern(node, values)
        if propagate(pattern, self._legs, node.fewest_late, reductions=False):
            self._master.restrict(pattern)
            if (best := solve_subproblem(self._master, values, self._stop)) is not None:
                self._offer(best, tree)
                self._master.add_tangents(best[self._master.sailing])
            self._master.restrict(node)

    def _offer(self, values: Floats, tree: SearchTree) -> None:
        """Only the simulator's figures of a feasible schedule ever become a point."""
        schedule = self._master.schedule(values)
        if not violations(self._params.instance, schedule):
            point = self._simulator.point(schedule)
            if not final_delay_violation(self._params.instance, point.final_delay_hours):
                tree.update_incumbents(point)
