"""Noticing that the command of an `exec:` program hands it the instance or its front."""

import contextlib
from collections.abc import Iterator, Sequence
from pathlib import Path

from ...common import MAX_FRONT_BYTES, InputError, read_text
from ...formulation import Scope, bundled_front, load_front
from ...instances import AnyInstance, load_instance
from ..export import front_text, instance_text
from ..marks import Mark


def marks_of_arguments(words: Sequence[str], folder: Path | None, instance: AnyInstance, scope: Scope) -> set[Mark]:
    """The marks of a command that names a file of this instance or its front, as we store or export them.

    A word may be a path, or end in one after `=`. The content decides, since a program's output may have any name.
    """
    marks = set()
    for name in {part for word in words[1:] for part in (word, word.partition("=")[2])}:
        with contextlib.suppress(InputError, OSError, ValueError):
            if (path := (folder or Path()) / name).is_file():
                marks.update(_marks_of_file(path, instance, scope))
    return marks


def _marks_of_file(path: Path, instance: AnyInstance, scope: Scope) -> Iterator[Mark]:
    if path.suffix.lower() in (".toml", ".json"):
        hashes = {each.content_hash for each in (instance, *instance.services)}
        try:
            if load_instance(path).content_hash in hashes:
                yield Mark.READ_INSTANCE
        except InputError:
            if load_front(path).instance_hash in hashes:
                yield Mark.READ_FRONT
    elif path.suffix == ".txt" and _words(path) == instance_text(instance, scope).split():
        yield Mark.READ_INSTANCE
    elif (
        path.suffix in (".pf", ".csv")
        and (front := bundled_front(instance))
        and _words(path) == front_text(front).split()
    ):
        yield Mark.READ_FRONT


def _words(path: Path) -> list[str]:
    return read_text(path, MAX_FRONT_BYTES).replace(",", " ").split()
