"""Running a plan on the study machinery, part by part, in a folder that it can resume from."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import moocore
import numpy as np

from ...common import Count, InputError, Record, ShipfrontError, locked, read_json, validate_format, write_file
from ...formulation import Front
from ..study import Run, Settings, Task, prove_cases, run_study
from .plan import PARTS, Cell, Experiment, ReproductionDesign, Variant
from .reporting import Reproduction, write_report
from .results import ReproductionResults, RunResult

_MANIFEST = "reproduction.json"
_FORMAT = 1
_OUTPUTS = ("report.html", "tables", "figures", "fronts", "studies")


class _Manifest(Record):
    format: Count = _FORMAT
    plan: ReproductionDesign
    finished: tuple[str, ...]


def run_reproduction(
    folder: Path,
    plan: ReproductionDesign,
    parts: Sequence[str] = (),
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[Any], None] | None = None,
) -> Reproduction:
    """Do what is missing of a reproduction, and report on all the parts that its folder has finished.

    The `plan` must be the one that the folder was begun with. Without `parts`, all of the plan's are done.

    Raises:
        InputError: If a part is unknown, or the folder is in use or holds something else.
        ShipfrontError: If a front cannot be certified, or a run fails.
    """
    if unknown := [part for part in parts if part not in PARTS]:
        raise InputError(f"part: must be {', '.join(PARTS[:-1])} or {PARTS[-1]}, got {unknown[0]!r}")
    with locked(folder):
        finished = _finished_parts(folder, plan)
        _record(folder, plan, finished)
        chosen = tuple(part for part in PARTS if part in {*finished, *(parts or plan.parts)})
        experiments = list(dict.fromkeys(each for part in chosen for each in plan.experiments(part)))
        options: dict[str, Any] = {"workers": workers, "scheduler": scheduler, "progress": progress}
        fronts = _prove(experiments, plan, folder, options)
        runs, versions = _run(experiments, plan, fronts, folder, options)
        _record(folder, plan, chosen)
        return write_report(ReproductionResults(plan, chosen, fronts, runs), folder, versions)


def _label(variant: Variant, cell: Cell) -> str:
    return f"{variant.instance.name}-n{cell.vessels}-s{cell.speed_knots}"


def _prove(
    experiments: Sequence[Experiment], plan: ReproductionDesign, folder: Path, options: dict[str, Any]
) -> dict[Variant, dict[Cell, Front]]:
    variants = list(dict.fromkeys(experiment.variant for experiment in experiments))
    tasks = [Task(variant.instance, cell.scope, _label(variant, cell)) for variant in variants for cell in plan.cells]
    fronts = {case.label: case.front for case in prove_cases(tasks, folder / "fronts", **options)}
    for label, front in fronts.items():
        if not front.certified:
            raise ShipfrontError(f"{label}: the front is not certified ({front.stopped}), so no claim is judged on it")
    return {variant: {cell: fronts[_label(variant, cell)] for cell in plan.cells} for variant in variants}


def _run(
    experiments: Sequence[Experiment],
    plan: ReproductionDesign,
    fronts: dict[Variant, dict[Cell, Front]],
    folder: Path,
    options: dict[str, Any],
) -> tuple[dict[tuple[Variant, str], dict[Cell, list[RunResult]]], dict[str, str]]:
    """A study has one count of runs for all its cases, so there is one for each algorithm and count."""
    studies: dict[tuple[str, int], list[Variant]] = defaultdict(list)
    for experiment in experiments:
        if experiment.algorithm:
            studies[experiment.algorithm, experiment.runs].append(experiment.variant)
    results, versions = {}, {}
    for (algorithm, count), variants in studies.items():
        tasks = [
            Task(variant.instance, cell.scope, _label(variant, cell), front)
            for variant in variants
            for cell, front in fronts[variant].items()
        ]
        settings = Settings((algorithm,), count, plan.population, plan.generations)
        study = run_study(tasks, folder / "studies" / f"{algorithm}-{count}-runs", settings, **options)
        versions |= study.versions
        for variant in variants:
            results[variant, algorithm] = {
                cell: [_result(run) for run in study.runs(_label(variant, cell))] for cell in plan.cells
            }
    return results, versions


def _result(run: Run) -> RunResult:
    if run.failed:
        raise ShipfrontError(f"{run.case}: {run.algorithm} failed with seed {run.seed}: {run.message}")
    kept = np.flatnonzero(moocore.is_nondominated(run.final.objectives))
    return RunResult([run.final.point(index) for index in kept.tolist()], run.cpu_seconds)


def _record(folder: Path, plan: ReproductionDesign, finished: Sequence[str]) -> None:
    record = _Manifest(plan=plan, finished=tuple(finished))
    write_file(folder / _MANIFEST, record.model_dump_json(indent=1) + "\n", replace=True)


def _finished_parts(folder: Path, plan: ReproductionDesign) -> list[str]:
    path = folder / _MANIFEST
    if not path.exists():
        if taken := [each.name for each in folder.iterdir() if each.name in _OUTPUTS]:
            raise InputError(
                f"{folder}: holds no reproduction, and its {taken[0]} is not overwritten; choose another folder"
            )
        return []
    stored = validate_format(
        _Manifest, read_json(path, 2**20), str(path), known=_FORMAT, kind="a reproduction's record"
    )
    if stored.plan != plan:
        raise InputError(
            f"{folder}: holds a reproduction of another size (with or without --quick); choose another folder"
        )
    return [part for part in PARTS if part in stored.finished]
