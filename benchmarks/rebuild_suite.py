"""Make every bundled instance from its recipe, prove its front, and write both into the suite's folder.

A network's file only names its services, and its front is summed from theirs whenever it is asked for.
"""

import argparse
import math
import time
from pathlib import Path

import tomli_w
from suite_recipes import recipes

from shipfront.common.files import write_file
from shipfront.formulation import bundled_front, solve, verify
from shipfront.formulation.fronts import front_json
from shipfront.instances import Network, instance_from_dict, instance_toml, load_instance, suite


def same_points(ours, bundled):
    cells = [[(point.vessels, point.late_calls) for point in front.points] for front in (ours, bundled)]
    pairs = zip(ours.points, bundled.points, strict=True)
    return cells[0] == cells[1] and all(
        math.isclose(one.sea_fuel_tonnes, other.sea_fuel_tonnes, rel_tol=ours.gap) for one, other in pairs
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help="default: all")
    parser.add_argument("--out", type=Path, default=Path(suite.__file__).parent, help="default: the suite's folder")
    parser.add_argument("--workers", type=int, default=1)
    parser.add_argument("--check", action="store_true", help="write nothing, and compare with the bundled fronts")
    arguments = parser.parse_args()
    contents, changed = recipes(), []
    if unknown := set(arguments.names) - set(contents):
        parser.error(f"there is no recipe for {', '.join(sorted(unknown))}")
    print("| Instance | Points | Seconds | CPU seconds |\n| --- | ---: | ---: | ---: |")
    for name in arguments.names or contents:
        instance, path = instance_from_dict(contents[name], name), arguments.out / f"{name}.toml"
        if path.exists() and load_instance(path).content_hash != instance.content_hash:
            raise SystemExit(f"{name}: the recipe no longer gives {path}. A changed instance needs a new name.")
        if isinstance(instance, Network):
            if not arguments.check:
                write_file(path, tomli_w.dumps(contents[name]), replace=True)
            continue
        start, cpu_start = time.perf_counter(), time.process_time()
        front = solve(instance, workers=arguments.workers)
        seconds, cpu_seconds = time.perf_counter() - start, time.process_time() - cpu_start
        if not front.certified:
            raise SystemExit(f"{name}: the front is not certified: {front.stopped}")
        if faults := verify(instance, front):
            raise SystemExit(f"{name}: {'; '.join(faults)}")
        if not arguments.check:
            if not path.exists():
                write_file(path, instance_toml(instance))
            write_file(path.with_suffix(".front.json"), front_json(front), replace=True)
        elif not same_points(front, bundled_front(instance)):
            changed.append(name)
        print(f"| `{name}` | {len(front.points)} | {seconds:.1f} | {cpu_seconds:.1f} |", flush=True)
    if changed:
        raise SystemExit(f"these have other points than their bundled fronts: {', '.join(changed)}")


if __name__ == "__main__":
    main()
