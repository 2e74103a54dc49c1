"""Running a study: the fronts, then the runs that are missing, then the scores."""

import contextlib
import dataclasses
import hashlib
import itertools
import math
import os
from collections.abc import Callable, Iterator
from pathlib import Path

from ...common import InputError, file_stem
from ...heuristics.running import DEFAULT_PATIENCE_SECONDS, Recipe, Trial, check_settings, find_algorithm, is_built_in
from .cases import Tasks, labelled_tasks, settle_cases
from .dispatch import Dispatcher, Progress, Step, dispatching
from .folder import claim
from .manifest import Manifest, conflict, merged_settings, package_versions, version_differences, write_manifest
from .processes import Lost
from .records import Case, Settings, Task
from .scores import write_scores
from .store import Slot, Study, entry_of, read_case

Folder = str | os.PathLike[str]


def run_study(
    tasks: Tasks,
    folder: Folder | None = None,
    settings: Settings | None = None,
    *,
    time_limit: float | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    patience_seconds: float = DEFAULT_PATIENCE_SECONDS,
    progress: Progress | None = None,
    finish: Callable[[Study], None] | None = None,
) -> Study:
    """Run every algorithm on every task with every seed, doing only what `folder` lacks, and write `scores.csv`.

    An instance, its path or a bundled name stands for the `Task` of its whole front.
    Without a `folder`, one under `results/` is named after the tasks and the settings. `time_limit` is in seconds for
    each front. `workers=None` starts a process a core, and 1 works in this one. A run fails if it evaluates nothing
    for `patience_seconds`. `finish` is called with the study while the folder is still locked.
    If a run beats a front, `FrontBeaten` is raised after all that.
    """
    if not patience_seconds > 0:
        raise InputError(f"patience: must be more than 0 seconds, got {patience_seconds}")
    settings, labelled, time_limit = settings or Settings(), labelled_tasks(tasks), _finite_limit(time_limit)
    recipes = {recipe.label: recipe for recipe in map(find_algorithm, settings.algorithms)}
    for recipe in recipes.values():
        check_settings(recipe, settings.population)
    settings = dataclasses.replace(settings, algorithms=tuple(recipes))
    folder = _default_folder(labelled, settings, recipes) if folder is None else Path(folder)
    with dispatching(workers, scheduler, progress) as dispatcher, claim(folder) as manifest:
        settings = merged_settings(folder, manifest.settings, settings)
        labels = list(dict.fromkeys([*(entry.label for entry in manifest.cases), *labelled]))
        recipes = _recipes_to_run(folder, manifest, settings, labels, recipes)
        cases = {case.label: case for case in settle_cases(labelled, folder, manifest, time_limit, dispatcher)}
        cases |= {entry.label: read_case(folder, entry) for entry in manifest.cases if entry.label not in cases}
        study = Study(
            folder, settings, tuple(cases[label] for label in labels), manifest.versions or package_versions()
        )
        sources = {label: recipe.source_hash for label, recipe in recipes.items() if recipe.source_hash}
        manifest = Manifest(
            settings=settings,
            seeds=tuple(settings.seeds),
            time_limit=time_limit and max(time_limit, manifest.time_limit or 0),
            cases=tuple(map(entry_of, study.cases)),
            source_hashes=manifest.source_hashes | sources,
            versions=study.versions,
        )
        write_manifest(folder, manifest)
        _do_missing_runs(study, recipes, patience_seconds, dispatcher)
        beaten = write_scores(study)
        if finish:
            finish(study)
    if beaten:
        raise beaten
    return study


def prove_cases(
    tasks: Tasks,
    folder: Folder,
    *,
    time_limit: float | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> tuple[Case, ...]:
    """The first half of `run_study`: the fronts alone, kept in the folder."""
    labelled, time_limit = labelled_tasks(tasks), _finite_limit(time_limit)
    with dispatching(workers, scheduler, progress) as dispatcher, claim(Path(folder)) as manifest:
        return settle_cases(labelled, Path(folder), manifest, time_limit, dispatcher)


def _finite_limit(seconds: float | None) -> float | None:
    if seconds is not None and not seconds >= 0:
        raise InputError(f"time limit: must be 0 seconds or more, got {seconds}")
    return None if seconds == math.inf else seconds


def _default_folder(tasks: dict[str, Task], settings: Settings, recipes: dict[str, Recipe]) -> Path:
    """The same request finds its folder again, and any other gets a new one."""
    request = (
        [(label, task.instance.content_hash, task.scope, task.front) for label, task in tasks.items()],
        [recipe.source_hash for recipe in recipes.values()],
        settings,
        package_versions(),
    )
    name = file_stem(next(iter(tasks))) if len(tasks) == 1 else "study"
    return Path("results", f"{name}-{hashlib.sha256(ascii(request).encode()).hexdigest()[:8]}")


def _recipes_to_run(
    folder: Path, manifest: Manifest, settings: Settings, labels: list[str], asked: dict[str, Recipe]
) -> dict[str, Recipe]:
    """The algorithms that lack runs. It is refused to add runs that would not match the stored ones."""
    recipes = {}
    for name in settings.algorithms:
        slots = [Slot(folder, label, name, seed) for label, seed in itertools.product(labels, settings.seeds)]
        done = sum(slot.succeeded for slot in slots)
        # A file may be mended as long as none of its runs has succeeded.
        if name in asked and done and asked[name].source_hash != manifest.source_hashes.get(name):
            raise conflict(folder, f"another version of the file of {name}")
        if done == len(slots):
            continue
        if name in asked or is_built_in(name):
            recipes[name] = asked.get(name) or find_algorithm(name)
        elif not all(slot.succeeded or slot.failed for slot in slots):  # A manifest alone never makes us run code.
            raise InputError(f"{folder}: its study needs more runs of {name}; name that algorithm too")
    if recipes and manifest.versions and (differences := version_differences(manifest.versions)):
        raise conflict(folder, f"other versions than these: {differences}")
    return recipes


def _do_missing_runs(study: Study, recipes: dict[str, Recipe], patience_seconds: float, dispatcher: Dispatcher) -> None:
    settings = study.settings

    def missing() -> Iterator[tuple[Slot, Trial]]:
        for case, seed, (name, recipe) in itertools.product(study.cases, settings.seeds, recipes.items()):
            if not (slot := Slot(study.folder, case.label, name, seed)).succeeded:
                size = settings.population, settings.generations
                yield slot, Trial(case.instance, case.scope, recipe, *size, seed, patience_seconds)

    total = len(study.cases) * len(settings.algorithms) * settings.runs
    step = Step("runs", total - sum(1 for _ in missing()), total)
    jobs = (((slot, trial), trial.run) for slot, trial in missing())
    trusted = all(recipe.built_in for recipe in recipes.values())
    with contextlib.closing(dispatcher.results(jobs, step, trusted=trusted)) as results:
        for (slot, trial), result in results:
            slot.write(trial.lost(result.reason) if isinstance(result, Lost) else result)
