"""Named sets of bundled instances. Like an instance, a suite keeps its meaning for ever."""

from ...common import InputError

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
}


def suite_names() -> list[str]:
    """Return the names of the suites."""
    return list(_SUITES)


def suite_members(name: str) -> list[str]:
    """List the instances of a suite.

    Args:
        name: The suite, such as `core`.

    Returns:
        The names of its bundled instances, in the order in which tables show them.

    Raises:
        InputError: If there is no such suite.

    Example:
        >>> len(suite_members("core"))
        20
    """
    if name not in _SUITES:
        raise InputError(f"{name}: there is no such suite; the suites are: {', '.join(_SUITES)}")
    return list(_SUITES[name])
