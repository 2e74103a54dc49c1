"""Which runs a folder still lacks, and whether making them now would mix unlike things under one name."""

import contextlib
import importlib.metadata
import logging
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ...common import InputError, package_versions, version_differences
from ...heuristics.running import Recipe, Trial, TrialResult, find_algorithm, is_built_in
from .dispatch import Dispatcher, JobCount
from .manifest import UNKNOWN_ARITHMETIC, Manifest, conflict, with_this_release
from .processes import Lost
from .records import Case, Settings
from .slots import Slot

_log = logging.getLogger(__name__)
# The releases whose runs a later one corrected, as docs/upgrading.md lists them. Add to these with each correction.
_FAULTY_FOR_BUILT_IN = {"moead": {"1.0.0"}}
_FAULTY_FOR_USERS = {"1.0.0", "1.1.0"}
# Two runs whose objectives differ by less than this share are the same run, rounded otherwise.
_ROUNDING = 1e-12


def slots_here(folder: Path, manifest: Manifest, labels: Collection[str], algorithm: str) -> Iterator[Slot]:
    """The places of the runs that an algorithm makes here: on every case for which it has no bundled ones."""
    for label in labels:
        if label not in manifest.bundled.get(algorithm, {}):
            yield from (Slot(folder, label, algorithm, seed) for seed in manifest.seeds_of(algorithm))


@dataclass(frozen=True)
class RunsToMake:
    """The runs that a request adds to a folder.

    Attributes:
        recipes: The algorithms that lack runs, by name.
        retries: The names of those that lack nothing but another try at their failed runs.
        versions: The versions of the packages that made the stored runs, or ours if there are none.
        arithmetic: By algorithm, that of its stored runs, where it is known.
    """

    recipes: dict[str, Recipe]
    retries: frozenset[str]
    versions: dict[str, str]
    arithmetic: dict[str, tuple[str, ...]]

    def without(self, folder: Path, reasons: dict[str, str]) -> "RunsToMake":
        """Leave out algorithms whose new runs would not match their stored ones.

        `reasons` says for each how the stored runs were made, in words that follow "made with". Asking one for new runs
        is refused. A mere retry is dropped with a note, since it must not keep a study from its report.
        """
        for name, reason in reasons.items():
            if name not in self.retries:
                raise InputError(
                    f"{folder}: its runs were made with {reason}. New runs are not mixed with them: use another "
                    "folder, or ask for no more than it has"
                )
        for reason in dict.fromkeys(reasons.values()):
            _log.warning("note: failed runs are not tried again, since the study was made with %s", reason)
        return replace(self, recipes={name: each for name, each in self.recipes.items() if name not in reasons})


def plan_runs(
    folder: Path, stored: Manifest, grown: Manifest, labels: Collection[str], asked: dict[str, Recipe]
) -> RunsToMake:
    """Decide which algorithms to run. The plan must still pass `checked_by_repeating`.

    `grown` is the `stored` manifest with the request joined to it, and `asked` has the algorithms that the request
    names. New runs are refused if they would not match the stored ones, or would need code that is not named.
    """
    recipes, retries, begun = {}, set(), set()
    is_new_release = with_this_release(stored.versions) != stored.versions
    for name in grown.run_here:
        slots = list(slots_here(folder, grown, labels, name))
        done = sum(slot.succeeded for slot in slots)
        all_tried = done == len(slots) or all(slot.succeeded or slot.failed for slot in slots)
        changed = name in asked and asked[name].source_hash != stored.source_hashes.get(name)
        # An algorithm may be mended as long as none of its runs has succeeded.
        # An object may hold classes of ours that differ between releases. Repeating a run then tells if it has changed.
        if done and changed and not (asked[name].pickled and is_new_release):
            raise conflict(folder, _another_version(asked[name]))
        if done:
            begun.add(name)
        if done == len(slots) and not changed:
            continue
        if recipe := asked.get(name) or _stored_built_in(stored, name):
            recipes[name] = recipe
            if all_tried and not changed:
                retries.add(name)
        elif not all_tried:
            raise InputError(f"{folder}: its study needs more runs of {name}; name that algorithm too")
    arithmetic = {name: kinds for name, kinds in stored.arithmetic.items() if name in begun}
    plan = RunsToMake(recipes, frozenset(retries), stored.versions if begun else package_versions(), arithmetic)
    # Another release of ours is not refused here: `checked_by_repeating` tests whether it makes the same runs.
    shared = version_differences(plan.versions | {"shipfront": package_versions()["shipfront"]}, package_versions())
    reasons = {}
    for name in recipes:
        own = _library_differences(stored.libraries.get(name, {})) if name in begun else []
        if differences := ", ".join(filter(None, [shared, *own])):
            reasons[name] = f"other versions than these: {differences}"
    return plan.without(folder, reasons)


def with_plan(manifest: Manifest, plan: RunsToMake) -> Manifest:
    """The manifest with the hashes and versions that the planned runs are made with."""
    hashes = manifest.source_hashes | {name: recipe.source_hash for name, recipe in plan.recipes.items()}
    built_in = manifest.built_in | {
        name: recipe.text if recipe.built_in and recipe.text != name else None for name, recipe in plan.recipes.items()
    }
    return manifest.model_copy(
        update={
            "source_hashes": {name: value for name, value in hashes.items() if value},
            "built_in": {name: text for name, text in built_in.items() if text},
            "versions": with_this_release(plan.versions) if plan.recipes else plan.versions,
            "arithmetic": dict(sorted(plan.arithmetic.items())),
        }
    )


def refuse_false_declarations(folder: Path, stored: Manifest, asked: dict[str, Recipe]) -> None:
    """Raise an `InputError` if an algorithm is declared deterministic, though its stored runs differ by seed."""
    for name in (name for name, recipe in asked.items() if recipe.deterministic):
        for case in stored.cases:
            slots = [slot for slot in slots_here(folder, stored, [case.label], name) if slot.succeeded]
            if len({run[0].fingerprint for slot in slots if (run := slot.read())}) > 1:
                raise InputError(f"{name}: is declared deterministic, but its runs on {case.label} in {folder} differ")


def refuse_names_of_results(names: Iterable[str], manifest: Manifest) -> None:
    """Raise an `InputError` if results from files have the name of another algorithm."""
    for name in names:
        if name in manifest.run_here or name in manifest.bundled:
            raise InputError(f"{name}: names both results from files and another algorithm; give them another name")


def refuse_names_of_bundled_runs(folder: Path, manifest: Manifest, asked: dict[str, Recipe]) -> None:
    """Raise an `InputError` if bundled runs would share their name with runs that are made here."""
    for name, labels in manifest.bundled.items():
        source_hash = asked[name].source_hash if name in asked else manifest.source_hashes.get(name)
        if source_hash:
            raise InputError(f"{name}: is the name of bundled runs; give your algorithm another")
        own = (Slot(folder, label, name, seed) for label in labels for seed in manifest.seeds)
        if name in manifest.run_here and any(slot.succeeded for slot in own):
            raise InputError(f"{folder}: has runs of {name} of its own; add the bundled ones in another folder")


def _stored_built_in(manifest: Manifest, name: str) -> Recipe | None:
    """The algorithm, if it is one of ours. A manifest alone never makes us run a user's code or command."""
    text = manifest.built_in_text(name)
    return find_algorithm(text, name) if is_built_in(text) else None


def _another_version(recipe: Recipe) -> str:
    if recipe.pickled:
        return f"another definition of {recipe.label} (to compare the two, give the new one a name of its own)"
    if recipe.label == recipe.text and not recipe.command:
        return f"another version of the file of {recipe.label}"
    return f"other settings, or another version of the file of {recipe.label}"


def _library_differences(recorded: dict[str, str]) -> list[str]:
    """A library that only a cluster's workers have cannot be checked here."""
    differences = []
    for name, then in recorded.items():
        with contextlib.suppress(importlib.metadata.PackageNotFoundError, ValueError):
            if (now := importlib.metadata.version(name)) != then:
                differences.append(f"{name} {then} against {now}")
    return differences


def checked_by_repeating(
    plan: RunsToMake,
    folder: Path,
    manifest: Manifest,
    cases: Sequence[Case],
    settings: Settings,
    patience_seconds: float,
    dispatcher: Dispatcher,
) -> RunsToMake:
    """Repeat the first stored run of each planned algorithm, unless this release made it and recorded its arithmetic.

    If the seed gives another run, either the algorithm has changed, which `RunsToMake.without` refuses, or only the
    arithmetic has, which is recorded.
    """
    release = plan.versions.get("shipfront", "")
    is_other_release = release != package_versions()["shipfront"]
    by_label = {case.label: case for case in cases}
    size = settings.population, settings.generations
    jobs = []
    for name, recipe in plan.recipes.items():
        slot = next((each for each in slots_here(folder, manifest, by_label, name) if each.succeeded), None)
        if slot and (is_other_release or name not in plan.arithmetic):
            case = by_label[slot.case]
            trial = Trial(case.instance, case.scope, recipe, *size, slot.seed, patience_seconds)
            jobs.append(((slot, trial), trial.run))
    if not jobs:
        return plan
    count = JobCount("stored runs repeated", 0, len(jobs))
    trusted = all(recipe.built_in for recipe in plan.recipes.values())
    reasons, arithmetic = {}, dict(plan.arithmetic)
    with contextlib.closing(dispatcher.results(jobs, count, trusted=trusted)) as results:
        for (slot, trial), ended in results:
            name, stored = slot.algorithm, slot.read()
            again = trial.lost(ended.reason) if isinstance(ended, Lost) else ended
            is_same_run = stored and _same_run(stored[0], again, _ROUNDING)
            if is_other_release and not is_same_run and not _may_be_rounding(trial.recipe, again, manifest):
                reasons[name] = f"shipfront {release}, and this release does not repeat those of {name}"
            elif name not in arithmetic:
                is_same_to_the_bit = stored and _same_run(stored[0], again, 0)
                arithmetic[name] = (again.arithmetic if is_same_to_the_bit else UNKNOWN_ARITHMETIC,)
    return replace(plan, arithmetic=arithmetic).without(folder, dict(sorted(reasons.items())))


def _same_run(stored: TrialResult, again: TrialResult, tolerance: float) -> bool:
    pairs = [
        (stored.final.objectives, again.final.objectives),
        (stored.improvements.objectives, again.improvements.objectives),
    ]
    return (
        (stored.message, stored.evaluations) == (again.message, again.evaluations)
        and np.array_equal(stored.improvements.evaluation, again.improvements.evaluation)
        and all(then.shape == now.shape and np.allclose(then, now, rtol=tolerance, atol=0) for then, now in pairs)
    )


def _may_be_rounding(recipe: Recipe, again: TrialResult, manifest: Manifest) -> bool:
    """Whether other arithmetic is the only known reason why another release's run came out otherwise."""
    faulty = _FAULTY_FOR_BUILT_IN.get(recipe.name, set()) if recipe.built_in else _FAULTY_FOR_USERS
    was_corrected = bool(faulty.intersection(manifest.versions.get("shipfront", "").split(" and ")))
    was_redefined = recipe.source_hash != manifest.source_hashes.get(recipe.label)
    has_same_arithmetic = manifest.arithmetic.get(recipe.label) == (again.arithmetic,)
    return not (again.message or was_corrected or was_redefined or has_same_arithmetic)
