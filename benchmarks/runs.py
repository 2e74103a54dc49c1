"""The speed of the simulator and of single runs, in CPU time, with pymoo's default NSGA-II as the baseline."""

import argparse
import statistics
import time
import timeit
from functools import partial
from pathlib import Path

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.optimize import minimize

from shipfront.compare.scoring.indicators import Scorer
from shipfront.compare.study.measures import run_scores
from shipfront.compare.study.records import Run
from shipfront.formulation import Scope, Simulator
from shipfront.heuristics import ScheduleProblem
from shipfront.heuristics.running.catalogue import find_algorithm
from shipfront.heuristics.running.trial import Trial
from shipfront.instances import load_instance

INSTANCE = load_instance(Path(__file__).parents[1] / "tests" / "data" / "known-fronts" / "nine-calls.toml")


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
    scoring, _ = timed(lambda: run_scores(scorer, run))
    return seconds + scoring, sum(spent) + scoring + seconds - found.cpu_seconds


def run_rows(runs, generations):
    problem, seeds = ScheduleProblem(INSTANCE), range(1, runs + 1)
    scorer = Scorer(problem.front)
    scored_run("mogwo", scorer, 2, 0)  # Loads the compiled code.
    plain = [timed(partial(minimize, problem, NSGA2(), ("n_gen", generations), seed=seed))[0] for seed in seeds]
    baseline = statistics.median(plain)
    yield f"pymoo's default NSGA-II, 100 × {generations}", f"{baseline:.2f} s", "the baseline"
    for name in ("mogwo", "nsga2"):
        seconds, ours = np.median([scored_run(name, scorer, generations, seed) for seed in seeds], axis=0)
        added = f"; our problem, recording and scoring add {ours / (seconds - ours):.1%}" if name == "nsga2" else ""
        yield f"`{name}`, scored", f"{seconds:.2f} s", f"{baseline / seconds:.1f} times as fast{added}"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument("--generations", type=int, default=1000)
    size = vars(parser.parse_args())
    print("| Work on `nine-calls` | Measured | Against the baseline |\n| --- | --- | --- |")
    for row in (*simulator_rows(), *run_rows(**size)):
        print(f"| {' | '.join(row)} |")


if __name__ == "__main__":
    main()
