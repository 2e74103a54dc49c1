"""The description of each column of a table: what the user, its title and its own cells say about it."""

import functools
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ....common import Floats
from ....formulation.simulation import OBJECTIVES
from ..formats import Grid
from .choices import titled_choices
from .expected import Expected, is_whole
from .options import ResultOptions, listed_places, places_named
from .titles import CHOICE, LABELS, are_states, is_unfinished, name_of, natural_order

# Titles that say only that a column is an objective. Its content must agree.
_NUMBERED_OBJECTIVES: dict[str, str] = dict(zip(("f1", "f2", "f3"), OBJECTIVES, strict=True))


@dataclass(frozen=True, eq=False)
class Column:
    """One column of a table."""

    place: int  # From 0.
    title: str  # It may be empty.
    word: str  # How an option names it: by its title, or else by its number from 1.
    name: str  # Our name for it, or its kind, as `titles.py` lists them. It is empty for an unknown title.
    numbers: Floats  # Its sampled cells in the instance's rows, with NaN where there is no number.
    texts: NDArray[np.object_]  # The same cells as text.
    is_text: bool  # Whether it holds no number.
    is_whole: bool  # Whether it holds numbers, all of them whole.
    is_0_to_1: bool  # Whether it holds numbers, all of them from 0 to 1.

    def __str__(self) -> str:
        return repr(self.title) if self.word == self.title else f"column {self.word}"


def describe(grid: Grid, expected: Expected, options: ResultOptions) -> tuple[list[Column], list[str]]:
    """Describe the columns that are not ignored, with numbered titles in their numbers' order.

    Also returns those words of `ignore_columns` that name a column. An option that names none is an `InputError`.
    """
    ignored = {word: places_named(grid, word) for word in options.ignore_columns}
    places = [place for place in natural_order(grid.titles) if not any(place in each for each in ignored.values())]
    names = {place: name_of(grid.titles[place]) for place in places}
    names |= titled_choices(grid, names, expected.instance, options)
    if options.objectives is not None:
        names = {place: "" if name in (*OBJECTIVES, *_NUMBERED_OBJECTIVES) else name for place, name in names.items()}
        names |= zip(listed_places(grid, "--objectives", options.objectives.split(",")), OBJECTIVES, strict=True)
    if options.evaluations_column is not None:
        names = {place: "generation" if name == "evaluations" else name for place, name in names.items()}
        names[listed_places(grid, "--evaluations-column", [options.evaluations_column])[0]] = "evaluations"
    numbers, texts = grid.sample
    textual = (place for place in places if np.isnan(numbers[:, place]).all() and names[place] not in OBJECTIVES)
    titled = [place for place in places if names[place] == "instance"]
    instance = next(iter(titled or (place for place in textual if expected.names_instances(texts[:, place]))), None)
    if instance is not None:
        names[instance] = "instance"
        numbers, texts = _sample_of_the_instance(grid, instance, expected)
    if _are_numbered_objectives(names, numbers, expected):
        names = {place: _NUMBERED_OBJECTIVES.get(name, name) for place, name in names.items()}
    columns = []
    for place in places:
        title = grid.titles[place]
        is_usable = title and grid.titles.count(title) == 1 and not title.isdecimal() and "," not in title
        values = numbers[:, place]
        name, word = _confirmed(names[place], values, texts[:, place], expected), title if is_usable else str(place + 1)
        is_text = bool(np.isnan(values).all())
        is_0_to_1 = not (is_text or ((values < 0) | (values > 1)).any())
        columns.append(Column(place, title, word, name, values, texts[:, place], is_text, is_whole(values), is_0_to_1))
    return columns, [word for word, found in ignored.items() if found]


def _confirmed(name: str, numbers: Floats, texts: NDArray[np.object_], expected: Expected) -> str:
    """The name that a column's title gave it, corrected by what its cells show."""
    if name.startswith(CHOICE):
        return name
    if name not in LABELS and are_states(texts):
        return "state"
    if name == "state" and len(set(texts)) == 2 and np.isnan(numbers).all() and not any(map(is_unfinished, texts)):
        # Two states that we do not know may say which rows count.
        return "measure" if any("dominated" in text.lower() for text in texts) else "feasible"
    # A trial is a run in some papers, and one point in others.
    if (name == "repetition" and len(set(texts)) < len(texts)) or (name == "trial" and (texts[1:] == texts[:-1]).any()):
        return "run"
    # `g` is the user's own constraint if some rows keep it and others break it. Otherwise it may be a setting.
    if name == "constraint" and not expected.instance.has_constraints:
        return name if (numbers > 0).any() and (numbers <= 0).any() else ""
    # A count of failures or a share of feasible points is no statement about its row.
    if name in ("feasible", "infeasible") and ((numbers > 0) & (numbers != 1)).any():
        return "measure"
    return "" if name in _NUMBERED_OBJECTIVES or (name == "violation" and np.isnan(numbers).all()) else name


def _are_numbered_objectives(names: dict[int, str], numbers: Floats, expected: Expected) -> bool:
    places = {_NUMBERED_OBJECTIVES.get(name, name): place for place, name in names.items()}
    is_twice = any({numbered, name} <= set(names.values()) for numbered, name in _NUMBERED_OBJECTIVES.items())
    if is_twice or not places.keys() >= set(OBJECTIVES):
        return False
    all_failed = np.isnan(numbers[:, places["cost_usd"]]).all()
    return bool(all_failed) or all(expected.fits(name, numbers[:, places[name]]) for name in expected.ranges)


def _sample_of_the_instance(grid: Grid, place: int, expected: Expected) -> tuple[Floats, NDArray[np.object_]]:
    numbers, texts = grid.sample
    cells = texts[:, place].tolist()
    # A large table's sample may have missed the instance.
    if not any(map(expected.is_named_by, set(cells))):
        own = grid.sample_where(place, functools.cache(expected.is_named_by))
        if len(own[1]):
            return own
    kept = expected.own_rows(cells)
    if cells and not kept.any():
        raise expected.only_others(grid.source, cells)
    return numbers[kept], texts[kept]
