"""Outer approximation in one search tree (Quesada and Grossmann, 1992), which all steps of the sweep share.

HiGHS bounds a node's fuel from below with tangents. Where its solution is a real schedule, Ipopt finds the best one
with the same binaries, and the tangents there lift the bound to meet it. Anywhere else, the search branches.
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

# One dive in this many takes the punctual children, so that a search that is stopped early has points there too.
_PUNCTUAL_DIVE_EVERY = 16


def _most_rounds(legs: Legs) -> int:
    """How many times a node's master is solved before the node is branched on, or pruned with the bound that it has.

    A round of tangents mostly cuts the error to a quarter, but where the fuel is flat it may improve one leg alone.
    """
    return 60 + 2 * legs.count


class BranchAndBound:
    """Processes the nodes of a search tree. It builds the Pyomo model and the master once, for all fleet sizes.

    Args:
        params: What to prove.
        stop: When to give up.
    """

    def __init__(self, params: SolveParams, stop: StoppingCriterion) -> None:
        self._params = params
        self._stop = stop
        self._legs = Legs(params.instance, params.scope, fold=params.reductions)
        self._master = Master(self._legs, stop.check)
        self._branching = Branching(self._master)
        self._simulator = Simulator(params.instance)
        self._dives = 0

    def dive(self, tree: SearchTree) -> None:
        """Take the open node with the least bound, and follow one child after another until one has no children.

        Each master then starts from its parent's basis.

        Args:
            tree: A tree with an open node. It gets the other children, the new incumbents and the pruned bounds.

        Raises:
            StoppedError: At a time limit or Ctrl-C. As after any error, the node in hand is back in the tree.
            SolverError: If HiGHS proves nothing of a master.
        """
        self._dives += 1
        side = 1 if self._dives % _PUNCTUAL_DIVE_EVERY == 1 else 0
        # Phase 1: select the open node with the least bound.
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
        """Prune the node, put it back, or return its children."""
        master = self._master
        # Phase 2: propagate.
        if not self._propagate(node, tree):
            return None
        master.restrict(node)
        polished = False
        most_rounds = _most_rounds(self._legs)
        for rounds in range(1, most_rounds + 1):
            # Phase 3: bound, and prune if the bound meets the cutoff.
            relaxation = master.program.solve()
            node.bound_tonnes = max(node.bound_tonnes, relaxation.bound)
            cutoff = tree.cutoffs(node.vessels).at(node.fewest_late)
            if node.bound_tonnes >= cutoff:
                break
            # Phase 4: branch, unless more tangents may yet lift the bound to the cutoff.
            values = relaxation.values
            children = self._branching.branch(node, values)
            promising = master.fuel_tonnes(values) < cutoff
            if children and (promising or rounds == most_rounds):
                return children
            # Phase 5: a solution that needs no branching is a schedule, so update the incumbents.
            if not children and promising:
                self._offer(values, tree)
            if not children and not polished:
                if len(tree) and tree.lowest.bound_tonnes < node.bound_tonnes:
                    tree.push(node)  # It may yet be beaten, which would save the subproblem.
                    return None
                polished = True
                self._polish(node, values, tree)
            # Phase 6: add cuts, and bound again.
            if rounds == 1:  # Later, a master with many optima would need the same tangents again.
                master.drop_slack_tangents(values)
            master.add_cuts(values)
        tree.prune(node.vessels, node.fewest_late, node.bound_tonnes)
        return None

    def _propagate(self, node: Node, tree: SearchTree) -> bool:
        """Prune the counts of late calls where the bound meets the cutoff, and propagate. False if none is left."""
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
        """Simulate the schedule in a solution. Only the simulator's values of a feasible schedule become a point."""
        schedule = self._master.schedule(values)
        if not violations(self._params.instance, schedule):
            point = self._simulator.point(schedule)
            if not final_delay_violation(self._params.instance, point.final_delay_hours):
                tree.update_incumbents(point)
