"""The records of the search on buffer sums.

An arrival's `delay` is the one with which the ship would make it at top speed: if that is negative, the leg before has
hours to spare. Its *renewal* is the last earlier arrival that was on time, since nothing before that affects its delay.
The *lap* is the sum of all buffers.
"""

import numpy as np

from ...compiled import ARRIVALS, LOOP_FIELDS, MAX_COMPILED_CALLS, record_type

# Only a node with nothing left to decide needs more than a few cuts.
MAX_CUTS = 400

UNDECIDED = -1
NO = 0
YES = 1

# A sum's range that is derived from others is widened by this. It is 25 roundings of the longest round trip.
OUTWARD_HOURS = 1e-10

_CALLS = MAX_COMPILED_CALLS
_VARIABLES = _CALLS + 1

# An instance with one fleet size. It does not change during a search.
LOOP = record_type(
    **LOOP_FIELDS,
    round_trip_hours=float,
    most_tonnes=float,
    # Eq. 25: a buffer is at least `floor_hours + floor_slope * lap`, where `lap` is the sum of all buffers.
    floor_hours=(float, _CALLS),
    floor_slope=(float, _CALLS),
    # By arrival. The last return has an infinite window, since it is not counted. The hours add up without rounding.
    call=(np.uint32, ARRIVALS),
    queue_hours=(float, ARRIVALS),
    port_hours=(float, ARRIVALS),
    window_hours=(float, ARRIVALS),
    final_delay_limit_hours=float,
    # For branching: the mean hours in port of one voyage, and whether the queues differ between voyages.
    voyage_port_hours=float,
    queues_vary=np.int8,
    # A delay that is computed from a sum is off by less than half of this. It grows with the hours of all voyages.
    rounding_hours=float,
    # A delay that exceeds a threshold by no more than this counts as on it, which favours the schedule.
    tie_hours=float,
    # A schedule is ruled out only if it misses a threshold by more than this.
    feasibility_hours=float,
)

NODE = record_type(
    # No schedule of the node burns less, or has fewer late calls. Counts above `most_late` are closed.
    bound_tonnes=float,
    fewest_late=np.int64,
    most_late=np.int64,
    # The node's share of the tree, if every branching halves it. It only serves to show progress.
    share=float,
    # `[first, length]` bounds the sum of `length` buffers from the call `first` on. The length `calls` is the lap.
    sum_low=(float, (_CALLS, _VARIABLES)),
    sum_high=(float, (_CALLS, _VARIABLES)),
    # By call: whether its transit time is the least that Eq. 25 allows.
    on_floor=(np.int8, _CALLS),
    # The basis of the relaxation: `rows @ solution >= sides`. See simplex.py.
    has_basis=np.int8,
    solution=(float, _VARIABLES),
    sides=(float, _VARIABLES),
    row_first=(np.int64, _VARIABLES),
    row_length=(np.int64, _VARIABLES),
    rows=(float, (_VARIABLES, _VARIABLES)),
    inverse=(float, (_VARIABLES, _VARIABLES)),
    # By arrival: `UNDECIDED`, `NO` or `YES`, and the range of its delay.
    behind=(np.int8, ARRIVALS),
    late=(np.int8, ARRIVALS),
    delay_low=(float, ARRIVALS),
    delay_high=(float, ARRIVALS),
)

# An arrival that may be the renewal of a later one. It is at the call `first`, `laps` whole loops and `rest` legs back.
RENEWAL = record_type(
    first=np.uint32,
    laps=np.uint32,
    rest=np.uint32,
    # The hours in ports and queues since then, and those of them that are certain even if this is not the renewal.
    hours=float,
    certain_hours=float,
    delay_high=float,
)

# What one thread works with.
WORK = record_type(
    # Its open nodes are `stack[bottom:top]`.
    bottom=np.int64,
    top=np.int64,
    nodes=np.int64,
    share_done=float,
    # A cutoff is this share below the fuel of its incumbent.
    precision=float,
    # By count of late calls: the bound that prunes a node, and whether this thread has a new schedule for it.
    cutoff_tonnes=(float, ARRIVALS),
    found=(np.int8, ARRIVALS),
    # By arrival: how many possible renewals it has, how many legs back the first is, and that one's `hours`.
    renewal_count=(np.int64, ARRIVALS),
    renewal_length=(np.int64, ARRIVALS),
    renewal_hours=(float, ARRIVALS),
    # Bounds on sums that are longer than a lap: `sign * sum >= side`.
    long_rows=np.int64,
    long_first=(np.uint32, 2 * ARRIVALS),
    long_laps=(np.uint32, 2 * ARRIVALS),
    long_end=(np.uint32, 2 * ARRIVALS),
    long_sign=(float, 2 * ARRIVALS),
    long_side=(float, 2 * ARRIVALS),
    # What propagation has gained: whether a range moved, and how many binaries it decided.
    narrowed=np.int8,
    decided=np.int64,
    # The cuts of the present node: `cut_rows @ solution >= cut_sides`.
    cuts=np.int64,
    cut_rows=(float, (MAX_CUTS, _VARIABLES)),
    cut_sides=(float, MAX_CUTS),
    # What the cuts need of the node's ranges. See `prepare_cuts`.
    pace_low=float,
    pace_high=float,
    growth=(float, ARRIVALS),
    certain_queue_hours=(float, ARRIVALS),
    least_start_hours=(float, ARRIVALS),
    late_per_hour=(float, ARRIVALS),
    usable_low_hours=(float, ARRIVALS),
    inverse_span=(float, ARRIVALS),
    # The schedule at which the next cut is made, and how the relaxation sails it.
    pace=float,
    buffer_hours=(float, _CALLS),
    delay_hours=(float, ARRIVALS),
    late_calls=float,
    # The delays at which the fuel's tangents are taken. See `_place_tangents`.
    tangent_delay_hours=(float, ARRIVALS),
    # By undecided arrival: the hours to spare at which its tangent touches, their running mean over the cuts, and the
    # fuel that the last cut gave away there.
    touch_hours=(float, ARRIVALS),
    mean_spare_hours=(float, ARRIVALS),
    loss_tonnes=(float, ARRIVALS),
    # Scratch space.
    top_constant=(float, _CALLS),
    top_saving=(float, _CALLS),
    buffer_saving=(float, _CALLS),
    prefix=(float, 2 * _VARIABLES),
    row=(float, _VARIABLES),
    weights=(float, _VARIABLES),
    residual=(float, _VARIABLES),
    magnitudes=(float, _VARIABLES),
    corners=(float, (2 * _VARIABLES, _VARIABLES)),
)
