"""Where an instance that a command has made goes: to a file, to standard output, or both."""

from pathlib import Path
from typing import TYPE_CHECKING

from .output import print_json, say

if TYPE_CHECKING:
    from ..instances import Instance


def deliver_instance(instance: "Instance", out: Path | None, *, as_json: bool, summary: str) -> None:
    """Save or print a new instance.

    Args:
        instance: What the command made.
        out: The file to save it in. Without one, its TOML is printed.
        as_json: Whether to print its JSON, in place of the TOML or the summary.
        summary: What to print once the file is saved.

    Raises:
        InputError: If the file exists or cannot be written.
    """
    from ..instances import instance_toml, save_instance

    if out is not None:
        save_instance(instance, out)
    if as_json:
        print_json(instance.to_dict())
    elif out is None:
        print(instance_toml(instance, ascii_only=True), end="")
    else:
        say(summary)
