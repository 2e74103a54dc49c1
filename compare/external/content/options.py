"""What a user may say about a result file that does not show it."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

from ....common import InputError
from ....common.tables import TableOptions, places_titled
from ..formats import Grid


@dataclass(frozen=True)
class ResultOptions(TableOptions):
    """What a result file may leave open, for `score` and for the outside runs of a study.

    A column is given by its title, or by its number from 1.

    Attributes:
        decimal: The decimal mark, "." or ",". By default the file's numbers show it.
        sheet: The only sheet of a workbook, or variable of a file of arrays, to read. By default all are read.
        objectives: The columns of cost, CO2 and unreliability, as `A,B,C`.
        sets: The columns whose values name the sets, in the same form, or `none`.
        split_at_blanks: Whether blank lines separate sets. By default they do, except in a spreadsheet with a header.
        ignore_columns: The columns to leave out, and to ask nothing about. Each must be in some file.
        evaluations_column: The column that counts evaluations, if its title does not say so.
        keep_rows: Each is `COLUMN=VALUE`. Only the rows that have these values are read.
        choice_columns: The columns of an extended instance's choices, in its order, as `A,B,C`. With `none`, the
            stated objectives are scored unchecked. By default they are found by their titles.

    Raises:
        InputError: If `objectives` does not name three columns, or another value has the wrong form.
    """

    objectives: str | None = None
    sets: str | None = None
    split_at_blanks: bool | None = None
    ignore_columns: Sequence[str] = ()
    evaluations_column: str | None = None
    keep_rows: Sequence[str] = ()
    choice_columns: str | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.objectives is not None and (len(words := self.objectives.split(",")) != 3 or "" in words):
            raise InputError(
                "--objectives: must be the columns of cost, CO2 and unreliability, as three titles or numbers from 1 "
                f"with commas between them, got {self.objectives[:100]!r}"
            )
        if isinstance(self.ignore_columns, str) or isinstance(self.keep_rows, str):
            raise InputError("ignore_columns and keep_rows: must be lists, even of one")
        if not all("=" in condition for condition in self.keep_rows):
            raise InputError("--keep-rows: must be a column and its value, such as feasible=yes")

    @property
    def has_no_choices(self) -> bool:
        """Whether `choice_columns` says that no column holds a choice."""
        return (self.choice_columns or "").strip().lower() == "none"


def require_ignored_columns(options: ResultOptions | None, found: Collection[str]) -> None:
    """Raise `InputError` for a column to be ignored that no table was `found` to have. It is probably mistyped."""
    if missing := [word for word in (options.ignore_columns if options else ()) if word not in found]:
        raise InputError(f"--ignore-column: no result file has a column {missing[0][:100]!r}")


def places_named(grid: Grid, word: str) -> list[int]:
    """The places, from 0, of the columns that a word names. A number counts from 1, even under a header of numbers."""
    if word.strip().isdecimal() and len(word) < 10 and 1 <= int(word) <= len(grid.titles):
        return [int(word) - 1]
    return places_titled(grid.titles, word)


def listed_places(grid: Grid, option: str, words: Sequence[str]) -> list[int]:
    """The place that each word of an option names. Raises `InputError` unless those are different single columns."""
    places = []
    for word in words:
        # `0,1,2` can only mean the titles of a header of numbers.
        found = places_titled(grid.titles, word) if "0" in words else places_named(grid, word)
        if len(found) != 1:
            problem = f"several columns are called {word!r}" if found else f"there is no column {word[:100]!r}"
            listed = f": {', '.join(title or '(no title)' for title in grid.titles)}" if any(grid.titles) else ""
            way_out = f"give a title, or a number from 1 to {len(grid.titles)}{listed}"
            raise InputError(f"{grid.source}: {option}: {problem}; {way_out}")
        places += found
    if len(set(places)) < len(places):
        raise InputError(f"{grid.source}: {option} names a column twice")
    return places
