"""One run of one algorithm: seeded, held to its budget, recorded, and never raising the algorithm's errors."""

import contextlib
import os
import sys
import threading
import time
import traceback
from dataclasses import dataclass, field
from typing import Any

import moocore
import numpy as np

from ...common import Floats, ShipfrontError, undisclosed
from ...formulation import Outcomes, Scope, Simulator
from ...instances import AnyInstance
from ..encoding import Encoding
from ..marks import Mark
from ..problem import BudgetSpent, objective_scales
from ..programs import run_program
from .arithmetic import name_arithmetic
from .driver import drive, returned_variables, warm_up
from .patches import patched
from .program_arguments import marks_of_arguments
from .provenance import library_versions
from .recipe import Recipe
from .recording import Improvements, Recorder, feasible
from .seeding import seed_numba
from .shared_budget import Account, RunProblem, WillNotStop
from .watchdog import Stalled, with_patience

DEFAULT_PATIENCE_SECONDS = 120.0
# Long enough for the end of a program's standard error, and short enough for a cell of `scores.csv`.
_MESSAGE_LENGTH = 1000
# Runs on the threads of one cluster worker would share the global random state and the clock.
_ONE_AT_A_TIME = threading.Lock()


@dataclass(frozen=True)
class TrialResult:
    """What a run leaves behind.

    Attributes:
        message: Why it failed; empty if it did not.
        evaluations: How many schedules it evaluated.
        cpu_seconds: Its CPU time, with that of the programs that it started.
        final: The feasible schedules that are scored as its result.
        best: The improvements that still stand at its end, even if it failed. They are held against the front.
        improvements: Its record. It is empty if it failed.
        marks: What a reader of its score must know.
        fingerprint: A hash of all the schedules that it evaluated.
        libraries: The versions of the packages that its code imported.
        arithmetic: What `name_arithmetic` gave where it ran. A study keeps it in its manifest, not with the run.
    """

    message: str
    evaluations: int
    cpu_seconds: float
    final: Outcomes
    best: Outcomes
    improvements: Improvements
    marks: tuple[Mark, ...] = ()
    fingerprint: str = ""
    libraries: dict[str, str] = field(default_factory=dict)
    arithmetic: str = ""


@dataclass(frozen=True)
class Trial:
    """One run, of `population * generations` evaluations.

    It is interrupted and fails if it evaluates nothing for `patience_seconds`, and then has `grace_seconds` to unwind.
    """

    instance: AnyInstance
    scope: Scope
    recipe: Recipe
    population: int
    generations: int
    seed: int
    patience_seconds: float = DEFAULT_PATIENCE_SECONDS
    grace_seconds: float = 2.0

    def run(self) -> TrialResult:
        """Do the run. Whatever goes wrong in the algorithm becomes the result's `message`."""
        account = Account(self.instance, self.population * self.generations)
        account.marks |= self.recipe.marks
        with _ONE_AT_A_TIME, contextlib.redirect_stdout(sys.stderr):
            self._load_compiled_code()
            started = _cpu_seconds()
            try:
                final, message = self._final_set(account, self._search(account)), ""
            except (Exception, SystemExit, Stalled) as error:
                final, message = None, self._explain(error)
            seconds = _cpu_seconds() - started
        return self._result(account, final, message, seconds, library_versions(self.recipe.packages))

    def lost(self, message: str) -> TrialResult:
        """The result of a run whose process died, with this as its message."""
        return self._result(Account(self.instance, 0), None, message, 0.0, {})

    def _search(self, account: Account) -> Floats:
        """Let the algorithm spend its budget, and return the variables of its result."""

        def work() -> Any:
            seed_numba(self.seed)
            return drive(self.recipe, problem, self.population, self.generations, self.seed)

        with account.opened(), patched(self.seed, account.marks):
            problem = RunProblem(self.instance, self.scope, account, scaled=self.recipe.scaled)
            if self.recipe.command:
                return self._run_program(problem, account)
            try:
                result = with_patience(work, lambda: account.evaluations, self.patience_seconds, self.grace_seconds)
            except (Exception, SystemExit, Stalled, WillNotStop):
                # Libraries wrap `BudgetSpent` in errors of their own, or swallow it and stumble later.
                if not account.refusals:
                    raise
                result = None
            return returned_variables(result, problem.n_var)

    def _run_program(self, problem: RunProblem, account: Account) -> Floats:
        """The protocol has its own timeout, so that a stall is reported with the end of its standard error."""
        # A cluster's worker may lack the folder in which the command was given.
        folder = self.recipe.folder if self.recipe.folder and self.recipe.folder.is_dir() else None
        with undisclosed():
            account.marks |= marks_of_arguments(self.recipe.command, folder, self.instance, self.scope)
        try:
            x = run_program(
                self.recipe.command, problem, self.population, self.seed, self.patience_seconds, folder=folder
            )
        except BudgetSpent:
            account.refusals += 1
            x = None
        return returned_variables(x, problem.n_var)

    def _final_set(self, account: Account, x: Floats) -> Outcomes:
        """What the algorithm returned, simulated again: its own values are not trusted."""
        final = feasible(self.instance, self._simulate(x))
        was_evaluated = account.recorder.matches(final).all()
        # A program that returns its whole last batch, of which only a part was answered, has overshot too.
        at_budget = account.refusals or (self.recipe.command and account.evaluations == account.budget and len(x))
        if at_budget and not (len(x) and was_evaluated):
            account.marks.add(Mark.PAST_BUDGET)
            best = self._best(account.recorder)
            return best.rows(moocore.is_nondominated(best.objectives)) if len(best.vessels) else best
        if not was_evaluated:
            raise ShipfrontError("it returned solutions that it had not evaluated within its budget")
        # Under a constraint, pymoo and others return nothing if they have found nothing feasible. That is no fault.
        found_nothing = account.evaluations and not len(account.recorder.best_schedules()[0])
        if not len(x) and not found_nothing:
            raise ShipfrontError("it returned no solutions")
        return final

    def _result(
        self, account: Account, final: Outcomes | None, message: str, cpu_seconds: float, libraries: dict[str, str]
    ) -> TrialResult:
        # A failed run scores as the empty set, but what it evaluated is still checked against the front.
        scored = account.recorder if final else Recorder(self.instance)
        return TrialResult(
            message=message,
            evaluations=account.evaluations,
            cpu_seconds=cpu_seconds,
            final=final or self._best(scored),
            best=self._best(account.recorder),
            improvements=scored.improvements(),
            marks=tuple(mark for mark in Mark if mark in account.marks),
            fingerprint=scored.fingerprint(),
            libraries=libraries,
            arithmetic=name_arithmetic(built_in=self.recipe.built_in),
        )

    def _simulate(self, x: Floats) -> Outcomes:
        return Simulator(self.instance).population(*Encoding(self.instance, self.scope).decode(x))

    def _best(self, recorder: Recorder) -> Outcomes:
        return Simulator(self.instance).population(*recorder.best_schedules())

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

    def _load_compiled_code(self) -> None:
        """Otherwise the first run of each process would be charged for it."""
        Recorder(self.instance)(self._simulate(np.zeros((2, Encoding(self.instance, self.scope).variables))))
        seed_numba(0)
        if self.recipe.scaled:
            objective_scales(self.instance, self.scope)
        if self.recipe.factory:
            warm_up(self.recipe.factory)


def _cpu_seconds() -> float:
    """The CPU time of this process, and of its children that have ended."""
    times = os.times()
    return time.process_time() + times.children_user + times.children_system
