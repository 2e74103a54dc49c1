"""A base for pymoo algorithms that keep an archive, and work on arrays instead of an object for each solution."""

from abc import abstractmethod
from typing import Any, NamedTuple, Self

import moocore
import numpy as np
from numpy.typing import NDArray
from pymoo.core.algorithm import Algorithm
from pymoo.core.evaluator import Evaluator
from pymoo.core.population import Population
from pymoo.util.display.multi import MultiObjectiveOutput

from ...common import Floats, InputError

Indices = NDArray[np.int64]
# An equality constraint counts as kept within this much, as it does in pymoo.
_EQUALITY_TOLERANCE = 1e-4


class Solutions(NamedTuple):
    """Evaluated solutions, one in each row, under pymoo's names.

    Attributes:
        X: The variables, of shape (solutions, variables).
        F: The objectives, of shape (solutions, objectives).
        G: The inequality constraints, which are kept at 0 or less. It has no columns if there are none.
        H: The equality constraints, which are kept at 0. It has no columns if there are none.
    """

    X: Floats
    F: Floats
    G: Floats
    H: Floats

    def take(self, rows: NDArray[Any]) -> Self:
        """Return the solutions in `rows`, an array of indices or a mask."""
        return self._make(column[rows] for column in self)

    def join(self, other: Self) -> Self:
        """Return these solutions, followed by those of `other`."""
        return self._make(map(np.concatenate, zip(self, other, strict=True)))

    def violation(self) -> Floats:
        """Return by how much each solution breaks its constraints in all, of shape (solutions,). 0 is feasible."""
        return self.G.clip(0).sum(axis=1) + (abs(self.H) - _EQUALITY_TOLERANCE).clip(0).sum(axis=1)

    def non_dominated(self, *, keep_ties: bool) -> Self:
        """Select the non-dominated solutions among those that violate the constraints least: one or more, none twice.

        With `keep_ties`, solutions with equal objectives but different variables all stay.
        """
        violation = self.violation()
        violation[np.isnan(violation) | ~np.isfinite(self.F).all(axis=1)] = np.inf
        rows = np.flatnonzero(violation == violation.min())
        if np.isinf(violation[rows[0]]):
            return self.take(rows[-1:])
        rows = rows[moocore.is_nondominated(self.F[rows], keep_weakly=keep_ties)]
        # Each row's bytes are a dictionary key, which drops repeated rows faster than `np.unique` does.
        positions = self.X[rows].view(f"V{self.X[0].nbytes}").ravel().tolist()
        return self.take(np.fromiter(dict(zip(positions, rows.tolist(), strict=True)).values(), dtype=np.int64))


class _LazyPopulation:
    """One of pymoo's population attributes. It takes `Solutions`, and builds their objects only if it is read."""

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = f"_{name}"

    def __set__(self, algorithm: Algorithm, value: Solutions | Population | None) -> None:
        setattr(algorithm, self._name, value)

    def __get__(self, algorithm: Algorithm | None, owner: type) -> Any:
        value = getattr(algorithm, self._name, None)
        if isinstance(value, Solutions):
            value = Population.new(**value._asdict())
            value.apply(lambda individual: individual.evaluated.update("FGH"))
            setattr(algorithm, self._name, value)
        return value


class ArrayAlgorithm(Algorithm):
    """A pymoo algorithm that works on arrays. `minimize`, callbacks and ask-and-tell work as usual.

    A subclass gives `_propose` and `_select`. `pop` is the latest generation, and `opt` is the archive.
    """

    pop: Any = _LazyPopulation()
    off: Any = _LazyPopulation()
    opt: Any = _LazyPopulation()
    n_iter: Any
    problem: Any
    random_state: Any
    termination: Any

    def __init__(self, pop_size: int, **kwargs: Any) -> None:
        if not isinstance(pop_size, int | np.integer) or pop_size < 1:
            raise InputError(f"pop_size must be a whole number of 1 or more, got {pop_size}")
        super().__init__(**{"termination": ("n_gen", 1000), "output": MultiObjectiveOutput(), **kwargs})
        self.pop_size = pop_size

    @abstractmethod
    def _propose(self, latest: Solutions, archive: Solutions) -> Floats:
        """Return the next generation's variables, of shape (pop_size, variables)."""

    @abstractmethod
    def _select(self, candidates: Solutions) -> Solutions:
        """Return the next archive. `candidates` holds the last archive, followed by the new generation."""

    def next(self) -> None:
        """Run one generation.

        Building pymoo's object for each solution costs more than evaluating it. So they are built only for the first
        generation, and where the user's own evaluator or archive needs them.
        """
        watched = type(self.evaluator) is not Evaluator or self.evaluator.callback or self.archive is not None
        if watched or not self.is_initialized:
            super().next()
            return
        x = self._propose(self._latest, self._elite)
        values = self.problem.evaluate(x, return_values_of=["F", "G", "H"], algorithm=self)
        self.evaluator.n_eval += len(x)
        self._accept(Solutions(x, *values))
        self._post_advance()
        if self.termination.has_terminated():
            self.finalize()

    def _setup(self, problem: Any, **kwargs: Any) -> None:
        if not problem.has_bounds() or not np.isfinite(problem.bounds()).all():
            raise InputError(f"{type(self).__name__} needs a problem with finite bounds on all its variables")

    def _sample(self) -> Floats:
        return self.random_state.uniform(*self.problem.bounds(), size=(self.pop_size, self.problem.n_var))

    def _accept(self, generation: Solutions) -> None:
        self._elite = self._select(self._elite.join(generation) if self.is_initialized else generation)
        self.pop = self.off = self._latest = generation

    def _initialize_infill(self) -> Population:
        return Population.new(X=self._sample())

    def _infill(self) -> Population:
        return Population.new(X=self._propose(self._latest, self._elite))

    def _advance(self, infills: Any = None, **kwargs: Any) -> None:
        self._accept(Solutions(*(infills.get(name).astype(float) for name in Solutions._fields)))

    _initialize_advance = _advance

    def _set_optimum(self) -> None:
        self.opt = self._elite


class RandomSearch(ArrayAlgorithm):
    """Random search, which any algorithm should beat: it samples the box uniformly and keeps what is non-dominated."""

    def __init__(self, pop_size: int = 100) -> None:
        super().__init__(pop_size)

    def _propose(self, latest: Solutions, archive: Solutions) -> Floats:
        return self._sample()

    def _select(self, candidates: Solutions) -> Solutions:
        return candidates.non_dominated(keep_ties=False)
