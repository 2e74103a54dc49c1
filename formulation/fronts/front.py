"""A front: its points, and the lower bounds that prove them."""

import math
from typing import Annotated, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from pydantic import Field, StrictBool

from ...common import Count, Number, Record
from ..simulation import Point, Scope, objective_rows

FORMAT = 1
DEFAULT_GAP = 1e-6
LEAST_GAP, GREATEST_GAP = 1e-8, 0.1


class Bound(Record):
    """No schedule of `vessels` ships with `late_from` to `late_to` late calls burns less than `sea_fuel_tonnes`.

    Nor does one with fewer late calls. `None` means that there is no such schedule at all.
    """

    vessels: Count
    late_from: Annotated[Count, Field(ge=0)]
    late_to: Annotated[Count, Field(ge=0)]
    sea_fuel_tonnes: Number | None


class OpenGap(Record):
    """Counts of late calls at which a fleet size could still add a point: one that burns less than `best_tonnes`."""

    vessels: Count
    late_from: Count
    late_to: Count
    bound_tonnes: Number
    best_tonnes: Number | None
    gap: Number | None

    def __str__(self) -> str:
        late = f"{self.late_from}" + (f" to {self.late_to}" if self.late_to > self.late_from else "")
        found = "no schedule is known" if self.gap is None else f"the points leave a gap of {100 * self.gap:.3g}%"
        return f"with {self.vessels} ships and {late} late calls the bound is {self.bound_tonnes:.10g} t, and {found}"


class Front(Record):
    """The result of `solve`, and the content of `front.json`."""

    format: Count = FORMAT
    instance: str
    instance_hash: str
    certified: StrictBool
    gap: Annotated[Number, Field(ge=LEAST_GAP, le=GREATEST_GAP)]
    scope: Scope
    points: tuple[Point, ...]
    bounds: tuple[Bound, ...]
    open_gaps: tuple[OpenGap, ...] = ()
    # Why the sweep ended early: "time_limit", "interrupted", or "solver_failed: " and the cause.
    stopped: str | None = None
    solvers: dict[str, str]

    @property
    def objectives(self) -> NDArray[np.float64]:
        """Cost, CO2 and unreliability, a row a point."""
        return objective_rows(self.points)

    def least_fuel_tonnes(self, vessels: ArrayLike, late_calls: ArrayLike) -> NDArray[np.float64]:
        """The proven bound on the sea fuel: infinite where there is no schedule, and 0 outside the scope.

        It is tight at the front's points. Where a fleet size adds no point, it is only as high as it takes to show so.
        """
        vessels, late_calls = np.broadcast_arrays(vessels, late_calls)
        least = np.zeros(vessels.shape)
        for size in {bound.vessels for bound in self.bounds}:
            steps = sorted((bound for bound in self.bounds if bound.vessels == size), key=lambda bound: bound.late_to)
            fuels = [math.inf if bound.sea_fuel_tonnes is None else bound.sea_fuel_tonnes for bound in steps]
            chosen = vessels == size
            step = np.searchsorted([bound.late_to for bound in steps], late_calls[chosen])
            least[chosen] = np.array([*fuels, 0.0])[step]
        return least

    def is_beaten_by(self, vessels: ArrayLike, late_calls: ArrayLike, sea_fuel_tonnes: ArrayLike) -> NDArray[np.bool_]:
        """Which of these schedules, all at a speed in scope, lie below their bound by more than the gap."""
        # Under the default gap, what the simulator's margin is worth would count as beating the front.
        slack = max(self.gap, DEFAULT_GAP)
        return np.asarray(sea_fuel_tonnes) < self.least_fuel_tonnes(vessels, late_calls) * (1 - slack)

    def to_dict(self) -> dict[str, Any]:
        return self.model_dump(mode="json")
