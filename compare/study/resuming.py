"""Which runs a folder still lacks, and whether making them now would mix unlike things under one name."""

import contextlib
import importlib.metadata
import logging
from collections.abc import Collection, Iterator
from pathlib import Path

from ...common import InputError
from ...heuristics.running import Recipe, find_algorithm, is_built_in
from .manifest import Manifest, conflict, package_versions, version_differences
from .slots import Slot

_log = logging.getLogger(__name__)


def slots_here(folder: Path, manifest: Manifest, labels: Collection[str], algorithm: str) -> Iterator[Slot]:
    """The places of the runs that an algorithm makes here: on every case for which it has no bundled ones."""
    for label in labels:
        if label not in manifest.bundled.get(algorithm, {}):
            yield from (Slot(folder, label, algorithm, seed) for seed in manifest.seeds)


def plan_runs(
    folder: Path, stored: Manifest, grown: Manifest, labels: Collection[str], asked: dict[str, Recipe]
) -> tuple[dict[str, Recipe], Manifest]:
    """Decide which algorithms to run.

    Args:
        folder: The study's folder.
        stored: The manifest as the folder has it.
        grown: The same, with this request's settings and bundled runs joined to it.
        labels: The labels of all the cases.
        asked: The algorithms that this request names.

    Returns:
        The recipes of the algorithms that lack runs, and `grown` with their hashes and versions.

    Raises:
        InputError: New runs would not match the stored ones, or would need code that the request does not name.
    """
    recipes, changes, has_runs, only_retries = {}, [], False, True
    for name in grown.run_here:
        slots = list(slots_here(folder, grown, labels, name))
        done = sum(slot.succeeded for slot in slots)
        all_tried = done == len(slots) or all(slot.succeeded or slot.failed for slot in slots)
        changed = name in asked and asked[name].source_hash != stored.source_hashes.get(name)
        # An algorithm may be mended as long as none of its runs has succeeded.
        if done and changed:
            raise conflict(folder, _another_version(asked[name]))
        has_runs |= bool(done)
        if done == len(slots):
            continue
        if recipe := asked.get(name) or _stored_built_in(stored, name):
            recipes[name] = recipe
            only_retries &= all_tried and not changed
            changes += _library_differences(stored.libraries.get(name, {})) if done else []
        elif not all_tried:
            raise InputError(f"{folder}: its study needs more runs of {name}; name that algorithm too")
    versions = stored.versions if has_runs else package_versions()
    if recipes and (differences := ", ".join(filter(None, [version_differences(versions), *changes]))):
        if not only_retries:
            raise InputError(
                f"{folder}: its runs were made with other versions than these: {differences}. New runs are not mixed "
                "with them: use another folder, or ask for no more than it has"
            )
        _log.warning("note: the failed runs are not tried again, since the versions have changed: %s", differences)
        recipes = {}
    return recipes, _with_recipes(grown, recipes).model_copy(update={"versions": versions})


def refuse_shared_names(folder: Path, manifest: Manifest, asked: dict[str, Recipe]) -> None:
    """Raise an `InputError` if runs of different origins would go under one name."""
    for name in manifest.outside:
        if name in manifest.run_here or name in manifest.bundled:
            raise InputError(f"{name}: names both results from files and another algorithm; give them another name")
    for name, labels in manifest.bundled.items():
        if asked[name].source_hash if name in asked else name in manifest.source_hashes:
            raise InputError(f"{name}: is the name of bundled runs; give your algorithm another")
        own = (Slot(folder, label, name, seed) for label in labels for seed in manifest.seeds)
        if name in manifest.run_here and any(slot.succeeded for slot in own):
            raise InputError(f"{folder}: has runs of {name} of its own; add the bundled ones in another folder")


def _stored_built_in(manifest: Manifest, name: str) -> Recipe | None:
    """The algorithm, if it is one of ours. A manifest alone never makes us run a user's code or command."""
    text = manifest.built_in.get(name, "" if name in manifest.source_hashes else name)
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


def _with_recipes(manifest: Manifest, recipes: dict[str, Recipe]) -> Manifest:
    hashes = manifest.source_hashes | {name: recipe.source_hash for name, recipe in recipes.items()}
    built_in = manifest.built_in | {
        name: recipe.text if recipe.built_in and recipe.text != name else None for name, recipe in recipes.items()
    }
    tables = {"source_hashes": hashes, "built_in": built_in}
    return manifest.model_copy(
        update={key: {name: value for name, value in table.items() if value} for key, table in tables.items()}
    )
