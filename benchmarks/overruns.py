"""`solve` on large instances with overruns: whole proofs against the known fronts, and proofs stopped early."""

import argparse
import dataclasses
import json
import tempfile
from pathlib import Path

import numpy as np
from timing import timed_shipfront

from shipfront.compare import score
from shipfront.formulation import bundled_front, load_front
from shipfront.formulation.simulation import OBJECTIVES
from shipfront.instances import generate_instance, load_instance, save_instance
from shipfront.instances.suite import suite_members

KNOWN = Path(__file__).parents[1] / "tests" / "data" / "known-fronts"
NAMES = (
    "six-calls-ten-voyages",
    "six-calls-a-year",
    "nine-calls-catch-up",
    "nine-calls-overruns",
    "nine-calls-overruns-hard",
)


def known_points(name):
    return json.loads((KNOWN / f"{name}.front.json").read_text())["points"]


def rows(points):
    return np.array([[point[key] for key in OBJECTIVES] for point in points])


def covers(one, other):
    return (one[None] <= other[:, None] * (1 + 1e-6)).all(axis=2).any(axis=1).all()


def whole_proofs(repeats):
    print("| Instance | Points | Seconds | Range | MiB |\n" + "| --- " * 5 + "|")
    for name in NAMES:
        runs = [timed_shipfront("solve", KNOWN / f"{name}.toml", "--json") for _ in range(repeats)]
        for run in runs:
            ours, known = rows(json.loads(run.output)["points"]), rows(known_points(name))
            assert covers(ours, known) and covers(known, ours), name
        seconds = [run.seconds for run in runs]
        timing = f"{np.median(seconds):.1f} | {min(seconds):.1f} to {max(seconds):.1f}"
        print(f"| `{name}` | {len(ours)} | {timing} | {max(run.mebibytes for run in runs):.0f} |", flush=True)


def stopped_proofs(seconds, folder):
    print("| Instance | Certified | Hypervolume ratio | Seconds |\n" + "| --- " * 4 + "|")
    for name in (*NAMES, *suite_members("core")):
        path = KNOWN / f"{name}.toml" if name in NAMES else name
        instance = load_instance(path)
        if instance.steady or (len(instance.calls), instance.voyages) != (9, 10):
            continue
        run = timed_shipfront("solve", path, "--time-limit", seconds, "--out", folder / name, statuses=(0, 3))
        front = load_front(folder / name / "front.json")
        whole = bundled_front(instance) or front.model_copy(
            update={"points": tuple(dataclasses.replace(front.points[0], **point) for point in known_points(name))}
        )
        ratio = score(front.objectives, whole).hypervolume_ratio
        print(f"| `{name}` | {front.certified} | {ratio:.4f} | {run.seconds:.1f} |", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--stopped", type=float, metavar="SECONDS", help="score proofs that are stopped after this")
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        # The first proof may have to compile.
        first = Path(folder, "first.toml")
        save_instance(generate_instance(1, overrun=0.4), first)
        timed_shipfront("solve", first, "--time-limit", 2, statuses=(0, 3))
        if given.stopped:
            stopped_proofs(given.stopped, Path(folder))
        else:
            whole_proofs(given.repeats)


if __name__ == "__main__":
    main()
