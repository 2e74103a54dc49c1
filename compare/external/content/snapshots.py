"""Blocks of rows that are snapshots of one run, shown by a rising count in the text between them: `//NFE=200`."""

import itertools
import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .titles import EVALUATIONS, GENERATIONS

_NUMBER = r"(\d{1,3}(?:,\d{3}){1,4}|\d{1,15})(?!\d)"
_EQUALS = r"[\s_=:#\"]*"
_BEFORE = rf"(?<![a-z])(?:{EVALUATIONS}){_EQUALS}"  # As in "NFE=200".
_AFTER = rf" (?:{EVALUATIONS})\b(?!{_EQUALS}\d)"  # As in "200 evaluations".
_EVALUATIONS = re.compile(f"{_BEFORE}{_NUMBER}|{_NUMBER}{_AFTER}", re.I)
_GENERATIONS = re.compile(rf"(?<![a-z])(?:{GENERATIONS}){_EQUALS}{_NUMBER}", re.I)
_RUN = re.compile(rf"(?<![a-z])(?:run|seed|trial|rep){_EQUALS}\d+", re.I)
# Independent runs overshoot one budget by different amounts, but by less than this factor.
_OVERSHOOT = 1.1


@dataclass(frozen=True)
class Snapshots:
    """The snapshots of a table."""

    starts: set[int]  # The rows at which a new run begins.
    counts: NDArray[np.int64]  # For each row, the count at which it was saved.
    are_evaluations: bool  # Whether those count evaluations, and not generations.
    empty_runs: list[int]  # The first line of each run that has no rows.


def stated_count(text: str, patterns: Sequence[re.Pattern[str]] = (_EVALUATIONS, _GENERATIONS)) -> int | None:
    """The count of evaluations that a text states, or else that of generations."""
    match = next(filter(None, (pattern.search(text[:500]) for pattern in patterns)), None)
    return int(match[match.lastindex or 0].replace(",", "")) if match else None


def are_snapshots(counts: Sequence[int]) -> bool:
    """Whether the counts of successive blocks rise as those of a run do."""
    return any(later > _OVERSHOOT * earlier for earlier, later in itertools.pairwise(counts))


def empty_entries(asides: Sequence[tuple[int, str]]) -> list[int]:
    """The lines of empty sets. The MOEA Framework ends each set with `#`, and starts one without points with `//`."""
    pairs = itertools.pairwise(asides)
    return [line for (above, start), (line, end) in pairs if (above + 1, start[:2], end) == (line, "//", "#")]


def find_snapshots(asides: Sequence[tuple[int, str]], lines: Sequence[int]) -> Snapshots | None:
    """Find the snapshots, given the text between the rows and the line of each row.

    A new run starts where the count does not rise, where its wording changes, or where another run or seed is named.
    """
    for pattern in (_EVALUATIONS, _GENERATIONS):
        stated = [(line, count, text) for line, text in asides if (count := stated_count(text, [pattern])) is not None]
        if lines and are_snapshots([count for _, count, _ in stated]):
            break
    else:
        return None
    # A count stands above its block, unless the file starts with rows and ends with a count.
    stand_below = lines[0] < stated[0][0] and lines[-1] < stated[-1][0]
    block_of_row = (np.searchsorted([line for line, *_ in stated], lines, "right") - int(not stand_below)).clip(0)
    filled = set(np.unique(block_of_row).tolist())
    # The MOEA Framework records snapshots without points. Any other count without rows is a setting.
    blocks = [block for block, (*_, text) in enumerate(stated) if block in filled or text.startswith("//")]
    named = [(line, " ".join(found)) for line, text in asides if (found := _RUN.findall(text[:500]))]
    first_rows = np.searchsorted(block_of_row, blocks).clip(max=len(lines) - 1)
    names_above = np.searchsorted([line for line, _ in named], [lines[row] for row in first_rows], "right")
    names = ["", *(name for _, name in named)]
    wordings = [re.sub(r"[\W\d_e]+", "", stated[block][2]) for block in blocks]
    keys = [(names[above], wording) for above, wording in zip(names_above, wordings, strict=True)]
    counts = np.array([count for _, count, _ in stated])
    goes_on = np.array([a == b for a, b in itertools.pairwise(keys)], dtype=bool) & (np.diff(counts[blocks]) > 0)
    if not goes_on.any():
        return None
    run_of_block = np.zeros(len(stated), dtype=np.intp)
    run_of_block[blocks] = np.cumsum([False, *~goes_on])
    runs, firsts = np.unique(run_of_block[blocks], return_index=True)
    empty = [stated[blocks[first]][0] for first in firsts[~np.isin(runs, run_of_block[block_of_row])]]
    starts = set((np.flatnonzero(np.diff(run_of_block[block_of_row])) + 1).tolist())
    return Snapshots(starts, counts[block_of_row], pattern is _EVALUATIONS, empty)
