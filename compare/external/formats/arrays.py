"""A table whose columns are arrays in memory."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from ....common import Floats
from ....common.tables import Rows
from .grid import Grid, Sample, sampled


class ArrayGrid(Grid):
    """A table of arrays. Its rows count as lines, from 1.

    Args:
        source: The file and the variable, as messages name them.
        titles: A title for each column, which may be empty.
        columns: Arrays of numbers or of text, all of shape (rows,).
    """

    def __init__(self, source: str, titles: Sequence[str], columns: Sequence[np.ndarray]) -> None:
        self.source = source
        self.titles = tuple(titles)
        self._columns = columns
        self.sample = self._sample(np.arange(len(columns[0])))

    def sample_where(self, place: int, is_wanted: Callable[[str], bool]) -> Sample:
        """See `Grid.sample_where`."""
        return self._sample(np.flatnonzero(list(map(is_wanted, _texts(self._columns[place])))))

    def _sample(self, among: np.ndarray) -> Sample:
        rows = among[sampled(len(among))]
        numbers = np.column_stack([_numbers(column[rows]) for column in self._columns])
        texts = np.column_stack([_texts(column[rows]) for column in self._columns])
        return Sample(np.where(np.isfinite(numbers), numbers, np.nan), texts)

    def read(self, numbers: Mapping[str, int], texts: Mapping[str, int]) -> Rows:
        """See `Grid.read`. An array has no blanks, so NaN reports a failure."""
        rows = Rows(self.source, list(range(1, len(self._columns[0]) + 1)))
        for name, place in numbers.items():
            values = _numbers(self._columns[place])
            rows.numbers[name] = np.where(np.isfinite(values), values, np.inf)
        rows.texts = {name: _texts(self._columns[place]).tolist() for name, place in texts.items()}
        return rows


def _numbers(column: np.ndarray) -> Floats:
    return column.astype(float) if column.dtype.kind in "fiub" else np.full(len(column), np.nan)


def _texts(column: np.ndarray) -> np.ndarray:
    """Each value with the fewest digits that give it back, which is the precision that it has."""
    distinct, places = np.unique(column, return_inverse=True)
    texts = [text.strip().removesuffix(".0") for text in map(str, distinct.tolist())]
    return np.array(texts, dtype=object)[places]
