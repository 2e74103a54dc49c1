"""What is run: the paper's cells, the variants of its instance, and the experiments of each part."""

import functools
import itertools
from dataclasses import dataclass
from typing import NamedTuple

from ...common import InputError
from ...formulation import Scope
from ...instances import Instance, load_instance, service_from_dict
from ...instances.suite import bundled_instance_path

PARTS = ("tables", "occupancy", "draws")
DRAWS = (1, 2, 3)
FLEET_SIZES = range(4, 10)
SPEEDS_KNOTS = (26, 23, 20, 18, 15)
PRICES_USD = (450, 600, 750, 900)
OCCUPANCIES_PERCENT = (50, 75, 100, 125, 150)
NAMES = {"mogwo": "MOGWO", "nsga2": "NSGA-II"}
POOLED, SINGLE, SINGLE_SHARED = "M/M/c", "M/M/1", "M/M/1 shared"


class Cell(NamedTuple):
    """A fleet size and a planned speed, which the paper fixes in every run."""

    vessels: int
    speed_knots: int

    def __str__(self) -> str:
        return f"{self.vessels} ships at {self.speed_knots} knots"

    @property
    def scope(self) -> Scope:
        """The scope that fixes this fleet size and speed."""
        return Scope(self.vessels, float(self.speed_knots))


@dataclass(frozen=True)
class Variant:
    """A draw of port data under one queue model and occupancy.

    Under `SINGLE` each berth has the port's capacity, and under `SINGLE_SHARED` the berths share it out.
    """

    draw: int = 1
    queue: str = POOLED
    occupancy_percent: int = 100

    @property
    @functools.cache  # noqa: B019 (Equal variants share their instance, and there are only a few dozen.)
    def instance(self) -> Instance:
        """The bundled instance of the draw, with this queue model and occupancy."""
        data = load_instance(
            bundled_instance_path("wen2024" if self.draw == 1 else f"wen2024-draw{self.draw}")
        ).to_dict()
        data["name"] += {POOLED: "", SINGLE: "-mm1", SINGLE_SHARED: "-mm1-shared"}[self.queue]
        if self.occupancy_percent != 100:
            data["name"] += f"-occupancy{self.occupancy_percent}"
        for queue in (call["queue"] for call in data["calls"]):
            queue["arrivals_per_day"] *= self.occupancy_percent / 100
            if self.queue != POOLED:
                queue["model"] = "M/M/1"
            if self.queue == SINGLE_SHARED:
                queue["capacity"] //= queue["berths"]
        return service_from_dict(data)


@dataclass(frozen=True)
class Experiment:
    """The exact front of each cell of a variant, and perhaps runs of one algorithm on it."""

    variant: Variant
    algorithm: str | None = None
    runs: int = 0


@dataclass(frozen=True)
class ReproductionDesign:
    """The size of a reproduction. The defaults are the paper's settings, but for the runs of the last two parts."""

    runs: int = 15
    occupancy_runs: int = 3
    draw_runs: int = 5
    population: int = 100
    generations: int = 1000
    speeds_knots: tuple[int, ...] = SPEEDS_KNOTS
    parts: tuple[str, ...] = PARTS

    @property
    def cells(self) -> list[Cell]:
        """The cells that have a feasible schedule. No variant changes a distance or a total of handling."""
        pairs = itertools.product(self.speeds_knots, FLEET_SIZES)
        return [Cell(vessels, speed) for speed, vessels in pairs if _is_feasible(Cell(vessels, speed))]

    def experiments(self, part: str) -> list[Experiment]:
        """What one of `PARTS` needs. Parts may share experiments."""
        base = Experiment(Variant(), "mogwo", self.runs)
        if part == "tables":
            single = Experiment(Variant(queue=SINGLE), "mogwo", self.runs)
            return [base, single, Experiment(Variant(), "nsga2", self.runs), Experiment(Variant(queue=SINGLE_SHARED))]
        if part == "occupancy":
            others = [Variant(occupancy_percent=percent) for percent in OCCUPANCIES_PERCENT if percent != 100]
            return [base, *(Experiment(variant, "mogwo", self.occupancy_runs) for variant in others)]
        experiments = []
        for draw in DRAWS[1:]:
            # Only the first claim is judged on runs. The others need fronts alone.
            experiments += [Experiment(Variant(draw), name, self.draw_runs) for name in NAMES]
            experiments += [Experiment(Variant(draw, queue)) for queue in (SINGLE, SINGLE_SHARED)]
            ends = (OCCUPANCIES_PERCENT[0], OCCUPANCIES_PERCENT[-1])
            experiments += [Experiment(Variant(draw, occupancy_percent=percent)) for percent in ends]
        return experiments


FULL = ReproductionDesign()
QUICK = ReproductionDesign(runs=3, occupancy_runs=1, generations=20, parts=("tables", "occupancy"))


@functools.cache
def _is_feasible(cell: Cell) -> bool:
    try:
        cell.scope.fleet_sizes(Variant().instance)
    except InputError:
        return False
    return True
