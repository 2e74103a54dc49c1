"""Finding the columns of an extended instance's choices, whose names are the user's own."""

import collections
import re
from collections.abc import Mapping

from ....common import InputError
from ....common.tables import plain_title
from ....formulation.simulation import choice_columns
from ....instances import AnyInstance
from ..formats import Grid
from .options import ResultOptions, listed_places
from .titles import CHOICE, NAMES, TRANSIT, stem

# What Optuna, and tables made from our JSON, put before a name.
_PREFIX = re.compile(r"^(params_|user_attrs_|choices[._])")
# A title of these kinds says nothing about a set or a row's feasibility, so a choice may have it in any table.
_NEUTRAL_KINDS = ("", "measure", "clock", "free text", "reliability")


def choice_names(instance: AnyInstance) -> list[str]:
    """Our names for the columns of the choices, in order. None can be taken for another column's."""
    return [CHOICE + name for name in choice_columns(instance)]


def titled_choices(
    grid: Grid, names: Mapping[int, str], instance: AnyInstance, options: ResultOptions
) -> dict[int, str]:
    """Find the choices among the columns with these `names`: by `--choice-columns`, or else by their titles.

    Returns the name for each place that holds one.
    """
    choices = choice_columns(instance)
    if options.choice_columns is not None:
        words = [] if options.has_no_choices else options.choice_columns.split(",")
        if words and len(words) != len(choices):
            wanted = f"a column for each of {', '.join(choices)[:300]}, in this order" if choices else "none"
            raise InputError(f"--choice-columns: {instance.name} needs {wanted}; a title with a comma needs its number")
        return dict(zip(listed_places(grid, "--choice-columns", words), choice_names(instance), strict=False))
    if not choices:
        return {}
    titles = {place: grid.titles[place] for place in names}
    matrix = {place: title for place, title in titles.items() if re.fullmatch(r"choices(_\d+)?", title)}
    if list(matrix.values()) == ([f"choices_{n}" for n in range(1, len(choices) + 1)] if choices[1:] else ["choices"]):
        return dict(zip(matrix, choice_names(instance), strict=True))  # An array, as `Simulator.population` takes it.
    # A title with the prefix is surely a choice. One without it may then be ours, as `scope` is in a study's tables.
    found = {place: name for place, title in titles.items() if (name := _PREFIX.sub("", title)) != title}
    found = {place: name for place, name in found.items() if name in choices}
    unfound = set(choices) - set(found.values())
    exact = {place: title for place, title in titles.items() if title in unfound}
    mangled = _mangled({place: title for place, title in titles.items() if place not in found | exact}, choices)
    unfound -= set(exact.values())
    doubtful = exact | {place: name for place, name in mangled.items() if name in unfound}
    if not any(TRANSIT in name for place, name in names.items() if place not in doubtful):
        # Without our titles for a schedule, a column `cost` or `run` is not the choice of that name, and `x[1]` is
        # only one of the encoded variables if `x[9]` stands beside it.
        families = {stem(title) for place, title in titles.items() if place not in doubtful} - {None}
        doubtful = {
            place: name
            for place, name in doubtful.items()
            if names[place] in _NEUTRAL_KINDS and stem(titles[place]) not in families
        }
    return {place: CHOICE + name for place, name in (found | doubtful).items()}


def _mangled(titles: Mapping[int, str], choices: list[str]) -> dict[int, str]:
    """The titles that can only be one choice's name with other punctuation: R's `x.1.2.` or MATLAB's `x_1_2_`."""
    counts = collections.Counter(map(_spelling, choices))
    by_spelling = {spelling: name for name in choices if counts[spelling := _spelling(name)] == 1}
    found = {place: by_spelling.get(_spelling(_PREFIX.sub("", title))) for place, title in titles.items()}
    # `x1` is no choice `x[1]` if it is one of a longer series, and `tau_1` is a transit time.
    families = {stem(titles[place]) for place, name in found.items() if not name} - {None}
    return {
        place: name
        for place, name in found.items()
        if name and stem(titles[place]) not in families and plain_title(titles[place]) not in NAMES
    }


def _spelling(title: str) -> tuple[str, ...]:
    """The letters and the numbers of a title. `x[1,12]` and `x[11,2]` stay apart."""
    return tuple(filter(None, map(plain_title, re.split(r"(\d+)", title))))
