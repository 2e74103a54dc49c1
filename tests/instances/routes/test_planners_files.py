"""Whole tables as planners keep them, and what the import says that it understood."""

import re

import pytest
from known import ROOT
from user_files import workbook

pytest.importorskip("searoute")
FILES = ROOT / "tests" / "data" / "routes"
PRO_FORMA = {"distance_nm": [481, 400, 490], "handling_hours": [36, 18, 36], "queue_hours": [10, 20, 30]}


@pytest.mark.parametrize(
    ("file", "right"),
    [
        ("from-previous.csv", {"distance_nm": [490, 5250, 370, 5415], "handling_hours": [36, 18, 72, 24]}),
        ("totals-row.csv", {"distance_nm": [481, 400, 490]}),
        ("namesake.csv", {"distance_nm": [374, 1656, 1922]}),
        ("two-names.csv", {"distance_nm": [10209, 10209]}),
        ("pro-forma.csv", PRO_FORMA),
        ("tabs.tsv", PRO_FORMA),
        ("corinth.csv", {"distance_nm": [862, 862]}),
    ],
)
def test_a_planners_file_gives_its_right_calls(column, file, right):
    assert {name: list(map(round, column(name, (FILES / file).read_bytes()))) for name in right} == right


@pytest.mark.parametrize(
    ("file", "message"),
    [("name-against-code.csv", "line 2.*NLRTM.*DEHAM"), ("unsaved-formula.xlsx", "line 2.*cell B2")],
)
def test_a_file_with_no_right_reading_is_refused_with_the_cause(imported, file, message):
    ran = imported((FILES / file).read_bytes())
    assert ran.status == 2 and re.search(message, ran.err)


def test_an_unsaved_formula_does_no_harm_where_it_is_not_read(column):
    book = workbook(
        Loop=[["Port", "NM", "Sea time"], ["A", 500, "=B2/16"], ["B", 400, "=B3/16"], ["Total voyage", "=B2+B3"]]
    )
    assert column("distance_nm", book) == [500, 400]


def test_the_import_ends_with_the_calls_legs_totals_and_defaults(shipfront, tmp_path):
    options = ["--queue-hours", 6, "--voyages", 4, "--out", tmp_path / "route.toml"]
    lines = [
        " ".join(line.split())
        for line in shipfront("instances", "import", FILES / "from-previous.csv", *options).out.splitlines()
    ]
    assert lines[0].startswith("Wrote") and "Busan KRPUS (Pusan, South Korea) Long Beach 5,250 18 +6 *4" in lines
    assert "Oakland USOAK (Oakland, United States) Shanghai ~5,415.1 24 +6 *4" in lines
    assert "total 11,525.1 150 24" in lines and "* a default ~ searoute's estimate + from an option" in lines
    assert "distance_nm: the column 'Distance (NM)', read as legs from the previous call" in lines
    assert "--heavy-usd-per-tonne 450" in lines[-1] and "--voyages" not in lines[-1]


def test_names_stay_text_in_the_summary(imported):
    ran = imported("port,nm\n[bold]A\x1b[2J,500\nB,400\n")
    assert "[bold]A\\x1b[2J" in ran.err and "\x1b" not in ran.err


def test_the_limit_on_the_final_delay_goes_into_the_instance(imported):
    rows = "port,nm\nA,500\nB,400\n"
    assert imported(rows, "--max-final-delay", 0).json["max_final_delay_hours"] == 0
    assert "max_final_delay_hours" not in imported(rows).json
    assert imported(rows, "--max-final-delay", -1).status == 2
