"""The scores of a study's runs, and its tables with a row a run."""

import dataclasses
import math
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np

from ...common import Floats, ShipfrontError, csv_text, write_file
from ...formulation.simulation import point_cells, point_columns
from ..scoring import Scorer, Scores, anytime_score, hitting_times
from .records import Case, Run

# The prefix of the columns that score the best set so far.
BEST = "best_"
_SET_COLUMNS = tuple(prefix + field.name for prefix in ("", BEST) for field in dataclasses.fields(Scores))
_KEY_COLUMNS = ("instance", "algorithm", "seed")
SCORE_COLUMNS = (
    *_KEY_COLUMNS,
    *_SET_COLUMNS,
    *("evaluations", "status", "message", "reference_certified", "scope", "origin", "marks", "anytime_score"),
)


class FrontBeaten(ShipfrontError):
    """A run evaluated a schedule below a bound of the front, so the front is wrong."""


@dataclasses.dataclass(frozen=True)
class RunScores:
    """How good a run is.

    Attributes:
        columns: The scores of its final set, those of its best set, and `anytime_score`, which is NaN for a run with
            no history. They have the names of the columns of `scores.csv`.
        hitting_times: The evaluation at which it reached each target, and infinite for never. `None` with no history.
    """

    columns: dict[str, float]
    hitting_times: Floats | None


class RunScorer:
    """Scores the runs on one case, each only once. Call it with a run.

    Args:
        case: The case.
        budget: The evaluations that each run was allowed.

    Attributes:
        scorer: What scores a single set against the case's front.
    """

    def __init__(self, case: Case, budget: int) -> None:
        self.scorer = Scorer(case.front)
        self._budget = budget
        self._known: dict[tuple[str, int, bool], RunScores] = {}

    def __call__(self, run: Run) -> RunScores:
        key = run.algorithm, run.seed, run.failed  # A failed run may be tried again.
        if key not in self._known:
            self._known[key] = self._score(run)
        return self._known[key]

    def _score(self, run: Run) -> RunScores:
        final, best = self.scorer(run.final.objectives), self.scorer(run.best_so_far())
        columns = dict(zip(_SET_COLUMNS, [*final.to_dict().values(), *best.to_dict().values()], strict=True))
        if not run.has_record:
            return RunScores(columns | {"anytime_score": math.nan}, None)
        seen = run.improvements
        times = np.array(run.hitting_times or hitting_times(self.scorer, seen.evaluation, seen.objectives))
        return RunScores(columns | {"anytime_score": anytime_score(times, self._budget)}, times)


def score_row(case: Case, run: Run, scores: RunScores) -> dict[str, Any]:
    """A run's values for `SCORE_COLUMNS` and `cpu_seconds`. What is unknown is `None`."""
    return {
        "instance": run.case,
        "algorithm": run.algorithm,
        "seed": run.seed,
        **{column: None if math.isnan(value) else value for column, value in scores.columns.items()},
        "evaluations": run.evaluations if run.has_record else None,
        "status": run.status,
        "message": run.message or " ".join(run.origin.flags),
        "reference_certified": case.front.certified,
        "scope": str(case.scope),
        "origin": run.origin.kind,
        "marks": " ".join([*run.marks, "flagged"] if run.origin.flags else run.marks),
        "cpu_seconds": run.cpu_seconds if run.origin.kind == "here" else None,
    }


def write_scores(
    folder: Path, cases: Iterable[Case], scored_runs: Iterable[tuple[Run, dict[str, Any]]]
) -> FrontBeaten | None:
    """Write `scores.csv` and `times.csv`. If a front is beaten, write `beats-front.csv` and return the error to raise.

    The times stand apart, so that the same study gives the same `scores.csv`, byte for byte.
    """
    scores = [csv_text([SCORE_COLUMNS])]
    times: list[tuple[object, ...]] = [(*_KEY_COLUMNS, "cpu_seconds")]
    proofs = []
    for run, row in scored_runs:
        key = run.case, run.algorithm, run.seed
        row["reference_certified"] = str(row["reference_certified"]).lower()
        scores.append(csv_text([[row[column] for column in SCORE_COLUMNS]]))
        times.append((*key, row["cpu_seconds"]))
        proofs += [(key, point) for point in run.beats_front]
    write_file(folder / "scores.csv", "".join(scores), replace=True)
    write_file(folder / "times.csv", csv_text(times), replace=True)
    if not proofs:
        return None
    path = folder / "beats-front.csv"
    rows = [
        dict(zip((*_KEY_COLUMNS, *point_columns(point)), (*key, *point_cells(point)), strict=True))
        for key, point in proofs
    ]
    columns = list(dict.fromkeys(column for row in rows for column in row))  # Instances differ in theirs.
    write_file(path, csv_text([columns, *([row.get(column) for column in columns] for row in rows)]), replace=True)
    (label, algorithm, seed), point = proofs[0]
    values = f"burns {point.sea_fuel_tonnes:.10g} t at sea"
    if next(case for case in cases if case.label == label).instance.changes_objectives:
        values = f"costs {point.cost_usd:.10g} USD and emits {point.co2_tonnes:.10g} t of CO2"
    return FrontBeaten(
        f"{label}: the front is wrong, and so are the scores against it: {algorithm} with seed {seed} found a schedule "
        f"of {point.vessels} ships and {point.late_calls} late calls that {values}, "
        f"which is below the front's bound. {path} keeps every such schedule ({len(proofs)} in all)"
    )
