import functools

import pytest
import typer.main
from user_files import save

# Typer builds the whole command anew on each call, which takes longer than an import of a small table.
_command_built_once = functools.cache(typer.main.get_command)


@pytest.fixture
def imported(shipfront, tmp_path, monkeypatch):
    """Run `instances import --json` on a table, given as text, bytes or rows."""
    monkeypatch.setattr(typer.main, "get_command", _command_built_once)
    return lambda content, *options: shipfront("instances", "import", save(tmp_path, content), "--json", *options)


@pytest.fixture
def column(imported):
    """One value of each call of a table that must import."""

    def read(name, content, *options):
        ran = imported(content, *options)
        assert ran.status == 0, ran.err
        return [call[name] for call in ran.json["calls"]]

    return read
