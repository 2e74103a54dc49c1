"""What a study is made of: its settings, its cases and its runs."""

import dataclasses
import functools
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

import moocore
import numpy as np
from numpy.typing import NDArray

from ...common import InputError
from ...formulation import Front, Outcomes, Point, Scope
from ...formulation.fronts import refute
from ...heuristics import Improvements, Mark
from ...heuristics.running import TrialResult
from ...instances import AnyInstance
from ..baselines import curve_budgets

MAX_RUNS = 10_000
MAX_POPULATION = 10_000
MAX_GENERATIONS = 1_000_000
# numpy's global generator takes seeds below 2**32, and the later runs' seeds lie above the first.
MAX_SEED = 2**31 - 1


@dataclass(frozen=True)
class Settings:
    """What is run on every case: each algorithm `runs` times, with the seeds `seed`, `seed + 1` and so on.

    Attributes:
        algorithms: The algorithms, in a tuple or by name in a dict. Each is a string as for `--algorithm`, a pymoo
            algorithm, a class or a function, or one of these in `Scaled`. There may be none in a study of bundled
            runs or of results from files.
        runs: How many runs each makes on each case, from 1 to 10,000.
        population: The population size, from 4 to 10,000.
        generations: Every run gets `population * generations` evaluations.
        seed: The first run's seed.

    Raises:
        InputError: A value is out of its range.

    Example:
        >>> from pymoo.algorithms.moo.spea2 import SPEA2
        >>> Settings({"SPEA2": SPEA2(), "Baseline": "nsga2"}, runs=5, generations=200).evaluations
        20000
    """

    algorithms: Sequence[Any] | Mapping[str, Any] = ("mogwo", "nsga2")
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
        if isinstance(self.algorithms, str) or not isinstance(self.algorithms, Collection):
            raise InputError("algorithms: must be a list, even of one, or a dict by name")

    @property
    def evaluations(self) -> int:
        """The budget of every run."""
        return self.population * self.generations

    @property
    def seeds(self) -> range:
        """The seeds of each algorithm's runs on each case."""
        return range(self.seed, self.seed + self.runs)

    @property
    def budgets(self) -> NDArray[np.int64]:
        """Log-spaced counts of evaluations, from one population to the whole budget."""
        return curve_budgets(self.population, self.generations)


@dataclass(frozen=True)
class Task:
    """What to study: an instance, and optionally a part of its front.

    Attributes:
        instance: The instance.
        scope: The fleet size and planned speed that are fixed, for the runs and the front.
        label: Its name in the study. By default it is the instance's name.
        front: The front to score against. By default the bundled one is taken, or else it is solved.
    """

    instance: AnyInstance
    scope: Scope = Scope()
    label: str | None = None
    front: Front | None = None


@dataclass(frozen=True)
class Case:
    """A task with its front settled.

    Attributes:
        label: Unique in a study. It is the `instance` column of the study's tables.
        instance: The instance.
        scope: The part of the instance that the runs search.
        front: What the runs are scored against.
    """

    label: str
    instance: AnyInstance
    scope: Scope
    front: Front

    @functools.cached_property
    def _steps(self) -> tuple[NDArray[np.int64], NDArray[np.float64]]:
        """The late calls at which a bound ends, and `highest[vessels, step]`: the highest bound from that step on."""
        steps = np.unique([0, self.instance.arrivals, *(bound.late_to for bound in self.front.bounds)])
        sizes = np.arange(self.instance.vessel_range[1] + 1)
        least = self.front.least_fuel_tonnes(sizes[:, None], steps)
        return steps, np.maximum.accumulate(least[:, ::-1], axis=1)[:, ::-1]

    def _below_bounds(self, best: Outcomes) -> tuple[Point, ...]:
        """Those of a run's best schedules that refute the front. Whatever else it evaluated is no better than one."""
        if self.front.resolution is not None:
            return tuple(map(best.point, np.flatnonzero(refute(self.instance, self.front, best)).tolist()))
        steps, highest = self._steps
        near = best.rows(best.sea_fuel_tonnes < highest[best.vessels, np.searchsorted(steps, best.late_calls)])
        if not len(near.vessels):
            return ()
        # A bound holds for fewer late calls too, so each schedule is held to the highest from its own count up.
        late_calls = np.maximum(near.late_calls[:, None], steps)
        hardest = self.front.least_fuel_tonnes(near.vessels[:, None], late_calls).argmax(axis=1)
        as_late = dataclasses.replace(near, late_calls=np.maximum(near.late_calls, steps[hardest]))
        beaten = refute(self.instance, self.front, as_late)
        return tuple(map(near.point, np.flatnonzero(beaten).tolist()))


@dataclass(frozen=True)
class Origin:
    """Where a run was made.

    Attributes:
        kind: "here" for a run of this study, "bundled" for one that came with shipfront, and "outside" for a set
            that was read from a user's file.
        version: For a bundled run, the version of shipfront that made it.
        source: For an outside run, the file and the set in it.
        unchecked: For an outside run, what had to be taken on trust: always "budget", and "values" too if no
            schedules came with them.
        flags: For an outside run, what is wrong with its set, a sentence each. It must not win silently.
        planned_evaluations: For a bundled run in a study with a smaller budget, the budget that it was made with.
            Its final set is then its best set so far. Otherwise 0.
        thinned_history: Whether it is a bundled run whose times to the targets of `anytime_score` must be read off
            its thinned record. It may then have reached one with up to 25% fewer evaluations.
    """

    kind: Literal["here", "bundled", "outside"] = "here"
    version: str = ""
    source: str = ""
    unchecked: tuple[str, ...] = ()
    flags: tuple[str, ...] = ()
    planned_evaluations: int = 0
    thinned_history: bool = False


@dataclass(frozen=True)
class Run:
    """One algorithm on one case with one seed.

    Attributes:
        case: The case's label.
        algorithm: The algorithm's name.
        seed: The seed. For an outside run, it is the run's number.
        message: Why the run failed; empty if it did not.
        evaluations: How many schedules it evaluated. For an outside run, it is where its history ends, or 0.
        cpu_seconds: Its CPU time. It is NaN for a bundled or an outside run.
        final: The feasible schedules that it returned, simulated again. It is empty if the run failed.
            What a bundled or an outside run does not have is NaN: see `has_schedules`.
        improvements: Its record. A bundled run keeps only the improvements that a report's measures depend on.
            For an outside run without a history it is the final set, dated at the study's budget.
        beats_front: The schedules that lie below the front's bounds, which proves the front wrong.
        marks: What a reader of its score must know, such as that it ran past its budget.
        fingerprint: A hash of all the schedules that it evaluated. Two runs with the same one are copies of one
            run. It is empty where that cannot be told.
        libraries: The version of each installed package that the algorithm's code imported.
        origin: Where it was made.
        hitting_times: For a bundled run, the evaluation at which its whole record reached each target of
            `anytime_score`, and infinite for never. It is empty where they follow from `improvements`.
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
    marks: tuple[Mark, ...] = ()
    fingerprint: str = ""
    libraries: dict[str, str] = field(default_factory=dict)
    origin: Origin = Origin()
    hitting_times: tuple[float, ...] = ()

    @property
    def failed(self) -> bool:
        """Whether the run failed, and so scores as the empty set."""
        return bool(self.message)

    @property
    def status(self) -> str:
        """The `status` column of `scores.csv`: "ok" or "failed"."""
        return "failed" if self.failed else "ok"

    @property
    def has_record(self) -> bool:
        """Whether it is known when the run found what. For an outside run it is, if its file has a history."""
        return self.origin.kind != "outside" or self.evaluations > 0

    @property
    def has_schedules(self) -> bool:
        """Whether `final` has speeds and transit times. Bundled runs, and files of objectives alone, lack them."""
        return not np.isnan(self.final.speed_knots).any()

    def best_so_far(self, evaluations: int | None = None) -> NDArray[np.float64]:
        """The non-dominated objectives among the feasible schedules that the run had evaluated by some time.

        Args:
            evaluations: Look at this many of its first evaluations. By default, look at all.

        Returns:
            Cost, CO2 and unreliability, of shape (points, 3).
        """
        seen = self.improvements.objectives
        if evaluations is not None:
            seen = seen[self.improvements.evaluation <= evaluations]
        return moocore.filter_dominated(seen) if len(seen) else seen


def run_of(case: Case, algorithm: str, seed: int, result: TrialResult, origin: Origin) -> Run:
    """Make a stored result a run of a study, and hold what it evaluated to the front's bounds."""
    kept = {key: value for key, value in vars(result).items() if key not in ("best", "arithmetic")}
    return Run(case.label, algorithm, seed, beats_front=case._below_bounds(result.best), origin=origin, **kept)
