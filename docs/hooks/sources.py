"""A MkDocs hook that lays the source out as one package, so that mkdocstrings can read it without importing it."""

import ast
import re
import shutil
import tempfile
import tomllib
from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.plugins import event_priority

_ROOT = Path(__file__).parents[2]
_copy = tempfile.TemporaryDirectory(prefix="shipfront-manual-")


# mkdocstrings reads its paths in its own `on_config`, which has priority 0.
@event_priority(50)
def on_config(config: MkDocsConfig) -> None:
    """Copy each folder to the place that pyproject.toml's `package-dir` gives it, and point mkdocstrings there."""
    project = tomllib.loads((_ROOT / "pyproject.toml").read_text(encoding="utf-8"))
    copy = Path(_copy.name)
    shutil.rmtree(copy / "shipfront", ignore_errors=True)
    for package, folder in project["tool"]["setuptools"]["package-dir"].items():
        for source in (_ROOT / folder).rglob("*.py"):
            target = copy.joinpath(*package.split("."), source.relative_to(_ROOT / folder))
            target.parent.mkdir(parents=True, exist_ok=True)
            # mkdocstrings shows a doctest as code only under the plural.
            text = re.sub(r"(?m)^( +)Example:$", r"\1Examples:", _with_lazy_imports(source))
            target.write_text(text, encoding="utf-8")
    config.plugins["mkdocstrings"].config["handlers"]["python"]["paths"] = [str(copy)]


def _with_lazy_imports(source: Path) -> str:
    """A module's text. A lazy `__init__` gets the imports of its stub, and an `__all__` that names them."""
    text = source.read_text(encoding="utf-8")
    stub = source.with_suffix(".pyi")
    if not stub.exists():
        return text
    imports = stub.read_text(encoding="utf-8")
    statements = [node for node in ast.parse(imports).body if isinstance(node, ast.ImportFrom)]
    names = sorted(alias.name for statement in statements for alias in statement.names)
    return f"{ast.get_docstring(ast.parse(text))!r}\n{imports}\n__all__ = {names!r}\n"
