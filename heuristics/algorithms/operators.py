"""Simulated binary crossover and polynomial mutation in the unit box (Deb and Agrawal, 1995; Deb and Goyal, 1996).

Both draw the same random numbers as pymoo's `SBX` and `PM`, in the same order, and give the same result to the bit.
`portable.py` says why the powers are `np.float_power`.
"""

from dataclasses import dataclass

import numpy as np

from ...common import Floats, InputError

# Two parents are not crossed in a variable in which they are this close.
_MIN_SPREAD = 1e-14


@dataclass(frozen=True)
class Operators:
    """How parents become offspring. The defaults are pymoo's.

    Attributes:
        crossover_eta: The distribution index of the crossover. Larger means children nearer to their parents.
        crossover_rate: The probability that a pair of parents is crossed.
        mutation_eta: The distribution index of the mutation.
        mutation_rate: The probability that a variable is mutated. `None` is one over the number of variables.
        mutant_share: The probability that an offspring is open to mutation at all.

    Raises:
        InputError: If a rate or an index is out of its range.
    """

    crossover_eta: float
    crossover_rate: float = 1.0
    mutation_eta: float = 20
    mutation_rate: float | None = None
    mutant_share: float = 0.9

    def __post_init__(self) -> None:
        if not (0 <= self.crossover_rate <= 1 and (self.mutation_rate is None or 0 <= self.mutation_rate <= 1)):
            raise InputError("mutation_rate and crossover_rate must be from 0 to 1")
        if not (1 <= self.mutation_eta <= 100 and 1 <= self.crossover_eta <= 100):
            raise InputError("mutation_eta and crossover_eta must be from 1 to 100")

    def cross(self, parents: Floats, rng: np.random.Generator) -> Floats:
        """Turn parents of shape (2, couples, variables) into all first children, followed by all second ones."""
        _, couples, variables = parents.shape
        children = parents.reshape(2, -1).copy()
        crossed = rng.random(couples) < self.crossover_rate
        if not crossed.any():
            return children.reshape(-1, variables)
        rng.random(couples)  # pymoo draws these for a setting that we leave off.
        first, second = children
        genes = np.flatnonzero((rng.random(len(first)) < 0.5) & (abs(first - second) > _MIN_SPREAD))
        low, high = np.minimum(first[genes], second[genes]), np.maximum(first[genes], second[genes])
        chance = rng.random(len(genes))
        spread = high - low
        lower = (0.5 * (low + high - self._spread_factor(low, spread, chance) * spread)).clip(0, 1)
        upper = (0.5 * (low + high + self._spread_factor(1 - high, spread, chance) * spread)).clip(0, 1)
        swapped = rng.random(len(genes)) < 0.5
        first[genes], second[genes] = np.where(swapped, upper, lower), np.where(swapped, lower, upper)
        children = children.reshape(parents.shape)
        children[:, ~crossed] = parents[:, ~crossed]
        return children.reshape(-1, variables)

    def mutate(self, children: Floats, rng: np.random.Generator) -> Floats:
        """Mutate offspring of shape (offspring, variables)."""
        count, variables = children.shape
        rate = min(0.5, 1 / variables) if self.mutation_rate is None else self.mutation_rate
        genes = np.flatnonzero(rng.random(children.size) < rate)
        x, chance = children.take(genes), rng.random(len(genes))
        power = self.mutation_eta + 1.0
        down = np.float_power(2 * chance + (1 - 2 * chance) * np.float_power(1 - x, power), 1 / power) - 1
        # `1 - (1 - x)` is not `x` in its last bit, and is what pymoo computes.
        up = 1 - np.float_power(2 * (1 - chance) + 2 * (chance - 0.5) * np.float_power(1 - (1 - x), power), 1 / power)
        mutants = children.copy()
        mutants.put(genes, (x + np.where(chance <= 0.5, down, up)).clip(0, 1))
        spared = rng.random(count) > self.mutant_share
        mutants[spared] = children[spared]
        return mutants

    def _spread_factor(self, room: Floats, spread: Floats, chance: Floats) -> Floats:
        """A child's distance from its parents' middle, over theirs. `room` is from the nearer parent to its bound."""
        power = self.crossover_eta + 1.0
        alpha = 2 - np.float_power(1 + 2 * room / spread, -power)
        return np.float_power(np.where(chance <= 1 / alpha, chance * alpha, 1 / (2 - chance * alpha)), 1 / power)
