"""Better incumbents from the relaxation. Its buffers lead to local optima that annealing alone may miss."""

import numpy as np

from ....common import WEEK_HOURS
from ...simulation import final_delay_excess_hours
from .. import annealing
from ..buffer_sums import Pool
from .bounding import BoundResult

_RESULTS_PER_RUN = 16
_TEMPERATURES = (1e-4, 1e-3)


class LagrangianHeuristic:
    """Collects one thread's results, anneals from their mean buffers, and gives the tree what beats a cutoff."""

    def __init__(self, pool: Pool, seed: int) -> None:
        self._pool = pool
        self._chains = annealing.Chains(pool.params, seed)
        self._results: list[BoundResult] = []

    def add(self, result: BoundResult) -> None:
        """Keep a result, and anneal if there are enough. Do not hold the tree's lock."""
        self._results.append(result)
        if len(self._results) == _RESULTS_PER_RUN:
            self._anneal(self._results)
            self._results = []

    def _anneal(self, results: list[BoundResult]) -> None:
        pool, distance_nm = self._pool, np.array(self._pool.legs.distance_nm)
        vessels, targets = np.array([(result.node.vessels, result.node.most_late) for result in results]).T
        buffers = np.array([result.buffer_hours for result in results])
        pace_ranges = np.array([(result.node.pace_low, result.node.pace_high) for result in results]).T
        paces = np.clip((WEEK_HOURS * vessels - buffers.sum(axis=1)) / distance_nm.sum(), *pace_ranges)
        found = self._chains.run(vessels, 1 / paces, buffers + paces[:, None] * distance_nm, targets, _TEMPERATURES)
        feasible = final_delay_excess_hours(pool.params.instance, found.final_delay_hours) <= 0
        with pool.tree.lock:
            for size in np.unique(vessels).tolist():
                rows = np.flatnonzero(feasible & (found.vessels == size) & (found.late_calls <= pool.tree.most_late))
                better = rows[found.sea_fuel_tonnes[rows] < pool.cutoffs(size)[found.late_calls[rows]]]
                pool.tree.update_incumbents(*map(found.point, better.tolist()))
