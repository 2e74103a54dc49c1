"""The bundled instances and their certified fronts: `NAME.toml` and `NAME.front.json` in `suite/`."""

import difflib
from pathlib import Path

from ..common import InputError, disclose

_FOLDER = Path(__file__).with_name("suite")
# Like an instance, a suite keeps its meaning for ever.
_SUITES = {
    "core": (
        "service-transpacific",
        "service-transatlantic",
        "service-asia-oceania",
        "service-europe-india",
        *(f"buffer-{number}" for number in (1, 2, 3, 4)),
        "recovery-asia-europe",
        "recovery-asia-mediterranean",
        "recovery-south-america",
        *(f"recovery-{number}" for number in (1, 2, 3)),
        *(f"scale-{calls}" for calls in (10, 20, 30, 40, 60, 80)),
    ),
    "fleet": (
        "liner-south-america",
        "liner-mediterranean-america",
        "liner-asia-brazil",
        "liner-asia-panama",
        "liner-europe-india",
        "liner-asia-north-europe",
        "liner-china-europe",
        "liner-china-mediterranean",
        "liner-pendulum",
        "liner-round-the-world",
        *(f"network-{services:02}" for services in (2, 3, 4, 5, 6, 8, 10, 12, 14)),
    ),
}


def suite_names() -> list[str]:
    """Return the names of the suites."""
    return list(_SUITES)


def suite_members(name: str) -> list[str]:
    """Return the names of a suite's instances, in the order of its tables. An unknown suite is an `InputError`."""
    if name not in _SUITES:
        raise InputError(f"{name}: there is no such suite; the suites are: {', '.join(_SUITES)}")
    return list(_SUITES[name])


def bundled_names(suite: str | None = None) -> list[str]:
    """List the bundled instances.

    Args:
        suite: A suite, such as `core`. `None`: all that are bundled.

    Returns:
        Their names: a suite's in the order of its tables, and otherwise in alphabetical order.

    Raises:
        InputError: If there is no such suite.

    Example:
        >>> bundled_names(suite="core")[0]
        'service-transpacific'
    """
    if suite is not None:
        return suite_members(suite)
    return sorted(path.stem for path in _FOLDER.glob("*.toml"))


def bundled_instance_path(name: str) -> Path:
    """Return the file of a bundled instance, or raise an `InputError` that suggests the nearest names."""
    if name not in bundled_names():
        close = difflib.get_close_matches(name, bundled_names(), n=3)
        hint = f"did you mean {' or '.join(close)}?" if close else "`shipfront instances list` names them"
        raise InputError(f"{name}: is neither a file nor a bundled instance; {hint}")
    disclose("read_instance")
    return _FOLDER / f"{name}.toml"


def bundled_front_path(name: str) -> Path | None:
    """Return the file of a bundled instance's front, or `None` if there is no such instance."""
    disclose("read_front")
    path = _FOLDER / f"{name}.front.json"
    return path if name in bundled_names() and path.is_file() else None
