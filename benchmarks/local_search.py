"""`local` on the instances that it was tuned on, none of which is in the bundled suite.

The first four have known fronts. The others are generated, and are measured against the best that any run here found,
so their ratios only compare the algorithms.
"""

import argparse
import json
import time
from pathlib import Path

import moocore
import numpy as np
from pymoo.optimize import minimize

from shipfront.compare.scoring.indicators import LEAST_RANGE_OF_IDEAL, LEAST_UNRELIABILITY_RANGE, REFERENCE_POINT
from shipfront.formulation.simulation import OBJECTIVES
from shipfront.heuristics import MOGWO, LocalSearch, ScheduleProblem
from shipfront.instances import generate_instance, instance_from_dict, load_instance

KNOWN = Path(__file__).parents[1] / "tests" / "data" / "known-fronts"
# The seed, the calls, the overrun and the limit on the final delay.
GENERATED = [
    (1001, 12, 0.4, 24),
    (1002, 20, 0, None),
    (1003, 20, 0, 48),
    (1004, 40, 0, None),
    (1005, 40, 0, 0),
    (1006, 80, 0, None),
]


def cases():
    for name in ("nine-calls-light", "nine-calls-overruns", "nine-calls-overruns-hard", "nine-calls-catch-up"):
        points = json.loads((KNOWN / f"{name}.front.json").read_text())["points"]
        yield load_instance(KNOWN / f"{name}.toml"), np.array([[point[key] for key in OBJECTIVES] for point in points])
    for seed, calls, overrun, limit in GENERATED:
        instance = generate_instance(seed, calls=calls, overrun=overrun)
        yield instance_from_dict(instance.to_dict() | {"max_final_delay_hours": limit}), None


def run(instance, algorithm, seed):
    objectives = minimize(ScheduleProblem(instance), algorithm, ("n_gen", 1000), seed=seed).F
    return np.empty((0, 3)) if objectives is None else objectives


def hypervolume(points, front):
    ideal = front.min(axis=0)
    ranges = np.maximum(np.ptp(front, axis=0), [*(LEAST_RANGE_OF_IDEAL * ideal[:2]), LEAST_UNRELIABILITY_RANGE])
    return moocore.hypervolume((points - ideal) / ranges, ref=[REFERENCE_POINT] * 3) if len(points) else 0.0


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=5)
    seeds = range(1, parser.parse_args().runs + 1)
    run(load_instance("demo"), MOGWO(2), 1)  # Loads the compiled code.
    print("| Instance | Calls | `local` | `mogwo` | CPU seconds of `local` |\n| --- | --- | --- | --- | --- |")
    for instance, front in cases():
        started = time.process_time()
        local = [run(instance, LocalSearch(), seed) for seed in seeds]
        seconds = (time.process_time() - started) / len(seeds)
        wolves = [run(instance, MOGWO(), seed) for seed in seeds]
        if front is None:
            front = moocore.filter_dominated(np.vstack(local + wolves))
        medians = [np.median([hypervolume(points, front) for points in runs]) for runs in (local, wolves)]
        ratios = " | ".join(f"{median / hypervolume(front, front):.3f}" for median in medians)
        print(f"| {instance.name} | {len(instance.calls)} | {ratios} | {seconds:.1f} |", flush=True)


if __name__ == "__main__":
    main()
