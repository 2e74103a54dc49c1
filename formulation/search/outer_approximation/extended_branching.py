"""Branching on what an extension adds: its integers, and the rules that the least fuel alone would keep."""

import math

import numpy as np

from ....common import Floats
from ...simulation import MARGIN_HOURS
from .branching import Branching, Children, on_behind, on_late
from .extended_master import ExtendedMaster
from .node import EARLY, JUST_IN_TIME, UNDECIDED, ExtendedNode

# A value this close to the right one counts as right.
_TOLERANCE = 1e-9
# A ship that sails a leg this much sooner than it would is hurrying.
_HURRY_HOURS = 1e-7


class ExtendedBranching(Branching):
    """Chooses what to branch on, from the solutions of an extended `master`."""

    def __init__(self, master: ExtendedMaster) -> None:
        super().__init__(master)
        self._extended = master
        self._any_may_hurry = master.may_hurry.any()

    def branch(self, node: ExtendedNode, values: Floats) -> Children | None:
        """Branch on an integer of the extensions, then on a leg on which the ship hurries, and then as without them."""
        master = self._extended
        if len(master.integers):
            found = values[master.integers]
            distance = np.abs(found - found.round())
            if distance[index := int(distance.argmax())] > _TOLERANCE:
                return _on_integer(node, index, found[index])
        hurried = self._on_hurrying(node, values, master.may_hurry) if self._any_may_hurry else None
        return hurried or super().branch(node, values)

    def on_mismatch(self, node: ExtendedNode, values: Floats, *, at_any_rate: bool = False) -> Children | None:
        """Branch on a speed, a queue, a late call or hours late that the delays in `values` do not bear out.

        None of these lowers the fuel, so `branch` does not look for them. With `at_any_rate`, any binary or integer
        that is still open will do.
        """
        master, legs = self._extended, self._legs
        if children := self._on_hurrying(node, values, np.True_):
            return children
        least = -1.0 if at_any_rate else _TOLERANCE
        delay = values[master.delay]
        wrong = np.where(np.equal(node.behind, UNDECIDED), np.abs(values[master.behind] - (delay > MARGIN_HOURS)), -1)
        if wrong.max() > least:
            return on_behind(node, int(wrong.argmax()))
        leg, drifts = legs.fold(np.arange(legs.instance.arrivals))
        past_window = (delay[:-1] - self._window)[leg] + drifts * (0 if master.drift is None else values[master.drift])
        wrong = np.zeros(len(leg))
        wrong[master.fined] += np.abs(values[master.hours_late] - np.maximum(past_window[master.fined], 0))
        wrong[master.counted] += np.abs(values[master.late] - (past_window[master.counted] > MARGIN_HOURS))
        wrong[(drifts < np.take(node.punctual_low, leg)) | (drifts >= np.take(node.punctual_high, leg))] = -1
        if wrong[arrival := wrong.argmax()] > least:
            return on_late(node, int(leg[arrival]), int(drifts[arrival]) + 1)
        for index, (low, high) in enumerate(zip(node.integer_low, node.integer_high, strict=True)):
            if at_any_rate and low < high:
                return _on_integer(node, index, min(round(float(values[master.integers[index]])), high - 1) + 0.5)
        return None

    def _on_hurrying(self, node: ExtendedNode, values: Floats, among: np.ndarray | np.bool_) -> Children | None:
        master = self._extended
        allowed = master.miles * values[master.pace] + values[master.spare]
        hurry = np.minimum(allowed, master.program.high[master.sailing]) - values[master.sailing]
        hurry *= among & np.equal(node.early, UNDECIDED)
        if hurry[leg := hurry.argmax()] <= _HURRY_HOURS:
            return None
        just_in_time, early = _copies(node)
        just_in_time.early[leg], early.early[leg] = JUST_IN_TIME, EARLY
        return just_in_time, early

    def pattern(self, node: ExtendedNode, values: Floats) -> ExtendedNode:
        """Return a copy of `node` with every binary and integer decided as in `values`."""
        fixed = super().pattern(node, values)
        fixed.integer_low = fixed.integer_high = values[self._extended.integers].round().tolist()
        return fixed


def _on_integer(node: ExtendedNode, index: int, value: float) -> Children:
    down, up = _copies(node)
    down.integer_high[index], up.integer_low[index] = math.floor(value), math.ceil(value)
    return (down, up) if value % 1 < 0.5 else (up, down)


def _copies(node: ExtendedNode) -> tuple[ExtendedNode, ExtendedNode]:
    """Children that teach the pseudocosts nothing."""
    first, second = node.copy(), node.copy()
    first.origin = second.origin = None
    return first, second
