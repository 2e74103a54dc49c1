"""The baseline of exact.py: the epsilon-constraint sweep with SCIP. Prints how many steps it proved."""

import sys

from shipfront.formulation import Scope, Simulator
from shipfront.formulation.solvers.scip import Status, solve_with_scip
from shipfront.formulation.solvers.stopping import StoppingCriterion
from shipfront.instances import load_instance


def sweep(instance, stop):
    """Yield how each step ended."""
    simulator = Simulator(instance)
    for vessels in reversed(Scope().fleet_sizes(instance)):
        most_late = instance.arrivals - 1
        while most_late >= 0:
            result = solve_with_scip(instance, Scope(vessels, None, most_late), seconds=stop.seconds_left)
            yield result.outcome
            if result.outcome is not Status.SOLVED:
                break
            most_late = min(most_late, simulator.point(result.schedule).late_calls) - 1


def main(path, seconds):
    steps = 0
    for ending in sweep(load_instance(path), StoppingCriterion(float(seconds))):
        if ending is Status.UNKNOWN:
            print(steps)
            return 3
        steps += 1
    print(steps)
    return 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
