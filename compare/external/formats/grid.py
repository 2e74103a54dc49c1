"""A table of any format, before its columns have a meaning."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ....common import Floats
from ....common.tables import Rows

# A sample is some stretches of rows: spread out, to meet every part of a table, and unbroken, to show repeated labels.
_STRETCHES = 25
_STRETCH_ROWS = 16


@dataclass(frozen=True)
class Sample:
    """Some rows of a table, from which its columns are told.

    Attributes:
        numbers: Of shape (rows, columns), with NaN where a cell holds no finite number.
        texts: The same cells as text, in the same shape.
    """

    numbers: Floats
    texts: NDArray[np.object_]

    def __getitem__(self, rows: NDArray[np.bool_]) -> "Sample":
        return Sample(self.numbers[rows], self.texts[rows])


def sampled(size: int) -> NDArray[np.intp]:
    """The indices of the rows that make the sample of a table of this size: all of them, if it is small."""
    if size <= _STRETCHES * _STRETCH_ROWS:
        return np.arange(size)
    starts = np.linspace(0, size - _STRETCH_ROWS, _STRETCHES).astype(np.intp)
    return (starts[:, None] + np.arange(_STRETCH_ROWS)).ravel()


class Grid(ABC):
    """A table of text or of numbers.

    Attributes:
        source: The file, with its sheet or variable, as messages name it.
        titles: A title for each column, which is empty where the file has none.
        sample: Some of its rows.
        notes: What the user should know about how the table was found.
        variable: The name of its variable or sheet, or else empty.
        gaps_part_sets: Whether a blank line starts a new set, unless the user says otherwise.
        is_empty: Whether it is a header with nothing below it.
        has_row_names: Whether the header was one title short, and so was moved to the right.
        has_merged_cells: Whether a blank label may belong to a merged cell above it.
        never_labels: The columns that are known not to name sets.
        empty_sets: The lines at which the file records a set without points.
    """

    source: str
    titles: tuple[str, ...]
    sample: Sample
    notes: tuple[str, ...] = ()
    variable: str = ""
    gaps_part_sets: bool = False
    is_empty: bool = False
    has_row_names: bool = False
    has_merged_cells: bool = False
    never_labels: frozenset[int] = frozenset()
    empty_sets: tuple[int, ...] = ()

    @abstractmethod
    def read(self, numbers: Mapping[str, int], texts: Mapping[str, int]) -> Rows:
        """Read whole columns.

        Args:
            numbers: The place of each column to read as numbers, from 0, by the name that messages give it.
            texts: Likewise for the columns to read as text.

        Returns:
            The columns. A blank number is NaN, and one that reports a failure is infinite.

        Raises:
            InputError: If a row has the wrong width, or a number cannot be read.
        """

    @abstractmethod
    def sample_where(self, place: int, is_wanted: Callable[[str], bool]) -> Sample:
        """A sample of the rows whose cell in the column at a place is wanted."""

    def transposed(self) -> "Grid | None":
        """The same cells with rows and columns exchanged, if a program could have saved them so."""
        return None

    def unreadable_cell(self) -> str | None:
        """The message for a cell whose content is lost, if there is one. It may be why no columns can be told."""
        return None

    def describe(self, place: int) -> str:
        """A column as messages name it: by its title, or by its number from 1 if it has none of its own."""
        title = self.titles[place]
        return repr(title) if title and self.titles.count(title) == 1 else f"column {place + 1}"
