"""The speed of the simulator and of single runs, in CPU time, with pymoo's default NSGA-II as the baseline."""

import argparse
import statistics
import sys
import time
import timeit
from functools import partial
from itertools import chain
from pathlib import Path

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.optimize import minimize

from shipfront.compare.baselines import BASELINES
from shipfront.compare.study import Case, Run, RunScorer
from shipfront.formulation import Scope, Simulator, extend
from shipfront.heuristics import ScheduleProblem
from shipfront.heuristics.running import Trial, find_algorithm
from shipfront.instances import instance_from_dict, load_instance

DATA = Path(__file__).parents[1] / "tests" / "data"
INSTANCE = load_instance(DATA / "known-fronts" / "nine-calls.toml")


def timed(action):
    started = time.process_time()
    result = action()
    return time.process_time() - started, result


def simulator_rows():
    problem, simulator = ScheduleProblem(INSTANCE), Simulator(INSTANCE)
    for size in (100, 1000, 100_000):
        batch = problem.simulate(np.random.default_rng(0).random((size, problem.n_var)))
        call = partial(simulator.population, batch.vessels, batch.speed_knots, batch.transit_hours)
        seconds = min(timeit.repeat(call, timer=time.process_time, number=200_000 // size, repeat=9))
        yield f"Simulator, batches of {size:,}", f"{0.2 / seconds:.1f} million schedules a second", ""


def scored_run(name, scorer, generations, seed):
    """A run's CPU seconds, and those of them that went into our problem, recording and scoring."""
    evaluate, spent = ScheduleProblem._evaluate, []
    ScheduleProblem._evaluate = lambda *given: spent.append(timed(lambda: evaluate(*given))[0])
    try:
        seconds, found = timed(Trial(INSTANCE, Scope(), find_algorithm(name), 100, generations, seed).run)
    finally:
        ScheduleProblem._evaluate = evaluate
    assert not found.message, found.message
    run = Run(INSTANCE.name, name, seed, "", found.evaluations, seconds, found.final, found.improvements)
    scoring, _ = timed(lambda: scorer(run))
    return seconds + scoring, sum(spent) + scoring + seconds - found.cpu_seconds


def run_rows(runs, generations):
    problem, seeds = ScheduleProblem(INSTANCE), range(1, runs + 1)
    scorer = RunScorer(Case(INSTANCE.name, INSTANCE, Scope(), problem.front), 100 * generations)
    scored_run("mogwo", scorer, 2, 0)  # Loads the compiled code.
    plain = [timed(partial(minimize, problem, NSGA2(), ("n_gen", generations), seed=seed))[0] for seed in seeds]
    baseline = statistics.median(plain)
    yield f"pymoo's default NSGA-II, 100 × {generations}", f"{baseline:.2f} s", "the baseline"
    for name in ("mogwo", "nsga2", "nsga3", "moead"):
        seconds, ours = np.median([scored_run(name, scorer, generations, seed) for seed in seeds], axis=0)
        added = f"; our problem, recording and scoring add {ours / (seconds - ours):.1%}" if name == "nsga2" else ""
        yield f"`{name}`, scored", f"{seconds:.2f} s", f"{baseline / seconds:.1f} times as fast{added}"


def evaluations_a_second(instance, size):
    problem = ScheduleProblem(instance)
    call = partial(problem.evaluate, np.random.default_rng(0).random((size, problem.n_var)))
    return 50 * size / min(timeit.repeat(call, timer=time.process_time, number=50, repeat=9))


def network_rows(generations):
    service = load_instance(DATA / "networks" / "eight-calls.toml")
    twelve = instance_from_dict({"format": 1, "name": "twelve", "services": [service.to_dict()] * 12})
    for size in (1, 100, 1000):
        one, many = (evaluations_a_second(each, size) for each in (service, twelve))
        work = f"Twelve services of eight calls, batches of {size:,}"
        yield work, f"{many:,.0f} evaluations a second", f"1/{one / many:.1f} of one service's rate"
    for name in BASELINES:
        found = Trial(load_instance("network-14"), Scope(), find_algorithm(name), 100, generations, 1).run()
        yield f"`{name}` on `network-14`, 100 × {generations}", f"{found.cpu_seconds:.2f} s", ""


def extension_rows(generations):
    sys.path.append(str(DATA.parent / "support"))
    import seven_extensions

    names = ["emissions_trading", "cargo_time", "hours_at_sea", "late_penalty", "express", "berth_windows", "biofuel"]
    functions = [getattr(seven_extensions, name) for name in names]
    for service in ("atlantic", "china-steady"):
        plain = load_instance(DATA / "extensions" / f"{service}.toml")
        instances = [extend(plain, function) for function in functions]
        for size in (1, 100, 1000):
            *shares, of_all = (
                evaluations_a_second(instance, size) / evaluations_a_second(plain, size)
                for instance in (*instances, extend(plain, *functions))
            )
            work = f"`{service}` with each of seven extensions, batches of {size:,}"
            yield work, f"{min(shares):.2f} to {max(shares):.2f} of the plain rate", f"{of_all:.2f} with all seven"
    for name in BASELINES:
        found = Trial(instances[-1], Scope(), find_algorithm(name), 100, generations, 1).run()
        work = f"`{name}` on `{instances[-1].name}`, 100 × {generations}"
        yield work, f"{found.cpu_seconds:.2f} s", f"{len(found.improvements.evaluation):,} improvements"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument("--generations", type=int, default=1000)
    parser.add_argument("--extensions", action="store_true", help="measure extended instances instead")
    given = parser.parse_args()
    print("| Work, on `nine-calls` unless named | Measured | Against the baseline |\n| --- | --- | --- |")
    plain_rows = chain(simulator_rows(), run_rows(given.runs, given.generations), network_rows(given.generations))
    for row in extension_rows(given.generations) if given.extensions else plain_rows:
        print(f"| {' | '.join(row)} |")


if __name__ == "__main__":
    main()
