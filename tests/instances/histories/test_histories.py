"""`instances import --history`."""

import csv
import io
import statistics
from datetime import datetime

import openpyxl
import pytest
from known import ROOT
from openpyxl.styles import Font
from user_files import save, workbook

ROUTE = "port,nm,handling_hours,queue_hours\nAlpha,500,20,3\nBeta,400,12,0\n"
STAYS, WAITS = [18, 20.5, 31, 19, 22], [0, 0, 7.25, 0, 1]
HOURS = [["port", "stay_hours", "wait_hours"], *zip(["Alpha"] * 5, STAYS, WAITS, strict=True)]
TIMES = """Port,Arrived,Berthed,Departed,Ship
Alpha,2025-01-01 06:00,2025-01-01 06:00,2025-01-02 00:00,A
ALPHA,2025-01-08T06:00:00,2025-01-08T06:00:00,2025-01-09T02:30:00,B
Alpha,2025-02-28 20:00,2025-03-01 03:15,2025-03-02 10:15,C
Alpha,2025-03-29T12:00+01:00,2025-03-29T11:00Z,2025-03-30T08:00+02:00,D
Alpha,2025-12-31 23:30,2026-01-01 00:30,2026-01-01 22:30,E
"""
BARCELONA = ROOT.parent / "shared" / "barcelona" / "calls.csv"


@pytest.fixture
def joined(shipfront, tmp_path):
    def run(history, route=ROUTE):
        file = save(tmp_path, history, "history.csv")
        return shipfront("instances", "import", save(tmp_path, route), "--history", file, "--json")

    return run


@pytest.mark.parametrize("history", [HOURS, TIMES, workbook(Calls=HOURS)], ids=["hours", "times", "xlsx"])
def test_a_history_fills_its_port_and_the_port_that_it_lacks_is_named(joined, history):
    ran = joined(history)
    alpha, beta = ran.json["calls"]
    assert (alpha["stay_history_hours"], alpha["queue_history_hours"]) == (STAYS, WAITS)
    assert (alpha["handling_hours"], alpha["queue_hours"]) == (20, 3) and "stay_history_hours" not in beta
    assert "has no calls at 'Beta'" in ran.err.splitlines()[-1]


def test_the_history_gives_the_hours_that_the_table_lacks(joined):
    calls = joined(HOURS, "port,nm\nAlpha,500\nBeta,400\n").json["calls"]
    assert [(call["handling_hours"], call["queue_hours"]) for call in calls] == [(20.5, 1.65), (24, 0)]


def test_too_few_calls_are_named_and_not_used(joined):
    ran = joined([*HOURS, ["Beta", 12, 0], ["Beta", 13, 0]])
    assert "stay_history_hours" not in ran.json["calls"][1] and "2 calls at 'Beta', too few" in ran.err


def test_a_misspelt_port_and_stays_far_from_the_plan_are_named(joined):
    ran = joined([*HOURS, ["Alhpa", 12, 0], ["Alhpa", 13, 0]], ROUTE.replace(",20,", ",60,"))
    assert "2 calls at other ports are not used: 'Alhpa' (2)" in ran.err
    assert "median stay of 20.5 h is far from the planned 60 h" in ran.err


def test_a_ship_that_is_still_in_port_is_left_out(joined):
    ran = joined(TIMES + "Alpha,2026-01-07 06:00,2026-01-07 06:00,,F\n")
    assert ran.json["calls"][0]["stay_history_hours"] == STAYS and "line 7: has an empty cell" in ran.err


def test_rows_that_may_be_no_calls_of_their_own_get_a_warning(joined):
    book, stream = openpyxl.load_workbook(io.BytesIO(workbook(Calls=[*HOURS, HOURS[1], ["Alpha", 0, 0]]))), io.BytesIO()
    book.active.row_dimensions[3].hidden, book.active["A4"].font = True, Font(strike=True)
    book.save(stream)
    told = joined(stream.getvalue()).err
    assert "line 3: is hidden" in told and "line 4: is struck out" in told and "line 8: has a stay of 0" in told
    assert "twice" not in told and "line 6: stands twice" in joined(TIMES + TIMES.splitlines()[-1]).err


def test_a_port_is_found_by_its_code_and_not_by_a_namesake(joined):
    pytest.importorskip("searoute")
    history = [HOURS[0], *([port, *row[1:]] for port in ("KRPUS", "Manzanillo, Panama") for row in HOURS[1:])]
    busan, mexico = joined(history, "port,code\nBusan,\nManzanillo,MXZLO\n").json["calls"]
    assert busan["stay_history_hours"] == STAYS and "stay_history_hours" not in mexico


@pytest.mark.parametrize(
    ("history", "message"),
    [
        (TIMES.replace("2025-03-02 10:15", "2025-02-02 10:15"), "line 4: departed: 2025-02-02 10:15 is before berthed"),
        (TIMES.replace("2025-02-28 20:00", "2025-03-28 20:00"), "line 4: berthed: 2025-03-01 03:15 is before arrived"),
        (TIMES.replace("2025-03-02 10:15", "02/03/2025 10:15"), "line 4: departed: must be an ISO date with a time"),
        (TIMES.replace("2025-03-02 10:15", "2025-03-02"), "line 4: departed: must be an ISO date with a time"),
        (TIMES.replace("11:00Z", "11:00"), "line 5: berthed: only one of arrived and berthed has a time zone"),
        (TIMES.replace("Berthed", "ETB"), "but needs the columns port, stay_hours"),
        ([*HOURS, ["Alpha", -3, 0]], "line 7: stay_hours: must be from 0"),
        ([*HOURS, ["Alpha", 20, ""]], "line 7: wait_hours: is missing; write 0"),
        ([*HOURS, ["", 20, 0]], "line 7: port: is missing"),
        (workbook(Old=HOURS, New=HOURS), "sheets 'Old', 'New'; hide all but one"),
        (HOURS[:3], "too few calls at the route's ports, Alpha, Beta"),
    ],
    ids=range(11),
)
def test_a_faulty_history_is_refused_with_the_cause(joined, history, message):
    ran = joined(history)
    assert ran.status == 2 and message in ran.err


@pytest.mark.skipif(not BARCELONA.exists(), reason="Barcelona's calls are not part of the project")
def test_barcelonas_calls_give_its_measured_times(joined):
    call = joined(BARCELONA.read_bytes(), "port,nm\nBarcelona,350\nGenoa,350\n").json["calls"][0]
    rows = csv.DictReader(BARCELONA.read_text().splitlines())
    stays = [datetime.fromisoformat(row["departed"]) - datetime.fromisoformat(row["berthed"]) for row in rows]
    assert call["stay_history_hours"] == pytest.approx([stay.total_seconds() / 3600 for stay in stays], abs=1e-4)
    assert len(stays) == 5004 and round(call["handling_hours"]) == 14
    assert statistics.mean(wait > 0 for wait in call["queue_history_hours"]) == pytest.approx(0.13, abs=0.01)
