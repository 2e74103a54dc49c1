import pytest
from user_files import save


@pytest.fixture
def imported(shipfront, tmp_path):
    """Run `instances import --json` on a table, given as text, bytes or rows."""
    return lambda content, *options: shipfront("instances", "import", save(tmp_path, content), "--json", *options)


@pytest.fixture
def column(imported):
    """One value of each call of a table that must import."""

    def read(name, content, *options):
        ran = imported(content, *options)
        assert ran.status == 0, ran.err
        return [call[name] for call in ran.json["calls"]]

    return read
