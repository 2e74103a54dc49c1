"""Holding the compiled searches to the search on the Pyomo model, on seeded small instances of every kind."""

import json

import numpy as np
from known import ROOT
from tiny import tiny_instance, unmatched, with_limit

from shipfront.common import compile_units
from shipfront.formulation import Scope, evaluate, solve, verify
from shipfront.formulation.search.buffer_sums import BufferSumSearch
from shipfront.formulation.search.lagrangian import LagrangianSearch
from shipfront.formulation.search.sharing import WorkerProcesses
from shipfront.formulation.search.tree import SearchSettings
from shipfront.formulation.simulation import OBJECTIVES
from shipfront.instances import InputError, load_instance

HARD_PROOFS = ROOT / "tests" / "data" / "hard-proofs"


def hard_proof(name):
    """An instance on measured port times, and the points of its known front."""
    points = json.loads((HARD_PROOFS / f"{name}.front.json").read_text())["points"]
    return load_instance(HARD_PROOFS / f"{name}.toml"), points


def assert_is_the_front(instance, front, points):
    known = [[point[objective] for objective in OBJECTIVES] for point in points]
    assert front.certified and verify(instance, front) == []
    assert len(unmatched(known, front.objectives, 1e-6)) == len(unmatched(front.objectives, known, 1e-6)) == 0
    assert all(evaluate(instance, point.schedule) == point for point in front.points)


def compile_once():
    compile_units([unit for unit in LagrangianSearch.compile_units() if not unit.load()], lambda: None)


def stand_in(monkeypatch, unit, function):
    """Have a search call `function` in place of its compiled code."""
    compile_once()
    monkeypatch.setattr(unit, "load", lambda: True)
    monkeypatch.setattr(unit, "function", function)


def watch_worker_processes(monkeypatch, action=lambda _: None):
    """Wait for a worker to get nodes, or a fast machine would finish without it, and then act. Return a log of it."""
    exchange, busy = WorkerProcesses.exchange, []

    def watched(workers, seconds):
        exchange(workers, seconds if busy else 30)
        if workers.busy:
            busy.append(action(workers))

    monkeypatch.setattr(WorkerProcesses, "exchange", watched)
    return busy


def on_sums(*, unaided=False, **settings):
    """The settings that give any instance to the search on buffer sums. Unaided, it finds every point by itself."""
    compile_once()
    aids = {"first_annealing_turns": 0 if unaided else 1, "lagrangian_heuristic": not unaided}
    return SearchSettings(**{"search": BufferSumSearch} | aids | settings)


def on_lagrangian(**settings):
    """The settings that give any instance with a limit on the final delay to the search with the Lagrangian bound."""
    return on_sums(**{"search": LagrangianSearch, "root_budget_nodes": 0} | settings)


def small_case(seed, calls=(1, 4), voyages=(1, 2, 3, 3, 4), limited=0.5):
    """An instance, and the arguments of `solve`. A share has a limit on the final delay, and a third a scope."""
    random = np.random.default_rng([seed, 1])
    instance = tiny_instance(seed, steady=random.random() < 0.2, calls=calls, voyages=voyages)
    if random.random() < limited:
        instance = with_limit(instance, int(random.integers(6)))
    scopes = [
        Scope(vessels=instance.fleet.vessels[int(random.integers(2))]),
        Scope(max_late=int(random.integers(instance.arrivals))),
        Scope(speed_knots=instance.ship.planned_range_knots[1]),
        *[Scope()] * 6,
    ]
    return instance, {"scope": scopes[random.integers(len(scopes))], "gap": random.choice([1e-6, 1e-6, 1e-8, 1e-3])}


def _front_or_refusal(instance, **arguments):
    try:
        return solve(instance, **arguments)
    except InputError as error:
        return str(error)


def assert_both_searches_agree(seed, searching=on_sums, **kind):
    instance, arguments = small_case(seed, **kind)
    plain = _front_or_refusal(instance, reductions=False, **arguments)
    ours = _front_or_refusal(instance, workers=1 + seed % 2, _settings=searching(unaided=seed % 3 > 0), **arguments)
    if isinstance(plain, str):
        assert ours == plain
        return
    assert plain.certified and ours.certified
    assert verify(instance, ours) == []
    for one, other in ((ours, plain), (plain, ours)):
        assert len(unmatched(one.objectives, other.objectives, arguments["gap"])) == 0
        assert not any(one.is_beaten_by(p.vessels, p.late_calls, p.sea_fuel_tonnes) for p in other.points)
