"""From an instance to the records of the compiled search, and from those back to schedules and nodes."""

import itertools
import math
from fractions import Fraction
from typing import Any

import numpy as np

from ....common import WEEK_HOURS, Floats
from ...minlp import Legs
from ...simulation import Schedule
from ..compiled import new_loop_record, new_record
from ..outer_approximation import Node, root_node
from .kernels import LOOP, NO, NODE, OUTWARD_HOURS, UNDECIDED, YES

# The least values of `tie_hours` and `feasibility_hours` in a `LOOP`. Both grow with the hours of all voyages.
_TIE_HOURS = 1e-9
_FEASIBILITY_HOURS = 1e-8


def loop_record(legs: Legs, vessels: int) -> Any:
    """Return the constants of a search over the schedules of one fleet size, as a `LOOP`."""
    instance = legs.instance
    calls, count = legs.calls, legs.count
    loop = new_loop_record(LOOP, legs)
    loop.round_trip_hours = WEEK_HOURS * vessels
    loop.most_tonnes = instance.voyages * loop.loop_nm * instance.ship.tonnes_per_nm(instance.ship.speed_knots[1])
    pace_without_buffers = loop.round_trip_hours / loop.loop_nm
    loop.floor_hours[:calls] = [legs.least_buffer_hours(call, pace_without_buffers) for call in range(calls)]
    if instance.transit_floor == "max_speed":
        loop.floor_slope[:calls] = loop.distance_nm[:calls] / loop.loop_nm
    loop.call[: count + 1] = np.arange(count + 1) % calls
    loop.queue_hours[:count], loop.port_hours[:count] = _hours_that_add_up_exactly(legs)
    loop.voyage_port_hours = sum(legs.port_hours) / legs.voyages
    loop.queues_vary = legs.queue_hours != legs.queue_hours[:calls] * legs.voyages
    rounding = legs.rounding_hours(vessels)
    loop.rounding_hours = OUTWARD_HOURS + rounding
    loop.tie_hours = _TIE_HOURS + 4 * rounding
    loop.feasibility_hours = _FEASIBILITY_HOURS + 8 * rounding
    loop.window_hours[: count + 1] = [*legs.window_hours, math.inf]
    limit = instance.max_final_delay_hours
    loop.final_delay_limit_hours = math.inf if limit is None else limit
    return loop


def _hours_that_add_up_exactly(legs: Legs) -> tuple[Floats, Floats]:
    """The hours in the queue and in port, as multiples of a power of two that is just large enough for exact sums.

    It is the running total that is rounded, so a stretch of any length is off by at most one such step. Queues are
    rounded up, so a stretch that leaves some of them out is never overstated by more.
    """
    step = math.ulp(2 * legs.stay_hours)
    stays = (Fraction(queue) + Fraction(port) for queue, port in zip(legs.queue_hours, legs.port_hours, strict=True))
    totals = np.array([float(total) for total in itertools.accumulate(stays, initial=0)])
    queue_hours = np.ceil(np.array(legs.queue_hours) / step) * step
    return queue_hours, np.diff(np.round(totals / step) * step) - queue_hours


def root_record(legs: Legs, loop: Any, vessels: int) -> Any:
    """Return all feasible schedules of a fleet size, as a `NODE`."""
    calls, arrivals = legs.calls, legs.count + 1
    root = root_node(legs, vessels)
    node = new_record(NODE)
    node.bound_tonnes = root.bound_tonnes
    node.most_late = legs.scope.most_late(legs.instance)
    node.share = 1.0
    node.sum_low[:calls, 1 : calls + 1], node.sum_high[:calls, 1 : calls + 1] = -math.inf, math.inf
    node.sum_low[0, calls] = loop.round_trip_hours - loop.loop_nm * root.pace_high - OUTWARD_HOURS
    node.sum_high[0, calls] = loop.round_trip_hours - loop.loop_nm * root.pace_low + OUTWARD_HOURS
    node.behind[:arrivals] = node.late[:arrivals] = UNDECIDED
    node.behind[0] = node.late[0] = node.late[legs.count] = NO
    node.delay_low[1:arrivals], node.delay_high[1:arrivals] = -math.inf, math.inf
    node.delay_high[legs.count] = loop.final_delay_limit_hours
    return node


def schedule_of(legs: Legs, vessels: int, buffer_hours: Floats) -> Schedule:
    """Return the schedule of a fleet size that has these buffers, of shape (calls,)."""
    pace = (WEEK_HOURS * vessels - math.fsum(buffer_hours)) / legs.loop_nm
    return legs.schedule(vessels, pace, buffer_hours + pace * np.array(legs.distance_nm))


def model_node(legs: Legs, vessels: int, leaf: Any) -> Node:
    """Return a node of the search on the Pyomo model that has the binaries of a `NODE`, and so all its schedules."""
    node = root_node(legs, vessels)
    node.bound_tonnes = float(leaf["bound_tonnes"])
    node.fewest_late = int(leaf["fewest_late"])
    node.on_floor = [bool(flag) for flag in leaf["on_floor"][: legs.calls]]
    node.behind = leaf["behind"][: legs.count + 1].tolist()  # Both searches use -1, 0 and 1 alike.
    late = leaf["late"][: legs.count].tolist()
    node.punctual_low = [int(flag == NO) for flag in late]
    node.punctual_high = [int(flag != YES) for flag in late]
    return node
