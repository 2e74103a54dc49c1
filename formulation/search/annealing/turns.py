"""When annealing gets a turn beside a branch and bound."""

from abc import ABC, abstractmethod

from ...solvers import StoppingCriterion
from ..tree import SearchTree

_ROUNDS_PER_TURN = 12
# Wait 1.1 times as long after a gain, and twice as long otherwise. So annealing takes ever less of a long proof.
_PAUSE_GROWTH_AFTER_GAIN = 1.1
_PAUSE_GROWTH_OTHERWISE = 2.0
# This close to the time limit the pauses stay short, since the points may be all that the user gets.
_LAST_SECONDS = 4.0


class Turns(ABC):
    """Annealing for a `tree`, in turns that come ever more seldom."""

    # The first turn comes after this many of the search's steps.
    _first_pause_steps = 3.0

    def __init__(self, tree: SearchTree) -> None:
        self._tree = tree
        self._pause_steps = self._steps_to_wait = self._first_pause_steps

    @abstractmethod
    def search(self, rounds: int, stop: StoppingCriterion) -> None:
        """Run some rounds of chains, or fewer if `stop` says so."""

    @abstractmethod
    def exchange(self) -> bool:
        """Hand the tree the schedules that it lacks. True if the tree gained."""

    def take_turn(self, stop: StoppingCriterion) -> bool:
        """Anneal for some rounds, and exchange schedules with the tree. Return whether the tree gained."""
        self.search(_ROUNDS_PER_TURN, stop)
        with self._tree.lock:
            return self.exchange()

    def take_turn_if_due(self, stop: StoppingCriterion) -> None:
        """Count one step of the search, and take a turn if the pause is over."""
        self._steps_to_wait -= 1
        if stop.seconds_left < _LAST_SECONDS:
            self._steps_to_wait = min(self._steps_to_wait, self._first_pause_steps)
        if self._steps_to_wait <= 0:
            self._pause_steps *= _PAUSE_GROWTH_AFTER_GAIN if self.take_turn(stop) else _PAUSE_GROWTH_OTHERWISE
            self._steps_to_wait = self._pause_steps
