"""Adding the bundled runs to a study. Their packs are copied into its folder, so it opens under any later version."""

import dataclasses
import logging
import math
from collections.abc import Iterator
from pathlib import Path

from ...common import InputError, file_stem, write_file
from ...formulation import Scope
from ...formulation.fronts import DEFAULT_GAP
from ..baselines import Pack, baselines_of, bundled_pack_path, cut_short, read_pack, unpack_runs
from .records import Case, Origin, Run, Settings, Task, run_of

_log = logging.getLogger(__name__)
# Seeds by algorithm and case.
BundledSeeds = dict[str, dict[str, tuple[int, ...]]]
_RUN_THEM = "leave out --baselines, and run them here: --algorithm mogwo --algorithm nsga2 and so on"


def find_bundled_runs(tasks: dict[str, Task], settings: Settings) -> BundledSeeds:
    """The seeds of the bundled runs of each algorithm that has some on all the tasks.

    It raises an `InputError` if an instance has none, or if they were made with a smaller budget or another scope.
    """
    for label, task in tasks.items():
        if not baselines_of([task.instance.name]):
            raise InputError(f"{label}: has no bundled runs, which only the suites fleet and core have; {_RUN_THEM}")
    found: BundledSeeds = {}
    notes = set()
    for name in baselines_of([task.instance.name for task in tasks.values()]):
        for label, task in tasks.items():
            pack = read_pack(bundled_pack_path(task.instance.name, name))
            _refuse_misfit(pack, label, task, settings.evaluations)
            found.setdefault(name, {})[label] = tuple(run.seed for run in pack.runs)
            notes.add(_note_on_budget(pack, settings.evaluations))
    for note in sorted(notes - {""}):
        _log.warning("note: %s", note)
    return found


def _refuse_misfit(pack: Pack, label: str, task: Task, budget: int) -> None:
    if pack.instance_hash != task.instance.content_hash:
        raise InputError(f"{label}: differs from the instance that the bundled runs were made on; {_RUN_THEM}")
    if task.scope != Scope():
        raise InputError(f"{label}: the bundled runs search the whole front, not {task.scope}; {_RUN_THEM}")
    if budget > pack.evaluations:
        raise InputError(
            f"the bundled runs end after {pack.evaluations:,} evaluations, but population × generations is "
            f"{budget:,}; ask for no more than that, or {_RUN_THEM}"
        )


def _note_on_budget(pack: Pack, budget: int) -> str:
    if budget == pack.evaluations:
        return ""
    note = (
        f"the bundled runs were planned for {pack.evaluations:,} evaluations, and each is scored on its best set "
        f"after {budget:,}"
    )
    if budget in pack.whole_at:
        return note
    nearest = min(pack.whole_at, key=lambda whole: abs(math.log(whole / budget)), default=pack.evaluations)
    return f"{note}. At that budget their sets may lack a few points of little weight; at {nearest:,} they lack none"


def copy_bundled_runs(folder: Path, tasks: dict[str, Task], found: BundledSeeds, stored: BundledSeeds) -> None:
    """Copy the `found` packs that the folder lacks. Those that are `stored` stay, whichever version made them."""
    for name, seeds in found.items():
        for label in seeds:
            copy = _copy_path(folder, label, name)
            if label not in stored.get(name, {}) or not copy.exists():
                write_file(copy, bundled_pack_path(tasks[label].instance.name, name).read_bytes(), replace=True)


def stored_bundled_runs(folder: Path, case: Case, algorithm: str, budget: int) -> Iterator[Run]:
    """The bundled runs that a study has of an algorithm on a case, as they stood after this many evaluations."""
    path = _copy_path(folder, case.label, algorithm)
    pack = read_pack(path)
    if pack.instance_hash != case.instance.content_hash:
        raise InputError(f"{path}: holds runs on another instance; remove it, and --baselines adds it again")
    is_cut = budget < pack.evaluations
    # The stored times were taken against the proven front, and do not hold for a rougher one.
    times_hold = case.front.certified and case.front.gap <= DEFAULT_GAP
    for packed, result in zip(pack.runs, unpack_runs(path, case.instance).values(), strict=True):
        times = packed.hitting_times_within(budget) if times_hold else ()
        origin = Origin(
            "bundled",
            version=pack.versions.get("shipfront", ""),
            planned_evaluations=pack.evaluations if is_cut else 0,
            thinned_history=not times,
        )
        run = run_of(
            case, algorithm, packed.seed, cut_short(result, case.instance, budget) if is_cut else result, origin
        )
        yield dataclasses.replace(run, hitting_times=times)


def _copy_path(folder: Path, label: str, algorithm: str) -> Path:
    return folder / "bundled" / file_stem(label) / f"{file_stem(algorithm)}.npz"
