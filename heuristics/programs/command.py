"""The command that follows `exec:`: its words, and the program that they name."""

import os
import shlex
import shutil
from collections.abc import Sequence
from pathlib import Path

from ...common import InputError, visible


def split_command(text: str, *, windows: bool = os.name == "nt") -> tuple[str, ...]:
    """Split a command into words as a shell would. Nothing is expanded, and no shell runs.

    On Windows a backslash separates folders. Elsewhere it escapes the next character.
    """
    lexer = shlex.shlex(text, posix=True)
    lexer.whitespace_split = True
    lexer.commenters = ""
    lexer.escape = "" if windows else "\\"
    try:
        words = tuple(lexer)
    except ValueError as error:
        raise InputError(f"the command {visible(text)} cannot be split into words: {str(error).lower()}") from None
    if not words or not words[0] or "\0" in text:
        raise InputError("exec: must be followed by a command, as in 'Mine=exec:./search --fast'")
    return words


def find_program(words: Sequence[str], folder: Path | None = None, *, windows: bool = os.name == "nt") -> Path:
    """The absolute path of the file that a command starts in `folder`, or an `InputError` that says why there is none.

    A first word without a folder in it is looked up in `PATH`. On Windows it may lack its ending, such as `.exe`.
    """
    name = words[0]
    local = (folder or Path()).absolute() / name
    has_folder = os.sep in name or "/" in name
    # Before Python 3.12, `which` tries the endings of Windows only on a name without a folder.
    endings = os.environ.get("PATHEXT", ".COM;.EXE;.BAT;.CMD").split(";") if windows else []
    for candidate in [f"{local}{ending}" for ending in (*endings, "")] if has_folder else [name]:
        if found := shutil.which(candidate):
            return Path(found).absolute()
    if not os.path.isfile(local):  # noqa: PTH113 (`Path.is_file` raises an error for a name that is too long)
        reason = "there is no such file" if has_folder else "it is not in PATH"
    elif os.access(local, os.X_OK):
        reason = f"it is not in PATH; for the file in this folder, write ./{name}"
    else:
        reason = "it is not executable; put its interpreter before it, or use chmod +x"
    raise InputError(visible(f"the program {name} cannot be started: {reason}"))
