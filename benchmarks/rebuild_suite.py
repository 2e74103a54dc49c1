"""Make every bundled instance from its recipe, prove its front, and write both into the suite's folder."""

import argparse
import time
from pathlib import Path

import tomli_w

from shipfront.common.files import write_file
from shipfront.formulation import solve, verify
from shipfront.formulation.fronts.front_files import front_json
from shipfront.instances import load_instance, suite
from shipfront.instances.suite.recipes import build_suite


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help="default: all")
    parser.add_argument("--out", type=Path, default=Path(suite.__file__).parent, help="default: the suite's folder")
    parser.add_argument("--workers", type=int, default=1)
    arguments = parser.parse_args()
    instances = {instance.name: instance for instance in build_suite()}
    if unknown := set(arguments.names) - set(instances):
        parser.error(f"there is no recipe for {', '.join(sorted(unknown))}")
    print("| Instance | Points | Seconds |\n| --- | ---: | ---: |")
    for name in arguments.names or instances:
        instance, path = instances[name], arguments.out / f"{name}.toml"
        if path.exists() and load_instance(path).content_hash != instance.content_hash:
            raise SystemExit(f"{name}: the recipe no longer gives {path}. A changed instance needs a new name.")
        start = time.perf_counter()
        front = solve(instance, workers=arguments.workers)
        seconds = time.perf_counter() - start
        if not front.certified:
            raise SystemExit(f"{name}: the front is not certified: {front.stopped}")
        if faults := verify(instance, front):
            raise SystemExit(f"{name}: {'; '.join(faults)}")
        write_file(path, tomli_w.dumps(instance.to_dict()), replace=True)
        write_file(path.with_suffix(".front.json"), front_json(front), replace=True)
        print(f"| `{name}` | {len(front.points)} | {seconds:.1f} |", flush=True)


if __name__ == "__main__":
    main()
