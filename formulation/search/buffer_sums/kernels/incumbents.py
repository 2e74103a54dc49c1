"""Step 5: trying the solution of a relaxation as a schedule."""

from typing import Any

from .....common import kernel
from ....simulation import MARGIN_HOURS
from ...compiled import leg_tonnes

# Half the simulator's margin, so that the simulator, which has the last word, finds the schedule no worse.
_MARGIN_HOURS = MARGIN_HOURS / 2


@kernel
def try_schedule(loop: Any, work: Any, best_buffers: Any) -> None:
    """If the schedule in `work` beats its cutoff, keep its buffers and lower the cutoffs."""
    delay = tonnes = 0.0
    late_calls = 0
    for leg in range(loop.legs):
        call = loop.call[leg]
        late_calls += delay > loop.window_hours[leg] + _MARGIN_HOURS
        start = delay + loop.queue_hours[leg] if delay > _MARGIN_HOURS else 0.0
        delay = start + loop.port_hours[leg] - work.buffer_hours[call]
        tonnes += leg_tonnes(loop, loop.distance_nm[call], loop.distance_nm[call] * work.pace + max(-delay, 0.0))
    cutoff = tonnes * (1 - work.precision)
    if late_calls >= len(best_buffers) or not delay <= loop.final_delay_limit_hours + _MARGIN_HOURS:
        return
    if tonnes * (1 - work.precision / 2) < work.cutoff_tonnes[late_calls]:
        work.found[late_calls] = True
        for call in range(loop.calls):
            best_buffers[late_calls, call] = work.buffer_hours[call]
        for count in range(late_calls, len(best_buffers)):
            work.cutoff_tonnes[count] = min(work.cutoff_tonnes[count], cutoff)
