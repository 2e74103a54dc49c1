"""Adding the bundled runs to a study. Their packs are copied into its folder, so it opens under any later version."""

from collections.abc import Iterator
from pathlib import Path

from ...common import InputError, file_stem, write_file
from ...formulation import Scope
from ...heuristics.running import TrialResult
from ..baselines import BASELINES, bundled_pack_path, read_pack, unpack_runs
from .records import Case, Origin, Settings, Task

# Seeds by algorithm and case.
BundledSeeds = dict[str, dict[str, tuple[int, ...]]]


def find_bundled_runs(tasks: dict[str, Task], settings: Settings) -> BundledSeeds:
    """Check that there are bundled runs that fit a request.

    Args:
        tasks: The tasks by their labels.
        settings: The study's budget.

    Returns:
        The seeds of the bundled runs, by algorithm and label.

    Raises:
        InputError: An instance has none, or they were made with another budget or scope.
    """
    found: BundledSeeds = {name: {} for name in BASELINES}
    run_them = f"leave out --baselines, and run them with --algorithm {' --algorithm '.join(BASELINES)}"
    for label, task in tasks.items():
        for name in BASELINES:
            path = bundled_pack_path(task.instance.name, name)
            if not path.is_file():
                raise InputError(f"{label}: has no bundled runs, which only the suite core has; {run_them}")
            pack = read_pack(path)
            if pack.instance_hash != task.instance.content_hash:
                raise InputError(f"{label}: differs from the instance that the bundled runs were made on; {run_them}")
            if task.scope != Scope():
                raise InputError(f"{label}: the bundled runs search the whole front, not {task.scope}; {run_them}")
            if (pack.population, pack.generations) != (settings.population, settings.generations):
                raise InputError(
                    f"the bundled runs have a population of {pack.population} and {pack.generations} generations, "
                    f"not {settings.population} and {settings.generations}; use that budget, or {run_them}"
                )
            found[name][label] = tuple(run.seed for run in pack.runs)
    return found


def add_bundled_runs(folder: Path, tasks: dict[str, Task], found: BundledSeeds, stored: BundledSeeds) -> BundledSeeds:
    """Copy the packs that the folder lacks. Those that it has stay, whichever version made them.

    Args:
        folder: The study's folder.
        tasks: The tasks by their labels.
        found: What `find_bundled_runs` returned.
        stored: What the manifest lists.

    Returns:
        What it is to list now.
    """
    listed = {name: dict(stored.get(name, {})) for name in stored | found}
    for name, seeds in found.items():
        for label in seeds:
            copy = _copy_path(folder, label, name)
            if label not in listed[name] or not copy.exists():
                write_file(copy, bundled_pack_path(tasks[label].instance.name, name).read_bytes(), replace=True)
                listed[name][label] = seeds[label]
    return listed


def stored_bundled_runs(folder: Path, case: Case, algorithm: str) -> Iterator[tuple[int, TrialResult, Origin]]:
    """The seed, result and origin of each bundled run that a study has of an algorithm on a case."""
    path = _copy_path(folder, case.label, algorithm)
    pack = read_pack(path)
    if pack.instance_hash != case.instance.content_hash:
        raise InputError(f"{path}: holds runs on another instance; remove it, and --baselines adds it again")
    origin = Origin("bundled", version=pack.versions.get("shipfront", ""))
    for seed, result in unpack_runs(path, case.instance).items():
        yield seed, result, origin


def _copy_path(folder: Path, label: str, algorithm: str) -> Path:
    return folder / "bundled" / file_stem(label) / f"{file_stem(algorithm)}.npz"
