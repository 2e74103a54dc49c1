"""Bounding a node: copying it into the records of the compiled code, and the result back."""

import dataclasses
import math
from typing import Any, NamedTuple

import numpy as np

from ....common import WEEK_HOURS, Floats
from ...minlp import Legs
from ..compiled import new_loop_record, new_record
from . import kernels
from .kernels import BOX, GRID, LOOP, TRACE
from .node import LagrangianNode

_ITERATIONS = 6
# A schedule that misses a threshold by less than this stays, as it does in the search on buffer sums.
_TIE_HOURS = 1e-8
_BOX_NUMBERS = ("pace_low", "pace_high", "hour_multiplier", "late_multiplier", "late_multiplier_step", "pace_position")
_BOX_ARRAYS = ("buffer_low", "buffer_high", "on_floor", "delay_high", "pace_multipliers")
_GRID_NUMBERS = ("step_hours", "unit_tonnes")
_GRID_ARRAYS = ("tops", "starts", "states")


class BoundResult(NamedTuple):
    """A node after bounding, and what the shortest paths of the relaxation looked like.

    Attributes:
        node: With higher bounds, narrower ranges and new multipliers.
        buffer_hours: For each call, the mean buffer of the best paths.
        buffer_variance: Likewise, in hours squared.
        own_pace_gain_tonnes: What those paths gain because each leg has its own pace.
        late_multiplier_turned: Whether the multiplier of a late call has met or passed its best value.
        totals: `[call, option]` is the bound with that buffer, in the node's units, less a constant for each call.
    """

    node: LagrangianNode
    buffer_hours: Floats
    buffer_variance: Floats
    own_pace_gain_tonnes: float
    late_multiplier_turned: bool
    totals: Floats


class LagrangianBound:
    """Bounds the nodes of one instance, on one thread.

    Attributes:
        loop: The instance, as a `LOOP`.
    """

    def __init__(self, legs: Legs) -> None:
        self._calls = legs.calls
        self.loop = _loop_record(legs)
        self._box, self._old, self._grid, self._trace = map(new_record, (BOX, GRID, GRID, TRACE))

    def bound(
        self, node: LagrangianNode, cutoffs: Floats, step_hours: float, iterations: int = _ITERATIONS
    ) -> BoundResult | None:
        """Bound a node and narrow it. No schedule that is dropped burns less than the cutoff for its late calls.

        Args:
            node: It is not changed.
            cutoffs: In tonnes, by count of late calls. They must be finite.
            step_hours: Of the grid: a power of two. A wide box may get a coarser one.
            iterations: How often to pass backward and forward over the calls.

        Returns:
            `None` if no schedule is left.
        """
        box, grid, trace = self._box, self._grid, self._trace
        box["round_trip_hours"] = WEEK_HOURS * node.vessels
        box["fewest_late"], box["most_late"] = node.fewest_late, node.most_late
        box["bounds_tonnes"][node.counts], box["cutoff_tonnes"][node.counts] = node.bounds_tonnes, cutoffs[node.counts]
        _write(node, box, _BOX_NUMBERS, _BOX_ARRAYS)
        _write(node, self._old, _GRID_NUMBERS, _GRID_ARRAYS)
        grid["step_hours"] = step_hours
        for name in (
            "weight",
            "buffer_hours",
            "squared_buffer_hours",
            "own_pace_gain_tonnes",
            "late_multiplier_turned",
        ):
            trace[name] = 0
        buffer_multipliers, delay_multipliers, totals = kernels.UNIT.function(
            self.loop, box, self._old, node.buffer_multipliers, node.delay_multipliers, grid, trace, iterations
        )
        fewest_late, most_late = int(box["fewest_late"]), int(box["most_late"])
        if most_late < fewest_late:
            return None
        bounded = dataclasses.replace(
            node,
            fewest_late=fewest_late,
            bounds_tonnes=box["bounds_tonnes"][fewest_late : most_late + 1].copy(),
            buffer_multipliers=buffer_multipliers,
            delay_multipliers=delay_multipliers,
            arrivals_behind=int(trace["arrivals_behind"]),
            **_read(node, box, _BOX_NUMBERS, _BOX_ARRAYS),
            **_read(node, grid, _GRID_NUMBERS, _GRID_ARRAYS),
        )
        weight = float(trace["weight"])
        mean = trace["buffer_hours"][: self._calls] / weight
        variance = np.maximum(trace["squared_buffer_hours"][: self._calls] / weight - mean**2, 0.0)
        own_pace_gain = float(trace["own_pace_gain_tonnes"]) / weight
        return BoundResult(bounded, mean, variance, own_pace_gain, bool(trace["late_multiplier_turned"]), totals)


def _write(node: LagrangianNode, record: Any, numbers: tuple[str, ...], arrays: tuple[str, ...]) -> None:
    for name in numbers:
        record[name] = getattr(node, name)
    for name in arrays:
        values = getattr(node, name)
        record[name][: len(values)] = values


def _read(like: LagrangianNode, record: Any, numbers: tuple[str, ...], arrays: tuple[str, ...]) -> dict[str, Any]:
    copies = {name: record[name][: len(getattr(like, name))].copy() for name in arrays}
    return {name: float(record[name]) for name in numbers} | copies


def _loop_record(legs: Legs) -> Any:
    instance, calls, count = legs.instance, legs.calls, legs.count
    loop = new_loop_record(LOOP, legs)
    loop["voyages"] = legs.voyages
    loop["greatest_knots"] = instance.ship.speed_knots[1]
    loop["all_port_hours"] = math.fsum(legs.port_hours)
    loop["outward_hours"] = _outward_hours(legs)
    loop["least_port_hours"][:calls] = instance.port_hours.min(axis=0)
    loop["floor_hours"][:calls] = legs.least_buffers_hours(0.0)
    if instance.transit_floor == "max_speed":
        loop["floor_nm"][:calls] = legs.distance_nm
    for name in ("queue_hours", "port_hours", "window_hours"):
        loop[name][:count] = getattr(legs, name)
    return loop


def _outward_hours(legs: Legs) -> float:
    """More than the rounding of any delay or range: it has at most three terms for each leg, and a few more."""
    instance = legs.instance
    loop_hours = WEEK_HOURS * instance.fleet.vessels[1] + 2 * sum(legs.distance_nm) / instance.ship.speed_knots[0]
    greatest_sum = sum(legs.port_hours) + sum(legs.queue_hours) + (legs.voyages + legs.calls) * loop_hours
    return _TIE_HOURS + (3 * legs.count + 16) * math.ulp(greatest_sum)
