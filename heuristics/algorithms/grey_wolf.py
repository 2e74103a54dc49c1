"""The multi-objective grey wolf optimizer."""

from typing import Any

import numpy as np

from ...common import Floats, InputError, compiled
from .array_algorithm import ArrayAlgorithm, Indices, Solutions

# The alpha, beta and delta wolves.
_LEADERS = 3


class MOGWO(ArrayAlgorithm):
    """The multi-objective grey wolf optimizer, as a pymoo algorithm.

    It follows Mirjalili, Saremi, Mirjalili and Coelho (2016), Expert Systems with Applications 47:106.

    Each wolf draws three leaders from the sparse cells of an archive of non-dominated solutions, and moves to the mean
    of three random points around them. The steps shrink to nothing as the termination criterion nears its end, so give
    it a count of generations or evaluations. It takes any box-bounded problem; with constraints, the archive holds the
    least infeasible. There is no mutation, so a pack that has gathered on a local front stays there.

    Args:
        pop_size: The number of wolves.
        archive_size: The most solutions in the archive. By default it is `pop_size`.
        divisions: The number of the grid's cells along each objective.
        inflation: The share by which the grid is wider than the archive's range, on each side.
        leader_pressure: A cell with `count` members gives a leader with the weight `count ** -leader_pressure`.
        deletion_pressure: A cell of a full archive loses a member with the weight `count ** deletion_pressure`.
        scalar_steps: Whether the step `A` is one number for two of the three leaders, as in most copies of the
            authors' MATLAB code. Otherwise it is a vector for all three, as they print it.
        **kwargs: Passed on to pymoo's `Algorithm`.

    Raises:
        InputError: If a size is not a whole number of 1 or more, or another setting is not from 0 to 20.

    Example:
        >>> from pymoo.optimize import minimize
        >>> from shipfront.heuristics import MOGWO, ScheduleProblem
        >>> problem = ScheduleProblem("demo")
        >>> result = minimize(problem, MOGWO(pop_size=20), ("n_gen", 10), seed=1)
        >>> problem.evaluations, result.F.shape[1]
        (200, 3)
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
        self.archive_size = archive_size
        self.divisions = divisions
        self.inflation = inflation
        self.leader_pressure = leader_pressure
        self.deletion_pressure = deletion_pressure
        self.scalar_steps = scalar_steps

    def _propose(self, latest: Solutions, archive: Solutions) -> Floats:
        chosen = draw_members(self._cells(archive), -self.leader_pressure, len(latest.X), _LEADERS, self.random_state)
        leaders = archive.X[chosen.T]
        a = 2 * (1 - self.termination.perc)  # It falls from 2 to 0 over the run.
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
        """Return each member's cell. The grid is laid anew for every draw, so that it always fits the archive."""
        return grid_cells(np.nan_to_num(archive.F), self.divisions, self.inflation)


def grid_cells(objectives: Floats, divisions: int, inflation: float) -> Indices:
    """Lay a grid over points of shape (members, objectives), and give each one's cell. Occupied cells count from 0."""
    low, span = objectives.min(axis=0), np.ptp(objectives, axis=0)
    position = ((objectives - low) / np.where(span > 0, span, 1.0) + inflation) / (1 + 2 * inflation)
    corners = np.ascontiguousarray(np.minimum(np.floor(position * divisions), divisions - 1))
    numbers: dict[bytes, int] = {}
    keys = corners.view(f"V{corners[0].nbytes}").ravel().tolist()
    return np.array([numbers.setdefault(key, len(numbers)) for key in keys], dtype=np.int64)


def draw_members(cells: Indices, power: float, rounds: int, picks: int, random: np.random.Generator) -> Indices:
    """Draw members by roulette, and return their indices in the shape (rounds, picks).

    First a cell is drawn, with the weight `count ** power` for `count` members left, and then one of its members.
    Within a round, no member is drawn again until all have been drawn.
    """
    counts = np.bincount(cells)
    weights = np.concatenate([[0.0], np.float_power(np.arange(1, counts.max() + 1), power)])
    return compiled(_roulette)(np.argsort(cells, kind="stable"), counts, weights, random.random((rounds, picks, 2)))


def _roulette(by_cell: Indices, counts: Indices, weights: Floats, uniforms: Floats) -> Indices:
    """Run the draws. `by_cell` lists the members cell by cell, and a drawn member moves to the end of its cell."""
    starts = np.cumsum(counts) - counts
    left = counts.copy()
    drawn = np.empty(uniforms.shape[:2], dtype=np.int64)
    for turn in range(uniforms.shape[0]):
        for pick in range(uniforms.shape[1]):
            total = 0.0
            for cell in range(len(counts)):
                if pick % len(by_cell) == 0:
                    left[cell] = counts[cell]
                total += weights[left[cell]]
            rest = uniforms[turn, pick, 0] * total
            chosen = 0
            for cell in range(len(counts)):
                if left[cell] > 0:
                    chosen = cell
                    rest -= weights[left[cell]]
                    if rest < 0:
                        break
            slot = starts[chosen] + int(uniforms[turn, pick, 1] * left[chosen])
            left[chosen] -= 1
            last = starts[chosen] + left[chosen]
            drawn[turn, pick] = by_cell[slot]
            by_cell[slot], by_cell[last] = by_cell[last], by_cell[slot]
    return drawn
