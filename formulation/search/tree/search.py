"""The interface of a branch and bound, and its report of progress."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, ClassVar

from ....common import CompileUnit
from ...solvers import StoppingCriterion
from .params import SolveParams
from .search_tree import SearchTree


@dataclass(frozen=True)
class Step:
    """Where a proof stands: it is proving the least fuel of `vessels` ships with at most `late_calls` late calls.

    Attributes:
        vessels: The fleet size that is being searched.
        late_calls: The most late calls that are still open there.
        gap: The share by which the bound there still falls short of the best schedule.
        done: A rough measure of the work done, for a progress bar.
        total: What `done` is at the end.
    """

    vessels: int
    late_calls: int
    gap: float
    done: int
    total: int

    def __str__(self) -> str:
        return f"{self.vessels} ships, at most {self.late_calls} late calls, gap {self.gap:.2%}"


def step_with_share_done(vessels: int, late_calls: int, gap: float, share_done: float) -> Step:
    """Return a step whose work done is a share from 0 to 1, in thousandths."""
    return Step(vessels, late_calls, gap, max(int(1000 * share_done), 0), 1000)


class Search(ABC):
    """A branch and bound that works on the open nodes of one type in a `tree`, with up to `threads` threads.

    It may leave nodes of another type in the tree, for another search to finish.
    """

    node_type: ClassVar[type]

    def __init__(self, tree: SearchTree, stop: StoppingCriterion, threads: int) -> None:
        self.tree = tree
        self.params = tree.params
        self.stop = stop
        self.threads = threads

    @staticmethod
    @abstractmethod
    def is_valid_for(params: SolveParams) -> bool:
        """Whether all that this search assumes is true of the problem."""

    @staticmethod
    def compile_units() -> list[CompileUnit]:
        """Return the compiled code that must be loaded before `run`."""
        return []

    @abstractmethod
    def root(self, vessels: int) -> Any:
        """Return the node of all schedules of a fleet size."""

    @abstractmethod
    def run(self, seconds: float, between_steps: Callable[[], None]) -> None:
        """Search until none of its nodes is open, or for about `seconds`, but for at least one step.

        It calls `between_steps` on the calling thread, many times a second. However it ends, the tree has the
        incumbents, the bounds and all nodes that are still open.

        Raises:
            StoppedError: If the stopping criterion says so.
            SolverError: If a solver fails.
        """

    @abstractmethod
    def progress(self) -> Step | None:
        """Return where the search stands, if it can tell."""
