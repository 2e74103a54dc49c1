"""The one way to ask the user about a table: a refusal that gives its cause, and the option for each answer."""

import shlex
from collections.abc import Mapping, Sequence

from ..errors import InputError
from .cells import plain_title


def question(where: str, cause: str, answers: Mapping[str, Sequence[str]]) -> InputError:
    """The error to raise. `answers` maps each case, such as "if it is the wait", to the arguments that say so."""
    ways_out = "; ".join(f"{case}, give {shlex.join(words)}" for case, words in answers.items())
    return InputError(f"{where}: {cause}; {ways_out}")


def places_titled(titles: Sequence[str], word: str) -> list[int]:
    """The places, from 0, of the columns titled `word`. If there are none, case and punctuation are ignored."""
    exact = [place for place, title in enumerate(titles) if title.strip() == word.strip() != ""]
    return exact or [place for place, title in enumerate(titles) if plain_title(title) == plain_title(word) != ""]
