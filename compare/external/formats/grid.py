"""A table of any format, before its columns have a meaning."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence, Set

import numpy as np
from numpy.typing import NDArray

from ....common import Floats
from ....common.tables import Rows

# A sample is evenly spaced blocks of adjacent rows, so that it covers the table and still shows repeated labels.
_BLOCKS = 25
_BLOCK_ROWS = 16

# The same cells as numbers, with NaN where there is no finite one, and as text. Both have the shape (rows, columns).
SampledCells = tuple[Floats, NDArray[np.object_]]
# The text that stands between the rows, such as comments and headings, each with its line.
Asides = list[tuple[int, str]]


def sampled(size: int) -> NDArray[np.intp]:
    """The indices of the rows that make the sample of a table of this size: all of them, if it is small."""
    if size <= _BLOCKS * _BLOCK_ROWS:
        return np.arange(size)
    starts = np.linspace(0, size - _BLOCK_ROWS, _BLOCKS).astype(np.intp)
    return (starts[:, None] + np.arange(_BLOCK_ROWS)).ravel()


class Grid(ABC):
    """A table of text or of numbers."""

    source: str  # The file, with its sheet or variable, as messages name it.
    titles: tuple[str, ...]  # One for each column, which is empty where the file has none.
    sample: SampledCells  # Some of its rows, by which its columns are identified.
    notes: tuple[str, ...] = ()  # How the table was found.
    variable: str = ""  # The name of its variable or sheet.
    splits_at_blanks: bool = True  # Whether a blank line starts a new set, unless the user says otherwise.
    is_empty: bool = False
    has_row_names: bool = False  # Whether the header was one title short, and so was moved to the right.
    has_merged_cells: bool = False  # Whether a blank label may belong to a merged cell above it.
    never_labels: Set[int] = frozenset()  # The columns that are known not to name sets.
    formula_problem: str = ""  # The message for a formula without a saved value, which may hide the objectives.

    @abstractmethod
    def read(self, numbers: Mapping[str, int], texts: Mapping[str, int]) -> tuple[Rows, Asides]:
        """Read whole columns, as `Table.read` does a log: a blank is NaN, and a reported failure is infinite."""

    @abstractmethod
    def sample_where(self, place: int, is_wanted: Callable[[str], bool]) -> SampledCells:
        """A sample of the rows whose cell in the column at a place is wanted."""

    def transposed(self) -> "Grid | None":
        """The same cells with rows and columns exchanged, if a program could have saved them so."""
        return None


class ArrayGrid(Grid):
    """A table whose `columns` are arrays of numbers or of text. Its rows count as lines, from 1.

    The single numbers that were saved with it, such as `seed=3`, are its `asides`.
    """

    def __init__(
        self,
        file: str,
        variable: str,
        titles: Sequence[str],
        columns: list[np.ndarray],
        asides: Asides,
        never_labels: Set[int],
    ) -> None:
        self.source, self.variable = f"{file}, {variable}" if variable else file, variable
        self.titles, self.columns, self.asides, self.never_labels = tuple(titles), columns, asides, never_labels
        self.is_empty = not len(columns[0])
        self.sample = self._sample(np.arange(len(columns[0])))

    def sample_where(self, place: int, is_wanted: Callable[[str], bool]) -> SampledCells:
        """See `Grid.sample_where`."""
        return self._sample(np.flatnonzero(list(map(is_wanted, _texts(self.columns[place])))))

    def read(self, numbers: Mapping[str, int], texts: Mapping[str, int]) -> tuple[Rows, Asides]:
        """See `Grid.read`. An array has no blanks, so NaN reports a failure."""
        rows = Rows(self.source, list(range(1, len(self.columns[0]) + 1)))
        rows.blank_lines = [line - 1 for line, _ in self.asides]
        rows.numbers = {name: _numbers(self.columns[place], np.inf) for name, place in numbers.items()}
        rows.texts = {name: _texts(self.columns[place]).tolist() for name, place in texts.items()}
        return rows, self.asides

    def _sample(self, among: np.ndarray) -> SampledCells:
        columns = [column[among[sampled(len(among))]] for column in self.columns]
        numbers = np.column_stack([_numbers(column, np.nan) for column in columns])
        return numbers, np.column_stack(list(map(_texts, columns)))


def _numbers(column: np.ndarray, missing: float) -> Floats:
    values = column.astype(float) if column.dtype.kind in "fiub" else np.full(len(column), missing)
    return np.where(np.isfinite(values), values, missing)


def _texts(column: np.ndarray) -> np.ndarray:
    """Each value with the fewest digits that give it back, which is the precision that it has."""
    distinct, places = np.unique(column, return_inverse=True)
    texts = [text.strip().removesuffix(".0") for text in map(str, distinct.tolist())]
    return np.array(texts, dtype=object)[places]
