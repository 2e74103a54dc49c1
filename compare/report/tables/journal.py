"""The table that a journal expects: each algorithm's scores on each instance, marked against one of them."""

from collections import Counter
from typing import Literal

from ....common import counted
from ....pages import MISSING, Column, ReportTable, TableRow, formatted, number
from ...analysis import Comparison, Indicator, Overview
from ...scoring import TOO_FEW_RUNS, Summary
from .across import bold_note, unbeaten
from .notes import INSTANCE, case_fields, run_notes, subject

Average = Literal["median", "mean"]

AVERAGES: tuple[Average, ...] = ("median", "mean")
_SPREADS = {"median": "IQR", "mean": "sd"}
# The CSV file has the words, since a spreadsheet takes a lone sign for a formula.
_SIGNS = {"better": "+", "worse": "−", "similar": "≈", "withheld": "?", "ahead": "△", "behind": "▽", "level": "="}
# Every score and spread has this one format, so that a column can be read down.
_FORMAT = ".4f"


def journal_table(overview: Overview, indicator: Indicator, average: Average, against: str) -> ReportTable:
    """A row an instance and a column an algorithm, with the totals of the signs beneath.

    A median comes with the interquartile range, and a mean with the standard deviation. The algorithm that the others
    are tested `against` gets the first column.
    """
    spread = _SPREADS[average]
    algorithms = [against, *(algorithm for algorithm in overview.names if algorithm != against)]
    rows = [_row(comparison, algorithms, indicator, average) for comparison in overview.studied]
    bold = {comparison.case.label: unbeaten(comparison, indicator.key, indicator) for comparison in overview.studied}

    def column(algorithm: str) -> Column:
        def text(row: TableRow) -> str:
            if row[f"{average} {algorithm}"] is None:
                return MISSING
            value = formatted(row[f"{average} {algorithm}"], _FORMAT)
            cell = f"{value} ({formatted(row[f'{spread} {algorithm}'], _FORMAT)})"
            return f"{cell} {_SIGNS[outcome]}" if (outcome := row.get(f"outcome {algorithm}")) else cell

        return Column(overview.names[algorithm], text, is_bold=lambda row: algorithm in bold[row["instance"]])

    totals = [Counter(row[f"outcome {algorithm}"] for row in rows) for algorithm in algorithms[1:]]
    footer = ["+ / − / ≈", "", "", *map(_total, totals)]
    caption = f"{average.capitalize()} ({spread}) of the {subject(indicator)}, in {_runs(overview)}."
    if totals:
        caption += _legend(overview, indicator, against, sum(totals, Counter()))
    return ReportTable(
        f"journal-{indicator.key.replace('_', '-')}-{average}",
        caption + run_notes(overview.studied),
        [INSTANCE, number("D", "variables"), *map(column, algorithms)],
        rows,
        footer=footer if totals else (),
        floats=True,
    )


def _row(comparison: Comparison, algorithms: list[str], indicator: Indicator, average: Average) -> TableRow:
    against = algorithms[0]
    row = {**case_fields(comparison.case), "variables": comparison.variables}
    for algorithm in algorithms:
        values = None, None
        if comparison.has(algorithm, indicator.key):
            values = _average_and_spread(comparison.standings[algorithm].summaries[indicator.key], average)
        row[f"{average} {algorithm}"], row[f"{_SPREADS[average]} {algorithm}"] = values
        if algorithm != against:
            row[f"outcome {algorithm}"] = _outcome(comparison, indicator, algorithm, against)
    return row


def _average_and_spread(summary: Summary, average: Average) -> tuple[float, float | None]:
    if average == "mean":
        return summary.mean, summary.sd
    # Two infinite quartiles have no difference.
    return summary.median, 0.0 if summary.q1 == summary.q3 else summary.q3 - summary.q1


def _outcome(comparison: Comparison, indicator: Indicator, algorithm: str, against: str) -> str | None:
    both_scored = comparison.has(algorithm, indicator.key) and comparison.has(against, indicator.key)
    return comparison.outcome(indicator.key, algorithm, against) if both_scored else None


def _total(seen: Counter[str]) -> str:
    counts = seen["better"] + seen["ahead"], seen["worse"] + seen["behind"], seen["similar"] + seen["level"]
    return " / ".join(map(str, counts))


def _runs(overview: Overview) -> str:
    counts = {standing.tally.runs for comparison in overview.studied for standing in comparison.standings.values()}
    most = counted(max(counts), "run")
    return f"{most} each" if len(counts) == 1 else f"{min(counts):,} to {most} each"


def _legend(overview: Overview, indicator: Indicator, against: str, outcomes: Counter[str]) -> str:
    text = (
        f" +, − and ≈: significantly better than {overview.names[against]}, significantly worse, and not told apart "
        "(rank-sum test at 5%, with Holm's correction over the pairs of each instance). Bold: the best median, and "
        f"those that it does not beat.{bold_note(overview)} D counts the variables."
    )
    if any(test.note == TOO_FEW_RUNS for comparison in overview.studied for test in comparison.tests[indicator.key]):
        text += " Some pairs have too few runs to be told apart."
    if outcomes.keys() & {"ahead", "behind", "level"}:
        text += " △, ▽ and =: a better, worse and equal median, which is not tested since one of the two has no seed."
    if outcomes["withheld"]:
        text += " A question mark: no verdict is given, and none is counted."
    return text
