"""Branching on a binary that the master's solution gets wrong."""

import itertools
from typing import Any

import numpy as np

from ....common import Floats
from ...fronts import Staircase
from .master import Master
from .node import BEHIND, ON_TIME, UNDECIDED, Node, ParentBranching

Children = tuple[Node, Node]

# A solution may be behind, or past a window, by this much. Both are well inside the simulator's margin, so the
# simulator agrees with what passes here.
_NO_DELAY_HOURS = 1e-8
_PAST_WINDOW_HOURS = 1e-7
# A violated rule of "behind" scores this many times as much as one of "late": it also settles the queue and the speed.
_BEHIND_WEIGHT = 2
# Prefer an arrival that follows a decided one by this factor: both children then bound the buffer between the two.
_AFTER_DECIDED_WEIGHT = 11
# A relative gap is capped at this, since the cutoff is infinite where no point is known yet.
_WIDEST_GAP = 0.3
# Start each pseudocost at this, with the weight of one observation.
_FIRST_GAIN = 0.5


class Pseudocosts:
    """What branching on each binary has gained so far. They guide the search, and no bound rests on them.

    A child gains by a higher bound or by more late calls. Its gain is the share that it takes off `_open_area`.

    Attributes:
        weights: For each binary, the product of its two children's mean gains: a branching is good only if both are.
    """

    def __init__(self, binaries: int, most_late: int) -> None:
        self._most_late = most_late
        self._gains = [[_FIRST_GAIN, _FIRST_GAIN] for _ in range(binaries)]
        self._counts = [[1, 1] for _ in range(binaries)]
        self.weights = np.full(binaries, _FIRST_GAIN**2)

    def learn(self, node: Node, cutoffs: Staircase, *, branched: bool) -> None:
        """Credit the branching that made a bounded node. If it was not `branched` on, it gained all that it could."""
        origin = node.origin
        if origin is None or not (before := self._open_area(cutoffs, origin.bound_tonnes, origin.fewest_late)):
            return
        after = self._open_area(cutoffs, node.bound_tonnes, node.fewest_late) if branched else 0.0
        self.record(origin, 1 - after / before)

    def record(self, origin: ParentBranching, gain: float) -> None:
        """Credit one side of a branching with a `gain` from 0 to 1."""
        gains, counts = self._gains[origin.binary], self._counts[origin.binary]
        gains[origin.side] += gain
        counts[origin.side] += 1
        self.weights[origin.binary] = gains[0] * gains[1] / (counts[0] * counts[1])

    def _open_area(self, cutoffs: Staircase, bound_tonnes: float, fewest_late: int) -> float:
        """The relative gap between a bound and the cutoffs, added up over the counts of late calls."""
        area = 0.0
        spans = itertools.pairwise([*cutoffs.late_calls, self._most_late + 1])
        for (first, following), tonnes in zip(spans, cutoffs.tonnes, strict=True):
            if tonnes <= bound_tonnes:
                break
            if following > fewest_late:
                area += (following - max(first, fewest_late)) * min(tonnes / bound_tonnes - 1, _WIDEST_GAP)
        return area


class Branching:
    """Chooses the binary to branch on, from the solutions of `master`."""

    def __init__(self, master: Master) -> None:
        self._master = master
        self._legs = master.legs
        self._next_queue = np.array([*master.legs.queue_hours[1:], 0.0])
        self._window = np.array(master.legs.window_hours)
        # With two objectives the pseudocosts say less, so a violation counts squared.
        self._power = 2 if self._legs.instance.changes_objectives else 1
        # The binaries are numbered by leg: first whether it ends behind, and then whether it starts late.
        self.pseudocosts = Pseudocosts(2 * self._legs.count, self._legs.scope.most_late(self._legs.instance))

    def branch(self, node: Any, values: Floats) -> Children | None:
        """Branch on the binary where the master's solution `values` gains most by breaking the model's rules.

        It returns the less punctual child first, or `None` if the solution breaks no rule and so is a schedule.
        """
        master = self._master
        delay = values[master.delay]
        undecided = np.array(node.behind) == UNDECIDED
        drift = 0.0 if master.drift is None else values[master.drift]
        # The hours that the solution gains at each arrival, by slowing down though behind or by skipping the queue.
        gained = np.minimum(delay[1:], values[master.spare]) + self._next_queue * (1 - values[master.behind[1:]])
        gained *= undecided[1:] & (delay[1:] > _NO_DELAY_HOURS) & (gained > _NO_DELAY_HOURS)
        # The hours by which it misses windows that the node does not count as missed.
        most_punctual = np.array(node.punctual_high)
        missed = delay[:-1] + (most_punctual - 1) * drift - self._window
        missed *= (most_punctual > node.punctual_low) & (missed > _PAST_WINDOW_HOURS)
        if not (gained.any() or missed.any()):
            return None
        if not self._legs.folded:
            scores = np.concatenate([_BEHIND_WEIGHT * gained, missed]) ** self._power * self.pseudocosts.weights
            is_on_late, leg = divmod(int(scores.argmax()), self._legs.count)
            return on_late(node, leg, 1) if is_on_late else on_behind(node, leg + 1)
        # With two voyages pseudocosts save nothing.
        if gained.any():
            return on_behind(node, int(np.argmax(gained * np.where(undecided[:-1], 1, _AFTER_DECIDED_WEIGHT))) + 1)
        arrival = int(missed.argmax())
        return self._on_punctual_voyages(node, arrival, self._window[arrival] - delay[arrival], drift)

    def _on_punctual_voyages(self, node: Node, arrival: int, room_hours: float, drift: float) -> Children:
        """Settle whether the ship drifts. If it does, branch halfway between the solution's count and the node's."""
        calls = self._legs.calls
        fewest = node.punctual_low[arrival]
        most = node.punctual_high[arrival]
        if node.drift_high <= 0:
            return on_late(node, arrival, most)
        if drift > 0 and UNDECIDED in node.behind[calls:-1]:
            return on_behind(node, node.behind.index(UNDECIDED, calls))
        punctual = int(room_hours / drift) + 1 if room_hours >= 0 and drift > 0 else 0
        return on_late(node, arrival, min(most, (max(punctual, fewest) + 1 + most) // 2))

    def pattern(self, node: Any, values: Floats) -> Any:
        """Return a copy of `node` with every binary decided as in `values`, a solution that needs no branching."""
        fixed = node.copy()
        delay = values[self._master.delay]
        found = np.where(delay > _NO_DELAY_HOURS, BEHIND, ON_TIME).tolist()
        fixed.behind = [new if old == UNDECIDED else old for old, new in zip(node.behind, found, strict=True)]
        fixed.punctual_low = list(node.punctual_high)
        return fixed


def on_behind(node: Node, arrival: int) -> Children:
    """Return the children of a `node` in which the ship is behind at an `arrival`, and on time."""
    behind, on_time = _children(node, arrival - 1)
    behind.behind[arrival], on_time.behind[arrival] = BEHIND, ON_TIME
    return behind, on_time


def on_late(node: Node, arrival: int, voyages: int) -> Children:
    """Return the children of a `node` in which an `arrival` is punctual in under so many `voyages`, and in as many."""
    late, punctual = _children(node, len(node.punctual_low) + arrival)
    late.punctual_high[arrival], punctual.punctual_low[arrival] = voyages - 1, voyages
    late.fewest_late += node.punctual_high[arrival] - late.punctual_high[arrival]
    return late, punctual


def _children(node: Node, binary: int) -> Children:
    children = node.copy(), node.copy()
    for side, child in enumerate(children):
        child.origin = ParentBranching(binary, side, node.bound_tonnes, node.fewest_late)
    return children
