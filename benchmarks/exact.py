"""`solve`, beside the same sweep without the reductions, and beside SCIP on the model of all voyages."""

import argparse
import json
import tempfile
from pathlib import Path

from timing import timed_python, timed_shipfront

from shipfront.instances import instance_from_dict, load_instance, save_instance

KNOWN = Path(__file__).parents[1] / "tests" / "data" / "known-fronts"
NAMES = ("nine-calls", "nine-calls-planned-floor", "nine-calls-light", "five-calls-varying")


def against(baseline, ours):
    ratio = baseline.seconds / ours.seconds
    assert baseline.status in (0, 3)
    if baseline.status == 0:
        return f"{baseline.seconds:.1f} s ({ratio:.1f}×)"
    return f"over {baseline.seconds:.0f} s (over {int(ratio)}×)"


def row(path, limit):
    ours = sorted((timed_shipfront("solve", path, "--json") for _ in range(3)), key=lambda run: run.seconds)[1]
    alone = timed_shipfront("solve", path, "--workers", 1)
    plain = timed_shipfront("solve", path, "--no-reductions", "--time-limit", limit / 2, statuses=(0, 3))
    scip = timed_python(Path(__file__).with_name("scip_sweep.py"), path, limit)
    cells = (
        f"`{path.stem}`",
        len(json.loads(ours.output)["points"]),
        f"{ours.seconds:.1f} s",
        f"{alone.seconds:.1f} s",
        f"{ours.mebibytes:.0f}",
        against(plain, ours),
        f"{against(scip, ours)}, {scip.output.split()[-1]} steps",
    )
    return f"| {' | '.join(map(str, cells))} |"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("more", nargs="*", type=Path, help="further instance files")
    parser.add_argument(
        "--limit", type=float, default=40, help="seconds for SCIP; the sweep without reductions gets half"
    )
    given = parser.parse_args()
    print("| Instance | Points | `solve` | One worker | MiB | No reductions | SCIP |\n" + "| --- " * 7 + "|")
    with tempfile.TemporaryDirectory() as folder:
        year = Path(folder, "nine-calls-52-voyages.toml")
        save_instance(instance_from_dict(load_instance(KNOWN / "nine-calls.toml").to_dict() | {"voyages": 52}), year)
        for path in (*(KNOWN / f"{name}.toml" for name in NAMES), year, *given.more):
            print(row(path, given.limit), flush=True)


if __name__ == "__main__":
    main()
