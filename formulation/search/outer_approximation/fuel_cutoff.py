"""Objective propagation: the planned speed above which a node's schedules cannot beat the incumbents.

A ship that will arrive behind sails at exactly the planned top speed, and no leg burns less than at the least speed.
In a drifting node nearly every leg ends behind, so a cutoff on the fuel is nearly a limit on that speed. A slower ship
is late more often, and more late calls have a lower cutoff, so this often empties a node without the master.
"""

import itertools
import math

from ...minlp import Legs
from .node import BEHIND, Node

# The speed is limited for a fuel this share above the cutoff, so that rounding rules out no schedule below it.
_CUTOFF_MARGIN = 1e-7


class FuelCutoff:
    """Turns a cutoff on the sea fuel into a bound on the pace, for nodes on these `legs`."""

    def __init__(self, legs: Legs) -> None:
        ship = legs.instance.ship
        self._miles = [miles * repeats for miles, repeats in zip(itertools.cycle(legs.distance_nm), legs.repeats)]
        self._least_knots = ship.speed_knots[0]
        self._least_tonnes = sum(self._miles) * ship.tonnes_per_nm(self._least_knots)
        # At x knots above the least speed, a mile takes `slope x + a x²` tonnes more.
        self._a, b, _ = ship.fuel_tonnes_per_nm
        self._slope = max(2 * self._a * self._least_knots + b, 0.0)

    def least_pace(self, node: Node, cutoff_tonnes: float) -> float:
        """Return the pace in hours a mile below which every schedule of a node burns at least the cutoff, or 0."""
        miles_behind = sum(itertools.compress(self._miles, map(BEHIND.__eq__, node.behind[1:])))
        spare_tonnes = cutoff_tonnes * (1 + _CUTOFF_MARGIN) - self._least_tonnes
        if not miles_behind or not 0 < spare_tonnes < math.inf:
            return 0.0
        spare_per_mile = spare_tonnes / miles_behind
        discriminant = self._slope**2 + 4 * self._a * spare_per_mile
        if discriminant <= 0:  # The curve never rises that far.
            return 0.0
        # This form of the quadratic's root also holds for a straight line, where a is 0.
        return 1 / (self._least_knots + 2 * spare_per_mile / (self._slope + math.sqrt(discriminant)))
