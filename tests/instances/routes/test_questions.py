"""Tables that leave something open. Each is asked about, and every way out that the question names is followed."""

import io
import re
import shlex
from datetime import datetime, timedelta

import openpyxl
import pytest
from known import ROOT
from openpyxl.styles import Font
from user_files import workbook

pytest.importorskip("searoute")
FILES = ROOT / "tests" / "data" / "routes"
STAY, WAIT, LEGS = "handling_hours", "queue_hours", "distance_nm"
BY_SUEZ, BY_THE_CAPE = pytest.approx(8381, abs=1), pytest.approx(11_850, abs=50)


def ways_out(ran):
    """The options of each answer to the first question, with 9 for any hours."""
    assert ran.status == 2
    answers = re.findall(r", give (--[^;]+)", ran.err.splitlines()[0])
    return [shlex.split(answer.replace("HOURS", "9")) for answer in answers if "TITLE" not in answer]


@pytest.fixture
def followed(imported, column):
    """A value of each call, for each way out."""
    return lambda name, content: [column(name, content, *options) for options in ways_out(imported(content))]


def file(name):
    return (FILES / name).read_bytes()


def edited(rows, edit):
    book, stream = openpyxl.load_workbook(io.BytesIO(workbook(Loop=rows))), io.BytesIO()
    edit(book.active)
    book.save(stream)
    return stream.getvalue()


@pytest.mark.parametrize(
    ("content", "name", "results"),
    [
        (file("dates-only.xlsx"), STAY, [[9, 9, 9]]),
        ("Port,nm,ETA,ETD\nA,5,3 Mar 2025,5 Mar 2025\nB,6,10 Mar 2025,10 Mar 2025\n", STAY, [[9, 9]]),
        ("Port,nm,ETA,ETD\nA,5,2025-03-03 00:00:00,2025-03-05 00:00:00\n", STAY, [[9]]),
        (file("pilot-in-out.csv"), STAY, [[31, 24, 50], [24, 20, 36]]),
        ("Port,nm,Cargo ops (h),Lashing (h),Time in port (days)\nA,5,30,6,1.5\n", STAY, [[36], [30]]),
        ("Port,nm,ETA,Pilot (h),Cargo ops (h),ETD\nA,5,Mon 01:00,7,24,Tue 08:00\n", STAY, [[31], [24]]),
        ("Port,nm,Ligtijd\nA,5,30\nB,6,20\n", STAY, [[30, 20], [24, 24]]),
        ("Port,nm,Dwell\nA,5,1.5\nB,6,2\n", STAY, [[1.5, 2], [36, 48], [24, 24]]),
        ("Port,nm,Liegezeit (Tage)\nA,5,6\nB,6,2\n", STAY, [[144, 48], [24, 24]]),
        ("Port,nm,Port stay\nA,5,1.5\nB,6,2\n", STAY, [[1.5, 2], [36, 48]]),
        ("Port,,nm\nA,30,5\nB,20,6\n", STAY, [[30, 20], [24, 24]]),
        ("Port,nm,Berth time\nA,5,08:30\nB,6,20:00\n", STAY, [[8.5, 20], [24, 24]]),
        ("Port,nm,Stay (h),Stay (h)\nA,5,30,31\nB,6,20,21\n", STAY, [[30, 20], [31, 21]]),
        ("Port,nm,In,Out\nA,5,Mon 08:00,Tue 20:00\n", STAY, [[36], [9]]),
        ("Port,nm,Slot\nA,5,Mon 08:00 - Tue 20:00\n", STAY, [[36], [9]]),
        ("Port,nm,ETA,All fast,ETD\nA,5,Mon 02:00,Mon 08:00,Tue 20:00\n", STAY, [[36], [42]]),
        ("Port,nm,ETA,ETD\nA,5,Mon 08:00,Tue 20:00\nB,6,TBA,TBA\n", STAY, [[36], [36, 9]]),
        ("Port,nm,ETA,ETD\nA,5,Mon 08:00,Tue 20:00\nB,6,,\n", STAY, [[36, 9]]),
        ("From,To,NM,Stay (h)\nA,B,1,10\nB,A,2,20\n", "port", [["A", "B"], ["B", "A"]]),
        ("Port,nm,Stay (h),Ожидание (ч)\nA,5,30,4\n", WAIT, [[4], [0]]),
        (
            "Port,Dystans\nBusan,500\nQingdao,410\nShanghai,480\n",
            LEGS,
            [[500, 410, 480], pytest.approx([481, 400, 469], abs=25)],
        ),
        ("Port,Distance\nShanghai,926\nBusan,9260\nOakland,9260\n", LEGS, [[500, 5000, 5000], [926, 9260, 9260]]),
        ("Port,nm,Status\nA,5,Confirmed\nB,6,Cancelled\nC,7,\n", "port", [["A", "C"], ["A", "B", "C"]]),
        ("Port,nm,Active\nA,5,Y\nB,6,N\nC,7,Y\n", "port", [["A", "C"], ["A", "B", "C"]]),
        ("Port,nm\nA,5\nB,6\nC,7\nLoop,18\n", LEGS, [[5, 6, 7], [5, 6, 7, 18]]),
        ("Port,nm\nA,5\n,9\nB,6\n", LEGS, [[5, 6]]),
        ("Seq,Port,nm\n1,A,5\n3,B,6\n2,C,7\n4,D,9\n", LEGS, [[5, 6, 7, 9]]),
        ("Port,Next port,nm\nA,C,5\nB,A,6\nC,B,7\n", LEGS, [[5, 6, 7]]),
        ("Service,Port,nm\nAE7,A,5\n,B,6\nTP2,C,7\n,D,9\n", LEGS, [[5, 6, 7, 9]]),
    ],
    ids=lambda value: value.partition("\n")[0] if isinstance(value, str) else "",
)
def test_each_way_out_gives_the_reading_that_it_stands_for(followed, content, name, results):
    assert followed(name, content) == results


@pytest.mark.parametrize(
    "content",
    [
        "Port,Routing\nSingapore,via Cape of Good Hope\nRotterdam,\n",
        "Port,Via\nSingapore,Cape\nRotterdam,Cape\n",
        "Port,Suez\nSingapore,no\nRotterdam,no\n",
        "Port,Remarks\nSingapore,avoiding the Red Sea\nRotterdam,\n",
        "Port\nSingapore (via Cape)\nRotterdam\n",
        "AE1 via COGH\nPort,Stay (h)\nSingapore,30\nRotterdam,40\n",
        "Port,Stay (h)\nSingapore,30\nCape of Good Hope,0\nRotterdam,40\n",
        "Port\nSingapore\nRotterdam\nNote: all ships sail round Africa\n",
    ],
)
def test_words_for_the_cape_are_asked_about_wherever_they_stand(followed, content):
    assert followed(LEGS, content) == [[BY_THE_CAPE] * 2, [BY_SUEZ] * 2]


def test_a_leg_stays_out_of_the_canals_that_are_avoided(followed, column, imported):
    assert [legs[1] for legs in followed(LEGS, file("via-cape.csv"))] == [BY_THE_CAPE, BY_SUEZ]
    (by_suez, _), (by_panama, _) = followed(LEGS, "Port,Routing\nShanghai,via Suez\nNew York,\n")
    (by_neither, _), _ = followed(LEGS, "Port,Routing\nShanghai,via Cape\nNew York,\n")
    assert [by_panama, by_suez, by_neither] == pytest.approx([10_600, 12_400, 14_500], rel=0.03)
    assert column(LEGS, "Port,Via,Vessel\nSingapore,Suez,Cape Sounio\nRotterdam,Suez,\n") == [BY_SUEZ] * 2
    assert "--avoid: must be suez or panama" in imported("Port\nBusan\nQingdao\n", "--avoid", "kiel").err


def test_an_omitted_call_is_named_by_its_own_line(imported, column):
    ran = imported(file("omit.csv"))
    assert "line 3: " in ran.err and column(STAY, file("omit.csv"), *ways_out(ran)[0]) == [30, 36, 48]
    assert column(STAY, file("omit.csv"), *ways_out(ran)[1], "--handling-hours", 9) == [30, 9, 36, 48]


def test_a_hidden_row_and_a_struck_out_one_are_asked_about(imported, column):
    book = file("hidden-row.xlsx")
    leave_out, keep = ways_out(ran := imported(book))
    assert "line 3: the row of 'Xiamen' is hidden, and line 5: 'Colombo' is struck out" in ran.err
    assert column(STAY, book, *leave_out) == [30, 36, 40] and column(STAY, book, *keep) == [30, 16, 36, 20, 40]


def test_a_hidden_total_and_a_struck_out_remark_raise_no_question(column):
    def edit(sheet):
        sheet["C2"].font, sheet.row_dimensions[4].hidden = Font(strike=True), True

    rows = [["Port", "nm", "Remark"], ["A", 5, "old quay"], ["B", 6], ["Total voyage", 11]]
    assert column(LEGS, edited(rows, edit)) == [5, 6]


def test_all_the_columns_of_a_german_table_are_asked_about_at_once(imported, column):
    questions = imported(file("german.csv")).err.splitlines()
    options = [word for text in questions for word in shlex.split(re.search(r"--column [^;]+", text)[0])]
    values = [column(name, file("german.csv"), *options) for name in (LEGS, STAY, WAIT)]
    assert values == [[305, 1380, 1640], [36.5, 24, 18], [4, 2.5, 6]]


def test_in_a_foreign_table_any_column_of_hours_may_be_the_wait(imported, column):
    rows = "Liman;Mesafe (km);Kalis;Demirde\nA;926;30;4\nB;1852;20;6\n"
    assert "--column port=TITLE" in imported(rows).err
    named = ["--column", "port=Liman", "--column", "distance_nm=mesafe km", "--column", "handling_hours=Kalis"]
    assert column(WAIT, rows, *named, *ways_out(imported(rows, *named))[0]) == [4, 6]
    assert column(LEGS, rows, *named, "--ignore-column", "Demirde") == [500, 1000]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--column", "nm"], "must be FIELD=TITLE"),
        (["--column", "length=nm"], "'length' is no field"),
        (["--column", "distance_nm=Miles"], "has no column 'Miles', but port, nm"),
        (["--ignore-column", "Miles"], "has no column 'Miles', but port, nm"),
        (["--column", "distance_nm=nm", "--ignore-column", "nm"], "named twice"),
        (["--ignore-line", 9], "--ignore-line: line 9"),
        (["--service-knots", 0], "from 1 to 100"),
    ],
)
def test_an_option_that_fits_nothing_is_refused(imported, options, message):
    ran = imported("port,nm\nA,5\nB,6\n", *options)
    assert ran.status == 2 and message in ran.err


@pytest.mark.parametrize("title", ["Man. in (h)", "Tide (h)", "Shifting", "Bunkering time", "Days", "Dwell", "Moves"])
def test_other_hours_beside_a_timetable_leave_its_stays_alone(column, title):
    assert column(STAY, file("manoeuvring-column.csv").decode().replace("Man. in (h)", title)) == [30, 36, 48]


def test_hours_that_are_not_understood_get_a_warning_where_the_wait_is_a_default(imported, column):
    rows = "Port,nm,Stay (h),Outside (h)\nA,5,30,4\n"
    warning, _, options = imported(rows).err.splitlines()[-1].partition(", give ")
    assert warning.startswith("warning") and column(WAIT, rows, *shlex.split(options)) == [4]


def test_a_stay_that_is_the_work_and_the_wait_raises_no_question(imported):
    ran = imported("Port,nm,Pilot (h),Cargo ops (h),Waiting (h),Port stay (h)\nA,5,2,24,7,31\n")
    assert ran.json["calls"][0][STAY] == 24 and "warning" not in ran.err


def test_a_workbooks_hours_past_a_day_are_durations_in_any_format(column):
    assert column(STAY, file("durations-hmm.xlsx")) == [30, 36, 20]

    def as_on_an_old_mac(sheet):
        sheet.parent.epoch = datetime(1904, 1, 1)
        sheet["C2"].number_format = "hh:mm:ss"

    assert column(STAY, edited([["Port", "nm", "Stay"], ["A", 5, timedelta(hours=54)]], as_on_an_old_mac)) == [54]


def test_formats_far_outside_the_table_are_not_read(column):
    def edit(sheet):
        for row in range(1, 3000):
            sheet.cell(row, 16_384).font = Font(bold=True)

    assert column(LEGS, edited([["Port", "nm"], ["A", 5], ["B", 6]], edit)) == [5, 6]


ASIA_EUROPE = "Port,Stay (h),{}\nShanghai,30,\nSingapore,24,{}\nRotterdam,48,{}\n"
HOME_BY_SUEZ, HOME_BY_THE_CAPE = pytest.approx(10_550, rel=0.01), pytest.approx(13_850, rel=0.01)


@pytest.mark.parametrize(
    ("title", "cell"),
    [("Remarks", "C.O.G.H."), ("Notiz", "um das Kap"), ("Routing", "CPE"), ("Canal", "none"), ("Via Cape", "Y")],
)
def test_the_way_out_for_the_cape_does_not_lead_through_panama(followed, title, cell):
    cape, shortest = followed(LEGS, ASIA_EUROPE.format(title, cell, cell))
    assert cape[1:] == [BY_THE_CAPE, HOME_BY_THE_CAPE] and shortest[1:] == [BY_SUEZ, HOME_BY_SUEZ]


def test_a_way_that_the_options_do_not_give_is_told(imported):
    assert "go by Panama; check them" in imported(file("via-cape.csv"), "--avoid", "suez").err
    ran = imported("Port,Routing\nSingapore,via Panama\nRotterdam,\n")
    assert "write their distances" in ran.err and ways_out(ran) == [["--ignore-column", "Routing"]]
    book = workbook(**{"via Cape": [["Port"], ["Singapore"], ["Hamburg"]]})
    assert "sheet's name says which way to go" in imported(book).err


def test_a_loop_may_go_out_by_suez_and_home_by_the_cape(followed, imported):
    rows = ASIA_EUROPE.format("Routing", "Suez", "Cape")
    assert [BY_SUEZ, HOME_BY_THE_CAPE] in [legs[1:] for legs in followed(LEGS, rows)]
    ran = imported(rows, "--avoid", "suez:4", "--avoid", "panama:4")
    assert ran.status == 0 and "warning" not in ran.err
    assert "got 'suez:9'" in imported(rows, "--avoid", "suez:9").err


@pytest.mark.parametrize(
    "cells",
    [
        ("Via Cape", "N", "N"),
        ("Suez", "N", "Y"),
        ("Routing", "direct", "Westbound"),
        ("Canal dues", "high", "500000"),
        ("Flag", "Panama", "Panama"),
        ("Remarks", "feeder cancelled", "night work suspended"),
        ("Remarks", "never omitted", "closed on Sundays"),
        ("Remarks", "Skipper change", "blank = none"),
        ("Skip allowed", "Y", "N"),
        ("Temp (°C)", "30", "10"),
    ],
    ids=str,
)
def test_words_that_change_nothing_raise_no_question(column, cells):
    assert column(LEGS, ASIA_EUROPE.format(*cells))[1:] == [BY_SUEZ, HOME_BY_SUEZ]


@pytest.mark.parametrize(
    "row",
    [f"B,6,{words}" for words in ("Blank sailing", "omit this voyage", "will not call", "dropped", "void", "entfällt")]
    + ["B (cancelled),6,", "#B,6,"],
)
def test_a_call_is_omitted_in_many_words(followed, row):
    assert followed(LEGS, f"Port,nm,Remarks\nA,5,\n{row}\nC,7,\n") == [[5, 7], [5, 6, 7]]


def test_a_port_without_a_stay_may_be_omitted(imported, followed):
    rows = "Port,Stay (h)\nBusan,30\nQingdao,{}\nShanghai,20\n"
    assert followed(STAY, rows.format("-")) == [[30, 9, 20], [30, 20]]
    assert "0 hours; if it is omitted, give --ignore-line 3" in imported(rows.format(0)).err


@pytest.mark.parametrize(
    ("titles", "cells", "name", "results"),
    [
        ("Pilot (h),Handling (h),Port stay (h)", "6,24,30", STAY, [30, 24]),
        ("Pilot (h),Cargo ops (h),Port stay", "6,24,1d 6h", STAY, [30, 24]),
        ("Pilot (h),Cargo ops (h),Port stay", "6,24,1.25", STAY, [30, 24]),
        ("Mooring (h),Berth hours,Total (h)", "6,24,30", STAY, [30, 24]),
        ("Bunkering,Cargo ops (h),Port stay (h),Waiting (h)", "6,24,30,9", STAY, [30, 24]),
        ("Pilot,All fast,Unberth", "Mon 02:00,Mon 08:00,Tue 14:00", STAY, [6, 36, 30, 9]),
        ("ETA,Ops commence,ETD", "Mon 02:00,Mon 08:00,Tue 14:00", STAY, [30, 36]),
        ("Arrival anchorage,ETB,ETD", "Mon 02:00,Mon 08:00,Tue 14:00", WAIT, [6, 0]),
        ("Ankunft,Abfahrt", "So 08:00,Mo 14:00", STAY, [30, 9]),
        ("ETA,ETD", "2025-03-03 08:00,2025-03-04 00:00", STAY, [9]),
        ("Estadía (minutos)", "1800", STAY, [30, 24]),
        ("Escale", "1800", STAY, [1800, 30, 24]),
        ("Espera", "0.25", WAIT, [0.25, 6, 0]),
        ("Berth window (h)", "30", STAY, [30, 24, 24]),
        ("Port stay (d:hh:mm)", "1:06:00", STAY, [30, 30, 24]),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_pro_formas_way_out_gives_its_hours(followed, titles, cells, name, results):
    assert followed(name, f"Port,nm,{titles}\nA,500,{cells}\n") == [[hours] for hours in results]


@pytest.mark.parametrize(
    "rows",
    ["Loading (h),Discharging (min)\nA,5,20,600", "Pilot in (h),Cargo ops (h),Pilot out (h)\nA,5,2:30,24,3.5"],
    ids=["asked", "warned"],
)
def test_the_parts_of_a_stay_can_be_added_up(imported, column, rows):
    options = imported(f"Port,nm,{rows}\n").err.splitlines()[-1].partition(", give ")[2]
    assert column(STAY, f"Port,nm,{rows}\n", *shlex.split(options)) == [30]


def test_a_wait_beside_arrival_and_departure_may_count_twice(imported):
    assert "counted twice" in imported("Port,nm,ETA,ETD,Waiting (h)\nA,5,Mon 02:00,Tue 14:00,6\n").err


def test_a_unit_over_the_titles_is_asked_about(followed):
    assert followed(STAY, ",,Minutes\nPort,nm,Port stay\nA,5,1800\n") == [[1800], [30]]


def test_a_hidden_or_struck_out_column_is_not_taken_without_a_word(followed, imported):
    def hide(sheet):
        sheet.column_dimensions["C"].hidden = True

    def strike(sheet):
        sheet["C1"].font = Font(strike=True)

    rows = [["Port", "nm", "Handling (h)", "Port stay (h)"], ["A", 5, 20, 30]]
    assert followed(STAY, edited(rows, hide)) == followed(STAY, edited(rows, strike)) == [[30], [20]]
    ran = imported(edited([row[:3] for row in rows], hide))
    assert ran.json["calls"][0][STAY] == 20 and "'Handling (h)' is hidden, and is read" in ran.err
