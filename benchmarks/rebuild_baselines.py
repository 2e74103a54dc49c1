"""Make the bundled runs again, and pack them into compare/baselines/data/.

Each run is kept whole in the work folder as it ends. So the same command goes on after an interruption, and
--pack-only packs again without any run. The whole suite takes about half an hour on two cores.
"""

import argparse
import json
import sys
from pathlib import Path

from shipfront.common import locked, package_versions, write_file
from shipfront.compare import Settings
from shipfront.compare.baselines import BASELINES, BUNDLED_ARITHMETIC, bundled_pack_path, pack_bytes
from shipfront.compare.study import JobCount, Lost, dispatching
from shipfront.compare.study.slots import Slot
from shipfront.formulation import Scope, bundled_front
from shipfront.heuristics.running import Trial, find_algorithm, name_arithmetic
from shipfront.instances import bundled_names, load_instance

SETTINGS = Settings()
ALGORITHMS = {"fleet": BASELINES, "core": ("mogwo", "nsga2", "local", "random")}
MOST_BYTES = 20_000_000


def slots(work, instance, algorithm):
    """The hash is part of the place, so that the runs of an instance are not used again once it has changed."""
    return [Slot(work, f"{instance.name}-{instance.content_hash[:8]}", algorithm, seed) for seed in SETTINGS.seeds]


def versions_of(work):
    """The versions that the work folder's runs were made with. A new folder takes today's."""
    path = work / "versions.json"
    if not path.exists():
        write_file(path, json.dumps(package_versions(), indent=1))
    return json.loads(path.read_text())


def run_missing(work, instances, algorithms, workers):
    recipes = {name: find_algorithm(name) for name in algorithms}
    jobs = [
        (
            (slot, instance),
            Trial(instance, Scope(), recipes[name], SETTINGS.population, SETTINGS.generations, slot.seed).run,
        )
        for instance in instances
        for name in algorithms
        for slot in slots(work, instance, name)
        if not slot.succeeded
    ]
    if jobs and versions_of(work) != package_versions():
        sys.exit(f"{work}: its runs were made with {versions_of(work)}; choose another work folder")
    if jobs and (here := name_arithmetic(built_in=True)) != BUNDLED_ARITHMETIC:
        sys.exit(f"this machine's arithmetic is {here!r}; make that BUNDLED_ARITHMETIC, and rebuild both suites")
    total = len(instances) * len(algorithms) * SETTINGS.runs

    def show(count):
        if count.done % SETTINGS.runs == 0:
            print(count, file=sys.stderr, flush=True)

    with dispatching(workers, None, show) as dispatcher:
        for (slot, instance), result in dispatcher.results(jobs, JobCount("runs", total - len(jobs), total)):
            if failure := result.reason if isinstance(result, Lost) else result.message:
                print(f"failed: {slot.algorithm} on {slot.case}, seed {slot.seed}: {failure}", file=sys.stderr)
            else:
                slot.write(result, instance)


def pack(work, instance, algorithm):
    """Write one pack. Return why it cannot be written, if it cannot."""
    front = bundled_front(instance)
    if front is None:
        return "it has no bundled front"
    if not all(slot.succeeded for slot in slots(work, instance, algorithm)):
        return "runs are missing"
    results = {slot.seed: slot.read()[0] for slot in slots(work, instance, algorithm)}
    content = pack_bytes(results, instance, front, SETTINGS.population, SETTINGS.generations, versions_of(work))
    write_file(bundled_pack_path(instance.name, algorithm), content, replace=True)
    return None


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("suite", choices=ALGORITHMS)
    parser.add_argument("instances", nargs="*", help="bundled names (default: the whole suite)")
    parser.add_argument("--algorithm", action="append", choices=BASELINES, help="once for each (default: the suite's)")
    parser.add_argument("--workers", type=int, help="processes (default: one a core)")
    parser.add_argument("--work", type=Path, default=Path("results", "baselines"), help="the folder of the raw runs")
    parser.add_argument("--pack-only", action="store_true", help="run nothing, and pack what is there")
    given = parser.parse_args()
    instances = [load_instance(name) for name in given.instances or bundled_names(given.suite)]
    algorithms = given.algorithm or ALGORITHMS[given.suite]
    if not given.pack_only:
        with locked(given.work):
            run_missing(given.work, instances, algorithms, given.workers)
    left_out = 0
    for instance in instances:
        for algorithm in algorithms:
            if reason := pack(given.work, instance, algorithm):
                left_out += 1
                print(f"not packed: {algorithm} on {instance.name}: {reason}", file=sys.stderr)
    sizes = [path.stat().st_size for path in bundled_pack_path("any", "any").parent.glob("*.npz")]
    print(f"{len(sizes)} packs, {sum(sizes) / 1e6:.2f} MB of at most {MOST_BYTES / 1e6:.0f}")
    sys.exit(1 if left_out or sum(sizes) > MOST_BYTES else 0)


if __name__ == "__main__":
    main()
