"""Running the search on several threads. The compiled code releases Python's lock, so they use a core each."""

import math
from collections.abc import Callable, Collection
from concurrent.futures import ThreadPoolExecutor
from typing import Protocol

from ...simulation import Point
from ...solvers import StoppingCriterion
from ..outer_approximation import root_node
from ..tree import SearchTree, SolveParams, Step
from .pool import Pool
from .stack import Stack

_WAIT_SECONDS = 0.05
# Progress is shown in this many parts.
_PARTS = 1000
# The local search gets this many rounds at a turn. The slices between its turns grow by the first factor if it has
# found something, and else by the second. So it takes an ever smaller share of a long proof.
_LOCAL_ROUNDS = 40
_PAUSE_AFTER_GAIN, _PAUSE_AFTER_NONE = 1.1, 2.0
_FIRST_PAUSE_SLICES = 3.0
# This close to the time limit the pauses stay short, since the points may be all that the user gets.
_LAST_SECONDS = 4.0
# Before then, fresh starts wait for pauses this long. A quick proof is done sooner without them.
_LEAST_PAUSE_FOR_RESTARTS = 60


class LocalSearch(Protocol):
    """What the search needs of the local search that runs beside it."""

    def search(self, rounds: int, stop: StoppingCriterion) -> None: ...
    def restart(self, points: Collection[Point], stop: StoppingCriterion) -> Collection[Point]: ...
    def exchange(self, tree: SearchTree) -> bool: ...


def search_sums(
    params: SolveParams,
    tree: SearchTree,
    stop: StoppingCriterion,
    local_search: LocalSearch,
    threads: int,
    report: Callable[[Step], None],
) -> None:
    """Search all schedules in scope. The search must have been loaded or compiled.

    Args:
        params: What to prove.
        tree: Its open nodes are replaced by this search. It gets the incumbents and the bounds, even after an error,
            and as open nodes the few leaves that cuts did not close.
        stop: Ends the search early.
        local_search: It goes on beside the search.
        threads: How many to use, with the calling one.
        report: Called with the progress, on the calling thread.

    Raises:
        StoppedError: If `stop` says so.
    """
    search = _Search(Pool(params, tree), threads)
    try:
        search.open_roots(stop)
        with ThreadPoolExecutor(threads) as executor:
            helpers = [executor.submit(search.help, stack) for stack in search.stacks[1:]]
            try:
                search.lead(stop, local_search, report)
            finally:
                search.halted = True
        for helper in helpers:
            helper.result()
    finally:
        search.record_bounds()


class _Search:
    def __init__(self, pool: Pool, threads: int) -> None:
        self.pool = pool
        self.stacks = [Stack(pool) for _ in range(threads)]
        self.halted = False
        self._unopened = set(pool.params.scope.fleet_sizes(pool.params.instance))
        self._root_count = len(self._unopened)
        pool.tree.drop_open_nodes()

    def open_roots(self, stop: StoppingCriterion) -> None:
        """Give each fleet size one slice, which closes most of them and bounds the others."""
        pool, stack = self.pool, self.stacks[0]
        for vessels in sorted(self._unopened):
            stop.check()
            with pool.changed:
                pool.waiting.append((vessels, pool.root(vessels)))
                self._unopened.remove(vessels)
                stack.take()
            stack.search_a_slice()
            with pool.changed:
                stack.give(len(stack))
            if not pool.waiting or pool.waiting[-1][0] != vessels:
                del pool.loops[vessels]

    def lead(self, stop: StoppingCriterion, local_search: LocalSearch, report: Callable[[Step], None]) -> None:
        """Search as the other threads do, and between slices see to stopping, progress and the local search."""
        pool = self.pool
        closed_at_once = math.floor(pool.share_done)
        slices_left = pause = _FIRST_PAUSE_SLICES
        while not self.halted and self._work_a_moment(self.stacks[0]):
            stop.check()
            slices_left -= 1
            ends_soon = stop.seconds_left < _LAST_SECONDS
            if ends_soon:
                slices_left = min(slices_left, _FIRST_PAUSE_SLICES)
            if slices_left <= 0:
                local_search.search(_LOCAL_ROUNDS, stop)
                with pool.changed:
                    gained = local_search.exchange(pool.tree)
                if not gained and (ends_soon or pause >= _LEAST_PAUSE_FOR_RESTARTS):
                    self._restart(stop, local_search)
                pause *= _PAUSE_AFTER_GAIN if gained else _PAUSE_AFTER_NONE
                slices_left = pause
            with pool.changed:
                step = self._step((pool.share_done - closed_at_once) / max(self._root_count - closed_at_once, 1))
            if step:
                report(step)

    def _restart(self, stop: StoppingCriterion, local_search: LocalSearch) -> None:
        pool = self.pool
        with pool.changed:
            best = list(pool.tree.incumbents.values())
        found = local_search.restart(best, stop)
        with pool.changed:
            pool.tree.update_incumbents(*found)
            local_search.exchange(pool.tree)

    def help(self, stack: Stack) -> None:
        """Search until no node is left. An error here ends the whole search."""
        try:
            while not self.halted and self._work_a_moment(stack):
                pass
        except BaseException:
            self.halted = True
            raise

    def _work_a_moment(self, stack: Stack) -> bool:
        """Search a slice, or wait for a node. False once no thread has any."""
        pool = self.pool
        with pool.changed:
            if len(stack) > 1 and len(pool.waiting) < len(self.stacks) - 1:
                stack.give(1)
            elif not len(stack) and pool.waiting:
                stack.take()
            elif not len(stack):
                if pool.busy:
                    pool.changed.wait(_WAIT_SECONDS)
                return bool(pool.busy or pool.waiting)
        stack.search_a_slice()
        return True

    def _step(self, share_done: float) -> Step | None:
        for stack in self.stacks:
            if stack.oldest:
                late_calls, bound_tonnes = stack.oldest
                gap = self.pool.tree.gap(stack.vessels, late_calls, bound_tonnes)
                return Step(stack.vessels, late_calls, gap, int(share_done * _PARTS), _PARTS)
        return None

    def record_bounds(self) -> None:
        """Leave the tree with a bound for every schedule, once no thread runs."""
        with self.pool.changed:
            for stack in self.stacks:
                stack.give(len(stack))
            self.pool.record_bounds()
            self.pool.tree.push(*(root_node(self.pool.legs, vessels) for vessels in self._unopened))
