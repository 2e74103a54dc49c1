"""Which points matter. For a fleet size and a count of late calls, that is a question of sea fuel alone."""

import bisect
import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple, TypeVar

import numpy as np

from ...common import Floats
from ...instances import AnyInstance
from ..simulation import Accounts, Point


class Totals(NamedTuple):
    """All that dominance needs to know of a point."""

    vessels: int
    late_calls: int
    sea_fuel_tonnes: float


_Compared = TypeVar("_Compared", Point, Totals)


class Staircase:
    """Sea fuel as a falling step function of the count of late calls. It is infinite before its first step.

    Args:
        steps: Pairs of a count and a fuel in tonnes, which holds from that count on. The least fuel that holds wins.

    Attributes:
        late_calls: The counts at which the fuel falls, rising from -1.
        tonnes: The fuel from each of those counts on.
    """

    def __init__(self, steps: Iterable[tuple[int, float]]) -> None:
        self.late_calls, self.tonnes = [-1], [math.inf]
        for late_calls, tonnes in sorted(steps):
            if tonnes < self.tonnes[-1]:
                self.late_calls.append(late_calls)
                self.tonnes.append(tonnes)

    def at(self, late_calls: int) -> float:
        """Return the fuel in tonnes that holds for `late_calls`."""
        return self.tonnes[bisect.bisect_right(self.late_calls, late_calls) - 1]

    def first_at_or_below(self, tonnes: float) -> float:
        """Return the fewest late calls at which the fuel is at most `tonnes`, or infinity if it never is."""
        step = bisect.bisect_left(self.tonnes, -tonnes, key=lambda height: -height)
        return self.late_calls[step] if step < len(self.tonnes) else math.inf


class Dominance:
    """Compares points of one instance by their sea fuel and late calls. Its prices turn a ship's hire into fuel."""

    def __init__(self, instance: AnyInstance) -> None:
        self._accounts = Accounts(instance)
        self._fuel_emits = instance.services[0].co2_per_fuel > 0

    def cutoff_tonnes(self, point: Point | Totals, vessels: int) -> float:
        """Return the sea fuel from which a fleet of `vessels` ships is neither cheaper nor cleaner than `point`."""
        by_cost = point.sea_fuel_tonnes + self._hire_in_tonnes(point.vessels, vessels)
        return max(by_cost, point.sea_fuel_tonnes if self._fuel_emits else 0.0)

    def cutoffs(self, points: Iterable[Point], vessels: int) -> Staircase:
        """Return, by count of late calls, the sea fuel from which a fleet of `vessels` adds nothing to `points`."""
        return self.cutoffs_by_size(points, [vessels])[vessels]

    def cutoffs_by_size(self, points: Iterable[Point], sizes: Iterable[int]) -> dict[int, Staircase]:
        """Return the `cutoffs` of each of the fleet `sizes`."""
        ordered = sorted(points, key=lambda point: point.late_calls)
        late = np.array([point.late_calls for point in ordered])
        staircases = {}
        for vessels, tonnes in self.cutoff_rows(ordered, sizes).items():
            # A network has thousands of points, of which few are steps.
            steps = tonnes == np.minimum.accumulate(tonnes)
            staircases[vessels] = Staircase(zip(late[steps].tolist(), tonnes[steps].tolist(), strict=True))
        return staircases

    def cutoff_rows(self, points: Sequence[Point], sizes: Iterable[int]) -> dict[int, Floats]:
        """Return, for each of the fleet `sizes`, the `cutoff_tonnes` of all `points` as an array."""
        fuel = np.array([point.sea_fuel_tonnes for point in points])
        own_sizes, places = np.unique([point.vessels for point in points], return_inverse=True)
        hires = {size: np.array([self._hire_in_tonnes(own, size) for own in own_sizes.tolist()]) for size in sizes}
        return {size: np.maximum(fuel + hires[size][places], fuel if self._fuel_emits else 0.0) for size in hires}

    def _hire_in_tonnes(self, own_vessels: int, vessels: int) -> float:
        """The sea fuel that the hire saved by `vessels` ships in place of `own_vessels` would buy."""
        saved_hire = self._accounts.hire_usd(own_vessels) - self._accounts.hire_usd(vessels)
        if price := self._accounts.usd_per_sea_tonne:
            return saved_hire / price
        return math.inf if saved_hire > 0 else -math.inf

    def covers(self, point: Point | Totals, other: Point | Totals, tolerance: float = 0.0) -> bool:
        """Return whether `point` is as good as `other` in all objectives, up to a relative `tolerance` in fuel."""
        if point.late_calls > other.late_calls:
            return False
        return other.sea_fuel_tonnes >= self.cutoff_tonnes(point, other.vessels) * (1 - tolerance)

    def front(self, points: Iterable[_Compared], tolerance: float) -> list[_Compared]:
        """Return the non-dominated points, sorted by fleet size and late calls.

        Fuels within the relative `tolerance` are equal. The more punctual point then stays, or the smaller fleet.
        """
        # The last point that is kept of a fleet size burns least, so it covers whatever the earlier ones do.
        kept: dict[int, list[_Compared]] = {}
        for point in sorted(points, key=lambda point: (point.late_calls, point.vessels, point.sea_fuel_tonnes)):
            if any(self.covers(earlier[-1], point, tolerance) for earlier in kept.values() if earlier):
                continue
            for earlier in kept.values():
                # No tolerance here: what an earlier point stood in for must stay covered.
                if earlier and self.covers(point, earlier[-1]):
                    earlier.pop()
            kept.setdefault(point.vessels, []).append(point)
        return [point for vessels in sorted(kept) for point in kept[vessels]]
