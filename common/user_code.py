"""A user's own Python, named as `file.py:name(key=value)` or `module:name`: finding it, and saying where it failed."""

import ast
import contextlib
import linecache
import re
import sys
import traceback
from pathlib import Path
from types import CodeType, FrameType, ModuleType
from typing import Any

MAX_SOURCE_BYTES = 16 * 2**20
CODE_REFERENCE = re.compile(r"(?:(?P<origin>.+?):)?(?P<name>[\w-]+)(?P<options>\(.*\))?", re.DOTALL)


def users_file(origin: str) -> Path | None:
    """Return the file that stands before the colon, or `None` if that is a module to import."""
    is_file = origin.endswith(".py") or (origin.isidentifier() and Path(f"{origin}.py").is_file())
    return Path(origin.removesuffix(".py") + ".py") if is_file else None


def named_settings(brackets: str) -> dict[str, Any] | None:
    """Return the settings in a text such as `(rate=0.1)`, or `None` unless each is a literal with a name."""
    with contextlib.suppress(SyntaxError, ValueError, TypeError, RecursionError):
        call = ast.parse(f"call{brackets}", mode="eval").body
        if isinstance(call, ast.Call) and isinstance(call.func, ast.Name) and not call.args:
            return {keyword.arg or "**": ast.literal_eval(keyword.value) for keyword in call.keywords}
    return None


def run_as_module(code: CodeType, name: str) -> ModuleType:
    """Run a file's `code` in a new module, whose `name` should be one that hides no other."""
    # Dataclasses and pickle look a class's module up by name.
    module = sys.modules[name] = ModuleType(name)
    module.__file__ = code.co_filename
    exec(code, vars(module))
    return module


def users_failure(error: BaseException) -> str:
    """Return "failed at FILE, line N (its code): KeyError: 7", for the last line of the user's that an error passed."""
    lines = [
        (frame.f_code.co_filename, line, _is_installed(frame))
        for frame, line in traceback.walk_tb(error.__traceback__)
        if _package(frame) not in ("shipfront", "pyomo", *sys.stdlib_module_names)
    ]
    # The user's own code may be installed too. It is then the first that we called.
    place = next((each[:2] for each in reversed(lines) if not each[2]), lines[0][:2] if lines else None)
    reason = str(error)
    if isinstance(error, SyntaxError) and error.filename and error.lineno:
        place, reason = (error.filename, error.lineno), error.msg
    where = ""
    if place:
        linecache.checkcache(place[0])
        code = linecache.getline(*place).strip()
        where = f" at {place[0]}, line {place[1]}" + (f" ({code})" if code else "")
    return f"failed{where}: {type(error).__name__}" + (f": {reason}" if reason else "")


def _package(frame: FrameType) -> str:
    return str(frame.f_globals.get("__name__")).partition(".")[0]


def _is_installed(frame: FrameType) -> bool:
    return not {"site-packages", "dist-packages"}.isdisjoint(Path(frame.f_code.co_filename).parts)
