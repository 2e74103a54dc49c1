"""Running a study: the fronts, then the runs that are missing, then the scores."""

import contextlib
import dataclasses
import hashlib
import itertools
import logging
import math
import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from ...common import InputError, file_stem, package_versions
from ...heuristics.running import DEFAULT_PATIENCE_SECONDS, Recipe, Trial, TrialResult, check_settings, find_algorithms
from .. import external
from .bundled import BundledSeeds, copy_bundled_runs, find_bundled_runs
from .cases import Tasks, cases_with_fronts, labelled_tasks
from .dispatch import Dispatcher, JobCount, Progress, dispatching
from .manifest import Manifest, StoredSettings, claim, merged_settings, write_manifest
from .outside import listed_outside, read_outside, result_patterns, store_outside
from .processes import Lost
from .records import Case, Settings, Task
from .resuming import (
    checked_by_repeating,
    plan_runs,
    refuse_false_declarations,
    refuse_names_of_bundled_runs,
    refuse_names_of_results,
    slots_here,
    with_plan,
)
from .scores import write_scores
from .slots import Slot
from .store import Study, entry_of, read_case, scored_runs, study_of

if TYPE_CHECKING:
    from ..external import ResultOptions

_log = logging.getLogger(__name__)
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
    baselines: bool = False,
    results: Sequence[str | Path] | Mapping[str, str | Path] = (),
    result_options: "ResultOptions | None" = None,
) -> Study:
    """Run every algorithm on every task with every seed, doing only what the folder lacks, and write `scores.csv`.

    Args:
        tasks: The instances. An `Instance`, its path or a bundled name stands for the `Task` of its whole front.
            `bundled_names(suite="fleet")` names a suite.
        folder: The study's folder, to start or resume. By default, one under `results/` is named after the request.
        settings: The algorithms and their budget. By default `mogwo` and `nsga2` are run, or nothing if there are
            `baselines` or `results`.
        time_limit: Seconds for each front that must be solved.
        workers: How many processes to use. `None` is one a core, and 1 works in this process.
        scheduler: The address of a Dask scheduler, to work there instead.
        patience_seconds: A run fails if it evaluates nothing for this long.
        progress: It is called as the work goes on, with an object that has `done` and `total` and prints as a line.
        finish: It is called with the study while the folder is still locked, as `write_report` may be.
        baselines: Add all the bundled runs of these instances, without running them. At a smaller budget
            than theirs, each is scored on its best set so far.
        results: Runs that were made elsewhere: patterns of files by the algorithm's name, or strings as for
            `--results`. In a pattern, `{instance}` stands for each instance's name, and `*` is a wildcard.
        result_options: How to read those files, where their layout does not show.

    Returns:
        The study, with all that its folder held before.

    Raises:
        InputError: An argument or a file is wrong, or the request does not fit the folder or the bundled runs.
        FrontBeaten: A run found a schedule below a front's bounds. It is raised after `finish`.
        ShipfrontError: A front could not be solved, or the cluster failed.

    Example:
        >>> settings = Settings({"Wolves": "mogwo"}, runs=2, population=10, generations=5)
        >>> study = run_study(["demo"], "small-study", settings, workers=1)
        >>> [(run.algorithm, run.seed, run.evaluations) for run in study.runs()]
        [('Wolves', 1, 50), ('Wolves', 2, 50)]
    """
    # 1. Refuse what is wrong with the request, before anything is written.
    if not patience_seconds > 0:
        raise InputError(f"patience: must be more than 0 seconds, got {patience_seconds}")
    time_limit = _finite_limit(time_limit)
    labelled = labelled_tasks(tasks)
    patterns = result_patterns(results)
    if result_options and not patterns:
        raise InputError("--objectives and the other options for result files need --results")
    settings = settings or (Settings(()) if baselines or patterns else Settings())
    if not (settings.algorithms or baselines or patterns):
        raise InputError("algorithms: must be one or more, unless there are baselines or results")
    asked = find_algorithms(settings.algorithms)
    for recipe in asked.values():
        check_settings(recipe, settings.population)
    settings = dataclasses.replace(settings, algorithms=tuple(asked))
    bundled = find_bundled_runs(labelled, settings) if baselines else {}
    files = external.find_run_files(patterns, list(labelled)) if patterns else []
    added = (bundled, result_options, [(file, _stamp(file.path)) for file in files])
    folder = _default_folder(labelled, settings, asked, added) if folder is None else Path(folder)

    with dispatching(workers, scheduler, progress) as dispatcher, claim(folder) as stored:
        # 2. Join the request to what the folder has, and refuse what does not fit before a front is solved.
        settings = merged_settings(folder, stored.settings, settings)
        labels = list(dict.fromkeys([*(entry.label for entry in stored.cases), *labelled]))
        manifest = _grown(stored, settings, time_limit, asked, bundled)
        refuse_names_of_results(stored.outside, manifest)
        refuse_names_of_bundled_runs(folder, manifest, asked)
        refuse_false_declarations(folder, stored, asked)
        plan = plan_runs(folder, stored, manifest, labels, asked)

        # 3. Get the fronts, and add the runs that were made elsewhere.
        requested = cases_with_fronts(labelled, folder, stored, time_limit, dispatcher)
        by_label = {entry.label: read_case(folder, entry) for entry in stored.cases if entry.label not in labelled}
        by_label |= {case.label: case for case in requested}
        cases = tuple(by_label[label] for label in labels)
        outside = read_outside(patterns, requested, result_options, settings.evaluations)
        refuse_names_of_results((run.algorithm for run in outside), manifest)
        plan = checked_by_repeating(plan, folder, manifest, cases, settings, patience_seconds, dispatcher)
        manifest = with_plan(manifest, plan).model_copy(
            update={"cases": tuple(map(entry_of, cases)), "outside": listed_outside(folder, outside, stored.outside)}
        )
        store_outside(folder, outside, requested, settings.evaluations)
        copy_bundled_runs(folder, labelled, bundled, stored.bundled)
        write_manifest(folder, manifest)

        # 4. Make the runs that are missing, and score them all.
        manifest = _do_missing_runs(folder, manifest, cases, settings, plan.recipes, patience_seconds, dispatcher)
        study = study_of(folder, manifest, cases)
        beaten = write_scores(folder, cases, scored_runs(study))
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
    """The first half of `run_study`, with its arguments: get the fronts alone, and keep them in the folder."""
    labelled = labelled_tasks(tasks)
    time_limit = _finite_limit(time_limit)
    with dispatching(workers, scheduler, progress) as dispatcher, claim(Path(folder)) as manifest:
        return cases_with_fronts(labelled, Path(folder), manifest, time_limit, dispatcher)


def _finite_limit(seconds: float | None) -> float | None:
    if seconds is not None and not seconds >= 0:
        raise InputError(f"time limit: must be 0 seconds or more, got {seconds}")
    return None if seconds == math.inf else seconds


def _stamp(path: Path) -> tuple[int, int] | None:
    """A file's size and time of change. One that cannot be read is refused when it is read."""
    with contextlib.suppress(OSError):
        return path.stat().st_size, path.stat().st_mtime_ns


def _default_folder(tasks: dict[str, Task], settings: Settings, recipes: dict[str, Recipe], added: object) -> Path:
    """The same request finds its folder again, and any other gets a new one."""
    request = (
        [(label, task.instance.content_hash, task.scope, task.front) for label, task in tasks.items()],
        [recipe.source_hash for recipe in recipes.values()],
        settings,
        added,
        package_versions(),
    )
    name = file_stem(next(iter(tasks))) if len(tasks) == 1 else "study"
    return Path("results", f"{name}-{hashlib.sha256(ascii(request).encode()).hexdigest()[:8]}")


def _grown(
    stored: Manifest, settings: Settings, time_limit: float | None, asked: dict[str, Recipe], bundled: BundledSeeds
) -> Manifest:
    """The manifest with the joined settings, what the request declares, and the bundled runs that it adds."""

    def declared(what: str) -> tuple[str, ...]:
        """The algorithms with this attribute. For those that the request names, the stored value is replaced."""
        kept = [name for name in getattr(stored, what) if name not in asked]
        return tuple(sorted([*kept, *(name for name, recipe in asked.items() if getattr(recipe, what))]))

    return stored.model_copy(
        update={
            "settings": StoredSettings(**vars(settings)),
            "seeds": tuple(settings.seeds),
            "time_limit": time_limit and max(time_limit, stored.time_limit or 0),
            "deterministic": declared("deterministic"),
            "made_for_this_problem": declared("made_for_this_problem"),
            "bundled": {
                name: bundled.get(name, {}) | stored.bundled.get(name, {}) for name in stored.bundled | bundled
            },
        }
    )


def _do_missing_runs(
    folder: Path,
    manifest: Manifest,
    cases: Sequence[Case],
    settings: Settings,
    recipes: dict[str, Recipe],
    patience_seconds: float,
    dispatcher: Dispatcher,
) -> Manifest:
    """Make and store the runs. Return the manifest, which now names their libraries and their arithmetic."""

    def missing() -> Iterator[tuple[Slot, Trial]]:
        size = settings.population, settings.generations
        for case, (name, recipe) in itertools.product(cases, recipes.items()):
            for slot in slots_here(folder, manifest, [case.label], name):
                if not slot.succeeded:
                    yield slot, Trial(case.instance, case.scope, recipe, *size, slot.seed, patience_seconds)

    labels = [case.label for case in cases]
    total = sum(1 for name in manifest.run_here for _ in slots_here(folder, manifest, labels, name))
    if not total:
        return manifest
    count = JobCount("runs", total - sum(1 for _ in missing()), total)
    jobs = (((slot, trial), trial.run) for slot, trial in missing())
    trusted = all(recipe.built_in for recipe in recipes.values())
    with contextlib.closing(dispatcher.results(jobs, count, trusted=trusted)) as results:
        for (slot, trial), ended in results:
            result = trial.lost(ended.reason) if isinstance(ended, Lost) else ended
            if not result.message:
                manifest = _record_dependencies(folder, manifest, slot.algorithm, result)
            slot.write(result, trial.instance)
    return manifest


def _record_dependencies(folder: Path, manifest: Manifest, algorithm: str, result: TrialResult) -> Manifest:
    """Add a run's libraries and arithmetic to the manifest. They come from its worker, which may be another machine."""
    libraries, kinds = manifest.libraries.get(algorithm, {}), manifest.arithmetic.get(algorithm, ())
    update = {}
    if not result.libraries.items() <= libraries.items():
        update["libraries"] = manifest.libraries | {algorithm: dict(sorted((libraries | result.libraries).items()))}
    if result.arithmetic not in kinds:
        update["arithmetic"] = manifest.arithmetic | {algorithm: (*kinds, result.arithmetic)}
        if kinds:
            _log.warning("note: %s gets runs with other arithmetic than its earlier ones", algorithm)
    if update:
        manifest = manifest.model_copy(update=update)
        write_manifest(folder, manifest)
    return manifest
