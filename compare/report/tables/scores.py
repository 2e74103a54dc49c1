"""The tables of scores and tests. Each takes any number of cases, so that the files hold all and the page shows one."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from ....formulation import Scope
from ...analysis import FOUND, HYPERVOLUME, INDICATORS, SETS, Findings, Indicator, record, typical
from ...pages import (
    MISSING,
    Column,
    ReportTable,
    TableRow,
    distance,
    formatted,
    number,
    p_value,
    ratio,
    share,
    span,
    words,
)
from ...scoring import Ranking, merit
from ...study import Case

SET_TITLES = {"final": "the final set of each run", "best so far": "each run's best set so far, at its end"}


def case_fields(case: Case) -> dict[str, Any]:
    """What every row says of its case, so that no table passes a partial front off as the proven whole."""
    scope = "" if case.scope == Scope() else str(case.scope)
    return {"instance": case.label, "reference_certified": case.front.certified, "scope": scope}


def front_marks(row: TableRow) -> str:
    return "; ".join(filter(None, ["" if row["reference_certified"] else "uncertified", row["scope"]]))


def _instance_name(row: TableRow) -> str:
    return row["instance"] + (f" ({marks})" if (marks := front_marks(row)) else "")


INSTANCE = Column("Instance", _instance_name, is_text=True)


def file_name(subject: str, which: str) -> str:
    return f"{subject}-{which.replace(' ', '-')}"


def summary_table(studied: Sequence[Findings], which: str) -> ReportTable:
    rows = [
        {
            **case_fields(findings.case),
            "algorithm": name,
            "set": which,
            "runs": standing.runs,
            "failed_runs": standing.failures.total(),
            **{
                f"{indicator.key}_{part}": value
                for indicator in INDICATORS
                for part, value in vars(standing.summaries[SETS[which] + indicator.key]).items()
            },
        }
        for findings in studied
        for name, standing in findings.standings.items()
    ]
    interval = span("95% interval", "hypervolume_ratio_low", "hypervolume_ratio_high", ratio)
    columns = [
        INSTANCE,
        words("Algorithm", "algorithm"),
        Column(
            "Runs", lambda row: f"{row['runs']:,}" + (f" ({row['failed_runs']:,} failed)" * (row["failed_runs"] > 0))
        ),
        number("HV ratio", "hypervolume_ratio_median", ratio),
        span("Quartiles", "hypervolume_ratio_q1", "hypervolume_ratio_q3", ratio),
        Column(interval.title, lambda row: row["hypervolume_ratio_note"] or interval.text(row)),
        number("IGD", "igd_median", distance),
        number("IGD+", "igd_plus_median", distance),
        number("Found", f"{FOUND.key}_median", share),
    ]
    return ReportTable(file_name("summary", which), f"Median scores of {SET_TITLES[which]}.", columns, rows)


def tests_table(studied: Sequence[Findings], which: str, indicators: Sequence[Indicator] = INDICATORS) -> ReportTable:
    rows = [
        {**case_fields(findings.case), "set": which, "indicator": indicator.key, **vars(test)}
        for findings in studied
        for indicator in indicators
        for test in findings.tests[SETS[which] + indicator.key]
    ]
    titles = {indicator.key: indicator.title for indicator in indicators}
    columns = [
        INSTANCE,
        Column("Indicator", lambda row: titles[row["indicator"]], is_text=True),
        words("First", "first"),
        words("Second", "second"),
        number("A12", "a12", ".2f"),
        number("p", "p", p_value),
        number("p (Holm)", "p_holm", p_value),
        Column("Better", lambda row: row["winner"] or MISSING, is_text=True),
        words("Note", "note"),
    ]
    caption = (
        f"Rank-sum tests on {SET_TITLES[which]}, corrected over the pairs of each instance and indicator. "
        "A12 is the chance that a run of the first beats one of the second."
    )
    return ReportTable(file_name("tests", which), caption, columns, rows)


def medians_table(
    studied: Sequence[Findings], algorithms: Sequence[str], which: str, indicator: Indicator
) -> ReportTable:
    """Instances by algorithms. Bold marks the best median, and each that it does not beat in the test."""
    key, form = SETS[which] + indicator.key, ratio if indicator == HYPERVOLUME else distance
    bold = {findings.case.label: _unbeaten(findings, key, indicator) for findings in studied}
    rows = [
        {
            **case_fields(findings.case),
            "front_points": len(findings.case.front.points),
            **{f"median {name}": findings.median(name, key) for name in algorithms if name in findings.standings},
        }
        for findings in studied
    ]

    def column(name: str) -> Column:
        return Column(
            name,
            lambda row: formatted(row.get(f"median {name}"), form),
            is_bold=lambda row: name in bold[row["instance"]],
        )

    caption = (
        f"Median {indicator.title} of {SET_TITLES[which]}. Bold: the best, and those that it does not beat in a "
        "rank-sum test with Holm's correction at 5%."
    )
    columns = [INSTANCE, number("Points", "front_points"), *map(column, algorithms)]
    return ReportTable(file_name(indicator.key.replace("_", "-"), which), caption, columns, rows)


def _unbeaten(findings: Findings, key: str, indicator: Indicator) -> set[str]:
    best = max(
        findings.standings, key=lambda name: merit(findings.median(name, key), indicator.higher_is_better).item()
    )
    return {name for name in findings.standings if name == best or findings.test(key, best, name).winner != best}


def ranks_table(rankings: Mapping[tuple[str, Indicator], Ranking]) -> ReportTable:
    rows = [
        {
            "set": which,
            "indicator": indicator.key,
            "test": ranking.test,
            "p": ranking.p,
            "critical_difference": ranking.critical_difference,
            "note": ranking.note,
            **{f"mean rank {name}": rank for name, rank in ranking.mean_ranks.items()},
        }
        for (which, indicator), ranking in rankings.items()
    ]
    main, titles = rankings["final", HYPERVOLUME], {indicator.key: indicator.title for indicator in INDICATORS}
    columns = [
        words("Set", "set"),
        Column("Indicator", lambda row: titles[row["indicator"]], is_text=True),
        *(number(name, f"mean rank {name}", ".2f") for name in main.mean_ranks),
        number("p", "p", p_value),
        words("Note", "note"),
    ]
    return ReportTable(
        "ranks", f"Mean ranks of the medians over the instances (1 is best), with {main.test}.", columns, rows
    )


def wins_table(studied: Sequence[Findings], algorithms: Sequence[str]) -> ReportTable:
    def text(other: str) -> Callable[[TableRow], str]:
        parts = [f"{outcome} {other}" for outcome in ("wins", "ties", "losses")]
        return lambda row: MISSING if row["algorithm"] == other else " / ".join(str(row[part]) for part in parts)

    rows = [
        {
            "algorithm": name,
            "median_hypervolume_ratio": typical(studied, name),
            **{
                f"{outcome} {other}": count
                for other in algorithms
                if other != name
                for outcome, count in zip(("wins", "ties", "losses"), record(studied, name, other), strict=True)
            },
        }
        for name in algorithms
    ]
    columns = [
        words("Algorithm", "algorithm"),
        number("Median HV ratio", "median_hypervolume_ratio", ratio),
        *(Column(f"vs {other}", text(other)) for other in algorithms),
    ]
    caption = "Instances won / not told apart / lost, by rank-sum tests on the hypervolume ratio of the final sets."
    return ReportTable("wins", caption, columns, rows)
