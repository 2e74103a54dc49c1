"""Instance files, in TOML and JSON."""

import json
import os
import re
import tomllib
from pathlib import Path
from typing import Any

import tomli_w

from ..common import MAX_INSTANCE_BYTES, InputError, disclose, read_json, read_text, validate_format, write_file
from .bundled import bundled_instance_path
from .network import MAX_SERVICES, AnyInstance, Network
from .schema import FORMAT, Instance

_NUMBER_LIST = re.compile(r"\[\n((?: +[-+.e\d]+,\n)+)\]")


def instance_from_dict(data: Any, source: str = "instance") -> AnyInstance:
    """Check the content of an instance file, and make an instance of it.

    Args:
        data: A dictionary with the keys of an instance file, such as `Instance.to_dict` returns. With the key
            `services` it is a network, and a service that is named is sought as by `load_instance`.
        source: What an error calls the data.

    Returns:
        The instance, or the network.

    Raises:
        InputError: Names each key that is missing, unknown or out of its range.

    Example:
        >>> data = load_instance("demo").to_dict()
        >>> instance_from_dict(data | {"max_final_delay_hours": 0}).max_final_delay_hours
        0.0
    """
    return _from_data(data, source, Path())


def service_from_dict(data: Any, source: str = "instance") -> Instance:
    """Do as `instance_from_dict` does, but only for a single loop.

    Args:
        data: A dictionary with the keys of an instance file.
        source: What an error calls the data.

    Returns:
        The instance.

    Raises:
        InputError: Names each key that is missing, unknown or out of its range.
    """
    return validate_format(Instance, data, source, known=FORMAT, kind="an instance")


def load_instance(source: str | os.PathLike[str]) -> AnyInstance:
    """Read an instance or a network from a file, or take a bundled one.

    Args:
        source: A TOML file, or a JSON file if its name ends in `.json`. If there is no such file, a bundled name.

    Returns:
        The instance. If the file lists `services`, a `Network` that holds them all.

    Raises:
        InputError: If it is neither a file nor a bundled name, or the file is unreadable or wrong.

    Example:
        >>> load_instance("demo").name
        'demo'
    """
    path = _find(os.fspath(source), Path())
    return _from_data(_read(path), str(path), path.parent)


def as_instance(given: AnyInstance | str | os.PathLike[str]) -> AnyInstance:
    """Take an instance, or what names one.

    Args:
        given: An instance, a network, or a source for `load_instance`.

    Returns:
        The instance or the network.

    Raises:
        InputError: If it is anything else, or cannot be loaded.
    """
    if isinstance(given, Instance | Network):
        return given
    if not isinstance(given, str | os.PathLike):
        raise InputError(f"an instance, its file or its bundled name is needed, got {given!r:.60}")
    return load_instance(given)


def _find(name: str, folder: Path) -> Path:
    path = folder / name
    if os.path.exists(path) and not os.path.isdir(path):  # noqa: PTH110, PTH112 - these never raise
        return path
    return bundled_instance_path(name)


def _read(path: Path) -> Any:
    if path.suffix.lower() == ".json":
        return read_json(path, MAX_INSTANCE_BYTES)
    text = read_text(path, MAX_INSTANCE_BYTES)
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: is not valid TOML: {error}") from None


def _is_network(data: Any) -> bool:
    return isinstance(data, dict) and "services" in data


def _from_data(data: Any, source: str, folder: Path) -> AnyInstance:
    disclose("read_instance")
    if not _is_network(data):
        return service_from_dict(data, source)
    listed = data["services"]
    if isinstance(listed, list | tuple) and data.get("format") == FORMAT:
        if len(listed) > MAX_SERVICES:
            raise InputError(f"{source}: services: has {len(listed):,} services; at most {MAX_SERVICES} are allowed")
        services = [_service(entry, f"{source}: services[{n}]", folder) for n, entry in enumerate(listed, 1)]
        data = data | {"services": services}
    return validate_format(Network, data, source, known=FORMAT, kind="a network")


def _service(entry: Any, place: str, folder: Path) -> Instance:
    """A service of a network, from a file in `folder`, a bundled name or a table."""
    if isinstance(entry, Instance):
        return entry
    if isinstance(entry, str):
        try:
            path = _find(entry, folder)
        except InputError as error:
            raise InputError(f"{place}: {error} (a file is sought in {folder.absolute()})") from None
        try:
            entry, place = _read(path), f"{place}: {path}"
        except InputError as error:
            raise InputError(f"{place}: {error}") from None
    if _is_network(entry) or isinstance(entry, Network):
        raise InputError(f"{place}: is a network, and a network cannot hold another; list its services here instead")
    if not isinstance(entry, dict):
        raise InputError(f"{place}: should be a file's name, a bundled name or an instance's keys, got {entry!r:.60}")
    return service_from_dict(entry, place)


def instance_toml(instance: AnyInstance, *, ascii_only: bool = False) -> str:
    """Write an instance as TOML.

    Args:
        instance: The instance.
        ascii_only: Whether to escape all other characters, so that the text survives any terminal or redirection.

    Returns:
        The text of an instance file.
    """
    # A table for each call, and lists of numbers on one line, as a person would write them.
    text = _NUMBER_LIST.sub(lambda found: f"[{' '.join(found[1].split())[:-1]}]", _tables(instance.to_dict(), ()))
    return re.sub(r"[^\n -~]", lambda found: f"\\U{ord(found[0]):08X}", text) if ascii_only else text


def _tables(data: dict[str, Any], keys: tuple[str, ...]) -> str:
    """The TOML of `data`, which is an item of the array of tables at `keys`, or the whole file."""
    arrays = {key: data.pop(key) for key in ("services", "calls", "extensions") if key in data}
    for key in reversed(keys):
        data = {key: data}
    text = tomli_w.dumps(data)
    if keys:
        text = "\n" + text.replace(f"[{'.'.join(keys)}]", f"[[{'.'.join(keys)}]]", 1)
    return text + "".join(_tables(item, (*keys, key)) for key, items in arrays.items() for item in items)


def save_instance(instance: AnyInstance, path: str | os.PathLike[str]) -> None:
    """Write an instance file. That of a network holds its services, and needs no other file.

    Args:
        instance: The instance.
        path: The file. It is JSON if the name ends in `.json`, and TOML otherwise.

    Raises:
        InputError: If the file exists or cannot be written.

    Example:
        >>> save_instance(load_instance("demo"), "copy.toml")
        >>> load_instance("copy.toml") == load_instance("demo")
        True
    """
    as_json = Path(path).suffix.lower() == ".json"
    write_file(Path(path), json.dumps(instance.to_dict(), indent=2) + "\n" if as_json else instance_toml(instance))
