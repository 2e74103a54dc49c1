"""The fronts and runs of a reproduction, at any price of fuel and either rule of hire."""

import dataclasses
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import moocore
import numpy as np

from ...common import Floats
from ...formulation import Front, Point
from ...formulation.fronts import DEFAULT_GAP
from ...formulation.simulation import Accounts, objective_rows
from ...instances import Instance, service_from_dict
from ..scoring import Scorer
from .plan import PRICES_USD, Cell, ReproductionDesign, Variant


@dataclass(frozen=True)
class Pricing:
    """A price of heavy fuel and a rule of hire.

    With the fleet size fixed, these only scale and shift the cost. So they change no schedule of a cell's front.
    """

    heavy_usd_per_tonne: float = PRICES_USD[0]
    hire_follows_fleet: bool = False

    def applied_to(self, instance: Instance) -> Instance:
        """A copy of the instance with this price and rule."""
        data = instance.to_dict()
        data["prices"]["heavy_usd_per_tonne"] = self.heavy_usd_per_tonne
        if self.hire_follows_fleet:
            del data["fleet"]["billed_vessels"]
        return service_from_dict(data)


AS_IN_THE_PAPER = Pricing()


@dataclass(frozen=True)
class RunResult:
    """The non-dominated points that a run returned."""

    points: Sequence[Point]
    cpu_seconds: float


@dataclass(frozen=True)
class ReproductionResults:
    """What the finished `parts` of a plan have computed. Every front is certified, and no run has failed."""

    plan: ReproductionDesign
    parts: tuple[str, ...]
    fronts: Mapping[Variant, Mapping[Cell, Front]]
    runs: Mapping[tuple[Variant, str], Mapping[Cell, Sequence[RunResult]]]

    def proven(self, variant: Variant, pricing: Pricing = AS_IN_THE_PAPER) -> dict[Cell, list[Point]]:
        """Each cell's exact front."""
        accounts = Accounts(pricing.applied_to(variant.instance))
        return {cell: _priced(front.points, accounts) for cell, front in self.fronts[variant].items()}

    def found(self, variant: Variant, algorithm: str, pricing: Pricing = AS_IN_THE_PAPER) -> dict[Cell, list[Point]]:
        """Each cell's non-dominated points among all runs."""
        accounts = Accounts(pricing.applied_to(variant.instance))
        return {
            cell: _priced(undominated([point for run in runs for point in run.points]), accounts)
            for cell, runs in self.runs[variant, algorithm].items()
        }

    def ratios(self, variant: Variant, algorithm: str, pricing: Pricing = AS_IN_THE_PAPER) -> dict[Cell, Floats]:
        """Each run's hypervolume ratio against its own cell's front."""
        accounts = Accounts(pricing.applied_to(variant.instance))
        ratios = {}
        for cell, points in self.proven(variant, pricing).items():
            scorer = Scorer(self.fronts[variant][cell].model_copy(update={"points": tuple(points)}))
            sets = [objective_rows(_priced(run.points, accounts)) for run in self.runs[variant, algorithm][cell]]
            ratios[cell] = np.array([scorer.hypervolume_ratio(rows) for rows in sets])
        return ratios

    def median_cpu_seconds(self, variant: Variant, algorithm: str) -> float:
        """The median CPU time of a run, over all cells."""
        return float(np.median([run.cpu_seconds for runs in self.runs[variant, algorithm].values() for run in runs]))


def undominated(points: Sequence[Point]) -> list[Point]:
    """The points that no other dominates, each once."""
    return [point for point, kept in zip(points, moocore.is_nondominated(objective_rows(points)), strict=True) if kept]


def pooled(by_cell: Mapping[Cell, Sequence[Point]]) -> list[Point]:
    """The points of all cells in one list."""
    return [point for points in by_cell.values() for point in points]


def least(points: Sequence[Point], objective: str) -> Point:
    """The best point in one objective. Of those that differ by less than the proof can tell, the most punctual."""
    best = min(getattr(point, objective) for point in points)
    equal = [point for point in points if getattr(point, objective) <= best * (1 + DEFAULT_GAP)]
    return min(equal, key=lambda point: (point.late_calls, point.cost_usd, point.vessels))


def _priced(points: Iterable[Point], accounts: Accounts) -> list[Point]:
    return [
        dataclasses.replace(point, cost_usd=accounts.cost_usd(point.sea_fuel_tonnes, point.vessels)) for point in points
    ]
