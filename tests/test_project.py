"""The promises of the project as a whole: its public names and its documentation."""

import enum
import importlib
import inspect
import json
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
from known import ROOT
from typer.main import get_command

from shipfront.cli.app import app

PACKAGES = ["instances", "formulation", "heuristics", "planning", "compare"]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
PINNED = ROOT / "tests" / "data" / "public-api.json"


def members(thing):
    """The parameters of a function or class in their order, and the public members that we gave a class."""
    if not callable(thing) or (inspect.isclass(thing) and issubclass(thing, Exception)):
        return []
    if isinstance(thing, enum.EnumType):
        return sorted(thing.__members__)
    fields = getattr(thing, "model_fields", None)
    parameters = [name for name in fields or inspect.signature(thing).parameters if not name.startswith("_")]
    own = [name for name in vars(thing) if inspect.isclass(thing) and not name.startswith(("_", "model_"))]
    return [*parameters, *sorted(set(own) - set(parameters))]


def flags(command, name="shipfront"):
    given = [flag for option in command.params for flag in (*option.opts, *option.secondary_opts)]
    yield name, sorted(flag for flag in given if flag.startswith("-"))
    for child, subcommand in getattr(command, "commands", {}).items():
        yield from flags(subcommand, f"{name} {child}")


def public_api():
    packages = {layer: importlib.import_module(f"shipfront.{layer}") for layer in PACKAGES}
    names = {
        f"{layer}.{name}": members(getattr(package, name))
        for layer, package in packages.items()
        for name in package.__all__
    }
    return names | dict(flags(get_command(app)))


def test_the_public_names_arguments_and_flags_are_the_pinned_ones():
    """Add to the pinned file freely. Taking anything out of it breaks a promise to users."""
    assert public_api() == json.loads(PINNED.read_text())


def test_the_api_page_lists_exactly_the_public_names():
    page = (ROOT / "docs" / "api.md").read_text(encoding="utf-8")
    listed = {
        f"{section.split('`')[0]}.{name}"
        for section in page.split("## `shipfront.")[1:]
        for names in re.findall(r"^\| (`.*?) \|", section, re.MULTILINE)
        for name in re.findall(r"`(\w+)`", names)
    }
    assert listed == {name for name in public_api() if "." in name}


def test_help_loads_no_heavy_library():
    script = "import sys; from shipfront.cli import main; main(['--help']); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout.split()
    assert "Usage:" in loaded and not {"numpy", "pyomo", "pymoo", "scipy", "matplotlib", "numba"} & set(loaded)


def examples(text):
    found = re.findall(r"^```(python|sh)\n(.*?)^```", text, re.MULTILINE | re.DOTALL)
    assert len(found) == len(re.findall(r"```(?:python|sh)\b", text)), "a block is indented, or its fence is odd"
    return found


def test_the_readme_has_examples_in_both_languages():
    assert {language for language, _ in examples(PAGES[0].read_text(encoding="utf-8"))} == {"python", "sh"}


@pytest.fixture(scope="module")
def environment(tmp_path_factory):
    """Finds our `shipfront` first. The collector of cycles is off: it takes a quarter of such short programs' time."""
    folder = tmp_path_factory.mktemp("site")
    (folder / "sitecustomize.py").write_text("import atexit, gc\ngc.disable()\natexit.register(gc.freeze)\n")
    first = {"PATH": str(Path(sys.executable).parent), "PYTHONPATH": str(folder)}
    return os.environ | {key: os.pathsep.join(filter(None, [first[key], os.environ.get(key)])) for key in first}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_links_of_a_page_lead_somewhere_and_its_examples_run(page, environment, tmp_path):
    text = page.read_text(encoding="utf-8")
    assert [link for link in re.findall(r"\]\((?!https?:)([^)#]+)", text) if not (page.parent / link).exists()] == []
    for language, code in examples(text):
        command = [sys.executable, "-c", code] if language == "python" else ["bash", "-euc", code]
        ran = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
        assert ran.returncode == 0, f"{code}\n{ran.stderr}"
