"""Where an instance that a command has made goes: to a file, to standard output, or both."""

from pathlib import Path
from typing import TYPE_CHECKING

from .output import print_json, say

if TYPE_CHECKING:
    from ..instances import Instance


def deliver_instance(instance: "Instance", out: Path | None, *, as_json: bool, summary: str) -> None:
    """Save a new instance in `out` and print the `summary`, or else print its TOML. Its JSON replaces either text."""
    from ..instances import instance_toml, save_instance

    if out is not None:
        save_instance(instance, out)
    if as_json:
        print_json(instance.to_dict())
    elif out is None:
        print(instance_toml(instance, ascii_only=True), end="")
    else:
        say(summary)
