"""Splitting a region on a binary that the master's solution gets wrong."""

import numpy as np

from .dynamics import Floats
from .master import Master
from .region import BEHIND, ON_TIME, UNDECIDED, Region

# Well inside the simulator's margin, so that it agrees with what passes here.
_NO_DELAY_HOURS, _PAST_WINDOW_HOURS = 1e-8, 1e-7


class Branching:
    def __init__(self, master: Master) -> None:
        self._master, self._legs = master, master.legs
        self._next_queue = np.array([*master.legs.queue_hours[1:], 0.0])
        self._window, self._repeats = np.array(master.legs.window_hours), np.array(master.legs.repeats)

    def split(self, region: Region, values: Floats) -> tuple[Region, Region] | None:
        """The less punctual half and the other; `None` if the solution is a schedule, and as good as claimed."""
        master, calls = self._master, self._legs.calls
        delay, behind = values[master.delay], np.array(region.behind)
        drift = 0.0 if master.drift is None else values[master.drift]
        # The hours that the solution gains at each arrival, by slowing down though behind or by skipping the queue.
        gained = np.minimum(delay[1:], values[master.spare]) + self._next_queue * (1 - values[master.behind[1:]])
        gained *= (behind[1:] == UNDECIDED) & (delay[1:] > _NO_DELAY_HOURS)
        # The hours by which it misses windows that the region does not count as missed.
        most_punctual = np.array(region.punctual_high)
        missed = (delay[:-1] + (most_punctual - 1) * drift - self._window) * (most_punctual > region.punctual_low)
        most_gained, most_missed = gained.max(), missed.max()
        if most_gained > _NO_DELAY_HOURS and (self._legs.folded or 2 * most_gained >= most_missed):
            # After a decided arrival, both halves say something definite about a buffer.
            return _on_behind(region, int(np.argmax(gained * np.where(behind[:-1] == UNDECIDED, 1, 11))) + 1)
        if most_missed <= _PAST_WINDOW_HOURS:
            return None
        if drift > 0 and UNDECIDED in region.behind[calls:-1] and region.drift_high > 0:
            return _on_behind(region, region.behind.index(UNDECIDED, calls))
        arrival = int(np.argmax(missed))
        room = self._window[arrival] - delay[arrival]
        punctual = int(room / drift) + 1 if room >= 0 and drift > 0 else 0
        fewest, most = region.punctual_low[arrival], region.punctual_high[arrival]
        halfway = min(most, (max(punctual, fewest) + 1 + most) // 2)
        return _on_late(region, arrival, halfway if region.drift_high > 0 else most)

    def pattern(self, region: Region, values: Floats) -> Region:
        """The part of a region in which every binary is as in a solution that needs no split."""
        fixed, delay = region.copy(), values[self._master.delay]
        found = np.where(delay > _NO_DELAY_HOURS, BEHIND, ON_TIME).tolist()
        fixed.behind = [new if old == UNDECIDED else old for old, new in zip(region.behind, found, strict=True)]
        fixed.punctual_low = list(region.punctual_high)
        return fixed


def _on_behind(region: Region, arrival: int) -> tuple[Region, Region]:
    behind, on_time = region.copy(), region.copy()
    behind.behind[arrival], on_time.behind[arrival] = BEHIND, ON_TIME
    return behind, on_time


def _on_late(region: Region, arrival: int, voyages: int) -> tuple[Region, Region]:
    late, punctual = region.copy(), region.copy()
    late.punctual_high[arrival], punctual.punctual_low[arrival] = voyages - 1, voyages
    late.fewest_late += region.punctual_high[arrival] - late.punctual_high[arrival]
    return late, punctual
