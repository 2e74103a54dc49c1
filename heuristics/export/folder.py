"""Writing a port, its examples and instances to a folder, without losing anything that is there."""

import hashlib
import os
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from ...common import InputError, file_stem, refuse_existing, visible, write_file
from ...formulation import Front, Scope
from ...instances import AnyInstance, Network
from .data_files import front_text, instance_text

# For each language, the files of its port, and then those that users are expected to edit.
_SOURCES = {
    "c": (["shipfront.h", "shipfront.c"], ["example.c", "exec_example.c"]),
    "java": (["Shipfront.java"], ["Example.java", "ExecExample.java", "jmetal/ShipfrontProblem.java"]),
    "matlab": (["shipfront.m"], ["port_example.m", "exec_example.m", "platemo/ShipfrontProblem.m"]),
}
# The ports of release 1.1.0, by their digests. They read a single loop as ours do, so a folder may keep them.
_PORTS_WITHOUT_NETWORKS = {"a607de24757c42e8", "9f7805ed7202393d", "e3b98af1fec2829c", "212a76332e78a327"}
_SYNONYMS = {"c++": "c", "cpp": "c", "octave": "matlab"}


@dataclass(frozen=True)
class ExportedInstance:
    """The files of one instance.

    Attributes:
        name: The instance's name.
        data: Its `NAME.txt`.
        front: Its `NAME.pf`, or `None` if it has none.
        for_framework: For MATLAB, its class for PlatEMO. For Java, its front with commas for jMetal, if it has one.
    """

    name: str
    data: Path
    front: Path | None
    for_framework: Path | None = None


@dataclass(frozen=True)
class Export:
    """What a folder holds after an export. `sources` are the port and the examples."""

    language: str
    sources: list[Path]
    instances: list[ExportedInstance]


def export_instances(
    instances: Sequence[AnyInstance],
    language: str,
    folder: Path,
    scope: Scope,
    find_front: Callable[[AnyInstance], Front | None],
) -> Export:
    """Write a port of the problem, its examples, and each instance's data and its front, if that is certified.

    No file is replaced. An example that exists is left as it is, so a folder in use can be given more instances. A port
    or a data file with other content raises an `InputError`, before anything is written.
    """
    language = _SYNONYMS.get(language.lower(), language.lower())
    if language not in _SOURCES:
        raise InputError(f"the language must be c, java or matlab, got {visible(language)}")
    port, examples = _SOURCES[language]
    sources = {folder / name: Path(__file__).parent.joinpath(language, name).read_bytes() for name in port + examples}
    owners = _data_paths(instances, folder)
    contents = sources | {path: instance_text(instance, scope).encode() for path, instance in owners.items()}
    earlier = [name for name in port if _digest_of_file(folder / name) in _PORTS_WITHOUT_NETWORKS]
    if earlier and any(isinstance(instance, Network) for instance in instances):
        raise InputError(f"{folder}: its port reads no networks; remove {' and '.join(earlier)}, and export again")
    for path in (folder / name for name in port if name not in earlier):
        if _digest_of_file(path) != _digest(contents[path]):
            refuse_existing(path)
    for path in owners:
        if _digest_of_file(path) != _digest(contents[path]):
            # A front that lies there alone may be another instance's.
            for own in (path, path.with_suffix(".pf"), _jmetal_front(path)):
                refuse_existing(own)
    for path, content in contents.items():
        if not os.path.lexists(path):
            write_file(path, content)
    exported = []
    for path, instance in owners.items():
        front = _write_front(instance, path.with_suffix(".pf"), find_front)
        exported.append(ExportedInstance(instance.name, path, front, _write_for_framework(language, path, front)))
    return Export(language, list(sources), exported)


def _data_paths(instances: Sequence[AnyInstance], folder: Path) -> dict[Path, AnyInstance]:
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


def _digest(content: bytes) -> str:
    """It is the same with either kind of line ending."""
    return hashlib.sha256(b"\n".join(content.splitlines())).hexdigest()[:16]


def _digest_of_file(path: Path) -> str | None:
    try:
        return _digest(path.read_bytes()) if path.is_file() else None
    except OSError:
        return None


def _write_front(instance: AnyInstance, path: Path, find_front: Callable[[AnyInstance], Front | None]) -> Path | None:
    if not path.is_file():
        front = find_front(instance)
        if front is None or not front.certified:
            return None
        write_file(path, front_text(front))
    return path


def _write_for_framework(language: str, data: Path, front: Path | None) -> Path | None:
    if language == "java" and front:
        path, content = _jmetal_front(data), front.read_bytes().replace(b" ", b",")
    elif language == "matlab":
        name = _platemo_class(data.stem)
        template = Path(__file__).parent.joinpath("matlab", "platemo", "instance_class.m").read_text("utf-8")
        path = data.parent / "platemo" / f"{name}.m"
        content = re.sub("CLASS_NAME|DATA_NAME", lambda slot: name if slot[0] == "CLASS_NAME" else data.stem, template)
    else:
        return None
    if not os.path.lexists(path):
        write_file(path, content)
    return path


def _jmetal_front(data: Path) -> Path:
    return data.parent / "jmetal" / f"{data.stem}.csv"


def _platemo_class(stem: str) -> str:
    """A name that MATLAB takes: at most 63 letters, digits and underscores. Two stems never share one."""
    name = f"Shipfront_{re.sub('[^A-Za-z0-9]', '_', stem)}"
    return name if re.fullmatch("[A-Za-z0-9-]{1,53}", stem) else f"{name[:54]}_{_digest(stem.encode())[:8]}"
