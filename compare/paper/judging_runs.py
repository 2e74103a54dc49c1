"""The claims that are judged on the runs. `claims.py` states each rule."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ...common import Floats
from ...formulation.simulation import objective_rows
from ..scoring import LEVEL, compare_pairs, holm
from .plan import NAMES, Cell, Variant
from .printed import GREATEST_LEADS
from .results import Pricing, ReproductionResults
from .verdicts import DOES_NOT_HOLD, HOLDS, UNDECIDED, Ruling, verdict

# The front is exact only to its gap, which leaves a hypervolume ratio uncertain past its fourth decimal.
_DECIMALS = 4
_AT_THE_FRONT = 0.9999


@dataclass(frozen=True)
class Duel:
    """MOGWO's hypervolume ratios against NSGA-II's in one cell. `a12` is the chance that a run of MOGWO is ahead."""

    cell: Cell
    mogwo: Floats
    nsga2: Floats
    a12: float
    p: float
    p_holm: float


def duels(results: ReproductionResults, draw: int, pricing: Pricing) -> list[Duel]:
    """The rank-sum test of each cell, with Holm's correction over the cells."""
    ratios = [results.ratios(Variant(draw), name, pricing) for name in NAMES]
    samples = {cell: [np.round(each[cell], _DECIMALS) for each in ratios] for cell in ratios[0]}
    tests = [compare_pairs({"mogwo": a, "nsga2": b}, higher_is_better=True)[0] for a, b in samples.values()]
    return [
        Duel(cell, mogwo, nsga2, test.a12, test.p, p_holm)
        for (cell, (mogwo, nsga2)), test, p_holm in zip(
            samples.items(), tests, holm([test.p for test in tests]), strict=True
        )
    ]


def wins_every_cell(results: ReproductionResults, draw: int, pricing: Pricing) -> Ruling:
    """Claim 1a."""
    cells = duels(results, draw, pricing)
    # A claim about every cell needs no correction to be upheld, but does to be refuted by any one of them.
    wins = sum(duel.a12 > 0.5 and duel.p < LEVEL for duel in cells)
    losses = [duel for duel in cells if duel.a12 < 0.5 and duel.p < LEVEL]
    sure_losses = sum(duel.p_holm < LEVEL for duel in losses)
    unbeatable = sum(bool(duel.nsga2.min() >= _AT_THE_FRONT) for duel in cells)
    return Ruling(
        DOES_NOT_HOLD if sure_losses or unbeatable else HOLDS if wins == len(cells) else UNDECIDED,
        f"Of {len(cells)} cells, MOGWO is ahead in {wins} and NSGA-II in {len(losses)} ({sure_losses} after Holm's "
        f"correction). NSGA-II reaches the front in every run in {unbeatable} cells, and MOGWO in "
        f"{sum(bool(duel.mogwo.min() >= _AT_THE_FRONT) for duel in cells)}.",
    )


def leads_as_printed(results: ReproductionResults, draw: int, pricing: Pricing) -> Ruling:
    """Claim 1b."""
    mogwo, nsga2 = (
        {cell: objective_rows(points) for cell, points in results.found(Variant(draw), name, pricing).items()}
        for name in NAMES
    )
    leads, trails = greatest_leads(mogwo, nsga2), greatest_leads(nsga2, mogwo)
    return Ruling(
        verdict(bool((leads >= np.array(GREATEST_LEADS) / 2).all())),
        f"MOGWO is ahead by at most {leads_text(leads)}; NSGA-II by at most {leads_text(trails)}.",
    )


def twice_as_fast(results: ReproductionResults, draw: int, _: Pricing) -> Ruling:
    """Claim 1c."""
    mogwo, nsga2 = (results.median_cpu_seconds(Variant(draw), name) for name in NAMES)
    return Ruling(
        verdict(nsga2 >= 2 * mogwo),
        f"A run of our MOGWO takes {mogwo:.2f} s of CPU time and one of our NSGA-II {nsga2:.2f} s, "
        f"{nsga2 / mogwo:.1f} times as long. This compares implementations, not algorithms.",
    )


def greatest_leads(first: Mapping[Cell, Floats], second: Mapping[Cell, Floats]) -> Floats:
    """How far the first's best values are below the second's at most: in % of cost, % of CO2 and points."""
    ahead, behind = (np.array([each[cell].min(axis=0) for cell in first]) for each in (first, second))
    leads = behind - ahead
    leads[:, :2] /= behind[:, :2]
    return 100 * leads.max(axis=0, initial=0)


def leads_text(leads: Floats | Sequence[float]) -> str:
    """The result of `greatest_leads` in words."""
    return f"{leads[0]:.2f}% in cost, {leads[1]:.2f}% in CO2 and {leads[2]:.1f} points of unreliability"
