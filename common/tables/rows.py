"""What has been read from a table, and the refusal of one of its cells."""

from dataclasses import dataclass, field
from typing import NoReturn

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError


@dataclass
class Rows:
    """A table's content, by column.

    Attributes:
        source: The file, and its sheet, as messages name it.
        lines: The line of each row, from 1.
        numbers: The columns that were read as numbers, by name.
        texts: The columns that were read as text, by name.
        gaps: For each blank line or comment, the index of the row that follows it.
        repeated_headers: For each repetition of the header, and each heading such as `Run 2`, the index of the row
            that follows it.
        failures: The lines that report a failure in place of a row.
        notes: What the user should know about the reading.
    """

    source: str
    lines: list[int] = field(default_factory=list)
    numbers: dict[str, NDArray[np.float64]] = field(default_factory=dict)
    texts: dict[str, list[str]] = field(default_factory=dict)
    gaps: list[int] = field(default_factory=list)
    repeated_headers: list[int] = field(default_factory=list)
    failures: list[int] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def refuse(self, index: int, name: str, problem: str) -> NoReturn:
        """Refuse the file because of one cell.

        Args:
            index: The cell's row, from 0.
            name: The cell's column.
            problem: What is wrong, as the end of a sentence.

        Raises:
            InputError: Always, with the file, the line and the column.
        """
        raise InputError(f"{self.source}: line {self.lines[index]}: {name}: {problem}")

    def require(self, name: str, allowed: NDArray[np.bool_], wanted: str) -> None:
        """Refuse the first number of a column that is not allowed.

        Args:
            name: A column of `numbers`.
            allowed: For each row, whether its number is allowed.
            wanted: What the number must be, such as "from 0 to 1".

        Raises:
            InputError: If any number is not allowed.
        """
        if not allowed.all():
            index = int(allowed.argmin())
            self.refuse(index, name, f"must be {wanted}, got {self.numbers[name][index]:.15g}")
