"""What a reader must know of an algorithm's runs before trusting their scores."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from enum import Enum

from ...heuristics import Mark
from ..study import Run


class Caveat(Enum):
    """Something that can be true of a run. The value is its short form, for tables and plots."""

    COPIES = "copies of one run"
    FLAGGED = "flagged sets"
    READ_FRONT = "read the front"
    SIMULATED = "simulated for free"
    UNCHECKED_BUDGET = "budget not checked"
    UNCHECKED_VALUES = "values not checked"
    UNSCALED = "objectives not scaled"
    PAST_BUDGET = "stopped at the budget"
    NOTHING_FEASIBLE = "nothing feasible"


_OF_MARK = {
    Mark.READ_FRONT: Caveat.READ_FRONT,
    Mark.SIMULATED: Caveat.SIMULATED,
    Mark.UNSCALED: Caveat.UNSCALED,
    Mark.PAST_BUDGET: Caveat.PAST_BUDGET,
}
_OF_UNCHECKED = {"budget": Caveat.UNCHECKED_BUDGET, "values": Caveat.UNCHECKED_VALUES}


@dataclass
class Tally:
    """Counts of one algorithm's runs, by what happened in them.

    Attributes:
        runs: All runs.
        beating_runs: Those that evaluated a schedule below the front's bounds.
        caveats: The runs of which each caveat is true.
        failures: The failed runs, by their message.
        flags: The outside sets, by each sentence that flags them.
        origins: The runs by where they were made: "here", "bundled" or "outside".
        bundled_versions: The bundled runs, by the version of shipfront that made them.
    """

    runs: int = 0
    beating_runs: int = 0
    caveats: Counter[Caveat] = field(default_factory=Counter)
    failures: Counter[str] = field(default_factory=Counter)
    flags: Counter[str] = field(default_factory=Counter)
    origins: Counter[str] = field(default_factory=Counter)
    bundled_versions: Counter[str] = field(default_factory=Counter)

    @property
    def notes(self) -> str:
        """Its caveats in short, the gravest first, and its failures. Each has a count unless all runs have it."""
        counts = {caveat.value: self.caveats[caveat] for caveat in Caveat} | {"failed": self.failures.total()}
        return ", ".join(
            note if count == self.runs else f"{note} ({count:,} of {self.runs:,} runs)"
            for note, count in counts.items()
            if count
        )

    @property
    def can_win(self) -> bool:
        """Whether its runs are free of copies and of flagged sets."""
        return not (self.caveats[Caveat.COPIES] or self.caveats[Caveat.FLAGGED])

    def count(self, run: Run) -> None:
        """Add a run. Whether it is a copy shows only beside the others, and is left to the caller."""
        origin = run.origin
        self.runs += 1
        self.beating_runs += bool(run.beats_front)
        self.origins[origin.kind] += 1
        self.flags.update(origin.flags)
        self.caveats.update(_OF_MARK[mark] for mark in run.marks)
        self.caveats.update(_OF_UNCHECKED[what] for what in origin.unchecked)
        if origin.flags:
            self.caveats[Caveat.FLAGGED] += 1
        if origin.kind == "bundled":
            self.bundled_versions[origin.version] += 1
        if run.failed:
            self.failures[run.message] += 1
        elif not len(run.final.cost_usd):
            self.caveats[Caveat.NOTHING_FEASIBLE] += 1


def total(tallies: Iterable[Tally]) -> Tally:
    """The sum of tallies, such as those of one algorithm on every instance."""
    whole = Tally()
    for tally in tallies:
        for name, counts in vars(tally).items():
            setattr(whole, name, getattr(whole, name) + counts)
    return whole


def bar_to_winning(winner: Tally, loser: Tally) -> Caveat | None:
    """Why one algorithm must not be named the winner over another, whatever their scores.

    A test takes each run for a fresh draw, which copies are not. A flagged set may claim what no schedule gives.
    """
    if winner.caveats[Caveat.COPIES] or loser.caveats[Caveat.COPIES]:
        return Caveat.COPIES
    return Caveat.FLAGGED if winner.caveats[Caveat.FLAGGED] else None
