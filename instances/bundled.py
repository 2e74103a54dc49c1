"""The bundled instances and their certified fronts: `NAME.toml` and `NAME.front.json` in `suite/`."""

import difflib
from pathlib import Path

from ..common import InputError

_FOLDER = Path(__file__).with_name("suite")


def bundled_names() -> list[str]:
    """Return the names of all bundled instances, in alphabetical order."""
    return sorted(path.stem for path in _FOLDER.glob("*.toml"))


def bundled_instance_path(name: str) -> Path:
    """Return the file of a bundled instance, or raise an `InputError` that suggests the nearest names."""
    if name not in bundled_names():
        close = difflib.get_close_matches(name, bundled_names(), n=3)
        hint = f"did you mean {' or '.join(close)}?" if close else "`shipfront instances list` names them"
        raise InputError(f"{name}: is neither a file nor a bundled instance; {hint}")
    return _FOLDER / f"{name}.toml"


def bundled_front_path(name: str) -> Path | None:
    """Return the file of a bundled instance's front, or `None` if there is no such instance."""
    path = _FOLDER / f"{name}.front.json"
    return path if name in bundled_names() and path.is_file() else None
