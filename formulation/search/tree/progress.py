"""How far a proof has got."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Step:
    """Where a proof stands: it is proving the least fuel of `vessels` ships with at most `late_calls` late calls.

    Attributes:
        vessels: The fleet size that is being searched.
        late_calls: The most late calls that are still open there.
        gap: The share by which the bound there still falls short of the best schedule.
        done: A rough measure of the work done, for a progress bar.
        total: What `done` is at the end.
    """

    vessels: int
    late_calls: int
    gap: float
    done: int
    total: int

    def __str__(self) -> str:
        return f"{self.vessels} ships, at most {self.late_calls} late calls, gap {self.gap:.2%}"
