"""One run of one algorithm: seeded, held to its budget, recorded, and never raising the algorithm's errors."""

import contextlib
import sys
import threading
import time
import traceback
from dataclasses import dataclass

import numpy as np

from ...common import ShipfrontError
from ...formulation import Outcomes, Scope, Simulator
from ...instances import Instance
from ..algorithms import draw_members
from ..problem import ScheduleProblem
from .catalogue import Recipe
from .driver import drive
from .recording import Improvements, Recorder, feasible
from .seeding import seeded_globals
from .watchdog import Stalled, watchdog

DEFAULT_PATIENCE_SECONDS = 120.0
_MESSAGE_LENGTH = 500
# Runs on the threads of one cluster worker would share the global random state and the clock.
_ONE_AT_A_TIME = threading.Lock()


@dataclass(frozen=True)
class TrialResult:
    """`message` says why a run failed, and is empty otherwise. `best` holds the improvements that stand at the end."""

    message: str
    evaluations: int
    cpu_seconds: float
    final: Outcomes
    best: Outcomes
    improvements: Improvements


@dataclass(frozen=True)
class Trial:
    """All that the result of a run depends on."""

    instance: Instance
    scope: Scope
    recipe: Recipe
    population: int
    generations: int
    seed: int
    patience_seconds: float = DEFAULT_PATIENCE_SECONDS

    def run(self) -> TrialResult:
        recorder = Recorder(self.instance)
        problem = self._problem(recorder)
        with _ONE_AT_A_TIME, seeded_globals(self.seed), contextlib.redirect_stdout(sys.stderr):
            _load_compiled_code(problem)
            started = time.process_time()
            try:
                with watchdog(lambda: problem.evaluations, self.patience_seconds):
                    x = drive(self.recipe, problem, self.population, self.generations, self.seed)
                final = _final_set(problem, x, recorder)
            except (Exception, SystemExit, Stalled) as error:
                return self._result(problem, recorder, None, self._explain(error), time.process_time() - started)
            return self._result(problem, recorder, final, "", time.process_time() - started)

    def lost(self, message: str) -> TrialResult:
        """The result of a run whose process died."""
        recorder = Recorder(self.instance)
        return self._result(self._problem(recorder), recorder, None, message, 0.0)

    def _problem(self, recorder: Recorder) -> ScheduleProblem:
        return ScheduleProblem(
            self.instance,
            vessels=self.scope.vessels,
            speed_knots=self.scope.speed_knots,
            budget=self.population * self.generations,
            observer=recorder,
        )

    def _result(
        self, problem: ScheduleProblem, recorder: Recorder, final: Outcomes | None, message: str, cpu_seconds: float
    ) -> TrialResult:
        # A failed run scores as the empty set, but what it evaluated is still checked against the front.
        best = Simulator(self.instance).population(*recorder.best_schedules())
        improvements = (recorder if final else Recorder(self.instance)).improvements()
        final = final or problem.simulate(np.empty((0, problem.n_var)))
        return TrialResult(message, problem.evaluations, cpu_seconds, final, best, improvements)

    def _explain(self, error: BaseException) -> str:
        if isinstance(error, Stalled):
            text = f"it evaluated nothing for {self.patience_seconds:g} seconds; --patience allows more"
        else:
            text = str(error) if isinstance(error, ShipfrontError) else f"{type(error).__name__}: {error}"
        path = self.recipe.path
        lines = [
            line for frame, line in traceback.walk_tb(error.__traceback__) if frame.f_code.co_filename == str(path)
        ]
        text = " ".join(text.split())[:_MESSAGE_LENGTH].encode(errors="replace").decode() or type(error).__name__
        return f"{text} ({path.name}, line {lines[-1]})" if path and lines else text


def _final_set(problem: ScheduleProblem, x: np.ndarray, recorder: Recorder) -> Outcomes:
    """What an algorithm returned, simulated again: its own figures are not trusted."""
    # Under a constraint, pymoo and others return nothing if they have found nothing feasible. That is no fault.
    if not x.size and not (problem.n_ieq_constr and problem.evaluations):
        raise ShipfrontError("it returned no solutions")
    rows = np.unique(x, axis=0) if x.size else np.empty((0, problem.n_var))
    final = feasible(problem.instance, problem.simulate(rows))
    if (final.sea_fuel_tonnes < recorder.least_tonnes(final.vessels, final.late_calls)).any():
        raise ShipfrontError("it returned solutions that it had not evaluated within its budget")
    return final


def _load_compiled_code(problem: ScheduleProblem) -> None:
    """Otherwise the first run of each process would be charged for it."""
    Recorder(problem.instance)(problem.simulate(np.zeros(problem.n_var)))
    draw_members(np.zeros(1, dtype=np.int64), 1.0, 1, 1, np.random.default_rng(0))
