"""What a table or a plot must say of its fronts and runs, since it may be printed without the page."""

from collections.abc import Sequence
from typing import Any

from ....formulation import Scope
from ....pages import Column, TableRow
from ...analysis import ANYTIME, Comparison, Indicator, algorithm_names, tally_of
from ...study import Case

SET_TITLES = {"final": "the final set of each run", "best so far": "each run's best set so far, at its end"}


def case_fields(case: Case) -> dict[str, Any]:
    """What every row says of its case, so that no table passes a partial front off as the proven whole."""
    scope = "" if case.scope == Scope() else str(case.scope)
    fields = {"instance": case.label, "reference_certified": case.front.certified, "scope": scope}
    return fields if case.front.resolution is None else fields | {"resolution": case.front.resolution}


def front_notes(row: TableRow, resolution: str = "resolution") -> str:
    """What keeps a row's front from being the proven whole, or else nothing. `resolution` stands before that number."""
    proof = f"{resolution} {row['resolution']:g}" if "resolution" in row else ""
    return "; ".join(filter(None, [proof if row["reference_certified"] else "uncertified", row["scope"]]))


def _instance_name(row: TableRow) -> str:
    return row["instance"] + (f" ({notes})" if (notes := front_notes(row)) else "")


INSTANCE = Column("Instance", _instance_name, is_text=True)


def run_notes(studied: Sequence[Comparison]) -> str:
    """Each algorithm's marks on these cases, as sentences to append to a caption. Each starts with a space."""
    sharing: dict[str, list[str]] = {}
    for algorithm, name in algorithm_names(studied).items():
        if notes := tally_of(studied, algorithm).notes:
            sharing.setdefault(notes, []).append(name)
    return "".join(f" {', '.join(owners)}: {notes}." for notes, owners in sharing.items())


def plot_notes(studied: Sequence[Comparison]) -> str:
    """The footnote of a plot of these cases, which is empty if their fronts and runs need none."""
    notes = dict.fromkeys(
        filter(None, (front_notes(case_fields(c.case), "proven to a resolution of") for c in studied))
    )
    fronts = "Reference front" if len(studied) == 1 else "Some reference fronts"
    return ("".join(f"{fronts}: {note}. " for note in notes) + run_notes(studied).lstrip()).strip()


def subject(indicator: Indicator, which: str = "final") -> str:
    """What a caption calls a score of one of the two sets of a run."""
    return indicator.title if indicator == ANYTIME else f"{indicator.title} of {SET_TITLES[which]}"


def file_name(stem: str, which: str) -> str:
    """The stem of a table's files, for one of the two sets of a run."""
    return f"{stem}-{which.replace(' ', '-')}"
