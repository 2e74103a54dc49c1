"""The multi-objective grey wolf optimizer."""

from typing import Any

import numpy as np

from ...common import Floats, InputError
from .array_algorithm import ArrayAlgorithm, Solutions
from .grid import Indices, draw_members, grid_cells

_LEADERS = 3


class MOGWO(ArrayAlgorithm):
    """Mirjalili, Saremi, Mirjalili and Coelho (2016), Expert Systems with Applications 47:106.

    Each wolf draws three leaders from the sparse cells of an archive of non-dominated solutions, and moves to the mean
    of three random points around them. The steps shrink to nothing as the termination criterion nears its end, so give
    it a count of generations or evaluations. It takes any box-bounded problem; with constraints, the archive holds the
    least infeasible. There is no mutation, so a pack that has gathered on a local front stays there.

    The archive is as large as the pack, unless `archive_size` is given.
    A cell's weight is `count ** -leader_pressure` for leading, and `count ** deletion_pressure` for leaving a full
    archive. The grid has `divisions` cells an objective, over the archive's range widened by `inflation` on each side.
    `A` is a vector, as printed. With `scalar_steps` it is one number for two of the three leaders, as in most copies
    of the authors' MATLAB code.
    """

    def __init__(
        self,
        pop_size: int = 100,
        archive_size: int | None = None,
        divisions: int = 10,
        inflation: float = 0.1,
        leader_pressure: float = 4.0,
        deletion_pressure: float = 2.0,
        scalar_steps: bool = False,
        **kwargs: Any,
    ) -> None:
        super().__init__(pop_size, **kwargs)
        archive_size = pop_size if archive_size is None else archive_size
        if not all(isinstance(count, int | np.integer) and count >= 1 for count in (archive_size, divisions)):
            raise InputError("archive_size and divisions must be whole numbers of 1 or more")
        if not all(0 <= number <= 20 for number in (inflation, leader_pressure, deletion_pressure)):
            raise InputError("inflation, leader_pressure and deletion_pressure must be from 0 to 20")
        self.archive_size, self.divisions, self.inflation = archive_size, divisions, inflation
        self.leader_pressure, self.deletion_pressure = leader_pressure, deletion_pressure
        self.scalar_steps = scalar_steps

    def _propose(self, latest: Solutions, archive: Solutions) -> Floats:
        chosen = draw_members(self._cells(archive), -self.leader_pressure, len(latest.X), _LEADERS, self.random_state)
        leaders = archive.X[chosen.T]
        a = 2 * (1 - self.termination.perc)
        distance = abs(2 * self.random_state.random(leaders.shape) * leaders - latest.X)  # D = |C leader - x|
        steps = 2 * a * self.random_state.random(leaders.shape) - a  # A
        if self.scalar_steps:
            steps[1:] = steps[1:, :, :1]
        return (leaders - steps * distance).mean(axis=0).clip(*self.problem.bounds())

    def _select(self, candidates: Solutions) -> Solutions:
        archive = candidates.non_dominated(keep_ties=True)
        excess = len(archive.X) - self.archive_size
        if excess <= 0:
            return archive
        leaving = draw_members(self._cells(archive), self.deletion_pressure, 1, excess, self.random_state)
        return archive.take(np.delete(np.arange(len(archive.X)), leaving[0]))

    def _cells(self, archive: Solutions) -> Indices:
        """The grid is laid anew for every draw, so that no cell index is ever stale."""
        return grid_cells(np.nan_to_num(archive.F), self.divisions, self.inflation)
