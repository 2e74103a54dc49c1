"""The proof of one service: its first incumbents, the choice of a search, and a worker's share of it."""

import contextlib
import dataclasses
import logging
import math
import threading
import time
from collections.abc import Callable

from ...common import CompileUnit, InputError, compile_units, timing_compiles
from ..minlp import MAX_MODELLED_ARRIVALS, Legs, require_convex
from ..simulation import Simulator, first_schedules
from ..solvers import SolverError, StoppedError, StoppingCriterion, StopReason
from . import annealing
from .buffer_sums import BufferSumSearch
from .lagrangian import LagrangianSearch
from .outer_approximation import ModelSearch
from .sharing import BatchResult, WorkerProcesses
from .tree import EnclosureTree, ProofState, Search, SearchTree, SolveParams, Step

# Each search may leave nodes to those after it.
_COMPILED_SEARCHES = (LagrangianSearch, BufferSumSearch)
# Up to this many arrivals, the search on the Pyomo model mostly ends within seconds.
_SMALL_ARRIVALS = 25
# With fewer calls, the search on buffer sums is quicker without the Lagrangian bound.
_LEAST_CALLS_FOR_LAGRANGIAN_BOUND = 11
_PROGRESS_SECONDS = 0.1
# A worker's thread keeps the searches of this many services ready.
_KEPT_PROOFS = 4


def search_for_hard_proof(params: SolveParams) -> type[Search]:
    """Return the quickest search that is valid for a problem."""
    if params.instance.steady or not BufferSumSearch.is_valid_for(params):
        return ModelSearch
    has_many_calls = len(params.instance.calls) >= _LEAST_CALLS_FOR_LAGRANGIAN_BOUND
    return LagrangianSearch if has_many_calls and LagrangianSearch.is_valid_for(params) else BufferSumSearch


class Proof:
    """The proof of a single loop's front, on `workers` cores. It calls `progress` about ten times a second.

    Attributes:
        tree: The incumbents, the bounds and the open nodes. They are valid whenever and however `run` ends.
        stopped: Why the last `run` ended early, if it did.

    Raises:
        InputError: If the exact method does not apply to the instance, or the scope does not fit it.
    """

    def __init__(
        self,
        params: SolveParams,
        stop: StoppingCriterion,
        workers: int = 1,
        progress: Callable[[Step], None] | None = None,
    ) -> None:
        require_convex(params.instance)
        legs = Legs(params.instance, params.scope, fold=params.reductions)
        if legs.count > MAX_MODELLED_ARRIVALS:
            raise InputError(
                f"{params.instance.name}: calls × voyages is {legs.count}, but the model of all voyages takes at most "
                f"{MAX_MODELLED_ARRIVALS}; only a steady instance can have more"
            )
        self.params = params
        self.tree = (EnclosureTree if params.instance.changes_objectives else SearchTree)(params)
        self.stopped: StopReason | None = None
        self._stop = stop
        self._workers = workers
        self._progress = progress
        self._reported = -math.inf
        self._fleet_sizes = params.scope.fleet_sizes(params.instance)
        self._annealer: annealing.Turns | None = None
        self._anneal_from = time.monotonic() + min(params.settings.extended_hard_after_seconds, stop.seconds_left / 2)
        self._compiled_searches: dict[type[Search], Search] = {}
        self.model_search = ModelSearch(self.tree, stop, 1)
        self._start_from_roots(self.model_search)

    def run(self, seconds: float = math.inf) -> None:
        """Search until no node is open, the proof is stopped, or about `seconds` have passed.

        It can be called again to go on. Choosing the search, which may compile it, is never cut short by `seconds`.
        """
        self.stopped = None
        until = time.monotonic() + seconds
        try:
            if not self.tree.search_chosen:
                self._choose_search()
            for search_type in _COMPILED_SEARCHES:
                if search_type.node_type in self.tree.node_types:
                    self._run_compiled(search_type, until - time.monotonic())
                    break
            if len(self.tree) and all(issubclass(each, ModelSearch.node_type) for each in self.tree.node_types):
                self._run_on_the_model(until - time.monotonic())
        except StoppedError as error:
            self.stopped = error.reason
        except SolverError as error:
            self.stopped, self.tree.failure = StopReason.SOLVER_FAILED, str(error)

    def simulate_first_schedules(self) -> None:
        """Offer the tree two plain schedules of each fleet size, from the largest down, until the proof is stopped."""
        instance, scope = self.params.instance, self.params.scope
        simulator = Simulator(instance)
        for vessels in reversed(self._fleet_sizes):
            self.tree.update_incumbents(*map(simulator.point, first_schedules(instance, scope, vessels)))
            if self._stop.reason:
                return

    def _choose_search(self) -> None:
        """Try the Pyomo model where it may be enough. Then anneal, and start a compiled search if one is valid."""
        params, tree, settings = self.params, self.tree, self.params.settings
        search_type = settings.search or search_for_hard_proof(params)
        if not search_type.is_valid_for(params):
            raise ValueError(f"{search_type.__name__} is not valid for {params.instance.name}")
        self.simulate_first_schedules()
        self._stop.check()
        if params.is_extended:  # It has one search, which starts the annealing itself.
            tree.search_chosen = True
            return
        is_small = params.instance.arrivals <= _SMALL_ARRIVALS
        if not settings.search and (params.instance.steady or is_small or not params.reductions):
            self._run_on_the_model(min(settings.hard_after_seconds, self._stop.seconds_left / 2))
        if len(tree):
            self._report(self.model_search)
            self._start_annealing(settings.first_annealing_turns)
            if search_type is not ModelSearch:
                self._compile_beside_the_model(search_type)
                if len(tree):
                    self._start_from_roots(self._compiled_search(search_type))
        tree.search_chosen = True

    def _start_from_roots(self, search: Search) -> None:
        self.tree.replace_nodes([search.root(vessels) for vessels in self._fleet_sizes])

    def _start_annealing(self, turns: int) -> None:
        self._stop.check()
        if self._annealer or not turns:
            return
        # Its first use may take a short compile. Merely loading it does count against a time limit.
        with timing_compiles(self._stop.extend):
            self._annealer = (annealing.ExtendedAnnealing if self.params.is_extended else annealing.Annealing)(
                self.tree
            )
            self._annealer.search(1, self._stop)
        for _ in range(turns):
            self._annealer.take_turn(self._stop)
            self._stop.check()

    def _anneal_if_due(self) -> None:
        self._start_annealing(min(self.params.settings.first_annealing_turns, 1))
        if self._annealer:
            self._annealer.take_turn_if_due(self._stop)

    def _compile_beside_the_model(self, search_type: type[Search]) -> None:
        """If the search has to be compiled, search on the Pyomo model before and meanwhile: that may end the proof."""
        settings = self.params.settings

        def stays_open(seconds: float = settings.hard_after_seconds) -> bool:
            self._run_on_the_model(seconds)
            return bool(len(self.tree))

        if not settings.search and (units := _units_to_compile(search_type)):
            with self._stop.clock_stopped():
                if stays_open(settings.seconds_before_compiling):
                    self._compile(units, stays_open)

    def _compile(self, units: list[CompileUnit], meanwhile: Callable[[], bool] = lambda: True) -> None:
        logging.getLogger("shipfront").warning(
            "Compiling the search for instances whose voyages differ. This takes about a minute, "
            "is done only once, and does not count against a time limit."
        )
        compile_units(units, self._stop.check, meanwhile)

    def _compiled_search(self, search_type: type[Search]) -> Search:
        if search_type not in self._compiled_searches:
            if units := _units_to_compile(search_type):
                with self._stop.clock_stopped():
                    self._compile(units)
            self._compiled_searches[search_type] = search_type(self.tree, self._stop, self._workers)
        return self._compiled_searches[search_type]

    def _run_compiled(self, search_type: type[Search], seconds: float) -> None:
        search = self._compiled_search(search_type)
        # A proof that goes on from a checkpoint has good incumbents already, and needs one turn to hand them over.
        self._start_annealing(min(self.params.settings.first_annealing_turns, 1))

        def between_steps() -> None:
            if self._annealer:
                self._annealer.take_turn_if_due(self._stop)
            self._report(search)

        search.run(seconds, between_steps)

    def _run_on_the_model(self, seconds: float) -> None:
        """This search holds Python's global lock, so it needs processes to use more cores."""
        if seconds <= 0:
            return
        until = time.monotonic() + seconds
        with contextlib.closing(WorkerProcesses(self.tree, search_batch, self._workers - 1)) as processes:

            def between_steps() -> None:
                if self.params.is_extended and len(self.tree) and time.monotonic() > self._anneal_from:
                    self._anneal_if_due()
                self._report(self.model_search)
                processes.exchange(0 if len(self.tree) else _PROGRESS_SECONDS)

            while (len(self.tree) or processes.busy) and time.monotonic() < until:
                self._stop.check()
                between_steps()
                self.model_search.run(until - time.monotonic(), between_steps)

    def _report(self, search: Search) -> None:
        if self._progress and time.monotonic() > self._reported + _PROGRESS_SECONDS and (step := search.progress()):
            self._progress(step)
            self._reported = time.monotonic()


def _units_to_compile(search_type: type[Search]) -> list[CompileUnit]:
    """Load the compiled code of a search, and return what is not in the cache."""
    return [unit for unit in search_type.compile_units() if not unit.load()]


_this_thread = threading.local()
# Otherwise each thread of a worker would start a compile of its own.
_first_run = threading.Lock()


def search_batch(key: str, params: SolveParams, state: ProofState, seconds: float, seconds_left: float) -> BatchResult:
    """On a worker: search the nodes of a batch for some seconds, with the proof that this thread keeps under `key`."""
    proofs: dict[str, Proof] = vars(_this_thread).setdefault("proofs", {})
    proof = proofs.pop(key, None)
    if proof and state.search_chosen and proof.tree.search_chosen:
        proof.tree.absorb(state)
    else:
        if state.search_chosen:  # Only the worker that chose the search goes on annealing.
            settings = dataclasses.replace(params.settings, first_annealing_turns=0)
            params = dataclasses.replace(params, settings=settings)
        proof = Proof(params, StoppingCriterion(seconds_left))
        proof.tree.replace_nodes([])
        proof.tree.absorb(state)
        with _first_run:
            proof.run(0)
        if not state.nodes:  # An empty batch only asks it to load the solvers.
            proof.model_search.run(0, lambda: None)
    if proof.tree.is_open:
        proof.run(seconds)
    result = proof.tree.state()
    proof.tree.replace_nodes([])
    proofs[key] = proof
    if len(proofs) > _KEPT_PROOFS:
        del proofs[next(iter(proofs))]
    known = {point.schedule for point in state.incumbents}
    found = [point for point in result.incumbents if point.schedule not in known]
    return BatchResult(dataclasses.replace(result, incumbents=found), proof.tree.failure)
