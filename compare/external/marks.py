"""What can be wrong with the rows of a result file, and what the user is told."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from .content import Mask
from .result_files import ResultTable

_CAUSES = "`shipfront score --help` lists the usual causes"
_DIGITS = "save numbers with twelve (12) significant digits or more"
# For each kind: what is the matter with such rows, and what to do.
KINDS = {
    "infeasible": (
        "an infeasible schedule",
        "A schedule must meet Eqs. 23 to 25, and any max_final_delay_hours, to within 1e-6",
    ),
    "wrong_figures": ("figures that its schedule does not give", f"Your model seems to differ from ours: {_CAUSES}"),
    "rounding": (
        "a difference that rounding explains",
        f"Rounding can make an on-time arrival late, or break Eq. 23: {_DIGITS}",
    ),
    "beats_front": (
        "a point that beats the front's proven bounds",
        f"No schedule of our model does that, so your model differs from ours: {_CAUSES}",
    ),
    "front_is_wrong": (
        "a feasible schedule that beats the front's bounds in our own simulator",
        "The reference front is wrong: solve it again, and report this if it stays",
    ),
    "outside_scope": ("a point outside the front's scope", "Score against the whole front, or leave such points out"),
    "rounded_past_front": ("a point that is ahead of the front only by rounding", f"For exact scores, {_DIGITS}"),
    "coarse_unreliability": ("an unreliability that several counts of late calls round to", f"Please {_DIGITS}"),
    "impossible_unreliability": (
        "an unreliability that no count of late calls rounds to",
        f"Your model counts other arrivals than ours: {_CAUSES}",
    ),
}
_FEASIBLE_IF_EXTENDED = (
    "A schedule must meet Eqs. 23 to 25, any max_final_delay_hours, and the extensions' constraints and ranges, "
    "to within 1e-6"
)
_EXAMPLES = 5
_LISTED_LINES = 1000


@dataclass(frozen=True)
class RowMark:
    """The rows of one table that have the same fault."""

    source: str  # The table, as messages name it.
    kind: str  # A key of `KINDS`.
    rows: Mask = field(repr=False)  # For each row of the table, whether it has the fault.
    lines: tuple[int, ...]  # Those of the first thousand such rows.
    examples: Mapping[int, str]  # The reason for each of the first five, by line.
    advice: str  # What to do.

    @property
    def count(self) -> int:
        """The number of rows with the fault."""
        return int(self.rows.sum())

    @property
    def message(self) -> str:
        """What is the matter, and what to do."""
        matter, advice = KINDS[self.kind][0], self.advice
        return f"{self.source}: {'1 row has' if self.count == 1 else f'{self.count:,} rows have'} {matter}. {advice}."

    def to_dict(self) -> dict[str, Any]:
        """The mark as an entry of `findings` in JSON output."""
        examples = [{"line": line, "reason": reason} for line, reason in self.examples.items()]
        facts = {"file": self.source, "kind": self.kind, "count": self.count, "message": self.message}
        return {**facts, "lines": list(self.lines), "examples": examples}

    def __str__(self) -> str:
        return "\n".join([self.message, *(f"  line {line}: {reason}" for line, reason in self.examples.items())])


def marks(results: ResultTable, reason: Callable[[int], str], **rows_by_kind: Mask) -> list[RowMark]:
    """Make a mark for each of these `KINDS` that some row has. `reason` describes the fault of the row at an index."""
    found = []
    for kind, rows in rows_by_kind.items():
        if indices := np.flatnonzero(rows)[:_LISTED_LINES].tolist():
            examples = {results.lines[index]: reason(index) for index in indices[:_EXAMPLES]}
            advice = _FEASIBLE_IF_EXTENDED if kind == "infeasible" and results.is_extended else KINDS[kind][1]
            lines = tuple(results.lines[index] for index in indices)
            found.append(RowMark(results.source, kind, rows, lines, examples, advice))
    return found
