"""How the time and memory of `solve` grow with calls and voyages, on generated instances."""

import argparse
import json
import tempfile
from pathlib import Path

from timing import timed_shipfront

from shipfront.instances import generate_instance, save_instance

KINDS = {"congested": {}, "light": {"occupancy": 0.5}, "overruns": {"overrun": 0.4}}
CASES = (
    "congested:9x10 congested:9x1000 congested:20x10 congested:40x10 congested:80x10 "
    "light:9x10 light:20x10 light:32x10 light:72x10 "
    "overruns:5x5 overruns:8x6 overruns:9x10 overruns:9x26 overruns:12x10"
)


def row(case, seed, limit, folder):
    kind, size = case.split(":")
    calls, voyages = map(int, size.split("x"))
    instance, path = generate_instance(seed, calls=calls, voyages=voyages, **KINDS[kind]), Path(folder, f"{case}.toml")
    save_instance(instance, path)
    run = timed_shipfront("solve", path, "--json", "--time-limit", limit, statuses=(0, 3))
    front, (fewest, most) = json.loads(run.output), instance.fleet.vessels
    points = len(front["points"]) if front["certified"] else "not proven"
    return (
        f"| {kind} | {calls} × {voyages} | {most - fewest + 1} | {points} | {run.seconds:.1f} | {run.mebibytes:.0f} |"
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", default=CASES.split(), help=f"KIND:CALLSxVOYAGES, of {', '.join(KINDS)}")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--limit", type=float, default=900, help="seconds for each")
    given = parser.parse_args()
    print("| Kind | Calls × voyages | Fleet sizes | Points | Seconds | MiB |\n" + "| --- " * 6 + "|")
    with tempfile.TemporaryDirectory() as folder:
        for case in given.cases:
            print(row(case, given.seed, given.limit, folder), flush=True)


if __name__ == "__main__":
    main()
