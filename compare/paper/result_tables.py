"""Tables 4 to 8 and the sensitivity tables: the printed value, our runs and the proven optimum, side by side."""

from collections.abc import Sequence
from typing import Any

import moocore
import numpy as np

from ...formulation import Point, Simulator
from ...formulation.simulation import OBJECTIVES, objective_rows
from ...pages import MISSING, Column, ReportTable, number, words
from ...planning.front_page import mean_speed_knots
from . import printed
from .judging_runs import duels
from .plan import NAMES, OCCUPANCIES_PERCENT, PRICES_USD, SINGLE, Variant
from .results import AS_IN_THE_PAPER, Pricing, ReproductionResults, least, pooled

_BEST = {4: (Variant(queue=SINGLE), "mogwo"), 5: (Variant(), "mogwo"), 6: (Variant(), "nsga2")}
_TOP = {7: "mogwo", 8: "nsga2"}
_TOP_ROWS = 20
_CELL = (number("Ships", "vessels"), number("Knots", "speed_knots", "g"))
_SOURCE = Column("Source", lambda row: row["source"], is_text=True, is_bold=lambda row: row["source"] == "proven")


def best_table(results: ReproductionResults, table: int) -> ReportTable:
    """Table 4, 5 or 6."""
    variant, algorithm = _BEST[table]
    found = results.found(variant, algorithm)
    proven = results.proven(variant)
    ratios = results.ratios(variant, algorithm)
    given = {(row.cell, row.least): row for row in printed.printed_table(table)}
    rows = []
    for cell in results.plan.cells:
        ours = {
            "cpu_seconds": float(np.median([run.cpu_seconds for run in results.runs[variant, algorithm][cell]])),
            "hypervolume_ratio": float(np.median(ratios[cell])),
        }
        theirs = {"cpu_seconds": float(np.median([given[cell, name].cpu_seconds for name in OBJECTIVES]))}
        for source, points, extras in (
            ("printed", None, theirs),
            ("ours", found[cell], ours),
            ("proven", proven[cell], {}),
        ):
            row: dict[str, Any] = cell._asdict() | {"source": source}
            for name in OBJECTIVES:
                best = given[cell, name] if points is None else least(points, name)
                row |= _values(best, f"least_{name.split('_')[0]}_")
            rows.append(row | {"cpu_seconds": None, "hypervolume_ratio": None} | extras)
    columns = [*_CELL, _SOURCE]
    for title, prefix in (
        ("Cheapest", "least_cost_"),
        ("Cleanest", "least_co2_"),
        ("Most punctual", "least_unreliability_"),
    ):
        columns += _value_columns(prefix, f"{title}: ")
    columns += [number("CPU, s", "cpu_seconds", ".1f"), number("Ratio", "hypervolume_ratio", ".4f")]
    caption = (
        f"Table {table}: {NAMES[algorithm]} with {variant.queue}. Ours is the best of {results.plan.runs} runs; "
        "the CPU time and the hypervolume ratio are medians."
    )
    return ReportTable(f"table-{table}", caption, columns, rows)


def duel_table(results: ReproductionResults) -> ReportTable:
    """MOGWO against NSGA-II in each cell of the first draw."""
    rows = [
        duel.cell._asdict()
        | {"front_points": len(results.fronts[Variant()][duel.cell].points)}
        | {"mogwo": float(np.median(duel.mogwo)), "nsga2": float(np.median(duel.nsga2))}
        | {"a12": duel.a12, "p": duel.p, "p_holm": duel.p_holm}
        for duel in duels(results, 1, AS_IN_THE_PAPER)
    ]
    columns = [
        *_CELL,
        number("Points on the front", "front_points"),
        *(number(title, name, ".4f") for name, title in NAMES.items()),
        number("Chance that MOGWO is ahead", "a12", ".2f"),
        number("p", "p", ".2g"),
        number("p after Holm", "p_holm", ".2g"),
    ]
    caption = "Median hypervolume ratios against each cell's own exact front, and the rank-sum test of the runs."
    return ReportTable("duels", caption, columns, rows)


def top_table(results: ReproductionResults, table: int) -> ReportTable:
    """Table 7 or 8, with the cheapest schedule of each row's cell that is at least as punctual."""
    variant = Variant()
    given = printed.printed_table(table)
    rows = []
    sources = {"ours_": results.found(variant, _TOP[table]), "proven_": results.proven(variant)}
    undominated = moocore.is_nondominated(objective_rows(given), keep_weakly=True)
    for row, kept in zip(given, undominated, strict=True):
        entry: dict[str, Any] = row.cell._asdict() | _values(row, "printed_")
        entry |= {"excess_hours": row.excess_hours, "keeps_eq_23": row.keeps_the_week, "dominated": not kept}
        for prefix, by_cell in sources.items():
            most = row.most_late_calls(variant.instance.arrivals)
            punctual = [point for point in by_cell.get(row.cell, ()) if point.late_calls <= most]
            entry |= _values(least(punctual, "cost_usd") if punctual else None, prefix)
        rows.append(entry)
    columns = [
        *_CELL,
        *_value_columns("printed_", "Printed: "),
        Column("Σ τ − 168 n, h", lambda row: f"{row['excess_hours']:+}", is_bold=lambda row: not row["keeps_eq_23"]),
        Column("Dominated", lambda row: "yes" if row["dominated"] else "no"),
        *_value_columns("ours_", "Ours: "),
        *_value_columns("proven_", "Proven: "),
    ]
    caption = (
        f"Table {table}: the printed top 20 of {NAMES[_TOP[table]]}. Ours and proven are the cheapest schedules with "
        f"the row's ships and speed that are at least as punctual ({MISSING}: none). A bold sum breaks Eq. 23 by more "
        "than rounding. Dominated is by another printed row."
    )
    return ReportTable(f"table-{table}", caption, columns, rows)


def our_top_table(results: ReproductionResults, table: int) -> ReportTable:
    """Table 7 or 8, made from our own runs."""
    instance = Variant().instance
    points = pooled(results.found(Variant(), _TOP[table]))
    ranks = moocore.pareto_rank(objective_rows(points))
    ranked = sorted(
        zip((ranks - ranks.min() + 1).tolist(), points, strict=True), key=lambda pair: (pair[0], pair[1].cost_usd)
    )
    rows = [
        {"rank": rank, "vessels": point.vessels, "speed_knots": point.speed_knots}
        | _values(point, "")
        | {"mean_speed_knots": mean_speed_knots(instance, Simulator(instance).timetable(point.schedule))}
        | {f"transit_hours_{call}": hours for call, hours in enumerate(point.transit_hours, 1)}
        for rank, point in ranked[:_TOP_ROWS]
    ]
    transit = Column("τ, h", lambda row: " ".join(f"{row[key]:.0f}" for key in row if key.startswith("transit")))
    columns = [
        number("Rank", "rank"),
        *_CELL,
        *_value_columns(""),
        number("Mean knots", "mean_speed_knots", ".2f"),
        transit,
    ]
    caption = f"Table {table} from our runs of {NAMES[_TOP[table]]}: all cells' points by Pareto rank, then by cost."
    return ReportTable(f"table-{table}-ours", caption, columns, rows)


def price_table(results: ReproductionResults) -> ReportTable:
    """The least cost and CO2 at each price of fuel, under both rules of hire."""
    rows = []
    for follows in (False, True):
        for price in PRICES_USD:
            case = {"hire": "the whole fleet" if follows else "five ships", "heavy_usd_per_tonne": price}
            given = None if follows else printed.LEAST_BY_PRICE[price]
            rows += _least_rows(results, case, given, Variant(), Pricing(price, follows))
    columns = [words("Hire for", "hire"), number("Heavy fuel, $", "heavy_usd_per_tonne"), *_LEAST_COLUMNS]
    return ReportTable("fuel-prices", "The least cost and CO2 of all cells at each price of heavy fuel.", columns, rows)


def occupancy_table(results: ReproductionResults) -> ReportTable:
    """The least cost and CO2 at each occupancy."""
    rows = []
    for percent, given in zip(OCCUPANCIES_PERCENT, printed.LEAST_BY_OCCUPANCY.values(), strict=True):
        variant = Variant(occupancy_percent=percent)
        rows += _least_rows(results, {"occupancy_percent": percent}, given, variant, AS_IN_THE_PAPER)
    columns = [number("Occupancy, %", "occupancy_percent"), *_LEAST_COLUMNS]
    return ReportTable("occupancies", "The least cost and CO2 of all cells at each occupancy.", columns, rows)


_LEAST_COLUMNS = (
    _SOURCE,
    number("Least cost, $", "cost_usd", ",.0f"),
    number("Least CO2, t", "co2_tonnes", ",.0f"),
    number("The cheapest: ships", "vessels"),
    number("Mean knots", "mean_speed_knots", ".2f"),
    number("Late", "unreliability", ".0%"),
)


def _least_rows(
    results: ReproductionResults,
    case: dict[str, Any],
    given: Sequence[float] | None,
    variant: Variant,
    pricing: Pricing,
) -> list[dict[str, Any]]:
    keys = ("source", "cost_usd", "co2_tonnes", "vessels", "mean_speed_knots", "unreliability")
    rows: list[Sequence[Any]] = [("printed", *given, None, None, None)] if given else []
    for source, by_cell in (
        ("MOGWO", results.found(variant, "mogwo", pricing)),
        ("proven", results.proven(variant, pricing)),
    ):
        cheapest, cleanest = (least(pooled(by_cell), name) for name in OBJECTIVES[:2])
        knots = mean_speed_knots(variant.instance, Simulator(variant.instance).timetable(cheapest.schedule))
        rows.append((source, cheapest.cost_usd, cleanest.co2_tonnes, cheapest.vessels, knots, cheapest.unreliability))
    return [case | dict(zip(keys, row, strict=True)) for row in rows]


def _values(schedule: Point | printed.PrintedRow | None, prefix: str) -> dict[str, float | None]:
    return {prefix + name: schedule and getattr(schedule, name) for name in OBJECTIVES}


def _value_columns(prefix: str, heading: str = "") -> list[Column]:
    return [
        number(f"{heading}cost, $" if heading else "Cost, $", f"{prefix}cost_usd", ",.0f"),
        number("CO2, t", f"{prefix}co2_tonnes", ",.0f"),
        number("Late", f"{prefix}unreliability", ".1%"),
    ]
