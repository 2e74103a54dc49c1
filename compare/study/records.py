"""What a study is made of: its settings, its cases and its runs."""

from dataclasses import dataclass

import moocore
import numpy as np
from numpy.typing import NDArray

from ...common import InputError
from ...formulation import Front, Outcomes, Point, Scope
from ...heuristics import Improvements
from ...instances import Instance

MAX_RUNS, MAX_POPULATION, MAX_GENERATIONS, MAX_SEED = 10_000, 10_000, 1_000_000, 2**31 - 1
_BUDGETS_PER_DECADE = 8


@dataclass(frozen=True)
class Settings:
    """What is run on every case: each algorithm `runs` times, with the seeds `seed`, `seed + 1` and so on."""

    algorithms: tuple[str, ...] = ("mogwo", "nsga2")
    runs: int = 15
    population: int = 100
    generations: int = 1000
    seed: int = 1

    def __post_init__(self) -> None:
        ranges = {
            "runs": (1, MAX_RUNS),
            "population": (4, MAX_POPULATION),
            "generations": (1, MAX_GENERATIONS),
            "seed": (0, MAX_SEED),
        }
        for name, (least, most) in ranges.items():
            value = getattr(self, name)
            if not isinstance(value, int) or not least <= value <= most:
                raise InputError(f"{name}: must be a whole number from {least} to {most:,}, got {value}")
        if isinstance(self.algorithms, str) or not self.algorithms:
            raise InputError("algorithms: must be a list of one or more names")

    @property
    def evaluations(self) -> int:
        """The budget of every run."""
        return self.population * self.generations

    @property
    def seeds(self) -> range:
        return range(self.seed, self.seed + self.runs)

    @property
    def budgets(self) -> NDArray[np.int64]:
        """Log-spaced counts of evaluations, from one population to the whole budget."""
        steps = 1 + round(_BUDGETS_PER_DECADE * np.log10(self.generations))
        return np.unique(np.geomspace(self.population, self.evaluations, max(steps, 2)).round().astype(np.int64))


@dataclass(frozen=True)
class Task:
    """A case to study. Without a `front`, the bundled one is taken, or else it is solved."""

    instance: Instance
    scope: Scope = Scope()
    label: str | None = None
    front: Front | None = None


@dataclass(frozen=True)
class Case:
    """An instance, the scope that its runs search, and the front that they are scored against.

    The `label` is unique in a study, and is the `instance` column of its tables.
    """

    label: str
    instance: Instance
    scope: Scope
    front: Front


@dataclass(frozen=True)
class Run:
    """One algorithm on one case with one seed.

    `final` is what the algorithm returned, simulated again; it is empty if the run failed, and `message` says why.
    `beats_front` holds the schedules that lie below the front's bounds, which proves the front wrong.
    """

    case: str
    algorithm: str
    seed: int
    message: str
    evaluations: int
    cpu_seconds: float
    final: Outcomes
    improvements: Improvements
    beats_front: tuple[Point, ...] = ()

    @property
    def failed(self) -> bool:
        return bool(self.message)

    @property
    def status(self) -> str:
        return "failed" if self.failed else "ok"

    def best_so_far(self, evaluations: int | None = None) -> NDArray[np.float64]:
        """The non-dominated objectives among the first `evaluations` schedules; by default, among all."""
        seen = self.improvements.objectives
        if evaluations is not None:
            seen = seen[self.improvements.evaluation <= evaluations]
        return moocore.filter_dominated(seen) if len(seen) else seen
