"""`solve` on extended instances.

`known` times the whole command on each known front, checks it, and sets it against the prototype's processor time.
`scip` has SCIP find some of the same points, one at a time, and scales its time up to all of them.
`sizes` tries the extensions on larger services, each for at most `--seconds`.
"""

import argparse
import json
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pyomo.environ as pyo
from timing import timed_shipfront

from shipfront.compare.scoring import guaranteed_share
from shipfront.formulation import Scope, build_model, extend, load_front, solve
from shipfront.formulation.solvers.scip import load_into_scip
from shipfront.instances import generate_instance, load_instance, save_instance

sys.path.append(str(Path(__file__).parents[1] / "tests" / "support"))

import seven_extensions  # noqa: E402
from extended import FOLDER, KNOWN_CASES, assert_matches_the_known_front, extended  # noqa: E402
from known import KNOWN  # noqa: E402

SCIP_POINTS = 4


def row(*cells):
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def solved(instance, *options):
    with tempfile.TemporaryDirectory() as folder:
        save_instance(instance, path := Path(folder, "instance.toml"))
        run = timed_shipfront("solve", path, *options, "--out", folder, statuses=(0, 3))
        return run, load_front(Path(folder, "front.json"))


def known():
    row("Service", "Extensions", "Points", "Seconds", "Prototype", "MiB")
    totals = np.zeros(2)
    for case in KNOWN_CASES:
        run, front = solved(extended(case))
        assert_matches_the_known_front(case, front)
        prototype = json.loads((FOLDER / f"{case}.json").read_text())["prototype_cpu_seconds"]
        totals += run.seconds, prototype
        row(*case.split("."), len(front.points), f"{run.seconds:.1f}", f"{prototype:.1f}", f"{run.mebibytes:.0f}")
    row("All", "", "", *(f"{seconds:.1f}" for seconds in totals), "")


def scip_seconds(instance, point, limit):
    """The processor time for the least cost with no more CO2 and late calls than a point, and whether it ended."""
    model = build_model(instance, Scope(max_late=point.late_calls))
    model.least_sea_fuel.deactivate()
    model.least_cost = pyo.Objective(expr=model.cost_usd / 1e6)
    model.co2_limit = pyo.Constraint(expr=model.co2_tonnes <= point.co2_tonnes * (1 + 1e-6))
    solver, _ = load_into_scip(model)
    solver.setParams({"limits/time": limit, "limits/gap": 1e-5})
    started = time.process_time()
    solver.optimize()
    return time.process_time() - started, solver.getStatus() != "timelimit"


def scip(cases, limit):
    row("Service", "Extensions", "Points", "Ours (s)", "SCIP a point (s)", "Ratio for all points")
    for case in cases:
        instance, started = extended(case), time.process_time()
        front = solve(instance)
        ours = time.process_time() - started
        places = np.linspace(0, len(front.points) - 1, SCIP_POINTS + 2)[1:-1].round().astype(int)
        seconds, ended = zip(*(scip_seconds(instance, front.points[place], limit) for place in places), strict=True)
        each, over = np.mean(seconds), "" if all(ended) else "over "
        ratio = each * len(front.points) / ours
        row(*case.split("."), len(front.points), f"{ours:.1f}", f"{over}{each:.1f}", f"{over}{ratio:.0f}")


def sizes(limit):
    row("Service", "Calls × voyages", "Extension", "Points", "Seconds", "MiB", "Result")
    services = [generate_instance(1, calls=calls, voyages=10) for calls in (20, 40)]
    services += [load_instance(KNOWN / f"{name}.toml") for name in ("five-calls-varying", "six-calls-ten-voyages")]
    for service in services:
        for function in (seven_extensions.late_penalty, seven_extensions.cargo_time):
            instance = extend(service, function)
            run, front = solved(instance, "--time-limit", limit)
            result = "certified" if front.certified else f"holds {guaranteed_share(instance, front):.1%}"
            size = f"{len(service.calls)} × {service.voyages}" + (", steady" if service.steady else "")
            row(
                service.name,
                size,
                function.__name__,
                len(front.points),
                f"{run.seconds:.1f}",
                f"{run.mebibytes:.0f}",
                result,
            )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=("known", "scip", "sizes"))
    parser.add_argument("cases", nargs="*", help="for `scip`: only these, such as atlantic.express")
    parser.add_argument("--seconds", type=float, default=60, help="the limit of one proof, or of SCIP on one point")
    given = parser.parse_args()
    if given.part == "known":
        known()
    elif given.part == "scip":
        scip(given.cases or KNOWN_CASES, given.seconds)
    else:
        sizes(given.seconds)


if __name__ == "__main__":
    main()
