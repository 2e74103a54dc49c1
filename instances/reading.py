"""Instance files, in TOML and JSON."""

import json
import os
import re
import tomllib
from pathlib import Path
from typing import Any

import tomli_w

from ..common import MAX_INSTANCE_BYTES, InputError, read_json, read_text, validate_format, write_file
from .bundled import bundled_instance_path
from .schema import FORMAT, Instance

_NUMBER_LIST = re.compile(r"\[\n((?: +[-+.e\d]+,\n)+)\]")


def instance_from_dict(data: Any, source: str = "instance") -> Instance:
    """Check the content of an instance file, and make an instance of it.

    Args:
        data: A dictionary with the keys of an instance file, such as `Instance.to_dict` returns.
        source: What an error calls the data.

    Returns:
        The instance.

    Raises:
        InputError: Names each key that is missing, unknown or out of its range.

    Example:
        >>> data = load_instance("demo").to_dict()
        >>> instance_from_dict(data | {"max_final_delay_hours": 0}).max_final_delay_hours
        0.0
    """
    return validate_format(Instance, data, source, known=FORMAT, kind="an instance")


def load_instance(source: str | os.PathLike[str]) -> Instance:
    """Read an instance from a file, or take a bundled one.

    Args:
        source: A TOML file, or a JSON file if its name ends in `.json`. If there is no such file, a bundled name.

    Returns:
        The instance.

    Raises:
        InputError: If it is neither a file nor a bundled name, or the file is unreadable or wrong.

    Example:
        >>> load_instance("demo").name
        'demo'
    """
    path = Path(source)
    if not os.path.exists(path) or os.path.isdir(path):  # noqa: PTH110, PTH112 - these never raise
        path = bundled_instance_path(os.fspath(source))
    if path.suffix.lower() == ".json":
        return instance_from_dict(read_json(path, MAX_INSTANCE_BYTES), str(path))
    text = read_text(path, MAX_INSTANCE_BYTES)
    try:
        data = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: is not valid TOML: {error}") from None
    return instance_from_dict(data, str(path))


def instance_toml(instance: Instance, *, ascii_only: bool = False) -> str:
    """Write an instance as TOML.

    Args:
        instance: The instance.
        ascii_only: Whether to escape all other characters, so that the text survives any terminal or redirection.

    Returns:
        The text of an instance file.
    """
    data = instance.to_dict()
    # A table for each call, and lists of numbers on one line, as a person would write them.
    calls = ["\n" + tomli_w.dumps({"calls": call}).replace("[calls]", "[[calls]]", 1) for call in data.pop("calls")]
    text = _NUMBER_LIST.sub(lambda found: f"[{' '.join(found[1].split())[:-1]}]", tomli_w.dumps(data) + "".join(calls))
    return re.sub(r"[^\n -~]", lambda found: f"\\U{ord(found[0]):08X}", text) if ascii_only else text


def save_instance(instance: Instance, path: str | os.PathLike[str]) -> None:
    """Write an instance file.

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
