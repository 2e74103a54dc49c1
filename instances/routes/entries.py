"""A route table's rows on their way to being calls, and the remarks that are made on them."""

from dataclasses import dataclass, field
from typing import NoReturn

from ...common import InputError
from .ports import Port, PortMatch, plain_name


@dataclass
class Entry:
    """One row of the table.

    Attributes:
        line: Its line in the file.
        cells: The text of each cell that is used and not empty, by the name of its value.
        values: Its numbers, in hours and nautical miles.
        sources: Where each value came from that the row does not state, such as "searoute" or "default".
        match: What searoute knows of its port. `None` if searoute is not installed.
    """

    line: int
    cells: dict[str, str]
    values: dict[str, float] = field(default_factory=dict)
    sources: dict[str, str] = field(default_factory=dict)
    match: PortMatch | None = None

    @property
    def name(self) -> str:
        """The port as the table calls it, or an empty text."""
        return self.cells.get("port") or self.cells.get("unlocode", "")

    @property
    def port(self) -> Port | None:
        """The one port that the row stands for, if it is known."""
        return self.match.port if self.match else None

    def is_at(self, other: "Entry") -> bool:
        """Whether two rows are at the same port, however they spell it."""
        if self.port and other.port:
            return self.port.unlocode == other.port.unlocode
        if "unlocode" in self.cells and "unlocode" in other.cells:
            return plain_name(self.cells["unlocode"]) == plain_name(other.cells["unlocode"])
        names = {plain_name(entry.name).removesuffix(" return") or entry.name for entry in (self, other)}
        countries = {entry.cells.get("country") for entry in (self, other)} - {None}
        return len(names) == 1 and len(countries) < 2


@dataclass
class Remarks:
    """What the reader has to say about a table.

    Attributes:
        source: The file, and the sheet of a workbook.
        notes: What was filled in or left out.
        warnings: What may be wrong, for the user to check.
    """

    source: str
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def note(self, line: int, text: str) -> None:
        """Add a note on a line."""
        self.notes.append(f"{self.source}: line {line}: {text}")

    def warn(self, line: int, text: str) -> None:
        """Add a warning on a line."""
        self.warnings.append(f"{self.source}: line {line}: {text}")

    def refuse(self, line: int, text: str) -> NoReturn:
        """Raise `InputError` for a line."""
        raise InputError(f"{self.source}: line {line}: {text}")
