"""A front: its points, and the lower bounds that prove them."""

import math
from collections.abc import Iterable
from typing import TYPE_CHECKING, Annotated, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from pydantic import Discriminator, Field, StrictBool, Tag, field_serializer, model_serializer

from ...common import Count, Number, Record, counted, disclose, notebook_table, require, visible
from ..simulation import NetworkPoint, Point, Scope, objective_rows, point_cells, point_columns
from . import enclosure

if TYPE_CHECKING:
    import pandas

FORMAT = 1
DEFAULT_GAP = 1e-6
LEAST_GAP = 1e-8
GREATEST_GAP = 0.1
DEFAULT_RESOLUTION = 1e-3
LEAST_RESOLUTION = 1e-6
GREATEST_RESOLUTION = 0.1
_KEYS_OF_SOME_FRONTS = ("services", "resolution", "corners")


def _kind_of_point(point: Any) -> str:
    of_network = "services" in point if isinstance(point, dict) else isinstance(point, NetworkPoint)
    return "<network>" if of_network else "<loop>"


_AnyPoint = Annotated[
    Annotated[Point, Tag("<loop>")] | Annotated[NetworkPoint, Tag("<network>")], Discriminator(_kind_of_point)
]


class Bound(Record):
    """A proven lower bound on the sea fuel of one fleet size.

    Attributes:
        vessels: The fleet size.
        late_from: The fewest late calls that the bound is stored for. It holds for fewer too.
        late_to: The most late calls that it holds for.
        sea_fuel_tonnes: No such schedule burns less. `None` means that there is no such schedule at all.
    """

    vessels: Count
    late_from: Annotated[Count, Field(ge=0)]
    late_to: Annotated[Count, Field(ge=0)]
    sea_fuel_tonnes: Number | None


class Corner(Record):
    """A proven bound of a front with a resolution: no schedule of any fleet size lies below it in both objectives.

    Attributes:
        late_calls: The most late calls that it holds for.
        cost_usd: The cost. `None` is infinite, so that the corner bounds the CO2 alone.
        co2_tonnes: The CO2, or `None` likewise. With both `None`, no schedule has so few late calls.
    """

    late_calls: Annotated[Count, Field(ge=0, le=10**9)]
    cost_usd: Number | None
    co2_tonnes: Number | None


class OpenGap(Record):
    """Counts of late calls at which a fleet size could still add a point to an uncertified front.

    Attributes:
        vessels: The fleet size.
        late_from: The fewest late calls.
        late_to: The most late calls.
        bound_tonnes: The lower bound on the sea fuel so far. `None` on a front with a resolution.
        best_tonnes: The sea fuel that a new point would have to beat. `None` if no schedule is known.
        gap: The share of `best_tonnes` by which the bound falls short, or `None` likewise. On a front with a
            resolution, the share of the scale by which a schedule may yet beat the points, if that has a limit.
    """

    vessels: Count
    late_from: Count
    late_to: Count
    bound_tonnes: Number | None
    best_tonnes: Number | None
    gap: Number | None

    def __str__(self) -> str:
        late = f"{self.late_from}" + (f" to {self.late_to}" if self.late_to > self.late_from else "")
        if self.bound_tonnes is None:
            room = (
                "no schedule is known, or no bound"
                if self.gap is None
                else f"the gap is {100 * self.gap:.3g}% of the scale"
            )
            return f"with {self.vessels} ships and {late} late calls {room}"
        found = "no schedule is known" if self.gap is None else f"the points leave a gap of {100 * self.gap:.3g}%"
        return f"with {self.vessels} ships and {late} late calls the bound is {self.bound_tonnes:.10g} t, and {found}"


class Front(Record):
    """The result of `solve`, and the content of `front.json`.

    Attributes:
        format: The version of the file format, 1.
        instance: The instance's name.
        instance_hash: Its `content_hash`.
        certified: Whether the bounds show that no schedule in scope beats the points by more than the gap, or the
            resolution if there is one.
        gap: The relative gap in sea fuel.
        resolution: Set if an extension changes the objectives. Every feasible schedule then has a point with no more
            late calls, whose cost and CO2 are at most this share of their `scale` higher.
        scope: The part of the front that was asked for.
        points: The non-dominated points, by fleet size and late calls.
        bounds: A lower bound for every fleet size and count of late calls in scope. Empty if there is a resolution.
        corners: The bounds of a front with a resolution.
        open_gaps: Where a point may be missing, if the front is not certified.
        stopped: Why the proof ended early: "time_limit", "interrupted", "scheduler_lost"; or "solver_failed: " or
            "open_gap: " and the cause.
        solvers: The versions of shipfront and its solvers.
        services: For a network, the front of each service. The points and the bounds are the least sums of theirs.
    """

    format: Count = FORMAT
    instance: str
    instance_hash: str
    certified: StrictBool
    gap: Annotated[Number, Field(ge=LEAST_GAP, le=GREATEST_GAP)]
    resolution: Annotated[Number, Field(ge=LEAST_RESOLUTION, le=GREATEST_RESOLUTION)] | None = None
    scope: Scope
    points: tuple[_AnyPoint, ...]
    bounds: tuple[Bound, ...]
    corners: tuple[Corner, ...] = ()
    open_gaps: tuple[OpenGap, ...] = ()
    stopped: str | None = None
    solvers: dict[str, str]
    services: tuple["Front", ...] = ()

    def model_post_init(self, context: Any, /) -> None:
        """Mark the run of an algorithm that loads or proves a front."""
        disclose("read_front")

    @field_serializer("points", when_used="json")
    def _points_as_stored(self, points: tuple[Point, ...]) -> list[Any]:
        return [point.to_dict() for point in points]

    @model_serializer(mode="wrap")
    def _without_unused_keys(self, dump: Any) -> Any:
        """The file of a plain, single loop stays one that every release reads."""
        return {key: value for key, value in dump(self).items() if value or key not in _KEYS_OF_SOME_FRONTS}

    @property
    def objectives(self) -> NDArray[np.float64]:
        """Cost, CO2 and unreliability, of shape (points, 3)."""
        return objective_rows(self.points)

    @property
    def scale(self) -> NDArray[np.float64]:
        """What a resolution is a share of: the points' range of cost and of CO2, and at least 1% of their least."""
        return enclosure.scale_of(self.objectives)

    def excludes(self, cost_usd: ArrayLike, co2_tonnes: ArrayLike, late_calls: ArrayLike) -> NDArray[np.bool_]:
        """Tell which values a front with a resolution has proven impossible. A feasible schedule with them refutes it.

        Args:
            cost_usd: The costs of some schedules.
            co2_tonnes: Their CO2.
            late_calls: Their counts of late calls. The three shapes must broadcast.

        Returns:
            True for each that lies below a corner by more than a millionth of its values and of the scale, in the
            broadcast shape.
        """
        columns = np.broadcast_arrays(cost_usd, co2_tonnes, late_calls)
        rows = np.column_stack([column.ravel() for column in columns]).astype(float)
        # A schedule can gain a little from the simulator's margin.
        rows[:, :2] += DEFAULT_GAP * np.maximum(np.abs(rows[:, :2]), self.scale)
        return enclosure.lie_below(rows, corner_rows(self.corners), strictly=True).reshape(columns[0].shape)

    def least_fuel_tonnes(self, vessels: ArrayLike, late_calls: ArrayLike) -> NDArray[np.float64]:
        """Look up the proven lower bound on the sea fuel.

        It is tight at the front's points. Where a fleet size adds no point, it is only high enough to show that.

        Args:
            vessels: Fleet sizes.
            late_calls: The most late calls, in a shape that broadcasts with `vessels`.

        Returns:
            Tonnes, in the broadcast shape: infinite where there is no schedule, and 0 outside the scope or if the
            front has a resolution.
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
        """Tell which schedules lie below their bound by more than the gap, and so refute it.

        The schedules must be feasible, which includes any limit on the final delay, and at a speed in scope.

        Args:
            vessels: Their fleet sizes.
            late_calls: Their counts of late calls.
            sea_fuel_tonnes: Their sea fuel. The three shapes must broadcast.

        Returns:
            True for each that does, in the broadcast shape.
        """
        # A schedule can save a little fuel by using the simulator's margin. A smaller slack would count that as a win.
        slack = max(self.gap, DEFAULT_GAP)
        return np.asarray(sea_fuel_tonnes) < self.least_fuel_tonnes(vessels, late_calls) * (1 - slack)

    def to_dict(self) -> dict[str, Any]:
        """Return the content of `front.json`."""
        return self.model_dump(mode="json")

    def to_frame(self) -> "pandas.DataFrame":
        """Put the points in a pandas table.

        Returns:
            A row for each point, in the order of `points`, with the columns of `front.csv`.

        Raises:
            MissingDependencyError: If pandas is not installed. It comes with the extra `pandas`.

        Example:
            >>> from shipfront.formulation import bundled_front
            >>> from shipfront.instances import load_instance
            >>> table = bundled_front(load_instance("demo")).to_frame()
            >>> list(table.columns[:4])
            ['cost_usd', 'co2_tonnes', 'unreliability', 'late_calls']
        """
        pandas = require("pandas", purpose="Front.to_frame", package="pandas")
        columns = point_columns(self.points[0] if self.points else 0)
        return pandas.DataFrame([point_cells(point) for point in self.points], columns=columns)

    def __repr__(self) -> str:
        return f"<Front of {visible(self._summary())}>"

    __str__ = __repr__

    def _repr_html_(self) -> str:
        header = ["point", "ships", "late calls", "cost (USD)", "CO2 (t)", "unreliability", "final delay (h)"]
        rows = [
            [
                index,
                point.vessels,
                point.late_calls,
                f"{point.cost_usd:,.0f}",
                f"{point.co2_tonnes:,.0f}",
                f"{point.unreliability:.3f}",
                f"{point.final_delay_hours:,.1f}",
            ]
            for index, point in enumerate(self.points)
        ]
        return notebook_table(f"Front of {self._summary()}", header, rows)

    def _summary(self) -> str:
        part = "" if self.scope == Scope() else f" ({self.scope})"
        reason = f" ({self.stopped})" if self.stopped else ""
        proof = f"certified to {tolerance_of(self)}" if self.certified else f"not certified{reason}"
        return f"{self.instance}{part}: {counted(len(self.points), 'point')}, {proof}"


def tolerance_of(front: Front) -> str:
    """Return what a `front` is proven to, in words: "a gap of 1e-06" or "a resolution of 0.001"."""
    return f"a gap of {front.gap:g}" if front.resolution is None else f"a resolution of {front.resolution:g}"


def point_rows(points: Iterable[Point]) -> NDArray[np.float64]:
    """Return the cost, the CO2 and the late calls of `points`, of shape (points, 3)."""
    return np.array([(point.cost_usd, point.co2_tonnes, point.late_calls) for point in points], float).reshape(-1, 3)


def corner_rows(corners: Iterable[Corner]) -> NDArray[np.float64]:
    """Return the same of `corners`, with infinity for `None`."""
    rows = [(corner.cost_usd, corner.co2_tonnes, corner.late_calls) for corner in corners]
    return np.array([[math.inf if value is None else value for value in row] for row in rows], float).reshape(-1, 3)
