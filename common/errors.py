"""The errors that a user can cause or mend. The command prints their message and no traceback."""

import importlib
from types import ModuleType


class ShipfrontError(Exception):
    """A check or a solver failed (exit status 1). The base of all our errors."""


class InputError(ShipfrontError, ValueError):
    """A file or an argument is wrong, or allows no feasible schedule (exit status 2)."""


class MissingDependencyError(InputError):
    """A package that this job needs is not installed. The message gives the command that installs it."""


def require(module: str, *, purpose: str, package: str) -> ModuleType:
    """Import a module, or raise a `MissingDependencyError` that says to `pip install` the `package`.

    `purpose` is what needs it, as the subject of the error's sentence: "A second proof".
    """
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise MissingDependencyError(
            f'{purpose} needs {module}, which cannot be imported ({error}). Install it with: pip install "{package}"'
        ) from error
