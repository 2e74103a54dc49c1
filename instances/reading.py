"""Instance files, in TOML and JSON."""

import json
import os
import tomllib
from pathlib import Path
from typing import Any

import tomli_w

from .errors import InputError
from .fields import validate
from .files import read_json, read_text, write_file
from .limits import MAX_INSTANCE_BYTES
from .schema import Instance
from .suite import bundled_instance_path


def instance_from_dict(data: Any, source: str = "instance") -> Instance:
    """Check the content of an instance file. Errors name `source`."""
    return validate(Instance, data, source)


def load_instance(source: str | os.PathLike[str]) -> Instance:
    """Read a TOML or JSON file, or else the bundled instance of that name."""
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


def save_instance(instance: Instance, path: str | os.PathLike[str]) -> None:
    """Write JSON if the name ends in `.json`, and TOML otherwise. An existing file is refused."""
    path, data = Path(path), instance.to_dict()
    write_file(path, json.dumps(data, indent=2) + "\n" if path.suffix.lower() == ".json" else tomli_w.dumps(data))
