"""The problem of a run. However it is copied, all the copies share one budget and one record."""

import contextlib
import os
import secrets
import threading
from collections.abc import Callable, Iterator
from typing import Any

from ...common import ShipfrontError, undisclosed
from ...formulation import Outcomes, Scope
from ...instances import AnyInstance
from ..marks import Mark
from ..problem import BudgetSpent, ScheduleProblem
from .recording import Recorder
from .scaling_check import caller_needs_scaling

# An algorithm may catch `BudgetSpent` and try again. After this many refusals it is plainly not going to stop.
_MAX_REFUSALS = 1000
# The accounts of this process, by token. A copy of a problem holds only the token.
_OPEN: dict[str, "Account"] = {}


class WillNotStop(BaseException):
    """Ends an algorithm that swallows `BudgetSpent`. It is no `Exception`, so the algorithm's handlers let it pass."""


class Account:
    """What one run has spent and found. `refusals` counts the batches that did not fit the budget."""

    def __init__(self, instance: AnyInstance, budget: int) -> None:
        self.budget = budget
        self.evaluations = 0
        self.refusals = 0
        self.recorder = Recorder(instance)
        self.marks: set[Mark] = set()
        self.token = secrets.token_hex(8)
        self.process = os.getpid()
        self.batches = 0
        self._lock = threading.Lock()

    @contextlib.contextmanager
    def opened(self) -> Iterator[None]:
        """Let problems draw on the account. Afterwards not even a thread that the algorithm left running can."""
        _OPEN[self.token] = self
        try:
            yield
        finally:
            with self._lock:
                del _OPEN[self.token]

    def spend(self, x: Any, simulate: Callable[[Any], Outcomes]) -> Outcomes:
        """Simulate, count and record the rows of `x`. Raise `BudgetSpent` after those that fit, if some do not."""
        with self._lock, undisclosed():
            allowed = min(len(x), self.budget - self.evaluations) if self.token in _OPEN else 0
            outcomes = simulate(x[:allowed])
            self.evaluations += allowed
            self.batches += 1
            self.recorder(outcomes)
            if allowed == len(x):
                return outcomes
            self.refusals += 1
            if self.refusals > _MAX_REFUSALS:
                raise WillNotStop
            raise BudgetSpent(f"the budget of {self.budget} evaluations is spent")


class RunProblem(ScheduleProblem):
    """A `ScheduleProblem` whose shallow, deep and pickled copies all draw on one open account, from any thread."""

    def __init__(self, instance: AnyInstance, scope: Scope, account: Account, *, scaled: bool) -> None:
        self._token = account.token
        super().__init__(
            instance, vessels=scope.vessels, speed_knots=scope.speed_knots, budget=account.budget, scaled=scaled
        )

    @property
    def evaluations(self) -> int:
        """How many schedules this problem and all its copies have evaluated."""
        return self._account().evaluations

    @evaluations.setter
    def evaluations(self, count: int) -> None:  # pyright: ignore[reportIncompatibleVariableOverride]
        """Only evaluating changes a run's count."""

    def _account(self) -> Account:
        account = _OPEN.get(self._token)
        # A forked process inherits the account, but what it spent there would be lost.
        if account is None or account.process != os.getpid():
            raise ShipfrontError(
                "the problem was used in another process, or after its run, where its evaluations cannot be counted; "
                "evaluate in the run's own process (threads are fine), and let --workers spread the runs"
            )
        return account

    def _mark(self, mark: Mark) -> None:
        self._account().marks.add(mark)

    def _spend(self, x: Any) -> Outcomes:
        account = self._account()
        # Checking is slow, so only batches 0, 1, 2, 4, 8... are. Some libraries make their algorithm after batch 0.
        if not self.scaled and account.batches.bit_count() <= 1 and caller_needs_scaling(f"{__package__}.trial"):
            account.marks.add(Mark.UNSCALED)
        return account.spend(x, self._outcomes)
