"""MOGWO's grid over the objectives, and the roulette over its cells."""

import numpy as np
from numpy.typing import NDArray

from ...common import Floats, compiled

Indices = NDArray[np.int64]


def grid_cells(objectives: Floats, divisions: int, inflation: float) -> Indices:
    """Lay a grid over some points, and find the cell of each.

    Args:
        objectives: The points, of shape (members, objectives).
        divisions: The number of cells along each objective.
        inflation: The share by which the grid is wider than the points' range, on each side.

    Returns:
        Each member's cell, of shape (members,). The occupied cells are numbered from 0.
    """
    low, span = objectives.min(axis=0), np.ptp(objectives, axis=0)
    position = ((objectives - low) / np.where(span > 0, span, 1.0) + inflation) / (1 + 2 * inflation)
    corners = np.ascontiguousarray(np.minimum(np.floor(position * divisions), divisions - 1))
    numbers: dict[bytes, int] = {}
    keys = corners.view(f"V{corners[0].nbytes}").ravel().tolist()
    return np.array([numbers.setdefault(key, len(numbers)) for key in keys], dtype=np.int64)


def draw_members(cells: Indices, power: float, rounds: int, picks: int, random: np.random.Generator) -> Indices:
    """Draw members by roulette: first a cell, and then one of its members.

    Within a round, no member is drawn again until all have been drawn.

    Args:
        cells: Each member's cell, from `grid_cells`.
        power: A cell with `count` members left has the weight `count ** power`.
        rounds: The number of independent rounds.
        picks: The number of members drawn in each round.
        random: The source of random numbers.

    Returns:
        The indices of the drawn members, of shape (rounds, picks).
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
