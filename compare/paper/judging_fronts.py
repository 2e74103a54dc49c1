"""The claims that are judged on the proven fronts. `claims.py` states each rule."""

import dataclasses
import itertools
from collections.abc import Sequence

import numpy as np

from ...formulation import Point, Simulator
from ...formulation.simulation import objective_rows
from ...planning.front_page import mean_speed_knots
from ..scoring import FOUND_WITHIN, reaches
from .plan import OCCUPANCIES_PERCENT, PRICES_USD, SINGLE, SINGLE_SHARED, Variant
from .results import Pricing, ReproductionResults, least, pooled
from .verdicts import Ruling, verdict

# Mean speeds this close count as equal, as the rule of claim 4 says.
_SAME_KNOTS = 0.01


def pooled_berths_are_better(results: ReproductionResults, draw: int, pricing: Pricing) -> Ruling:
    """Claim 2."""
    ours = {cell: objective_rows(points) for cell, points in results.proven(Variant(draw), pricing).items()}
    readings, evidence = [], []
    for queue, label in ((SINGLE, "the port's capacity"), (SINGLE_SHARED, "a share of it")):
        better, savings = 0, []
        for cell, points in results.proven(Variant(draw, queue), pricing).items():
            theirs = objective_rows(points)
            savings.append(1 - ours[cell][:, 0].min() / theirs[:, 0].min())
            covered = all(reaches(ours[cell], target, FOUND_WITHIN).any() for target in theirs)
            better += bool(covered and savings[-1] > FOUND_WITHIN)
        readings.append(better == len(ours))
        evidence.append(
            f"With {label} for each berth, M/M/c is better in {better} of {len(ours)} cells, "
            f"and lowers the least cost by {min(savings):.2%} to {max(savings):.2%}."
        )
    return Ruling(verdict(*readings), " ".join(evidence))


def cost_and_co2_agree(results: ReproductionResults, draw: int, pricing: Pricing) -> Ruling:
    """Claim 3a."""

    def excess(points: Sequence[Point]) -> float:
        return least(points, "cost_usd").co2_tonnes / min(point.co2_tonnes for point in points) - 1

    fronts = results.proven(Variant(draw), pricing)
    agreeing = sum(excess(points) <= FOUND_WITHIN for points in fronts.values())
    everything = pooled(fronts)
    return Ruling(
        verdict(agreeing == len(fronts) and excess(everything) <= FOUND_WITHIN),
        f"They come together in {agreeing} of {len(fronts)} cells. Over all cells, the cheapest schedule has "
        f"{least(everything, 'cost_usd').vessels} ships and emits {excess(everything):.2%} more than the cleanest, "
        f"which has {least(everything, 'co2_tonnes').vessels}.",
    )


def ships_lower_both(results: ReproductionResults, draw: int, pricing: Pricing) -> Ruling:
    """Claim 3b."""
    fronts = results.proven(Variant(draw), pricing)
    steps, ends = [], []
    for speed in results.plan.speeds_knots:
        best = [objective_rows(fronts[cell]).min(axis=0)[:2] for cell in sorted(fronts) if cell.speed_knots == speed]
        steps += [after / before - 1 for before, after in itertools.pairwise(best)]
        ends.append(bool((best[-1] / best[0] - 1 < -FOUND_WITHIN).all()))
    falls, rises = (np.array(steps) < -FOUND_WITHIN).sum(axis=0), (np.array(steps) > FOUND_WITHIN).sum(axis=0)
    return Ruling(
        verdict(not rises.any() and all(ends)),
        f"Of {len(steps)} steps to one more ship, the least cost falls in {falls[0]} and rises in {rises[0]}; "
        f"the least CO2 falls in {falls[1]} and rises in {rises[1]}. "
        f"Both end lower than they began at {sum(ends)} of {len(ends)} speeds.",
    )


def dear_fuel_adds_ships(results: ReproductionResults, draw: int, pricing: Pricing) -> Ruling:
    """Claim 4."""
    instance = Variant(draw).instance
    simulator = Simulator(instance)
    choices = []
    for price in (PRICES_USD[0], PRICES_USD[-1]):
        points = pooled(results.proven(Variant(draw), dataclasses.replace(pricing, heavy_usd_per_tonne=price)))
        limits = range(min(point.late_calls for point in points), instance.arrivals)
        cheapest = [least([point for point in points if point.late_calls <= most], "cost_usd") for most in limits]
        # Many limits share their cheapest point.
        speeds = {point: mean_speed_knots(instance, simulator.timetable(point.schedule)) for point in set(cheapest)}
        choices.append(np.array([(point.vessels, speeds[point]) for point in cheapest]))
    cheap, dear = choices
    ships, knots = (dear - cheap).T
    favoured, reverse = (ships > 0) & (knots < -_SAME_KNOTS), (ships < 0) | (knots > _SAME_KNOTS)
    return Ruling(
        verdict(bool(favoured.any() and not reverse.any())),
        f"Dearer fuel brings more ships and a lower speed at {favoured.sum()} of {len(ships)} limits on late calls, "
        f"and the reverse at {reverse.sum()}. With no limit, the cheapest schedule has {cheap[-1, 0]:g} ships at a "
        f"mean of {cheap[-1, 1]:.2f} knots at {PRICES_USD[0]} dollars, and {dear[-1, 0]:g} at {dear[-1, 1]:.2f} knots "
        f"at {PRICES_USD[-1]}.",
    )


def congestion_hurts_reliability_most(results: ReproductionResults, draw: int, pricing: Pricing) -> Ruling:
    """Claim 5."""
    ends = (OCCUPANCIES_PERCENT[0], OCCUPANCIES_PERCENT[-1])
    fronts = [results.proven(Variant(draw, occupancy_percent=percent), pricing) for percent in ends]
    readings, evidence = [], []
    for objective, label in (("cost_usd", "cheapest"), ("unreliability", "most punctual")):
        calm, busy = (objective_rows(least(each[cell], objective) for cell in results.plan.cells) for each in fronts)
        cost, co2 = (busy[:, :2] / calm[:, :2] - 1).mean(axis=0)
        unreliability = (busy[:, 2] - calm[:, 2]).mean()
        readings.append(bool(unreliability > max(cost, co2)))
        evidence.append(
            f"The {label} schedules change by {cost:+.2%} in cost, {co2:+.2%} in CO2 "
            f"and {100 * unreliability:+.2f} points of unreliability."
        )
    return Ruling(verdict(*readings), " ".join(evidence))
