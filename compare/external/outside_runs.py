"""The runs of a study that were made elsewhere: finding their files, and reading a run from each set."""

import collections
import glob
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ...common import Floats, InputError
from ...common.tables import question
from ...formulation import Front
from ...heuristics.running import checked_name, split_name
from ...instances import AnyInstance
from .content import OtherInstancesError, PointSet, ResultOptions, require_ignored_columns
from .marks import KINDS
from .result_files import ResultTable, read_results
from .scored_sets import Verdict, judge

_INSTANCE = "{instance}"


@dataclass(frozen=True)
class RunFile:
    """A file that a pattern matches, with the pattern's `NAME` and the label that `{instance}` stood for, if any."""

    path: Path
    pattern: str
    algorithm: str | None
    instance: str | None


@dataclass(frozen=True)
class OutsideRun:
    """One set of a user's file, checked against its instance and front."""

    algorithm: str
    instance: str  # Its label.
    number: int  # Its place among the runs of that algorithm on that instance, from 1.
    name: str  # The file, with the labels that tell the set from the file's others.
    path: Path
    table: ResultTable
    verdict: Verdict
    members: PointSet
    is_cut: bool = False  # Whether a study has ended its history at the budget.

    @property
    def evaluations(self) -> int:
        """The count at which its history ends, or 0 without one."""
        return int(self.members.history[1][-1]) if self.members.history else 0

    @property
    def scored(self) -> np.ndarray:
        """The rows of its final set that are scored."""
        return self.members.rows[self.verdict.scored[self.members.rows]]

    @property
    def objectives(self) -> Floats:
        """The points to score, of shape (points, 3)."""
        return self.verdict.objectives[self.scored]

    @property
    def has_schedules(self) -> bool:
        """Whether its values were simulated again, and not taken on trust."""
        return self.verdict.simulated_rows(self.scored) is not None

    @property
    def marked(self) -> dict[str, np.ndarray]:
        """Its rows with each kind of fault, at any time. Infeasible rows are not scored, so they cannot flatter it."""
        rows = self.members.history[0] if self.members.history else self.members.rows
        return self.verdict.marked(rows[self.verdict.feasible[rows]])

    @property
    def warnings(self) -> tuple[str, ...]:
        """A sentence for each kind of mark that bars it from winning."""
        return tuple(_warning(kind, rows, self.table) for kind, rows in self.marked.items() if len(rows))


def find_run_files(patterns: Sequence[str], labels: Sequence[str]) -> list[RunFile]:
    """Find the files of each `NAME=PATTERN` or `PATTERN`, in the order of their numbers: `run2` before `run10`.

    `{instance}` stands for each label, and `*` is a wildcard. No match, or a file matched twice, is an `InputError`.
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
    patterns: Sequence[str], references: Mapping[str, tuple[AnyInstance, Front]], options: ResultOptions | None = None
) -> list[OutsideRun]:
    """Read and check the runs in the files of some patterns, given each instance and its front by label.

    It is an `InputError` if a set's algorithm or instance is unclear, or a pattern has no run for some instance.
    """
    runs: list[OutsideRun] = []
    counts: collections.Counter[tuple[str, str]] = collections.Counter()
    served, ignored = set(), set()
    for file in find_run_files(patterns, list(references)):
        for label in [file.instance] if file.instance else references:
            instance, front = references[label]
            tables = _tables(file, label, instance, front, options, 1 if file.instance else len(references))
            has_several = len({each.algorithm for table in tables for each in table.sets.values()}) > 1
            for table in tables:
                served.add((file.pattern, label))
                ignored.update(table.ignored)
                verdict = judge(instance, table, front)
                for name, members in table.sets.items():
                    words = [file.algorithm, members.algorithm if has_several or not file.algorithm else None]
                    if not any(words):
                        answer = {"to give it a name": ["--results", f"NAME={file.pattern}"]}
                        raise question(table.source, "has no column algorithm", answer)
                    key = checked_name(" ".join(filter(None, words))), label
                    counts[key] += 1
                    runs.append(OutsideRun(*key, counts[key], name, file.path, table, verdict, members))
    require_ignored_columns(options, ignored)
    for pattern in patterns:
        if missing := [label for label in references if (pattern, label) not in served]:
            raise InputError(f"--results: {pattern!r} has no runs on {', '.join(missing)}")
    return runs


def _tables(
    file: RunFile, label: str, instance: AnyInstance, front: Front, options: ResultOptions | None, sharers: int
) -> list[ResultTable]:
    """A file's tables for one instance. If several instances share the file, it must tell them apart."""
    way_out = f"put {_INSTANCE} in the pattern, or give the table a column instance"
    try:
        tables = read_results(file.path, instance, options, scope=front.scope, aliases=[label], by_name=sharers > 1)
    except OtherInstancesError:
        if file.instance:
            raise
        return []
    except InputError as error:
        raise InputError(f"{error}. For several instances, {way_out}" if sharers > 1 else str(error)) from None
    if sharers > 1 and not all(table.names_instances for table in tables):
        raise InputError(f"{file.path}: does not say which of the {sharers} instances it is for; {way_out}")
    # `F1` and `F2` are runs, but `F` and `archive` are more likely two views of one.
    kinds = {re.sub(r"\d+", "", table.variable): table.variable for table in tables}
    if len(kinds) > 1 and not all(each.algorithm for table in tables for each in table.sets.values()):
        answers = {f"for {name}": ["--sheet", name] for name in kinds.values()}
        cause = "its tables may not be separate runs, whose names would differ only by a number, as F1 and F2 do"
        raise question(str(file.path), cause, answers)
    return tables


def _warning(kind: str, rows: np.ndarray, table: ResultTable) -> str:
    count = "1 row has" if len(rows) == 1 else f"{len(rows):,} rows have"
    return f"{count} {KINDS[kind][0]} ({'line' if len(rows) == 1 else 'the first is line'} {table.lines[rows[0]]})"
