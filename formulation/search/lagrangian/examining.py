"""Examining a node: it is bounded, and then split, bounded again, or finished by the search on buffer sums."""

import math
import time

import numpy as np

from ....common import WEEK_HOURS, Floats
from ...minlp import LegFuel
from ..buffer_sums import BufferSumNode, Pool, Stack
from .bounding import LagrangianBound
from .branching import Children, split_a_buffer, split_at_a_floor, split_counts, split_paces
from .heuristic import LagrangianHeuristic
from .node import LagrangianNode
from .node_queue import Group, NodeQueue

# None of these constants bears on a bound. They only decide how soon a proof ends. A node's "pace ratio" is
# `pace_high / pace_low`, and its gap is relative.
_COARSEST_STEP_HOURS = 2.0
_FINEST_STEP_HOURS = 0.125
# Rounding to the grid lowers the bound by the fuel of about this share of a step, at each call and arrival behind.
_LOSS_PER_STEP = 0.25
# That loss grows by this share with each split of a buffer.
_LOSS_PER_SPLIT = 0.05
# Split at a floor once the pace ratio is below this.
_RATIO_FOR_FLOORS = 1.25
# Split between counts of late calls once it is below this. Above it, always halve the range of paces.
_RATIO_FOR_COUNTS = 1.12
# Bound the node again if the last bounding cut its gap below 70% of what it was, and below 5%.
_GAP_LEFT_TO_GO_ON = 0.7
_WIDEST_GAP_TO_GO_ON = 0.05
# Bound it again at most this often only to let the multiplier of a late call settle.
_MOST_REPEATS = 3
# If that multiplier is 0 and a gap this wide does not shrink, the tables of multipliers still suit an ancestor with
# fewer late calls. They are slow to change, so scale them down.
_GAP_FOR_SCALING_DOWN = 0.015
_SHARE_OF_MULTIPLIERS_KEPT = 0.4
# Halve the range of paces if `max((3 + buffer splits) × gain, 0.15 × ln(pace ratio)) > min(gap, 3%)`. Here `gain` is
# the share of the fuel that the relaxation saves because each leg has its own pace.
_WEIGHT_OF_PACES = 3.0
_GAP_PER_LOG_RATIO = 0.15
_WIDE_GAP = 0.03
# Always try the search on buffer sums below this gap.
_GAP_TO_FINISH = 5e-4
# Above it, give that search this share of the time.
_SHARE_OF_TIME_TO_FINISH = 0.1
# Its budget for a first attempt, in nodes.
_FINISHING_NODES = 40
# If it fails below `_GAP_TO_FINISH`, that counts as this many failures, since the bound has little left to gain.
_FAILURES_AT_A_NARROW_GAP = 6
# Below this gap, no schedule of a node could be much better than the incumbents.
_GAP_FOR_HEURISTIC = 1e-3
# A delay's range is widened by this for the search on buffer sums, whose cuts are steep where a range is tiny.
_DELAY_MARGIN_HOURS = 0.01


class NodeExaminer:
    """One thread's work on the nodes in the `queue`. Its `stack` must be empty whenever it examines one."""

    def __init__(self, pool: Pool, queue: NodeQueue, stack: Stack, seed: int) -> None:
        self._pool = pool
        self._queue = queue
        self._stack = stack
        self._settings = pool.params.settings
        self._relaxation = LagrangianBound(pool.legs)
        instance = pool.params.instance
        self._least_saving = -LegFuel(instance, instance.ship.speed_knots[0]).slope(1.0)
        self._heuristic = LagrangianHeuristic(pool, seed) if self._settings.lagrangian_heuristic else None

    def examine_a_node(self) -> bool:
        """Take a node, and put back what is left of it, even after an error. False if there is none."""
        pool, queue = self._pool, self._queue
        with pool.tree.lock:
            if not len(queue):
                return False
            node, group = queue.pop()
            children = [node]
            cutoffs = queue.cutoffs(node.vessels)
            pool.note_cutoffs(node.vessels, node.fewest_late, pool.cutoffs(node.vessels)[node.counts])
            pool.busy += 1
        self._stack.in_hand = node.vessels, node.most_late, node.bound_tonnes
        started = time.thread_time()
        try:
            children = self._examine(node, group, cutoffs)
        finally:
            with pool.tree.lock:
                for child in children:
                    queue.push(child, cutoffs)
                group.seconds += time.thread_time() - started
                pool.share_done += node.share - sum(child.share for child in children)
                pool.busy -= 1
                pool.tree.lock.notify_all()
        return True

    def _examine(self, before: LagrangianNode, group: Group, cutoffs: Floats) -> Children:
        loop, gap_before = self._relaxation.loop, before.gap(cutoffs)
        # Phase 1: bound and narrow. The buffer sums alone close a root that is far off the front, or very narrow.
        if gap_before <= 0:
            return []
        if before.is_root and self._stack.try_to_close(self._as_sums(before), self._settings.root_budget_nodes):
            return []
        result = self._relaxation.bound(
            before, cutoffs, self._step_hours(before, gap_before * cutoffs[before.most_late])
        )
        if not result:
            return []
        node = result.node
        gap, ratio = node.gap(cutoffs), node.pace_high / node.pace_low
        if not node.late_multiplier and gap >= max(gap_before, _GAP_FOR_SCALING_DOWN):
            node.unit_tonnes *= _SHARE_OF_MULTIPLIERS_KEPT
        # Phase 2: make the splits that every proof needs.
        if ratio < _RATIO_FOR_FLOORS and (children := split_at_a_floor(loop, node)):
            return children
        if ratio < _RATIO_FOR_COUNTS and (children := split_counts(node, cutoffs)):
            return children
        # Phase 3: look for better schedules, and let the search on buffer sums try to finish the node.
        if self._heuristic and ratio < _RATIO_FOR_COUNTS and gap > _GAP_FOR_HEURISTIC:
            self._heuristic.add(result)
        if _is_worth_finishing(node, group, gap, gap_before):
            if self._finish(node, group, gap):
                return []
            node.failures += 1 if gap > _GAP_TO_FINISH else _FAILURES_AT_A_NARROW_GAP
        # Phase 4: bound again while that pays, and then branch on what weakens the bound most.
        if gap < min(_GAP_LEFT_TO_GO_ON * gap_before, _WIDEST_GAP_TO_GO_ON):
            return [node]
        cutoff = cutoffs[node.most_late]
        weight = _WEIGHT_OF_PACES + node.buffer_splits
        from_paces = max(weight * result.own_pace_gain_tonnes / cutoff, _GAP_PER_LOG_RATIO * math.log(ratio))
        if ratio >= _RATIO_FOR_COUNTS or (ratio > 1 + 1e-9 and from_paces > min(gap, _WIDE_GAP)):
            return split_paces(node)
        if not result.late_multiplier_turned and node.repeats < _MOST_REPEATS:
            node.repeats += 1
            return [node]
        return split_a_buffer(loop, result, gap * cutoff)

    def _step_hours(self, node: LagrangianNode, gap_tonnes: float) -> float:
        """The coarsest step of the grid whose rounding lowers the bound by less than the gap."""
        legs = self._pool.legs
        places = math.sqrt(legs.voyages) * (legs.calls + node.arrivals_behind)
        places *= 1 + _LOSS_PER_SPLIT * node.buffer_splits
        tonnes_per_hour = _LOSS_PER_STEP * places * max(node.hour_multiplier, self._least_saving)
        step = _COARSEST_STEP_HOURS
        while step > _FINEST_STEP_HOURS and step * tonnes_per_hour >= gap_tonnes:
            step /= 2
        return step

    def _finish(self, node: LagrangianNode, group: Group, gap: float) -> bool:
        """Give the node to the search on buffer sums. False if that gives up."""
        pool, sums = self._pool, self._as_sums(node)
        if node.failures >= self._settings.most_failures:
            with pool.tree.lock:
                pool.waiting.append(sums)
                pool.share_done -= sums.share  # The search on buffer sums will count it.
            return True
        started = time.thread_time()
        closed = self._stack.try_to_close(sums, _FINISHING_NODES * (1 + node.failures / 2))
        group.finishing_seconds += time.thread_time() - started
        group.learn_closable_gap(gap, closed=closed)
        return closed

    def _as_sums(self, node: LagrangianNode) -> BufferSumNode:
        """The same schedules, as a node of the search on buffer sums."""
        sums, loop = self._pool.root(node.vessels), self._relaxation.loop
        sums.bound_tonnes, sums.share = max(sums.bound_tonnes, node.bound_tonnes), node.share
        sums.fewest_late, sums.most_late = node.fewest_late, node.most_late
        sums.on_floor[:] = node.on_floor
        outward = loop["outward_hours"]
        lap_low, lap_high = WEEK_HOURS * node.vessels - loop["loop_nm"] * np.array([node.pace_high, node.pace_low])
        sums.narrow(slice(None), 1, node.buffer_low, node.buffer_high)
        sums.narrow(0, len(node.on_floor), lap_low - outward, lap_high + outward)
        delay_high = np.where(node.delay_high > 0, node.delay_high + _DELAY_MARGIN_HOURS, 0.0)
        np.minimum(sums.delay_high, delay_high, out=sums.delay_high)
        return sums


def _is_worth_finishing(node: LagrangianNode, group: Group, gap: float, gap_before: float) -> bool:
    if _GAP_TO_FINISH / 4 < gap < gap_before / 2:
        return False  # Bounding it again will gain more.
    has_time = node.buffer_splits > 0 and group.finishing_seconds < _SHARE_OF_TIME_TO_FINISH * group.seconds
    is_stuck = node.step_hours <= _FINEST_STEP_HOURS and node.buffer_splits > 2 and gap > 0.97 * gap_before
    return gap < max(_GAP_TO_FINISH, group.closable_gap) or has_time or is_stuck
