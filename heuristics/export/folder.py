"""Writing a port, its examples and instances to a folder, without losing anything that is there."""

import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from ...common import InputError, file_stem, refuse_existing, visible, write_file
from ...formulation import Front, Scope
from ...instances import Instance
from .data_files import front_text, instance_text

# For each language, the files of its port, and then those that users are expected to edit.
_SOURCES = {
    "c": (["shipfront.h", "shipfront.c"], ["example.c", "exec_example.c"]),
    "java": (["Shipfront.java"], ["Example.java", "ExecExample.java", "jmetal/ShipfrontProblem.java"]),
    "matlab": (["shipfront.m"], ["port_example.m", "exec_example.m", "platemo/ShipfrontProblem.m"]),
}
_SYNONYMS = {"c++": "c", "cpp": "c", "octave": "matlab"}


@dataclass(frozen=True)
class ExportedInstance:
    """The files of one instance.

    Attributes:
        name: The instance's name.
        data: Its `NAME.txt`.
        front: Its `NAME.pf`, or `None` if it has none.
    """

    name: str
    data: Path
    front: Path | None


@dataclass(frozen=True)
class Export:
    """What a folder holds after an export.

    Attributes:
        language: `c`, `java` or `matlab`.
        sources: The port and the examples.
        instances: The files of each instance.
    """

    language: str
    sources: list[Path]
    instances: list[ExportedInstance]


def export_instances(
    instances: Sequence[Instance],
    language: str,
    folder: Path,
    scope: Scope,
    find_front: Callable[[Instance], Front | None],
) -> Export:
    """Write a port of the problem, its examples, and each instance's data and front.

    No file is replaced. An example that exists is left as it is, so a folder in use can be given more instances.

    Args:
        instances: The instances.
        language: `c`, `java` or `matlab`.
        folder: Where to write. It is made if need be.
        scope: The fleet size and planned speed that are fixed.
        find_front: It gives an instance's front in this scope, or `None`. Only a certified front is written.

    Returns:
        The paths of the files.

    Raises:
        InputError: The language is unknown, two instances would share a file, or the folder holds a port or a data
            file with other content. Then nothing is written.
    """
    language = _SYNONYMS.get(language.lower(), language.lower())
    if language not in _SOURCES:
        raise InputError(f"the language must be c, java or matlab, got {visible(language)}")
    port, examples = _SOURCES[language]
    sources = {folder / name: Path(__file__).parent.joinpath(language, name).read_bytes() for name in port + examples}
    owners = _data_paths(instances, folder)
    contents = sources | {path: instance_text(instance, scope).encode() for path, instance in owners.items()}
    for path in [*(folder / name for name in port), *owners]:
        if not _holds(path, contents[path]):
            refuse_existing(path)
            if path in owners:  # A front that lies there alone may be another instance's.
                refuse_existing(path.with_suffix(".pf"))
    for path, content in contents.items():
        if not os.path.lexists(path):
            write_file(path, content)
    exported = [
        ExportedInstance(instance.name, path, _write_front(instance, path.with_suffix(".pf"), find_front))
        for path, instance in owners.items()
    ]
    return Export(language, list(sources), exported)


def _data_paths(instances: Sequence[Instance], folder: Path) -> dict[Path, Instance]:
    """Give each instance the file of its own name, or of a safe one if some system would not take that."""
    paths = {}
    hashes: dict[str, str] = {}
    for instance in instances:
        plain = instance.name.lower().replace(".", "-")
        stem = instance.name if instance.name.isascii() and file_stem(plain) == plain else file_stem(instance.name)
        # Windows and macOS do not tell capitals apart.
        if hashes.setdefault(stem.lower(), instance.content_hash) != instance.content_hash:
            raise InputError(f"two different instances would both be written to {stem}.txt; rename one")
        paths[folder / f"{stem}.txt"] = instance
    return paths


def _holds(path: Path, content: bytes) -> bool:
    """Whether the file has this content, with either kind of line ending."""
    try:
        return path.is_file() and path.read_bytes().splitlines() == content.splitlines()
    except OSError:
        return False


def _write_front(instance: Instance, path: Path, find_front: Callable[[Instance], Front | None]) -> Path | None:
    if not path.is_file():
        front = find_front(instance)
        if front is None or not front.certified:
            return None
        write_file(path, front_text(front))
    return path
