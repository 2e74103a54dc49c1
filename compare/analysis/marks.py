"""What a reader must know of an algorithm's runs before trusting their scores."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from enum import Enum

from ...heuristics import Mark
from ..study import Run


class ReportMark(Enum):
    """A run's own `Mark`, or one that follows from its origin, its result or its algorithm.

    The value is its short form, for tables and plots. Each has a column in the summaries, so new ones come last.
    """

    COPIES = "copies of one run"
    FLAGGED = "flagged sets"
    READ_FRONT = "read the front"
    SIMULATED = "simulated for free"
    UNCHECKED_BUDGET = "budget not checked"
    UNCHECKED_VALUES = "values not checked"
    UNSCALED = "objectives not scaled"
    PAST_BUDGET = "stopped at the budget"
    NOTHING_FEASIBLE = "nothing feasible"
    READ_INSTANCE = "read the instance"
    MADE_FOR_THIS_PROBLEM = "made for this problem"
    DETERMINISTIC = "deterministic"
    PLANNED_LONGER = "planned for a longer budget"
    THINNED_HISTORY = "thinned history"


_OF_MARK = {
    Mark.READ_FRONT: ReportMark.READ_FRONT,
    Mark.READ_INSTANCE: ReportMark.READ_INSTANCE,
    Mark.SIMULATED: ReportMark.SIMULATED,
    Mark.UNSCALED: ReportMark.UNSCALED,
    Mark.PAST_BUDGET: ReportMark.PAST_BUDGET,
}
_OF_UNCHECKED = {"budget": ReportMark.UNCHECKED_BUDGET, "values": ReportMark.UNCHECKED_VALUES}


@dataclass
class Tally:
    """Counts of one algorithm's runs, by what happened in them.

    Attributes:
        runs: All runs.
        histories: Those of which it is known when they found what.
        beating_runs: Those that evaluated a schedule below the front's bounds.
        marks: The runs that have each mark.
        failures: The failed runs, by their message.
        flags: The outside sets, by each sentence that flags them.
        origins: The runs by where they were made: "here", "bundled" or "outside".
        bundled_versions: The bundled runs, by the version of shipfront that made them.
        planned_budgets: The bundled runs that were cut short, by the evaluations that they were planned for.
    """

    runs: int = 0
    histories: int = 0
    beating_runs: int = 0
    marks: Counter[ReportMark] = field(default_factory=Counter)
    failures: Counter[str] = field(default_factory=Counter)
    flags: Counter[str] = field(default_factory=Counter)
    origins: Counter[str] = field(default_factory=Counter)
    bundled_versions: Counter[str] = field(default_factory=Counter)
    planned_budgets: Counter[int] = field(default_factory=Counter)

    @property
    def notes(self) -> str:
        """Its marks in short, and its failures. Each has a count unless all runs have it."""
        counts = {mark.value: self.marks[mark] for mark in ReportMark} | {"failed": self.failures.total()}
        return ", ".join(
            note if count == self.runs else f"{note} ({count:,} of {self.runs:,} runs)"
            for note, count in counts.items()
            if count
        )

    @property
    def mark_fields(self) -> dict[str, int]:
        """The count of runs with each mark, by its name in the CSV files and the JSON."""
        return {f"runs_{mark.name.lower()}": self.marks[mark] for mark in ReportMark}

    @property
    def can_win(self) -> bool:
        """Whether its runs are free of copies and of flagged sets."""
        return not (self.marks[ReportMark.COPIES] or self.marks[ReportMark.FLAGGED])

    @property
    def is_deterministic(self) -> bool:
        """Whether the algorithm is declared to give the same run for every seed."""
        return bool(self.marks[ReportMark.DETERMINISTIC])

    def count(self, run: Run) -> None:
        """Add a run. Whether it is a copy shows only beside the others, and is left to the caller."""
        origin = run.origin
        self.runs += 1
        self.histories += run.has_record
        self.beating_runs += bool(run.beats_front)
        self.origins[origin.kind] += 1
        self.flags.update(origin.flags)
        self.marks.update(_OF_MARK[mark] for mark in run.marks)
        self.marks.update(_OF_UNCHECKED[what] for what in origin.unchecked)
        if origin.flags:
            self.marks[ReportMark.FLAGGED] += 1
        if origin.kind == "bundled":
            self.bundled_versions[origin.version] += 1
        if origin.planned_evaluations:
            self.marks[ReportMark.PLANNED_LONGER] += 1
            self.planned_budgets[origin.planned_evaluations] += 1
        if origin.thinned_history:
            self.marks[ReportMark.THINNED_HISTORY] += 1
        if run.failed:
            self.failures[run.message] += 1
        elif not len(run.final.cost_usd):
            self.marks[ReportMark.NOTHING_FEASIBLE] += 1


def total(tallies: Iterable[Tally]) -> Tally:
    """The sum of tallies, such as those of one algorithm on every instance."""
    whole = Tally()
    for tally in tallies:
        for name, counts in vars(tally).items():
            setattr(whole, name, getattr(whole, name) + counts)
    return whole


def disqualification(winner: Tally, loser: Tally) -> ReportMark | None:
    """Why one algorithm must not be named the winner over another, whatever their scores.

    A test takes each run for a fresh draw, which copies are not. A flagged set may claim what no schedule gives.
    """
    if winner.marks[ReportMark.COPIES] or loser.marks[ReportMark.COPIES]:
        return ReportMark.COPIES
    return ReportMark.FLAGGED if winner.marks[ReportMark.FLAGGED] else None
