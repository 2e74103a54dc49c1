"""The runs of a study that were made elsewhere: finding their files, and reading a run from each set."""

import collections
import glob
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ...common import Floats, InputError
from ...formulation import Front, Outcomes, Point
from ...heuristics.running import checked_name, split_name
from ...instances import Instance
from .content import OtherInstancesError, ResultOptions
from .findings import KINDS
from .result_files import ResultTable, read_results
from .scored_sets import judge

_INSTANCE = "{instance}"


@dataclass(frozen=True)
class RunFile:
    """A file that a pattern matches.

    Attributes:
        path: The file.
        pattern: The pattern, as it was given.
        algorithm: The pattern's `NAME`, if it has one.
        instance: The label that `{instance}` stood for, if the pattern has that.
    """

    path: Path
    pattern: str
    algorithm: str | None
    instance: str | None


@dataclass(frozen=True)
class OutsideRun:
    """One set of a user's file, checked against its instance and front.

    Attributes:
        algorithm: The algorithm's name.
        instance: The instance's label.
        number: Its place among the runs of that algorithm on that instance, from 1.
        source: The file, with its sheet or variable.
        run: The labels that tell the set from the file's others, or else empty.
        objectives: The points to score, of shape (points, 3).
        outcomes: Our simulator's values for these points, if all of them came with sound schedules.
        warnings: A sentence for each kind of flag that it has.
        notes: How its file was read.
        beats_front: Its schedules that beat the front's bounds in our own simulator.
    """

    algorithm: str
    instance: str
    number: int
    source: str
    run: str
    objectives: Floats
    outcomes: Outcomes | None
    warnings: tuple[str, ...]
    notes: tuple[str, ...]
    beats_front: tuple[Point, ...]

    @property
    def has_schedules(self) -> bool:
        """Whether its values were simulated again, and not taken on trust."""
        return self.outcomes is not None


def find_run_files(patterns: Sequence[str], labels: Sequence[str]) -> list[RunFile]:
    """Find the files of `--results`.

    Args:
        patterns: Each is `NAME=PATTERN` or `PATTERN`. `{instance}` stands for each label, and `*` is a wildcard.
        labels: The labels of the study's instances.

    Returns:
        The files of each pattern, with the numbers in their names in order: `run2` comes before `run10`.

    Raises:
        InputError: If a pattern matches no file, for any one instance, or a file is matched twice.
    """
    files = []
    for text in patterns:
        name, pattern = (None, text) if Path(text[:250]).is_file() else split_name(text)
        for label in labels if _INSTANCE in pattern else [None]:
            paths = _matches(pattern, label, labels)
            if not paths:
                raise InputError(f"--results: no file matches {pattern.replace(_INSTANCE, label or '')!r}")
            files += [RunFile(path, text, name, label) for path in paths]
    for (path, name), count in collections.Counter((file.path.resolve(), file.algorithm) for file in files).items():
        if count > 1:
            raise InputError(f"--results: {path} is matched twice{f' for {name}' if name else ''}; a run counts once")
    return files


def _matches(pattern: str, label: str | None, labels: Sequence[str]) -> list[Path]:
    parts = (str(Path(pattern).expanduser()) if pattern.startswith("~/") else pattern).split(_INSTANCE)
    # Brackets in a name are no wildcard.
    escaped = [part.replace("[", "[[]") for part in parts]

    def found(name: str) -> set[str]:
        return set(glob.glob(glob.escape(name).join(escaped), recursive=True))  # noqa: PTH207

    paths = found(label or "")
    if label:
        # `tiny-1*` also matches the files of `tiny-10`, and `demo*` those of `demo-b`.
        paths -= {path for other in labels if other != label and label in other for path in found(other)}
        if label[-1].isdigit():
            paths = {path for path in paths if re.search(rf"{re.escape(label)}(?!\d)", path) or parts[1][:1].isdigit()}
    return [Path(path) for path in sorted(paths, key=_natural) if Path(path).is_file()]


def _natural(name: str) -> list[str]:
    return [part.zfill(20) if part.isdigit() else part for part in [*re.split(r"(\d+)", name), name]]


def read_outside_runs(
    patterns: Sequence[str], references: Mapping[str, tuple[Instance, Front]], options: ResultOptions | None = None
) -> list[OutsideRun]:
    """Read and check the runs in a user's files. Each set is a run.

    Args:
        patterns: As for `find_run_files`.
        references: Each instance and its front, by label.
        options: What the files leave open.

    Returns:
        The runs, in the order of their files.

    Raises:
        InputError: If a file cannot be read, it is unclear which algorithm or instance a set belongs to, or a
            pattern has no run for some instance.
    """
    runs: list[OutsideRun] = []
    counts: collections.Counter[tuple[str, str]] = collections.Counter()
    served = set()
    for file in find_run_files(patterns, list(references)):
        for label in [file.instance] if file.instance else references:
            instance, front = references[label]
            is_shared = not file.instance and len(references) > 1
            tables = _tables(file, label, instance, front, options, references if is_shared else {})
            for table in tables:
                served.add((file.pattern, label))
                runs += _runs(file, label, table, _several_algorithms(tables), instance, front, counts)
    for pattern in patterns:
        if missing := [label for label in references if (pattern, label) not in served]:
            raise InputError(f"--results: {pattern!r} has no runs on {', '.join(missing)}")
    return runs


def _tables(
    file: RunFile,
    label: str,
    instance: Instance,
    front: Front,
    options: ResultOptions | None,
    sharing: Mapping[str, object],
) -> list[ResultTable]:
    """A file's tables for one instance. If several instances share the file, it must tell them apart."""
    way_out = f"put {_INSTANCE} in the pattern, or give the table a column instance"
    try:
        tables = read_results(file.path, instance, options, scope=front.scope, aliases=[label], by_name=bool(sharing))
    except OtherInstancesError:
        if file.instance:
            raise
        return []
    except InputError as error:
        raise InputError(f"{error}{f'. For several instances, {way_out}' * bool(sharing)}") from None
    if sharing and not all(table.names_instances for table in tables):
        raise InputError(f"{file.path}: does not say which of the {len(sharing)} instances it is for; {way_out}")
    # `F1` and `F2` are runs, but `F` and `archive` are more likely two views of one.
    kinds = {re.sub(r"\d+", "", table.variable): table.variable for table in tables}
    if len(kinds) > 1 and not all(each.algorithm for table in tables for each in table.sets.values()):
        raise InputError(
            f"{file.path}: has points in {', '.join(kinds.values())}, which may not be runs of one algorithm; "
            "choose one with --sheet, or number them alike, as run1 and run2"
        )
    return tables


def _several_algorithms(tables: Sequence[ResultTable]) -> bool:
    return len({each.algorithm for table in tables for each in table.sets.values()}) > 1


def _runs(
    file: RunFile,
    label: str,
    table: ResultTable,
    several_algorithms: bool,
    instance: Instance,
    front: Front,
    counts: collections.Counter[tuple[str, str]],
) -> Iterator[OutsideRun]:
    verdict = judge(instance, table, front)
    notes = tuple(note.removeprefix(f"{table.source}: ").removeprefix(f"{file.path}: ") for note in verdict.notes)
    for name, members in table.sets.items():
        words = [file.algorithm, members.algorithm if several_algorithms or not file.algorithm else None]
        if not any(words):
            raise InputError(f"{table.source}: has no column algorithm, so give it a name: --results 'NAME=PATTERN'")
        algorithm = checked_name(" ".join(filter(None, words)))
        counts[algorithm, label] += 1
        kept = members.rows[verdict.scored[members.rows]]
        flagged = verdict.flagged(members.rows)
        ours = verdict.outcomes
        is_simulated = ours is not None and verdict.simulated[kept].all()
        yield OutsideRun(
            algorithm=algorithm,
            instance=label,
            number=counts[algorithm, label],
            source=table.source,
            run=name.removeprefix(table.source).removeprefix(", "),
            objectives=verdict.objectives[kept],
            outcomes=Outcomes(**{key: values[kept] for key, values in vars(ours).items()}) if is_simulated else None,
            warnings=tuple(_warning(kind, rows, table) for kind, rows in flagged.items() if len(rows)),
            notes=notes,
            beats_front=tuple(map(ours.point, flagged["front_is_wrong"].tolist())) if ours else (),
        )


def _warning(kind: str, rows: np.ndarray, table: ResultTable) -> str:
    count = "1 row has" if len(rows) == 1 else f"{len(rows):,} rows have"
    return f"{count} {KINDS[kind][0]} ({'line' if len(rows) == 1 else 'the first is line'} {table.lines[rows[0]]})"
