"""The tables of each case's scores and tests. The files hold all cases, and the page shows one at a time."""

import dataclasses
from collections.abc import Sequence

from ....pages import (
    MISSING,
    Column,
    ReportTable,
    TableRow,
    distance,
    number,
    p_value,
    ratio,
    ratio_range,
    share,
    span,
    words,
)
from ...analysis import (
    ANYTIME,
    FOUND,
    INDICATORS,
    SET_COLUMNS,
    SETS,
    Comparison,
    Indicator,
    Standing,
    algorithm_names,
)
from ...scoring import Summary
from .notes import INSTANCE, SET_TITLES, case_fields, file_name, run_notes

# These come after all the other parts of the summaries, for scripts that read those columns by their place.
_ADDED_PARTS = ("mean", "sd")
_TRUE_RATIO = ("true_hypervolume_ratio_least", "true_hypervolume_ratio_greatest")


def summary_table(studied: Sequence[Comparison], which: str) -> ReportTable:
    """A row for each case and algorithm, with the summary of every indicator for one of `SETS`."""
    rows = [
        {**case_fields(comparison.case), "algorithm": algorithm, "set": which, **_summary_fields(standing, which)}
        for comparison in studied
        for algorithm, standing in comparison.standings.items()
    ]
    interval = span("95% interval", "hypervolume_ratio_low", "hypervolume_ratio_high", ratio)
    columns = [
        INSTANCE,
        words("Algorithm", "name"),
        Column("Runs", _runs_text),
        number("HV ratio", "hypervolume_ratio_median", ratio),
        span("Quartiles", "hypervolume_ratio_q1", "hypervolume_ratio_q3", ratio),
        Column(interval.title, lambda row: row["hypervolume_ratio_note"] or interval.text(row)),
        number("IGD", "igd_median", distance),
        number("IGD+", "igd_plus_median", distance),
        number("Found", f"{FOUND.key}_median", share),
        number("Anytime", f"{ANYTIME.key}_median", ".4f"),
    ]
    caption = f"Median scores of {SET_TITLES[which]}, and the median anytime score."
    if any(row[_TRUE_RATIO[0]] is not None for row in rows):
        columns.insert(4, Column("True HV ratio", _true_ratio_text))
        if any(not row["reference_certified"] and "resolution" not in row for row in rows):
            caption += " The true ratio is the one against the front of a finished proof, by the bounds so far."
        if any("resolution" in row for row in rows):
            caption += " Where a front has a resolution, the true ratio is the one against all feasible schedules."
    return ReportTable(file_name("summary", which), caption + run_notes(studied), columns, rows)


def _true_ratio_text(row: TableRow) -> str:
    least, greatest = (row[key] for key in _TRUE_RATIO)
    return MISSING if least is None else ratio_range(least, greatest)


def _summary_fields(standing: Standing, which: str) -> TableRow:
    tally = standing.tally
    anytime = standing.summaries.get(ANYTIME.key)
    true_ratio = standing.true_ratio if which == "final" else None
    return {
        "runs": tally.runs,
        "failed_runs": tally.failures.total(),
        **{
            f"{indicator.key}_{part}": value
            for indicator in INDICATORS
            for part, value in vars(standing.summaries[SETS[which] + indicator.key]).items()
            if part not in _ADDED_PARTS
        },
        **{
            f"{indicator.key}_{part}": getattr(standing.summaries[SETS[which] + indicator.key], part)
            for indicator in INDICATORS
            for part in _ADDED_PARTS
        },
        "name": standing.name,
        "origin": ", ".join(tally.origins),
        **tally.mark_fields,
        **{f"{ANYTIME.key}_{part.name}": getattr(anytime, part.name, None) for part in dataclasses.fields(Summary)},
        **dict(zip(_TRUE_RATIO, true_ratio or (None, None), strict=True)),
    }


def _runs_text(row: TableRow) -> str:
    return f"{row['runs']:,}" + (f" ({row['failed_runs']:,} failed)" if row["failed_runs"] else "")


def tests_table(
    studied: Sequence[Comparison], which: str, indicators: Sequence[Indicator] | None = None
) -> ReportTable:
    """A row for each case, indicator and pair of algorithms, for one of `SETS`. By default it has every indicator."""
    chosen = {column: each for column, each in SET_COLUMNS[which].items() if indicators is None or each in indicators}
    rows = [
        {**case_fields(comparison.case), "set": which, "indicator": indicator.key, **vars(test)}
        for comparison in studied
        for column, indicator in chosen.items()
        for test in comparison.tests[column]
    ]
    titles = {indicator.key: indicator.title for indicator in chosen.values()}
    names = algorithm_names(studied)

    def named(title: str, key: str) -> Column:
        return Column(title, lambda row: names.get(row[key], MISSING), is_text=True)

    columns = [
        INSTANCE,
        Column("Indicator", lambda row: titles[row["indicator"]], is_text=True),
        named("First", "first"),
        named("Second", "second"),
        number("A12", "a12", ".2f"),
        number("p", "p", p_value),
        number("p (Holm)", "p_holm", p_value),
        named("Better", "winner"),
        words("Note", "note"),
    ]
    caption = (
        f"Rank-sum tests on {SET_TITLES[which]}, corrected over the pairs of each instance and indicator. "
        f"A12 is the chance that a run of the first beats one of the second.{run_notes(studied)}"
    )
    return ReportTable(file_name("tests", which), caption, columns, rows)
