"""The scores of a run, as the columns of `scores.csv`."""

import dataclasses
from collections.abc import Iterable, Iterator
from typing import Any

from ..scoring import Scorer, Scores
from .records import Case, Run

# The prefix of the columns that score the best set so far.
BEST = "best_"
RUN_COLUMNS = tuple(prefix + field.name for prefix in ("", BEST) for field in dataclasses.fields(Scores))
KEY_COLUMNS = ("instance", "algorithm", "seed")
SCORE_COLUMNS = (
    *KEY_COLUMNS,
    *RUN_COLUMNS,
    *("evaluations", "status", "message", "reference_certified", "scope", "origin", "marks"),
)


def run_scores(scorer: Scorer, run: Run) -> dict[str, float]:
    """Score a run's final set, and the best set among all that it evaluated.

    Returns:
        A value for each of `RUN_COLUMNS`.
    """
    final, best = scorer(run.final.objectives), scorer(run.best_so_far())
    return dict(zip(RUN_COLUMNS, [*final.to_dict().values(), *best.to_dict().values()], strict=True))


def score_rows(case: Case, runs: Iterable[Run]) -> Iterator[tuple[Run, dict[str, Any]]]:
    """Give each run on a case with its values for `SCORE_COLUMNS` and `cpu_seconds`. What is unknown is `None`."""
    scorer = Scorer(case.front)
    for run in runs:
        row = {
            "instance": run.case,
            "algorithm": run.algorithm,
            "seed": run.seed,
            **run_scores(scorer, run),
            "evaluations": run.evaluations if run.has_record else None,
            "status": run.status,
            "message": run.message or " ".join(run.origin.flags),
            "reference_certified": case.front.certified,
            "scope": str(case.scope),
            "origin": run.origin.kind,
            "marks": " ".join([*run.marks, *["flagged"] * bool(run.origin.flags)]),
            "cpu_seconds": run.cpu_seconds if run.origin.kind == "here" else None,
        }
        yield run, row
