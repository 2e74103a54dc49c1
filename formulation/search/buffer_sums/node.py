"""A waiting node of the search on buffer sums. It holds only those entries of a `NODE` that are in use."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from ....common import Floats
from ...minlp import Legs

_BY_SUM = ("sum_low", "sum_high")
_BY_ARRIVAL = ("behind", "late", "delay_low", "delay_high")


@dataclass(slots=True)
class BufferSumNode:
    """The schedules of one fleet size within given ranges. The other fields are those of a `NODE`, without its basis.

    Schedules in these ranges with fewer than `fewest_late` late calls, if there are any, belong to other nodes.
    """

    vessels: int
    bound_tonnes: float
    fewest_late: int
    most_late: int
    share: float
    on_floor: NDArray[np.int8]
    sum_low: Floats
    sum_high: Floats
    behind: NDArray[np.int8]
    late: NDArray[np.int8]
    delay_low: Floats
    delay_high: Floats

    @classmethod
    def of_record(cls, legs: Legs, vessels: int, record: Any) -> Self:
        """Return a copy of a `NODE`."""
        return cls(
            vessels=vessels,
            bound_tonnes=float(record["bound_tonnes"]),
            fewest_late=int(record["fewest_late"]),
            most_late=int(record["most_late"]),
            share=float(record["share"]),
            on_floor=record["on_floor"][: legs.calls].copy(),
            **{name: record[name][: legs.calls, : legs.calls + 1].copy() for name in _BY_SUM},
            **{name: record[name][: legs.count + 1].copy() for name in _BY_ARRIVAL},
        )

    def narrow(self, first: int | slice, length: int, low: Any, high: Any) -> None:
        """Intersect the ranges of the sums of `length` buffers, from the call or calls `first` on, with others."""
        self.sum_low[first, length] = np.maximum(self.sum_low[first, length], low)
        self.sum_high[first, length] = np.minimum(self.sum_high[first, length], high)

    def write_to(self, record: Any) -> None:
        """Narrow the `NODE` of all schedules of this fleet size to this node."""
        calls = len(self.on_floor)
        for name in ("bound_tonnes", "fewest_late", "most_late", "share"):
            record[name] = getattr(self, name)
        record["on_floor"][:calls] = self.on_floor
        for name in _BY_SUM:
            record[name][:calls, : calls + 1] = getattr(self, name)
        for name in _BY_ARRIVAL:
            record[name][: len(self.behind)] = getattr(self, name)
