"""What algorithms are called: the `NAME=` that a user gives, and short forms for those without one."""

import re
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from ...common import InputError

MAX_NAME_LENGTH = 100
# A name ends at the first `=` outside brackets. With a colon before it, the `=` belongs to a command.
_NAMED = re.compile(r"(?P<name>(?:[^=():]|\([^()]*\))*)=(?P<rest>.*)", re.DOTALL)
_FROM_CODE = re.compile(r"(?P<origin>.+?):(?P<call>[\w-]+(?:\(.*\))?)", re.DOTALL)


def split_name(text: str) -> tuple[str | None, str]:
    """Split the `NAME=REST` of an `--algorithm` or a `--results`. The name is `None` if there is none."""
    named = _NAMED.fullmatch(text)
    # A folder may have an equals sign in its name, as in `rate=0.1/mine.py:search`.
    if not named or any(Path(text[: end.end()]).is_file() for end in re.finditer(r"\.py(?=:)", text[:1000])):
        return None, text
    return checked_name(named["name"].strip()), named["rest"].strip()


def checked_name(name: object) -> str:
    """Return a user's name for an algorithm, or raise an `InputError` if it cannot be one."""
    if not isinstance(name, str) or not name.strip() or len(name) > MAX_NAME_LENGTH:
        raise InputError(f"an algorithm's name must be text of 1 to {MAX_NAME_LENGTH} characters, got {name!r:.120}")
    return name


def display_names(labels: Sequence[str]) -> dict[str, str]:
    """Give each label a short and distinct name: `pymoo.algorithms.moo.spea2:SPEA2` is shown as `SPEA2`.

    Where two would be alike, they keep their file's name, or all of the label.
    """
    forms = {label: _forms(label) for label in labels}
    uses = Counter(form for each in forms.values() for form in set(each))
    return {label: next((form for form in each if uses[form] == 1), label) for label, each in forms.items()}


def _forms(label: str) -> list[str]:
    """Ways to write a label, the shortest first."""
    if label.startswith("scaled:"):
        return [*(f"{form} (scaled)" for form in _forms(label.removeprefix("scaled:"))), label]
    if label.startswith("exec:"):
        words = [re.split(r"[/\\]", word.strip("'\""))[-1] for word in label.removeprefix("exec:").split()]
        return [" ".join(words), label]
    match = _FROM_CODE.fullmatch(label)
    if not match or not re.fullmatch(r".*\.py|[a-z_][\w.]*", match["origin"], re.DOTALL):
        return [label]
    file_or_module = re.split(r"[/\\.]", match["origin"].removesuffix(".py"))[-1]
    return [match["call"], f"{file_or_module}:{match['call']}", label]
