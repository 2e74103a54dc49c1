"""The records of the Lagrangian bound.

Buffers and delays are whole steps of a grid. An arrival's *state* is 0 if the ship is on time, and `1 + y` if it is
behind by `y` steps. A call's *option* `r` is the buffer of `top - r` steps, where `top` is its greatest. How a leg ends
depends only on whether it starts behind, and on its *lag* `y + r`.
"""

from typing import Any, NamedTuple

import numpy as np

from ...compiled import ARRIVALS, LOOP_FIELDS, MAX_COMPILED_CALLS, record_type

# Costs are whole units, so their sums are exact. Any greater cost is lowered to this one, which stands for "no path".
# Multipliers stay below it in size, so no sum of three overflows.
CEILING = np.int32(2**28)
# No update moves a multiplier by more. Each starts within half the ceiling, so in `MAX_ITERATIONS` none reaches it.
GREATEST_MOVE = np.int32(CEILING // 32)
MAX_ITERATIONS = 8

ON_TIME = 0
BEHIND = 1
# Of a voyage.
START = 0
END = 1

_CALLS = MAX_COMPILED_CALLS

# An instance. It does not change during a proof.
LOOP = record_type(
    **LOOP_FIELDS,
    voyages=np.int64,
    greatest_knots=float,
    all_port_hours=float,
    # Each range that is derived from others is widened by this, which exceeds the rounding of any sum of hours.
    outward_hours=float,
    least_port_hours=(float, _CALLS),
    # Eq. 25: a buffer is at least `floor_hours - floor_nm * pace`.
    floor_hours=(float, _CALLS),
    floor_nm=(float, _CALLS),
    # By arrival. The last return has no queue.
    queue_hours=(float, ARRIVALS),
    port_hours=(float, ARRIVALS),
    window_hours=(float, ARRIVALS),
)

# The node in hand, with the fields of `LagrangianNode`. Here `bounds_tonnes` starts at no late calls.
BOX = record_type(
    round_trip_hours=float,
    fewest_late=np.int64,
    most_late=np.int64,
    bounds_tonnes=(float, ARRIVALS),
    cutoff_tonnes=(float, ARRIVALS),
    pace_low=float,
    pace_high=float,
    buffer_low=(float, _CALLS),
    buffer_high=(float, _CALLS),
    on_floor=(np.int8, _CALLS),
    delay_high=(float, ARRIVALS),
    hour_multiplier=float,
    late_multiplier=float,
    late_multiplier_step=float,
    pace_multipliers=(float, ARRIVALS),
    pace_position=float,
)

GRID = record_type(
    # A power of two, so that hours turn into steps without rounding.
    step_hours=float,
    unit_tonnes=float,
    # By call: its greatest buffer in steps, and where its options start in a row of `buffer_multipliers`.
    tops=(np.int64, _CALLS),
    starts=(np.int64, _CALLS + 1),
    # By arrival: how many states it has.
    states=(np.int64, ARRIVALS),
    # By leg, and by `ON_TIME` or `BEHIND` at its start. At top speed, it ends with a delay of `lag + offset` steps,
    # which is rounded to `lag + down` or `lag + up`. Of its `lags`, the first `lags_on_time` may end on time.
    offset=(float, (ARRIVALS, 2)),
    down=(np.int64, (ARRIVALS, 2)),
    up=(np.int64, (ARRIVALS, 2)),
    lags=(np.int64, (ARRIVALS, 2)),
    lags_on_time=(np.int64, (ARRIVALS, 2)),
    # What the bound adds to the costs of the paths.
    constant_tonnes=float,
)

# What the voyages' best paths look like. It guides the multipliers and the branching, and no bound rests on it.
TRACE = record_type(
    # Of the last iteration.
    late_calls=np.int64,
    arrivals_behind=np.int64,
    excess_hours=float,
    savings=(float, ARRIVALS),
    # Sums over the iterations, each times its weight.
    weight=float,
    buffer_hours=(float, _CALLS),
    squared_buffer_hours=(float, _CALLS),
    own_pace_gain_tonnes=float,
    # Whether the multiplier of a late call has met or passed the one that gives the wanted count.
    late_multiplier_turned=np.int8,
    # Scratch space: what the paths would lose at each of a few paces, if all legs had to share it.
    shared_pace_loss=(float, 5),
)


class Tables(NamedTuple):
    """The arrays for bounding one node, in units. A `level` is what has been taken off each cost of an array."""

    buffer_multipliers: Any  # [voyage, starts[call] + option]
    delay_multipliers: Any  # [START of a voyage or END of the one before, voyage, state]
    on_time_costs: Any  # [leg, ON_TIME or BEHIND at its start, lag]
    behind_costs: Any  # [leg, steps behind at its end]
    from_start: Any  # [voyage, call, state]: the least cost of getting there
    from_start_level: Any  # [voyage, call]
    to_end: Any  # [voyage, call, state]: the least cost from there on
    to_end_level: Any  # [voyage, call]
    onward: Any  # [leg, ON_TIME or BEHIND at its start, lag]: the least cost from there on
    marginals: Any  # [voyage, option]: the least cost with that buffer at the call in hand
    totals: Any  # [call, option]: their sum over the voyages
    scratch: Any  # [row, index]
    scratch_tonnes: Any  # [row, index]
