"""From tasks to cases: finding, or proving, the front of each."""

import contextlib
import dataclasses
import functools
import hashlib
import os
import shutil
from collections.abc import Sequence
from pathlib import Path

from ...common import InputError, ShipfrontError
from ...formulation import Front, Scope, bundled_front, load_front
from ...instances import AnyInstance, load_instance
from ..scoring import reference_front
from .dispatch import Dispatcher, JobCount
from .manifest import Manifest, conflict
from .processes import JobResults, Lost
from .records import Case, Task
from .store import front_path, read_case, write_case

Tasks = Sequence[Task | AnyInstance | str | os.PathLike[str]]


def labelled_tasks(tasks: Tasks) -> dict[str, Task]:
    """Load and check the tasks of a study, and return the distinct ones by their labels."""
    labelled: dict[str, Task] = {}
    if isinstance(tasks, Task | AnyInstance | str | os.PathLike):
        raise InputError("tasks: must be a list, even of one instance")
    for given in tasks:
        source = load_instance(given) if isinstance(given, str | os.PathLike) else given
        task = Task(source) if isinstance(source, AnyInstance) else source
        label = task.label or task.instance.name
        if task.front is not None:
            if task.front.instance_hash != task.instance.content_hash or not task.front.points:
                raise InputError(f"{label}: the front must be made for this instance, and have points")
            if task.scope not in (Scope(), task.front.scope):
                raise InputError(f"{label}: the front holds {task.front.scope}, but {task.scope} is asked for")
            task = dataclasses.replace(task, scope=task.front.scope)
        task.scope.fleet_sizes(task.instance)
        if labelled.setdefault(label, task) != task:
            raise InputError(f"{label}: two different instances have this name; give each a name of its own")
    if not labelled:
        raise InputError("a study needs at least one instance")
    return labelled


def cases_with_fronts(
    tasks: dict[str, Task], folder: Path, manifest: Manifest, time_limit: float | None, dispatcher: Dispatcher
) -> tuple[Case, ...]:
    """Give every task its front, and keep each in the folder as soon as it is there.

    `time_limit` is in seconds, for each front. Another instance, scope or certified front under a label that the
    folder's `manifest` has is refused.
    """
    _refuse_changes(tasks, folder, manifest)
    # An uncertified front is tried again only if there is more time for it.
    retry = time_limit is None or manifest.time_limit is None or time_limit > manifest.time_limit
    begun = {entry.label for entry in manifest.cases}
    cases: dict[str, Case] = {}

    def add_case(label: str, front: Front, *, stored: bool = False) -> None:
        cases[label] = Case(label, tasks[label].instance, tasks[label].scope, front)
        if not stored:
            write_case(folder, cases[label])

    for label, task in tasks.items():
        stored = _stored_front(folder, label, task)
        if stored and task.front not in (None, stored) and stored.certified and label in begun:
            raise conflict(folder, f"another reference front for {label}")
        if stored and task.front in (None, stored) and (stored.certified or task.front or not retry):
            add_case(label, stored, stored=True)
        elif front := task.front or (bundled_front(task.instance) if task.scope == Scope() else None):
            add_case(label, front)
    unproven = {label: task for label, task in tasks.items() if label not in cases}
    count = JobCount("fronts", len(cases), len(tasks))
    with contextlib.closing(_proven(unproven, folder, time_limit, dispatcher, count)) as fronts:
        for label, front in fronts:
            if isinstance(front, Lost):
                raise ShipfrontError(f"{label}: the front could not be solved: {front.reason}")
            add_case(label, front)
            if front.certified:
                shutil.rmtree(_checkpoint_path(folder, label, tasks[label]), ignore_errors=True)
    return tuple(cases[label] for label in tasks)


def _proven(
    tasks: dict[str, Task], folder: Path, time_limit: float | None, dispatcher: Dispatcher, count: JobCount
) -> JobResults:
    """Give each task's label and front as its proof ends. The proofs keep their checkpoints in the study's folder."""
    jobs = {}
    for label, task in tasks.items():
        prove = functools.partial(reference_front, task.instance, task.scope, time_limit=time_limit)
        kept = functools.partial(prove, checkpoint=_checkpoint_path(folder, label, task))
        if dispatcher.client and (task.instance.extensions or not task.instance.steady):
            yield label, kept(scheduler=dispatcher.client.scheduler.address, progress=dispatcher.progress)
            count = dataclasses.replace(count, done=count.done + 1)
        elif len(tasks) == 1:
            yield label, kept(workers=dispatcher.workers, progress=dispatcher.progress)
        else:
            # A cluster's workers cannot reach the folder. They get only plain, steady loops whole: those are quick.
            jobs[label] = prove if dispatcher.client else kept
    if jobs:
        yield from dispatcher.results(jobs.items(), count)


def _checkpoint_path(folder: Path, label: str, task: Task) -> Path:
    """Until its front is there, a label may come to stand for another instance or scope. That one starts afresh."""
    problem = hashlib.sha256(ascii((task.instance.content_hash, task.scope)).encode()).hexdigest()
    return front_path(folder, label).with_name(f"proof-{problem[:8]}")


def _refuse_changes(tasks: dict[str, Task], folder: Path, manifest: Manifest) -> None:
    for entry in manifest.cases:
        if (task := tasks.get(entry.label)) is None:
            continue
        if task.instance.content_hash != entry.instance_hash:
            changes = _differences(read_case(folder, entry).instance.to_dict(), task.instance.to_dict())
            raise conflict(folder, f"another instance {entry.label}, which differs in {', '.join(changes[:5])}")
        if task.scope != entry.scope:
            raise conflict(folder, f"another scope (vessels, speed) for {entry.label}: {entry.scope}, not {task.scope}")


def _differences(old: object, new: object, field: str = "") -> list[str]:
    if isinstance(old, dict) and isinstance(new, dict):
        keys = [key for key in old | new if key != "description"]
        return [found for key in keys for found in _differences(old.get(key), new.get(key), f"{field}.{key}")]
    if (
        field.endswith((".calls", ".services", ".extensions"))
        and isinstance(old, list)
        and isinstance(new, list)
        and len(old) == len(new)
    ):
        pairs = enumerate(zip(old, new, strict=True), 1)
        return [found for number, pair in pairs for found in _differences(*pair, f"{field}[{number}]")]
    return [] if old == new else [field.lstrip(".")]


def _stored_front(folder: Path, label: str, task: Task) -> Front | None:
    path = front_path(folder, label)
    front = load_front(path) if path.exists() else None
    return front if front and (front.instance_hash, front.scope) == (task.instance.content_hash, task.scope) else None
