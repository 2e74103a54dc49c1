"""A study's tables with a row a run."""

from ...common import ShipfrontError, csv_text, write_file
from ...formulation.simulation import point_cells, point_columns
from ..scoring import Scorer
from .measures import RUN_COLUMNS, run_scores
from .store import Study

_KEY = ("instance", "algorithm", "seed")
_SCORES = (*_KEY, *RUN_COLUMNS, "evaluations", "status", "message", "reference_certified", "scope")


class FrontBeaten(ShipfrontError):
    """A run evaluated a schedule below a bound of the front, so the front is wrong."""


def write_scores(study: Study) -> FrontBeaten | None:
    """Write `scores.csv`, `times.csv` and, if a front is beaten, `beats-front.csv`; then the error is returned.

    The times stand apart, so that the same study gives the same `scores.csv`, byte for byte.
    """
    scores, times, proofs = [csv_text([_SCORES])], [], []
    for case in study.cases:
        scorer, reference = Scorer(case.front), (str(case.front.certified).lower(), str(case.scope))
        for run in study.runs(case.label):
            key = run.case, run.algorithm, run.seed
            row = (*key, *run_scores(scorer, run).values(), run.evaluations, run.status, run.message, *reference)
            scores.append(csv_text([row]))
            times.append((*key, run.cpu_seconds))
            proofs += [(key, point) for point in run.beats_front]
    write_file(study.folder / "scores.csv", "".join(scores), replace=True)
    write_file(study.folder / "times.csv", csv_text([(*_KEY, "cpu_seconds"), *times]), replace=True)
    if not proofs:
        return None
    path, calls = study.folder / "beats-front.csv", max(len(point.transit_hours) for _, point in proofs)
    rows = [(*key, *point_cells(point)) for key, point in proofs]
    write_file(path, csv_text([(*_KEY, *point_columns(calls)), *rows]), replace=True)
    (label, algorithm, seed), point = proofs[0]
    return FrontBeaten(
        f"{label}: the front is wrong, and so are the scores against it: {algorithm} with seed {seed} found a schedule "
        f"of {point.vessels} ships and {point.late_calls} late calls that burns {point.sea_fuel_tonnes:.10g} t at sea, "
        f"which is below the front's bound. {path} keeps every such schedule ({len(proofs)} in all)"
    )
