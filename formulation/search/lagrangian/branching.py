"""Splitting a node in two: at a floor, between counts of late calls, in the pace, or in a buffer."""

import dataclasses
import math
from typing import Any

import numpy as np

from ....common import Floats
from .bounding import BoundResult
from .node import LagrangianNode

Children = list[LagrangianNode]

# A buffer within this of a floor counts as on it, for the choice of a split.
_ON_FLOOR_HOURS = 1e-4
# Cutoffs that differ by less than this share count as one.
_SAME_CUTOFF = 1e-5
# Split between two local minima of a buffer's bound if the ridge between them is higher than this share of the gap.
_LEAST_RIDGE = 0.2
# Where the paths agree, the widest range is split: an hour of width counts as this much variance.
_VARIANCE_OF_WIDTH = 1e-4
# If the paths' mean is at an end of a range, the split is in its middle, and its score is multiplied by this.
_SCORE_OF_MIDDLE = 0.1


def _child(node: LagrangianNode, **fields: Any) -> LagrangianNode:
    return dataclasses.replace(node, share=node.share / 2, **fields)


def _with(values: Any, index: int, value: float) -> Any:
    changed = values.copy()
    changed[index] = value
    return changed


def split_at_a_floor(loop: Any, node: LagrangianNode) -> Children:
    """A buffer covers its call's least port hours, or the next transit is on its floor. Branch on which it is.

    It takes the last call at which that is undecided, and returns no children if there is none.
    """
    calls = len(node.on_floor)
    least_hours = loop["least_port_hours"][: calls - 1]
    floors = loop["floor_hours"][1:calls] - loop["floor_nm"][1:calls] * node.pace_low
    may_fall_short = node.buffer_low[:-1] < least_hours - _ON_FLOOR_HOURS
    may_leave_floor = (node.on_floor[1:] == 0) & (node.buffer_high[1:] > floors + _ON_FLOOR_HOURS)
    undecided = np.flatnonzero(may_fall_short & may_leave_floor)
    if not len(undecided):
        return []
    call = int(undecided[-1])
    short = _with(node.buffer_high, call, min(node.buffer_high[call], least_hours[call]))
    return [
        _child(node, buffer_low=_with(node.buffer_low, call, least_hours[call])),
        _child(node, buffer_high=short, on_floor=_with(node.on_floor, call + 1, True)),
    ]


def cutoff_steps(node: LagrangianNode, cutoffs: Floats) -> Any:
    """Return each place in a node's counts after which the cutoff falls."""
    own = cutoffs[node.counts]
    return np.flatnonzero(own[:-1] > own[1:] * (1 + _SAME_CUTOFF))


def split_counts(node: LagrangianNode, cutoffs: Floats) -> Children:
    """Give each child half of the node's cutoffs. There are no children if it has only one."""
    steps = cutoff_steps(node, cutoffs)
    if not len(steps):
        return []
    size = int(steps[len(steps) // 2]) + 1
    return [
        _child(node, bounds_tonnes=node.bounds_tonnes[:size]),
        _child(node, bounds_tonnes=node.bounds_tonnes[size:], fewest_late=node.fewest_late + size),
    ]


def split_paces(node: LagrangianNode) -> Children:
    """Halve the range of paces."""
    middle = math.sqrt(node.pace_low * node.pace_high)
    return [_child(node, pace_high=middle), _child(node, pace_low=middle)]


def split_a_buffer(loop: Any, result: BoundResult, gap_tonnes: float) -> Children:
    """Split between two local minima of a buffer's bound, or else at the buffer on which the voyages differ most."""
    node = dataclasses.replace(result.node, buffer_splits=result.node.buffer_splits + 1, repeats=0)
    call, hours = _highest_ridge(result, gap_tonnes) or _greatest_disagreement(loop, result)
    return [
        _child(node, buffer_high=_with(node.buffer_high, call, hours)),
        _child(node, buffer_low=_with(node.buffer_low, call, hours)),
    ]


def _highest_ridge(result: BoundResult, gap_tonnes: float) -> tuple[int, float] | None:
    node, counts = result.node, np.diff(result.node.starts)[:, None]
    options = np.arange(counts.max())
    # The row of a call with fewer options goes on with its last one.
    totals = np.take_along_axis(result.totals, np.minimum(options, counts - 1), axis=1)
    heights = (totals - totals.min(axis=1, keepdims=True)) * (node.unit_tonnes / gap_tonnes)
    valleys = np.minimum.accumulate(heights, axis=1), np.minimum.accumulate(heights[:, ::-1], axis=1)[:, ::-1]
    higher_valley = np.maximum(*valleys)
    hours = node.step_hours * (node.tops[:, None] - options)
    scores = np.minimum(heights - higher_valley, 1.0) * np.maximum(1 - higher_valley, 0.0)
    scores[(hours <= node.buffer_low[:, None]) | (hours >= node.buffer_high[:, None])] = 0.0
    call, option = np.unravel_index(scores.argmax(), scores.shape)
    return (int(call), float(hours[call, option])) if scores[call, option] > _LEAST_RIDGE else None


def _greatest_disagreement(loop: Any, result: BoundResult) -> tuple[int, float]:
    """An hour matters most on a short leg."""
    low, high, step = result.node.buffer_low, result.node.buffer_high, result.node.step_hours
    scores = (result.buffer_variance + _VARIANCE_OF_WIDTH * (high - low)) / loop["distance_nm"][: len(low)]
    hours = step * np.round(result.buffer_hours / step)
    inside = (low + _ON_FLOOR_HOURS < hours) & (hours < high - _ON_FLOOR_HOURS)
    call = int(np.where(inside, scores, _SCORE_OF_MIDDLE * scores).argmax())
    return call, float(hours[call] if inside[call] else (low[call] + high[call]) / 2)
