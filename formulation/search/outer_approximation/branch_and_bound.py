"""Outer approximation in one search tree (Quesada and Grossmann, 1992), which all steps of the sweep share.

HiGHS bounds a node's fuel from below with tangents. Where its solution is a real schedule, more tangents lift the bound
until it meets the best such schedule. If that is slow, Ipopt finds that schedule, and the tangents there do it at once.
Anywhere else, the search branches.
It needs a fuel curve that is convex and does not fall, and its time grows exponentially with the binaries that matter.
"""

from typing import Any

from ....common import Floats
from ...minlp import Legs
from ...simulation import Point, Simulator
from ...solvers import Relaxation, StoppingCriterion
from ..tree import SearchTree
from .branching import Branching, Children
from .fuel_cutoff import FuelCutoff
from .master import Master
from .node import Node
from .propagation import propagate
from .subproblem import solve_subproblem

# One dive in this many takes the punctual children, so that a search that is stopped early has points there too.
_PUNCTUAL_DIVE_EVERY = 16
# Tangents prove most schedules in a few rounds, sooner than Ipopt can. One that takes this many goes to Ipopt.
_ROUNDS_BEFORE_IPOPT = 10
# A proven schedule is refined until its fuel is within this share of the bound, so that its printed digits are right.
_POINT_PRECISION = 1e-11
# Rounding can keep the bound from getting that close, so refining ends after this many rounds.
_MOST_REFINING_ROUNDS = 30
# A lower top speed lets propagation decide more, which lowers the speed again. Repeat that at most this often.
_MOST_SPEED_CUTS = 3
# A limit that lowers the speed by less than this share is not worth another propagation.
_LEAST_SPEED_CUT = 1e-4


def _most_rounds(legs: Legs) -> int:
    """How many times a node's master is solved before the node is branched on, or pruned with the bound that it has.

    A round of tangents mostly cuts the error to a quarter, but where the fuel is flat it may improve one leg alone.
    """
    return 60 + 2 * legs.count


class BranchAndBound:
    """Examines the nodes of a `tree`. It builds the Pyomo model and the master once, for all fleet sizes."""

    _master_type: Any = Master
    _branching_type: Any = Branching

    def __init__(self, tree: SearchTree, stop: StoppingCriterion) -> None:
        self._tree = tree
        self._params = params = tree.params
        self._stop = stop
        self._legs = Legs(params.instance, params.scope, fold=params.reductions)
        self._master = self._master_type(self._legs, stop.check)
        self._branching = self._branching_type(self._master)
        self._simulator = Simulator(params.instance)
        self._fuel_cutoff = FuelCutoff(self._legs)
        self._dives = 0

    def dive(self) -> None:
        """Take the open node with the least bound, and follow one child after another until one has no children.

        Each master then starts from its parent's basis. The tree gets the other children, the new incumbents and the
        pruned bounds. After any error, the node in hand is back in the tree.
        """
        tree = self._tree
        self._dives += 1
        side = 1 if self._dives % _PUNCTUAL_DIVE_EVERY == 1 else 0
        # Phase 1: select the open node with the least bound.
        node = tree.pop()
        try:
            while True:
                children = self._examine(node)
                if not self._legs.folded:  # Branching on two voyages uses no pseudocosts.
                    self._learn(node, children)
                if not children:
                    return
                tree.push(children[1 - side])
                node = children[side]
        except BaseException:
            tree.push(node)
            raise

    def _learn(self, node: Node, children: Children | None) -> None:
        self._branching.pseudocosts.learn(node, self._tree.cutoffs(node.vessels), branched=bool(children))

    def _examine(self, node: Node) -> Children | None:
        """Prune the node, put it back, or return its children."""
        master, tree, settings = self._master, self._tree, self._params.settings
        # Phase 2: propagate.
        if not self._propagate(node):
            return None
        if not master.restrict(node):
            return None
        most_rounds = settings.most_rounds or _most_rounds(self._legs)
        rounds_at_a_schedule = 0
        for rounds in range(1, most_rounds + 1):
            # Phase 3: bound, and prune if the bound meets the cutoff.
            relaxation = master.program.solve()
            node.bound_tonnes = max(node.bound_tonnes, relaxation.bound)
            cutoff = tree.cutoffs(node.vessels).at(node.fewest_late)
            if node.bound_tonnes >= cutoff:
                if rounds_at_a_schedule:
                    self._refine(node, relaxation)
                break
            # Phase 4: branch, unless more tangents may yet lift the bound to the cutoff.
            values = relaxation.values
            children = self._branching.branch(node, values)
            promising = master.fuel_tonnes(values) < cutoff
            if children and self._is_stuck(values, at_a_schedule=False):
                break
            if children and (promising or rounds == most_rounds):
                return children
            # Phase 5: a solution that needs no branching is a schedule, so update the incumbents.
            if not children:
                rounds_at_a_schedule += 1
                if promising and (children := self._try_schedule(node, values)):
                    return children
                if rounds_at_a_schedule == 1 and len(tree) and tree.lowest.bound_tonnes < node.bound_tonnes:
                    tree.push(node)  # A lower node may yet beat it, which would save the other rounds.
                    return None
                if rounds_at_a_schedule == self._rounds_before_ipopt():
                    self._polish(node, values)
                if rounds == most_rounds or self._is_stuck(values, at_a_schedule=True):
                    if children := self._last_resort(node, values):
                        return children
                    break
            # Phase 6: add cuts, and bound again.
            if rounds == 1:  # Later, a master with many optima would need the same tangents again.
                master.drop_slack_tangents(values)
            master.add_cuts(values)
        tree.prune(node.vessels, node.fewest_late, node.bound_tonnes)
        return None

    def _rounds_before_ipopt(self) -> int:
        settings = self._params.settings
        if self._params.is_extended:
            return settings.extended_rounds_before_ipopt
        may_be_short = self._dives <= settings.short_proof_dives and self._legs.folded
        return settings.short_proof_rounds_before_ipopt if may_be_short else _ROUNDS_BEFORE_IPOPT

    def _propagate(self, node: Node) -> bool:
        """Prune the late calls and speeds that cannot beat the incumbents, and propagate. False if nothing is left."""
        tree = self._tree
        cutoffs = tree.cutoffs(node.vessels)
        too_many = int(min(cutoffs.first_at_or_below(node.bound_tonnes), tree.most_late + 1))
        tree.prune(node.vessels, max(too_many, node.fewest_late), node.bound_tonnes)
        if too_many <= node.fewest_late:
            return False
        if not self._params.reductions:
            return propagate(node, self._legs, too_many - 1)
        for attempt in range(_MOST_SPEED_CUTS):
            cutoff = cutoffs.at(node.fewest_late)
            pace = self._fuel_cutoff.least_pace(node, cutoff)
            if pace > node.pace_low * (1 + _LEAST_SPEED_CUT):
                tree.prune(node.vessels, node.fewest_late, cutoff)  # The faster schedules all burn at least this.
                if pace > node.pace_high:
                    return False
                node.pace_low = pace
            elif attempt:
                break
            if not propagate(node, self._legs, too_many - 1, self._params.floor_calls):
                return False
        return True

    def _refine(self, node: Node, relaxation: Relaxation) -> None:
        """Add tangents past what the proof needs, so that a point's accuracy does not depend on the gap."""
        master = self._master
        # A cutoff lies the proof's precision below the fuel that it stands for.
        best_tonnes = self._tree.cutoffs(node.vessels).at(node.fewest_late) / (1 - self._params.precision)
        best = None
        for _ in range(_MOST_REFINING_ROUNDS):
            if relaxation.bound >= best_tonnes:
                break
            values = relaxation.values
            if (tonnes := master.fuel_tonnes(values)) < best_tonnes and not self._branching.branch(node, values):
                best, best_tonnes = values, tonnes
            if relaxation.bound >= best_tonnes * (1 - _POINT_PRECISION):
                break
            master.add_cuts(values)
            relaxation = master.program.solve()
        if best is not None:
            self._offer(best)

    def _polish(self, node: Node, values: Floats) -> None:
        """Have Ipopt find the best schedule with the binaries of a solution, and add the tangents there."""
        pattern = self._branching.pattern(node, values)
        has_room = propagate(pattern, self._legs, self._tree.most_late) and self._master.restrict(pattern)
        if has_room and (best := solve_subproblem(self._master, values, self._stop)) is not None:
            self._offer(best)
            self._master.add_tangents(best[self._master.sailing])
        self._master.restrict(node)

    def _try_schedule(self, node: Node, values: Floats) -> Children | None:
        """Make a point of a solution that needs no branching. With an extension, that can show a need after all."""
        self._offer(values)
        return None

    def _is_stuck(self, values: Floats, *, at_a_schedule: bool) -> bool:
        """Whether it is no use going on from this solution. That takes an extension."""
        return False

    def _last_resort(self, node: Node, values: Floats) -> Children | None:
        """Return the children of a node that cuts have not closed, if branching may help. That takes an extension."""
        return None

    def _offer(self, values: Floats) -> Point | None:
        """Simulate the schedule in a solution, and give it to the tree, which keeps it only if it is feasible."""
        self._tree.update_incumbents(point := self._simulator.point(self._master.schedule(values)))
        return point
