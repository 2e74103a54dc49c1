"""Help and messages are whole, and readable wherever shipfront is installed."""

import ast
import io
import re
import subprocess
import sys

import pytest
from known import ROOT
from typer.main import get_command

from shipfront import __version__
from shipfront.cli import main
from shipfront.cli.app import app


def commands(command, words=()):
    yield words, command
    for name, child in getattr(command, "commands", {}).items():
        yield from commands(child, (*words, name))


COMMANDS = dict(commands(get_command(app)))


@pytest.mark.parametrize("encoding", ["cp932", "cp437", "ascii"])
def test_every_help_prints_on_a_console_that_lacks_some_characters(monkeypatch, encoding):
    for words in COMMANDS:
        console = io.TextIOWrapper(io.BytesIO(), encoding)
        monkeypatch.setattr(sys, "stdout", console)
        assert main([*words, "--help"]) == 0
        console.flush()
        assert b"Show this message and exit." in b" ".join(console.buffer.getvalue().split())


@pytest.mark.parametrize("words", [words for words in COMMANDS if words], ids=" ".join)
def test_the_list_of_commands_has_the_whole_summary_of_each(shipfront, words):
    summary = COMMANDS[words].help.split("\n\n")[0]
    assert "".join(summary.split()) in "".join(shipfront(*words[:-1], "--help").out.split())


def test_help_does_not_wait_for_what_only_the_commands_need():
    script = "import sys; from shipfront.cli import main; main(['--help']); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout.split()
    assert "Usage:" in loaded and not {"logging", "pydantic", "rich"} & set(loaded)


def test_no_message_cites_a_page_that_an_installation_lacks():
    citing = []
    for layer in ("common", "instances", "formulation", "heuristics", "compare", "cli"):
        for path in (ROOT / layer).rglob("*.py"):
            nodes = list(ast.walk(ast.parse(path.read_text(encoding="utf-8"))))
            docstrings = {node.value for node in nodes if isinstance(node, ast.Expr)}
            texts = [node.value for node in nodes if isinstance(node, ast.Constant) and node not in docstrings]
            citing += [(path.name, text) for text in texts if re.search(r"docs/[\w-]+\.md", str(text))]
    assert citing == []


def test_python_and_the_command_give_the_same_version(shipfront):
    assert shipfront("--version").out.splitlines()[0] == f"shipfront {__version__}"
