"""The scores of a run, as the columns of `scores.csv`."""

import dataclasses

from ..scoring import Scorer, Scores
from .records import Run

# The prefix of the columns that score the best set so far.
BEST = "best_"
RUN_COLUMNS = tuple(prefix + field.name for prefix in ("", BEST) for field in dataclasses.fields(Scores))


def run_scores(scorer: Scorer, run: Run) -> dict[str, float]:
    """Score a run's final set, and the best set among all that it evaluated.

    Returns:
        A value for each of `RUN_COLUMNS`.
    """
    final, best = scorer(run.final.objectives), scorer(run.best_so_far())
    return dict(zip(RUN_COLUMNS, [*final.to_dict().values(), *best.to_dict().values()], strict=True))
