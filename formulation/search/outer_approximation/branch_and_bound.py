"""Outer approximation in one search tree (Quesada and Grossmann, 1992), which all steps of the sweep share.

HiGHS bounds a region's fuel from below with tangents. Where its solution is a real schedule, Ipopt finds the best one
with the same binaries, and the tangents there lift the bound to meet it. Anywhere else, the region is split.
It needs a fuel curve that is convex and does not fall, and its time grows exponentially with the binaries that matter.
"""

from .branching import Branching, Halves
from .dynamics import Floats
from .ledger import Goal, Ledger
from .legs import Legs
from .master import Master
from .propagation import narrow
from .region import Region
from .schedule import violations
from .simulator import Simulator
from .stopping import Stop
from .subproblem import solve_subproblem


def _most_rounds(legs: Legs) -> int:
    """A round of tangents mostly cuts the error to a quarter, but where the fuel is flat it may mend one leg alone.

    A region that outlasts these is split, or closed with the bound that it has.
    """
    return 60 + 2 * legs.count


class Prover:
    def __init__(self, goal: Goal, stop: Stop) -> None:
        self._goal, self._stop = goal, stop
        self._legs = Legs(goal.instance, goal.scope, fold=goal.reductions)
        self._master = Master(self._legs, stop.check)
        self._branching, self._simulator = Branching(self._master), Simulator(goal.instance)
        self._dives = 0

    def dive(self, ledger: Ledger) -> None:
        """Follow the lowest region down, one half at a time, since each master then starts from its parent's basis."""
        self._dives += 1
        # Now and then, dive to the punctual side: a search that is stopped early should have points there too.
        side = 1 if self._dives % 16 == 1 else 0
        region = ledger.pop()
        try:
            while True:
                halves = self._examine(region, ledger)
                self._branching.pseudocosts.learn(region, ledger.cutoffs(region.vessels), needs_split=bool(halves))
                if not halves:
                    return
                ledger.push(halves[1 - side])
                region = halves[side]
        except BaseException:
            ledger.push(region)
            raise

    def _examine(self, region: Region, ledger: Ledger) -> Halves | None:
        """Close the region, put it back, or return its halves."""
        master = self._master
        if not self._narrow(region, ledger):
            return None
        master.restrict(region)
        polished, most_rounds = False, _most_rounds(self._legs)
        for rounds in range(1, most_rounds + 1):
            relaxation = master.program.solve()
            region.bound_tonnes = max(region.bound_tonnes, relaxation.bound)
            cutoff = ledger.cutoffs(region.vessels).at(region.fewest_late)
            if region.bound_tonnes >= cutoff:
                break
            values = relaxation.values
            halves, promising = self._branching.split(region, values), master.fuel_tonnes(values) < cutoff
            if halves and (promising or rounds == most_rounds):
                return halves
            if not halves and promising:
                self._offer(values, ledger)
            if not halves and not polished:
                if len(ledger) and ledger.lowest.bound_tonnes < region.bound_tonnes:
                    ledger.push(region)  # It may yet be beaten, which would save the subproblem.
                    return None
                polished = True
                self._polish(region, values, ledger)
            if rounds == 1:  # Later, a master with many optima would need the same tangents again.
                master.drop_slack_tangents(values)
            master.cut_off(values)
        ledger.close(region.vessels, region.fewest_late, region.bound_tonnes)
        return None

    def _narrow(self, region: Region, ledger: Ledger) -> bool:
        """Impose the epsilon constraint: close the counts of late calls at which the bound already meets the cutoff."""
        too_many = ledger.cutoffs(region.vessels).first_at_or_below(region.bound_tonnes)
        too_many = int(min(too_many, ledger.most_late + 1))
        ledger.close(region.vessels, max(too_many, region.fewest_late), region.bound_tonnes)
        if too_many <= region.fewest_late:
            return False
        return narrow(region, self._legs, too_many - 1, reductions=self._goal.reductions)

    def _polish(self, region: Region, values: Floats, ledger: Ledger) -> None:
        pattern = self._branching.pattern(region, values)
        if narrow(pattern, self._legs, region.fewest_late, reductions=False):
            self._master.restrict(pattern)
            if (best := solve_subproblem(self._master, values, self._stop)) is not None:
                self._offer(best, ledger)
                self._master.add_tangents(best[self._master.sailing])
            self._master.restrict(region)

    def _offer(self, values: Floats, ledger: Ledger) -> None:
        """Only the simulator's figures of a feasible schedule ever become a point."""
        schedule = self._master.schedule(values)
        if not violations(self._goal.instance, schedule):
            ledger.offer(self._simulator.point(schedule))
