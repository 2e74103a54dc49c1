"""A study's tables with a row a run."""

from ...common import ShipfrontError, csv_text, write_file
from ...formulation.simulation import point_cells, point_columns
from .measures import KEY_COLUMNS, SCORE_COLUMNS, score_rows
from .store import Study


class FrontBeaten(ShipfrontError):
    """A run evaluated a schedule below a bound of the front, so the front is wrong."""


def write_scores(study: Study) -> FrontBeaten | None:
    """Write `scores.csv`, `times.csv` and, if a front is beaten, `beats-front.csv`.

    The times stand apart, so that the same study gives the same `scores.csv`, byte for byte.

    Returns:
        The error to raise once the report is written, if a front is beaten.
    """
    scores = [csv_text([SCORE_COLUMNS])]
    times: list[tuple[object, ...]] = [(*KEY_COLUMNS, "cpu_seconds")]
    proofs = []
    for case in study.cases:
        for run, row in score_rows(case, study.runs(case.label)):
            key = run.case, run.algorithm, run.seed
            row["reference_certified"] = str(row["reference_certified"]).lower()
            scores.append(csv_text([[row[column] for column in SCORE_COLUMNS]]))
            times.append((*key, row["cpu_seconds"]))
            proofs += [(key, point) for point in run.beats_front]
    write_file(study.folder / "scores.csv", "".join(scores), replace=True)
    write_file(study.folder / "times.csv", csv_text(times), replace=True)
    if not proofs:
        return None
    path = study.folder / "beats-front.csv"
    calls = max(len(point.transit_hours) for _, point in proofs)
    rows = [(*key, *point_cells(point)) for key, point in proofs]
    write_file(path, csv_text([(*KEY_COLUMNS, *point_columns(calls)), *rows]), replace=True)
    (label, algorithm, seed), point = proofs[0]
    return FrontBeaten(
        f"{label}: the front is wrong, and so are the scores against it: {algorithm} with seed {seed} found a schedule "
        f"of {point.vessels} ships and {point.late_calls} late calls that burns {point.sea_fuel_tonnes:.10g} t at sea, "
        f"which is below the front's bound. {path} keeps every such schedule ({len(proofs)} in all)"
    )
