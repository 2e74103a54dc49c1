"""An extension as plain data: the variables, terms and constraints that a user has added to the model."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from typing import Annotated, Any, Self

from pydantic import AfterValidator, Field, StrictBool, StrictStr, model_validator

from ...common import MAX_NAME_LENGTH, Number, Record, counted, visible
from .quantities import BY_ARRIVAL, BY_CALL, BY_LEG, CONSTANT, TOTALS, model_quantity

MAX_CHOICES = 1000
_SHOWN_TERMS = 4
_SHOWN_ITEMS = 6

# A choice gets a column in tables of points, and a variable in the model, so it cannot have the name of one of ours.
_COLUMNS = ("instance", "algorithm", "seed", "line", "status", "speed_knots", r"transit_hours_\d+")
_TAKEN_NAMES = re.compile("|".join([CONSTANT, *_COLUMNS, *TOTALS, *BY_CALL, *BY_ARRIVAL, *BY_LEG]))


def _composed(text: str) -> str:
    """A file's accents are composed when it is read. A name must be the same before and after."""
    return unicodedata.normalize("NFC", text)


def _plain_name(text: str) -> str:
    if not (re.match(r"[^\W\d]", text) and visible(text) == text):
        raise ValueError(f"should start with a letter and have no control characters, got {text!r:.60}")
    return _composed(text)


Name = Annotated[StrictStr, Field(max_length=MAX_NAME_LENGTH), AfterValidator(_plain_name)]
Coefficient = Annotated[Number, Field(ge=-1e14, le=1e14)]
TermTable = dict[Annotated[str, AfterValidator(_composed)], Coefficient]
ChoiceBound = Annotated[Number, Field(ge=-1e12, le=1e12)]


class Choice(Record):
    """A decision that an extension adds.

    Attributes:
        name: That of the user's variable, with its index, such as `second_day[2]`.
        low: Its least value.
        high: Its greatest value.
        integer: Whether it must be a whole number.
    """

    name: Name
    low: ChoiceBound
    high: ChoiceBound
    integer: StrictBool = False

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if _TAKEN_NAMES.fullmatch(self.name.partition("[")[0]):
            raise ValueError(f"{self.name} is a name that shipfront uses; choose another")
        if self.low > self.high:
            raise ValueError(f"{self.name} has no value from {self.low:g} to {self.high:g}")
        if self.integer and not (self.low.is_integer() and self.high.is_integer()):
            raise ValueError(f"{self.name} is an integer, so low and high must be whole numbers")
        return self

    def __str__(self) -> str:
        return f"{self.name} is a {'whole ' if self.integer else ''}number from {self.low:g} to {self.high:g}"


class LinearConstraint(Record):
    """`low ≤ Σ coefficient × variable ≤ high`.

    Attributes:
        name: That of the user's constraint, with its index.
        low: The lower side, if it has one.
        high: The upper side, likewise.
        terms: Each variable's name with its coefficient.
    """

    name: Name
    low: Coefficient | None = None
    high: Coefficient | None = None
    terms: TermTable

    @model_validator(mode="after")
    def _has_sides(self) -> Self:
        if self.low is None and self.high is None:
            raise ValueError(f"{self.name} needs low, high or both")
        if self.low is not None and self.high is not None and self.low > self.high:
            raise ValueError(f"{self.name} cannot be kept: low is {self.low:g}, and high is {self.high:g}")
        return self

    def __str__(self) -> str:
        total = _sum_text(self.terms)
        if self.high is None:
            return f"{self.name}: {total} >= {self.low:g}"
        if self.low == self.high:
            return f"{self.name}: {total} = {self.high:g}"
        return f"{self.name}: {'' if self.low is None else f'{self.low:g} <= '}{total} <= {self.high:g}"


class Extension(Record):
    """What one function has added to the model.

    Attributes:
        name: The function's name.
        choices: Its variables.
        cost_usd: The terms that it adds to the cost: each variable's name, or "constant", with its coefficient.
        co2_tonnes: Likewise for the CO2.
        constraints: Its constraints.
    """

    name: Annotated[StrictStr, Field(min_length=1, max_length=MAX_NAME_LENGTH)]
    choices: tuple[Choice, ...] = ()
    cost_usd: TermTable = Field(default={})
    co2_tonnes: TermTable = Field(default={})
    constraints: tuple[LinearConstraint, ...] = ()

    def __hash__(self) -> int:
        return hash(self.name)  # pydantic's own would fail on the dictionaries.

    def __str__(self) -> str:
        counts = [
            (len(self.choices), "choice"),
            (len(self.cost_usd), "cost term"),
            (len(self.co2_tonnes), "CO2 term"),
            (len(self.constraints), "constraint"),
        ]
        return f"{self.name}: {', '.join(counted(*each) for each in counts if each[0]) or 'adds nothing'}"

    def outline(self) -> list[str]:
        """Return a line for each choice, changed objective and constraint. Long lists and sums are cut short."""
        added = {"cost_usd": self.cost_usd, "co2_tonnes": self.co2_tonnes}
        sums = [f"{name} += {_sum_text(terms)}" for name, terms in added.items() if terms]
        return [*_first_few(self.choices, "choice"), *sums, *_first_few(self.constraints, "constraint")]


def _first_few(items: Sequence[Record], noun: str) -> list[str]:
    if len(items) <= _SHOWN_ITEMS + 1:
        return list(map(str, items))
    return [*map(str, items[:_SHOWN_ITEMS]), f"and {len(items) - _SHOWN_ITEMS:,} more {noun}s"]


def _sum_text(terms: dict[str, float]) -> str:
    parts = [
        f"{value:g}" if name == CONSTANT else {1.0: "", -1.0: "-"}.get(value, f"{value:g} ") + name
        for name, value in terms.items()
    ]
    if len(parts) > _SHOWN_TERMS + 1:
        parts[_SHOWN_TERMS:] = [f"{len(parts) - _SHOWN_TERMS:,} more terms"]
    first, *others = parts or ["0"]
    return first + "".join(f" - {part[1:]}" if part.startswith("-") else f" + {part}" for part in others)


def check_extensions(extensions: Sequence[Extension], calls: int, voyages: int) -> None:
    """Raise `ValueError` if `extensions` repeat a choice, or name what a model of this size does not have."""
    choices: set[str] = set()
    for number, extension in enumerate(extensions, 1):
        for choice in extension.choices:
            if choice.name in choices:
                raise ValueError(f"extensions[{number}].choices: there are two called {choice.name}")
            choices.add(choice.name)
        for place, terms, circular in _tables_of_terms(extension):
            for name in terms:
                if name in circular:
                    raise ValueError(f"extensions[{number}].{place}: cannot have a term in {name}")
                if name not in choices and not model_quantity(name, calls, voyages):
                    raise ValueError(
                        f"extensions[{number}].{place}: {name!r:.60} is no choice, and no variable of a model with "
                        f"{calls} calls and {voyages} voyages"
                    )
    if len(choices) > MAX_CHOICES:
        raise ValueError(f"extensions: have {len(choices):,} choices; at most {MAX_CHOICES:,} are allowed")


def _tables_of_terms(extension: Extension) -> Iterator[tuple[str, dict[str, Any], tuple[str, ...]]]:
    """Each table's key, its terms, and the names that would make it depend on itself."""
    yield "cost_usd", extension.cost_usd, ("cost_usd",)
    yield "co2_tonnes", extension.co2_tonnes, ("cost_usd", "co2_tonnes")
    for number, constraint in enumerate(extension.constraints, 1):
        yield f"constraints[{number}].terms", constraint.terms, ()
