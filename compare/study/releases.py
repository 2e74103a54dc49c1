"""Going on with runs that another release made, or whose arithmetic was not recorded: the first is made again."""

import contextlib
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from ...common import package_versions
from ...heuristics.running import Recipe, Trial, TrialResult
from .dispatch import Dispatcher, JobCount
from .manifest import UNKNOWN_ARITHMETIC, Manifest
from .processes import Lost
from .records import Case, Settings
from .resuming import RunsToMake, slots_here

# The releases whose runs a later one corrected, as docs/upgrading.md lists them. Add to these with each correction.
_FAULTY_FOR_BUILT_IN = {"moead": {"1.0.0"}}
_FAULTY_FOR_USERS = {"1.0.0", "1.1.0"}
# Two runs whose objectives differ by less than this share are the same run, rounded otherwise.
_ROUNDING = 1e-12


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
