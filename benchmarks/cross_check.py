"""The long checks of the proofs, which the tests only sample.

`searches` holds the search on buffer sums to the search on the Pyomo model, on seeded small instances of every kind.
`lagrangian` does the same with the Lagrangian bound, on such instances with a limit on the final delay.
`fronts` has long annealing try to beat the bounds of each service of `core` and `fleet`, and the large known fronts.
`extensions` has a grid, a local search and SCIP try to beat the fronts of small instances with random extensions.
"""

import argparse
import collections
import json
import sys
import traceback
from pathlib import Path

from shipfront.formulation import Scope, bundled_front, reprove, solve, verify
from shipfront.formulation.search.annealing import Annealing
from shipfront.formulation.search.tree import SearchTree, SolveParams
from shipfront.formulation.simulation import OBJECTIVES, ExtensionRows, objective_rows
from shipfront.formulation.solvers import StoppingCriterion
from shipfront.instances import bundled_names, load_instance

sys.path.append(str(Path(__file__).parents[1] / "tests" / "support"))

from both_searches import assert_both_searches_agree, on_lagrangian, on_sums  # noqa: E402
from known import LARGE, known_front, known_instance  # noqa: E402
from random_extensions import faults_of, random_case  # noqa: E402
from tiny import unmatched  # noqa: E402

ROUNDS_A_TURN = 30


def searches(seeds, searching, **kind):
    """Every fifth instance is larger. Return how many differ."""
    failures = 0
    for seed in seeds:
        try:
            sizes = {"calls": (3, 5), "voyages": (3, 4, 5)} if seed % 5 == 0 else {}
            assert_both_searches_agree(seed, searching, **kind, **sizes)
        except AssertionError:
            failures += 1
            print(f"seed {seed}: {traceback.format_exc(-1)}", flush=True)
    print(json.dumps({"instances": len(seeds), "differ": failures}))
    return failures


def searched_points(instance, starts, turns):
    """Search from nothing, and for the second half of the turns also from the given points."""
    params, stop = SolveParams(instance, Scope(), 1e-6, True), StoppingCriterion()
    tree = SearchTree(params)
    search = Annealing(tree, seed=1)
    for turn in range(turns):
        if turn == turns // 2:
            tree.update_incumbents(*starts)
        search.exchange()
        search.search(ROUNDS_A_TURN, stop)
    search.exchange()
    return list(tree.incumbents.values())


def fronts(turns, names):
    """Return how many schedules beat a front. Given names, only those bundled instances are tried."""
    failures = 0
    for name in () if names else LARGE:
        known = [[point[key] for key in OBJECTIVES] for point in known_front(name)["points"]]
        beating = len(unmatched(objective_rows(searched_points(known_instance(name), (), turns)), known, 1e-6))
        print(f"{name}: {beating} schedules beat it", flush=True)
        failures += beating
    names = names or [*bundled_names("core"), *bundled_names("fleet")]
    services = {service.name: service for name in names for service in load_instance(name).services}
    for name, instance in services.items():
        front = bundled_front(instance)
        found = searched_points(instance, front.points, turns)
        beating = sum(front.is_beaten_by(p.vessels, p.late_calls, p.sea_fuel_tonnes) for p in found)
        beating += len(unmatched(objective_rows(found), front.objectives, 1e-6))
        print(f"{name}: {beating} schedules beat it", flush=True)
        failures += beating
    return failures


def extensions(seeds, rounds, scip_seconds):
    """Return how many fronts have a fault. One that is open without a reward for fuel counts too."""
    counts = collections.Counter()
    for seed in seeds:
        case = random_case(seed)
        instance = case.instance
        front, rows = solve(instance), ExtensionRows(instance)
        faults = verify(instance, front) + faults_of(case, front, seed, rounds)
        rewards_fuel = bool(rows.rewarded("leg_fuel_tonnes"))
        counts.update(instances=1, certified=front.certified, reward_delay=rows.rewards_delay, reward_fuel=rewards_fuel)
        if not front.certified and not rewards_fuel:
            faults.append(front.stopped)
        if front.certified and scip_seconds:
            result = reprove(instance, front, time_limit=scip_seconds)
            faults += result.faults
            counts.update(confirmed_by_scip=not result.faults and not result.undecided)
        if faults:
            counts.update(faulty=1)
            print(f"seed {seed}: {faults[0]}", flush=True)
    print(json.dumps(counts))
    return counts["faulty"]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("check", choices=("searches", "lagrangian", "fronts", "extensions"))
    parser.add_argument("names", nargs="*", help="for `fronts`: only these bundled instances")
    parser.add_argument("--seeds", type=int, nargs=2, default=(1000, 4000), metavar=("FIRST", "END"))
    parser.add_argument("--turns", type=int, default=60, help="of the annealing; a turn is some 300,000 schedules")
    parser.add_argument("--rounds", type=int, default=200, help="for `extensions`: a round is some 400 schedules")
    parser.add_argument("--scip", type=float, default=10, metavar="SECONDS", help="for `extensions`: of each front")
    given = parser.parse_args()
    if given.check == "fronts":
        failures = fronts(given.turns, given.names)
    elif given.check == "extensions":
        failures = extensions(range(*given.seeds), given.rounds, given.scip)
    elif given.check == "lagrangian":
        failures = searches(range(*given.seeds), on_lagrangian, limited=1)
    else:
        failures = searches(range(*given.seeds), on_sums)
    sys.exit(bool(failures))


if __name__ == "__main__":
    main()
